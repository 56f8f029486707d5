package sight

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// asked is a request, as its answer names it.
type asked struct {
	link   wea.Protocol
	number string
	key    wea.Key
	kind   wea.Kind
}

type sighting struct {
	place
	asked
	answers bool
}

// addAsked takes a message on one of the CBC's links.
func (s *Survey) addAsked(w *wea.PWS) {
	switch at := (place{w.Time, w.Ref}); {
	case !s.logsNetwork || !w.Has(wea.FieldMessageID):
	case w.Kind == wea.Write || w.Kind == wea.Stop:
		s.asked = append(s.asked, sighting{at, asked{link: w.Protocol, key: w.Key, kind: w.Kind + 1}, false})
	case w.Kind == wea.WriteResponse || w.Kind == wea.StopResponse:
		s.asked = append(s.asked, sighting{at, asked{link: w.Protocol, key: w.Key, kind: w.Kind}, true})
	}
}

// sightings visits the requests and answers of the gateway's links, and then those of the CBC's.
func (s *Survey) sightings(visit func(sighting)) {
	s.eachHead(func(h *head, link wea.Protocol) {
		number := h.number
		if h.isAnswer() {
			number = h.referenced
		}
		visit(sighting{place{h.Time, h.Ref}, asked{link: link, number: number}, h.isAnswer()})
	})
	for _, x := range s.asked {
		visit(x)
	}
}

// readStrayAnswers takes an answer whose request is nowhere in the evidence as a hole in its log.
func (s *Survey) readStrayAnswers() {
	for _, a := range s.strays() {
		if p := s.m.pieceOf(a.Ref); p != nil && !p.isCapture() {
			h := wea.Hole{Ref: a.Ref, Span: trace.Before(a.time), Link: a.link, Lost: true, Cause: "it has an answer, and not what was answered"}
			s.m.infer(p.series, h)
		}
	}
}

func (p *piece) logsNetwork() bool {
	return !p.isCapture() && slices.ContainsFunc(p.links, wea.Protocol.FromCBC)
}

// strays lists the answers that name no request. One that follows an unanswered request may only name it wrongly.
func (s *Survey) strays() (stray []sighting) {
	type halves struct{ request, answer bool }
	seen := make(map[asked]halves, (len(s.cmac)+len(s.cbem))/2)
	s.sightings(func(x sighting) {
		was := seen[x.asked]
		seen[x.asked] = halves{was.request || !x.answers, was.answer || x.answers}
	})
	var open []time.Time
	s.sightings(func(x sighting) {
		switch both := seen[x.asked]; {
		case !both.answer:
			open = append(open, x.time)
		case !both.request && (x.number != "" || x.kind != 0):
			stray = append(stray, x)
		}
	})
	slices.SortFunc(open, time.Time.Compare)
	return slices.DeleteFunc(stray, func(a sighting) bool {
		i, _ := slices.BinarySearchFunc(open, a.time.Add(-tuning.BurstGap), time.Time.Compare)
		return i < len(open) && !open[i].After(a.time)
	})
}
