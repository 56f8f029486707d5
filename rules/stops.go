package rules

import (
	"fmt"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var stopRules = []*rule{
	stopMissingRule,
	stopPartialRule,
	{
		name: "stop-unmatched", level: levelWarning, citation: "ATIS-0700010 8.6",
		when:  "A stop names a message that was never written, where the evidence reaches back far enough to know.",
		check: stopUnmatched, marks: model.Unexpected,
		yieldsTo: []*rule{stopMissingRule},
	},
	broadcastAfterEndRule,
	{
		name: "restart-not-reloaded", level: levelError, citation: "TS 29.168 4.3.3E",
		when:  "A cell in a live alert's area restarted and was not given it again, unless the report is a repeat or says that its data survived.",
		check: eachTransmission(restartNotReloaded), marks: model.AsExpected,
	},
}

var stopMissingRule = &rule{
	name: "stop-missing", level: levelError, citation: "ATIS-0700010 7.2, 8.6",
	when:  "An accepted cancel led to no stop (or stop-all) for a write that was still on air.",
	check: eachDelivery(func(j *judge, d *model.Delivery) { leftOnAir(j, d, false) }), marks: model.AsExpected,
}

var stopPartialRule = &rule{
	name: "stop-partial", level: levelError, citation: "ATIS-0700008 5.1(2); ATIS-0700010 8.6",
	when:  "The stop left out cells that had the write. Another MME of the pool may carry it, so nodes are compared only where cells are unknown.",
	check: eachDelivery(func(j *judge, d *model.Delivery) { leftOnAir(j, d, true) }),
}

var broadcastAfterEndRule = &rule{
	name: "broadcast-after-end", level: levelError, citation: "ATIS-0700010 5.3(4), 7.2, 7.3",
	when:  "A write came after its own stop, or over 10 s after the alert was cancelled, superseded or expired: an echo.",
	check: eachTransmission(broadcastAfterEnd), marks: model.Unexpected,
}

// leftOnAir reports the writes that a cancel should have stopped: where some were stopped, or where none was.
func leftOnAir(j *judge, d *model.Delivery, partly bool) {
	for _, r := range j.Verdicts.Of(d).Stop {
		if r.Partly == partly {
			j.owed(d, r)
		}
	}
}

func stopUnmatched(j *judge) {
	owner := map[*model.Sent]*model.Delivery{}
	for d := range j.result.Deliveries() {
		for _, s := range d.StrayStops {
			owner[s] = d
		}
	}
	for i, r := range j.Verdicts.StrayStopCauses() {
		s := j.Matched.StrayStops[i]
		a := about{key: fmt.Sprint(s.Key, s.Time.Format(time.DateOnly))}
		if d := owner[s]; d != nil {
			if a = ofDelivery(d); j.explained(a) || len(d.Transmissions) == 0 {
				continue
			}
		}
		if r.Verdict == model.Missing || j.View.Has(wea.ProtocolCBEM) || j.View.Has(wea.ProtocolCMAC) {
			j.ruled(a, r)
		}
	}
}

func broadcastAfterEnd(j *judge, t *model.Transmission) {
	d := t.Delivery
	for _, w := range t.Writes {
		if end := j.Verdicts.AfterEnd(t, w); end != nil {
			j.flag(ofDelivery(d), "The %s text was put on air again %s after %s.", language(d), say.Lapse(w.Time.Sub(end.At)), end.What).
				at(w.To).cite(pws(w.PWS), cited(end.Cite))
		}
	}
}

func restartNotReloaded(j *judge, t *model.Transmission) {
	for _, r := range j.Verdicts.Reloads(t) {
		j.ruled(ofDelivery(t.Delivery), r)
	}
}
