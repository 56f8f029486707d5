package model

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/internal/geo"
	"auditor/model/wea"
)

// CellReport is a delivery's area and writes set against the inventory.
type CellReport struct {
	Reach []Reach
	// AreaKnown says that the inventory can tell which cells are in the area.
	AreaKnown bool
	// Missed are sites well inside the area that no write was for, on radios that the evidence covers.
	Missed []*wea.Site
	// Overshoots are sites that were written to without coordinates, and whose range ends over 0.1 mile from the area.
	Overshoots []Overshoot
}

// Overshoot is a cell that broadcast an alert that was for nobody in its range.
type Overshoot struct {
	Site  *wea.Site
	Write *Sent
	// Beyond is the metres between the edge of its range and the area.
	Beyond float64
}

const (
	tenthMile = 160.9344
	// A CBC that takes the earth for a sphere is out by up to half a percent of a distance, and a surveyed site by some
	// metres. Neither should decide a finding.
	sphereError, surveyError = 0.006, 25.0
)

// survey is the state of each site under one delivery. It is reused, so that a small alert costs little.
type survey struct {
	*Result
	slot  []int32 // by site: one more than its index in cells
	cells []surveyed
	// anywhere says that a radio had a write whose cells cannot be told, and seen that the evidence covers it.
	anywhere, seen [wea.NR + 1]bool
	shapes         []wea.Shape
	areaKnown      bool
}

type surveyed struct {
	site                      int32
	inArea, failed, restarted bool
	write                     *Sent
	confirmed                 time.Time
}

func (r *Result) newSurvey() *survey {
	return &survey{Result: r, slot: make([]int32, len(r.sites.all))}
}

func (s *survey) at(site int32) *surveyed {
	if s.slot[site] == 0 {
		s.cells = append(s.cells, surveyed{site: site})
		s.slot[site] = int32(len(s.cells))
	}
	return &s.cells[s.slot[site]-1]
}

func (s *survey) each(cells []wea.Cell, visit func(*surveyed)) {
	for _, c := range cells {
		if site, ok := s.sites.byPlace[cellPlace(c)]; ok {
			visit(s.at(site))
		}
	}
}

// eachKnown passes over the cells that are neither in the area nor targeted.
func (s *survey) eachKnown(cells []wea.Cell, visit func(*surveyed)) {
	for _, c := range cells {
		if site, ok := s.sites.byPlace[cellPlace(c)]; ok && s.slot[site] != 0 {
			visit(s.at(site))
		}
	}
}

// targets visits the sites that a write names, by cell or by area.
func (s *survey) targets(w *Sent, visit func(*surveyed)) {
	s.each(w.Cells, visit)
	if len(w.Cells) > 0 {
		return
	}
	for _, a := range areasOf(w.PDU) {
		for _, site := range s.sites.byArea[areaPlace(a.Radio, a.Code)] {
			visit(s.at(site))
		}
	}
}

func (s *survey) run(d *Delivery) {
	for _, c := range s.cells {
		s.slot[c.site] = 0
	}
	*s = survey{Result: s.Result, slot: s.slot, cells: s.cells[:0]}
	areas := d.Areas()
	s.shapes, _ = wea.Shapes(areas)
	s.areaKnown = s.sites.within(s.shapes, wea.Counties(areas), func(site int32) { s.at(site).inArea = true })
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
		s.seen[radio] = s.SeesRadio(nil, radio, span)
	}
}

// markSeenRequested notes the radios on which the evidence would show a write of each accepted request.
func (s *survey) markSeenRequested(accepted []*Exchange) {
	span := After(accepted[0].Start())
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		s.seen[radio] = s.SeesRadio(accepted[0], radio, span)
		for _, other := range accepted[1:] {
			s.seen[radio] = s.seen[radio] && s.SeesCBC(other, linkOf(radio), span)
		}
	}
}

// unrequestedSpan is when the first writes would lie. With no request in sight, the first seen may be only a reload.
func (s *survey) unrequestedSpan(d *Delivery) wea.Span {
	span, w := After(d.Alert.First.Time), d.FirstWrite()
	if w != nil {
		span = After(w.Time)
	}
	if m := d.Alert.Receipt; m != nil {
		return span.Including(m.Time).Including(cmp.Or(s.unseenOriginal(m), &m.Record).Time)
	}
	if w != nil {
		if back := s.LookBack(w); back != Before(w.Time) {
			return span.Including(back.From)
		}
	}
	return span
}

