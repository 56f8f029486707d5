package reference

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"auditor/model/internal/messages"
	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

const (
	// referencePeriod is the reference gateway's repetition period. The standard leaves it to the carrier.
	referencePeriod = time.Minute
	referenceSender = "urn:auditor:reference-gateway"
)

// Owed is the CBEM that a correct gateway would have sent, in order, each at the moment that it fell due. A Spanish
// text that was never retrieved is unknown, so its request is left out. So are those of an alert whose special
// handling is not known, since no identifier is.
func Owed(alerts []*trace.Lifecycle, holds Holds) []*wea.CBEM {
	var requests, cancels []*wea.CBEM
	target := map[*wea.CBEM]*wea.CBEM{}
	for d := range trace.Deliveries(alerts) {
		due, sendable := holds.releaseOf(trace.Later(d.Order.Ready.Time, d.Alert.Receipt.Taken().Time))
		ending := d.Alert.Ending
		overtaken := ending != nil && !ending.Time.After(due) || !d.Alert.Expires.IsZero() && !due.Before(d.Alert.Expires)
		if !d.Owed() || !sendable || overtaken || d.Order.Texts == (trace.Texts{}) || d.Order.ID == 0 {
			continue
		}
		for _, form := range trace.Forms(d.Order.Texts) {
			request := referenceRequest(d, form, due)
			requests = append(requests, request)
			if !d.Alert.Withdrawn() {
				continue
			}
			if at, ok := holds.releaseOf(ending.Time); ok {
				cancel := &wea.CBEM{Record: wea.Record{Time: at, Ref: ending.Ref}, Type: wea.TypeCBSCancel, MessageID: request.MessageID}
				cancels, target[cancel] = append(cancels, cancel), request
			}
		}
	}
	// At one instant, cancels go first (ATIS-0700010 5.3(8)), then National Alerts (47 CFR 10.410), then the rest in order.
	turn := func(m *wea.CBEM) int {
		id, _ := messages.ParseMessageID(m.MessageID)
		isRequest := m.Type == wea.TypeCBSRequest
		return rank.Of(isRequest, isRequest && id.In(wea.English) != wea.IDNational)
	}
	owed := slices.Concat(cancels, requests)
	slices.SortStableFunc(owed, func(a, b *wea.CBEM) int {
		if c := a.Time.Compare(b.Time); c != 0 {
			return c
		}
		return turn(a) - turn(b)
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
func (h Holds) releaseOf(t time.Time) (time.Time, bool) {
	p := h.Held(t)
	if p == nil || t.Before(p.From) {
		return t, true
	}
	return trace.Later(t, p.To), p.Resume != nil
}

// referenceRequest fills in Table 8.2 of ATIS-0700010.
func referenceRequest(d *trace.Delivery, form trace.Form, at time.Time) *wea.CBEM {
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
