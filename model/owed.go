package model

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
)

const (
	// referencePeriod is the reference gateway's repetition period. The standard leaves it to the carrier.
	referencePeriod = time.Minute
	referenceSender = "urn:auditor:reference-gateway"
)

// Owed is the CBEM that a correct gateway would have sent, in order, each at the moment that it fell due. A Spanish
// text that was never retrieved is unknown, so its request is left out.
func Owed(ev *wea.Evidence, policy *wea.Policy) []*wea.CBEM {
	r := newResult(ev, policy)
	r.readGatewayLinks()
	var requests, cancels []*wea.CBEM
	target := map[*wea.CBEM]*wea.CBEM{}
	for d := range r.Deliveries() {
		due, sendable := r.releaseOf(later(d.Order.Ready.Time, d.Alert.Receipt.Taken().Time))
		ending := d.Alert.Ending
		overtaken := ending != nil && !ending.Time.After(due) || !d.Alert.Expires.IsZero() && !due.Before(d.Alert.Expires)
		if !d.Owed() || !sendable || overtaken || d.Order.Texts == (Texts{}) {
			continue
		}
		for _, form := range d.Order.Texts.forms() {
			request := d.referenceRequest(form, due)
			requests = append(requests, request)
			if !d.Alert.Withdrawn() {
				continue
			}
			if at, ok := r.releaseOf(ending.Time); ok {
				cancel := &wea.CBEM{Record: wea.Record{Time: at, Ref: ending.Ref}, Type: wea.TypeCBSCancel, MessageID: request.MessageID}
				cancels, target[cancel] = append(cancels, cancel), request
			}
		}
	}
	// At one instant, cancels go first (ATIS-0700010 5.3(8)), then National Alerts (47 CFR 10.410), then the rest in order.
	rank := func(m *wea.CBEM) int {
		id, _ := parseMessageID(m.MessageID)
		return points(m.Type == wea.TypeCBSRequest, 1+points(id.In(wea.English) != wea.IDNational, 1))
	}
	owed := slices.Concat(cancels, requests)
	slices.SortStableFunc(owed, func(a, b *wea.CBEM) int {
		if c := a.Time.Compare(b.Time); c != 0 {
			return c
		}
		return rank(a) - rank(b)
	})
	for i, m := range owed {
		m.Version, m.Sender, m.Number = "1.0", referenceSender, fmt.Sprintf("REF-%d", i+1)
		if request := target[m]; request != nil {
			m.Referenced = request.Number
		}
		m.XML = cbemXML(m)
	}
	return owed
}

// releaseOf is when what falls due at t can be sent, or false if a Cease holds it to the end of the evidence.
func (r *Result) releaseOf(t time.Time) (time.Time, bool) {
	p := r.Held(t)
	if p == nil || t.Before(p.From) {
		return t, true
	}
	return later(t, p.To), p.Resume != nil
}

// referenceRequest fills in Table 8.2 of ATIS-0700010.
func (d *Delivery) referenceRequest(form Form, at time.Time) *wea.CBEM {
	count := 1
	if left := d.Alert.Expires.Sub(at); left > 0 {
		count = min(65535, int((left+referencePeriod-1)/referencePeriod))
	}
	areas := d.Order.Areas
	if len(areas) == 0 {
		// A monthly test has no area, and a request must.
		areas = []wea.Area{{Geocodes: []wea.Geocode{{Type: wea.GeocodeSAME, Value: "0" + wea.Nationwide}}}}
	}
	return &wea.CBEM{
		Record: wea.Record{Time: at, Ref: d.Alert.Receipt.Ref}, Type: wea.TypeCBSRequest, MessageID: strconv.Itoa(int(d.Order.ID)),
		Info: &wea.MessageInfo{
			Coding: wea.CodingGSM7, Language: d.Language.Name(), Texts: []string{d.Order.Texts.In(form)},
			Period: strconv.Itoa(int(referencePeriod.Seconds())), Broadcasts: strconv.Itoa(count), Areas: areas,
		},
	}
}

func cbemXML(m *wea.CBEM) string {
	var b strings.Builder
	element := func(depth int, name string, values ...string) {
		for _, value := range values {
			if value != "" {
				fmt.Fprintf(&b, "%*s<CBEM_%s>", 2*depth, "", name)
				_ = xml.EscapeText(&b, []byte(value)) // a Builder takes every write
				fmt.Fprintf(&b, "</CBEM_%s>\n", name)
			}
		}
	}
	b.WriteString("<CBEM_CBS_Request xmlns=\"cbem:1.0\">\n")
	element(1, "protocol_version", m.Version)
	element(1, "sender_id", m.Sender)
	element(1, "message_number", m.Number)
	element(1, "referenced_message_number", m.Referenced)
	element(1, "message_type", m.Type)
	element(1, "CBS_message_id", m.MessageID)
	if info := m.Info; info != nil {
		b.WriteString("  <CBEM_CBS_Message_Info>\n")
		element(2, "data_coding_scheme", info.Coding)
		element(2, "language", info.Language)
		element(2, "CBS_broadcast_text", info.Texts...)
		element(2, "repetition_period", info.Period)
		element(2, "number_of_broadcasts_requested", info.Broadcasts)
		for _, a := range info.Areas {
			b.WriteString("    <CBEM_CBS_Geotargeting_Info>\n")
			for i, g := range a.Geocodes {
				if i == 0 {
					element(3, "geocode_type", g.Type)
				}
				element(3, "geocode", g.Value)
			}
			element(3, "polygon", a.Polygons...)
			element(3, "circle", a.Circles...)
			element(3, "gnis", a.GNIS...)
			b.WriteString("    </CBEM_CBS_Geotargeting_Info>\n")
		}
		b.WriteString("  </CBEM_CBS_Message_Info>\n")
	}
	b.WriteString("</CBEM_CBS_Request>")
	return b.String()
}
