package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Story tells one alert in full. Its steps are marked missing or unseen here; rules.Mark adds what was wrong or late.
func (r *Result) Story(id string) (Story, bool) {
	l := r.byID[id]
	if l == nil {
		return Story{}, false
	}
	story := Story{Alert: r.alert(l), Cells: r.cellOutcomes(l)}
	steps := ladder{Result: r}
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
		if steps.retrieval(d); d.listed() {
			steps.delivery(d)
			story.Texts = append(story.Texts, d.textsSent()...)
		}
		if l.Receipt == nil {
			areas = append(areas, d.Areas()...)
		}
	}
	story.Shapes, _ = wea.Shapes(areas)
	if w := l.Deliveries; len(areas) == 0 && len(w) > 0 && len(w[0].Transmissions) > 0 {
		story.Shapes = w[0].Transmissions[0].First.Warning.Coordinates
	}
	story.Counties = wea.Counties(areas)
	slices.SortStableFunc(steps.steps, func(a, b Step) int { return a.Time.Compare(b.Time) })
	story.Steps = steps.steps
	return story, true
}

type ladder struct {
	*Result
	steps []Step
}

func (l *ladder) add(m *wea.Record, s Step) {
	s.Time, s.Evidence, s.Verdict = m.Time, []wea.Ref{m.Ref}, cmp.Or(s.Verdict, AsExpected)
	l.steps = append(l.steps, s)
}

// lack adds a step that was expected and not seen.
func (l *ladder) lack(at time.Time, proven bool, s Step) {
	if s.Time, s.Verdict = at, Unseen; proven {
		s.Verdict = Missing
	}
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
	if len(m.Replies) == 0 {
		l.lack(m.Time, l.SeesAnswer(&m.Record, wea.ProtocolCMAC), answer)
	}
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

func (l *ladder) delivery(d *Delivery) {
	request := Step{From: Gateway, To: CBC, Protocol: wea.ProtocolCBEM, Language: d.Language, Name: wea.TypeCBSRequest}
	if d.Order != nil {
		request.Expected = words(fmt.Sprint(d.Order.ID), d.Language.Name())
	}
	if d.Owed() && len(d.Requests) == 0 {
		l.lack(l.lastAnswer(d), len(d.Transmissions) == 0 && l.SeesGateway(d.Alert.Receipt, l.Wait(d)), request)
	}
	for _, x := range d.Requests {
		request.Observed = words(fmt.Sprint(x.ID), x.Language().Name())
		if x.Form != Either {
			request.Observed += ", " + string(x.Form)
		}
		l.exchange(x, request)
	}
	cancel := Step{From: Gateway, To: CBC, Protocol: wea.ProtocolCBEM, Language: d.Language, Name: wea.TypeCBSCancel}
	if d.Alert.Withdrawn() && len(d.Cancels) == 0 && len(d.Accepted())+len(d.Transmissions) > 0 {
		cancel.Expected = fmt.Sprint(d.messageID())
		l.lack(replyTime(d.Alert.Ending), d.LastStop() == nil && l.SeesGateway(d.Alert.Ending, After(l.Due(d.Alert.Ending.Time))), cancel)
	}
	for _, x := range d.Cancels {
		if cancel.Observed = fmt.Sprint(x.ID); x.Target != nil && d.Alert.Ending != nil {
			cancel.Expected = fmt.Sprint(x.Target.ID)
		}
		l.exchange(x, cancel)
	}
	l.network(d)
}

func (l *ladder) lastAnswer(d *Delivery) time.Time {
	return later(d.Order.Ready.Time, replyTime(d.Alert.Receipt))
}

func replyTime(m *Receipt) time.Time {
	if len(m.Replies) > 0 {
		return later(m.Time, m.Replies[0].Time)
	}
	return m.Time
}

func (l *ladder) exchange(x *Exchange, s Step) {
	s.Name, s.Nodes = strings.Replace(x.Type, wea.TypeCBSCancel, "CBS Cancel", 1), l.CBCs(x)
	l.add(&x.Record, s)
	answer := Step{From: CBC, To: Gateway, Protocol: wea.ProtocolCBEM, Language: s.Language, Name: wea.TypeAck, Expected: wea.TypeAck}
	if len(x.Replies) == 0 {
		l.lack(x.Time, l.SeesAnswer(&x.Record, wea.ProtocolCBEM), answer)
	}
	for _, kind := range []string{wea.TypeError, wea.TypeAck} {
		if reply := x.Reply(kind); reply != nil {
			answer.Name, answer.Observed = kind, words(kind, strings.Join(reply.ResponseCodes, ", "))
			l.add(&reply.Record, answer)
		}
	}
}

// textsSent sets each text that was owed beside what went out in its place.
func (d *Delivery) textsSent() (texts []TextSent) {
	var received Texts
	if d.Order != nil {
		received = d.Order.Texts
	}
	add := func(form Form, radio wea.Radio, want, sent string) {
		if !received.Differ() {
			form = Long
			if len([]rune(cmp.Or(want, sent))) <= ShortLimit && received.Long == "" {
				form = Short
			}
		}
		i := slices.IndexFunc(texts, func(t TextSent) bool { return t.Form == string(form) && t.Sent == sent })
		if i < 0 {
			i, texts = len(texts), append(texts, TextSent{Language: d.Language, Form: string(form), Received: want, Sent: sent})
		}
		texts[i].Radios = addNew(texts[i].Radios, radio)
	}
	for _, t := range d.Transmissions {
		messages := t.Heard
		if len(t.placements) > 0 {
			messages = nil
		}
		for _, p := range t.placements {
			messages = append(messages, p.PWS)
		}
		for _, m := range messages {
			form := cmp.Or(FormFor(m.Radio), Long)
			add(form, m.Radio, cmp.Or(received.In(form), d.requestedText(form)), m.Warning.Text)
		}
	}
	if len(texts) == 0 {
		for _, form := range received.forms() {
			if sent := d.requestedText(form); sent != "" || form != Short {
				add(form, 0, received.In(form), sent)
			}
		}
	}
	return texts
}

func (d *Delivery) requestedText(form Form) string {
	for _, x := range d.Requests {
		if (x.Form == form || x.Form == Either || form == Either) && len(x.Texts()) > 0 {
			return instruct(x).Texts.In(form)
		}
	}
	return ""
}
