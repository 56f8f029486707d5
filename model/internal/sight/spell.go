package sight

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Sample is an effect and the causes that it might have, by content alone.
type Sample struct {
	Effect *wea.Record
	Causes []*wea.Record
	// InView says that, as it is stamped, the evidence would hold its cause.
	InView bool
}

// spell is a run of effects that all follow, or all precede, their causes in another source by much the same time.
// That time may drift. Where it steps, one spell ends.
type spell struct {
	pair
	points []point
	// reach runs to the samples on either side, since the clock changed somewhere between.
	reach wea.Span
	// ahead says that the effects' clock is taken to be ahead. Any other spell of late effects may be a slow node.
	ahead bool
}

type point struct {
	sample int
	cause  *wea.Record
	at     time.Time
	delay  time.Duration
	// telling says that neither message has a partner as stamped.
	telling bool
	// largest is the greatest offset of the spell within a day of it.
	largest time.Duration
}

// largestNear is how far out the clocks may be at a time, and whether the spell reaches it at all.
func (s *spell) largestNear(t time.Time) (time.Duration, bool) {
	largest := s.points[s.nearest(t)].largest
	return largest, s.reach.Widened(largest).Contains(t)
}

func (s *spell) nearest(t time.Time) int {
	i := sort.Search(len(s.points)-1, func(i int) bool { return !s.points[i].at.Before(t) })
	if i > 0 && t.Sub(s.points[i-1].at) < s.points[i].at.Sub(t) {
		i--
	}
	return i
}

// spread gives each point the greatest of some offsets, one to a point, that lies within a day of it.
func (s *spell) spread(offsets []time.Duration) {
	var falling []int // the points in reach that no later one exceeds
	next := 0
	for i := range s.points {
		for ; next < len(s.points) && s.points[next].at.Sub(s.points[i].at) <= tuning.Day; next++ {
			for len(falling) > 0 && offsets[falling[len(falling)-1]] <= offsets[next] {
				falling = falling[:len(falling)-1]
			}
			falling = append(falling, next)
		}
		for s.points[i].at.Sub(s.points[falling[0]].at) > tuning.Day {
			falling = falling[1:]
		}
		s.points[i].largest = offsets[falling[0]]
	}
}

// offsetAt is what to add to an effect's time, and how far the clocks may have drifted since that was measured.
func (s *spell) offsetAt(t time.Time) (offset, drift time.Duration) {
	i := s.nearest(t)
	// The quickest effect nearby shows the clock best, and one offset for them all keeps look-alikes in order.
	here, least := s.points[i].at, s.points[i].delay
	for _, step := range []int{-1, 1} {
		for j := i; j >= 0 && j < len(s.points) && s.points[j].at.Sub(here).Abs() <= tuning.Patience; j += step {
			least = min(least, s.points[j].delay)
		}
	}
	if zone := least.Round(zoneStep); s.ahead && likeZone(least) {
		least = zone
	}
	return -least, driftIn(t.Sub(here))
}

func driftIn(d time.Duration) time.Duration {
	return time.Duration(tuning.FastestDrift * float64(d.Abs()))
}

// zoneStep divides the offset of every time zone.
const zoneStep = 15 * time.Minute

func likeZone(d time.Duration) bool {
	zone := d.Round(zoneStep)
	return zone != 0 && (d-zone).Abs() <= tuning.Prompt
}

func isPrompt(cause, effect *wea.Record) bool {
	delay := effect.Time.Sub(cause.Time)
	return delay >= -Resolution(cause, effect) && delay <= tuning.Prompt
}

// survey is the samples of one node's input and output, as they stand with no clock corrected.
type survey struct {
	samples []Sample
	agrees  []bool
	served  map[*wea.Record]bool
	slice   *share.Slice
}

// Estimate finds the spells in which a pair of clocks disagree. The samples are by time.
func (c *Clocks) Estimate(samples []Sample, slice *share.Slice) {
	if c.agreed == nil {
		c.agreed, c.offsets = map[pair][]time.Time{}, map[pairAt]time.Duration{}
	}
	s := survey{samples, make([]bool, len(samples)), map[*wea.Record]bool{}, slice}
	byPair := map[pair][]int{}
	var order []pair
	for i, sample := range samples {
		for _, cause := range sample.Causes {
			if isPrompt(cause, sample.Effect) {
				s.agrees[i], s.served[cause] = true, true
			}
			p := pairOf(cause, sample.Effect)
			if list := byPair[p]; p.cause != p.effect && (len(list) == 0 || list[len(list)-1] != i) {
				if byPair[p] = append(list, i); len(list) == 0 {
					order = append(order, p)
				}
			}
		}
	}
	var courses []course
	for _, p := range order {
		before := len(c.spells)
		c.estimatePair(p, &s, byPair[p])
		if owned := s.owned(byPair[p]); slice != nil && len(owned) > 0 {
			courses = append(courses, s.courseOver(p, owned, c.spells[before:]))
		}
	}
	c.spells = append(c.spells, spellsBeyond(slice, courses)...)
}

