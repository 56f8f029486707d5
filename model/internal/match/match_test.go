package match

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"auditor/model/internal/cells"
	"auditor/model/internal/fixture"
	"auditor/model/internal/messages"
	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

func run(f *fixture.Traffic, inventory *wea.Inventory) *Outcome {
	timed := sight.Time(f.Settled(), f.Policy)
	recorded := sight.NewMap(timed, f.Policy)
	log := messages.Fold(timed.Evidence, recorded.End())
	view := sight.NewView(recorded, log, nil)
	in := Input{Evidence: timed.Evidence, Policy: f.Policy, Log: log, View: view, Cells: cells.NewIndex(inventory, cells.Networks(nil, timed.PWS))}
	return Run(in, reference.Gateway(log.Receipts, f.Policy))
}

// shape gives each alert as the times of its requests and the serial numbers of its writes.
func shape(o *Outcome) string {
	var alerts []string
	for _, l := range o.Lifecycles {
		var parts []string
		for _, d := range l.Deliveries {
			for _, x := range d.Requests {
				parts = append(parts, fmt.Sprint(x.Time.Sub(fixture.At(0)).Seconds(), x.Form))
			}
			for _, t := range d.Transmissions {
				parts = append(parts, fmt.Sprint("#", t.Serial&0xff))
			}
		}
		alerts = append(alerts, strings.ReplaceAll(strings.Join(parts, ","), " ", ""))
	}
	return strings.Join(alerts, " | ")
}

func TestWhichMessageIsWhich(t *testing.T) {
	const text = "Flood."
	twins := func(f *fixture.Traffic) (second *wea.CBEM) {
		f.Alert(100, text)
		f.Alert(101, text)
		f.Request(101.2, 4371, text)
		return f.Request(101.4, 4371, text)
	}
	twoForms := func(f *fixture.Traffic, apart float64) {
		f.Request(100, 4371, strings.Repeat(text, 20))
		f.Request(100+apart, 4371, text)
	}
	inventory := &wea.Inventory{Sites: []wea.Site{{Cell: fixture.Cell(0), County: "17001", At: wea.Point{Lat: 40.05, Lon: -89.95}}, {Cell: fixture.Cell(1), County: "17003"}}}
	for _, c := range []struct {
		name, want string
		add        func(*fixture.Traffic)
	}{
		{"look-alikes keep their order", "101.2,#1 | 101.4,#2", func(f *fixture.Traffic) {
			twins(f)
			f.Write(101.6, 4371, 1, text)
			f.Write(101.8, 4371, 2, text)
		}},
		{"the write that is stopped is the cancelled one's", "101.2,#2 | 101.4,#1", func(f *fixture.Traffic) {
			second := twins(f)
			f.Withdraw(200.1, second)
			f.Cancel(200, f.CMAC[2])
			f.Stop(200.5, f.Write(101.6, 4371, 1, text))
			f.Write(101.8, 4371, 2, text)
		}},
		{"a write's cells show its county", "101.2,#2 | 101.4,#1", func(f *fixture.Traffic) {
			second := twins(f)
			f.CMAC[2].Info.Areas[0].Geocodes[0].Value, second.Info.Areas[0].Geocodes[0].Value = "17003", "017003"
			f.Write(101.6, 4371, 1, text).Cells[0] = fixture.Cell(1)
			f.Write(101.8, 4371, 2, text)
		}},
		{"a write with no coordinates is that of the request with no shape", "101.2,#1 | 101.4", func(f *fixture.Traffic) {
			second := twins(f)
			f.CMAC[2].Info.Areas[0].Polygons, second.Info.Areas[0].Polygons = []string{fixture.Square}, []string{fixture.Square}
			f.Write(101.6, 4371, 1, text)
		}},
		{"a rejected request yields to an accepted one", "101.2,#1 | 101.4", func(f *fixture.Traffic) {
			twins(f)
			f.CBEM[3].Type = wea.TypeError
			f.Write(101.6, 4371, 1, text)
		}},
		{"the nearer of two causes", " | 140.5", func(f *fixture.Traffic) {
			f.Alert(100, text)
			f.Alert(140, text).Info.Expires = fixture.At(9000).Format(time.RFC3339)
			f.Request(140.5, 4371, text)
		}},
		{"a wrong text, at once", "100.5", func(f *fixture.Traffic) {
			f.Alert(100, text)
			f.Request(100.5, 4371, "Fire.")
		}},
		{"a wrong text, much later", " | 400", func(f *fixture.Traffic) {
			f.Alert(100, text)
			f.Request(400, 4371, "Fire.")
		}},
		{"a monthly test's wrong text, much later", "400", func(f *fixture.Traffic) {
			f.Alert(100, text).Type = wea.TypeRMT
			f.Request(400, 4380, "Fire.")
		}},
		{"a write before its request, by another clock", "1000.2,#1", func(f *fixture.Traffic) {
			f.Alert(1000, text)
			f.Request(1000.2, 4371, text)
			f.Write(300, 4371, 1, text)
		}},
		{"across a missing link", "#1", func(f *fixture.Traffic) {
			f.Alert(100, text)
			f.Write(101, 4371, 1, text)
		}},
		{"two texts with no CMAC", "100long,101short", func(f *fixture.Traffic) { twoForms(f, 1) }},
		{"two alerts with no CMAC", "100 | 110", func(f *fixture.Traffic) { twoForms(f, 10) }},
	} {
		f := fixture.New()
		if c.add(f); shape(run(f, inventory)) != c.want {
			t.Errorf("%s: got %q, want %q", c.name, shape(run(f, inventory)), c.want)
		}
	}
}