func (s *survey) markWrites(t *Transmission) {
	var last *wea.PDU
	for _, p := range t.placements {
		if p.PDU == last && !p.Refused() {
			continue
		}
		last = p.PDU
		if len(p.Cells) == 0 && (len(areasOf(p.PDU)) == 0 || len(p.Lists().Emergency) > 0) {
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

func (s *survey) markAnswers(t *Transmission) {
	confirm := func(at time.Time) func(*surveyed) {
		return func(c *surveyed) { c.confirmed = earlier(c.confirmed, at) }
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

func (s *survey) markReports(t *Transmission) {
	for _, m := range s.ReportsDuring(t) {
		s.eachKnown(m.Cells, func(c *surveyed) {
			c.restarted, c.failed = c.restarted || m.Kind == wea.Restart, c.failed || m.Kind == wea.Failure
		})
	}
}

// ReportsDuring lists the restart and failure indications from a transmission's first write until it left the air.
func (r *Result) ReportsDuring(t *Transmission) []*wea.PWS {
	if len(r.Reports) == 0 {
		return nil
	}
	return r.Reports[r.reportAt(t.First.Time):r.reportAt(later(t.First.Time, t.lastActive()))]
}

// Restarted reports whether any restart was indicated in the span.
func (r *Result) Restarted(span wea.Span) bool {
	for _, m := range r.Reports[r.reportAt(span.From):] {
		if m.Time.After(span.To) {
			break
		}
		if m.Kind == wea.Restart {
			return true
		}
	}
	return false
}

// reportAt is the index of the first report at or after a time.
func (r *Result) reportAt(at time.Time) int {
	i, _ := slices.BinarySearchFunc(r.Reports, at, func(m *wea.PWS, at time.Time) int { return m.Time.Compare(at) })
	return i
}

func (s *survey) state(c *surveyed) CellState {
	radio := s.sites.all[c.site].Cell.Radio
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

func (r *Result) measureReach() {
	if r.sites == nil {
		return
	}
	s := r.newSurvey()
	for d := range r.Deliveries() {
		if d.Owed() || len(d.Requests)+len(d.Transmissions) > 0 {
			s.run(d)
			d.Cells = s.report(d)
		}
	}
}

func (s *survey) report(d *Delivery) *CellReport {
	report := &CellReport{AreaKnown: s.areaKnown}
	var reach [wea.NR + 1]Reach
	var confirmed [wea.NR + 1][]time.Time
	for i := range s.cells {
		c := &s.cells[i]
		site, state := s.sites.all[c.site], s.state(c)
		counts := &reach[site.Cell.Radio]
		counts.InArea += points(c.inArea, 1)
		counts.Targeted += points(state != CellMissed && state != CellNotObserved, 1)
		counts.Failed += points(state == CellFailed, 1)
		counts.Restarted += points(c.restarted, 1)
		if !c.confirmed.IsZero() {
			confirmed[site.Cell.Radio] = append(confirmed[site.Cell.Radio], c.confirmed)
		}
		s.judgeEdge(c, state, report)
	}
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		counts, times := reach[radio], confirmed[radio]
		if counts.InArea+counts.Targeted == 0 {
			continue
		}
		counts.Radio, counts.Confirmed, counts.Observed = radio, len(times), s.seen[radio] || counts.Targeted > 0
		slices.SortFunc(times, time.Time.Compare)
		until := func(n int) *time.Duration {
			if n == 0 || n > len(times) {
				return nil
			}
			return new(times[n-1].Sub(d.Alert.First.Time))
		}
		counts.HalfConfirmed, counts.AllConfirmed = until((counts.Targeted+1)/2), until(counts.Targeted)
		report.Reach = append(report.Reach, counts)
	}
	slices.SortFunc(report.Missed, func(a, b *wea.Site) int { return int(cellPlace(a.Cell)) - int(cellPlace(b.Cell)) })
	return report
}

// judgeEdge notes a cell that is missed or overshoots by more than any error of measurement.
func (s *survey) judgeEdge(c *surveyed, state CellState, report *CellReport) {
	site := s.sites.all[c.site]
	margin := surveyError
	for _, shape := range s.shapes {
		margin = max(margin, sphereError*shape.Radius)
	}
	switch {
	case state == CellMissed:
		if len(s.shapes) == 0 || geo.Outside(s.shapes, site.At) < -margin {
			report.Missed = append(report.Missed, site)
		}
	case !c.inArea && c.write != nil && len(s.shapes) > 0 && site.Range > 0 && c.write.Lacks(wea.FieldCoordinates):
		if beyond := geo.Outside(s.shapes, site.At) - site.Range; beyond > tenthMile+margin+sphereError*site.Range {
			report.Overshoots = append(report.Overshoots, Overshoot{site, c.write, beyond})
		}
	}
}

// cellOutcomes lists every cell that was in an alert's area or targeted by it, in the inventory's order.
func (r *Result) cellOutcomes(l *Lifecycle) (outcomes []CellOutcome) {
	for _, d := range l.Deliveries {
		if d.Cells == nil {
			continue
		}
		s := r.newSurvey()
		s.run(d)
		slices.SortFunc(s.cells, func(a, b surveyed) int { return int(a.site - b.site) })
		for i, c := range s.cells {
			outcomes = append(outcomes, CellOutcome{r.sites.all[c.site], d.Language, c.inArea, s.state(&s.cells[i]), c.restarted, c.confirmed})
		}
	}
	return outcomes
}

// CellsOf lists the cells that a base station has ever reported as its own.
func (r *Result) CellsOf(station string) []wea.Cell {
	if r.parties.stationCells == nil {
		r.parties.stationCells = map[string][]wea.Cell{}
		for i := range r.Evidence.PWS {
			m := &r.Evidence.PWS[i]
			if !m.Protocol.ToBaseStation() || m.Kind == wea.Write || m.Kind == wea.Stop || m.From == "" {
				continue
			}
			for _, c := range m.Cells {
				r.parties.stationCells[m.From] = addNew(r.parties.stationCells[m.From], c)
			}
		}
	}
	return r.parties.stationCells[station]
}
