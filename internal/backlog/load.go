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
	batches := slices.DeleteFunc(slices.Clone(ev.Batches), func(b wea.Batch) bool { return !b.Overlaps(span) })
	return gather(Within(ev, span), batches, runtime.GOMAXPROCS(0), func(wea.Batch) wea.Span { return span })
}

// Whole gives all the messages of some batches, in order. It takes one core.
func Whole(batches []wea.Batch) (*wea.Evidence, error) {
	return gather(&wea.Evidence{}, batches, 1, func(b wea.Batch) wea.Span { return b.Span })
}

func gather(held *wea.Evidence, batches []wea.Batch, cores int, wanted func(wea.Batch) wea.Span) (*wea.Evidence, error) {
	if len(batches) == 0 {
		return held, nil
	}
	// The sightings are most of it, so each batch is given its place in one list.
	size := len(held.PWS)
	for _, b := range batches {
		size += b.Sightings
	}
	sightings, parts := append(make([]wea.PWS, 0, size), held.PWS...), make([]wea.Evidence, len(batches))
	var jobs errgroup.Group
	jobs.SetLimit(cores)
	at := len(sightings)
	for i, b := range batches {
		parts[i].PWS, at = sightings[at:at:at+b.Sightings], at+b.Sightings
		jobs.Go(func() error { return b.Load(wanted(b), &parts[i]) })
	}
	if err := jobs.Wait(); err != nil {
		return nil, err
	}
	for i := range parts {
		sightings, parts[i].PWS = append(sightings, parts[i].PWS...), nil
		held.Append(&parts[i])
	}
	clear(sightings[len(sightings):size])
	held.PWS = sightings
	held.SortMessages()
	return held, nil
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

// Copy appends messages as a batch's Load does: the sightings by value, in what room there is.
func Copy(into, messages *wea.Evidence) {
	rest := *messages
	into.PWS, rest.PWS = append(into.PWS, rest.PWS...), nil
	sightings := into.PWS
	into.Append(&rest)
	into.PWS = sightings
}

// Skimmed is evidence whose batches may leave out the messages' XML and octets.
func Skimmed(ev *wea.Evidence) *wea.Evidence {
	skimmed := *ev
	skimmed.Batches = slices.Clone(ev.Batches)
	for i, b := range skimmed.Batches {
		if b.Skim != nil {
			skimmed.Batches[i].Load = b.Skim
		}
	}
	return &skimmed
}