func TestAStormOfLookAlikesIsMatchedInOrder(t *testing.T) {
	const storm = 100
	f := fixture.New()
	for i := range storm {
		f.Alert(100+0.01*float64(i), "Flood.")
		f.Request(102+0.02*float64(i), 4371, "Flood.")
	}
	for i, l := range run(f, nil).Lifecycles {
		if requests := l.Deliveries[0].Requests; i >= storm || len(requests) != 1 || requests[0].CBEM != requestNumber(f, i) {
			t.Fatalf("alert %d has %d requests, or another's", i, len(requests))
		}
	}
}

func TestAClockHoursOutIsFoundAmongLookAlikes(t *testing.T) {
	f := fixture.New()
	for i := range 30 {
		at, county := 100+7*float64(i*i%40+40*i), fmt.Sprint(17001+i)
		f.Alert(at, "Flood.").Info.Areas[0].Geocodes[0].Value = county
		f.Request(at+3600*4+0.5, 4371, "Flood.").Info.Areas[0].Geocodes[0].Value = "0" + county
	}
	for i, l := range run(f, nil).Lifecycles {
		if requests := l.Deliveries[0].Requests; len(requests) != 1 || requests[0].Match.Confidence != trace.Exact || !requests[0].Match.Plain {
			t.Fatalf("alert %d has %d requests, or not its own at once", i, len(requests))
		}
	}
}

func requestNumber(f *fixture.Traffic, n int) *wea.CBEM {
	return set.Where(f.CBEM, func(m *wea.CBEM) bool { return m.Type == wea.TypeCBSRequest })[n]
}

func TestEachCBCGetsItsOwnCopyOfLookAlikes(t *testing.T) {
	f := fixture.New()
	for i, text := range []string{"Fire.", "Wind.", "Hail.", "Flood.", "Flood."} {
		at := 100 + 0.3*float64(i)
		f.Alert(at, text)
		f.Request(at+0.4, 4371, text)
		f.Request(at+0.9, 4371, text).To = "urn:cbc2"
	}
	for i, l := range run(f, nil).Lifecycles {
		if x := l.Deliveries[0].Requests; len(x) != 2 || x[0].To == x[1].To {
			t.Errorf("alert %d has %d requests, or two to one CBC", i, len(x))
		}
	}
}

func TestAWriteIsTheRequestOfItsRadiosForm(t *testing.T) {
	f := fixture.New()
	f.Alert(100, "Flood.").Info.Texts[0].Long = "Flood. Move to higher ground."
	f.Request(100.2, 4371, "Flood. Move to higher ground.")
	f.Request(100.4, 4371, "Flood.")
	w := f.Write(100.6, 4371, 1, "")
	w.Present, w.Unrecorded = w.Present&^wea.FieldText, wea.FieldText
	if got := run(f, nil).Lifecycles[0].Deliveries[0].FirstWrite().Instruction.Form; got != trace.Long {
		t.Errorf("an LTE write with no text recorded is the %s request's", got)
	}
}
