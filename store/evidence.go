package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"auditor/internal/backlog"
	"auditor/internal/county"
	"auditor/model/wea"
)

// catalog is all of the evidence but its messages and signs, as it was stored: unsettled.
type catalog struct {
	wea.Evidence
	byID map[string]*wea.Source
}

func (s *Store) readCatalog(ctx context.Context) (*catalog, error) {
	if s.catalog != nil {
		return s.catalog, nil
	}
	sources, err := sourceTable.read(ctx, s, everything, nil)
	if err != nil {
		return nil, err
	}
	c := (&catalog{}).with(&wea.Evidence{Sources: pointers(sources)})
	c.rename(s.manifest)
	if c.Holes, err = holeTable.read(ctx, s, everything, c.byID); err != nil {
		return nil, err
	}
	if c.Problems, err = problemTable.read(ctx, s, everything, c.byID); err != nil {
		return nil, err
	}
	seams, err := seamTable.read(ctx, s, everything, nil)
	if err != nil {
		return nil, err
	}
	for _, seam := range seams {
		if before, after := c.byID[seam.before], c.byID[seam.after]; before != nil && after != nil {
			c.Seams = append(c.Seams, wea.Seam{Before: before, After: after})
		}
	}
	s.catalog = c
	return c, nil
}

// with is a copy that also has the sources, holes, problems and seams of more.
func (c *catalog) with(more *wea.Evidence) *catalog {
	both := &catalog{Evidence: *c.copy(), byID: make(map[string]*wea.Source, len(c.Sources)+len(more.Sources))}
	both.Append(&wea.Evidence{Sources: more.Sources, Holes: more.Holes, Problems: more.Problems, Seams: more.Seams})
	for _, source := range both.Sources {
		both.byID[source.ID] = source
	}
	return both
}

// copy is evidence that can be settled without changing the catalog.
func (c *catalog) copy() *wea.Evidence {
	ev := &wea.Evidence{}
	ev.Append(&c.Evidence)
	return ev
}

// without is a copy, with some signs, that has nothing of some sources.
func (c *catalog) without(gone map[string]bool, signs []wea.Sign) *wea.Evidence {
	kept := c.copy()
	kept.Sources = slices.DeleteFunc(kept.Sources, func(s *wea.Source) bool { return gone[s.ID] })
	kept.Holes = slices.DeleteFunc(kept.Holes, func(h wea.Hole) bool { return gone[h.Source.ID] })
	kept.Problems = slices.DeleteFunc(kept.Problems, func(p wea.Problem) bool { return gone[p.Source.ID] })
	kept.Signs = slices.DeleteFunc(signs, func(s wea.Sign) bool { return gone[s.Source.ID] })
	kept.Seams = slices.DeleteFunc(kept.Seams, func(s wea.Seam) bool { return gone[s.Before.ID] || gone[s.After.ID] })
	return kept
}

func (c *catalog) settled() *wea.Evidence {
	ev := c.copy()
	ev.Settle()
	return ev
}

// ancestors lists the sources that one has superseded, the latest first.
func (c *catalog) ancestors(source *wea.Source) (earlier []*wea.Source) {
	for old := c.byID[source.Supersedes]; old != nil && len(earlier) < len(c.Sources); old = c.byID[old.Supersedes] {
		earlier = append(earlier, old)
	}
	return earlier
}

func extent(sources []*wea.Source) (span wea.Span) {
	for _, source := range sources {
		span = span.Including(source.First).Including(source.Last)
	}
	return span
}

// Known lists every source that has been read, superseded or not.
func (s *Store) Known(ctx context.Context) ([]*wea.Source, error) {
	c, err := s.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Clone(c.Sources), nil
}

// Evidence is settled evidence: every source, hole, problem and seam, and the messages of a span with the signs that
// bear on them. The span Always also gives the messages that have no time.
func (s *Store) Evidence(ctx context.Context, span wea.Span) (*wea.Evidence, error) {
	c, err := s.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	ev := c.copy()
	ev.States = s.manifest.States
	if err := s.readMessages(ctx, during(span, span == Always), c.byID, ev); err != nil {
		return nil, err
	}
	if ev.Signs, err = s.readSigns(ctx, span, c.byID); err != nil {
		return nil, err
	}
	ev.Settle()
	return ev, nil
}

// Lacking is the evidence of another store that this one does not hold, ready for Add.
func (s *Store) Lacking(ctx context.Context, other *Store) (*wea.Evidence, error) {
	ev, err := s.LackingBacklog(ctx, other)
	if err != nil {
		return nil, err
	}
	messages, err := backlog.Whole(ev.Batches)
	if ev.Batches = nil; err == nil {
		ev.Append(messages)
	}
	return ev, err
}

// LackingBacklog is Lacking with the messages left in the other store, as batches.
func (s *Store) LackingBacklog(ctx context.Context, other *Store) (*wea.Evidence, error) {
	ours, err := s.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	theirs, err := other.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	lacking := maps.Clone(theirs.byID)
	maps.DeleteFunc(lacking, func(id string, _ *wea.Source) bool { return ours.byID[id] != nil })
	held := func(source *wea.Source) bool { return lacking[source.ID] == nil }

	ev := theirs.copy()
	ev.Sources = slices.DeleteFunc(ev.Sources, held)
	ev.Holes = slices.DeleteFunc(ev.Holes, func(h wea.Hole) bool { return held(h.Source) })
	ev.Problems = slices.DeleteFunc(ev.Problems, func(p wea.Problem) bool { return held(p.Source) })
	ev.Seams = slices.DeleteFunc(ev.Seams, func(s wea.Seam) bool { return held(s.Before) && held(s.After) })
	for i, seam := range ev.Seams {
		if held(seam.Before) {
			ev.Seams[i].Before = ours.byID[seam.Before.ID]
		} else if held(seam.After) {
			ev.Seams[i].After = ours.byID[seam.After.ID]
		}
	}
	if ev.Signs, err = other.readSigns(ctx, Always, lacking); err != nil {
		return nil, err
	}
	if len(lacking) > 0 {
		ev.Batches = other.batches(ctx, everything, lacking)
	}
	return ev, nil
}

