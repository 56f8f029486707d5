package export

import (
	"bytes"
	"html"
	"regexp"
	"slices"
	"strings"

	"auditor/ingest/internal/xmlmsg"
)

// A tree is XML or HTML whose records are elements: Splunk's results, mysql --xml, Java's and Windows's logs.
type tree struct {
	// record names the element of a row. closed is told of each that ends, or of every element if there is no name yet.
	record string
	closed func(name string, depth int, row *Row)

	open []element
	row  Row
	// rest is what has been read of a piece of markup that goes on in the next line, and awaited what will end it.
	rest    []byte
	awaited string
}

type element struct {
	name, label string
	cells       int // in the row before it began
	text        []byte
}

var (
	attribute = regexp.MustCompile(`([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')`)
	// labels are the attributes that say what an element holds, and inline the elements that only decorate a value.
	labels = []string{"k", "key", "name", "Name"}
	inline = []string{"sg", "span", "b", "i", "em", "mark", "a", "font", "code", "pre", "br", "meta", "link", "hr", "img"}
)

// recogniseXML takes for the record the innermost element that holds both a message and a time.
func recogniseXML(head []byte) Reader {
	if text := bytes.TrimSpace(head); len(text) < 2 || text[0] != '<' || text[1]-'0' <= 9 {
		return nil
	}
	record, tops, top := "", 0, false
	t := tree{closed: func(name string, depth int, row *Row) {
		if depth == 0 {
			tops++
		}
		if record == "" && row.has(isTime) && row.has(isPayload) {
			record, top = name, depth == 0
		}
	}}
	for n, line := range LinesOf(head) {
		if t.line(n, line); record != "" && (!top || tops > 1) {
			break
		}
	}
	if record == "" || top && tops < 2 {
		return nil
	}
	return func(lines Lines, emit func(*Row)) {
		t := tree{record: record, closed: func(_ string, _ int, row *Row) { row.flush(emit) }}
		last := uint32(0)
		for n, line := range lines {
			t.line(n, line)
			last = n
		}
		t.text(t.rest)
		t.abandon(last)
	}
}

func (t *tree) inRecord() int {
	return slices.IndexFunc(t.open, func(e element) bool { return e.name == t.record })
}

// abandon ends a record that lacks its end tag.
func (t *tree) abandon(n uint32) {
	if t.rest, t.awaited = nil, ""; t.inRecord() >= 0 {
		t.row.Cut = true
		t.end(n, t.record)
	}
}

func (t *tree) line(n uint32, line []byte) {
	t.rest = append(append(t.rest, line...), '\n')
	if len(t.rest) > MaxRow {
		t.abandon(n)
	}
	if !bytes.Contains(line, []byte(t.awaited)) {
		return
	}
	for t.awaited = ""; t.awaited == "" && len(t.rest) > 0; {
		t.rest = t.rest[t.piece(n, t.rest):]
	}
}

// piece takes the text or the markup that b starts with and returns its length, or else says what it awaits.
func (t *tree) piece(n uint32, b []byte) int {
	until := func(mark string) int {
		at := bytes.Index(b, []byte(mark))
		if at < 0 {
			t.awaited = mark
			return 0
		}
		return at + len(mark)
	}
	const cdata = "<![CDATA["
	if b[0] != '<' {
		text, _, _ := bytes.Cut(b, []byte("<"))
		t.text([]byte(html.UnescapeString(string(text))))
		return len(text)
	}
	if start, _ := xmlmsg.Start(b[:min(len(b), 128)]); start == 0 {
		end, _ := xmlmsg.End(b[1:])
		if end < 0 {
			t.awaited = "<"
			return 0
		}
		t.text(b[:1+end])
		return 1 + end
	}
	switch {
	case bytes.HasPrefix(b, []byte(cdata)):
		end := until("]]>")
		t.text(b[min(len(cdata), end):max(min(len(cdata), end), end-len("]]>"))])
		return end
	case bytes.HasPrefix(b, []byte("<!--")):
		return until("-->")
	}
	end := until(">")
	if end > 0 && b[1] != '?' && b[1] != '!' {
		t.tag(n, b[1:end-1])
	}
	return end
}

func (t *tree) text(text []byte) {
	if n := len(t.open); n > 0 && len(t.open[n-1].text) <= MaxRow {
		t.open[n-1].text = append(t.open[n-1].text, text...)
	}
}

func (t *tree) tag(n uint32, tag []byte) {
	const maxDepth = 64
	tag, isEnd := bytes.CutPrefix(tag, []byte("/"))
	name := string(tag[:bytes.IndexAny(append(slices.Clip(tag), ' '), " \t\n/")])
	switch {
	case slices.Contains(inline, strings.ToLower(name)):
		if strings.EqualFold(name, "br") {
			t.text([]byte("\n"))
		}
		return
	case isEnd:
		t.end(n, name)
		return
	case name == t.record:
		rest := t.rest
		t.abandon(n)
		t.rest, t.row = rest, Row{First: n}
	case len(t.open) >= maxDepth:
		return
	}
	e := element{name: name, cells: len(t.row.Cells)}
	if depth := len(t.open); depth > 0 && t.open[depth-1].name != t.record {
		e.label = t.open[depth-1].label
	}
	for _, m := range attribute.FindAllSubmatch(tag, 64) {
		value := html.UnescapeString(string(m[2]) + string(m[3]))
		if key := string(m[1]); slices.Contains(labels, key) {
			e.label = value
		} else if !strings.HasPrefix(key, "xml") {
			t.row.add(n, key, []byte(value))
		}
	}
	if t.open = append(t.open, e); bytes.HasSuffix(tag, []byte("/")) {
		t.end(n, name)
	}
}

// end closes an element, and those in it that HTML leaves open.
func (t *tree) end(n uint32, name string) {
	if !slices.ContainsFunc(t.open, func(e element) bool { return e.name == name }) {
		return
	}
	for done := false; !done; {
		depth := len(t.open) - 1
		e := t.open[depth]
		t.open, done = t.open[:depth], e.name == name
		if e.label == "" {
			e.label = e.name[strings.LastIndexByte(e.name, ':')+1:]
		}
		if text := bytes.TrimSpace(e.text); len(text) > 0 {
			t.row.add(n, e.label, text)
		}
		switch t.row.Last = n; t.record {
		case "":
			t.closed(e.name, depth, &Row{Cells: t.row.Cells[min(e.cells, len(t.row.Cells)):]})
		case e.name:
			t.closed(e.name, depth, &t.row)
		}
	}
}
