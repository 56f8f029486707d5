package model

import (
	"slices"

	"auditor/model/internal/match"
	"auditor/model/wea"
)

// matchWrites finds the request behind each write, or across a missing link its alert.
func (r *Result) matchWrites() {
	var instructions []*Instruction
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			instructions = append(instructions, d.instructions()...)
		}
	}
	slices.SortStableFunc(instructions, func(a, b *Instruction) int { return a.Trigger.Compare(b.Trigger) })
	bursts, firstStop := r.findBursts()

	problem := match.Problem{Clocks: &r.clocks}
	for _, in := range instructions {
		problem.Causes = append(problem.Causes, r.instructionCause(in))
	}
	for _, b := range bursts {
		effect := match.Effect{
			Record: &b.first.Record, Print: textPrint(b.first.ID, b.text), Ended: firstStop(b), Echo: -1, Faint: len(b.writes) == 0,
			Sight: r.sight[b.first.Ref],
		}
		if b.first.Protocol.FromCBC() {
			effect.Lane = b.first.From
		}
		if b.previous != nil {
			effect.Echo = b.previous.index
		}
		problem.Effects = append(problem.Effects, effect)
	}
	problem.Compare = func(in, b int) match.Diff { return instructions[in].compare(bursts[b]) }
	problem.Hint = func(in, b int) float64 { return r.writeHint(instructions[in], bursts[b]) }

	adopter := writeAdopter{result: r, of: map[*burst]*Delivery{}, matched: map[wea.Key][]*Delivery{}}
	var unmatched []*burst
	for i, pair := range match.Solve(&problem) {
		b := bursts[i]
		foreign := !b.first.ID.IsWEA() || b.first.ID.IsCarriers()
		if pair.Cause >= 0 && (!foreign || pair.Diff&match.Text == 0 && b.text != "" || pair.Diff&match.ID == 0) {
			in := instructions[pair.Cause]
			in.Delivery.addBurst(b, in, basisOf(pair, "write"))
			adopter.matched[b.first.Key] = append(adopter.matched[b.first.Key], in.Delivery)
		} else if b.first.ID.IsWEA() {
			unmatched = append(unmatched, b)
		}
	}
	for _, b := range unmatched {
		adopter.adopt(b)
	}
}

func (r *Result) instructionCause(in *Instruction) match.Cause {
	d, x := in.Delivery, in.Request
	c := match.Cause{Anchors: []*wea.Record{in.Trigger}, Until: d.Alert.due(), Print: textPrint(in.ID, in.Texts.Long)}
	if len(d.Cancels) > 0 {
		c.Ended = d.Cancels[0].Time
	}
	switch {
	case x != nil:
		c.Spare = x.Rejected() || x.Duplicates != nil
		c.Until = later(c.Until, x.Start().Add(Patience))
		if start := x.Start(); start.After(in.Trigger.Time) {
			c.Anchors = append(c.Anchors, &wea.Record{Time: start, Ref: x.Ref})
		}
		if len(x.Cancels) > 0 {
			c.Until = earlier(c.Until, x.Cancels[0].Time.Add(Patience))
		}
	case len(d.Requests) > 0 || r.coverage.Covers(wea.ProtocolCBEM, "", wea.Span{From: in.Trigger.Time, To: in.Trigger.Time.Add(Patience)}):
		// The gateway seems not to have sent it, so it explains only a write that nothing else does.
		c.Spare, c.Print = true, ""
	default:
		c.Spare = !d.Owed()
		if d.Alert.Ending != nil && c.Ended.IsZero() {
			c.Ended = d.Alert.Ending.Time
		}
	}
	if x == nil {
		if p := r.Held(in.Trigger.Time); p != nil && p.Resume != nil {
			c.Anchors = append(c.Anchors, &p.Resume.Record)
		}
		r.allowResend(&c, d.Alert.Receipt)
	}
	c.Horizon = c.Until.Add(Day)
	return c
}

func (in *Instruction) compare(b *burst) (diff match.Diff) {
	w := b.first
	if in.ID != 0 && w.ID != in.ID {
		diff |= match.ID
	}
	if w.Has(wea.FieldDCS) && in.DCS != 0 && w.Warning.DCS != in.DCS {
		diff |= match.Language
	}
	if w.Has(wea.FieldText) && !w.Has(wea.FieldPartial) && !in.Fits(b.text) {
		diff |= match.Text
	}
	if diff.Count() < 3 && !in.FitsCoordinates(w.PDU) {
		diff |= match.Area
	}
	return diff
}

