package match

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// placeTransmissions works out where and when each transmission was on air, and notes clocks that disagree on it.
func (r *matcher) placeTransmissions() {
	for d := range trace.Deliveries(r.Lifecycles) {
		for _, t := range d.Transmissions {
			trace.Place(t, cells.Placements(t, r.Cells))
			r.observeOrder(t)
		}
	}
}

func (r *matcher) observeOrder(t *trace.Transmission) {
	first := t.FirstWrite()
	if first == nil || first.Instruction == nil || first.Time.Sub(first.Instruction.Trigger.Time) > tuning.BurstGap {
		return
	}
	// A second CBC's write may fairly follow the relaying of the first's, so only a long lead counts.
	for _, m := range append([]*wea.PWS{t.Writes[0].PWS}, t.Heard[:min(1, len(t.Heard))]...) {
		if m.Time.Before(first.Instruction.Trigger.Time) && first.Time.Sub(m.Time) > time.Second {
			r.View.Observe(&first.Record, &m.Record)
		}
	}
	if len(t.Delivery.Cancels) == 0 || len(t.Stops) == 0 {
		return
	}
	cancel, stop := &t.Delivery.Cancels[0].Record, t.Stops[0]
	forCancel := stop.Kind == wea.Stop && !stop.Has(wea.FieldStopAll) && !t.Delivery.Alert.AtExpiry(stop.Time)
	if _, plain := r.View.Delay(cancel, &stop.Record); forCancel && !plain && r.View.MayFollow(cancel, &stop.Record) {
		r.View.Observe(cancel, &stop.Record)
	}
}
