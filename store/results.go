package store

import (
	"iter"
	"slices"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// Results are the outcome of a replay.
type Results struct {
	Alerts       []model.Alert
	Findings     []rules.Finding
	Attributions iter.Seq[model.Attribution]
	LinkTests    []model.LinkTests
	Coverage     []model.Coverage
	Issued       []model.Issued
	Log          []model.Logged
	// States are those that the carrier was alerted for. Only a replay of the Backlog need give them.
	States []string
}

// Put adds the results that are anchored in a span or have no anchor, ahead of Commit, and but for their Coverage. A
// finding that has been put already is left out. They are written in the background, and are in use until Wait.
func (u *Update) Put(span wea.Span, r Results) {
	u.copier.reach(span.To)
	c, w := u.results, during(span, true)
	if r.Attributions != nil {
		c.writeAttributions(w, r.Attributions)
	}
	broadcasts := make([]broadcast, 0, 2*len(r.Alerts))
	for _, a := range r.Alerts {
		for _, b := range a.Broadcasts {
			broadcasts = append(broadcasts, broadcast{b, a.ID, a.Number, a.Received})
		}
	}
	findings := slices.DeleteFunc(slices.Clone(r.Findings), func(f rules.Finding) bool { return u.standing[f.Fingerprint] != "" })
	for i := range findings {
		if f := &findings[i]; w.holds(f.Anchor) {
			u.standing[f.Fingerprint] = f.Severity
		}
	}
	broadcastTable.writeWithin(c, w, broadcasts)
	alertTable.writeWithin(c, w, r.Alerts)
	findingTable.writeWithin(c, w, findings)
	issuedTable.writeWithin(c, w, r.Issued)
	linkTestTable.writeWithin(c, w, r.LinkTests)
	logTable.writeWithin(c, w, r.Log)
	if r.States != nil {
		u.change.next.States = r.States
	}
}

// Wait returns once all that has been put is written.
func (u *Update) Wait() error {
	u.results.await()
	return u.change.failed(nil)
}

// Retract takes back all that has been put.
func (u *Update) Retract() {
	u.results.discard()
	clear(u.standing)
}

// Commit replaces the stored results that are anchored in a span, or have no anchor, with these and any that were put.
// It makes the update last.
func (u *Update) Commit(replace wea.Span, r Results) error {
	c, w := u.change, during(replace, true)
	u.Put(replace, r)
	u.copier.reach(Always.To)
	u.copier.end()
	if err := c.noteWithdrawn(w, u.standing); err != nil {
		return c.failed(err)
	}
	for _, l := range resultTables {
		c.remove(l, w)
	}
	c.clear(coverageTable.name)
	coverageTable.writeAll(c, r.Coverage)
	c.merge()
	if err := c.commit(); err != nil {
		return err
	}
	c.store.catalog = u.catalog
	return nil
}

// writeAttributions writes those in a window. There are millions, and long runs of them share an alert.
func (c *change) writeAttributions(w window, all iter.Seq[model.Attribution]) {
	var records []*wea.Record
	var owners []int32
	var runs []model.Attribution
	for a := range all {
		if !w.holds(a.Record.Time) {
			continue
		}
		if n := len(runs); n == 0 || runs[n-1].Alert != a.Alert || runs[n-1].Language != a.Language {
			runs = append(runs, a)
		}
		if len(records) == cap(records) {
			records, owners = slices.Grow(records, len(records)), slices.Grow(owners, len(owners))
		}
		records, owners = append(records, a.Record), append(owners, int32(len(runs)-1))
	}
	attributionTable.write(c, len(records), func(i int, into *model.Attribution) {
		*into = runs[owners[i]]
		into.Record = records[i]
	})
}

// writeWithin writes the rows that lie in a window.
func (t *table[R]) writeWithin(c *change, w window, rows []R) {
	kept := make([]*R, 0, len(rows))
	for i := range rows {
		if w.holds(t.time(&rows[i])) {
			kept = append(kept, &rows[i])
		}
	}
	t.writePointers(c, kept)
}
