package match

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/pairing"
	"auditor/model/internal/reference"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// matchWrites finds the request behind each write, or across a missing link its alert.
func (r *matcher) matchWrites() {
	var instructions []*trace.Instruction
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			instructions = append(instructions, reference.Instructions(d)...)
		}
	}
	slices.SortStableFunc(instructions, func(a, b *trace.Instruction) int { return a.Trigger.Compare(b.Trigger) })
	bursts, firstStop := r.findBursts()

	problem := pairing.Problem{Clocks: r.View.Clocks, Slice: r.Slice.In("writes")}
	for _, in := range instructions {
		problem.Causes = append(problem.Causes, r.instructionCause(in))
	}
	for _, b := range bursts {
		effect := pairing.Effect{
			Record: &b.first.Record, Print: compare.Print(b.first.ID, b.text), Ended: firstStop(b), Echo: -1, Faint: len(b.writes) == 0,
			Sight: r.Wary[b.first.Ref], InView: r.inView(wea.ProtocolCBEM, b.first.Time) || r.inView(wea.ProtocolCMAC, b.first.Time),
		}
		if b.first.Protocol.FromCBC() {
			effect.Lane = b.first.From
		}
		if b.previous != nil {
			effect.Echo = b.previous.index
		}
		problem.Effects = append(problem.Effects, effect)
	}
	problem.Compare = func(in, b int) pairing.Diff { return differences(instructions[in], bursts[b]) }
	problem.Hint = func(in, b int) float64 { return r.writeHint(instructions[in], bursts[b]) }

	adopter := writeAdopter{result: r, of: map[*burst]*trace.Delivery{}, matched: map[wea.Key][]*trace.Delivery{}}
	var unmatched []*burst
	for i, pair := range pairing.Solve(&problem) {
		b := bursts[i]
		// Other cell broadcast is taken for an alert with a wrong identifier only if its text agrees.
		foreign := (!b.first.ID.IsWEA() || b.first.ID.IsCarriers()) && pair.Diff&pairing.ID != 0
		if sameText := pair.Diff&pairing.Text == 0 && b.text != ""; pair.Cause >= 0 && (!foreign || sameText) {
			in := instructions[pair.Cause]
			r.addBurst(in.Delivery, b, in, basisOf(pair, "write"))
			adopter.matched[b.first.Key] = append(adopter.matched[b.first.Key], in.Delivery)
		} else if b.first.ID.IsWEA() {
			unmatched = append(unmatched, b)
		}
	}
	for _, b := range unmatched {
		adopter.adopt(b)
	}
}

func (r *matcher) instructionCause(in *trace.Instruction) pairing.Cause {
	d, x := in.Delivery, in.Request
	c := pairing.Cause{Anchors: []*wea.Record{in.Trigger}, Until: trace.Due(d.Alert), Print: compare.Print(in.ID, in.Texts.Long)}
	if len(d.Cancels) > 0 {
		c.Ended = d.Cancels[0].Time
	}
	switch {
	case x != nil:
		c.Spare = x.Rejected() || x.Duplicates != nil
		c.Until = trace.Later(c.Until, x.Start().Add(tuning.Patience))
		if start := x.Start(); start.After(in.Trigger.Time) {
			c.Anchors = append(c.Anchors, &wea.Record{Time: start, Ref: x.Ref})
		}
		if len(x.Cancels) > 0 {
			c.Until = trace.Earlier(c.Until, x.Cancels[0].Time.Add(tuning.Patience))
		}
	case len(d.Requests) > 0 || r.View.Stamped(wea.ProtocolCBEM, trace.After(in.Trigger.Time)).Recorded():
		// The gateway seems not to have sent it, so it explains only a write that nothing else does.
		c.Spare, c.Print = true, ""
	default:
		c.Spare = !d.Owed()
		if d.Alert.Ending != nil && c.Ended.IsZero() {
			c.Ended = d.Alert.Ending.Time
		}
	}
	if x == nil {
		if p := r.Holds.Held(in.Trigger.Time); p != nil && p.Resume != nil {
			c.Anchors = append(c.Anchors, &p.Resume.Record)
		}
		r.allowResend(&c, d.Alert.Receipt)
		hideIfMayWait(&c, d.Alert)
	}
	c.Horizon = c.Until.Add(tuning.Day)
	return c
}

func differences(in *trace.Instruction, b *burst) (diff pairing.Diff) {
	w := b.first
	if in.ID != 0 && w.ID != in.ID {
		diff |= pairing.ID
	}
	if w.Has(wea.FieldDCS) && in.DCS != 0 && w.Warning.DCS != in.DCS {
		diff |= pairing.Language
	}
	if w.Has(wea.FieldText) && !w.Has(wea.FieldPartial) && !in.Fits(b.text) {
		diff |= pairing.Text
	}
	if diff.Count() < 3 && !in.FitsCoordinates(w.PDU) {
		diff |= pairing.Area
	}
	return diff
}

// writeHint prefers the request whose form suits the radio, whose count and text these are, and whose area the cells
// lie in.
func (r *matcher) writeHint(in *trace.Instruction, b *burst) (against float64) {
	w := b.first
	if form := trace.FormFor(w.Radio); form != trace.Either && in.Form != trace.Either && form != in.Form {
		against += tuning.FormCost
	}
	if in.Texts.Long != "" && b.text != "" {
		against += compare.Distance(in.Texts.In(trace.FormFor(w.Radio)), b.text)
	}
	if len(in.Shapes) > 0 && trace.FormFor(w.Radio) == trace.Long && w.Lacks(wea.FieldCoordinates) {
		against += tuning.NoCoordinatesCost // some CBCs never send any
	}
	if x := in.Request; x != nil && x.Info != nil && !slices.ContainsFunc(radixes[:], func(radix int) bool {
		s, ok := readSchedule(x.Info, radix)
		return ok && s.Count == int(w.Warning.Broadcasts)
	}) {
		against++
	}
	if r.Cells != nil {
		against += tuning.OutsideCost * r.Cells.ShareOutside(b.writes, in.Shapes, wea.Counties(in.Areas))
	}
	return against
}

func (r *matcher) addBurst(d *trace.Delivery, b *burst, in *trace.Instruction, why trace.Basis) {
	i := slices.IndexFunc(d.Transmissions, func(t *trace.Transmission) bool { return t.Key == b.first.Key })
	if i < 0 {
		i, d.Transmissions = len(d.Transmissions), append(d.Transmissions, &trace.Transmission{Key: b.first.Key, Delivery: d, First: b.first})
	}
	t := d.Transmissions[i]
	t.Match, t.Heard = trace.Weaker(t.Match, why), append(t.Heard, b.heard...)
	sent := make([]trace.Sent, len(b.writes))
	t.Writes = slices.Grow(t.Writes, len(sent))
	for j, w := range b.writes {
		sent[j] = trace.Sent{PWS: w, Instruction: in}
		t.Writes, r.written[b.places[j]] = append(t.Writes, &sent[j]), &sent[j]
	}
}
