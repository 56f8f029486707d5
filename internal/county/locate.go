package county

import (
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"auditor/model/wea"
)

const (
	// doubt is how far, in degrees of latitude, an outline may be from the true line: 6.5 km.
	doubt = 6.5 / 111.2
	// widestDoubt is the same in degrees of longitude, at Alaska's north shore.
	widestDoubt = doubt * 3.2
)

// tile is a square of one degree.
type tile [2]int

func tileOf(p orb.Point) tile { return tile{int(math.Floor(p[0])), int(math.Floor(p[1]))} }

// A part is one polygon of a county.
type part struct {
	code    string
	polygon orb.Polygon
	reach   orb.Bound
}

var tiles = sync.OnceValue(func() map[tile][]*part {
	index := map[tile][]*part{}
	for _, place := range places() {
		if IsState(place.Code) {
			continue
		}
		for _, polygon := range place.Outline {
			b := polygon.Bound()
			p := &part{place.Code, polygon, orb.Bound{
				Min: orb.Point{b.Left() - widestDoubt, b.Bottom() - doubt}, Max: orb.Point{b.Right() + widestDoubt, b.Top() + doubt},
			}}
			from, to := tileOf(p.reach.Min), tileOf(p.reach.Max)
			for x := from[0]; x <= to[0]; x++ {
				for y := from[1]; y <= to[1]; y++ {
					index[tile{x, y}] = append(index[tile{x, y}], p)
				}
			}
		}
	}
	return index
})

// At gives the county that a position lies in, or just off the shore of, and the others that it may really lie in,
// since the outlines are coarse. Both are empty far from the United States.
func At(at wea.Point) (code string, others []string) {
	p, least := orb.Point{at.Lon, at.Lat}, math.Inf(1)
	for _, part := range tiles()[tileOf(p)] {
		if !part.reach.Contains(p) {
			continue
		}
		d := part.distance(p)
		if d <= doubt && !slices.Contains(others, part.code) {
			others = append(others, part.code)
		}
		if d <= doubt && d < least && !isLater(part.code) {
			code, least = part.code, d
		}
	}
	return code, slices.DeleteFunc(others, func(other string) bool { return other == code })
}

// distance is in degrees of latitude, and zero inside.
func (part *part) distance(p orb.Point) float64 {
	if planar.PolygonContains(part.polygon, p) {
		return 0
	}
	squeeze, least := math.Cos(p.Lat()*math.Pi/180), math.Inf(1)
	flat := func(q orb.Point) orb.Point { return orb.Point{(q[0] - p[0]) * squeeze, q[1] - p[1]} }
	for _, ring := range part.polygon {
		for i := 1; i < len(ring); i++ {
			least = min(least, planar.DistanceFromSegmentSquared(flat(ring[i-1]), flat(ring[i]), orb.Point{}))
		}
	}
	return math.Sqrt(least)
}

// Covers reports whether an area, given as codes of counties, states or the whole country, takes in a county.
func Covers(area []string, code string) bool {
	return slices.ContainsFunc(area, func(a string) bool {
		return a == code || a == wea.Nationwide || IsState(a) && State(a) == State(code)
	})
}

// SurelyCovers reports whether an area takes in a position, whichever of the counties that At gave it lies in.
func SurelyCovers(area, candidates []string) bool {
	// Where two sets of counties cover the same ground, the area need only be whole in one.
	for _, ignored := range []func(string) bool{isLater, isReplaced} {
		counted := slices.DeleteFunc(slices.Clone(candidates), ignored)
		if len(counted) > 0 && !slices.ContainsFunc(counted, func(code string) bool { return !Covers(area, code) }) {
			return true
		}
	}
	return false
}
