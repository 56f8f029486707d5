package reference

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// This file is the reference handset, with its settings as they leave the factory.

// Outcome is what a reference handset does with a broadcast.
type Outcome string

// The outcomes. An empty one means that no broadcast was seen.
const (
	Shown           Outcome = "shown"
	ShownTwice      Outcome = "shown-twice"
	WrongLanguage   Outcome = "discarded-language"
	OffByDefault    Outcome = "discarded-settings"
	Duplicate       Outcome = "dropped-duplicate"
	DuplicateNearby Outcome = "dropped-in-same-area" // a scope narrower than the network
)

// handset is a phone that is in reach of every cell, so that it shows the worst that a repeated serial number can do.
type handset struct {
	spanish bool
	// heard is what it last received under each key. One memory serves every radio (TS 23.041 8.2).
	heard map[wea.Key][]memory
}

type memory struct {
	transmission *trace.Transmission
	network      wea.PLMN
	until        time.Time // the last time that it was on air
}

// step gives what the phone does with a transmission, and the earlier one that it takes it for, if any.
func (h *handset) step(t *trace.Transmission, onAirUntil time.Time) (Outcome, *trace.Transmission) {
	network := networkOf(t)
	var twin *trace.Transmission
	recent := slices.DeleteFunc(h.heard[t.Key], func(m memory) bool { return t.First.Time.Sub(m.until) >= tuning.Day })
	for _, m := range recent {
		if network == (wea.PLMN{}) || m.network == (wea.PLMN{}) || m.network.Same(network) {
			twin = m.transmission
		}
	}
	h.heard[t.Key] = append(recent[max(0, len(recent)-tuning.RecentBursts):], memory{t, network, onAirUntil})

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

func networkOf(t *trace.Transmission) wea.PLMN {
	if len(t.First.Cells) > 0 {
		return t.First.Cells[0].PLMN
	}
	if areas := trace.AreasOf(t.First.PDU); len(areas) > 0 {
		return areas[0].PLMN
	}
	return wea.PLMN{}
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

// Phones is what the two reference handsets do with a delivery.
type Phones struct{ English, Spanish Outcome }

// Handsets plays transmissions, in order of time, to the two phones, and marks each that reuses another alert's key.
func Handsets(transmissions []*trace.Transmission, onAirUntil func(*trace.Transmission) time.Time) map[*trace.Delivery]Phones {
	phones := map[*trace.Delivery]Phones{}
	english, spanish := handset{false, map[wea.Key][]memory{}}, handset{true, map[wea.Key][]memory{}}
	for _, t := range transmissions {
		if !t.Aired() {
			continue
		}
		d, until := t.Delivery, onAirUntil(t)
		first, twin := english.step(t, until)
		second, _ := spanish.step(t, until)
		if twin != nil && twin.Delivery.Alert != d.Alert {
			t.Reuses = twin
		}
		again := trace.Twin(t) != nil
		phones[d] = Phones{combine(phones[d].English, first, again), combine(phones[d].Spanish, second, again)}
	}
	return phones
}

// Sentence says what the phones would do with an alert or update. No log shows what real ones did.
func (p Phones) Sentence(what string) string {
	does := map[Outcome]string{
		Shown:           "would show %s",
		ShownTwice:      "would show %s twice, under two serial numbers",
		WrongLanguage:   "would discard %s as not in their language",
		OffByDefault:    "would discard %s, unless their owners had turned its class on",
		Duplicate:       "may ignore %s as a duplicate of an earlier message",
		DuplicateNearby: "may ignore %s as a duplicate, if they had not moved since an earlier message",
	}
	const opening = "By the handset model, "
	switch p.English {
	case "":
		return ""
	case p.Spanish:
		return opening + "phones that received " + what + " " + fmt.Sprintf(does[p.English], "it") + "."
	}
	return opening + "Spanish phones that received " + what + " " + fmt.Sprintf(does[p.Spanish], "it") + "; English-only phones " + fmt.Sprintf(does[p.English], "it") + "."
}
