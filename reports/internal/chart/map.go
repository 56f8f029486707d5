package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/words"
)

// cellKinds are drawn in this order, so that where cells share a mast the worst outcome is on top.
var cellKinds = []struct {
	state model.CellState
	key
}{
	{model.CellNotObserved, key{"Not observed", mark{shape: dot, colour: grey, hollow: true}}},
	{model.CellConfirmed, key{"Confirmed", mark{shape: dot, colour: blue}}},
	{model.CellTargeted, key{"Targeted, no confirmation", mark{shape: square, colour: sky, hollow: true}}},
	{model.CellMissed, key{"In the area, not targeted", mark{shape: triangle, colour: orange, halo: true}}},
	{model.CellFailed, key{"Failed", mark{shape: cross, colour: vermilion, halo: true}}},
}

var restartedMark = mark{shape: diamond, colour: ink, hollow: true}

// atlas is what a map shows, with longitudes that run on past 180° where it crosses the antimeridian.
type atlas struct {
	rings []orb.Ring
	// counties are those that the alert names. They are its area only if it has no shape.
	counties  []string
	cells     map[model.CellState][]orb.Point
	restarted []orb.Point
	bound     orb.Bound
}

// widestRadius, in metres, takes in half the globe. No outline could show more.
const widestRadius = 1e7

// ringOf is the closed outline of a shape. No edge of it jumps at the antimeridian.
func ringOf(s wea.Shape) (ring orb.Ring) {
	for _, p := range s.Points {
		ring = append(ring, orb.Point{p.Lon, p.Lat})
	}
	if s.IsCircle() {
		centre := ring[0]
		ring = nil
		for bearing := 0.0; bearing < 360; bearing += 5 {
			ring = append(ring, geo.PointAtBearingAndDistance(centre, -bearing, min(s.Radius, widestRadius)))
		}
	}
	for i := 1; i < len(ring); i++ {
		ring[i][0] -= 360 * math.Round((ring[i][0]-ring[i-1][0])/360)
	}
	if ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	return ring
}

// emptiestMeridian is in the middle of the widest run of longitudes that holds nothing: the place to cut the globe.
func emptiestMeridian(longitudes []float64) float64 {
	var used [360]bool
	for _, lon := range longitudes {
		used[int(math.Floor(math.Remainder(lon, 360))+360)%360] = true
	}
	cut, widest, run := 180.0, 0, 0
	for i := range 720 {
		if run++; used[i%360] {
			run = 0
		} else if run > widest {
			widest, cut = run, float64(i+1)-float64(run)/2
		}
	}
	return cut
}

// turns moves a longitude to lie within the turn that starts at a cut.
func turns(cut, lon float64) float64 { return 360 * math.Ceil((cut-lon)/360) }

func atlasOf(s *model.Story, language wea.Language) atlas {
	a := atlas{cells: map[model.CellState][]orb.Point{}, counties: s.Counties}
	var longitudes []float64
	var extent []orb.Point
	// Of the whole country, only the part that has cells is of interest.
	if len(s.Shapes) == 0 && (len(s.Cells) == 0 || !slices.Contains(s.Counties, wea.Nationwide)) {
		extent = corners(outlineOf(s.Counties))
	}
	for _, p := range extent {
		longitudes = append(longitudes, p.Lon())
	}
	for _, shape := range s.Shapes {
		a.rings = append(a.rings, ringOf(shape))
		for _, p := range a.rings[len(a.rings)-1] {
			longitudes = append(longitudes, p.Lon())
		}
	}
	for _, c := range s.Cells {
		longitudes = append(longitudes, c.Site.At.Lon)
	}
	cut := emptiestMeridian(longitudes)
	var all orb.MultiPoint
	for _, p := range extent {
		all = append(all, orb.Point{p.Lon() + turns(cut, p.Lon()), p.Lat()})
	}
	for _, ring := range a.rings {
		shift := turns(cut, ring[0].Lon())
		for i := range ring {
			ring[i][0] += shift
		}
		all = append(all, ring...)
	}
	for _, c := range s.Cells {
		// Every language has the same bounds, so that their maps can be compared.
		p := orb.Point{c.Site.At.Lon + turns(cut, c.Site.At.Lon), c.Site.At.Lat}
		if all = append(all, p); c.Language == language {
			if a.cells[c.State] = append(a.cells[c.State], p); c.Restarted {
				a.restarted = append(a.restarted, p)
			}
		}
	}
	a.bound = all.Bound()
	return a
}

