package reach_test

import (
	"testing"

	"auditor/model"
	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

func TestASiteNearTheEdgeDecidesNothing(t *testing.T) {
	const metre = 1 / 111_035.0 // of latitude, here
	for _, c := range []struct {
		name   string
		area   wea.Area
		lat    float64
		missed bool
	}{
		{"10 m inside a polygon", wea.Area{Polygons: []string{fixture.Square}}, 40.1 - 10*metre, false},
		{"100 m inside it", wea.Area{Polygons: []string{fixture.Square}}, 40.1 - 100*metre, true},
		{"100 m inside a circle of 50 km", wea.Area{Circles: []string{"40,-89.95 50"}}, 40 + 49_900*metre, false},
		{"a kilometre inside it", wea.Area{Circles: []string{"40,-89.95 50"}}, 40 + 49_000*metre, true},
	} {
		f := fixture.New()
		f.Request(100, 4371, "Flood.").Info.Areas = []wea.Area{c.area}
		f.Write(100.5, 4371, 1, "Flood.")
		sites := []wea.Site{{Cell: fixture.Cell(0), At: wea.Point{Lat: 40.05, Lon: -89.95}}, {Cell: fixture.Cell(1), At: wea.Point{Lat: c.lat, Lon: -89.95}}}
		report := model.Replay(f.Settled(), f.Policy, &wea.Inventory{Sites: sites}).Lifecycles[0].Deliveries[0].Cells
		if got := len(report.Missed) > 0; got != c.missed || report.Reach[0].InArea != 2 {
			t.Errorf("%s: missed is %v, of %d in the area", c.name, got, report.Reach[0].InArea)
		}
	}
}
