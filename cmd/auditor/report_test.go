package main

import (
	"bytes"
	"fmt"
	"html"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// tool finds a program that a test needs, or skips the test.
func tool(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}

const markup = `<img src=x onerror="window.ran=1"></td><script>window.ran=1</script>[a](b)`

// writeHostile writes the incident with markup and a terminal escape in an alert's text, area and file name.
func (d *desk) writeHostile() {
	d.copy(incident, "logs")
	escaped := strings.NewReplacer("<", "&lt;", ">", "&gt;").Replace(markup) + "\u009b2J&#27;[2J"
	log := bytes.ReplaceAll(d.read("logs/cmac.log"), []byte(">Ford<"), []byte(">"+escaped+"<"))
	// With a wrong declared length, the text would be taken for the log's damage and put right.
	text := regexp.MustCompile(`\d+(</\w+_length>\s*<\w+>)FLASH FLOOD([^<]*)`)
	d.write("logs/cmac.log", text.ReplaceAllFunc(log, func(old []byte) []byte {
		part := text.FindSubmatch(old)
		length := utf8.RuneCountInString(html.UnescapeString(escaped + string(part[2])))
		return fmt.Appendf(nil, "%d%s%s%s", length, part[1], escaped, part[2])
	}))
}

func TestIncidentPDF(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "report", "incident", incident, "--cells", cells, "--alert", "3ee81483", "--zone", "America/Chicago", "--out", "a.pdf")
	d.run(statusDone, "report", "incident", incident, "--cells", cells, "--alert", "3ee81483", "--zone", "America/Chicago", "--out", "b.pdf")
	if !bytes.Equal(d.read("a.pdf"), d.read("b.pdf")) {
		t.Error("two runs give different files")
	}
	text := string(must(exec.CommandContext(t.Context(), tool(t, "pdftotext"), "-raw", d.path("a.pdf"), "-").Output()))
	expectPhrases(t, "the PDF", text, "What happened", "What the evidence did not cover", "Was it sent in each language?", "2026-05-19 17:19:03",
		"serial-reused", "TS 23.041 8.2", "Spanish phones may have ignored", "Refúgiese", "sótano", "Page 2 of", "auditor "+release)
	if !regexp.MustCompile(`[0-9a-f]{64}`).MatchString(strings.ReplaceAll(text, "\n", "")) || strings.Contains(text, "stop-missing") {
		t.Error("it lacks its sources' hashes, or tells of another alert")
	}
	fonts := strings.Split(strings.TrimSpace(string(must(exec.CommandContext(t.Context(), tool(t, "pdffonts"), d.path("a.pdf")).Output()))), "\n")[2:]
	for _, font := range fonts {
		if columns := strings.Fields(font); columns[len(columns)-5] != "yes" {
			t.Errorf("a font is not embedded: %s", font)
		}
	}
}

func TestAnIncidentOfOneAlertSpansItsLife(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "report", "incident", incident, "--incident", "inc-53666e", "--out", "a.html")
	expectPhrases(t, "the report", string(d.read("a.html")), "Alerts, 2026-05-19 22:26:38 to 22:54:59.", "1</b>alert<", "1</b>incident<", "1</b>error<")
}

func TestNightlyReport(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, quietDay, "--store", "wea")
	d.run(statusDone, "report", "nightly", "--store", "wea", "--out", "night.md")
	expectPhrases(t, "the report", string(d.read("night.md")), "The evidence shows 5 alerts", "80.0%", "| 2026-04 | 4 |", "The last monthly test",
		"east.federal.example", "| latency-cbc | 0 | 2 |", "no evidence at all", "Made by auditor")
}

func TestAuditFolder(t *testing.T) {
	d := newDesk(t)
	printed := d.run(statusDone, "audit", incident, "--cells", cells, "--out", "a", "--format", "json")
	d.same("its files", slices.Sorted(maps.Keys(d.files("a"))), "[audit.json findings.png index.html latency.png reach.png timeline.png]")
	d.same("its JSON", string(d.read("a/audit.json")), printed.stdout)
	d.env = append(d.env, "TZ=Pacific/Guam")
	if d.run(statusDone, "audit", incident, "--cells", cells, "--out", "b"); !maps.Equal(d.files("a"), d.files("b")) {
		t.Error("two runs give different files")
	}
}

func TestAlertTextStaysText(t *testing.T) {
	d := newDesk(t)
	d.writeHostile()
	d.run(statusDone, "report", "nightly", "logs", "--out", "night.md")
	outputs := map[string]string{"Markdown": string(d.read("night.md"))}
	if md := outputs["Markdown"]; regexp.MustCompile(`[^\\]<(img|script)|[^\\]\[a\]\(`).MatchString(md) {
		t.Error("the Markdown has live markup")
	}
	for _, args := range [][]string{{"audit", "--all"}, {"show", "3ee814a9"}, {"decode"}, {"query", "select area from alerts"}, {"audit", "--format", "junit"}} {
		outputs[strings.Join(args, " ")] = d.run(statusDone, append(args, "logs")...).stdout
	}
	for what, text := range outputs {
		if !strings.Contains(text, "onerror") || strings.ContainsAny(text, "\x1b\u009b") {
			t.Errorf("%s lacks the text, or has its escapes", what)
		}
	}
}
