package messages

import (
	"net/url"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// tieRetrievals ties each GET to the alert whose note holds its URI, or whose GET was just redirected, and each
// answer to its GET.
func tieRetrievals(receipts []*trace.Receipt, supplements []*wea.Supplement) {
	byTarget, byNumber := map[string][]*trace.Receipt{}, map[string][]*trace.Receipt{}
	for _, m := range receipts {
		if uri := m.SpanishURI(); m.IsAlert() && uri != "" {
			m.Retrieval = &trace.Retrieval{}
			byTarget[target(uri)], byNumber[m.Number] = append(byTarget[target(uri)], m), append(byNumber[m.Number], m)
		}
	}
	var waiting, redirected *trace.Receipt
	var redirectedAt time.Time
	for _, s := range supplements {
		m := latestBefore(byTarget[target(s.URI)], s)
		if s.URI == "" {
			if m = latestBefore(byNumber[s.Number], s); waiting != nil && s.Time.Sub(waiting.Time) <= tuning.Patience &&
				(m == nil || m.Retrieval.Success() != nil && s.Time.Sub(m.Retrieval.Success().Time) > tuning.SameInstant) {
				m = waiting
			}
		}
		if m == nil && !s.Answer && redirected != nil && s.Time.Sub(redirectedAt) <= tuning.Prompt {
			m, redirected = redirected, nil
			byTarget[target(s.URI)] = append(byTarget[target(s.URI)], m)
		}
		if m == nil {
			continue
		}
		if s.Answer && s.Status/100 == 3 {
			redirected, redirectedAt = m, s.Time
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

func latestBefore(receipts []*trace.Receipt, s *wea.Supplement) *trace.Receipt {
	var latest *trace.Receipt
	for _, m := range receipts {
		if age := s.Time.Sub(m.Time); age >= 0 && age <= tuning.Day || latest == nil && age.Abs() <= tuning.Patience {
			latest = m
		}
	}
	return latest
}

// SupplementLacks names the required elements that a retrieved document does not have (ATIS-0700012 6.1).
func SupplementLacks(s *wea.Supplement) (names []string) {
	for i, value := range []string{s.Number, s.Language, s.Length} {
		if value == "" && s.Text != "" && strings.HasPrefix(s.XML, "<") {
			names = append(names, []string{"message number", "language", "length"}[i])
		}
	}
	return names
}

// Lacks is SupplementLacks.
func (*Log) Lacks(s *wea.Supplement) []string { return SupplementLacks(s) }
