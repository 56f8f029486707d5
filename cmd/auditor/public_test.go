package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var publicRecord = must(filepath.Abs("../../samples/public/incident.xml"))

const lostAlert = "urn:example:cap:6a0ce567"

type witness struct {
	Received    int
	NotReceived int `json:"not_received"`
	OtherStates int `json:"other_states"`
}

func (d *desk) witness(args ...string) witness {
	d.Helper()
	var a struct{ Witness witness }
	d.check(json.Unmarshal([]byte(d.run(statusDone, append([]string{"audit", "--format", "json"}, args...)...).stdout), &a))
	return a.Witness
}

func TestThePublicRecordShowsTheAlertThatNeverArrived(t *testing.T) {
	d := newDesk(t)
	for _, files := range [][]string{{incident}, {incident + "/cbem.log"}, {incident + "/pws.pcap"}} {
		d.same(files[0], d.witness(append(files, publicRecord)...), witness{7, 1, 1})
	}
	d.run(statusDone, "audit", incident, publicRecord, "--store", "wea").says("1 alert not seen to arrive", "1 did not arrive", "each took under 2 s")
	d.run(statusDone, "show", lostAlert, "--store", "wea").says("O F G", "CAP Alert", "UNCONFIRMED", "incident.xml:", "alert-not-received")
	d.run(statusDone, "show", "3ee8145d", "--store", "wea").says("arrived in under 2 s")
	d.run(statusDone, "report", "incident", "--store", "wea", "--out", "r.html")
	expectPhrases(t, "the report", string(d.read("r.html")), "Was every alert received", "1 did not arrive", "Originator", "20025 (Clark County, KS)")
	d.run(statusDone, "plot", "map", "--alert", lostAlert, "--store", "wea", "--out", "m.svg")
	expectPhrases(t, "its map", string(d.read("m.svg")), "Tornado Warning, Clark County", ">Clark<")
	d.run(statusDone, "report", "incident", "--alert", lostAlert, "--store", "wea", "--out", "lost.html")
	expectPhrases(t, "its report", string(d.read("lost.html")), "Only the public record has it", "alert-not-received")
	d.run(statusDone, "plot", "counties", "--store", "wea", "--out", "c.svg")
	expectPhrases(t, "the map", string(d.read("c.svg")), ">Seward<", "never received: 1 county")

	d.write("policy.toml", []byte("carrier.states = ['ne']"))
	d.same("in Nebraska", d.witness("--store", "wea", "--policy", "policy.toml"), witness{0, 1, 8})
	d.write("policy.toml", []byte("carrier.states = ['Kansas']"))
	d.run(statusCouldNotRun, "audit", publicRecord, "--policy", "policy.toml").says("policy.toml:1", "postal code")
}

func TestTheCarriersStatesComeFromAllOfAStore(t *testing.T) {
	d := newDesk(t)
	// On the day of the record only link tests came in. The alerts that show the carrier's state are of another month.
	d.write("silent.log", rewritten(incident+"/cmac.log", 0, 4*time.Minute)[0])
	d.write("record.xml", []byte(strings.Replace(string(must(os.ReadFile(publicRecord))), "22:04:11Z", "22:00:30Z", 1)))
	files := []string{"silent.log", "record.xml", quietDay}
	want := d.witness(files...)
	d.same("at once", want, witness{0, 1, 1})
	for _, store := range []string{"forwards", "backwards"} {
		for _, file := range files {
			d.run(statusDone, "ingest", file, "--store", store)
		}
		d.same(store, d.witness("--store", store), want)
		d.same("the alerts", len(d.audit("--store", store).Alerts), 4)
		slices.Reverse(files)
	}
}

func TestThePublicRecordAlone(t *testing.T) {
	d := newDesk(t)
	a := d.audit(publicRecord, "--fail-on", "warning")
	d.same("alerts and findings", []int{len(a.Alerts), len(a.Findings)}, []int{7, 0})
	d.run(statusDone, "audit", publicRecord).says("7 WEAs and 2 cancels", "└ Update", "no shape: 1 alert", "GSM alphabet lacks")

	d.run(statusDone, "ingest", publicRecord, "--store", "wea")
	d.run(statusDone, "prune", "--store", "wea", "--before", "2026-05-20", "--force").says("Deleted 9 messages")

	// What a correct gateway would send is itself correct, and has every alert and cancel.
	d.write("lab.log", []byte(d.run(statusDone, "replay", publicRecord).says("Refúgiese ya", "CBS Cancel Request", "<CBEM_geocode>020025<").stdout))
	d.same("its findings", d.audit("lab.log", publicRecord).breaches(), "")
	d.same("its arrivals", d.witness("lab.log", publicRecord), witness{Received: 9})
}

func TestAnAlertGoesByAllItsNames(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, "--store", "wea")
	request := strings.Fields(d.run(statusDone, "query", "select number from timeline where alert = '3ee814a9' and kind = 'CBS Request'", "--store", "wea", "--format", "csv").stdout)[1]
	key := strings.Fields(d.run(statusDone, "query", "select message_id || '/' || serial as k from broadcasts where alert = '3ee814a9' and language = 'en'", "--store", "wea", "--format", "csv").stdout)[1]
	want := d.run(statusDone, "show", "3ee814a9", "--store", "wea").says("Flash Flood Warning, ").stdout
	for _, name := range []string{"urn:example:cap:3ee814a9.IPAWS", request, key} {
		d.same(name, d.run(statusDone, "show", name, "--store", "wea").stdout, want)
	}
}

func TestALinkWithNoFreshEvidenceIsAWarningEachNight(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "audit", quietDay, publicRecord, "--store", "wea", "--new", "--fail-on", "warning")
	for night := range 2 {
		d.write("logs/cmac.log."+string(rune('1'+night)), rewritten(quietDay+"/cmac.log", time.Duration(night+1)*24*time.Hour, 16*time.Minute)[0])
		a := d.run(statusFindings, "audit", "logs", quietDay+"/cbem.log", "--store", "wea", "--new", "--fail-on", "warning", "--format", "json").
			says("No fresh evidence of CBEM", "quiet-day/cbem.log").audit()
		d.same("CBEM, SBc-AP, CBSP and S1AP", strings.Count(a.breaches(), "evidence-stale"), 4)
	}
	d.run(statusFindings, "audit", "logs", "--store", "wea", "--new", "--fail-on", "warning", "--format", "junit").says("evidence-stale")
	d.same("with no files", d.audit("--store", "wea").breaches(), "")
}

func TestLateEvidenceWithdrawsAnAlertNotReceived(t *testing.T) {
	d := newDesk(t)
	night := func(path string) outcome {
		return d.run(statusDone, "audit", path, publicRecord, "--store", "wea", "--new")
	}
	night(incident).says("not seen to arrive", "Tornado Warning, Clark County")
	d.write("other-site.log", []byte(d.run(statusDone, "replay", publicRecord, "--from", "2026-05-19T22:34Z", "--to", "2026-05-19T22:35Z").stdout))
	night("other-site.log").says("Withdrawn", "warning alert-not-received 2026-05-19 22:34:14")
}
