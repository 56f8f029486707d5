package model

import (
	"slices"
	"time"

	"auditor/model/internal/clock"
	"auditor/model/wea"
)

// This file answers "would the evidence show it, had it happened?". With redundant sites that depends on which node
// would have sent it, so it goes by the ties between the nodes of neighbouring links that parties.go learns.

// SeesOwn reports whether the file that shows a message, with those rotated before and after it, covers the span.
func (r *Result) SeesOwn(m *wea.Record, link wea.Protocol, span wea.Span) bool {
	return r.coverage.InSource(m, link, span)
}

// SeesAnswer reports whether the evidence would show a message's answer. A source with many requests and no answer
// at all may record only one direction.
func (r *Result) SeesAnswer(m *wea.Record, link wea.Protocol) bool {
	return r.SeesOwn(m, link, After(m.Time)) && !r.parties.unanswering[sourceLink{m.Source.Current(), link}]
}

// OneSite reports whether the evidence shows no sign of a second gateway or CBC.
func (r *Result) OneSite() bool { return r.parties.oneSite }

// SeesSite reports whether the evidence holds the core node that serves a cell. It may not where each file shows a
// single node, and nothing in any of them names the cell's tracking area.
func (r *Result) SeesSite(site *wea.Site) bool {
	link := linkOf(site.Cell.Radio)
	if r.parties.manyPeers[link] {
		return true
	}
	if r.parties.namedAreas == nil {
		r.parties.namedAreas = map[place]bool{}
		for i := range r.Evidence.PWS {
			if m := &r.Evidence.PWS[i]; m.Protocol.FromCBC() {
				r.sites.nameAreas(m.PDU, r.parties.namedAreas)
			}
		}
	}
	return r.parties.namedAreas[areaPlace(site.Cell.Radio, site.Area)]
}

// Extent is the span of a link's evidence, holes and all.
func (r *Result) Extent(link wea.Protocol) wea.Span { return r.extents[link] }

// After is the span from t until a step that t triggers is overdue.
func After(t time.Time) wea.Span { return wea.Span{From: t, To: t.Add(Patience)} }

// Before is the span in which the cause of a message at t would lie.
func Before(t time.Time) wea.Span { return wea.Span{From: t.Add(-Patience), To: t} }

// Has reports whether the evidence holds any of the link.
func (r *Result) Has(link wea.Protocol) bool { return !r.extents[link].From.IsZero() }

// HasNetwork reports whether the evidence holds any link past the CBC.
func (r *Result) HasNetwork() bool {
	for link := wea.ProtocolSBcAP; link <= wea.ProtocolAir; link++ {
		if r.Has(link) {
			return true
		}
	}
	return false
}

// Sees reports whether the evidence would show every message of the nodes on the link throughout the span. With no
// node, or the empty one, it asks of the link as a whole.
func (r *Result) Sees(link wea.Protocol, span wea.Span, nodes ...string) bool {
	return r.covers(link, wea.Span{From: span.From.Add(-r.clocks.Worst()), To: span.To.Add(r.clocks.Worst())}, nodes...)
}

// covers is Sees with no allowance for clocks.
func (r *Result) covers(link wea.Protocol, span wea.Span, nodes ...string) bool {
	if len(nodes) == 0 {
		return r.coverage.Covers(link, "", span)
	}
	return !slices.ContainsFunc(nodes, func(node string) bool { return !r.coverage.Covers(link, node, span) })
}

// SeesGateway reports whether the evidence would show the CBEM of the gateways that answered a CMAC message.
func (r *Result) SeesGateway(m *Receipt, span wea.Span) bool {
	ids := m.Gateways()
	if len(ids) == 0 {
		ids = r.parties.gateways
	}
	senders, ok := across(r.parties.gatewaySenders.down, ids)
	return ok && r.Sees(wea.ProtocolCBEM, span, senders...)
}

// SeesReceipts reports whether the evidence would show the CMAC that the sender of a CBEM message received, or that
// another gateway still at work received and handed over to it.
func (r *Result) SeesReceipts(x *Exchange, span wea.Span) bool {
	return r.seesReceipts(x, span, r.Sees)
}

func (r *Result) seesReceipts(x *Exchange, span wea.Span, sees func(wea.Protocol, wea.Span, ...string) bool) bool {
	senders := slices.DeleteFunc(slices.Clone(r.parties.senders), func(sender string) bool {
		return sender != x.Sender && !r.coverage.Covers(wea.ProtocolCBEM, sender, wea.Span{From: span.From, To: span.From})
	})
	ids, ok := across(r.parties.gatewaySenders.up, addNew(senders, x.Sender))
	return ok && sees(wea.ProtocolCMAC, span, ids...)
}

