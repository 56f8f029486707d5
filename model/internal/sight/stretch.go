package sight

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Stretch is a span of a link that is covered, or a hole between two such.
type Stretch struct {
	wea.Span
	Hole  bool
	Cause string
	Files []string
	// Inferred is that of the gap which gives the cause.
	Inferred bool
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
	for _, p := range m.near(near) {
		if !slices.Contains(p.links, link) || !p.Overlaps(near) {
			continue
		}
		holes := p.holesIn(link, "", near)
		if s.Hole && len(holes) > 0 {
			s.Cause, s.Inferred = holes[0].Cause, holes[0].Inferred
		}
		if !s.Hole || len(holes) > 0 {
			s.Files = append(s.Files, p.name)
		}
	}
	slices.Sort(s.Files)
	s.Files = slices.Compact(s.Files)
	return s
}
