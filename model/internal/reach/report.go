package reach

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/geo"
	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// tenthMile is the overshoot that 47 CFR 10.450 allows, in metres.
const tenthMile = 160.9344

func (s *survey) report(d *trace.Delivery) *trace.CellReport {
	report := &trace.CellReport{AreaKnown: s.areaKnown}
	var reach [wea.NR + 1]trace.Reach
	var confirmed [wea.NR + 1][]time.Time
	for i := range s.marked {
		c := &s.marked[i]
		site, state := s.Cells.Sites()[c.site], s.state(c)
		counts := &reach[site.Cell.Radio]
		counts.InArea += rank.Count(c.inArea)
		counts.Targeted += rank.Count(state != CellMissed && state != CellNotObserved)
		counts.Failed += rank.Count(state == CellFailed)
		counts.Restarted += rank.Count(c.restarted)
		if !c.confirmed.IsZero() {
			if confirmed[site.Cell.Radio] == nil {
				confirmed[site.Cell.Radio] = make([]time.Time, 0, len(s.marked)-i)
			}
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
	slices.SortFunc(report.Missed, func(a, b *wea.Site) int { return cells.Compare(a.Cell, b.Cell) })
	return report
}

// judgeEdge notes a cell that is missed or overshoots by more than any error of measurement.
func (s *survey) judgeEdge(c *surveyed, state CellState, report *trace.CellReport) {
	site := s.Cells.Sites()[c.site]
	margin := tuning.SurveyError
	for _, shape := range s.shapes {
		margin = max(margin, tuning.SphereError*shape.Radius)
	}
	switch {
	case state == CellMissed:
		if len(s.shapes) == 0 && cells.SurelyIn(site, s.counties) || geo.Outside(s.shapes, site.At) < -margin {
			report.Missed = append(report.Missed, site)
		}
	case !c.inArea && c.write != nil && len(s.shapes) > 0 && site.Range > 0 && c.write.Lacks(wea.FieldCoordinates):
		if beyond := geo.Outside(s.shapes, site.At) - site.Range; beyond > tenthMile+margin+tuning.SphereError*site.Range {
			report.Overshoots = append(report.Overshoots, trace.Overshoot{Site: site, Write: c.write, Beyond: beyond})
		}
	}
}
