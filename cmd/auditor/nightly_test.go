package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func gzipped(b []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write(b))
	must(0, w.Close())
	return packed.Bytes()
}

var logStamp = regexp.MustCompile(`(?m)^\d{4}-\d\d-\d\dT[\d:.]+Z`)

// rewritten gives a sample's log or capture with its times moved, cut into a part for each period.
func rewritten(file string, by, period time.Duration) (parts [][]byte) {
	b := must(os.ReadFile(file))
	var header []byte
	var last time.Time
	add := func(at time.Time, record []byte) {
		if at = at.Truncate(period); at != last {
			parts, last = append(parts, slices.Clone(header)), at
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], record...)
	}
	if filepath.Ext(file) == ".pcap" {
		for header, b = b[:24], b[24:]; len(b) > 0; {
			at, size := time.Unix(int64(binary.LittleEndian.Uint32(b)), 0).Add(by), 16+binary.LittleEndian.Uint32(b[8:])
			binary.LittleEndian.PutUint32(b, uint32(at.Unix()))
			add(at, b[:size])
			b = b[size:]
		}
		return parts
	}
	b = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d`).ReplaceAllFunc(b, func(stamp []byte) []byte {
		const layout = "2006-01-02T15:04:05"
		return must(time.Parse(layout, string(stamp))).Add(by).AppendFormat(nil, layout)
	})
	starts := append(logStamp.FindAllIndex(b, -1), []int{len(b)})
	for i, at := range starts[:len(starts)-1] {
		add(must(time.Parse(time.RFC3339, string(b[at[0]:at[1]]))), b[at[0]:starts[i+1][0]])
	}
	return parts
}

// writeMoved writes the incident at another time, in a file for each link and period, and lists the files.
func (d *desk) writeMoved(folder string, by, period time.Duration) (files []string) {
	for _, name := range []string{"cmac.log", "cbem.log", "pws.pcap"} {
		for i, part := range rewritten(filepath.Join(incident, name), by, period) {
			files = append(files, fmt.Sprintf("%s/%s.%d", folder, name, i))
			d.write(files[len(files)-1], part)
		}
	}
	return files
}

func TestAnyOrderGivesTheSameAudit(t *testing.T) {
	d := newDesk(t)
	// Midnight falls between the last alert and its cancel, and the same serial numbers come again 20 hours later.
	files := slices.Concat(d.writeMoved("logs/a", 80*time.Minute, 40*time.Minute), d.writeMoved("logs/b", 80*time.Minute+20*time.Hour, 24*time.Hour))
	whole := d.run(statusDone, "audit", "logs", "--format", "json").says(`"alert": "3ee81442"`, "within 24 hours")
	for seed := range uint64(3) {
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
		store := fmt.Sprint("store", seed)
		for _, file := range files {
			d.run(statusDone, "ingest", file, "--store", store)
		}
		d.same(fmt.Sprint("the audit of ", files), d.audit("--store", store), whole.audit())
	}
}

func TestRotationAddsOnlyWhatIsNew(t *testing.T) {
	d := newDesk(t)
	parts := rewritten(incident+"/cmac.log", 0, 20*time.Minute)
	ingest := func(says ...string) { d.run(statusDone, "ingest", "logs", "--store", "wea").says(says...) }
	verify := func(says string) { d.run(statusDone, "verify", "--store", "wea").says(says) }
	count := func(part []byte) string { return fmt.Sprint("Added ", len(logStamp.FindAll(part, -1)), " messages") }

	d.write("logs/cmac.log", parts[0])
	ingest(count(parts[0]))
	ingest("Added 0 messages", "skipped 1 file")

	d.check(os.Rename(d.path("logs/cmac.log"), d.path("logs/gateway.txt")))
	ingest("Added 0 messages", "skipped 1 file")
	verify("1 moved")

	d.check(os.Remove(d.path("logs/gateway.txt")))
	d.write("logs/cmac.log", slices.Concat(parts[0], parts[1]))
	verify("1 grown")
	ingest(count(parts[1]))

	d.write("logs/cmac.log.1.gz", gzipped(d.read("logs/cmac.log")))
	d.write("logs/cmac.log", parts[2])
	verify("cmac.log.1.gz")
	ingest(count(parts[2]))
	verify("1 moved")

	// In time the rotated file is deleted, as it should be.
	d.check(os.Remove(d.path("logs/cmac.log.1.gz")))
	verify("1 gone")

	d.run(statusDone, "ingest", "--store", "wea", incident+"/cbem.log", incident+"/pws.pcap", incident+"/drive-test.pcap")
	d.same("the audit", d.audit("--store", "wea"), d.audit(incident))
}

func TestFilesCaughtWhileTheyAreWritten(t *testing.T) {
	d := newDesk(t)
	d.copy(incident, "logs")
	whole, want := d.files("logs"), d.audit("logs")
	for _, size := range []int{29, 5000, 30_001} {
		for name, content := range whole {
			d.write("logs/"+name, []byte(content[:size]))
		}
		// Each run has a cut record to complain of.
		_ = d.command("ingest", "logs", "--store", "wea").Run()
	}
	for name, content := range whole {
		d.write("logs/"+name, []byte(content))
	}
	d.same("the audit", d.audit("logs", "--store", "wea"), want)
}

func TestLateCaptureGivesAVerdict(t *testing.T) {
	d := newDesk(t)
	nightly := func(want status, paths ...string) auditJSON {
		return d.run(want, append([]string{"audit", "--store", "wea", "--new", "--fail-on", "error", "--format", "json"}, paths...)...).audit()
	}
	first := nightly(statusFindings, incident+"/cmac.log", incident+"/cbem.log")
	d.same("the first night", first.breaches()+" "+first.Alerts[0].Broadcasts[0].State, "alert-not-forwarded not-observed")
	d.same("the same again", nightly(statusDone, incident+"/cmac.log", incident+"/cbem.log").breaches(), "evidence-stale evidence-stale")
	d.same("with the capture", nightly(statusFindings, incident+"/pws.pcap").breaches(),
		"node-refused serial-reused stop-missing latency-cbc latency-cbc evidence-stale evidence-stale")
	d.same("the state now", d.audit("--store", "wea").Alerts[0].Broadcasts[0].State, "expired")
	d.run(statusDone, "audit", quietDay+"/cmac.log", "--store", "wea", "--new").says("No fresh evidence", "CBEM")
}

func TestFingerprintsSurviveRenaming(t *testing.T) {
	d := newDesk(t)
	for i, entry := range must(os.ReadDir(incident)) {
		d.write(fmt.Sprintf("kept/%d.gz", 9-i), gzipped(must(os.ReadFile(filepath.Join(incident, entry.Name())))))
	}
	d.same("the findings", d.audit("kept").Findings, d.audit(incident).Findings)
}

func TestWaivers(t *testing.T) {
	d := newDesk(t)
	var fingerprint string
	for _, f := range d.audit(incident).Findings {
		if f.Rule == "stop-missing" {
			fingerprint = f.Fingerprint
		}
	}
	d.write("policy.toml", fmt.Appendf(nil, `waiver = [
  {rule = "latency-cbc", reason = "the CBC is being replaced"},
  {alert = "3EE814A9", reason = "reported already", expires = 2026-05-19},
  {fingerprint = %q, reason = "ticket 12"},
  {rule = "serial-reused", reason = "long over", expires = 2026-05-18},
  {node = "192.0.2.99", reason = "a lab node"},
]`, fingerprint))
	a := d.audit(incident, "--policy", "policy.toml", "--store", "wea", "--new")
	d.same("what is left", a.breaches(), "node-refused serial-reused")
	d.same("waived", a.Summary.Waived, 4)
	d.run(statusDone, "audit", incident, "--policy", "policy.toml").says("4 waived", "matches nothing node 192.0.2.99")
	d.run(statusDone, "report", "nightly", "--store", "wea", "--out", "night.md")
	expectPhrases(t, "the nightly report", string(d.read("night.md")), "the CBC is being replaced", "a lab node")
	d.same("new once the waivers are gone", d.audit("--store", "wea", "--new").breaches(), "alert-not-forwarded stop-missing latency-cbc latency-cbc")
}

func TestSitesAreAuditedTogether(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident+"/cmac.log", incident+"/cbem.log", "--store", "east")
	d.run(statusDone, "ingest", incident+"/cbem.log", incident+"/pws.pcap", incident+"/drive-test.pcap", "--store", "west")
	west := d.files("west")
	d.same("the audit", d.audit("--store", "east", "--store", "west"), d.audit(incident))
	d.same("the first store alone", d.audit("--store", "east").breaches(), "alert-not-forwarded")
	if !maps.Equal(west, d.files("west")) {
		t.Error("the second store was changed")
	}
}

func TestAnIncidentRunsAcrossNights(t *testing.T) {
	d := newDesk(t)
	type incidents struct {
		Incidents []struct {
			ID, Rule  string
			Alerts    []string
			FirstGood *struct{ Alert string } `json:"first_good"`
		}
	}
	// Each night a cancel is not followed by its stop, and it is the first night's last cancel and the second's first.
	nightly := func(args ...string) (got string) {
		var a incidents
		d.check(json.Unmarshal([]byte(d.run(statusDone, append([]string{"audit", "--store", "wea", "--format", "json"}, args...)...).stdout), &a))
		for _, in := range a.Incidents {
			if in.Rule == "stop-missing" {
				got += fmt.Sprint(in.ID, in.Alerts, in.FirstGood)
			}
		}
		return got
	}
	first := nightly(append(d.writeMoved("a", 0, 24*time.Hour), "--new")...)
	var second []string
	for _, name := range []string{"cmac.log", "cbem.log", "pws.pcap"} {
		second = append(second, "b/"+name)
		d.write("b/"+name, slices.Concat(rewritten(incident+"/"+name, 72*time.Hour+25*time.Minute, time.Hour)[1:]...))
	}
	id, _, _ := strings.Cut(first, "[")
	d.same("the first night", first, id+"[3ee814ec] <nil>")
	d.same("the second", nightly(append(second, "--new")...), id+"[3ee814ec 3ee814ec] <nil>")
	d.same("nothing new", nightly("--new"), "")
	d.run(statusDone, "query", "select incident, len(alert_ids) from incidents where rule = 'stop-missing'", "--store", "wea", "--format", "csv").says(id + ",2")
}
