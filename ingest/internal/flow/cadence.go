package flow

import "time"

const (
	// echo is the time within which a second heartbeat or try is only a mirror's copy of the first.
	echo = int64(time.Second / 2)
	// SteadyBeats is how many intervals must agree for heartbeats to have a rhythm.
	SteadyBeats = 3
)

// Rhythm is the usual time between heartbeats.
type Rhythm struct {
	Interval int64 // zero if there were not two
	Agreeing int   // of the latest intervals
	// UnderLoad says that they also come on time while data flows. Most stacks leave them out then.
	UnderLoad bool
}

// Steady reports whether the rhythm can be relied on.
func (r Rhythm) Steady() bool { return r.Agreeing >= SteadyBeats }

// Fits reports whether an interval is the rhythm's, within the jitter that stacks add.
func (r Rhythm) Fits(interval int64) bool {
	return max(interval-r.Interval, r.Interval-interval) <= r.Interval/5
}

// Allows is the longest silence in which no heartbeat is missing. After data, a stack may skip one.
func (r Rhythm) Allows(afterData bool) int64 {
	if afterData && !r.UnderLoad {
		return max(r.Interval/4*9, ShortSilence)
	}
	return max(r.Interval/2*3, ShortSilence)
}

// cadence learns a rhythm from the latest heartbeats.
type cadence struct {
	Rhythm
	last      int64
	intervals [8]int64
	n         uint8
	loaded    bool // data has flowed since the last
}

func (c *cadence) beat(now int64) {
	interval, first, loaded := now-c.last, c.last == 0, c.loaded
	if max(interval, -interval) < echo {
		return
	}
	if c.last, c.loaded = now, false; first || interval < 0 {
		return
	}
	c.intervals[int(c.n)%len(c.intervals)] = interval
	c.n++
	latest, sum := Rhythm{Interval: interval}, int64(0)
	for _, other := range c.intervals {
		if latest.Fits(other) {
			latest.Agreeing, sum = latest.Agreeing+1, sum+other
		}
	}
	switch {
	case c.Fits(interval):
		c.Rhythm = Rhythm{sum / int64(latest.Agreeing), max(c.Agreeing, latest.Agreeing), c.UnderLoad || loaded}
	case latest.Agreeing > min(c.Agreeing, len(c.intervals)/2):
		c.Rhythm = Rhythm{sum / int64(latest.Agreeing), latest.Agreeing, loaded}
	}
}
