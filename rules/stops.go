package rules

import (
	"fmt"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var stopRules = []rule{
	{"stop-missing", levelError, "ATIS-0700010 7.2, 8.6", "",
		"An accepted cancel led to no stop (or stop-all) for a write that was still on air.",
		eachTransmission(func(j *judge, t *model.Transmission) { leftOnAir(j, t, false) })},
	{"stop-partial", levelError, "ATIS-0700008 5.1(2); ATIS-0700010 8.6", "",
		"The stop left out cells that had the write. Another MME of the pool may carry it, so nodes are compared only where cells are unknown.",
		eachTransmission(func(j *judge, t *model.Transmission) { leftOnAir(j, t, true) })},
	{"stop-unmatched", levelWarning, "ATIS-0700010 8.6", "",
		"A stop names a message that was never written, where the evidence reaches back far enough to know.",
		stopUnmatched},
	{"broadcast-after-end", levelError, "ATIS-0700010 5.3(4), 7.2, 7.3", "",
		"A write came after its own stop, or over 10 s after the alert was cancelled, superseded or expired: an echo.",
		eachTransmission(broadcastAfterEnd)},
	{"restart-not-reloaded", levelError, "TS 29.168 4.3.3E", "",
		"A cell in a live alert's area restarted and was not given it again, unless the report is a repeat or says that its data survived.",
		eachTransmission(restartNotReloaded)},
}

// stopOwed is the message from which a write's stop was owed, and its time. It is nil if none was.
func (j *judge) stopOwed(p *model.Placement, d *model.Delivery) (exhibit, time.Time) {
	if len(d.Cancels) > 0 {
		for _, cancel := range d.Cancels {
			// A cancel is for its own request's text, on the radios that carry it.
			own := cancel.Target == nil || p.Instruction == nil || p.Instruction.Request == cancel.Target ||
				cancel.Target.Form == p.Instruction.Form && cancel.Target.Duplicates == nil && (p.Instruction.Request == nil || p.Instruction.Request.Duplicates == nil)
			if own && cancel.Acknowledged() && !wrongCancelID(cancel) && len(cancel.Invalid) == 0 {
				return exchange(cancel), cancel.Taken().Time
			}
		}
		return nil, time.Time{}
	}
	if j.Has(wea.ProtocolCBEM) || !d.Alert.Withdrawn() {
		return nil, time.Time{}
	}
	// With no CBEM in the evidence a Cease may be holding the cancel, unless the other language's got through.
	due := d.Alert.Ending.Time
	if other := d.Other(); other != nil && other.LastStop() != nil {
		return receipt(d.Alert.Ending), other.LastStop().Time
	} else if d.LastStop() != nil {
		return receipt(d.Alert.Ending), d.LastStop().Time
	}
	if due = due.Add(hiddenPause); !j.OneSite() || !j.Sees(p.Protocol, wea.Span{From: d.Alert.Ending.Time, To: due}, p.To) {
		return nil, time.Time{}
	}
	return receipt(d.Alert.Ending), due
}

// leftOnAir reports the writes that a cancel should have stopped: where some were stopped, or where none was.
func leftOnAir(j *judge, t *model.Transmission, partly bool) {
	d := t.Delivery
	someStop := slices.ContainsFunc(t.Stops, func(s *model.Sent) bool { return !s.Has(wea.FieldStopAll) || !s.Time.Before(d.Withdrawal()) })
	if d.Withdrawal().IsZero() || someStop != partly {
		return
	}
	for _, p := range t.Placements() {
		source, due := j.stopOwed(p, d)
		// What is written well after the cancel is an echo, and reported as one.
		if p.Attempt != nil || source == nil || j.echoes(t, p.Sent) != nil || !p.Aired() || !p.RunsOut().IsZero() && p.RunsOut().Before(due.Add(model.Patience)) {
			continue
		}
		// An earlier stop, by an operator or at a restart, would have left nothing to do.
		if !j.SeesStop(d, p) || !j.Sees(p.Protocol, model.Before(due), p.To) && !j.Sees(p.Protocol, wea.Span{From: p.Time, To: due}, p.To) {
			j.unseen(ofDelivery(d), "The evidence does not show whether the %s broadcast was stopped everywhere.", language(d)).at(p.To).cite(source, pws(p.PWS))
			continue
		}
		who := "The CBC accepted the cancel"
		if len(d.Cancels) == 0 {
			who = "The alert was " + withdrawal(d.Alert.Ending)
		}
		var f *draft
		if partly {
			f = j.flag(ofDelivery(d), "%s, but the stop left the %s broadcast on air %s.", who, language(d), where(p)).
				versus("a stop for every cell written to", "a stop for some").cite(pws(t.Stops[0].PWS), source)
		} else {
			f = j.flag(ofDelivery(d), "%s, but the %s broadcast was never stopped%s.%s", who, language(d), stayed(p), strayRemark(t)).
				versus(fmt.Sprintf("a stop of identifier %d, serial number %d", t.ID, t.Serial), "none").cite(source)
			for _, s := range d.StrayStops[:min(1, len(d.StrayStops))] {
				f.cite(pws(s.PWS))
			}
		}
		f.at(p.To).cite(pws(p.PWS), heardAfter(d, due))
	}
}

func where(p *model.Placement) string {
	if len(p.Left) > 0 {
		return "in " + count(len(p.Left), "cell") + " (" + few(p.Left) + ")"
	}
	if p.To == "" {
		return "on " + p.Protocol.Title()
	}
	return "behind " + p.To
}

func stayed(p *model.Placement) string {
	if p.RunsOut().IsZero() {
		return ""
	}
	return "; it was scheduled to run until " + clock(p.RunsOut())
}

func strayRemark(t *model.Transmission) string {
	if strays := t.Delivery.StrayStops; len(strays) > 0 {
		return fmt.Sprintf(" A stop went out for serial number %d, not %d.", strays[0].Serial, t.Serial)
	}
	return ""
}

func stopUnmatched(j *judge) {
	if len(j.StrayStops) == 0 {
		return
	}
	owner, unwritten := map[*model.Sent]*model.Delivery{}, map[wea.MessageID][]time.Time{}
	for d := range j.Deliveries() {
		for _, x := range d.Accepted() {
			if !j.SeesWrites(x, model.Either, model.After(x.Time)) {
				unwritten[x.ID] = append(unwritten[x.ID], x.Time)
			}
		}
		for _, s := range d.StrayStops {
			owner[s] = d
		}
	}
	for _, s := range j.StrayStops {
		a := about{key: fmt.Sprint(s.Key, s.Time.Format(time.DateOnly))}
		if d := owner[s]; d != nil {
			if a = ofDelivery(d); j.flagged("stop-missing", a) || len(d.Transmissions) == 0 {
				continue
			}
		}
		span := wea.Span{From: s.Time.Add(-model.Day), To: s.Time}
		// A second CBC may have written it out of sight, if it was asked to.
		asked := slices.ContainsFunc(unwritten[s.ID], span.Contains)
		if !s.ID.IsCarriers() && j.Sees(s.Protocol, span, s.To) && j.Sees(s.Protocol, span) && !asked && (j.OneSite() || j.Sees(wea.ProtocolCBEM, span)) {
			j.flag(a, "A stop names identifier %d and serial number %d, which were not written in the 24 hours before it.", s.ID, s.Serial).at(s.To).cite(pws(s.PWS))
		} else if j.Has(wea.ProtocolCBEM) || j.Has(wea.ProtocolCMAC) {
			j.unseen(a, "A stop names identifier %d and serial number %d, whose write is not in the evidence.", s.ID, s.Serial).at(s.To).cite(pws(s.PWS))
		}
	}
}

// echoGrace is how long after an alert's end a write may still be on its way.
const echoGrace = 10 * time.Second

// ending is what should have kept a write from being sent.
type ending struct {
	at     time.Time
	what   string
	source exhibit
}

// echoes gives the end that a write came after, or nil. Each node is held only to what it had been told.
func (j *judge) echoes(t *model.Transmission, w *model.Sent) *ending {
	d, alert := t.Delivery, t.Delivery.Alert
	for _, s := range t.Stops {
		if !s.Time.Before(w.Time) {
			break
		}
		// Two CBCs, or two MMEs of a pool, may pass each other by a moment.
		if s.Kind == wea.Stop && !s.Has(wea.FieldStopAll) && s.Protocol == w.Protocol && s.To == w.To && (s.From == w.From || w.Time.Sub(s.Time) > echoGrace) &&
			w.Time.Sub(s.Time) > j.Doubt(&s.Record, &w.Record) && (w.Instruction != nil || j.Sees(wea.ProtocolCBEM, model.Before(w.Time)) || !j.Has(wea.ProtocolCBEM)) {
			return &ending{s.Time, "its own stop", pws(s.PWS)}
		}
	}
	in := w.Instruction
	if in == nil {
		return nil
	}
	after := func(m *wea.Record) bool { return w.Time.Sub(m.Time) > echoGrace+j.Doubt(m, &w.Record) }
	if x := in.Request; x != nil {
		if i := slices.IndexFunc(x.Cancels, (*model.Exchange).Acknowledged); i >= 0 && after(&x.Cancels[i].Taken().Record) {
			return &ending{x.Cancels[i].Time, "the CBC accepted its cancel", exchange(x.Cancels[i])}
		}
		// The CBC knows the expiry only as the end of the schedule.
		if end := x.ScheduleEnd(); end.IsZero() || x.Time.After(alert.Expires) || end.Sub(alert.Expires) > x.Schedule.Tolerance() && w.Time.Before(end) {
			return nil
		}
	} else if d.Alert.Withdrawn() && !j.Has(wea.ProtocolCBEM) && w.Time.Sub(alert.Ending.Time) > hiddenPause {
		return &ending{alert.Ending.Time, "the alert was " + withdrawal(alert.Ending), receipt(alert.Ending)}
	}
	if !alert.Expires.IsZero() && !alert.IsMonthlyTest() && after(&wea.Record{Time: alert.Expires, Ref: alert.First.Ref}) {
		return &ending{alert.Expires, "the alert expired", receipt(alert.Receipt)}
	}
	return nil
}

func broadcastAfterEnd(j *judge, t *model.Transmission) {
	d := t.Delivery
	for _, w := range t.Writes {
		if end := j.echoes(t, w); end != nil {
			j.flag(ofDelivery(d), "The %s text was put on air again %s after %s.", language(d), lapse(w.Time.Sub(end.at)), end.what).
				at(w.To).cite(pws(w.PWS), end.source)
		}
	}
}

func restartNotReloaded(j *judge, t *model.Transmission) {
	d := t.Delivery
	var target *model.Target
	var earlier []*wea.PWS
	for _, m := range j.ReportsDuring(t) {
		span := model.After(m.Time)
		// The CBC is held only to the reports that reached it.
		if m.Kind != wea.Restart || m.Has(wea.FieldDataAvailable) || !m.Protocol.FromCBC() && j.Has(wea.ProtocolSBcAP) || !j.live(t, m.Protocol, span) {
			continue
		}
		if target == nil {
			target = j.NewTarget(slices.DeleteFunc(slices.Clone(t.Writes), func(w *model.Sent) bool { return w.Protocol.FromCBC() != m.Protocol.FromCBC() }))
		}
		earlier = slices.DeleteFunc(earlier, func(old *wea.PWS) bool { return m.Time.Sub(old.Time) > model.Patience })
		silent := unreloaded(target, m, earlier)
		if earlier = append(earlier, m); silent == "" {
			continue
		}
		if !j.Sees(m.Protocol, wea.Span{From: m.Time.Add(-echoGrace), To: span.To}, m.From) || !j.Sees(m.Protocol, span, m.To) || !j.seesNoEnd(t, span.To) {
			j.unseen(ofDelivery(d), "The evidence does not show whether the %s text was reloaded after a restart.", language(d)).at(m.From).cite(pws(m))
			continue
		}
		j.flag(ofDelivery(d), "%s restarted while the alert was live, and the CBC did not send the %s text there again.", silent, language(d)).
			versus("a write after the restart", "none").at(m.From).cite(pws(m), pws(t.First))
	}
}

// live reports whether a transmission was on air, and meant to be, throughout a span.
func (j *judge) live(t *model.Transmission, link wea.Protocol, span wea.Span) bool {
	d := t.Delivery
	if at := d.Withdrawal(); !at.IsZero() && !at.After(span.To) || d.Alert.AtExpiry(span.From) {
		return false
	}
	return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
		return (p.Protocol == link || link.ToBaseStation()) && p.OnAir(span) && (p.Attempt == nil || p.Attempt.Time.After(span.To))
	})
}

