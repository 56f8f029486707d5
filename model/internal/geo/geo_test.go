package geo

import (
	"math"
	"math/rand/v2"
	"testing"

	"auditor/model/wea"
)

func polygon(degrees ...float64) (s wea.Shape) {
	for i := 0; i < len(degrees); i += 2 {
		s.Points = append(s.Points, wea.Point{Lat: degrees[i], Lon: degrees[i+1]})
	}
	return s
}

var aleutians = polygon(51, 179, 51, -179, 53, -179, 53, 179, 51, 179)

func TestDistanceIsOnTheEllipsoid(t *testing.T) {
	for _, c := range []struct {
		ends   wea.Shape
		metres float64
	}{
		{polygon(0, 0, 0, 1), 111319.49},
		{polygon(0, 0, 1, 0), 110574.39},
		{polygon(0, 179.5, 0, -179.5), 111319.49},
		{polygon(0, 0, 90, 0), 10001965.73},
		{polygon(40, -90, 40, -90), 0},
	} {
		if got := Distance(c.ends.Points[0], c.ends.Points[1]); math.Abs(got-c.metres) > 1e-5*c.metres {
			t.Errorf("%v: %.2f m, want %.2f", c.ends.Points, got, c.metres)
		}
	}
}

func TestShapesCrossTheAntimeridian(t *testing.T) {
	for lon, want := range map[float64]bool{179.5: true, -179.5: true, 180: true, 178.9: false, -178.9: false, 0: false} {
		if got := Contains(aleutians, wea.Point{Lat: 52, Lon: lon}); got != want {
			t.Errorf("52,%v inside: %v", lon, got)
		}
	}
	// A tenth of a degree of longitude at 52 degrees north is 6868 m.
	for lon, want := range map[float64]float64{-178.9: 6868, 179.1: -6868} {
		if got := Outside([]wea.Shape{aleutians}, wea.Point{Lat: 52, Lon: lon}); math.Abs(got-want) > 2 {
			t.Errorf("52,%v is %.0f m outside, want %.0f", lon, got, want)
		}
	}
}

func TestGridFindsEveryPointInside(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var grid Grid
	points := make([]wea.Point, 5000)
	for i := range points {
		points[i] = wea.Point{Lat: 50 + 4*random.Float64(), Lon: East(0, 177+6*random.Float64())}
		grid.Add(points[i], int32(i))
	}
	for _, shape := range []wea.Shape{aleutians, {Points: []wea.Point{{Lat: 52, Lon: -179.8}}, Radius: 90_000}} {
		visits, inside := map[int32]int{}, 0
		grid.Near(shape, func(i int32) { visits[i]++ })
		for i, p := range points {
			if Contains(shape, p) {
				if inside++; visits[int32(i)] != 1 {
					t.Fatalf("%v was visited %d times", p, visits[int32(i)])
				}
			}
		}
		if inside < 100 || len(visits) > 2*inside {
			t.Errorf("%d inside, %d visited", inside, len(visits))
		}
	}
}

func TestSameIgnoresStartDirectionAndClosure(t *testing.T) {
	exact := Tolerance{Lat: 1e-9, Lon: 1e-9}
	if !Same(aleutians, polygon(53, -179, 51, -179, 51, 179, 53, 179), exact) {
		t.Error("the same polygon, backwards from another corner, differs")
	}
	if Same(aleutians, polygon(51, 179, 53, -179, 51, -179, 53, 179), exact) {
		t.Error("the same corners in another order are the same polygon")
	}
}
