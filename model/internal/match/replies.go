package match

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

func answers(reply *wea.PWS, s *trace.Sent) bool {
	if reply.Protocol != s.Protocol || s.From != "" && reply.To != "" && s.From != reply.To {
		return false
	}
	if reply.Kind == wea.ErrorIndication {
		return reply.Time.Sub(s.Time) <= tuning.BurstGap && (!reply.Has(wea.FieldMessageID) || reply.ID == s.ID)
	}
	// A response follows its request in the list of kinds.
	return reply.Kind == s.Kind+1 && (reply.Key == s.Key || !reply.Has(wea.FieldMessageID) && reply.Time.Sub(s.Time) <= tuning.Patience)
}

// peer holds a node's unanswered writes and stops, and its last response.
type peer struct {
	waiting  []*trace.Sent
	answered *wea.PWS
}

func (f *follower) peer(name string) *peer {
	p := f.peers[name]
	if p == nil {
		p = &peer{}
		f.peers[name] = p
	}
	return p
}

func (f *follower) await(s *trace.Sent) {
	p := f.peer(s.To)
	// A second file may show the request after the first has shown its response.
	if last := p.answered; last != nil && last.Source != s.Source && s.Time.Sub(last.Time) <= tuning.BurstGap && answers(last, s) {
		s.Reply = last
	}
	p.waiting = append(p.waiting, s)
}

// reply answers the first request that it fits, or for an unknown peer the first to any node. Resends of that request
// share the answer until they get their own.
func (f *follower) reply(m *wea.PWS) {
	p := f.peer(m.From)
	p.answered = m
	waiting := p.waiting
	for len(waiting) > 0 && m.Time.Sub(waiting[0].Time) > tuning.LatestAnswer {
		waiting = waiting[1:]
	}
	latest := -1
	for i, s := range waiting {
		if answers(m, s) {
			if latest = i; m.Time.Sub(s.Time) <= tuning.Patience && s.Source == m.Source {
				break
			}
		}
	}
	if latest < 0 {
		p.waiting = waiting
		return
	}
	first := waiting[latest]
	first.Reply = m
	// The list is looked through only a short way, since one node may have thousands of requests in flight.
	for _, s := range waiting[latest+1 : min(len(waiting), latest+1+tuning.RecentBursts)] {
		resent := s.Source != first.Source || s.Time.Sub(first.Time) >= time.Second
		if s.Reply == nil && resent && answers(m, s) && s.Key == first.Key {
			s.Reply = m
		}
	}
	if latest == 0 && len(waiting) > tuning.RecentBursts {
		p.waiting = waiting[1:]
	} else {
		p.waiting = slices.Delete(waiting, latest, latest+1)
	}
}
