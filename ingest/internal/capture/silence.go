package capture

import (
	"slices"
	"sort"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

const heartbeatsMissing = "heartbeats stop and resume with no ABORT"

// lull is a time in which the capture has no packet at all.
type lull struct {
	from int64
	to   flow.Stamp
}

// missedHeartbeats makes a hole of each silence in which a heartbeat was due, unless the node was down or sequence
// numbers account for it. Where the whole capture fell silent, it was not running, and its other links have the hole too.
func (c *reader) missedHeartbeats(links []wea.Protocol, downs []wea.Sign) {
	down := map[pair][]wea.Span{}
	for _, d := range downs {
		key := pair{d.Link, nodes(d.Sender, d.Receiver)}
		down[key] = append(down[key], d.Span)
	}
	stopped := map[int]bool{}
	for i := range c.sessions {
		s := &c.sessions[i]
		for _, p := range s.pulses {
			for _, silence := range p.Missed() {
				quiet := interval{silence.From, silence.To.Time}
				switch at, general := c.lullIn(quiet, p.Rhythm()); {
				case slices.ContainsFunc(down[s.pair()], quiet.span().Overlaps):
				case general:
					stopped[at] = true
				case !s.numbered.holds(quiet):
					c.hole(hole{link: s.link, ends: s.ends, from: quiet.from, at: silence.To, lost: true, cause: heartbeatsMissing})
				}
			}
		}
	}
	for at, l := range c.lulls {
		if stopped[at] {
			c.notRunning(l, links)
		}
	}
}

// lullIn finds a lull of the whole capture that explains a silence: what is left of it on either side is no longer
// than the rhythm allows.
func (c *reader) lullIn(quiet interval, r flow.Rhythm) (at int, found bool) {
	at = sort.Search(len(c.lulls), func(i int) bool { return c.lulls[i].from >= quiet.from })
	for ; at < len(c.lulls) && c.lulls[at].from-quiet.from <= r.Interval; at++ {
		if l := c.lulls[at]; l.to.Time <= quiet.to && quiet.to-l.to.Time <= r.Interval && l.to.Time-l.from > r.Interval {
			return at, true
		}
	}
	return 0, false
}

// notRunning gives the lull as a hole to each link but those whose flows all run through it with their numbers known.
func (c *reader) notRunning(l lull, links []wea.Protocol) {
	quiet := interval{l.from, l.to.Time}
	var proven, doubted linkSet
	for i := range c.sessions {
		s := &c.sessions[i]
		a, b := s.pulses[0], s.pulses[1]
		switch {
		case s.numbered.holds(quiet):
			proven[s.link] = true
		case !s.stream && max(a.Latest, b.Latest) >= quiet.to && min(a.Earliest.Time, b.Earliest.Time) <= quiet.from:
			doubted[s.link] = true
		}
	}
	for _, link := range links {
		if doubted[link] || !proven[link] {
			c.hole(hole{link: link, from: l.from, at: l.to, lost: true, cause: heartbeatsMissing})
		}
	}
}
