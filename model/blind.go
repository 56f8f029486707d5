package model

import (
	"slices"
	"time"

	"auditor/model/internal/match"
	"auditor/model/wea"
)

// blindSpots finds the requests and writes whose cause may lie outside the evidence: before it begins, in a hole, or
// at a site that it lacks. It reports whether any of them was matched in a way that this puts in doubt.
func (r *Result) blindSpots() (sight map[wea.Ref]match.Sight, doubtful bool) {
	sight = map[wea.Ref]match.Sight{}
	skewed := r.clocks.Worst() > 0
	// It takes more than a look-alike to show a clock to be minutes out, and coverage by that clock says nothing.
	farOut := func(cause, effect *wea.Record) bool {
		return skewed && r.clocks.Doubt(cause, effect) > Patience-burstGap
	}
	for d := range r.Deliveries() {
		for _, x := range d.Requests {
			if s := r.sightOfRequest(x); s != match.Clear && (d.Order == nil || !farOut(d.Order.Ready, &x.Record)) {
				sight[x.Ref], doubtful = s, doubtful || skewed || d.Order != nil && (!x.basis.plain || x.Form == Short)
			}
		}
		for _, t := range d.Transmissions {
			w := t.FirstWrite()
			if w == nil || r.sightOfWrite(w) == match.Clear || w.Instruction != nil && farOut(w.Instruction.Trigger, &w.Record) {
				continue
			}
			for _, p := range t.placements {
				sight[p.Ref] = r.sightOfWrite(p.Sent)
			}
			assumed := w.Instruction != nil && w.Instruction.Request == nil && r.Has(wea.ProtocolCBEM)
			doubtful = doubtful || skewed || assumed || w.Instruction != nil && (!t.basis.plain || len(d.Transmissions) > 1)
		}
	}
	return sight, doubtful
}

func (r *Result) sightOfRequest(x *Exchange) match.Sight {
	own, tied := across(r.parties.gatewaySenders.up, []string{x.Sender})
	switch span := Before(x.Time); {
	case !r.Has(wea.ProtocolCMAC):
	case !tied:
		return match.Foreign
	case r.SiteUnseen(span):
		return r.partialOrForeign()
	case !r.seesReceipts(x, span, r.covers):
		if r.covers(wea.ProtocolCMAC, span, own...) {
			return match.Partial
		}
		return r.partialOrForeign()
	}
	return match.Clear
}

func (r *Result) sightOfWrite(w *Sent) match.Sight {
	span, recent := r.LookBack(w), Before(w.Time)
	link, nodes, tied := wea.ProtocolCBEM, []string(nil), true
	if !r.Has(link) {
		link, nodes = wea.ProtocolCMAC, r.parties.gateways
	} else if w.Protocol.FromCBC() {
		nodes, tied = across(r.parties.cbcAddresses.up, []string{w.From})
	}
	// Where the CMAC evidence holds the alert, a missing request is matched across.
	switch {
	case !r.Has(link):
		return match.Clear
	case r.SiteUnseen(recent), r.senderUnseen(recent):
		return match.Foreign
	case tied && r.covers(link, span, nodes...), r.covers(wea.ProtocolCMAC, span, r.parties.gateways...) && r.OneSite():
		return match.Clear
	case !r.OneSite() && tied && !r.covers(link, recent, nodes...) && !r.covers(wea.ProtocolCMAC, recent, r.parties.gateways...):
		return match.Foreign
	}
	return match.Partial
}

// LookBack is the span in which the cause of a write would lie. After a restart the CBC reloads alerts that may be a day old.
func (r *Result) LookBack(w *Sent) wea.Span {
	span := Before(w.Time)
	if w.Lists().Node != "" || r.Restarted(span) {
		span.From = w.Time.Add(-Day)
	}
	return span
}

// MayBeStrangers reports whether a message may belong to a look-alike that came through a site which the evidence lacks.
func (r *Result) MayBeStrangers(m *wea.Record) bool { return r.sight[m.Ref] == match.Foreign }

