package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"auditor/audit"
	"auditor/ingest"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/rules"
	"auditor/rules/incident"
	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
	"auditor/store"
)

// outputs is an audit in a store, beside the replay that it came from.
type outputs struct {
	*testing.T
	store   *store.Store
	audit   *store.Audit
	stories []model.Story
	// steps has the replay's verdicts, by alert, language and step; outcomes has what the JSON calls each broadcast.
	steps    map[[3]string]model.Verdict
	outcomes map[[2]string]string
}

func (o *outputs) must(err error) {
	if o.Helper(); err != nil {
		o.Fatal(err)
	}
}

func (o *outputs) text(write func(io.Writer) error) string {
	var b bytes.Buffer
	o.must(write(&b))
	return b.String()
}

func (o *outputs) says(what, text, phrase string) {
	if o.Helper(); !strings.Contains(strings.Join(strings.Fields(text), " "), strings.Join(strings.Fields(phrase), " ")) {
		o.Errorf("%s does not say %q", what, phrase)
	}
}

var stepNames = []string{"request", "write", "cancel", "stop"}

func judgements(b *model.Broadcast) []model.Judgement {
	return []model.Judgement{b.Request, b.Write, b.Cancel, b.Stop}
}

func (p *played) outputs(t *testing.T, files []string) *outputs {
	o := &outputs{T: t, steps: map[[3]string]model.Verdict{}, outcomes: map[[2]string]string{}}
	ev, _, err := ingest.Read(t.Context(), files, ingest.Options{Policy: p.policy})
	o.must(err)
	o.store, err = store.Temporary(nil)
	o.must(err)
	t.Cleanup(func() { o.must(o.store.Close()) })
	replay, err := audit.Auditor{Store: o.store, Policy: p.policy, Cells: p.cells}.Add(t.Context(), ev)
	o.must(err)
	o.audit, err = o.store.Audit(t.Context(), p.policy, store.Scope{})
	o.must(err)
	for _, a := range replay.Alerts() {
		story, _ := replay.Story(a.ID)
		rules.Mark(&story, slices.DeleteFunc(slices.Clone(o.audit.Findings), func(f rules.Finding) bool { return f.AlertID != a.ID }))
		o.stories = append(o.stories, story)
		for _, b := range a.Broadcasts {
			for i, j := range judgements(&b) {
				o.steps[[3]string{a.ID, string(b.Language), stepNames[i]}] = j.Verdict
			}
		}
	}
	return o
}

func (o *outputs) expectStep(output, alert, language, step string, got model.Verdict) {
	if want, known := o.steps[[3]string{alert, language, step}]; !known || got != want {
		o.Errorf("%s calls the %s of %s in %s %q, and the replay %q", output, step, alert, language, got, want)
	}
}

// checkJSON gives the headline.
func (o *outputs) checkJSON() string {
	var doc struct {
		Headline string
		Alerts   []struct {
			ID         string
			Broadcasts []struct {
				Language, Outcome string
				Steps             map[string]struct{ Verdict model.Verdict }
			}
		}
	}
	o.must(json.Unmarshal([]byte(o.text(func(w io.Writer) error { return reports.AuditJSON(w, o.audit) })), &doc))
	for _, a := range doc.Alerts {
		for _, b := range a.Broadcasts {
			o.outcomes[[2]string{a.ID, b.Language}] = b.Outcome
			for _, step := range stepNames {
				o.expectStep("the JSON", a.ID, b.Language, step, b.Steps[step].Verdict)
			}
			if write := b.Steps["write"].Verdict; write == model.AsExpected && b.Outcome != "broadcast" || write == model.Unseen && b.Outcome != "not-observed" {
				o.Errorf("the write of %s in %s is %s, and its outcome %s", a.ID, b.Language, write, b.Outcome)
			}
		}
	}
	if len(o.outcomes)*len(stepNames) != len(o.steps) {
		o.Errorf("the JSON has %d broadcasts, and the replay %d", len(o.outcomes), len(o.steps)/len(stepNames))
	}
	return doc.Headline
}

func (o *outputs) count(outcome, language string) (n int) {
	for key, got := range o.outcomes {
		if got == outcome && (language == "" || key[1] == language) {
			n++
		}
	}
	return n
}

