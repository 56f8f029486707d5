package rules

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var requestRules = []rule{
	{"alert-not-forwarded", levelError, "ATIS-0700010 5.3(11); ATIS-0700014 6.1", "",
		"The gateway sent no CBS Request for a language that is owed. Spanish is owed when a 2.0 message has it, or when " +
			"a 1.0 note starts with SPANISH and holds a URI, and the policy retrieves.",
		eachDelivery(alertNotForwarded)},
	{"cbem-unsolicited", levelError, "ATIS-0700010 7.1", "",
		"The gateway sent a request, or a cancel before expiry, that no CMAC message caused.",
		eachExchange(cbemUnsolicited)},
	{"cbem-duplicate", levelError, "TS 23.041 8.2", "",
		"The gateway sent a second request, under a new number, for the same alert, language, text form and CBC, so handsets alert twice.",
		eachRequest(cbemDuplicate)},
	{"cbem-message-id", levelError, "ATIS-0700010 8.5.2; ATIS-0700014 5.4", "",
		"A request's identifier is not the one for the alert's class and language.",
		eachRequest(cbemMessageID)},
	{"cbem-language", levelError, "ATIS-0700010 8.4", "",
		"A request's language or coding scheme is wrong.",
		eachRequest(cbemLanguage)},
	{"cbem-text", levelError, "ATIS-0700010 5.3(12), 8.3, 8.4, 8.5.9", "",
		"A request's text is neither the long nor the short text, or (2.0) only the short one was sent. Text that the " +
			"carrier adds after it, and a lost accent, are notices.",
		eachRequest(cbemText)},
	{"cbem-area", levelError, "ATIS-0700010 8.4; ATIS-0700014 5.1(6)", "",
		"Shapes, counties or GNIS codes were lost, added or changed. SAME for FIPS is no change, nor is an area supplied for a " +
			"monthly test; an agreed area ID cannot be compared with counties. Shapes sent without any county are a notice.",
		eachDelivery(cbemArea)},
	{"cbem-geocode-type", levelError, "ATIS-0700010 5.3(9)", enhancedOnly,
		"A request has FIPS codes in place of SAME.",
		eachRequest(cbemGeocodeType)},
	{"cbem-optional-element", levelWarning, "ATIS-0700010 8.4", enhancedOnly,
		"A request has a display mode or a start time.",
		eachRequest(cbemOptionalElement)},
}

func alertNotForwarded(j *judge, d *model.Delivery) {
	if !d.Owed() || len(d.Requests) > 0 || !j.Has(wea.ProtocolCBEM) || j.overtaken(d) {
		return
	}
	m := d.Alert.Receipt
	if p := j.Held(d.Order.Ready.Time); p != nil && p.Resume == nil {
		return // cease-not-resumed
	}
	// A retrieval that failed would excuse the gateway, so the evidence must be able to show one.
	unretrieved := d.Order.Texts == model.Texts{} && m.Retrieval != nil && len(m.Retrieval.Messages) == 0
	switch {
	case len(d.Transmissions)+len(d.Cancels)+len(d.StrayStops) > 0:
		j.unseen(ofDelivery(d), "The %s request is not in the evidence, but later messages show that it was sent.", language(d)).cite(receipt(m))
	case j.mayBeResend(m) && (d.Alert.FirstRequest() == nil || d.Alert.FirstRequest().Time.Before(m.Time)):
		j.unseen(ofDelivery(d), "The gateway did not forward the %s text, but this may be a resend of an alert that it had forwarded.", language(d)).cite(receipt(m))
	case !j.SeesGateway(m, j.Wait(d)) || unretrieved && !j.SeesAnswer(&m.Record, wea.ProtocolCMAC):
		j.unseen(ofDelivery(d), "The evidence does not show whether the gateway forwarded the %s text.", language(d)).cite(receipt(m))
	default:
		remark := ""
		if unretrieved {
			remark = " The evidence shows no attempt to retrieve it."
		}
		j.flag(ofDelivery(d), "The gateway never asked the CBC to broadcast the %s text.%s", language(d), remark).
			versus(fmt.Sprint("CBS Request with identifier ", d.Order.ID), "none").at(m.Gateways()...).cite(receipt(m), otherRequest(d))
	}
}

