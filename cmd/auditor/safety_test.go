//go:build unix

package main

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func (d *desk) tally(store string) string {
	return d.run(statusDone, "query", tally, "--store", store, "--format", "csv").stdout
}

// stopWhen starts a command and sends it a signal once the condition holds, unless it has ended by then.
func (d *desk) stopWhen(cmd *exec.Cmd, signal os.Signal, due func() bool) {
	d.check(cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	for !due() {
		select {
		case <-ended:
			return
		case <-time.After(50 * time.Microsecond):
		}
	}
	_ = cmd.Process.Signal(signal)
	<-ended
}

func TestAStopAtAnyMomentLosesNothing(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", quietDay, "--store", "before")
	d.copy(d.path("before"), "after")
	d.run(statusDone, "ingest", incident, "--store", "after")
	before, after, tidy := d.tally("before"), d.tally("after"), slices.Sorted(maps.Keys(d.files("after")))

	for _, signal := range []os.Signal{os.Kill, os.Interrupt} {
		// The moments are told by what is on disk: reading, writing segments, moving them in, and clearing up.
		for i, sign := range []string{"lock", "staging", "staging/*-4.*", "cmac/00000002-*", "staging/manifest.json", "coverage/00000002-*"} {
			store := fmt.Sprint(signal, i)
			d.copy(d.path("before"), store)
			d.stopWhen(d.command("ingest", incident, "--store", store), signal, func() bool {
				return len(must(filepath.Glob(d.path(store+"/"+sign)))) > 0
			})
			if got := d.tally(store); got != before && got != after {
				t.Errorf("%v at %s leaves %q, which is neither %q nor %q", signal, sign, got, before, after)
			}
			d.run(statusDone, "verify", "--store", store)
			d.run(statusDone, "ingest", incident, "--store", store)
			d.same("the next run", d.tally(store), after)
			d.same("its files", slices.Sorted(maps.Keys(d.files(store))), tidy)
		}
	}
}

func TestAFullDiskChangesNothing(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", quietDay, "--store", "wea")
	before := d.files("wea")
	// A limit on the size of files fails a write as a full disk does.
	cmd := d.command("ingest", incident, "--store", "wea")
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 8 && exec "$@"`, "sh"}, cmd.Args...)
	d.finish(statusCouldNotRun, cmd).says("cannot write to the store wea, which is left as it was")
	if !maps.Equal(before, d.files("wea")) {
		t.Error("the store was changed")
	}
}

func TestAReportThatWasNotDeliveredStaysNew(t *testing.T) {
	d := newDesk(t)
	d.run(statusCouldNotRun, "audit", incident, "--store", "wea", "--new", "--prometheus", "absent/wea.prom")
	d.same("the next night", d.audit(incident, "--store", "wea", "--new").breaches(), incidentBreaches+strings.Repeat(" evidence-stale", 6))
}

func TestOneWriterAndManyReaders(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", quietDay, "--store", "wea")
	before := d.tally("wea")

	// Once it has drained more than a pipe holds, the writer has the lock, and it keeps it until its input ends.
	writer := d.command("ingest", "-", "--store", "wea")
	writer.Stdin = nil
	input := must(writer.StdinPipe())
	d.check(writer.Start())
	must(input.Write(append(must(os.ReadFile(incident+"/cmac.log")), bytes.Repeat([]byte("\n"), 2<<20)...)))

	d.run(statusCouldNotRun, "ingest", incident, "--store", "wea").says("another auditor is writing")
	d.same("a query meanwhile", d.tally("wea"), before)
	d.same("an audit meanwhile", len(d.audit("--store", "wea").Alerts), 4)
	d.check(input.Close())
	d.check(writer.Wait())
	d.same("afterwards", len(d.audit("--store", "wea").Alerts), 9)
}

func TestVerifyNamesWhatChanged(t *testing.T) {
	d := newDesk(t)
	d.copy(incident, "logs")
	d.run(statusDone, "ingest", "logs", "--store", "wea")
	d.check(os.Remove(d.path("logs/pws.pcap")))
	d.run(statusDone, "verify", "--store", "wea").says("gone")

	d.write("logs/cbem.log", bytes.Replace(d.read("logs/cbem.log"), []byte("4375"), []byte("4376"), 1))
	d.run(statusFindings, "verify", "--store", "wea").says("changed", "cbem.log")
	// Reading the altered file does not make it good.
	d.run(statusDone, "ingest", "logs", "--store", "wea")
	d.run(statusFindings, "verify", "--store", "wea").says("changed", "cbem.log")

	segment := strings.TrimPrefix(must(filepath.Glob(d.path("wea/cmac/*")))[0], d.dir+"/")
	content := d.read(segment)
	content[len(content)/2] ^= 1
	d.write(segment, content)
	d.run(statusFindings, "verify", "--store", "wea").says("damaged", segment)
	d.run(statusCouldNotRun, "decode", "--store", "wea").says(segment)
}

func TestPruneKeepsTwelveMonths(t *testing.T) {
	d := newDesk(t)
	d.writeMoved("old", -10*365*24*time.Hour, 24*time.Hour)
	d.run(statusDone, "ingest", "old", quietDay, incident, "--store", "wea")
	before := d.files("wea")
	d.run(statusCouldNotRun, "prune", "--store", "wea", "--before", time.Now().AddDate(0, -11, 0).Format(time.DateOnly)).says("--force")
	if !maps.Equal(before, d.files("wea")) {
		t.Error("a refusal changed the store")
	}
	d.run(statusDone, "prune", "--store", "wea", "--before", "2020-01-01").says("forgot 3 files")
	d.run(statusDone, "prune", "--store", "wea", "--before", "2026-05-01", "--force")
	d.same("what remains", d.audit("--store", "wea"), d.audit(incident))
	d.run(statusDone, "verify", "--store", "wea")
}

func TestANewerStoreIsLeftAlone(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", quietDay, "--store", "wea")
	d.write("wea/manifest.json", bytes.Replace(d.read("wea/manifest.json"), []byte(`"format": 2`), []byte(`"format": 99`), 1))
	before := d.files("wea")
	for _, args := range [][]string{{"audit", incident}, {"query", tally}, {"verify"}, {"prune", "--before", "2020-01-01"}} {
		d.run(statusCouldNotRun, append(args, "--store", "wea")...).says("format 99", "use a newer auditor")
	}
	if !maps.Equal(before, d.files("wea")) {
		t.Error("it was changed")
	}
}
