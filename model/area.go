package model

import (
	"slices"

	"auditor/model/internal/geo"
	"auditor/model/wea"
)

var (
	// asText allows for a gateway that prints coordinates to four places.
	asText = geo.Tolerance{Lat: 0.00005001, Lon: 0.00005001, Radius: 5}
	// asCoded allows one step of the coding of warning area coordinates: 22 bits each, and a radius in 1/64 km.
	asCoded = geo.Tolerance{Lat: 1.001 * 180 / (1 << 22), Lon: 1.001 * 360 / (1 << 22), Radius: 1.001 * 1000 / 64}
)

func sameShapes(a, b []wea.Shape, t geo.Tolerance) bool {
	return len(geo.Lacking(a, b, t)) == 0 && len(geo.Lacking(b, a, t)) == 0
}

// CodedAs reports whether warning area coordinates are the shapes, within the coding's rounding.
func CodedAs(shapes, coordinates []wea.Shape) bool { return sameShapes(shapes, coordinates, asCoded) }

// sameArea compares shapes where there are any, else counties. An area that is not given, or not in counties, agrees.
func sameArea(want []wea.Area, wantShapes []wea.Shape, sent []wea.Area, sentShapes []wea.Shape) bool {
	if len(want) == 0 || len(sent) == 0 {
		return true
	}
	if len(wantShapes)+len(sentShapes) > 0 {
		return sameShapes(wantShapes, sentShapes, asText)
	}
	counties := wea.Counties(sent)
	return len(counties) == 0 || slices.Equal(wea.Counties(want), counties)
}

// AreaChange is how the area that a language's requests name, taken together, differs from the alert's.
type AreaChange struct {
	LostShapes, AddedShapes     []wea.Shape
	LostCounties, AddedCounties []string
	LostGNIS, AddedGNIS         []string
	// ShapesOnly says that the shapes were passed on and all counties left out, which leaves the area as it was.
	ShapesOnly bool
}

// Lost reports whether any part of the area was left out.
func (c AreaChange) Lost() bool { return len(c.LostShapes)+len(c.LostCounties)+len(c.LostGNIS) > 0 }

// Added reports whether anything was put in.
func (c AreaChange) Added() bool { return len(c.AddedShapes)+len(c.AddedCounties)+len(c.AddedGNIS) > 0 }

// AreaChange compares the delivery's CBS Requests with its alert.
func (d *Delivery) AreaChange() (c AreaChange) {
	var sent []wea.Area
	for _, x := range d.Requests {
		if x.Info != nil {
			sent = append(sent, x.Info.Areas...)
		}
	}
	if d.Order == nil || len(sent) == 0 || len(d.Order.Areas) == 0 {
		return c
	}
	received := d.Alert.Receipt.Info.Areas
	want, wantErr := wea.Shapes(received)
	got, gotErr := wea.Shapes(sent)
	if wantErr == nil && gotErr == nil {
		c.LostShapes, c.AddedShapes = geo.Lacking(want, got, asText), geo.Lacking(got, want, asText)
	}
	c.LostGNIS, c.AddedGNIS = without(gnis(received), gnis(sent)), without(gnis(sent), gnis(received))

	// The alert may list its counties twice, as FIPS and as SAME. Either list will do.
	counties := wea.Counties(sent)
	c.AddedCounties = without(counties, wea.Counties(received))
	c.LostCounties = without(wea.Counties(d.Order.Areas), counties)
	for _, kind := range []string{wea.GeocodeFIPS, wea.GeocodeSAME} {
		if list := countiesOfType(received, kind); len(list) > 0 && len(without(list, counties)) == 0 {
			c.LostCounties = nil
		}
	}
	agreed := slices.ContainsFunc(sent, func(a wea.Area) bool {
		return slices.ContainsFunc(a.Geocodes, func(g wea.Geocode) bool { return g.Type != wea.GeocodeFIPS && g.Type != wea.GeocodeSAME })
	})
	c.ShapesOnly = len(counties) == 0 && len(c.LostCounties) > 0 && len(got) > 0 && !agreed
	if agreed || c.ShapesOnly {
		c.LostCounties = nil
	}
	return c
}

func countiesOfType(areas []wea.Area, kind string) (counties []string) {
	for _, a := range areas {
		for _, g := range a.Geocodes {
			if county, ok := g.County(); ok && g.Type == kind {
				counties = append(counties, county)
			}
		}
	}
	return counties
}

func gnis(areas []wea.Area) (codes []string) {
	for _, a := range areas {
		codes = append(codes, a.GNIS...)
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

func without(list, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(s string) bool { return slices.Contains(unwanted, s) })
}
