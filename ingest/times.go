package ingest

import (
	"cmp"
	"fmt"
	"time"

	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

// zoneFor is the zone that this run gives for a file, or nil.
func (r *run) zoneFor(path string) *time.Location {
	return cmp.Or(r.Policy.Source(path).Zone, r.Zone, r.Policy.Zone)
}

// setting falls back on what an earlier run was told about the same log.
func (r *run) setting(p *part) stamp.Setting {
	set := stamp.Setting{Zone: r.zoneFor(p.src.Path), Year: r.Year}
	if old := p.earlier; old != nil {
		if set.Zone == nil {
			set.Zone = stamp.Zone(old.Zone)
		}
		if set.Year == 0 {
			set.Year = old.AskedYear
		}
		if !old.src.First.IsZero() {
			set.Nearby = [][]wea.Span{{span(old.src)}}
		}
	}
	return set
}

func span(src *wea.Source) wea.Span { return wea.Span{From: src.First, To: src.Last} }

// settleAlone finishes a text, and reports false if it has no year. That must wait, to be taken from all the rest.
func (r *run) settleAlone(p *part) bool {
	if p.text != nil {
		if p.memo.NeedsZone, p.memo.NeedsYear = p.text.Needs(); p.memo.NeedsYear {
			return false
		}
		r.finish(p, r.setting(p))
	}
	return true
}

// settleTimes finishes the texts that have no year.
func (r *run) settleTimes(parts []*part) {
	var fresh, stored []wea.Span
	var yearless []*part
	for _, p := range parts {
		if p.text != nil {
			yearless, fresh = append(yearless, p), append(fresh, p.text.Span(r.setting(p)))
		} else {
			fresh = append(fresh, span(p.src))
		}
	}
	for _, s := range r.known.all {
		stored = append(stored, span(s.src))
	}
	for _, p := range yearless {
		set := r.setting(p)
		set.Nearby = append(set.Nearby, fresh, stored)
		r.finish(p, set)
	}
	for _, p := range parts {
		if p.err != nil && (!p.memo.IsCapture || len(p.ev.Problems) == 0) {
			p.ev.Problems = append(p.ev.Problems, wea.Problem{
				Ref: wea.Ref{Source: p.src}, Time: p.src.Last, Cause: fmt.Sprintf("it cannot be read to its end: %v", plainly(p.err)),
			})
		}
	}
}

func (r *run) finish(p *part, set stamp.Setting) {
	p.ev, p.memo.Ends, p.memo.Year = p.text.Finish(set)
	p.summaries = p.text.Summaries()
	if p.text = nil; p.memo.NeedsZone && set.Zone != nil {
		p.memo.Zone = set.Zone.String()
	}
	if p.memo.NeedsYear {
		p.memo.AskedYear = set.Year
	}
}
