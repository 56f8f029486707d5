package chart

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"

	"auditor/model"
	"auditor/model/wea"
)

type feature[P any] struct {
	Type       string    `json:"type"`
	Geometry   *geometry `json:"geometry"`
	Properties P         `json:"properties"`
}

type geometry struct {
	Type        string       `json:"type"`
	Coordinates orb.Geometry `json:"coordinates"`
}

// common is what every feature says. Kind is "area" or "cell".
type common struct {
	Kind    string `json:"kind"`
	Alert   string `json:"alert"`
	AlertID string `json:"alert_id"`
}

type areaProperties struct {
	common
	Description string     `json:"description"`
	Counties    []string   `json:"counties,omitempty"`
	Centre      *orb.Point `json:"centre,omitempty"`
	Radius      float64    `json:"radius_m,omitempty"`
}

type cellProperties struct {
	common
	Cell      string          `json:"cell"`
	Radio     string          `json:"radio"`
	Language  wea.Language    `json:"language"`
	Outcome   model.CellState `json:"outcome"`
	InArea    bool            `json:"in_area"`
	Restarted bool            `json:"restarted"`
	Confirmed time.Time       `json:"confirmed,omitzero"`
	County    string          `json:"county,omitempty"`
	Range     float64         `json:"range_m,omitempty"`
}

// collection writes features one to a line, and keeps the first error.
type collection struct {
	w      io.Writer
	before string
	err    error
}

func addFeature[P any](c *collection, g orb.Geometry, properties P) {
	f := feature[P]{Type: "Feature", Properties: properties}
	if g != nil {
		f.Geometry = &geometry{g.GeoJSONType(), g}
	}
	var line []byte
	if c.err == nil {
		line, c.err = json.Marshal(f)
	}
	if c.err == nil {
		_, c.err = c.w.Write(append([]byte(c.before), line...))
	}
	c.before = ",\n"
}

// GeoJSON writes the areas and cells of some alerts as an RFC 7946 feature collection. An empty language is both.
func GeoJSON(w io.Writer, stories []model.Story, language wea.Language) error {
	c := &collection{w: w, before: "\n"}
	_, c.err = io.WriteString(w, `{"type":"FeatureCollection","features":[`)
	for i := range stories {
		s := &stories[i]
		area := areaProperties{common: common{"area", s.Number, s.ID}, Description: s.Area, Counties: s.Counties}
		if len(s.Shapes) == 0 {
			addFeature(c, countiesGeometry(s.Counties), area)
		}
		for _, shape := range s.Shapes {
			if area.Centre, area.Radius = nil, min(shape.Radius, math.MaxFloat64); shape.IsCircle() {
				area.Centre = &orb.Point{shape.Points[0].Lon, shape.Points[0].Lat}
			}
			addFeature(c, geometryOf(shape), area)
		}
		for _, cell := range s.Cells {
			if site := cell.Site; language == "" || cell.Language == language {
				addFeature(c, orb.Point{site.At.Lon, site.At.Lat}, cellProperties{
					common{"cell", s.Number, s.ID}, site.Cell.String(), site.Cell.Radio.String(), cell.Language, cell.State,
					cell.InArea, cell.Restarted, cell.Confirmed.UTC(), site.County, site.Range,
				})
			}
		}
	}
	if c.err == nil {
		_, c.err = io.WriteString(w, "\n]}\n")
	}
	return c.err
}

// countiesGeometry is the outline of an area that has no shape, or nil.
func countiesGeometry(codes []string) orb.Geometry {
	outline := outlineOf(codes).Clone()
	if len(outline) == 0 || slices.Contains(codes, wea.Nationwide) {
		return nil
	}
	for _, polygon := range outline {
		for n, ring := range polygon {
			if (ring.Orientation() == orb.CW) == (n == 0) {
				ring.Reverse()
			}
		}
	}
	return orb.Round(outline)
}

// geometryOf winds a shape anticlockwise and cuts it at the antimeridian (RFC 7946 3.1.6 and 3.1.9).
func geometryOf(shape wea.Shape) orb.Geometry {
	ring := ringOf(shape)
	if ring.Orientation() == orb.CW {
		ring.Reverse()
	}
	var parts orb.MultiPolygon
	for _, shift := range []float64{0, -360, 360} {
		part := ring.Clone()
		for i := range part {
			part[i][0] += shift
		}
		part = clip.Ring(orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}, part)
		for i, p := range part {
			part[i] = orb.Point{math.Round(p[0]*1e6) / 1e6, math.Round(p[1]*1e6) / 1e6}
		}
		if b := part.Bound(); len(part) >= 4 && b.Left() < b.Right() {
			parts = append(parts, orb.Polygon{part})
		}
	}
	switch len(parts) {
	case 0: // it has no extent
		return orb.Point{shape.Points[0].Lon, shape.Points[0].Lat}
	case 1:
		return parts[0]
	}
	return parts
}