// seesNoEnd reports whether the evidence would show a transmission's end, had it come before a time.
func (j *judge) seesNoEnd(t *model.Transmission, until time.Time) bool {
	w, d := t.FirstWrite(), t.Delivery
	span := wea.Span{From: w.Time, To: until}
	return j.Sees(w.Protocol, span, w.To, w.From) || len(d.Requests) > 0 && j.Sees(wea.ProtocolCBEM, span, d.Requests[0].Sender) ||
		d.Order != nil && j.SeesAllReceipts(span)
}

// unreloaded names the restarted cells that had the write and were not given it again, or is empty. A cell that one
// of the earlier reports named is a repeat.
func unreloaded(target *model.Target, restart *wea.PWS, earlier []*wea.PWS) string {
	since := func(writes []*model.Sent) bool {
		return slices.ContainsFunc(writes, func(w *model.Sent) bool { return w.Compare(&restart.Record) > 0 })
	}
	if len(restart.Cells) == 0 {
		writes := target.At(restart.From)
		repeat := slices.ContainsFunc(earlier, func(m *wea.PWS) bool { return m.From == restart.From })
		if len(writes) == 0 || since(writes) || repeat || restart.Unrecorded&wea.FieldArea != 0 {
			return ""
		}
		return "Every cell behind " + restart.From
	}
	cells := slices.DeleteFunc(target.CellsIn(restart), func(c wea.Cell) bool {
		return since(target.MayReach(c, restart.Lists().Routing, restart.From)) ||
			slices.ContainsFunc(earlier, func(m *wea.PWS) bool { return slices.Contains(m.Cells, c) })
	})
	if len(cells) == 0 {
		return ""
	}
	return "Cell " + few(cells)
}
