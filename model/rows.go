package model

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

// Alerts gives each alert's outcome, by time of receipt.
func (r *Result) Alerts() []Alert {
	alerts := make([]Alert, 0, len(r.Lifecycles))
	for _, l := range r.Lifecycles {
		if r.owns(l.First.Time) {
			alerts = append(alerts, alertRow(r, l))
		}
	}
	return append(alerts, publicAlerts(r)...)
}

func rootOf(l *Lifecycle) *Lifecycle {
	for l.Previous != nil {
		l = l.Previous
	}
	return l
}

func alertRow(r *Result, l *Lifecycle) Alert {
	a := Alert{
		ID: l.ID, Type: wea.TypeAlert, Received: l.First.Time, Chain: r.chainOf(rootOf(l).ID), Class: l.Class().Class(), Expires: l.Expires,
		Answer: AnswerNotObserved, Horizon: trace.Horizon(l), Nodes: nodesOf(r, l),
	}
	if l.IsMonthlyTest() {
		a.Type = wea.TypeRMT
	}
	if m := l.Receipt; m != nil {
		a.Number, a.Type, a.References, a.Version, a.Sender = m.Number, m.Type, m.Referenced, m.Version, m.Sender
		a.Answer, a.Answered, a.ErrorCode = answerTo(r.Stages.Verdicts, m)
		if m.Info != nil {
			a.SenderName, a.Area = m.Info.SenderName, descriptionOf(m.Info.Areas)
		}
	}
	if l.Ending != nil {
		a.Ended, a.EndedBy = l.Ending.Time, l.Ending.Number
	}
	for _, d := range l.Deliveries {
		if listed(d) {
			a.Broadcasts = append(a.Broadcasts, broadcastRow(r, d))
		}
	}
	nameAlert(r, l, &a)
	return a
}

// listed reports whether the language was owed or sent, or would have been owed had the gateway not rejected a valid alert.
func listed(d *Delivery) bool {
	m := d.Alert.Receipt
	return d.Owed() || len(d.Requests)+len(d.Transmissions) > 0 ||
		m != nil && m.Rejected() && len(m.Invalid) == 0 && d.Order.Texts != (Texts{})
}

func broadcastRow(r *Result, d *Delivery) Broadcast {
	steps, phones, what := r.Stages.Verdicts.Of(d), r.phones[d], "this alert"
	if d.Alert.Receipt != nil && d.Alert.Receipt.Type == wea.TypeUpdate {
		what = "this update"
	}
	b := Broadcast{
		Language: d.Language, Owed: steps.Owed, State: steps.State, MessageID: trace.MessageID(d), Radios: d.Radios(), Latency: latencyOf(r.Stages, d),
		Request: judgement(steps.Request), Write: judgement(steps.Write), Cancel: judgement(steps.Cancel), Stop: judgement(steps.Stop),
		EnglishPhone: phones.English, SpanishPhone: phones.Spanish, Handsets: phones.Sentence(what), OffAir: trace.OffAir(d),
	}
	var why trace.Basis
	if d.Order != nil {
		b.Text = d.Order.Texts.In(Long)
	}
	for _, x := range d.Requests {
		why, b.Requested = trace.Weaker(why, x.Match), trace.Earlier(b.Requested, x.Time)
		if len(x.Texts()) > 0 {
			b.Text = cmp.Or(b.Text, x.Texts()[0])
		}
	}
	for _, t := range slices.Backward(d.Transmissions) {
		why, b.Serial, b.SentText = trace.Weaker(why, t.Match), t.Serial, t.First.Warning.Text
		if len(t.Heard) > 0 {
			b.Heard = trace.Earlier(b.Heard, t.Heard[0].Time)
		}
	}
	if w := d.FirstWrite(); w != nil {
		b.Written, b.MessageID, b.Serial, b.SentText = w.Time, w.ID, w.Serial, w.Warning.Text
	}
	if stop := d.LastStop(); stop != nil {
		b.Stopped = stop.Time
	}
	if d.Cells != nil {
		b.Reach = d.Cells.Reach
	}
	b.Confidence, b.Basis = why.Confidence, why.Why
	return b
}

// LinkTests sums up the link tests by UTC day and federal gateway.
func (r *Result) LinkTests() (days []LinkTests) {
	for _, m := range r.Receipts {
		if m.Type != wea.TypeLinkTest {
			continue
		}
		day, i := m.Time.Truncate(Day), len(days)-1
		for i >= 0 && days[i].Day.Equal(day) && days[i].Gateway != m.GatewayID {
			i--
		}
		if i < 0 || !days[i].Day.Equal(day) {
			i, days = len(days), append(days, LinkTests{Day: day, Gateway: m.GatewayID, First: m.Time})
		}
		days[i].Received++
		days[i].Answered += rank.Count(len(m.Replies) > 0)
		days[i].Last = m.Time
	}
	return days
}

func judgement(s verdict.Step) Judgement {
	worst := s.Worst()
	return Judgement{worst.Verdict, worst.Reason}
}

// answerTo says how and when the gateway answered a message, and gives the response codes of a rejection.
func answerTo(book *verdict.Book, m *Receipt) (answer Answer, at time.Time, codes string) {
	switch {
	case m.Rejected():
		return Rejected, m.Replies[0].Time, strings.Join(m.Replies[0].ResponseCodes, ", ")
	case len(m.Replies) > 0:
		return Accepted, m.Reply(wea.TypeAck).Time, ""
	case book.ReceiptAnswer(m).Verdict == Missing:
		return Unanswered, time.Time{}, ""
	}
	return AnswerNotObserved, time.Time{}, ""
}
