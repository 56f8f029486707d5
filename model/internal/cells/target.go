package cells

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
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
	// byStation holds the messages that name base stations and no cells.
	byStation []*trace.Sent
}

// NewTarget indexes messages, which must be in order of time and stay so.
func NewTarget(messages []*trace.Sent, inventory *Index) *Target {
	size := 0
	for _, m := range messages {
		if m.Protocol.FromCBC() {
			size += len(m.Cells)
		}
	}
	t := &Target{
		sites: inventory, places: make(map[place][]*trace.Sent, size), routed: map[place][]*trace.Sent{},
		whole: map[string][]*trace.Sent{}, vague: map[string][]*trace.Sent{}, byNode: map[string][]*trace.Sent{},
	}
	var last *trace.Sent
	for i, m := range messages {
		// Most places have one message, and can share one list of it.
		add := func(list []*trace.Sent) []*trace.Sent {
			if list == nil {
				return messages[i : i+1 : i+1]
			}
			return append(list, m)
		}
		t.byNode[m.To] = add(t.byNode[m.To])
		// A core node hands the same list to each of its base stations.
		if last != nil && last.PDU == m.PDU && m.Protocol.ToBaseStation() && m.Time.Sub(last.Time) < tuning.BurstGap && m.Has(wea.FieldArea) {
			continue
		}
		last = m
		areas := t.places
		for _, c := range m.Cells {
			t.places[cellPlace(c)], areas = add(t.places[cellPlace(c)]), t.routed
		}
		if len(m.Cells) == 0 && len(m.Lists().Stations()) > 0 {
			areas = t.routed
		}
		for _, a := range trace.AreasOf(m.PDU) {
			areas[areaPlace(a.Radio, a.Code)] = add(areas[areaPlace(a.Radio, a.Code)])
		}
		switch {
		case len(m.Cells) == 0 && len(m.Lists().Stations()) > 0:
			t.byStation = append(t.byStation, m)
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
	found := append(slices.Clip(t.places[cellPlace(c)]), t.whole[node]...)
	for _, m := range t.byStation {
		if isFor(m, c) {
			found = append(found, m)
		}
	}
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
		if len(m.Cells) == 0 && isFor(m, c) && (len(areas) == 0 || overlap(areas, trace.AreasOf(m.PDU))) {
			found = append(found, m)
		}
	}
	return found
}

// isFor reports whether a message names no base station, or that of the cell.
func isFor(m *trace.Sent, c wea.Cell) bool {
	stations := m.Lists().Stations()
	return len(stations) == 0 || slices.ContainsFunc(stations, func(s wea.BaseStation) bool { return s.Owns(c) })
}

// At lists the messages sent to a node.
func (t *Target) At(node string) []*trace.Sent { return t.byNode[node] }

func overlap(a, b []wea.TrackingArea) bool {
	return slices.ContainsFunc(a, func(x wea.TrackingArea) bool {
		return slices.ContainsFunc(b, func(y wea.TrackingArea) bool { return x.Code == y.Code })
	})
}

// CellsIn lists the cells of a restart or failure indication that had been sent one of the target's messages. A BSC may
// name them by their location areas.
func (t *Target) CellsIn(report *wea.PWS) []wea.Cell {
	named := slices.Clone(report.Cells)
	for _, w := range t.byNode[report.From] {
		for _, c := range w.Cells {
			if c.LAC != 0 && slices.ContainsFunc(report.Lists().Tracking, func(a wea.TrackingArea) bool { return a.Code == uint32(c.LAC) }) {
				named = set.Add(named, c)
			}
		}
	}
	return slices.DeleteFunc(named, func(c wea.Cell) bool {
		return !slices.ContainsFunc(t.Reaching(c, report.Lists().Routing, report.From), func(w *trace.Sent) bool {
			return preceded(w, report) && (w.Radio == c.Radio || w.Radio == 0)
		})
	})
}

// preceded reports whether a node had taken a write before a report that is about its type of message (TS 23.041 9.3.27).
func preceded(w *trace.Sent, report *wea.PWS) bool {
	return w.Time.Before(report.Time) && !w.Refused() && w.Has(wea.FieldEmergency) == report.Has(wea.FieldEmergency)
}

// Unlisted lists the writes that a report concerns where their cells cannot be named: it is for all of its node, or for
// location areas in which a write listed no cell.
func Unlisted(t *Target, report *wea.PWS) []*trace.Sent {
	if len(report.Cells) > 0 || report.Unrecorded&wea.FieldArea != 0 {
		return nil
	}
	areas := report.Lists().Tracking
	return set.Where(t.byNode[report.From], func(w *trace.Sent) bool {
		inAreas := len(w.Cells) == 0 && (w.Lacks(wea.FieldArea) || overlap(areas, trace.AreasOf(w.PDU)))
		return preceded(w, report) && (len(areas) == 0 || inAreas)
	})
}
