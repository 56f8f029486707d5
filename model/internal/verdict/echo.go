package verdict

import (
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// End is what should have kept a write from being sent.
type End struct {
	At time.Time
	// What is a clause, to follow "after".
	What string
	Cite Cite
}

// AfterEnd gives the end that a write came after, or nil. Each node is held only to what it had been told.
func (b *Book) AfterEnd(t *trace.Transmission, w *trace.Sent) *End {
	for _, s := range t.Stops {
		if !s.Time.Before(w.Time) {
			break
		}
		if b.undoes(w, s) {
			return &End{s.Time, "its own stop", pws(s.PWS)}
		}
	}
	in, alert := w.Instruction, t.Delivery.Alert
	if in == nil {
		return nil
	}
	after := func(m *wea.Record) bool { return w.Time.Sub(m.Time) > tuning.EchoGrace+b.view.Doubt(m, &w.Record) }
	if x := in.Request; x != nil {
		if i := slices.IndexFunc(x.Cancels, (*trace.Exchange).Acknowledged); i >= 0 && after(&x.Cancels[i].Taken().Record) && !lagsAlike(t, w, x.Cancels[i]) {
			return &End{x.Cancels[i].Time, "the CBC accepted its cancel", exchange(x.Cancels[i])}
		}
		if !knowsExpiry(x, w.Time) {
			return nil
		}
	} else if alert.Withdrawn() && !b.view.Has(wea.ProtocolCBEM) && after(&wea.Record{Time: alert.Ending.Time.Add(tuning.HiddenPause), Ref: alert.Ending.Ref}) {
		return &End{alert.Ending.Time, "the alert was " + say.Withdrawal(alert.Ending.CMAC), receipt(alert.Ending)}
	}
	if !alert.Expires.IsZero() && !alert.IsMonthlyTest() && after(&wea.Record{Time: alert.Expires, Ref: alert.First.Ref}) {
		return &End{alert.Expires, "the alert expired", receipt(alert.Receipt)}
	}
	return nil
}

// lagsAlike reports whether a first write and its stop both follow their causes in another source by one time, as they
// would if that source's clock had just stepped ahead.
func lagsAlike(t *trace.Transmission, w *trace.Sent, cancel *trace.Exchange) bool {
	if len(t.Stops) == 0 || sight.ClockOf(w.Ref) == sight.ClockOf(cancel.Ref) || w.Time.Sub(t.First.Time) > tuning.BurstGap {
		return false
	}
	return (t.Stops[0].Time.Sub(cancel.Time) - t.First.Time.Sub(cancel.Target.Time)).Abs() <= tuning.Prompt
}

// Twin is an earlier transmission of the same delivery under another serial number, or nil.
func (*Book) Twin(t *trace.Transmission) *trace.Transmission { return trace.Twin(t) }

// undoes reports whether a write puts back what a stop to the same node had taken off.
func (b *Book) undoes(w, stop *trace.Sent) bool {
	if stop.Kind != wea.Stop || stop.Has(wea.FieldStopAll) || stop.Protocol != w.Protocol || stop.To != w.To {
		return false
	}
	// Two CBCs, or two MMEs of a pool, may pass each other by a moment.
	apart := w.Time.Sub(stop.Time)
	crossed := stop.From != w.From && apart <= tuning.EchoGrace
	askedUnseen := w.Instruction == nil && b.view.Has(wea.ProtocolCBEM) && !b.view.Sees(wea.ProtocolCBEM, trace.Before(w.Time))
	return apart > b.view.Doubt(&stop.Record, &w.Record) && !crossed && !askedUnseen
}

// knowsExpiry reports whether the CBC could tell at a time that the alert had expired. It knows only the end of the schedule.
func knowsExpiry(x *trace.Exchange, at time.Time) bool {
	end, expires := x.ScheduleEnd(), x.Delivery.Alert.Expires
	runsOn := !end.IsZero() && end.Sub(expires) > x.Schedule.Tolerance() && at.Before(end)
	return !end.IsZero() && !x.Time.After(expires) && !runsOn
}
