package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
)

// mostExceptions is how many broadcasts an answer lists.
const mostExceptions = 30

// item is a broadcast with its alert.
type item struct {
	alert *model.Alert
	*model.Broadcast
}

func (w *author) broadcasts(test func(item) bool) (items []item) {
	for i := range w.Alerts {
		for k := range w.Alerts[i].Broadcasts {
			if it := (item{&w.Alerts[i], &w.Alerts[i].Broadcasts[k]}); test(it) {
				items = append(items, it)
			}
		}
	}
	return items
}

// questions answers what the FCC asks after an incident, for all the alerts together.
func (w *author) questions() {
	w.Section(1, "questions", "The regulator's questions")
	for _, q := range []struct {
		question string
		answer   func()
	}{
		{everyAlertQuestion, w.answerEveryAlert},
		{"Was it received, and when?", w.answerReceived},
		{"Was it sent in each language?", w.answerSent},
		{"On which radios?", w.answerRadios},
		{"In every area?", w.answerAreas},
		{"When was it stopped?", w.answerStopped},
		{"How long did each step take?", w.latencyTable},
		{"What went wrong?", w.answerWrong},
	} {
		w.Section(3, "", q.question)
		if q.answer(); publicOnly(w.Audit) {
			return // the rest are about a carrier
		}
	}
}

// were reads "1 was" or "3 were".
func were(n int) string { return say.Grouped(n) + agreeing(n, " was", " were") }

func (w *author) answerReceived() {
	var span wea.Span
	answers, unreceived := map[model.Answer]int{}, 0
	for i := range w.Alerts {
		if a := &w.Alerts[i]; a.Number == "" {
			unreceived++
		} else {
			span = span.Including(a.Received)
			answers[a.Answer]++
		}
	}
	var sentences, how []string
	received := len(w.Alerts) - unreceived
	switch {
	case received > 0:
		sentences = append(sentences, "The carrier received "+Count(received, "alert")+", "+during(span, w.zone)+".")
	case unreceived == 0:
		sentences = append(sentences, "The evidence holds no alert.")
	}
	for _, answer := range []struct {
		model.Answer
		words string
	}{{model.Accepted, "accepted"}, {model.Rejected, "rejected"}, {model.Unanswered, "left unanswered"}} {
		if answers[answer.Answer] > 0 {
			how = append(how, agreeing(received, "It was", were(answers[answer.Answer]))+" "+answer.words)
		}
	}
	if n := answers[model.AnswerNotObserved]; n > 0 {
		how = append(how, agreeing(received, "The answer to it", "the answer to "+say.Grouped(n))+" was not observed")
	}
	if len(how) > 0 {
		sentences = append(sentences, agreeing(received, "", "Of these, ")+words.And(how)+".")
	}
	if unreceived > 0 {
		sentences = append(sentences, "The evidence holds no receipt for "+Count(unreceived, "alert")+" that it shows going out.")
	}
	w.say("%s The list of alerts gives %s.", strings.Join(sentences, " "), agreeing(len(w.Alerts), "its time", "the time of each"))
}

func (w *author) answerSent() {
	if all := w.summary.total(); all.all()+all.notRequired == 0 {
		w.say("Nothing was owed.")
		return
	}
	headline, _ := w.summary.headline(w.Audit)
	w.say("%s", headline)
	t := w.table(false, []float64{1.8, 1.2, 2, 1.5, 1.9, 1.9, 1.9}, "Language", "Owed", "Sent to the CBC", "Went out", "Not broadcast", "Unconfirmed", "Not observed")
	for _, d := range w.summary.languages {
		t.Add(doc.Say(d.name()), number(d.owed, doc.Plain), number(d.requested, doc.Plain), number(d.delivered, doc.Plain),
			number(d.notBroadcast, doc.Bad), number(d.unconfirmed, doc.Warn), number(d.notObserved, doc.Plain))
	}
	// Where nothing at all was observed, a row for each would say no more.
	observed := w.summary.total().notObserved < w.summary.total().all()+w.summary.total().notRequired
	w.exceptions(w.broadcasts(func(it item) bool {
		return fate.Of(it.Broadcast) != fate.Broadcast && (observed || it.Request.Verdict == model.Missing)
	}), "Received",
		func(it item) (time.Time, string) { return it.alert.Received, fate.Why(it.Broadcast) })
}

// number has a tone only if it is not zero.
func number(n int, tone doc.Tone) doc.Text { return toneIf(n > 0, tone).In(say.Grouped(n)) }

// exceptions lists the broadcasts that an answer is not simply yes for. Those of which the same is said share a row.
func (w *author) exceptions(items []item, timeHeading string, detail func(item) (when time.Time, why string)) {
	type kind struct {
		language wea.Language
		outcome  doc.Span
		why      string
	}
	type group struct {
		kind
		items []item
		span  wea.Span
	}
	var groups []*group
	byKind := map[kind]*group{}
	for _, it := range items {
		when, why := detail(it)
		k := kind{it.Language, outcome(it.Broadcast)[0], why}
		if byKind[k] == nil {
			byKind[k] = &group{kind: k}
			groups = append(groups, byKind[k])
		}
		byKind[k].items, byKind[k].span = append(byKind[k].items, it), byKind[k].span.Including(when)
	}
	if len(groups) == 0 {
		return
	}
	if len(groups) > mostExceptions {
		slices.SortStableFunc(groups, func(a, b *group) int { return rank(a.outcome.Tone != doc.Bad) - rank(b.outcome.Tone != doc.Bad) })
	}
	groups = capped(w, groups, mostExceptions, "cases, gravest first,", `auditor query "from broadcasts"`)
	t := w.table(false, []float64{1.4, 1.2, 2.3, 2, 5.1}, "Alert", "Language", timeHeading, "Outcome", "What the evidence shows")
	for _, g := range groups {
		name, when := w.alertLink(g.items[0].alert.ID, nameOf(g.items[0].alert)), w.when(g.span.From)
		if len(g.items) > 1 {
			name = doc.Span{Text: Count(len(g.items), "alert"), Link: "alerts"}
		}
		if g.span.To.After(g.span.From) {
			when = w.between(g.span)
		}
		t.Add(doc.Text{name}, doc.Say(g.language.Name()), doc.Say(cmp.Or(when, "not seen")), doc.Text{g.outcome}, doc.Say(g.why))
	}
}

