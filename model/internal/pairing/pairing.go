// Package pairing pairs the messages that left a node with those that caused them. No identifier joins the two, and any
// one thing about a message may be wrong, so it works in tiers: the surest pairs are settled first, everywhere, and
// within a tier look-alikes are paired so that delays and order are the most ordinary overall.
package pairing

import (
	"math/bits"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/wea"
)

// Diff is the set of things in which an effect differs from its cause. What cannot be compared does not differ.
type Diff uint8

// The things compared.
const (
	Text Diff = 1 << iota
	ID
	Language
	Area
)

// Count is the number of things wrong.
func (d Diff) Count() int { return bits.OnesCount8(uint8(d)) }

// Cause is a message that calls for an effect.
type Cause struct {
	// Anchors are the moments from which the effect may be prompt: the message itself first, then a Resume or the like.
	Anchors []*wea.Record
	// Until ends the time in which a late effect is likely, and Horizon that in which one is possible at all.
	Until, Horizon time.Time
	// Ended is when it was withdrawn, or zero.
	Ended time.Time
	// Spare is a cause that need have no effect, so it yields to one that must.
	Spare bool
	// Patient is a cause whose effect may rightly be hours away, so that lateness says nothing against a pair.
	Patient bool
	// Resent is a cause that may have come before, unseen, and had its effect then.
	Resent bool
	// Print is the same for a cause and its exact effects, and for few others.
	Print string
}

// Effect is a message that needs a cause.
type Effect struct {
	*wea.Record
	Ended time.Time
	Print string
	// Lane is the redundant node that carried it. A node may hand every cause to every lane.
	Lane string
	// Echo is the index of an earlier effect that this one repeats on its face, or -1.
	Echo int
	// Faint is an effect seen only far downstream, so that only an exact match says anything.
	Faint bool
	Sight Sight
	// InView says that the link of its cause is covered just before it, as it is stamped.
	InView bool
}

// Sight is whether the evidence would hold an effect's true cause. Where it may not, a look-alike's is not pressed on it.
type Sight uint8

// The degrees of sight.
const (
	Clear Sight = iota
	// Partial is for an effect just after the start of the evidence, or a hole in it.
	Partial
	// Foreign is for an effect of a site whose earlier link is not in the evidence.
	Foreign
)

// Problem is one node's input and output, each sorted by time.
type Problem struct {
	Causes  []Cause
	Effects []Effect
	Clocks  *sight.Clocks
	// Slice is nil where these are all the messages.
	Slice *share.Slice
	// Compare says how an effect differs from what the cause calls for.
	Compare func(cause, effect int) Diff
	// Hint is from 0 up to a few, for lesser signs against a pair. It only chooses between look-alikes.
	Hint func(cause, effect int) float64
}

// Pair is what was found for one effect.
type Pair struct {
	Cause int // -1 for none
	Diff  Diff
	// Contested says that a look-alike fitted too, Repeat that the cause already had its effect, Prompt that the
	// effect came within a minute.
	Contested, Repeat, Prompt bool
}

// span says how long after a cause a tier looks.
type span int

const (
	atOnce      span = iota // within a latency budget
	soon                    // within a minute
	whileLikely             // up to Until
	ever                    // up to Horizon
)

type tier struct {
	span    span
	wrong   int  // how many things may differ
	text    bool // whether the text may be one of them
	echoes  bool // for the effects that repeat an earlier one, and no others
	repeats bool // for causes that already have an effect
}

// tiers runs from the best explanation to the worst. An exact repeat comes before any wrong text.
var tiers = []tier{
	{span: soon},
	{span: atOnce, wrong: 1},
	{span: atOnce, echoes: true},
	{span: whileLikely},
	{span: whileLikely, repeats: true},
	{span: soon, wrong: 1, text: true},
	{span: whileLikely, wrong: 1},
	{span: soon, wrong: 2, text: true},
	{span: atOnce, wrong: 1, text: true, repeats: true},
	{span: ever},
	{span: ever, repeats: true},
}

// Solve returns a pair for each effect.
func Solve(p *Problem) []Pair {
	p.Clocks.Estimate(p.samples(), p.Slice)
	pairs, ok := p.solveByLane()
	if !ok {
		pairs = p.solve(func(*Effect) bool { return true })
	}
	seen := make([]bool, len(p.Causes))
	for i, e := range p.Effects {
		pair := &pairs[i]
		if pair.Cause < 0 && e.Echo >= 0 {
			*pair = pairs[e.Echo]
			pair.Repeat, pair.Prompt = true, false
		}
		if pair.Cause < 0 {
			continue
		}
		pair.Repeat, seen[pair.Cause] = seen[pair.Cause], true
		if pair.Prompt && pair.Diff == 0 && (!e.Faint || !pair.Contested) {
			p.Clocks.Observe(p.Causes[pair.Cause].Anchors[0], e.Record)
		}
	}
	return pairs
}

