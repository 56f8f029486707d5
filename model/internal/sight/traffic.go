package sight

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/wea"
)

// This file answers what is asked of the traffic as a whole, which may reach far beyond the messages in hand.

// Lull is a long time in which a sender of link tests sent nothing.
type Lull struct {
	Gateway string
	// Last is the message before it. Until is the time of the next, or if it is Final the end of the evidence.
	Last  wea.Record
	Until time.Time
	Final bool
}

// Lulls lists those of the gateways that had sent enough link tests for their silence to matter.
func (m *Map) Lulls() []Lull { return m.lulls }

func findLulls(cmac []head, end time.Time) (lulls []Lull) {
	type link struct {
		tests int
		last  *head
	}
	links := map[string]*link{}
	var order []*link
	check := func(l *link, until time.Time, final bool) {
		if l.tests >= tuning.LinkEstablished && until.Sub(l.last.Time) > tuning.LinkSilence {
			lulls = append(lulls, Lull{l.last.sender, l.last.Record, until, final})
		}
	}
	for i := range cmac {
		h := &cmac[i]
		l := links[h.sender]
		if l == nil {
			l = &link{last: h}
			links[h.sender], order = l, append(order, l)
		}
		check(l, h.Time, false)
		// The same test in two files is one test.
		if h.kind == wea.TypeLinkTest && (l.tests == 0 || h.number != l.last.number || h.Time.Sub(l.last.Time) > time.Second) {
			l.tests++
		}
		l.last = h
	}
	for _, l := range order {
		check(l, end, true)
	}
	return lulls
}

// Feed says since when a core node has been sending writes to a base station.
type Feed struct {
	Link          wea.Protocol
	Core, Station string
	Since         time.Time
}

// Feeds lists them by time. One may recur.
func (m *Map) Feeds() []Feed { return m.feeds }

type place struct {
	time time.Time
	wea.Ref
}

// Unasked is the span around a time in which no CBEM request is logged, with the request beside it. It fails if there is none at all.
func (m *Map) Unasked(t time.Time) (quiet wea.Span, beside wea.Ref, ok bool) {
	if len(m.requests) == 0 {
		return quiet, beside, false
	}
	next, _ := slices.BinarySearchFunc(m.requests, t, func(p place, t time.Time) int { return p.time.Compare(t) })
	if quiet = m.Extent(wea.ProtocolCBEM); next > 0 {
		quiet.From = m.requests[next-1].time.Add(tuning.Prompt)
	}
	if next < len(m.requests) {
		quiet.To = m.requests[next].time.Add(-tuning.Prompt)
	}
	return quiet, m.requests[max(0, next-1)].Ref, true
}

// Busy reports whether a write or a stop was on its way in a span.
func (m *Map) Busy(span wea.Span) bool {
	i, _ := slices.BinarySearchFunc(m.busy, span.From.Add(-tuning.Jitter), time.Time.Compare)
	return i < len(m.busy) && !m.busy[i].After(span.To.Add(time.Second))
}
