package sight

import (
	"iter"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Map is what the sources recorded. With redundant sites a link is really several, so it knows which files show which
// nodes: one site's log says nothing of what the other sent.
type Map struct {
	ev       *Timed
	policy   *wea.Policy
	pieces   []*piece // by start
	bySource map[*wea.Source]*piece
	extents  map[wea.Protocol]wea.Span // by link, and at zero for all
	series   []*series
	gaps     []Gap
	silences []wea.Hole
	downs    []wea.Sign
	flows    []*wea.Sign
	steps    []step
	// counts are the spans in which each sender's message numbers continue, and jumps those in which they do not.
	counts, jumps map[onLink][]wea.Span
	// surveyed counts the gaps that were known before any was confirmed.
	surveyed int

	who      *Nodes
	feeds    []Feed
	lulls    []Lull
	requests []place     // the CBEM messages that are no answers
	busy     []time.Time // when writes and stops were on their way, to the second
}

type onLink struct {
	link wea.Protocol
	node string
}

// Gap is a hole, and who says so.
type Gap struct {
	wea.Hole
	// Inferred says that the messages show it, and not the source alone.
	Inferred bool
}

// Outline maps what the sources and the policy say of themselves. It takes evidence on corrected clocks, and reads no message.
func Outline(ev *Timed, policy *wea.Policy) *Map {
	m := &Map{ev: ev, policy: policy, bySource: map[*wea.Source]*piece{}, extents: map[wea.Protocol]wea.Span{}}
	m.addSources(ev)
	m.vouch(policy.Vouched)
	m.join(ev.Seams)
	m.index()
	for _, p := range m.pieces {
		for _, link := range p.links {
			m.extents[link] = m.extents[link].Including(p.From).Including(p.To)
			m.extents[0] = m.extents[0].Including(p.From).Including(p.To)
		}
	}
	for _, h := range ev.Holes {
		m.Add(Gap{Hole: h})
	}
	m.declare(policy.Holes)
	return m
}

// Outline is a new outline of the same evidence.
func (m *Map) Outline() *Map { return Outline(m.ev, m.policy) }

// Extent is the span of a link's evidence, holes and all, or with no link that of all the evidence.
func (m *Map) Extent(link wea.Protocol) wea.Span { return m.extents[link] }

// Has reports whether the evidence holds any of the link.
func (m *Map) Has(link wea.Protocol) bool { return !m.extents[link].From.IsZero() }

// HasNetwork reports whether the evidence holds any link past the CBC.
func (m *Map) HasNetwork() bool {
	return slices.ContainsFunc(wea.Links(), func(link wea.Protocol) bool { return link.PastCBC() && m.Has(link) })
}

// End is the end of the evidence.
func (m *Map) End() time.Time { return m.extents[0].To }

// Gaps lists the holes by time: those that ingest found, those that the messages show, and those that the policy declares.
func (m *Map) Gaps() []Gap { return m.gaps }

// ask grades some pieces for a node, or with none for the link as a whole.
func (m *Map) ask(link wea.Protocol, node string, span wea.Span, include func(*piece) bool) Answer {
	if !holds(m.whole(link, node, span, include), span) {
		return m.whyBlind(link, node, span, include)
	}
	var asked []*series
	for _, p := range m.near(span) {
		if s := p.series; !slices.Contains(asked, s) && s.Overlaps(span) && include(p) && s.shows(link) {
			asked = append(asked, s)
		}
	}
	slices.SortFunc(asked, func(a, b *series) int { return a.place - b.place })
	var proven []wea.Span
	best, doubt := Answer{Grade: Recording}, Answer{Grade: Covered}
	for _, s := range asked {
		spans, sign := s.proves(link, node, span)
		if proven = append(proven, spans...); sign.Recorded() {
			best = best.Or(sign)
		} else {
			doubt = doubt.Or(sign)
		}
	}
	if holds(merge(proven), span) {
		return best.Or(Answer{Grade: Recording, why: "several files recorded it in turn"})
	}
	return doubt
}

func (m *Map) whyBlind(link wea.Protocol, node string, span wea.Span, include func(*piece) bool) Answer {
	if !m.Has(link) {
		return Unknown("the evidence has no " + link.Title())
	}
	for _, p := range m.near(span) {
		if p.Overlaps(span) && slices.Contains(p.links, link) && include(p) {
			if holes := p.holesIn(link, node, span); len(holes) > 0 {
				return Answer{Where: holes[0].Ref, why: "has a hole then (" + holes[0].Cause + ")"}
			}
		}
	}
	return Unknown("no " + link.Title() + " evidence covers all of that time")
}

// Node says whether the evidence was recording a node on the link throughout the span, or with no node the link as a
// whole. It makes no allowance for clocks.
func (m *Map) Node(link wea.Protocol, node string, span wea.Span) Answer {
	own := m.ask(link, node, span, func(p *piece) bool { return node == "" || p.series.nodes[onLink{link, node}] })
	if node == "" || own.Spanned() || own.Where.Source != nil {
		return own
	}
	if others := m.Node(link, "", span); others.Spanned() {
		return Answer{Grade: Covered, why: "the " + link.Title() + " evidence of that time does not show " + node}
	}
	return own
}

// Own is Node for one message's own connection, in its file and those rotated before and after it.
func (m *Map) Own(r *wea.Record, link wea.Protocol, span wea.Span) Answer {
	own := m.bySource[r.Source.Current()]
	return m.ask(link, r.To, span, func(p *piece) bool { return own != nil && p.series == own.series })
}

// Answers says whether the evidence would show a message's answer, which comes in the other direction.
func (m *Map) Answers(r *wea.Record, link wea.Protocol) Answer {
	span := trace.After(r.Time)
	own := m.Own(r, link, span)
	if own.Recorded() && !m.bySource[r.Source.Current()].series.hears(link, r.To, span) {
		return Answer{Covered, r.Ref, "holds nothing in the other direction, so it may record only one"}
	}
	return own
}

// Shows reports whether any file shows the node on the link. Every file shows the empty node.
func (m *Map) Shows(link wea.Protocol, node string) bool {
	return node == "" || slices.ContainsFunc(m.series, func(s *series) bool { return s.nodes[onLink{link, node}] })
}

// Flows lists each direction of each association that a capture recorded. Of a series of files it gives the first.
func (m *Map) Flows() iter.Seq[*wea.Sign] { return slices.Values(m.flows) }

// Down lists the signs that an association or connection was down at a time.
func (m *Map) Down(at time.Time) []wea.Sign {
	return set.Where(m.downs, func(s wea.Sign) bool { return s.Contains(at) })
}

func holds(spans []wea.Span, span wea.Span) bool {
	return slices.ContainsFunc(spans, func(s wea.Span) bool { return s.Contains(span.From) && s.Contains(span.To) })
}

// whole lists the stretches of some pieces that touch the span and have no hole for the node.
func (m *Map) whole(link wea.Protocol, node string, near wea.Span, include func(*piece) bool) []wea.Span {
	shows := func(p *piece) bool { return slices.Contains(p.links, link) && include(p) }
	var spans []wea.Span
	for _, p := range m.near(near) {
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
	return length > 0 && (length < tuning.Patience || !link.ToBaseStation())
}

func (p *piece) holesIn(link wea.Protocol, node string, near wea.Span) []*Gap {
	var holes []*Gap
	for _, list := range [][]*Gap{p.holes, p.holesOf[node]} {
		for _, h := range list {
			if (h.Link == 0 || h.Link == link) && h.Overlaps(near) {
				holes = append(holes, h)
			}
		}
	}
	return holes
}

// subtract takes the holes, ends included, out of a span.
func subtract(span wea.Span, holes []*Gap) []wea.Span {
	slices.SortStableFunc(holes, func(a, b *Gap) int { return a.From.Compare(b.From) })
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
