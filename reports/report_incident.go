package reports

import (
	"cmp"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/chart"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/store"
)

// Featured chooses the alerts that a report tells in full: all of them if they are few, else the worst and then the latest.
func Featured(a *store.Audit) []model.Alert { return gravest(a, mostStories) }

func gravest(a *store.Audit, most int) []model.Alert {
	if len(a.Alerts) <= most {
		return a.Alerts
	}
	gravity := map[string]int{}
	for _, f := range a.Findings {
		gravity[f.AlertID] = max(gravity[f.AlertID], len(severityOrder)-1-slices.Index(severityOrder, f.Severity))
	}
	alerts := slices.Clone(a.Alerts)
	slices.SortStableFunc(alerts, func(x, y model.Alert) int { return cmp.Or(gravity[y.ID]-gravity[x.ID], y.Received.Compare(x.Received)) })
	alerts = alerts[:most]
	slices.SortStableFunc(alerts, func(x, y model.Alert) int { return x.Received.Compare(y.Received) })
	return alerts
}

// Incident answers a regulator's questions about the audit's alerts, and tells the stories given. Zone may be nil.
func Incident(a *store.Audit, stories []model.Story, zone *time.Location) Report {
	w := newAuthor("Incident report", a, zone)
	alerts := w.choose(stories)
	w.opening()
	w.questions()
	w.limits()
	w.alerts(alerts)
	w.latency()
	w.stories(stories)
	w.allFindings()
	w.provenance()
	return Report{&w.Document}
}

// Index is the front page of an audit: the incident report with the overview first. Zone may be nil.
func Index(a *store.Audit, stories []model.Story, zone *time.Location) Report {
	w := newAuthor("Audit", a, zone)
	alerts := w.choose(stories)
	w.opening()
	w.alerts(alerts)
	w.limits()
	w.allFindings()
	w.latency()
	w.stories(stories)
	w.provenance()
	return Report{&w.Document}
}

// choose notes which alerts get a section, and gives those that get a row.
func (w *author) choose(stories []model.Story) []model.Alert {
	alerts := gravest(w.Audit, mostAlerts)
	w.listed = map[string]bool{}
	for _, s := range stories {
		w.told[s.ID] = true
	}
	for _, a := range alerts {
		w.listed[a.ID] = true
	}
	return alerts
}

var stateWords = map[model.State]doc.Text{
	model.OnAir: doc.Say("on air at the end"), model.Expired: doc.Say("expired"), model.Cancelled: doc.Say("cancelled"),
	model.Superseded: doc.Say("replaced by an update"), model.NotBroadcast: doc.Bad.In("not broadcast"), model.NotObserved: doc.Quiet.In("not observed"),
}

func outcome(a *model.Alert, b *model.Broadcast) doc.Text {
	switch {
	case b == nil:
		return doc.Quiet.In("none owed")
	case b.State == model.OnAir && !a.Ended.IsZero():
		return doc.Bad.In("still on air after its withdrawal")
	case b.State == model.NotObserved && b.WentOut():
		return doc.Say("sent; its end was not observed")
	}
	return stateWords[b.State]
}

func inLanguage(a *model.Alert, language wea.Language) *model.Broadcast {
	if i := slices.IndexFunc(a.Broadcasts, func(b model.Broadcast) bool { return b.Language == language }); i >= 0 {
		return &a.Broadcasts[i]
	}
	return nil
}

func (w *author) alerts(alerts []model.Alert) {
	w.Section(1, "alerts", "Alerts")
	w.figure(chart.Timeline(w.Audit))
	if len(alerts) < len(w.Alerts) {
		w.say("Only %s of the %s alerts are listed: those with findings, then the latest. `auditor report alert-log` lists them all.",
			words.Grouped(len(alerts)), words.Grouped(len(w.Alerts)))
	}
	t := w.table(true, []float64{1.7, 2.2, 3.5, 2.3, 2.3}, "Alert", "Received", "What and where", "English", "Spanish")
	for i := range alerts {
		a := &alerts[i]
		name := doc.Span{Text: nameOf(a), ID: anchor(a.ID)}
		if w.told[a.ID] {
			name.ID, name.Link = "", name.ID
		}
		t.Add(doc.Text{name}, doc.Say(w.when(a.Received)), doc.Say(shorten(describe(a), 120)),
			outcome(a, inLanguage(a, wea.English)), outcome(a, inLanguage(a, wea.Spanish)))
	}
}

// describe says what kind of alert it is, and where.
func describe(a *model.Alert) string {
	if a.Type == wea.TypeUpdate {
		return words.Title(a) + " (update)"
	}
	return words.Title(a)
}

