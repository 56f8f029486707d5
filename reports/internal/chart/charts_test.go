package chart

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"gonum.org/v1/plot/vg"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

func TestLatencyLeavesOutMonthlyTestsAndDoubt(t *testing.T) {
	a := auditOf(3, time.Hour)
	for i, total := range []time.Duration{2 * time.Second, 20 * time.Hour, -40 * time.Second} {
		a.Alerts[i].Broadcasts = []model.Broadcast{{Language: wea.English, Latency: model.Latency{Total: &total, InDoubt: total < 0}}}
	}
	a.Alerts[1].Type = wea.TypeRMT
	says(t, Latency(a), "the one broadcast measured took 2.00 s", "Clocks disagree", "5 s", "10 s", "none measured", "(seconds")
}

func TestLanes(t *testing.T) {
	at := func(minutes time.Duration) time.Time { return noon.Add(minutes * time.Minute) }
	span := func(from, to time.Duration) wea.Span { return wea.Span{From: at(from), To: at(to)} }
	cancelled := model.Alert{Received: noon, Ended: at(10), Expires: at(60)}
	for name, c := range map[string]struct {
		broadcast             model.Broadcast
		onAir, silent, unseen wea.Span
	}{
		"stopped":           {broadcast: model.Broadcast{State: model.Cancelled, Written: at(1), OffAir: at(11)}, onAir: span(1, 11)},
		"never stopped":     {broadcast: model.Broadcast{State: model.OnAir, Written: at(1), OffAir: at(60)}, onAir: span(1, 30)},
		"not broadcast":     {broadcast: model.Broadcast{State: model.NotBroadcast}, silent: span(0, 10)},
		"not observed":      {broadcast: model.Broadcast{State: model.NotObserved}, unseen: span(0, 10)},
		"stop not observed": {broadcast: model.Broadcast{State: model.NotObserved, Written: at(1)}, onAir: span(1, 10), unseen: span(10, 30)},
	} {
		if l := laneOf(&cancelled, &c.broadcast, at(30)); l.onAir != c.onAir || l.silent != c.silent || l.unseen != c.unseen {
			t.Errorf("%s: on air %v, silent %v, unseen %v", name, l.onAir, l.silent, l.unseen)
		}
	}
}

func TestTimelineWords(t *testing.T) {
	f := Timeline(auditOf(12, 10*time.Minute))
	says(t, f, "21 broadcast, 1 not broadcast, 2 not observed", "not broadcast · alert-not-forwarded", "Time (UTC), 7 Mar 2026", "12:00")
	f.Zone, _ = time.LoadLocation("America/Chicago")
	says(t, f, "Time (America/Chicago)", "06:00")
	says(t, Timeline(auditOf(80, time.Minute)), "Spanish on air (count)", "Alert 0000004d")
}

func TestPeaksCountOnlyWhatOverlaps(t *testing.T) {
	lanes := func(minutes ...time.Duration) (all []lane) {
		for _, m := range minutes {
			all = append(all, lane{onAir: wea.Span{From: noon.Add(m * time.Minute), To: noon.Add((m + 10) * time.Minute)}})
		}
		return all
	}
	year := wea.Span{From: noon, To: noon.Add(365 * day)}
	if peaks := peaksOnAir(lanes(0, 5, 10, 30, 60), year); peaks[0] != 2 || slices.Max(peaks[1:]) != 0 {
		t.Errorf("the peaks begin %v", peaks[:3])
	}
}

func TestTimeLabelsNeverCollide(t *testing.T) {
	chicago, _ := time.LoadLocation("America/Chicago") // whose clocks go forward the day after noon
	for length := time.Millisecond; length < 100*365*day; length = length * 3 / 2 {
		for _, width := range []vg.Length{340, 610} {
			a := timeAxis(seconds(noon), seconds(noon.Add(length)), chicago, width)
			if len(a.ticks) == 0 {
				t.Errorf("%v has no ticks", length)
			}
			for i := 1; i < len(a.ticks); i++ {
				if room := vg.Length((a.ticks[i].Value-a.ticks[i-1].Value)/(a.max-a.min)) * width; room < style(9, ink).Width(a.ticks[i].Label) {
					t.Errorf("%v: %v crowds %v", length, a.ticks[i], a.ticks[i-1])
				}
			}
		}
	}
}

