package document

// ladderCaption is the room for a ladder's heading and the lines under it.
const ladderCaption = 60

// scale fits a ladder to the page's width and, since it is never broken, to its height.
func (l *Ladder) scale() float64 {
	return min(pageWidth/ladderWidth, (pageEnd-margin-ladderCaption)/l.height())
}

func (p *printer) ladder(l *Ladder) {
	p.room(l.height() * l.scale())
	l.draw(pdfSurface{p, l.scale()})
	p.y += l.height()*l.scale() + 4
}

type pdfSurface struct {
	*printer
	scale float64
}

func (s pdfSurface) line(x1, y1, x2, y2 float64, c colour, dashed bool) {
	s.SetDrawColor(c.r, c.g, c.b)
	if s.SetLineWidth(0.6); dashed {
		s.SetDashPattern([]float64{3, 2}, 0)
		defer s.SetDashPattern(nil, 0)
	}
	s.Line(margin+s.scale*x1, s.y+s.scale*y1, margin+s.scale*x2, s.y+s.scale*y2)
}

func (s pdfSurface) text(x, y float64, text, anchor string, c colour, bold bool) {
	if text == "" {
		return
	}
	s.use(map[bool]Tone{true: Strong}[bold], s.scale*ladderLetter)
	s.SetTextColor(c.r, c.g, c.b)
	if text, x = printable(text), margin+s.scale*x; anchor == "middle" {
		x -= s.GetStringWidth(text) / 2
	}
	s.note(text)
	s.Text(x, s.y+s.scale*y, text)
}
