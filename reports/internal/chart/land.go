package chart

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/simplify"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"auditor/internal/county"
	"auditor/model/wea"
)

const (
	landCredit = "Outlines are the US Census Bureau's, simplified, and may be a few kilometres out."
	// widestCounties is the height, in degrees, of the widest view that shows every county.
	widestCounties = 9
)

var countyLine = color.Gray{0xc4}

// land draws counties and states inside a frame whose axes are longitude and latitude.
type land struct {
	frame
	view orb.Bound
	// labels are the places that names and marks have taken.
	labels []vg.Rectangle
}

func newLand(in frame, x, y axis) *land {
	return &land{frame: in, view: orb.Bound{Min: orb.Point{x.min, y.min}, Max: orb.Point{x.max, y.max}}}
}

// outlineOf is the area of some codes. The whole country is its states, less the Pacific territories, which would
// leave the rest too small to see.
func outlineOf(codes []string) (outline orb.MultiPolygon) {
	if slices.Contains(codes, wea.Nationwide) {
		codes = nil
		for p := range county.All() {
			if county.IsState(p.Code) && !slices.Contains([]string{"AS", "GU", "MP"}, county.State(p.Code)) {
				codes = append(codes, p.Code)
			}
		}
	}
	for _, code := range codes {
		outline = append(outline, county.Outline(code)...)
	}
	return outline
}

// corners are enough points to bound an outline.
func corners(outline orb.MultiPolygon) (points []orb.Point) {
	for _, polygon := range outline {
		b := polygon.Bound()
		points = append(points, b.Min, b.Center(), b.Max)
	}
	return points
}

// visible gives the polygons that are in view, moved by whole turns to lie there, without detail too fine to see.
func (l *land) visible(outline orb.MultiPolygon) (polygons orb.MultiPolygon) {
	fine := simplify.DouglasPeucker(0.4 * (l.view.Top() - l.view.Bottom()) / float64(l.Size().Y))
	for _, polygon := range outline {
		b := polygon.Bound()
		shift := 360 * math.Round((l.view.Center().Lon()-b.Center().Lon())/360)
		if b.Min[0], b.Max[0] = b.Min[0]+shift, b.Max[0]+shift; !b.Intersects(l.view) {
			continue
		}
		polygon = polygon.Clone()
		for n, ring := range polygon {
			for i := range ring {
				ring[i][0] += shift
			}
			if coarse := fine.Ring(ring.Clone()); len(coarse) >= 4 {
				polygon[n] = coarse
			}
		}
		polygons = append(polygons, polygon)
	}
	return polygons
}

func (l *land) path(points []orb.Point) vg.Path { return polyline(l.place(points)...) }

func (l *land) place(points []orb.Point) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, p := range points {
		placed[i] = l.at(p.Lon(), p.Lat())
	}
	return placed
}

func (l *land) fill(outline orb.MultiPolygon, colour color.Color) {
	var p vg.Path
	for _, polygon := range clip.MultiPolygon(l.view, l.visible(outline)) {
		for _, ring := range polygon {
			p = append(p, l.path(ring)...)
		}
	}
	mark{colour: colour}.paint(l.Canvas, p)
}

func (l *land) trace(outline orb.MultiPolygon, colour color.Color, width vg.Length) {
	var p vg.Path
	for _, polygon := range l.visible(outline) {
		for _, ring := range polygon {
			for _, line := range clip.LineString(l.view, orb.LineString(ring)) {
				p = append(p, l.path(line)...)
			}
		}
	}
	stroke(l.Canvas, colour, width, nil, p)
}

func (l *land) showsCounties() bool { return l.view.Top()-l.view.Bottom() <= widestCounties }

func everyPlace(states bool) (codes []string) {
	for p := range county.All() {
		if county.IsState(p.Code) == states {
			codes = append(codes, p.Code)
		}
	}
	return codes
}

// ground sets the land off from the sea.
func (l *land) ground() { l.fill(outlineOf(everyPlace(true)), paper) }

func (l *land) borders() {
	if l.showsCounties() {
		l.trace(outlineOf(everyPlace(false)), countyLine, 0.5)
	}
	l.trace(outlineOf(everyPlace(true)), grey, 0.9)
}

// middle is that of the largest part of a place that is in view, and size is that part's.
func (l *land) middle(code string) (at, size vg.Point, ok bool) {
	largest := 0.0
	for _, polygon := range clip.MultiPolygon(l.view, l.visible(county.Outline(code))) {
		if centre, area := planar.CentroidArea(polygon); math.Abs(area) > largest {
			b := polygon.Bound()
			largest, at, size = math.Abs(area), l.at(centre[0], centre[1]), l.at(b.Right(), b.Top()).Sub(l.at(b.Left(), b.Bottom()))
		}
	}
	return at, size, largest > 0
}

// reserve keeps names away from marks.
func (l *land) reserve(radius vg.Length, points []vg.Point) {
	for _, p := range thin(points, radius) {
		half := vg.Point{X: radius, Y: radius}
		l.labels = append(l.labels, vg.Rectangle{Min: p.Sub(half), Max: p.Add(half)})
	}
}

// label writes words at a point, or a line or two from it, if they hide nothing there.
func (l *land) label(s text.Style, at vg.Point, words string, room vg.Length) {
	half := vg.Point{X: s.Width(words)/2 + 1, Y: s.Font.Size/2 + 1}
	for _, up := range []vg.Length{0, -12, 12, -24, 24} {
		p := at.Add(vg.Point{Y: up})
		box := vg.Rectangle{Min: p.Sub(half), Max: p.Add(half)}
		hides := func(r vg.Rectangle) bool {
			return box.Min.X < r.Max.X && r.Min.X < box.Max.X && box.Min.Y < r.Max.Y && r.Min.Y < box.Max.Y
		}
		if max(up, -up) <= room && l.Contains(box.Min) && l.Contains(box.Max) && !slices.ContainsFunc(l.labels, hides) {
			l.labels = append(l.labels, box)
			write(l.Canvas, centred(s), p, words)
			return
		}
	}
}

// names writes those of some places boldly, and then those of the others that have room for them.
func (l *land) names(chosen []string) {
	name := func(s text.Style, code, words string, overhang vg.Length) {
		if at, size, ok := l.middle(code); ok && s.Width(words) <= size.X*overhang && size.Y*overhang >= s.Font.Size*1.5 {
			l.label(s, at, words, max(size.Y/3, 12*(overhang-1)))
		}
	}
	overhang := vg.Length(1.5)
	if len(chosen) <= 12 {
		overhang = 20
	}
	for _, code := range chosen {
		name(bold(style(9, ink)), code, county.Short(code), overhang)
	}
	others := func(states bool) []string {
		return slices.DeleteFunc(everyPlace(states), func(code string) bool { return slices.Contains(chosen, code) })
	}
	for _, code := range others(true) {
		words := strings.ToUpper(county.Short(code))
		if !l.showsCounties() {
			words = county.State(code)
		}
		name(bold(style(9, grey)), code, words, 1)
	}
	if l.showsCounties() {
		for _, code := range others(false) {
			name(style(8, muted), code, county.Short(code), 0.9)
		}
	}
}
