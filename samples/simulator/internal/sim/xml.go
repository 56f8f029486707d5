package sim

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"auditor/model/wea"
)

// document builds indented XML.
type document struct {
	out  strings.Builder
	open []string
}

var escape = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func newDocument(root, namespace string) *document {
	d := &document{open: []string{root}}
	fmt.Fprintf(&d.out, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<%s xmlns=%q>", root, namespace)
	return d
}

func (d *document) line(parts ...string) {
	d.out.WriteString("\n" + strings.Repeat(" ", len(d.open)))
	for _, part := range parts {
		d.out.WriteString(part)
	}
}

// add writes an element, unless its value is empty.
func (d *document) add(name, value string) *document {
	if value != "" {
		d.line("<", name, ">", escape.Replace(value), "</", name, ">")
	}
	return d
}

// text writes a text after its length in characters, which is off by miscount.
func (d *document) text(name, value string, miscount int) *document {
	return d.add(name+"_length", strconv.Itoa(utf8.RuneCountInString(value)+miscount)).add(name, value)
}

func (d *document) shapes(prefix string, shapes []wea.Shape) {
	for _, circles := range []bool{false, true} {
		for _, shape := range shapes {
			var pairs []string
			for _, p := range shape.Points {
				pairs = append(pairs, fmt.Sprintf("%g,%g", p.Lat, p.Lon))
			}
			switch {
			case circles && len(pairs) == 1:
				d.add(prefix+"circle", fmt.Sprintf("%s %g", pairs[0], shape.Radius/1000))
			case !circles && len(pairs) > 1:
				d.add(prefix+"polygon", strings.Join(pairs, " "))
			}
		}
	}
}

func (d *document) begin(name string) *document {
	d.line("<", name, ">")
	d.open = append(d.open, name)
	return d
}

func (d *document) end() {
	name := d.open[len(d.open)-1]
	d.open = d.open[:len(d.open)-1]
	d.line("</", name, ">")
}

// finish closes whatever is open.
func (d *document) finish() string {
	for len(d.open) > 0 {
		d.end()
	}
	return d.out.String()
}

func dateTime(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func languageName(language wea.Language) string {
	if language == wea.Spanish {
		return "Spanish"
	}
	return "English"
}
