package model

import (
	"auditor/model/internal/sight"
	"auditor/model/wea"
)

// Covered lists what the sources say that they cover on each link, and their holes. It needs no messages.
func Covered(ev *wea.Evidence, policy *wea.Policy) []Coverage {
	bare := &wea.Evidence{Sources: ev.Sources, Holes: ev.Holes, Seams: ev.Seams}
	return coverageRows(sight.Outline(sight.Time(bare, policy), policy))
}

// Coverage adds to Covered the holes that only the messages show. It takes those that end in the replayed span from
// this replay, and the rest from an earlier list.
func (r *Result) Coverage(replayed wea.Span, earlier []Coverage) []Coverage {
	m := r.Stages.View.Outline()
	for _, g := range r.Stages.View.Gaps() {
		if g.Inferred && replayed.Contains(g.To) {
			m.Add(g)
		}
	}
	for _, row := range earlier {
		if row.Inferred && !replayed.Contains(row.To) {
			m.Restore(wea.Hole{Span: row.Span, Link: row.Link, Cause: row.Cause})
		}
	}
	return coverageRows(m)
}

func coverageRows(m *sight.Map) (rows []Coverage) {
	for _, link := range wea.Links() {
		for _, s := range m.Stretches(link) {
			rows = append(rows, Coverage{Link: link, Span: s.Span, Hole: s.Hole, Cause: s.Cause, Files: s.Files, Inferred: s.Inferred})
		}
	}
	return rows
}
