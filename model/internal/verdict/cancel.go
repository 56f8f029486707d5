package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// cancel rules on the gateway's CBS Cancel Request, for each request and each CBC that had it (ATIS-0700010 7.2, 7.3).
func (b *Book) cancel(d *trace.Delivery) (s Step) {
	alert := d.Alert
	if alert.Withdrawn() {
		for _, x := range d.Accepted() {
			if r := b.uncancelled(d, x); r.Verdict != "" {
				s = append(s, r)
			}
		}
	}
	switch {
	case len(s) > 0:
		return s
	case len(d.Cancels) > 0:
		return Step{{Verdict: Done, Reason: "The cancel is in the evidence."}}
	case !alert.Withdrawn():
		return nil
	}
	r := step(wea.ProtocolCBEM, answeredAt(alert.Ending), receipt(alert.Ending))
	if stop := d.LastStop(); stop != nil && b.view.MayFollow(&alert.Ending.Record, &stop.Record) || len(d.StrayStops) > 0 {
		r.Inferred = true
		return Step{r.is(Done, "The %s cancel is not in the evidence, but a stop shows that it was sent.", language(d))}
	}
	if len(d.Requests) > 0 || !onAirAt(d, trace.After(r.Due)) {
		return nil
	}
	return Step{b.lackingCancel(d, r, b.holds.Due(alert.Ending.Time), d.Alert.First.Time)}
}

func onAirAt(d *trace.Delivery, span wea.Span) bool {
	return slices.ContainsFunc(d.Transmissions, func(t *trace.Transmission) bool {
		return slices.ContainsFunc(t.Placements(), func(p *trace.Placement) bool { return p.OnAir(span) })
	})
}

// uncancelled rules on one request. It gives no verdict where the request was cancelled, or needed no cancel.
func (b *Book) uncancelled(d *trace.Delivery, x *trace.Exchange) Ruling {
	alert, left := d.Alert, b.cbcsLeft(x)
	r := step(wea.ProtocolCBEM, answeredAt(alert.Ending), receipt(alert.Ending), exchange(x)).expecting("CBS Cancel Request for %s", x.Number)
	due, pause := trace.Later(x.Time, alert.Ending.Time), b.holds.Held(alert.Ending.Time, left...)
	if pause != nil && pause.Resume != nil {
		due = trace.Later(due, pause.To)
	}
	neverTaken := !x.Acknowledged() && len(d.Transmissions) == 0
	runsOut := !x.ScheduleEnd().IsZero() && x.ScheduleEnd().Before(due.Add(tuning.Patience))
	switch {
	case len(x.Cancels) > 0 && len(left) == 0, neverTaken, runsOut, alert.AtExpiry(due), endedAnyway(d, x, due):
		return Ruling{}
	case pause != nil && pause.Resume == nil:
		return b.neverResumed(r, pause, alert.Ending, "The "+language(d)+" broadcast was never cancelled")
	}
	r = b.lackingCancel(d, r, due, x.Time).at(x.Sender)
	if r.Partly = len(x.Cancels) > 0; r.Partly && r.Verdict == Missing {
		r.Reason = fmt.Sprintf("The alert was %s, but the gateway did not cancel its %s broadcast at %s, which had accepted it.",
			say.Withdrawal(alert.Ending.CMAC), language(d), say.Few(left))
	}
	return r
}

// cbcsLeft names the CBCs that had a request and were sent no cancel of it. One that took a cancel without having been
// sent the request shares its state with the others, so it stands for them all.
func (b *Book) cbcsLeft(x *trace.Exchange) []string {
	if len(x.Cancels) == 0 {
		return b.log.CBCs(x)
	}
	var had, told []string
	for _, reply := range x.Replies {
		if reply.Type == wea.TypeAck {
			had = set.Add(had, reply.Sender)
		}
	}
	for _, cancel := range x.Cancels {
		told = append(told, b.log.CBCs(cancel)...)
	}
	if len(told) == 0 || len(set.Without(told, had)) > 0 {
		return nil
	}
	return set.Without(had, told)
}