// Fits reports whether a text is the instruction's, or that is unknown.
func (in *Instruction) Fits(text string) bool {
	if in.Texts == (Texts{}) {
		return true
	}
	if in.Form == Short && in.Delivery.Order != nil {
		return Texts{in.Delivery.Order.Texts.Long, in.Texts.Short}.Compare(Short, text).Same
	}
	return in.Texts.Compare(Long, text).Same || in.Texts.Differ() && in.Texts.Compare(Short, text).Same
}

// FitsCoordinates reports whether a write's coordinates, if it has any, are the instruction's shapes.
func (in *Instruction) FitsCoordinates(w *wea.PDU) bool {
	return len(w.Warning.Coordinates) == 0 || len(in.areas) == 0 || sameShapes(in.Shapes, w.Warning.Coordinates, asCoded)
}

// writeHint prefers the request whose form suits the radio, whose count and text these are, and whose area the cells
// lie in.
func (r *Result) writeHint(in *Instruction, b *burst) (against float64) {
	w := b.first
	if form := FormFor(w.Radio); form != Either && in.Form != Either && form != in.Form {
		against += 2
	}
	if in.Texts.Long != "" && b.text != "" {
		against += textDistance(in.Texts.In(FormFor(w.Radio)), b.text)
	}
	if len(in.Shapes) > 0 && FormFor(w.Radio) == Long && w.Lacks(wea.FieldCoordinates) {
		against += 0.5 // some CBCs never send any
	}
	if x := in.Request; x != nil && x.Info != nil && !slices.ContainsFunc(radixes, func(radix int) bool {
		s, ok := readSchedule(x.Info, radix)
		return ok && s.Count == int(w.Warning.Broadcasts)
	}) {
		against++
	}
	if r.sites != nil {
		against += 8 * r.sites.shareOutside(b.writes, in.Shapes, wea.Counties(in.areas))
	}
	return against
}

func (d *Delivery) addBurst(b *burst, in *Instruction, why basis) {
	i := slices.IndexFunc(d.Transmissions, func(t *Transmission) bool { return t.Key == b.first.Key })
	if i < 0 {
		i, d.Transmissions = len(d.Transmissions), append(d.Transmissions, &Transmission{Key: b.first.Key, Delivery: d, First: b.first})
	}
	t := d.Transmissions[i]
	t.basis, t.Heard = weaker(t.basis, why), append(t.Heard, b.heard...)
	sent := make([]Sent, len(b.writes))
	for j, w := range b.writes {
		sent[j] = Sent{PWS: w, Instruction: in}
		t.Writes = append(t.Writes, &sent[j])
	}
}

// writeAdopter makes alerts of the WEA writes that nothing upstream explains.
type writeAdopter struct {
	result  *Result
	recent  []*Lifecycle
	of      map[*burst]*Delivery
	matched map[wea.Key][]*Delivery
}

func (a *writeAdopter) adopt(b *burst) {
	d, w := a.of[b.previous], b.first
	// Its serial number ties it to a write of the same moment whose request is in the evidence: it is the other text.
	for _, other := range a.matched[w.Key] {
		if first := other.Transmissions[0].First; w.Time.Sub(first.Time).Abs() <= burstGap && !slices.Contains(other.Radios(), w.Radio) {
			d = other
		}
	}
	if d == nil {
		a.recent = slices.DeleteFunc(a.recent, func(l *Lifecycle) bool { return w.Time.Sub(l.First.Time) > Patience })
		d = a.deliveryFor(w)
	}
	a.of[b] = d
	d.addBurst(b, nil, basis{})
}

// deliveryFor finds a recent alert that has this serial number with another text, or this class and area in the other
// language, or else begins one.
func (a *writeAdopter) deliveryFor(w *wea.PWS) *Delivery {
	language := w.ID.Language()
	for _, l := range a.recent {
		if d := l.In(language); d != nil && d.Transmissions[0].Key == w.Key && !slices.Contains(d.Radios(), w.Radio) {
			return d
		}
	}
	if i := likeliest(a.recent, w.Time, func(l *Lifecycle) bool {
		other := l.Deliveries[0].Transmissions[0].First
		return l.In(language) == nil && other.ID.In(language) == w.ID && sameShapes(other.Warning.Coordinates, w.Warning.Coordinates, asCoded)
	}); i >= 0 {
		return a.recent[i].add(language, nil)
	}
	l := &Lifecycle{First: &w.Record}
	a.recent, a.result.Lifecycles = append(a.recent, l), append(a.result.Lifecycles, l)
	return l.add(language, nil)
}
