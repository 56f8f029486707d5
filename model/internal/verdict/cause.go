package verdict

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/messages"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// This file looks back. The step is a message's cause: it is missing where the evidence would hold one, and a cause
// that may lie outside the evidence accuses nobody.

func (r Ruling) uncaused(seen sight.Answer, absence, doubt string) Ruling {
	if r.Sight = seen; seen.Recorded() {
		return r.is(Missing, "%s", absence)
	}
	return r.is(Unseen, "%s: %s.", doubt, seen.Why())
}

const strangerAtWork = "a site that the evidence lacks was at work then"

// ExchangeCause rules on the CMAC message behind a request or cancel. It gives no verdict where there is one, or none is needed.
func (b *Book) ExchangeCause(x *trace.Exchange) Ruling {
	r := step(wea.ProtocolCMAC, x.Time, exchange(x)).at(x.Sender)
	switch d := x.Delivery; {
	case x.ID.IsCarriers():
	case d == nil && x.Type == wea.TypeCBSCancel && x.Target == nil:
		return r.is(Unseen, "The gateway cancelled request %s, which is not in the evidence.", x.Referenced)
	case d != nil && x.IsRequest() && d.Order == nil:
		return b.requestCause(x, r)
	case d != nil && x.Type == wea.TypeCBSCancel && d.Order != nil && !b.cancelExplained(x):
		absence := fmt.Sprintf("The gateway cancelled the %s broadcast %s before its expiry, though no federal gateway had cancelled or updated the alert.",
			language(d), say.Lapse(d.Alert.Expires.Sub(x.Time)))
		return r.citing(receipt(d.Alert.Receipt)).uncaused(b.view.Receipts(x, b.lookBack(x)), absence, "The evidence may not hold the CMAC message that caused this cancel")
	}
	return Ruling{}
}

// lookBack is the span in which the CMAC cause of a gateway's message would lie.
func (b *Book) lookBack(x *trace.Exchange) wea.Span {
	span := trace.Before(x.Time)
	for _, p := range slices.Backward(b.log.Pauses) {
		if p.Overlaps(span) {
			span = span.Including(p.From.Add(-tuning.Patience))
		}
	}
	return span
}

func (b *Book) requestCause(x *trace.Exchange, r Ruling) Ruling {
	alert := x.Delivery.Alert
	span := b.lookBack(alert.FirstRequest())
	if alert.IsMonthlyTest() {
		span = span.Including(x.Time.Add(-tuning.Day))
	}
	seen := b.view.Receipts(x, span).Unless(b.view.SiteUnseen(span), strangerAtWork)
	if messages.Unauthorized(x, b.policy) {
		seen = seen.Or(b.view.AllReceipts(span))
	}
	absence := fmt.Sprintf("The gateway asked the CBC to broadcast an alert (%s, identifier %d) that no federal gateway had sent: %s.",
		x.ID.Class(), x.ID, say.Quote(strings.Join(x.Texts(), " / "), trace.ShortLimit))
	return r.uncaused(seen, absence, "No CMAC message explains this request, but the evidence may not hold the one that caused it")
}

// cancelExplained reports whether a cancel has a cause, or needs none.
func (b *Book) cancelExplained(x *trace.Exchange) bool {
	d, target := x.Delivery, x.Target
	if target == nil || !target.Acknowledged() || d.Alert.IsMonthlyTest() || d.Alert.Expires.IsZero() {
		return true
	}
	follows := func(m *trace.Receipt) bool { return m != nil && b.view.MayFollow(&m.Record, &x.Record) }
	atEnd := d.Alert.AtExpiry(x.Time.Add(b.view.Doubt(&x.Record, d.Alert.First))) || !target.ScheduleEnd().IsZero() && x.Time.After(target.ScheduleEnd())
	duplicated := target.Duplicates != nil || slices.ContainsFunc(d.Requests, func(other *trace.Exchange) bool { return other.Duplicates == target })
	return atEnd || duplicated || follows(d.Alert.Ending) || follows(d.Alert.MayEnd)
}

// WriteCause rules on the request behind a delivery that is known only by its writes, or whose request was rejected.
func (b *Book) WriteCause(d *trace.Delivery) Ruling {
	v, w := b.view, d.FirstWrite()
	if r := b.writtenThoughRejected(d); r.Verdict != "" {
		return r
	}
	if d.Order != nil || len(d.Requests) > 0 || w == nil || w.ID.IsCarriers() {
		return Ruling{}
	}
	span := b.matched.Reports.LookBack(w).Including(d.Alert.First.Time.Add(-tuning.Patience))
	r := step(wea.ProtocolCBEM, w.Time, pws(w.PWS)).at(w.From)
	seen := v.Requests(w.PWS, span).Unless(v.SiteUnseen(span), strangerAtWork)
	if !v.Has(wea.ProtocolCBEM) {
		if d.Alert.IsMonthlyTest() {
			span = span.Including(span.To.Add(-tuning.Day))
		}
		r.Link, seen = wea.ProtocolCMAC, v.AllReceipts(span).Unless(!v.OneSite(), "there are several sites")
	}
	// A restart just before the write's own evidence begins would have called for a reload.
	noRestart := v.Own(&w.Record, w.Protocol, trace.Before(d.Alert.First.Time)).Or(v.Link(wea.ProtocolCBEM, trace.Between(span.To.Add(-tuning.Day), span.To)))
	seen = seen.And(noRestart).Unless(b.cancelledUnseen(d), "it was stopped on a cancel whose request is not in the evidence")
	absence := fmt.Sprintf("An alert (%s, identifier %d) was written to the network that nobody had asked for: %s.", w.ID.Class(), w.ID, say.Quote(w.Warning.Text, trace.ShortLimit))
	return r.uncaused(seen, absence, fmt.Sprintf("No request explains this write of identifier %d, but the evidence may not hold the one that caused it", w.ID))
}

