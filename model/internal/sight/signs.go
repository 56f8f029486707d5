package sight

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// readSigns takes in what ingest saw of each source's packets and lines.
func (m *Map) readSigns(signs []wea.Sign) {
	for _, p := range m.pieces {
		switch {
		case p.isCapture():
			p.series.throughout = Answer{Grade: Recording, why: "lost no packet then, by its sequence numbers and heartbeats"}
		case p.source.Folder != "":
			p.series.throughout = Answer{Grade: Recording, why: "holds a file for each message, before and after"}
		}
	}
	for i, sign := range signs {
		p := m.pieceOf(sign.Ref)
		switch {
		case p == nil:
		case sign.Kind == wea.Lines && sign.Rhythm > 0:
			p.series.throughout = p.series.throughout.Or(Answer{Grade: Recording, why: "kept the usual rhythm of its lines then"})
		case sign.Kind == wea.Lines && isShortAndBusy(sign):
			for _, link := range p.links {
				p.series.prove(link, sign.Span, sign.Ref, "has lines throughout its few minutes")
			}
		case sign.Kind == wea.Flow:
			m.flows = append(m.flows, &signs[i])
			p.series.flows[sign.Link], p.series.heard[onLink{sign.Link, sign.Sender}] = true, true
			if sign.Rhythm > 0 {
				p.series.beats[onLink{sign.Link, sign.Sender}], p.series.beats[onLink{sign.Link, sign.Receiver}] = nil, nil
			}
		case sign.Kind == wea.Down:
			// Its silence is the node's own, since ingest knows that its direction was recorded.
			p.series.heard[onLink{sign.Link, sign.Receiver}], m.downs = true, append(m.downs, sign)
		}
	}
	for _, sign := range signs {
		p := m.pieceOf(sign.Ref)
		if p == nil || sign.Kind == wea.Lines || len(p.series.beats) == 0 {
			continue
		}
		alive := widened(sign.Span, max(tuning.Patience, tuning.BeatsMissed*sign.Rhythm))
		for _, node := range []onLink{{sign.Link, sign.Sender}, {sign.Link, sign.Receiver}} {
			if spans, beats := p.series.beats[node]; beats {
				p.series.beats[node] = append(spans, alive)
			}
		}
	}
}

// isShortAndBusy reports whether a log is too short to have a rhythm, and has a line a minute or more.
func isShortAndBusy(lines wea.Sign) bool {
	length := lines.To.Sub(lines.From)
	return length <= tuning.ShortLog && lines.Count >= max(tuning.FewestMessages, int(length/tuning.Patience))
}

type seriesLink struct {
	*series
	link wea.Protocol
}

// readTraffic takes a log's other messages as signs. A log that holds many, with their answers, is a record of its
// link and not an excerpt.
func (m *Map) readTraffic(ev *wea.Evidence) {
	logged := map[seriesLink][]*wea.Record{}
	var order []seriesLink
	var source *wea.Source
	var in *series
	saw := func(r *wea.Record, link wea.Protocol, isAnswer bool) {
		if r.Source != source {
			source, in = r.Source, nil
			if p := m.pieceOf(r.Ref); p != nil {
				in = p.series
			}
		}
		if in == nil {
			return
		}
		if isAnswer {
			in.heard[onLink{link, ""}], in.heard[onLink{link, r.From}] = true, true
		}
		if at := (seriesLink{in, link}); !in.throughout.Recorded() {
			if logged[at] = append(logged[at], r); len(logged[at]) == tuning.FewestMessages {
				order = append(order, at)
			}
		}
	}
	for _, c := range ev.CMAC {
		saw(&c.Record, wea.ProtocolCMAC, trace.IsAnswer(c.Type))
	}
	for _, c := range ev.CBEM {
		saw(&c.Record, wea.ProtocolCBEM, trace.IsAnswer(c.Type))
	}
	for i := range ev.PWS {
		saw(&ev.PWS[i].Record, ev.PWS[i].Protocol, ev.PWS[i].Kind == wea.WriteResponse || ev.PWS[i].Kind == wea.StopResponse)
	}
	for _, at := range order {
		records := logged[at]
		if at.link.PastCBC() {
			// These links number nothing, so there is no better sign to wait for.
			span := widened(trace.Between(records[0].Time, records[len(records)-1].Time), tuning.Patience)
			at.prove(at.link, span, records[0].Ref, "holds the link's other traffic, before and after")
			continue
		}
		for _, r := range records {
			at.prove(at.link, widened(trace.Between(r.Time, r.Time), tuning.Patience+tuning.BurstGap), r.Ref, "holds the link's other traffic of that minute")
		}
	}
}

// readLinkTests takes a log's link tests as its pulse. Where one is overdue and nothing else is logged, either the
// log or the federal gateway was silent.
func (m *Map) readLinkTests(ev *wea.Evidence) {
	logged := map[*series][]*wea.CMAC{}
	var order []*series
	for _, c := range ev.CMAC {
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
				m.addSilence(s, wea.Hole{Ref: where, Span: inside(span), Cause: "its link tests stop"}, ev.CBEM)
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
func missedLinkTests(log []*wea.CMAC, rhythm time.Duration) (due []time.Time) {
	var last time.Time
	for _, c := range log {
		if c.Type != wea.TypeLinkTest {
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
func inside(s wea.Span) wea.Span { return widened(s, -min(time.Microsecond, s.To.Sub(s.From)/2)) }

// addSilence doubts CMAC, and CBEM too where the same log holds none of that either.
func (m *Map) addSilence(s *series, h wea.Hole, cbem []*wea.CBEM) {
	first, _ := slices.BinarySearchFunc(cbem, h.From.Add(tuning.BurstGap), func(c *wea.CBEM, t time.Time) int { return c.Time.Compare(t) })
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

// linkTestRhythm is the usual time between the link tests of the gateway that sends them most often, or zero. Two
// tests are enough to miss a third, and it takes more to rely on them.
func linkTestRhythm(log []*wea.CMAC) (rhythm time.Duration, steady bool) {
	last, gaps := map[string]time.Time{}, map[string][]time.Duration{}
	for _, c := range log {
		if before, seen := last[c.GatewayID]; c.Type == wea.TypeLinkTest && c.Time.Sub(before) > tuning.SameInstant {
			if last[c.GatewayID] = c.Time; seen {
				gaps[c.GatewayID] = append(gaps[c.GatewayID], c.Time.Sub(before))
			}
		}
	}
	for _, list := range gaps {
		slices.Sort(list)
		rhythm, steady = min(cmp.Or(rhythm, list[len(list)/2]), list[len(list)/2]), steady || len(list) >= tuning.FewestSteps
	}
	return rhythm, steady
}
