package wea

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The types of geocode.
const (
	GeocodeFIPS   = "FIPS"
	GeocodeSAME   = "SAME"
	GeocodeZIP    = "ZIP"
	GeocodeAreaID = "Geocode Area ID"
)

// Nationwide is the county code of the whole country.
const Nationwide = "00000"

// Geocode is a coded area. CMAC_cmas_geocode has type FIPS; CMAC_cap_geocode has its valueName.
type Geocode struct {
	Type, Value string
}

// County is the five FIPS digits of a FIPS or SAME code.
func (g Geocode) County() (string, bool) {
	if g.Type != GeocodeFIPS && g.Type != GeocodeSAME || len(g.Value) < 5 || len(g.Value) > 6 {
		return "", false
	}
	return g.Value[len(g.Value)-5:], true
}

// Area is a CMAC_Alert_Area or a CBEM_CBS_Geotargeting_Info, as written.
type Area struct {
	Description string
	Polygons    []string
	Circles     []string
	Geocodes    []Geocode
	GNIS        []string
}

// Point is a WGS 84 position in degrees.
type Point struct {
	Lat, Lon float64
}

// Shape is a polygon, or with a radius a circle about its one point.
type Shape struct {
	Points []Point
	Radius float64 // metres
}

// IsCircle reports whether the shape is a circle.
func (s Shape) IsCircle() bool { return len(s.Points) == 1 }

// Shapes parses the polygons and circles of all the areas. It returns those that it can read, and the first error.
func Shapes(areas []Area) (shapes []Shape, err error) {
	add := func(kind string, texts []string, parse func(string) (Shape, bool)) {
		for _, text := range texts {
			if shape, ok := parse(unwrap(text)); ok {
				shapes = append(shapes, shape)
			} else if err == nil {
				err = fmt.Errorf("%q is not a %s", text, kind)
			}
		}
	}
	for _, a := range areas {
		add("polygon", a.Polygons, parsePolygon)
		add("circle", a.Circles, parseCircle)
	}
	return shapes, err
}

// Counties lists the FIPS codes of all the areas, sorted and each once.
func Counties(areas []Area) []string {
	var counties []string
	for _, a := range areas {
		for _, g := range a.Geocodes {
			if county, ok := g.County(); ok {
				counties = append(counties, county)
			}
		}
	}
	slices.Sort(counties)
	return slices.Compact(counties)
}

// unwrap mends a pair that a line break has split.
func unwrap(text string) string {
	split := false
	for i := 0; i+1 < len(text) && !split; i++ {
		split = text[i+1] == ' ' && (text[i] == '-' || text[i] == ',') || text[i] == ' ' && text[i+1] == ','
	}
	if !split {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(text, "- ", "-"), ", ", ","), " ,", ",")
}

func parsePolygon(text string) (Shape, bool) {
	shape := Shape{Points: make([]Point, 0, strings.Count(text, ","))}
	for pair := range strings.FieldsSeq(text) {
		p, ok := parsePoint(pair)
		if !ok {
			return Shape{}, false
		}
		shape.Points = append(shape.Points, p)
	}
	return shape, len(shape.Points) >= 3
}

func parseCircle(text string) (Shape, bool) {
	pair, radius, _ := strings.Cut(text, " ")
	centre, ok := parsePoint(pair)
	km, err := strconv.ParseFloat(radius, 64)
	return Shape{Points: []Point{centre}, Radius: km * 1000}, ok && err == nil && km >= 0 && !math.IsInf(km, 0)
}

func parsePoint(pair string) (Point, bool) {
	first, second, _ := strings.Cut(pair, ",")
	lat, latErr := strconv.ParseFloat(first, 64)
	lon, lonErr := strconv.ParseFloat(second, 64)
	return Point{lat, lon}, latErr == nil && lonErr == nil && math.Abs(lat) <= 90 && math.Abs(lon) <= 180
}
