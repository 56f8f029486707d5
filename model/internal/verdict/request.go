package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Wait is the span in which a delivery's request would come: a minute from when it could, or a day for a monthly test.
func (b *Book) Wait(d *trace.Delivery) wea.Span {
	from := d.Alert.First.Time
	if d.Alert.IsMonthlyTest() && d.Owed() && len(d.Requests) == 0 {
		return trace.Between(from, from.Add(tuning.Day))
	}
	ready := from
	if d.Order != nil {
		ready = trace.Later(d.Order.Ready.Time, d.Alert.Receipt.Taken().Time)
	}
	if p := b.holds.Held(ready); p != nil && p.Resume != nil {
		ready = trace.Later(ready, p.To)
	}
	return trace.Between(from, ready.Add(tuning.Patience))
}

// request rules on the gateway's CBS Request (ATIS-0700010 7.1).
func (b *Book) request(d *trace.Delivery) Step {
	if len(d.Requests) > 0 {
		return Step{{Verdict: Done, Reason: "The request is in the evidence."}}
	}
	if d.Order == nil {
		return nil
	}
	m := d.Alert.Receipt
	r := step(wea.ProtocolCBEM, trace.Later(d.Order.Ready.Time, answeredAt(m)), receipt(m))
	switch pause := b.holdsAll(d); {
	case len(d.Transmissions)+len(d.Cancels)+len(d.StrayStops) > 0:
		r.Inferred = true
		return Step{r.is(Done, "The %s request is not in the evidence, but later messages show that it was sent.", language(d))}
	case !d.Owed():
		return Step{r.is("", "None was owed: %s.", d.Order.Excuse)}
	case pause != nil && pause.Resume == nil:
		return Step{b.neverResumed(r, pause, m, "The alert was never sent")}
	case b.overtaken(d, pause):
		return Step{r.is("", "None was owed: the alert ended before the gateway had to send it.")}
	}
	return Step{b.unforwarded(d, r)}
}

func (b *Book) unforwarded(d *trace.Delivery, r Ruling) Ruling {
	m := d.Alert.Receipt
	seen := b.view.Gateway(m, b.Wait(d)).Unless(b.mayBeResend(d), resendDoubt)
	absence := fmt.Sprintf("The gateway never asked the CBC to broadcast the %s text.", language(d))
	if unretrieved(d) {
		absence += " The evidence shows no attempt to retrieve it."
		seen = seen.And(b.seesRetrieval(m))
	} else if d.Order.Texts == (trace.Texts{}) && m.Retrieval != nil {
		seen = seen.Unless(true, "the log does not hold what the retrieval gave, which may have been no Spanish text")
	}
	if other := d.Other(); other != nil && len(other.Requests) > 0 {
		r = r.citing(exchange(other.Requests[0]))
	}
	return r.lacking(seen, absence, "the gateway forwarded the "+language(d)+" text").at(m.Gateways()...).expecting("CBS Request with identifier %d", d.Order.ID)
}

const resendDoubt = "its own sent time is before the evidence can see, so it may be the resend of a message that was acted on then"

// mayBeResend reports whether the alert may have been received, and sent on, before and out of the evidence's sight.
func (b *Book) mayBeResend(d *trace.Delivery) bool {
	m, first := d.Alert.Receipt, d.Alert.FirstRequest()
	return b.view.Original(m) != nil && (first == nil || first.Time.Before(m.Time))
}

func unretrieved(d *trace.Delivery) bool {
	retrieval := d.Alert.Receipt.Retrieval
	return d.Order.Texts == trace.Texts{} && retrieval != nil && len(retrieval.Messages) == 0
}

// seesRetrieval says whether the evidence would show a failed retrieval, which excuses the gateway.
func (b *Book) seesRetrieval(m *trace.Receipt) sight.Answer {
	return b.view.Answers(&m.Record, wea.ProtocolCMAC)
}

func answeredAt(m *trace.Receipt) time.Time {
	if len(m.Replies) > 0 {
		return trace.Later(m.Time, m.Replies[0].Time)
	}
	return m.Time
}

// holdsAll is the pause that kept a delivery from every CBC that would take it. A Cease holds only what is bound for
// its own CBC, so there is none if another went on taking alerts for these counties.
func (b *Book) holdsAll(d *trace.Delivery) *trace.Pause {
	due := d.Order.Ready.Time
	pause := b.holds.Held(due)
	if pause == nil {
		return nil
	}
	counties := wea.Counties(d.Order.Areas)
	for _, x := range b.log.Exchanges {
		if !x.IsRequest() || !x.Time.After(due) || !pause.Contains(x.Time) || !set.Meet(wea.Counties(x.Areas()), counties) {
			continue
		}
		if slices.ContainsFunc(x.Replies, func(reply *wea.CBEM) bool { return reply.Type == wea.TypeAck && b.holds.Held(due, reply.Sender) == nil }) {
			return nil
		}
	}
	return pause
}

// neverResumed rules on a request or cancel that a Cease held. A Resume may lie in any hole from then to the link's end.
func (b *Book) neverResumed(r Ruling, pause *trace.Pause, m *trace.Receipt, outcome string) Ruling {
	span := trace.Between(pause.From, m.Time.Add(tuning.Patience)).Including(trace.Earlier(b.view.Extent(wea.ProtocolCBEM).To, m.Time.Add(tuning.Day)))
	seen := b.view.Own(&pause.Cease.Record, wea.ProtocolCBEM, span).And(b.view.Gateway(m, trace.After(m.Time)))
	r.Ceased = true
	absence := fmt.Sprintf("%s: the CBC had told the gateway to cease at %s, and no Resume follows in the evidence.", outcome, say.Clock(pause.From))
	return r.citing(exchange(pause.Cease)).lacking(seen, absence, "a Resume followed the Cease that held "+m.Type+" "+m.Number).at(pause.Cease.Sender)
}

// overtaken reports whether the alert ended before the gateway had to send it.
func (b *Book) overtaken(d *trace.Delivery, pause *trace.Pause) bool {
	alert, due := d.Alert, d.Order.Ready.Time
	if pause != nil {
		due = trace.Later(due, pause.To)
	}
	deadline := due.Add(b.policy.Budgets.Gateway)
	for _, m := range []*trace.Receipt{alert.Ending, alert.MayEnd} {
		if m != nil && (m.Time.Before(deadline) || alert.IsMonthlyTest() && m.Time.Before(b.Wait(d).To)) {
			return true
		}
	}
	return !alert.Expires.IsZero() && alert.Expires.Before(deadline)
}
