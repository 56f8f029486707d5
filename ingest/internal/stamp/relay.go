package stamp

import (
	"bytes"
	"time"
)

// isSure reports whether a stamp could be nothing else.
func (s *Stamp) isSure() bool {
	return s.form != formEpoch && s.form != formClock && s.step <= time.Second
}

// Leading reads a date and time that leads a line, and returns where it ends, or zero.
func Leading(line []byte, s *Stamp) int {
	from := lead(line)
	if n := parse(line[from:], s); n > 0 && s.isSure() {
		return from + n
	}
	return 0
}

// Within finds a date and time near the start of some words. to is zero if there is none.
func Within(words []byte, s *Stamp) (from, to int) {
	return search(words, s, func(b []byte) int {
		if n := parse(b, s); n > 0 && s.isSure() {
			return n
		}
		return 0
	})
}

// Own reads the stamp that an application put at the start of its text, before or after the level. It returns where that
// ends, or zero.
func Own(text []byte, s *Stamp) int {
	const longestLevel = len("[WARNING] ")
	for _, from := range []int{0, bytes.IndexByte(text[:min(len(text), longestLevel)], ' ') + 1} {
		if level := bytes.Trim(text[:from], "[] "); from > 0 && !bytes.Equal(level, bytes.ToUpper(level)) {
			break
		}
		from += lead(text[from:])
		if n := parse(text[from:], s); n > 0 && s.step <= time.Second && s.form != formEpoch {
			return from + n
		}
	}
	return 0
}

// A Relay chooses between an application's stamp and that of the shipper which passed its line on, some time later.
type Relay struct {
	// zone is how far the shipper's stamps were ahead of the application's for their zones alone, once known.
	zone  time.Duration
	known bool
}

// Choose leaves in shipper the better time. An application's stamp that lacks a zone or a date takes them from it.
func (r *Relay) Choose(shipper, own *Stamp) {
	// Zones differ by half hours, and a shipper that is further behind than this cannot show which is meant.
	const zoneStep, mostAhead, mostBehind = 30 * time.Minute, 2 * time.Minute, 10 * time.Minute
	apart := shipper.clock - own.clock
	if shipper.isFull() && own.isFull() {
		apart += midnight(shipper.in(0)).Sub(midnight(own.in(0))) - time.Duration(shipper.offset-own.offset)*time.Second
	}
	lag := ((apart+mostAhead)%zoneStep+zoneStep)%zoneStep - mostAhead
	switch change := (apart - lag - r.zone).Abs(); {
	case !shipper.isFull() || !own.isFull():
	case own.zoned:
		lag = apart
	case r.known && (lag > mostBehind || change != 0 && change != time.Hour):
		shipper.clock, shipper.step = shipper.clock-(apart-r.zone), own.step
		return
	case lag <= mostBehind:
		r.zone, r.known = apart-lag, true
	}
	switch {
	case own.step > shipper.step && lag >= 0 && lag < own.step:
		// It is the same instant, more finely.
	case own.zoned && own.isFull(), lag > mostBehind && own.HasDate():
		*shipper = *own
	case lag <= mostBehind:
		shipper.clock, shipper.step = shipper.clock-lag, own.step
	}
}

func (s *Stamp) isFull() bool { return s.orders == 0 && s.parts[0] != 0 }

// Since is how long after another stamp of the same day and zone this one is. It is a day for any other.
func (s *Stamp) Since(o *Stamp) time.Duration {
	if s.date != o.date || s.offset != o.offset || s.zoned != o.zoned || s.place != o.place {
		return day
	}
	return s.clock - o.clock
}

// Refine adds nanoseconds that a record keeps in a field apart from its whole seconds.
func (s *Stamp) Refine(nanoseconds int64) {
	if s.step != time.Second || nanoseconds < 0 || nanoseconds >= int64(time.Second) {
		return
	}
	s.clock += time.Duration(nanoseconds)
	for s.step = time.Millisecond; nanoseconds%int64(s.step) != 0; {
		s.step /= 1000
	}
}
