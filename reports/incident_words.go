package reports

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"auditor/internal/county"
	"auditor/internal/say"
	"auditor/model/wea"
	"auditor/rules/incident"
)

// teller words incidents for every output.
type teller struct {
	zone *time.Location
	// today is the date that goes without saying, if the report is about one day.
	today string
}

func newTeller(period wea.Span, zone *time.Location) teller {
	t := teller{zone: zone}
	if day := period.From.In(zone).Format(time.DateOnly); day == period.To.In(zone).Format(time.DateOnly) {
		t.today = day
	}
	return t
}

// clock is a time to the minute, with its date unless that is the given one.
func (t teller) clock(at time.Time, known string) string {
	return strings.TrimPrefix(at.In(t.zone).Format("2006-01-02 15:04"), known+" ")
}

func (t teller) day(at time.Time) string { return at.In(t.zone).Format(time.DateOnly) }

func (t teller) span(in *incident.Incident) string {
	from := t.clock(in.From, t.today)
	if to := t.clock(in.To, t.day(in.From)); t.clock(in.To, "") != t.clock(in.From, "") {
		return "From " + from + " to " + to
	}
	return "At " + from
}

// sentence reads "From 21:01 to 21:34 gateway gw1 forwarded no Spanish: 12 alerts, 4 counties."
func (t teller) sentence(in *incident.Incident) string {
	text := t.span(in) + " " + in.What
	if extent := extentOf(in); extent != "" {
		text += ": " + extent
	}
	return text + "."
}

func extentOf(in *incident.Incident) string {
	var parts []string
	if len(in.Alerts) > 0 {
		parts = append(parts, Count(len(in.Alerts), "alert"))
	} else if len(in.Findings) > 1 {
		parts = append(parts, Count(len(in.Findings), "time"))
	}
	switch n := len(in.Counties); {
	case n == 1:
		parts = append(parts, cmp.Or(county.Local(in.Counties[0]), "1 county"))
	case n > 1 && slices.ContainsFunc(in.Counties, func(code string) bool { return strings.HasSuffix(code, "000") }):
		parts = append(parts, Count(n, "area")) // some are whole states
	case n > 1:
		parts = append(parts, say.Grouped(n)+" counties")
	}
	if in.Cells > 0 {
		parts = append(parts, cellsOf(in))
	}
	return strings.Join(parts, ", ")
}

func cellsOf(in *incident.Incident) string {
	if len(in.Alerts) > 1 {
		return "at least " + Count(in.Cells, "cell")
	}
	return Count(in.Cells, "cell")
}

// bounds reads "Last good alert 20:58, first good one 21:40."
func (t teller) bounds(in *incident.Incident) string {
	last, first := t.clock(in.LastGood.Time, t.day(in.From)), t.clock(in.FirstGood.Time, t.day(in.To))
	switch before, after := in.LastGood.ID != "", in.FirstGood.ID != ""; {
	case !in.Bounded:
		return ""
	case before && after:
		return "Last good alert " + last + ", first good one " + first + "."
	case before:
		return "Last good alert " + last + "; none since, so it may not be over."
	case after:
		return "No good alert before it; first good one " + first + "."
	}
	return "No good alert before it or since, so it may not be over."
}

// firstWords are those of an incident's first finding.
func firstWords(in *incident.Incident) string {
	if first := &in.Findings[0]; len(in.Alerts) > 1 && subject(first) != "" {
		return "The first was " + subject(first) + ": " + first.Message
	}
	return in.Findings[0].Message
}

func followedBy(in *incident.Incident) string {
	return strings.Join(mapped(in.Followed(), func(t incident.Tally) string { return t.Rule + " (" + say.Grouped(t.Findings) + ")" }), ", ")
}

// rest is all that is said of an incident after its first sentence.
func (t teller) rest(in *incident.Incident) string {
	sentences := slices.Concat([]string{t.bounds(in)}, in.Common)
	if followed := followedBy(in); followed != "" {
		sentences = append(sentences, "What followed: "+followed+".")
	}
	return strings.TrimSpace(strings.Join(sentences, " "))
}

func capitalized(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	return string(unicode.ToUpper(first)) + s[size:]
}

// incidentIDs gives the ID of each finding's incident, by fingerprint.
func incidentIDs(incidents []incident.Incident) map[string]string {
	ids := map[string]string{}
	for i := range incidents {
		for k := range incidents[i].Findings {
			ids[incidents[i].Findings[k].Fingerprint] = incidents[i].ID
		}
	}
	return ids
}
