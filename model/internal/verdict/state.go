package verdict

import (
	"slices"
	"time"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// State is where a broadcast stands at the end of the evidence.
type State string

// The states.
const (
	OnAir        State = "on-air"
	Expired      State = "expired"
	Cancelled    State = "cancelled"
	Superseded   State = "superseded"
	Stopped      State = "stopped" // by a stop that nothing had asked for
	NotBroadcast State = "not-broadcast"
	NotObserved  State = "not-observed"
)

func (b *Book) state(d *trace.Delivery, s *Steps) State {
	if !trace.Aired(d) {
		if s.Write.Worst().silent {
			return NotBroadcast
		}
		return NotObserved
	}
	alert, stop, end := d.Alert, s.Stop.Worst().Verdict, b.view.End()
	inDoubt := stop == Unseen || stop == Unconfirmed
	if d.FirstWrite() == nil && d.Withdrawal().IsZero() && alert.Expires.After(end) {
		return OnAir
	}
	running := onAirAt(d, trace.Between(end, end))
	switch last := lastEffectiveStop(d); {
	case running && !inDoubt:
		return OnAir
	case last == nil && (inDoubt || d.FirstWrite() == nil):
		return NotObserved
	case last == nil:
		return Expired
	default:
		return b.stateAfter(d, last)
	}
}

// lastEffectiveStop is the last stop that took a write off the air before its schedule did, or nil.
func lastEffectiveStop(d *trace.Delivery) (last *trace.Sent) {
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if p.Aired() && p.Stop != nil && p.OffAir().Equal(p.Stop.Time) && (last == nil || p.Stop.Time.After(last.Time)) {
				last = p.Stop
			}
		}
	}
	return last
}

// stateAfter says what a stop was for.
func (b *Book) stateAfter(d *trace.Delivery, stop *trace.Sent) State {
	alert, asked := d.Alert, b.askedFor(d, stop)
	inPlace := len(d.Cancels) > 0 && d.Cancels[0].Type == wea.TypeCBSUpdate
	switch {
	case asked && alert.AtExpiry(d.Withdrawal().Add(b.skewSince(d))), !asked && b.atItsEnd(d, stop):
		return Expired
	case !asked && b.StopCause(d).Verdict == Missing:
		return Stopped
	case inPlace, alert.Ending != nil && alert.Ending.Type == wea.TypeUpdate:
		return Superseded
	}
	return Cancelled
}

// skewSince is how far a cancel's clock may be behind that of the alert's expiry.
func (b *Book) skewSince(d *trace.Delivery) time.Duration {
	if d.Alert.Ending != nil || len(d.Cancels) == 0 {
		return 0
	}
	return b.view.Skewed(d.Alert.First, &d.Cancels[0].Record)
}

// atItsEnd reports whether a stop came at the alert's expiry, or so near the end of its schedule as to be that end.
func (b *Book) atItsEnd(d *trace.Delivery, stop *trace.Sent) bool {
	if d.Alert.AtExpiry(stop.Time.Add(b.view.Skewed(d.Alert.First, &stop.Record))) {
		return true
	}
	return slices.ContainsFunc(d.Accepted(), func(x *trace.Exchange) bool {
		end := x.ScheduleEnd()
		return !end.IsZero() && end.Sub(stop.Time) <= x.Schedule.Tolerance()+b.view.Doubt(&x.Record, &stop.Record)
	})
}
