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
	"time"

	"auditor/audit"
	"auditor/ingest"
	"auditor/model/wea"
	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
	"auditor/store"
)

// stored is all that a store says, as lines of text under the name of their table.
type stored map[string][]string

// add audits files into a store with so much room. Another revision has all of the store judged again.
func (p *played) add(t *testing.T, kept *store.Store, room int64, revision string, files []string) {
	t.Helper()
	spool := &ingest.Spool{Room: room}
	defer spool.Close()
	fresh, _, err := ingest.Read(t.Context(), files, ingest.Options{Policy: p.policy, Spool: spool, Known: must(kept.Known(t.Context()))})
	if err == nil {
		_, err = audit.Auditor{Store: kept, Policy: p.policy, Cells: p.cells, Room: room, Basis: store.Basis{Revision: revision}}.Add(t.Context(), fresh)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newStore(t *testing.T) *store.Store {
	kept := must(store.Temporary(nil))
	t.Cleanup(func() { kept.Close() })
	return kept
}

// plenty is room for any scenario at once.
const plenty = 1 << 40

// storeIn audits files into a new store, and counts the slices that have alerts.
func (p *played) storeIn(t *testing.T, room int64, files []string) (s stored, parts int) {
	t.Helper()
	kept := newStore(t)
	p.add(t, kept, room, "first", files)
	return contentOf(t, kept), len(must(os.ReadDir(filepath.Join(kept.Dir(), "alerts"))))
}

func contentOf(t *testing.T, kept *store.Store) stored {
	t.Helper()
	db, err := kept.SQL(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	s := stored{}
	for _, table := range []string{"sources", "coverage", "alerts", "broadcasts", "findings", "link_tests", "issued", "timeline", "pdus"} {
		// Which messages share a row of pdus depends on which were in memory together.
		from := strings.Replace(table, "pdus", "(SELECT DISTINCT * EXCLUDE (pdu, first_seen) FROM pdus)", 1)
		rows, err := db.Query(t.Context(), "SELECT t::VARCHAR FROM "+from+" t ORDER BY 1")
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
		for round := range *rounds {
			seed := uint64(i + 9*round)
			t.Run(fmt.Sprint(saga, "/seed=", seed), func(t *testing.T) {
				t.Parallel()
				s, random := scenario.Fortnight(seed, saga), rand.New(rand.NewPCG(seed, 5))
				if seed%2 == 0 {
					s.Public = &sim.PublicRecord{File: filepath.Join(t.TempDir(), "public.xml"), Event: func(*sim.Message) string { return "Warning" }}
				}
				p := play(t, s)
				if s.Public != nil {
					p.files = append(p.files, s.Public.File)
				}
				// Without a link or a site, far more rests on what the rest of the evidence shows.
				if link := filepath.Base(p.files[random.IntN(len(p.files))]); random.IntN(3) == 0 && len(p.files) > 2 {
					p.files = slices.DeleteFunc(p.files, func(file string) bool { return filepath.Base(file) == link })
				}
				if random.IntN(4) == 0 {
					p.policy.Sources = append(p.policy.Sources, wea.SourcePolicy{Match: "pws.pcap", ClockOffset: -p.Clock.Offset})
				}
				whole, parts := p.storeIn(t, plenty, p.files)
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

func TestAStoreIsTheSameWhateverItsRoom(t *testing.T) {
	t.Parallel()
	s := scenario.Fortnight(6, "faults")
	s.Files.Daily = false
	p, folder := play(t, s), t.TempDir()
	// The files are read when they are half written, and again once they have grown.
	var halves []string
	for _, file := range p.files {
		halves = append(halves, cut(t, file, wea.Span{From: p.Start.Add(7 * 24 * time.Hour), To: p.End.Add(time.Hour)}, filepath.Join(folder, shortName(file)))...)
	}
	grown := func(first, second int64) *store.Store {
		kept := newStore(t)
		p.add(t, kept, first, "first", halves)
		p.add(t, kept, second, "first", p.files)
		return kept
	}
	kept := grown(plenty, plenty)
	want := contentOf(t, kept)
	if known := must(kept.Known(t.Context())); !slices.ContainsFunc(known, func(s *wea.Source) bool { return s.Supersedes != "" && !s.Reread }) {
		t.Fatal("no file was taken to have grown")
	}
	want.compare(t, "grown with no room", contentOf(t, grown(plenty, 1)))
	want.compare(t, "begun with no room", contentOf(t, grown(1, plenty)))

	p.add(t, kept, plenty, "second", nil)
	want = contentOf(t, kept)
	p.add(t, kept, 1, "third", nil)
	want.compare(t, "judged again with no room", contentOf(t, kept))

	other := newStore(t)
	lacking := must(other.LackingBacklog(t.Context(), kept))
	must(audit.Auditor{Store: other, Policy: p.policy, Cells: p.cells, Room: 1}.Add(t.Context(), lacking))
	want.compare(t, "taken from another store with no room", contentOf(t, other))
}
