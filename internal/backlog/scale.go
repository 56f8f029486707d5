package backlog

import (
	"slices"
	"sort"
	"time"

	"auditor/model/wea"
)

// Room is the memory, by these weights, that one replay is given unless its caller chooses.
const Room = 300 << 20

// What one message costs a replay, with all that is worked out from it, as measured on the benchmark's workloads.
const (
	// sighting is a message past the CBC, whose content it shares with others.
	sighting = 300
	// document is any other, of a usual length.
	document = 4 << 10
)

// Weight is about how many bytes it takes to replay some messages, of which so many are past the CBC.
func Weight(messages, sightings int) int64 {
	return int64(messages-sightings)*document + int64(sightings)*sighting
}

// runBytes is the weight of the runs in which messages in memory are weighed, and so the least that can be cut to.
const runBytes = 1 << 20

// Scale says how much memory the messages of any span take. It spreads each run of them evenly over its time.
type Scale struct {
	runs   []run
	extent wea.Span
}

type run struct {
	from, to int64 // Unix seconds, both within it
	bytes    int64
}

// Weigh gives the scale of settled evidence, in memory and on disk.
func Weigh(ev *wea.Evidence) *Scale {
	s := &Scale{}
	s.Add(ev)
	return s
}

// Add takes in more settled evidence.
func (s *Scale) Add(ev *wea.Evidence) {
	for _, b := range ev.Batches {
		s.add(b.Span, Weight(b.Messages, b.Sightings))
	}
	addRuns(s, ev.CMAC, document, func(m **wea.CMAC) time.Time { return (*m).Time })
	addRuns(s, ev.Supplements, document, func(m **wea.Supplement) time.Time { return (*m).Time })
	addRuns(s, ev.CBEM, document, func(m **wea.CBEM) time.Time { return (*m).Time })
	addRuns(s, ev.CAP, document, func(m **wea.CAP) time.Time { return (*m).Time })
	addRuns(s, ev.PWS, sighting, func(m *wea.PWS) time.Time { return m.Time })
}

func addRuns[M any](s *Scale, sorted []M, each int64, at func(*M) time.Time) {
	untimed := len(within(sorted, wea.Span{}, at))
	for run := range slices.Chunk(sorted[untimed:], int(runBytes/each)) {
		s.add(wea.Span{From: at(&run[0]), To: at(&run[len(run)-1])}, each*int64(len(run)))
	}
}

func (s *Scale) add(span wea.Span, bytes int64) {
	if !span.From.IsZero() {
		s.runs, s.extent = append(s.runs, run{span.From.Unix(), span.To.Unix(), bytes}), s.extent.Including(span.From).Including(span.To)
	}
}

// Extent runs from the first message that has a time to the last.
func (s *Scale) Extent() wea.Span { return s.extent }

// Bytes is the weight of a span.
func (s *Scale) Bytes(span wea.Span) int64 {
	from, to, sum := span.From.Unix(), span.To.Unix(), 0.0
	for _, r := range s.runs {
		if shared := min(to, r.to) - max(from, r.from) + 1; shared > 0 {
			sum += float64(r.bytes) * float64(shared) / float64(r.to-r.from+1)
		}
	}
	return int64(sum)
}

// Longest is the longest span of whole seconds that begins at a time and still fits. It is at least a second long, and
// ends with the messages at the latest.
func (s *Scale) Longest(from time.Time, fits func(wea.Span) bool) wea.Span {
	through := func(more int) wea.Span {
		return wea.Span{From: from, To: time.Unix(from.Unix()+int64(more)+1, -1).UTC()}
	}
	return through(sort.Search(int(s.extent.To.Unix()-from.Unix()), func(more int) bool { return !fits(through(more + 1)) }))
}

// Cut divides the time of the messages into spans of about a weight each.
func (s *Scale) Cut(bytes int64) (spans []wea.Span) {
	for from := s.extent.From; !from.IsZero() && !from.After(s.extent.To); from = spans[len(spans)-1].To.Add(1) {
		spans = append(spans, s.Longest(from, func(span wea.Span) bool { return s.Bytes(span) <= max(bytes, runBytes) }))
	}
	return spans
}
