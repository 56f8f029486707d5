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
	for d := range r.Deliveries() {
		for _, x := range d.Requests {
			if s := r.sightOfRequest(x); s != match.Clear {
				sight[x.Ref], doubtful = s, doubtful || skewed || d.Order != nil && (!x.basis.plain || x.Form == Short)
			}
		}
		for _, t := range d.Transmissions {
			w := t.FirstWrite()
			if w == nil || r.sightOfWrite(w) == match.Clear {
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
	_, tied := across(r.parties.gatewaySenders.up, []string{x.Sender})
	switch span := Before(x.Time); {
	case !r.Has(wea.ProtocolCMAC):
	case !tied:
		return match.Foreign
	case !r.seesReceipts(x, span, r.covers) || r.SiteUnseen(span):
		return r.partialOrForeign()
	}
	return match.Clear
}

func (r *Result) sightOfWrite(w *Sent) match.Sight {
	span := Before(w.Time)
	link, nodes, tied := wea.ProtocolCBEM, []string(nil), true
	if !r.Has(link) {
		link, nodes = wea.ProtocolCMAC, r.parties.gateways
	} else if w.Protocol.FromCBC() {
		nodes, tied = across(r.parties.cbcAddresses.up, []string{w.From})
	}
	// Where the CMAC evidence holds the alert, a missing request is matched across.
	switch {
	case !r.Has(link), !r.SiteUnseen(span) && (tied && r.covers(link, span, nodes...) || r.covers(wea.ProtocolCMAC, span, r.parties.gateways...) && r.OneSite()):
		return match.Clear
	case r.SiteUnseen(span):
		return match.Foreign
	}
	return match.Partial
}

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
		default:
			continue
		}
		if unexplained = append(unexplained, l.First.Time); !known {
			foreign = append(foreign, l.First.Time)
		}
	}
	if r.parties.strangers = foreign; !r.OneSite() && len(unexplained) > 1 {
		r.parties.strangers = unexplained
	}
}

// SiteUnseen reports whether a site that the evidence lacks was at work during the span, or within an hour of it.
func (r *Result) SiteUnseen(span wea.Span) bool {
	times := r.parties.strangers
	i, _ := slices.BinarySearchFunc(times, span.From.Add(-time.Hour), time.Time.Compare)
	return i < len(times) && times[i].Before(span.To.Add(time.Hour))
}
