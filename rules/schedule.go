package rules

import (
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var scheduleRules = []*rule{
	expiredForwardedRule,
	cbemScheduleDiffersRule,
	cbemScheduleExpiryRule,
	{
		name: "cbem-radix-unsettled", level: levelNotice, citation: "ATIS-0700008 7.3.2, 7.4, 8.1",
		when:  "A sender's periods and counts fit more than one radix, so its schedules are not judged.",
		check: radixUnsettled,
	},
}

var expiredForwardedRule = &rule{
	name: "expired-forwarded", level: levelWarning, citation: "ATIS-0700010 5.3(4)",
	when:  "A request went out after the alert's expiry.",
	check: eachRequest(expiredForwarded), marks: model.Unexpected,
}

var cbemScheduleDiffersRule = &rule{
	name: "cbem-schedule-differs", level: levelError, citation: "ATIS-0700010 5.3(5); ATIS-0700014 5.1(7)",
	when:  "English and Spanish differ in period, or in count by more than their time apart explains.",
	check: eachAlert(cbemScheduleDiffers),
}

var cbemScheduleExpiryRule = &rule{
	name: "cbem-schedule-expiry", level: levelWarning, citation: "ATIS-0700010 5.3(4)",
	when: "Period times count ends more than two periods (at least 2 minutes) from expiry, or the count is 0 and nothing " +
		"cancels at expiry. Monthly tests are exempt.",
	check:    eachRequest(cbemScheduleExpiry),
	yieldsTo: []*rule{cbemScheduleDiffersRule},
}

func expiredForwarded(j *judge, d *model.Delivery, x *model.Exchange) {
	alert := d.Alert
	late := x.Time.Sub(alert.Expires)
	// A monthly test that is over a day late is test-late.
	if alert.Expires.IsZero() || late <= x.Source.Resolution+j.View.Skewed(alert.First, &x.Record) || alert.IsMonthlyTest() && x.Time.Sub(alert.First.Time) > model.Day {
		return
	}
	j.flag(ofDelivery(d), "The gateway asked for the %s broadcast %s after the alert had expired.", language(d), say.Lapse(late)).
		versus("nothing after "+say.Clock(alert.Expires), say.Clock(x.Time)).at(x.Sender).cite(exchange(x), receipt(alert.Receipt))
}

func cbemScheduleDiffers(j *judge, l *model.Lifecycle) {
	english, spanish := l.In(wea.English), l.In(wea.Spanish)
	if english == nil || spanish == nil {
		return
	}
	// Without CMAC, only a request that follows at once is surely the same alert's; with it, a late one may be a look-alike's.
	if len(english.Requests) == 0 || len(spanish.Requests) == 0 {
		return
	}
	apart := spanish.Requests[0].Time.Sub(english.Requests[0].Time).Abs()
	since := wea.Span{From: l.First.Time, To: spanish.Requests[0].Time}.Including(english.Requests[0].Time)
	if l.Receipt == nil && apart > tuning.SameMoment {
		return
	}
	if apart > model.Patience && (!j.View.Gateway(l.Receipt, since).Recorded() || !j.View.AllReceipts(since).Recorded()) {
		return
	}
	for _, es := range spanish.Requests {
		sameForm := func(en *model.Exchange) bool {
			return en.Schedule != nil && (en.Form == es.Form || en.Form == model.Either || es.Form == model.Either)
		}
		i := slices.IndexFunc(english.Requests, func(en *model.Exchange) bool { return sameForm(en) && j.Log.ShareCBC(en, es) })
		if i < 0 && l.Receipt != nil && len(english.Requests) == len(spanish.Requests) {
			i = slices.IndexFunc(english.Requests, sameForm) // a failover came between the two
		}
		if i < 0 || es.Schedule == nil {
			continue
		}
		en := english.Requests[i]
		a, b := *en.Schedule, *es.Schedule
		explained := int((es.Start().Sub(en.Start()).Abs()+j.View.Doubt(&en.Record, &es.Record))/a.Period) + 1
		if a.Period != b.Period || (a.Count == 0) != (b.Count == 0) || max(a.Count-b.Count, b.Count-a.Count) > explained {
			j.flag(ofDelivery(spanish), "The gateway scheduled Spanish %s, but English %s.", b, a).
				versus(a.String(), b.String()).at(es.Sender).cite(exchange(es), exchange(en))
		}
	}
}

func cbemScheduleExpiry(j *judge, d *model.Delivery, x *model.Exchange) {
	alert := d.Alert
	if x.Schedule == nil || alert.IsMonthlyTest() || alert.Expires.IsZero() || x.Time.After(alert.Expires) {
		return
	}
	if x.Schedule.Count == 0 {
		if r := j.Verdicts.CancelAtExpiry(x); r.Verdict == model.Missing {
			j.ruled(ofDelivery(d), r)
		}
		return
	}
	if !offExpiry(j, x) {
		return
	}
	// Where only one language is off, cbem-schedule-differs has said so.
	if other := d.Other(); other != nil && j.explained(about{alert: alert, language: wea.Spanish}) &&
		!slices.ContainsFunc(other.Requests, func(x *model.Exchange) bool { return offExpiry(j, x) }) {
		return
	}
	off, side := x.ScheduleEnd().Sub(alert.Expires), "after"
	if off < 0 {
		side = "before"
	}
	j.flag(ofDelivery(d), "The %s broadcast was scheduled %s, which ends %s %s the alert's expiry.", language(d), x.Schedule, say.Lapse(off), side).
		versus("an end at "+say.Clock(alert.Expires), say.Clock(x.ScheduleEnd())).at(x.Sender).cite(exchange(x), receipt(alert.Receipt))
}

// offExpiry reports whether a request's schedule ends too far from its alert's expiry. A resend may keep its count.
func offExpiry(j *judge, x *model.Exchange) bool {
	alert := x.Delivery.Alert
	if x.ScheduleEnd().IsZero() || alert.Expires.IsZero() {
		return false
	}
	off, tolerance := x.ScheduleEnd().Sub(alert.Expires), x.Schedule.Tolerance()+j.View.Doubt(alert.First, &x.Record)
	return off.Abs() > tolerance && (off-x.Taken().Time.Sub(x.Time)).Abs() > tolerance
}

func radixUnsettled(j *judge) {
	for _, radix := range j.Matched.Radixes {
		if x := radix.Unsettled; x != nil {
			j.flag(about{key: radix.Sender + " " + x.Time.Format(time.DateOnly)},
				"The periods and counts of %s fit bases %s equally well, so its schedules were not judged. Set radix under [cbem] in the policy.",
				radix.Sender, say.Few(radix.Candidates)).at(radix.Sender).cite(exchange(x))
		}
	}
}