func (c *Clocks) estimatePair(p pair, s *survey, own []int) {
	before := len(c.spells)
	for from, taken := 0, 0; from < len(own); from++ {
		if s.agrees[own[from]] {
			continue
		}
		if found := s.bestSpell(p, own, from, taken); found != nil {
			c.spells = append(c.spells, found)
			from = slices.Index(own, found.points[len(found.points)-1].sample)
			taken = from + 1
		}
	}
	spells := c.spells[before:]
	for _, i := range own {
		effect := s.samples[i].Effect
		timely := func(cause *wea.Record) bool {
			delay := effect.Time.Sub(cause.Time)
			return ClockOf(cause.Ref) == p.cause && delay >= -Resolution(cause, effect) && delay <= tuning.Patience
		}
		if slices.ContainsFunc(s.samples[i].Causes, timely) {
			c.agreed[p] = append(c.agreed[p], effect.Time)
		}
		if s.agrees[i] && len(spells) > 0 {
			c.offsets[pairAt{p, effect.Ref}] = 0
		}
	}
	slices.SortFunc(c.agreed[p], time.Time.Compare)
	for _, found := range spells {
		sizes := make([]time.Duration, len(found.points))
		for i, at := range found.points {
			offset, _ := found.offsetAt(at.at)
			if found.points[0].delay < 0 || found.points[len(found.points)-1].delay < 0 {
				offset = max(offset, 0) // a clock that drifts behind begins by agreeing
			}
			c.offsets[pairAt{p, s.samples[at.sample].Effect.Ref}], sizes[i] = offset, offset.Abs()
		}
		found.spread(sizes)
	}
}

// bestSpell tries each cause of one effect as the start of a spell, and keeps the one that explains most. It reaches
// back no further than own[floor].
func (s *survey) bestSpell(p pair, own []int, from, floor int) *spell {
	var best []point
	sample := s.samples[own[from]]
	for _, cause := range sample.Causes {
		if ClockOf(cause.Ref) != p.cause || s.served[cause] {
			continue
		}
		start := s.point(own[from], cause)
		earlier := slices.Clone(own[max(floor, from-tuning.MostExamined):from])
		slices.Reverse(earlier)
		points := s.follow(p, start, earlier)
		slices.Reverse(points)
		points = s.trimmed(append(append(points, start), s.follow(p, start, own[from+1:])...))
		if best == nil || cmp.Or(telling(points)-telling(best), len(points)-len(best), cmp.Compare(best[0].delay.Abs(), points[0].delay.Abs())) > 0 {
			best = points
		}
	}
	if best == nil {
		return nil
	}
	first, last := slices.Index(own, best[0].sample), slices.Index(own, best[len(best)-1].sample)
	found := &spell{pair: p, points: best, reach: trace.Between(best[0].at, best[len(best)-1].at).Widened(tuning.LongestLife)}
	if first > 0 {
		found.reach.From = s.samples[own[first-1]].Effect.Time
	}
	if last < len(own)-1 {
		found.reach.To = s.samples[own[last+1]].Effect.Time
	}
	if !s.convinces(found, s.courseOf(found, own)) {
		return nil
	}
	return found
}

// trimmed drops the effects at either end that have a prompt cause as stamped, and only a look-alike at the spell's delay.
func (s *survey) trimmed(points []point) []point {
	byChance := func(p point) bool { return s.agrees[p.sample] && p.delay.Abs() > tuning.Patience }
	for byChance(points[0]) {
		points = points[1:]
	}
	for byChance(points[len(points)-1]) {
		points = points[:len(points)-1]
	}
	return points
}

func (s *survey) point(i int, cause *wea.Record) point {
	effect := s.samples[i].Effect
	return point{i, cause, effect.Time, effect.Time.Sub(cause.Time), !s.agrees[i] && !s.served[cause], 0}
}

// follow goes on from a point through the next effects for as long as most keep much the same delay.
func (s *survey) follow(p pair, last point, next []int) (points []point) {
	misses := 0
	for _, i := range next {
		effect := s.samples[i].Effect
		var nearest *wea.Record
		least := tuning.Jitter + Resolution(last.cause, effect) + driftIn(effect.Time.Sub(last.at))
		for _, cause := range s.samples[i].Causes {
			if off := (effect.Time.Sub(cause.Time) - last.delay).Abs(); off <= least && ClockOf(cause.Ref) == p.cause {
				nearest, least = cause, off
			}
		}
		switch {
		// A drift is gradual, so it does not lead from a large offset straight to none.
		case nearest != nil && (!isPrompt(nearest, effect) || last.delay.Abs() <= tuning.Prompt+tuning.Jitter):
			last, misses = s.point(i, nearest), 0
			points = append(points, last)
		case misses == tuning.SpellMisses:
			return points
		default:
			misses++
		}
	}
	return points
}

func telling(points []point) (n int) {
	for _, p := range points {
		n += rank.Count(p.telling)
	}
	return n
}

// beginTogether reports whether a point's two sources begin and end together as they are stamped, which a clock that is
// ahead would not let them.
func (s *survey) beginTogether(p point) bool {
	cause, effect := p.cause.Source.Current(), s.samples[p.sample].Effect.Source.Current()
	return effect.First.Sub(cause.First).Abs() < p.delay/2 && effect.Last.Sub(cause.Last).Abs() < p.delay/2
}

// convinces reports whether a spell is more than one late alert or a look-alike, and notes if it is a clock that is
// ahead.
func (s *survey) convinces(found *spell, whole course) bool {
	points := set.Where(found.points, func(p point) bool { return p.telling })
	n, delay := len(points), points[0].delay
	var causes wea.Span
	for _, p := range points {
		causes = causes.Including(p.cause.Time)
	}
	spread := causes.To.Sub(causes.From)
	if delay < 0 {
		// An effect cannot precede its cause, so one is enough where nothing else can have caused it.
		inView := slices.ContainsFunc(points, func(p point) bool { return s.samples[p.sample].InView })
		return inView || delay >= -tuning.Patience || n >= tuning.ManyEffects || n > 1 && (whole.steady || likeZone(delay))
	}
	// A node that stalls does not hold every one of many messages for the same time.
	found.ahead = whole.late && spread > tuning.Patience && (likeZone(delay) || n >= tuning.ManyEffects && !s.beginTogether(points[0]))
	return spread > tuning.BurstGap || likeZone(delay) && delay.Round(zoneStep)%time.Hour == 0
}
