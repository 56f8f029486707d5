package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/set"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Reloads rules on the write that each restart of a live alert's cells calls for (TS 29.168 4.3.3E).
func (b *Book) Reloads(t *trace.Transmission) (s Step) {
	var target *cells.Target
	var earlier []*wea.PWS
	for _, m := range b.matched.Reports.During(t) {
		span := trace.After(m.Time)
		if m.Kind != wea.Restart || m.Has(wea.FieldDataAvailable) || !b.reachedCBC(m) || !b.Live(t, m, span) {
			continue
		}
		if target == nil {
			sameHop := set.Where(t.Writes, func(w *trace.Sent) bool { return w.Protocol.FromCBC() == m.Protocol.FromCBC() })
			target = cells.NewTarget(sameHop, b.network.Cells)
		}
		earlier = slices.DeleteFunc(earlier, func(old *wea.PWS) bool { return m.Time.Sub(old.Time) > tuning.Patience })
		silent := unreloaded(target, m, earlier)
		if earlier = append(earlier, m); silent == "" {
			continue
		}
		seen := b.view.Link(m.Protocol, span.Including(m.Time.Add(-tuning.EchoGrace)), m.From).And(b.view.Link(m.Protocol, span, m.To)).And(b.SeesEnd(t, span.To))
		name := language(t.Delivery)
		s = append(s, step(m.Protocol, m.Time, pws(m), pws(t.First)).at(m.From).expecting("a write after the restart").lacking(seen,
			fmt.Sprintf("%s restarted while the alert was live, and the CBC did not send the %s text there again.", silent, name), "the "+name+" text was reloaded after a restart"))
	}
	return s
}

// reachedCBC holds the CBC only to the reports that reached it, where its own link would show them.
func (b *Book) reachedCBC(report *wea.PWS) bool {
	return !slices.ContainsFunc(wea.Links(), func(link wea.Protocol) bool { return link.RelaysTo(report.Protocol) && b.view.Has(link) })
}

// Live reports whether a transmission was on air behind a report's link, and meant to be, throughout a span.
func (b *Book) Live(t *trace.Transmission, report *wea.PWS, span wea.Span) bool {
	d, skew := t.Delivery, b.view.Doubt(t.Delivery.Alert.First, &report.Record)
	if at := d.Withdrawal(); !at.IsZero() && !at.After(span.To.Add(skew)) || d.Alert.AtExpiry(span.From.Add(skew)) {
		return false
	}
	return slices.ContainsFunc(t.Placements(), func(p *trace.Placement) bool {
		return (p.Protocol == report.Protocol || report.Protocol.ToBaseStation()) && p.OnAir(span) && (p.Attempt == nil || p.Attempt.Time.After(span.To))
	})
}

// SeesEnd says whether the evidence would show a transmission's end, had it come before a time.
func (b *Book) SeesEnd(t *trace.Transmission, until time.Time) sight.Answer {
	w, d := t.FirstWrite(), t.Delivery
	span := trace.Between(w.Time, until)
	seen := b.view.Link(w.Protocol, span, w.To, w.From)
	if len(d.Requests) > 0 {
		seen = seen.Or(b.view.Link(wea.ProtocolCBEM, span, d.Requests[0].Sender))
	}
	if d.Order != nil {
		seen = seen.Or(b.view.AllReceipts(span))
	}
	return seen
}

// OnAirUntil is the last time that a transmission was surely on air. It does not count the time after a withdrawal or
// expiry whose stop the evidence might have missed.
func (b *Book) OnAirUntil(t *trace.Transmission) time.Time {
	until, alert := trace.LastActive(t), t.Delivery.Alert
	if len(t.Stops) > 0 || len(t.Writes) == 0 || b.view.Sees(t.First.Protocol, trace.Between(t.First.Time, trace.Earlier(until, b.view.End())), t.First.To) {
		return until
	}
	written := t.Writes[len(t.Writes)-1].Time
	if alert.Ending != nil {
		return trace.Later(written, trace.Earlier(alert.Ending.Time, until))
	}
	return written
}

// unreloaded names the restarted cells that had the write and were not given it again, or is empty. A cell that one
// of the earlier reports named is a repeat.
func unreloaded(target *cells.Target, restart *wea.PWS, earlier []*wea.PWS) string {
	since := func(writes []*trace.Sent) bool {
		return slices.ContainsFunc(writes, func(w *trace.Sent) bool { return w.Compare(&restart.Record) > 0 })
	}
	repeat := slices.ContainsFunc(earlier, func(m *wea.PWS) bool {
		return m.From == restart.From && len(m.Cells) == 0 && slices.Equal(m.Lists().Tracking, restart.Lists().Tracking)
	})
	if len(cells.Unlisted(target, restart)) > 0 && !repeat && !since(target.At(restart.From)) {
		if areas := restart.Lists().Tracking; len(areas) > 0 {
			return fmt.Sprintf("Location area %d behind %s", areas[0].Code, restart.From)
		}
		return "Every cell behind " + restart.From
	}
	left := slices.DeleteFunc(target.CellsIn(restart), func(c wea.Cell) bool {
		return repeat || since(target.MayReach(c, restart.Lists().Routing, restart.From)) ||
			slices.ContainsFunc(earlier, func(m *wea.PWS) bool { return slices.Contains(m.Cells, c) })
	})
	if len(left) == 0 {
		return ""
	}
	return "Cell " + say.Few(left)
}
