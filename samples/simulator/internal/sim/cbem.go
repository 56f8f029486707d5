package sim

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"auditor/model/wea"
)

// form is which of an alert's texts a request carries, and so which radios it is for.
type form int

const (
	only form = iota
	long
	short
)

func (f form) suits(node *Node) bool { return f == only || (f == long) == node.relays() }

// request is a CBS Request, whichever CBCs it goes to.
type request struct {
	alert            *alert
	language, stated wea.Language // the one it is in, and the one it says it is in
	form             form
	id               uint16
	text             string
	period, count    int
	area             Area

	numbers   [2]string // by CBC; the first when only one is active
	cancelled bool
	serials   *serials // shared with the other form
	writes    []*write
}

func (q *request) refused() bool { return q.suffers(CBEMInvalid) || q.suffers(CBEMRejected) }

// toCBCs sends one logical message from a gateway to each active CBC.
func (r *run) toCBCs(from *site, send func(slot int, to *site, number string)) {
	targets := []*site{from}
	if r.Carrier.Redundancy == ActiveActive {
		targets = r.sites
	}
	var number string
	for slot, to := range targets {
		if slot == 0 || !r.Carrier.SharedNumbers {
			number = from.gateway.nextNumber()
		}
		send(slot, to, number)
	}
}

func cbem(sender, number, referenced, kind string) *document {
	d := newDocument("CBEM_CBS_Request", "cbem:1.0").add("CBEM_protocol_version", "1.0").add("CBEM_sender_id", sender)
	return d.add("CBEM_message_number", number).add("CBEM_referenced_message_number", referenced).add("CBEM_message_type", kind)
}

func (r *run) sendRequest(q *request, from *site) {
	a, sender := q.alert, from.gateway.uri()
	if q.suffers(Unauthorized) {
		sender = "https://lab.carrier.example"
	}
	var replaced *request
	if q.suffers(UpdateInPlace) {
		replaced = a.previous.request(q.language, q.form)
		replaced.cancelled = true
	}
	a.requests = append(a.requests, q)
	r.toCBCs(from, func(slot int, to *site, number string) {
		if q.suffers(NumberReused) {
			number = a.request(wea.English, q.form).numbers[slot]
		}
		q.numbers[slot] = number
		d := cbem(sender, number, "", wea.TypeCBSRequest)
		if replaced != nil {
			d = cbem(sender, number, replaced.numbers[slot], wea.TypeCBSUpdate)
			r.cancelBroadcast(replaced, to)
		}
		from.cbem.sent(cbcPeer(to), "", r.messageInfo(d.add("CBEM_CBS_message_id", strconv.Itoa(int(q.id))), q))
		switch {
		case q.suffers(CBEMInvalid):
			r.answerCBEM(to, from, number, "105", "missing-element CBEM_repetition_period")
		case q.suffers(RejectedYetWritten):
			r.answerCBEM(to, from, number, "106", "operation-not-allowed")
		case q.suffers(CBEMRejected):
			r.answerCBEM(to, from, number, "102", "server-error")
		case !q.suffers(CBEMUnanswered) && !r.Outage.is(CBCHung, r.now):
			r.answerCBEM(to, from, number, "", "")
		}
		if !q.refused() {
			r.broadcast(q, to)
		}
	})
}

func (a *alert) request(language wea.Language, f form) *request {
	return a.requests[slices.IndexFunc(a.requests, func(q *request) bool { return q.language == language && q.form == f })]
}

func (r *run) messageInfo(d *document, q *request) string {
	d.begin("CBEM_CBS_Message_Info").add("CBEM_data_coding_scheme", "GSM_7_Bit_Coding").add("CBEM_language", languageName(q.stated))
	d.add("CBEM_CBS_broadcast_text", q.text)
	if !q.suffers(CBEMInvalid) {
		d.add("CBEM_repetition_period", r.numeral(q.period))
	}
	d.add("CBEM_number_of_broadcasts_requested", r.numeral(q.count))
	if q.suffers(OptionalElement) {
		d.add("CBEM_displaymode", "0")
	}
	kind, prefix := "SAME", "0"
	if q.suffers(PartOfCounty) {
		prefix = "1"
	}
	if r.Carrier.CMAC1 || q.suffers(GeocodeType) {
		kind, prefix = "FIPS", ""
	}
	d.begin("CBEM_CBS_Geotargeting_Info").add("CBEM_geocode_type", kind)
	for _, county := range q.area.Counties {
		d.add("CBEM_geocode", prefix+county)
	}
	d.shapes("CBEM_", q.area.Shapes)
	return d.finish()
}

func (r *run) numeral(n int) string {
	if r.Carrier.Radix == 16 {
		return fmt.Sprintf("%04X", n)
	}
	return strconv.FormatInt(int64(n), r.Carrier.Radix)
}

func (r *run) sendCancel(q *request, from *site) {
	id := q.id
	if q.suffers(CancelMessageID) {
		id = otherIdentifier(id, q.language)
	}
	r.toCBCs(from, func(slot int, to *site, number string) {
		d := cbem(from.gateway.uri(), number, q.numbers[slot], wea.TypeCBSCancel).add("CBEM_CBS_message_id", strconv.Itoa(int(id)))
		from.cbem.sent(cbcPeer(to), "", d.finish())
		r.answerCBEM(to, from, number, "", "")
		r.cancelBroadcast(q, to)
	})
}

// answerCBEM has a CBC send an Ack, or with a code an Error.
func (r *run) answerCBEM(cbc, gateway *site, number, code, description string) {
	r.after(r.millis(3, 11), func() {
		kind := wea.TypeAck
		if code != "" {
			kind = wea.TypeError
		}
		d := cbem(cbc.cbc.uri(), cbc.cbc.nextNumber(), number, kind)
		gateway.cbem.received(cbcPeer(cbc), "", d.add("CBEM_response_code", code).add("CBEM_response_description", description).finish())
	})
}

// control has the active CBC send Cease or Resume to each active gateway (ATIS-0700008 6.3).
func (r *run) control(kind string) {
	if r.gateway.busy && kind == wea.TypeCease {
		// The gateway finishes what it is sending before it takes the Cease.
		r.after(10*time.Millisecond, func() { r.control(kind) })
		return
	}
	const answer = 4 * time.Millisecond
	cbc := r.active
	for _, s := range r.sites {
		if s == cbc || r.Carrier.Redundancy == ActiveActive {
			number := cbc.cbc.nextNumber()
			s.cbem.received(cbcPeer(cbc), "", cbem(cbc.cbc.uri(), number, "", kind).finish())
			r.after(answer, func() {
				s.cbem.sent(cbcPeer(cbc), "", cbem(s.gateway.uri(), s.gateway.nextNumber(), number, wea.TypeAck).finish())
			})
		}
	}
	r.gateway.ceased = kind == wea.TypeCease
	r.after(answer, r.work)
}
