package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"auditor/model/wea"
)

// The hues are Okabe and Ito's, which readers with any common colour blindness can tell apart.
var (
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	orange    = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	green     = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	purple    = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	sky       = color.RGBA{0x56, 0xb4, 0xe9, 0xff}

	ink      = color.Gray{0x22}
	muted    = color.Gray{0x60}
	grey     = color.Gray{0x99}
	hairline = color.Gray{0xdd}
	paper    = color.Gray{0xf4}
)

type shape int

const (
	dot shape = iota
	square
	triangle
	diamond
	cross
	plus
	arrow
	tick
	block // a bar or an area
	rule  // a line with no points
)

// mark is how a series looks. Series differ in shape as well as in colour.
type mark struct {
	shape  shape
	colour color.Color
	hollow bool
	dashes []vg.Length
	// halo sets it off from what lies beneath.
	halo bool
}

var (
	dashed = []vg.Length{4, 2.5}
	dotted = []vg.Length{1.2, 2}

	seriesMarks = []mark{
		{shape: dot, colour: blue}, {shape: square, colour: orange}, {shape: triangle, colour: green},
		{shape: diamond, colour: purple}, {shape: cross, colour: vermilion}, {shape: plus, colour: ink},
		{shape: square, colour: sky, hollow: true}, {shape: dot, colour: grey, hollow: true},
	}
	severities    = []wea.Severity{wea.SeverityError, wea.SeverityWarning, wea.SeverityNotice}
	severityMarks = map[wea.Severity]mark{
		wea.SeverityError:   {shape: cross, colour: vermilion, halo: true},
		wea.SeverityWarning: {shape: triangle, colour: purple, halo: true},
		wea.SeverityNotice:  {shape: dot, colour: grey, halo: true},
	}
	languages = []wea.Language{wea.English, wea.Spanish}

	// outlines are of unit radius.
	outlines = map[shape][]vg.Point{
		square:   {{X: -.85, Y: -.85}, {X: .85, Y: -.85}, {X: .85, Y: .85}, {X: -.85, Y: .85}},
		triangle: {{X: -1.1, Y: -.85}, {X: 1.1, Y: -.85}, {Y: 1.15}},
		diamond:  {{X: -1.2}, {Y: -1.2}, {X: 1.2}, {Y: 1.2}},
		arrow:    {{Y: -1.3}, {X: 1.5}, {Y: 1.3}},
	}
	strokes = map[shape][]vg.Point{
		cross: {{X: .9, Y: .9}, {X: .9, Y: -.9}},
		plus:  {{X: 1.1}, {Y: 1.1}},
		tick:  {{Y: 1.6}},
	}
)

func languageMark(language wea.Language) mark {
	switch language {
	case wea.English:
		return seriesMarks[0]
	case wea.Spanish:
		return seriesMarks[1]
	}
	return seriesMarks[2]
}

func (m mark) as(s shape) mark {
	m.shape = s
	return m
}

func (m mark) outlined() mark {
	m.hollow = true
	return m
}

// tint is a pale form of a colour. It is opaque, so that it prints as it looks.
func tint(c color.Color) color.Color {
	r, g, b, _ := c.RGBA()
	pale := func(v uint32) uint8 { return uint8(255 - (255-v>>8)/5) }
	return color.RGBA{pale(r), pale(g), pale(b), 0xff}
}

func stroke(c draw.Canvas, colour color.Color, width vg.Length, dashes []vg.Length, p vg.Path) {
	if len(p) > 0 {
		c.SetLineStyle(draw.LineStyle{Color: colour, Width: width, Dashes: dashes})
		c.Stroke(p)
	}
}

func (m mark) paint(c draw.Canvas, p vg.Path) {
	if m.hollow {
		stroke(c, m.colour, 1.1, m.dashes, p)
	} else if len(p) > 0 {
		c.SetColor(m.colour)
		c.Fill(p)
	}
}

func polyline(points ...vg.Point) (p vg.Path) {
	for i, at := range points {
		if i == 0 {
			p.Move(at)
		} else {
			p.Line(at)
		}
	}
	return p
}

