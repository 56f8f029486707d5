package main

import (
	"cmp"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/ingest"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
)

var rounds = flag.Int("rounds", 1, "run each property on this many times as many seeds")

// played is a scenario's evidence on disk, and what really happened.
type played struct {
	*sim.Scenario
	truth  *sim.Truth
	files  []string
	policy *wea.Policy
	cells  *wea.Inventory
}

func play(t *testing.T, s *sim.Scenario) *played {
	t.Helper()
	p, dir := &played{Scenario: s}, t.ArtifactDir()
	var err error
	if p.truth, err = s.Run(filepath.Join(dir, "evidence")); cmp.Or(err, scenario.WriteSettings(s, dir)) != nil {
		t.Fatal("cannot write the scenario: ", err)
	}
	if p.policy, err = ingest.ReadPolicy(filepath.Join(dir, "policy.toml"), nil); err != nil {
		t.Fatal(err)
	}
	if s.Inventory {
		if p.cells, _, err = ingest.ReadCells(filepath.Join(dir, "cells.csv")); err != nil {
			t.Fatal(err)
		}
	}
	err = filepath.WalkDir(filepath.Join(dir, "evidence"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			p.files = append(p.files, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *played) audit(t *testing.T, files []string) ([]model.Alert, []rules.Finding) {
	t.Helper()
	ev, _, err := ingest.Read(t.Context(), files, ingest.Options{Policy: p.policy})
	if err != nil {
		t.Fatal(err)
	}
	ev.Settle()
	r := model.Replay(ev, p.policy, p.cells)
	return r.Alerts(), rules.Check(r, p.policy)
}

func (p *played) checkFindings(t *testing.T, findings []rules.Finding) {
	t.Helper()
	var found []sim.Finding
	for _, f := range findings {
		if f.Severity != wea.SeverityNotice || f.Rule == "not-observed" {
			found = append(found, sim.Finding{Rule: f.Rule, Alert: f.Alert, Language: f.Language})
		}
	}
	for _, difference := range p.truth.CheckFindings(found) {
		t.Error(difference)
	}
}

func (p *played) checkAlerts(t *testing.T, alerts []model.Alert) {
	t.Helper()
	found := make([]sim.Alert, len(alerts))
	for i, a := range alerts {
		found[i].Number = a.Number
		for _, b := range a.Broadcasts {
			found[i].Broadcasts = append(found[i].Broadcasts, sim.Broadcast{
				Language: b.Language, State: string(b.State), ID: uint16(b.MessageID), Serial: uint16(b.Serial),
				Latency: *cmp.Or(b.Latency.Total, new(time.Duration)),
			})
		}
	}
	for _, difference := range p.truth.CheckAlerts(found) {
		t.Error(difference)
	}
}

// checkNoSilentFailure asks for an error or a warning on each owed broadcast that is not-broadcast, unless the carrier
// has no cell in its area.
func (p *played) checkNoSilentFailure(t *testing.T, alerts []model.Alert, findings []rules.Finding) {
	t.Helper()
	for _, a := range alerts {
		noCell := slices.ContainsFunc(p.truth.Alerts, func(known sim.Alert) bool { return known.Number == a.Number && known.NoCell })
		for _, b := range a.Broadcasts {
			if b.Owed && b.State == "not-broadcast" && !noCell && !slices.ContainsFunc(findings, func(f rules.Finding) bool {
				return f.Severity != wea.SeverityNotice && f.AlertID == a.ID && (f.Language == "" || f.Language == b.Language)
			}) {
				t.Errorf("%s is not broadcast in %s, and has no error or warning", a.Number, b.Language)
			}
		}
	}
}

func (p *played) checkNoAccusation(t *testing.T, how string, files []string) {
	t.Helper()
	if len(files) == 0 {
		return
	}
	_, findings := p.audit(t, files)
	for _, f := range findings {
		if f.Severity != wea.SeverityNotice && !slices.Contains([]string{"evidence-gap", "input-unreadable", "broadcast-unconfirmed"}, f.Rule) {
			t.Errorf("%s: %s on %s at %s: %s", how, f.Rule, f.AlertID, f.Time.Format(time.TimeOnly), f.Message)
		}
	}
}

// hardSeeds have redundant sites, look-alikes and resends in the ways that are most easily taken for faults.
var hardSeeds = []uint64{30, 69, 84, 111, 115, 149, 162, 208, 286, 293, 316, 423, 450, 458, 467}

// eachSeed covers one site, two active sites and a failover in every four seeds.
func eachSeed(t *testing.T, n int, property func(*testing.T, *played, *rand.Rand)) {
	seeds := slices.Clone(hardSeeds)
	for seed := range uint64(n * *rounds) {
		seeds = append(seeds, seed)
	}
	slices.Sort(seeds)
	for _, seed := range slices.Compact(seeds) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			property(t, play(t, scenario.Random(seed)), rand.New(rand.NewPCG(seed, 1)))
		})
	}
}

func TestCorrectTrafficGivesNoFinding(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, p *played, _ *rand.Rand) {
		alerts, findings := p.audit(t, p.files)
		p.checkFindings(t, findings)
		p.checkAlerts(t, alerts)
		p.checkNoSilentFailure(t, alerts, findings)
	})
}

func TestOneFaultGivesExactlyItsFinding(t *testing.T) {
	for i, fault := range sim.Faults() {
		for round := range 2 * *rounds {
			seed := uint64(i + 101*round)
			t.Run(fmt.Sprint(fault, "/seed=", seed), func(t *testing.T) {
				t.Parallel()
				s, err := scenario.Faulty(seed, fault)
				if err != nil {
					t.Fatal(err)
				}
				p := play(t, s)
				alerts, findings := p.audit(t, p.files)
				p.checkFindings(t, findings)
				p.checkNoSilentFailure(t, alerts, findings)
			})
		}
	}
}

