package export

import (
	"bytes"
	"regexp"
	"strings"

	"auditor/ingest/internal/jsonrec"
)

// A dump is SQL that fills tables, with INSERT or with PostgreSQL's COPY.
type dump struct {
	emit func(*Row)
	// backslashes says that they escape in every string, as in MySQL.
	backslashes bool
	columns     map[string][]string // by table
	creating    string
	names       []string
	copying     bool
	inserting   bool
	listing     bool // the names of the columns come before VALUES

	row     Row
	depth   int
	item    []byte
	quoted  bool // the item has had a string, which is then its value
	joining bool // the next string goes on with it
	// inString is set inside a string, and wanted if that is part of the item's value.
	inString, wanted, escaping bool
}

const sqlName = "([\\w.`\"\\[\\]]+)"

var (
	sqlInsert = regexp.MustCompile(`(?i)^\s*(?:insert|replace)(?: ignore)?(?: into)? ` + sqlName + `\s*(?:\(([^)]*)\))?\s*(values|$)`)
	sqlCopy   = regexp.MustCompile(`(?i)^copy ` + sqlName + ` \(([^)]*)\) from stdin`)
	sqlCreate = regexp.MustCompile(`(?i)^create table (?:if not exists )?` + sqlName + `\s*\((.*)`)
	sqlColumn = regexp.MustCompile(`(?:^|,)\s*[` + "`" + `"\[]?([A-Za-z_]\w*)[` + "`" + `"\]]?(?: |,|\)|$)`)
)

func recogniseSQL(head []byte) Reader {
	for _, line := range LinesOf(head) {
		if isLog([][]byte{line}) {
			break
		}
		if start := line[:min(len(line), 4096)]; sqlInsert.Match(start) || sqlCopy.Match(start) {
			mysql := bytes.IndexByte(start[:min(len(start), 32)], '`') >= 0 || bytes.Contains(firstWords(head), []byte("MySQL"))
			return func(lines Lines, emit func(*Row)) {
				d := dump{emit: emit, backslashes: mysql, columns: map[string][]string{}}
				for n, line := range lines {
					d.line(n, line)
				}
				d.abandon()
			}
		}
	}
	return nil
}

func columnNames(list []byte) (names []string) {
	for _, m := range sqlColumn.FindAllSubmatch(bytes.ReplaceAll(list, []byte(","), []byte(" ,")), MaxCells) {
		names = append(names, string(m[1]))
	}
	return names
}

func tableName(written []byte) string { return strings.Trim(string(written), "`\"[]") }

func (d *dump) line(n uint32, line []byte) {
	start := line[:min(len(line), 4096)]
	if d.copying {
		d.copied(n, line)
	} else if m := sqlInsert.FindSubmatch(start); m != nil {
		d.abandon()
		if d.names, d.inserting, d.listing = columnNames(m[2]), true, len(m[3]) == 0; d.names == nil {
			d.names = d.columns[tableName(m[1])]
		}
		d.values(n, line[len(m[0]):])
	} else if d.inserting && d.listing {
		if at := bytes.Index(bytes.ToUpper(start), []byte("VALUES")); at >= 0 && at+len("VALUES") <= len(line) {
			d.listing = false
			d.values(n, line[at+len("VALUES"):])
		}
	} else if d.inserting {
		d.values(n, line)
	} else if m := sqlCopy.FindSubmatch(start); m != nil {
		d.names, d.copying = columnNames(m[2]), true
	} else if m := sqlCreate.FindSubmatch(start); m != nil && len(d.columns) < MaxCells {
		d.creating = tableName(m[1])
		d.columns[d.creating] = columnNames(m[2])
	} else if known := d.columns[d.creating]; d.creating != "" && len(known) < MaxCells {
		names := columnNames(start)
		d.columns[d.creating] = append(known, names[:min(len(names), 1)]...)
	}
	if bytes.HasSuffix(bytes.TrimSpace(line), []byte(";")) {
		d.creating = ""
	}
}

func (d *dump) add(n uint32, value []byte) {
	name := ""
	if i := len(d.row.Cells); i < len(d.names) {
		name = d.names[i]
	}
	d.row.add(n, name, value)
}

func (d *dump) copied(n uint32, line []byte) {
	if d.copying = string(line) != `\.`; !d.copying {
		return
	}
	for value := range bytes.SplitSeq(line, []byte("\t")) {
		if string(value) == `\N` {
			value = nil
		}
		d.add(n, jsonrec.Unescape(nil, value))
	}
	d.row.Cut = d.row.Cut || len(d.row.Cells) < len(d.names)
	d.row.flush(d.emit)
}

// abandon hands on a row that never ended.
func (d *dump) abandon() {
	if d.depth > 0 {
		d.add(max(d.row.Last, d.row.First), d.item)
		d.row.Cut = true
		d.row.flush(d.emit)
	}
	d.depth, d.inString, d.inserting = 0, false, false
}

// values reads a line of a list of rows. An item's value is its first string, so that casts and functions fall away.
func (d *dump) values(n uint32, line []byte) {
	for i := 0; i < len(line) && d.inserting; i++ {
		switch c := line[i]; {
		case d.inString:
			i = d.text(line, i)
		case c == '(':
			if d.depth++; d.depth == 1 {
				d.row.First, d.item, d.quoted = n, d.item[:0], false
			}
		case d.depth == 0:
			d.inserting = c != ';'
		case c == '\'':
			d.escaping = d.backslashes || i > 0 && line[i-1] == 'E'
			if d.inString, d.wanted = true, !d.quoted || d.joining; !d.quoted {
				d.item = d.item[:0]
			}
			d.quoted, d.joining = true, false
		case c == ')' && d.depth > 1:
			d.depth--
		case c == ')', c == ',' && d.depth == 1:
			if !d.quoted && bytes.EqualFold(bytes.TrimSpace(d.item), []byte("null")) {
				d.item = d.item[:0]
			}
			d.add(n, d.item)
			if d.item, d.quoted = d.item[:0], false; c == ')' {
				d.depth = 0
				d.row.flush(d.emit)
			}
		case c == '|':
			d.joining = true
		case !d.quoted:
			d.item = append(d.item, c)
		}
	}
	if d.depth > 0 {
		d.row.Last = n
	}
	if d.inString && d.wanted {
		d.item = append(d.item, '\n')
	}
	if len(d.item) > MaxRow {
		d.abandon()
	}
}

// text reads on in a string, and returns the place of the last byte that it took.
func (d *dump) text(line []byte, i int) int {
	plain := line[i : i+1]
	switch more := i+1 < len(line); {
	case line[i] == '\\' && d.escaping && more:
		plain = jsonrec.Unescape(nil, line[i:i+2])
		i++
	case line[i] == '\'' && more && line[i+1] == '\'':
		i++
	case line[i] == '\'':
		d.inString = false
		return i
	}
	if d.wanted {
		d.item = append(d.item, plain...)
	}
	return i
}
