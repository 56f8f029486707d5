package reports

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	doc "auditor/reports/internal/document"
	"auditor/store"
)

// The bounds of a query from the browser. `auditor query` has none.
const (
	longestQuery   = 10 * time.Second
	queryMemory    = 512 << 20
	mostShownRows  = 1000
	mostSavedRows  = 100_000
	mostResultText = 64 << 20
	longestCell    = 400
)

var downloads = []struct{ format, mediaType string }{
	{"csv", "text/csv; charset=utf-8"}, {"json", "application/json"}, {"xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"},
}

var errTooSlow = fmt.Errorf("the query was stopped after %g s. `auditor query` has no such limit", longestQuery.Seconds())

func (x *explorer) runSQL(out http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/download" {
		x.download(out, r)
	} else {
		x.write(out, r, x.sqlPage)
	}
}

// sqlForm gives the names and values of its fields in turn, and a variable that has no value yet.
func sqlForm(w *author, query url.Values) (kept []string, lacking string) {
	w.Title = "SQL"
	named := doc.Say("Named queries: ")
	fields := []doc.Field{{Name: "q", Label: "DuckDB's SQL, which can only read. The last statement's result is shown.", Value: query.Get("q"), Lines: 9}}
	for _, q := range store.NamedQueries() {
		named = append(named, doc.Span{Text: q.Name, Href: address("sql", "q", "-- "+q.Doc+"\n"+q.SQL)}, doc.Span{Text: " "})
	}
	kept = []string{"q", query.Get("q")}
	for _, name := range store.Variables(query.Get("q")) {
		field := doc.Field{Name: "set." + name, Label: name, Value: query.Get("set." + name)}
		if fields, kept = append(fields, field), append(kept, field.Name, field.Value); field.Value == "" {
			lacking = name
		}
	}
	w.Add(doc.Block{Paragraph: named}, doc.Block{Form: &doc.Form{Action: "sql", Fields: fields, Submit: "Run"}})
	return kept, lacking
}

func (x *explorer) sqlPage(ctx context.Context, w *author, query url.Values) error {
	kept, lacking := sqlForm(w, query)
	switch {
	case strings.TrimSpace(query.Get("q")) == "":
		x.describeTables(w)
		return nil
	case lacking != "":
		w.say("Give %s a value, and run it.", lacking)
		return nil
	}
	result, more, err := x.query(ctx, query, mostShownRows)
	if err != nil {
		return err
	}
	line := doc.Say(Count(len(result.Rows), "row") + ". Download as ")
	if more {
		line = doc.Warn.In("Only the first " + Count(mostShownRows, "row") + " are shown. ")
		line = append(line, doc.Span{Text: "Download up to " + say.Grouped(mostSavedRows) + " as "})
	}
	for _, d := range downloads {
		line = append(line, doc.Span{Text: d.format, Href: address("download", append(kept, "format", d.format)...)}, doc.Span{Text: " "})
	}
	if query.Get("plot") == "" {
		w.Add(doc.Block{Paragraph: append(line, doc.Span{Text: "or "}, doc.Span{Text: "plot it", Href: address("sql", append(kept, "plot", "yes")...)})})
	} else if plot, err := QueryPlot("", result); err != nil {
		w.Add(doc.Block{Paragraph: line}, doc.Block{Paragraph: doc.Warn.In("It cannot be plotted: " + err.Error() + ".")})
	} else {
		w.Add(doc.Block{Paragraph: line})
		w.figure(plot.figure)
	}
	t := w.table(false, nil, mapped(result.Columns, func(c store.Column) string { return shorten(c.Name, 60) })...)
	for _, row := range result.Rows {
		cells := make([]doc.Text, len(row))
		for i, v := range row {
			if cells[i] = doc.Say(shorten(cellText(v, result.Columns[i].Type), longestCell)); v == nil {
				cells[i] = doc.Quiet.In("NULL")
			}
		}
		t.Add(cells...)
	}
	return nil
}

