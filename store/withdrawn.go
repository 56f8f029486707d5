package store

import (
	"context"
	"slices"

	"auditor/model/wea"
	"auditor/rules"
)

// withdrawnTable holds the findings that were reported and then fell away, until an audit has said so.
var withdrawnTable = &table[rules.Finding]{layout: layout{name: "withdrawn"}, columns: findingTable.columns}

// noteWithdrawn keeps the reported errors and warnings of a window that its new findings lack.
func (c *change) noteWithdrawn(w window, standing map[string]wea.Severity) error {
	if len(c.store.manifest.segmentsOf(reportedTable.name)) == 0 {
		return nil
	}
	old, err := findingTable.read(c.ctx, c.store, w, nil)
	if err != nil {
		return err
	}
	if old = fallen(old, standing); len(old) == 0 {
		return nil
	}
	reported, err := c.store.Reported(c.ctx)
	if err != nil {
		return err
	}
	withdrawnTable.writeAll(c, slices.DeleteFunc(old, func(f rules.Finding) bool { return !reported.has[mention{mentionFinding, f.Fingerprint}] }))
	return nil
}

// fallen keeps, each once, the errors and warnings that no longer stand as either.
func fallen(old []rules.Finding, standing map[string]wea.Severity) []rules.Finding {
	skip := make(map[string]bool, len(standing))
	for fingerprint, severity := range standing {
		skip[fingerprint] = severity != wea.SeverityNotice
	}
	return slices.DeleteFunc(old, func(f rules.Finding) bool {
		if f.Severity == wea.SeverityNotice || skip[f.Fingerprint] {
			return true
		}
		skip[f.Fingerprint] = true
		return false
	})
}

// withdrawn gives the reported findings of a window that do not stand now.
func (s *Store) withdrawn(ctx context.Context, w window, findings []rules.Finding, reported *Reported) ([]rules.Finding, error) {
	standing := make(map[string]wea.Severity, len(findings))
	for i := range findings {
		standing[findings[i].Fingerprint] = findings[i].Severity
	}
	noted, err := withdrawnTable.read(ctx, s, everything, nil)
	noted = slices.DeleteFunc(fallen(noted, standing), func(f rules.Finding) bool {
		return !w.holds(f.Anchor) || !reported.has[mention{mentionFinding, f.Fingerprint}]
	})
	slices.SortFunc(noted, compareFindings)
	return noted, err
}

// forget takes findings out of what has been reported, so that each is new again if it comes back.
func (c *change) forget(findings []rules.Finding) error {
	told := map[string]bool{}
	for _, f := range findings {
		told[f.Fingerprint] = true
	}
	mentions, err := reportedTable.read(c.ctx, c.store, everything, nil)
	if err != nil {
		return err
	}
	noted, err := withdrawnTable.read(c.ctx, c.store, everything, nil)
	if err != nil {
		return err
	}
	c.clear(reportedTable.name)
	c.clear(withdrawnTable.name)
	reportedTable.writeAll(c, slices.DeleteFunc(mentions, func(m mention) bool { return m.kind == mentionFinding && told[m.key] }))
	withdrawnTable.writeAll(c, slices.DeleteFunc(noted, func(f rules.Finding) bool { return told[f.Fingerprint] }))
	return nil
}
