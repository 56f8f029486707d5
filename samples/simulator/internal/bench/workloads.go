package bench

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
)

const (
	megabyte = 1_000_000
	// largeMemory is the limit for the largest workloads.
	largeMemory = 1500 * megabyte
)

// audit generates a scenario and times its audit into a new store. A wrong audit has no time worth showing.
func (s *benchmark) audit(name string, played *sim.Scenario, folder string) (r row, truth *sim.Truth, err error) {
	evidence, store := filepath.Join(folder, "evidence"), filepath.Join(folder, "store")
	if truth, err = played.Run(evidence); err != nil {
		return r, nil, err
	}
	if err := scenario.WriteSettings(played, folder); err != nil {
		return r, nil, err
	}
	command := []string{s.Auditor, "audit", evidence, "--store", store, "--format", "json"}
	if played.Inventory {
		command = append(command, "--cells", filepath.Join(folder, "cells.csv"))
	}
	m, output, err := s.measure(func() error { return os.RemoveAll(store) }, command...)
	if err != nil {
		return r, nil, err
	}
	return row{name: name, input: describe(evidence, len(truth.Alerts), truth.PWS), measurement: m}, truth, Check(truth, output)
}

// againstTshark adds a row whose targets are multiples of tshark's speed on the capture alone.
func (s *benchmark) againstTshark(name string, played *sim.Scenario, folder string, must, aim float64, memory int64) error {
	r, truth, err := s.audit(name, played, folder)
	if err != nil {
		return err
	}
	s.base[name] = r.measurement
	r.must, r.aim = fmt.Sprintf("%g times tshark's speed, under %s", must, size(memory)), fmt.Sprintf("%g times", aim)
	if s.tshark != "" {
		m, output, err := s.measure(nil, s.tshark, "-n", "-r", filepath.Join(folder, "evidence", "pws.pcap"),
			"-Y", "sbcap || s1ap.procedureCode in {36,43,49,51}", "-T", "fields", "-e", "frame.time_epoch", "-e", "s1ap.MessageIdentifier")
		if err != nil {
			return err
		}
		if lines := bytes.Count(output, []byte("\n")); lines != truth.PWS {
			return fmt.Errorf("tshark found %d warning messages, want %d", lines, truth.PWS)
		}
		speed := m.time.Seconds() / r.time.Seconds()
		r.beside = fmt.Sprintf("tshark %s, %s: %.1f times its speed", seconds(m.time), size(m.memory), speed)
		r.judge(speed >= must && r.memory < memory, speed >= aim)
	}
	s.rows = append(s.rows, r)
	return nil
}

func (s *benchmark) busyLink(folder string) error {
	return s.againstTshark("busy link", scenario.BusyLink(1), folder, 30, 100, 300*megabyte)
}

func (s *benchmark) stormSeason(folder string) error {
	return s.againstTshark("storm season", scenario.StormSeason(1), folder, 10, 20, 600*megabyte)
}

func (s *benchmark) busyLinkTenfold(folder string) error {
	return s.larger("busy link, ten times larger", scenario.BusyLink(10), folder, "busy link", 12, largeMemory)
}

func (s *benchmark) stormSeasonTenfold(folder string) error {
	return s.larger("storm season, ten times larger", scenario.StormSeason(10), folder, "storm season", 11, 600*megabyte)
}

func (s *benchmark) month(folder string) error {
	return s.larger("a national carrier's month", scenario.Month(), folder, "storm season", 45, 800*megabyte)
}

// larger adds a row whose target is a multiple of the time of a smaller workload.
func (s *benchmark) larger(name string, played *sim.Scenario, folder, smaller string, times float64, memory int64) error {
	r, _, err := s.audit(name, played, folder)
	if err != nil {
		return err
	}
	r.must, r.aim = fmt.Sprintf("at most %g times the time, under %s", times, size(memory)), "flat memory (within half again)"
	if base, measured := s.base[smaller]; measured {
		longer := r.time.Seconds() / base.time.Seconds()
		r.beside = fmt.Sprintf("%.1f times the %s", longer, smaller)
		r.judge(longer <= times && r.memory < memory, 2*r.memory <= 3*base.memory)
	}
	s.rows = append(s.rows, r)
	return nil
}

func (s *benchmark) nationalAlert(folder string) error {
	r, _, err := s.audit("national alert", scenario.NationalAlert(), folder)
	if err != nil {
		return err
	}
	r.input += ", 300,000 cells"
	r.must, r.aim = "10 s, under "+size(largeMemory), "3 s"
	r.judge(r.time <= 10*time.Second && r.memory < largeMemory, r.time <= 3*time.Second)
	s.rows = append(s.rows, r)
	return nil
}

