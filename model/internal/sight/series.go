package sight

import (
	"slices"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/wea"
)

// series is the files that one probe or logger wrote in turn, with the signs of what it recorded.
type series struct {
	wea.Span
	pieces []*piece
	place  int // among the map's series, which are by start
	nodes  map[onLink]bool
	// throughout is a sign for all of its span, and proofs are those for parts of it, by link and then by time.
	throughout Answer
	proofs     map[wea.Protocol][]proof
	// doubts are spans that may be holes, and may be the true silence of a node.
	doubts []wea.Hole
	// beats holds the spans in which each node's association was seen to be alive or down, where it has heartbeats.
	beats map[onLink][]wea.Span
	// flows says that the directions of a link were noted, and heard from which nodes anything came. An answer from
	// any node is under the empty name.
	flows  map[wea.Protocol]bool
	heard  map[onLink]bool
	sealed bool
}

type proof struct {
	wea.Span
	Answer
}

// connection is two nodes that were seen on a link. Either may be empty.
type connection struct {
	link       wea.Protocol
	node, peer string
}

func (s *Survey) shownBy(p *piece) map[connection]use {
	if s.shown[p] == nil {
		s.shown[p] = map[connection]use{}
	}
	return s.shown[p]
}

// addConnection takes for the node the end of a message that is nearer to the CBC.
func (s *Survey) addConnection(shown map[connection]use, w *wea.PWS) {
	node, peer := ends(w)
	was, known := shown[connection{w.Protocol, node, peer}]
	now := use{
		answered: was.answered || w.Kind == wea.WriteResponse || w.Kind == wea.StopResponse,
		written:  was.written || w.Kind == wea.Write && w.Protocol.ToBaseStation() && node != "",
	}
	if known && now == was {
		return
	}
	c := connection{w.Protocol, s.name(node), strings.Clone(peer)}
	if shown[c] = now; now.written && !was.written {
		s.m.feeds = append(doubled(s.m.feeds, 1), Feed{c.link, c.node, c.peer, w.Time})
	}
}

// addSigns notes the connections of the signs. They are nearly all that there will be, so the maps are made to their size.
func (s *Survey) addSigns(signs []wea.Sign) {
	sizes := map[*piece]int{}
	for i := range signs {
		sizes[s.m.pieceOf(signs[i].Ref)] += rank.Count(signs[i].Link.PastCBC())
	}
	for p, size := range sizes {
		s.shown[p] = make(map[connection]use, size)
	}
	for i := range signs {
		if sign := &signs[i]; sign.Link.PastCBC() {
			s.shown[s.m.pieceOf(sign.Ref)][connection{sign.Link, sign.Sender, sign.Receiver}] = use{}
		}
	}
}

// connections lists what each piece shows.
func (s *Survey) connections() map[*piece]map[connection]use {
	s.eachHead(func(h *head, link wea.Protocol) {
		s.shownBy(s.m.pieceOf(h.Ref))[connection{link, h.sender, ""}] = use{}
	})
	return s.shown
}

// ends gives the end of a message that is nearer to the CBC, then the other.
func ends(m *wea.PWS) (near, far string) {
	if m.Kind == wea.Write || m.Kind == wea.Stop {
		return m.From, m.To
	}
	return m.To, m.From
}

func (m *Map) formSeries(shown map[*piece]map[connection]use) {
	for _, p := range m.pieces {
		p.series = &series{
			Span: p.Span, pieces: []*piece{p}, proofs: map[wea.Protocol][]proof{},
			beats: map[onLink][]wea.Span{}, flows: map[wea.Protocol]bool{},
		}
	}
	for _, p := range m.pieces {
		for _, q := range p.next {
			quiet := len(shown[p]) == 0 || len(shown[q]) == 0
			if p.proven[q] || quiet && p.family == q.family || shareConnection(shown[p], shown[q]) {
				p.series.absorb(q.series)
			}
		}
	}
	for _, p := range m.pieces {
		s := p.series
		if s.nodes == nil {
			s.place = len(m.series)
			// A station's connection is shown in both directions.
			s.nodes, s.heard, m.series = make(map[onLink]bool, len(shown[p])/2), make(map[onLink]bool, len(shown[p])/2), append(m.series, s)
		}
		for c, u := range shown[p] {
			if u.answered {
				s.heard[onLink{c.link, ""}], s.heard[onLink{c.link, c.peer}] = true, true
			}
			s.nodes[onLink{c.link, c.node}], s.nodes[onLink{c.link, c.peer}] = true, true
		}
	}
}

