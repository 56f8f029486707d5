package reports

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"auditor/model"
	doc "auditor/reports/internal/document"
	"auditor/store"
)

// Exploration is what the explorer shows.
type Exploration struct {
	Audit *store.Audit
	// Store is read for messages, and for SQL with Files as further tables. Only one request uses it at a time.
	Store *store.Store
	Files []store.File
	// Stories tells some alerts in full.
	Stories func(context.Context, []model.Alert) ([]model.Story, error)
	Zone    *time.Location // nil is UTC
	// Apart starts a process that calls AnswerApart on the request and the response, and ends it with the context.
	Apart func(ctx context.Context, request io.Reader, response io.Writer) error
}

// explorer writes a site's pages with the reports' own sections.
type explorer struct {
	Exploration
	base  *author // never written to: each page starts as a copy
	index index
	// turn is held for each request, since neither a store nor the charts' fonts can be shared.
	turn      chan struct{}
	queryTurn chan struct{} // and this for each query
	overview  *doc.Document
}

// page writes a page for a request's query.
type page func(ctx context.Context, w *author, query url.Values) error

// refusal is a request that cannot be met, as against a failure of the product.
type refusal struct {
	status int
	error
}

func notFound(format string, args ...any) error {
	return refusal{http.StatusNotFound, fmt.Errorf(format, args...)}
}

var navigation = []doc.Span{
	{Text: "Overview", Href: "overview"}, {Text: "Incidents", Href: "incidents"}, {Text: "Alerts", Href: "alerts"},
	{Text: "Findings", Href: "findings"}, {Text: "Evidence", Href: "evidence"}, {Text: "SQL", Href: "sql"},
}

// Explorer gives read-only pages for a browser. Their links are relative, so they can be served under any folder. It
// does nothing to keep others out: that is for whoever listens.
func Explorer(e Exploration) http.Handler {
	x := &explorer{Exploration: e, base: newAuthor("", e.Audit, e.Zone), index: newIndex(e.Audit), turn: make(chan struct{}, 1), queryTurn: make(chan struct{}, 1)}
	x.base.site = &site{}
	x.base.alertByID()
	mux := http.NewServeMux()
	for pattern, p := range map[string]page{
		"/{$}": x.overviewPage, "/overview": x.overviewPage, "/incidents": x.incidentsPage, "/incident": x.incidentPage,
		"/alerts": x.alertsPage, "/alert": x.alertPage, "/findings": x.findingsPage, "/message": x.messagePage,
		"/evidence": x.evidencePage,
		"/":         func(context.Context, *author, url.Values) error { return notFound("there is no such page") },
	} {
		mux.Handle("GET "+pattern, inTurn(x.turn, func(out http.ResponseWriter, r *http.Request) { x.write(out, r, p) }))
	}
	mux.Handle("GET /sql", inTurn(x.queryTurn, x.apart))
	mux.Handle("GET /download", inTurn(x.queryTurn, x.apart))
	return mux
}

func inTurn(turn chan struct{}, next http.HandlerFunc) http.HandlerFunc {
	return func(out http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy": doc.Policy() + "; frame-ancestors 'none'", "X-Content-Type-Options": "nosniff",
			"Referrer-Policy": "no-referrer", "Cache-Control": "no-store",
		} {
			out.Header().Set(name, value)
		}
		select {
		case turn <- struct{}{}:
			defer func() { <-turn }()
			next(out, r)
		case <-r.Context().Done():
		}
	}
}

func (x *explorer) write(out http.ResponseWriter, r *http.Request, p page) {
	w, status := *x.base, http.StatusOK
	if err := p(r.Context(), &w, r.URL.Query()); err != nil {
		status = http.StatusInternalServerError
		if refused, ok := errors.AsType[refusal](err); ok {
			status = refused.status
		}
		if w.Title == "" {
			w.Title = http.StatusText(status)
		}
		first, rest, _ := strings.Cut(err.Error(), "\n")
		w.Add(doc.Block{Paragraph: doc.Bad.In(capitalized(first))}, doc.Block{Verbatim: strings.Trim(rest, "\n")})
	}
	w.Nav = slices.Clone(navigation)
	for i, link := range w.Nav {
		w.Nav[i].Tone = toneIf(link.Text == w.Title, doc.Strong)
	}
	var html bytes.Buffer
	if err := w.HTML(&html); err != nil {
		http.Error(out, err.Error(), http.StatusInternalServerError)
		return
	}
	out.Header().Set("Content-Type", "text/html; charset=utf-8")
	out.WriteHeader(status)
	_, _ = html.WriteTo(out) // the reader has gone
}