func rectangle(a, b vg.Point) vg.Path { return vg.Rectangle{Min: a, Max: b}.Path() }

func (m mark) box(c draw.Canvas, a, b vg.Point) { m.paint(c, rectangle(a, b)) }

// line joins points. Of those in one narrow column it keeps the first, the lowest, the highest and the last.
func (m mark) line(c draw.Canvas, width vg.Length, points ...vg.Point) {
	var kept []vg.Point
	for len(points) > 0 {
		n, low, high := 1, 0, 0
		for ; n < len(points) && math.Abs(float64(points[n].X-points[0].X)) < 1; n++ {
			if points[n].Y < points[low].Y {
				low = n
			} else if points[n].Y > points[high].Y {
				high = n
			}
		}
		last := -1
		for _, i := range []int{0, min(low, high), max(low, high), n - 1} {
			if i != last {
				kept, last = append(kept, points[i]), i
			}
		}
		points = points[n:]
	}
	stroke(c, m.colour, width, m.dashes, polyline(kept...))
}

// bin is a square of the canvas.
type bin struct{ x, y int }

func binOf(p vg.Point, size vg.Length) bin { return bin{int(p.X / size), int(p.Y / size)} }

// thin keeps the first point of each bin.
func thin(points []vg.Point, size vg.Length) (kept []vg.Point) {
	seen := map[bin]bool{}
	for _, p := range points {
		if b := binOf(p, size); !seen[b] {
			seen[b], kept = true, append(kept, p)
		}
	}
	return kept
}

// points draws the mark at each point, as one path.
func (m mark) points(c draw.Canvas, radius vg.Length, points ...vg.Point) {
	var p vg.Path
	for _, at := range thin(points, radius*0.8) {
		for _, half := range strokes[m.shape] {
			p = append(p, polyline(at.Sub(half.Scale(radius)), at.Add(half.Scale(radius)))...)
		}
		if corners := outlines[m.shape]; corners != nil {
			p.Move(at.Add(corners[0].Scale(radius)))
			for _, corner := range corners[1:] {
				p.Line(at.Add(corner.Scale(radius)))
			}
			p.Close()
		} else if m.shape == dot {
			p.Move(at.Add(vg.Point{X: radius}))
			p.Arc(at, radius, 0, 2*math.Pi)
			p.Close()
		}
	}
	width := vg.Length(0)
	if strokes[m.shape] != nil {
		width = radius / 2
	}
	if m.halo {
		stroke(c, color.White, width+2, nil, p)
	}
	if m.dashes = nil; width > 0 {
		stroke(c, m.colour, width, nil, p)
	} else {
		m.paint(c, p)
	}
}

// crowd draws any number of points: as marks while those can be told apart, and then as the tiles that they fall in.
func (m mark) crowd(c draw.Canvas, radius vg.Length, points []vg.Point) {
	const mostMarks, tile = 1200, 3
	if apart := thin(points, radius*0.8); len(apart) <= mostMarks {
		m.points(c, radius, apart...)
		return
	}
	filled := map[bin]bool{}
	for _, p := range points {
		filled[binOf(p, tile)] = true
	}
	var p vg.Path
	for _, at := range thin(points, tile) {
		first := binOf(at, tile)
		if filled[bin{first.x - 1, first.y}] {
			continue
		}
		end := first
		for filled[end] {
			end.x++
		}
		p = append(p, rectangle(vg.Point{X: vg.Length(first.x * tile), Y: vg.Length(first.y * tile)},
			vg.Point{X: vg.Length(end.x * tile), Y: vg.Length((first.y + 1) * tile)})...)
	}
	mark{colour: m.colour}.paint(c, p)
}

// sample draws the mark for a legend.
func (m mark) sample(c draw.Canvas, at vg.Point) {
	half := vg.Point{X: 8}
	switch {
	case m.shape == block:
		half.Y = 4
		m.box(c, at.Sub(half), at.Add(half))
	case m.shape == rule || m.dashes != nil:
		m.line(c, 1.5, at.Sub(half), at.Add(half))
		fallthrough
	default:
		m.points(c, 3.4, at)
	}
}
