package document

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// The measures of a US Letter page, in points.
const (
	margin    = 48.0
	pageWidth = 612 - 2*margin
	pageEnd   = 792 - margin - 8
	padding   = 3.0
	family    = "text"
	bodySize  = 9.5
	tableSize = 8.0
	leading   = 1.3
)

type printer struct {
	*fpdf.Fpdf
	y     float64
	links map[string]int
}

// PDF writes numbered pages with embedded fonts. The bytes are the same on every run.
func (d *Document) PDF(w io.Writer) error {
	p := &printer{Fpdf: fpdf.New("P", "pt", "Letter", ""), links: map[string]int{}}
	p.SetCreationDate(time.Unix(0, 0).UTC())
	p.SetModificationDate(time.Unix(0, 0).UTC())
	p.SetCatalogSort(true)
	p.SetTitle(printable(d.Title), true)
	p.SetAutoPageBreak(false, 0)
	p.AddUTF8FontFromBytes(family, "", liberationsansregular.TTF)
	p.AddUTF8FontFromBytes(family, "B", liberationsansbold.TTF)
	for _, b := range d.Blocks {
		if b.Heading != nil && b.Heading.ID != "" {
			p.links[b.Heading.ID] = p.AddLink()
		}
	}
	p.newPage()
	p.flow(Strong.In(d.Title), 0, 18)
	p.flow(Quiet.In(d.Subtitle), 0, bodySize)
	for i, b := range d.Blocks {
		if b.Heading != nil {
			p.heading(b.Heading, d.Blocks[i+1:])
		} else {
			p.block(b)
		}
	}
	for page := 1; page <= p.PageCount(); page++ {
		p.SetPage(page)
		// Two changes of size make sure that the font is named again on this page.
		p.use(Quiet, 1)
		p.use(Quiet, 7)
		p.Text(margin, 792-margin+16, printable(d.Footer))
		number := fmt.Sprintf("Page %d of %d", page, p.PageCount())
		p.Text(margin+pageWidth-p.GetStringWidth(number), 792-margin+16, number)
	}
	return p.Output(w)
}

// printable replaces what the PDF library cannot encode.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if r > 0xffff || r == unicode.ReplacementChar {
			return '?'
		}
		return r
	}, legible(s))
}

func (p *printer) newPage() {
	p.AddPage()
	p.y = margin
}

// room starts a page unless this one has the height left, and reports whether it did.
func (p *printer) room(height float64) bool {
	if p.y+height <= pageEnd || p.y == margin {
		return false
	}
	p.newPage()
	return true
}

func (p *printer) use(tone Tone, size float64) {
	weight := map[Tone]string{Strong: "B", Good: "B", Warn: "B", Bad: "B", Changed: "BU", Altered: "U"}[tone]
	p.SetFont(family, weight, size)
	p.SetTextColor(inks[tone].r, inks[tone].g, inks[tone].b)
	p.SetFillColor(inks[tone].r, inks[tone].g, inks[tone].b)
}

// wrap breaks text into lines at spaces and line ends, and within a word that is wider than a line.
func (p *printer) wrap(text Text, width, size float64) []Text {
	lines, used := []Text{nil}, 0.0
	breakLine := func() { lines, used = append(lines, nil), 0 }
	for _, span := range text {
		p.use(span.Tone, size)
		put := func(s string) {
			line := &lines[len(lines)-1]
			if n := len(*line) - 1; n >= 0 && (*line)[n].Tone == span.Tone && (*line)[n].Link == span.Link {
				(*line)[n].Text += s
			} else {
				*line = append(*line, Span{Text: s, Tone: span.Tone, Link: span.Link})
			}
			used += p.GetStringWidth(s)
		}
		for i, paragraph := range strings.Split(printable(span.Text), "\n") {
			if i > 0 {
				breakLine()
			}
			for word := range strings.SplitAfterSeq(paragraph, " ") {
				needs := p.GetStringWidth(strings.TrimSuffix(word, " "))
				if used > 0 && used+needs > width {
					breakLine()
				}
				if needs <= width {
					put(word)
					continue
				}
				for _, r := range word {
					if used+p.GetStringWidth(string(r)) > width {
						breakLine()
					}
					put(string(r))
				}
			}
		}
	}
	return lines
}

func (p *printer) print(line Text, x, y, size float64) {
	for _, span := range line {
		p.use(span.Tone, size)
		width := p.GetStringWidth(span.Text)
		if link, ok := p.links[span.Link]; ok {
			p.SetTextColor(0, 90, 156)
			p.Link(x, y, width, size*leading, link)
		}
		if span.Text != "" {
			p.Text(x, y+size, span.Text)
		}
		x += width
	}
}

func (p *printer) flow(text Text, indent, size float64) {
	for _, line := range p.wrap(text, pageWidth-indent, size) {
		p.room(size * leading)
		p.print(line, margin+indent, p.y, size)
		p.y += size * leading
	}
	p.y += 3
}

func (p *printer) rule(c colour) {
	p.SetDrawColor(c.r, c.g, c.b)
	p.SetLineWidth(0.6)
	p.Line(margin, p.y, margin+pageWidth, p.y)
}

// heading keeps a heading on the page of what follows it.
func (p *printer) heading(h *Heading, rest []Block) {
	needs := 150.0
	if len(rest) > 0 && rest[0].Figure != nil {
		needs = 40 + figureWidth*rest[0].Figure.Height/rest[0].Figure.Width
	}
	if p.room(needs); p.y > margin {
		p.y += 8
	}
	if link, ok := p.links[h.ID]; ok {
		p.SetLink(link, p.y, -1)
		p.use(Strong, bodySize)
		p.Bookmark(printable(h.Text), h.Level-1, p.y)
	}
	if p.flow(Strong.In(h.Text), 0, []float64{13, 11.5, bodySize}[h.Level-1]); h.Level < 3 {
		p.rule(inks[Strong])
		p.y += 5
	}
}

const figureWidth = 0.92 * pageWidth

func (p *printer) block(b Block) {
	switch {
	case b.Paragraph != nil:
		p.flow(b.Paragraph, 0, bodySize)
	case b.List != nil:
		for _, item := range b.List {
			p.room(bodySize * leading)
			p.print(Say("•"), margin, p.y, bodySize)
			p.flow(item, 10, bodySize)
		}
	case b.Tiles != nil:
		for i, tile := range b.Tiles {
			x := margin + pageWidth*float64(i)/float64(len(b.Tiles))
			p.print(tile.Tone.In(tile.Value), x, p.y, 15)
			p.print(Quiet.In(tile.Label), x, p.y+19, tableSize)
		}
		p.y += 38
	case b.Table != nil:
		p.table(b.Table)
	case b.Figure != nil:
		height := figureWidth * b.Figure.Height / b.Figure.Width
		p.room(height)
		b.Figure.Place(p.Fpdf, margin, p.y, figureWidth)
		p.y += height + 6
	case b.Ladder != nil:
		p.ladder(b.Ladder)
	case b.Verbatim != "":
		p.flow(Say(b.Verbatim), 10, tableSize)
	}
}

func (p *printer) table(t *Table) {
	var header []Text
	for _, h := range t.Headers {
		header = append(header, Strong.In(h))
	}
	const height = tableSize * leading
	var row func(cells []Text, isHeader bool)
	row = func(cells []Text, isHeader bool) {
		wrapped, lines := make([][]Text, len(cells)), 0
		for i, cell := range cells {
			wrapped[i] = p.wrap(cell, pageWidth*t.share(i)-2*padding, tableSize)
			lines = max(lines, len(wrapped[i]))
		}
		// A row stays whole unless it is very tall.
		if !isHeader && p.room(float64(min(lines, 25))*height+2*padding) {
			row(header, true)
		}
		p.y += padding
		for n := range lines {
			p.room(height)
			x := margin + padding
			for i := range cells {
				if n < len(wrapped[i]) {
					p.print(wrapped[i][n], x, p.y, tableSize)
				}
				x += pageWidth * t.share(i)
			}
			p.y += height
		}
		p.y += padding
		p.rule(ruleColour)
	}
	// The header stays with the first row.
	first := 1
	for i := 0; len(t.Rows) > 0 && i < len(t.Rows[0]); i++ {
		first = max(first, len(p.wrap(t.Rows[0][i], pageWidth*t.share(i)-2*padding, tableSize)))
	}
	p.room(float64(min(first, 25)+2)*height + 4*padding)
	row(header, true)
	for _, cells := range t.Rows {
		row(cells, false)
	}
	p.y += 6
}

const ladderScale = pageWidth / ladderWidth

func (p *printer) ladder(l *Ladder) {
	for rest := slices.Clone(l.Rungs); len(rest) > 0; {
		p.room(ladderScale * (ladderHead + 4*rungHeight))
		fit := min(len(rest), int(((pageEnd-p.y)/ladderScale-ladderHead-6)/rungHeight))
		p.y += ladderScale*l.draw(p, rest[:fit]) + 4
		rest = rest[fit:]
	}
}

func (p *printer) line(x1, y1, x2, y2 float64, c colour, dashed bool) {
	p.SetDrawColor(c.r, c.g, c.b)
	if p.SetLineWidth(0.6); dashed {
		p.SetDashPattern([]float64{3, 2}, 0)
		defer p.SetDashPattern(nil, 0)
	}
	p.Line(margin+ladderScale*x1, p.y+ladderScale*y1, margin+ladderScale*x2, p.y+ladderScale*y2)
}

func (p *printer) text(x, y float64, s, anchor string, c colour, bold bool) {
	if s == "" {
		return
	}
	p.use(map[bool]Tone{true: Strong}[bold], ladderScale*ladderLetter)
	p.SetTextColor(c.r, c.g, c.b)
	if s, x = printable(s), margin+ladderScale*x; anchor == "middle" {
		x -= p.GetStringWidth(s) / 2
	}
	p.Text(x, p.y+ladderScale*y, s)
}
