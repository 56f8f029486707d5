package reports

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"time"

	doc "auditor/reports/internal/document"
	"auditor/store"
)

// DuckDB's own limits do not hold within one value, so one long string or list can take all of a machine's memory, and
// cannot be interrupted. Only a process of its own can be bounded for certain.

// job is a request that runs SQL, with all that it takes to answer it.
type job struct {
	Path, Query      string
	Dir, Zone        string
	Files            []store.File
	Subtitle, Footer string
}

// answer is a whole response.
type answer struct {
	Status  int
	Headers http.Header
	Body    []byte
}

func (a *answer) Header() http.Header    { return a.Headers }
func (a *answer) WriteHeader(status int) { a.Status = status }

func (a *answer) Write(b []byte) (int, error) {
	a.Body = append(a.Body, b...)
	return len(b), nil
}

// apart answers a request in another process. Other pages are served meanwhile.
func (x *explorer) apart(out http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), longestQuery+2*time.Second)
	defer cancel()
	var request, response bytes.Buffer
	var got answer
	err := gob.NewEncoder(&request).Encode(job{r.URL.Path, r.URL.RawQuery, x.Store.Dir(), x.base.zone.String(), x.Files, x.base.Subtitle, x.base.Footer})
	if err == nil {
		err = x.Apart(ctx, &request, &response)
	}
	if err == nil {
		err = gob.NewDecoder(&response).Decode(&got)
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = errTooSlow
	}
	if err != nil {
		x.write(out, r, func(_ context.Context, w *author, query url.Values) error {
			sqlForm(w, query)
			return refusal{http.StatusBadRequest, err}
		})
		return
	}
	maps.Copy(out.Header(), got.Headers)
	out.WriteHeader(got.Status)
	_, _ = out.Write(got.Body) // the reader has gone
}

// AnswerApart is the work of the process that Exploration.Apart starts.
func AnswerApart(ctx context.Context, request io.Reader, response io.Writer) error {
	var j job
	if err := gob.NewDecoder(request).Decode(&j); err != nil {
		return fmt.Errorf("the request is not one that `auditor serve` makes: %w", err)
	}
	zone, err := time.LoadLocation(j.Zone)
	if err != nil {
		return err
	}
	s, err := store.Open(j.Dir)
	if err != nil {
		return err
	}
	defer s.Close()
	x := &explorer{
		Exploration: Exploration{Store: s, Files: j.Files, Zone: zone},
		base:        &author{Document: doc.Document{Subtitle: j.Subtitle, Footer: j.Footer}, zone: zone, site: &site{}},
	}
	got := &answer{Status: http.StatusOK, Headers: http.Header{}}
	x.runSQL(got, (&http.Request{URL: &url.URL{Path: j.Path, RawQuery: j.Query}}).WithContext(ctx))
	return gob.NewEncoder(response).Encode(got)
}
