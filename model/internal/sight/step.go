package sight

import (
	"cmp"
	"sort"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// step is a source's clock being set back: later is further on in the file than earlier, and stamped before it.
type step struct{ earlier, later *wea.Record }

func (s step) span() wea.Span { return trace.Between(s.later.Time, s.earlier.Time) }

// stepper finds where one connection's stamps run backwards in their file.
type stepper struct {
	streams map[stream]*track
	// forward is how many more of a source's messages come further on in the file than the one before them in time.
	forward map[*wea.Source]int
	found   map[*wea.Source][]step
	order   []*wea.Source
}

type stream struct {
	source *wea.Source
	connection
}

type track struct {
	previous mark
	furthest []mark // each further on in the file than the last
}

// mark is the time and place of a message. There are many, and they hold no pointer for the collector to follow.
type mark struct {
	seconds                 int64
	nanos, line, frame, seq uint32
}

func markOf(r *wea.Record) mark {
	return mark{r.Time.Unix(), uint32(r.Time.Nanosecond()), r.Line, r.Frame, r.Seq}
}

func (m mark) time() time.Time { return time.Unix(m.seconds, int64(m.nanos)).UTC() }

func (m mark) position() uint32 { return m.line + m.frame }

func (m mark) in(source *wea.Source) *wea.Record {
	return &wea.Record{Time: m.time(), Ref: wea.Ref{Source: source, Line: m.line, Frame: m.frame, Seq: m.seq}}
}

func newStepper() *stepper {
	return &stepper{streams: map[stream]*track{}, forward: map[*wea.Source]int{}, found: map[*wea.Source][]step{}}
}

func (s *stepper) saw(r *wea.Record, link wea.Protocol) {
	here, t := markOf(r), s.streams[stream{r.Source, connection{link, r.From, r.To}}]
	if t == nil {
		t = &track{}
		s.streams[stream{r.Source, connection{link, strings.Clone(r.From), strings.Clone(r.To)}}] = t
	} else if r.Time.After(t.previous.time()) {
		s.forward[r.Source] += cmp.Compare(here.position(), t.previous.position())
	}
	t.previous = here
	if n := len(t.furthest); n == 0 || t.furthest[n-1].position() <= here.position() {
		t.furthest = append(doubled(t.furthest, 1), here)
		return
	}
	later := t.furthest[sort.Search(len(t.furthest), func(i int) bool { return t.furthest[i].position() > here.position() })]
	if r.Time.Sub(later.time()) > tuning.Jitter+r.Source.Resolution {
		s.add(r.Source, step{here.in(r.Source), later.in(r.Source)})
	}
}

func (s *stepper) add(source *wea.Source, next step) {
	steps := s.found[source]
	if len(steps) == 0 {
		s.order = append(s.order, source)
	}
	if last := len(steps) - 1; last >= 0 && steps[last].span().Overlaps(next.span()) {
		steps[last] = wider(steps[last], next)
	} else {
		s.found[source] = append(steps, next)
	}
}

// readSteps takes the time that was stamped twice for a hole, since it shows messages in the wrong order.
func (s *Survey) readSteps() {
	all := newStepper()
	s.eachHead(func(h *head, link wea.Protocol) { all.saw(&h.Record, link) })
	for _, source := range s.steps.order {
		for _, found := range s.steps.found[source] {
			all.add(source, found)
		}
	}
	for _, source := range all.order {
		if all.forward[source]+s.steps.forward[source] >= 0 {
			s.m.addSteps(source.Current(), all.found[source])
		}
	}
}

func wider(a, b step) step {
	if b.earlier.Time.After(a.earlier.Time) {
		a.earlier = b.earlier
	}
	if b.later.Time.Before(a.later.Time) {
		a.later = b.later
	}
	return a
}

// addSteps passes over a file that is out of order for most of its length: several files joined.
func (m *Map) addSteps(source *wea.Source, steps []step) {
	for _, s := range steps {
		if s.earlier.Time.Sub(s.later.Time).Seconds() > tuning.StepShare*source.Last.Sub(source.First).Seconds() {
			return
		}
	}
	for _, s := range steps {
		m.steps = append(m.steps, s)
		m.Add(Gap{Hole: wea.Hole{Ref: s.later.Ref, Span: s.span(), Cause: "its clock was set back"}, Inferred: true})
	}
}
