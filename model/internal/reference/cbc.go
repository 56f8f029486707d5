package reference

import (
	"cmp"
	"slices"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// This file is the reference CBC: ATIS-0700010 5.2, 8.2 and 8.5. It chooses no serial number and no cells; the rules
// ask only that the real CBC's choices be consistent, and package reach sets its cells against the inventory.

// Instruct is the CBC's step for a CBS Request (7.1). Each node is judged on what it received, so it copies faults.
func Instruct(x *trace.Exchange) *trace.Instruction {
	in := &trace.Instruction{Delivery: x.Delivery, Request: x, ID: x.ID, Form: x.Form, Shapes: x.Shapes, Trigger: &x.Taken().Record, Areas: x.Areas()}
	if texts := x.Texts(); len(texts) > 0 {
		byLength := func(a, b string) int { return cmp.Compare(len(a), len(b)) }
		in.Texts = trace.Texts{Long: slices.MaxFunc(texts, byLength), Short: slices.MinFunc(texts, byLength)}
	}
	if x.Language() != "" && x.Info.Coding == wea.CodingGSM7 {
		in.DCS = x.Language().DCS()
	}
	return in
}

// instructAcross is the two steps together, for an alert whose request is not in the evidence.
func instructAcross(d *trace.Delivery, form trace.Form) *trace.Instruction {
	text := d.Order.Texts.In(form)
	shapes, _ := wea.Shapes(d.Order.Areas)
	return &trace.Instruction{
		Delivery: d, ID: d.Order.ID, DCS: d.Language.DCS(), Texts: trace.Texts{Long: text, Short: text}, Form: form, Shapes: shapes,
		Trigger: d.Order.Ready, Areas: d.Order.Areas,
	}
}

// Instructions lists what the CBC should write for a delivery. The same text asked of several CBCs is one instruction,
// and for several areas, as of a monthly test that is spread over the day, one for each.
func Instructions(d *trace.Delivery) []*trace.Instruction {
	var list []*trace.Instruction
	has := func(form trace.Form, accepted bool) bool {
		return slices.ContainsFunc(list, func(in *trace.Instruction) bool {
			return (in.Form == form || in.Form == trace.Either) && (!accepted || in.Request.Acknowledged())
		})
	}
	for _, x := range d.Requests {
		elsewhere := !slices.ContainsFunc(list, func(in *trace.Instruction) bool { return !trace.Apart(in.Request, x) })
		if x.Duplicates != nil || elsewhere || !has(x.Form, true) {
			list = slices.DeleteFunc(list, func(in *trace.Instruction) bool {
				return in.Form == x.Form && in.Request.Rejected() && !trace.Apart(in.Request, x)
			})
			list = append(list, Instruct(x))
		}
	}
	if d.Order != nil {
		for _, form := range trace.Forms(d.Order.Texts) {
			if !has(form, false) {
				list = append(list, instructAcross(d, form))
			}
		}
	}
	return list
}