// mayBeResend reports whether a CMAC message may have been received, and acted on, before and out of the evidence's sight.
func (j *judge) mayBeResend(m *model.Receipt) bool {
	sent, _ := wea.ParseDateTime(m.Sent)
	if m.Time.Sub(sent) < 2*time.Second || m.Time.Sub(sent) > time.Hour {
		return false
	}
	since := wea.Span{From: sent, To: m.Time}
	return !j.SeesAllReceipts(since) || j.SiteUnseen(since)
}

func otherRequest(d *model.Delivery) exhibit {
	if other := d.Other(); other != nil && len(other.Requests) > 0 {
		return exchange(other.Requests[0])
	}
	return nil
}

// overtaken reports whether the alert ended before the gateway had to send it.
func (j *judge) overtaken(d *model.Delivery) bool {
	alert := d.Alert
	deadline := j.Due(d.Order.Ready.Time).Add(j.policy.Budgets.Gateway)
	for _, m := range []*model.Receipt{alert.Ending, alert.MayEnd} {
		if m != nil && (m.Time.Before(deadline) || alert.IsMonthlyTest() && m.Time.Before(j.Wait(d).To)) {
			return true
		}
	}
	return !alert.Expires.IsZero() && alert.Expires.Before(deadline)
}

func cbemUnsolicited(j *judge, x *model.Exchange) {
	if !j.Has(wea.ProtocolCMAC) || x.ID.IsCarriers() {
		return
	}
	switch d := x.Delivery; {
	case d == nil:
		if x.Type == wea.TypeCBSCancel && x.Target == nil {
			j.unseen(ofExchange(x), "The gateway cancelled request %s, which is not in the evidence.", x.Referenced).at(x.Sender).cite(exchange(x))
		}
	case x.IsRequest() && d.Order == nil:
		unsolicitedRequest(j, d, x)
	case x.Type == wea.TypeCBSCancel && d.Order != nil:
		unsolicitedCancel(j, d, x)
	}
}

// lookBack is the span in which the CMAC cause of a gateway's message would lie.
func (j *judge) lookBack(x *model.Exchange) wea.Span {
	span := model.Before(x.Time)
	for _, p := range slices.Backward(j.Pauses()) {
		if p.Overlaps(span) {
			span = span.Including(p.From.Add(-model.Patience))
		}
	}
	return span
}

func unsolicitedRequest(j *judge, d *model.Delivery, x *model.Exchange) {
	span := j.lookBack(d.Alert.FirstRequest())
	if d.Alert.IsMonthlyTest() {
		span = span.Including(x.Time.Add(-model.Day))
	}
	seen := j.SeesReceipts(x, span) && !j.SiteUnseen(span) || j.unauthorized(x) && j.SeesAllReceipts(span)
	if !seen {
		j.unseen(ofDelivery(d), "No CMAC message explains this request, but the evidence may not hold the one that caused it.").at(x.Sender).cite(exchange(x))
		return
	}
	j.flag(ofDelivery(d), "The gateway asked the CBC to broadcast an alert (%s, identifier %d) that no federal gateway had sent: %s.",
		x.ID.Class(), x.ID, quote(strings.Join(x.Texts(), " / "), 90)).at(x.Sender).cite(exchange(x))
}

func unsolicitedCancel(j *judge, d *model.Delivery, x *model.Exchange) {
	alert, target := d.Alert, x.Target
	switch {
	case target == nil, target.Duplicates != nil, !target.Acknowledged(), alert.IsMonthlyTest(), alert.Expires.IsZero():
	case alert.AtExpiry(x.Time.Add(j.Doubt(&x.Record, alert.First))), j.Explains(alert.Ending, &x.Record), j.Explains(alert.MayEnd, &x.Record):
	case !target.ScheduleEnd().IsZero() && x.Time.After(target.ScheduleEnd()):
	case slices.ContainsFunc(d.Requests, func(other *model.Exchange) bool { return other.Duplicates == target }):
	case !j.SeesReceipts(x, j.lookBack(x)):
		j.unseen(ofDelivery(d), "The evidence may not hold the CMAC message that caused this cancel.").at(x.Sender).cite(exchange(x))
	default:
		j.flag(ofDelivery(d), "The gateway cancelled the %s broadcast %s before its expiry, though no federal gateway had cancelled or updated the alert.",
			language(d), lapse(alert.Expires.Sub(x.Time))).at(x.Sender).cite(exchange(x), receipt(alert.Receipt))
	}
}

