package main

import (
	"encoding/xml"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

func TestAuditOfTheSamples(t *testing.T) {
	d := newDesk(t)
	d.same("the quiet day", d.audit(quietDay, "--cells", cells).breaches(), "")
	a := d.audit(incident, "--cells", cells)
	d.same("the incident", a.breaches(), incidentBreaches)
	d.same("the flood", a.Alerts[3].Broadcasts[1].Language+" "+a.Alerts[3].Broadcasts[1].State, "es not-broadcast")

	text := d.run(statusDone, "audit", incident).says("4 errors, 2 warnings", "Spanish 5 owed, 4 broadcast", "cmac.log:743", "pws.pcap frame 240")
	if text.stderr != "" || strings.Contains(text.stdout, "\x1b") {
		t.Errorf("off a terminal it wrote colour, or %q", text.stderr)
	}
	d.same("what it left", d.files("."), map[string]string{})
}

func TestOutputIsTheSameAnywhere(t *testing.T) {
	d := newDesk(t)
	first := d.run(statusDone, "audit", "--format", "json", "--cells", cells, incident)
	d.env = append(d.env, "TZ=Asia/Kathmandu", "GOMAXPROCS=1")
	d.same("the audit", d.run(statusDone, "audit", incident, "--cells", cells, "--format=json").stdout, first.stdout)
}

func TestExitStatuses(t *testing.T) {
	d := newDesk(t)
	d.check(os.Mkdir(d.path("empty"), 0o777))
	d.write("photo.jpg", []byte("\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01\x02\x03\x04\x05\x06\x07"))
	d.write("other.log", []byte("2026-05-19T22:00:00Z cron: started\n"))
	d.write("typo.toml", []byte("[spanish]\nretrievr = true\n"))
	for _, c := range []struct {
		want status
		says string
		args []string
	}{
		{statusDone, "4 errors", []string{incident}},
		{statusFindings, "4 errors", []string{incident, "--fail-on", "error"}},
		{statusDone, "2 warnings", []string{incident, "--to", "2026-05-19T22:10Z", "--fail-on", "error"}},
		{statusFindings, "2 warnings", []string{incident, "--to", "2026-05-19T22:10Z", "--fail-on", "warning"}},
		{statusDone, "other.log: Readable, with no warning message", []string{quietDay, "other.log", "--fail-on", "warning"}},
		{statusUnreadable, "photo.jpg: is of no known format", []string{quietDay, "photo.jpg"}},
		{statusFindings, "photo.jpg", []string{incident, "photo.jpg", "--fail-on", "error"}},
		{statusCouldNotRun, "absent.log: no such file", []string{incident, "absent.log"}},
		{statusCouldNotRun, "empty: the folder holds no file", []string{"empty"}},
		{statusCouldNotRun, "photo.jpg: is of no known format", []string{"photo.jpg"}},
		{statusCouldNotRun, "no message was found in other.log", []string{"other.log"}},
		{statusCouldNotRun, "typo.toml:2", []string{incident, "--policy", "typo.toml"}},
		{statusCouldNotRun, "there is no flag --colour", []string{incident, "--colour"}},
		{statusCouldNotRun, "must be one of text, json, junit", []string{incident, "--format", "yaml"}},
		{statusCouldNotRun, "--new needs a --store", []string{incident, "--new"}},
		{statusCouldNotRun, "there is no store at wea", []string{"--store", "wea"}},
	} {
		if o := d.run(c.want, append([]string{"audit"}, c.args...)...).says(c.says); c.want == statusCouldNotRun && o.stdout != "" {
			t.Errorf("%q could not run, and still reported:\n%s", c.args, o.stdout)
		}
	}
}

func TestSpanChoosesWhatIsReported(t *testing.T) {
	d := newDesk(t)
	// The serial number's first use lies before the span.
	d.same("a time", d.audit(incident, "--from", "2026-05-19T22:18Z", "--to", "2026-05-19 22:20").breaches(), "serial-reused")
	d.same("a duration", d.audit(incident, "--from", "20m").breaches(), "stop-missing")
	d.same("a date", len(d.audit(incident, quietDay, "--from", "2026-04-15", "--to", "2026-04-15").Alerts), 4)
}

func TestSchedulerFormats(t *testing.T) {
	d := newDesk(t)
	var suites struct {
		Failures int        `xml:"failures,attr"`
		Failed   []struct{} `xml:"testsuite>testcase>failure"`
	}
	out := d.run(statusFindings, "audit", incident, "--format", "junit", "--fail-on", "error", "--prometheus", "wea.prom")
	d.check(xml.Unmarshal([]byte(out.stdout), &suites))
	d.same("failures", []int{suites.Failures, len(suites.Failed)}, []int{4, 4})
	expectPhrases(t, "the textfile", string(d.read("wea.prom")), `rule="stop-missing"`, `quantile="0.95"`, "# TYPE")
}

func TestInspecting(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "--version").says(release)
	d.run(statusDone, "rules").says("serial-reused", "clock-skew")
	d.run(statusDone, "rules", "serial-reused").says("TS 23.041 8.2")
	d.run(statusCouldNotRun, "rules", "serial").says("serial-differs")
	d.run(statusDone, "show", "3EE81483", incident).says("3ee8145d", "3ee81483", "serial-reused", "Spanish phones may have ignored")
	d.run(statusCouldNotRun, "show", "ffffffff", incident).says("ffffffff")
	d.same("decoded lines", strings.Count(d.run(statusDone, "decode", incident).stdout, "\n"), d.audit(incident).Summary.Messages)
}

func TestReplayIsWhatTheAuditExpects(t *testing.T) {
	d := newDesk(t)
	d.stdin = d.run(statusDone, "replay", incident+"/cmac.log").says("<CBEM_language>Spanish").stdout
	for _, f := range d.audit(incident+"/cmac.log", "-").Findings {
		// Nobody answered the reference gateway.
		if f.Severity != "notice" && f.Rule != "cbem-unanswered" {
			t.Errorf("the reference gateway breaks a rule: %+v", f)
		}
	}
}

func TestAWrongClockAccusesNobody(t *testing.T) {
	d := newDesk(t)
	for _, by := range []time.Duration{-17 * time.Minute, -5 * time.Minute, -20 * time.Second, 17 * time.Minute, 5 * time.Hour} {
		d.write("pws.pcap", rewritten(quietDay+"/pws.pcap", by, 1000*time.Hour)[0])
		args := []string{quietDay + "/cmac.log", quietDay + "/cbem.log", "pws.pcap", "--cells", cells}
		d.same(fmt.Sprint("out by ", by), d.audit(args...).breaches(), "clock-skew")
		d.write("policy.toml", fmt.Appendf(nil, "[[source]]\nmatch = '*.pcap'\nclock_offset = '%v'", -by))
		d.same(fmt.Sprint("corrected by ", -by), d.audit(append(args, "--policy", "policy.toml")...).breaches(), "")
	}
}
