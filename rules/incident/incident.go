// Package incident groups the findings that share a cause. It judges nothing: it reads alerts and findings, and says
// which belong together, when that began and ended, and what set the harmed alerts apart.
package incident

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// Incident is one thing that broke.
type Incident struct {
	// ID stays the same while the incident's first finding does, however many nights it goes on for.
	ID       string
	Rule     string
	Severity wea.Severity // the gravest of its findings'
	Nodes    []string
	// What says what broke, as a clause: "gateway gw1 forwarded no Spanish".
	What string
	// Span runs from the first alert, or withdrawal, that suffered to the last.
	wea.Span
	// LastGood and FirstGood are the nearest alerts that could have shown it and did not. Either may be zero.
	LastGood, FirstGood Mention
	// Bounded is false for a fault that no good alert could show to be over, such as a broadcast that nobody asked for.
	Bounded bool

	Alerts    []Mention
	Languages []wea.Language
	Counties  []string // FIPS codes
	// Cells is the most cells that any one of its alerts is known to have suffered in, so the least that suffered in all.
	Cells int
	// Common says what all its alerts have that the unharmed ones about them lack, in a sentence each.
	Common []string

	// Findings are those of its own rule by time, and then those that followed from them.
	Findings []rules.Finding
}

// Mention names an alert, and the time at which it met the step in question.
type Mention struct {
	ID, Number string
	Time       time.Time
}

// Name is the alert's number, or without one its ID.
func (m Mention) Name() string { return cmp.Or(m.Number, m.ID) }

// Tally counts the findings of one rule.
type Tally struct {
	Rule     string
	Findings int
}

// Followed counts its findings under other rules than its own.
func (in *Incident) Followed() (tallies []Tally) {
	for i := range in.Findings {
		rule := in.Findings[i].Rule
		switch at := slices.IndexFunc(tallies, func(t Tally) bool { return t.Rule == rule }); {
		case rule == in.Rule:
		case at < 0:
			tallies = append(tallies, Tally{rule, 1})
		default:
			tallies[at].Findings++
		}
	}
	return tallies
}

// Concerns reports whether a finding belongs in an incident. Notices, waived findings and those about the evidence
// itself do not.
func Concerns(f *rules.Finding) bool {
	return f.Severity != wea.SeverityNotice && f.Waiver == "" && !f.Time.IsZero() && !slices.Contains(ofEvidence, f.Rule)
}

// Group puts each finding that Concerns one into exactly one incident, gravest first and then by time. It needs all
// the alerts and findings about the time in question, waived or not, in any order.
func Group(alerts []model.Alert, findings []rules.Finding) []Incident {
	h := newHistory(alerts, findings)
	runs := h.foldConcurrent(h.runs(h.causes()))
	incidents := make([]Incident, len(runs))
	for i, r := range runs {
		incidents[i] = h.describe(r)
	}
	slices.SortStableFunc(incidents, func(a, b Incident) int {
		return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.ID, b.ID), slices.Compare(a.Nodes, b.Nodes))
	})
	taken := map[string]int{}
	for i := range incidents {
		if taken[incidents[i].ID]++; taken[incidents[i].ID] > 1 {
			incidents[i].ID += fmt.Sprint("-", taken[incidents[i].ID])
		}
	}
	// The names of the two severities happen to sort by gravity.
	slices.SortStableFunc(incidents, func(a, b Incident) int { return cmp.Compare(a.Severity, b.Severity) })
	return incidents
}

func (h *history) describe(r *run) Incident {
	first := r.faults[0]
	sum := sha256.Sum256([]byte(r.kind.family + " " + cmp.Or(first.AlertID, first.Fingerprint)))
	in := Incident{
		ID: fmt.Sprintf("inc-%x", sum[:3]), Rule: first.Rule, Severity: wea.SeverityWarning, Nodes: r.nodeList(),
		Span: r.span(), Languages: r.languages, Bounded: r.kind.step != noStep,
	}
	// What is proven speaks for what is only unconfirmed.
	named := first.kind
	if slices.ContainsFunc(r.faults, func(f *fault) bool { return f.Rule == r.kind.family }) {
		in.Rule, named = r.kind.family, r.kind
	}
	for _, f := range r.concurrent {
		in.Span = in.Including(f.at)
	}
	listed := map[string]bool{}
	for _, f := range r.all() {
		if in.Findings = append(in.Findings, *f.Finding); f.Severity == wea.SeverityError {
			in.Severity = wea.SeverityError
		}
		if f.alert == nil {
			continue
		}
		if in.Cells = max(in.Cells, f.cells()); !listed[f.alert.ID] {
			listed[f.alert.ID] = true
			in.Alerts, in.Counties = append(in.Alerts, mention(f.alert, f.at)), append(in.Counties, f.alert.Counties...)
		}
	}
	slices.SortStableFunc(in.Alerts, func(a, b Mention) int { return a.Time.Compare(b.Time) })
	slices.Sort(in.Counties)
	in.Counties = slices.Compact(in.Counties)
	in.LastGood, in.FirstGood = h.goodBefore(r), h.goodAfter(r)
	in.What, in.Common = named.clause(in.Nodes, in.Languages), h.common(r)
	return in
}

func mention(a *model.Alert, at time.Time) Mention { return Mention{a.ID, a.Number, at} }
