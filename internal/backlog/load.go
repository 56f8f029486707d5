// Package backlog works through evidence whose messages wait on disk: it weighs them, and loads a span at a time.
package backlog

import (
	"runtime"
	"slices"
	"sort"
	"time"

	"golang.org/x/sync/errgroup"

	"auditor/model/wea"
)

// Load gives the messages of settled evidence that lie in a span, in order, and nothing else of it. The zero span gives
// those that have no time.
func Load(ev *wea.Evidence, span wea.Span) (*wea.Evidence, error) {
	parts := []*wea.Evidence{Within(ev, span)}
	var jobs errgroup.Group
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for _, b := range ev.Batches {
		if b.Overlaps(span) {
			part := &wea.Evidence{}
			parts = append(parts, part)
			jobs.Go(func() error { return b.Load(span, part) })
		}
	}
	if err := jobs.Wait(); err != nil || len(parts) == 1 {
		return parts[0], err
	}
	sightings := make([][]wea.PWS, len(parts))
	all := &wea.Evidence{}
	for i, part := range parts {
		sightings[i], part.PWS = part.PWS, nil
		all.Append(part)
	}
	all.PWS = slices.Concat(sightings...)
	all.SortMessages()
	return all, nil
}

// Within is Load for the messages that are in memory. It shares their lists.
func Within(ev *wea.Evidence, span wea.Span) *wea.Evidence {
	return &wea.Evidence{
		CMAC:        within(ev.CMAC, span, func(m **wea.CMAC) time.Time { return (*m).Time }),
		Supplements: within(ev.Supplements, span, func(m **wea.Supplement) time.Time { return (*m).Time }),
		CBEM:        within(ev.CBEM, span, func(m **wea.CBEM) time.Time { return (*m).Time }),
		CAP:         within(ev.CAP, span, func(m **wea.CAP) time.Time { return (*m).Time }),
		PWS:         within(ev.PWS, span, func(m *wea.PWS) time.Time { return m.Time }),
	}
}

func within[M any](sorted []M, span wea.Span, at func(*M) time.Time) []M {
	from := sort.Search(len(sorted), func(i int) bool { return !at(&sorted[i]).Before(span.From) })
	to := max(from, sort.Search(len(sorted), func(i int) bool { return at(&sorted[i]).After(span.To) }))
	return sorted[from:to:to]
}
