package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"auditor/internal/backlog"
	"auditor/model"
	"auditor/model/wea"
)

// Update adds evidence and the results that follow from it, all at once or not at all. Add starts it; the evidence
// is written in the background while the caller replays it; Commit ends it.
type Update struct {
	change  *change
	catalog *catalog      // old and new
	fresh   *wea.Evidence // settled: the whole catalog, and only the new messages and signs
	void    map[string]bool
	changed wea.Span

	copier   *copier
	results  *change
	standing map[string]wea.Severity // of the findings that have been put, by fingerprint
}

// Add starts an update with unsettled evidence that the store does not hold, to be judged by the basis.
// Cells is the basis's inventory, or nil. The caller must call Abort, even after Commit.
func (s *Store) Add(ctx context.Context, fresh *wea.Evidence, basis Basis, cells *wea.Inventory) (*Update, error) {
	old, err := s.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	c, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}
	c.admit(fresh.Sources, old)
	u := &Update{change: c, catalog: old.with(fresh), void: map[string]bool{}, standing: map[string]wea.Severity{}}
	c.writeCatalog(fresh)

	u.fresh = u.catalog.copy()
	u.fresh.CMAC, u.fresh.Supplements, u.fresh.CBEM, u.fresh.PWS = fresh.CMAC, fresh.Supplements, fresh.CBEM, fresh.PWS
	u.fresh.CAP, u.fresh.Signs = fresh.CAP, fresh.Signs
	u.fresh.Settle()
	fresh.CAP, fresh.Signs = u.fresh.CAP, u.fresh.Signs
	fresh.CMAC, fresh.Supplements, fresh.CBEM, fresh.PWS = u.fresh.CMAC, u.fresh.Supplements, u.fresh.CBEM, u.fresh.PWS

	c.next.Basis, c.next.End = basis, u.end()
	c.list(u.catalog, fresh.Sources)
	c.writeMessages(u.fresh)
	u.copier, u.fresh.Batches = c.copy(fresh.Batches)
	u.results = c.branch()
	signTable.writeAll(c, u.fresh.Signs)
	if err := u.writeDigest(); err != nil {
		err = c.failed(err)
		u.Abort()
		return nil, err
	}
	u.setAside(fresh.Sources)
	if basis.CellsSHA256 != s.manifest.Basis.CellsSHA256 {
		c.clear(cellTable.name)
		if cells != nil {
			cellTable.writeAll(c, cells.Sites)
		}
	}
	u.changed = Always
	// Messages that are still on disk may be for new states too.
	if grew := u.noteStates(u.fresh, false) || len(fresh.Batches) > 0 && s.HasPublicRecord(); !grew && s.manifest.Basis.Same(basis) && !extent(old.Sources).To.IsZero() {
		u.changed = u.reach(old, fresh).Including(c.next.Unjudged.From).Including(c.next.Unjudged.To)
	}
	c.next.Unjudged = wea.Span{}
	return u, nil
}

// admit fits new sources to the store.
func (c *change) admit(sources []*wea.Source, old *catalog) {
	for _, source := range sources {
		// A file read one way, then another, then the first way again comes back with an ID that is taken.
		if old.byID[source.ID] != nil {
			source.ID = fmt.Sprintf("%s.%d", source.ID, c.next.Generation)
		}
		// A log that has grown does not bring back what was pruned from it.
		earlier := old.byID[source.Supersedes]
		if earlier != nil && !source.Reread && source.First.Before(earlier.First) && !earlier.First.After(c.next.Pruned) {
			source.First = earlier.First
		}
	}
}

// list brings the manifest's sources up to date. The catalog has been settled.
func (c *change) list(all *catalog, fresh []*wea.Source) {
	listed := slices.Clone(c.next.Sources)
	for _, source := range fresh {
		entry := listedSource{ID: source.ID, Path: source.Path, SHA256: source.SHA256, Size: source.Size}
		if !c.store.temporary {
			entry.Location = locate(source.Path)
		}
		listed = append(listed, entry)
	}
	for i, entry := range listed {
		if source := all.byID[entry.ID]; source != nil && source.Current() != source {
			listed[i].Now = source.Current().Path
		}
	}
	c.next.Sources = listed
}

