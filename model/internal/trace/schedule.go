package trace

import (
	"fmt"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/wea"
)

// Schedule is how often a message is broadcast, and how many times. Zero times means until it is stopped.
type Schedule struct {
	Period time.Duration
	Count  int
}

// String gives the schedule in words.
func (s Schedule) String() string {
	if s.Count == 0 {
		return fmt.Sprintf("every %.0f s until stopped", s.Period.Seconds())
	}
	return fmt.Sprintf("every %.0f s, %s", s.Period.Seconds(), say.Count(s.Count, "time"))
}

// Tolerance is how far from an alert's expiry the schedule may end.
func (s Schedule) Tolerance() time.Duration { return max(2*s.Period, tuning.LeastTolerance) }

// EndsAt reports whether a schedule, begun at start, ends at the expiry.
func EndsAt(s Schedule, start, expires time.Time) bool {
	return s.Count > 0 && start.Add(s.Period*time.Duration(s.Count)).Sub(expires).Abs() <= s.Tolerance()
}

// Broadcasts reports whether a write's period and count are a pair that puts anything on air (TS 36.413 8.12.1).
func Broadcasts(w *wea.PDU) bool {
	if !w.Has(wea.FieldPeriod) || !w.Has(wea.FieldBroadcasts) || w.Radio == wea.GSM || w.Radio == wea.UMTS {
		return true
	}
	if w.Warning.Period == 0 {
		return w.Warning.Broadcasts == 1
	}
	return true
}

// ScheduleOf is a write's schedule, or false where the log does not record it. Of CBSP's two codings of the period
// it takes the one nearer to the period requested.
func ScheduleOf(w *wea.PDU, requested time.Duration) (Schedule, bool) {
	s := Schedule{w.Warning.Period, int(w.Warning.Broadcasts)}
	if other := w.Warning.OtherPeriod; other != 0 && (other-requested).Abs() < (s.Period-requested).Abs() {
		s.Period = other
	}
	return s, w.Has(wea.FieldPeriod) && w.Has(wea.FieldBroadcasts)
}
