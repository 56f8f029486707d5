package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Story tells one alert in full. Its steps have their verdicts here; rules.Mark adds what was wrong or late.
func (r *Result) Story(id string) (Story, bool) {
	l := r.byID[id]
	if l == nil {
		return publicStory(r, id)
	}
	story := Story{Alert: alertRow(r, l), Cells: r.Stages.Network.Outcomes(l)}
	steps := ladder{Stages: r.Stages}
	steps.origins(l)
	var areas []wea.Area
	if m := l.Receipt; m != nil {
		story.CMAC = m.CMAC
		steps.receipt(m)
		if m.Info != nil {
			areas = m.Info.Areas
		}
	}
	if l.Ending != nil && l.Ending.Type == wea.TypeCancel {
		steps.receipt(l.Ending)
	} else if l.Ending != nil {
		steps.add(&l.Ending.Record, Step{From: FederalGateway, To: Gateway, Protocol: wea.ProtocolCMAC, Name: wea.TypeUpdate, Observed: "replaced by " + l.Ending.Number})
	}
	for _, d := range l.Deliveries {
		if steps.retrieval(d); listed(d) {
			steps.delivery(d)
			story.Texts = append(story.Texts, textsSent(d)...)
		}
		if l.Receipt == nil {
			areas = append(areas, d.Areas()...)
		}
	}
	story.Shapes, _ = wea.Shapes(areas)
	if w := l.Deliveries; len(areas) == 0 && len(w) > 0 && len(w[0].Transmissions) > 0 {
		story.Shapes = w[0].Transmissions[0].First.Warning.Coordinates
	}
	if story.Counties = wea.Counties(areas); len(areas) == 0 {
		story.Counties = story.Alert.Counties
	}
	slices.SortStableFunc(steps.steps, func(a, b Step) int { return a.Time.Compare(b.Time) })
	story.Steps = steps.steps
	return story, true
}

type ladder struct {
	Stages
	steps []Step
}

func (l *ladder) add(m *wea.Record, s Step) {
	s.Time, s.Evidence, s.Verdict = m.Time, []wea.Ref{m.Ref}, cmp.Or(s.Verdict, AsExpected)
	l.steps = append(l.steps, s)
}

func (l *ladder) receipt(m *Receipt) {
	observed := m.Number
	if m.IsAlert() && m.Alert.Class() != 0 {
		observed += ", " + m.Alert.Class().Class()
	}
	if m.Type == wea.TypeUpdate {
		observed += ", replaces " + m.Referenced
	}
	l.add(&m.Record, Step{From: FederalGateway, To: Gateway, Protocol: wea.ProtocolCMAC, Name: m.Type, Observed: observed})
	answer := Step{From: Gateway, To: FederalGateway, Protocol: wea.ProtocolCMAC, Name: wea.TypeAck, Expected: wea.TypeAck}
	if len(m.Invalid) > 0 {
		answer.Expected = wea.TypeError
	}
	l.lack(l.Verdicts.ReceiptAnswer(m), answer)
	for _, kind := range []string{wea.TypeError, wea.TypeAck} {
		if reply := m.Reply(kind); reply != nil {
			answer.Name, answer.Observed = kind, words(kind, strings.Join(reply.ResponseCodes, ", "))
			l.add(&reply.Record, answer)
		}
	}
}

func words(parts ...string) string {
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

func (l *ladder) retrieval(d *Delivery) {
	m := d.Alert.Receipt
	if m == nil || m.Retrieval == nil || d.Language != wea.Spanish {
		return
	}
	for _, s := range m.Retrieval.Messages {
		step := Step{From: Gateway, To: FederalGateway, Protocol: wea.ProtocolSupplement, Language: wea.Spanish, Name: "GET Spanish", Expected: "GET", Observed: "GET"}
		if s.Answer {
			step.From, step.To, step.Name, step.Expected = FederalGateway, Gateway, "Spanish text", "text for "+m.Number
			if step.Observed = "text for " + s.Number; s.Text == "" {
				step.Observed = fmt.Sprintf("HTTP %d", s.Status)
			}
		}
		l.add(&s.Record, step)
	}
}

// lack adds a step that was called for and is not in the evidence. One that an earlier step's fault explains is left out.
func (l *ladder) lack(r Ruling, s Step) {
	if r.Verdict == "" || r.Follows || r.Due.IsZero() {
		return
	}
	if s.Time, s.Verdict, s.Reason = r.Due, r.Verdict, r.Reason; r.Inferred {
		s.Observed = "shown by what followed"
	}
	l.steps = append(l.steps, s)
}

func (l *ladder) delivery(d *Delivery) {
	verdicts := l.Verdicts.Of(d)
	request := Step{From: Gateway, To: CBC, Protocol: wea.ProtocolCBEM, Language: d.Language, Name: wea.TypeCBSRequest}
	if d.Order != nil {
		request.Expected = words(fmt.Sprint(d.Order.ID), d.Language.Name())
	}
	l.lack(verdicts.Request.Worst(), request)
	for _, x := range d.Requests {
		request.Observed = words(fmt.Sprint(x.ID), x.Language().Name())
		if x.Form != Either {
			request.Observed += ", " + string(x.Form)
		}
		l.exchange(x, request)
	}
	cancel := Step{From: Gateway, To: CBC, Protocol: wea.ProtocolCBEM, Language: d.Language, Name: "CBS Cancel"}
	for _, x := range d.Cancels {
		if cancel.Observed = fmt.Sprint(x.ID); x.Target != nil && d.Alert.Ending != nil {
			cancel.Expected = fmt.Sprint(x.Target.ID)
		}
		l.exchange(x, cancel)
	}
	cancel.Expected, cancel.Observed = fmt.Sprint(trace.MessageID(d)), ""
	l.lack(verdicts.Cancel.Worst(), cancel)
	l.network(d, verdicts)
}

func (l *ladder) exchange(x *Exchange, s Step) {
	s.Name, s.Nodes = strings.Replace(x.Type, wea.TypeCBSCancel, "CBS Cancel", 1), l.Log.CBCs(x)
	l.add(&x.Record, s)
	answer := Step{From: CBC, To: Gateway, Protocol: wea.ProtocolCBEM, Language: s.Language, Name: wea.TypeAck, Expected: wea.TypeAck}
	l.lack(l.Verdicts.ExchangeAnswer(x).Worst(), answer)
	for _, kind := range []string{wea.TypeError, wea.TypeAck} {
		if reply := x.Reply(kind); reply != nil {
			answer.Name, answer.Observed = kind, words(kind, strings.Join(reply.ResponseCodes, ", "))
			l.add(&reply.Record, answer)
		}
	}
}
