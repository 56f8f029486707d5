// Package clock compares times that were stamped by different sources, whose clocks may disagree.
package clock

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/wea"
)

const (
	// jitter is how far the delays of one stage spread when nothing is wrong.
	jitter = 2 * time.Second
	// prompt is the longest delay that still counts as cause and effect on agreeing clocks.
	prompt = time.Minute
	// Reach is the largest offset looked for: a wrong time zone.
	Reach = 15 * time.Hour
)

// Name names a record's clock: its file, or the folder of a one-message file.
func Name(r *wea.Record) string {
	s := r.Source.Current()
	return cmp.Or(s.Folder, s.Path)
}

// Resolution is the coarser step of the two records' stamps.
func Resolution(a, b *wea.Record) time.Duration { return max(a.Source.Resolution, b.Source.Resolution) }

type pair struct{ cause, effect string }

// Skew is the clearest sign that two clocks disagree.
type Skew struct {
	Cause, Effect *wea.Record
	// Offset is the least that must be added to the effect's clock. It is negative where that clock is ahead.
	Offset time.Duration
	// First is the earliest effect that shows it.
	First time.Time
}

// Clocks holds what is known of the sources' clocks. The zero value knows nothing.
type Clocks struct {
	offsets map[pair]time.Duration // present once the pair has been measured, and zero if it agrees
	skews   map[pair]*Skew
	worst   time.Duration
}

// Sample is an effect and a cause that it might have, by content alone.
type Sample struct {
	Cause, Effect *wea.Record
}

func (s Sample) delay() time.Duration { return s.Effect.Time.Sub(s.Cause.Time) }

// Estimate finds, for each pair of clocks, the offset under which most effects promptly follow a cause.
func (c *Clocks) Estimate(samples []Sample, effects []*wea.Record) {
	byPair := map[pair][]Sample{}
	for _, s := range samples {
		p := pair{Name(s.Cause), Name(s.Effect)}
		byPair[p] = append(byPair[p], s)
	}
	if c.offsets == nil {
		c.offsets = map[pair]time.Duration{}
	}
	agreeing := map[*wea.Record]bool{}
	for _, s := range samples {
		if d := s.delay(); d >= -Resolution(s.Cause, s.Effect) && d <= prompt {
			agreeing[s.Effect] = true
		}
	}
	all := samples
	for p, samples := range byPair {
		slices.SortStableFunc(samples, func(a, b Sample) int { return cmp.Compare(a.delay(), b.delay()) })
		if offset, ok := estimate(samples, agreeing, func(best []Sample) bool { return typical(best, all, effects, agreeing) }); ok {
			c.offsets[p] = offset
			c.worst = max(c.worst, offset.Abs())
		}
	}
}

// estimate takes the samples of one pair of clocks, sorted by delay.
func estimate(samples []Sample, agreeing map[*wea.Record]bool, typical func([]Sample) bool) (time.Duration, bool) {
	resolution := Resolution(samples[0].Cause, samples[0].Effect)
	var asStamped tally
	for _, s := range samples {
		if d := s.delay(); d >= -resolution && d <= prompt {
			asStamped.add(s, 1)
		}
	}
	best, count := densest(samples, jitter+resolution)
	least := best[0].delay()
	// An effect that has a prompt cause in some other file says nothing against this one.
	unexplained := slices.ContainsFunc(best, func(s Sample) bool { return !agreeing[s.Effect] })
	zone := least.Round(15 * time.Minute)
	likeZone := zone != 0 && (least-zone).Abs() <= 5*time.Second
	switch {
	case count <= asStamped.count() || !unexplained || !typical(best):
	case least < -resolution && (least >= -prompt || count >= 6 || count >= 2 && (likeZone || asStamped.count() == 0)):
		return -least, true
	case least > prompt && likeZone && count >= 4 && asStamped.count() == 0:
		return -zone, true
	// A node that stalls does not hold every one of many messages for the same time.
	case least > prompt && count >= 6 && asStamped.count() == 0 && (spread(best) > prompt || count >= 20):
		return -least, true
	}
	return 0, asStamped.count() > 0
}

func spread(samples []Sample) time.Duration {
	var span wea.Span
	for _, s := range samples {
		span = span.Including(s.Cause.Time)
	}
	return span.To.Sub(span.From)
}