// locate is the absolute path of the file behind a source, which for a member is its archive.
func locate(path string) string {
	for {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			absolute, _ := filepath.Abs(path)
			return absolute
		}
		member := strings.LastIndexByte(path, '!')
		if member < 0 {
			return ""
		}
		path = path[:member]
	}
}

// setAside voids the messages of sources that have been read afresh.
func (u *Update) setAside(fresh []*wea.Source) {
	var void []*wea.Source
	for _, source := range fresh {
		if source.Reread {
			void = append(void, u.catalog.ancestors(source)...)
		}
	}
	for _, source := range void {
		u.void[source.ID] = true
	}
	if len(void) > 0 {
		u.change.setAside(u.void, windowOf(void))
	}
}

// setAside moves the messages of some sources out of the tables. Only prune deletes evidence.
func (c *change) setAside(sources map[string]bool, w window) {
	for _, l := range messageTables {
		for _, seg := range c.retire(l.name, func(seg *segment) bool { return !seg.Void && w.touches(seg) }) {
			for _, void := range []bool{false, true} {
				c.copyRows(l, []*segment{seg}, void, func(_ time.Time, source string) bool { return sources[source] == void })
			}
		}
	}
}

// reach is the span over which the new evidence differs from the old.
func (u *Update) reach(old *catalog, fresh *wea.Evidence) (span wea.Span) {
	folders := map[string]wea.Span{}
	for _, source := range old.Sources {
		if source.Folder != "" {
			folders[source.Folder] = folders[source.Folder].Including(source.First).Including(source.Last)
		}
	}
	for _, source := range fresh.Sources {
		span = span.Including(source.Last)
		earlier := old.byID[source.Supersedes]
		if earlier != nil && onlyGrew(earlier, source) {
			span = span.Including(earlier.Last)
			continue
		}
		span = span.Including(source.First)
		for _, earlier := range old.ancestors(source) {
			span = span.Including(earlier.First).Including(earlier.Last)
		}
		// A folder of one-message files now covers the time between its old files and this one too.
		if folder := folders[source.Folder]; source.First.After(folder.To) {
			span = span.Including(folder.To)
		} else if !source.Last.IsZero() && source.Last.Before(folder.From) {
			span = span.Including(folder.From)
		}
	}
	// A silence is known for a hole only once it has ended, which may be long after the earlier source did.
	for _, hole := range fresh.Holes {
		if earlier := old.byID[hole.Source.Supersedes]; earlier != nil && hole.To.After(earlier.Last) {
			span = span.Including(hole.From)
		}
	}
	for _, seam := range fresh.Seams {
		span = span.Including(seam.Before.Last).Including(seam.After.First)
	}
	messages := backlog.Weigh(fresh).Extent()
	span = span.Including(messages.From).Including(messages.To)
	// States are as of the end of the evidence.
	if was, now := u.change.store.manifest.End, u.change.next.End; !was.Equal(now) {
		span = span.Including(was).Including(now)
	}
	return span
}

// onlyGrew reports whether all that was known of a source still holds. A new name or a new link reaches right back.
func onlyGrew(earlier, source *wea.Source) bool {
	return !source.Reread && source.Path == earlier.Path && source.First.Equal(earlier.First) &&
		source.Resolution == earlier.Resolution && slices.Equal(source.Links, earlier.Links)
}

// Changed is the span over which the stored results may no longer hold: Always if they had another basis, and zero
// if nothing new has a time.
func (u *Update) Changed() wea.Span { return u.changed }

// Abort leaves the store as it was, unless the update has been committed.
func (u *Update) Abort() {
	u.copier.end()
	u.change.abort()
}

// Horizons lists every stored alert, the public record's too, with only Received and Horizon set.
func (s *Store) Horizons(ctx context.Context) ([]model.Alert, error) {
	alerts, err := alertTable.read(ctx, s, everything, nil, "horizon")
	if err != nil {
		return nil, err
	}
	public, err := s.issuedHorizons(ctx)
	return append(alerts, public...), err
}
