package reports

import (
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"time"

	"github.com/xuri/excelize/v2"

	"auditor/internal/say"
	"auditor/store"
)

// exactInCell is the largest whole number that a spreadsheet, which keeps 15 digits, shows as it is.
const exactInCell = 1e15 - 1

// RowsXLSX writes a query's result as a workbook. Numbers and times are typed, and no text is a formula. A spreadsheet's
// times have no zone, so they are as the session's clock reads. Durations are in seconds.
func RowsXLSX(w io.Writer, columns []store.Column, rows iter.Seq[[]store.Value]) error {
	b := newWorkbook("Query result")
	defer b.file.Close()
	format := func(layout string) int {
		id, err := b.file.NewStyle(&excelize.Style{CustomNumFmt: &layout})
		b.check(err)
		return id
	}
	date, instant := format("yyyy-mm-dd"), format("yyyy-mm-dd hh:mm:ss.000")
	names := distinctNames(columns)
	next, stop := iter.Pull(rows)
	defer stop()
	var first [][]store.Value // they give the columns their widths
	for row, ok := next(); ok; row, ok = next() {
		if first = append(first, row); len(first) == terminalRows {
			break
		}
	}
	widths := columnWidths(columns, first)
	b.begin("Result", widths, mapped(names, func(name string) store.Value { return name })...)
	add := func(row []store.Value) {
		for i, v := range row {
			if row[i] = sheetValue(v, columns[i].Type); columns[i].Type == "DATE" {
				row[i] = styled(row[i], date)
			} else {
				row[i] = styled(row[i], instant)
			}
		}
		b.add(b.text, b.fitted(row, names)...)
	}
	for _, row := range first {
		add(row)
	}
	for row, ok := next(); ok && b.err == nil; row, ok = next() {
		if b.rows == excelize.TotalRows {
			return fmt.Errorf("a sheet holds %s rows, and the result has more; write it as CSV or Parquet", say.Grouped(excelize.TotalRows-1))
		}
		add(row)
	}
	b.longValues()
	return b.write(w)
}

func columnWidths(columns []store.Column, rows [][]store.Value) []float64 {
	widths := mapped(columns, func(c store.Column) float64 { return float64(min(len(c.Name), 50) + 3) })
	for _, row := range rows {
		for i, v := range row {
			widths[i] = max(widths[i], float64(min(len(cellText(v, columns[i].Type))+2, 50)))
		}
	}
	return widths
}

func styled(v store.Value, timeStyle int) store.Value {
	if _, ok := v.(time.Time); ok {
		return excelize.Cell{StyleID: timeStyle, Value: v}
	}
	return v
}

// sheetValue gives as text whatever a cell could not hold exactly.
func sheetValue(v store.Value, sqlType string) store.Value {
	switch v := inSeconds(v).(type) {
	case nil, bool, string:
		return v
	case int64:
		if math.Abs(float64(v)) <= exactInCell {
			return v
		}
	case float64:
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			return v
		}
	case json.Number:
		if f, err := v.Float64(); err == nil && len(v) <= 16 {
			return f
		}
	case time.Time:
		if v.Year() > 1900 && v.Year() <= 9999 {
			return time.Date(v.Year(), v.Month(), v.Day(), v.Hour(), v.Minute(), v.Second(), v.Nanosecond(), time.UTC)
		}
	}
	return valueText(v, sqlType, time.RFC3339Nano)
}
