package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/chart"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
)

func (w *author) stories(stories []model.Story) {
	if len(stories) == 0 {
		return
	}
	w.part("detail", "Each alert")
	if len(stories) < len(w.Alerts) {
		w.say("Only %d of the %s alerts are told in full: those with the gravest findings, then the latest. "+
			"`auditor report incident --alert NUMBER` tells any other.", len(stories), say.Grouped(len(w.Alerts)))
	}
	findings := map[string][]rules.Finding{}
	for _, f := range slices.Concat(w.Findings, w.Waived) {
		findings[f.AlertID] = append(findings[f.AlertID], f)
	}
	for i := range stories {
		s := &stories[i]
		w.Section(2, anchor(s.ID), "Alert "+nameOf(&s.Alert)+": "+shorten(describe(&s.Alert), 70))
		w.story(s, append(findingsOf(s, findings[""]), findings[s.ID]...))
	}
}

func (w *author) story(s *model.Story, findings []rules.Finding) {
	w.say("%s", w.receipt(&s.Alert))
	w.languages(s)
	if len(findings) > 0 {
		w.Section(3, "", "What went wrong, or is worth knowing")
		w.findings(findings, true)
	}
	w.texts(s)
	w.ladder(s)
	w.maps(s)
}

func (w *author) receipt(a *model.Alert) string {
	if a.IsPublic() {
		return "Only the public record has it. It was issued at " + w.when(a.Received) + ", by " + cmp.Or(a.SenderName, a.Sender) + "."
	}
	if a.Number == "" {
		return "Its receipt from a federal gateway is not in the evidence. It was first seen at " + w.when(a.Received) + "."
	}
	s := "The carrier received it at " + w.when(a.Received)
	if from := cmp.Or(a.SenderName, a.Sender); from != "" {
		s += ", from " + from
	}
	s += map[model.Answer]string{
		model.Accepted: ", and accepted it.", model.Rejected: ", and rejected it (code " + cmp.Or(a.ErrorCode, "not given") + ").",
		model.Unanswered: ", and did not answer.", model.AnswerNotObserved: "; its answer was not observed.",
	}[a.Answer]
	if a.Type == wea.TypeUpdate {
		s += " It replaces alert " + a.References + "."
	}
	if !a.Expires.IsZero() {
		s += " It was to expire at " + w.when(a.Expires) + "."
	}
	if !a.Ended.IsZero() {
		s += " Message " + a.EndedBy + " withdrew it at " + w.when(a.Ended) + "."
	}
	return s
}

// languages sets the languages side by side.
func (w *author) languages(s *model.Story) {
	if len(s.Broadcasts) == 0 {
		w.say("No broadcast was owed, and none was seen.")
		return
	}
	t := w.table(false, []float64{2.4}, "")
	for _, b := range s.Broadcasts {
		t.Headers, t.Widths = append(t.Headers, b.Language.Name()), append(t.Widths, 9.6/float64(len(s.Broadcasts)))
	}
	row := func(label string, cell func(*model.Broadcast) doc.Text) {
		cells := []doc.Text{doc.Strong.In(label)}
		for i := range s.Broadcasts {
			cells = append(cells, cell(&s.Broadcasts[i]))
		}
		if slices.ContainsFunc(cells[1:], func(c doc.Text) bool { return c.String() != "" }) {
			t.Add(cells...)
		}
	}
	at := func(t time.Time, took *time.Duration, since string, doubt bool) doc.Text {
		text := w.when(t)
		if took != nil && text != "" {
			text += ", " + words.Lasting(*took) + " after " + since + map[bool]string{true: " (clocks disagree)"}[doubt]
		}
		return doc.Say(text)
	}
	row("Outcome", outcome)
	row("Handed to the CBC", func(b *model.Broadcast) doc.Text {
		return judged(b.Request, at(b.Requested, b.Latency.Gateway, "receipt", b.Latency.InDoubt))
	})
	row("Sent to the network", func(b *model.Broadcast) doc.Text {
		return judged(b.Write, at(b.Written, b.Latency.Total, "receipt", b.Latency.InDoubt))
	})
	row("Held by a Cease", func(b *model.Broadcast) doc.Text {
		if held := b.Latency.Held + b.Latency.StopHeld; held > 0 {
			return doc.Say(words.Lasting(held) + ", which no budget counts")
		}
		return nil
	})
	row("Radios", func(b *model.Broadcast) doc.Text {
		return doc.Say(strings.Join(mapped(b.Radios, wea.Radio.String), ", "))
	})
	row("Cells", reachText)
	row("First heard on air", func(b *model.Broadcast) doc.Text { return doc.Say(w.when(b.Heard)) })
	row("Cancel to the CBC", func(b *model.Broadcast) doc.Text { return judged(b.Cancel, doc.Say("")) })
	row("Stopped", func(b *model.Broadcast) doc.Text {
		return judged(b.Stop, at(b.Stopped, b.Latency.Stop, "its withdrawal", b.Latency.InDoubt))
	})
	row("Phones (modelled)", func(b *model.Broadcast) doc.Text { return doc.Say(b.Handsets) })
	row("Match", func(b *model.Broadcast) doc.Text {
		if b.Confidence == "" || b.Confidence == model.Exact {
			return nil
		}
		return doc.Quiet.In(string(b.Confidence) + ": " + b.Basis)
	})
}

