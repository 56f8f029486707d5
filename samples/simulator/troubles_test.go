package main

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/ingest"
	"auditor/model/wea"
	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
)

// These check that the evidence has the trouble that was asked for, whatever an audit makes of it.

func (p *played) read(t *testing.T) *wea.Evidence {
	t.Helper()
	ev, _, err := ingest.Read(t.Context(), p.files, ingest.Options{Policy: p.policy})
	if err != nil || len(ev.Problems) > 0 {
		t.Fatal(err, ev.Problems)
	}
	ev.Settle()
	return ev
}

func TestOutagesStopWhatTheyShould(t *testing.T) {
	for kind, want := range map[sim.OutageKind]string{
		sim.GatewayHung: "", sim.GatewayDrops: "ack", sim.CBCHung: "ack request", sim.CBCDead: "ack cbc-ack request",
		sim.MMEsDeaf: "ack cbc-ack request write", sim.CBCSlow: "ack cbc-ack request response write",
		sim.MMEDown: "ack cbc-ack down request response write",
	} {
		p := play(t, scenario.Outage(1, kind))
		ev := p.read(t)
		var seen []string
		note := func(name string, at time.Time, is bool) {
			if is && p.Outage.Contains(at) && at.Sub(p.Outage.From) > time.Second {
				seen = append(seen, name)
			}
		}
		for _, m := range ev.CMAC {
			note("ack", m.Time, m.Type == wea.TypeAck)
		}
		for _, m := range ev.CBEM {
			note("request", m.Time, m.Type == wea.TypeCBSRequest)
			note("cbc-ack", m.Time, m.Type == wea.TypeAck)
		}
		for _, m := range ev.PWS {
			note("write", m.Time, m.Kind == wea.Write && m.Radio == wea.LTE)
			note("response", m.Time, m.Kind == wea.WriteResponse && m.Protocol == wea.ProtocolS1AP)
		}
		for _, s := range ev.Signs {
			note("down", s.From.Add(time.Minute), s.Kind == wea.Down && p.Outage.To.Sub(s.To).Abs() <= time.Second)
		}
		slices.Sort(seen)
		if got := strings.Join(slices.Compact(seen), " "); got != want || len(p.truth.Findings) == 0 {
			t.Errorf("%s leaves %q, want %q; the truth has %v", kind, got, want, p.truth.Findings)
		}
	}
}

func TestLossesLeaveWhatTheyShould(t *testing.T) {
	for kind, want := range map[sim.LossKind]string{sim.LogSilent: "", sim.LevelChanged: "monitor:", sim.RateLimited: "rsyslogd:"} {
		s := scenario.Lossy(0, kind)
		s.Files.OneLog = false
		p := play(t, s)
		log, err := os.ReadFile(p.files[slices.IndexFunc(p.files, func(f string) bool { return shortName(f) == s.Loss.Link+".log" })])
		if err != nil {
			t.Fatal(err)
		}
		var writers []string
		for line := range bytes.Lines(log) {
			if words := strings.Fields(string(line)); len(words) > 2 {
				if at, _ := time.Parse(time.RFC3339, words[0]); s.Loss.Contains(at) {
					writers = append(writers, words[2])
				}
			}
		}
		if got := strings.Join(slices.Compact(writers), " "); got != want {
			t.Errorf("%s leaves lines of %q, want %q", kind, got, want)
		}
	}
}

func TestClocksMoveOnlyTheirOwnFiles(t *testing.T) {
	right, wrong := scenario.Random(0), scenario.Random(0)
	middle := right.Messages[len(right.Messages)/2].At
	wrong.Clock = sim.Clock{File: "pws", Since: right.Start, Offset: time.Second, Drift: time.Minute, StepAt: middle, Step: time.Hour}
	want, got := play(t, right).read(t), play(t, wrong).read(t)
	fromCBC := func(ev *wea.Evidence) []wea.PWS {
		return slices.DeleteFunc(ev.PWS, func(m wea.PWS) bool { return !m.Protocol.FromCBC() })
	}
	moved := fromCBC(got)
	for i, m := range fromCBC(want) {
		ahead := time.Second + m.Time.Sub(right.Start)/60
		if m.Time.After(middle) {
			ahead += time.Hour
		}
		if off := moved[i].Time.Sub(m.Time); (off - ahead).Abs() > time.Millisecond {
			t.Fatalf("%s is %v ahead, want %v", m.Place(), off, ahead)
		}
	}
	if !got.CBEM[0].Time.Equal(want.CBEM[0].Time) {
		t.Error("the gateway's clock moved too")
	}
}
