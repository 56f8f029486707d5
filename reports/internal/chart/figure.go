// Package chart draws the plots with gonum/plot. A figure's size does not grow with its data: marks that would fall
// on one another are drawn once.
package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"auditor/reports/internal/glyphs"
)

// Figure is a plot that is ready to be written. It must not be copied: its body reads its fields.
type Figure struct {
	// Title and Summary are drawn at its head. Summary says in a sentence what it shows.
	Title, Summary string
	// Width and Height are in points.
	Width, Height float64
	// Zone is that of the times shown. Nil is UTC.
	Zone *time.Location

	legend []key
	note   string
	body   func(draw.Canvas)
}

// key is one entry of a legend.
type key struct {
	label string
	mark
}

const (
	figureWidth = 720
	margin      = 14
	bodyWidth   = figureWidth - 2*margin
	lineHeight  = 14
	keyIndent   = 20
	pngDPI      = 144
)

// finish gives the figure a body of some height, and makes room for the words around it.
func (f *Figure) finish(height vg.Length, body func(draw.Canvas)) *Figure {
	f.body, f.Width = body, figureWidth
	if glyphs.Spelled(legible(f.Title + f.Summary)) {
		f.note += " " + glyphs.Note
	}
	f.Height = float64(f.headHeight() + height + f.footHeight())
	return f
}

// empty finishes a figure that has nothing to show, and says why.
func (f *Figure) empty(why string) *Figure {
	f.Summary, f.legend = why, nil
	return f.finish(56, func(c draw.Canvas) {
		mark{shape: block, colour: paper}.box(c, c.Min, c.Max)
		write(c, centred(style(11, muted)), c.Center(), "Nothing to plot")
	})
}

func (f *Figure) zone() *time.Location { return cmp.Or(f.Zone, time.UTC) }

func (f *Figure) summaryLines() []string { return wrap(style(10.5, ink), f.Summary, bodyWidth) }
func (f *Figure) noteLines() []string    { return wrap(style(9, muted), f.note, bodyWidth) }

// legendPlaces sets the keys in rows, and gives each its offset right and down.
func (f *Figure) legendPlaces() (places []vg.Point, height vg.Length) {
	var at vg.Point
	for _, k := range f.legend {
		width := keyIndent + labelStyle().Width(legible(k.label))
		if at.X > 0 && at.X+width > bodyWidth {
			at = vg.Point{Y: at.Y + lineHeight + 1}
		}
		places, height = append(places, at), at.Y+lineHeight+4
		at.X += width + 16
	}
	return places, height
}

func (f *Figure) headHeight() vg.Length {
	_, legend := f.legendPlaces()
	return margin + 22 + vg.Length(len(f.summaryLines()))*lineHeight + legend + 8
}

func (f *Figure) footHeight() vg.Length { return vg.Length(len(f.noteLines()))*12 + 6 + margin }

func (f *Figure) draw(to vg.Canvas) {
	c := draw.NewCanvas(to, vg.Length(f.Width), vg.Length(f.Height))
	mark{shape: block, colour: color.White}.box(c, c.Min, c.Max)

	at := vg.Point{X: margin, Y: c.Max.Y - margin - 8}
	heading := bold(style(14, ink))
	write(c, heading, at, fit(heading, f.Title, bodyWidth))
	at.Y -= 20
	for _, line := range f.summaryLines() {
		write(c, style(10.5, ink), at, line)
		at.Y -= lineHeight
	}
	places, _ := f.legendPlaces()
	for i, k := range f.legend {
		p := vg.Point{X: at.X + places[i].X, Y: at.Y - 4 - places[i].Y}
		k.sample(c, p.Add(vg.Point{X: 8}))
		write(c, labelStyle(), p.Add(vg.Point{X: keyIndent}), k.label)
	}

	f.body(draw.Crop(c, margin, -margin, f.footHeight(), -f.headHeight()))

	for i, line := range f.noteLines() {
		write(c, style(9, muted), vg.Point{X: margin, Y: f.footHeight() - 12*vg.Length(i+1)}, line)
	}
}

// Write writes the figure as "png", "svg" or "pdf". The SVG can be inlined in HTML as it is.
func (f *Figure) Write(w io.Writer, format string) error {
	switch format {
	case "png":
		c := vgimg.NewWith(vgimg.UseWH(vg.Length(f.Width), vg.Length(f.Height)), vgimg.UseDPI(pngDPI))
		f.draw(c)
		_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
		return err
	case "svg":
		return f.writeSVG(w)
	case "pdf":
		return f.writePDF(w)
	}
	return fmt.Errorf("a plot cannot be written as %q, only as png, svg or pdf", format)
}
