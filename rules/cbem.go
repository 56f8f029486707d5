package rules

import (
	"slices"
	"strings"

	"auditor/model"
	"auditor/model/wea"
)

var cbemRules = []rule{
	{"cbem-invalid", levelError, "ATIS-0700008 6.2, 7.3", "",
		"A needed element is missing or out of range. The finding says whether the CBC accepted the message all the same.",
		eachExchange(cbemInvalid)},
	{"cbem-unanswered", levelError, "ATIS-0700008 6", "",
		"A request, cancel, cease or resume got no Ack or Error.",
		eachExchange(cbemUnanswered)},
	{"cbem-number-reused", levelError, "ATIS-0700008 7.3.1", "",
		"One sender used a number for two different messages within 24 hours. Reported on the later.",
		eachExchange(cbemNumberReused)},
	{"cbem-during-cease", levelWarning, "ATIS-0700008 6.3.1", "",
		"The gateway sent a request or cancel after acknowledging a CBC's Cease, and before its Resume.",
		eachExchange(cbemDuringCease)},
	{"cbem-rejected", levelError, "ATIS-0700008 6.1, 7.5", "",
		"A valid message got Error, other than one from an unauthorized sender or a cancel of a finished broadcast.",
		eachExchange(cbemRejected)},
	{"cease-not-resumed", levelWarning, "ATIS-0700008 8.7", "",
		"An alert was held by a Cease that no Resume followed.",
		eachAlert(ceaseNotResumed)},
	{"cbem-sender-unauthorized", levelError, "ATIS-0700010 5.2(9)", "",
		"The CBC accepted a WEA identifier from a sender that is not in the policy's list, where there is one.",
		eachExchange(cbemSenderUnauthorized)},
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
	if len(x.Invalid) == 0 {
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

func cbemUnanswered(j *judge, x *model.Exchange) {
	if x.Number == "" {
		return // no answer could refer to it
	}
	for _, m := range x.Sightings() {
		// With several CBCs, each must answer its own copy.
		otherCopy := func(reply *wea.CBEM) bool {
			return reply.From != m.To && slices.ContainsFunc(x.Sightings(), func(c *wea.CBEM) bool { return c.To == reply.From && c.Source == m.Source })
		}
		if slices.ContainsFunc(x.Replies, func(reply *wea.CBEM) bool { return m.To == "" || reply.From == "" || !otherCopy(reply) }) {
			continue
		}
		if j.SeesAnswer(&m.Record, wea.ProtocolCBEM) {
			j.flag(ofExchange(x), "The %s sent neither Ack nor Error for %s %s.", receiver(x), x.Type, x.Number).
				versus("Ack or Error", "no answer").at(m.To).cite(cbem(m))
		} else if x.Delivery != nil && len(x.Replies) == 0 {
			j.unseen(ofExchange(x), "The evidence does not show whether the CBC answered %s %s.", x.Type, x.Number).cite(cbem(m))
		}
	}
}

func cbemNumberReused(j *judge, x *model.Exchange) {
	if x.Reuses != nil {
		j.flag(ofExchange(x), "Message number %s had been used %s earlier for a different message, so answers and cancels may go to the wrong one.",
			x.Number, lapse(x.Time.Sub(x.Reuses.Time))).at(x.Sender).cite(exchange(x), exchange(x.Reuses))
	}
}

// ceased is the pause that a gateway had acknowledged, and was still in, when it sent a message to that CBC.
func (j *judge) ceased(x *model.Exchange) *model.Pause {
	if isControl(x) {
		return nil
	}
	for _, p := range j.Pauses() {
		if p.Cease == nil || x.Time.Before(p.From) || x.Time.After(p.To) {
			continue
		}
		i := slices.IndexFunc(p.Cease.Replies, func(ack *wea.CBEM) bool { return ack.Type == wea.TypeAck && ack.Sender == x.Sender })
		toIt := x.To != "" && x.To == p.Cease.From || (x.To == "" || p.Cease.From == "") && (len(j.CBCs(x)) == 0 || slices.Contains(j.CBCs(x), p.Cease.Sender))
		if i >= 0 && toIt && j.precedes(&p.Cease.Replies[i].Record, &x.Record) && (p.Resume == nil || j.precedes(&x.Record, &p.Resume.Record)) {
			return p
		}
	}
	return nil
}

// precedes reports whether one message surely came before another.
func (j *judge) precedes(a, b *wea.Record) bool {
	return b.Time.Sub(a.Time) > j.Doubt(a, b) || a.Source == b.Source && a.Compare(b) < 0
}

func cbemDuringCease(j *judge, x *model.Exchange) {
	if p := j.ceased(x); p != nil && j.SeesOwn(&x.Record, wea.ProtocolCBEM, wea.Span{From: p.From, To: x.Time}) {
		j.flag(ofExchange(x), "The gateway sent %s %s %s after the CBC had told it to cease, and before any Resume.", x.Type, x.Number, lapse(x.Time.Sub(p.From))).
			at(x.Sender).cite(exchange(x), exchange(p.Cease))
	}
}

func (j *judge) unauthorized(x *model.Exchange) bool {
	return len(j.policy.AuthorizedSenders) > 0 && !isControl(x) && x.Sender != "" && !slices.Contains(j.policy.AuthorizedSenders, x.Sender)
}

func cbemRejected(j *judge, x *model.Exchange) {
	refusal := x.Reply(wea.TypeError)
	if refusal == nil || len(x.Invalid) > 0 || wrongCancelID(x) || x.Reuses != nil || x.Duplicates != nil || j.ceased(x) != nil {
		return
	}
	const invalidSender = "100"
	stranger := slices.Contains(refusal.ResponseCodes, invalidSender) && len(j.policy.AuthorizedSenders) == 0 && (x.Delivery == nil || x.Delivery.Order == nil)
	var d *draft
	switch {
	case j.unauthorized(x) || stranger:
		d = j.note(ofExchange(x), "The CBC rejected %s %s, from a sender that is not authorized.", x.Type, x.Number)
	case x.Type == wea.TypeCBSCancel && finished(x):
		d = j.note(ofExchange(x), "The CBC rejected a cancel (%s) of a broadcast that had finished, or that is not in the evidence.", responses(refusal))
	case x.Acknowledged() && x.Replies[0] != refusal && x.Replies[0].Sender == refusal.Sender:
		d = j.note(ofExchange(x), "The %s rejected a resend of %s %s (%s), which it had accepted.", receiver(x), x.Type, x.Number, responses(refusal))
	default:
		d = j.flag(ofExchange(x), "The %s rejected valid %s %s (%s).", receiver(x), x.Type, x.Number, responses(refusal))
	}
	d.versus(wea.TypeAck, strings.TrimSpace("Error "+responses(refusal))).at(refusal.Sender).cite(cbem(refusal), exchange(x))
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

func ceaseNotResumed(j *judge, l *model.Lifecycle) {
	if l.Receipt == nil || l.FirstRequest() != nil || !slices.ContainsFunc(l.Deliveries, (*model.Delivery).Owed) {
		return
	}
	p := j.Held(l.First.Time)
	if p == nil || p.Resume != nil || slices.ContainsFunc(l.Deliveries, func(d *model.Delivery) bool { return len(d.Transmissions) > 0 }) {
		return
	}
	// A Resume may lie in any hole from the Cease to the end of that link's evidence.
	span := wea.Span{From: p.From, To: j.Wait(l.Deliveries[0]).To}.Including(j.Extent(wea.ProtocolCBEM).To)
	if span.To.Sub(l.First.Time) > model.Day {
		span.To = l.First.Time.Add(model.Day)
	}
	if j.SeesOwn(&p.Cease.Record, wea.ProtocolCBEM, span) && j.SeesGateway(l.Receipt, j.Wait(l.Deliveries[0])) {
		j.flag(ofAlert(l), "The alert was never sent: the CBC had told the gateway to cease at %s, and no Resume follows in the evidence.", clock(p.From)).
			at(p.Cease.Sender).cite(receipt(l.Receipt), exchange(p.Cease))
	} else {
		j.unseen(ofAlert(l), "The alert was held by a Cease, and the evidence does not show whether a Resume followed.").cite(receipt(l.Receipt), exchange(p.Cease))
	}
}

func cbemSenderUnauthorized(j *judge, x *model.Exchange) {
	if ack := x.Reply(wea.TypeAck); ack != nil && x.ID.IsWEA() && j.unauthorized(x) {
		j.flag(ofExchange(x), "The CBC accepted identifier %d from %s, which is not an authorized sender.", x.ID, x.Sender).
			versus(wea.TypeError, wea.TypeAck).at(ack.Sender).cite(cbem(ack), exchange(x))
	}
}
