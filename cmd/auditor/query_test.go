package main

import (
	"maps"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"auditor/store"
)

func TestNamedQueries(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, quietDay, "--store", "wea")
	answers := map[string][]string{
		"spanish-delivery": {"2026-04,3,3,0,0,100", "2026-05,5,4,1,0,80"},
		"not-delivered":    {"3ee814a9,es,not-broadcast,"},
		"latency":          {"2026-05,en,5,", "2026-05,es,4,"},
		"findings-by-rule": {"error,stop-missing,1,0,", "warning,latency-cbc,2,0,"},
		"on-air":           {"off_air 3ee814a9,en,", "3ee814ec,en,"},
		"alert-timeline":   {"cmac,Alert,3ee814a9", "en,sbcap,write,"},
		"slowest-nodes":    {"worst_ms 203.0.113.1,s1ap,5,17,17,17"},
	}
	for _, q := range store.NamedQueries() {
		if answers[q.Name] == nil {
			t.Errorf("%s has no test", q.Name)
		}
		d.run(statusDone, "query", q.Name, "--store", "wea", "--format", "csv", "--set", "at=2026-05-19T22:50Z", "--set", "alert=3EE814A9").says(answers[q.Name]...)
	}
	d.run(statusCouldNotRun, "query", "on-air", "--store", "wea").says("--set at=")
}

func TestQueryInputsAndOutputs(t *testing.T) {
	d := newDesk(t)
	const sql = "select alert, language, -1.5 as lon, '=1+1' as note from broadcasts where state = 'not-broadcast'"
	const want = "alert,language,lon,note\n3ee814a9,es,-1.5,'=1+1\n"
	csv := func(args ...string) string {
		return strings.ReplaceAll(d.run(statusDone, append([]string{"query", "--format", "csv"}, args...)...).stdout, "\r", "")
	}
	d.same("a statement", csv(sql, incident), want)
	d.write("q.sql", []byte("\ufeff-- what was missed\r\n"+sql+";\r\n"))
	d.same("a file", csv("q.sql", incident), want)
	d.stdin = sql
	d.same("standard input", csv(incident), want)

	d.run(statusDone, "query", sql, incident).says("3ee814a9 es")
	d.run(statusDone, "query", sql, incident, "--format", "json").says(`"=1+1"`, "-1.5")
	d.run(statusDone, "query", sql, incident, "--out", "missed.parquet")
	d.same("Parquet's mark", string(d.read("missed.parquet")[:4]), "PAR1")
	d.run(statusDone, "query", "--list").says("broadcasts", "latency_ms", "spanish-delivery")
	d.run(statusCouldNotRun, "query", "select lateness from broadcasts", incident).says("lateness")
}

func TestQueryChangesNothing(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, "--store", "wea")
	d.write("private.csv", []byte("a\n1\n"))
	before := d.files(".")
	for _, sql := range []string{
		"delete from findings", "drop view findings", "copy findings to 'wea/manifest.json'",
		"select 1; copy alerts to 'out.csv'", "select * from 'private.csv'", "set enable_external_access = true",
	} {
		d.run(statusCouldNotRun, "query", sql, "--store", "wea")
	}
	d.run(statusDone, "query", "select count(*) from alerts", quietDay, "--store", "wea").says("9")
	if !maps.Equal(before, d.files(".")) {
		t.Error("a query changed a file")
	}
}

func TestAnalystsOwnFilesViewsAndZone(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, "--store", "wea")
	query := func(want status, sql string, args ...string) outcome {
		d.Helper()
		return d.run(want, append([]string{"query", sql, "--store", "wea"}, args...)...)
	}
	d.write("my [tickets].csv", []byte("number,ticket\n3ee814a9,INC-7\n"))
	d.write("private.csv", []byte("a\n1\n"))
	own := []string{"--table", "tickets=my [tickets].csv"}
	query(statusDone, "create temp view late as from alerts join tickets using (number); from late", append(own, "--out", "late.parquet")...)
	query(statusDone, "select ticket, received from late", "--table", "late.parquet", "--zone", "America/Chicago", "--format", "csv").says("INC-7,2026-05-19T17:", "-05:00")
	query(statusDone, "create view v as select min(received)::date d from alerts; set TimeZone = 'Pacific/Guam'; from v").says("2026-05-20")
	query(statusCouldNotRun, "from 'private.csv'", own...)
	query(statusCouldNotRun, "copy alerts to 'my [tickets].csv'", own...).says("only statements that read")
	query(statusCouldNotRun, "create view v as from 'private.csv'; from v")
	query(statusCouldNotRun, "create view alerts as select 1").says("name of a table")
	query(statusCouldNotRun, "create view v as select 1; drop view v; from v").says("does not exist")
	query(statusCouldNotRun, "set timezone = 'Mars'").says("not a time zone")
	query(statusCouldNotRun, "select 1", "--table", "nowhere.csv").says("nowhere.csv", "no such file")
	query(statusCouldNotRun, "select 1", "--table", "alerts=private.csv").says("already a table alerts")
	query(statusCouldNotRun, "select 1; select 2", "--out", "two.xlsx").says("statement 1 of 2")

	query(statusDone, "select '=1+1' f, '06037' fips, 1.5 n, timestamptz '2026-05-19 22:00:00Z' t, 1234567890123456789 big, [1] l", "--zone", "America/Chicago", "--out", "x.xlsx")
	book := must(excelize.OpenFile(d.path("x.xlsx")))
	defer book.Close()
	d.same("the sheet", must(book.GetRows("Result")), "[[f fips n t big l] [=1+1 06037 1.5 2026-05-19 17:00:00.000 1234567890123456789 [1]]]")
	d.same("a formula", must(book.GetCellFormula("Result", "A2")), "")
}

func TestEveryTypePrints(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, "--store", "wea")
	for value, want := range map[string][2]string{
		"timestamp '2026-01-01 10:00:00'":      {"2026-01-01 10:00:00.000", `"2026-01-01T10:00:00"`},
		"timestamptz '2026-01-01 10:00:00'":    {"2026-01-01 10:00:00.000", `"2026-01-01T10:00:00Z"`},
		"[timestamp '2026-01-01 10:00:00']":    {`["2026-01-01 10:00:00"]`, `["2026-01-01 10:00:00"]`},
		"{day: date '2026-01-01'}":             {`{"day":"2026-01-01"}`, `{"day":"2026-01-01"}`},
		"{\"DATE\": timestamptz '2026-01-01'}": {`{"DATE":"2026-01-01T00:00:00Z"}`, `{"DATE":"2026-01-01T00:00:00Z"}`},
		"[(1, 'a'), (9007199254740993, NULL)]": {`[[1,"a"],[9007199254740993,null]]`, `[[1,"a"],[9007199254740993,null]]`},
		"interval 400 years":                   {"400 years", "12623040000"},
		"interval 200000 days":                 {"200000 days", "17280000000"},
		"interval 50 hours":                    {"2 days 2h0m0s", "180000"},
		"7::variant":                           {"7", "7"},
	} {
		d.run(statusDone, "query", "select "+value+" as v", "--store", "wea").says(want[0] + " (1 row)")
		d.run(statusDone, "query", "select "+value+" as v", "--store", "wea", "--format", "json").says(`{"v":` + want[1] + "}")
	}
}
