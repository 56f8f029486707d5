package document

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"auditor/reports/internal/chart"
	"auditor/reports/internal/words"
)

var (
	//go:embed page.html
	page string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// Policy is the content security policy of every page.
func Policy() string {
	sum := sha256.Sum256([]byte(script))
	return "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'self'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// HTML writes one file that needs nothing else and, by its security policy, can fetch nothing.
func (d *Document) HTML(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"legible": legible,
		"style":   func() template.CSS { return template.CSS(style) },
		"script":  func() template.JS { return template.JS(script) },
		"prose":   func(s string) string { return words.Bound(legible(s)) },
		"policy":  Policy,
		"outline": func(after int) []*Heading { return outline(d.Blocks[after:]) },
		"ladder":  func(l *Ladder) template.HTML { return template.HTML(l.svg()) },
		"figure": func(f *chart.Figure) (template.HTML, error) {
			var svg strings.Builder
			err := f.Write(&svg, "svg")
			return template.HTML(svg.String()), err
		},
		"share": func(t *Table, column int) int { return int(100 * t.share(column)) },
	}).Parse(page)
	if err != nil {
		return err
	}
	return t.Execute(w, d)
}

func (t *Table) share(column int) float64 {
	total := 0.0
	for _, width := range t.Widths {
		total += width
	}
	return t.Widths[column] / total
}
