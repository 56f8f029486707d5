package sight

import (
	"cmp"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// within is a declaration's span, with a piece's ends in place of those that it leaves open.
func within(d wea.Declaration, p *piece) wea.Span {
	return trace.Between(cmp.Or(d.From, p.From), cmp.Or(d.To, p.To))
}

// vouch takes the carrier's word for what its sources recorded. That may be a link of which a source holds nothing,
// and a time before its first line or after its last.
func (m *Map) vouch(vouched []wea.Declaration) {
	for _, d := range vouched {
		var first, last *piece
		for _, p := range m.pieces {
			if !d.Concerns(p.source.Path) || !within(d, p).Overlaps(p.Span) {
				continue
			}
			if p.vouched = append(p.vouched, d); d.Link != 0 && d.Match != "" {
				p.addLinks([]wea.Protocol{d.Link})
			}
			if first == nil || p.From.Before(first.From) {
				first = p
			}
			if last == nil || p.To.After(last.To) {
				last = p
			}
		}
		if first != nil {
			first.Span, last.To = first.Including(d.From), trace.Later(last.To, d.To)
		}
	}
}

// vouchFor is the declaration that covers all of a span, or nil.
func vouchFor(vouched []wea.Declaration, link wea.Protocol, span wea.Span) *wea.Declaration {
	for i, d := range vouched {
		if (d.Link == 0 || d.Link == link) && !span.From.Before(d.From) && (d.To.IsZero() || !span.To.After(d.To)) {
			return &vouched[i]
		}
	}
	return nil
}

func (m *Map) declare(holes []wea.Declaration) {
	for _, d := range holes {
		for _, p := range m.pieces {
			// A hole may lie in the seam between two files.
			near := trace.Between(p.From, p.To.Add(tuning.Patience))
			if span := within(d, p); d.Concerns(p.source.Path) && span.Overlaps(near) {
				m.Add(Gap{Hole: wea.Hole{Ref: wea.Ref{Source: p.source}, Span: span, Link: d.Link, Cause: "the policy declares it: " + d.Reason}})
			}
		}
	}
}
