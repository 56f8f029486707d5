package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"auditor/audit"
	"auditor/ingest"
	"auditor/model/wea"
	"auditor/samples/simulator/internal/scenario"
	"auditor/store"
)

// stored is all that a store says, as lines of text under the name of their table.
type stored map[string][]string

// storeIn audits files into a new store with so much room, and counts the slices that have alerts.
func (p *played) storeIn(t *testing.T, room int64, files []string) (s stored, parts int) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	spool := &ingest.Spool{Room: room}
	defer spool.Close()
	fresh, _, err := ingest.Read(t.Context(), files, ingest.Options{Policy: p.policy, Spool: spool})
	must(err)
	kept, err := store.Temporary(nil)
	must(err)
	defer kept.Close()
	_, err = audit.Auditor{Store: kept, Policy: p.policy, Cells: p.cells, Room: room}.Add(t.Context(), fresh)
	must(err)
	segments, _ := os.ReadDir(filepath.Join(kept.Dir(), "alerts"))
	return contentOf(t, kept), len(segments)
}

func contentOf(t *testing.T, kept *store.Store) stored {
	t.Helper()
	db, err := kept.SQL(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	s := stored{}
	for _, table := range []string{"sources", "coverage", "alerts", "broadcasts", "findings", "link_tests", "issued", "timeline"} {
		rows, err := db.Query(t.Context(), "SELECT t::VARCHAR FROM "+table+" t ORDER BY 1")
		if err != nil {
			t.Fatal(err)
		}
		for row := range rows.All() {
			s[table] = append(s[table], fmt.Sprint(row[0]))
		}
		if err := rows.Close(); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func (s stored) compare(t *testing.T, how string, other stored) {
	t.Helper()
	only := func(a, b []string) []string {
		return slices.DeleteFunc(slices.Clone(a), func(row string) bool {
			_, found := slices.BinarySearch(b, row)
			return found
		})
	}
	for _, table := range slices.Sorted(maps.Keys(s)) {
		if !slices.Equal(s[table], other[table]) {
			lost, gained := only(s[table], other[table]), only(other[table], s[table])
			t.Errorf("%s, %s has %d rows and not %d. It lost %d and gained %d:\n- %s\n+ %s", how, table, len(other[table]), len(s[table]), len(lost), len(gained),
				strings.Join(lost[:min(1, len(lost))], ""), strings.Join(gained[:min(1, len(gained))], ""))
		}
	}
}

func TestNoResultDependsOnWhereASliceEnds(t *testing.T) {
	for i, saga := range scenario.Sagas() {
		for round := range 2 * *rounds {
			seed := uint64(i + 9*round)
			t.Run(fmt.Sprint(saga, "/seed=", seed), func(t *testing.T) {
				t.Parallel()
				p, random := play(t, scenario.Fortnight(seed, saga)), rand.New(rand.NewPCG(seed, 5))
				// Without a link or a site, far more rests on what the rest of the evidence shows.
				if link := filepath.Base(p.files[random.IntN(len(p.files))]); random.IntN(3) == 0 && len(p.files) > 2 {
					p.files = slices.DeleteFunc(p.files, func(file string) bool { return filepath.Base(file) == link })
				}
				if random.IntN(4) == 0 {
					p.policy.Sources = append(p.policy.Sources, wea.SourcePolicy{Match: "pws.pcap", ClockOffset: -p.Clock.Offset})
				}
				whole, parts := p.storeIn(t, 1<<40, p.files)
				if parts != 1 || len(whole["alerts"]) < 40 {
					t.Fatalf("the whole replay has %d alerts in %d parts", len(whole["alerts"]), parts)
				}
				size := int64(len(whole["timeline"]))
				for _, room := range []int64{1, (100 + random.Int64N(200)) * size} {
					sliced, parts := p.storeIn(t, room, p.files)
					if whole.compare(t, fmt.Sprint("in ", parts, " slices"), sliced); parts < 2 {
						t.Errorf("a room of %d bytes gave one slice", room)
					}
				}
			})
		}
	}
}
