package rules

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
)

var cbemRules = []*rule{
	{
		name: "cbem-invalid", level: levelError, citation: "ATIS-0700008 6.2, 7.3",
		when: "In any message, Ack and Error too, a needed element is missing or out of range, or the receiver rightly rejected its markup or " +
			"version. The finding says whether the CBC accepted it all the same. A lesser departure that was accepted is a notice.",
		check:    eachExchange(cbemInvalid),
		yieldsTo: []*rule{cbemGeocodeTypeRule},
	},
	{
		name: "cbem-unanswered", level: levelError, citation: "ATIS-0700008 6",
		when:  "A request, cancel, cease or resume got no Ack or Error.",
		check: eachExchange(cbemUnanswered), marks: model.AsExpected,
	},
	{
		name: "cbem-number-reused", level: levelError, citation: "ATIS-0700008 7.3.1",
		when:  "One sender used a number for two different messages within 24 hours. Reported on the later.",
		check: eachExchange(cbemNumberReused),
	},
	{
		name: "cbem-during-cease", level: levelWarning, citation: "ATIS-0700008 6.3.1",
		when:  "The gateway sent a request or cancel after acknowledging a CBC's Cease, and before its Resume.",
		check: eachExchange(cbemDuringCease), marks: model.Unexpected,
	},
	{
		name: "cbem-rejected", level: levelError, citation: "ATIS-0700008 6.1, 7.5",
		when:  "A valid message got Error, other than a refusal that the standard allows (of a sender, or with code 106 of an area, display mode or schedule) or a cancel of a finished broadcast.",
		check: eachExchange(cbemRejected),
		reads: []string{"CBEM_response_code", "CBEM_protocol_version"},
	},
	{
		name: "cease-not-resumed", level: levelError, citation: "ATIS-0700008 8.7",
		when:  "An alert or a cancel was held by a Cease that no Resume followed. A Cease holds only what is bound for the CBC that sent it.",
		check: eachDelivery(ceaseNotResumed), marks: model.AsExpected,
	},
	{
		name: "cbem-sender-unauthorized", level: levelError, citation: "ATIS-0700010 5.2(9)",
		when:  "The CBC accepted a WEA identifier from a sender that is not in the policy's list, where there is one.",
		check: eachExchange(cbemSenderUnauthorized),
		reads: []string{"CBEM_sender_id"},
	},
}

func isControl(x *model.Exchange) bool { return x.Type == wea.TypeCease || x.Type == wea.TypeResume }

// receiver names the node that had to answer a message.
func receiver(x *model.Exchange) string {
	if isControl(x) {
		return "gateway"
	}
	return "CBC"
}

func cbemInvalid(j *judge, x *model.Exchange) {
	for _, reply := range x.Replies {
		if faults := j.Log.AnswerFaults(reply, x); len(faults) > 0 {
			j.flag(ofExchange(x), "The %s's %s of message %s is invalid: %s.", receiver(x), reply.Type, x.Number, strings.Join(faults, "; ")).
				at(cmp.Or(reply.Sender, reply.From)).cite(cbem(reply), exchange(x))
		} else {
			j.noteLapses(x, reply)
		}
	}
	if onlyGeocode := len(x.Invalid) == 1 && invalidIn(x, "CBEM_geocode "); len(x.Invalid) == 0 || onlyGeocode && j.explained(ofExchange(x)) {
		j.noteLapses(x, x.CBEM)
		return
	}
	outcome := "No answer to it was seen."
	if x.Acknowledged() {
		outcome = "The " + receiver(x) + " accepted it all the same."
	} else if x.Rejected() {
		outcome = "The " + receiver(x) + " rightly rejected it."
	}
	j.flag(ofExchange(x), "Message %s is invalid: %s. %s", x.Number, strings.Join(x.Invalid, "; "), outcome).
		at(x.Sender).cite(exchange(x), cbem(x.Reply(wea.TypeError)))
}

func (j *judge) noteLapses(x *model.Exchange, m *wea.CBEM) {
	if lapses := j.Log.Lapses(m); len(lapses) > 0 {
		// It is a habit of the sender, so once a day is enough.
		j.note(about{key: m.Sender + " " + lapses[0] + " " + m.Time.Format(time.DateOnly)},
			"Message %s departs from the standard, though its meaning is plain: %s.", cmp.Or(m.Number, x.Number), strings.Join(lapses, "; ")).at(m.Sender).cite(cbem(m))
	}
}

func cbemUnanswered(j *judge, x *model.Exchange) {
	for _, r := range j.Verdicts.ExchangeAnswer(x) {
		if r.Verdict == model.Missing || x.Delivery != nil {
			j.ruled(ofExchange(x), r)
		}
	}
}

func cbemNumberReused(j *judge, x *model.Exchange) {
	if x.Reuses != nil {
		j.flag(ofExchange(x), "Message number %s had been used %s earlier for a different message, so answers and cancels may go to the wrong one.",
			x.Number, say.Lapse(x.Time.Sub(x.Reuses.Time))).at(x.Sender).cite(exchange(x), exchange(x.Reuses))
	}
}