// SeesRequests reports whether the evidence would show the CBEM that the CBC behind a write received.
func (r *Result) SeesRequests(w *wea.PWS, span wea.Span) bool {
	if !w.Protocol.FromCBC() {
		return r.OneSite() && r.Sees(wea.ProtocolCBEM, span)
	}
	cbcs, ok := across(r.parties.cbcAddresses.up, []string{w.From})
	return ok && r.Sees(wea.ProtocolCBEM, span, cbcs...) && !r.senderUnseen(span)
}

// SeesAllReceipts reports whether the evidence would show the CMAC that any of the carrier's gateways received.
func (r *Result) SeesAllReceipts(span wea.Span) bool {
	return r.Sees(wea.ProtocolCMAC, span, r.parties.gateways...)
}

// SeesCBC reports whether the evidence would show what the CBCs that were sent a message wrote on the link.
func (r *Result) SeesCBC(x *Exchange, link wea.Protocol, span wea.Span) bool {
	addresses, ok := across(r.parties.cbcAddresses.down, r.CBCs(x))
	if !ok || r.passedUnseen(x.Delivery) {
		return false
	}
	// A CBC may write from another address on each link.
	addresses = slices.DeleteFunc(addresses, func(a string) bool { return !r.coverage.Shows(link, a) })
	return len(addresses) > 0 && r.Sees(link, span, addresses...)
}

// passedUnseen reports whether base stations were given a delivery that the SBc-AP evidence of that time does not
// show. That evidence is then another CBC's.
func (r *Result) passedUnseen(d *Delivery) bool {
	if d == nil {
		return false
	}
	w := d.FirstWrite()
	return w != nil && w.Protocol.ToBaseStation() && r.covers(wea.ProtocolSBcAP, wea.Span{From: w.Time.Add(-burstGap), To: w.Time}) &&
		!slices.ContainsFunc(d.Transmissions, func(t *Transmission) bool {
			return slices.ContainsFunc(t.Writes, func(w *Sent) bool { return w.Protocol.FromCBC() })
		})
}

// SeesWrites reports whether the evidence would show a write of the request, or with none of any CBC, on some radio
// that carries the form. Every node of that link must be in view.
func (r *Result) SeesWrites(x *Exchange, form Form, span wea.Span) bool {
	return slices.ContainsFunc([]wea.Radio{wea.LTE, wea.UMTS, wea.GSM}, func(radio wea.Radio) bool {
		return (form == Either || FormFor(radio) == form) && r.SeesRadio(x, radio, span)
	})
}

// SeesRadio is SeesWrites for one radio.
func (r *Result) SeesRadio(x *Exchange, radio wea.Radio, span wea.Span) bool {
	link := linkOf(radio)
	if radio == wea.NR && !r.parties.radios[wea.NR] || x != nil && !r.SeesCBC(x, link, span) {
		return false
	}
	return r.Sees(link, span) && r.Sees(link, span, r.parties.peers[link]...)
}

// linkOf is the link on which the CBC writes for a radio.
func linkOf(radio wea.Radio) wea.Protocol {
	switch radio {
	case wea.GSM:
		return wea.ProtocolCBSP
	case wea.UMTS:
		return wea.ProtocolSABP
	}
	return wea.ProtocolSBcAP
}

// FederalPaused reports whether the carrier had asked the federal gateways to cease at any time in the span.
func (r *Result) FederalPaused(span wea.Span) bool {
	paused := false
	for _, m := range r.parties.federalPauses {
		if m.Time.After(span.To) {
			break
		}
		if paused = m.Type == wea.TypeCease; !m.Time.Before(span.From) {
			return true
		}
	}
	return paused
}

// End is the end of the evidence.
func (r *Result) End() time.Time { return r.end }

// Skew says that effects precede their causes, so that two clocks disagree.
type Skew struct {
	// Cause and Effect are the pair that shows it most, and First is the time of the first that does.
	Cause, Effect           *wea.Record
	First                   time.Time
	CauseClock, EffectClock string
	// Offset is the least that must be added to the effect's clock. It is negative where that clock is ahead.
	Offset time.Duration
}

// Skews lists the disagreements between clocks.
func (r *Result) Skews() (skews []Skew) {
	for _, s := range r.clocks.Skews() {
		skews = append(skews, Skew{s.Cause, s.Effect, s.First, clock.Name(s.Cause), clock.Name(s.Effect), s.Offset})
	}
	return skews
}

// Doubt is how far the time between two messages may be out, by their stamps' resolution and their clocks.
func (r *Result) Doubt(a, b *wea.Record) time.Duration {
	return clock.Resolution(a, b) + r.clocks.Doubt(a, b)
}