func TestTrendTellsNotObservedFromNotBroadcast(t *testing.T) {
	says(t, Trend(auditOf(12, time.Hour)), "by day", "10 were broadcast in Spanish, 1 was not, 0 were unconfirmed, and 1 was not observed")
	says(t, Trend(auditOf(12, 10*day)), "by month", "Mar 2026", "Jun 2026")
}

func TestReachLeavesOutCellsNotObserved(t *testing.T) {
	s := storyOf(4, wea.Point{}, 1)
	s.Cells[0].State, s.Cells[0].Confirmed = model.CellNotObserved, time.Time{}
	s.Cells[1].State, s.Cells[1].Confirmed = model.CellMissed, time.Time{}
	says(t, Reach([]model.Story{s}), "English: 2 of 3")
	s.Cells = s.Cells[:2]
	says(t, Reach([]model.Story{s}), "no confirmation from any cell", "Nothing to plot")
	s.Cells = s.Cells[:1]
	says(t, Reach([]model.Story{s}), "Not observed")
	says(t, Reach(nil), "--cells")
}

func TestMapKeepsItsAspectAcrossTheAntimeridian(t *testing.T) {
	s := model.Story{Alert: model.Alert{ID: "a"}, Shapes: []wea.Shape{{Points: []wea.Point{{Lat: 60, Lon: -179.9}}, Radius: 50_000}}}
	a, size := atlasOf(&s, wea.English), vg.Point{X: 600, Y: 300}
	x, y := window(a.bound, size)
	wide := (a.bound.Right() - a.bound.Left()) / (x.max - x.min) * float64(size.X)
	high := (a.bound.Top() - a.bound.Bottom()) / (y.max - y.min) * float64(size.Y)
	if math.Abs(wide/high-1) > 0.01 || high < 250 {
		t.Errorf("a circle is drawn %.0f wide and %.0f high", wide, high)
	}
	says(t, Map(s, wea.English), "179.5°E", "180°", "179.5°W", "No cells are shown")
}

func TestOddShapes(t *testing.T) {
	var spiral []wea.Point
	for i := range 30 {
		spiral = append(spiral, wea.Point{Lat: float64(i), Lon: math.Remainder(-170*float64(i), 360)})
	}
	for _, shape := range []wea.Shape{
		{Points: spiral}, {Points: []wea.Point{{Lat: 90}}, Radius: 5000}, {Points: []wea.Point{{Lat: 40}}, Radius: math.Inf(1)},
		{Points: []wea.Point{{Lat: 1, Lon: 180}}}, {Points: make([]wea.Point, 3)},
	} {
		s := model.Story{Alert: model.Alert{ID: "a"}, Shapes: []wea.Shape{shape}}
		says(t, Map(s, wea.English), "Alert area")
		var b bytes.Buffer
		if err := GeoJSON(&b, []model.Story{s}, ""); err != nil || !json.Valid(b.Bytes()) {
			t.Errorf("%v: %v", shape, err)
		}
	}
}

func TestMapOfCounties(t *testing.T) {
	s := storyOf(30, wea.Point{Lat: 30, Lon: -97}, 1)
	s.Shapes, s.Counties = nil, []string{"48453"}
	says(t, Map(s, wea.English), "county code: 48453 (Travis County, TX)", "Confirmed: 28", "Failed: 1")
	says(t, Map(s, wea.Spanish), "No Spanish broadcast was owed or sent")
	s.Cells = nil
	says(t, Map(s, wea.English), "Alert area", "\nTravis\n", "\nWilliamson\n", "Census Bureau")
	s.Counties = []string{"02016"} // on both sides of the antimeridian
	says(t, Map(s, wea.English), "\nAleutians West\n", "180°")
	s.Counties = []string{"57530"}
	says(t, Map(s, wea.English), "57530 (a marine zone)", "Nothing to plot")
}

func TestCellsOfOneMastAreSetApart(t *testing.T) {
	mast, alone := vg.Point{X: 50, Y: 50}, vg.Point{X: 90, Y: 90}
	groups := [][]vg.Point{{mast, mast, alone}, {mast}}
	fanOut(groups, 3)
	if all := slices.Concat(groups...); len(thin(all, 3)) != 4 || all[2] != alone {
		t.Errorf("the cells are at %v", all)
	}
}