// readMessages fills in the messages of the given sources.
func (s *Store) readMessages(ctx context.Context, w window, sources map[string]*wea.Source, into *wea.Evidence) error {
	jobs, ctx := newJobs(ctx)
	jobs.Go(func() (err error) {
		into.PWS, err = s.readPWS(ctx, w, sources)
		return err
	})
	jobs.Go(func() error {
		rows, err := cmacTable.read(ctx, s, w, sources)
		into.CMAC = pointers(rows)
		return err
	})
	jobs.Go(func() error {
		rows, err := cbemTable.read(ctx, s, w, sources)
		into.CBEM = pointers(rows)
		return err
	})
	jobs.Go(func() error {
		rows, err := capTable.read(ctx, s, w, sources)
		into.CAP = pointers(rows)
		return err
	})
	jobs.Go(func() error {
		rows, err := supplementTable.read(ctx, s, w, sources)
		into.Supplements = pointers(rows)
		return err
	})
	return jobs.Wait()
}

func (s *Store) readPWS(ctx context.Context, w window, sources map[string]*wea.Source) ([]wea.PWS, error) {
	sightings, err := pwsTable.read(ctx, s, w, sources)
	if err != nil || len(sightings) == 0 {
		return nil, err
	}
	w.only = nil
	byID, err := s.readContents(ctx, w, sightings)
	if err != nil {
		return nil, err
	}
	messages := make([]wea.PWS, len(sightings))
	for i, row := range sightings {
		if messages[i] = (wea.PWS{Record: row.Record, PDU: byID[row.pdu]}); messages[i].PDU == nil {
			return nil, fmt.Errorf("the store %s is damaged: the content of the message at %s is missing", s.dir, row.Place())
		}
	}
	return messages, nil
}

// readContents gives the content of a window's sightings, by its ID. That lies at its first sighting of the day, so
// the time before the window is read only if some is still lacking.
func (s *Store) readContents(ctx context.Context, w window, sightings []sighting) (map[int64]*wea.PDU, error) {
	contents, err := pduTable.read(ctx, s, w, nil)
	byID := make(map[int64]*wea.PDU, len(contents))
	for _, c := range contents {
		byID[c.id] = c.PDU
	}
	if err != nil || w == everything || !slices.ContainsFunc(sightings, func(row sighting) bool { return byID[row.pdu] == nil }) {
		return byID, err
	}
	contents, err = pduTable.read(ctx, s, window{from: time.UnixMicro(w.from).Truncate(day).UnixMicro(), to: w.from - 1}, nil)
	for _, c := range contents {
		byID[c.id] = c.PDU
	}
	return byID, err
}

// writeMessages takes settled evidence.
func (c *change) writeMessages(ev *wea.Evidence) {
	cmacTable.writePointers(c, ev.CMAC)
	cbemTable.writePointers(c, ev.CBEM)
	capTable.writePointers(c, ev.CAP)
	supplementTable.writePointers(c, ev.Supplements)

	// Content is shared only within a day, so that any span can be read, or pruned, without the rest.
	messages := ev.PWS
	// Each message has the index of its content in firsts, which holds the index of that content's first message.
	contents, firsts := make([]int32, len(messages)), []int32{}
	var today time.Time
	seen := map[*wea.PDU]int32{}
	for i := range messages {
		m := &messages[i]
		if m.Time.Before(today) || m.Time.Sub(today) >= day {
			today = m.Time.Truncate(day)
			clear(seen)
		}
		n, ok := seen[m.PDU]
		if !ok {
			n, firsts = int32(len(firsts)), append(firsts, int32(i))
			seen[m.PDU] = n
		}
		contents[i] = n
	}
	firstID := c.next.LastPDU + 1
	c.next.LastPDU += int64(len(firsts))
	pduTable.write(c, len(firsts), func(n int, into *content) {
		m := &messages[firsts[n]]
		*into = content{m.PDU, firstID + int64(n), m.Time}
	})
	pwsTable.write(c, len(messages), func(i int, into *sighting) { *into = sighting{messages[i], firstID + int64(contents[i])} })
}

// writeCatalog adds the sources, holes, problems and seams.
func (c *change) writeCatalog(ev *wea.Evidence) {
	// Settling links the sources to each other meanwhile, so the writer gets its own copies.
	sources := make([]wea.Source, len(ev.Sources))
	for i, source := range ev.Sources {
		sources[i] = *source
	}
	sourceTable.writeAll(c, sources)
	holeTable.writeAll(c, ev.Holes)
	problemTable.writeAll(c, ev.Problems)
	seams := make([]seam, len(ev.Seams))
	for i, s := range ev.Seams {
		seams[i] = seam{s.Before.ID, s.After.ID}
	}
	seamTable.writeAll(c, seams)
}

// Cells is the inventory that the results were judged by, or nil.
func (s *Store) Cells(ctx context.Context) (*wea.Inventory, error) {
	basis := s.manifest.Basis
	if basis.CellsSHA256 == "" {
		return nil, nil
	}
	sites, err := cellTable.read(ctx, s, everything, nil)
	county.Locate(sites) // format 1 did not
	return &wea.Inventory{File: basis.CellsFile, SHA256: basis.CellsSHA256, Sites: sites}, err
}