// Map shows an alert's area, and what became of its broadcast in one language in each cell.
func Map(s model.Story, language wea.Language) *Figure {
	if s.ID == "" {
		return (&Figure{Title: "Area and cells"}).empty("The evidence holds no alert for this time.")
	}
	f := &Figure{Title: fmt.Sprintf("%s: %s %s, %s", words.Title(&s.Alert), s.Type, cmp.Or(s.Number, s.ID), language.Name())}
	a := atlasOf(&s, language)
	area := areaWords(&s)
	outlined := len(a.rings)+len(outlineOf(a.counties)) > 0
	if !outlined && len(s.Cells) == 0 {
		return f.empty(area + " There is no outline to draw, and no cell.")
	}
	f.keyIf(outlined, "Alert area", mark{shape: block, colour: green, hollow: true})
	total := 0
	for _, kind := range cellKinds {
		n := len(a.cells[kind.state])
		total += n
		f.keyIf(n > 0, kind.label+": "+say.Grouped(n), kind.mark)
	}
	f.keyIf(len(a.restarted) > 0, "Restarted: "+say.Grouped(len(a.restarted)), restartedMark)
	switch {
	case total > 0:
		f.Summary = fmt.Sprintf("%s Of %s in the area or targeted, %s confirmed and %s failed.", area, say.Count(total, "cell"),
			say.Grouped(len(a.cells[model.CellConfirmed])), say.Grouped(len(a.cells[model.CellFailed])))
		if len(a.cells[model.CellConfirmed])+len(a.cells[model.CellFailed]) == 0 {
			f.Summary = fmt.Sprintf("%s The evidence has no answer from the %s in the area or targeted.", area, say.Count(total, "cell"))
		}
		if f.note = "The cells of one mast are set in a ring around it."; total > few {
			f.note = "Cells that share a place are drawn as one, with the worst outcome on top."
		}
		f.note += " A cell with no confirmation may still have broadcast."
	case len(s.Cells) > 0:
		f.Summary = area + " No " + language.Name() + " broadcast was owed or sent."
	default:
		f.Summary = area + " No cells are shown: that needs a cell inventory (--cells) with cells in the area."
	}
	f.note = strings.TrimSpace(f.note + " " + landCredit)
	return f.finish(400, a.draw)
}

func areaWords(s *model.Story) string {
	var name string
	if s.Area != "" {
		name = strings.TrimSuffix(fit(style(10.5, ink), s.Area, 400), ".") + ". "
	}
	const mostCounties = 6
	switch counties := s.Counties; {
	case len(s.Shapes) > 0:
		return strings.TrimSpace(name)
	case slices.Contains(counties, wea.Nationwide):
		return name + "The area is the whole country."
	case s.ShapesUnknown && len(counties) > 0:
		return name + "Its counties are shown, since the record leaves out any shape that it had."
	case len(counties) > mostCounties:
		return fmt.Sprintf("%sThe area is given as %d county codes.", name, len(counties))
	case len(counties) > 0:
		return name + "The area is given by county code: " + strings.Join(county.Labels(counties), ", ") + "."
	}
	return name + "The evidence gives no area."
}

const (
	kmPerDegree = 111.195
	// crowded is how many cells would hide one another, and the area's outline.
	crowded = 1500
	// few is how many leave room to set apart the cells of one mast.
	few = 400
)

// window widens the bounds to fill a size, with a kilometre as long from west to east as from south to north.
func window(bound orb.Bound, size vg.Point) (x, y axis) {
	centre := bound.Center()
	squeeze := max(math.Cos(centre.Lat()*math.Pi/180), 0.05)
	perPoint := 1.2 * max((bound.Right()-bound.Left())*squeeze/float64(size.X), max(bound.Top()-bound.Bottom(), 0.01)/float64(size.Y))
	degrees := func(label string, middle, width float64, negative, positive string) axis {
		a := axis{label: label, min: middle - width/2, max: middle + width/2}
		a.ticks = ticksEvery(roundStep(width/8), a.min, a.max, func(v float64) string {
			switch v = math.Round(math.Remainder(v, 360)*1e6) / 1e6; {
			case v == 0 || math.Abs(v) == 180:
				return number(math.Abs(v)) + "°"
			case v < 0:
				return number(-v) + "°" + negative
			}
			return number(v) + "°" + positive
		})
		return a
	}
	x = degrees("Longitude (degrees)", centre.Lon(), perPoint*float64(size.X)/squeeze, "W", "E")
	y = degrees("Latitude (degrees)", centre.Lat(), perPoint*float64(size.Y), "S", "N")
	y.ticks = slices.DeleteFunc(y.ticks, func(t plot.Tick) bool { return math.Abs(t.Value) > 90 })
	return x, y
}

