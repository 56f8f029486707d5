package rules

import (
	"fmt"
	"slices"
	"strings"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var requestRules = []*rule{
	alertNotForwardedRule,
	{
		name: "cbem-unsolicited", level: levelError, citation: "ATIS-0700010 7.1",
		when:  "The gateway sent a request, or a cancel before expiry, that no CMAC message caused.",
		check: eachExchange(cbemUnsolicited), marks: model.Unexpected,
		reads: []string{"CMAC_expires_date_time"},
	},
	cbemDuplicateRule,
	{
		name: "cbem-message-id", level: levelError, citation: "ATIS-0700010 8.5.2; ATIS-0700014 5.4",
		when:  "A request's identifier is not the one for the alert's class and language.",
		check: eachRequest(cbemMessageID),
		reads: classElements,
	},
	{
		name: "cbem-language", level: levelError, citation: "ATIS-0700010 8.4",
		when:  "A request's language or coding scheme is wrong.",
		check: eachRequest(cbemLanguage),
		reads: []string{"CBEM_language", "CBEM_data_coding_scheme", "CMAC_Alert_Text"},
	},
	{
		name: "cbem-text", level: levelError, citation: "ATIS-0700010 5.3(12), 8.3, 8.4, 8.5.9",
		when: "A request's text is neither the long nor the short text, or (2.0) a form that the carrier's radios need was never sent, or (1.0) the " +
			"Spanish is not what this alert's own retrieval gave. Text that the " +
			"carrier adds after it, and a lost accent, are notices.",
		check: eachRequest(cbemText),
		reads: formElements,
	},
	{
		name: "cbem-area", level: levelError, citation: "ATIS-0700010 8.4; ATIS-0700014 5.1(6)",
		when: "Shapes, counties or GNIS codes were lost, added or changed. SAME for FIPS is no change, nor is an area supplied for a monthly test. " +
			"A SAME code's first digit, a part of the county, counts; an agreed area ID cannot be compared with counties. Shapes sent without any county are a notice.",
		check: eachDelivery(cbemArea),
		reads: placeElements,
	},
	cbemGeocodeTypeRule,
	{
		name: "cbem-optional-element", level: levelWarning, citation: "ATIS-0700010 8.4", editions: enhancedOnly,
		when:  "A request has a display mode or a start time.",
		check: eachRequest(cbemOptionalElement),
	},
}

var cbemGeocodeTypeRule = &rule{
	name: "cbem-geocode-type", level: levelError, citation: "ATIS-0700010 5.3(9)", editions: enhancedOnly,
	when:  "A request gives counties as anything but six-digit SAME codes.",
	check: eachRequest(cbemGeocodeType),
}

var alertNotForwardedRule = &rule{
	name: "alert-not-forwarded", level: levelError, citation: "ATIS-0700010 5.3(11); ATIS-0700014 6.1",
	when: "The gateway sent no CBS Request for a language that is owed. Spanish is owed when a 2.0 message has it, or when " +
		"a 1.0 note starts with SPANISH and holds a URI, and the policy retrieves.",
	check: eachDelivery(alertNotForwarded), marks: model.AsExpected,
}

var cbemDuplicateRule = &rule{
	name: "cbem-duplicate", level: levelError, citation: "TS 23.041 8.2",
	when:  "The gateway sent a second request, under a new number, for the same alert, language, text form and CBC, in an area that overlaps the first's, so handsets alert twice.",
	check: eachRequest(cbemDuplicate), marks: model.Unexpected,
	reads: formElements,
}

func alertNotForwarded(j *judge, d *model.Delivery) {
	switch r := j.Verdicts.Of(d).Request.Worst(); {
	case r.Inferred && j.View.Has(wea.ProtocolCBEM):
		j.state(notObserved, ofDelivery(d), r)
	case !r.Ceased:
		j.owed(d, r)
	}
}

func cbemUnsolicited(j *judge, x *model.Exchange) {
	j.ruled(ofExchange(x), j.Verdicts.ExchangeCause(x))
}

func cbemDuplicate(j *judge, d *model.Delivery, x *model.Exchange) {
	first := x.Duplicates
	if first == nil || j.unauthorized(x) {
		return
	}
	secondUnseen := first.Sender != x.Sender && !j.View.AllReceipts(model.Before(x.Time)).Recorded()
	if secondUnseen || j.Matched.Wary.Foreign(&x.Record) || j.Matched.Wary.Foreign(&first.Record) {
		return // the second gateway may have had a look-alike of its own
	}
	if first.Sender != x.Sender && len(d.Transmissions) <= 1 {
		j.note(ofDelivery(d), "Two gateways each asked one CBC to broadcast the %s text. No second serial number was seen.", language(d)).
			at(x.Sender).cite(exchange(x), exchange(first))
		return
	}
	j.flag(ofDelivery(d), "The gateway asked the CBC again for the %s broadcast, %s later and under a new number, so handsets may alert twice.",
		language(d), say.Lapse(x.Time.Sub(first.Time))).versus("one request", first.Number+" and "+x.Number).at(x.Sender).cite(exchange(x), exchange(first))
}

func cbemMessageID(j *judge, d *model.Delivery, x *model.Exchange) {
	if want := d.Order.ID; x.Type == wea.TypeCBSRequest && want != 0 && x.ID != 0 && x.ID != want {
		j.flag(ofDelivery(d), "The gateway gave the %s request identifier %s; the alert calls for %s.", language(d), identifier(x.ID), identifier(want)).
			versus(fmt.Sprint(want), fmt.Sprint(x.ID)).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	}
}

func identifier(id wea.MessageID) string {
	if !id.IsWEA() {
		return fmt.Sprintf("%d (not an alert)", id)
	}
	if id.Language() == wea.English {
		return fmt.Sprintf("%d (%s, English)", id, id.Class())
	}
	return fmt.Sprintf("%d (%s, second language)", id, id.Class())
}

// invalidIn reports whether cbem-invalid has an element's fault already.
func invalidIn(x *model.Exchange, element string) bool {
	return slices.ContainsFunc(x.Invalid, func(fault string) bool { return strings.HasPrefix(fault, element) })
}

func cbemLanguage(j *judge, d *model.Delivery, x *model.Exchange) {
	switch info := x.Info; {
	case invalidIn(x, "CBEM_data_coding_scheme"), invalidIn(x, "CBEM_language"):
	case info.Coding != wea.CodingGSM7:
		j.flag(ofDelivery(d), "The gateway asked for the %s text to be coded as %s, not %s.", language(d), info.Coding, wea.CodingGSM7).
			versus(wea.CodingGSM7, info.Coding).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	case x.Language() != d.Language:
		j.flag(ofDelivery(d), "The gateway labelled the %s text as %s.", language(d), info.Language).
			versus(language(d), info.Language).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	}
}

func cbemText(j *judge, d *model.Delivery, x *model.Exchange) {
	want, m := d.Order.Texts, d.Alert.Receipt
	if invalidIn(x, "CBEM_CBS_broadcast_text") {
		return
	}
	if want == (model.Texts{}) {
		unfoundedSpanish(j, d, x)
		return
	}
	for _, sent := range x.Texts() {
		form, match := model.Long, want.Compare(model.Long, sent)
		if short := want.Compare(model.Short, sent); !match.Same && (short.Same || x.Form == model.Short) {
			form, match = model.Short, short
		}
		var f *draft
		switch {
		case !match.Same:
			f = j.flag(ofDelivery(d), "The %s text that the gateway sent to the CBC is not the alert's. %s", language(d), parting(want.In(form), sent, match))
		case match.Added != "":
			f = j.note(ofDelivery(d), "The gateway added %s after the %s text.", say.Quote(match.Added, 60), language(d))
		case match.LostAccent:
			f = j.note(ofDelivery(d), "The gateway took accents that the GSM alphabet has out of the %s text.", language(d))
		default:
			continue
		}
		f.versus(want.In(form), sent).at(x.Sender).cite(exchange(x), receipt(m))
	}
	switch {
	case askedOnly(d, model.Short) && !wrote(d, model.Long) && j.View.Gateway(m, j.Verdicts.Wait(d)).Recorded():
		j.flag(ofDelivery(d), "The gateway sent only the short %s text, so LTE and NR phones could not get the long one.", language(d)).
			versus(want.Long, want.Short).at(x.Sender).cite(exchange(x), receipt(m))
	case askedOnly(d, model.Long) && j.needsShort(d) && !wrote(d, model.Short) && j.View.Gateway(m, j.Verdicts.Wait(d)).Recorded():
		j.flag(ofDelivery(d), "The gateway sent only the long %s text, so GSM and UMTS phones could not get the short one.", language(d)).
			versus(want.Short, want.Long).at(x.Sender).cite(exchange(x), receipt(m))
	}
}

func askedOnly(d *model.Delivery, form model.Form) bool {
	return !slices.ContainsFunc(d.Requests, func(x *model.Exchange) bool { return x.Form != form })
}

// needsShort reports whether the carrier is known to have GSM or UMTS cells in a delivery's area. An inventory alone
// does not show that it still broadcasts on them.
func (j *judge) needsShort(d *model.Delivery) bool {
	isShort := func(radio wea.Radio) bool { return model.FormFor(radio) == model.Short }
	if other := d.Other(); slices.ContainsFunc(d.Radios(), isShort) || other != nil && slices.ContainsFunc(other.Radios(), isShort) {
		return true
	}
	return d.Cells != nil && slices.ContainsFunc(d.Cells.Reach, func(r model.Reach) bool {
		return isShort(r.Radio) && r.InArea > 0 && len(j.View.LinksFor(r.Radio)) > 0
	})
}

// wrote reports whether a form of the text went out, which shows that it was requested.
func wrote(d *model.Delivery, form model.Form) bool {
	return slices.ContainsFunc(d.Transmissions, func(t *model.Transmission) bool {
		return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
			return d.Order.Texts.Compare(form, wea.Collapse(p.Warning.Text)).Same
		})
	})
}

