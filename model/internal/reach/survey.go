package reach

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// survey is the state of each site under one delivery. It is reused, so that a small alert costs little.
type survey struct {
	*Network
	slot   []int32 // by site: one more than its index in marked
	marked []surveyed
	// anywhere says that a radio had a write whose cells cannot be told, and seen that the evidence covers it.
	anywhere, seen [wea.NR + 1]bool
	shapes         []wea.Shape
	counties       []string
	areaKnown      bool
}

type surveyed struct {
	site                      int32
	inArea, failed, restarted bool
	write                     *trace.Sent
	confirmed                 time.Time
}

func (s *survey) at(site int32) *surveyed {
	if s.slot[site] == 0 {
		if len(s.marked) == cap(s.marked) {
			s.marked = slices.Grow(s.marked, min(3*len(s.marked), len(s.slot)-len(s.marked))) // append would copy a nation's many times
		}
		s.marked = append(s.marked, surveyed{site: site})
		s.slot[site] = int32(len(s.marked))
	}
	return &s.marked[s.slot[site]-1]
}

func (s *survey) each(list []wea.Cell, visit func(*surveyed)) {
	for _, c := range list {
		if site, ok := s.Cells.Number(c); ok {
			visit(s.at(site))
		}
	}
}

// eachKnown passes over the cells that are neither in the area nor targeted.
func (s *survey) eachKnown(list []wea.Cell, visit func(*surveyed)) {
	for _, c := range list {
		if site, ok := s.Cells.Number(c); ok && s.slot[site] != 0 {
			visit(s.at(site))
		}
	}
}

// targets visits the sites that a write names, by cell, area or base station, and that the core network routes it to.
func (s *survey) targets(w *trace.Sent, visit func(*surveyed)) {
	sites := s.Cells.Sites()
	routed := func(site int32) {
		if s.Cells.Routes(w.PDU, sites[site]) {
			visit(s.at(site))
		}
	}
	for _, c := range w.Cells {
		if site, ok := s.Cells.Number(c); ok {
			routed(site)
		}
	}
	switch areas := trace.AreasOf(w.PDU); {
	case len(w.Cells) > 0:
	case len(areas) > 0:
		for _, a := range areas {
			for _, site := range s.Cells.InArea(a) {
				routed(site)
			}
		}
	case len(w.Lists().Stations()) > 0:
		for site := range sites {
			routed(int32(site))
		}
	}
}

// namesNoCells reports whether the cells that a write is for cannot be told from it. The inventory has no tracking
// areas for LTE cells behind a 5G core.
func namesNoCells(w *wea.PDU) bool {
	if len(w.Cells) > 0 {
		return false
	}
	areas := trace.AreasOf(w)
	if len(areas) == 0 {
		return len(w.Lists().Stations()) == 0
	}
	return len(w.Lists().Emergency) > 0 || w.Radio == wea.LTE && areas[0].Radio == wea.NR
}

func (s *survey) run(d *trace.Delivery) {
	for _, c := range s.marked {
		s.slot[c.site] = 0
	}
	*s = survey{Network: s.Network, slot: s.slot, marked: s.marked[:0]}
	areas := d.Areas()
	s.shapes, _ = wea.Shapes(areas)
	s.counties = wea.Counties(areas)
	s.areaKnown = s.Cells.Within(s.shapes, s.counties, func(site int32) { s.at(site).inArea = true })
	for _, t := range d.Transmissions {
		s.markWrites(t)
		s.markAnswers(t)
		s.markReports(t)
	}
	if accepted := d.Accepted(); len(accepted) > 0 {
		s.markSeenRequested(accepted)
		return
	}
	span := s.unrequestedSpan(d)
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		s.seen[radio] = s.View.Radio(nil, radio, span).Recorded()
	}
}

// markSeenRequested notes the radios on which the evidence would show a write of each accepted request.
func (s *survey) markSeenRequested(accepted []*trace.Exchange) {
	span := trace.After(accepted[0].Start())
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		s.seen[radio] = !slices.ContainsFunc(accepted, func(x *trace.Exchange) bool { return !s.View.Radio(x, radio, span).Recorded() })
	}
}

// unrequestedSpan is when the first writes would lie. With no request in sight, the first seen may be only a reload.
func (s *survey) unrequestedSpan(d *trace.Delivery) wea.Span {
	span, w := trace.After(d.Alert.First.Time), d.FirstWrite()
	if w != nil {
		span = trace.After(w.Time)
	}
	if m := d.Alert.Receipt; m != nil {
		return span.Including(m.Time).Including(cmp.Or(s.View.Original(m), &m.Record).Time)
	}
	if w != nil {
		if back := s.Reports.LookBack(w); back != trace.Before(w.Time) {
			return span.Including(back.From)
		}
	}
	return span
}

func (s *survey) markWrites(t *trace.Transmission) {
	var last *wea.PDU
	for _, p := range t.Placements() {
		if p.PDU == last && !p.Refused() {
			continue
		}
		last = p.PDU
		if namesNoCells(p.PDU) {
			for radio := wea.GSM; radio <= wea.NR; radio++ {
				s.anywhere[radio] = s.anywhere[radio] || p.Radio == radio || p.Radio == 0
			}
			continue
		}
		s.targets(p.Sent, func(c *surveyed) {
			if c.write == nil || c.write.Refused() {
				c.write, c.failed = p.Sent, p.Refused()
			}
		})
	}
}

func (s *survey) markAnswers(t *trace.Transmission) {
	confirm := func(at time.Time) func(*surveyed) {
		return func(c *surveyed) { c.confirmed = trace.Earlier(c.confirmed, at) }
	}
	for _, w := range t.Writes {
		reply := w.Reply
		if reply == nil {
			continue
		}
		s.each(reply.Cells, confirm(reply.Time))
		// A BSC's "complete" need list no cells. An MME's "accepted" says nothing of them.
		if w.Protocol == wea.ProtocolCBSP && len(reply.Cells) == 0 && reply.Kind == wea.WriteResponse && !reply.Has(wea.FieldRefused) {
			s.targets(w, confirm(reply.Time))
		}
		for _, f := range reply.Lists().Failed {
			s.eachKnown([]wea.Cell{f.Cell}, func(c *surveyed) { c.failed = !w.Redundant() })
		}
		if w.Protocol.ToBaseStation() && reply.Lacks(wea.FieldArea) {
			s.eachKnown(s.CellsOf(w.To), func(c *surveyed) { c.failed = c.write != nil })
		}
	}
	for _, m := range slices.Concat(t.Indications, t.Heard) {
		if m.Kind != wea.StopIndication {
			s.each(m.Cells, confirm(m.Time))
		}
	}
}

func (s *survey) markReports(t *trace.Transmission) {
	for _, m := range s.Reports.During(t) {
		s.eachKnown(m.Cells, func(c *surveyed) {
			c.restarted, c.failed = c.restarted || m.Kind == wea.Restart, c.failed || m.Kind == wea.Failure
		})
	}
}

func (s *survey) state(c *surveyed) CellState {
	radio := s.Cells.Sites()[c.site].Cell.Radio
	switch {
	case c.failed:
		return CellFailed
	case !c.confirmed.IsZero():
		return CellConfirmed
	case c.write != nil || s.anywhere[radio]:
		return CellTargeted
	case s.seen[radio]:
		return CellMissed
	}
	return CellNotObserved
}
