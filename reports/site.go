package reports

import (
	"net/url"
	"strconv"
	"time"

	"auditor/rules"
)

// site gives the addresses of the explorer's pages. They are all in one folder, so that each can be relative.
type site struct{}

// address takes the names and values of a query in turn, and leaves out the empty ones.
func address(page string, query ...string) string {
	values := url.Values{}
	for i := 0; i < len(query); i += 2 {
		if query[i+1] != "" {
			values.Set(query[i], query[i+1])
		}
	}
	return (&url.URL{Path: page, RawQuery: values.Encode()}).String()
}

func (*site) alert(id string) string    { return address("alert", "id", id) }
func (*site) incident(id string) string { return address("incident", "id", id) }

func (*site) message(e rules.Evidence) string {
	return address("message", "file", e.File, "line", strconv.Itoa(e.Line), "frame", strconv.Itoa(e.Frame), "time", e.Time.Format(time.RFC3339Nano))
}
