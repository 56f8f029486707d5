package policy

import (
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

func TestDeclarations(t *testing.T) {
	p, err := Parse("p.toml", []byte(`[[hole]]
match = "cbem*"
link = "SBc-AP"
from = 2027-02-03T04:00:00-06:00
to = 2027-02-03
reason = "full disk"
[[vouch]]
from = "2027-02-03 04:05"
reason = "all of it"
`), nil)
	if err != nil {
		t.Fatal(err)
	}
	at := func(hour, minute int) time.Time { return time.Date(2027, 2, 3, hour, minute, 0, 0, time.UTC) }
	hole := wea.Declaration{Match: "cbem*", Link: wea.ProtocolSBcAP, Span: wea.Span{From: at(10, 0), To: at(24, 0)}, Reason: "full disk", Line: 1}
	vouch := wea.Declaration{Span: wea.Span{From: at(4, 5)}, Reason: "all of it", Line: 7}
	if p.Holes[0] != hole || p.Vouched[0] != vouch {
		t.Errorf("holes %+v, vouched %+v", p.Holes, p.Vouched)
	}
	for text, want := range map[string]string{
		"[[hole]]\nmatch = 'a'":                        "p.toml:1: hole: needs a reason",
		"[[vouch]]\nlink = 'cbme'":                     `did you mean "cbem"`,
		"[[hole]]\nfrom = 'noon'":                      "p.toml:2: hole.from",
		"[[hole]]\nfrom = 2027-02-05\nto = 2027-02-01": "ends before it begins",
	} {
		if _, err := Parse("p.toml", []byte(text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}
