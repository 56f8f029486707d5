package sight

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"auditor/model/wea"
)

func span(from, to int) wea.Span {
	start := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	return wea.Span{From: start.Add(time.Duration(from) * time.Second), To: start.Add(time.Duration(to) * time.Second)}
}

const link = wea.ProtocolSBcAP

func source(path string, from, to int, links ...wea.Protocol) *wea.Source {
	return &wea.Source{Path: path, First: span(from, to).From, Last: span(from, to).To, Links: links}
}

func mapOf(ev wea.Evidence) *Map { return mapWith(ev, wea.DefaultPolicy()) }

func mapWith(ev wea.Evidence, policy *wea.Policy) *Map { return NewMap(Time(&ev, policy), policy) }

func TestFilesJoin(t *testing.T) {
	first, far := source("a", 0, 100, link), source("b", 160, 300, link)
	for name, c := range map[string]struct {
		wea.Evidence
		joined bool
	}{
		"a seam under a minute": {wea.Evidence{Sources: []*wea.Source{first, source("b", 159, 300, link)}}, true},
		"a seam of a minute":    {wea.Evidence{Sources: []*wea.Source{first, far}}, false},
		"sequence numbers":      {wea.Evidence{Sources: []*wea.Source{first, far}, Seams: []wea.Seam{{Before: first, After: far}}}, true},
		"a quiet rotated file":  {wea.Evidence{Sources: []*wea.Source{first, source("a.1.gz", 110, 300)}}, true},
		"an unrelated file":     {wea.Evidence{Sources: []*wea.Source{first, source("other", 110, 300)}}, false},
	} {
		if got := mapOf(c.Evidence).Node(link, "", span(50, 200)).Spanned(); got != c.joined {
			t.Errorf("%s: joined is %v", name, got)
		}
	}
}

func TestOneSitesFileSaysNothingOfAnother(t *testing.T) {
	east, west := source("east", 0, 1000, link), source("west", 0, 300, link)
	hole := wea.Hole{Ref: wea.Ref{Source: east}, Span: span(500, 510), Link: link, Nodes: [2]string{"cbc-east", "mme1"}}
	east.Format, west.Format = "pcap", "pcap"
	flows := []wea.Sign{flow(east, "cbc-east", "mme1", 1000, 0), flow(east, "cbc-east", "mme2", 1000, 0), flow(west, "cbc-west", "mme3", 300, 0)}
	m := mapOf(wea.Evidence{Sources: []*wea.Source{east, west}, Holes: []wea.Hole{hole}, Signs: flows})
	for _, c := range []struct {
		node string
		from int
		want Grade
	}{{"mme1", 450, Blind}, {"mme2", 450, Recording}, {"", 450, Blind}, {"mme3", 100, Recording}, {"mme3", 700, Covered}} {
		if got := m.Node(link, c.node, span(c.from, c.from+60)); got.Grade != c.want {
			t.Errorf("%q at %d: grade %d, since %s", c.node, c.from, got.Grade, got.Why())
		}
	}
}

func flow(s *wea.Source, sender, receiver string, to int, rhythm time.Duration) wea.Sign {
	return wea.Sign{Ref: wea.Ref{Source: s}, Span: span(0, to), Kind: wea.Flow, Link: link, Sender: sender, Receiver: receiver, Rhythm: rhythm}
}

func TestStretchesNameTheirFilesAndHoles(t *testing.T) {
	a, b := source("a", 0, 100, link), source("b", 500, 600, link)
	hole := wea.Hole{Ref: wea.Ref{Source: a}, Span: span(40, 50), Cause: "lost"}
	var got []string
	for _, s := range mapOf(wea.Evidence{Sources: []*wea.Source{a, b}, Holes: []wea.Hole{hole}}).Stretches(link) {
		got = append(got, fmt.Sprint(s.From.Sub(a.First), " ", s.To.Sub(a.First), " ", s.Cause, s.Files))
	}
	want := []string{"0s 40s [a]", "40s 50s lost[a]", "50s 1m40s [a]", "1m40s 8m20s no file covers it[]", "8m20s 10m0s [b]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestFilesAreFoundByTheirTime(t *testing.T) {
	before, after := source("before", 2000, 2100, link), source("after", 3000, 3100, link)
	ev := wea.Evidence{
		Sources: []*wea.Source{source("long", 0, 1000, link), source("short", 10, 20, link), source("brief", 30, 40, link), before, after},
		Seams:   []wea.Seam{{Before: before, After: after}},
	}
	m := mapOf(ev)
	for name, c := range map[string]struct {
		wea.Span
		spanned bool
		near    int
	}{
		"in a file that outlasts later ones": {span(900, 1000), true, 3},
		"between files":                      {span(1500, 1600), false, 0},
		"within a seam":                      {span(2500, 2600), true, 1},
		"in the last file":                   {span(3050, 3100), true, 1},
		"after them all":                     {span(3101, 3200), false, 0},
	} {
		if spanned, near := m.Node(link, "", c.Span).Spanned(), len(m.near(c.Span)); spanned != c.spanned || near != c.near {
			t.Errorf("%s: spanned is %v, with %d files near", name, spanned, near)
		}
	}
}
