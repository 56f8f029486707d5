// Package cells says which cells a message is for, with the inventory where there is one.
package cells

import (
	"slices"

	"auditor/internal/county"
	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/geo"
	"auditor/model/internal/rank"
	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Index is the inventory, indexed. It holds only the networks that the evidence shows, since a public inventory lists
// every carrier's cells. A nil one is empty.
type Index struct {
	all      []*wea.Site
	byPlace  map[place]int32
	byArea   map[place][]int32
	byCounty map[string][]int32
	// nearLine are the sites that may lie in another county than their own.
	nearLine []*wea.Site
	// byStation holds the tracking areas of each base station. It is filled when first needed.
	byStation map[place][]uint32
	grid      geo.Grid
}

// Networks adds to a list those that some messages name.
func Networks(networks []wea.PLMN, messages []wea.PWS) []wea.PLMN {
	for i := range messages {
		if m := &messages[i]; m.Protocol != wea.ProtocolAir {
			for _, c := range m.Cells[:min(1, len(m.Cells))] {
				networks = set.Add(networks, c.PLMN)
			}
			for _, a := range trace.AreasOf(m.PDU) {
				networks = set.Add(networks, a.PLMN)
			}
		}
	}
	return networks
}

// NewIndex gives nil where the inventory is nil, or has no cell of the networks.
func NewIndex(inventory *wea.Inventory, networks []wea.PLMN) *Index {
	if inventory == nil {
		return nil
	}
	// Digits are turned only where they must be: 311-480 and 311-804 may both be real.
	listed := map[wea.PLMN]bool{}
	for i := range inventory.Sites {
		listed[inventory.Sites[i].Cell.PLMN] = true
	}
	ours := func(p wea.PLMN) bool {
		return len(networks) == 0 || p == wea.PLMN{} || slices.ContainsFunc(networks, func(n wea.PLMN) bool { return n == p || !listed[n] && n.Same(p) })
	}
	s := &Index{byPlace: make(map[place]int32, len(inventory.Sites)), byArea: map[place][]int32{}, byCounty: map[string][]int32{}}
	for i := range inventory.Sites {
		if site := &inventory.Sites[i]; ours(site.Cell.PLMN) {
			s.add(site)
		}
	}
	if len(s.all) == 0 {
		return nil
	}
	return s
}

func (s *Index) add(site *wea.Site) {
	at, i := cellPlace(site.Cell), int32(len(s.all))
	if _, twice := s.byPlace[at]; twice {
		return
	}
	s.all, s.byPlace[at] = append(s.all, site), i
	if site.Cell.LAC != 0 {
		s.byPlace[at.anyLAC()] = i
	}
	area := areaPlace(site.Cell.Radio, site.Area)
	s.byArea[area] = append(s.byArea[area], i)
	if site.County != "" {
		s.byCounty[site.County] = append(s.byCounty[site.County], i)
	}
	if site.NearCounties != "" {
		s.nearLine = append(s.nearLine, site)
	}
	s.grid.Add(site.At, i)
}

// Find is the site of a cell, or nil.
func (s *Index) Find(c wea.Cell) *wea.Site {
	if s == nil {
		return nil
	}
	if i, ok := s.byPlace[cellPlace(c)]; ok {
		return s.all[i]
	}
	return nil
}

// Within visits the sites in an area, some perhaps twice. It reports false if the inventory cannot tell which they are.
func (s *Index) Within(shapes []wea.Shape, counties []string, visit func(int32)) bool {
	switch {
	case len(shapes) > 0:
		for _, shape := range shapes {
			s.grid.Near(shape, func(i int32) {
				if geo.Contains(shape, s.all[i].At) {
					visit(i)
				}
			})
		}
	case slices.Contains(counties, wea.Nationwide):
		for i := range s.all {
			visit(int32(i))
		}
	case len(counties) == 0 || len(s.byCounty) == 0:
		return false
	default:
		sure := false
		for _, code := range counties {
			for _, i := range s.inCounty(code) {
				visit(i)
				sure = sure || SurelyIn(s.all[i], counties)
			}
		}
		return sure || !slices.ContainsFunc(s.nearLine, func(site *wea.Site) bool {
			return slices.ContainsFunc(county.Candidates(site), func(code string) bool { return county.Covers(counties, code) })
		})
	}
	return true
}

// SurelyIn reports whether a site that Within gave for some counties is in them, however coarse their outlines are.
func SurelyIn(site *wea.Site, counties []string) bool {
	return site.NearCounties == "" || county.SurelyCovers(counties, county.Candidates(site))
}

func (s *Index) inCounty(code string) []int32 {
	found := s.byCounty[code]
	if compare.InState(code, code) {
		for each, list := range s.byCounty {
			if compare.InState(each, code) {
				found = slices.Concat(found, list)
			}
		}
	}
	return found
}

// ShareOutside is the share of some of the writes' cells that could reach no part of an area.
func (s *Index) ShareOutside(writes []*wea.PWS, shapes []wea.Shape, counties []string) float64 {
	known, outside := 0, 0
	for _, w := range writes[:min(tuning.CellsSampled, len(writes))] {
		for _, c := range w.Cells[:min(tuning.CellsSampled, len(w.Cells))] {
			site := s.Find(c)
			switch {
			case site == nil:
			case len(shapes) > 0:
				known, outside = known+1, outside+rank.Count(geo.Outside(shapes, site.At) > site.Range)
			case site.County != "" && site.NearCounties == "" && len(counties) > 0:
				known, outside = known+1, outside+rank.Count(!slices.Contains(counties, site.County))
			}
		}
	}
	return float64(outside) / float64(max(known, 1))
}

// Sites lists the sites. Other methods name one by its place in this list.
func (s *Index) Sites() []*wea.Site { return s.all }

// Number is a cell's place in Sites.
func (s *Index) Number(c wea.Cell) (int32, bool) {
	i, ok := s.byPlace[cellPlace(c)]
	return i, ok
}

// InArea lists the sites of a tracking or location area.
func (s *Index) InArea(a wea.TrackingArea) []int32 { return s.byArea[areaPlace(a.Radio, a.Code)] }

// Routes reports whether the core network passes a message to a site's base station. It says yes where the inventory
// cannot tell, as when it knows none of the message's tracking areas.
func (s *Index) Routes(m *wea.PDU, site *wea.Site) bool {
	if routed, _ := reference.Routes(m, site.Cell, []uint32{site.Area}); routed || len(m.Lists().Stations()) > 0 {
		return routed
	}
	if site.Area == 0 || !slices.ContainsFunc(m.Lists().Routing, func(a wea.TrackingArea) bool { return a.Radio == site.Cell.Radio && len(s.InArea(a)) > 0 }) {
		return true
	}
	if s.byStation == nil {
		s.byStation = map[place][]uint32{}
		for _, other := range s.all {
			s.byStation[stationPlace(other.Cell)] = set.Add(s.byStation[stationPlace(other.Cell)], other.Area)
		}
	}
	routed, _ := reference.Routes(m, site.Cell, s.byStation[stationPlace(site.Cell)])
	return routed
}
