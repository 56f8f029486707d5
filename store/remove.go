package store

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

// Removal is the record that a source was taken out of a store.
type Removal struct {
	Source wea.Source
	Reason string
	// Time is when it was taken out, and Undone when it was allowed back in.
	Time, Undone time.Time
}

var removalTable = &table[Removal]{
	layout: layout{name: "removed", doc: "The files that were taken out with `auditor remove`, as they had been read."},
	columns: append([]column.Column[Removal]{
		column.Field("removed", column.Time, func(r *Removal) *time.Time { return &r.Time }, "When it was taken out."),
		column.Field("reason", column.String, func(r *Removal) *string { return &r.Reason }, "Why."),
		column.Field("undone", column.Time, func(r *Removal) *time.Time { return &r.Undone }, "When it was allowed back in; null if it was not."),
	}, column.Embed(func(r *Removal) *wea.Source { return &r.Source }, sourceTable.columns...)...),
}

// Removals lists all that was ever taken out, the earliest first.
func (s *Store) Removals(ctx context.Context) ([]Removal, error) {
	all, err := removalTable.read(ctx, s, everything, nil)
	slices.SortStableFunc(all, func(a, b Removal) int {
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.Source.Path, b.Source.Path))
	})
	return all, err
}

// leastHash is how many digits of a SHA-256 it takes to name a file.
const leastHash = 8

// named picks the sources of the one file that a path or the start of a SHA-256 names: all its members, for an archive.
func (s *Store) named(name string, sources []*wea.Source) ([]*wea.Source, error) {
	absolute, _ := filepath.Abs(name)
	located := map[string]bool{}
	for _, l := range s.manifest.Sources {
		located[l.ID] = l.whereabouts() == absolute
	}
	path := filepath.Clean(name)
	sources = slices.DeleteFunc(slices.Clone(sources), func(source *wea.Source) bool {
		byHash := len(name) >= leastHash && strings.HasPrefix(source.SHA256, strings.ToLower(name))
		return !byHash && !located[source.ID] && source.Path != path && !strings.HasPrefix(source.Path, path+"!")
	})
	if !slices.ContainsFunc(sources, func(other *wea.Source) bool { return other.SHA256 != sources[0].SHA256 }) {
		return sources, nil
	}
	var list strings.Builder
	for _, source := range sources {
		fmt.Fprintf(&list, "\n  %.12s  %s, from %s to %s UTC", source.SHA256, source.Path, source.First.Format(time.DateTime), source.Last.Format(time.DateTime))
	}
	return nil, fmt.Errorf("several files have had the name %s; name one by its SHA-256:%s", name, &list)
}

// Remove takes a file out of the evidence, with the shorter forms of it that were read before, and records that it did.
// Its messages are set aside, not deleted. What remains must then be judged again.
func (s *Store) Remove(ctx context.Context, name, reason string, now time.Time) (removals []Removal, err error) {
	old, err := s.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	sources, err := s.named(name, old.settled().Sources)
	if err != nil {
		return nil, err
	} else if len(sources) == 0 {
		return nil, fmt.Errorf("the store %s holds no file %s; `auditor query \"select file, sha256 from sources\"` lists those that it has", s.dir, name)
	}
	gone := map[string]bool{}
	for _, source := range sources {
		removals, gone[source.ID] = append(removals, Removal{Source: *old.whole(source), Reason: reason, Time: now}), true
		for _, earlier := range old.ancestors(source) {
			gone[earlier.ID] = true
		}
	}
	signs, err := s.readSigns(ctx, Always, old.byID)
	if err != nil {
		return nil, err
	}
	c, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}
	kept := old.without(gone, signs)
	s.catalog = nil
	for _, l := range catalogTables {
		c.clear(l.name)
	}
	c.writeCatalog(kept)
	signTable.writeAll(c, kept.Signs)
	c.setAside(gone, windowOf(sources))
	removalTable.writeAll(c, removals)
	c.next.Sources = slices.DeleteFunc(slices.Clone(c.next.Sources), func(l listedSource) bool { return gone[l.ID] })
	c.next.Basis.Revision, c.next.End = "", extent(kept.Sources).To
	return removals, c.commit()
}

// windowOf takes in the messages of some sources.
func windowOf(sources []*wea.Source) window {
	if slices.ContainsFunc(sources, (*wea.Source).IsPublic) {
		return everything
	}
	return during(extent(sources).Widened(day), true)
}

// Readmit lets a file that was taken out be read again. The record of its removal stays.
func (s *Store) Readmit(ctx context.Context, name string, now time.Time) error {
	all, err := s.Removals(ctx)
	if err != nil {
		return err
	}
	sources, err := s.named(name, Barred(all))
	if err != nil {
		return err
	} else if len(sources) == 0 {
		return fmt.Errorf("no file %s is kept out of the store %s; `auditor query \"from removed\"` lists what was taken out", name, s.dir)
	}
	for i := range all {
		if slices.Contains(sources, &all[i].Source) {
			all[i].Undone = now
		}
	}
	c, err := s.begin(ctx)
	if err != nil {
		return err
	}
	c.clear(removalTable.name)
	removalTable.writeAll(c, all)
	return c.commit()
}

// Barred are the sources that are not to be read again.
func Barred(removals []Removal) (sources []*wea.Source) {
	for i := range removals {
		if removals[i].Undone.IsZero() {
			sources = append(sources, &removals[i].Source)
		}
	}
	return sources
}
