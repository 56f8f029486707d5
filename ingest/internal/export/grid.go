package export

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A grid is a table drawn with bars and a ruler under its header: psql's, mysql's, Markdown's and their like.
type grid struct {
	names    []string
	bordered bool
	// widest is the column that any bars beyond the ruler's belong to.
	widest int
	row    Row
	// joins says what each cell's next line is joined by, where the last line had a mark.
	joins []string
	// held is the start of a line whose value had line breaks that were printed as they were.
	held     []byte
	heldFrom uint32
}

var (
	ruler   = regexp.MustCompile(`^\s*[+|]?[-=: ]*[-=][-=: ]*([+|][-=: ]*[-=][-=: ]*)+[+|]?\s*$`)
	rowsEnd = regexp.MustCompile(`^\(\d+ rows?\)|^\d+ rows? in set`)
	drawn   = strings.NewReplacer("│", "|", "┃", "|", "║", "|", "↵", "+", "─", "-", "━", "-", "═", "-",
		"┼", "+", "├", "+", "┤", "+", "┌", "+", "┬", "+", "┐", "+", "└", "+", "┴", "+", "┘", "+", "╪", "+", "╞", "+", "╡", "+")
)

func plainLine(line []byte) []byte {
	if bytes.Contains(line, []byte("\xe2\x94")) || bytes.Contains(line, []byte("\xe2\x95")) {
		return []byte(drawn.Replace(string(line)))
	}
	return line
}

func isRuler(line []byte) bool {
	return bytes.Contains(line[:min(len(line), 16)], []byte("--")) && ruler.Match(line) || bytes.HasPrefix(line, []byte("=")) && ruler.Match(line)
}

func recogniseGrid(head []byte) Reader {
	lines := firstLines(head)
	for i := 1; i < len(lines); i++ {
		if new(grid).header(plainLine(lines[i-1]), plainLine(lines[i])) && !isLog(lines[:i]) {
			return readGrid
		}
	}
	return nil
}

// header takes a line of names and the ruler under it.
func (g *grid) header(names, under []byte) bool {
	if !isRuler(under) || isRuler(names) {
		return false
	}
	under = bytes.TrimSpace(under)
	widths := bytes.FieldsFunc(under, func(r rune) bool { return r == '+' || r == '|' })
	next := grid{bordered: under[0] == '+' || under[0] == '|', joins: make([]string, len(widths))}
	cells := next.split(names)
	if len(cells) != len(widths) || len(cells) > MaxCells || slices.ContainsFunc(cells, isTime) {
		return false
	}
	for i, cell := range cells {
		if next.names = append(next.names, string(bytes.TrimSpace(cell))); len(widths[i]) >= len(widths[next.widest]) {
			next.widest = i
		}
	}
	*g = next
	return true
}

func (g *grid) split(line []byte) [][]byte {
	if g.bordered {
		line = bytes.TrimSuffix(bytes.TrimPrefix(bytes.TrimSpace(line), []byte("|")), []byte("|"))
	}
	cells := bytes.Split(line, []byte("|"))
	if extra := len(cells) - len(g.names); extra > 0 && len(g.names) > 0 {
		own := cells[g.widest : g.widest+extra+1]
		cells = slices.Replace(cells, g.widest, g.widest+extra+1, bytes.Join(own, []byte("|")))
	}
	return cells
}

func readGrid(lines Lines, emit func(*Row)) {
	var g grid
	var before []byte
	for n, line := range lines {
		switch line = plainLine(line); {
		case isRuler(line):
			// A header is known only by the ruler after it, and a ruler after a row is a border.
			if last := g; g.row.First != n-1 || g.row.has(isPayload) || !g.header(before, line) {
				g = last
				if g.names == nil {
					g.header(before, line)
				}
				g.end(emit)
			}
		case g.names == nil, rowsEnd.Match(line[:min(len(line), 32)]):
			g.end(emit)
		default:
			g.take(n, line, emit)
		}
		before = append(before[:0], line[:min(len(line), 1<<20)]...)
	}
	g.end(emit)
}

func (g *grid) end(emit func(*Row)) {
	g.row.Cut = g.row.Cut || g.isMarked()
	g.row.flush(emit)
	if len(g.held) > 0 {
		g.begin(g.heldFrom, g.heldFrom+uint32(bytes.Count(g.held, []byte("\n"))), g.split(g.held))
		g.row.Cut, g.held = true, nil
		g.row.flush(emit)
	}
	clear(g.joins)
}

func (g *grid) take(n uint32, line []byte, emit func(*Row)) {
	first := n
	if len(g.held) > 0 && (bytes.HasPrefix(line, []byte("| ")) || len(g.held) > MaxRow) {
		g.end(emit)
	}
	if len(g.held) > 0 {
		g.held = append(append(g.held, '\n'), line...)
		if !bytes.HasSuffix(bytes.TrimSpace(line), []byte("|")) {
			return
		}
		line, first = g.held, g.heldFrom
	}
	cells := g.split(line)
	switch whole := len(cells) == len(g.names); {
	case g.bordered && bytes.HasPrefix(line, []byte("|")) && (!whole || !bytes.HasSuffix(bytes.TrimSpace(line), []byte("|"))):
		if first == n {
			g.held, g.heldFrom = bytes.Clone(line), n
		}
		return
	case !whole:
	case len(g.row.Cells) > 0 && (g.isMarked() || goesOn(cells)) && (!g.row.has(isTime) || !slices.ContainsFunc(cells, isTime)):
		for i, cell := range cells {
			join := g.joins[i]
			if text := g.unmark(i, cell); join == "." {
				g.row.extend(n, i, "", bytes.TrimPrefix(text, []byte(".")))
			} else {
				g.row.extend(n, i, "\n", text)
			}
		}
	default:
		g.held = nil
		g.end(emit)
		g.begin(first, n, cells)
	}
	g.held = nil
}

func (g *grid) isMarked() bool {
	return slices.ContainsFunc(g.joins, func(join string) bool { return join != "" })
}

// goesOn knows a line of a cell that has several, where nothing marks it.
func goesOn(cells [][]byte) bool { return len(bytes.TrimSpace(cells[0])) == 0 }

func (g *grid) begin(first, last uint32, cells [][]byte) {
	g.row.First = first
	for i, cell := range cells {
		g.row.add(last, g.names[i], g.unmark(i, cell))
	}
}

// unmark takes off the padding, and the mark that psql puts at the end of a cell that goes on: "+" after a line break
// and "." where it wrapped.
func (g *grid) unmark(i int, cell []byte) []byte {
	if trimmed := bytes.TrimRight(cell, " \t"); i == len(g.names)-1 && !g.bordered && bytes.HasSuffix(trimmed, []byte(" +")) {
		cell = trimmed
	}
	mark, size := utf8.DecodeLastRune(cell)
	switch g.joins[i] = ""; {
	case mark == '+':
		g.joins[i], cell = "\n", bytes.TrimRight(cell[:len(cell)-size], " ")
	case (mark == '.' || mark == '…') && len(cell) > 16 && !bytes.HasSuffix(cell, []byte("..")) && (i < len(g.row.Cells) || bytes.IndexByte(cell, '<') >= 0):
		g.joins[i], cell = ".", cell[:len(cell)-size]
	default:
		cell = bytes.TrimRight(cell, " ")
	}
	return bytes.TrimPrefix(cell, []byte(" "))
}
