package model

import (
	"cmp"
	"runtime"
	"slices"
	"time"

	"auditor/internal/county"
	"auditor/internal/tuning"
	"auditor/model/internal/reach"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Slice is the replay of one stretch of time. Its result also has what lies on either side, which is another slice's to say.
type Slice struct {
	*Result
	// Own is its time. Those of all the slices join, and have open ends.
	Own wea.Span
	// First and Last give its place. If a second First comes, all that came before it is void.
	First, Last bool
}

// mostRounds bounds how often the slices are replayed. A round is needed again only if a later slice showed something that
// an earlier one had decided otherwise, such as a second site.
const mostRounds = 6

// ReplayInSlices is Replay for settled evidence that is too large to hold, of which it takes the messages that were logged
// in a span. Each slice takes about so many bytes of memory, or more if that is too few for the days around it. It is
// valid only until use returns.
func ReplayInSlices(ev *wea.Evidence, span wea.Span, policy *wea.Policy, inventory *wea.Inventory, room int64, use func(Slice) error) error {
	s := &slicer{shelf: newShelf(ev, span, policy), room: room}
	if err := s.survey(inventory); err != nil {
		return err
	}
	return s.rounds(mostRounds, use)
}

type slicer struct {
	*shelf
	*background
	room   int64
	plan   plan
	owns   []wea.Span // as the first round cut them
	pool   share.Pool
	chains map[string]string
}

func (s *slicer) survey(inventory *wea.Inventory) error {
	survey, census := newSurvey(s.ev, s.shelf.policy, inventory), &reach.Census{}
	states := s.ev.States
	if err := s.parts(s.room/4, func(part *wea.Evidence) {
		survey.add(part)
		census.Add(part.PWS, inventory != nil)
		s.plan.add(part)
		part.States = states
		states = share.Texts(county.Alerted(part))
	}); err != nil {
		return err
	}
	s.outline.States, s.background = states, survey.finish(census)
	return nil
}

func (s *slicer) rounds(most int, use func(Slice) error) error {
	for range most {
		if err := s.round(use); err != nil || s.pool.Settled() {
			return err
		}
	}
	// A verdict that rests on a cut is worse than the memory that it takes to make none.
	s.owns, s.pool = []wea.Span{allTime}, share.Pool{}
	return s.round(use)
}

func (s *slicer) round(use func(Slice) error) error {
	var alive []wea.Span
	s.chains = nil
	for i, from := 0, allTime.From; from.Before(allTime.To); i++ {
		start := s.plan.lookBack(from, alive)
		if i == len(s.owns) {
			s.owns = append(s.owns, s.plan.cut(start, from, s.room))
		}
		own := s.owns[i]
		result, err := s.slice(i, own, wea.Span{From: start, To: s.plan.lookAhead(own.To)})
		if err != nil {
			return err
		}
		alive, s.chains = append(alive, result.lives(own)...), result.chainsSoFar(own)
		alive = slices.DeleteFunc(alive, func(life wea.Span) bool { return life.To.Before(own.To.Add(-lookAround)) })
		if err := use(Slice{result, own, i == 0, own.To.Equal(allTime.To)}); err != nil {
			return err
		}
		from = own.To.Add(1)
	}
	return nil
}

// slice replays one, and does so again with more messages if one of its alerts turns out to outlive those loaded.
func (s *slicer) slice(index int, own, loaded wea.Span) (*Result, error) {
	for {
		// Little is live between two slices. A collection costs least then, and the next slice can take the memory of the last.
		runtime.GC()
		messages, err := s.load(s.ev, loaded)
		if err != nil {
			return nil, err
		}
		result := s.replay(messages, s.pool.Begin(index, own, loaded))
		result.chains = s.chains
		needed := loaded
		for _, life := range result.lives(own) {
			needed = needed.Including(life.To)
		}
		if needed == loaded || !loaded.To.Before(s.plan.scale.Extent().To) {
			return result, nil
		}
		loaded.To = needed.To.Add(lookAround)
	}
}

// lives are the spans over which messages bear on what began in a slice's own time.
func (r *Result) lives(own wea.Span) (lives []wea.Span) {
	for _, l := range r.Lifecycles {
		if own.Contains(l.First.Time) {
			lives = append(lives, wea.Span{From: l.First.Time, To: trace.Horizon(l)})
			if p := r.Stages.Holds.Held(l.First.Time); p != nil && p.Resume != nil {
				lives[len(lives)-1] = lives[len(lives)-1].Including(trace.Earlier(p.To, l.First.Time.Add(tuning.LongestLife)).Add(Day))
			}
		}
	}
	for _, e := range r.Stages.Public.Entries {
		if own.Contains(e.Time) {
			lives = append(lives, wea.Span{From: e.Time, To: publicHorizon(e.Time, e.Expires).Add(Day)})
		}
	}
	return lives
}

func (r *Result) chainOf(root string) string { return cmp.Or(r.chains[root], root) }

// chainsSoFar names the first of the chain of each update up to the end of a slice, for the next.
func (r *Result) chainsSoFar(own wea.Span) map[string]string {
	chains := map[string]string{}
	note := func(id, root string, t time.Time) {
		if first := r.chainOf(root); first != id && !t.After(own.To) {
			chains[id] = first
		}
	}
	for _, l := range r.Lifecycles {
		note(l.ID, rootOf(l).ID, l.First.Time)
	}
	for _, e := range r.Stages.Public.Entries {
		note(e.ID, e.Root().ID, e.Time)
	}
	return chains
}