func TestGeoJSON(t *testing.T) {
	s := storyOf(2, wea.Point{Lat: 52, Lon: 179.5}, 2) // wound clockwise
	s.Shapes = append(s.Shapes, wea.Shape{Points: []wea.Point{{Lat: 30, Lon: -97}}, Radius: 1000}, wea.Shape{Points: []wea.Point{{Lat: 30, Lon: -97}}})
	s.Cells[1].Language = wea.Spanish
	var b bytes.Buffer
	if err := GeoJSON(&b, []model.Story{s, {Counties: []string{"06037"}}}, wea.Spanish); err != nil {
		t.Fatal(err)
	}
	c, err := geojson.UnmarshalFeatureCollection(b.Bytes())
	if err != nil || len(c.Features) != 5 {
		t.Fatalf("%v\n%s", err, &b)
	}
	halves := c.Features[0].Geometry.(orb.MultiPolygon)
	if len(halves) != 2 || halves[0].Bound().Right() != 180 || halves[1].Bound().Left() != -180 || halves[1].Bound().Right() != -178.5 {
		t.Errorf("the area is not cut at the antimeridian: %v", halves)
	}
	for _, polygon := range append(halves, c.Features[1].Geometry.(orb.Polygon)) {
		if polygon[0].Orientation() != orb.CCW || !polygon[0].Closed() {
			t.Errorf("%v is not closed and anticlockwise", polygon)
		}
	}
	if c.Features[2].Geometry != (orb.Point{-97, 30}) || c.Features[3].Properties["outcome"] != "confirmed" ||
		!c.Features[4].Geometry.Bound().Contains(orb.Point{-118.24, 34.05}) {
		t.Errorf("the circle of no radius, the cell or the county is wrong:\n%s", &b)
	}
}

func TestQueryChoosesByType(t *testing.T) {
	type row = []store.Value
	for want, result := range map[string]*store.Result{
		"n by rule":                resultOf([]string{"rule", "n"}, row{"a", int64(1)}, row{nil, json.Number("2.5")}),
		"n by name":                resultOf([]string{"n", "name"}, row{int64(1), "a"}, row{int64(2), "b"}),
		"Rows by state":            resultOf([]string{"state"}, row{"a"}, row{"a"}, row{true}),
		"Distribution of received": resultOf([]string{"received"}, row{noon}, row{noon.Add(day)}),
		"took (seconds) by at":     resultOf([]string{"at", "took"}, row{noon, time.Second}),
		"not finite: 3 values":     resultOf([]string{"x", "y"}, row{1.0, math.NaN()}, row{2.0, math.Inf(1)}, row{nil, 1.0}, row{1e100, -1e-100}),
		"only NULL":                resultOf([]string{"at", "took"}, row{noon, nil}),
		"Query result":             resultOf([]string{"a", "b", "c"}, row{1.0, -2.0, 0.0}),
		"…":                        resultOf([]string{strings.Repeat("x", 400), strings.Repeat("y", 400)}, row{strings.Repeat("z", 400), 1234567.0}),
		"y by big":                 resultOf([]string{"big", "y"}, row{int64(123456789012), 1.0}, row{int64(123456789999), 1.0}),
	} {
		f, err := Query("", result)
		if err != nil {
			t.Fatal(err)
		}
		says(t, f, want)
	}
	crowded := resultOf([]string{"at", "node", "n"})
	for _, node := range strings.Split("abcdefghi", "") {
		crowded.Rows = append(crowded.Rows, row{noon, node, 1.0})
	}
	if _, err := Query("", crowded); err == nil || !strings.Contains(err.Error(), "9 series") {
		t.Errorf("nine series gave %v", err)
	}
}

func TestCountiesCountsAlertsAndFindings(t *testing.T) {
	a := &store.Audit{
		Alerts: []model.Alert{
			{ID: "a", Counties: []string{"10001", "24011"}}, {ID: "b", Counties: []string{"10000"}}, {ID: "c", Counties: []string{wea.Nationwide}},
		},
		Findings: []rules.Finding{{AlertID: "a", Severity: wea.SeverityError}, {AlertID: "b", Severity: wea.SeverityWarning}},
		Issued:   []model.Issued{{Arrival: model.NotArrived, Counties: []string{"24029"}}, {Arrival: model.OtherStates, Counties: []string{"06037"}}},
	}
	says(t, Counties(a), "3 alerts in 5 counties; the most for one is 2, in Kent County, DE", "with no county: 1 alert",
		"An error: 2 counties", "A warning only: 2 counties", "never received: 1 county", "\nSussex\n")
}
