package trace

import (
	"slices"

	"auditor/model/internal/compare"
	"auditor/model/internal/set"
	"auditor/model/wea"
)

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
	if d.Order == nil || len(sent) == 0 || len(d.Order.Areas) == 0 || slices.Contains(wea.Counties(d.Order.Areas), wea.Nationwide) && d.Alert.IsMonthlyTest() {
		return c
	}
	received := d.Alert.Receipt.Info.Areas
	if !hasShapesOf(received, sent) || !hasShapesOf(sent, received) {
		want, wantErr := wea.Shapes(received)
		if got, gotErr := wea.Shapes(sent); wantErr == nil && gotErr == nil {
			c.LostShapes, c.AddedShapes = compare.Lacking(want, got), compare.Lacking(got, want)
		}
	}
	c.LostGNIS, c.AddedGNIS = set.Without(gnis(received), gnis(sent)), set.Without(gnis(sent), gnis(received))

	// The alert may list its counties twice, as FIPS and as SAME. Either list will do, unless SAME names parts of
	// counties, which from 2.0 must be passed on (ATIS-0700010 5.3(9)a).
	counties, owed := codes(sent, ""), codes(d.Order.Areas, "")
	c.AddedCounties, c.LostCounties = set.Without(counties, codes(received, "")), set.Without(owed, counties)
	for _, kind := range []string{wea.GeocodeFIPS, wea.GeocodeSAME} {
		if list := codes(received, kind); len(list) > 0 && len(set.Without(list, counties)) == 0 && slices.Equal(owed, wea.Counties(d.Order.Areas)) {
			c.LostCounties = nil
		}
	}
	agreed := slices.ContainsFunc(sent, func(a wea.Area) bool {
		return slices.ContainsFunc(a.Geocodes, func(g wea.Geocode) bool { return g.Type != wea.GeocodeFIPS && g.Type != wea.GeocodeSAME })
	})
	if len(counties) == 0 && len(c.LostCounties) > 0 && !agreed {
		got, _ := wea.Shapes(sent)
		c.ShapesOnly = len(got) > 0
	}
	if agreed || c.ShapesOnly {
		c.LostCounties = nil
	}
	return c
}

// hasShapesOf reports whether some areas have all the shapes of others letter for letter, which spares reading them.
func hasShapesOf(areas, others []wea.Area) bool {
	for _, other := range others {
		if !slices.ContainsFunc(areas, func(a wea.Area) bool {
			return slices.Equal(a.Polygons, other.Polygons) && slices.Equal(a.Circles, other.Circles)
		}) {
			return false
		}
	}
	return true
}

// codes lists the counties that are given in one type of code, or with none in any. A SAME code for part of a county
// keeps its first digit.
func codes(areas []wea.Area, kind string) (list []string) {
	for _, a := range areas {
		for _, g := range a.Geocodes {
			county, ok := g.County()
			if ok && len(g.Value) > len(county) && g.Value[0] != '0' {
				county = g.Value
			}
			if ok && (kind == "" || g.Type == kind) {
				list = append(list, county)
			}
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func gnis(areas []wea.Area) (codes []string) {
	for _, a := range areas {
		codes = append(codes, a.GNIS...)
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

// Apart reports whether two requests are for areas that are known to have no county and no shape in common.
func Apart(a, b *Exchange) bool {
	if len(a.Shapes) > 0 && len(b.Shapes) > 0 {
		return !compare.MayOverlap(a.Shapes, b.Shapes)
	}
	first, second := wea.Counties(a.Areas()), wea.Counties(b.Areas())
	return len(first) > 0 && len(second) > 0 && !slices.ContainsFunc(first, func(county string) bool {
		return slices.ContainsFunc(second, func(other string) bool { return compare.Within(county, other) || compare.Within(other, county) })
	})
}
