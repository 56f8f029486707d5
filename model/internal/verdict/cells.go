package verdict

import (
	"slices"

	"auditor/internal/say"
	"auditor/model/internal/compare"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// cellsProof is how it is known that there were cells to write to, on a link that the evidence was recording.
type cellsProof struct {
	says string // empty where there is no proof
	cite Cite
	seen sight.Answer
}

func (p cellsProof) unless(doubt bool) cellsProof {
	if doubt {
		return cellsProof{}
	}
	return p
}

// proofOfCells takes the request, or nil where none is in the evidence.
func (b *Book) proofOfCells(d *trace.Delivery, x *trace.Exchange, span wea.Span) cellsProof {
	form := trace.Either
	if x != nil {
		form = x.Form
	}
	if other := d.Other(); other != nil && areaUnchanged(d, other) {
		for _, t := range other.Transmissions {
			for _, p := range t.Placements() {
				seen := b.view.Link(p.Protocol, span, p.To)
				if x != nil && p.Protocol.FromCBC() {
					seen = seen.And(b.view.CBC(x, p.Protocol, span))
				}
				if trace.Carries(p.Radio, form) && seen.Recorded() {
					return cellsProof{"the " + language(other) + " text went out", pws(p.PWS), seen}
				}
			}
		}
	}
	if d.Cells == nil {
		return cellsProof{}
	}
	for _, r := range d.Cells.Reach {
		served := func(s *wea.Site) bool { return s.Cell.Radio == r.Radio && b.network.Serves(s) }
		seen := b.view.Radio(x, r.Radio, span)
		if trace.Carries(r.Radio, form) && seen.Recorded() && b.isCBCs(x, r.Radio) && slices.ContainsFunc(d.Cells.Missed, served) {
			return cellsProof{says: "the inventory has " + say.Count(r.InArea, r.Radio.String()+" cell") + " in the area", seen: seen}
		}
	}
	return cellsProof{}
}

// areaUnchanged reports whether the gateway passed the alert's area on as it was, in both languages.
func areaUnchanged(d, other *trace.Delivery) bool {
	return !slices.ContainsFunc([]trace.AreaChange{d.AreaChange(), other.AreaChange()}, func(c trace.AreaChange) bool { return c.Lost() || c.Added() })
}

// AskedAlike reports whether the same CBCs accepted both of an alert's languages, each as often.
func (b *Book) AskedAlike(d, other *trace.Delivery) bool {
	cbcs := func(d *trace.Delivery) (names []string) {
		for _, x := range d.Requests {
			for _, reply := range x.Replies {
				names = append(names, reply.Type+" "+reply.Sender)
			}
		}
		slices.Sort(names)
		return names
	}
	return len(d.Requests) == len(other.Requests) && slices.Equal(cbcs(d), cbcs(other))
}

// SameArea reports whether both of an alert's languages were requested, and for one area.
func (*Book) SameArea(d, other *trace.Delivery) bool {
	if len(d.Requests) == 0 || len(other.Requests) == 0 || d.Alert.IsMonthlyTest() {
		return false
	}
	first, second := d.Requests[0], other.Requests[0]
	return areaUnchanged(d, other) && compare.SameArea(first.Areas(), first.Shapes, second.Areas(), second.Shapes)
}

// isCBCs reports whether a radio's links in the evidence are known to be those of the request's CBC, and not a standby's.
func (b *Book) isCBCs(x *trace.Exchange, radio wea.Radio) bool {
	if x == nil {
		return b.onPath
	}
	return !b.view.Ties.Addresses.Empty() || x.To != "" && slices.ContainsFunc(b.view.LinksFor(radio), func(link wea.Protocol) bool { return b.view.Shows(link, x.To) })
}
