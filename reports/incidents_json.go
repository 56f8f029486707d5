package reports

import (
	"strings"

	"auditor/model/wea"
	"auditor/rules"
	"auditor/rules/incident"
)

type incidentJSON struct {
	ID        string         `json:"id"`
	Rule      string         `json:"rule"`
	Severity  wea.Severity   `json:"severity"`
	Nodes     []string       `json:"nodes"`
	From      *string        `json:"from"`
	To        *string        `json:"to"`
	Summary   string         `json:"summary"`
	Alerts    []string       `json:"alerts"`
	AlertIDs  []string       `json:"alert_ids"`
	LastGood  *mentionJSON   `json:"last_good"`
	FirstGood *mentionJSON   `json:"first_good"`
	Languages []wea.Language `json:"languages"`
	Counties  []string       `json:"counties"`
	Cells     *int           `json:"cells"`
	Common    []string       `json:"common"`
	Followed  []tallyJSON    `json:"followed"`
	Findings  []string       `json:"findings"`
}

type mentionJSON struct {
	Alert   *string `json:"alert"`
	AlertID string  `json:"alert_id"`
	Time    *string `json:"time"`
}

type tallyJSON struct {
	Rule     string `json:"rule"`
	Findings int    `json:"findings"`
}

func (t teller) incidentToJSON(in incident.Incident) incidentJSON {
	return incidentJSON{
		ID: in.ID, Rule: in.Rule, Severity: in.Severity, Nodes: orEmpty(in.Nodes), From: stamp(in.From), To: stamp(in.To),
		Summary: strings.TrimSpace(t.sentence(&in) + " " + t.bounds(&in)),
		Alerts:  mapped(in.Alerts, incident.Mention.Name), AlertIDs: mapped(in.Alerts, func(m incident.Mention) string { return m.ID }),
		LastGood: mentionToJSON(in.LastGood), FirstGood: mentionToJSON(in.FirstGood),
		Languages: orEmpty(in.Languages), Counties: orEmpty(in.Counties), Cells: orNull(in.Cells), Common: orEmpty(in.Common),
		Followed: mapped(in.Followed(), func(t incident.Tally) tallyJSON { return tallyJSON(t) }),
		Findings: mapped(in.Findings, func(f rules.Finding) string { return f.Fingerprint }),
	}
}

func mentionToJSON(m incident.Mention) *mentionJSON {
	if m.ID == "" {
		return nil
	}
	return &mentionJSON{orNull(m.Number), m.ID, stamp(m.Time)}
}
