// Package reach sets each broadcast's writes and answers against the cells of its area.
package reach

import (
	"slices"
	"time"

	"auditor/model/internal/cells"
	"auditor/model/internal/match"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// CellState is what became of a broadcast in one cell.
type CellState string

// The cell states.
const (
	CellConfirmed   CellState = "confirmed"
	CellTargeted    CellState = "targeted" // with no confirmation in the evidence
	CellFailed      CellState = "failed"
	CellMissed      CellState = "not-targeted"
	CellNotObserved CellState = "not-observed"
)

// CellOutcome is one cell that was in a broadcast's area, or targeted by it.
type CellOutcome struct {
	Site      *wea.Site
	Language  wea.Language
	InArea    bool
	State     CellState
	Restarted bool
	Confirmed time.Time
}

// Network is what the evidence and the inventory show of the radio network.
type Network struct {
	*Census
	// Cells is nil without an inventory.
	Cells   *cells.Index
	View    *sight.View
	Reports match.Reports

	// namedAreas is filled when first needed.
	namedAreas map[wea.TrackingArea]bool
}

func (n *Network) newSurvey() *survey {
	return &survey{Network: n, slot: make([]int32, len(n.Cells.Sites()))}
}

// Target indexes writes or stops, which must be in order of time.
func (n *Network) Target(sent []*trace.Sent) *cells.Target { return cells.NewTarget(sent, n.Cells) }

// Measure gives each delivery its cell report, if there is an inventory.
func (n *Network) Measure(alerts []*trace.Lifecycle) {
	if n.Cells == nil {
		return
	}
	s := n.newSurvey()
	for d := range trace.Deliveries(alerts) {
		if d.Owed() || len(d.Requests)+len(d.Transmissions) > 0 {
			s.run(d)
			d.Cells = s.report(d)
		}
	}
}

// Outcomes lists every cell that was in an alert's area or targeted by it, in the inventory's order.
func (n *Network) Outcomes(l *trace.Lifecycle) (outcomes []CellOutcome) {
	for _, d := range l.Deliveries {
		if d.Cells == nil {
			continue
		}
		s := n.newSurvey()
		s.run(d)
		slices.SortFunc(s.marked, func(a, b surveyed) int { return int(a.site - b.site) })
		for i, c := range s.marked {
			outcomes = append(outcomes, CellOutcome{n.Cells.Sites()[c.site], d.Language, c.inArea, s.state(&s.marked[i]), c.restarted, c.confirmed})
		}
	}
	return outcomes
}

// Concerns reports whether a report about no listed cells bears on one of a target's writes.
func (*Network) Concerns(t *cells.Target, report *wea.PWS) bool {
	return len(cells.Unlisted(t, report)) > 0
}

// Station is the part of a cell's identity that most often names its base station.
func (*Network) Station(c wea.Cell) uint64 { return cells.Station(c) }
