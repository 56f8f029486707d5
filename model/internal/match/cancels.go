package match

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// matchCancels ties each cancel to its request's delivery or, where that request was not seen, to a delivery that
// was withdrawn just then.
func (r *matcher) matchCancels() {
	unseen := map[wea.MessageID][]*trace.Delivery{}
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			if d.Order != nil && len(d.Requests) == 0 {
				unseen[d.Order.ID] = append(unseen[d.Order.ID], d)
			}
		}
	}
	for _, x := range r.Log.Exchanges {
		var d *trace.Delivery
		if x.Target != nil {
			d = x.Target.Delivery
		} else if x.Type == wea.TypeCBSCancel {
			d = r.withdrawnAt(unseen[x.ID], x.Time)
		}
		if d == nil {
			continue
		}
		if d.Cancels = append(d.Cancels, x); x.Type == wea.TypeCBSCancel {
			x.Delivery = d
		}
		ending, early := d.Alert.Ending, x.Target != nil && !d.Alert.AtExpiry(x.Time)
		if ending != nil && early && r.View.MayFollow(&ending.Record, &x.Record) {
			r.View.Observe(&ending.Record, &x.Record)
		}
	}
}

// withdrawnAt is the delivery whose withdrawal or expiry came last before t, and within a minute of it.
func (r *matcher) withdrawnAt(deliveries []*trace.Delivery, t time.Time) *trace.Delivery {
	var best *trace.Delivery
	least := tuning.Patience + r.View.Worst(t)
	for _, d := range deliveries {
		end := d.Alert.Expires
		if d.Alert.Ending != nil {
			end = trace.Earlier(end, d.Alert.Ending.Time)
		}
		if end.IsZero() || end.After(t.Add(r.View.Worst(t)+time.Second)) || t.Sub(end) > tuning.Day {
			continue
		}
		if wait := t.Sub(r.Holds.Due(end)).Abs(); wait <= least {
			best, least = d, wait
		}
	}
	return best
}
