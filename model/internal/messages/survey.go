package messages

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Survey gathers what folding needs to know of all the messages, however few of them it is then given.
type Survey struct {
	alerts map[string]bool
	votes  map[string]*votes // by gateway ID

	// A Cease lasts until its Resume, however far off, so those messages are kept, with their answers.
	federalPauses []*wea.CMAC
	controls      []*wea.CBEM
	lastControl   map[string]time.Time // by number
}

// votes are those for a gateway being the carrier's, less those against, the surest first.
type votes struct{ alerts, direction, answers int }

// NewSurvey has seen nothing.
func NewSurvey() *Survey {
	return &Survey{alerts: map[string]bool{}, votes: map[string]*votes{}, lastControl: map[string]time.Time{}}
}

// Add takes the next timed messages.
func (s *Survey) Add(ev *wea.Evidence) {
	for _, m := range ev.CMAC {
		if s.vote(m); isControl(m.Type) {
			s.federalPauses = append(s.federalPauses, &wea.CMAC{Record: *share.Record(&m.Record), Type: strings.Clone(m.Type), GatewayID: strings.Clone(m.GatewayID)})
		}
	}
	for _, m := range ev.CBEM {
		if isControl(m.Type) {
			s.lastControl[strings.Clone(m.Number)] = m.Time
		} else if at, ok := s.lastControl[m.Referenced]; !ok || !trace.IsAnswer(m.Type) || m.Time.Sub(at) > tuning.Day {
			continue
		}
		s.controls = append(s.controls, share.Control(m))
	}
}

func isControl(messageType string) bool {
	return messageType == wea.TypeCease || messageType == wea.TypeResume
}

// vote tells the carrier's gateway IDs from the federal ones, since either side may send a link test.
func (s *Survey) vote(m *wea.CMAC) {
	v := s.votes[m.GatewayID]
	if v == nil {
		v = &votes{}
		s.votes[strings.Clone(m.GatewayID)] = v
	}
	switch {
	case m.IsAlert() || m.Type == wea.TypeCancel:
		s.alerts[strings.Clone(m.Number)] = true
		v.alerts--
	case trace.IsAnswer(m.Type) && s.alerts[m.Referenced]:
		v.alerts++
	case trace.IsAnswer(m.Type):
		v.answers += 2 // the federal side mostly asks, so one that does both is the carrier's
	default:
		v.answers--
	}
	// The evidence is the carrier's, so what its logs say was sent is its own.
	v.direction += rank.Count(m.From == "" && m.To != "") - rank.Count(m.From != "" && m.To == "")
}

func (s *Survey) carriers() map[string]bool {
	carriers := map[string]bool{}
	for id, v := range s.votes {
		carriers[id] = cmp.Or(v.alerts, v.direction, v.answers) > 0
	}
	return carriers
}

// withControls adds to the messages of a span the Ceases and Resumes on either side of it.
func (s *Survey) withControls(loaded []*wea.CBEM, span wea.Span) []*wea.CBEM {
	before := set.Where(s.controls, func(m *wea.CBEM) bool { return m.Time.Before(span.From) })
	return slices.Concat(before, loaded, set.Where(s.controls, func(m *wea.CBEM) bool { return m.Time.After(span.To) }))
}
