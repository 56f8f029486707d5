package reports

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// textfile is Prometheus's text format.
type textfile struct {
	strings.Builder
	metric string
}

func (t *textfile) gauge(name, help string) *textfile {
	t.metric = "auditor_" + name
	fmt.Fprintf(t, "# HELP %s %s\n# TYPE %[1]s gauge\n", t.metric, help)
	return t
}

// sample takes labels as names and values in turn.
func (t *textfile) sample(value float64, labels ...string) {
	var pairs []string
	for pair := range slices.Chunk(labels, 2) {
		pairs = append(pairs, fmt.Sprintf("%s=%q", pair[0], strings.Map(inLabel, pair[1])))
	}
	name := t.metric
	if len(pairs) > 0 {
		name += "{" + strings.Join(pairs, ",") + "}"
	}
	fmt.Fprintln(t, name, strconv.FormatFloat(value, 'f', -1, 64))
}

// inLabel keeps to the characters that Go and Prometheus quote alike. A language's code comes from the evidence.
func inLabel(r rune) rune {
	if r < ' ' || r > '~' {
		return '?'
	}
	return r
}

func (t *textfile) count(n int, labels ...string) { t.sample(float64(n), labels...) }

func (t *textfile) truth(b bool, labels ...string) {
	if b {
		t.count(1, labels...)
	} else {
		t.count(0, labels...)
	}
}

// AuditPrometheus writes an audit's counts and latency quantiles for node_exporter's textfile collector.
func AuditPrometheus(w io.Writer, a *store.Audit) error {
	s, t := summarize(a), &textfile{}
	headline, _ := s.headline(a)
	fmt.Fprintln(t, "#", Printable(headline))
	t.gauge("alerts", "Alerts, updates and monthly tests in the report.").count(len(a.Alerts))
	t.gauge("broadcasts", "Broadcasts in the report, by language and outcome.")
	for _, d := range s.languages {
		t.count(d.delivered, "language", string(d.language), "outcome", "broadcast")
		t.count(d.notBroadcast, "language", string(d.language), "outcome", "not-broadcast")
		t.count(d.unconfirmed, "language", string(d.language), "outcome", "unconfirmed")
		t.count(d.notRequired, "language", string(d.language), "outcome", "not-required")
		t.count(d.notObserved, "language", string(d.language), "outcome", "not-observed")
	}
	t.steps(a)
	t.incidents(a)
	t.findings(a, s)
	t.latency(s)
	t.evidence(a)
	_, err := io.WriteString(w, t.String())
	return err
}

func (t *textfile) steps(a *store.Audit) {
	counts := map[[2]string]int{}
	for i := range a.Alerts {
		for k := range a.Alerts[i].Broadcasts {
			for _, step := range fate.Steps(&a.Alerts[i].Broadcasts[k]) {
				counts[[2]string{step.Name, string(step.Verdict)}]++
			}
		}
	}
	t.gauge("steps", "Steps of the broadcasts in the report that were called for, by verdict.")
	for _, step := range fate.Steps(&model.Broadcast{}) {
		for _, verdict := range []model.Verdict{model.AsExpected, model.Missing, model.Unconfirmed, model.Unseen} {
			t.count(counts[[2]string{step.Name, string(verdict)}], "step", step.Name, "verdict", string(verdict))
		}
	}
}

func (t *textfile) incidents(a *store.Audit) {
	all, open := map[wea.Severity]int{}, map[wea.Severity]int{}
	for i := range a.Incidents {
		in := &a.Incidents[i]
		if all[in.Severity]++; in.Bounded && in.FirstGood.ID == "" {
			open[in.Severity]++
		}
	}
	t.gauge("incidents", "Incidents that the findings in the report are part of, by severity.")
	for _, severity := range severityOrder[:2] {
		t.count(all[severity], "severity", string(severity))
	}
	t.gauge("open_incidents", "Those of them that no good alert has followed.")
	for _, severity := range severityOrder[:2] {
		t.count(open[severity], "severity", string(severity))
	}
}

func (t *textfile) findings(a *store.Audit, s summary) {
	t.gauge("findings", "Findings in the report that are not waived, by severity.")
	for _, severity := range severityOrder {
		t.count(s.severities[severity], "severity", string(severity))
	}
	byRule := map[string]int{}
	for i := range a.Findings {
		byRule[a.Findings[i].Rule]++
	}
	t.gauge("rule_findings", "Findings in the report that are not waived, by rule.")
	for _, rule := range rules.All() {
		t.count(byRule[rule.Name], "rule", rule.Name)
	}
	t.gauge("waived_findings", "Findings in the report that a waiver excuses.").count(s.waived)
	stale := slices.DeleteFunc(slices.Clone(a.Waivers), func(use store.WaiverUse) bool { return !use.Stale })
	t.gauge("stale_waivers", "Waivers that match nothing.").count(len(stale))
}

func (t *textfile) latency(s summary) {
	t.gauge("latency_seconds", "Latency of the alerts in the report, by stage; quantile 1 is the worst.")
	for _, stage := range s.stages {
		for _, q := range []float64{0.5, 0.95, 1} {
			if len(stage.sorted) > 0 {
				t.sample(float64(stage.quantile(q).Microseconds())/1e6, "stage", stage.name, "quantile", fmt.Sprint(q))
			}
		}
	}
	t.gauge("latency_measurements", "Latencies behind those quantiles.")
	for _, stage := range s.stages {
		t.count(len(stage.sorted), "stage", stage.name)
	}
	t.gauge("latency_budget_seconds", "The carrier's own budgets.")
	for _, stage := range s.stages {
		if stage.budget > 0 {
			t.sample(stage.budget.Seconds(), "stage", stage.name)
		}
	}
}

func (t *textfile) evidence(a *store.Audit) {
	t.gauge("sources", "Files behind the report.").count(len(a.Sources))
	t.gauge("unreadable_inputs", "Files and records behind the report that could not be read.").count(len(a.Problems))
	t.gauge("untimed_messages", "Messages that have no time, and were not audited.").count(a.Untimed)
	ends, holes := linkEnds(a.Coverage)
	links := slices.DeleteFunc(slices.Clone(linkOrder), func(link wea.Protocol) bool { return ends[link].IsZero() })
	t.gauge("evidence_end_timestamp_seconds", "Where each link's evidence ends.")
	for _, link := range links {
		t.sample(float64(ends[link].Unix()), "link", link.String())
	}
	t.gauge("evidence_holes", "Holes in each link's evidence.")
	for _, link := range links {
		t.count(holes[link], "link", link.String())
	}
	t.gauge("link_stale", "1 if a link that had evidence got no more in this run.")
	for _, link := range linkOrder {
		stale := slices.ContainsFunc(a.StaleLinks, func(s store.StaleLink) bool { return s.Link == link })
		if stale || !ends[link].IsZero() {
			t.truth(stale, "link", link.String())
		}
	}
}

func linkEnds(coverage []model.Coverage) (ends map[wea.Protocol]time.Time, holes map[wea.Protocol]int) {
	ends, holes = map[wea.Protocol]time.Time{}, map[wea.Protocol]int{}
	for _, c := range coverage {
		if c.Hole {
			holes[c.Link]++
		} else if c.To.After(ends[c.Link]) {
			ends[c.Link] = c.To
		}
	}
	return ends, holes
}