// tally names the alerts, or halves of them, that have something in common.
type tally []string

func (t tally) then(tone doc.Tone, what string) doc.Text {
	if len(t) == 0 {
		return nil
	}
	return slices.Concat(tone.In(what+": "), doc.Say(firstOf(t, mostListed)+". "))
}

// questions answers what the FCC asks after an incident, for all the alerts together.
func (w *author) questions() {
	var received, rejected, unreceived, sent, unsent, unseen, partial, stopped, running, unseenEnd tally
	var radios []wea.Radio
	surveyed := 0
	for i := range w.Alerts {
		a := &w.Alerts[i]
		switch {
		case a.Number == "":
			unreceived = append(unreceived, a.ID)
		case a.Answer == model.Rejected:
			rejected = append(rejected, a.Number)
		default:
			received = append(received, a.Number+" at "+w.when(a.Received))
		}
		for k := range a.Broadcasts {
			b := &a.Broadcasts[k]
			name := nameOf(a) + " in " + b.Language.Name()
			list := &unseen
			if b.WentOut() {
				list, radios = &sent, append(radios, b.Radios...)
			} else if b.State == model.NotBroadcast {
				list = &unsent
			}
			*list = append(*list, name)
			if b.WentOut() && slices.ContainsFunc(b.Reach, func(r model.Reach) bool { return r.Observed && r.InArea > 0 }) {
				surveyed++
			}
			if b.WentOut() && w.fellShort(a, b) {
				partial = append(partial, name)
			}
			switch {
			case a.Ended.IsZero() || !b.WentOut():
			case b.State == model.NotObserved:
				unseenEnd = append(unseenEnd, name)
			case b.State == model.OnAir || b.State == model.Expired && b.OffAir.Sub(a.Ended) > model.Patience:
				running = append(running, name)
			default:
				stopped = append(stopped, name+" at "+w.when(cmp.Or(b.Stopped, b.OffAir)))
			}
		}
	}
	w.Section(1, "questions", "The regulator's questions")
	t := w.table(false, []float64{3, 9}, "Question", "Answer")
	answer := func(question, otherwise string, parts ...doc.Text) {
		text := slices.Concat(parts...)
		if len(text) == 0 {
			text = doc.Say(otherwise)
		}
		t.Add(doc.Strong.In(question), text)
	}
	answer("Was it received, and when?", "The evidence holds no alert.",
		received.then(doc.Plain, "Received"), rejected.then(doc.Bad, "Received and rejected"), unreceived.then(doc.Warn, "Seen going out, with no receipt in the evidence"))
	answer("Was it sent in each language?", "Nothing was owed.",
		unsent.then(doc.Bad, "Not sent"), unseen.then(doc.Quiet, "Not observed"), counted(len(sent), "Sent to the network: ", "broadcast", ", each one alert in one language. "))
	slices.Sort(radios)
	answer("On which radios?", "No radio is seen in the evidence.", tally(mapped(slices.Compact(radios), wea.Radio.String)).then(doc.Plain, "Seen on"))
	answer("In every area?", "The evidence cannot tell: that needs a cell inventory, and records of what was sent to the network.",
		partial.then(doc.Bad, "Some cells were left out or failed"), counted(surveyed, "The cells of ", "broadcast", " were checked against the inventory. "))
	answer("How long did each step take?", `See "How long each step took", and each alert's own section.`)
	answer("When was it stopped?", "No broadcast that was seen was cancelled or replaced.",
		running.then(doc.Bad, "Left on air after its withdrawal"), unseenEnd.then(doc.Quiet, "Withdrawn, but its stop was not observed"), stopped.then(doc.Plain, "Stopped"))
	answer("What went wrong?", w.verdict(w.summary.severities[wea.SeverityError], w.summary.severities[wea.SeverityWarning]))
}

func counted(n int, before, noun, after string) doc.Text {
	if n == 0 {
		return nil
	}
	return doc.Say(before + words.Count(n, noun) + after)
}

// fellShort reports whether a broadcast is known to have missed some of its area.
func (w *author) fellShort(a *model.Alert, b *model.Broadcast) bool {
	if w.short == nil {
		w.short = map[[2]string]bool{}
		for _, f := range slices.Concat(w.Findings, w.Waived) {
			if serious(f) && slices.Contains([]string{"area-uncovered", "cbem-area", "node-not-relayed", "restart-not-reloaded"}, f.Rule) {
				w.short[[2]string{f.AlertID, string(f.Language)}] = true
			}
		}
	}
	return w.short[[2]string{a.ID, string(b.Language)}] || slices.ContainsFunc(b.Reach, func(r model.Reach) bool { return r.Failed > 0 })
}
