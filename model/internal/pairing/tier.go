package pairing

import (
	"slices"
	"sort"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/sight"
	"auditor/model/wea"
)

type solver struct {
	*Problem
	pairs []Pair
	taken []bool
}

type anchor struct {
	*wea.Record
	cause int
}

// settle pairs what it can of the open effects under one tier's terms.
func (s *solver) settle(t tier, open []int) {
	anchors := s.anchors(t)
	rows := make([][]edge, len(open))
	wanted := make([]int, len(s.Causes))
	for row, effect := range open {
		rows[row] = s.candidates(t, anchors, effect)
		for _, e := range rows[row] {
			wanted[e.cause]++
		}
	}
	contested := func(row int) bool { return len(rows[row]) > 1 || len(rows[row]) == 1 && wanted[rows[row][0].cause] > 1 }
	choose := func(surcharge func(row int, e edge) float64) {
		for row := range rows {
			for i := 0; contested(row) && i < len(rows[row]); i++ {
				rows[row][i].cost += surcharge(row, rows[row][i])
			}
		}
		for row, index := range s.choose(t, rows) {
			s.pairs[open[row]] = Pair{Cause: -1}
			if index >= 0 {
				e := rows[row][index]
				s.pairs[open[row]] = Pair{e.cause, e.diff, contested(row), t.repeats, t.span <= soon}
			}
		}
	}
	choose(func(row int, e edge) float64 { return s.Hint(e.cause, open[row]) + s.endings(e.cause, open[row]) })
	// With a first answer for their neighbours, look-alikes can be told apart by the order of all the traffic.
	choose(func(row int, e edge) float64 { return s.crossings(e.cause, open[row], rows[row]) })
	for _, effect := range open {
		if cause := s.pairs[effect].Cause; cause >= 0 {
			s.taken[cause] = true
		}
	}
}

func (s *solver) choose(t tier, rows [][]edge) []int {
	if !t.repeats {
		return assign(rows, len(s.Causes))
	}
	chosen := make([]int, len(rows))
	for row, edges := range rows {
		chosen[row] = -1
		for i, e := range edges {
			if chosen[row] < 0 || e.cost < edges[chosen[row]].cost {
				chosen[row] = i
			}
		}
	}
	return chosen
}

// anchors lists, by time, the moments of the causes that the tier may use.
func (s *solver) anchors(t tier) []anchor {
	var anchors []anchor
	for i, c := range s.Causes {
		if s.taken[i] == t.repeats && (!c.Spare || t.wrong < 2 && !t.echoes) {
			for _, r := range c.Anchors {
				anchors = append(anchors, anchor{r, i})
			}
		}
	}
	slices.SortStableFunc(anchors, func(a, b anchor) int { return a.Time.Compare(b.Time) })
	return anchors
}

func (s *solver) candidates(t tier, anchors []anchor, effect int) []edge {
	e := &s.Effects[effect]
	limit := [...]time.Duration{atOnce: tuning.Prompt, soon: tuning.Patience, whileLikely: tuning.LongestLife, ever: tuning.LongestLife + tuning.Day}[t.span]
	margin := s.Clocks.Worst(e.Time) + tuning.Prompt
	earliest := e.Time.Add(-limit - margin)
	next := firstAfter(len(anchors), func(i int) time.Time { return anchors[i].Time }, e.Time.Add(margin))
	var edges []edge
	for i := next - 1; i >= max(0, next-tuning.MostExamined) && len(edges) < tuning.MostKept && !anchors[i].Time.Before(earliest); i-- {
		a := anchors[i]
		c := &s.Causes[a.cause]
		if tooLate := e.Time.Add(-s.Clocks.Skewed(a.Record, e.Record)); t.span == whileLikely && tooLate.After(c.Until) || t.span == ever && tooLate.After(c.Horizon) {
			continue
		}
		diff := s.Compare(a.cause, effect)
		if diff.Count() > t.wrong || diff&Text != 0 && !t.text && (!c.Patient || t.span != whileLikely) {
			continue
		}
		delay, possible := s.Clocks.Delay(a.Record, e.Record)
		if !possible || delay > limit || slices.ContainsFunc(edges, func(x edge) bool { return x.cause == a.cause }) {
			continue
		}
		early := delay < -sight.Resolution(a.Record, e.Record)
		if s.pressed(t, a.cause, effect, diff, delay) || e.Sight == Foreign && early {
			continue
		}
		// The small second term keeps causes in order when one Resume releases them all.
		share, wait := delay.Seconds()/max(limit, tuning.Patience).Seconds(), e.Time.Sub(c.Anchors[0].Time).Hours()
		cost := tuning.DelayCost*share*share + min(wait*wait, 1)
		if c.Spare || e.Sight == Foreign {
			cost += tuning.SpareCost
		}
		edges = append(edges, edge{a.cause, diff, cost})
	}
	return edges
}

// pressed reports whether a pair is too poor for an effect whose true cause the evidence may lack. There, only a cause
// that is owed an effect may have a wrong one, and at once; and only a plain twin may be a second or a late one.
func (s *solver) pressed(t tier, cause, effect int, diff Diff, delay time.Duration) bool {
	c, seen := &s.Causes[cause], s.Effects[effect].Sight
	served, late := t.repeats || c.Spare, delay > tuning.Prompt
	switch {
	case seen == Clear:
		return false
	case served && late, diff != 0 && (served || late || c.Resent), seen == Foreign && diff&(Area|Text) != 0:
		return true
	}
	return (served || late || c.Resent) && s.Hint(cause, effect) >= 1
}

// endings counts it against a pair that one was withdrawn and the other was not, or not at the same time.
func (s *solver) endings(cause, effect int) float64 {
	withdrawn, ended := s.Causes[cause].Ended, s.Effects[effect].Ended
	switch {
	case withdrawn.IsZero() && ended.IsZero():
		return 0
	case withdrawn.IsZero() || ended.IsZero():
		return tuning.EndingCost
	}
	return tuning.EndingCost * min(1, ended.Sub(withdrawn).Abs().Seconds()/(2*tuning.Prompt).Seconds())
}

// crossings counts the nearby pairs that this one would overtake or be overtaken by, its own rivals apart.
func (s *solver) crossings(cause, effect int, rivals []edge) (count float64) {
	for other := max(0, effect-tuning.Neighbours); other < min(len(s.pairs), effect+tuning.Neighbours+1); other++ {
		p := s.pairs[other]
		if p.Cause < 0 || p.Repeat || slices.ContainsFunc(rivals, func(e edge) bool { return e.cause == p.Cause }) {
			continue
		}
		if (p.Cause < cause) != (other < effect) {
			count++
		}
	}
	return count
}

// firstAfter is the index of the first of n sorted times that is after t.
func firstAfter(n int, at func(int) time.Time, t time.Time) int {
	return sort.Search(n, func(i int) bool { return at(i).After(t) })
}
