// Package pulse tells from a log's own lines when it was being written: their runs and rhythm, the silences that break
// them, and a logger's word that it dropped messages.
package pulse

import (
	"math"
	"slices"
	"time"

	"auditor/model/wea"
)

const (
	// finest is the longest gap inside a burst, until there are maxBursts. It then doubles, up to coarsest.
	finest    = time.Second
	coarsest  = 10 * time.Minute
	maxBursts = 1 << 18
)

// A burst is lines that follow each other closely.
type burst struct {
	wea.Span
	firstLine, lastLine uint32
	count               int
	widest              time.Duration // of the gaps inside it
}

// absorb joins another burst to this one, if the two are no further apart than grain.
func (b *burst) absorb(o *burst, grain time.Duration) bool {
	gap := max(o.From.Sub(b.To), b.From.Sub(o.To))
	if gap > grain || b.From.Location() != o.From.Location() {
		return false
	}
	if o.From.Before(b.From) {
		b.From, b.firstLine = o.From, o.firstLine
	}
	if !o.To.Before(b.To) {
		b.To, b.lastLine = o.To, o.lastLine
	}
	b.count, b.widest = b.count+o.count, max(b.widest, o.widest, gap)
	return true
}

// Log gathers the times of a log's lines, in any order and in bounded memory. The zero value is ready.
type Log struct {
	bursts []burst
	grain  time.Duration
	// scattered says that the lines were in too little order to keep.
	scattered bool
	lines     int
	drops     []drop
	counters  string
}

// Line notes a dated line. Times that differ in their Location are not compared until Finish.
func (l *Log) Line(line uint32, at time.Time) {
	l.lines++
	b := burst{Span: wea.Span{From: at, To: at}, firstLine: line, lastLine: line, count: 1}
	if n := len(l.bursts); l.scattered || n > 0 && l.bursts[n-1].absorb(&b, max(l.grain, finest)) {
		return
	}
	for l.bursts = append(l.bursts, b); len(l.bursts) >= maxBursts; {
		if l.grain = 2 * max(l.grain, finest); l.grain > coarsest {
			l.bursts, l.scattered = nil, true
		}
		l.bursts = merged(l.bursts, l.grain)
	}
}

// Lines notes the last of some dated lines that followed the one before them with no pause worth the name.
func (l *Log) Lines(line uint32, at time.Time, count int) {
	n := len(l.bursts)
	if count == 1 || n == 0 || l.bursts[n-1].From.Location() != at.Location() {
		l.Line(line, at)
		return
	}
	b := &l.bursts[n-1]
	widest := max(b.widest, max(at.Sub(b.To), b.From.Sub(at))/time.Duration(count))
	b.absorb(&burst{Span: wea.Span{From: at, To: at}, firstLine: line, lastLine: line, count: count}, math.MaxInt64)
	b.widest, l.lines = widest, l.lines+count
}

func merged(bursts []burst, grain time.Duration) []burst {
	kept := bursts[:0]
	for _, b := range bursts {
		if n := len(kept); n == 0 || !kept[n-1].absorb(&b, grain) {
			kept = append(kept, b)
		}
	}
	return kept
}

// Finish gives the source's signs and holes. instant turns a time given to Line into UTC, or zero. prompts are the times
// of the messages that come only when there is an alert, in order: lines that go with them are no pulse.
func (l *Log) Finish(src *wea.Source, instant func(time.Time) time.Time, prompts []time.Time) (signs []wea.Sign, holes []wea.Hole) {
	bursts := l.bursts[:0]
	for _, b := range l.bursts {
		if b.From, b.To = instant(b.From).UTC(), instant(b.To).UTC(); !b.From.IsZero() && !b.To.Before(b.From) {
			bursts = append(bursts, b)
		}
	}
	slices.SortStableFunc(bursts, func(a, b burst) int { return a.From.Compare(b.From) })
	bursts = merged(bursts, finest)
	if l.scattered {
		bursts = []burst{{Span: wea.Span{From: src.First, To: src.Last}, firstLine: 1, count: l.lines, widest: src.Last.Sub(src.First)}}
	}
	rhythm := rhythmOf(bursts, prompts, src.Resolution)
	for i, b := range bursts {
		if i > 0 {
			hole, broken := silence(src, &bursts[i-1], &b, rhythm)
			if run := &signs[len(signs)-1]; !broken {
				run.To, run.Count = b.To, run.Count+b.count
				continue
			}
			if 2*bursts[i-1].To.Sub(bursts[0].From) < rhythm {
				// A timer that had yet to beat may not have been running, and the log idle until its next line.
				hole.Lost, hole.To = false, hole.To.Add(-stall)
			}
			holes = append(holes, hole)
		}
		signs = append(signs, wea.Sign{Ref: wea.Ref{Source: src, Line: b.firstLine}, Span: b.Span, Kind: wea.Lines, Count: b.count, Rhythm: rhythm})
	}
	return signs, append(holes, l.dropped(src, instant, bursts)...)
}
