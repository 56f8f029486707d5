package rules

import (
	"fmt"
	"slices"

	"auditor/model"
	"auditor/model/wea"
)

var serialRules = []*rule{
	{
		name: "serial-reused", level: levelError, citation: "ATIS-0700010 5.2(8); ATIS-0700014 6.3; TS 23.041 8.2",
		when: "A new alert or update takes an identifier and serial number that were on air in that network in the last 24 hours, so " +
			"handsets may drop it. With a scope narrower than the network it is a notice.",
		check: eachTransmission(serialReused),
	},
	{
		name: "serial-differs", level: levelError, citation: "ATIS-0700010 5.2(12)", editions: enhancedOnly,
		when:     "The long and short texts have different serial numbers.",
		check:    eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, true) }),
		yieldsTo: []*rule{cbemDuplicateRule},
	},
	{
		name: "serial-changed", level: levelWarning, citation: "TS 23.041 8.2",
		when:     "One request went out again under a new serial number, so handsets alert twice.",
		check:    eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, false) }),
		yieldsTo: []*rule{cbemDuplicateRule},
	},
}

func serialReused(j *judge, t *model.Transmission) {
	old, d := t.Reuses, t.Delivery
	if old == nil || t.FirstWrite() == nil {
		return
	}
	// With no cause in the evidence, a second text under one serial number may be the same alert's other form.
	if w := old.FirstWrite(); w == nil || (w.Instruction == nil || t.FirstWrite().Instruction == nil) && !j.surelyAnother(t, old) {
		return
	}
	earlier := "an earlier alert"
	if number := old.Delivery.Alert.Number(); number != "" {
		earlier = "alert " + number
	}
	phones := "Phones"
	if t.ID.Language() == wea.Spanish {
		phones = "Spanish phones"
	}
	var f *draft
	if t.Serial.Scope() == wea.ScopeNetwork {
		f = j.flag(ofDelivery(d), "The CBC gave the %s text identifier %d and serial number %d, which %s had on air within 24 hours. %s may have ignored it as a duplicate.",
			language(d), t.ID, t.Serial, earlier, phones)
	} else {
		f = j.note(ofDelivery(d), "The CBC reused identifier %d and serial number %d of %s within 24 hours. Their scope is narrower than the network, "+
			"so only phones that had not moved may have ignored it.", t.ID, t.Serial, earlier)
	}
	f.versus("a new serial number", fmt.Sprint(t.Serial)).at(t.First.From).cite(pws(t.First), pws(old.First))
}

// surelyAnother reports whether two transmissions of one key are different messages, by their texts on one radio.
func (j *judge) surelyAnother(t, old *model.Transmission) bool {
	return slices.ContainsFunc(old.Placements(), func(p *model.Placement) bool {
		return p.Radio != 0 && model.FormFor(p.Radio) == model.FormFor(t.First.Radio) && p.Warning.Text != t.First.Warning.Text
	})
}

// secondSerial reports a delivery's second serial number: that of its other text, or else that of the same text.
func secondSerial(j *judge, t *model.Transmission, otherText bool) {
	d, twin := t.Delivery, j.Verdicts.Twin(t)
	if twin == nil || j.explained(ofDelivery(d)) || t.FirstWrite() == nil || twin.FirstWrite() == nil {
		return
	}
	forms := func(t *model.Transmission) (long, short bool) {
		for _, p := range t.Placements() {
			form := model.FormFor(p.Radio)
			if form == model.Either && p.Instruction != nil {
				form = p.Instruction.Form
			}
			long, short = long || form != model.Short, short || form != model.Long
		}
		return long, short
	}
	long, short := forms(t)
	twinLong, twinShort := forms(twin)
	shareForm := long && twinLong || short && twinShort
	apart := !shareForm && (d.Order == nil || d.Alert.Enhanced())
	if apart != otherText || !apart && askedTwice(t, twin) || j.mayBeLookAlikes(t, twin) {
		return
	}
	var f *draft
	if apart {
		f = j.flag(ofDelivery(d), "The CBC gave the long and short %s texts different serial numbers, %d and %d, so a phone that changes radio alerts twice.",
			language(d), twin.Serial, t.Serial)
	} else {
		f = j.flag(ofDelivery(d), "The CBC sent the %s text again under serial number %d, after %d, so phones alert twice.", language(d), t.Serial, twin.Serial)
	}
	f.versus(fmt.Sprint(twin.Serial), fmt.Sprint(t.Serial)).at(t.First.From).cite(pws(t.First), pws(twin.First))
}

// askedTwice reports whether a gateway cancelled and asked again for one text, which gets a new serial number by right.
func askedTwice(t, twin *model.Transmission) bool {
	a, b := t.FirstWrite().Instruction, twin.FirstWrite().Instruction
	if a == nil || b == nil || a.Request == nil || b.Request == nil {
		return false
	}
	return a.Request != b.Request && a.Form == b.Form
}

// mayBeLookAlikes reports whether two transmissions may be of two alerts, one of which the evidence missed.
func (j *judge) mayBeLookAlikes(t, twin *model.Transmission) bool {
	span := wea.Span{From: twin.First.Time, To: t.First.Time}
	upstream := j.View.Has(wea.ProtocolCBEM) || j.View.Has(wea.ProtocolCMAC)
	if upstream && !j.View.Sees(wea.ProtocolCBEM, span) && !j.View.AllReceipts(span).Recorded() {
		return true
	}
	foreign := func(x *model.Exchange) bool { return j.Matched.Wary.Foreign(&x.Record) }
	if j.Matched.Wary.Foreign(&t.FirstWrite().Record) || j.Matched.Wary.Foreign(&twin.FirstWrite().Record) || slices.ContainsFunc(t.Delivery.Requests, foreign) {
		return true
	}
	// Two reloads may be of two look-alikes whose first writes the evidence missed.
	in := twin.FirstWrite().Instruction
	return in != nil && twin.First.Time.Sub(in.Trigger.Time) > model.Patience && !j.View.Sees(twin.First.Protocol, model.Before(in.Trigger.Time))
}
