package sight

import (
	"slices"
	"strings"
	"time"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Survey reads all of the evidence once, in order of time, and makes the map. It keeps no message, only a head of each on
// the gateway's links, so it may be given more than fits in memory.
type Survey struct {
	m          *Map
	cmac, cbem []head
	names      map[string]string

	shown map[*piece]map[connection]use
	// traffic and asked are of the links past the CBC. asked is kept only if a log shows such a link.
	traffic     map[pieceLink]*traffic
	logsNetwork bool
	asked       []sighting
	steps       *stepper
	// lastRelayed are enough for both languages on both radios, whose messages go out mingled.
	lastRelayed [4]relayed
	peersIn     map[sourceLink][]string
}

// head is what sight needs of a message on one of the gateway's links.
type head struct {
	wea.Record
	kind, sender, number, referenced string
}

func (h *head) isAnswer() bool { return trace.IsAnswer(h.kind) }

// use is what a connection was seen to carry: an answer to the CBC's side, or a write from it.
type use struct{ answered, written bool }

// relayed tells one write or stop to base stations from another.
type relayed struct {
	key  wea.Key
	kind wea.Kind
	link wea.Protocol
}

// NewSurvey begins with what the sources say of themselves. It takes evidence on corrected clocks, and reads no message of it.
func NewSurvey(ev *Timed, policy *wea.Policy) *Survey {
	m := Outline(ev, policy)
	m.counts, m.jumps, m.who = map[onLink][]wea.Span{}, map[onLink][]wea.Span{}, newNodes()
	s := &Survey{
		m: m, names: map[string]string{}, shown: map[*piece]map[connection]use{}, traffic: map[pieceLink]*traffic{},
		logsNetwork: slices.ContainsFunc(m.pieces, (*piece).logsNetwork), steps: newStepper(), peersIn: map[sourceLink][]string{},
	}
	s.addSigns(ev.Signs)
	return s
}

// name gives the survey's own copy of a text that recurs.
func (s *Survey) name(text string) string {
	own, ok := s.names[text]
	if !ok {
		own = strings.Clone(text)
		s.names[own] = own
	}
	return own
}

func (s *Survey) head(r *wea.Record, kind, sender, number, referenced string) head {
	numbers := strings.Clone(number + referenced)
	return head{
		wea.Record{Time: r.Time, Ref: r.Ref, From: s.name(r.From), To: s.name(r.To)},
		s.name(kind), s.name(sender), numbers[:len(number)], numbers[len(number):],
	}
}

// doubled makes room for more, with less garbage than append leaves.
func doubled[T any](list []T, more int) []T {
	if cap(list)-len(list) >= more {
		return list
	}
	return slices.Grow(list, len(list)+more)
}

// Add takes the next timed messages.
func (s *Survey) Add(ev *wea.Evidence) {
	s.cmac, s.cbem = doubled(s.cmac, len(ev.CMAC)), doubled(s.cbem, len(ev.CBEM))
	for _, c := range ev.CMAC {
		s.cmac = append(s.cmac, s.head(&c.Record, c.Type, c.GatewayID, c.Number, c.Referenced))
	}
	for _, c := range ev.CBEM {
		s.cbem = append(s.cbem, s.head(&c.Record, c.Type, c.Sender, c.Number, c.Referenced))
	}
	var source *wea.Source
	var in *piece
	var shown map[connection]use
	for i := range ev.PWS {
		w := &ev.PWS[i]
		if w.Source != source {
			source, in = w.Source, s.m.pieceOf(w.Ref)
			shown = s.shownBy(in)
		}
		s.addConnection(shown, w)
		if in != nil && !in.isCapture() {
			s.addTraffic(in, w)
		}
		isRequest := w.Kind == wea.Write || w.Kind == wea.Stop
		if busy := s.m.busy; isRequest && (len(busy) == 0 || w.Time.Sub(busy[len(busy)-1]) > time.Second) {
			s.m.busy = append(s.m.busy, w.Time)
		}
		switch now := (relayed{w.Key, w.Kind, w.Protocol}); {
		case w.Protocol.FromCBC():
			s.addNodes(w)
			s.addAsked(w)
			s.steps.saw(&w.Record, w.Protocol)
		case isRequest && !slices.Contains(s.lastRelayed[:], now):
			// Of a write or stop to many base stations, the first will do.
			s.lastRelayed = [...]relayed{now, s.lastRelayed[0], s.lastRelayed[1], s.lastRelayed[2]}
			s.steps.saw(&w.Record, w.Protocol)
		}
	}
}

// Map adds to the outline what the signs and the messages show. It ends the survey.
func (s *Survey) Map() *Map {
	m := s.m
	m.formSeries(s.connections())
	m.readSigns(m.ev.Signs)
	s.readTraffic()
	m.readCounters(s.cmac, s.cbem)
	m.readLinkTests(s.cmac, s.cbem)
	s.readStrayAnswers()
	s.readSteps()
	s.readNodes()
	m.lulls = findLulls(s.cmac, m.End())
	for i := range s.cbem {
		if h := &s.cbem[i]; !h.isAnswer() {
			m.requests = append(m.requests, place{h.Time, h.Ref})
		}
	}
	for _, p := range m.pieces {
		p.series.seal()
		p.surveyed = len(p.holes)
	}
	slices.SortStableFunc(m.gaps, func(a, b Gap) int { return a.From.Compare(b.From) })
	m.surveyed = len(m.gaps)
	*s = Survey{}
	return m
}

// NewMap is the survey of evidence that is all in memory.
func NewMap(ev *Timed, policy *wea.Policy) *Map {
	s := NewSurvey(ev, policy)
	s.Add(ev.Evidence)
	return s.Map()
}

func (s *Survey) eachHead(visit func(*head, wea.Protocol)) {
	for i := range s.cmac {
		visit(&s.cmac[i], wea.ProtocolCMAC)
	}
	for i := range s.cbem {
		visit(&s.cbem[i], wea.ProtocolCBEM)
	}
}
