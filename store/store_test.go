package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

func TestNightsAreMerged(t *testing.T) {
	const nights = 70
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	early := opened(t, s.dir)
	db := must(opened(t, s.dir).SQL(t.Context(), nil))
	defer db.Close()
	count := func() string {
		return fmt.Sprint(must(must(db.Query(t.Context(), "SELECT count(text) FROM pws")).Collect()).Rows)
	}
	if got := count(); got != "[[24]]" {
		t.Errorf("DuckDB counts %s", got)
	}
	for n := 1; n < nights; n++ {
		add(t, s, night(n))
	}
	expectTidy(t, s)
	for _, l := range allTables {
		if n := len(s.manifest.segmentsOf(l.name)); n > 2+crowd+6 {
			t.Errorf("%s has %d segments", l.name, n)
		}
	}
	expectRows(t, opened(t, s.dir), "SELECT (SELECT count(*) FROM alerts), count(DISTINCT time), count(DISTINCT text) FROM pws",
		fmt.Sprintf("[[%d %[1]d %d]]", 24*nights, nights))

	// The readers' segments have been merged away.
	if got := must(early.Evidence(t.Context(), Always)).Messages(); got != 48 {
		t.Errorf("a reader that began before the merges has %d messages", got)
	}
	if got := count(); got != fmt.Sprintf("[[%d]]", 24*nights) {
		t.Errorf("DuckDB counts %s after the merges", got)
	}

	from := epoch.Add(10*day + 5*time.Hour)
	ev := must(s.Evidence(t.Context(), wea.Span{From: from, To: from.Add(2 * time.Hour)}))
	if len(ev.CMAC) != 3 || len(ev.PWS) != 3 || ev.PWS[0].Warning.Text != "night-10" || ev.PWS[0].PDU != ev.PWS[2].PDU {
		t.Errorf("three hours of a merged month are %+v", ev.PWS)
	}
}

func TestChanged(t *testing.T) {
	at := func(days, hours int) time.Time {
		return epoch.AddDate(0, 0, days).Add(time.Duration(hours) * time.Hour)
	}
	end := at(6, 0).Add(-time.Second)
	after := func(edit func(*wea.Source)) *wea.Evidence {
		source := night(5).Sources[0]
		source.ID, source.Supersedes, source.Last = "later", source.ID, at(6, 3)
		edit(source)
		return &wea.Evidence{Sources: []*wea.Source{source}}
	}
	for name, test := range map[string]struct {
		fresh *wea.Evidence
		want  wea.Span
	}{
		"a late file":      {night(2), wea.Span{From: at(2, 0), To: at(3, 0).Add(-time.Second)}},
		"after a gap":      {night(9), wea.Span{From: end, To: at(10, 0).Add(-time.Second)}},
		"grown":            {after(func(*wea.Source) {}), wea.Span{From: end, To: at(6, 3)}},
		"grown and moved":  {after(func(s *wea.Source) { s.Path = "5.log.gz" }), wea.Span{From: at(5, 0), To: at(6, 3)}},
		"read again":       {after(func(s *wea.Source) { s.Reread, s.First = true, at(5, 3) }), wea.Span{From: at(5, 0), To: at(6, 3)}},
		"nothing in time":  {&wea.Evidence{Sources: []*wea.Source{{ID: "junk"}}}, wea.Span{}},
		"early in a spool": {&wea.Evidence{Sources: []*wea.Source{{ID: "one", Folder: "spool", First: at(1, 0), Last: at(1, 0)}}}, wea.Span{From: at(1, 0), To: at(5, 0)}},
	} {
		s := must(Temporary(nil))
		defer s.Close()
		first := night(5)
		first.Sources[0].Folder = "spool"
		if got := add(t, s, first); got != Always {
			t.Errorf("the first evidence changes %v", got)
		}
		if got := add(t, s, test.fresh); got != test.want {
			t.Errorf("%s changes %v, want %v", name, got, test.want)
		}
	}
}