// partialOrForeign is the sight of an effect whose cause is not covered: with two sites, it may be the other's.
func (r *Result) partialOrForeign() match.Sight {
	if r.OneSite() {
		return match.Partial
	}
	return match.Foreign
}

// findStrangers notes the alerts that show a site to be missing from the evidence. One unexplained alert may be a
// fault; where there are two sites, one from a node with no counterpart upstream, or a run of them, is a missing file.
func (r *Result) findStrangers() {
	var unexplained, foreign []time.Time
	for _, l := range r.Lifecycles {
		if l.Receipt != nil || l.Class().IsCarriers() {
			continue
		}
		x, w := l.FirstRequest(), l.Deliveries[0].FirstWrite()
		var known bool
		switch {
		case x != nil && r.Has(wea.ProtocolCMAC) && x.Acknowledged() && slices.Contains(r.parties.senders, x.Sender):
			_, known = across(r.parties.gatewaySenders.up, []string{x.Sender})
		case x == nil && w != nil && w.Protocol.FromCBC() && (r.Has(wea.ProtocolCBEM) || r.Has(wea.ProtocolCMAC)):
			_, known = across(r.parties.cbcAddresses.up, []string{w.From})
			// Two CBCs do not invent one alert, so a gateway that is out of sight asked for it.
			twoCBCs := slices.ContainsFunc(l.Deliveries[0].Transmissions[0].Writes, func(other *Sent) bool { return other.Protocol == w.Protocol && other.From != w.From })
			known = known && (!twoCBCs || r.covers(wea.ProtocolCMAC, Before(w.Time), r.parties.gateways...) && r.Has(wea.ProtocolCMAC))
		default:
			continue
		}
		if unexplained = append(unexplained, l.First.Time); !known {
			foreign = append(foreign, l.First.Time)
		}
	}
	if r.parties.strangers = foreign; len(unexplained) > 1 && (!r.OneSite() || r.linksApart()) {
		r.parties.strangers = unexplained
	}
}

// linksApart reports whether requests were accepted and not one was seen written, as when the CBEM evidence is of one
// site and the writes are of another.
func (r *Result) linksApart() (apart bool) {
	for d := range r.Deliveries() {
		if len(d.Requests) > 0 && len(d.Transmissions) > 0 {
			return false
		}
		apart = apart || len(d.Accepted()) > 0
	}
	return apart
}

// unseenOriginal stands for the first sending of a CMAC message, where the evidence has a gap just before it and its
// own time lies in that gap: what was received may be a resend. It is nil otherwise.
func (r *Result) unseenOriginal(m *Receipt) *wea.Record {
	sent, ok := wea.ParseDateTime(m.Sent)
	if age := m.Time.Sub(sent); !ok || age < 2*time.Second || age > Patience || r.covers(wea.ProtocolCMAC, wea.Span{From: sent, To: m.Time}) {
		return nil
	}
	return &wea.Record{Time: sent, Ref: m.Ref}
}

// allowResend lets a cause have had its effects before it was seen, and keeps it out of the measuring of clocks.
func (r *Result) allowResend(c *match.Cause, m *Receipt) {
	if original := r.unseenOriginal(m); original != nil {
		c.Anchors, c.Print, c.Resent = slices.Insert(c.Anchors, 0, original), "", true
	}
}

// senderUnseen reports whether one of several gateways is out of sight in the span, and at work after it.
func (r *Result) senderUnseen(span wea.Span) bool {
	return len(r.parties.senders) > 1 && slices.ContainsFunc(r.parties.senders, func(sender string) bool {
		return r.parties.lastSent[sender].After(span.To) && !r.covers(wea.ProtocolCBEM, span, sender) && !r.covers(wea.ProtocolCMAC, span, r.parties.gateways...)
	})
}

// SiteUnseen reports whether a site that the evidence lacks was at work during the span, or within an hour of it.
func (r *Result) SiteUnseen(span wea.Span) bool {
	times := r.parties.strangers
	i, _ := slices.BinarySearchFunc(times, span.From.Add(-time.Hour), time.Time.Compare)
	return i < len(times) && times[i].Before(span.To.Add(time.Hour))
}
