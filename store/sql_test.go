package store

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestQueriesOnlyRead(t *testing.T) {
	s := locked(t, t.TempDir())
	add(t, s, night(0))
	outside := t.TempDir()
	note := filepath.Join(outside, "note.csv")
	if err := os.WriteFile(note, []byte("a\n1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	before, beside := snapshot(s.dir), snapshot(outside)
	segment, fresh := quote(s.absolute(s.manifest.segmentsOf("cmac")[0].File)), quote(filepath.Join(outside, "new"))
	db := must(s.SQL(t.Context(), nil))
	defer db.Close()
	for _, statement := range []string{
		"DELETE FROM cmac", "DROP VIEW cmac", "CREATE TABLE mine AS FROM cmac", "UPDATE alerts SET number = 'x'",
		"COPY cmac TO " + fresh, "COPY (SELECT 1) TO " + segment + " (USE_TMP_FILE false)",
		"SELECT 1; COPY (SELECT 1) TO " + segment,
		"SELECT $q$'$q$; COPY (SELECT 1) TO " + segment + " (USE_TMP_FILE false); --'",
		"EXPLAIN ANALYZE COPY (SELECT 1) TO " + segment + " (USE_TMP_FILE false)",
		"COPY (PIVOT cmac ON type) TO " + segment + " (USE_TMP_FILE false)",
		"ATTACH " + fresh, "EXPORT DATABASE " + fresh, "SET enable_external_access = true",
		"FROM read_csv(" + quote(note) + ")", "FROM glob(" + quote(outside+"/*") + ")",
		"FROM enable_logging(storage = 'file', storage_path = " + fresh + ")",
		"FROM enable_profiling(format = 'json', save_location = " + fresh + ")",
		"FROM query('FROM enable_' || 'profiling(format = ''json'', save_location = ' || " + quote(fresh) + " || ')')",
	} {
		rows, err := db.Query(t.Context(), statement)
		if err == nil {
			_, err = rows.Collect()
		}
		if err == nil {
			t.Errorf("this ran: %s", statement)
		}
		if err := db.Export(t.Context(), statement, &bytes.Buffer{}); err == nil {
			t.Errorf("this was exported: %s", statement)
		}
	}
	if !maps.Equal(before, snapshot(s.dir)) || !maps.Equal(beside, snapshot(outside)) {
		t.Error("a query changed a file")
	}
	expectRows(t, s, "SELECT DISTINCT value FROM duckdb_settings() WHERE name IN "+
		"('autoinstall_known_extensions', 'autoload_known_extensions', 'enable_external_access')", "[[false]]")
}

func TestReadingStatements(t *testing.T) {
	s := locked(t, filepath.Join(t.TempDir(), "it's [a]=*store"))
	add(t, s, night(0))
	for statement, want := range map[string]string{
		"-- how many?\nselect count(*) from CMAC; -- that many": "[[24]]",
		"PIVOT (SELECT type FROM cmac) ON type":                 "[[24]]",
		"SELECT count(*) FROM (SHOW TABLES)":                    fmt.Sprintf("[[%d]]", len(Tables())),
		"SELECT max(time)::VARCHAR, ';' FROM pws":               "[[2026-03-01 23:00:00+00 ;]]",
		"SELECT 1.50, 2::HUGEINT, 3::UTINYINT, INTERVAL 90 SECOND, [1], {a: 'b'}, MAP {1: 2}, 'a'::BLOB, TIME '01:02:03'": "[[1.5 2 3 1m30s [1] map[a:b] map[1:2] 61 01:02:03]]",
	} {
		expectRows(t, s, statement, want)
	}
	db := must(s.SQL(t.Context(), nil))
	defer db.Close()
	for _, statement := range []string{"DESCRIBE cmac", "SUMMARIZE alerts", "SELECT ';' FROM pws -- end", "PIVOT cmac ON type USING count(*) GROUP BY file"} {
		var file bytes.Buffer
		if err := db.Export(t.Context(), statement, &file); err != nil || !bytes.HasPrefix(file.Bytes(), []byte("PAR1")) {
			t.Errorf("%s: %v", statement, err)
		}
	}
	if len(query(t, s, "EXPLAIN ANALYZE FROM timeline")) == 0 {
		t.Error("EXPLAIN gave nothing")
	}
}

func TestStatements(t *testing.T) {
	whole, rest := Statements("\uFEFF-- a; b\nselect ';', \"x;\" /* ; */;; select 'it''s;' ;\n /* c */ select e'\\';")
	if want := []string{`select ';', "x;" /* ; */`, `select 'it''s;'`}; !slices.Equal(whole, want) || rest != `select e'\';` {
		t.Errorf("got %q and %q", whole, rest)
	}
}
