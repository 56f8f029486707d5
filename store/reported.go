package store

import (
	"context"
	"maps"

	"auditor/rules"
)

// The kinds of mention. A waived finding has its own, so that it is new again once its waiver is gone.
const (
	mentionAlert   = "alert"
	mentionFinding = "finding"
	mentionWaived  = "waived"
)

func mentionOf(f *rules.Finding) mention {
	if f.Waiver != "" {
		return mention{mentionWaived, f.Fingerprint}
	}
	return mention{mentionFinding, f.Fingerprint}
}

// Reported is the alerts and findings that earlier audits have reported.
type Reported struct {
	has map[mention]bool
}

// Reported reads what earlier audits have reported.
func (s *Store) Reported(ctx context.Context) (*Reported, error) {
	mentions, err := reportedTable.read(ctx, s, everything, nil)
	r := &Reported{has: make(map[mention]bool, len(mentions))}
	for _, m := range mentions {
		r.has[m] = true
	}
	return r, err
}

// without is a copy in which some findings have not been reported. It is nil if r is.
func (r *Reported) without(findings []rules.Finding) *Reported {
	if r == nil || len(findings) == 0 {
		return r
	}
	rest := &Reported{maps.Clone(r.has)}
	for i := range findings {
		delete(rest.has, mentionOf(&findings[i]))
	}
	return rest
}

// Remember adds an audit's alerts and findings to what has been reported. Call it once the report is safely out.
func (s *Store) Remember(ctx context.Context, earlier *Reported, a *Audit) error {
	var mentions []mention
	add := func(m mention) {
		if !earlier.has[m] {
			mentions = append(mentions, m)
		}
	}
	for i := range a.Alerts {
		add(mention{mentionAlert, a.Alerts[i].ID})
	}
	for i := range a.Issued {
		add(mentionIssued(&a.Issued[i]))
	}
	for _, findings := range [][]rules.Finding{a.Findings, a.Waived} {
		for i := range findings {
			add(mentionOf(&findings[i]))
		}
	}
	if len(mentions)+len(a.Withdrawn) == 0 {
		return nil
	}
	c, err := s.begin(ctx)
	if err != nil {
		return err
	}
	defer c.abort()
	if len(a.Withdrawn) > 0 {
		if err := c.forget(a.Withdrawn); err != nil {
			return err
		}
	}
	reportedTable.writeAll(c, mentions)
	return c.commit()
}