func TestSupersededSources(t *testing.T) {
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	add(t, s, night(1))

	grown := night(2)
	grown.Sources[0].Supersedes, grown.Sources[0].Path = "night-1", "1.log.gz"
	add(t, s, grown)
	expectRows(t, s, "SELECT file, count(*) FROM timeline GROUP BY 1 ORDER BY 1", "[[0.log 48] [1.log.gz 96]]")
	expectRows(t, s, "SELECT source FROM sources WHERE superseded", "[[night-1]]")
	if a := must(s.Audit(t.Context(), wea.DefaultPolicy(), Scope{})); len(a.Sources) != 2 || a.Sources[1].Messages != 96 {
		t.Errorf("the audit's sources are %+v", a.Sources)
	}

	reread := night(3)
	reread.Sources[0].Supersedes, reread.Sources[0].Reread = "night-2", true
	add(t, s, reread)
	expectRows(t, s, "SELECT file, count(*) FROM timeline GROUP BY 1 ORDER BY 1", "[[0.log 48] [3.log 48]]")
	expectRows(t, s, "SELECT count(*) FROM alerts", "[[48]]")
	var kept int64
	for _, seg := range s.manifest.Segments {
		if seg.Void {
			kept += seg.Rows
		}
	}
	if kept != 96 {
		t.Errorf("%d void messages are kept", kept)
	}
	expectTidy(t, s)
}

func TestOneWriter(t *testing.T) {
	s := locked(t, t.TempDir())
	if _, err := Lock(s.dir); !errors.Is(err, ErrBusy) {
		t.Errorf("a second writer got %v", err)
	}
	if _, err := opened(t, s.dir).Add(t.Context(), night(0), testBasis, nil); err == nil {
		t.Error("a reader could write")
	}
}

func TestRefusedUntouched(t *testing.T) {
	for _, test := range []struct{ file, content, want string }{
		{manifestName, `{"segments": "elsewhere", "format": 99}`, "format 99"},
		{manifestName, `{"format": 1, "segm`, "damaged"},
		{manifestName, `{"format": 1, "segments": [{"file": "../other.parquet"}]}`, "damaged"},
		{manifestName, `{"name": "another program's"}`, "not a store"},
		{"cmac.log", "a log", "not a store"},
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, test.file), []byte(test.content), 0o666); err != nil {
			t.Fatal(err)
		}
		before := snapshot(dir)
		for _, open := range []func(string) (*Store, error){Open, Lock} {
			if _, err := open(dir); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("%s: got %v, want %s", test.content, err, test.want)
			}
		}
		if !maps.Equal(before, snapshot(dir)) {
			t.Errorf("%s: the folder was changed", test.content)
		}
	}
}