// solveByLane matches each lane on its own, and keeps the result if most causes did go to several.
func (p *Problem) solveByLane() ([]Pair, bool) {
	var lanes []string
	seen := map[string]bool{}
	for _, e := range p.Effects {
		if !seen[e.Lane] && e.Echo < 0 {
			seen[e.Lane] = true
			lanes = append(lanes, e.Lane)
		}
	}
	if !share.Agree(p.Slice.In("lanes"), share.Texts(lanes), func(all []string) bool {
		n := len(slices.Compact(slices.Sorted(slices.Values(all))))
		return n >= 2 && n <= tuning.MostLanes
	}) {
		return nil, false
	}
	pairs := p.noPairs()
	carried := make([]int, len(p.Causes))
	for _, lane := range lanes {
		for i, pair := range p.solve(func(e *Effect) bool { return e.Lane == lane }) {
			if pair.Cause < 0 {
				continue
			}
			if pairs[i] = pair; pair.Prompt && !pair.Repeat && !pair.Contested {
				carried[pair.Cause]++
			}
		}
	}
	balance := 0
	for cause, n := range carried {
		switch {
		case !p.Slice.Owns(p.Causes[cause].Anchors[0].Time):
		case n > 1:
			balance++
		default:
			balance -= n
		}
	}
	return pairs, share.Agree(p.Slice.In("balance"), []int{balance}, func(all []int) bool {
		sum := 0
		for _, n := range all {
			sum += n
		}
		return sum > 0
	})
}

func (p *Problem) noPairs() []Pair {
	pairs := make([]Pair, len(p.Effects))
	for i := range pairs {
		pairs[i].Cause = -1
	}
	return pairs
}

func (p *Problem) solve(include func(*Effect) bool) []Pair {
	s := solver{Problem: p, pairs: p.noPairs(), taken: make([]bool, len(p.Causes))}
	for _, t := range tiers {
		var open []int
		for i := range p.Effects {
			e := &p.Effects[i]
			if s.pairs[i].Cause < 0 && include(e) && t.echoes == (e.Echo >= 0) && (!e.Faint || t.wrong == 0 && !t.echoes) {
				open = append(open, i)
			}
		}
		if len(open) > 0 {
			s.settle(t, open)
		}
	}
	return s.pairs
}

// samples offers each effect's nearest look-alike causes, before and after it, for measuring the clocks.
func (p *Problem) samples() (samples []sight.Sample) {
	byPrint, index := map[string][]*wea.Record{}, map[*wea.Record]int{}
	for i, c := range p.Causes {
		if c.Print != "" {
			// A copy for each cause, since one message may be several: the clocks count causes by their records.
			record := *c.Anchors[0]
			byPrint[c.Print], index[&record] = append(byPrint[c.Print], &record), i
		}
	}
	// With no effect in clear sight, the likelier reason is a clock that is out.
	someClear := share.Any(p.Slice, "clear", slices.ContainsFunc(p.Effects, func(e Effect) bool { return e.Sight == Clear && p.Slice.Owns(e.Time) }))
	for i, e := range p.Effects {
		if e.Echo >= 0 || e.Faint || e.Sight == Foreign || e.Sight == Partial && someClear {
			continue
		}
		causes := byPrint[e.Print]
		at := firstAfter(len(causes), func(i int) time.Time { return causes[i].Time }, e.Time)
		around := func(n int) []*wea.Record {
			return set.Where(causes[max(0, at-n):min(len(causes), at+n)], func(c *wea.Record) bool { return e.Time.Sub(c.Time).Abs() <= tuning.FarthestZone })
		}
		near := around(tuning.Neighbours)
		// With no exact cause just before it, its own may be far off among many of the same words, and their areas tell them apart.
		fits := func(c *wea.Record) bool { return p.Compare(index[c], i) == 0 }
		if !slices.ContainsFunc(near, func(c *wea.Record) bool {
			return !c.Time.After(e.Time) && e.Time.Sub(c.Time) <= tuning.Prompt && fits(c)
		}) {
			if exact := set.Where(around(tuning.LookAlikes), fits); len(exact) > 0 {
				next := firstAfter(len(exact), func(i int) time.Time { return exact[i].Time }, e.Time)
				near = exact[max(0, next-tuning.Neighbours):min(len(exact), next+tuning.Neighbours)]
			}
		}
		samples = append(samples, sight.Sample{Effect: e.Record, Causes: near, InView: e.InView})
	}
	return samples
}
