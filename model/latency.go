package model

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// latencyOf leaves out a stage whose first message the evidence may have missed, as when a reload is all that it shows.
func latencyOf(s Stages, d *Delivery) (l Latency) {
	between := func(from, to *wea.Record, link wea.Protocol) *time.Duration {
		delay := to.Time.Sub(from.Time)
		if delay > tuning.Prompt && !s.View.Stamped(link, trace.Between(from.Time, to.Time)).Spanned() {
			return nil
		}
		l.InDoubt = l.InDoubt || s.View.Skewed(from, to) > 0
		return &delay
	}
	// held is how long a Cease kept back what a message called for, until it was sent or had its effect.
	held := func(m *Receipt, sent []*Exchange, effect *Sent) time.Duration {
		switch {
		case len(sent) > 0:
			return s.Holds.Released(&m.Record, sent[0].Time, s.Log.CBCs(sent[0])...).Time.Sub(m.Time)
		case effect != nil:
			return s.Holds.Released(&m.Record, effect.Time).Time.Sub(m.Time)
		}
		return 0
	}
	w := d.FirstWrite()
	if m := d.Alert.Receipt; m != nil && !sentBefore(s, d) {
		if l.Held = held(m, d.Requests, w); len(d.Requests) > 0 {
			l.Gateway = between(&m.Record, &d.Requests[0].Record, wea.ProtocolCBEM)
		}
		if w != nil {
			l.Total = between(&m.Record, &w.Record, w.Protocol)
		}
	}
	if w == nil {
		return l
	}
	if in := w.Instruction; in != nil && in.Request != nil {
		l.CBC = between(&wea.Record{Time: in.Request.Start(), Ref: in.Request.Ref}, &w.Record, w.Protocol)
	}
	if other := d.Other(); d.Language == wea.Spanish && other != nil && other.FirstWrite() != nil {
		l.Spanish = between(&other.FirstWrite().Record, &w.Record, w.Protocol)
	}
	if stop, ending := d.LastStop(), d.Alert.Ending; stop != nil && d.Alert.Withdrawn() && s.View.MayFollow(&ending.Record, &stop.Record) {
		l.Stop, l.StopHeld = between(&ending.Record, &stop.Record, stop.Protocol), held(ending, d.Cancels, stop)
	}
	return l
}

// sentBefore reports whether a delivery went out on an earlier sending of its alert than the one in the evidence.
func sentBefore(s Stages, d *Delivery) bool {
	m, w := d.Alert.Receipt, d.FirstWrite()
	early := len(d.Requests) > 0 && d.Requests[0].Time.Before(m.Time) || w != nil && w.Time.Before(m.Time)
	return early && s.View.Original(m) != nil
}
