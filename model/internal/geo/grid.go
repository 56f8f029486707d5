package geo

import (
	"math"

	"auditor/model/wea"
)

// tilesPerDegree makes a tile about the size of a small alert.
const tilesPerDegree = 8

// Grid is a spatial index of points. A grid is built in one pass, which matters for a million cells read on every run.
type Grid struct {
	tiles map[tile][]int32
}

type tile struct{ row, column int16 }

func ordinal(degrees float64) int { return int(math.Floor(degrees * tilesPerDegree)) }

func tileAt(row, column int) tile {
	const columns = 360 * tilesPerDegree
	return tile{int16(row), int16((column%columns + columns) % columns)}
}

// Add files an index under a point.
func (g *Grid) Add(p wea.Point, index int32) {
	if g.tiles == nil {
		g.tiles = map[tile][]int32{}
	}
	t := tileAt(ordinal(p.Lat), ordinal(p.Lon))
	g.tiles[t] = append(g.tiles[t], index)
}

// Near visits the index of every point that may lie in the shape, each once.
func (g *Grid) Near(s wea.Shape, visit func(index int32)) {
	first := s.Points[0]
	south, north, west, east := first.Lat, first.Lat, first.Lon, first.Lon
	sides(s, first.Lon, func(_, p wea.Point) {
		south, north, west, east = min(south, p.Lat), max(north, p.Lat), min(west, p.Lon), max(east, p.Lon)
	})
	reach := s.Radius / shortestDegree
	south, north = max(-90, south-reach), min(90, north+reach)
	sideways := min(180, reach/math.Cos(min(89.9, max(-south, north))*radians))
	from := ordinal(west - sideways)
	to := min(ordinal(east+sideways), from+360*tilesPerDegree-1)
	for row := ordinal(south); row <= ordinal(north); row++ {
		for column := from; column <= to; column++ {
			for _, index := range g.tiles[tileAt(row, column)] {
				visit(index)
			}
		}
	}
}