// judged gives the verdict on a step with its reason, or only its time where it was seen to be done.
func judged(j model.Judgement, seen doc.Text) doc.Text {
	switch {
	case j.Verdict == "", j.Verdict == model.AsExpected && seen.String() != "":
		return seen
	case j.Verdict == model.AsExpected:
		return doc.Say(strings.TrimSpace("Done. " + j.Reason))
	}
	verdict := capitalized(strings.ReplaceAll(string(j.Verdict), "-", " "))
	return slices.Concat(verdictTones[j.Verdict].In(verdict+". "), doc.Say(strings.TrimSpace(j.Reason+"\n"+seen.String())))
}

func reachText(b *model.Broadcast) doc.Text {
	return doc.Say(strings.Join(mapped(b.Reach, func(r model.Reach) string {
		s := fmt.Sprintf("%s: %s in the area", r.Radio, say.Grouped(r.InArea))
		if !r.Observed {
			return s + ", not observed"
		}
		s += fmt.Sprintf(", %s targeted, %s confirmed", say.Grouped(r.Targeted), say.Grouped(r.Confirmed))
		if r.AllConfirmed != nil {
			s += " within " + words.Lasting(*r.AllConfirmed)
		}
		if r.Failed > 0 {
			s += ", " + say.Grouped(r.Failed) + " failed"
		}
		if r.Restarted > 0 {
			s += ", " + say.Grouped(r.Restarted) + " restarted"
		}
		return s
	}), "\n"))
}

func (w *author) texts(s *model.Story) {
	if len(s.Texts) == 0 {
		return
	}
	w.Section(3, "", "The text")
	t := w.table(false, []float64{1.6, 5.2, 5.2}, "Text", "As received", "As broadcast")
	for _, text := range s.Texts[:min(len(s.Texts), mostListed)] {
		received, sent := differences(text.Received, text.Sent, doc.Changed)
		where := "on " + strings.Join(mapped(text.Radios, wea.Radio.String), ", ")
		switch b := inLanguage(&s.Alert, text.Language); {
		case b != nil && !b.WentOut():
			received, sent, where = doc.Say(text.Received), outcome(b), ""
		case len(text.Radios) == 0:
			where = ""
		case text.Received != text.Sent && model.CompareText(text.Received, wea.Collapse(text.Sent)) == model.TextMatch{Same: true}:
			received, sent = differences(text.Received, text.Sent, doc.Altered)
			sent = append(sent, doc.Quiet.In("\nThe marked words have characters that the broadcast alphabet lacks; replacing those is permitted.")...)
		}
		if text.Received == "" {
			received, sent = doc.Quiet.In("not observed"), doc.Say(text.Sent)
		}
		t.Add(doc.Say(text.Language.Name()+", "+text.Form+"\n"+where), received, sent)
	}
}

