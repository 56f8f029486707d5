package reports

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/store"
)

const (
	// terminalRows is how many rows a table shows on a terminal.
	terminalRows = 200
	// alignedRows is how many rows are held at once to be aligned.
	alignedRows = 10_000
)

// RowsTable writes a query's result in aligned columns. On a terminal it cuts long values and long results short.
func RowsTable(w io.Writer, columns []store.Column, rows iter.Seq[[]store.Value], t Terminal) error {
	s := &screen{Terminal: Terminal{Width: math.MaxInt32, Colour: t.Colour}}
	g, count := &grid{}, 0
	var header []phrase
	for _, c := range columns {
		align := "l"
		if numericType.MatchString(c.Type) {
			align = "r"
		}
		g.layout, header = g.layout+align, append(header, inkBold.of(c.Name))
	}
	emit := func() error {
		g.ruled(t.Width)
		s.table("", g)
		g.rows = nil
		return s.flush(w)
	}
	g.add(header...)
	for row := range rows {
		if count++; t.Width > 0 && count > terminalRows {
			continue
		}
		if len(g.rows) > alignedRows {
			if err := emit(); err != nil {
				return err
			}
			g.add(header...)
		}
		cells := make([]phrase, len(row))
		for i, v := range row {
			if cells[i] = plainly(cellText(v, columns[i].Type)); v == nil {
				cells[i] = inkFaint.of("NULL")
			}
		}
		g.add(cells...)
	}
	if err := emit(); err != nil {
		return err
	}
	if t.Width > 0 && count > terminalRows {
		s.line(inkFaint.of(fmt.Sprintf("(the first %d of %s; pipe the output, or use --format csv, for all)", terminalRows, Count(count, "row"))))
	} else {
		s.line(inkFaint.of("(" + Count(count, "row") + ")"))
	}
	return s.flush(w)
}

var numericType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([\d,]+\))$`)

// ruled underlines the header. Given a width, it first cuts the widest columns of text to fit.
func (g *grid) ruled(width int) {
	widths := g.widths(math.MaxInt32)
	if width > 0 {
		const leastCut = len(toMillisecond + "-07:00")
		fitted := (&grid{strings.ReplaceAll(g.layout, "l", "w"), [][]phrase{mapped(widths, func(w int) phrase {
			return plainly(strings.Repeat(" ", w))
		})}}).widths(width)
		for i := range widths {
			widths[i] = min(widths[i], max(fitted[i], leastCut))
		}
		for _, row := range g.rows {
			for i := range row {
				row[i].text = shorten(row[i].text, widths[i])
			}
		}
	}
	g.rows = slices.Insert(g.rows, 1, mapped(widths, func(w int) phrase { return inkFaint.of(strings.Repeat("─", w)) }))
}

// cellText is a value as a table shows it to a reader. A time says its offset unless it is in UTC.
func cellText(v store.Value, sqlType string) string {
	switch v := v.(type) {
	case time.Duration:
		return store.Interval{Micros: v.Microseconds()}.String()
	case time.Time:
		if v.Location() != time.UTC {
			return valueText(v, sqlType, toMillisecond+"-07:00")
		}
	}
	return valueText(v, sqlType, toMillisecond)
}

// inSeconds gives a length of time in seconds, and any other value as it is.
func inSeconds(v store.Value) store.Value {
	if length, ok := v.(interface{ Seconds() float64 }); ok {
		return length.Seconds()
	}
	return v
}

var zonelessType = regexp.MustCompile(`^TIMESTAMP(_\w+)?$`)

func valueText(v store.Value, sqlType, timeLayout string) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return v
	case float64:
		if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e21) {
			return strconv.FormatFloat(v, 'g', -1, 64)
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	case time.Time:
		if sqlType == "DATE" {
			return v.Format(time.DateOnly)
		}
		if zonelessType.MatchString(sqlType) {
			timeLayout = strings.TrimSuffix(timeLayout, "Z07:00")
		}
		return v.Format(timeLayout)
	case []store.Value, map[string]store.Value:
		var b bytes.Buffer
		if err := newJSON(&b).Encode(valueJSON(v, "")); err == nil {
			return strings.TrimSpace(b.String())
		}
	}
	return fmt.Sprint(v)
}

// valueJSON gives a duration in seconds, and what JSON has no number for as null.
func valueJSON(v store.Value, sqlType string) store.Value {
	switch v := v.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil
		}
	case time.Time:
		return valueText(v, sqlType, time.RFC3339Nano)
	case time.Duration, store.Interval:
		return inSeconds(v)
	case []store.Value:
		return mapped(v, func(element store.Value) store.Value { return valueJSON(element, "") })
	case map[string]store.Value:
		members := make(map[string]store.Value, len(v))
		for name, member := range v {
			members[name] = valueJSON(member, "")
		}
		return members
	}
	return v
}

var plainNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// csvText keeps a spreadsheet from running a text as a formula, and leaves numbers alone.
func csvText(s string) string {
	s = PrintableLines(s)
	if trimmed := strings.TrimSpace(s); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) && !plainNumber.MatchString(s) {
		return "'" + s
	}
	return s
}

// RowsCSV writes a query's result as CSV with a header. Durations are in seconds.
func RowsCSV(w io.Writer, columns []store.Column, rows iter.Seq[[]store.Value]) error {
	out := csv.NewWriter(w)
	record := mapped(columns, func(c store.Column) string { return csvText(c.Name) })
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range rows {
		for i, v := range row {
			record[i] = csvText(valueText(inSeconds(v), columns[i].Type, time.RFC3339Nano))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// RowsJSON writes a query's result as an array of objects, one to a line. Durations are in seconds.
func RowsJSON(w io.Writer, columns []store.Column, rows iter.Seq[[]store.Value]) error {
	var line bytes.Buffer
	encoder := newJSON(&line)
	put := func(v store.Value, then byte) error {
		err := encoder.Encode(v)
		if err == nil {
			line.Bytes()[line.Len()-1] = then // in place of the encoder's line break
		}
		return err
	}
	names, before := distinctNames(columns), "[\n"
	for row := range rows {
		line.WriteString(before + "{")
		for i, v := range row {
			if err := put(names[i], ':'); err != nil {
				return err
			}
			if err := put(valueJSON(v, columns[i].Type), ','); err != nil {
				return err
			}
		}
		line.Bytes()[line.Len()-1] = '}'
		if _, err := line.WriteTo(w); err != nil {
			return err
		}
		before = ",\n"
	}
	end := "\n]\n"
	if before == "[\n" {
		end = "[]\n"
	}
	_, err := io.WriteString(w, end)
	return err
}

// distinctNames numbers the repeats of a column's name, which an object could not hold.
func distinctNames(columns []store.Column) (names []string) {
	for _, c := range columns {
		name := c.Name
		for n := 1; slices.Contains(names, name); n++ {
			name = fmt.Sprintf("%s_%d", c.Name, n)
		}
		names = append(names, name)
	}
	return names
}
