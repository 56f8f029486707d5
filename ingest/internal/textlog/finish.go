package textlog

import (
	"fmt"
	"math"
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
	untimed, first := 0, uint32(math.MaxUint32)
	messages.Each(ev, func(rec messages.Message) {
		if rec.Time = g.clock.Time(rec.Time); rec.Time.IsZero() {
			untimed, first = untimed+1, min(first, rec.Line)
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
	g.haul()
	g.checkStamps()
	signs, silences := g.pulse.Finish(src, g.clock.Time, messages.Prompts(ev))
	ev.Signs, ev.Holes = signs, append(ev.Holes, silences...)
	g.checkMarkup()
	g.checkShare()
	g.checkSent()
	g.checkGrain()
	if out.Problem != "" && ev.Messages() > 0 {
		g.refuseAt(0, time.Time{}, out.Problem)
	} else if untimed > 0 {
		g.refuseUntimed(untimed, first)
	}
	g.leaveUnfinished()
	g.describe()
	return ev, g.ends, out.Year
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

func (g *Reading) describe() {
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
}

func (g *Reading) refuseUntimed(untimed int, first uint32) {
	const how = "; if it has time stamps, time_pattern, time_format or time_field in the policy describe them"
	cause := fmt.Sprintf("%d of its messages have no time, so they can be decoded but not audited", untimed)
	switch {
	case g.ByName:
		cause = "its name holds no time, so its message has no time of receipt, and can be decoded but not audited: " +
			"name it as in 20270203T040506Z.xml"
	case untimed == g.ev.Messages():
		cause = "its messages have no time, so they can be decoded but not audited" + how
		g.src.First, g.src.Last, g.ev.Holes, g.ev.Signs = time.Time{}, time.Time{}, nil, nil
	case untimed == 1:
		cause = "a message has no time, so it can be decoded but not audited"
	}
	if len(g.ev.PWS) > 0 && untimed < g.ev.Messages() {
		g.holesAroundUntimed()
	}
	g.ev.Problems = append(g.ev.Problems, wea.Problem{Ref: wea.Ref{Source: g.src, Line: first}, Cause: cause, Untimed: true})
}

// holesAroundUntimed gives up the time from the last message before each that has none to the first after it.
func (g *Reading) holesAroundUntimed() {
	last, line := g.src.First, uint32(0)
	for _, m := range g.ev.PWS {
		switch {
		case m.Time.IsZero():
			line = m.Line
			continue
		case line > 0:
			g.addHole(line, wea.Span{}.Including(last).Including(m.Time), 0, "a message there has no time")
		}
		last, line = m.Time, 0
	}
	if line > 0 {
		g.addHole(line, wea.Span{From: last, To: g.src.Last}, 0, "a message there has no time")
	}
}

// leaveUnfinished does not hold against a log the line that its writer has yet to end. Its hole stays.
func (g *Reading) leaveUnfinished() {
	n := len(g.ev.Problems)
	if g.Growing && g.unfinished {
		g.ev.Problems = slices.DeleteFunc(g.ev.Problems, func(p wea.Problem) bool { return p.Edge == wea.Tail })
	}
	if len(g.ev.Problems) < n {
		g.src.Notes = append(g.src.Notes, "Its last line is unfinished, and is left until the rest of it comes, in this file or the next.")
	}
}
