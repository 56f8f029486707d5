package textlog

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"time"

	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

// margin is how far to either side of an unreadable record its hole reaches.
const margin = time.Second

// Needs reports whether the source's times depend on a zone, and on a year, given from outside.
func (g *Reading) Needs() (zone, year bool) {
	g.dateByName()
	return g.clock.NeedsZone(), g.clock.NeedsYear()
}

// dateByName gives the one message of a file the time in its name.
func (g *Reading) dateByName() {
	var s stamp.Stamp
	if !g.ByName || g.clock.Stamped() || !stamp.InName(g.src.Path, &s) {
		return
	}
	at := g.clock.Draft(&s)
	messages.Each(&g.ev, func(m messages.Message) { m.Time = at })
	for i := range g.ev.Holes {
		g.ev.Holes[i].Span, g.ev.Problems[0].Time = wea.Span{From: at, To: at}, at
	}
}

func (g *Reading) witnesses() []stamp.Witness {
	if zone, year := g.Needs(); !zone && !year && !g.clock.NeedsOrder() {
		return nil
	}
	witnesses := g.exact
	for _, m := range g.ev.CMAC {
		if sent, ok := wea.ParseDateTime(m.Sent); ok && !m.Time.IsZero() {
			witnesses = append(witnesses, stamp.Witness{Draft: m.Time, Own: sent, Weak: m.Type == wea.TypeLinkTest})
		}
	}
	return witnesses
}

// Span is what the source would span under the setting, or zero if that leaves its year unknown.
func (g *Reading) Span(set stamp.Setting) wea.Span {
	set.Date = stamp.DateInName(g.src.Path)
	return g.clock.Settle(set, g.witnesses()).Span
}

// Finish gives the messages their times, and fills the rest of the source. year is that of its first stamp where its
// stamps have none, and zero otherwise or if none could be found.
func (g *Reading) Finish(set stamp.Setting) (ev *wea.Evidence, ends Ends, year int) {
	src, ev := g.src, &g.ev
	set.Date = stamp.DateInName(src.Path)
	out := g.clock.Settle(set, g.witnesses())
	src.First, src.Last, src.Resolution = out.Span.From, out.Span.To, g.clock.Resolution()
	src.Notes = slices.Concat(out.Notes, g.notes)
	untimed := 0
	messages.Each(ev, func(rec messages.Message) {
		if rec.Time = g.clock.Time(rec.Time); rec.Time.IsZero() {
			untimed++
		}
	})
	doubts, note := g.clock.Doubts()
	if note != "" {
		src.Notes = append(src.Notes, note)
	}
	for i := range ev.Problems {
		ev.Problems[i].Time = g.clock.Time(ev.Problems[i].Time)
	}
	g.placeHoles(doubts)
	signs, silences := g.pulse.Finish(src, g.clock.Time, prompts(ev))
	ev.Signs, ev.Holes = signs, append(ev.Holes, silences...)
	if out.Problem != "" && ev.Messages() > 0 {
		ev.Problems = append(ev.Problems, wea.Problem{Ref: wea.Ref{Source: src}, Cause: out.Problem})
	}
	g.describe(untimed)
	return ev, g.ends, out.Year
}

// prompts are the times of all messages but link tests and their answers, in order.
func prompts(ev *wea.Evidence) (times []time.Time) {
	steady := map[*wea.Record]bool{}
	tests := map[string]bool{}
	for _, m := range ev.CMAC {
		tests[m.Number] = tests[m.Number] || m.Type == wea.TypeLinkTest
	}
	for _, m := range ev.CMAC {
		if m.Type == wea.TypeLinkTest || tests[m.Referenced] {
			steady[&m.Record] = true
		}
	}
	messages.Each(ev, func(m messages.Message) {
		if !steady[m.Record] {
			times = append(times, m.Time)
		}
	})
	slices.SortFunc(times, time.Time.Compare)
	return times
}

func (g *Reading) placeHoles(doubts []wea.Span) {
	src, holes := g.src, g.ev.Holes[:0]
	for _, h := range g.ev.Holes {
		from, to := g.clock.Time(h.From), g.clock.Time(h.To)
		switch {
		case from.IsZero():
			from, to = src.First, src.First
		case to.IsZero():
			to = src.Last
		}
		if !from.IsZero() {
			h.Span = wea.Span{From: from.Add(-margin), To: to.Add(margin + src.Resolution)}
			holes = append(holes, h)
		}
	}
	var either wea.Span
	for i, span := range doubts {
		either = either.Including(span.From).Including(span.To)
		if i+1 == len(doubts) || doubts[i+1].From.Sub(span.From).Abs() > 24*time.Hour {
			holes = append(holes, wea.Hole{
				Ref: wea.Ref{Source: src}, Span: either, Cause: "its messages could be in either pass of the repeated hour",
			})
			either = wea.Span{}
		}
	}
	g.ev.Holes = holes
}

func (g *Reading) describe(untimed int) {
	src, ev := g.src, &g.ev
	g.links[wea.ProtocolCMAC] = g.links[wea.ProtocolCMAC] || len(ev.CMAC)+len(ev.Supplements) > 0
	g.links[wea.ProtocolCBEM] = g.links[wea.ProtocolCBEM] || len(ev.CBEM) > 0
	for _, m := range ev.PWS {
		g.links[m.Protocol] = true
	}
	for _, link := range wea.Links() {
		if g.links[link] {
			src.Links = append(src.Links, link)
		}
	}
	if g.ByName {
		src.Folder = path.Dir(filepath.ToSlash(src.Path))
	}
	switch {
	case untimed == 0:
	case g.ByName:
		src.Notes = append(src.Notes, "Its name holds no time, so its message has no time of receipt: it can be decoded but not audited.")
	case untimed == ev.Messages():
		src.Notes = append(src.Notes, "Its messages have no time: they can be decoded but not audited. "+
			"If it has time stamps, time_pattern and time_format in the policy describe them.")
	default:
		src.Notes = append(src.Notes, fmt.Sprintf("%d of its messages have no time: they can be decoded but not audited.", untimed))
	}
}
