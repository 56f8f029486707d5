package reports

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/say"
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
	return (*Filing)(nil).Report(a, stories, zone)
}

// Report is Incident with the carrier's own particulars and statements. The filing may be nil.
func (f *Filing) Report(a *store.Audit, stories []model.Story, zone *time.Location) Report {
	w := newAuthor("Incident report", a, zone)
	if w.filing = f; f != nil && f.Reference != "" {
		w.Footer = shorten(wea.Collapse(f.Reference), 45) + ". " + w.Footer
	}
	alerts := w.choose(stories)
	told, listed := w.chooseIncidents()
	w.particulars()
	w.opening()
	w.Add(doc.Block{Contents: true})
	w.incidents(told, listed)
	w.questions()
	w.limits()
	w.appendix = 'A'
	w.alerts(alerts)
	w.stories(stories)
	w.allFindings()
	w.provenance()
	return Report{&w.Document}
}

// Index is the front page of an audit, for an engineer. Zone may be nil.
func Index(a *store.Audit, stories []model.Story, zone *time.Location) Report {
	w := newAuthor("Audit", a, zone)
	alerts := w.choose(stories)
	told, listed := w.chooseIncidents()
	w.opening()
	w.figure(chart.Timeline(w.Audit))
	w.incidents(told, listed)
	w.part("alerts", "Alerts")
	w.alertList(alerts)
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
	for _, s := range stories {
		w.told[s.ID] = true
	}
	for _, a := range alerts {
		w.listed[a.ID] = true
	}
	return alerts
}

func (w *author) alerts(alerts []model.Alert) {
	w.part("alerts", "Alerts")
	w.figure(chart.Timeline(w.Audit))
	w.alertList(alerts)
}

func (w *author) alertList(alerts []model.Alert) {
	if len(alerts) < len(w.Alerts) {
		w.say("Only %s of the %s alerts are listed: those with findings, then the latest. `auditor report alert-log` lists them all.",
			say.Grouped(len(alerts)), say.Grouped(len(w.Alerts)))
	}
	w.alertTable(alerts, true)
}

// alertTable lists alerts. The main list is where a link to an alert with no section of its own leads.
func (w *author) alertTable(alerts []model.Alert, main bool) {
	columns := languageColumns(alerts)
	t := w.table(main, []float64{1.6, 2.3, 4.1, 2, 2, 2}[:3+len(columns)], append([]string{"Alert", "Received", "What and where"}, columns...)...)
	for i := range alerts {
		a := &alerts[i]
		name := w.alertLink(a.ID, nameOf(a))
		if main && !w.told[a.ID] {
			name.ID, name.Link = name.Link, ""
		}
		t.Add(append([]doc.Text{{name}, doc.Say(w.when(a.Received)), doc.Say(shorten(describe(a), 120))}, outcomeCells(a, columns)...)...)
	}
}

// describe says what kind of alert it is, and where.
func describe(a *model.Alert) string {
	if a.Type == wea.TypeUpdate {
		return words.Title(a) + " (update)"
	}
	return words.Title(a)
}