// writtenThoughRejected rules on a write whose only cause is a request that its CBC had rejected (ATIS-0700010 7.4).
func (b *Book) writtenThoughRejected(d *trace.Delivery) Ruling {
	for _, t := range d.Transmissions {
		w := t.FirstWrite()
		if w == nil || w.Instruction == nil || w.Instruction.Request == nil || !rejectedEverywhere(d, w.Instruction.Request) {
			continue
		}
		x := w.Instruction.Request
		span := trace.Between(x.Time, w.Time)
		seen := b.view.Requests(w.PWS, span).Unless(b.view.SiteUnseen(span), strangerAtWork)
		if b.view.OneSite() {
			seen = b.view.Link(wea.ProtocolCBEM, span) // the rejection itself shows that the evidence is this CBC's
		}
		absence := fmt.Sprintf("The CBC rejected request %s, and wrote its %s text to the network all the same.", x.Number, language(d))
		return step(wea.ProtocolCBEM, w.Time, pws(w.PWS), Cite{CBEM: x.Replies[0]}, exchange(x)).at(w.From).
			uncaused(seen, absence, "The request of this write was rejected, but the evidence may not hold one that was accepted")
	}
	return Ruling{}
}

// rejectedEverywhere reports whether each copy of a request got Error, and no other request can stand for it.
func rejectedEverywhere(d *trace.Delivery, x *trace.Exchange) bool {
	if !x.Rejected() || len(x.Replies) < len(x.Sightings()) {
		return false
	}
	return x.Duplicates != nil && len(d.Transmissions) > 1 || len(d.Accepted()) == 0
}

// cancelledUnseen reports whether a delivery was stopped on a cancel whose request is not in the evidence, which shows
// that the CBC had that request.
func (b *Book) cancelledUnseen(d *trace.Delivery) bool {
	stop := d.LastStop()
	return stop != nil && slices.ContainsFunc(b.log.Exchanges, func(x *trace.Exchange) bool {
		return x.Type == wea.TypeCBSCancel && x.Target == nil && x.ID == stop.ID && x.Acknowledged() && trace.After(x.Time).Contains(stop.Time)
	})
}

// StopCause rules on the cancel behind a stop that took a delivery off the air early.
func (b *Book) StopCause(d *trace.Delivery) Ruling {
	v, stop := b.view, lastEffectiveStop(d)
	if stop == nil || b.askedFor(d, stop) || b.atItsEnd(d, stop) || d.Order == nil && len(d.Requests) == 0 {
		return Ruling{}
	}
	r, span := step(wea.ProtocolCBEM, stop.Time, pws(stop.PWS)).at(stop.From), trace.Before(stop.Time)
	seen := v.Requests(stop.PWS, span).Unless(v.SiteUnseen(span), strangerAtWork).Unless(b.cancelledUnseen(d), "a cancel whose request is not in the evidence came just before")
	if !v.Has(wea.ProtocolCBEM) {
		r.Link, seen = wea.ProtocolCMAC, v.AllReceipts(trace.Between(stop.Time.Add(-tuning.HiddenPause), stop.Time)).Unless(!v.OneSite(), "there are several sites")
	}
	absence := fmt.Sprintf("The %s broadcast was stopped after %s, though nobody had cancelled it.", language(d), say.Lapse(stop.Time.Sub(d.FirstWrite().Time)))
	return r.uncaused(seen, absence, "The evidence may not hold the cancel that caused the "+language(d)+" stop")
}

// StrayStopCauses rules on the write behind each stop of a message that was not seen written, in their order.
func (b *Book) StrayStopCauses() (rulings []Ruling) {
	// Those at the start of a slice's messages are stray only to it.
	if stops := b.matched.StrayStops; len(stops) == 0 || b.slice != nil && b.slice.Own.From.Sub(stops[len(stops)-1].Time) > tuning.FarthestZone {
		return nil
	}
	v, unwritten := b.view, map[wea.MessageID][]time.Time{}
	for d := range b.deliveries() {
		for _, x := range d.Accepted() {
			if !v.Writes(x, trace.Either, trace.After(x.Time)).Recorded() {
				unwritten[x.ID] = append(unwritten[x.ID], x.Time)
			}
		}
	}
	for _, s := range b.matched.StrayStops {
		span := trace.Between(s.Time.Add(-tuning.Day), s.Time)
		elsewhere := slices.ContainsFunc(unwritten[s.ID], span.Contains) || !v.OneSite() && !v.Sees(wea.ProtocolCBEM, span)
		seen := v.Link(s.Protocol, span, s.To).And(v.Link(s.Protocol, span)).Unless(elsewhere, "another CBC may have written it out of sight").
			Unless(s.ID.IsCarriers(), "the carrier's own broadcasts may run for days")
		names := fmt.Sprintf("A stop names identifier %d and serial number %d", s.ID, s.Serial)
		rulings = append(rulings, step(s.Protocol, s.Time, pws(s.PWS)).at(s.To).
			uncaused(seen, names+", which were not written in the 24 hours before it.", names+", whose write is not in the evidence"))
	}
	return rulings
}
