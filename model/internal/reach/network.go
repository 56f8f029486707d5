// Package reach sets each broadcast's writes and answers against the cells of its area.
package reach

import (
	"slices"
	"time"

	"auditor/model/internal/cells"
	"auditor/model/internal/match"
	"auditor/model/internal/set"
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
	Messages []wea.PWS
	// Cells is nil without an inventory.
	Cells   *cells.Index
	View    *sight.View
	Reports match.Reports

	// These are filled when first needed.
	stationCells map[string][]wea.Cell
	namedAreas   map[wea.TrackingArea]bool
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

// CellsOf lists the cells that a base station has ever reported as its own.
func (n *Network) CellsOf(station string) []wea.Cell {
	if n.stationCells == nil {
		n.stationCells = map[string][]wea.Cell{}
		for i := range n.Messages {
			m := &n.Messages[i]
			if !m.Protocol.ToBaseStation() || m.Kind == wea.Write || m.Kind == wea.Stop || m.From == "" {
				continue
			}
			for _, c := range m.Cells {
				n.stationCells[m.From] = set.Add(n.stationCells[m.From], c)
			}
		}
	}
	return n.stationCells[station]
}

// Serves reports whether the evidence holds the core node that serves a cell. It may not where each file shows a
// single node, and nothing in any of them names the cell's tracking area.
func (n *Network) Serves(site *wea.Site) bool {
	if slices.ContainsFunc(n.View.LinksFor(site.Cell.Radio), n.View.ManyPeers) {
		return true
	}
	if n.namedAreas == nil {
		n.namedAreas = map[wea.TrackingArea]bool{}
		for i := range n.Messages {
			if m := &n.Messages[i]; m.Protocol.FromCBC() {
				n.nameAreas(m.PDU)
			}
		}
	}
	return n.namedAreas[wea.TrackingArea{Radio: site.Cell.Radio, Code: site.Area}]
}

// nameAreas marks the tracking and location areas that a message names, itself or by their cells.
func (n *Network) nameAreas(m *wea.PDU) {
	for _, a := range trace.AreasOf(m) {
		n.namedAreas[wea.TrackingArea{Radio: a.Radio, Code: a.Code}] = true
	}
	for _, c := range m.Cells {
		if site := n.Cells.Find(c); site != nil {
			n.namedAreas[wea.TrackingArea{Radio: c.Radio, Code: site.Area}] = true
		}
	}
}

// Concerns reports whether a report about no listed cells bears on one of a target's writes.
func (*Network) Concerns(t *cells.Target, report *wea.PWS) bool {
	return len(cells.Unlisted(t, report)) > 0
}

// Station is the part of a cell's identity that most often names its base station.
func (*Network) Station(c wea.Cell) uint64 { return cells.Station(c) }
