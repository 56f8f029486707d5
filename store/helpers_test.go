package store

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var (
	epoch     = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	testBasis = Basis{Revision: "test"}
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func locked(t testing.TB, dir string) *Store {
	t.Helper()
	s := must(Lock(dir))
	t.Cleanup(func() { s.Close() })
	return s
}

func opened(t testing.TB, dir string) *Store {
	t.Helper()
	s := must(Open(dir))
	t.Cleanup(func() { s.Close() })
	return s
}

// night is a day's evidence: one source with a CMAC message and a write in each hour, the writes all alike.
func night(n int) *wea.Evidence {
	start := epoch.AddDate(0, 0, n)
	source := &wea.Source{ID: fmt.Sprint("night-", n), Path: fmt.Sprintf("%d.log", n), First: start, Last: start.Add(day - time.Second)}
	ev := &wea.Evidence{Sources: []*wea.Source{source}}
	pdu := &wea.PDU{Protocol: wea.ProtocolSBcAP, Kind: wea.Write, Warning: &wea.Warning{Text: source.ID}}
	for hour := range uint32(24) {
		at := start.Add(time.Duration(hour) * time.Hour)
		ev.CMAC = append(ev.CMAC, &wea.CMAC{Record: wea.Record{Time: at, Ref: wea.Ref{Source: source, Line: 2*hour + 1, Seq: 2*hour + 1}}, Type: wea.TypeAlert})
		ev.PWS = append(ev.PWS, wea.PWS{Record: wea.Record{Time: at, Ref: wea.Ref{Source: source, Line: 2*hour + 2, Seq: 2*hour + 2}}, PDU: pdu})
	}
	source.Messages = ev.Messages()
	return ev
}

// add stores evidence with an alert for each CMAC message that it can have changed, and returns the span changed.
func add(t testing.TB, s *Store, fresh *wea.Evidence) wea.Span {
	t.Helper()
	u := must(s.Add(t.Context(), fresh, testBasis, nil))
	defer u.Abort()
	var results Results
	for _, m := range must(u.Evidence(t.Context(), u.Changed())).CMAC {
		results.Alerts = append(results.Alerts, model.Alert{ID: m.Time.Format(time.RFC3339), Received: m.Time})
	}
	if err := u.Commit(u.Changed(), results); err != nil {
		t.Fatal(err)
	}
	return u.Changed()
}

func query(t testing.TB, s *Store, statement string) [][]Value {
	t.Helper()
	db := must(s.SQL(t.Context(), nil))
	defer db.Close()
	rows, err := db.Query(t.Context(), statement)
	if err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
	return must(rows.Collect()).Rows
}

func expectRows(t *testing.T, s *Store, statement, want string) {
	t.Helper()
	if got := fmt.Sprint(query(t, s, statement)); got != want {
		t.Errorf("%s\n got %s\nwant %s", statement, got, want)
	}
}

// snapshot is the content of every file in a folder.
func snapshot(dir string) map[string]string {
	files := map[string]string{}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[filepath.ToSlash(must(filepath.Rel(dir, path)))] = string(must(os.ReadFile(path)))
		}
		return err
	})
	return files
}

// expectTidy checks that a store's folder holds what its manifest lists and no more, which is what a glob relies on.
func expectTidy(t *testing.T, s *Store) {
	t.Helper()
	for file := range snapshot(s.dir) {
		listed := slices.ContainsFunc(s.manifest.Segments, func(seg *segment) bool { return seg.File == file })
		if !listed && file != manifestName && file != lockName {
			t.Errorf("%s is left over", file)
		}
	}
}
