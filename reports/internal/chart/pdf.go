package chart

import (
	"image/color"
	"io"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

const pdfFamily = "chart"

type pdfSheet struct{ doc *fpdf.Fpdf }

func (f *Figure) writePDF(w io.Writer) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: f.Width, Ht: f.Height}})
	// A file that is the same on every run cannot have the day's date.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.SetTitle(legible(f.Title), true)
	doc.AddPage()
	f.Place(doc, 0, 0, f.Width)
	return doc.Output(w)
}

// Place draws the figure on the current page of a document that is measured in points, with its top left corner at x
// and y, scaled to a width. The caller must set its font, colours and line width afresh.
func (f *Figure) Place(doc *fpdf.Fpdf, x, y, width float64) {
	doc.AddUTF8FontFromBytes(pdfFamily, "", liberationsansregular.TTF)
	doc.AddUTF8FontFromBytes(pdfFamily, "B", liberationsansbold.TTF)
	doc.TransformBegin()
	doc.TransformTranslate(x, y)
	doc.TransformScale(100*width/f.Width, 100*width/f.Width, 0, 0)
	doc.SetLineJoinStyle("round")
	f.draw(newPen(pdfSheet{doc}, f.Height))
	doc.SetDashPattern(nil, 0)
	doc.TransformEnd()
}

func (s pdfSheet) path(steps []step, with *penState, fill bool) {
	r, g, b := int(with.colour.R), int(with.colour.G), int(with.colour.B)
	operation := "F"
	if fill {
		s.doc.SetFillColor(r, g, b)
	} else {
		operation = "D"
		s.doc.SetDrawColor(r, g, b)
		s.doc.SetLineWidth(with.width)
		s.doc.SetDashPattern(with.dashes, 0)
	}
	for _, next := range steps {
		switch x, y := real(next.at), imag(next.at); next.kind {
		case vg.MoveComp:
			s.doc.MoveTo(x, y)
		case vg.CloseComp:
			s.doc.ClosePath()
		case vg.ArcComp:
			// Two cubic curves are round enough for a mark.
			bulge := next.radius * 4 / 3
			left, right := x-next.radius, x+next.radius
			s.doc.MoveTo(left, y)
			s.doc.CurveBezierCubicTo(left, y-bulge, right, y-bulge, right, y)
			s.doc.CurveBezierCubicTo(right, y+bulge, left, y+bulge, left, y)
		default:
			s.doc.LineTo(x, y)
		}
	}
	s.doc.DrawPath(operation)
}

func (s pdfSheet) text(words string, at complex128, size, degrees float64, bold bool, colour color.RGBA) {
	weight := ""
	if bold {
		weight = "B"
	}
	s.doc.SetFont(pdfFamily, weight, size)
	s.doc.SetFillColor(int(colour.R), int(colour.G), int(colour.B))
	s.doc.SetTextColor(int(colour.R), int(colour.G), int(colour.B))
	if degrees != 0 {
		s.doc.TransformBegin()
		s.doc.TransformRotate(degrees, real(at), imag(at))
		defer s.doc.TransformEnd()
	}
	s.doc.Text(real(at), imag(at), words)
}
