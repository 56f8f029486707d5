package store

import (
	"cmp"
	"context"
	"os"
	"slices"

	"auditor/model/wea"
)

// Found says where a run saw the content of a source that the store holds.
type Found struct {
	Source *wea.Source
	Path   string
}

// Renamed picks the sources that were found under another name, where their own name is gone or has passed to another
// file: a rotation, and not a copy. Fresh are the sources that the same run read.
func (s *Store) Renamed(found []Found, fresh []*wea.Source) (renamed []Found) {
	listed := map[string]listedSource{}
	for _, l := range s.manifest.Sources {
		listed[l.ID] = l
	}
	seen, settled := map[string]bool{}, map[string]bool{}
	for _, f := range found {
		location := locate(f.Path)
		seen[location] = true
		settled[f.Source.ID] = settled[f.Source.ID] || f.Path == f.Source.Path || location == "" || location == listed[f.Source.ID].whereabouts()
	}
	for _, source := range fresh {
		seen[locate(source.Path)], settled[source.Supersedes] = true, true
	}
	for _, f := range slices.SortedFunc(slices.Values(found), func(a, b Found) int { return cmp.Compare(a.Path, b.Path) }) {
		l, held := listed[f.Source.ID]
		if !held || settled[l.ID] {
			continue
		}
		if _, err := os.Stat(l.whereabouts()); l.whereabouts() == "" || os.IsNotExist(err) || seen[l.whereabouts()] {
			renamed, settled[l.ID] = append(renamed, f), true
		}
	}
	return renamed
}

// whereabouts is the absolute path at which the source was last seen.
func (l listedSource) whereabouts() string { return cmp.Or(l.RenamedLocation, l.Location) }

// Rename has the store cite sources by their present names. The next update replays the time that they cover.
func (s *Store) Rename(ctx context.Context, renamed []Found) error {
	old, err := s.readCatalog(ctx)
	if err != nil {
		return err
	}
	c, err := s.begin(ctx)
	if err != nil {
		return err
	}
	old.settled()
	paths := map[string]string{}
	for _, f := range renamed {
		paths[f.Source.ID] = f.Path
	}
	c.next.Sources = slices.Clone(c.next.Sources)
	for i, l := range c.next.Sources {
		source := old.byID[l.ID]
		if source == nil || paths[source.Current().ID] == "" {
			continue
		}
		if path := paths[source.Current().ID]; source.Current() == source {
			c.next.Sources[i].Renamed, c.next.Sources[i].RenamedLocation = path, locate(path)
		} else {
			c.next.Sources[i].Now = path
		}
		span := wea.Span{From: source.First, To: source.Last}
		if span.From.IsZero() && source.IsPublic() {
			span = Always
		}
		c.next.Unjudged = c.next.Unjudged.Including(span.From).Including(span.To)
	}
	if err := c.commit(); err != nil {
		return err
	}
	old.rename(s.manifest)
	return nil
}

// rename gives the sources their present names.
func (c *catalog) rename(m *manifest) {
	for _, l := range m.Sources {
		if source := c.byID[l.ID]; source != nil && l.Renamed != "" {
			source.Path = l.Renamed
		}
	}
}

// Judged reports whether the stored results are those that a basis gives.
func (s *Store) Judged(basis Basis) bool {
	return s.manifest.Basis.Same(basis) && s.manifest.Unjudged == wea.Span{}
}
