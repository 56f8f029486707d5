package sight

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// ClockOf names the clock of a place in the evidence: its file, or the folder of a one-message file.
func ClockOf(r wea.Ref) string {
	s := r.Source.Current()
	return cmp.Or(s.Folder, s.Path)
}

// Resolution is the coarser step of two records' stamps.
func Resolution(a, b *wea.Record) time.Duration { return max(a.Source.Resolution, b.Source.Resolution) }

type pair struct{ cause, effect string }

func pairOf(cause, effect *wea.Record) pair { return pair{ClockOf(cause.Ref), ClockOf(effect.Ref)} }

func (p pair) has(clock string) bool { return p.cause == clock || p.effect == clock }

// Skew says that effects precede their causes, so that two clocks disagree.
type Skew struct {
	// Cause and Effect are the pair that shows it most, and First is the time of the first that does.
	Cause, Effect           *wea.Record
	First                   time.Time
	CauseClock, EffectClock string
	// Offset is the least that must be added to the effect's clock. It is negative where that clock is ahead.
	Offset time.Duration
}

// Clocks holds what is known of the sources' clocks, each of which may drift or step. The zero value knows nothing.
type Clocks struct {
	// agreed are the times at which each pair was seen to agree, in order.
	agreed map[pair][]time.Time
	spells []*spell
	// offsets are those of the effects that the spells were found from, and zero for the ones that agree.
	offsets map[pairAt]time.Duration
	skews   map[pair]*Skew
	steps   []step

	slice *share.Slice
	// own are the skews that the slice's own time shows.
	own map[pair]*Skew
}

type pairAt struct {
	pair
	effect wea.Ref
}

// NewClocks knows only the steps that the sources show by themselves.
func NewClocks(m *Map, slice *share.Slice) *Clocks { return &Clocks{steps: m.steps, slice: slice} }

// agreedIn reports whether a pair was seen to agree in a span. Clocks drift and are set, so only a day around a message counts.
func (c *Clocks) agreedIn(p pair, from, to time.Time) bool {
	i, _ := slices.BinarySearchFunc(c.agreed[p], from, time.Time.Compare)
	return i < len(c.agreed[p]) && !c.agreed[p][i].After(to)
}

// Delay is the time from cause to effect once their clocks are aligned, and whether that order is possible.
func (c *Clocks) Delay(cause, effect *wea.Record) (delay time.Duration, possible bool) {
	p, stamped, slack := pairOf(cause, effect), effect.Time.Sub(cause.Time), Resolution(cause, effect)
	if p.cause == p.effect {
		return stamped, stamped >= -slack-c.stepped(cause, effect)
	}
	if offset := c.offsets[pairAt{p, effect.Ref}]; offset != 0 {
		return stamped + offset, stamped+offset >= -slack-tuning.Jitter
	}
	if (stamped < 0 || len(c.spells) > 0) && !c.agreedIn(p, effect.Time.Add(-tuning.Day), effect.Time.Add(tuning.Day)) {
		slack += tuning.Jitter
	}
	delay, possible = stamped, stamped >= -slack
	if _, agrees := c.offsets[pairAt{p, effect.Ref}]; agrees {
		return delay, possible
	}
	// Between the samples, the clocks may be as they were on either side.
	for _, s := range c.spells {
		if s.pair != p {
			continue
		}
		if _, near := s.largestNear(effect.Time); !near {
			continue
		}
		offset, drift := s.offsetAt(effect.Time)
		if aligned := stamped + offset; aligned >= -slack-tuning.Jitter-drift && (!possible || aligned.Abs() < delay.Abs()) {
			delay, possible = aligned, true
		}
	}
	return delay, possible
}

// MayFollow is Delay's verdict for messages that a reference ties together. A clock that has not been seen to agree
// since may have been set back.
func (c *Clocks) MayFollow(cause, effect *wea.Record) bool {
	delay, possible := c.Delay(cause, effect)
	p := pairOf(cause, effect)
	unchecked := p.cause != p.effect && !c.agreedIn(p, effect.Time.Add(1), effect.Time.Add(tuning.Day))
	return possible || unchecked && delay >= -max(tuning.LongestStep, c.Worst(effect.Time)+tuning.Jitter)
}

// Observe notes that effect was found to follow from cause.
func (c *Clocks) Observe(cause, effect *wea.Record) {
	p, offset := pairOf(cause, effect), cause.Time.Sub(effect.Time)
	if i := slices.IndexFunc(c.spells, func(s *spell) bool { return s.pair == p && s.ahead }); i >= 0 {
		offset, _ = c.spells[i].offsetAt(effect.Time)
	} else if offset <= Resolution(cause, effect) {
		return
	}
	seen := Skew{share.Record(cause), share.Record(effect), effect.Time, p.cause, p.effect, offset}
	if c.skews = withSkew(c.skews, seen); c.slice != nil && c.slice.Owns(effect.Time) {
		c.own = withSkew(c.own, seen)
	}
}