func (o *outputs) checkSQL() {
	db, err := o.store.SQL(o.Context(), nil)
	o.must(err)
	defer db.Close()
	query := func(sql string) [][]store.Value {
		rows, err := db.Query(o.Context(), sql)
		o.must(err)
		result, err := rows.Collect()
		o.must(err)
		return result.Rows
	}
	for _, row := range query("SELECT alert_id, language, outcome, coalesce(COLUMNS('_verdict$'), '') FROM broadcasts") {
		alert, language := row[0].(string), row[1].(string)
		if row[2] != o.outcomes[[2]string{alert, language}] {
			o.Errorf("SQL calls %s in %s %v", alert, language, row[2])
		}
		for i, step := range stepNames {
			o.expectStep("SQL", alert, language, step, model.Verdict(row[3+i].(string)))
		}
	}
	for _, q := range store.NamedQueries() {
		if q.Name == "spanish-delivery" {
			got := fmt.Sprint(query("SELECT coalesce(sum(delivered), 0), coalesce(sum(unconfirmed), 0) FROM (" + strings.Replace(q.SQL, " AND owed", "", 1) + ")")[0])
			if want := fmt.Sprint([]int{o.count("broadcast", "es"), o.count("unconfirmed", "es")}); got != want {
				o.Errorf("%s gives %s, and the JSON %s", q.Name, got, want)
			}
		}
	}
}

func (o *outputs) checkCounts(headline string) {
	metrics := o.text(func(w io.Writer) error { return reports.AuditPrometheus(w, o.audit) })
	screen := o.text(func(w io.Writer) error { return reports.AuditText(w, o.audit, reports.Terminal{}, false) })
	timeline := o.text(func(w io.Writer) error { return reports.TimelinePlot(o.audit).Write(w, "svg", nil) })
	junit := o.text(func(w io.Writer) error { return reports.AuditJUnit(w, o.audit, "") })
	for what, text := range map[string]string{"the metrics": metrics, "the terminal": screen, "JUnit": html.UnescapeString(junit)} {
		o.says("the start of "+what, text[:min(len(text), 500)], headline)
	}
	if lines := strings.Split(strings.TrimSuffix(screen, "\n"), "\n"); len(lines) > 40 || slices.ContainsFunc(lines, func(l string) bool { return uniseg.StringWidth(l) > 100 }) {
		o.Errorf("the audit does not fit a screen:\n%s", screen)
	}
	verdicts := map[[2]string]int{}
	for key, verdict := range o.steps {
		verdicts[[2]string{key[2], string(verdict)}]++
	}
	for key, n := range verdicts {
		if key[1] != "" {
			o.says("the metrics", metrics, fmt.Sprintf("auditor_steps{step=%q,verdict=%q} %d ", key[0], key[1], n))
		}
	}
	for _, outcome := range []string{"broadcast", "not-broadcast", "unconfirmed", "not-observed"} {
		for _, language := range []string{"en", "es"} {
			o.says("the metrics", metrics, fmt.Sprintf("auditor_broadcasts{language=%q,outcome=%q} %d ", language, outcome, o.count(outcome, language)))
		}
		if n := o.count(outcome, ""); n > 0 {
			o.says("the timeline", timeline, fmt.Sprintf(" %d %s", n, strings.ReplaceAll(outcome, "-", " ")))
		}
	}
}

var markup = regexp.MustCompile(`(?s)<svg.*?</svg>|<style.*?</style>|<[^>]*>`)

// checkStories looks for each step that was not done, with its reason, in the alert's ladder and in its section of the
// report, which the PDF shares. Nor may a ladder have a rung missing that the verdicts do not.
func (o *outputs) checkStories(headline string) {
	for i := range o.stories {
		o.stories[i].Shapes, o.stories[i].Cells, o.stories[i].Counties = nil, nil, nil // maps are slow, and say nothing of steps
	}
	page := o.text(func(w io.Writer) error { return reports.Incident(o.audit, o.stories, nil).Write(w, "html") })
	o.says("the report", html.UnescapeString(page), headline)
	sections := strings.Split(page, `<h3 id="alert-`)[1:]
	for i, story := range o.stories {
		section := html.UnescapeString(markup.ReplaceAllString(sections[i], " "))
		ladder := o.text(func(w io.Writer) error { return reports.Ladders(w, o.stories[i:i+1], nil, reports.Terminal{}) })
		for _, b := range story.Broadcasts {
			for k, j := range judgements(&b) {
				if j.Verdict != "" && j.Verdict != model.AsExpected {
					o.says("the ladder of "+story.ID, ladder, stepNames[k]+" "+string(j.Verdict)+" "+j.Reason)
					o.says("the section of "+story.ID, strings.ToLower(section), strings.ToLower(strings.ReplaceAll(string(j.Verdict), "-", " ")+". "+j.Reason))
				}
			}
		}
		for _, rung := range story.Steps {
			step := map[string]string{wea.TypeCBSRequest: "request", wea.TypeCBSCancel: "cancel", "CBS Cancel": "cancel"}[rung.Name]
			if step != "" && rung.Verdict == model.Missing {
				o.expectStep("a rung", story.ID, string(rung.Language), step, rung.Verdict)
			}
		}
	}
}