// typical reports whether some samples are most of the effects that lack a cause on their clock, while the causes'
// source ran. A skewed clock shifts them all; a resent message is only one.
func typical(samples, all []Sample, effects []*wea.Record, agreeing map[*wea.Record]bool) bool {
	first, shifted := samples[0], map[*wea.Record]bool{}
	// A redundant site's causes are in another file, on much the same clock.
	for _, s := range all {
		if (s.delay()-first.delay()).Abs() <= 2*jitter && Name(s.Effect) == Name(first.Effect) {
			shifted[s.Effect] = true
		}
	}
	source, rest := first.Cause.Source.Current(), 0
	ran := wea.Span{From: source.First.Add(first.delay()), To: source.Last.Add(first.delay())}
	for _, e := range effects {
		if ran.Contains(e.Time) && !agreeing[e] && !shifted[e] && Name(e) == Name(first.Effect) {
			rest++
		}
	}
	return rest <= len(shifted)
}

// densest is the run of samples, no wider than width, that pairs the most messages; the nearest to zero wins a tie.
func densest(samples []Sample, width time.Duration) (best []Sample, count int) {
	var window tally
	from := 0
	for to, s := range samples {
		window.add(s, 1)
		for ; s.delay()-samples[from].delay() > width; from++ {
			window.add(samples[from], -1)
		}
		if n := window.count(); n > count || n == count && samples[from].delay().Abs() < best[0].delay().Abs() {
			best, count = samples[from:to+1], n
		}
	}
	// Look-alikes add samples at the low end that no true pair needs.
	window = tally{}
	for i := len(best) - 1; i > 0; i-- {
		if window.add(best[i], 1); window.count() == count {
			return best[i:], count
		}
	}
	return best, count
}

// tally bounds how many one-to-one pairs some samples allow.
type tally struct{ causes, effects map[*wea.Record]int }

func (t *tally) add(s Sample, n int) {
	if t.causes == nil {
		t.causes, t.effects = map[*wea.Record]int{}, map[*wea.Record]int{}
	}
	if t.causes[s.Cause] += n; t.causes[s.Cause] == 0 {
		delete(t.causes, s.Cause)
	}
	if t.effects[s.Effect] += n; t.effects[s.Effect] == 0 {
		delete(t.effects, s.Effect)
	}
}

func (t *tally) count() int { return min(len(t.causes), len(t.effects)) }

// Delay is the time from cause to effect once their clocks are aligned, and whether that order is possible.
func (c *Clocks) Delay(cause, effect *wea.Record) (time.Duration, bool) {
	offset, measured := c.offsets[pair{Name(cause), Name(effect)}]
	delay := effect.Time.Sub(cause.Time) + offset
	slack := Resolution(cause, effect)
	if offset != 0 || !measured && Name(cause) != Name(effect) {
		slack += jitter
	}
	return delay, delay >= -slack
}

// MayFollow is Delay's verdict for messages that a reference ties together: clocks never compared get a minute's grace.
func (c *Clocks) MayFollow(cause, effect *wea.Record) bool {
	delay, ok := c.Delay(cause, effect)
	_, measured := c.offsets[pair{Name(cause), Name(effect)}]
	return ok || !measured && Name(cause) != Name(effect) && delay >= -max(prompt, c.worst+jitter)
}

// Observe notes that effect was found to follow from cause.
func (c *Clocks) Observe(cause, effect *wea.Record) {
	p := pair{Name(cause), Name(effect)}
	offset := cause.Time.Sub(effect.Time)
	if ahead := c.offsets[p]; ahead < 0 {
		offset = ahead
	} else if offset <= Resolution(cause, effect) {
		return
	}
	if c.skews == nil {
		c.skews = map[pair]*Skew{}
	}
	skew := c.skews[p]
	if skew == nil {
		skew = &Skew{First: effect.Time}
		c.skews[p] = skew
	}
	if offset.Abs() > skew.Offset.Abs() {
		skew.Cause, skew.Effect, skew.Offset = cause, effect, offset
	}
	if effect.Time.Before(skew.First) {
		skew.First = effect.Time
	}
	c.worst = max(c.worst, offset.Abs())
}

// Skews lists the disagreements observed, by the names of their clocks.
func (c *Clocks) Skews() []Skew {
	var skews []Skew
	for _, s := range c.skews {
		skews = append(skews, *s)
	}
	slices.SortFunc(skews, func(a, b Skew) int {
		return cmp.Or(cmp.Compare(Name(a.Cause), Name(b.Cause)), cmp.Compare(Name(a.Effect), Name(b.Effect)))
	})
	return skews
}

// Worst is the largest disagreement known.
func (c *Clocks) Worst() time.Duration { return c.worst }

// Doubt is how far known disagreements may put out the time between two records. The offset found is the least that
// explains them, so the true one may be larger by a stage's usual delay.
func (c *Clocks) Doubt(a, b *wea.Record) time.Duration {
	var doubt time.Duration
	if x, y := Name(a), Name(b); x != y {
		for p, s := range c.skews {
			if p.cause == x || p.cause == y || p.effect == x || p.effect == y {
				doubt = max(doubt, s.Offset.Abs()+jitter)
			}
		}
	}
	return doubt
}
