package reports

import (
	"math"
	"slices"
	"time"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// summary holds the figures that every format of an audit gives.
type summary struct {
	messages   int
	severities map[wea.Severity]int
	waived     int
	languages  []delivery
	stages     []stageLatency
	// Of the broadcasts that went out, unasked counts those that nobody had asked for, short those that may have missed
	// cells, faulty the others that have an error, and late the rest that went out over a budget.
	unasked, short, faulty, late int
	held                         int // broadcasts that a Cease held
	harm                         map[half]harm
	inDoubt                      int // broadcasts whose latency spans clocks that disagree
	unobserved                   []wea.Protocol
}

// delivery counts the broadcasts of one language.
type delivery struct {
	language                                                wea.Language
	owed, delivered, notBroadcast, unconfirmed, notObserved int
	unsent                                                  int // those of notObserved that the gateway is known not to have requested
	notRequired                                             int // in no other count but owed and requested
	requested                                               int // whose request is known to have been made
}

func (d delivery) all() int { return d.delivered + d.notBroadcast + d.unconfirmed + d.notObserved }

func (s *summary) total() (all delivery) {
	for _, d := range s.languages {
		all = delivery{
			"", all.owed + d.owed, all.delivered + d.delivered, all.notBroadcast + d.notBroadcast,
			all.unconfirmed + d.unconfirmed, all.notObserved + d.notObserved, all.unsent + d.unsent, all.notRequired + d.notRequired, all.requested + d.requested,
		}
	}
	return all
}

// half is an alert in one language, or with none in all.
type half struct {
	alert    string
	language wea.Language
}

// harm is the worst that the findings say of a broadcast that went out.
type harm uint8

const (
	unharmed harm = iota
	late
	faulty
	short
	unasked
)

var harms = map[string]harm{
	"broadcast-unsolicited": unasked, "cbem-unsolicited": unasked,
	"latency-gateway": late, "latency-cbc": late, "latency-spanish": late,
	"area-uncovered": short, "node-not-relayed": short, "restart-not-reloaded": short, "cell-failed": short,
	"node-unanswered": short, "node-unreachable": short, "node-refused": short,
}

// harmsOf counts waived findings too: a waiver excuses the carrier, and changes nothing of what the public got.
func harmsOf(a *store.Audit) map[half]harm {
	worst := map[half]harm{}
	for _, f := range slices.Concat(a.Findings, a.Waived) {
		h := harms[f.Rule]
		if h < faulty && f.Severity == wea.SeverityError {
			h = faulty
		}
		if key := (half{f.AlertID, f.Language}); serious(f) {
			worst[key] = max(worst[key], h)
		}
	}
	return worst
}

func (s *summary) harmTo(a *model.Alert, b *model.Broadcast) harm {
	switch h := max(s.harm[half{a.ID, b.Language}], s.harm[half{a.ID, ""}]); {
	case fate.Of(b) != fate.Broadcast:
		return unharmed
	case h == unasked && b.Owed: // it was its cancel that nobody had asked for
		return faulty
	case h < short && slices.ContainsFunc(b.Reach, func(r model.Reach) bool { return r.Failed > 0 }):
		return short
	default:
		return h
	}
}

// period is the part of the evidence that was asked for.
func period(a *store.Audit) wea.Span {
	span := a.Extent
	if a.Span.From.After(span.From) {
		span.From = a.Span.From
	}
	if !a.Span.To.IsZero() && a.Span.To.Before(span.To) {
		span.To = a.Span.To
	}
	return span
}

// stageLatency is the spread of one stage's latency.
type stageLatency struct {
	name, title string
	budget      time.Duration // zero where there is none
	sorted      []time.Duration
}

var (
	severityOrder = []wea.Severity{wea.SeverityError, wea.SeverityWarning, wea.SeverityNotice}
	// Retrievals are covered with CMAC.
	linkOrder = slices.DeleteFunc(wea.Links(), func(link wea.Protocol) bool { return link == wea.ProtocolSupplement })
)

func summarize(a *store.Audit) summary {
	s := summary{
		severities: map[wea.Severity]int{},
		waived:     len(a.Waived),
		harm:       harmsOf(a),
		languages:  []delivery{{language: wea.English}, {language: wea.Spanish}},
		stages:     stageLatencies(a.Alerts, a.Policy.Budgets),
	}
	for _, source := range a.Sources {
		s.messages += source.Messages
	}
	for i := range a.Findings {
		s.severities[a.Findings[i].Severity]++
	}
	for _, alert := range a.Alerts {
		for i := range alert.Broadcasts {
			s.count(&alert, &alert.Broadcasts[i])
		}
	}
	for _, link := range linkOrder {
		if !slices.ContainsFunc(a.Coverage, func(c model.Coverage) bool { return c.Link == link && !c.Hole }) {
			s.unobserved = append(s.unobserved, link)
		}
	}
	return s
}

func (s *summary) count(a *model.Alert, b *model.Broadcast) {
	at := slices.IndexFunc(s.languages, func(d delivery) bool { return d.language == b.Language })
	if at < 0 {
		at, s.languages = len(s.languages), append(s.languages, delivery{language: b.Language})
	}
	if s.languages[at].count(b); b.Latency.InDoubt {
		s.inDoubt++
	}
	if b.Latency.Held+b.Latency.StopHeld > 0 {
		s.held++
	}
	switch s.harmTo(a, b) {
	case unasked:
		s.unasked++
	case short:
		s.short++
	case faulty:
		s.faulty++
	case late:
		s.late++
	}
}

func (d *delivery) count(b *model.Broadcast) {
	if b.Owed {
		d.owed++
	}
	if b.Request.Verdict == model.AsExpected || !b.Requested.IsZero() {
		d.requested++
	}
	switch fate.Of(b) {
	case fate.Broadcast:
		d.delivered++
	case fate.NotBroadcast:
		d.notBroadcast++
	case fate.Unconfirmed:
		d.unconfirmed++
	case fate.NotRequired:
		d.notRequired++
	default:
		if d.notObserved++; b.Request.Verdict == model.Missing {
			d.unsent++
		}
	}
}

// stageLatencies measures each stage as its rule does, so monthly tests and time held by a Cease are left out.
func stageLatencies(alerts []model.Alert, budgets wea.Budgets) []stageLatency {
	total := stageLatency{name: "total", title: "CMAC receipt to first write"}
	gateway := stageLatency{name: "gateway", title: "Gateway: receipt to request", budget: budgets.Gateway}
	cbc := stageLatency{name: "cbc", title: "CBC: request to write", budget: budgets.CBC}
	spanish := stageLatency{name: "spanish", title: "Spanish behind English", budget: budgets.Spanish}
	stop := stageLatency{name: "stop", title: "Cancel or update to last stop", budget: budgets.Stop}
	for _, alert := range alerts {
		if alert.Type == wea.TypeRMT {
			continue
		}
		var first *time.Duration
		for i := range alert.Broadcasts {
			l := fate.Budgeted(&alert, &alert.Broadcasts[i])
			total.add(l.Total)
			cbc.add(l.CBC)
			spanish.add(l.Spanish)
			stop.add(l.Stop)
			if l.Gateway != nil && (first == nil || *l.Gateway < *first) {
				first = l.Gateway
			}
		}
		gateway.add(first)
	}
	stages := []stageLatency{total, gateway, cbc, spanish, stop}
	for _, stage := range stages {
		slices.Sort(stage.sorted)
	}
	return stages
}

func (s *stageLatency) add(d *time.Duration) {
	if d != nil {
		s.sorted = append(s.sorted, *d)
	}
}

// quantile is by nearest rank, so it is always a latency that was measured. There must be one.
func (s *stageLatency) quantile(q float64) time.Duration {
	return s.sorted[max(int(math.Ceil(q*float64(len(s.sorted))-1e-9))-1, 0)]
}
