package sim

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
)

// federalGateway is one of the two that send alerts and link tests.
type federalGateway struct {
	host
	silent bool
}

func (f *federalGateway) peer() peer { return peer{f.address, 8080, record.Server} }

func (r *run) startFederal() {
	r.gateway.federalCount = r.random.Uint32N(1 << 31)
	for i, name := range []string{"east.federal.example", "west.federal.example"} {
		f := &federalGateway{host: host{name: name, address: netip.AddrFrom4([4]byte{192, 0, 2, byte(10 + i)})}}
		r.federal[i] = f
		for _, s := range r.sites {
			r.every(r.LinkTests, r.LinkTests/2*time.Duration(i)+r.millis(1, 900), func() { r.linkTest(f, s) })
		}
	}
	for _, m := range r.Messages {
		r.at(m.At, func() { r.issue(m) })
	}
}

func (r *run) federalNumber() string {
	r.gateway.federalCount += 1 + r.random.Uint32N(9)
	return fmt.Sprintf("%08x", r.gateway.federalCount)
}

func (r *run) linkTest(f *federalGateway, s *site) {
	if !f.silent && !s.down {
		number := r.federalNumber()
		r.post(f, s, r.system(r.cmac(&f.host, number), wea.TypeLinkTest).finish())
		r.answerCMAC(f, s, number, "", "")
	}
}

// issue sends a message to the carrier.
func (r *run) issue(m *Message) {
	a := &alert{Message: *m, number: r.federalNumber(), outcome: map[wea.Language]Broadcast{}}
	if m.Refers != nil {
		if a.previous = r.sent[m.Refers]; a.previous == nil {
			a.previous = &alert{number: r.federalNumber()} // one that this carrier never got
		}
	}
	r.sent[m] = a
	if m.Type != wea.TypeCancel {
		r.alerts = append(r.alerts, a)
	}
	r.spoilMessage(a)

	from, to := r.federal[r.random.IntN(2)], r.active
	if from.silent {
		from = r.federal[0]
	}
	if r.Carrier.Redundancy == ActiveActive {
		to = r.sites[r.random.IntN(2)]
	}
	xml := r.alertXML(from, a)
	deliver := func(s *site) {
		r.post(from, s, xml)
		r.answerAlert(from, s, a)
	}
	deliver(to)
	if r.Carrier.Redundancy == ActiveActive && r.Carrier.BothGateways {
		r.after(r.millis(2, 40), func() { deliver(r.sites[1-to.index]) })
	}
	if m.Resent {
		r.after(r.millis(3000, 9000), func() { deliver(r.inService(to)) })
	}
	r.accept(a, from, to)
}

// inService is the site, or the one that took over from it.
func (r *run) inService(s *site) *site {
	if s.down {
		return r.active
	}
	return s
}

func (r *run) post(f *federalGateway, s *site, xml string) {
	s.cmac.received(f.peer(), "POST /cmac HTTP/1.1\r\nHost: "+s.gateway.name, xml)
}

func (r *run) version() string {
	if r.Carrier.CMAC1 {
		return "1.0"
	}
	return "2.0"
}

func (r *run) cmac(from *host, number string) *document {
	d := newDocument("CMAC_Alert_Attributes", "cmac:"+r.version()).add("CMAC_protocol_version", r.version())
	return d.add("CMAC_sending_gateway_id", from.uri()).add("CMAC_message_number", number)
}

func (r *run) system(d *document, kind string) *document {
	return d.add("CMAC_sent_date_time", dateTime(r.now)).add("CMAC_status", "System").add("CMAC_message_type", kind)
}

func (r *run) alertXML(from *federalGateway, a *alert) string {
	d := r.cmac(&from.host, a.number)
	if a.previous != nil {
		d.add("CMAC_referenced_message_number", a.previous.number).add("CMAC_referenced_message_cap_identifier", a.previous.capIdentifier())
	}
	d.add("CMAC_special_handling", a.Handling).add("CMAC_sender", a.Sender)
	if a.Type == wea.TypeRMT {
		r.system(d, a.Type)
	} else {
		d.add("CMAC_sent_date_time", dateTime(r.now)).add("CMAC_status", "Actual").add("CMAC_message_type", a.Type)
	}
	if r.Carrier.CMAC1 && a.Spanish.Short != "" {
		d.add("CMAC_note", "SPANISH http://"+from.name+a.spanishPath())
	}
	if a.Type != wea.TypeRMT {
		d.add("CMAC_cap_alert_uri", from.uri()+"/cap/"+a.number).add("CMAC_cap_identifier", a.capIdentifier())
		d.add("CMAC_cap_sent_date_time", dateTime(r.now.Add(-time.Second)))
	}
	if a.Type != wea.TypeCancel {
		r.alertInfo(d.begin("CMAC_alert_info"), a)
	}
	return d.finish()
}

func (a *alert) capIdentifier() string { return "urn:example:cap:" + a.number }

func (a *alert) spanishPath() string { return "/supplement/" + a.number }

func (r *run) alertInfo(d *document, a *alert) {
	d.add("CMAC_category", a.Category).add("CMAC_severity", a.Severity).add("CMAC_urgency", a.Urgency).add("CMAC_certainty", a.Certainty)
	d.add("CMAC_expires_date_time", dateTime(a.Expires)).add("CMAC_sender_name", a.SenderName)
	if a.Type != wea.TypeRMT {
		d.begin("CMAC_Alert_Area").add("CMAC_area_description", a.Area.Description).shapes("CMAC_", a.Area.Shapes)
		for _, county := range a.Area.Counties {
			d.add("CMAC_cmas_geocode", county)
		}
		for _, county := range a.Area.Counties {
			d.begin("CMAC_cap_geocode").add("valueName", "SAME").add("value", "0"+county).end()
		}
		d.end()
	}
	if r.Carrier.CMAC1 {
		d.add("CMAC_text_language", "English").text("CMAC_text_alert_message", a.English.Short, a.miscount(wea.English))
		return
	}
	for _, language := range a.languages() {
		d.begin("CMAC_Alert_Text").add("CMAC_text_language", languageName(language))
		d.text("CMAC_short_text_alert_message", a.text(language).Short, a.miscount(language))
		d.text("CMAC_long_text_alert_message", a.text(language).Long, 0).end()
	}
}

// retrieve fetches the Spanish text of a CMAC 1.0 alert (ATIS-0700012), and reports whether it can be used.
func (r *run) retrieve(a *alert, from *federalGateway, s *site, then func(ok bool)) {
	web, request := peer{from.address, 80, record.Client}, "GET http://"+from.name+a.spanishPath()
	s.cmac.record(web, record.Client, "GET "+a.spanishPath()+" HTTP/1.1\r\nHost: "+from.name, request, "")
	r.after(r.millis(40, 140), func() {
		status, number := "200 OK", a.number
		if a.Fault == SupplementMismatch {
			number = r.federalNumber()
		}
		d := newDocument("CMAC_Supplemental_Information", "cmac:1.0").add("CMAC_message_number", strings.ToUpper(number))
		d.add("CMAC_supplemental_text_language", "Spanish")
		xml := d.text("CMAC_supplemental_text_alert_message", a.Spanish.Short, a.miscount(wea.Spanish)).finish()
		if a.Fault == SupplementFailed || a.Fault == SpanishInvented {
			status, xml = "503 Service Unavailable", ""
		}
		s.cmac.record(web, record.Server, "HTTP/1.1 "+status, request+" returned "+status, xml)
		then(a.Fault != SupplementFailed && a.Fault != SupplementMismatch)
	})
}
