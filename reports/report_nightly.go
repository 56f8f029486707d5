package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/chart"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/store"
)

// Nightly reports on a span, usually a day, against the history of the whole store. Zone may be nil.
func Nightly(a, history *store.Audit, zone *time.Location) Report {
	w := newAuthor("Nightly report", a, zone)
	alerts := w.choose(nil)
	told, listed := w.chooseIncidents()
	w.opening()
	w.incidents(told, listed)
	w.publicRecord()
	w.limits()
	w.volumes()
	w.latency()
	w.findingCounts()
	w.tests(history)
	w.trend(history)
	w.alerts(alerts)
	w.allFindings()
	w.provenance()
	return Report{&w.Document}
}

// volume counts some alerts.
type volume struct {
	alerts, errors int
	spanish        delivery
}

// volumesBy groups an audit's alerts under a label.
func volumesBy(a *store.Audit, label func(*model.Alert) string) map[string]*volume {
	errors := map[string]int{}
	for _, f := range a.Findings {
		if f.Severity == wea.SeverityError {
			errors[f.AlertID]++
		}
	}
	groups := map[string]*volume{}
	for i := range a.Alerts {
		alert := &a.Alerts[i]
		name := label(alert)
		if groups[name] == nil {
			groups[name] = &volume{}
		}
		v := groups[name]
		v.alerts, v.errors = v.alerts+1, v.errors+errors[alert.ID]
		if b := inLanguage(alert, wea.Spanish); b != nil {
			v.spanish.count(b)
		}
	}
	return groups
}

func (w *author) volumeTable(first string, groups map[string]*volume) {
	t := w.table(false, []float64{2.4, 1.4, 1.8, 1.8, 2, 2, 2.2, 1.4}, first, "Alerts", "Spanish sent", "Not sent", "Unconfirmed", "Not observed", "Delivery rate", "Errors")
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		v := groups[name]
		d, rate := v.spanish, doc.Text(nil)
		if known := d.all() - d.notObserved; known > 0 {
			// Rounding down keeps one miss in thousands from reading as 100%.
			rate = toneIf(known > d.delivered, doc.Bad).In(fmt.Sprintf("%.1f%%", float64(1000*d.delivered/known)/10))
		}
		label := doc.Span{Text: name}
		if w.site != nil {
			label.Href = address("alerts", "from", name, "to", name)
		}
		t.Add(doc.Text{label}, number(v.alerts, doc.Plain), number(d.delivered, doc.Plain), number(d.notBroadcast, doc.Bad), number(d.unconfirmed, doc.Warn),
			number(d.notObserved, doc.Plain), rate, number(v.errors, doc.Plain))
	}
}

func (w *author) volumes() {
	w.Section(1, "volumes", "Volumes and Spanish delivery")
	w.say("The delivery rate is the share of Spanish broadcasts that were sent, leaving out those that were not observed.")
	groups := volumesBy(w.Audit, func(a *model.Alert) string { return cmp.Or(a.Class, "Unknown") })
	maps.Copy(groups, volumesBy(w.Audit, func(*model.Alert) string { return "Total" }))
	w.volumeTable("Class", groups)
	w.figure(chart.Counties(w.Audit))
}

func (w *author) trend(history *store.Audit) {
	w.Section(1, "trend", "Trend over all the evidence")
	w.figure(chart.Trend(history))
	heading, layout := "Day", time.DateOnly
	if history.Extent.To.Sub(history.Extent.From) > 31*model.Day {
		heading, layout = "Month", "2006-01"
	}
	w.volumeTable(heading, volumesBy(history, func(a *model.Alert) string { return a.Received.In(w.zone).Format(layout) }))
}

func (w *author) findingCounts() {
	if !slices.ContainsFunc(w.Findings, serious) {
		return
	}
	w.Section(1, "counts", "Findings by rule and node")
	count := func(heading string, keys func(*rules.Finding) []string) {
		counts := map[string][2]int{}
		for _, f := range w.Findings {
			for _, key := range keys(&f) {
				if n := counts[key]; serious(f) {
					n[slices.Index(severityOrder, f.Severity)]++
					counts[key] = n
				}
			}
		}
		names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
			return cmp.Or(counts[b][0]-counts[a][0], counts[b][1]-counts[a][1], cmp.Compare(a, b))
		})
		names = capped(w, names, 100, "nodes", `auditor query "select unnest(nodes), rule from findings"`)
		t := w.table(true, []float64{8, 2, 2}, heading, "Errors", "Warnings")
		for _, name := range names {
			label := doc.Span{Text: name}
			if w.site != nil {
				label.Href = address("findings", "q", name)
			}
			t.Add(doc.Text{label}, doc.Say(say.Grouped(counts[name][0])), doc.Say(say.Grouped(counts[name][1])))
		}
	}
	count("Rule", func(f *rules.Finding) []string { return []string{f.Rule} })
	count("Node that shows it", func(f *rules.Finding) []string { return f.Nodes })
}

func (w *author) tests(history *store.Audit) {
	w.Section(1, "tests", "Monthly test and link tests")
	var last *model.Alert
	for i := range history.Alerts {
		if a := &history.Alerts[i]; a.Type == wea.TypeRMT && !a.Received.After(w.period().To) {
			last = a
		}
	}
	if last == nil {
		w.say("The evidence holds no monthly test.")
	} else {
		fate := outcome(inLanguage(last, wea.English))
		if b := inLanguage(last, wea.English); b != nil && b.Latency.Total != nil {
			fate = toneIf(*b.Latency.Total > model.Day, doc.Bad).In("sent " + words.Lasting(*b.Latency.Total) + " after its receipt; 24 hours are allowed")
		}
		days := Count(int(w.period().To.Sub(last.Received)/model.Day), "day")
		w.Add(doc.Block{Paragraph: slices.Concat(doc.Say("The last monthly test, "+nameOf(last)+", came at "+w.when(last.Received)+", "+days+" before this report ends: "), fate, doc.Say("."))})
	}
	if len(w.LinkTests) == 0 {
		w.say("The evidence holds no link test for this time.")
		return
	}
	days := capped(w, w.LinkTests, 100, "days of link tests", `auditor query "select * from link_tests"`)
	t := w.table(false, []float64{1.8, 4.6, 1.4, 2.2, 2.4}, "Whole day (UTC)", "Federal gateway", "Received", "Answer seen for", "Last")
	for _, day := range days {
		t.Add(doc.Say(day.Day.Format(time.DateOnly)), doc.Say(day.Gateway), doc.Say(say.Grouped(day.Received)),
			toneIf(day.Answered < day.Received, doc.Warn).In(say.Grouped(day.Answered)), doc.Say(w.when(day.Last)))
	}
}
