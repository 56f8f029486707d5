package main

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func (d *desk) unpack(file, to string) {
	archive := must(zip.OpenReader(d.path(file)))
	defer archive.Close()
	d.check(os.CopyFS(d.path(to), archive))
}

// verdicts is the part of an audit's JSON that a bundle must give again, to the letter.
func verdicts(text string) (v struct{ Alerts, Findings, Waived []map[string]any }) {
	must(0, json.Unmarshal([]byte(text), &v))
	for _, f := range v.Findings {
		delete(f, "incident")
	}
	return v
}

func TestABundleGivesTheSameVerdictsAlone(t *testing.T) {
	d := newDesk(t)
	d.copy(incident, "logs")
	d.write("policy.toml", []byte("[[waiver]]\nrule = 'latency-cbc'\nreason = 'known'\n"))
	d.run(statusDone, "ingest", "logs", quietDay, "--cells", cells, "--policy", "policy.toml", "--store", "wea")
	d.check(os.RemoveAll(d.path("logs")))
	var whole struct{ Incidents []struct{ ID, Rule string } }
	d.check(json.Unmarshal([]byte(d.run(statusDone, "audit", "--store", "wea", "--cells", cells, "--policy", "policy.toml", "--format", "json").stdout), &whole))
	for name, c := range map[string]struct {
		args     []string
		breaches string
	}{
		"alert":    {[]string{"--alert", "3ee81483"}, "node-refused serial-reused"},
		"incident": {[]string{"--incident", whole.Incidents[2].ID}, whole.Incidents[2].Rule},
		"span":     {[]string{"--from", "2026-05-19T22:00Z", "--to", "2026-05-19T22:20Z"}, "node-refused serial-reused"},
	} {
		d.run(statusDone, append([]string{"report", "bundle", "--store", "wea", "--out", name + ".zip"}, c.args...)...)
		d.unpack(name+".zip", name)
		alone := d.run(statusDone, "audit", name+".zip", "--format", "json")
		d.same(name, alone.audit().breaches(), c.breaches)
		if !reflect.DeepEqual(verdicts(alone.stdout), verdicts(string(d.read(name+"/audit.json")))) {
			t.Errorf("the %s's bundle gives other verdicts than its report:\n%s", name, alone.stdout)
		}
		d.same("unpacked", d.run(statusDone, "audit", name, "--format", "json").stdout, alone.stdout)
	}
	d.run(statusDone, "report", "bundle", "--store", "wea", "--alert", "3ee81483", "--out", "again.zip")
	d.same("two runs give one file", bytes.Equal(d.read("again.zip"), d.read("alert.zip")), true)
	if listing := string(d.read("alert/manifest.json")); strings.Contains(listing, "quiet-day") || bytes.Count(d.read("alert/cells.csv"), []byte("\n")) > 60 {
		t.Errorf("the bundle holds what does not matter:\n%s", listing)
	}
	d.run(statusDone, "show", "3ee81483", "alert.zip").says("pws.pcap frame 240")

	d.run(statusCouldNotRun, "audit", "alert.zip", "--store", "wea").says("cannot go with a store")
	d.same("among other evidence", d.run(statusUnreadable, "audit", "alert.zip", quietDay, "--format", "json").says("part of a bundle").audit().breaches(), "input-unreadable")
	for name, content := range d.files("alert/excerpts") {
		if strings.HasSuffix(name, "cbem.log") {
			d.write("alert/excerpts/"+name, []byte(strings.Replace(content, "4371", "4372", 1)))
		}
	}
	d.run(statusCouldNotRun, "audit", "alert").says("cbem.log has been altered")
}

const subscriber = "imsi-311435000001"

// withSubscriber puts an S1AP Downlink NAS Transport into each packet of a sample's capture that ends in S1AP data.
func withSubscriber(capture []byte) (changed []byte, packets int) {
	const record, ip, chunks = 16, 16 + 14, 16 + 14 + 20 + 12
	nas := append([]byte{0x00, 0x0b, 0x40, 25, 0, 0, 1, 0, 26, 0, 18, 17}, subscriber...)
	changed, capture = slices.Clone(capture[:24]), capture[24:]
	for len(capture) > 0 {
		p := slices.Clone(capture[:record+binary.LittleEndian.Uint32(capture[8:])])
		capture = capture[len(p):]
		if len(p) > chunks+16 && p[ip+9] == 132 && p[chunks] == 0 && binary.BigEndian.Uint32(p[chunks+12:]) == 18 {
			// It has the warning's own sequence number, so that the capture shows no gap.
			chunk := slices.Concat(p[chunks:chunks+16], nas, make([]byte, -len(nas)&3))
			binary.BigEndian.PutUint16(chunk[2:], uint16(16+len(nas)))
			p, packets = append(p, chunk...), packets+1
			binary.BigEndian.PutUint16(p[ip+2:], uint16(len(p)-ip))
			binary.LittleEndian.PutUint32(p[8:], uint32(len(p)-record))
			copy(p[12:16], p[8:])
		}
		changed = append(changed, p...)
	}
	return changed, packets
}

func TestABundlesCaptureHoldsOnlyWarnings(t *testing.T) {
	d := newDesk(t)
	shark := func(file string, args ...string) []string {
		return strings.Fields(string(must(exec.CommandContext(t.Context(), tool(t, "tshark"), append([]string{"-n", "-r", file, "-T", "fields"}, args...)...).Output())))
	}
	capture, shared := withSubscriber(must(os.ReadFile(incident + "/pws.pcap")))
	d.write("pws.pcap", capture)
	d.run(statusDone, "report", "bundle", "pws.pcap", "--out", "proof.zip")
	d.unpack("proof.zip", "proof")
	for name, content := range d.files("proof") {
		if strings.Contains(content, subscriber) || shared == 0 {
			t.Errorf("%s holds a subscriber's signalling, which shared %d packets with a warning", name, shared)
		}
	}
	const other = "s1ap && !(s1ap.procedureCode in {36,43,49,51})"
	excerpt, serials := d.path("proof/excerpts/01-pws.pcapng"), []string{"-e", "s1ap.SerialNumber", "-e", "sbc-ap.Serial_Number", "-e", "cbsp.new_serial_nr"}
	d.same("other signalling, and damage", shark(excerpt, "-Y", "("+other+") || _ws.malformed || !(s1ap || sbcap || cbsp)", "-e", "frame.number"), "[]")
	got, want := strings.Join(shark(excerpt, serials...), ","), strings.Join(shark(incident+"/pws.pcap", serials...), ",")
	d.same("the serial numbers", got != "" && got == want, true)
}
