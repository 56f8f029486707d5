package compare

import (
	"slices"

	"auditor/internal/tuning"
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

// SameArea compares shapes where there are any, else counties. An area that is not given, or not in counties, agrees.
func SameArea(want []wea.Area, wantShapes []wea.Shape, sent []wea.Area, sentShapes []wea.Shape) bool {
	if len(want) == 0 || len(sent) == 0 {
		return true
	}
	if len(wantShapes)+len(sentShapes) > 0 {
		return sameShapes(wantShapes, sentShapes, asText)
	}
	counties := wea.Counties(sent)
	return len(counties) == 0 || slices.Equal(wea.Counties(want), counties)
}

// InState reports whether a county lies in the state that a code such as 48000 stands for.
func InState(county, state string) bool {
	return len(county) == 5 && len(state) == 5 && state[2:] == "000" && county[:2] == state[:2]
}

// Lacking lists the wanted shapes that are not among those got, as a gateway prints them.
func Lacking(want, got []wea.Shape) []wea.Shape { return geo.Lacking(want, got, asText) }

// Within reports whether a county is, or lies in, the county, state or country of a code.
func Within(county, code string) bool {
	return county == code || code == wea.Nationwide || InState(county, code)
}

// MayOverlap reports whether any shape of one list has a point in a shape of the other, or is that shape.
func MayOverlap(a, b []wea.Shape) bool {
	reaches := func(from, into []wea.Shape) bool {
		return slices.ContainsFunc(from, func(s wea.Shape) bool {
			return slices.ContainsFunc(s.Points, func(p wea.Point) bool { return geo.Outside(into, p) < s.Radius-tuning.SurveyError })
		})
	}
	return len(Lacking(a, b)) < len(a) || reaches(a, b) || reaches(b, a)
}