func (x *explorer) describeTables(w *author) {
	t := w.table(false, []float64{2, 10}, "Table", "Holds")
	link := func(name string) doc.Text {
		return doc.Text{{Text: name, Href: address("sql", "q", fmt.Sprintf(`SELECT * FROM "%s" LIMIT 100`, name))}}
	}
	for _, table := range store.Tables() {
		t.Add(link(table.Name), slices.Concat(doc.Say(table.Doc+"\n"), doc.Quiet.In(strings.Join(mapped(table.Columns, func(c store.Column) string { return c.Name }), ", "))))
	}
	for _, f := range x.Files {
		t.Add(link(f.Table), doc.Say(f.Path))
	}
}

// query runs a request's statements, and gives up to so many rows of the last one's result.
func (x *explorer) query(ctx context.Context, query url.Values, mostRows int) (result *store.Result, more bool, err error) {
	session := &store.Session{Variables: map[string]string{}, Zone: x.Zone, Files: x.Files, MostMemory: queryMemory, MostRows: mostRows + 1}
	for _, name := range store.Variables(query.Get("q")) {
		session.Set(name, query.Get("set."+name))
	}
	ctx, cancel := context.WithTimeout(ctx, longestQuery)
	defer cancel()
	db, err := x.Store.Start(ctx, session)
	if err != nil {
		return nil, false, err
	}
	defer db.Close()
	statements, rest := store.Statements(query.Get("q"))
	if rest != "" {
		statements = append(statements, rest)
	}
	result, err = &store.Result{}, nil
	for i := 0; i < len(statements) && err == nil; i++ {
		result, err = collect(ctx, db, statements[i])
	}
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		err = errTooSlow
	case err != nil && strings.Contains(err.Error(), "Out of Memory"):
		err = fmt.Errorf("the query needs more than %d MiB of memory. `auditor query` has no such limit", queryMemory>>20)
	case err == nil && len(result.Columns) == 0:
		err = errors.New("end with a statement that has a result: views and the zone last only for one run of the box")
	}
	if err != nil {
		return nil, false, refusal{http.StatusBadRequest, err}
	}
	more, result.Rows = len(result.Rows) > mostRows, result.Rows[:min(len(result.Rows), mostRows)]
	return result, more, nil
}

func collect(ctx context.Context, db *store.SQL, statement string) (*store.Result, error) {
	rows, err := db.Query(ctx, statement)
	if err != nil {
		return nil, err
	}
	result, size := &store.Result{Columns: rows.Columns}, 0
	for row := range rows.All() {
		if result.Rows, size = append(result.Rows, row), size+sizeOf(row); size > mostResultText {
			return nil, errors.Join(fmt.Errorf("the result is over %d MiB. `auditor query` has no such limit", mostResultText>>20), rows.Close())
		}
	}
	return result, rows.Close()
}

func sizeOf(v store.Value) (size int) {
	switch v := v.(type) {
	case string:
		size = len(v)
	case []store.Value:
		for _, element := range v {
			size += sizeOf(element)
		}
	case map[string]store.Value:
		for _, member := range v {
			size += sizeOf(member)
		}
	}
	return size + 8
}

// download gives a whole result or none, since a file cannot say that it was cut short.
func (x *explorer) download(out http.ResponseWriter, r *http.Request) {
	var file bytes.Buffer
	format := r.URL.Query().Get("format")
	at := slices.IndexFunc(downloads, func(d struct{ format, mediaType string }) bool { return d.format == format })
	result, more, err := x.query(r.Context(), r.URL.Query(), mostSavedRows)
	switch {
	case err != nil:
	case at < 0:
		err = notFound("there is no format %q", format)
	case more:
		err = refusal{http.StatusBadRequest, fmt.Errorf("the result has over %s. Narrow it, or use `auditor query --out FILE`", Count(mostSavedRows, "row"))}
	case format == "csv":
		err = RowsCSV(&file, result.Columns, slices.Values(result.Rows))
	case format == "json":
		err = RowsJSON(&file, result.Columns, slices.Values(result.Rows))
	default:
		err = RowsXLSX(&file, result.Columns, slices.Values(result.Rows))
	}
	if err != nil {
		x.write(out, r, func(context.Context, *author, url.Values) error { return err })
		return
	}
	out.Header().Set("Content-Type", downloads[at].mediaType)
	out.Header().Set("Content-Disposition", "attachment; filename=result."+format)
	_, _ = file.WriteTo(out) // the reader has gone
}
