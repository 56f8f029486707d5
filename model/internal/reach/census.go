package reach

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Census is the cells and areas that all the messages name. The zero value has seen none.
type Census struct {
	// pending are messages that are counted only if they are asked about, which few replays do.
	pending []wea.PWS

	stationCells map[string]*[]wea.Cell
	// areas and cells are those named on the CBC's links.
	areas map[wea.TrackingArea]bool
	cells map[wea.Cell]bool
}

// CensusOf is the census of messages that stay in memory.
func CensusOf(messages []wea.PWS) *Census { return &Census{pending: messages} }

// Add counts messages, and keeps none of them. The places are asked about only where there is an inventory.
func (c *Census) Add(messages []wea.PWS, withPlaces bool) {
	if c.addStations(messages); withPlaces {
		c.addPlaces(messages)
	}
}

func (c *Census) addStations(messages []wea.PWS) {
	if c.stationCells == nil {
		c.stationCells = map[string]*[]wea.Cell{}
	}
	for i := range messages {
		m := &messages[i]
		if !m.Protocol.ToBaseStation() || m.Kind == wea.Write || m.Kind == wea.Stop || m.From == "" || len(m.Cells) == 0 {
			continue
		}
		own := c.stationCells[m.From]
		if own == nil {
			own = new([]wea.Cell)
			c.stationCells[strings.Clone(m.From)] = own
		}
		for _, cell := range m.Cells {
			*own = set.Add(*own, cell)
		}
	}
}

func (c *Census) addPlaces(messages []wea.PWS) {
	if c.areas == nil {
		c.areas, c.cells = map[wea.TrackingArea]bool{}, map[wea.Cell]bool{}
	}
	for i := range messages {
		if m := &messages[i]; m.Protocol.FromCBC() {
			for _, a := range trace.AreasOf(m.PDU) {
				c.areas[wea.TrackingArea{Radio: a.Radio, Code: a.Code}] = true
			}
			for _, cell := range m.Cells {
				c.cells[cell] = true
			}
		}
	}
}

// CellsOf lists the cells that a base station has ever reported as its own.
func (c *Census) CellsOf(station string) []wea.Cell {
	if c.stationCells == nil {
		c.addStations(c.pending)
	}
	return *cmp.Or(c.stationCells[station], new([]wea.Cell))
}

// Serves reports whether the evidence holds the core node that serves a cell. It may not where each file shows a
// single node, and nothing in any of them names the cell's tracking area, itself or by one of its cells.
func (n *Network) Serves(site *wea.Site) bool {
	if slices.ContainsFunc(n.View.LinksFor(site.Cell.Radio), n.View.ManyPeers) {
		return true
	}
	if n.namedAreas == nil {
		if n.areas == nil {
			n.addPlaces(n.pending)
		}
		n.namedAreas = maps.Clone(n.areas)
		for c := range n.cells {
			if site := n.Cells.Find(c); site != nil {
				n.namedAreas[wea.TrackingArea{Radio: c.Radio, Code: site.Area}] = true
			}
		}
	}
	return n.namedAreas[wea.TrackingArea{Radio: site.Cell.Radio, Code: site.Area}]
}
