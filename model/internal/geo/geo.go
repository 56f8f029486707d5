// Package geo measures on the WGS 84 ellipsoid. A polygon's sides are straight in latitude and longitude, as alerting
// software draws them, and take the short way round, so that a shape may cross the antimeridian.
package geo

import (
	"math"

	"auditor/model/wea"
)

const (
	equatorialRadius = 6378137.0
	flattening       = 1 / 298.257223563
	radians          = math.Pi / 180
	// shortestDegree is the least length of a degree of latitude, in metres.
	shortestDegree = 110_574.0
)

// Distance is the geodesic distance in metres, by Lambert's formula, which is good to a few parts in a million.
func Distance(a, b wea.Point) float64 {
	reduced := func(lat float64) float64 { return math.Atan((1 - flattening) * math.Tan(lat*radians)) }
	b1, b2 := reduced(a.Lat), reduced(b.Lat)
	p, q := square(math.Sin((b1+b2)/2)), square(math.Sin((b2-b1)/2))
	h := min(1, q+math.Cos(b1)*math.Cos(b2)*square(math.Sin(East(a.Lon, b.Lon)*radians/2)))
	angle := 2 * math.Asin(math.Sqrt(h))
	if h == 0 || h == 1 {
		return equatorialRadius * angle
	}
	x := (angle - math.Sin(angle)) * p * (1 - q) / (1 - h)
	y := (angle + math.Sin(angle)) * (1 - p) * q / h
	return equatorialRadius * (angle - flattening/2*(x+y))
}

func square(x float64) float64 { return x * x }

// East is how many degrees east of one longitude another lies, from -180 to 180.
func East(from, to float64) float64 {
	d := to - from
	if d > 180 || d < -180 {
		return math.Remainder(d, 360)
	}
	return d
}

// Contains reports whether the point is in the shape.
func Contains(s wea.Shape, p wea.Point) bool {
	if s.IsCircle() {
		return Distance(s.Points[0], p) <= s.Radius
	}
	inside := false
	sides(s, p.Lon, func(a, b wea.Point) {
		if (a.Lat > p.Lat) != (b.Lat > p.Lat) && p.Lon < a.Lon+(p.Lat-a.Lat)/(b.Lat-a.Lat)*(b.Lon-a.Lon) {
			inside = !inside
		}
	})
	return inside
}

// sides visits a polygon's sides with their longitudes unwrapped to lie near the given one.
func sides(s wea.Shape, near float64, visit func(a, b wea.Point)) {
	a := s.Points[len(s.Points)-1]
	a.Lon = near + East(near, a.Lon)
	for _, b := range s.Points {
		b.Lon = a.Lon + East(a.Lon, b.Lon)
		visit(a, b)
		a = b
	}
}

// Outside is how many metres the point lies outside the shapes. Within one it is negative: minus the way to its edge.
func Outside(shapes []wea.Shape, p wea.Point) float64 {
	least := math.Inf(1)
	for _, s := range shapes {
		least = min(least, outside(s, p))
	}
	return least
}

func outside(s wea.Shape, p wea.Point) float64 {
	if s.IsCircle() {
		return Distance(s.Points[0], p) - s.Radius
	}
	// The nearest point is found on the plane that touches the earth at p, and then measured properly.
	scale := math.Cos(p.Lat * radians)
	least, nearest := math.Inf(1), p
	sides(s, p.Lon, func(a, b wea.Point) {
		x, y, dx, dy := (a.Lon-p.Lon)*scale, a.Lat-p.Lat, (b.Lon-a.Lon)*scale, b.Lat-a.Lat
		along := 0.0
		if length := dx*dx + dy*dy; length > 0 {
			along = min(1, max(0, -(x*dx+y*dy)/length))
		}
		if d := square(x+along*dx) + square(y+along*dy); d < least {
			least, nearest = d, wea.Point{Lat: a.Lat + along*dy, Lon: a.Lon + along*(b.Lon-a.Lon)}
		}
	})
	if Contains(s, p) {
		return -Distance(p, nearest)
	}
	return Distance(p, nearest)
}

// Tolerance is how far two renderings of a shape may differ: in degrees at a point, and in metres of radius.
type Tolerance struct {
	Lat, Lon, Radius float64
}

// Same reports whether two shapes are one, whatever corner a polygon starts at, whichever way it runs, closed or not.
func Same(a, b wea.Shape, t Tolerance) bool {
	near := func(p, q wea.Point) bool {
		return math.Abs(p.Lat-q.Lat) <= t.Lat && math.Abs(East(p.Lon, q.Lon)) <= t.Lon
	}
	open := func(points []wea.Point) []wea.Point {
		if len(points) > 1 && near(points[0], points[len(points)-1]) {
			return points[:len(points)-1]
		}
		return points
	}
	p, q := open(a.Points), open(b.Points)
	if len(p) != len(q) || math.Abs(a.Radius-b.Radius) > t.Radius {
		return false
	}
	for start := range q {
		for _, step := range []int{1, len(q) - 1} {
			i := 0
			for i < len(p) && near(p[i], q[(start+i*step)%len(q)]) {
				i++
			}
			if i == len(p) {
				return true
			}
		}
	}
	return false
}

// Lacking lists the shapes of want that have no twin in got.
func Lacking(want, got []wea.Shape, t Tolerance) []wea.Shape {
	var lacking []wea.Shape
next:
	for _, w := range want {
		for _, g := range got {
			if Same(w, g, t) {
				continue next
			}
		}
		lacking = append(lacking, w)
	}
	return lacking
}