func cbemArea(j *judge, d *model.Delivery) {
	if d.Order == nil || len(d.Requests) == 0 {
		return
	}
	c, x := d.AreaChange(), d.Requests[0]
	var changes []string
	list := func(verb string, shapes []wea.Shape, counties, gnis []string) {
		if len(shapes) > 0 {
			changes = append(changes, verb+" "+say.Count(len(shapes), "shape"))
		}
		if len(counties) > 0 {
			changes = append(changes, verb+" county "+say.Few(county.Labels(counties)))
		}
		if len(gnis) > 0 {
			changes = append(changes, verb+" GNIS code "+say.Few(gnis))
		}
	}
	// What one request lacks, another that the evidence missed might have had.
	switch {
	case c.Added() || c.Lost() && j.View.Sees(wea.ProtocolCBEM, model.After(x.Time).Including(d.Alert.First.Time), x.Sender):
		list("left out", c.LostShapes, c.LostCounties, c.LostGNIS)
		list("added", c.AddedShapes, c.AddedCounties, c.AddedGNIS)
		j.flag(ofDelivery(d), "The gateway changed the area of the %s broadcast: it %s.", language(d), strings.Join(changes, " and ")).
			versus(areaText(d.Order.Areas), areaText(x.Areas())).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	case c.Lost():
		j.unseen(ofDelivery(d), "The %s request lacks part of the alert's area, but the evidence may have missed another request that had it.", language(d)).
			at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	case c.ShapesOnly:
		j.note(ofDelivery(d), "The gateway sent the alert's shapes for the %s broadcast, and none of its counties.", language(d)).
			at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	}
}

