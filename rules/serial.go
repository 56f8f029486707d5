package rules

import (
	"fmt"
	"slices"

	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var serialRules = []*rule{
	{
		name: "serial-reused", level: levelError, citation: "ATIS-0700010 5.2(8); ATIS-0700014 6.3; TS 23.041 8.2",
		when: "A new alert or update takes an identifier and serial number that were on air in that network in the last 24 hours, so " +
			"handsets may drop it. With a scope narrower than the network it is a notice, unless the two share a cell or an area of that scope.",
		check: eachTransmission(serialReused),
	},
	{
		name: "serial-scope", level: levelNotice, citation: "TS 23.041 9.4.1.2.1",
		when:  "A serial number's scope is narrower than the network, so a phone that moves alerts again.",
		check: eachTransmission(serialScope),
	},
	{
		name: "serial-differs", level: levelError, citation: "ATIS-0700010 5.2(12)", editions: enhancedOnly,
		when:     "The long and short texts have different serial numbers.",
		check:    eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, true) }),
		reads:    formElements,
		yieldsTo: []*rule{cbemDuplicateRule},
	},
	{
		name: "serial-changed", level: levelWarning, citation: "TS 23.041 8.2",
		when:     "One request went out again, or was heard, under a new serial number, so handsets alert twice.",
		check:    eachTransmission(func(j *judge, t *model.Transmission) { secondSerial(j, t, false) }),
		reads:    formElements,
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
	// The same holds of a request with no cause, whose write goes out together with the other.
	unexplained := d.Order == nil || old.Delivery.Order == nil
	if unexplained && t.First.Time.Sub(old.First.Time) <= tuning.BurstGap && !j.surelyAnother(t, old) {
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
	if t.Serial.Scope() == wea.ScopeNetwork || j.shareScope(t, old) {
		f = j.flag(ofDelivery(d), "The CBC gave the %s text identifier %d and serial number %d, which %s had on air within 24 hours. %s may have ignored it as a duplicate.",
			language(d), t.ID, t.Serial, earlier, phones)
	} else {
		f = j.note(ofDelivery(d), "The CBC reused identifier %d and serial number %d of %s within 24 hours. Their scope is narrower than the network, "+
			"so only phones that had not moved may have ignored it.", t.ID, t.Serial, earlier)
	}
	f.versus("a new serial number", fmt.Sprint(t.Serial)).at(t.First.From).cite(pws(t.First), pws(old.First))
}

// shareScope reports whether two transmissions went to one cell or, with that scope, to one tracking or location area.
func (j *judge) shareScope(t, old *model.Transmission) bool {
	target := j.Network.Target(old.Writes)
	return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
		areas := slices.Concat(p.Lists().Routing, p.Lists().Tracking)
		sameArea := func(w *model.Sent) bool {
			if len(p.Cells)+len(areas) == 0 {
				return p.Lacks(wea.FieldArea) && w.To == p.To
			}
			listed := slices.Concat(w.Lists().Routing, w.Lists().Tracking)
			wide := t.Serial.Scope() == wea.ScopeArea || len(p.Cells)+len(w.Cells) == 0
			return wide && slices.ContainsFunc(areas, func(a wea.TrackingArea) bool { return slices.Contains(listed, a) })
		}
		sameCell := func(c wea.Cell) bool { return len(target.Reaching(c, areas, p.To)) > 0 }
		return slices.ContainsFunc(p.Cells, sameCell) || slices.ContainsFunc(old.Writes, sameArea)
	})
}

func serialScope(j *judge, t *model.Transmission) {
	place := map[wea.Scope]string{wea.ScopeCellImmediate: "cell", wea.ScopeCell: "cell", wea.ScopeArea: "tracking or location area"}[t.Serial.Scope()]
	if place != "" && t.First.Has(wea.FieldSerial) {
		j.flag(ofDelivery(t.Delivery), "Serial number %d of the %s text holds within one %s, so a phone that moves to another alerts again.", t.Serial, language(t.Delivery), place).
			versus("the network's scope", "scope "+fmt.Sprint(t.Serial.Scope())).at(t.First.From).cite(pws(t.First))
	}
}

