package main

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestRemoveTakesOneFileOutAndKeepsItOut(t *testing.T) {
	d := newDesk(t)
	d.copy(incident, "logs")
	want := d.audit("logs")
	wrong := rewritten(quietDay+"/cmac.log", 0, 10*time.Minute)
	for n := range 2 { // it is read, and grows
		d.write("logs/lab.log", slices.Concat(wrong[:n+1]...))
		d.run(statusDone, "ingest", "logs", "--store", "wea")
	}
	d.run(statusCouldNotRun, "remove", "logs/lab.log", "--store", "wea").says("--reason")
	d.run(statusCouldNotRun, "remove", "logs/lab.lg", "--store", "wea", "--reason", "x").says("holds no file logs/lab.lg")
	d.run(statusDone, "remove", d.path("logs/lab.log"), "--store", "wea", "--reason", "from the lab").says("Took out logs/lab.log")
	d.same("the audit", d.audit("--store", "wea"), want)
	d.run(statusDone, "verify", "--store", "wea")
	d.run(statusDone, "audit", "--store", "wea").says("Taken out of the store", "logs/lab.log", "from the lab")
	d.run(statusDone, "audit", "--store", "wea", "--format", "json").says(`"reason": "from the lab"`)
	d.run(statusDone, "report", "nightly", "--store", "wea", "--out", "r.md")
	expectPhrases(t, "the report", string(d.read("r.md")), "from the lab")

	d.check(os.Remove(d.path("logs/lab.log")))
	d.write("logs/lab.log.1.gz", gzipped(slices.Concat(wrong...)))
	d.run(statusDone, "ingest", "logs", "--store", "wea").says("Added 0 messages", "lab.log.1.gz is passed over")

	d.run(statusDone, "remove", "logs/lab.log", "--store", "wea", "--undo")
	d.run(statusDone, "ingest", "logs", "--store", "wea")
	d.same("with it back", d.audit("--store", "wea"), d.audit("logs"))
	d.run(statusDone, "query", "select file, reason, undone is not null from removed", "--store", "wea", "--format", "csv").says("logs/lab.log,from the lab,true")
}

func TestRemoveAsksWhichOfSeveralFilesOfOneName(t *testing.T) {
	d := newDesk(t)
	for _, day := range []string{incident, quietDay} {
		d.write("cmac.log", must(os.ReadFile(day+"/cmac.log")))
		d.run(statusDone, "ingest", "cmac.log", "--store", "wea")
	}
	listing := d.run(statusCouldNotRun, "remove", "cmac.log", "--store", "wea", "--reason", "x").says("several files").stderr
	hash := strings.Fields(strings.Split(listing, "\n")[1])[0]
	d.run(statusDone, "remove", hash, "--store", "wea", "--reason", "x")
	d.run(statusDone, "query", "select count(*) || ' left' from sources", "--store", "wea").says("1 left")
}

func TestARotatedFileIsCitedByItsPresentName(t *testing.T) {
	d := newDesk(t)
	d.copy(incident, "logs")
	cites := func(name string) {
		t.Helper()
		d.run(statusDone, "ingest", "logs", "--store", "wea")
		d.run(statusDone, "show", "3ee814a9", "--store", "wea").says(name + ":")
		d.run(statusDone, "query", `select distinct file || '.' from (select unnest(evidence).file as file from findings where rule = 'alert-not-forwarded')
			where file in (select file from cmac) and file in (select file from sources)`, "--store", "wea", "--format", "csv").says("logs/" + name + ".")
		d.run(statusDone, "verify", "--store", "wea")
	}
	cites("cmac.log")
	d.write("logs/a-copy.log", d.read("logs/cmac.log"))
	cites("cmac.log")
	d.check(os.Remove(d.path("logs/a-copy.log")))

	d.check(os.Rename(d.path("logs/cmac.log"), d.path("logs/cmac.log.1")))
	d.write("logs/cmac.log", slices.Concat(rewritten(incident+"/cmac.log", 72*time.Hour, 10*time.Minute)[0]))
	cites("cmac.log.1")

	d.write("logs/cmac.log.2.gz", gzipped(d.read("logs/cmac.log.1")))
	d.check(os.Remove(d.path("logs/cmac.log.1")))
	cites("cmac.log.2.gz")

	// A copy elsewhere is no rotation.
	d.copy(d.path("logs"), "backup")
	d.run(statusDone, "ingest", "backup", "--store", "wea")
	d.run(statusDone, "query", "select count(*) || ' moved' from sources where file like 'backup%'", "--store", "wea").says("0 moved")
}

func TestNewSaysWhatLateEvidenceWithdraws(t *testing.T) {
	d := newDesk(t)
	d.write("policy.toml", []byte("[budgets]\ncbc = '1h'"))
	d.audit(incident, "--store", "wea", "--new")
	night := func(more ...string) outcome {
		return d.run(statusDone, append([]string{"audit", "--store", "wea", "--new"}, more...)...)
	}
	night("--policy", "policy.toml").says("Withdrawn", "latency-cbc")
	if again := night("--policy", "policy.toml"); strings.Contains(again.stdout, "Withdrawn") {
		t.Errorf("it is said twice:\n%s", again.stdout)
	}
	d.same("new again once it is back", night("--format", "json").audit().breaches(), "latency-cbc latency-cbc")

	// A capture that ends within a packet is unreadable until the rest of it comes.
	capture := must(os.ReadFile(quietDay + "/pws.pcap"))
	d.write("late.pcap", capture[:len(capture)/2])
	d.run(statusUnreadable, "audit", "late.pcap", "--store", "wea", "--new").says("input-unreadable")
	d.write("late.pcap", capture)
	night("late.pcap", "--format", "json").says(`"withdrawn": [ { "rule": "input-unreadable"`)
}
