package rules

import (
	"fmt"
	"slices"

	"auditor/model"
	"auditor/model/wea"
)

var serialRules = []rule{
	{"serial-reused", levelError, "ATIS-0700010 5.2(8); ATIS-0700014 6.3; TS 23.041 8.2", "",
		"A new alert or update takes an identifier and serial number that were on air in that network in the last 24 hours, so " +
			"handsets may drop it. With a scope narrower than the network it is a notice.",
		eachTransmission(serialReused)},
	{"serial-differs", levelError, "ATIS-0700010 5.2(12)", enhancedOnly,
		"The long and short texts have different serial numbers.",
		eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, true) })},
	{"serial-changed", levelWarning, "TS 23.041 8.2", "",
		"One request went out again under a new serial number, so handsets alert twice.",
		eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, false) })},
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
	d, twin := t.Delivery, j.Twin(t)
	if twin == nil || j.flagged("cbem-duplicate", ofDelivery(d)) || t.FirstWrite() == nil || twin.FirstWrite() == nil {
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
	// A gateway that cancels and asks again for one alert gets a new serial number by right.
	a, b := t.FirstWrite().Instruction, twin.FirstWrite().Instruction
	if apart != otherText || !apart && a != nil && b != nil && a.Request != b.Request && a.Form == b.Form && a.Request != nil && b.Request != nil {
		return
	}
	// It may be a look-alike's, if the evidence could have missed that one's request.
	if span := (wea.Span{From: twin.First.Time, To: t.First.Time}); j.Has(wea.ProtocolCBEM) && !j.Sees(wea.ProtocolCBEM, span) && !j.SeesAllReceipts(span) ||
		!j.Has(wea.ProtocolCBEM) && j.Has(wea.ProtocolCMAC) && !j.SeesAllReceipts(span) {
		return
	}
	if j.MayBeStrangers(&t.FirstWrite().Record) || j.MayBeStrangers(&twin.FirstWrite().Record) ||
		slices.ContainsFunc(d.Requests, func(x *model.Exchange) bool { return j.MayBeStrangers(&x.Record) }) {
		return
	}
	// Two reloads may be of two look-alikes whose first writes the evidence missed.
	if b != nil && twin.First.Time.Sub(b.Trigger.Time) > model.Patience && !j.Sees(twin.First.Protocol, model.Before(b.Trigger.Time)) {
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