func cbemDuplicate(j *judge, d *model.Delivery, x *model.Exchange) {
	first := x.Duplicates
	if first == nil {
		return
	}
	if first.Sender != x.Sender && !j.SeesAllReceipts(model.Before(x.Time)) || j.MayBeStrangers(&x.Record) || j.MayBeStrangers(&first.Record) {
		return // the second gateway may have had a look-alike of its own
	}
	if first.Sender != x.Sender && len(d.Transmissions) <= 1 {
		j.note(ofDelivery(d), "Two gateways each asked one CBC to broadcast the %s text. No second serial number was seen.", language(d)).
			at(x.Sender).cite(exchange(x), exchange(first))
		return
	}
	j.flag(ofDelivery(d), "The gateway asked the CBC again for the %s broadcast, %s later and under a new number, so handsets may alert twice.",
		language(d), lapse(x.Time.Sub(first.Time))).versus("one request", first.Number+" and "+x.Number).at(x.Sender).cite(exchange(x), exchange(first))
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
	return fmt.Sprintf("%d (%s, %s)", id, id.Class(), id.Language().Name())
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
	if want == (model.Texts{}) || invalidIn(x, "CBEM_CBS_broadcast_text") {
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
			f = j.note(ofDelivery(d), "The gateway added %s after the %s text.", quote(match.Added, 60), language(d))
		case match.LostAccent:
			f = j.note(ofDelivery(d), "The gateway took accents that the GSM alphabet has out of the %s text.", language(d))
		default:
			continue
		}
		f.versus(want.In(form), sent).at(x.Sender).cite(exchange(x), receipt(m))
	}
	onlyShort := !slices.ContainsFunc(d.Requests, func(x *model.Exchange) bool { return x.Form != model.Short })
	if onlyShort && !wroteLong(d) && j.SeesGateway(m, j.Wait(d)) {
		j.flag(ofDelivery(d), "The gateway sent only the short %s text, so LTE and NR phones could not get the long one.", language(d)).
			versus(want.Long, want.Short).at(x.Sender).cite(exchange(x), receipt(m))
	}
}

// wroteLong reports whether the long text went out, which shows that it was requested.
func wroteLong(d *model.Delivery) bool {
	return slices.ContainsFunc(d.Transmissions, func(t *model.Transmission) bool {
		return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
			return d.Order.Texts.Compare(model.Long, wea.Collapse(p.Warning.Text)).Same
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
			changes = append(changes, verb+" "+count(len(shapes), "shape"))
		}
		if len(counties) > 0 {
			changes = append(changes, verb+" county "+few(counties))
		}
		if len(gnis) > 0 {
			changes = append(changes, verb+" GNIS code "+few(gnis))
		}
	}
	// What one request lacks, another that the evidence missed might have had.
	if c.Added() || c.Lost() && j.Sees(wea.ProtocolCBEM, model.After(x.Time), x.Sender) && j.Sees(wea.ProtocolCBEM, wea.Span{From: d.Alert.First.Time, To: x.Time}, x.Sender) {
		list("left out", c.LostShapes, c.LostCounties, c.LostGNIS)
		list("added", c.AddedShapes, c.AddedCounties, c.AddedGNIS)
		j.flag(ofDelivery(d), "The gateway changed the area of the %s broadcast: it %s.", language(d), strings.Join(changes, " and ")).
			versus(areaText(d.Order.Areas), areaText(x.Areas())).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
	} else if c.ShapesOnly {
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
	isFIPS := func(g wea.Geocode) bool { return g.Type == wea.GeocodeFIPS }
	if d.Alert.Enhanced() && slices.ContainsFunc(x.Info.Areas, func(a wea.Area) bool { return slices.ContainsFunc(a.Geocodes, isFIPS) }) {
		j.flag(ofDelivery(d), "The gateway gave the counties of the %s request as FIPS codes; it must send only SAME codes.", language(d)).
			versus(wea.GeocodeSAME, wea.GeocodeFIPS).at(x.Sender).cite(exchange(x), receipt(d.Alert.Receipt))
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