// onLand draws axes about some bounds, with the ground and a scale, and has inside draw the rest.
func onLand(c draw.Canvas, bound orb.Bound, inside func(*land)) {
	// The labels' room depends on the ticks, and the ticks on the room.
	x, y := window(bound, c.Size())
	for range 2 {
		x, y = window(bound, newPlot(x, y).DataCanvas(c).Size())
	}
	axes(c, x, y, func(in frame) {
		l := newLand(in, x, y)
		l.ground()
		l.labels = append(l.labels, vg.Rectangle{Min: in.Min, Max: in.Min.Add(vg.Point{X: 150, Y: 18})}) // the scale
		inside(l)
		drawScale(in, (y.max-y.min)*kmPerDegree/float64(in.Size().Y))
	})
}

func (a atlas) draw(c draw.Canvas) {
	onLand(c, a.bound, func(l *land) {
		place := l.place
		var outline vg.Path
		for _, ring := range a.rings {
			p := l.path(ring)
			mark{colour: tint(green)}.paint(c, p)
			outline = append(outline, p...)
		}
		var counties orb.MultiPolygon
		if len(a.rings) == 0 {
			counties = outlineOf(a.counties)
		}
		l.fill(counties, tint(green))
		l.borders()
		if l.showsCounties() {
			l.trace(counties, green, 1.4)
		} else {
			l.trace(counties, green, 0.6)
		}
		stroke(c, green, 1.4, nil, outline)
		radius, all := vg.Length(3), 0
		for _, cells := range a.cells {
			all += len(cells)
		}
		if all > crowded {
			radius = 2.2
		}
		placed := make([][]vg.Point, len(cellKinds))
		for i, kind := range cellKinds {
			placed[i] = place(a.cells[kind.state])
		}
		if all <= few {
			fanOut(placed, radius)
		}
		if all <= crowded {
			l.reserve(radius, slices.Concat(placed...))
		}
		l.names(a.counties)
		for i, kind := range cellKinds {
			kind.crowd(c, radius, placed[i])
		}
		if all > crowded {
			stroke(c, color.White, 3, nil, outline)
			stroke(c, green, 1.4, nil, outline)
		}
		restartedMark.points(c, radius+6, thin(place(a.restarted), 4*radius)...)
	})
}

// fanOut moves the points that coincide into a ring, so that each can be seen.
func fanOut(groups [][]vg.Point, radius vg.Length) {
	sharing := map[vg.Point][]*vg.Point{}
	for _, points := range groups {
		for i, p := range points {
			sharing[p] = append(sharing[p], &points[i])
		}
	}
	for mast, points := range sharing {
		if len(points) == 1 {
			continue
		}
		step := 2 * math.Pi / float64(len(points))
		out := min(radius*vg.Length(1.2/math.Sin(step/2)), 4*radius)
		for i, p := range points {
			sin, cos := math.Sincos(step * float64(i))
			*p = mast.Add(vg.Point{X: out * vg.Length(sin), Y: out * vg.Length(cos)})
		}
	}
}

func drawScale(in frame, kmPerPoint float64) {
	km := roundStep(40 * kmPerPoint)
	from := in.Min.Add(vg.Point{X: 10, Y: 8})
	to, up := from.Add(vg.Point{X: vg.Length(km / kmPerPoint)}), vg.Point{Y: 4}
	stroke(in.Canvas, ink, 1, nil, polyline(from.Add(up), from, to, to.Add(up)))
	write(in.Canvas, style(9, ink), to.Add(vg.Point{X: 4, Y: 3}), number(km)+" km")
}
