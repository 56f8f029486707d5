package sight

import (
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
	first := map[connection]int{} // since every file of a series has each flow again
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
			if flow := (connection{sign.Link, sign.Sender, sign.Receiver}); len(p.series.pieces) == 1 {
				m.flows = append(m.flows, &signs[i])
			} else if at, seen := first[flow]; !seen {
				first[flow], m.flows = len(m.flows), append(m.flows, &signs[i])
			} else if sign.From.Before(m.flows[at].From) {
				m.flows[at] = &signs[i]
			}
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
		alive := sign.Widened(max(tuning.Patience, tuning.BeatsMissed*sign.Rhythm))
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

type pieceLink struct {
	*piece
	link wea.Protocol
}

// traffic sums up the messages that a log holds of a link past the CBC.
type traffic struct {
	wea.Span
	first wea.Ref
	count int
}

func (s *Survey) addTraffic(p *piece, w *wea.PWS) {
	t := s.traffic[pieceLink{p, w.Protocol}]
	if t == nil {
		t = &traffic{first: w.Ref}
		s.traffic[pieceLink{p, w.Protocol}] = t
	}
	t.Span, t.count = t.Including(w.Time), t.count+1
}

// readTraffic takes a log's other messages as signs. A log that holds many, with their answers, is a record of its
// link and not an excerpt.
func (s *Survey) readTraffic() {
	logged := map[seriesLink][]*head{}
	s.eachHead(func(h *head, link wea.Protocol) {
		p := s.m.pieceOf(h.Ref)
		if p == nil {
			return
		}
		if h.isAnswer() {
			p.series.heard[onLink{link, ""}], p.series.heard[onLink{link, h.From}] = true, true
		}
		if at := (seriesLink{p.series, link}); !at.throughout.Recorded() {
			logged[at] = append(logged[at], h)
		}
	})
	for at, heads := range logged {
		for i := 0; len(heads) >= tuning.FewestMessages && i < len(heads); i++ {
			h := heads[i]
			at.prove(at.link, trace.Between(h.Time, h.Time).Widened(tuning.Patience+tuning.BurstGap), h.Ref, "holds the link's other traffic of that minute")
		}
	}
	for at, t := range s.trafficBySeries() {
		if t.count >= tuning.FewestMessages {
			// These links number nothing, so there is no better sign to wait for.
			at.prove(at.link, t.Widened(tuning.Patience), t.first, "holds the link's other traffic, before and after")
		}
	}
}

func (s *Survey) trafficBySeries() map[seriesLink]traffic {
	sums := map[seriesLink]traffic{}
	for _, p := range s.m.pieces {
		for _, link := range wea.Links() {
			if t := s.traffic[pieceLink{p, link}]; t != nil {
				sum := sums[seriesLink{p.series, link}]
				if sum.count == 0 || t.From.Before(sum.From) {
					sum.first = t.first
				}
				sums[seriesLink{p.series, link}] = traffic{sum.Including(t.From).Including(t.To), sum.first, sum.count + t.count}
			}
		}
	}
	return sums
}
