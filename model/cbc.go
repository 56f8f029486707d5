package model

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/wea"
)

// This file is the reference CBC: ATIS-0700010 5.2, 8.2, 8.5 and 8.6. It chooses no serial number and no cells; the
// rules ask only that the real CBC's choices be consistent, and reach.go sets its cells against the inventory.

// Instruction is what a correct CBC writes for one text of one language.
type Instruction struct {
	Delivery *Delivery
	// Request is the request that it follows. Where none was seen it is nil, and this is what the alert called for.
	Request *Exchange
	ID      wea.MessageID // Table 8.3: the request's, right or wrong
	DCS     wea.DCS       // 8.5.8; zero where the request's coding leaves it open
	Texts   Texts         // 8.5.9
	Form    Form          // 8.2: the long text is for LTE and NR, the short one for GSM and UMTS
	// Shapes are what handsets should be given to filter by, if they are given any.
	Shapes []wea.Shape
	// Trigger is the request, or else what the gateway acted on.
	Trigger *wea.Record

	areas []wea.Area
}

// instruct is the CBC's step for a CBS Request (7.1). Each node is judged on what it received, so it copies faults.
func instruct(x *Exchange) *Instruction {
	in := &Instruction{Delivery: x.Delivery, Request: x, ID: x.ID, Form: x.Form, Shapes: x.shapes, Trigger: &x.Taken().Record, areas: x.Areas()}
	if texts := x.Texts(); len(texts) > 0 {
		byLength := func(a, b string) int { return cmp.Compare(len(a), len(b)) }
		in.Texts = Texts{Long: slices.MaxFunc(texts, byLength), Short: slices.MinFunc(texts, byLength)}
	}
	if x.Language() != "" && x.Info.Coding == wea.CodingGSM7 {
		in.DCS = x.Language().DCS()
	}
	return in
}

// instructAcross is the two steps together, for an alert whose request is not in the evidence.
func instructAcross(d *Delivery, form Form) *Instruction {
	text := d.Order.Texts.In(form)
	shapes, _ := wea.Shapes(d.Order.Areas)
	return &Instruction{
		Delivery: d, ID: d.Order.ID, DCS: d.Language.DCS(), Texts: Texts{text, text}, Form: form, Shapes: shapes,
		Trigger: d.Order.Ready, areas: d.Order.Areas,
	}
}

// instructions lists what the CBC should write for a delivery. The same text asked of several CBCs is one instruction.
func (d *Delivery) instructions() []*Instruction {
	var list []*Instruction
	has := func(form Form, accepted bool) bool {
		return slices.ContainsFunc(list, func(in *Instruction) bool {
			return (in.Form == form || in.Form == Either) && (!accepted || in.Request.Acknowledged())
		})
	}
	for _, x := range d.Requests {
		if x.Duplicates != nil || !has(x.Form, true) {
			list = slices.DeleteFunc(list, func(in *Instruction) bool { return in.Form == x.Form && in.Request.Rejected() })
			list = append(list, instruct(x))
		}
	}
	if d.Order != nil {
		for _, form := range d.Order.Texts.forms() {
			if !has(form, false) {
				list = append(list, instructAcross(d, form))
			}
		}
	}
	return list
}

// stopDue is the CBC's step for a cancel (7.2, 8.6): the message from which it owes a stop of every write. That is the
// first cancel that it accepted or, where the evidence has none, nil.
func (d *Delivery) stopDue() *Exchange {
	if i := slices.IndexFunc(d.Cancels, (*Exchange).Acknowledged); i >= 0 {
		return d.Cancels[i]
	}
	return nil
}

// Broadcasts reports whether a write's period and count are a pair that puts anything on air (TS 36.413 8.12.1).
func Broadcasts(w *wea.PDU) bool {
	if !w.Has(wea.FieldPeriod) || !w.Has(wea.FieldBroadcasts) || w.Radio == wea.GSM || w.Radio == wea.UMTS {
		return true
	}
	if w.Warning.Period == 0 {
		return w.Warning.Broadcasts == 1
	}
	return true
}

// scheduleOf is a write's schedule, or false where the log does not record it. Of CBSP's two codings of the period
// it takes the one nearer to the period requested.
func scheduleOf(w *wea.PDU, requested time.Duration) (Schedule, bool) {
	s := Schedule{w.Warning.Period, int(w.Warning.Broadcasts)}
	if other := w.Warning.OtherPeriod; other != 0 && (other-requested).Abs() < (s.Period-requested).Abs() {
		s.Period = other
	}
	return s, w.Has(wea.FieldPeriod) && w.Has(wea.FieldBroadcasts)
}
