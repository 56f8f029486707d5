package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// stop rules on the CBC's stop of each write (ATIS-0700010 7.2, 8.6).
func (b *Book) stop(d *trace.Delivery, cancel Ruling) (s Step) {
	if d.Withdrawal().IsZero() {
		return nil
	}
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if r := b.unstopped(t, p, cancel); r.Verdict != "" {
				s = append(s, r)
			}
		}
	}
	stop := d.LastStop()
	switch {
	case len(s) > 0:
		return s
	case stop != nil && b.askedFor(d, stop), len(d.Transmissions) == 0 && len(d.StrayStops) > 0:
		return Step{{Verdict: Done, Reason: "The stop is in the evidence."}}
	case d.FirstWrite() != nil:
		return Step{{Reason: "None was owed: it had left the air, or was about to."}}
	case cancel.Verdict == "" || b.view.Writes(nil, trace.Either, trace.Between(d.Alert.First.Time, d.Withdrawal())).Recorded() && len(d.Transmissions) == 0:
		return nil
	}
	r := step(b.writeLink(), d.Withdrawal())
	r.Follows = true
	return Step{r.is(Unseen, "The evidence shows no write of the %s text, and so cannot show its stop.", language(d))}
}

// askedFor reports whether a stop can have followed from the delivery's withdrawal.
func (b *Book) askedFor(d *trace.Delivery, stop *trace.Sent) bool {
	for _, m := range []*trace.Receipt{d.Alert.Ending, d.Alert.MayEnd} {
		if m != nil && b.view.MayFollow(&m.Record, &stop.Record) {
			return true
		}
	}
	return len(d.Cancels) > 0 && b.view.MayFollow(&d.Cancels[0].Record, &stop.Record)
}

// unstopped rules on one write. It gives no verdict where the write was stopped, or needed no stop.
func (b *Book) unstopped(t *trace.Transmission, p *trace.Placement, cancel Ruling) Ruling {
	d := t.Delivery
	// What is written well after the cancel is an echo, and reported as one.
	if p.Stop != nil || !p.Aired() || b.AfterEnd(t, p.Sent) != nil {
		return Ruling{}
	}
	x := cancelOf(d, p)
	due, call := d.Withdrawal(), withdrawalOf(d)
	if x != nil {
		due, call = x.Taken().Time, exchange(x)
	} else if d.Alert.AtExpiry(due) {
		return Ruling{}
	}
	if end := p.RunsOut(); !end.IsZero() && end.Before(due.Add(tuning.Patience+b.view.Worst(due))) {
		return Ruling{}
	}
	r := step(p.Protocol, due, call).at(p.To)
	span := trace.After(trace.Later(due, p.Time))
	seen, opening := b.seesStop(p, x, span), "The CBC accepted the cancel"
	switch {
	case p.Attempt != nil:
		r.Follows = true
		return r.citing(pws(p.Attempt.Reply)).is(Missing, "The stop of the %s broadcast was refused.", language(d))
	case b.unreachableAt(p.To, due):
		r.Follows = true
		return r.lacking(seen, fmt.Sprintf("The %s broadcast was not stopped behind %s, which the CBC could not reach.", language(d), p.To), stoppedIt(d))
	case cancel.Verdict == Missing || cancel.Ceased || x == nil && len(d.Cancels) > 0 && cancel.Verdict == Done:
		r.Follows = true
		return r.lacking(seen, fmt.Sprintf("The %s broadcast was not stopped, since the CBC took no valid cancel of it.", language(d)), stoppedIt(d))
	case x == nil:
		opening = "The alert was " + say.Withdrawal(d.Alert.Ending.CMAC)
		if seen = seen.And(b.seesStopAcross(d, p, span)); seen.Grade == sight.Covered && b.mayRunOutHeld(p, due) {
			return Ruling{}
		}
	}
	return b.leftOnAir(t, p, r, seen, opening)
}

func stoppedIt(d *trace.Delivery) string {
	return "the " + language(d) + " broadcast was stopped everywhere"
}

// mayRunOutHeld reports whether a write ran out so soon that a Cease, unseen, may have held its cancel until then.
func (b *Book) mayRunOutHeld(p *trace.Placement, due time.Time) bool {
	end := p.RunsOut()
	return !end.IsZero() && end.Before(due.Add(tuning.LeastTolerance))
}

