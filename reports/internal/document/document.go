// Package document lays a report out as HTML, PDF or Markdown. Every string in a document is plain text.
package document

import (
	"strings"
	"unicode"

	"auditor/reports/internal/chart"
)

// Document is a report.
type Document struct {
	Title, Subtitle string
	// Footer is on every page of a PDF.
	Footer string
	// Nav links to the other pages of a site. A document that has it may be served, and its forms work.
	Nav    []Span
	Blocks []Block
}

// Block is one part of a document. Exactly one of its fields is set.
type Block struct {
	Heading   *Heading
	Lead      Text // a headline
	Paragraph Text
	Quote     Text // the words of another
	List      []Text
	Tiles     []Tile
	Table     *Table
	Figure    *chart.Figure
	Ladder    *Ladder
	Verbatim  string
	Form      *Form
	// Contents lists the headings that follow it.
	Contents bool
}

// Heading begins a section, of level 1 to 3.
type Heading struct {
	Level    int
	ID, Text string
	NewPage  bool
}

// Tone says what a piece of text means for the reader. No tone is shown by colour alone.
type Tone string

// The tones.
const (
	Plain   Tone = ""
	Strong  Tone = "strong"
	Quiet   Tone = "quiet"
	Good    Tone = "good"
	Warn    Tone = "warn"
	Bad     Tone = "bad"
	Changed Tone = "changed"
	Altered Tone = "altered" // changed, but as is permitted
)

// Span is a piece of text in one tone. Link is the ID of a heading, or of another span. Href is another page of a site.
type Span struct {
	Text     string
	Tone     Tone
	Link, ID string
	Href     string
}

// Text is a run of spans.
type Text []Span

// Say is plain text.
func Say(text string) Text { return Text{{Text: text}} }

// In is text in the tone.
func (t Tone) In(text string) Text { return Text{{Text: text, Tone: t}} }

// String is the text without its tones.
func (t Text) String() string {
	var b strings.Builder
	for _, s := range t {
		b.WriteString(s.Text)
	}
	return b.String()
}

// Tile is a headline figure.
type Tile struct {
	Value, Label string
	Tone         Tone
}

// Table has columns of the given relative widths. A Long one can be filtered and sorted. One with no headers lists facts.
type Table struct {
	Headers []string
	Widths  []float64
	Rows    [][]Text
	Long    bool
}

// Add appends a row.
func (t *Table) Add(cells ...Text) { t.Rows = append(t.Rows, cells) }

// Add appends blocks.
func (d *Document) Add(blocks ...Block) { d.Blocks = append(d.Blocks, blocks...) }

// Section appends a heading.
func (d *Document) Section(level int, id, text string) {
	d.Add(Block{Heading: &Heading{Level: level, ID: id, Text: text}})
}

// Form asks for a page of a site. Only HTML has it.
type Form struct {
	Action string
	Fields []Field
	Submit string
}

// Field is a line of text, some Lines of it, or a choice among Options, of which an empty one is any.
type Field struct {
	Name, Label, Value string
	Lines              int
	Options            []string
}

const contentsID = "contents"

// outline gives the headings that a table of contents lists.
func outline(blocks []Block) (headings []*Heading) {
	for _, b := range blocks {
		if b.Heading != nil && b.Heading.Level < 3 {
			headings = append(headings, b.Heading)
		}
	}
	return headings
}

// legible makes control characters visible, and those that would reorder the text about them.
func legible(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case r == '\t', r == '\r':
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return '¤'
		}
		return r
	}, s)
}
