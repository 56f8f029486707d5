package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// svgSheet writes no identifier, style sheet or link, so that any number of figures can share a page.
type svgSheet struct{ bytes.Buffer }

func (f *Figure) writeSVG(w io.Writer) error {
	var s svgSheet
	fmt.Fprintf(&s, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]s %[2]s" width="%[1]spt" height="%[2]spt" role="img" `+
		`font-family="'Liberation Sans',Arial,Helvetica,sans-serif" font-size="10" stroke-linejoin="round">`+"\n<title>%s</title><desc>%s</desc>\n",
		tenths(f.Width), tenths(f.Height), html.EscapeString(legible(f.Title)), html.EscapeString(legible(f.Summary)))
	f.draw(newPen(&s, f.Height))
	s.WriteString("</svg>\n")
	_, err := s.WriteTo(w)
	return err
}

func toTenth(v float64) float64 { return math.Round(v*10) / 10 }

// tenths adds zero, which turns -0 into 0.
func tenths(v float64) string { return strconv.FormatFloat(toTenth(v)+0, 'f', -1, 64) }

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func (s *svgSheet) path(steps []step, with *penState, fill bool) {
	s.WriteString(`<path d="`)
	var lastX, lastY float64
	for _, next := range steps {
		x, y := toTenth(real(next.at)), toTenth(imag(next.at))
		switch {
		case next.kind == vg.CloseComp:
			s.WriteByte('z')
		case next.kind == vg.MoveComp:
			fmt.Fprintf(s, "M%s %s", tenths(x), tenths(y))
		case next.kind == vg.ArcComp:
			fmt.Fprintf(s, "M%s %sa%[3]s %[3]s 0 1 0 .1 0", tenths(x), tenths(y-next.radius), tenths(next.radius))
		case y == lastY:
			s.WriteString("h" + tenths(x-lastX))
		case x == lastX:
			s.WriteString("v" + tenths(y-lastY))
		default:
			fmt.Fprintf(s, "l%s %s", tenths(x-lastX), tenths(y-lastY))
		}
		lastX, lastY = x, y
	}
	if fill {
		fmt.Fprintf(s, "\" fill=%q/>\n", hex(with.colour))
		return
	}
	fmt.Fprintf(s, `" fill="none" stroke=%q stroke-width=%q`, hex(with.colour), tenths(with.width))
	if len(with.dashes) > 0 {
		fmt.Fprintf(s, " stroke-dasharray=%q", strings.Trim(fmt.Sprint(with.dashes), "[]"))
	}
	s.WriteString("/>\n")
}

func (s *svgSheet) text(words string, at complex128, size, degrees float64, bold bool, colour color.RGBA) {
	x, y := tenths(real(at)), tenths(imag(at))
	fmt.Fprintf(s, "<text x=%q y=%q fill=%q", x, y, hex(colour))
	if size != 10 {
		fmt.Fprintf(s, " font-size=%q", tenths(size))
	}
	if bold {
		s.WriteString(` font-weight="bold"`)
	}
	if degrees != 0 {
		fmt.Fprintf(s, ` transform="rotate(%s %s %s)"`, tenths(-degrees), x, y)
	}
	s.WriteString(">" + html.EscapeString(words) + "</text>\n")
}
