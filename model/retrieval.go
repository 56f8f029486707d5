package model

import (
	"net/url"
	"strings"

	"auditor/model/wea"
)

// Retrieval is the gateway's fetching of a CMAC 1.0 alert's Spanish text (ATIS-0700012).
type Retrieval struct {
	// Messages are the GETs and their answers, by time.
	Messages []*wea.Supplement
}

// Success is the first answer that was no HTTP error, or nil. It prefers one that holds the text.
func (t *Retrieval) Success() *wea.Supplement {
	var bare *wea.Supplement
	for _, m := range t.Messages {
		if m.Answer && m.Text != "" {
			return m
		}
		if m.Answer && m.Status/100 == 2 && bare == nil {
			bare = m
		}
	}
	return bare
}

// readRetrievals ties each GET to the alert whose note holds its URI, and each answer to its GET.
func (r *Result) readRetrievals() {
	byTarget, byNumber := map[string][]*Receipt{}, map[string][]*Receipt{}
	for _, m := range r.Receipts {
		if uri := m.SpanishURI(); m.IsAlert() && uri != "" {
			m.Retrieval = &Retrieval{}
			byTarget[target(uri)], byNumber[m.Number] = append(byTarget[target(uri)], m), append(byNumber[m.Number], m)
		}
	}
	var waiting *Receipt
	for _, s := range r.Evidence.Supplements {
		m := latestBefore(byTarget[target(s.URI)], s)
		if s.URI == "" {
			if m = latestBefore(byNumber[s.Number], s); waiting != nil && s.Time.Sub(waiting.Time) <= Patience &&
				(m == nil || m.Retrieval.Success() != nil && s.Time.Sub(m.Retrieval.Success().Time) > sameInstant) {
				m = waiting
			}
		}
		if m == nil {
			continue
		}
		if m.Retrieval.Messages = append(m.Retrieval.Messages, s); !s.Answer {
			waiting = m
		} else if m == waiting {
			waiting = nil
		}
	}
}

// target is a URI's path and query, which is all that an HTTP request line holds.
func target(uri string) string {
	if u, err := url.Parse(uri); err == nil && uri != "" {
		uri = u.RequestURI()
	}
	return strings.ToLower(uri)
}

func latestBefore(receipts []*Receipt, s *wea.Supplement) *Receipt {
	var latest *Receipt
	for _, m := range receipts {
		if age := s.Time.Sub(m.Time); age >= 0 && age <= Day || latest == nil && age.Abs() <= Patience {
			latest = m
		}
	}
	return latest
}