func areaText(areas []wea.Area) string {
	var parts []string
	for _, a := range areas {
		parts = slices.Concat(parts, a.Polygons, a.Circles, a.GNIS)
	}
	return strings.Join(append(parts, wea.Counties(areas)...), "; ")
}

func cbemGeocodeType(j *judge, d *model.Delivery, x *model.Exchange) {
	for _, a := range x.Info.Areas {
		for _, g := range a.Geocodes {
			notSAME := g.Type == wea.GeocodeFIPS || g.Type == wea.GeocodeZIP || g.Type == wea.GeocodeSAME && invalidIn(x, "CBEM_geocode ")
			if notSAME && d.Alert.Enhanced() {
				j.flag(ofDelivery(d), "The gateway gave the area of the %s request as %s code %s; it must send only six-digit SAME codes.", language(d), g.Type, g.Value).
					versus("six-digit "+wea.GeocodeSAME, g.Type+" "+g.Value).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
				return
			}
		}
	}
}

func cbemOptionalElement(j *judge, d *model.Delivery, x *model.Exchange) {
	var present []string
	if x.Info.DisplayMode != "" {
		present = append(present, "CBEM_displaymode")
	}
	if x.Info.Start != "" {
		present = append(present, "CBEM_start_date_time")
	}
	if d.Alert.Enhanced() && len(present) > 0 {
		j.flag(ofDelivery(d), "The %s request has %s, which the gateway should leave out.", language(d), strings.Join(present, " and ")).
			at(x.Sender).cite(exchange(x))
	}
}
