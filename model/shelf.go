package model

import (
	"sync"

	"auditor/internal/backlog"
	"auditor/model/internal/set"
	"auditor/model/internal/sight"
	"auditor/model/wea"
)

// shelf gives evidence a span at a time, by the clocks as the policy corrects them.
type shelf struct {
	ev      *wea.Evidence
	logged  wea.Span // the messages outside it are left out
	policy  *wea.Policy
	outline *wea.Evidence
}

func newShelf(ev *wea.Evidence, logged wea.Span, policy *wea.Policy) *shelf {
	return &shelf{ev, logged, policy, sight.Time(withoutMessages(ev), policy).Evidence}
}

// load gives the messages of a span, with all of the evidence that is no message.
func (s *shelf) load(from *wea.Evidence, span wea.Span) (*wea.Evidence, error) {
	messages, err := backlog.Load(from, span.Widened(s.policy.LargestOffset()).Within(s.logged))
	if err != nil {
		return nil, err
	}
	timed, all := backlog.Within(onClock(messages, s.policy), span), *s.outline
	all.CMAC, all.Supplements, all.CBEM, all.PWS, all.CAP = timed.CMAC, timed.Supplements, timed.CBEM, timed.PWS, timed.CAP
	return &all, nil
}

// parts passes on all the messages in order, skimmed, about so many bytes at a time. It loads each part while the last is in use.
func (s *shelf) parts(bytes int64, use func(*wea.Evidence)) error {
	spans := set.Where(backlog.Weigh(s.ev).Cut(bytes), s.logged.Widened(s.policy.LargestOffset()).Overlaps)
	if len(spans) > 0 {
		spans[0].From, spans[len(spans)-1].To = allTime.From, allTime.To
	}
	skimmed := backlog.Skimmed(s.ev)
	var using sync.WaitGroup
	defer using.Wait()
	for _, span := range spans {
		part, err := s.load(skimmed, span)
		if err != nil {
			return err
		}
		using.Wait()
		using.Go(func() { use(part) })
	}
	return nil
}
