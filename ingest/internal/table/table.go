// Package table reads delimited text as people and spreadsheets save it.
package table

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// MaxRow is the most that a row of several lines may hold.
const MaxRow = 8 << 20

// Separators are those that a table may use.
const Separators = ",;\t|"

// Lines gives a text a line at a time.
type Lines interface {
	Next() ([]byte, bool)
}

// Reader splits lines into rows. A quote that is out of place is kept as text.
type Reader struct {
	Lines     Lines
	Separator byte
	// Begins, if set, knows the first line of a row, so that a quote which is never closed cannot swallow it.
	Begins func(line []byte) bool

	// Cells are those of the last row, without the spaces around them, and Raw its text. Both last until the next.
	Cells [][]byte
	Raw   []byte
	// Height is the number of lines in the last row, and Ahead is 1 if the line after it has been read too.
	Height, Ahead uint32
	// Cut says that the row's last cell has no closing quote.
	Cut bool

	held   []byte
	text   []byte
	ends   []int
	joined []byte
}

// Next reads a row.
func (r *Reader) Next() bool {
	line := r.held
	if r.Ahead == 0 {
		var ok bool
		if line, ok = r.Lines.Next(); !ok {
			return false
		}
	}
	r.Cells, r.Raw, r.Height, r.Ahead, r.Cut = r.Cells[:0], line, 1, 0, false
	if bytes.IndexByte(line, '"') >= 0 {
		r.quotedRow(line)
		return true
	}
	for {
		i := bytes.IndexByte(line, r.Separator)
		if i < 0 {
			r.Cells = append(r.Cells, bytes.TrimSpace(line))
			return true
		}
		r.Cells, line = append(r.Cells, bytes.TrimSpace(line[:i])), line[i+1:]
	}
}

func (r *Reader) quotedRow(line []byte) {
	r.text, r.ends, r.joined = r.text[:0], r.ends[:0], append(r.joined[:0], line...)
	for more := true; more; {
		// Spreadsheets write ="0123" to keep the zero.
		if cell := bytes.TrimPrefix(bytes.TrimLeft(line, " "), []byte("=")); len(cell) > 0 && cell[0] == '"' {
			line, more = r.quotedCell(cell[1:])
		} else {
			cell, line, more = bytes.Cut(line, []byte{r.Separator})
			r.text = append(r.text, cell...)
		}
		r.ends = append(r.ends, len(r.text))
	}
	from := 0
	for _, end := range r.ends {
		r.Cells, from = append(r.Cells, bytes.TrimSpace(r.text[from:end])), end
	}
	r.Raw = r.joined
}

// quotedCell reads on from an opening quote, and returns what follows the cell's separator.
func (r *Reader) quotedCell(line []byte) (rest []byte, more bool) {
	for {
		before, after, found := bytes.Cut(line, []byte{'"'})
		r.text = append(r.text, before...)
		trimmed := bytes.TrimLeft(after, " ")
		switch {
		case !found:
			if line, found = r.nextInCell(); !found {
				r.Cut = true
				return nil, false
			}
		case len(trimmed) == 0:
			return nil, false
		case trimmed[0] == r.Separator:
			return trimmed[1:], true
		default:
			r.text, line = append(r.text, '"'), bytes.TrimPrefix(after, []byte{'"'})
		}
	}
}

func (r *Reader) nextInCell() ([]byte, bool) {
	line, ok := r.Lines.Next()
	if !ok {
		return nil, false
	}
	if len(r.joined)+len(line) > MaxRow || r.Begins != nil && r.Begins(line) {
		r.held, r.Ahead = line, 1
		return nil, false
	}
	r.Height++
	r.text, r.joined = append(r.text, '\n'), append(append(r.joined, '\n'), line...)
	return line, true
}

// Text gives the lines of a text that is in memory.
type Text []byte

// Next implements Lines.
func (t *Text) Next() ([]byte, bool) {
	if len(*t) == 0 {
		return nil, false
	}
	line, rest, _ := bytes.Cut(*t, []byte{'\n'})
	*t = rest
	return line, true
}

// Header is the row that names a table's columns.
type Header struct {
	Separator byte
	Line      uint32 // its last line
	Names     []string
}

// FindHeader tries each separator on the first rows of a text, and returns the row that scores highest above zero.
// The scorer is also given the next row that is not blank, or nil.
func FindHeader(head []byte, score func(names, next []string) int) (best Header, ok bool) {
	const titleRows = 50
	most := 0
	for _, separator := range []byte(Separators) {
		if bytes.IndexByte(head, separator) < 0 {
			continue
		}
		text := Text(head)
		r := Reader{Lines: &text, Separator: separator}
		var rows []Header
		for line := uint32(0); len(rows) <= titleRows && r.Next(); {
			if line += r.Height; !r.Blank() {
				rows = append(rows, Header{separator, line, r.Strings()})
			}
		}
		for i, row := range rows[:min(len(rows), titleRows)] {
			var next []string
			if i+1 < len(rows) {
				next = rows[i+1].Names
			}
			if len(row.Names) < 2 {
				continue
			}
			if n := score(row.Names, next); n > most {
				best, most = row, n
			}
		}
	}
	return best, most > 0
}

// Blank reports whether the last row has nothing in it.
func (r *Reader) Blank() bool {
	for _, cell := range r.Cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}

// Strings copies the last row.
func (r *Reader) Strings() []string {
	cells := make([]string, len(r.Cells))
	for i, cell := range r.Cells {
		cells[i] = string(cell)
	}
	return cells
}

// Key reduces a column's name, or a keyword, to its letters and digits in lower case, and gives apart the unit or
// remark that it has in brackets.
func Key(name string) (key, unit string) {
	name = norm.NFKC.String(name)
	if i := strings.IndexAny(name, "(["); i > 0 {
		name, unit = name[:i], strings.Trim(name[i:], "()[] ")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name), unit
}

// Spellings indexes lists of keys, each separated by spaces, by the thing that they stand for.
func Spellings[T comparable](lists map[T]string) map[string]T {
	index := map[string]T{}
	for thing, keys := range lists {
		for key := range strings.FieldsSeq(keys) {
			index[key] = thing
		}
	}
	return index
}
