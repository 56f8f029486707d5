package ingest

import (
	"encoding/hex"
	"slices"
	"strings"

	"auditor/ingest/internal/content"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/textlog"
	"auditor/model/wea"
)

// remembered is a source of an earlier run.
type remembered struct {
	src *wea.Source
	memo
	superseded bool
}

// known indexes the sources of earlier runs. It does not change during a run.
type known struct {
	all    []*remembered
	ids    map[string]*remembered
	sizes  map[int64]bool
	byFile map[string][]*remembered
	bySum  map[content.Sum][]*remembered
	// byHead and lengths leave out one-message files, which never grow.
	byHead  map[uint32][]*remembered
	lengths []int64
}

func indexKnown(sources []*wea.Source) *known {
	k := &known{
		ids: map[string]*remembered{}, sizes: map[int64]bool{}, byFile: map[string][]*remembered{},
		bySum: map[content.Sum][]*remembered{}, byHead: map[uint32][]*remembered{},
	}
	for _, src := range sources {
		s := &remembered{src: src}
		s.memo = decodeMemo(src.Edges)
		k.all, k.ids[src.ID], k.sizes[src.Size] = append(k.all, s), s, true
		k.byFile[src.SHA256], k.bySum[s.Sum] = append(k.byFile[src.SHA256], s), append(k.bySum[s.Sum], s)
		if s.Length > 0 && !s.ByName {
			k.lengths = append(k.lengths, s.Length)
		}
		if s.canGrow() && len(s.Marks) > 0 {
			k.byHead[s.Marks[0]] = append(k.byHead[s.Marks[0]], s)
		}
	}
	for _, src := range sources {
		if old := k.ids[src.Supersedes]; old != nil && src.Supersedes != "" {
			old.superseded = true
		}
	}
	slices.Sort(k.lengths)
	k.lengths = slices.Compact(k.lengths)
	return k
}

// canGrow leaves out what many different files start with: nothing, a lone header, or one message.
func (s *remembered) canGrow() bool {
	return s.Length > 0 && !s.ByName && (s.Count > 0 || !s.src.First.IsZero())
}

func nameTime(path string) string {
	var s stamp.Stamp
	if !stamp.InName(path, &s) {
		return ""
	}
	return s.String()
}

// earlier finds the current source that has this content, or else the longest that the content starts with.
// One that was caught within its first record could be the start of anything, so it must also have the same path.
func (k *known) earlier(path string, m *memo, starts []content.Sum) *remembered {
	for _, s := range k.bySum[m.Sum] {
		if !s.superseded && s.Name == m.Name {
			return s
		}
	}
	for _, sum := range slices.Backward(starts) {
		for _, s := range k.bySum[sum] {
			if !s.superseded && !m.ByName && (s.canGrow() || !s.ByName && s.src.Path == path) {
				return s
			}
		}
	}
	return nil
}

// hasFile reports whether all of a file is known, and would be read now as it was then.
func (r *run) hasFile(path string, sum content.Sum) bool {
	sources := r.known.byFile[hex.EncodeToString(sum[:])]
	isMember := func(s *remembered) bool { return strings.Contains(s.src.Path, "!") }
	if !slices.ContainsFunc(sources, isMember) {
		return r.unchanged(path, sources)
	}
	return !slices.ContainsFunc(sources, func(s *remembered) bool {
		_, member, _ := strings.Cut(s.src.Path, "!")
		return !s.superseded && r.stale(path+"!"+member, s)
	})
}

func (r *run) hasContent(path string, sum content.Sum) bool {
	return r.unchanged(path, r.known.bySum[sum])
}

// unchanged reports whether one of the sources, which all have the file's content, stands for the file.
func (r *run) unchanged(path string, sources []*remembered) bool {
	found, name := false, ""
	if len(sources) > 0 && sources[0].ByName {
		name = nameTime(path)
	}
	for _, s := range sources {
		if name != "" && name != s.Name {
			continue
		}
		if found = true; !s.superseded && r.stale(path, s) {
			return false
		}
	}
	return found
}

// stale reports whether this run says something new about how to read a source. Saying nothing changes nothing.
func (r *run) stale(path string, s *remembered) bool {
	zone, layout := r.zoneFor(path), r.givenLayout(path)
	return s.NeedsZone && zone != nil && zone.String() != s.Zone ||
		s.NeedsYear && (s.Year == 0 || r.Year != 0 && r.Year != s.Year && r.Year != s.AskedYear) ||
		!s.IsCapture && layout != (textlog.Layout{}) && layout != s.Layout
}
