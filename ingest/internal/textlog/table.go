package textlog

import (
	"bytes"
	"slices"
	"strings"

	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// scoreHeader knows a header by a name for the time or by those of decoded fields, or else by the row under it.
func (r *reader) scoreHeader(names, next []string) int {
	var s stamp.Stamp
	timed, known, filled := 0, 0, 0
	for _, written := range names {
		if len(written) > 64 || strings.ContainsAny(written, "<=") || len(written) > 0 && isDigit(written[0]) || stamp.Format("").Whole([]byte(written), &s) {
			return 0
		}
		n := r.nameOf("", written)
		if n.rank > 0 {
			timed++
		}
		if pwsrow.Knows(n.key) || roles[n.key] != 0 || n.key == "raw" || n.key == "payload" || n.key == "xml" {
			known++
		}
		if written != "" {
			filled++
		}
	}
	if _, to := r.layout.Find([]byte(strings.Join(names, " ")), false, &s); to > 0 || filled < 2 {
		return 0
	}
	fits := len(next) >= filled && slices.ContainsFunc(next, func(cell string) bool { return r.format.Whole([]byte(cell), &s) })
	// In "04:05:06,789 INFO" the comma is no separator.
	if fits && len(next) > 1 && len(next[1]) > 3 && next[1][3] == ' ' && isDigit(next[1][0]) && timed == 0 {
		fits = false
	}
	switch {
	case fits && (timed > 0 || len(next) == len(names)):
		return 100*(timed+known) + 10 + filled
	case timed > 0 && (known > 0 || next == nil), known >= 3, known > 0 && slices.ContainsFunc(next, holdsRoot):
		return 100*(timed+known) + filled
	}
	return 0
}

func holdsRoot(cell string) bool {
	start, _ := xmlmsg.Start([]byte(cell))
	return start >= 0
}

// tableLines gives whole lines to the table's reader.
type tableLines struct{ *reader }

func (t tableLines) Next() ([]byte, bool) {
	text, ok := t.in.Next()
	if ok && t.in.More {
		t.tooLong(t.in.Number, text)
		return nil, true
	}
	return text, ok
}

func (r *reader) readTable(header table.Header) {
	for r.in.Number < header.Line {
		text, ok := r.in.Next()
		if !ok {
			return
		}
		r.ends.Header = append(r.ends.Header[:0], text...)
	}
	r.in.stamped(1)
	if header.Separator == ';' {
		r.rows.Decimal = ','
	}
	names := make([]*name, len(header.Names))
	for i, written := range header.Names {
		names[i] = r.nameOf("", written)
	}
	rows := table.Reader{Lines: tableLines{r}, Separator: header.Separator}
	column := -1 // of the time, once known
	rows.Begins = func(line []byte) bool { return column >= 0 && r.beginsRow(line, header.Separator, column) }
	var fields []field
	for rows.Next() {
		line := r.in.Number - rows.Ahead - rows.Height + 1
		if rows.Blank() {
			continue
		}
		r.rowEnd = r.in.Number - rows.Ahead
		fields = rowFields(fields[:0], names, &rows)
		found, _ := r.timeOf(fields)
		for i := range fields {
			if &fields[i] == found {
				column = i
			}
		}
		switch {
		case found == nil && len(r.open) > 0 && len(rows.Cells) < len(names):
			// A cell of several lines that was not quoted.
			r.unstamped(line, rows.Raw)
		case rows.Cut && len(r.open) == 0 && !containsAny(rows.Raw, "<", "&lt;"):
			r.cutRow(line, found, rows.Ahead == 0, "a row is cut short: its last cell has no closing quote")
		default:
			r.fieldRecord(line, fields, func() []byte { return bytes.Clone(rows.Raw) })
		}
	}
}

func (r *reader) cutRow(line uint32, timeField *field, last bool, cause string) {
	at := r.rec.time
	if timeField != nil {
		at = r.draft(line)
	}
	var edge wea.Edge
	if last {
		edge = wea.Tail
	}
	r.begin(line, at)
	r.claim(line)
	r.lost(line, at, 0, edge, cause)
}

// rowFields names a row's cells. Cells past the last name are the last column's, whose separators were not quoted.
func rowFields(fields []field, names []*name, rows *table.Reader) []field {
	for i, cell := range rows.Cells[:min(len(rows.Cells), len(names))] {
		fields = append(fields, field{name: names[i], value: cell})
	}
	if extra := len(rows.Cells) - len(names); extra > 0 && len(bytes.Join(rows.Cells[len(names):], nil)) > 0 {
		from := len(rows.Raw)
		for range extra + 1 {
			from = max(bytes.LastIndexByte(rows.Raw[:from], rows.Separator), 0)
		}
		if last := bytes.TrimSpace(rows.Raw[from+1:]); len(last) > 0 && last[0] != '"' && !bytes.HasSuffix(last, []byte(`"`)) {
			fields[len(fields)-1].value = last
		} else {
			fields = fields[:len(fields)-1]
			for _, cell := range rows.Cells[len(names)-1:] {
				fields = append(fields, field{name: names[len(names)-1], value: cell})
			}
		}
	}
	return fields
}

func (r *reader) beginsRow(line []byte, separator byte, column int) bool {
	var s stamp.Stamp
	for i := 0; ; i++ {
		cell, rest, more := bytes.Cut(line, []byte{separator})
		if bytes.Count(cell, []byte(`"`))%2 == 1 && !bytes.HasPrefix(cell, []byte(`"`)) || string(cell) == `"` || bytes.HasSuffix(cell, []byte(`>"`)) && cell[0] != '"' {
			// It is the end of the cell that is open.
			return false
		}
		if i == column || !more {
			return i == column && more && r.format.Whole(bytes.Trim(cell, `" `), &s)
		}
		line = rest
	}
}