// withSkew keeps for each pair the greatest offset, and the time of the first.
func withSkew(skews map[pair]*Skew, seen Skew) map[pair]*Skew {
	if skews == nil {
		skews = map[pair]*Skew{}
	}
	p := pair{seen.CauseClock, seen.EffectClock}
	was := cmp.Or(skews[p], &seen)
	first := trace.Earlier(was.First, seen.First)
	if seen.Offset.Abs() > was.Offset.Abs() {
		was = &seen
	}
	was.First, skews[p] = first, was
	return skews
}

// Agree takes in the skews that all slices have observed by the end of a step of matching.
func (c *Clocks) Agree(step string) {
	if c.slice == nil {
		return
	}
	var own []Skew
	for _, s := range c.own {
		own = append(own, *s)
	}
	c.skews = share.Agree(c.slice.In(step), own, func(all []Skew) (skews map[pair]*Skew) {
		for _, s := range all {
			skews = withSkew(skews, s)
		}
		return skews
	})
}

// Skews lists the disagreements observed, by the names of their clocks.
func (c *Clocks) Skews() (skews []Skew) {
	for _, s := range c.skews {
		skews = append(skews, *s)
	}
	for _, s := range c.steps {
		if p := pairOf(s.earlier, s.later); c.skews[p] == nil {
			skews = append(skews, Skew{s.earlier, s.later, s.later.Time, p.cause, p.effect, s.earlier.Time.Sub(s.later.Time)})
		}
	}
	slices.SortStableFunc(skews, func(a, b Skew) int {
		return cmp.Or(cmp.Compare(a.CauseClock, b.CauseClock), cmp.Compare(a.EffectClock, b.EffectClock))
	})
	return skews
}

// Worst is the most by which any two clocks may disagree near a time.
func (c *Clocks) Worst(at time.Time) (worst time.Duration) {
	for _, s := range c.skews {
		worst = max(worst, s.Offset.Abs())
	}
	for _, s := range c.spells {
		if largest, near := s.largestNear(at); near {
			worst = max(worst, largest)
		}
	}
	return worst
}

// Skewed is how far clocks that are known to disagree may put out the time between two records. The offset found is
// the least that explains them, so the true one may be larger by a stage's usual delay.
func (c *Clocks) Skewed(a, b *wea.Record) (doubt time.Duration) {
	if len(c.skews)+len(c.steps) == 0 {
		return 0
	}
	between := pairOf(a, b)
	if between.cause == between.effect {
		return c.stepped(a, b)
	}
	for p, s := range c.skews {
		if p.has(between.cause) || p.has(between.effect) {
			doubt = max(doubt, s.Offset.Abs()+tuning.Jitter)
		}
	}
	return doubt
}

// Lagged is the longest lag near two records that may be a slow node, and may be a clock that ran ahead.
func (c *Clocks) Lagged(a, b *wea.Record) (lag time.Duration) {
	for _, s := range c.spells {
		if p := pairOf(a, b); p.cause == p.effect || !s.has(p.cause) && !s.has(p.effect) {
			continue
		}
		for _, t := range []time.Time{a.Time, b.Time} {
			if largest, near := s.largestNear(t); near {
				lag = max(lag, largest+tuning.Jitter)
			}
		}
	}
	return lag
}

// Doubt is how far the time between two messages may be out, by their stamps' resolution and their clocks. It proves
// no order that they are closer than this.
func (c *Clocks) Doubt(a, b *wea.Record) time.Duration {
	return Resolution(a, b) + max(c.Skewed(a, b), c.Lagged(a, b))
}

// Precedes reports whether one message surely came before another. Within a file, equal stamps are ordered by its lines.
func (c *Clocks) Precedes(a, b *wea.Record) bool {
	return b.Time.Sub(a.Time) > c.Doubt(a, b) || a.Source == b.Source && a.Time.Before(b.Time) && c.stepped(a, b) == 0
}

// stepped is how far the one clock of two records was set back between them.
func (c *Clocks) stepped(a, b *wea.Record) time.Duration {
	for _, s := range c.steps {
		if span := s.span(); s.later.Source.Current() == a.Source.Current() && span.Contains(a.Time) && span.Contains(b.Time) {
			return span.To.Sub(span.From)
		}
	}
	return 0
}
