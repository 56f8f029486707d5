package sight

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// readLinkTests takes a log's link tests as its pulse. Where one is overdue and nothing else is logged, either the
// log or the federal gateway was silent.
func (m *Map) readLinkTests(cmac, cbem []head) {
	logged := map[*series][]*head{}
	var order []*series
	for i := range cmac {
		c := &cmac[i]
		if p := m.pieceOf(c.Ref); p != nil && !p.isCapture() {
			if logged[p.series] = append(logged[p.series], c); len(logged[p.series]) == 1 {
				order = append(order, p.series)
			}
		}
	}
	for _, s := range order {
		rhythm, steady := linkTestRhythm(logged[s])
		if rhythm == 0 {
			continue
		}
		from, where, missed := s.From, logged[s][0].Ref, missedLinkTests(logged[s], rhythm)
		between := func(to time.Time) {
			for len(missed) > 0 && missed[0].Before(from) {
				missed = missed[1:]
			}
			skipsOne := steady && len(missed) > 0 && missed[0].Before(to)
			if span := trace.Between(from, to); skipsOne || isOverdue(to.Sub(from), rhythm) {
				m.addSilence(s, wea.Hole{Ref: where, Span: inside(span), Cause: "its link tests stop"}, cbem)
			} else if steady {
				s.prove(wea.ProtocolCMAC, span, where, "kept the usual rhythm of its link tests then")
			}
		}
		for _, c := range logged[s] {
			between(c.Time)
			from, where = c.Time, c.Ref
		}
		between(s.To)
	}
}

func isOverdue(wait, rhythm time.Duration) bool {
	return float64(wait) > tuning.Overdue*float64(rhythm)
}

// missedLinkTests lists the times at which the first of each run of absent link tests was due.
func missedLinkTests(log []*head, rhythm time.Duration) (due []time.Time) {
	var last time.Time
	for _, c := range log {
		if c.kind != wea.TypeLinkTest {
			continue
		}
		if !last.IsZero() && isOverdue(c.Time.Sub(last), rhythm) {
			due = append(due, last.Add(rhythm))
		}
		last = c.Time
	}
	return due
}

// inside leaves out a span's ends, where messages were recorded.
func inside(s wea.Span) wea.Span { return s.Widened(-min(time.Microsecond, s.To.Sub(s.From)/2)) }

// addSilence doubts CMAC, and CBEM too where the same log holds none of that either.
func (m *Map) addSilence(s *series, h wea.Hole, cbem []head) {
	first, _ := slices.BinarySearchFunc(cbem, h.From.Add(tuning.BurstGap), func(c head, t time.Time) int { return c.Time.Compare(t) })
	for _, c := range cbem[first:] {
		if c.Time.After(h.To) {
			break
		}
		if p := m.pieceOf(c.Ref); p != nil && p.series == s {
			h.Link = wea.ProtocolCMAC
			break
		}
	}
	s.doubts, m.silences = append(s.doubts, h), append(m.silences, h)
}

// Silences lists the spans in which a log's link tests stop. An alert that arrived unlogged in one shows it to be a hole.
func (m *Map) Silences() []wea.Hole { return m.silences }

// Confirm makes a hole of a silence.
func (m *Map) Confirm(silence wea.Hole) { m.infer(m.pieceOf(silence.Ref).series, silence) }

// Unconfirm takes back all that was confirmed.
func (m *Map) Unconfirm() {
	m.gaps = m.gaps[:m.surveyed]
	for _, p := range m.pieces {
		p.holes = p.holes[:p.surveyed]
	}
}

// linkTestRhythm is the usual time between the link tests of the gateway that sends them most often, or zero. Two
// tests are enough to miss a third, and it takes more to rely on them.
func linkTestRhythm(log []*head) (rhythm time.Duration, steady bool) {
	last, gaps := map[string]time.Time{}, map[string][]time.Duration{}
	for _, c := range log {
		if before, seen := last[c.sender]; c.kind == wea.TypeLinkTest && c.Time.Sub(before) > tuning.SameInstant {
			if last[c.sender] = c.Time; seen {
				gaps[c.sender] = append(gaps[c.sender], c.Time.Sub(before))
			}
		}
	}
	for _, list := range gaps {
		slices.Sort(list)
		rhythm, steady = min(cmp.Or(rhythm, list[len(list)/2]), list[len(list)/2]), steady || len(list) >= tuning.FewestSteps
	}
	return rhythm, steady
}
