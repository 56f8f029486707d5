package scenario

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// kansas is six counties in the south-west of the state, squared off. The masts are invented.
func kansas(columns, rows, mmes, sectors int, others ...wea.Radio) sim.Plan {
	return sim.Plan{
		SouthWest: wea.Point{Lat: 37.0, Lon: -101.1}, NorthEast: wea.Point{Lat: 37.9, Lon: -99.6},
		Columns: columns, Rows: rows, MMEs: mmes, Sectors: sectors, Others: others,
		Counties: [][]sim.County{
			{{Name: "Seward", FIPS: "20175"}, {Name: "Meade", FIPS: "20119"}, {Name: "Clark", FIPS: "20025"}},
			{{Name: "Haskell", FIPS: "20081"}, {Name: "Gray", FIPS: "20069"}, {Name: "Ford", FIPS: "20057"}},
		},
	}
}

var (
	wholeCountry = sim.Area{Description: "United States", Counties: []string{sim.Nationwide}}
	// noCoverage is an area where the carrier has no cell.
	noCoverage = sim.Area{
		Description: "Sedgwick", Counties: []string{"20173"},
		Shapes: []wea.Shape{circle(wea.Point{Lat: 37.69, Lon: -97.34}, 12_000)},
	}
)

func circle(centre wea.Point, metres float64) wea.Shape {
	return wea.Shape{Points: []wea.Point{{Lat: sim.Round(centre.Lat, 3), Lon: sim.Round(centre.Lon, 3)}}, Radius: math.Round(metres/100) * 100}
}

// polygon is a closed ring of four to eight corners, each about so far from the centre.
func polygon(random *rand.Rand, centre wea.Point, metres float64) (ring wea.Shape) {
	corners, turn := 4+random.IntN(5), random.Float64()
	for i := range corners {
		bearing := (float64(i) + turn) * 2 * math.Pi / float64(corners)
		ring.Points = append(ring.Points, sim.Toward(centre, bearing, metres*(0.8+0.4*random.Float64())))
	}
	ring.Points = append(ring.Points, ring.Points[0])
	return ring
}

// shaped is the area of some shapes, with the counties that they touch.
func shaped(n *sim.Network, shapes ...wea.Shape) sim.Area {
	var touched []sim.County
	for _, s := range n.Stations {
		if !slices.Contains(touched, s.County) && s.Serves(sim.Area{Shapes: shapes}) {
			touched = append(touched, s.County)
		}
	}
	area := counties(touched...)
	area.Shapes = shapes
	return area
}

func counties(all ...sim.County) (area sim.Area) {
	var names []string
	for _, c := range all {
		names, area.Counties = append(names, c.Name), append(area.Counties, c.FIPS)
	}
	area.Description = strings.Join(names, ", ")
	return area
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }
