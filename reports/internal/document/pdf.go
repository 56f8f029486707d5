package document

import (
	"fmt"
	"io"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"

	"auditor/reports/internal/chart"
	"auditor/reports/internal/glyphs"
	"auditor/reports/internal/words"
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
	y       float64
	links   map[string]int
	pages   map[string]int // of each heading
	entries []entry
	spelled map[int]bool // the pages that have a character spelled out
}

// PDF writes numbered pages with embedded fonts. The bytes are the same on every run.
func (d *Document) PDF(w io.Writer) error {
	p := &printer{Fpdf: fpdf.New("P", "pt", "Letter", ""), links: map[string]int{contentsID: 0}, pages: map[string]int{}, spelled: map[int]bool{}}
	p.SetCreationDate(time.Unix(0, 0).UTC())
	p.SetModificationDate(time.Unix(0, 0).UTC())
	p.SetCatalogSort(true)
	p.SetTitle(printable(d.Title), true)
	p.SetLang("en-US")
	p.SetDisplayMode("default", "continuous")
	p.links[contentsID] = p.AddLink()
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
		switch {
		case b.Heading != nil:
			p.heading(b.Heading, d.Blocks[i+1:])
		case b.Contents:
			p.contents(d.Blocks[i+1:])
		default:
			p.block(b)
		}
	}
	for page := 1; page <= p.PageCount(); page++ {
		p.SetPage(page)
		// Two changes of size make sure that the font is named again on this page.
		p.use(Quiet, 1)
		p.use(Quiet, 7)
		p.Text(margin, 792-margin+16, printable(d.Footer))
		if p.spelled[page] {
			p.Text(margin, 792-margin+6, glyphs.Note)
		}
		number := fmt.Sprintf("Page %d of %d", page, p.PageCount())
		p.Text(margin+pageWidth-p.GetStringWidth(number), 792-margin+16, number)
		p.numberContents(page)
	}
	return p.Output(w)
}

func printable(s string) string { return glyphs.Spell(legible(s)) }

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
			for _, word := range splitAfter(paragraph) {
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

// splitAfter cuts a text after each space at which a line may break.
func splitAfter(text string) (parts []string) {
	for word := range words.Split(text) {
		parts = append(parts, word+" ")
	}
	parts[len(parts)-1] = strings.TrimSuffix(parts[len(parts)-1], " ")
	return parts
}

func (p *printer) note(text string) {
	if glyphs.Spelled(text) {
		p.spelled[p.PageNo()] = true
	}
}

func (p *printer) print(line Text, x, y, size float64) {
	for _, span := range line {
		p.use(span.Tone, size)
		width := p.GetStringWidth(span.Text)
		if link, ok := p.links[span.Link]; ok {
			p.SetTextColor(0, 90, 156)
			p.Link(x, y, width, size*leading, link)
		}
		if p.note(span.Text); span.Text != "" {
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
	needs := 110.0
	for i, b := range rest[:min(len(rest), 2)] {
		switch {
		case h.NewPage:
			needs = pageEnd
		case b.Figure != nil && i == 0:
			needs = 40 + figureHeight(b.Figure)
		case b.Ladder != nil && (i == 0 || rest[0].Paragraph != nil):
			needs = ladderCaption + b.Ladder.height()*b.Ladder.scale()
		}
	}
	if p.room(needs); p.y > margin {
		p.y += 8
	}
	if link, ok := p.links[h.ID]; ok {
		p.pages[h.ID] = p.PageNo()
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

// figureHeight is at most that of a page, less a heading.
func figureHeight(f *chart.Figure) float64 {
	return min(figureWidth*f.Height/f.Width, pageEnd-margin-40)
}

func (p *printer) block(b Block) {
	switch {
	case b.Paragraph != nil:
		p.flow(b.Paragraph, 0, bodySize)
	case b.Lead != nil:
		p.flow(b.Lead, 0, 13)
		p.y += 4
	case b.Quote != nil:
		for _, line := range p.wrap(b.Quote, pageWidth-12, bodySize) {
			p.room(2 * bodySize * leading)
			p.SetFillColor(inks[Quiet].r, inks[Quiet].g, inks[Quiet].b)
			p.Rect(margin, p.y, 2.5, bodySize*leading+0.2, "F")
			p.print(line, margin+12, p.y, bodySize)
			p.y += bodySize * leading
		}
		p.y += 6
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
		height := figureHeight(b.Figure)
		p.room(height)
		p.note(glyphs.Spell(b.Figure.Title + b.Figure.Summary))
		b.Figure.Place(p.Fpdf, margin, p.y, height*b.Figure.Width/b.Figure.Height)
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
		if !isHeader && p.room(float64(min(lines, 25))*height+2*padding) && header != nil {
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
	if header != nil {
		row(header, true)
	}
	for _, cells := range t.Rows {
		row(cells, false)
	}
	p.y += 6
}
