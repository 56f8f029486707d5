package main

import (
	"bytes"
	"strings"
	"testing"
)

func TestDecodedLinesGiveTheSameAudit(t *testing.T) {
	d := newDesk(t)
	lines := d.run(statusDone, "decode", incident).stdout
	d.write("all.jsonl", []byte(lines))
	got, want := d.audit("all.jsonl"), d.audit(incident)
	if len(want.Findings) == 0 {
		t.Fatal("the incident has no finding")
	}
	d.same("the audit", got, want)

	// Lines that were filtered out must not pass for messages that were never sent.
	var kept bytes.Buffer
	for line := range strings.Lines(lines) {
		if !strings.Contains(line, `"kind":"stop`) {
			kept.WriteString(line)
		}
	}
	d.write("some.jsonl", kept.Bytes())
	if o := d.run(statusUnreadable, "audit", "some.jsonl", "--format", "json").says("of its"); strings.Contains(o.stdout, `"rule": "stop-missing"`) {
		t.Error("a stop that was filtered out is called missing")
	}
}

func TestClutterInAFolderIsPassedOver(t *testing.T) {
	d := newDesk(t)
	d.copy(quietDay, "case")
	want := d.audit("case")
	d.write("case/README.txt", []byte("Collected for the Alert of 15 April.\n"))
	d.write("case/shot.png", []byte("\x89PNG\r\n\x1a\n"))
	d.write("case/audit.txt", []byte(d.run(statusDone, "audit", incident).stdout))
	d.write("case/audit.xml", []byte(d.run(statusDone, "audit", incident, "--format", "junit").stdout))
	d.run(statusDone, "audit", incident, "--out", "case/audit")
	for file, report := range map[string]string{"log.csv": "alert-log", "log.xlsx": "alert-log", "log.json": "alert-log", "night.md": "nightly", "incident.html": "incident"} {
		d.run(statusDone, "report", report, incident, "--out", "case/"+file)
	}
	d.same("the audit", d.audit("case"), want)
	d.run(statusDone, "inspect", "case").says("Passed over: it is an image", "Passed over: it is one of auditor's own reports", "Link Test", "[[source]]")
	d.run(statusUnreadable, "audit", "case", "case/README.txt").says("README.txt: is of no known format")

	d.write("case/old/wea.db", []byte("SQLite format 3\x00"))
	d.run(statusUnreadable, "inspect", "case").says("sqlite3 -header -csv")
	d.same("with --exclude", d.audit("case", "--exclude", "old"), want)
}

func TestALineStillBeingWrittenIsLeftForTheNextRun(t *testing.T) {
	d := newDesk(t)
	d.copy(quietDay, "logs")
	whole, want := d.read("logs/cbem.log"), d.audit("logs")
	d.write("logs/cbem.log", whole[:bytes.LastIndex(whole, []byte("</CBEM_message_type>"))])
	d.run(statusDone, "audit", "logs", "--store", "wea", "--fail-on", "error").says("unfinished")
	d.write("logs/cbem.log", whole)
	d.same("the next night", d.audit("logs", "--store", "wea").Alerts, want.Alerts)
}
