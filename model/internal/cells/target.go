package cells

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Target is the part of the network that some writes or stops are for.
type Target struct {
	sites *Index
	// places holds the cells and areas that messages name as their own, and routed the areas of those that name cells.
	places, routed map[place][]*trace.Sent
	// whole holds, by node, the messages that name no cell and no area; vague those whose area cannot be read.
	whole, vague map[string][]*trace.Sent
	byNode       map[string][]*trace.Sent
}

// NewTarget indexes messages, which must be in order of time.
func NewTarget(messages []*trace.Sent, inventory *Index) *Target {
	t := &Target{
		sites: inventory, places: map[place][]*trace.Sent{}, routed: map[place][]*trace.Sent{},
		whole: map[string][]*trace.Sent{}, vague: map[string][]*trace.Sent{}, byNode: map[string][]*trace.Sent{},
	}
	var last *trace.Sent
	for _, m := range messages {
		t.byNode[m.To] = append(t.byNode[m.To], m)
		// A core node hands the same list to each of its base stations.
		if last != nil && last.PDU == m.PDU && m.Protocol.ToBaseStation() && m.Time.Sub(last.Time) < tuning.BurstGap && m.Has(wea.FieldArea) {
			continue
		}
		last = m
		areas := t.places
		for _, c := range m.Cells {
			t.places[cellPlace(c)], areas = append(t.places[cellPlace(c)], m), t.routed
		}
		for _, a := range trace.AreasOf(m.PDU) {
			areas[areaPlace(a.Radio, a.Code)] = append(areas[areaPlace(a.Radio, a.Code)], m)
		}
		switch {
		case m.Lacks(wea.FieldArea):
			t.whole[m.To] = append(t.whole[m.To], m)
		case len(m.Cells) == 0 && (len(trace.AreasOf(m.PDU)) == 0 || len(m.Lists().Emergency) > 0):
			t.vague[m.To] = append(t.vague[m.To], m)
		}
	}
	return t
}

// Reaching lists the messages that certainly are for a cell, which lies in one of the areas and behind the node.
func (t *Target) Reaching(c wea.Cell, areas []wea.TrackingArea, node string) []*trace.Sent {
	found := slices.Concat(t.places[cellPlace(c)], t.whole[node])
	if c.LAC != 0 {
		found = slices.Concat(found, t.places[cellPlace(c).anyLAC()], t.places[areaPlace(c.Radio, uint32(c.LAC))])
	}
	if site := t.sites.Find(c); site != nil {
		return append(found, t.places[areaPlace(c.Radio, site.Area)]...)
	}
	// Without the inventory, a cell is in an area only if it is in every area that it may be in.
	var inAll []*trace.Sent
	for i, a := range areas {
		if here := t.places[areaPlace(a.Radio, a.Code)]; i == 0 {
			inAll = slices.Clone(here)
		} else {
			inAll = slices.DeleteFunc(inAll, func(m *trace.Sent) bool { return !slices.Contains(here, m) })
		}
	}
	return append(found, inAll...)
}

// MayReach adds to Reaching the messages whose area cannot be compared with the cell.
func (t *Target) MayReach(c wea.Cell, areas []wea.TrackingArea, node string) []*trace.Sent {
	found := append(t.Reaching(c, areas, node), t.vague[node]...)
	if t.sites.Find(c) != nil {
		return found
	}
	for _, m := range t.byNode[node] {
		if len(m.Cells) == 0 && (len(areas) == 0 || overlap(areas, trace.AreasOf(m.PDU))) {
			found = append(found, m)
		}
	}
	return found
}

// At lists the messages sent to a node.
func (t *Target) At(node string) []*trace.Sent { return t.byNode[node] }

func overlap(a, b []wea.TrackingArea) bool {
	return slices.ContainsFunc(a, func(x wea.TrackingArea) bool {
		return slices.ContainsFunc(b, func(y wea.TrackingArea) bool { return x.Code == y.Code })
	})
}

// CellsIn lists the cells of a restart or failure indication that had been sent one of the target's messages.
func (t *Target) CellsIn(report *wea.PWS) []wea.Cell {
	return slices.DeleteFunc(slices.Clone(report.Cells), func(c wea.Cell) bool {
		return !slices.ContainsFunc(t.Reaching(c, report.Lists().Routing, report.From), func(w *trace.Sent) bool {
			return w.Time.Before(report.Time) && !w.Refused() && (w.Radio == c.Radio || w.Radio == 0)
		})
	})
}
