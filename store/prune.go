package store

import (
	"context"
	"slices"
	"time"

	"auditor/model/wea"
)

// Prune deletes the evidence from before the start of a UTC day, and counts the messages and sources that went.
// A source that runs past that instant then covers only the time after it. The results are dropped too, since what
// remains must be judged without what has gone.
func (s *Store) Prune(ctx context.Context, before time.Time) (messages, sources int, err error) {
	before = before.UTC().Truncate(day)
	old, err := s.readCatalog(ctx)
	if err != nil {
		return 0, 0, err
	}
	first := extent(old.Sources).Including(s.publicSpan().From).From
	if first.IsZero() || !first.Before(before) {
		return 0, 0, nil
	}
	signs, err := s.readSigns(ctx, Always, old.byID)
	if err != nil {
		return 0, 0, err
	}
	c, err := s.begin(ctx)
	if err != nil {
		return 0, 0, err
	}
	kept, gone := old.since(before, signs)
	s.catalog = nil
	for _, l := range slices.Concat(catalogTables, resultTables, []layout{coverageTable.layout}) {
		c.clear(l.name)
	}
	c.writeCatalog(kept)
	signTable.writeAll(c, kept.Signs)
	for _, l := range append([]layout{pduTable.layout}, messageTables...) {
		for _, seg := range c.retire(l.name, func(seg *segment) bool { return seg.From.Before(before) }) {
			if seg.From.IsZero() || !seg.To.Before(before) {
				c.copyRows(l, []*segment{seg}, seg.Void, func(t time.Time, source string) bool {
					return !gone[source] && (t.IsZero() || !t.Before(before))
				})
			}
		}
	}
	c.next.Sources = slices.DeleteFunc(slices.Clone(c.next.Sources), func(l listedSource) bool { return gone[l.ID] })
	c.next.Basis.Revision, c.next.End = "", extent(kept.Sources).To
	if before.After(c.next.Pruned) {
		c.next.Pruned = before
	}
	had, _ := s.Messages()
	if err := c.commit(); err != nil {
		return 0, 0, err
	}
	has, _ := s.Messages()
	return had - has, len(gone), nil
}

// since cuts the catalog and its signs at an instant, and names the sources that lie wholly before it. It changes the sources.
func (c *catalog) since(t time.Time, signs []wea.Sign) (kept *wea.Evidence, gone map[string]bool) {
	c.settled()
	earlier := func(at time.Time) bool { return !at.IsZero() && at.Before(t) }
	gone = map[string]bool{}
	for _, source := range c.Sources {
		gone[source.ID] = earlier(source.Current().Last)
	}
	kept = c.without(gone, signs)
	kept.Holes = slices.DeleteFunc(kept.Holes, func(h wea.Hole) bool { return earlier(h.To) })
	kept.Problems = slices.DeleteFunc(kept.Problems, func(p wea.Problem) bool { return earlier(p.Time) })
	kept.Signs = slices.DeleteFunc(kept.Signs, func(s wea.Sign) bool { return earlier(s.To) })
	for _, source := range kept.Sources {
		delete(gone, source.ID)
		if earlier(source.First) {
			source.First = t
		}
		if earlier(source.Last) {
			source.Last = t
		}
	}
	for i, hole := range kept.Holes {
		if earlier(hole.From) {
			kept.Holes[i].From = t
		}
	}
	for i, sign := range kept.Signs {
		if earlier(sign.From) {
			kept.Signs[i].From = t
		}
	}
	return kept, gone
}