func TestCancelledUpdateChangesNothing(t *testing.T) {
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	before := snapshot(s.dir)
	ctx, cancel := context.WithCancel(t.Context())
	u := must(s.Add(ctx, night(1), testBasis, nil))
	cancel()
	if err := u.Commit(Always, Results{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if !maps.Equal(before, snapshot(s.dir)) {
		t.Error("the store was changed")
	}
}

func TestNextWriterCleansUp(t *testing.T) {
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	// Stop short of the manifest, as a kill would.
	u := must(s.Add(t.Context(), night(1), testBasis, nil))
	u.change.running.Wait()
	if err := errors.Join(u.change.place(), s.Close()); err != nil {
		t.Fatal(err)
	}
	expectRows(t, opened(t, s.dir), "SELECT count(*) FROM cmac", "[[24]]")
	expectTidy(t, locked(t, s.dir))
}

func TestPrune(t *testing.T) {
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	long := night(1)
	rest := night(2)
	for i := range rest.CMAC {
		rest.CMAC[i].Source, rest.PWS[i].Source = long.Sources[0], long.Sources[0]
	}
	long.Sources[0].Last, rest.Sources = rest.Sources[0].Last, nil
	long.Append(rest)
	add(t, s, long)
	add(t, s, night(30))

	cut := epoch.AddDate(0, 0, 2)
	if messages, sources, err := s.Prune(t.Context(), cut); messages != 96 || sources != 1 || err != nil {
		t.Fatalf("pruned %d messages and %d sources: %v", messages, sources, err)
	}
	ev := must(opened(t, s.dir).Evidence(t.Context(), Always))
	if len(ev.Sources) != 2 || !ev.Sources[0].First.Equal(cut) || !ev.PWS[0].Time.Equal(cut) || ev.Messages() != 96 {
		t.Errorf("what remains is %+v", ev.Sources[0])
	}
	if s.Basis().Same(testBasis) {
		t.Error("the old results still stand")
	}

	grown := &wea.Source{ID: "grown", Supersedes: "night-1", First: epoch.AddDate(0, 0, 1), Last: epoch.AddDate(0, 0, 4)}
	add(t, s, &wea.Evidence{Sources: []*wea.Source{grown}})
	if a := must(s.Audit(t.Context(), wea.DefaultPolicy(), Scope{})); !a.Extent.From.Equal(cut) {
		t.Errorf("a log that grew claims to cover from %v", a.Extent.From)
	}
	expectTidy(t, s)
}

func TestCombining(t *testing.T) {
	east, west := locked(t, t.TempDir()), locked(t, t.TempDir())
	add(t, east, night(0))
	add(t, east, night(1))
	add(t, west, night(1))
	add(t, west, night(2))
	before := snapshot(east.dir)
	both := must(Temporary(east))
	add(t, both, must(both.Lacking(t.Context(), west)))
	expectRows(t, both, "SELECT count(*), count(DISTINCT text), (SELECT count(*) FROM alerts) FROM pws", "[[72 3 72]]")
	if err := both.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(both.dir); err == nil || !maps.Equal(before, snapshot(east.dir)) {
		t.Error("the temporary store left something behind")
	}
}

func BenchmarkWrite(b *testing.B) {
	for b.Loop() {
		b.StopTimer()
		ev := storm(200_000, 10_000)
		b.StartTimer()
		s := must(Temporary(nil))
		if err := errors.Join(must(s.Add(b.Context(), ev, testBasis, nil)).Commit(Always, Results{}), s.Close()); err != nil {
			b.Fatal(err)
		}
	}
}

// storm has writes that share their content and responses that do not, and CMAC messages of 3 KB each.
func storm(sightings, documents int) *wea.Evidence {
	ev := night(0)
	record := func(i int) wea.Record {
		return wea.Record{Time: epoch.Add(time.Duration(i) * time.Second), From: "10.0.0.1", To: fmt.Sprint("10.0.1.", i%50),
			Ref: wea.Ref{Source: ev.Sources[0], Frame: uint32(i), Seq: uint32(i)}}
	}
	ev.CMAC, ev.PWS = nil, nil
	var write *wea.PDU
	for i := range sightings {
		if i%50 == 0 {
			write = &wea.PDU{Kind: wea.Write, Warning: &wea.Warning{Text: strings.Repeat("take cover ", 30)}, Cells: make([]wea.Cell, 60), Raw: make([]byte, 900)}
		}
		pdu := write
		if i%2 == 1 {
			pdu = &wea.PDU{Kind: wea.WriteResponse, Cells: []wea.Cell{{ID: 1, PLMN: wea.PLMN{1}}, {ID: 2, PLMN: wea.PLMN{1}}, {ID: 3, PLMN: wea.PLMN{1}}}, Raw: make([]byte, 60)}
		}
		ev.PWS = append(ev.PWS, wea.PWS{Record: record(i), PDU: pdu})
	}
	for i := range documents {
		ev.CMAC = append(ev.CMAC, &wea.CMAC{Record: record(i), XML: strings.Repeat(fmt.Sprintf("<element>%010d</element>\n", i), 100)})
	}
	return ev
}
