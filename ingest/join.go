package ingest

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"auditor/ingest/internal/capture"
	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/textlog"
	"auditor/model/wea"
)

const (
	// Sources of any name may join across nearSeam, and those of one name across farSeam.
	nearSeam = 2 * time.Minute
	farSeam  = 25 * time.Hour
	// maxTries bounds the sources that one is tried against.
	maxTries = 16
	// The messages of seams are numbered apart from a source's own, since a neighbour may come in a later run.
	tailSeq = 1 << 30
	headSeq = tailSeq + 1<<29
)

// A side is a current source, new or known.
type side struct {
	src *wea.Source
	*memo
	fresh bool
	// earlier is the known source that a fresh one supersedes.
	earlier *remembered
	stem    string
}

var rotation = regexp.MustCompile(`\.(gz|zst|bz2|xz|zip|old|bak)\b|[-_.]?\d+|\.[a-z]{2}$`)

// stem is a file's name without what rotation adds to it.
func stem(file string) string {
	folder, name := path.Split(filepath.ToSlash(file))
	return folder + rotation.ReplaceAllString(name, "")
}

// joinNeighbours finds for each source the one that it carries on from, and adds what runs across the two.
func (r *run) joinNeighbours(parts []*part, ev *wea.Evidence) {
	var sides []*side
	replaced := map[*remembered]bool{}
	for _, p := range parts {
		sides, replaced[p.earlier] = append(sides, &side{src: p.src, memo: &p.memo, fresh: true, earlier: p.earlier}), true
	}
	for _, s := range r.known.all {
		if !s.superseded && !replaced[s] {
			sides = append(sides, &side{src: s.src, memo: &s.memo})
		}
	}
	sides = slices.DeleteFunc(sides, func(s *side) bool { return s.ByName })
	for _, s := range sides {
		s.stem = stem(s.src.Path)
	}
	slices.SortFunc(sides, func(a, b *side) int { return cmp.Or(a.src.Last.Compare(b.src.Last), cmp.Compare(a.src.ID, b.src.ID)) })
	for _, after := range sides {
		if len(after.Capture) > 0 || len(after.Ends.Head) > 0 {
			joinBest(candidates(sides, after), after, ev)
		}
	}
}

// candidates are the sources that may come just before after, the likeliest first. sides are in order of their ends.
func candidates(sides []*side, after *side) (found []*side) {
	first, end := after.src.First, len(sides)
	if !first.IsZero() {
		end, _ = slices.BinarySearchFunc(sides, first.Add(nearSeam), func(s *side, t time.Time) int { return s.src.Last.Compare(t) })
	}
	var others []*side
	for _, s := range slices.Backward(sides[:end]) {
		gap := first.Sub(s.src.Last)
		switch {
		case len(found)+len(others) == maxTries, !first.IsZero() && gap > farSeam:
			return append(found, others...)
		case s == after, s.IsCapture != after.IsCapture, s.src.Last.IsZero(), !first.IsZero() && s.src.First.After(first):
		case after.IsCapture && !s.src.First.Before(first):
		case s.stem == after.stem && (len(found) == 0 || gap < nearSeam):
			found = append(found, s)
		case !first.IsZero() && (gap < nearSeam || after.IsCapture && s.stem != after.stem):
			others = append(others, s)
		}
	}
	return append(found, others...)
}

// joinBest adds what the first candidate that fits gives, unless an earlier run has already added it.
func joinBest(candidates []*side, after *side, ev *wea.Evidence) {
	if !after.fresh && !slices.ContainsFunc(candidates, func(s *side) bool { return s.fresh }) {
		return
	}
	var before *side
	var joined *wea.Evidence
	for _, s := range candidates {
		// A seam is proof, and outweighs the hole between two captures that are merely of the same flows.
		if got := join(s, after); len(got.Seams) > 0 || joined == nil && len(got.Holes) > 0 {
			if before, joined = s, got; len(got.Seams) > 0 {
				break
			}
		}
	}
	if joined == nil || !before.fresh && !after.fresh {
		return
	}
	if old := after.earlier; old != nil && !before.fresh && len(join(before, &side{src: old.src, memo: &old.memo}).Seams) > 0 {
		joined.Keep(func(m *wea.Record) bool { return after.src.Reread && m.Source == after.src })
		joined.Seams = nil
	}
	for i, m := range messages.ByPlace(messages.All(joined)) {
		if m.Seq = headSeq + uint32(i); m.Source == before.src {
			m.Seq = tailSeq + uint32(i)
		}
	}
	ev.Append(joined)
}

func join(before, after *side) *wea.Evidence {
	if after.IsCapture {
		ev := &wea.Evidence{}
		capture.Join(before.src, after.src, before.Capture, after.Capture, ev)
		return ev
	}
	ev, ok := textlog.Join(
		textlog.Side{Source: before.src, Ends: before.Ends}, textlog.Side{Source: after.src, Ends: after.Ends},
		before.Layout, stamp.Zone(before.Zone),
	)
	if !ok {
		return &wea.Evidence{}
	}
	ev.Seams = []wea.Seam{{Before: before.src, After: after.src}}
	return ev
}
