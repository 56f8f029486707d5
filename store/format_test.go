package store

import (
	"slices"
	"testing"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

// withOlderColumns runs f while pdus lacks a column, and its cells a member, as in an earlier release.
func withOlderColumns(f func()) {
	today := pduTable.columns
	use := func(columns []column.Column[content]) {
		pduTable.columns = columns
		pduTable.spare.Store(nil)
	}
	defer use(today)
	older := slices.DeleteFunc(slices.Clone(today), func(c column.Column[content]) bool { return c.Name == "text" || c.Name == "cells" })
	cells := column.Structs(slices.Delete(slices.Clone(cellColumns), 1, 2)...)
	older = append(older, column.Field("cells", cells, func(c *content) *[]wea.Cell { return &c.Cells }, "Cells."))
	use(older)
	f()
}

func TestSegmentsMayLackNewerColumns(t *testing.T) {
	s := locked(t, t.TempDir())
	addNight := func(n int) {
		ev := night(n)
		ev.PWS[0].Cells = []wea.Cell{{Radio: wea.LTE, ID: uint64(n)}}
		add(t, s, ev)
	}
	withOlderColumns(func() { addNight(0); addNight(1) })
	const summary = "SELECT count(*), count(text), count(cells[1].radio), sum(cells[1].id) FROM pdus"
	expectRows(t, s, summary, "[[2 0 0 1]]")

	// Enough nights follow for the month to end and be merged.
	for _, n := range []int{2, 3, 40, 41} {
		addNight(n)
	}
	expectRows(t, s, summary, "[[6 4 4 87]]")
	expectRows(t, s, "SELECT count(*), count(text) FROM pws", "[[144 96]]")
	if n := len(s.manifest.segmentsOf(pduTable.name)); n != 4 {
		t.Errorf("%d segments, want one old and one new for March, and two days", n)
	}
	messages := must(s.Evidence(t.Context(), Always)).PWS
	expectSame(t, messages[24].Cells, []wea.Cell{{ID: 1}})
	expectSame(t, messages[48].Cells, []wea.Cell{{Radio: wea.LTE, ID: 2}})
}

func TestSignsFollowTheirSource(t *testing.T) {
	signed := func(n int, until time.Duration) *wea.Evidence {
		ev := night(n)
		source := ev.Sources[0]
		source.Last = source.First.Add(until)
		ev.Signs = []wea.Sign{{Ref: wea.Ref{Source: source}, Span: wea.Span{From: source.First, To: source.Last}, Kind: wea.Lines}}
		return ev
	}
	spans := func(ev *wea.Evidence) (all []wea.Span) {
		for _, sign := range ev.Signs {
			all = append(all, sign.Span)
		}
		return all
	}
	days := func(from, to int) wea.Span {
		return wea.Span{From: epoch.AddDate(0, 0, from), To: epoch.AddDate(0, 0, to)}
	}
	s := locked(t, t.TempDir())
	add(t, s, signed(0, day))
	add(t, s, signed(1, day))
	grown := signed(1, 3*day)
	grown.CMAC, grown.PWS, grown.Sources[0].ID, grown.Sources[0].Supersedes = nil, nil, "grown", "night-1"
	add(t, s, grown)
	expectSame(t, spans(must(opened(t, s.dir).Evidence(t.Context(), days(9, 10)))), []wea.Span{days(0, 1), days(1, 4)})
	expectRows(t, s, "SELECT source, kind FROM signs ORDER BY from_time", "[[night-0 lines] [grown lines]]")

	other := locked(t, t.TempDir())
	add(t, other, signed(0, day))
	expectSame(t, spans(must(other.Lacking(t.Context(), s))), []wea.Span{days(1, 2), days(1, 4)})

	if _, _, err := s.Prune(t.Context(), days(0, 3).To); err != nil {
		t.Fatal(err)
	}
	expectSame(t, spans(must(s.Evidence(t.Context(), Always))), []wea.Span{days(3, 4)})
}