// surelyAnother reports whether two transmissions of one key are different messages, by their texts on one radio.
func (j *judge) surelyAnother(t, old *model.Transmission) bool {
	sameForm := func(p *model.Placement) bool {
		return p.Radio != 0 && model.FormFor(p.Radio) == model.FormFor(t.First.Radio)
	}
	return slices.ContainsFunc(old.Placements(), func(p *model.Placement) bool { return sameForm(p) && p.Warning.Text != t.First.Warning.Text })
}

// secondSerial reports a delivery's second serial number: that of its other text, or else that of the same text.
func secondSerial(j *judge, t *model.Transmission, otherText bool) {
	d, twin := t.Delivery, j.Verdicts.Twin(t)
	if twin == nil || j.explained(ofDelivery(d)) {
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
		for _, m := range t.Heard[:min(1, len(t.Heard))] {
			long, short = long || model.FormFor(m.Radio) != model.Short, short || model.FormFor(m.Radio) != model.Long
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
	switch {
	case apart:
		f = j.flag(ofDelivery(d), "The CBC gave the long and short %s texts different serial numbers, %d and %d, so a phone that changes radio alerts twice.",
			language(d), twin.Serial, t.Serial)
	case len(t.Writes) == 0 || len(twin.Writes) == 0:
		f = j.flag(ofDelivery(d), "The %s text was heard under serial number %d as well as %d, so phones alert twice.", language(d), t.Serial, twin.Serial)
	case j.Verdicts.ReceivedFor(d, t.FirstWrite()) != nil:
		f = j.flag(ofDelivery(d), "The core network passed the %s text on under serial number %d, not the CBC's %d.", language(d), t.Serial, twin.Serial)
	default:
		f = j.flag(ofDelivery(d), "The CBC sent the %s text again under serial number %d, after %d, so phones alert twice.", language(d), t.Serial, twin.Serial)
	}
	f.versus(fmt.Sprint(twin.Serial), fmt.Sprint(t.Serial)).at(t.First.From).cite(pws(t.First), pws(twin.First))
}

// askedTwice reports whether a gateway cancelled and asked again for one text, which gets a new serial number by right.
func askedTwice(t, twin *model.Transmission) bool {
	a, b := instructionOf(t), instructionOf(twin)
	if a == nil || b == nil || a.Request == nil || b.Request == nil {
		return false
	}
	return a.Request != b.Request && a.Form == b.Form
}

// mayBeLookAlikes reports whether two transmissions may be of two alerts, one of which the evidence missed.
func (j *judge) mayBeLookAlikes(t, twin *model.Transmission) bool {
	span := wea.Span{From: twin.First.Time, To: t.First.Time}
	if len(t.Writes) == 0 || len(twin.Writes) == 0 {
		// What is heard may have been written at any time, for a look-alike that came just before this alert.
		span = span.Including(t.Delivery.Alert.First.Time.Add(-2 * tuning.BurstGap))
	}
	upstream := j.View.Has(wea.ProtocolCBEM) || j.View.Has(wea.ProtocolCMAC)
	if upstream && !j.View.Sees(wea.ProtocolCBEM, span) && !j.View.AllReceipts(span).Recorded() {
		return true
	}
	foreign := func(x *model.Exchange) bool { return j.Matched.Wary.Foreign(&x.Record) }
	if j.Matched.Wary.Foreign(&t.First.Record) || j.Matched.Wary.Foreign(&twin.First.Record) || slices.ContainsFunc(t.Delivery.Requests, foreign) {
		return true
	}
	// Two reloads may be of two look-alikes whose first writes the evidence missed.
	in := instructionOf(twin)
	return in != nil && twin.First.Time.Sub(in.Trigger.Time) > model.Patience && !j.View.Sees(twin.First.Protocol, model.Before(in.Trigger.Time))
}

func instructionOf(t *model.Transmission) *model.Instruction {
	if w := t.FirstWrite(); w != nil {
		return w.Instruction
	}
	return nil
}
