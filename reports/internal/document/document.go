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
	Blocks []Block
}

// Block is one part of a document. Exactly one of its fields is set.
type Block struct {
	Heading   *Heading
	Paragraph Text
	List      []Text
	Tiles     []Tile
	Table     *Table
	Figure    *chart.Figure
	Ladder    *Ladder
	Verbatim  string
}

// Heading begins a section, of level 1 to 3.
type Heading struct {
	Level    int
	ID, Text string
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

// Span is a piece of text in one tone. Link is the ID of a heading, or of another span.
type Span struct {
	Text     string
	Tone     Tone
	Link, ID string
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

// Table has columns of the given relative widths. A Long one can be filtered and sorted.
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
	d.Add(Block{Heading: &Heading{level, id, text}})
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
