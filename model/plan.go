package model

import (
	"slices"
	"time"

	"auditor/internal/backlog"
	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// allTime has the open ends of the first slice and the last.
var allTime = wea.Span{From: time.Date(1, 1, 2, 0, 0, 0, 0, time.UTC), To: time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)}

// plan decides where slices end, and which messages on either side each needs.
type plan struct {
	scale backlog.Scale
	// alerts and requests are the times of those messages.
	alerts, requests []time.Time
	// until is for each alert the latest expiry of it and of all before it.
	until []time.Time
}

func (p *plan) add(timed *wea.Evidence) {
	p.scale.Add(timed)
	for _, m := range timed.CMAC {
		if !m.IsAlert() || m.Info == nil {
			continue
		}
		end, ok := wea.ParseDateTime(m.Info.Expires)
		if !ok || m.Type == wea.TypeRMT {
			end = trace.Later(end, m.Time.Add(Day))
		}
		if end = trace.Earlier(end, m.Time.Add(tuning.LongestLife)); len(p.until) > 0 {
			end = trace.Later(end, p.until[len(p.until)-1])
		}
		p.alerts, p.until = append(p.alerts, m.Time), append(p.until, end)
	}
	for _, m := range timed.CBEM {
		if m.Type == wea.TypeCBSRequest {
			p.requests = append(p.requests, m.Time)
		}
	}
}

// lookBack is where the messages begin that bear on what follows a time. Alive are the lives of what came before it.
func (p *plan) lookBack(from time.Time, alive []wea.Span) time.Time {
	if from.Equal(allTime.From) {
		return from
	}
	start := from.Add(-Day)
	for _, life := range alive {
		start = trace.Earlier(start, life.From)
	}
	return trace.Earlier(start, p.withNeighbours(from).From).Add(-lookAround)
}

// lookAhead is where the messages are likely to end that bear on what came up to a time.
func (p *plan) lookAhead(to time.Time) time.Time {
	end := to
	if i, _ := slices.BinarySearchFunc(p.alerts, to.Add(1), time.Time.Compare); i > 0 {
		end = trace.Later(end, p.until[i-1])
	}
	return trace.Later(end.Add(Day), p.withNeighbours(to).To).Add(lookAround)
}

// withNeighbours reaches from a time to enough alerts on each side to measure a clock by, where they are few.
func (p *plan) withNeighbours(t time.Time) wea.Span {
	span := wea.Span{From: t, To: t}
	for _, times := range [][]time.Time{p.alerts, p.requests} {
		if i, _ := slices.BinarySearchFunc(times, t, time.Time.Compare); len(times) > 0 {
			span = span.Including(times[max(0, i-tuning.Neighbours)]).Including(times[min(len(times)-1, i+tuning.Neighbours)])
		}
	}
	return wea.Span{From: trace.Later(span.From, t.Add(-tuning.LongestLife)), To: trace.Earlier(span.To, t.Add(tuning.LongestLife))}
}

// cut gives the own time of the slice that begins at from, and is loaded from start. It fits the room with the messages
// around it, unless they would then be most of the work.
func (p *plan) cut(start, from time.Time, room int64) wea.Span {
	all := p.scale.Extent()
	own := p.scale.Longest(trace.Later(from, all.From), func(own wea.Span) bool {
		loaded := p.scale.Bytes(wea.Span{From: start, To: p.lookAhead(own.To)})
		return loaded <= room || 4*p.scale.Bytes(own) <= loaded
	})
	if own.From = from; all.To.IsZero() || !p.lookAhead(own.To).Before(all.To) {
		own.To = allTime.To
	}
	return own
}
