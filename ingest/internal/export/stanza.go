package export

import (
	"bytes"
	"regexp"
	"slices"
)

// Stanzas have a field on each line, with its name first: mysql's \G, psql's \x, sqlite3's -line, journalctl's export,
// PowerShell's lists and plain YAML.
var (
	stanzaBreak = regexp.MustCompile(`^(\*+ \d+\. row \*+|-\[ RECORD \d+ \][-+]*|Row \d+:|[-=]{3,}|Event\[\d+\]:?)\s*$`)
	stanzaField = regexp.MustCompile(`^[\s-]*([A-Za-z_@][\w@.-]*(?: [A-Za-z]+)?)(?:\s*:(?: |$)|\s+\|(?: |$)| = ?|=)|^([A-Z_]{4,})$`)
	stanzaMore  = regexp.MustCompile(`^\s+\| ?`)
)

func recogniseStanzas(head []byte) Reader {
	if isLog(firstLines(head)) {
		return nil
	}
	rows, dated, marked := 0, 0, stanzaBreak.Match(firstWords(head))
	readStanzas(LinesOf(head[:min(len(head), 64<<10)]), func(r *Row) {
		if rows++; len(r.Cells) > 1 && r.has(isTime) {
			dated++
		}
	})
	if dated > 1 && 2*dated > rows || dated == 1 && marked {
		return readStanzas
	}
	return nil
}

func firstWords(head []byte) []byte {
	line, _, _ := bytes.Cut(bytes.TrimSpace(head[:min(len(head), 1024)]), []byte("\n"))
	return line
}

func readStanzas(lines Lines, emit func(*Row)) {
	var row Row
	var inside tracker
	barred, first := false, ""
	for n, line := range lines {
		start := line[:min(len(line), 96)]
		if stanzaBreak.Match(line[:min(len(line), 4096)]) {
			row.flush(emit)
			inside, barred = false, bytes.HasPrefix(line, []byte("-["))
			continue
		}
		if barred {
			line = bytes.TrimSuffix(line, []byte("+"))
			line = bytes.TrimPrefix(line, stanzaMore.Find(start))
		}
		name, value := fieldOf(line, start)
		if name == "" || bool(inside) && name != first {
			if inside.take(line); len(row.Cells) > 0 && !rowsEnd.Match(start) {
				row.extend(n, len(row.Cells)-1, "\n", line)
			}
			continue
		}
		if first == "" {
			first = name
		}
		if inside = false; slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Name == name }) {
			row.flush(emit)
		}
		inside.take(value)
		row.add(n, name, value)
	}
	row.flush(emit)
}

func fieldOf(line, start []byte) (name string, value []byte) {
	m := stanzaField.FindSubmatch(start)
	if m == nil || len(m[0]) > len(line) {
		return "", nil
	}
	switch value = bytes.TrimSpace(line[len(m[0]):]); string(value) {
	case "|", "|-", ">", ">-":
		value = nil
	}
	if len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"' && bytes.IndexByte(value, '\\') < 0 {
		value = value[1 : len(value)-1]
	}
	return string(m[1]) + string(m[2]), value
}

// What `adb shell content query` prints is a row on a line, with nothing quoted.
var (
	queryRow   = regexp.MustCompile(`^Row: \d+ `)
	queryField = regexp.MustCompile(`(?:^|, )(_?[a-z][a-z0-9_]*)=`)
)

func recogniseContentQuery(head []byte) Reader {
	if lines := firstLines(head); slices.ContainsFunc(lines[:min(len(lines), 4)], queryRow.Match) {
		return readContentQuery
	}
	return nil
}

func readContentQuery(lines Lines, emit func(*Row)) {
	var whole Row
	split := func(r *Row) {
		row := Row{First: r.First, Cut: r.Cut}
		for _, c := range r.Cells {
			fields := queryField.FindAllSubmatchIndex(c.Value, MaxCells)
			for i, at := range fields {
				end := len(c.Value)
				if i+1 < len(fields) {
					end = fields[i+1][0]
				}
				row.add(r.Last, string(c.Value[at[2]:at[3]]), c.Value[at[1]:end])
			}
		}
		row.flush(emit)
	}
	for n, line := range lines {
		if start := queryRow.Find(line); start != nil {
			whole.flush(split)
			whole.add(n, "", line[len(start):])
		} else if len(whole.Cells) > 0 {
			whole.extend(n, 0, "\n", line)
		}
	}
	whole.flush(split)
}