func (w *author) answerRadios() {
	var parts []string
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		if n := len(w.broadcasts(func(it item) bool { return it.WentOut() && slices.Contains(it.Radios, radio) })); n > 0 {
			parts = append(parts, say.Grouped(n)+" on "+radio.String())
		}
	}
	if parts == nil {
		w.say("The evidence shows no broadcast on any radio.")
		return
	}
	w.say("Of the %s that went out, the evidence shows %s. It says nothing of a radio whose link it does not cover.", Count(w.summary.total().delivered, "broadcast"), words.And(parts))
}

func (w *author) answerAreas() {
	surveyed := w.broadcasts(func(it item) bool {
		return it.WentOut() && slices.ContainsFunc(it.Reach, func(r model.Reach) bool { return r.Observed && r.InArea > 0 })
	})
	fellShort := w.broadcasts(func(it item) bool { return w.summary.harmTo(it.alert, it.Broadcast) == short })
	var sentences []string
	if len(fellShort) > 0 {
		sentences = append(sentences, "Not surely: "+Count(len(fellShort), "broadcast")+" may have missed cells.")
	}
	switch {
	case w.summary.total().delivered == 0:
		sentences = append(sentences, "No broadcast was seen to go out in any area.")
	case len(surveyed) == 0:
		sentences = append(sentences, "The evidence cannot show that every cell was reached: that needs a cell inventory, and records of what was sent to the network.")
	case len(fellShort) == 0:
		sentences = append(sentences, "The cells of "+Count(len(surveyed), "broadcast")+" were checked against the inventory, and none was found to be left out on a radio that the evidence covers.")
	default:
		sentences = append(sentences, "The cells of "+Count(len(surveyed), "broadcast")+" were checked against the inventory.")
	}
	w.say("%s", strings.Join(sentences, " "))
	why := map[half]string{}
	for _, f := range slices.Concat(w.Findings, w.Waived) {
		if key := (half{f.AlertID, f.Language}); harms[f.Rule] == short && serious(f) && why[key] == "" {
			why[key] = f.Message
		}
	}
	w.exceptions(fellShort, "Received", func(it item) (time.Time, string) {
		return it.alert.Received, cmp.Or(why[half{it.alert.ID, it.Language}], why[half{it.alert.ID, ""}], "Some of its cells failed.")
	})
}

var endingClauses = []struct {
	fate.Ending
	clause string // after "1 was" or "2 were"
}{
	{fate.NotStopped, "not stopped when withdrawn"}, {fate.StoppedUnasked, "stopped with nothing asking for it"},
	{fate.StopUnconfirmed, "withdrawn with nothing to confirm the stop"}, {fate.Cancelled, "stopped on a cancel"},
	{fate.Superseded, "stopped for an update"}, {fate.Expired, "left to run out"},
	{fate.OnAir, "still on air when the evidence ends"}, {fate.StopNotObserved, "not observed to the end"},
}

func (w *author) answerStopped() {
	var parts []string
	for _, e := range endingClauses {
		if n := len(w.broadcasts(func(it item) bool { return fate.EndOf(it.Broadcast) == e.Ending })); n > 0 {
			parts = append(parts, were(n)+" "+e.clause)
		}
	}
	switch withdrawn := slices.DeleteFunc(slices.Clone(w.Alerts), func(a model.Alert) bool { return a.Ended.IsZero() }); {
	case parts != nil:
		w.say("Of the %s that went out, %s.", Count(w.summary.total().delivered, "broadcast"), words.And(parts))
	case len(withdrawn) > 0:
		w.say("A cancel or update withdrew %s. No broadcast was seen to go out, so none was seen to stop.", Count(len(withdrawn), "alert"))
	default:
		w.say("No broadcast was seen to go out, so none was seen to stop.")
	}
	early := w.broadcasts(func(it item) bool {
		return !slices.Contains([]fate.Ending{"", fate.OnAir, fate.Expired}, fate.EndOf(it.Broadcast))
	})
	w.exceptions(early, "Withdrawn", func(it item) (time.Time, string) {
		why := fate.Why(it.Broadcast)
		if !it.Stopped.IsZero() {
			last := "The last stop was sent at " + w.when(it.Stopped)
			if it.Latency.Stop != nil {
				last += fmt.Sprintf(", %s later", words.Lasting(*it.Latency.Stop))
			}
			why = strings.TrimSpace(last + ". " + why)
		}
		return it.alert.Ended, why
	})
}

func (w *author) answerWrong() {
	if len(w.Incidents) == 0 {
		w.say("%s", w.verdict())
		return
	}
	w.Add(doc.Block{Paragraph: doc.Text{{Text: w.verdict() + agreeing(len(w.Incidents), " The incident", " Each") + " is told under "}, {Text: "Incidents", Link: "incidents"}, {Text: "."}}})
}
