// Package bundle writes and reads the zip that proves a report: excerpts of the evidence, and a manifest that ties each
// to its source. The manifest also says what each source was recording, so that what an excerpt leaves out is neither
// taken for a hole nor held against anyone.
package bundle

import (
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Bundle is all that it takes to reach some verdicts again.
type Bundle struct {
	// Version is that of the product that made it.
	Version string
	Subject Subject
	// Window is the span whose messages it holds, on the sources' own clocks.
	Window wea.Span
	// Evidence has its sources' own paths, hashes, lines and frames.
	Evidence *wea.Evidence
	// PolicyFile and PolicyText are empty for the default policy.
	PolicyFile, PolicyText string
	// Cells is part of an inventory, under the name and hash of the whole. It may be nil.
	Cells *wea.Inventory
}

// Subject is what a bundle is about. The rest of its evidence is there as context.
type Subject struct {
	// Span has a zero end where it is open.
	Span wea.Span
	// Alerts, by ID, and Findings, by fingerprint, narrow it if either has any.
	Alerts, Findings []string
}

// File is a document that goes with a bundle, such as its report.
type File struct {
	Name    string
	Content []byte
}

// The names within a bundle.
const (
	manifestName = "manifest.json"
	aboutName    = "about-this-bundle.txt"
	policyName   = "policy.toml"
	cellsName    = "cells.csv"
)

// Cut narrows settled evidence to a window, as if nothing else had been recorded. It changes the messages' sources.
func Cut(ev *wea.Evidence, window wea.Span) *wea.Evidence {
	cut, copies := &wea.Evidence{}, map[*wea.Source]*wea.Source{}
	cut.Append(ev)
	cut.PWS = slices.Clone(cut.PWS)
	cut.Keep(func(r *wea.Record) bool { return window.Contains(r.Time) || r.Time.IsZero() })
	held := map[*wea.Source]int{}
	cut.Keep(func(r *wea.Record) bool {
		held[r.Source.Current()]++
		return true
	})
	cut.Sources = nil
	for _, s := range ev.Sources {
		span, within := clip(wea.Span{From: s.First, To: s.Last}, window)
		if !within && held[s] == 0 || s.IsPublic() && held[s] == 0 {
			continue
		}
		// Edges hold the first and last lines of the file itself.
		own := *s
		own.First, own.Last, own.Messages, own.Edges, own.Supersedes, own.Reread = span.From, span.To, held[s], nil, "", false
		copies[s], cut.Sources = &own, append(cut.Sources, &own)
	}
	adopt := func(r *wea.Ref) bool {
		r.Source = copies[r.Source.Current()]
		return r.Source != nil
	}
	cut.Keep(func(r *wea.Record) bool { return adopt(&r.Ref) })
	cut.Holes = clipped(cut.Holes, window, adopt, func(h *wea.Hole) (*wea.Ref, *wea.Span) { return &h.Ref, &h.Span })
	cut.Signs = clipped(cut.Signs, window, adopt, func(s *wea.Sign) (*wea.Ref, *wea.Span) { return &s.Ref, &s.Span })
	cut.Problems = clipped(cut.Problems, window, adopt, func(p *wea.Problem) (*wea.Ref, *wea.Span) { return &p.Ref, &wea.Span{From: p.Time, To: p.Time} })
	cut.Seams = nil
	for _, s := range ev.Seams {
		if before, after := copies[s.Before.Current()], copies[s.After.Current()]; before != nil && after != nil {
			cut.Seams = append(cut.Seams, wea.Seam{Before: before, After: after})
		}
	}
	return cut
}

// clip counts a span with no time as within any window.
func clip(span, window wea.Span) (_ wea.Span, within bool) {
	if span.From.IsZero() || !span.Overlaps(window) {
		return span, span.From.IsZero()
	}
	return wea.Span{From: slices.MaxFunc([]time.Time{span.From, window.From}, time.Time.Compare), To: slices.MinFunc([]time.Time{span.To, window.To}, time.Time.Compare)}, true
}

func clipped[T any](all []T, window wea.Span, adopt func(*wea.Ref) bool, parts func(*T) (*wea.Ref, *wea.Span)) (kept []T) {
	for _, one := range all {
		ref, span := parts(&one)
		var within bool
		if *span, within = clip(*span, window); within && adopt(ref) {
			kept = append(kept, one)
		}
	}
	return kept
}

// SetAside takes out of unsettled evidence whatever was read from a bundle as if it were any other folder or archive,
// and leaves a problem that says so. Without its manifest, an excerpt would seem to be the whole of a log.
func SetAside(ev *wea.Evidence) {
	for _, about := range slices.Clone(ev.Sources) {
		prefix, ok := strings.CutSuffix(about.Path, aboutName)
		if !ok {
			continue
		}
		inside := func(s *wea.Source) bool { return strings.HasPrefix(s.Path, prefix) }
		ev.Keep(func(r *wea.Record) bool { return !inside(r.Source) })
		ev.Batches = slices.DeleteFunc(ev.Batches, func(b wea.Batch) bool { return inside(b.Source) })
		ev.Holes = slices.DeleteFunc(ev.Holes, func(h wea.Hole) bool { return inside(h.Source) })
		ev.Signs = slices.DeleteFunc(ev.Signs, func(s wea.Sign) bool { return inside(s.Source) })
		ev.Seams = slices.DeleteFunc(ev.Seams, func(s wea.Seam) bool { return inside(s.Before) || inside(s.After) })
		ev.Problems = slices.DeleteFunc(ev.Problems, func(p wea.Problem) bool { return inside(p.Source) })
		ev.Sources = slices.DeleteFunc(ev.Sources, func(s *wea.Source) bool { return inside(s) && s != about })
		about.First, about.Last, about.Links = time.Time{}, time.Time{}, nil
		ev.Problems = append(ev.Problems, wea.Problem{
			Ref: wea.Ref{Source: about}, Cause: "this is part of a bundle, which was left unread: a bundle is read only when it is the one path given",
		})
	}
}
