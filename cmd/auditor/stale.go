package main

import (
	"time"

	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// staleLink is a link that a run added nothing to, with its latest source.
type staleLink struct {
	link   wea.Protocol
	latest *wea.Source
}

// staleLinks are those that the known sources have, and that the new ones add nothing to.
func staleLinks(known, fresh []*wea.Source) (stale []staleLink) {
	latest, byID := map[wea.Protocol]*wea.Source{}, map[string]*wea.Source{}
	for _, source := range known {
		byID[source.ID] = source
		for _, link := range source.Links {
			if old := latest[link]; !source.Last.IsZero() && (old == nil || !source.Last.Before(old.Last)) {
				latest[link] = source
			}
		}
	}
	for _, source := range fresh {
		if earlier := byID[source.Supersedes]; !source.Last.IsZero() && (earlier == nil || !source.Last.Equal(earlier.Last)) {
			for _, link := range source.Links {
				delete(latest, link)
			}
		}
	}
	for _, link := range wea.Links() {
		if latest[link] != nil {
			stale = append(stale, staleLink{link, latest[link]})
		}
	}
	return stale
}

// staleness gives the run's stale links as an audit has them, for evidence that ends at the given time.
func (in *input) staleness(end time.Time) (links []store.StaleLink, findings []rules.Finding) {
	for _, s := range in.stale {
		links = append(links, store.StaleLink{Link: s.link, Last: s.latest.Last})
		if f, on := rules.Stale(s.link, s.latest, end, in.policy); on {
			findings = append(findings, f)
		}
	}
	return links, findings
}
