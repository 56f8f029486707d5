package county

import (
	"slices"
	"strings"

	"auditor/model/wea"
)

// Locate gives a county, by its position, to each site that has none.
func Locate(sites []wea.Site) {
	var last *wea.Site
	for i := range sites {
		switch site := &sites[i]; {
		case site.County != "":
		case last != nil && last.At == site.At: // the cells of a mast come together
			site.County, site.NearCounties = last.County, last.NearCounties
		default:
			code, others := At(site.At)
			site.County, site.NearCounties, last = code, strings.Join(others, " "), site
		}
	}
}

// Candidates are the counties that a site may lie in, the likeliest first.
func Candidates(site *wea.Site) []string {
	return strings.Fields(site.County + " " + site.NearCounties)
}

// Alerted lists the states that the evidence shows the carrier was alerted for.
func Alerted(ev *wea.Evidence) []string {
	states := slices.Clone(ev.States)
	add := func(areas []wea.Area) {
		for _, state := range States(wea.Counties(areas)) {
			if !slices.Contains(states, state) {
				states = append(states, state)
			}
		}
	}
	for _, m := range ev.CMAC {
		if m.Info != nil && m.Type != wea.TypeRMT {
			add(m.Info.Areas)
		}
	}
	for _, m := range ev.CBEM {
		if m.Info != nil {
			add(m.Info.Areas)
		}
	}
	slices.Sort(states)
	return states
}
