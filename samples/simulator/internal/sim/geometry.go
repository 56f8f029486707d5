package sim

import (
	"math"

	"auditor/model/wea"
)

const metresPerDegree = 111_195

// Round keeps so many decimals.
func Round(degrees float64, decimals int) float64 {
	return math.Round(degrees*math.Pow10(decimals)) / math.Pow10(decimals)
}

// Toward is the point so many metres from p on a bearing in radians, to the precision that alerts use.
func Toward(p wea.Point, bearing, metres float64) wea.Point {
	return wea.Point{
		Lat: Round(p.Lat+metres*math.Cos(bearing)/metresPerDegree, 3),
		Lon: Round(p.Lon+metres*math.Sin(bearing)/metresPerDegree/math.Cos(p.Lat*math.Pi/180), 3),
	}
}

// distance is from p to the edge of the shape, negative inside. A flat earth is near enough for a few counties.
func distance(p wea.Point, shape wea.Shape) float64 {
	flat := func(q wea.Point) (x, y float64) {
		return (q.Lon - p.Lon) * metresPerDegree * math.Cos(p.Lat*math.Pi/180), (q.Lat - p.Lat) * metresPerDegree
	}
	if len(shape.Points) == 1 {
		return math.Hypot(flat(shape.Points[0])) - shape.Radius
	}
	least, sign := math.Inf(1), 1.0
	for i := 1; i < len(shape.Points); i++ {
		x, y := flat(shape.Points[i-1])
		x2, y2 := flat(shape.Points[i])
		dx, dy := x2-x, y2-y
		along := min(max(-(x*dx+y*dy)/(dx*dx+dy*dy), 0), 1)
		least = min(least, math.Hypot(x+along*dx, y+along*dy))
		if (y > 0) != (y2 > 0) && x-y*dx/dy > 0 {
			sign = -sign
		}
	}
	return sign * least
}

func shiftedNorth(shapes []wea.Shape, degrees float64) (moved []wea.Shape) {
	for _, shape := range shapes {
		to := wea.Shape{Radius: shape.Radius}
		for _, p := range shape.Points {
			to.Points = append(to.Points, wea.Point{Lat: p.Lat + degrees, Lon: p.Lon})
		}
		moved = append(moved, to)
	}
	return moved
}