// ceased is the pause that a gateway had acknowledged, and was still in, when it sent a message to that CBC.
func (j *judge) ceased(x *model.Exchange) *model.Pause {
	if isControl(x) {
		return nil
	}
	for _, p := range j.Log.Pauses {
		if p.Cease == nil || x.Time.Before(p.From) || x.Time.After(p.To) {
			continue
		}
		i := slices.IndexFunc(p.Cease.Replies, func(ack *wea.CBEM) bool { return ack.Type == wea.TypeAck && ack.Sender == x.Sender })
		if i < 0 || !j.sentToSender(x, p.Cease) {
			continue
		}
		if j.View.Precedes(&p.Cease.Replies[i].Record, &x.Record) && (p.Resume == nil || j.View.Precedes(&x.Record, &p.Resume.Record)) {
			return p
		}
	}
	return nil
}

// sentToSender reports whether a message went to the CBC that sent a Cease, by its address or else by its name.
func (j *judge) sentToSender(x, cease *model.Exchange) bool {
	if x.To != "" && cease.From != "" {
		return x.To == cease.From
	}
	return len(j.Log.CBCs(x)) == 0 || slices.Contains(j.Log.CBCs(x), cease.Sender)
}

func cbemDuringCease(j *judge, x *model.Exchange) {
	if p := j.ceased(x); p != nil && j.View.Own(&x.Record, wea.ProtocolCBEM, wea.Span{From: p.From, To: x.Time}).Recorded() {
		j.flag(ofExchange(x), "The gateway sent %s %s %s after the CBC had told it to cease, and before any Resume.", x.Type, x.Number, say.Lapse(x.Time.Sub(p.From))).
			at(x.Sender).cite(exchange(x), exchange(p.Cease))
	}
}

func (j *judge) unauthorized(x *model.Exchange) bool {
	return len(j.Policy.AuthorizedSenders) > 0 && !isControl(x) && x.Sender != "" && !slices.Contains(j.Policy.AuthorizedSenders, x.Sender)
}

func cbemRejected(j *judge, x *model.Exchange) {
	refusal := x.Reply(wea.TypeError)
	if refusal == nil || len(x.Invalid) > 0 || wrongCancelID(x) || x.Reuses != nil || x.Duplicates != nil || j.ceased(x) != nil {
		return
	}
	stranger := j.Log.RefusedSender(refusal) && len(j.Policy.AuthorizedSenders) == 0 && (x.Delivery == nil || x.Delivery.Order == nil)
	var d *draft
	switch {
	case j.unauthorized(x) || stranger:
		d = j.note(ofExchange(x), "The CBC rejected %s %s, from a sender that is not authorized.", x.Type, x.Number)
	case x.IsRequest() && j.Log.Forbidden(refusal):
		d = j.note(ofExchange(x), "The CBC refused %s %s (%s), as it must if the sender may not ask for that identifier, area or schedule.", x.Type, x.Number, responses(refusal))
	case x.Type == wea.TypeCBSCancel && (finished(x) || offAirAt(x)):
		d = j.note(ofExchange(x), "The CBC rejected a cancel (%s) of a broadcast that had finished, or that is not in the evidence.", responses(refusal))
	case x.Acknowledged() && x.Replies[0] != refusal && x.Replies[0].Sender == refusal.Sender:
		d = j.note(ofExchange(x), "The %s rejected a resend of %s %s (%s), which it had accepted.", receiver(x), x.Type, x.Number, responses(refusal))
	default:
		d = j.flag(ofExchange(x), "The %s rejected valid %s %s (%s).", receiver(x), x.Type, x.Number, responses(refusal))
	}
	d.versus(wea.TypeAck, strings.TrimSpace("Error "+responses(refusal))).at(refusal.Sender).cite(cbem(refusal), exchange(x))
}

// offAirAt reports whether everything that the CBC wrote had left the air when a cancel came.
func offAirAt(cancel *model.Exchange) bool {
	d := cancel.Delivery
	return d != nil && d.FirstWrite() != nil && !slices.ContainsFunc(d.Transmissions, func(t *model.Transmission) bool {
		return slices.ContainsFunc(t.Placements(), func(p *model.Placement) bool {
			return p.OnAir(wea.Span{From: cancel.Time, To: cancel.Time.Add(p.Schedule.Period)})
		})
	})
}

// finished reports whether a cancel came when the CBC may no longer have had the request.
func finished(cancel *model.Exchange) bool {
	x := cancel.Target
	if x == nil || !x.Acknowledged() {
		return true
	}
	if x.Cancels[0] != cancel && x.Cancels[0].Acknowledged() {
		return true
	}
	if end := x.ScheduleEnd(); !end.IsZero() {
		// The last broadcast comes one period before the schedule's end.
		return !cancel.Time.Before(end.Add(-max(x.Schedule.Period, model.Patience)))
	}
	return x.Schedule == nil && x.Delivery != nil && x.Delivery.Alert.AtExpiry(cancel.Time)
}

func ceaseNotResumed(j *judge, d *model.Delivery) {
	steps := j.Verdicts.Of(d)
	for _, r := range slices.Concat(steps.Request, steps.Cancel) {
		if r.Ceased && r.Verdict != model.Unconfirmed {
			j.ruled(ofAlert(d.Alert), r)
		}
	}
}

func cbemSenderUnauthorized(j *judge, x *model.Exchange) {
	if ack := x.Reply(wea.TypeAck); ack != nil && x.ID.IsWEA() && j.unauthorized(x) {
		j.flag(ofExchange(x), "The CBC accepted identifier %d from %s, which is not an authorized sender.", x.ID, x.Sender).
			versus(wea.TypeError, wea.TypeAck).at(ack.Sender).cite(cbem(ack), exchange(x))
	}
}
