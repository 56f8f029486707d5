package rules

import (
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var writeRules = []rule{
	{"broadcast-missing", levelError, "ATIS-0700010 7.1", "",
		"An accepted request led to no write, though the inventory has cells in the area or the other language went out.",
		eachDelivery(func(j *judge, d *model.Delivery) { unwritten(j, d, true) })},
	{"broadcast-unconfirmed", levelWarning, "ATIS-0700010 5.2(7)", "",
		"An accepted request led to no write, with no such proof. That is correct if the CBC has no cell there, so there " +
			"is no finding where the inventory shows it.",
		eachDelivery(func(j *judge, d *model.Delivery) { unwritten(j, d, false) })},
	{"broadcast-unsolicited", levelError, "ATIS-0700010 5.2(9)", "",
		"The CBC wrote a WEA identifier that no request caused.",
		eachDelivery(broadcastUnsolicited)},
}

// hiddenPause is how long a Cease is allowed for where the link that would show it is not in the evidence.
const hiddenPause = 10 * time.Minute

// unwritten reports the requests that led to no write: those with proof that one was due, or those without.
func unwritten(j *judge, d *model.Delivery, proven bool) {
	if !j.HasNetwork() || len(d.StrayStops) > 0 {
		return
	}
	if len(d.Requests) == 0 && !j.Has(wea.ProtocolCBEM) {
		unwrittenAcross(j, d, proven)
	}
	for _, x := range d.Requests {
		cancelled := len(x.Cancels) > 0 && x.Cancels[0].Time.Sub(x.Start()) < j.policy.Budgets.CBC
		if !x.Acknowledged() || len(x.Invalid) > 0 || cancelled || written(d, x.Form) {
			continue
		}
		span := wea.Span{From: x.Time, To: x.Start().Add(model.Patience)}
		proof, source := j.proofOfCells(d, x, x.Form, span)
		switch {
		case j.twinOnOtherClock(x):
			j.unseen(ofDelivery(d), "The clocks disagree, so a look-alike's write may be this %s request's.", language(d)).cite(exchange(x))
		case proof != "":
			if proven {
				j.flag(ofDelivery(d), "The CBC accepted the %s request but never wrote it to the network, though %s.", language(d), proof).
					versus("a write", "none").at(j.CBCs(x)...).cite(exchange(x), cbem(x.Reply(wea.TypeAck)), source)
			}
		case proven, len(d.Transmissions) > 0, j.flagged("broadcast-missing", ofDelivery(d)), noCellsThere(d):
		case !j.SeesWrites(x, x.Form, span) || otherRadioOnly(d):
			j.unseen(ofDelivery(d), "The evidence does not show whether the CBC wrote the %s request to the network.", language(d)).cite(exchange(x))
		default:
			j.flag(ofDelivery(d), "The CBC accepted the %s request but wrote nothing to the network. That is correct only if it has no cell in the area; "+
				"a cell inventory would settle it.", language(d)).versus("a write", "none").at(j.CBCs(x)...).cite(exchange(x), cbem(x.Reply(wea.TypeAck)))
		}
	}
}

// twinOnOtherClock reports whether a request's text was written so near it that clocks which disagree cannot tell for whom.
func (j *judge) twinOnOtherClock(x *model.Exchange) bool {
	if len(j.Skews()) == 0 {
		return false
	}
	for d := range j.Deliveries() {
		w := d.FirstWrite()
		if w != nil && w.ID == x.ID && w.Time.Sub(x.Time).Abs() < 2*j.Doubt(&x.Record, &w.Record) && slices.Contains(x.Texts(), wea.Collapse(w.Warning.Text)) {
			return true
		}
	}
	return false
}

// unwrittenAcross judges gateway and CBC together, for a carrier whose evidence has no CBEM.
func unwrittenAcross(j *judge, d *model.Delivery, proven bool) {
	if !d.Owed() || len(d.Transmissions) > 0 || j.overtaken(d) || d.Order.Texts == (model.Texts{}) && !j.SeesAnswer(d.Alert.First, wea.ProtocolCMAC) {
		return
	}
	m, span := d.Alert.Receipt, j.Wait(d)
	if other := d.Other(); other != nil && other.FirstWrite() != nil {
		span = span.Including(other.FirstWrite().Time.Add(model.Patience))
	} else if span = span.Including(span.From.Add(hiddenPause)); d.Alert.AtExpiry(span.To) || d.Alert.Ending != nil && d.Alert.Ending.Time.Before(span.To) {
		span = wea.Span{}
	}
	// A site whose own network evidence is missing would look the same.
	seen := !span.From.IsZero() && !j.mayBeResend(m) && j.SeesWrites(nil, model.Either, span) && (j.OneSite() || d.Other() != nil && d.Other().FirstWrite() != nil)
	proof, source := j.proofOfCells(d, nil, model.Either, span)
	switch {
	case seen && proof != "":
		if proven {
			j.flag(ofDelivery(d), "The %s text was never written to the network, though %s. The link between gateway and CBC is not in the evidence, "+
				"so either may have dropped it.", language(d), proof).versus("a write", "none").cite(receipt(m), source)
		}
	case proven, noCellsThere(d):
	case !seen || otherRadioOnly(d):
		j.unseen(ofDelivery(d), "The evidence does not show whether the %s text was written to the network.", language(d)).cite(receipt(m))
	default:
		j.flag(ofDelivery(d), "The %s text was never written to the network. That is correct only if the carrier has no cell in the area; "+
			"a cell inventory would settle it.", language(d)).versus("a write", "none").cite(receipt(m))
	}
}

func carries(radio wea.Radio, form model.Form) bool {
	return form == model.Either || radio == 0 || model.FormFor(radio) == form
}

// written reports whether a delivery went out on any radio that carries the form, whatever text it had there.
func written(d *model.Delivery, form model.Form) bool {
	return slices.ContainsFunc(d.Radios(), func(radio wea.Radio) bool { return carries(radio, form) }) ||
		len(d.Transmissions) > 0 && len(d.Radios()) == 0
}

// proofOfCells says how it is known that there are cells to write to, on a radio that the evidence covers.
func (j *judge) proofOfCells(d *model.Delivery, x *model.Exchange, form model.Form, span wea.Span) (string, exhibit) {
	if other := d.Other(); other != nil && !j.flagged("cbem-area", ofDelivery(d)) && !j.flagged("cbem-area", ofDelivery(other)) {
		for _, t := range other.Transmissions {
			for _, p := range t.Placements() {
				inView := j.Sees(p.Protocol, span, p.To) && (x == nil || !p.Protocol.FromCBC() || j.SeesCBC(x, p.Protocol, span))
				if carries(p.Radio, form) && inView {
					return "the " + language(other) + " text went out", pws(p.PWS)
				}
			}
		}
	}
	if d.Cells != nil {
		for _, reach := range d.Cells.Reach {
			if reach.InArea > 0 && carries(reach.Radio, form) && j.SeesRadio(x, reach.Radio, span) && j.missesServedCell(d, reach.Radio) {
				return "the inventory has " + count(reach.InArea, reach.Radio.String()+" cell") + " in the area", nil
			}
		}
	}
	return "", nil
}

func noCellsThere(d *model.Delivery) bool {
	return d.Cells != nil && d.Cells.AreaKnown && !slices.ContainsFunc(d.Cells.Reach, func(r model.Reach) bool { return r.InArea > 0 })
}

// otherRadioOnly reports whether the inventory has cells in the area that the evidence could not prove unwritten.
func otherRadioOnly(d *model.Delivery) bool { return d.Cells != nil && d.Cells.AreaKnown }

// cancelledUnseen reports whether a delivery was stopped on a cancel whose request is not in the evidence, which shows
// that the CBC had that request.
func (j *judge) cancelledUnseen(d *model.Delivery) bool {
	stop := d.LastStop()
	return stop != nil && slices.ContainsFunc(j.Exchanges, func(x *model.Exchange) bool {
		return x.Type == wea.TypeCBSCancel && x.Target == nil && x.ID == stop.ID && x.Acknowledged() && model.After(x.Time).Contains(stop.Time)
	})
}

func broadcastUnsolicited(j *judge, d *model.Delivery) {
	w := d.FirstWrite()
	if d.Order != nil || len(d.Requests) > 0 || w == nil || w.ID.IsCarriers() || !j.Has(wea.ProtocolCBEM) && !j.Has(wea.ProtocolCMAC) {
		return
	}
	span := j.LookBack(w).Including(d.Alert.First.Time.Add(-model.Patience))
	seen := j.SeesRequests(w.PWS, span) && !j.SiteUnseen(span)
	if !j.Has(wea.ProtocolCBEM) {
		if d.Alert.IsMonthlyTest() {
			span = span.Including(span.To.Add(-model.Day))
		}
		seen = j.OneSite() && j.SeesAllReceipts(span)
	}
	if !seen || j.cancelledUnseen(d) || !j.SeesOwn(&w.Record, w.Protocol, model.Before(d.Alert.First.Time)) && !j.Sees(wea.ProtocolCBEM, wea.Span{From: span.To.Add(-model.Day), To: span.To}) {
		j.unseen(ofDelivery(d), "No request explains this write of identifier %d, but the evidence may not hold the one that caused it.", w.ID).at(w.From).cite(pws(w.PWS))
		return
	}
	j.flag(ofDelivery(d), "An alert (%s, identifier %d) was written to the network that nobody had asked for: %s.", w.ID.Class(), w.ID, quote(w.Warning.Text, 90)).
		at(w.From).cite(pws(w.PWS))
}
