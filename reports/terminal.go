package reports

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"auditor/reports/internal/words"
)

// Terminal says how text is laid out.
type Terminal struct {
	// Width is in columns. Zero is for output that is not a terminal.
	Width  int
	Colour bool
}

// unsafe reports whether a terminal might act on a character, or reorder the text around it.
func unsafe(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029'
}

// Printable spells out the control characters of a text, line breaks included, so that it cannot act on a terminal.
func Printable(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafe(r) {
			quoted := fmt.Sprintf("%+q", r)
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// PrintableLines is Printable for a text whose line breaks are its own.
func PrintableLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Printable(strings.ReplaceAll(strings.TrimSuffix(line, "\r"), "\t", " "))
	}
	return strings.Join(lines, "\n")
}

// ink is a terminal's graphic rendition.
type ink string

const (
	inkNone   ink = ""
	inkBold   ink = "1"
	inkFaint  ink = "2"
	inkRed    ink = "1;31"
	inkGreen  ink = "32"
	inkYellow ink = "33"
	inkCyan   ink = "36"
)

// phrase is text in one ink. Nothing reaches a screen except as a phrase, which is where it is made printable.
type phrase struct {
	text string
	ink  ink
}

func plainlyf(format string, args ...any) phrase { return phrase{text: fmt.Sprintf(format, args...)} }
func plainly(text string) phrase                 { return phrase{text: text} }
func (i ink) of(text string) phrase              { return phrase{text, i} }

// screen gathers lines of text.
type screen struct {
	Terminal
	text strings.Builder
	// clipped cuts lines at the width, and tight leaves no line empty before a heading.
	clipped, tight bool
}

// screen starts a page that is as wide as the terminal, but no wider than is good to read.
func (t Terminal) screen(widest int) *screen {
	if t.Width <= 0 || t.Width > widest {
		t.Width = widest
	}
	t.Width = max(t.Width, 60)
	return &screen{Terminal: t}
}

func (s *screen) flush(w io.Writer) error {
	_, err := io.WriteString(w, s.text.String())
	s.text.Reset()
	return err
}

func (s *screen) paint(p phrase) string {
	if text := Printable(p.text); !s.Colour || p.ink == inkNone || text == "" {
		return text
	}
	return "\x1b[" + string(p.ink) + "m" + Printable(p.text) + "\x1b[0m"
}

// line writes phrases on one line.
func (s *screen) line(phrases ...phrase) {
	var b strings.Builder
	room := s.Width
	for _, p := range phrases {
		if text := Printable(p.text); s.clipped && widthOf(text) > room {
			if room > 0 && strings.TrimSpace(text) != "" {
				b.WriteString(s.paint(p.ink.of(shorten(text, room))))
			}
			break
		} else if s.clipped {
			room -= widthOf(text)
		}
		b.WriteString(s.paint(p))
	}
	s.text.WriteString(strings.TrimRight(b.String(), " ") + "\n")
}

func (s *screen) heading(title string, rest ...phrase) {
	if !s.tight {
		s.line()
	}
	s.line(append([]phrase{inkBold.of(title), plainly("  ")}, rest...)...)
}

// paragraph wraps a phrase after a lead, and indents its later lines to match.
func (s *screen) paragraph(lead string, p phrase) {
	indent := strings.Repeat(" ", widthOf(lead))
	for _, line := range wrap(Printable(p.text), s.Width-len(indent)) {
		s.line(plainly(lead), p.ink.of(line))
		lead = indent
	}
}

func widthOf(s string) int {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return uniseg.StringWidth(s)
		}
	}
	return len(s)
}

// wrap breaks a text at spaces. A word too long for a line, such as a path, is left whole so that it can be copied.
func wrap(text string, width int) (lines []string) {
	if widthOf(text) <= width {
		return []string{text}
	}
	start, end, used := 0, 0, -1
	for word := range words.Split(text) {
		if used > 0 && word != "" && used+1+widthOf(word) > width {
			lines = append(lines, strings.TrimRight(text[start:end], " "))
			start, used = end, -1
		}
		used += 1 + widthOf(word)
		end = min(end+len(word)+1, len(text))
	}
	return append(lines, text[start:])
}

// shorten cuts a text to a width, and marks the cut.
func shorten(text string, width int) string {
	if widthOf(text) <= width {
		return text
	}
	rest := text
	for used, state := 0, -1; ; {
		_, after, w, next := uniseg.FirstGraphemeClusterInString(rest, state)
		if used += w; used >= width || after == "" {
			return text[:len(text)-len(rest)] + "…"
		}
		rest, state = after, next
	}
}

// grid is a table. Its layout has a letter for each column: l and r align it, and w lets it wrap to fit the screen.
type grid struct {
	layout string
	rows   [][]phrase
}

func newGrid(layout string, headers ...string) *grid {
	g := &grid{layout: layout}
	if len(headers) > 0 {
		row := make([]phrase, len(headers))
		for i, header := range headers {
			row[i] = inkFaint.of(header)
		}
		g.add(row...)
	}
	return g
}

func (g *grid) add(row ...phrase) {
	for i := range row {
		row[i].text = Printable(row[i].text)
	}
	g.rows = append(g.rows, row)
}

const (
	gutter    = "  "
	narrowest = 16
)

func (g *grid) widths(room int) []int {
	widths, least := make([]int, len(g.layout)), make([]int, len(g.layout))
	for _, row := range g.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], widthOf(cell.text))
			if g.layout[i] == 'w' && i < len(g.layout)-1 {
				for word := range strings.FieldsSeq(cell.text) {
					least[i] = max(least[i], widthOf(word))
				}
			}
		}
	}
	over := -room - len(gutter)
	for _, w := range widths {
		over += w + len(gutter)
	}
	for ; over > 0; over-- {
		widest := -1
		for i, w := range widths {
			if g.layout[i] == 'w' && w > max(narrowest, least[i]) && (widest < 0 || w > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			break
		}
		widths[widest]--
	}
	return widths
}

func (s *screen) table(indent string, g *grid) {
	widths := g.widths(s.Width - len(indent))
	for _, row := range g.rows {
		lines, height := make([][]string, len(row)), 1
		for i, cell := range row {
			lines[i] = wrap(cell.text, widths[i])
			height = max(height, len(lines[i]))
		}
		for n := range height {
			phrases := []phrase{plainly(indent)}
			for i, cell := range row {
				text := ""
				if n < len(lines[i]) {
					text = lines[i][n]
				}
				padding := plainly(strings.Repeat(" ", max(widths[i]-widthOf(text), 0)))
				if g.layout[i] == 'r' {
					phrases = append(phrases, padding, cell.ink.of(text), plainly(gutter))
				} else {
					phrases = append(phrases, cell.ink.of(text), padding, plainly(gutter))
				}
			}
			s.line(phrases...)
		}
	}
}
