package sight

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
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
	*wea.Record
	asked
}

// readStrayAnswers takes an answer whose request is nowhere in the evidence as a hole in its log.
func (m *Map) readStrayAnswers(ev *wea.Evidence) {
	half := (len(ev.CMAC) + len(ev.CBEM)) / 2
	requests, answers := make([]sighting, 0, half), make([]sighting, 0, half)
	sortOut := func(r *wea.Record, link wea.Protocol, messageType, number, referenced string) {
		if trace.IsAnswer(messageType) {
			answers = append(answers, sighting{r, asked{link: link, number: referenced}})
		} else {
			requests = append(requests, sighting{r, asked{link: link, number: number}})
		}
	}
	for _, c := range ev.CMAC {
		sortOut(&c.Record, wea.ProtocolCMAC, c.Type, c.Number, c.Referenced)
	}
	for _, c := range ev.CBEM {
		sortOut(&c.Record, wea.ProtocolCBEM, c.Type, c.Number, c.Referenced)
	}
	if slices.ContainsFunc(m.pieces, (*piece).logsNetwork) {
		for i := range ev.PWS {
			switch w := &ev.PWS[i]; {
			case !w.Protocol.FromCBC() || !w.Has(wea.FieldMessageID):
			case w.Kind == wea.Write || w.Kind == wea.Stop:
				requests = append(requests, sighting{&w.Record, asked{link: w.Protocol, key: w.Key, kind: w.Kind + 1}})
			case w.Kind == wea.WriteResponse || w.Kind == wea.StopResponse:
				answers = append(answers, sighting{&w.Record, asked{link: w.Protocol, key: w.Key, kind: w.Kind}})
			}
		}
	}
	for _, a := range strays(requests, answers) {
		if p := m.pieceOf(a.Ref); p != nil && !p.isCapture() {
			h := wea.Hole{Ref: a.Ref, Span: trace.Before(a.Time), Link: a.link, Lost: true, Cause: "it has an answer, and not what was answered"}
			m.infer(p.series, h)
		}
	}
}

func (p *piece) logsNetwork() bool {
	return !p.isCapture() && slices.ContainsFunc(p.links, wea.Protocol.FromCBC)
}

// strays lists the answers that name no request. One that follows an unanswered request may only name it wrongly.
func strays(requests, answers []sighting) (stray []sighting) {
	known, answered := make(map[asked]bool, len(requests)), make(map[asked]bool, len(answers))
	for _, r := range requests {
		known[r.asked] = true
	}
	for _, a := range answers {
		answered[a.asked] = true
	}
	open := set.Where(requests, func(r sighting) bool { return !answered[r.asked] })
	slices.SortStableFunc(open, func(a, b sighting) int { return a.Time.Compare(b.Time) })
	for _, a := range answers {
		if known[a.asked] || a.number == "" && a.kind == 0 {
			continue
		}
		i, _ := slices.BinarySearchFunc(open, a.Time.Add(-tuning.BurstGap), func(r sighting, t time.Time) int { return r.Time.Compare(t) })
		if i == len(open) || open[i].Time.After(a.Time) {
			stray = append(stray, a)
		}
	}
	return stray
}
