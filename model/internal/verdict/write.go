package verdict

import (
	"fmt"
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// write rules on the CBC's write (ATIS-0700010 7.1).
func (b *Book) write(d *trace.Delivery, request Ruling) Step {
	if len(d.Transmissions) > 0 && !trace.Aired(d) {
		r := step(d.Transmissions[0].First.Protocol, d.Transmissions[0].First.Time, pws(d.Transmissions[0].First))
		r.Follows, r.silent = true, true
		return Step{r.is(Missing, "Every write of the %s text was refused, or had a schedule that broadcasts nothing.", language(d))}
	}
	var s Step
	for _, x := range d.Requests {
		if trace.Written(d, x.Form) || b.excuse(x) != "" || b.cancelledAtOnce(x) {
			continue
		}
		// Where its other text went out, only a proven lack is worth a word.
		if r := b.unwritten(d, x); r.Verdict == Missing || len(d.Transmissions) == 0 {
			s = append(s, r)
		}
	}
	switch {
	case len(s) > 0:
		return s
	case len(d.Transmissions) > 0 && d.FirstWrite() == nil:
		return Step{{Verdict: Done, Reason: "It was heard on air.", Inferred: true}}
	case len(d.Transmissions) > 0:
		return Step{{Verdict: Done, Reason: "The write is in the evidence."}}
	case b.endedUnwritten(d):
		return Step{b.unasked(d, "", "None was owed: the request was cancelled before the CBC had to write it.")}
	case len(d.Requests) > 0:
		i := max(0, slices.IndexFunc(d.Requests, func(x *trace.Exchange) bool { return b.excuse(x) != "" }))
		return Step{b.unasked(d, Missing, "Nothing was written, since "+b.excuse(d.Requests[i])+".")}
	case request.Verdict == "":
		return Step{b.unasked(d, "", request.Reason)}
	case request.Verdict == Missing, request.Ceased:
		return Step{b.unasked(d, Missing, "Nothing was written, since the CBC was never asked.")}
	}
	return Step{b.unwrittenAcross(d)}
}

// excuse says why the CBC owes no write for a request, which is then another step's fault.
func (b *Book) excuse(x *trace.Exchange) string {
	switch {
	case x.Rejected():
		return "the CBC rejected the request"
	case len(x.Invalid) > 0:
		return "the request was invalid"
	case len(x.Replies) == 0 && b.ExchangeAnswer(x).Worst().Verdict == Missing:
		return "the CBC never answered the request"
	}
	return ""
}

func (b *Book) cancelledAtOnce(x *trace.Exchange) bool {
	return len(x.Cancels) > 0 && x.Cancels[0].Time.Sub(x.Start()) < b.policy.Budgets.CBC
}

// endedUnwritten reports whether every request was cancelled before the CBC had to write it, and none was written.
func (b *Book) endedUnwritten(d *trace.Delivery) bool {
	return len(d.Transmissions) == 0 && len(d.Requests) > 0 && !slices.ContainsFunc(d.Requests, func(x *trace.Exchange) bool { return !b.cancelledAtOnce(x) })
}

// writeLink is where a missing write would first be looked for.
func (b *Book) writeLink() wea.Protocol {
	for _, link := range wea.Links() {
		if link.PastCBC() && link != wea.ProtocolAir && b.view.Has(link) {
			return link
		}
	}
	return wea.ProtocolSBcAP
}

func (b *Book) writeStep(d *trace.Delivery) Ruling {
	if len(d.Requests) == 0 {
		return step(b.writeLink(), trace.Later(d.Order.Ready.Time, answeredAt(d.Alert.Receipt)), receipt(d.Alert.Receipt))
	}
	return step(b.writeLink(), d.Requests[0].Start(), exchange(d.Requests[0]))
}

// unasked rules on a write that the CBC did not owe. It still takes the network's evidence to say that none was made.
func (b *Book) unasked(d *trace.Delivery, v Verdict, reason string) Ruling {
	span := b.Wait(d)
	if len(d.Requests) > 0 {
		span = trace.After(d.Requests[0].Start())
	}
	seen := b.view.Writes(nil, trace.Either, span)
	r := b.writeStep(d).is(v, "%s", reason)
	if v != "" {
		r = r.lacking(seen, reason, wroteIt(d))
	}
	r.Follows, r.silent = true, seen.Recorded()
	return r
}

func wroteIt(d *trace.Delivery) string {
	return "the " + language(d) + " text was written to the network"
}

// unwritten rules on a request that led to no write.
func (b *Book) unwritten(d *trace.Delivery, x *trace.Exchange) Ruling {
	r, took := step(b.writeLink(), x.Start(), exchange(x)).at(b.log.CBCs(x)...).expecting("a write"), "was sent"
	if ack := x.Reply(wea.TypeAck); ack != nil {
		r, took = r.citing(Cite{CBEM: ack}), "accepted"
		r.Due = trace.Later(r.Due, ack.Time)
	}
	span := trace.Between(x.Time, x.Start().Add(tuning.Patience))
	seen, doubt := b.view.Writes(x, x.Form, span), b.twinOnOtherClock(x)
	return b.ruleOnWrite(d, r, seen.Unless(doubt, "the clocks disagree, so that a look-alike's write may be its own"), b.proofOfCells(d, x, span).unless(doubt),
		fmt.Sprintf("The CBC %s the %s request but never wrote it to the network", took, language(d)))
}

// unwrittenAcross judges gateway and CBC together, where the evidence cannot show the request between them.
func (b *Book) unwrittenAcross(d *trace.Delivery) Ruling {
	alert, r, span := d.Alert, b.writeStep(d).expecting("a write"), b.Wait(d)
	other := d.Other()
	otherWent := other != nil && other.FirstWrite() != nil
	// A Cease would hold both languages, and be invisible.
	held := span.Including(span.From.Add(tuning.HiddenPause))
	if otherWent {
		span = span.Including(other.FirstWrite().Time.Add(tuning.Patience))
		held = span
	}
	seen := b.view.Writes(nil, trace.Either, span).Unless(b.view.Original(alert.Receipt) != nil, resendDoubt).
		Unless(!b.view.OneSite() && !otherWent, "it may have gone through a site whose links are not in the evidence")
	proof := b.proofOfCells(d, nil, held)
	if d.Order.Texts == (trace.Texts{}) {
		seen = seen.And(b.seesRetrieval(alert.Receipt))
	}
	endedFirst := alert.AtExpiry(held.To) || alert.Ending != nil && alert.Ending.Time.Before(held.To)
	r = b.ruleOnWrite(d, r, seen, proof.unless(!seen.Recorded() || endedFirst && !otherWent), "The "+language(d)+" text was never written to the network")
	switch {
	case r.Verdict == Missing:
		r.Reason += " The link between gateway and CBC is not in the evidence then, so either may have dropped it."
	case r.Verdict == Unconfirmed && r.silent:
		r.Reason += " A Cease may also have held it, which only CBEM evidence would show."
	}
	return r
}

// ruleOnWrite is missing only with proof that there were cells to write to (ATIS-0700010 5.2(7)). An inventory adds
// proof, and takes nothing away unless it shows the area to be empty.
func (b *Book) ruleOnWrite(d *trace.Delivery, r Ruling, seen sight.Answer, proof cellsProof, absence string) Ruling {
	if down := b.view.Down(r.Due); len(down) > 0 && down[0].Link.FromCBC() {
		absence += " (its association with " + down[0].Receiver + " was down)"
	}
	r.Sight, r.silent = seen, seen.Recorded() && len(d.StrayStops) == 0
	switch {
	case noCellsThere(d):
		return r.is("", "None was owed: the inventory has no cell in the area.")
	case len(d.StrayStops) > 0 && seen.Recorded():
		return r.citing(pws(d.StrayStops[0].PWS)).is(Unconfirmed, "%s, yet a stop followed its cancel. It may have been written through a node that is not in the evidence.", absence)
	case len(d.StrayStops) > 0:
		return r.is(Unseen, "The evidence does not show the %s write, though a stop followed its cancel.", language(d))
	case proof.says != "":
		r.Sight, r.silent = proof.seen, true
		return r.citing(proof.cite).is(Missing, "%s, though %s.", absence, proof.says)
	case !seen.Recorded():
		return r.lacking(seen, absence, wroteIt(d))
	case d.Cells != nil && d.Cells.AreaKnown:
		return r.is(Unconfirmed, "%s, and the inventory has cells in the area. Nothing shows that the evidence holds the nodes that serve them: "+
			"a capture of every link of every CBC would settle it.", absence)
	}
	return r.is(Unconfirmed, "%s. That is correct only if the carrier has no cell in the area, or another site wrote it; a cell inventory would settle it.", absence)
}

func noCellsThere(d *trace.Delivery) bool {
	return d.Cells != nil && d.Cells.AreaKnown && !slices.ContainsFunc(d.Cells.Reach, func(r trace.Reach) bool { return r.InArea > 0 })
}

// twinOnOtherClock reports whether a request's text was written so near it that clocks which disagree cannot tell for whom.
func (b *Book) twinOnOtherClock(x *trace.Exchange) bool {
	reach := 2 * (b.view.Worst(x.Time) + tuning.Jitter)
	if b.view.Worst(x.Time) == 0 {
		return false
	}
	for d := range b.deliveries() {
		w := d.FirstWrite()
		if w == nil || w.ID != x.ID || w.Time.Sub(x.Time).Abs() >= min(reach, 2*b.view.Doubt(&x.Record, &w.Record)) {
			continue
		}
		if slices.Contains(x.Texts(), wea.Collapse(w.Warning.Text)) {
			return true
		}
	}
	return false
}