func withdrawalOf(d *trace.Delivery) Cite {
	if d.Alert.Ending != nil {
		return receipt(d.Alert.Ending)
	}
	return exchange(d.Cancels[0])
}

// cancelOf is the valid cancel from which the CBC owes a write's stop, or nil. A cancel is for its own request's text.
func cancelOf(d *trace.Delivery, p *trace.Placement) *trace.Exchange {
	for _, cancel := range d.Cancels {
		in, target := p.Instruction, cancel.Target
		own := target == nil || in == nil || in.Request == nil && in.Form == target.Form || in.Request != nil && standsFor(in.Request, target)
		if own && !cancel.Rejected() && !trace.NamesOtherID(cancel) && len(cancel.Invalid) == 0 {
			return cancel
		}
	}
	return nil
}

// seesStop says whether the evidence would show a write's stop. An earlier one, by an operator or at a restart, would
// have left nothing to do, so it looks back too.
func (b *Book) seesStop(p *trace.Placement, cancel *trace.Exchange, span wea.Span) sight.Answer {
	back := trace.Between(trace.Later(span.From.Add(-tuning.Patience), p.Time), span.To)
	seen := b.view.Link(p.Protocol, back, p.To)
	if cancel != nil && p.Protocol.FromCBC() {
		return seen.And(b.view.CBC(cancel, p.Protocol, span))
	}
	return seen.And(b.view.Link(p.Protocol, span, p.From))
}

// seesStopAcross allows for a Cease that the evidence cannot show, unless some stop of the alert got through.
func (b *Book) seesStopAcross(d *trace.Delivery, p *trace.Placement, span wea.Span) sight.Answer {
	for _, either := range d.Alert.Deliveries {
		if stop := either.LastStop(); stop != nil {
			return b.view.Link(p.Protocol, span.Including(stop.Time.Add(tuning.Patience)), p.To)
		}
	}
	held := trace.Between(span.From, span.From.Add(tuning.HiddenPause))
	mayBeHeld := !b.view.Sees(p.Protocol, held, p.To) || !p.OnAir(held)
	return b.view.Link(p.Protocol, span, p.To).Unless(mayBeHeld, "a Cease may have held its cancel, out of the evidence's sight").
		Unless(!b.view.OneSite(), "it may have gone through a site whose links are not in the evidence")
}

func (b *Book) leftOnAir(t *trace.Transmission, p *trace.Placement, r Ruling, seen sight.Answer, opening string) Ruling {
	d := t.Delivery
	r.Partly = slices.ContainsFunc(t.Stops, func(s *trace.Sent) bool { return !s.Has(wea.FieldStopAll) || !s.Time.Before(d.Withdrawal()) })
	absence := fmt.Sprintf("%s, but the %s broadcast was never stopped%s.", opening, language(d), scheduledUntil(p))
	r = r.expecting("a stop of identifier %d, serial number %d", t.ID, t.Serial)
	if r.Partly {
		absence = fmt.Sprintf("%s, but the stop left the %s broadcast on air %s.", opening, language(d), where(p))
		r.Cites, r.Expected = []Cite{pws(t.Stops[0].PWS), r.Cites[0]}, "a stop for every cell written to"
	} else if len(d.StrayStops) > 0 {
		seen = seen.Unless(d.StrayStops[0].Key == t.Key, "its stop is stamped before its write, as when a clock is set back")
		absence += fmt.Sprintf(" A stop went out for serial number %d, not %d.", d.StrayStops[0].Serial, t.Serial)
		r = r.citing(pws(d.StrayStops[0].PWS))
	}
	return r.citing(pws(p.PWS), heardAfter(d, r.Due)).lacking(seen, absence, stoppedIt(d))
}

func where(p *trace.Placement) string {
	switch {
	case len(p.Left) > 0:
		return "in " + say.Count(len(p.Left), "cell") + " (" + say.Few(p.Left) + ")"
	case p.To == "":
		return "on " + p.Protocol.Title()
	}
	return "behind " + p.To
}

func scheduledUntil(p *trace.Placement) string {
	if p.RunsOut().IsZero() {
		return ""
	}
	return "; it was scheduled to run until " + say.Clock(p.RunsOut())
}
