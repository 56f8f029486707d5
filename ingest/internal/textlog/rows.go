package textlog

import (
	"bytes"

	"auditor/ingest/internal/export"
	"auditor/model/wea"
)

// readRows reads the rows of a database's or a search tool's output.
func (r *reader) readRows(read export.Reader) {
	lines := func(yield func(uint32, []byte) bool) {
		for text, ok := (tableLines{r}).Next(); ok && yield(r.in.Number, text); text, ok = (tableLines{r}).Next() {
			continue
		}
	}
	var fields []field
	read(lines, func(row *export.Row) {
		fields, r.rowEnd = fields[:0], row.Last
		for _, c := range row.Cells {
			fields = append(fields, field{name: r.named("", c.Name), value: c.Value})
		}
		problems := len(r.ev.Problems)
		if !row.Cut || row.HasMessage() {
			r.fieldRecord(row.First, fields, func() []byte { return rawRow(row) })
		}
		if row.Cut && !row.HasMessage() && problems == len(r.ev.Problems) {
			found, _ := r.timeOf(fields)
			r.cutRow(row.First, found, r.in.exhausted(), "a row is cut short")
		}
		r.rowEnd = 0
	})
	r.cutAll(wea.Tail)
}

func rawRow(row *export.Row) []byte {
	var parts [][]byte
	for _, c := range row.Cells {
		parts = append(parts, append([]byte(c.Name+"="), c.Value...))
	}
	return bytes.Join(parts, []byte(", "))
}
