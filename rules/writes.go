package rules

import (
	"slices"

	"auditor/model"
	"auditor/model/wea"
)

var writeRules = []*rule{
	broadcastMissingRule,
	broadcastUnconfirmedRule,
	{
		name: "broadcast-unsolicited", level: levelError, citation: "ATIS-0700010 7.1, 7.4",
		when:  "The CBC wrote a WEA identifier that no request caused, or whose request it had rejected.",
		check: eachDelivery(broadcastUnsolicited), marks: model.Unexpected,
	},
}

var broadcastMissingRule = &rule{
	name: "broadcast-missing", level: levelError, citation: "ATIS-0700010 7.1",
	when:  "An accepted request led to no write, though the inventory has cells of this CBC in the area or the other language went out.",
	check: eachDelivery(broadcastMissing), marks: model.AsExpected,
}

var broadcastUnconfirmedRule = &rule{
	name: "broadcast-unconfirmed", level: levelWarning, citation: "ATIS-0700010 5.2(7)",
	when: "An owed broadcast or stop is not in evidence that covers its time, but something innocent could explain that, such as no cell " +
		"in the area or another site. The finding says what would settle it. There is none where the inventory shows no cell.",
	check: eachDelivery(broadcastUnconfirmed), marks: model.AsExpected,
	yieldsTo: []*rule{alertNotForwardedRule, broadcastMissingRule, cancelNotForwardedRule, stopMissingRule, stopPartialRule},
}

// owed reports the verdict on one of a delivery's four steps. One that is unconfirmed is left to broadcast-unconfirmed.
func (j *judge) owed(d *model.Delivery, r model.Ruling) {
	if r.Verdict != model.Unconfirmed && !r.Follows {
		j.ruled(ofDelivery(d), r)
	}
}

func broadcastMissing(j *judge, d *model.Delivery) {
	for _, r := range j.Verdicts.Of(d).Write {
		j.owed(d, r)
	}
}

func broadcastUnconfirmed(j *judge, d *model.Delivery) {
	steps, a := j.Verdicts.Of(d), ofDelivery(d)
	if j.explained(a) {
		return
	}
	for _, r := range slices.Concat(steps.Write, steps.Request, steps.Stop, steps.Cancel) {
		if r.Verdict == model.Unconfirmed && !r.Follows {
			j.state(j.rule, a, r)
			return
		}
	}
}

// unaccounted gives a warning for each owed broadcast that did not go out and that no rule has a breach for, as when the
// CBC refused it with cause. It runs last, since the public's loss is never only a notice.
func (j *judge) unaccounted() {
	accounted := map[about]bool{}
	for _, f := range j.order {
		accounted[f.about] = accounted[f.about] || f.level != levelNotice
	}
	for d := range j.result.Deliveries() {
		steps := j.Verdicts.Of(d)
		write := steps.Write.Worst()
		if steps.Owed && steps.State == model.NotBroadcast && write.Verdict != "" && !accounted[ofDelivery(d)] && !accounted[ofAlert(d.Alert)] {
			j.state(broadcastUnconfirmedRule, ofDelivery(d), write)
		}
	}
}

func broadcastUnsolicited(j *judge, d *model.Delivery) {
	j.ruled(ofDelivery(d), j.Verdicts.WriteCause(d))
}

func carries(radio wea.Radio, form model.Form) bool {
	return form == model.Either || radio == 0 || model.FormFor(radio) == form
}

// written reports whether a delivery went out on any radio that carries the form, whatever text it had there.
func written(d *model.Delivery, form model.Form) bool {
	return slices.ContainsFunc(d.Radios(), func(radio wea.Radio) bool { return carries(radio, form) }) ||
		len(d.Transmissions) > 0 && len(d.Radios()) == 0
}
