// Package coverage works out what time the evidence covers on each link. With redundant sites a link is really
// several, so it also knows which files show which nodes: one site's log says nothing of what the other sent.
package coverage

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Map is the coverage of some evidence.
type Map struct {
	pieces   []*piece // by start
	bySource map[*wea.Source]*piece
	shows    map[shown]bool
}

// New maps settled evidence, adding each source's offset to its times.
func New(ev *wea.Evidence, offset func(*wea.Source) time.Duration) *Map {
	m := &Map{bySource: map[*wea.Source]*piece{}}
	m.addSources(ev, offset)
	m.join(ev.Seams)
	return m
}

// Extent is the span of a link's evidence, holes and all, or with no link that of all the evidence.
func (m *Map) Extent(link wea.Protocol) (extent wea.Span) {
	for _, p := range m.pieces {
		if slices.Contains(p.links, link) || link == 0 && len(p.links) > 0 {
			extent = extent.Including(p.From).Including(p.To)
		}
	}
	return extent
}

// Covers reports whether the evidence would show any message of the node on the link throughout the span.
// With no node it asks of the link as a whole.
func (m *Map) Covers(link wea.Protocol, node string, span wea.Span) bool {
	return holds(m.whole(link, node, span, func(p *piece) bool { return node == "" || m.shows[shown{p.root(), link, node}] }), span)
}

// InSource is Covers for one message's own connection, in its file and those rotated before and after it.
func (m *Map) InSource(r *wea.Record, link wea.Protocol, span wea.Span) bool {
	own := m.bySource[r.Source.Current()]
	return own != nil && holds(m.whole(link, r.To, span, func(p *piece) bool { return p.root() == own.root() }), span)
}

func holds(spans []wea.Span, span wea.Span) bool {
	return slices.ContainsFunc(spans, func(s wea.Span) bool { return s.Contains(span.From) && s.Contains(span.To) })
}

// whole lists the stretches of some pieces that touch the span and have no hole for the node.
func (m *Map) whole(link wea.Protocol, node string, near wea.Span, include func(*piece) bool) []wea.Span {
	shows := func(p *piece) bool { return slices.Contains(p.links, link) && include(p) }
	var spans []wea.Span
	for _, p := range m.pieces {
		if p.From.After(near.To) {
			break
		}
		if p.Overlaps(near) && shows(p) {
			spans = append(spans, subtract(p.Span, p.holesIn(link, node, near))...)
		}
		// A loss between two files shows that they do not meet, so there any connection's hole counts.
		for _, q := range p.next {
			if seam := (wea.Span{From: p.To, To: q.From}); bridges(link, seam) && seam.Overlaps(near) && shows(p) && shows(q) {
				spans = append(spans, subtract(seam, append(p.holesIn(link, "", seam), q.holesIn(link, "", seam)...))...)
			}
		}
	}
	return merge(spans)
}

// bridges reports whether a seam between two files that join is covered. Of a core node's thousands of associations
// most are idle, so numbers that continue on some say nothing of a long gap in the rest.
func bridges(link wea.Protocol, seam wea.Span) bool {
	length := seam.To.Sub(seam.From)
	return length > 0 && (length < longestSeam || !link.ToBaseStation())
}

func (p *piece) holesIn(link wea.Protocol, node string, near wea.Span) []*wea.Hole {
	var holes []*wea.Hole
	for _, list := range [][]*wea.Hole{p.holes, p.holesOf[node]} {
		for _, h := range list {
			if (h.Link == 0 || h.Link == link) && h.Overlaps(near) {
				holes = append(holes, h)
			}
		}
	}
	return holes
}

// subtract takes the holes, ends included, out of a span.
func subtract(span wea.Span, holes []*wea.Hole) []wea.Span {
	slices.SortStableFunc(holes, func(a, b *wea.Hole) int { return a.From.Compare(b.From) })
	var rest []wea.Span
	for _, h := range holes {
		if !h.Overlaps(span) {
			continue
		}
		if h.From.After(span.From) {
			rest = append(rest, wea.Span{From: span.From, To: h.From.Add(-1)})
		}
		if span.From = h.To.Add(1); span.From.After(span.To) {
			return rest
		}
	}
	return append(rest, span)
}

func merge(spans []wea.Span) []wea.Span {
	slices.SortFunc(spans, func(a, b wea.Span) int { return a.From.Compare(b.From) })
	var merged []wea.Span
	for _, s := range spans {
		if last := len(merged) - 1; last >= 0 && !s.From.After(merged[last].To) {
			merged[last] = merged[last].Including(s.To)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// Stretch is a span of a link that is covered, or a hole between two such.
type Stretch struct {
	wea.Span
	Hole  bool
	Cause string
	Files []string
}

// Stretches lists a link's evidence from its start to its end.
func (m *Map) Stretches(link wea.Protocol) []Stretch {
	extent := m.Extent(link)
	if extent.From.IsZero() {
		return nil
	}
	var stretches []Stretch
	add := func(span wea.Span, hole bool) {
		if !hole || span.To.After(span.From) {
			stretches = append(stretches, m.describe(link, Stretch{Span: span, Hole: hole}))
		}
	}
	at := extent.From
	for _, s := range m.whole(link, "", extent, func(*piece) bool { return true }) {
		// Rounding gives back the nanosecond that subtract took off each end.
		s = wea.Span{From: s.From.Round(time.Microsecond), To: s.To.Round(time.Microsecond)}
		add(wea.Span{From: at, To: s.From}, true)
		add(s, false)
		at = s.To
	}
	add(wea.Span{From: at, To: extent.To.Round(time.Microsecond)}, true)
	return stretches
}

func (m *Map) describe(link wea.Protocol, s Stretch) Stretch {
	if s.Hole {
		s.Cause = "no file covers it"
	}
	near := wea.Span{From: s.From.Add(-time.Microsecond), To: s.To.Add(time.Microsecond)}
	for _, p := range m.pieces {
		if !slices.Contains(p.links, link) || !p.Overlaps(near) {
			continue
		}
		holes := p.holesIn(link, "", near)
		if s.Hole && len(holes) > 0 {
			s.Cause = holes[0].Cause
		}
		if !s.Hole || len(holes) > 0 {
			s.Files = append(s.Files, p.name)
		}
	}
	slices.Sort(s.Files)
	s.Files = slices.Compact(s.Files)
	return s
}

// Shows reports whether any file shows the node on the link. Every file shows the empty node.
func (m *Map) Shows(link wea.Protocol, node string) bool {
	return node == "" || m.shows[shown{nil, link, node}]
}
