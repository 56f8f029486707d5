package policy

import (
	"fmt"
	"strings"
	"time"

	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// declaration reads a [[hole]] or a [[vouch]].
func declaration(v value) (d wea.Declaration) {
	d.Line = v.line()
	v.table(keys{
		"match":  func(v value) { d.Match = v.glob() },
		"link":   func(v value) { d.Link = v.link() },
		"from":   func(v value) { d.From = v.period().From },
		"to":     func(v value) { d.To = v.period().To },
		"reason": func(v value) { d.Reason = v.text() },
	})
	v.require("reason", "which the reports will quote")
	if !d.To.IsZero() && d.To.Before(d.From) {
		v.fail("ends before it begins")
	}
	return d
}

func (v value) link() wea.Protocol {
	written := v.text()
	key, _ := table.Key(written)
	var names []string
	for _, link := range wea.Links() {
		if link.String() == key {
			return link
		}
		names = append(names, link.String())
	}
	if written != "" {
		v.fail("%q is no link%s", written, suggestion(key, names, "; the links are "+strings.Join(names, ", ")))
	}
	return 0
}

// period is an instant, or for a date alone the whole of that day. It is in UTC unless it has an offset.
func (v value) period() wea.Span {
	if t, ok := v.v.(time.Time); ok {
		return wea.Span{From: t.UTC(), To: t.UTC()}
	}
	text := strings.Replace(strings.TrimSpace(fmt.Sprint(v.v)), " ", "T", 1)
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return wea.Span{From: day, To: day.AddDate(0, 0, 1)}
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return wea.Span{From: t.UTC(), To: t.UTC()}
		}
	}
	v.fail("%q is not a date and time, such as 2027-03-31T14:00:00Z", fmt.Sprint(v.v))
	return wea.Span{}
}
