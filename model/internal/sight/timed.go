package sight

import (
	"slices"
	"time"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Timed is evidence less the messages that have no time, on the clocks as the policy corrects them.
type Timed struct {
	*wea.Evidence
	offset func(*wea.Source) time.Duration
}

// Time leaves the evidence that it is given unchanged.
func Time(ev *wea.Evidence, policy *wea.Policy) *Timed {
	out, offset := *ev, clockOffsets(policy)
	out.CMAC = afterUntimed(ev.CMAC, func(m *wea.CMAC) time.Time { return m.Time })
	out.Supplements = afterUntimed(ev.Supplements, func(m *wea.Supplement) time.Time { return m.Time })
	out.CBEM = afterUntimed(ev.CBEM, func(m *wea.CBEM) time.Time { return m.Time })
	out.PWS = afterUntimed(ev.PWS, func(m wea.PWS) time.Time { return m.Time })
	if policy.LargestOffset() == 0 {
		return &Timed{&out, offset}
	}
	out.CMAC = shifted(out.CMAC, offset, func(m *wea.CMAC) *wea.Record { return &m.Record })
	out.Supplements = shifted(out.Supplements, offset, func(m *wea.Supplement) *wea.Record { return &m.Record })
	out.CBEM = shifted(out.CBEM, offset, func(m *wea.CBEM) *wea.Record { return &m.Record })
	out.PWS, out.Holes, out.Signs = slices.Clone(out.PWS), slices.Clone(out.Holes), slices.Clone(out.Signs)
	for i := range out.PWS {
		out.PWS[i].Time = out.PWS[i].Time.Add(offset(out.PWS[i].Source))
	}
	slices.SortStableFunc(out.PWS, func(a, b wea.PWS) int { return a.Time.Compare(b.Time) })
	for i, h := range out.Holes {
		out.Holes[i].Span = moved(h.Span, offset(h.Source))
	}
	for i, s := range out.Signs {
		out.Signs[i].Span = moved(s.Span, offset(s.Source))
	}
	return &Timed{&out, offset}
}

func moved(s wea.Span, by time.Duration) wea.Span {
	if s.From.IsZero() {
		return s
	}
	return trace.Between(s.From.Add(by), s.To.Add(by))
}

func clockOffsets(policy *wea.Policy) func(*wea.Source) time.Duration {
	known := map[*wea.Source]time.Duration{}
	return func(s *wea.Source) time.Duration {
		offset, ok := known[s]
		if !ok {
			offset = policy.Source(s.Current().Path).ClockOffset
			known[s] = offset
		}
		return offset
	}
}

func afterUntimed[M any](sorted []M, at func(M) time.Time) []M {
	for len(sorted) > 0 && at(sorted[0]).IsZero() {
		sorted = sorted[1:]
	}
	return sorted
}

func shifted[M any](messages []*M, offset func(*wea.Source) time.Duration, record func(*M) *wea.Record) []*M {
	out := make([]*M, len(messages))
	for i, m := range messages {
		out[i] = m
		if by := offset(record(m).Source); by != 0 {
			moved := *m
			record(&moved).Time = record(m).Time.Add(by)
			out[i] = &moved
		}
	}
	slices.SortStableFunc(out, func(a, b *M) int { return record(a).Time.Compare(record(b).Time) })
	return out
}
