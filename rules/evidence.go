package rules

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/wea"
)

const noClause = "no clause: a limit of the evidence"

var notObserved = &rule{name: "not-observed", level: levelNotice, citation: noClause,
	when: "The evidence holds the link but cannot show whether a step was taken, because of where it starts, ends or has a hole, " +
		"because it may lack a redundant site, or because a log does not record an element that a rule reads. Nobody is accused.",
} // the other checks report it

var evidenceRules = []*rule{
	{
		name: "input-unreadable", level: levelWarning, citation: noClause,
		when:  "A file or record could not be read, or was cut short. All that could be read is kept.",
		check: inputUnreadable,
	},
	{
		name: "evidence-gap", level: levelWarning, citation: noClause,
		when: "The evidence shows a hole in itself: lost packets or heartbeats, a silence far beyond a log's rhythm, a jump in message numbers, an answer " +
			"with no request, or a logger's word that it dropped lines. A capture that begins in mid-stream has no gap. A loss on a base station's link counts only while an alert was being sent or stopped.",
		check: evidenceGap,
	},
	evidenceStale,
	{
		name: "clock-skew", level: levelWarning, citation: noClause,
		when: "Effects precede their causes by more than the stamps' resolution, or all follow them by one long time, or a file's clock was set back. " +
			"The finding names the sources and the least offset that explains it.",
		check: clockSkew,
	},
	copyDamagedRule,
	notObserved,
}

func inputUnreadable(j *judge) {
	for _, p := range j.result.Evidence.Problems {
		// A file that grows or is renamed keeps its start, and so the problem keeps its fingerprint.
		file := p.Source.First.Format(time.RFC3339Nano)
		if p.Source.First.IsZero() {
			file = p.Source.ID
		}
		j.flag(about{key: fmt.Sprintf("%s %d %d", file, p.Line, p.Frame)}, "%s: %s.", p.Place(), strings.TrimSuffix(p.Cause, ".")).
			cite(func() Evidence { return evidenceAt(p.Ref, p.Time, "unreadable input", p.Cause) })
	}
}

func evidenceGap(j *judge) {
	type run struct {
		about
		until time.Time
	}
	type capture struct {
		source *wea.Source
		link   wea.Protocol
	}
	runs := map[capture]run{}
	for _, h := range j.View.Gaps() {
		if !h.Lost || h.Link.ToBaseStation() && !j.View.Busy(h.Span) {
			continue
		}
		at := capture{h.Source, h.Link}
		r, ok := runs[at]
		if !ok || h.From.Sub(r.until) > tuning.GapsApart {
			r.about = about{key: fmt.Sprint(h.Link, " ", h.From.Format(time.RFC3339Nano))}
		}
		if h.To.After(r.until) {
			r.until = h.To
		}
		runs[at] = r
		j.flag(r.about, "%s may have missed %s traffic between %s and %s (%s). Nothing is judged missing there.",
			h.File(), cmp.Or(h.Link.Title(), "some"), say.Clock(h.From), say.Clock(h.To), h.Cause).
			at(h.Nodes[:]...).cite(func() Evidence { return evidenceAt(h.Ref, h.To, "hole in the evidence", h.Cause) })
	}
}

func clockSkew(j *judge) {
	for _, s := range j.View.Skews() {
		place := func(m *wea.Record, what string) exhibit {
			return func() Evidence { return evidenceAt(m.Ref, m.Time, what) }
		}
		offset := s.Offset.Abs().Round(time.Millisecond)
		a := about{key: fmt.Sprintf("%v %v %s", s.Cause.Source.Links, s.Effect.Source.Links, s.First.Format(time.RFC3339Nano))}
		var f *draft
		switch {
		case s.Offset < 0 && offset%(15*time.Minute) != 0:
			f = j.flag(a, "Messages in %s all follow their causes in %s by about %s, which points to a clock that is ahead, or else to a node that held every one for that long. "+
				"A single capture of both links would settle it, and a clock_offset in the policy would correct the clock.", s.EffectClock, s.CauseClock, say.Lapse(offset))
		case s.Offset < 0:
			f = j.flag(a, "Messages in %s follow their causes in %s by almost exactly %s, which points to a wrong time zone. Latencies between them are in doubt. "+
				"Give the zone with --tz or in the policy.", s.EffectClock, s.CauseClock, say.Lapse(offset))
		case s.CauseClock == s.EffectClock:
			f = j.flag(a, "The clock of %s was set back, by at least %s. Nothing is judged missing in the time that it stamped twice.", s.EffectClock, say.Lapse(offset))
		default:
			f = j.flag(a, "Messages in %s precede their causes in %s: its clock is, or comes to be, at least %s behind. Latencies between them are in doubt. "+
				"A clock_offset for it in the policy would correct that.", s.EffectClock, s.CauseClock, offset)
		}
		f.versus("effects after their causes", "an offset of at least "+offset.String()).cite(place(s.Effect, "effect"), place(s.Cause, "its cause"))
	}
}
