package reports

import (
	"cmp"
	"slices"
	"strings"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/rules/incident"
)

const (
	// mostTold is how many incidents get a section each, and mostIncidents how many a row.
	mostTold      = 25
	mostIncidents = 500
)

// chooseIncidents notes which get a section, and which a row.
func (w *author) chooseIncidents() (told, listed []incident.Incident) {
	all := w.Incidents
	if len(all) > mostTold {
		// The carrier's own words are never left out.
		all = widestFirst(all)
		slices.SortStableFunc(all, func(a, b incident.Incident) int {
			return cmp.Compare(rank(w.filing.on(a.ID) == nil), rank(w.filing.on(b.ID) == nil))
		})
	}
	n := min(len(all), mostTold)
	for n < len(all) && w.filing.on(all[n].ID) != nil {
		n++
	}
	for i := range all[:min(len(all), n+mostIncidents)] {
		w.listed[all[i].ID] = true
	}
	return all[:n], all[n:]
}

func rank(later bool) int {
	if later {
		return 1
	}
	return 0
}

func (w *author) incidentLink(id string) doc.Span {
	switch {
	case w.site != nil:
		return doc.Span{Text: id, Href: w.site.incident(id)}
	case w.listed[id]:
		return doc.Span{Text: id, Link: id}
	}
	return doc.Span{Text: id}
}

func (w *author) incidents(told, listed []incident.Incident) {
	if len(told) == 0 {
		return
	}
	w.Section(1, "incidents", "Incidents")
	w.say("An incident is the errors and warnings that share a rule and a node, in an unbroken run of the alerts that could have shown them. " +
		"A good alert is one that could have shown the fault, and did not.")
	for i := range told {
		w.Section(2, told[i].ID, capitalized(told[i].What)+" ("+told[i].ID+")")
		w.incident(&told[i], mostListed)
	}
	if len(listed) > 0 {
		w.Section(2, "more-incidents", "Further incidents")
		w.incidentTable(capped(w, listed, mostIncidents, "further incidents", `auditor query "from incidents"`))
	}
}

func (w *author) incidentTable(incidents []incident.Incident) {
	t := w.table(true, []float64{2.3, 2.1, 6.4, 1.2}, "Incident", "Began", "What broke", "Alerts")
	for i := range incidents {
		in := &incidents[i]
		name := doc.Span{Text: in.ID, ID: in.ID}
		if w.site != nil {
			name = w.incidentLink(in.ID)
		}
		t.Add(slices.Concat(doc.Text{name}, doc.Say("\n"), severityTones[in.Severity].In(string(in.Severity)), doc.Quiet.In(" "+in.Rule)), doc.Say(w.when(in.From)),
			slices.Concat(doc.Say(w.teller.sentence(in)+" "), doc.Quiet.In(w.teller.bounds(in))), doc.Say(say.Grouped(len(in.Alerts))))
	}
}

func (w *author) incident(in *incident.Incident, mostRows int) {
	first := &in.Findings[0]
	w.Add(doc.Block{Paragraph: slices.Concat(severityTones[in.Severity].In(capitalized(string(in.Severity))+". "), doc.Say(w.teller.sentence(in)))})
	t := w.facts()
	if in.Bounded {
		addFact(t, "Last good alert", w.good(in.LastGood, "None in the evidence, so it may have begun earlier."))
		addFact(t, "First good alert", w.good(in.FirstGood, "None in the evidence, so it may not be over."))
	}
	addFact(t, "Languages", doc.Say(words.And(mapped(in.Languages, wea.Language.Name))))
	addFact(t, "Counties", doc.Say(joinSome(mapped(in.Counties, func(code string) string { return cmp.Or(county.Name(code), code) }), "; ", 2*mostListed)))
	addFact(t, "Nodes", doc.Say(firstOf(in.Nodes, mostListed)))
	addFact(t, "What they share", doc.Say(strings.Join(in.Common, "\n")))
	addFact(t, "What followed", doc.Say(followedBy(in)))
	addFact(t, "The rule", slices.Concat(doc.Say(in.Rule+": "+ruleNamed(in.Rule).When), doc.Quiet.In(" Basis: "+first.Citation+".")))
	addFact(t, "First finding", slices.Concat(doc.Say(first.Message+"\n"), w.places(first, false)))
	w.statement(in)
	if len(in.Alerts) == 0 {
		return
	}
	var alerts []model.Alert
	for _, m := range in.Alerts {
		if a := w.alertByID()[m.ID]; a != nil && len(alerts) < mostRows {
			alerts = append(alerts, *a)
		}
	}
	if len(alerts) < len(in.Alerts) {
		w.say("%s of its %s %s listed here. `auditor report incident --incident %s` is about the whole incident.",
			say.Grouped(len(alerts)), Count(len(in.Alerts), "alert"), agreeing(len(alerts), "is", "are"), in.ID)
	}
	if len(alerts) > 0 {
		w.alertTable(alerts, false)
	}
}

func (w *author) good(m incident.Mention, none string) doc.Text {
	if m.ID == "" {
		return doc.Say(none)
	}
	return doc.Text{w.alertLink(m.ID, m.Name()), {Text: " at " + w.when(m.Time)}}
}

// statement sets the carrier's words apart from the audit's.
func (w *author) statement(in *incident.Incident) {
	s := w.filing.on(in.ID)
	if s == nil && w.filing != nil {
		w.Add(doc.Block{Paragraph: doc.Quiet.In("The carrier has made no statement on this incident.")})
	}
	if s == nil {
		return
	}
	for _, part := range [][2]string{{"Cause", s.Cause}, {"Remedy", s.Remedy}} {
		if said := strings.TrimSpace(part[1]); said != "" {
			w.Add(doc.Block{Quote: slices.Concat(doc.Strong.In(part[0]+", in the carrier's own words "), doc.Quiet.In("(not checked by the audit)\n"), doc.Say(said))})
		}
	}
}

func ruleNamed(name string) rules.Rule {
	all := append(rules.All(), rules.Rule{Name: name})
	return all[slices.IndexFunc(all, func(r rules.Rule) bool { return r.Name == name })]
}
