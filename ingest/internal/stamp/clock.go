package stamp

import (
	"time"

	"auditor/model/wea"
)

const (
	day = 24 * time.Hour
	// jitter is how far out of order a log's threads may write.
	jitter = 10 * time.Second
	// maxRuns bounds the stretches of a day, for a log in no order at all.
	maxRuns = 16
)

// A Clock turns one source's stamps into instants. The year, the order of day and month and the repeated hour can be
// known only when all of the source has been seen, so it first hands out drafts, and after Settle turns them into times.
// A draft is a time.Time whose Location stands for the stretch of the log that it came from.
type Clock struct {
	exact     wea.Span // of the stamps that needed no draft
	stretches []*stretch
	byKey     map[stretchKey]*stretch
	byPlace   map[*time.Location]*stretch
	current   *stretch
	previous  time.Time
	// forward is how many more steps went forward than back. Some exports put the newest record first.
	forward   int
	step      time.Duration
	count     int
	fractions bool

	settled
}

type stretchKey struct {
	date
	dateless bool
	turns    int // of the year, or if dateless of the day, since the source began
	run      int // steps against the flow so far that day
	offset   int
	zoned    bool
	place    *time.Location
}

// A stretch is a run of stamps on one day that go one way.
type stretch struct {
	stretchKey
	midnight    time.Time // as a draft
	first, last time.Duration
	// turnedFrom and turnedTo are the step that began the stretch, unless it is the day's first.
	turnedFrom, turnedTo time.Duration
}

// Draft records a stamp. Drafts can be moved by a little and compared with Apart, and are never zero.
func (c *Clock) Draft(s *Stamp) time.Time {
	if c.count++; c.step == 0 || s.step < c.step {
		c.step = s.step
	}
	c.fractions = c.fractions || s.clock%time.Second != 0
	if s.zoned && s.orders == 0 && s.parts[0] != 0 {
		t := midnight(s.in(0)).Add(s.clock - time.Duration(s.offset)*time.Second)
		c.exact = c.exact.Including(t)
		return t
	}
	st := c.stretchOf(s)
	st.first, st.last = min(st.first, s.clock), max(st.last, s.clock)
	c.current, c.previous = st, st.midnight.Add(s.clock)
	return c.previous
}

// Include adds to the source's span an instant that a record gives in full.
func (c *Clock) Include(t time.Time) { c.exact = c.exact.Including(t) }

func midnight(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

func (c *Clock) stretchOf(s *Stamp) *stretch {
	key := stretchKey{date: s.date, dateless: s.form == formClock, offset: s.offset, zoned: s.zoned, place: s.place}
	var was time.Duration
	if last := c.current; last != nil {
		was = c.previous.Sub(last.midnight)
		key.turns = last.turns + turn(&last.stretchKey, &key, s.clock-was)
		if key.date == last.date && key.turns == last.turns {
			key.run = last.run
			if c.against(s.clock-was) && key.run < maxRuns {
				key.run++
			}
		}
		if key == last.stretchKey {
			return last
		}
	}
	if st := c.byKey[key]; st != nil {
		return st
	}
	if c.byKey == nil {
		c.byKey, c.byPlace = map[stretchKey]*stretch{}, map[*time.Location]*stretch{}
	}
	year, month, dayOf := key.in(key.orders & -key.orders)
	if year == 0 {
		year = leapYear
	}
	place := time.FixedZone("draft", 0)
	st := &stretch{key, midnight(year, month, dayOf).In(place), s.clock, s.clock, was, s.clock}
	c.byKey[key], c.byPlace[place], c.stretches = st, st, append(c.stretches, st)
	return st
}

// turn tells whether the year, or for times with no date the day, has turned between two stamps.
func turn(from, to *stretchKey, step time.Duration) int {
	months := to.parts[1] - from.parts[1]
	switch {
	case from.dateless && to.dateless && step < -day/2:
		return 1
	case from.dateless || to.dateless || from.parts[0] != 0 || to.parts[0] != 0:
		return 0
	case months < -6:
		return 1
	case months == 11:
		return -1
	}
	return 0
}

// against reports whether a step goes against the log's flow.
func (c *Clock) against(step time.Duration) bool {
	against := c.forward > 0 && step < -jitter || c.forward < 0 && step > jitter
	if step > 0 {
		c.forward++
	} else if step < 0 {
		c.forward--
	}
	return against
}

// Apart is the time between two drafts that are less than half a day apart.
func Apart(a, b time.Time) time.Duration {
	d := a.Sub(b).Abs()
	if a.Location() == b.Location() {
		return d
	}
	// The dates of two stretches may not have been read in the right order yet.
	return min(d%day, day-d%day)
}

// Resolution is the step of the stamps, or zero if there were none.
func (c *Clock) Resolution() time.Duration {
	const telling = 20
	if c.count >= telling && !c.fractions {
		return max(c.step, time.Second)
	}
	return c.step
}

// Stamped reports whether the clock has seen a stamp.
func (c *Clock) Stamped() bool { return c.count > 0 }

// NeedsZone reports whether some stamp names no zone.
func (c *Clock) NeedsZone() bool {
	return c.any(func(s *stretch) bool { return !s.zoned && s.place == nil })
}

// NeedsYear reports whether some stamp has a date but no year.
func (c *Clock) NeedsYear() bool { return c.any((*stretch).yearless) }

// NeedsOrder reports whether some date is three numbers in no stated order.
func (c *Clock) NeedsOrder() bool { return c.any(func(s *stretch) bool { return s.orders != 0 }) }

func (s *stretch) yearless() bool { return !s.dateless && s.orders == 0 && s.parts[0] == 0 }

func (c *Clock) any(is func(*stretch) bool) bool {
	for _, s := range c.stretches {
		if is(s) {
			return true
		}
	}
	return false
}

// Count is the number of stamps seen.
func (c *Clock) Count() int { return c.count }
