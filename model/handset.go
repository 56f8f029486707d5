package model

import (
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// This file is the reference handset, with its settings as they leave the factory.

// handset is a phone that is in reach of every cell, so that it shows the worst that a repeated serial number can do.
type handset struct {
	spanish bool
	// heard is what it last received under each key. One memory serves every radio (TS 23.041 8.2).
	heard map[wea.Key][]memory
}

type memory struct {
	transmission *Transmission
	network      wea.PLMN
	until        time.Time // the last time that it was on air
}

// step gives what the phone does with a transmission, and the earlier one that it takes it for, if any.
func (h *handset) step(t *Transmission, onAirUntil time.Time) (Outcome, *Transmission) {
	network := t.network()
	var twin *Transmission
	recent := slices.DeleteFunc(h.heard[t.Key], func(m memory) bool { return t.First.Time.Sub(m.until) >= Day })
	for _, m := range recent {
		if network == (wea.PLMN{}) || m.network == (wea.PLMN{}) || m.network.Same(network) {
			twin = m.transmission
		}
	}
	h.heard[t.Key] = append(recent[max(0, len(recent)-recentBursts):], memory{t, network, onAirUntil})

	// 4370-4382 are shown whatever their language. The others need the phone's language in the coding scheme
	// (ATIS-0700014 5.2, 5.3).
	declared := t.First.Warning.Language
	isSpanish := declared == wea.Spanish || declared == "" && !t.First.Has(wea.FieldDCS)
	switch class := t.ID.In(wea.English); {
	case t.ID.Language() == wea.Spanish && (!h.spanish || !isSpanish):
		return WrongLanguage, twin
	case !t.ID.IsWEA(), class == wea.IDMonthlyTest, class == wea.IDStateLocalTest, class.IsCarriers(): // ATIS-0700010 4.2.4, 8.5.2
		return OffByDefault, twin
	case twin != nil && t.Serial.Scope() == wea.ScopeNetwork:
		return Duplicate, twin
	case twin != nil:
		return DuplicateNearby, twin
	}
	return Shown, nil
}

func (t *Transmission) network() wea.PLMN {
	if len(t.First.Cells) > 0 {
		return t.First.Cells[0].PLMN
	}
	if areas := areasOf(t.First.PDU); len(areas) > 0 {
		return areas[0].PLMN
	}
	return wea.PLMN{}
}

func (r *Result) runHandsets() {
	english, spanish := handset{false, map[wea.Key][]memory{}}, handset{true, map[wea.Key][]memory{}}
	for _, t := range r.transmissions() {
		if !t.Aired() {
			continue
		}
		d, until := t.Delivery, r.surelyOnAirUntil(t)
		first, twin := english.step(t, until)
		second, _ := spanish.step(t, until)
		if twin != nil && twin.Delivery.Alert != d.Alert {
			t.Reuses = twin
		}
		again := r.Twin(t) != nil
		d.englishPhone, d.spanishPhone = combine(d.englishPhone, first, again), combine(d.spanishPhone, second, again)
	}
}

// combine adds a later transmission's outcome to a delivery's.
func combine(before, now Outcome, sameAudience bool) Outcome {
	switch {
	case before == Shown && now == Shown && sameAudience:
		return ShownTwice
	case before == "" || before != ShownTwice && now == Shown:
		return now
	}
	return before
}

// surelyOnAirUntil does not count the time after a withdrawal or expiry whose stop the evidence might have missed.
func (r *Result) surelyOnAirUntil(t *Transmission) time.Time {
	until, alert := t.lastActive(), t.Delivery.Alert
	if len(t.Stops) == 0 && len(t.Writes) > 0 && !r.Sees(t.First.Protocol, wea.Span{From: t.First.Time, To: earlier(until, r.end)}, t.First.To) {
		if until = t.Writes[len(t.Writes)-1].Time; alert.Ending != nil {
			until = later(until, earlier(alert.Ending.Time, t.lastActive()))
		}
	}
	return until
}

// Twin is an earlier transmission of the same delivery that one CBC sent, or one node had, under another serial
// number. Two CBCs that each serve their own nodes may number a message differently.
func (r *Result) Twin(t *Transmission) *Transmission {
	for _, other := range t.Delivery.Transmissions {
		if other == t {
			break
		}
		if other.Serial == t.Serial || !other.Aired() {
			continue
		}
		type end struct{ from, to string }
		ends := map[end]bool{}
		for _, p := range other.placements {
			ends[end{from: p.From}], ends[end{to: "to " + p.To}] = true, true
		}
		if slices.ContainsFunc(t.placements, func(p *Placement) bool { return ends[end{from: p.From}] || ends[end{to: "to " + p.To}] }) {
			return other
		}
	}
	return nil
}

// handsets says in a sentence what the two phones did with a delivery.
func (d *Delivery) handsets() string {
	if d.englishPhone == "" {
		return ""
	}
	what := "this alert"
	if d.Alert.Receipt != nil && d.Alert.Receipt.Type == wea.TypeUpdate {
		what = "this update"
	}
	did := map[Outcome]string{
		Shown:           "showed " + what,
		ShownTwice:      "showed " + what + " twice, under two serial numbers",
		WrongLanguage:   "discarded " + what + " as not in their language",
		OffByDefault:    "discarded " + what + ", unless their owners had turned its class on",
		Duplicate:       "may have ignored " + what + " as a duplicate of an earlier message",
		DuplicateNearby: "may have ignored " + what + " as a duplicate, if they had not moved since an earlier message",
	}
	if d.englishPhone == d.spanishPhone {
		return "All phones " + did[d.englishPhone] + "."
	}
	return "Spanish phones " + did[d.spanishPhone] + "; English-only phones " + strings.Replace(did[d.englishPhone], what, "it", 1) + "."
}
