package chart

import (
	"image"
	"image/color"
	"math"
	"math/cmplx"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pen is the canvas behind SVG and PDF. Those of gonum write a transform for each mark, the day's date, and no text
// beyond code page 1252.
type pen struct {
	penState
	saved  []penState
	height float64
	sheet  sheet
}

type penState struct {
	colour color.RGBA
	width  float64
	dashes []float64
	// A point p lands at origin + turn*p.
	origin, turn complex128
}

// sheet takes what a pen draws, in points right and down from the top left corner.
type sheet interface {
	path(steps []step, with *penState, fill bool)
	text(words string, at complex128, size, degrees float64, bold bool, colour color.RGBA)
}

// step is a move, a line, a close, or with vg.ArcComp a whole circle.
type step struct {
	kind   int
	at     complex128
	radius float64
}

func newPen(s sheet, height float64) *pen {
	return &pen{penState: penState{turn: 1, width: 1}, height: height, sheet: s}
}

func (p *pen) SetLineWidth(w vg.Length) { p.width = float64(w) }
func (p *pen) SetColor(c color.Color)   { p.colour = color.RGBAModel.Convert(c).(color.RGBA) }
func (p *pen) Rotate(radians float64)   { p.turn *= cmplx.Rect(1, radians) }
func (p *pen) Translate(by vg.Point)    { p.origin += p.turn * complex(float64(by.X), float64(by.Y)) }
func (p *pen) Push()                    { p.saved = append(p.saved, p.penState) }
func (p *pen) Pop()                     { p.penState, p.saved = p.saved[len(p.saved)-1], p.saved[:len(p.saved)-1] }
func (p *pen) Stroke(path vg.Path)      { p.trace(path, false) }
func (p *pen) Fill(path vg.Path)        { p.trace(path, true) }

// Scale and DrawImage complete vg.Canvas. No figure uses them.
func (p *pen) Scale(_, _ float64)                  {}
func (p *pen) DrawImage(vg.Rectangle, image.Image) {}

func (p *pen) SetLineDash(pattern []vg.Length, _ vg.Length) {
	p.dashes = nil
	for _, length := range pattern {
		p.dashes = append(p.dashes, float64(length))
	}
}

func (p *pen) place(at vg.Point) complex128 {
	z := p.origin + p.turn*complex(float64(at.X), float64(at.Y))
	return complex(real(z), p.height-imag(z))
}

func (p *pen) trace(path vg.Path, fill bool) {
	steps := make([]step, 0, len(path))
	for i, part := range path {
		if part.Type != vg.MoveComp || i+1 < len(path) && path[i+1].Type != vg.ArcComp {
			steps = append(steps, step{part.Type, p.place(part.Pos), float64(part.Radius)})
		}
	}
	if len(steps) > 0 && (fill || p.width > 0) {
		p.sheet.path(steps, &p.penState, fill)
	}
}

func (p *pen) FillString(face font.Face, at vg.Point, words string) {
	if words != "" {
		degrees := math.Round(cmplx.Phase(p.turn) * 180 / math.Pi)
		p.sheet.text(legible(words), p.place(at), float64(face.Font.Size), degrees, face.Font.Weight == xfont.WeightBold, p.colour)
	}
}
