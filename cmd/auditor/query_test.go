package main

import (
	"maps"
	"strings"
	"testing"

	"auditor/store"
)

func TestNamedQueries(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, quietDay, "--store", "wea")
	answers := map[string][]string{
		"spanish-delivery": {"2026-04,3,3,0,0,100", "2026-05,5,4,1,0,80"},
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
