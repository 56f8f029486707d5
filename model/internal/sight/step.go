package sight

import (
	"cmp"
	"sort"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// step is a source's clock being set back: later is further on in the file than earlier, and stamped before it.
type step struct{ earlier, later *wea.Record }

func (s step) span() wea.Span { return trace.Between(s.later.Time, s.earlier.Time) }

func position(r *wea.Record) uint32 { return r.Line + r.Frame }

// readSteps finds where one connection's stamps run backwards in their file. The time that was stamped twice shows
// messages in the wrong order, so it is a hole.
func (m *Map) readSteps(ev *wea.Evidence) {
	type stream struct {
		source *wea.Source
		connection
	}
	furthest := map[stream][]*wea.Record{} // each further on in the file than the last
	// forward is how many more of a source's messages come further on in the file than the one before them in time.
	previous, forward := map[stream]*wea.Record{}, map[*wea.Source]int{}
	found := map[*wea.Source][]step{}
	var order []*wea.Source
	saw := func(r *wea.Record, link wea.Protocol) {
		at := stream{r.Source, connection{link, r.From, r.To}}
		list := furthest[at]
		if before := previous[at]; before != nil && r.Time.After(before.Time) {
			forward[r.Source] += cmp.Compare(position(r), position(before))
		}
		previous[at] = r
		i := sort.Search(len(list), func(i int) bool { return position(list[i]) > position(r) })
		if i == len(list) {
			furthest[at] = append(list, r)
			return
		}
		if r.Time.Sub(list[i].Time) <= tuning.Jitter+r.Source.Resolution {
			return
		}
		steps := found[r.Source]
		if len(steps) == 0 {
			order = append(order, r.Source)
		}
		if last := len(steps) - 1; last >= 0 && steps[last].span().Overlaps(step{r, list[i]}.span()) {
			steps[last] = wider(steps[last], step{r, list[i]})
		} else {
			found[r.Source] = append(steps, step{r, list[i]})
		}
	}
	for _, c := range ev.CMAC {
		saw(&c.Record, wea.ProtocolCMAC)
	}
	for _, c := range ev.CBEM {
		saw(&c.Record, wea.ProtocolCBEM)
	}
	var last *wea.PDU
	for i := range ev.PWS {
		// Of a write or stop to many base stations, the first will do.
		switch w := &ev.PWS[i]; {
		case w.Protocol.FromCBC():
			saw(&w.Record, w.Protocol)
		case (w.Kind == wea.Write || w.Kind == wea.Stop) && w.PDU != last:
			last = w.PDU
			saw(&w.Record, w.Protocol)
		}
	}
	for _, source := range order {
		if forward[source] >= 0 {
			m.addSteps(source.Current(), found[source])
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