func (s *series) absorb(other *series) {
	if other == s {
		return
	}
	for _, p := range other.pieces {
		p.series, s.pieces, s.Span = s, append(s.pieces, p), s.Including(p.From).Including(p.To)
	}
}

// shareConnection reports whether two files seem to be of one probe or logger. The gateway's links name only senders,
// and two sites hear from the same ones, so there neither file may have a sender of its own while the other does.
func shareConnection(p, q map[connection]use) bool {
	hasOwn := func(a, b map[connection]use, link wea.Protocol) bool {
		for c := range a {
			if _, has := b[c]; c.link == link && !has {
				return true
			}
		}
		return false
	}
	for c := range p {
		if _, has := q[c]; has && (c.link.PastCBC() || !hasOwn(p, q, c.link) || !hasOwn(q, p, c.link)) {
			return true
		}
	}
	return false
}

func (s *series) shows(link wea.Protocol) bool {
	return slices.ContainsFunc(s.pieces, func(p *piece) bool { return slices.Contains(p.links, link) })
}

func (s *series) prove(link wea.Protocol, span wea.Span, where wea.Ref, why string) {
	if list := s.proofs[link]; !s.throughout.Recorded() {
		if last := len(list) - 1; last >= 0 && list[last].why == why && list[last].Overlaps(span) {
			list[last].Span = list[last].Including(span.From).Including(span.To)
			return
		}
		s.proofs[link] = append(list, proof{span, Answer{Recording, where, why}})
	}
}

func (s *series) seal() {
	if s.sealed {
		return
	}
	s.sealed = true
	for node, spans := range s.beats {
		s.beats[node] = merge(spans)
	}
}

func (s *series) vouchedFor(link wea.Protocol, span wea.Span) (Answer, bool) {
	for _, p := range s.pieces {
		if d := vouchFor(p.vouched, link, span); d != nil && p.Overlaps(span) {
			return Answer{Recording, wea.Ref{Source: p.source}, "was complete then, as the policy vouches (" + d.Reason + ")"}, true
		}
	}
	return Answer{}, false
}

// proves lists the parts of a span in which a sign says that the series was recording, and gives that sign or why
// some of the span has none.
func (s *series) proves(link wea.Protocol, node string, span wea.Span) (spans []wea.Span, sign Answer) {
	if vouched, ok := s.vouchedFor(link, span); ok {
		return []wea.Span{span}, vouched
	}
	here := wea.Ref{Source: s.pieceAt(span.From).source}
	for _, d := range s.doubts {
		if (d.Link == 0 || d.Link == link) && d.Overlaps(span) {
			return nil, Answer{Covered, d.Ref, "may have a hole then (" + d.Cause + ")"}
		}
	}
	if beats, ok := s.beats[onLink{link, node}]; ok && !holds(beats, span.Within(s.Span)) {
		return nil, Answer{Covered, here, "holds no heartbeat of " + node + " then"}
	}
	if s.throughout.Recorded() {
		return []wea.Span{s.Widened(tuning.Patience)}, Answer{Recording, here, s.throughout.why}
	}
	sign = Answer{Covered, here, "spans that time, but has no steady lines, link tests or message numbers to show that it was complete"}
	var first Answer
	for _, p := range s.proofs[link] {
		if p.Overlaps(span) {
			spans, first = append(spans, p.Span), first.Or(p.Answer)
		}
	}
	if spans = merge(spans); holds(spans, span) {
		sign = first
	}
	return spans, sign
}

func (s *series) pieceAt(t time.Time) *piece {
	return s.pieces[max(0, slices.IndexFunc(s.pieces, func(p *piece) bool { return p.Contains(t) }))]
}

// hears reports whether the series records what comes from a node.
func (s *series) hears(link wea.Protocol, node string, span wea.Span) bool {
	if _, vouched := s.vouchedFor(link, span); vouched {
		return true
	}
	if s.flows[link] && node != "" {
		return s.heard[onLink{link, node}]
	}
	return s.heard[onLink{link, ""}]
}
