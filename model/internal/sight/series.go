package sight

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/wea"
)

// series is the files that one probe or logger wrote in turn, with the signs of what it recorded.
type series struct {
	wea.Span
	pieces []*piece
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

func (s *Survey) use(p *piece, c connection) *use {
	if s.shown[p] == nil {
		s.shown[p] = map[connection]*use{}
	}
	u := s.shown[p][c]
	if u == nil {
		u = &use{}
		s.shown[p][connection{c.link, s.name(c.node), s.name(c.peer)}] = u
	}
	return u
}

// addConnection takes for the node the end of a message that is nearer to the CBC.
func (s *Survey) addConnection(p *piece, w *wea.PWS) {
	node, peer := ends(w)
	switch u := s.use(p, connection{w.Protocol, node, peer}); {
	case w.Kind == wea.WriteResponse || w.Kind == wea.StopResponse:
		u.answered = true
	case w.Kind == wea.Write && !u.written && w.Protocol.ToBaseStation() && node != "":
		u.written, s.m.feeds = true, append(s.m.feeds, Feed{w.Protocol, s.name(node), s.name(peer), w.Time})
	}
}

// connections lists what each piece shows.
func (s *Survey) connections() map[*piece]map[connection]*use {
	s.eachHead(func(h *head, link wea.Protocol) { s.use(s.m.pieceOf(h.Ref), connection{link, h.sender, ""}) })
	for _, sign := range s.m.ev.Signs {
		if sign.Link.PastCBC() {
			s.use(s.m.pieceOf(sign.Ref), connection{sign.Link, sign.Sender, sign.Receiver})
		}
	}
	return s.shown
}

// ends gives the end of a message that is nearer to the CBC, then the other.
func ends(m *wea.PWS) (near, far string) {
	if m.Kind == wea.Write || m.Kind == wea.Stop {
		return m.From, m.To
	}
	return m.To, m.From
}

func (m *Map) formSeries(shown map[*piece]map[connection]*use) {
	for _, p := range m.pieces {
		p.series = &series{
			Span: p.Span, pieces: []*piece{p}, nodes: map[onLink]bool{}, proofs: map[wea.Protocol][]proof{},
			beats: map[onLink][]wea.Span{}, flows: map[wea.Protocol]bool{}, heard: map[onLink]bool{},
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
		for c, u := range shown[p] {
			if u.answered {
				p.series.heard[onLink{c.link, ""}], p.series.heard[onLink{c.link, c.peer}] = true, true
			}
			for _, node := range []onLink{{c.link, c.node}, {c.link, c.peer}} {
				if !p.series.nodes[node] {
					p.series.nodes[node], m.nodes[node] = true, true
				}
			}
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
func shareConnection(p, q map[connection]*use) bool {
	hasOwn := func(a, b map[connection]*use, link wea.Protocol) bool {
		for c := range a {
			if c.link == link && b[c] == nil {
				return true
			}
		}
		return false
	}
	for c := range p {
		if q[c] != nil && (c.link.PastCBC() || !hasOwn(p, q, c.link) || !hasOwn(q, p, c.link)) {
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
