package sight

import (
	"slices"
	"sort"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// A spell may run through many slices of a replay. This file holds what they tell each other of it.

// course is how a pair of clocks fared over all of one slice's own time.
type course struct {
	pair
	// samples runs from the first to the last. head and tail are the spells that hold those two, if any.
	samples    wea.Span
	head, tail *spell
	// steady says that a single spell holds every sample, and late that each of those comes over a minute after its cause.
	steady, late bool
}

// owned is the part of a pair's samples that lies in the slice's own time.
func (s *survey) owned(all []int) []int {
	if s.slice == nil {
		return all
	}
	from := sort.Search(len(all), func(i int) bool { return !s.samples[all[i]].Effect.Time.Before(s.slice.Own.From) })
	return all[from:max(from, sort.Search(len(all), func(i int) bool { return s.samples[all[i]].Effect.Time.After(s.slice.Own.To) }))]
}

// over is a spell's course over some samples, but for its ends.
func (s *spell) over(samples []int) course {
	first, last := samples[0], samples[len(samples)-1]
	steady := s.points[0].sample <= first && last <= s.points[len(s.points)-1].sample
	return course{pair: s.pair, steady: steady, late: steady && !slices.ContainsFunc(s.points, func(p point) bool {
		return first <= p.sample && p.sample <= last && p.delay <= tuning.Patience
	})}
}

func (s *survey) courseOver(p pair, owned []int, spells []*spell) course {
	c := course{pair: p, samples: trace.Between(s.samples[owned[0]].Effect.Time, s.samples[owned[len(owned)-1]].Effect.Time)}
	for _, found := range spells {
		here := found.over(owned)
		c.steady, c.late = c.steady || here.steady, c.late || here.late
		if found.points[0].sample == owned[0] {
			c.head = found.around(c.samples.From)
		}
		if found.points[len(found.points)-1].sample == owned[len(owned)-1] {
			c.tail = found.around(c.samples.To)
		}
	}
	return c
}

// around is as much of a spell as gives its offset at one of its ends, with no hold on any message.
func (s *spell) around(t time.Time) *spell {
	end := &spell{pair: s.pair, ahead: s.ahead}
	for _, p := range s.points {
		if p.at.Sub(t).Abs() <= tuning.Patience {
			end.points = append(end.points, point{at: p.at, delay: p.delay, largest: p.largest})
		}
	}
	return end
}

// courseOf is a spell's course over all the samples of its pair, in every slice.
func (s *survey) courseOf(found *spell, all []int) course {
	if owned := s.owned(all); len(owned) > 0 {
		all = owned
	}
	here := found.over(all)
	if !here.steady {
		return here
	}
	return share.Ask(s.slice, nil, func(others []course) course {
		whole := here
		for _, other := range others {
			if other.pair == here.pair {
				whole.steady, whole.late = whole.steady && other.steady, whole.late && other.late
			}
		}
		return whole
	})
}

// spellsBeyond gives the spells that end before a slice's messages or begin after them, and reach into them for want of any
// sample between.
func spellsBeyond(slice *share.Slice, own []course) []*spell {
	if slice == nil {
		return nil
	}
	loaded := slice.Loaded
	return share.Agree(slice, own, func(all []course) (spells []*spell) {
		add := func(end *spell, at time.Time, reach wea.Span) {
			if end != nil && !loaded.Contains(at) && reach.Overlaps(loaded) {
				spells = append(spells, &spell{pair: end.pair, points: end.points, ahead: end.ahead, reach: reach})
			}
		}
		for i, c := range all {
			if c.head == nil && c.tail == nil {
				continue
			}
			before, after := c.samples.From.Add(-tuning.LongestLife), c.samples.To.Add(tuning.LongestLife)
			for _, other := range all[:i] {
				if other.pair == c.pair {
					before = other.samples.To
				}
			}
			if next := slices.IndexFunc(all[i+1:], func(other course) bool { return other.pair == c.pair }); next >= 0 {
				after = all[i+1+next].samples.From
			}
			add(c.head, c.samples.From, trace.Between(before, c.samples.From))
			add(c.tail, c.samples.To, trace.Between(c.samples.To, after))
		}
		return spells
	})
}