func TestAFaultOnEveryAlertIsFoundOnEach(t *testing.T) {
	for i, fault := range slices.DeleteFunc(sim.Faults(), func(f sim.Fault) bool { return !f.Recurs() }) {
		for round := range *rounds {
			seed := uint64(i + 101*round)
			t.Run(fmt.Sprint(fault, "/seed=", seed), func(t *testing.T) {
				t.Parallel()
				s, err := scenario.Epidemic(seed, fault)
				if err != nil {
					t.Fatal(err)
				}
				p := play(t, s)
				alerts, findings := p.audit(t, p.files)
				p.checkFindings(t, findings)
				p.checkNoSilentFailure(t, alerts, findings)
			})
		}
	}
}

// eachKind plays each kind of trouble on four seeds in a round, and holds the audit's findings to the truth.
func eachKind[K ~string](t *testing.T, kinds []K, write func(uint64, K) *sim.Scenario, more func(*testing.T, *played, []model.Alert)) {
	for _, kind := range kinds {
		for seed := range uint64(4 * *rounds) {
			t.Run(fmt.Sprint(kind, "/seed=", seed), func(t *testing.T) {
				t.Parallel()
				p := play(t, write(seed, kind))
				alerts, findings := p.audit(t, p.files)
				p.checkFindings(t, findings)
				p.checkNoSilentFailure(t, alerts, findings)
				more(t, p, alerts)
			})
		}
	}
}

func TestAnOutageIsNeverACleanAudit(t *testing.T) {
	eachKind(t, sim.Outages(), scenario.Outage, func(t *testing.T, p *played, alerts []model.Alert) {
		// The truth does not say what a write becomes that no MME heard.
		if p.Outage.Kind != sim.MMEsDeaf {
			p.checkAlerts(t, alerts)
		}
	})
}

// checkNoFalseFailure asks that nothing which went out be called not-broadcast.
func checkNoFalseFailure(t *testing.T, p *played, alerts []model.Alert) {
	for _, known := range p.truth.Alerts {
		for _, a := range alerts {
			for _, b := range a.Broadcasts {
				if a.Number == known.Number && b.State == "not-broadcast" &&
					slices.ContainsFunc(known.Broadcasts, func(k sim.Broadcast) bool { return k.Language == b.Language && k.ID != 0 }) {
					t.Errorf("%s went out in %s, and is called not-broadcast", a.Number, b.Language)
				}
			}
		}
	}
}

func TestLostLinesAccuseNobody(t *testing.T) {
	eachKind(t, sim.Losses(), scenario.Lossy, checkNoFalseFailure)
}

func TestWrongClocksAccuseNobody(t *testing.T) {
	eachKind(t, scenario.ClockFlaws(), scenario.Mistimed, checkNoFalseFailure)
}

func TestDroppingAFileAccusesNobody(t *testing.T) {
	eachSeed(t, 16, func(t *testing.T, p *played, _ *rand.Rand) {
		for i, file := range p.files {
			p.checkNoAccusation(t, "without "+shortName(file), slices.Delete(slices.Clone(p.files), i, i+1))
		}
	})
}

func shortName(file string) string {
	_, name, _ := strings.Cut(file, "evidence"+string(os.PathSeparator))
	return name
}

func TestDroppingTimeAccusesNobody(t *testing.T) {
	eachSeed(t, 16, func(t *testing.T, p *played, random *rand.Rand) {
		for range 12 {
			// An edge in the middle of an alert's messages is the hardest.
			edge := p.Messages[random.IntN(len(p.Messages))].At.Add(time.Duration(random.IntN(1500)-200) * time.Millisecond)
			length := time.Duration(61+random.IntN(600)) * time.Second
			gone := []wea.Span{
				{From: p.Start.Add(-time.Hour), To: edge}, {From: edge, To: p.End.Add(time.Hour)},
				{From: edge, To: edge.Add(length)}, {From: edge.Add(-length), To: edge},
			}[random.IntN(4)]
			only, how, dir := random.IntN(2*len(p.files)), "every file", t.TempDir()
			var files []string
			for i, file := range p.files {
				if only < len(p.files) && i != only {
					files = append(files, file)
					continue
				}
				if i == only {
					how = shortName(file)
				}
				files = append(files, cut(t, file, gone, filepath.Join(dir, shortName(file)))...)
			}
			p.checkNoAccusation(t, fmt.Sprintf("%s without %s to %s", how, gone.From.Format("15:04:05.000"), gone.To.Format("15:04:05.000")), files)
		}
	})
}

func TestOrderOfFilesChangesNothing(t *testing.T) {
	for i, fault := range sim.Faults()[:8] {
		s, err := scenario.Faulty(uint64(i), fault)
		if err != nil {
			t.Fatal(err)
		}
		p := play(t, s)
		alerts, findings := p.audit(t, p.files)
		rand.New(rand.NewPCG(uint64(i), 2)).Shuffle(len(p.files), func(a, b int) { p.files[a], p.files[b] = p.files[b], p.files[a] })
		if againAlerts, againFindings := p.audit(t, p.files); !reflect.DeepEqual(alerts, againAlerts) || !reflect.DeepEqual(findings, againFindings) {
			t.Errorf("%s: the audit differs in the order %q", fault, p.files)
		}
	}
}
