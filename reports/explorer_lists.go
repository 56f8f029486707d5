package reports

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/internal/county"
	"auditor/internal/fate"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/rules/incident"
	"auditor/store"
)

const pageRows = 100

// index has an audit's lists, the latest first, with the words by which each entry is found.
type index struct {
	incidents  []entry[incident.Incident]
	alerts     []entry[model.Alert]
	findings   []entry[rules.Finding]
	incidentOf map[string]string // by fingerprint
	rules      []string
	outcomes   []string
	languages  []string
}

type entry[T any] struct {
	value *T
	time  time.Time
	words string // in lower case
}

func entries[T any](values []T, describe func(*T) (time.Time, []string)) []entry[T] {
	list := make([]entry[T], len(values))
	for i := range values {
		at, texts := describe(&values[i])
		list[i] = entry[T]{&values[i], at, strings.ToLower(strings.Join(texts, " "))}
	}
	slices.SortStableFunc(list, func(a, b entry[T]) int { return b.time.Compare(a.time) })
	return list
}

func newIndex(a *store.Audit) index {
	x := index{incidentOf: incidentIDs(a.Incidents)}
	names, outcomes, languages := map[string]bool{"": true}, map[string]bool{"": true}, map[string]bool{"": true}
	x.incidents = entries(a.Incidents, func(in *incident.Incident) (time.Time, []string) {
		return in.From, slices.Concat([]string{in.ID, in.Rule, in.What}, in.Nodes, in.Common, county.Labels(in.Counties), mapped(in.Alerts, incident.Mention.Name))
	})
	x.alerts = entries(a.Alerts, func(a *model.Alert) (time.Time, []string) {
		texts := []string{a.ID, words.Title(a), a.Type, a.Class, a.Area, a.Sender, a.SenderName, a.EndedBy}
		for i := range a.Broadcasts {
			b := &a.Broadcasts[i]
			texts, outcomes[fate.Words(b)], languages[b.Language.Name()] = append(texts, b.Text), true, true
		}
		return a.Received, texts
	})
	x.findings = entries(slices.Concat(a.Findings, a.Waived), func(f *rules.Finding) (time.Time, []string) {
		names[f.Rule] = true
		return f.Time, append([]string{f.Rule, f.AlertID, f.Language.Name(), f.Message, f.Fingerprint, f.Waiver, x.incidentOf[f.Fingerprint]}, f.Nodes...)
	})
	x.rules, x.outcomes, x.languages = slices.Sorted(maps.Keys(names)), slices.Sorted(maps.Keys(outcomes)), slices.Sorted(maps.Keys(languages))
	return x
}

// listing is a page of a list, under a form that narrows it.
type listing[T any] struct {
	address, noun string
	choices       []doc.Field
	keep          func(*T) bool
}

func (l listing[T]) write(w *author, query url.Values, all []entry[T]) ([]T, error) {
	fields := slices.Concat([]doc.Field{{Name: "q", Label: "Words"}}, l.choices, []doc.Field{{Name: "from", Label: "From (2026-05-14)"}, {Name: "to", Label: "To"}})
	var kept []string
	for i, f := range fields {
		fields[i].Value, kept = query.Get(f.Name), append(kept, f.Name, query.Get(f.Name))
	}
	w.Add(doc.Block{Form: &doc.Form{Action: l.address, Fields: fields, Submit: "Search"}})
	span, err := askedDays(query, w.zone)
	if err != nil {
		return nil, err
	}
	wanted := strings.Fields(strings.ToLower(query.Get("q")))
	var found []*T
	for _, e := range all {
		if span.Contains(e.time) && l.keep(e.value) && !slices.ContainsFunc(wanted, func(word string) bool { return !strings.Contains(e.words, word) }) {
			found = append(found, e.value)
		}
	}
	page, _ := strconv.Atoi(query.Get("page"))
	page = max(1, min(page, (len(found)+pageRows-1)/pageRows))
	from, to := (page-1)*pageRows, min(page*pageRows, len(found))
	line := doc.Say(fmt.Sprintf("%s of %s, the latest first. ", say.Grouped(len(found)), Count(len(all), l.noun)))
	if len(found) > pageRows {
		line = append(line, doc.Span{Text: fmt.Sprintf("These are %s to %s. ", say.Grouped(from+1), say.Grouped(to))})
	}
	turn := func(there bool, text string, page int) {
		if there {
			line = append(line, doc.Span{Text: text, Href: address(l.address, append(kept, "page", strconv.Itoa(page))...)}, doc.Span{Text: " "})
		}
	}
	turn(from > 0, "Later", page-1)
	turn(to < len(found), "Earlier", page+1)
	w.Add(doc.Block{Paragraph: line})
	return mapped(found[from:to], func(v *T) T { return *v }), nil
}

