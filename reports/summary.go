package reports

import (
	"math"
	"slices"
	"time"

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
	inDoubt    int // broadcasts whose latency spans clocks that disagree
	unobserved []wea.Protocol
}

// delivery counts the broadcasts of one language.
type delivery struct {
	language                                   wea.Language
	owed, delivered, notBroadcast, notObserved int
}

// stageLatency is the spread of one stage's latency.
type stageLatency struct {
	name, title string
	budget      time.Duration // zero where there is none
	sorted      []time.Duration
}

var (
	severityOrder = []wea.Severity{wea.SeverityError, wea.SeverityWarning, wea.SeverityNotice}
	linkOrder     = []wea.Protocol{
		wea.ProtocolCMAC, wea.ProtocolCBEM, wea.ProtocolSBcAP, wea.ProtocolCBSP, wea.ProtocolSABP,
		wea.ProtocolS1AP, wea.ProtocolNGAP, wea.ProtocolAir,
	}
)

func summarize(a *store.Audit) summary {
	s := summary{
		severities: map[wea.Severity]int{},
		waived:     len(a.Waived),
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
			s.count(&alert.Broadcasts[i])
		}
	}
	for _, link := range linkOrder {
		if !slices.ContainsFunc(a.Coverage, func(c model.Coverage) bool { return c.Link == link && !c.Hole }) {
			s.unobserved = append(s.unobserved, link)
		}
	}
	return s
}

func (s *summary) count(b *model.Broadcast) {
	at := slices.IndexFunc(s.languages, func(d delivery) bool { return d.language == b.Language })
	if at < 0 {
		at, s.languages = len(s.languages), append(s.languages, delivery{language: b.Language})
	}
	if s.languages[at].count(b); b.Latency.InDoubt {
		s.inDoubt++
	}
}

func (d *delivery) count(b *model.Broadcast) {
	if b.Owed {
		d.owed++
	}
	switch {
	case b.WentOut():
		d.delivered++
	case b.State == model.NotBroadcast:
		d.notBroadcast++
	default:
		d.notObserved++
	}
}

// stageLatencies measures each stage as its rule does, so monthly tests are left out.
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
			l := &alert.Broadcasts[i].Latency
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
