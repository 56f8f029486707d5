package rules

import (
	"cmp"
	"slices"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var durationRules = []*rule{broadcastDurationRule}

var broadcastDurationRule = &rule{
	name: "broadcast-duration", level: levelWarning, citation: "ATIS-0700010 5.2(4, 5)",
	when: "The CBC ended a broadcast over two periods (at least 2 minutes) before its request's schedule, by a stop that nothing " +
		"caused or a smaller count, or let it run that long after.",
	check: eachDelivery(broadcastDuration),
}

func broadcastDuration(j *judge, d *model.Delivery) {
	j.ruled(ofDelivery(d), j.Verdicts.StopCause(d))
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			in := p.Instruction
			if in == nil || in.Request == nil || in.Request.Schedule == nil || !p.Scheduled || !p.Aired() || p.Time.Sub(t.First.Time) > model.Patience {
				continue
			}
			j.ranShort(t, p, in.Request)
			j.ranLong(d, p, in.Request)
		}
	}
}

// ranShort flags a write that ran out early, and that no later write carried on.
func (j *judge) ranShort(t *model.Transmission, p *model.Placement, x *model.Exchange) {
	d, end, runs := t.Delivery, p.RunsOut(), p.RunsOut().Sub(p.Time)
	if end.IsZero() || p.Attempt != nil && p.Attempt.Time.Before(end) {
		return
	}
	// It had to run until it was withdrawn, or to the end of the request's schedule, or with no count to the expiry.
	due := cmp.Or(x.ScheduleEnd(), d.Alert.Expires, d.Withdrawal())
	if at := d.Withdrawal(); !at.IsZero() && at.Before(due) {
		due = at
	}
	short := due.Sub(x.Start()) - runs
	if due.IsZero() || short <= x.Schedule.Tolerance() || due.Sub(end) <= x.Schedule.Tolerance()-j.View.Skewed(&x.Record, &p.Record) {
		return
	}
	carriedOn := slices.ContainsFunc(d.Transmissions, func(t *model.Transmission) bool {
		return slices.ContainsFunc(t.Placements(), func(q *model.Placement) bool { return q.To == p.To && q.Time.Sub(p.Time) > tuning.BurstGap })
	})
	if !carriedOn && j.View.Sees(p.Protocol, wea.Span{From: p.Time, To: end.Add(model.Patience)}, p.To) {
		j.flag(ofDelivery(d), "The CBC scheduled the %s broadcast %s, so it ran out %s before the request's end.", language(d), p.Schedule, say.Lapse(short)).
			versus(x.Schedule.String(), p.Schedule.String()).at(p.From).cite(pws(p.PWS), exchange(x))
	}
}

// ranLong flags a write that outlasted its request's schedule, counted from the write, so that a slow CBC is only slow.
func (j *judge) ranLong(d *model.Delivery, p *model.Placement, x *model.Exchange) {
	if x.ScheduleEnd().IsZero() || !d.Withdrawal().IsZero() && d.Withdrawal().Before(x.ScheduleEnd()) {
		return
	}
	limit := p.Time.Add(x.ScheduleEnd().Sub(x.Start()) + x.Schedule.Tolerance())
	stopped := p.Attempt != nil && !p.Attempt.Time.After(limit)
	if span := (wea.Span{From: p.Time, To: limit}); !stopped && p.OnAir(span) && j.View.Sees(p.Protocol, span, p.To, p.From) {
		j.flag(ofDelivery(d), "The CBC scheduled the %s broadcast %s, and did not stop it when the request's schedule ended at %s.", language(d), p.Schedule, say.Clock(x.ScheduleEnd())).
			versus(x.Schedule.String(), p.Schedule.String()).at(p.From).cite(pws(p.PWS), exchange(x))
	}
}
