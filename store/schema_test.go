package store

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"auditor/internal/fill"
	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

func expectSame[V any](t *testing.T, got, want []V) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d of %T, want %d", len(got), want, len(want))
	}
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Errorf("a field was lost or changed:\n got %+v\nwant %+v", got[i], want[i])
		}
	}
}

// fullEvidence has one of everything with every field set, and one of each message with none set.
func fullEvidence() *wea.Evidence {
	f := &fill.Filler{Epoch: epoch, Tick: time.Nanosecond}
	f.Source = new(fill.Value[wea.Source](f))
	ev := fill.Value[wea.Evidence](f)
	ev.Sources = []*wea.Source{f.Source}
	bare := wea.Record{Ref: wea.Ref{Source: f.Source}}
	ev.CMAC = slices.Insert(ev.CMAC, 0, &wea.CMAC{Record: bare}, &wea.CMAC{Record: bare, Info: &wea.AlertInfo{}})
	ev.CBEM = slices.Insert(ev.CBEM, 0, &wea.CBEM{Record: bare}, &wea.CBEM{Record: bare, Info: &wea.MessageInfo{}})
	ev.Supplements = slices.Insert(ev.Supplements, 0, &wea.Supplement{Record: bare})
	ev.PWS = slices.Insert(ev.PWS, 0, wea.PWS{Record: bare, PDU: &wea.PDU{}},
		wea.PWS{Record: bare, PDU: &wea.PDU{Warning: &wea.Warning{}, Areas: &wea.AreaLists{}}})
	return &ev
}

func fullResults(ev *wea.Evidence) (Results, *wea.Inventory) {
	f := &fill.Filler{Epoch: epoch, Tick: time.Microsecond, Source: ev.CMAC[2].Source}
	return Results{
		Alerts: fill.Value[[]model.Alert](f), Findings: append(fill.Value[[]rules.Finding](f), rules.Finding{Rule: "link-silent", Time: epoch, Anchor: epoch}),
		LinkTests: fill.Value[[]model.LinkTests](f), Coverage: fill.Value[[]model.Coverage](f), Issued: fill.Value[[]model.Issued](f),
		Log:          fill.Value[[]model.Logged](f),
		Attributions: slices.Values([]model.Attribution{{Record: &ev.CMAC[2].Record, Alert: "a", Language: wea.Spanish}}),
	}, new(fill.Value[wea.Inventory](f))
}

func fullStore(t *testing.T) *Store {
	ev := fullEvidence()
	results, cells := fullResults(ev)
	s := locked(t, t.TempDir())
	u := must(s.Add(t.Context(), ev, Basis{Revision: "test", CellsFile: cells.File, CellsSHA256: cells.SHA256}, cells))
	removalTable.writeAll(u.change, []Removal{{Source: *ev.Sources[0], Reason: "a test"}})
	if err := u.Commit(Always, results); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEveryFieldRoundTrips(t *testing.T) {
	writer := fullStore(t)
	check := func(t *testing.T) {
		s, want := opened(t, writer.dir), fullEvidence()
		got, raw := must(s.Evidence(t.Context(), Always)), must(s.readCatalog(t.Context()))
		expectSame(t, raw.Sources, want.Sources)
		expectSame(t, raw.Holes, want.Holes)
		expectSame(t, raw.Problems, want.Problems)
		expectSame(t, must(s.readSigns(t.Context(), Always, raw.byID)), want.Signs)
		expectSame(t, raw.Seams, want.Seams)
		expectSame(t, got.CMAC, want.CMAC)
		expectSame(t, got.Supplements, want.Supplements)
		expectSame(t, got.CBEM, want.CBEM)
		expectSame(t, got.PWS, want.PWS)
		expectSame(t, got.CAP, want.CAP)

		results, cells := fullResults(want)
		a := must(s.Audit(t.Context(), wea.DefaultPolicy(), Scope{}))
		expectSame(t, a.Alerts, results.Alerts)
		expectSame(t, a.Waived, results.Findings[:2])
		expectSame(t, a.LinkTests, results.LinkTests)
		expectSame(t, a.Issued, results.Issued)
		expectSame(t, a.Coverage, results.Coverage)
		log, _, _ := s.Log(t.Context(), Always)
		expectSame(t, log, results.Log)
		expectSame(t, []*wea.Inventory{must(s.Cells(t.Context()))}, []*wea.Inventory{cells})
	}
	t.Run("as written", check)

	// Copying each row on its own is the hardest case of a merge.
	c := must(writer.begin(t.Context()))
	for _, l := range allTables {
		for _, seg := range c.retire(l.name, func(*segment) bool { return true }) {
			for only := range seg.Rows {
				row := int64(-1)
				c.copyRows(l, []*segment{seg}, false, func(time.Time, string) bool { row++; return row == only })
			}
		}
	}
	if err := c.commit(); err != nil {
		t.Fatal(err)
	}
	t.Run("after copying", check)
}

func TestSQLHasTheDocumentedColumns(t *testing.T) {
	for name, s := range map[string]*Store{"empty": locked(t, t.TempDir()), "full": fullStore(t)} {
		db := must(s.SQL(t.Context(), nil))
		defer db.Close()
		for _, table := range Tables() {
			result := must(must(db.Query(t.Context(), "FROM "+table.Name)).Collect())
			want := slices.Clone(table.Columns)
			for i := range want {
				want[i].Doc = ""
			}
			if !slices.Equal(result.Columns, want) {
				t.Errorf("%s %s:\n got %v\nwant %v", name, table.Name, result.Columns, want)
			}
			if (len(result.Rows) == 0) != (name == "empty") {
				t.Errorf("%s %s has %d rows", name, table.Name, len(result.Rows))
			}
		}
	}
}

func TestAbsentIsNullAndZeroIsZero(t *testing.T) {
	ev := night(0)
	ev.CMAC, ev.PWS = nil, ev.PWS[:2]
	ev.PWS[0].PDU = &wea.PDU{Warning: &wea.Warning{}, Present: wea.FieldSerial | wea.FieldBroadcasts | wea.FieldCause}
	ev.PWS[1].PDU = &wea.PDU{Warning: &wea.Warning{Text: "bad \xff"}, Unrecorded: wea.FieldConcurrent}
	s := locked(t, t.TempDir())
	add(t, s, ev)
	expectRows(t, s, "SELECT serial, broadcasts, cause, concurrent, frame, text FROM pws ORDER BY time",
		"[[0 0 0 false <nil> <nil>] [<nil> <nil> <nil> <nil> <nil> bad \uFFFD]]")
}

func TestAnyNetworkRoundTrips(t *testing.T) {
	for _, p := range []wea.PLMN{{}, {0x13, 0x41, 0x53}, {0x62, 0xf2, 0x30}, {0xff, 0xff, 0xff}, {0xab, 0xcd, 0xef}} {
		if got := parsePLMN(p.String()); got != p {
			t.Errorf("%x came back as %x", p[:], got[:])
		}
	}
}
