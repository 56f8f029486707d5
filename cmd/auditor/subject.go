package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"auditor/model"
	"auditor/store"
)

// withAudit gives the audit of what was asked for: the span, with --alert one chain, or with --incident one incident.
func withAudit(c *cli.Context, use func(*evidence, *store.Audit) error) error {
	if c.IsSet("alert") && c.IsSet("incident") {
		return usage(c, "give --alert or --incident, not both")
	}
	return withEvidence(c, c.Args().Slice(), func(e *evidence) (err error) {
		var a *store.Audit
		switch {
		case c.IsSet("alert"):
			a, err = e.auditOfChain(c.Context, c.String("alert"))
		case c.IsSet("incident"):
			a, err = e.auditOfIncident(c.Context, c.String("incident"))
		default:
			a, err = e.audit(c.Context)
		}
		if err != nil {
			return err
		}
		return use(e, a)
	})
}

func (e *evidence) auditOfChain(ctx context.Context, name string) (*store.Audit, error) {
	chain, err := e.store.Chain(ctx, name, e.span)
	if err != nil {
		return nil, err
	}
	life := receipts(chain)
	for _, alert := range chain {
		life = life.Including(alert.Horizon)
	}
	a, err := e.auditOf(ctx, store.Scope{Span: life})
	if err != nil {
		return nil, err
	}
	e.chain = chain
	return a.Only(idsOf(chain), nil), nil
}

func (e *evidence) auditOfIncident(ctx context.Context, id string) (*store.Audit, error) {
	a, err := e.audit(ctx)
	if err != nil {
		return nil, err
	}
	at := 0
	for at < len(a.Incidents) && !strings.EqualFold(a.Incidents[at].ID, id) {
		at++
	}
	if at == len(a.Incidents) {
		return nil, fmt.Errorf("the evidence has no incident %q; `auditor audit --all` lists those that it has", id)
	}
	span := a.Incidents[at].Span
	var alerts, findings []string
	for _, f := range a.Incidents[at].Findings {
		span, findings = span.Including(f.Anchor).Including(f.Time), append(findings, f.Fingerprint)
	}
	for _, m := range a.Incidents[at].Alerts {
		alerts = append(alerts, m.ID)
	}
	// The report tells each alert to its end, so it must say what the evidence covered until then.
	for _, alert := range a.Only(alerts, nil).Alerts {
		span = span.Including(alert.Received).Including(alert.Horizon)
	}
	if a, err = e.auditOf(ctx, store.Scope{Span: span}); err != nil {
		return nil, err
	}
	return a.Only(alerts, findings), nil
}

func idsOf(alerts []model.Alert) (ids []string) {
	for i := range alerts {
		ids = append(ids, alerts[i].ID)
	}
	return ids
}