// differences marks the words of each text that the other lacks, by their longest common subsequence.
func differences(a, b string, mark doc.Tone) (doc.Text, doc.Text) {
	const mostWords = 600 // more than 15 pages hold
	x, y := strings.SplitAfterN(a, " ", mostWords), strings.SplitAfterN(b, " ", mostWords)
	same := func(i, j int) bool { return strings.TrimSuffix(x[i], " ") == strings.TrimSuffix(y[j], " ") }
	common := make([][]int16, len(x)+1)
	for i := len(x); i >= 0; i-- {
		common[i] = make([]int16, len(y)+1)
		for j := len(y) - 1; j >= 0 && i < len(x); j-- {
			if common[i][j] = max(common[i+1][j], common[i][j+1]); same(i, j) {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	var first, second doc.Text
	add := func(text *doc.Text, word string, tone doc.Tone) {
		if n := len(*text) - 1; n >= 0 && (*text)[n].Tone == tone {
			(*text)[n].Text += word
		} else {
			*text = append(*text, doc.Span{Text: word, Tone: tone})
		}
	}
	for i, j := 0, 0; i < len(x) || j < len(y); {
		switch {
		case i < len(x) && j < len(y) && same(i, j):
			add(&first, x[i], doc.Plain)
			add(&second, y[j], doc.Plain)
			i, j = i+1, j+1
		case j == len(y) || i < len(x) && common[i+1][j] >= common[i][j+1]:
			add(&first, x[i], mark)
			i++
		default:
			add(&second, y[j], mark)
			j++
		}
	}
	return first, second
}

var (
	verdictTones = map[model.Verdict]doc.Tone{model.Wrong: doc.Bad, model.Missing: doc.Bad, model.Unexpected: doc.Bad, model.Late: doc.Warn, model.Unconfirmed: doc.Warn, model.Unseen: doc.Quiet}
)

func (w *author) ladder(s *model.Story) {
	w.Section(3, "", "Each step")
	parties := ladderPartiesOf(s)
	l := &doc.Ladder{Parties: mapped(parties, func(p model.Party) string { return string(p) })}
	routine := func(step model.Step) bool { return step.Verdict == model.AsExpected && isAnswer(step) }
	steps := slices.DeleteFunc(slices.Clone(s.Steps), routine)
	w.Add(doc.Block{Paragraph: doc.Quiet.In("Routine acknowledgements are left out. A write tells the network to broadcast; a dashed line is a message that was not seen.")})
	for _, step := range capped(w, steps, mostRungs, "steps", "auditor show "+s.ID) {
		rung := doc.Rung{
			Time: step.Time.In(w.zone).Format("15:04:05.000"), From: slices.Index(parties, step.From), To: slices.Index(parties, step.To),
			Label: step.Name, Remark: step.Observed, Tone: verdictTones[step.Verdict], Absent: isAbsent(&step),
		}
		if step.Language != "" {
			rung.Label += " (" + string(step.Language) + ")"
		}
		switch {
		case step.Verdict == model.Unseen:
			rung.Remark = "not observed"
		case step.Verdict != model.AsExpected:
			rung.Remark = strings.ToUpper(string(step.Verdict)) + ": " + cmp.Or(step.Observed, step.Expected)
		case len(step.Nodes) > 1:
			rung.Remark += "; " + Count(len(step.Nodes), "node")
		}
		l.Rungs = append(l.Rungs, rung)
	}
	w.Add(doc.Block{Ladder: l})
}

func isAnswer(step model.Step) bool {
	return step.Name == wea.TypeAck || strings.HasSuffix(step.Name, "response") && step.Observed == "accepted"
}

// maps draws one map, and a second where the languages fared differently.
func (w *author) maps(s *model.Story) {
	if len(s.Shapes)+len(s.Cells) == 0 {
		return
	}
	states := map[wea.Language][]model.CellState{}
	for _, c := range s.Cells {
		states[c.Language] = append(states[c.Language], c.State)
	}
	w.Section(3, "", "The area")
	for i, b := range s.Broadcasts {
		if i == 0 || !slices.Equal(states[b.Language], states[s.Broadcasts[0].Language]) {
			w.figure(chart.Map(*s, b.Language))
		} else if len(s.Cells) > 0 {
			w.say("Every cell had the same outcome in %s.", b.Language.Name())
		}
	}
}
