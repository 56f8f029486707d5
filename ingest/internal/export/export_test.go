package export

import (
	"fmt"
	"strings"
	"testing"
)

const (
	at  = "2027-02-03 04:05:06"
	doc = "<CBEM_CBS_Request>\n<a>x | y</a></CBEM_CBS_Request>"
	row = `at="` + at + `" xml="<CBEM_CBS_Request>\n<a>x | y</a></CBEM_CBS_Request>"`
)

// texts each hold the same row twice, unless they say otherwise.
var texts = []struct{ family, text, want string }{
	{"grid", " at | xml\n----+-----\n" + strings.Repeat(" "+at+" | <CBEM_CBS_Request>  +\n | <a>x | y</a></CBEM_CBS_Request>\n", 2) + "(2 rows)\n", "3-4 " + row + ";5-6 " + row},
	{"grid", " at | xml\n----+-----\n " + at + " | <CBEM_CBS_Request><a>x.\n |.y</a>\n", `3-4 at="` + at + `" xml="<CBEM_CBS_Request><a>xy</a>"`},
	{"grid", "+----+-----+\n| at | xml |\n+----+-----+\n| " + at + " | " + doc + " |\n| " + at + " | <cut\n", "4-5 " + row + `;6-6 cut at="` + at + `" xml="<cut"`},
	{"stanzas", "*** 1. row ***\n at: " + at + "\nxml: " + doc + "\n*** 2. row ***\n at: " + at + "\nxml: " + doc + "\n", "2-4 " + row + ";6-8 " + row},
	{"stanzas", strings.Repeat(" at = "+at+"\nxml = "+doc+"\n", 2), "1-3 " + row + ";4-6 " + row},
	{"sql", "INSERT INTO t (at, xml) VALUES (TIMESTAMP '" + at + "', '" + doc + "'),\n(NULL, 'it''s' || ' on'), (7, 'cu", "1-2 " + row + `;3-3 at="" xml="it's on";3-3 cut at="7" xml="cu"`},
	{"sql", "COPY t (at, xml) FROM stdin;\n" + at + "\t" + strings.ReplaceAll(doc, "\n", `\n`) + "\n\\.\n", "2-2 " + row},
	{"xml-rows", `<rs><r at="` + at + `"><f name="xml"><v><![CDATA[` + doc + "]]></v></f></r>\n<r><xml>&lt;cut</xml>", "1-2 " + row + `;3-3 cut xml="<cut"`},
	{"content-query", "Row: 0 _id=1, body=Go up, now\nplease, read=0\n", `1-2 _id="1" body="Go up, now\nplease" read="0"`},
	{"", at + " select gave\n at | xml\n----+-----\n", ""},
}

func rowsOf(read Reader, text []byte) string {
	var rows []string
	read(LinesOf(text), func(r *Row) {
		words := fmt.Sprint(r.First, "-", r.Last)
		if r.Cut {
			words += " cut"
		}
		for _, c := range r.Cells {
			words += fmt.Sprintf(" %s=%q", c.Name, c.Value)
		}
		rows = append(rows, words)
	})
	return strings.Join(rows, ";")
}

func TestFamilies(t *testing.T) {
	for _, c := range texts {
		family, read := Recognise([]byte(c.text))
		if family != c.family {
			t.Errorf("%q is taken for %q, not %q", c.text, family, c.family)
		} else if read != nil && rowsOf(read, []byte(c.text)) != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.text, rowsOf(read, []byte(c.text)), c.want)
		}
	}
}

func TestTimesThatTrail(t *testing.T) {
	if Trailing([]byte(strings.Repeat(at+" sent\n"+doc+"\n", 3)[len(at+" sent\n"):])) != nil {
		t.Error("a log that begins in mid-record is taken to have its times last")
	}
	text := []byte(doc + " " + at + "\n" + doc + "\n" + doc + " 2027-02-03 04:05:07\n")
	if got := rowsOf(readTrailing, text); strings.Count(got, ";") != 2 || strings.Count(got, "time=") != 2 {
		t.Error(got)
	}
}

func FuzzExport(f *testing.F) {
	for _, c := range texts {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		_, known := Recognise(text)
		for _, read := range []Reader{known, Trailing(text), readGrid, readStanzas, readContentQuery, readTrailing} {
			if read == nil {
				continue
			}
			read(LinesOf(text), func(r *Row) {
				if r.First == 0 || r.Last < r.First || len(r.Cells) > MaxCells {
					t.Errorf("a row is %+v", r)
				}
			})
		}
	})
}
