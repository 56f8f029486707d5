// Package export cuts into rows what databases and search tools print or dump. Each family has one reader, which knows
// nothing of messages but where one is still open.
package export

import (
	"bytes"
	"slices"

	"auditor/ingest/internal/sniff"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/xmlmsg"
)

// The limits on one row. What passes them is handed on as it stands, with Cut set.
const (
	MaxRow   = 16 << 20
	MaxCells = 4096
)

// Cell is one value of a row. Its name is empty where the text gives none.
type Cell struct {
	Name  string
	Value []byte
}

// Row is a record, and the lines that it stands on.
type Row struct {
	First, Last uint32
	Cells       []Cell
	// Cut says that the text ended, or passed a limit, before the row did.
	Cut  bool
	size int
}

// Lines gives a text a line at a time, each with its number.
type Lines func(yield func(uint32, []byte) bool)

// A Reader hands on each row of a text. A row lasts only for the call.
type Reader func(lines Lines, emit func(*Row))

// A family's recognise gives its Reader if a text starts as one of its own does.
var families = []struct {
	name      string
	recognise func(head []byte) Reader
}{
	{"sql", recogniseSQL},
	{"xml-rows", recogniseXML},
	{"grid", recogniseGrid},
	{"content-query", recogniseContentQuery},
	{"stanzas", recogniseStanzas},
}

// Recognise finds the family of a text by its start. The Reader is nil if there is none.
func Recognise(head []byte) (name string, read Reader) {
	for _, f := range families {
		if read := f.recognise(head); read != nil {
			return f.name, read
		}
	}
	return "", nil
}

// LinesOf gives the lines of a text that is in memory.
func LinesOf(text []byte) Lines {
	return func(yield func(uint32, []byte) bool) {
		n := uint32(0)
		for line := range bytes.Lines(text) {
			if n++; !yield(n, bytes.TrimSuffix(line, []byte("\n"))) {
				return
			}
		}
	}
}

// firstLines are as many lines as it takes to get past a title or a prompt.
func firstLines(head []byte) (lines [][]byte) {
	const most = 60
	for n, line := range LinesOf(head) {
		if lines = append(lines, line); n == most {
			break
		}
	}
	return lines
}

func (r *Row) add(line uint32, name string, value []byte) {
	if len(r.Cells) == 0 && r.First == 0 {
		r.First = line
	}
	if r.Last, r.size = line, r.size+len(value); r.full() {
		r.Cut = true
		return
	}
	r.Cells = append(r.Cells, Cell{name, bytes.Clone(value)})
}

func (r *Row) extend(line uint32, cell int, between string, more []byte) {
	if r.Last, r.size = line, r.size+len(between)+len(more); r.full() || cell >= len(r.Cells) {
		r.Cut = true
		return
	}
	r.Cells[cell].Value = append(append(r.Cells[cell].Value, between...), more...)
}

func (r *Row) full() bool { return r.size > MaxRow || len(r.Cells) >= MaxCells }

// flush hands on the row, if it has begun, and empties it.
func (r *Row) flush(emit func(*Row)) {
	for i := range r.Cells {
		r.Cells[i].Value = bytes.TrimSpace(r.Cells[i].Value)
	}
	if len(r.Cells) > 0 || r.Cut {
		emit(r)
	}
	*r = Row{Cells: r.Cells[:0]}
}

func (r *Row) has(is func([]byte) bool) bool {
	for _, c := range r.Cells {
		if is(c.Value) {
			return true
		}
	}
	return false
}

func isTime(value []byte) bool {
	var s stamp.Stamp
	return len(value) < 80 && stamp.Format("").Whole(bytes.Trim(value, "\" \t\n"), &s) && s.HasDate()
}

func isPayload(value []byte) bool {
	sign, _ := sniff.In(value)
	return sign.Form > sniff.Summary
}

// isLog reports whether some of the first lines lead with a stamp, so that a table or a dump there is only being quoted.
func isLog(lines [][]byte) bool {
	var s stamp.Stamp
	return slices.ContainsFunc(lines, func(line []byte) bool { return stamp.Leading(line, &s) > 0 })
}

// A tracker follows whether text has stopped inside a message.
type tracker bool

// outside takes a line, and visits its parts that lie outside any message. closed says that one ends just before.
func (inside *tracker) outside(line []byte, visit func(part []byte, closed bool)) {
	for closed := false; ; {
		if !*inside {
			start, _ := xmlmsg.Start(line)
			if start < 0 {
				visit(line, closed)
				return
			}
			visit(line[:start], closed)
			line, *inside = line[start+1:], true
		}
		var end int
		if end, closed = xmlmsg.End(line); end < 0 {
			return
		}
		line, *inside = line[end:], false
	}
}

func (inside *tracker) take(line []byte) { inside.outside(line, func([]byte, bool) {}) }

// HasMessage reports whether the row has a message's markup, which shows for itself whether it is whole.
func (r *Row) HasMessage() bool { return r.has(isPayload) }