// askedDays reads from and to as days or months, each taken whole.
func askedDays(query url.Values, zone *time.Location) (wea.Span, error) {
	span := wea.Span{To: store.Always.To}
	for _, name := range []string{"from", "to"} {
		text := strings.TrimSpace(query.Get(name))
		start, err := time.ParseInLocation(time.DateOnly, text, zone)
		end := start.AddDate(0, 0, 1)
		if err != nil {
			start, err = time.ParseInLocation("2006-01", text, zone)
			end = start.AddDate(0, 1, 0)
		}
		switch {
		case text == "":
		case err != nil:
			return span, refusal{http.StatusBadRequest, fmt.Errorf("%q is not a date, such as 2026-05-14, or a month, such as 2026-05", text)}
		case name == "from":
			span.From = start
		default:
			span.To = end.Add(-1)
		}
	}
	return span, nil
}

// allows reports whether a choice is open, or is of a value.
func allows[V ~string](query url.Values, name string, value V) bool {
	return query.Get(name) == "" || query.Get(name) == string(value)
}

func (x *explorer) incidentsPage(_ context.Context, w *author, query url.Values) error {
	w.Title = "Incidents"
	found, err := listing[incident.Incident]{
		address: "incidents", noun: "incident",
		choices: []doc.Field{{Name: "severity", Label: "Severity", Options: []string{"", "error", "warning"}}, {Name: "rule", Label: "Rule", Options: x.index.rules}},
		keep: func(in *incident.Incident) bool {
			return allows(query, "severity", in.Severity) && allows(query, "rule", in.Rule)
		},
	}.write(w, query, x.index.incidents)
	if len(found) > 0 {
		w.incidentTable(found)
	}
	return err
}

func (x *explorer) alertsPage(_ context.Context, w *author, query url.Values) error {
	w.Title = "Alerts"
	found, err := listing[model.Alert]{
		address: "alerts", noun: "alert",
		choices: []doc.Field{{Name: "language", Label: "Language", Options: x.index.languages}, {Name: "outcome", Label: "Outcome", Options: x.index.outcomes}},
		keep: func(a *model.Alert) bool {
			return query.Get("language")+query.Get("outcome") == "" || slices.ContainsFunc(a.Broadcasts, func(b model.Broadcast) bool {
				return allows(query, "language", b.Language.Name()) && allows(query, "outcome", fate.Words(&b))
			})
		},
	}.write(w, query, x.index.alerts)
	if len(found) > 0 {
		w.alertTable(found, false)
	}
	return err
}

func (x *explorer) findingsPage(_ context.Context, w *author, query url.Values) error {
	w.Title = "Findings"
	found, err := listing[rules.Finding]{
		address: "findings", noun: "finding",
		choices: []doc.Field{{Name: "severity", Label: "Severity", Options: []string{"", "error", "warning", "notice"}}, {Name: "rule", Label: "Rule", Options: x.index.rules}},
		keep: func(f *rules.Finding) bool {
			return allows(query, "severity", f.Severity) && allows(query, "rule", f.Rule)
		},
	}.write(w, query, x.index.findings)
	if len(found) > 0 {
		w.findings(found, false)
	}
	return err
}
