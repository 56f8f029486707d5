package capfile

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkt"
)

// shapes is a geometry of the JSON forms, as CAP's XML would have it: latitude first.
type shapes struct {
	polygons, circles []string
	// unknown says that some of it is in a form that is not known, so that nothing can be said of the alert's shape.
	unknown bool
}

type geometry struct {
	Type        string
	Coordinates json.RawMessage
	Geometries  []geometry
}

func (s *shapes) UnmarshalJSON(text []byte) error {
	var g geometry
	var written string
	switch {
	case json.Unmarshal(text, &written) == nil:
		s.addText(strings.TrimSpace(written))
	case json.Unmarshal(text, &g) == nil:
		s.add(g)
	default:
		s.unknown = true
	}
	return nil
}

// addText reads JSON-LD's well-known text, or CAP's own.
func (s *shapes) addText(text string) {
	switch words := strings.Fields(text); {
	case text == "":
	case !strings.Contains(text, "(") && len(words) == 2:
		s.circles = append(s.circles, text)
	case !strings.Contains(text, "("):
		s.polygons = append(s.polygons, text)
	default:
		g, _ := wkt.Unmarshal(text)
		s.addOutlines(g)
	}
}

func (s *shapes) add(g geometry) {
	var one orb.Polygon
	var many orb.MultiPolygon
	switch {
	case g.Type == "Polygon" && json.Unmarshal(g.Coordinates, &one) == nil:
		s.addOutlines(one)
	case g.Type == "MultiPolygon" && json.Unmarshal(g.Coordinates, &many) == nil:
		s.addOutlines(many)
	case g.Type == "GeometryCollection":
		for _, each := range g.Geometries {
			s.add(each)
		}
	default:
		s.unknown = true
	}
}

func (s *shapes) addOutlines(g orb.Geometry) {
	switch g := g.(type) {
	case orb.MultiPolygon:
		for _, polygon := range g {
			s.addOutlines(polygon)
		}
	case orb.Polygon:
		for _, ring := range g[:min(1, len(g))] {
			points := make([]string, len(ring))
			for i, p := range ring {
				points[i] = degrees(p.Lat()) + "," + degrees(p.Lon())
			}
			s.polygons = append(s.polygons, strings.Join(points, " "))
		}
	default:
		s.unknown = true
	}
}

// degrees drops the noise that the weather service's API adds, as in 39.229999899999996.
func degrees(v float64) string { return strconv.FormatFloat(math.Round(v*1e6)/1e6, 'f', -1, 64) }