func (s *benchmark) samples(folder string) error {
	for _, name := range []string{"quiet-day", "incident"} {
		r, _, err := s.audit("sample: "+name, scenario.Samples()[name], filepath.Join(folder, name))
		if err != nil {
			return err
		}
		r.must, r.aim = "0.3 s", "0.1 s"
		r.judge(r.time <= 300*time.Millisecond, r.time <= 100*time.Millisecond)
		s.rows = append(s.rows, r)
	}
	return nil
}

// year fills a store night by night, as cron would, and times the night after.
func (s *benchmark) year(folder string) error {
	evidence, year, store := filepath.Join(folder, "evidence"), filepath.Join(folder, "store-of-a-year"), filepath.Join(folder, "store")
	truth, err := scenario.Year().Run(evidence)
	if err != nil {
		return err
	}
	nights, err := os.ReadDir(evidence)
	if err != nil {
		return err
	}
	nightly := func(night int, store string) []string {
		return []string{s.Auditor, "audit", filepath.Join(evidence, nights[night].Name()), "--store", store, "--new", "--fail-on", "warning"}
	}
	last := len(nights) - 1
	for night := range last {
		if night%50 == 0 {
			s.say("  storing night %d of %d", night+1, last)
		}
		if _, _, err := s.once(nightly(night, year)...); err != nil {
			return err
		}
	}
	empty, _, err := s.measure(func() error { return os.RemoveAll(store) }, nightly(last, store)...)
	if err != nil {
		return err
	}
	full, _, err := s.measure(func() error { return replace(store, year) }, nightly(last, store)...)
	if err != nil {
		return err
	}
	_, output, err := s.once(s.Auditor, "audit", "--store", store, "--format", "json")
	if err != nil {
		return err
	}
	if err := Check(truth, output); err != nil {
		return err
	}
	tonight := len(truth.Alerts) - slices.IndexFunc(truth.Alerts, func(a sim.Alert) bool { return a.Received.Format(time.DateOnly) == nights[last].Name() })
	longer := full.time.Seconds() / empty.time.Seconds()
	r := row{
		name: "one more night on a store of a year", input: describe(filepath.Join(evidence, nights[last].Name()), tonight, 0), measurement: full,
		beside: fmt.Sprintf("%s on an empty store: %.1f times the time", seconds(empty.time), longer),
		must:   "within 3 times an empty store", aim: "no growth (within a quarter)",
	}
	r.judge(longer <= 3, longer <= 1.25)
	s.rows = append(s.rows, r)
	if err := s.lookUps(store, truth); err != nil {
		return err
	}
	return s.alertLog(store, truth)
}

func (s *benchmark) lookUps(store string, truth *sim.Truth) error {
	number := truth.Alerts[len(truth.Alerts)/2].Number
	for _, l := range []struct {
		args []string
		want string
	}{
		{[]string{"show", number}, number},
		{[]string{"query", "SELECT count(*) FROM alerts", "--format", "csv"}, strconv.Itoa(len(truth.Alerts))},
	} {
		m, output, err := s.measure(nil, slices.Concat([]string{s.Auditor}, l.args, []string{"--store", store})...)
		if err != nil {
			return err
		}
		if !bytes.Contains(output, []byte(l.want)) {
			return fmt.Errorf("%s printed %.200q, which lacks %s", l.args[0], output, l.want)
		}
		r := row{name: "`" + l.args[0] + "` on that store", input: count(len(truth.Alerts)) + " alerts", measurement: m, must: "under 1 s"}
		r.judge(m.time < time.Second, false)
		s.rows = append(s.rows, r)
	}
	return nil
}

// replace makes folder a copy of another.
func replace(folder, with string) error {
	if err := os.RemoveAll(folder); err != nil {
		return err
	}
	return os.CopyFS(folder, os.DirFS(with))
}

// describe sums up a folder of evidence.
func describe(folder string, alerts, messages int) string {
	total := map[string]int64{}
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			total[filepath.Ext(path)] += info.Size()
		}
		return err
	})
	parts := []string{size(total[".pcap"]) + " of captures", size(total[".log"]) + " of logs", count(alerts) + " alerts"}
	if alerts == 1 {
		parts[2] = "1 alert"
	}
	if messages > 0 {
		parts = append(parts, count(messages)+" messages past the CBC")
	}
	return strings.Join(parts, ", ")
}