// lackingCancel needs sight since the request, unless the network's evidence shows that nothing had stopped it before.
func (b *Book) lackingCancel(d *trace.Delivery, r Ruling, due, requested time.Time) Ruling {
	ending := d.Alert.Ending
	span := trace.Between(requested, due.Add(tuning.Patience))
	if w := d.FirstWrite(); w != nil && b.view.Sees(w.Protocol, trace.After(ending.Time), w.To) {
		span.From = ending.Time
	}
	seen := b.view.Gateway(ending, span).Unless(b.view.Original(ending) != nil, resendDoubt)
	absence := fmt.Sprintf("The alert was %s, but the gateway never cancelled its %s broadcast.", say.Withdrawal(ending.CMAC), language(d))
	return r.citing(heardAfter(d, due)).lacking(seen, absence, "the gateway cancelled the "+language(d)+" broadcast")
}

// endedAnyway reports whether a request came off the air without a cancel of its own: with its language's other
// request, or by a cancel that the evidence missed.
func endedAnyway(d *trace.Delivery, x *trace.Exchange, due time.Time) bool {
	written, running := false, false
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if in := p.Instruction; in != nil && in.Request != nil && standsFor(in.Request, x) {
				written = true
				running = running || p.Attempt == nil || p.Attempt.Time.After(due.Add(tuning.Patience))
			}
		}
	}
	if written {
		return !running
	}
	untargeted := slices.ContainsFunc(d.Cancels, func(cancel *trace.Exchange) bool { return cancel.Target == nil })
	return len(d.StrayStops) > 0 || untargeted || len(x.Cancels) == 0 && len(d.Cancels) > 0 && len(d.Transmissions) > 0
}

// standsFor reports whether two requests are one, or are the same text asked of two CBCs.
func standsFor(a, b *trace.Exchange) bool {
	return a == b || a.Form == b.Form && a.Duplicates == nil && b.Duplicates == nil && !trace.Apart(a, b)
}

// heardAfter cites the last time that a delivery was heard on air, if that is well after t.
func heardAfter(d *trace.Delivery, t time.Time) Cite {
	for _, transmission := range d.Transmissions {
		if n := len(transmission.Heard); n > 0 && transmission.Heard[n-1].Time.Sub(t) > tuning.HeardGrace {
			return pws(transmission.Heard[n-1])
		}
	}
	return Cite{}
}

// CancelAtExpiry rules on the cancel that a request with no count needs at its alert's expiry (ATIS-0700010 5.3(4)).
func (b *Book) CancelAtExpiry(x *trace.Exchange) Ruling {
	d, alert := x.Delivery, x.Delivery.Alert
	due := b.holds.Due(alert.Expires, b.log.CBCs(x)...)
	overdue := due.Add(x.Schedule.Tolerance() + b.view.Doubt(alert.First, &x.Record))
	inTime := func(cancel *trace.Exchange) bool { return !cancel.Time.After(overdue) }
	stop := d.LastStop()
	stopped := stop != nil && !stop.Time.After(overdue.Add(b.view.Doubt(&x.Record, &stop.Record))) || len(d.StrayStops) > 0
	if alert.Withdrawn() || x.Rejected() || slices.ContainsFunc(d.Cancels, inTime) || len(d.Cancels) == 0 && stopped {
		return Ruling{}
	}
	absence := fmt.Sprintf("The %s broadcast was scheduled %s, and the gateway did not cancel it at the alert's expiry.", language(d), x.Schedule)
	return step(wea.ProtocolCBEM, due, exchange(x), receipt(alert.Receipt)).at(x.Sender).expecting("a cancel at %s", say.Clock(alert.Expires)).
		lacking(b.view.Link(wea.ProtocolCBEM, trace.Between(x.Time, due.Add(tuning.Patience)), x.Sender), absence, "the gateway cancelled it at its expiry")
}