// The statuses that the alert log may give an alert of each outcome, and a cancel of each verdict.
var (
	loggedOutcomes = map[string][]string{
		"broadcast": {"broadcast"}, "not-broadcast": {"not-broadcast", "not-sent", "rejected", "not-required"}, "not-required": {"not-required"},
		"unconfirmed": {"unconfirmed", "not-sent"}, "not-observed": {"sent-to-cbc", "not-observed", "not-sent", "unconfirmed", "rejected", "not-required"},
	}
	loggedCancels = map[model.Verdict][]string{
		model.AsExpected: {"passed-on"}, model.Missing: {"not-sent"}, model.Unconfirmed: {"unconfirmed"}, model.Unseen: {"not-observed"}, "": {"not-required", "not-observed"},
	}
)

func (o *outputs) checkAlertLog() {
	log, err := reports.ReadAlertLog(o.Context(), o.store, o.audit, "", nil)
	o.must(err)
	var doc struct {
		Records []struct {
			Number  string `json:"CMAC_message_number"`
			Type    string `json:"CMAC_message_type"`
			Alert   string `json:"alert_id"`
			English string `json:"english_status"`
			Spanish string `json:"spanish_status"`
		}
	}
	o.must(json.Unmarshal([]byte(o.text(log.JSON)), &doc))
	for _, row := range doc.Records {
		ends := slices.ContainsFunc(o.audit.Alerts, func(a model.Alert) bool { return a.ID == row.Alert && a.EndedBy == row.Number })
		for language, status := range map[string]string{"en": row.English, "es": row.Spanish} {
			outcome, listed := o.outcomes[[2]string{row.Alert, language}]
			allowed, unsent := loggedOutcomes[outcome], o.steps[[3]string{row.Alert, language, "request"}] == model.Missing
			if row.Type == wea.TypeCancel {
				verdict := o.steps[[3]string{row.Alert, language, "cancel"}]
				allowed, unsent, listed = loggedCancels[verdict], verdict == model.Missing, listed && ends
			}
			if listed && (!slices.Contains(allowed, status) || unsent != (status == "not-sent")) {
				o.Errorf("the alert log calls %s %s in %s %s, and its outcome is %s", row.Type, row.Number, language, status, outcome)
			}
		}
	}
}

func TestAllOutputsAgreeOnEveryStep(t *testing.T) {
	for round := range uint64(*rounds) {
		scenarios := map[string]*sim.Scenario{"random": scenario.Random(round)}
		for _, kind := range sim.Outages() {
			scenarios[fmt.Sprint("outage ", kind)] = scenario.Outage(round, kind)
		}
		for _, kind := range sim.Losses() {
			scenarios[fmt.Sprint("loss ", kind)] = scenario.Lossy(round, kind)
		}
		for name, s := range scenarios {
			t.Run(fmt.Sprint(name, " seed=", round), func(t *testing.T) {
				t.Parallel()
				p := play(t, s)
				// With a file left out, there are steps of every verdict.
				gone := (len(name) + int(round)) % len(p.files)
				for _, files := range [][]string{p.files, slices.Delete(slices.Clone(p.files), gone, gone+1)} {
					o := p.outputs(t, files)
					headline := o.checkJSON()
					o.checkSQL()
					o.checkCounts(headline)
					o.checkStories(headline)
					o.checkAlertLog()
				}
			})
		}
	}
}

func TestAnOutageIsOneIncident(t *testing.T) {
	for round := range uint64(2 * *rounds) {
		for _, kind := range sim.Outages() {
			t.Run(fmt.Sprint(kind, " seed=", round), func(t *testing.T) {
				t.Parallel()
				p := play(t, scenario.Outage(round, kind))
				if incidents := incident.Group(p.audit(t, p.files)); len(incidents) != 1 {
					t.Errorf("there are %d incidents", len(incidents))
					for _, in := range incidents {
						t.Log(in.Span, in.What, in.Nodes, len(in.Alerts), in.Followed())
					}
				}
			})
		}
	}
}
