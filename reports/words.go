package reports

import (
	"fmt"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/model/wea"
	"auditor/rules"
)

const (
	toSecond      = "2006-01-02 15:04:05"
	toMillisecond = "2006-01-02 15:04:05.000"
)

// Count is a number and a noun that takes -s: "1 file", "1,200 files".
func Count(n int, noun string) string { return say.Count(n, noun) }

// agreeing chooses the words that go with a number.
func agreeing(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// firstOf lists up to limit items, and counts the rest.
func firstOf(items []string, limit int) string { return joinSome(items, ", ", limit) }

func joinSome(items []string, separator string, limit int) string {
	if len(items) > limit {
		return fmt.Sprintf("%s and %s more", strings.Join(items[:limit], separator), say.Grouped(len(items)-limit))
	}
	return strings.Join(items, separator)
}

// between writes a span in UTC.
func between(span wea.Span) string { return betweenIn(span, time.UTC) }

// betweenIn writes a span, with the date once if it is within a day, and the time once if it is within a second.
func betweenIn(span wea.Span, zone *time.Location) string {
	from, to := span.From.In(zone).Format(toSecond), span.To.In(zone).Format(toSecond)
	if momentary(span) {
		return from
	}
	return from + " to " + strings.TrimPrefix(to, from[:len("2006-01-02 ")])
}

// during is betweenIn with the word that leads to it.
func during(span wea.Span, zone *time.Location) string {
	if momentary(span) {
		return "at " + betweenIn(span, zone)
	}
	return "from " + betweenIn(span, zone)
}

func momentary(span wea.Span) bool { return span.From.Unix() == span.To.Unix() }

func evidencePlace(e rules.Evidence) string {
	return wea.Ref{Source: &wea.Source{Path: e.File}, Line: uint32(e.Line), Frame: uint32(e.Frame)}.Place()
}

// subject names what a finding is about: "alert b440b6c8, Spanish".
func subject(f *rules.Finding) string {
	var parts []string
	if f.Alert != "" {
		parts = append(parts, "alert "+f.Alert)
	} else if f.AlertID != "" {
		parts = append(parts, "alert "+f.AlertID)
	}
	if f.Language != "" {
		parts = append(parts, f.Language.Name())
	}
	return strings.Join(parts, ", ")
}

// selectors says what a waiver matches.
func selectors(w wea.Waiver) string {
	var parts []string
	for _, s := range [][2]string{{"rule", w.Rule}, {"alert", w.Alert}, {"node", w.Node}, {"fingerprint", w.Fingerprint}} {
		if s[1] != "" {
			parts = append(parts, s[0]+" "+s[1])
		}
	}
	return strings.Join(parts, ", ")
}
