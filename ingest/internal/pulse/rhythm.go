package pulse

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"auditor/model/wea"
)

const (
	// aroundMessage is how far to either side of a message the lines are taken to be about it.
	aroundMessage = 2 * time.Second
	// A timer shows in leastBeats gaps of one length, none over slowestTimer.
	leastBeats   = 4
	slowestTimer = 65 * time.Minute
	// Chatter has no gap over slowestChatter, and lasts leastChatter and chatterGaps times its longest gap.
	slowestChatter = 2 * time.Minute
	leastChatter   = 2 * time.Minute
	chatterGaps    = 20
	// A busy process may stall for stall without losing a line. Only a silence of reported beyond the rhythm is a finding.
	stall    = 10 * time.Second
	reported = time.Minute
)

// silence is the hole between two bursts, if their gap breaks the rhythm. One missed beat is enough to doubt the log,
// and it takes two to say that lines were lost.
func silence(src *wea.Source, before, after *burst, rhythm time.Duration) (wea.Hole, bool) {
	gap := after.From.Sub(before.To)
	if rhythm == 0 || gap <= rhythm+max(rhythm*3/4, stall) {
		return wea.Hole{}, false
	}
	return wea.Hole{
		Ref:  wea.Ref{Source: src, Line: before.lastLine},
		Span: wea.Span{From: before.To.Add(time.Microsecond), To: after.From.Add(-time.Microsecond)},
		Lost: gap > rhythm+max(rhythm*3/2, reported),
		Cause: fmt.Sprintf("the log has no line for %v, though it otherwise has one at least every %v",
			gap.Round(time.Second), rhythm.Round(time.Second)),
	}, true
}

// rhythmOf is the longest usual gap between lines, or zero if the log is written only when something happens.
func rhythmOf(bursts []burst, prompts []time.Time, resolution time.Duration) time.Duration {
	var all, idle gaps
	for i := range bursts {
		if all.add(&bursts[i]); !prompted(&bursts[i], prompts) {
			idle.add(&bursts[i])
		}
	}
	slices.Sort(all.lengths)
	slices.Sort(idle.lengths)
	rhythm := timer(&idle, &all)
	if rhythm == 0 {
		rhythm = chatter(&idle, &all)
	}
	if rhythm == 0 {
		return 0
	}
	return max(rhythm, resolution, all.widest)
}

// prompted reports whether the messages in and around a burst account for it.
func prompted(b *burst, prompts []time.Time) bool {
	at := func(t time.Time) int {
		return sort.Search(len(prompts), func(i int) bool { return !prompts[i].Before(t) })
	}
	n := at(b.To.Add(aroundMessage)) - at(b.From.Add(-aroundMessage))
	return time.Duration(n)*2*aroundMessage > b.To.Sub(b.From)
}

// gaps are those between some bursts.
type gaps struct {
	lengths []time.Duration
	// busy is the time inside the bursts, and widest the longest gap there.
	busy, widest time.Duration
	last         time.Time
}

func (g *gaps) add(b *burst) {
	if !g.last.IsZero() {
		g.lengths = append(g.lengths, b.From.Sub(g.last))
	}
	g.last, g.busy, g.widest = b.To, g.busy+b.To.Sub(b.From), max(g.widest, b.widest)
}

// upTo counts the gaps no longer than limit, once they are sorted.
func (g *gaps) upTo(limit time.Duration) int {
	n, _ := slices.BinarySearch(g.lengths, limit+1)
	return n
}

// sums are the running totals of the gaps, from none to all.
func (g *gaps) sums() []time.Duration {
	sums := make([]time.Duration, len(g.lengths)+1)
	for i, length := range g.lengths {
		sums[i+1] = sums[i] + length
	}
	return sums
}

// timer finds the period of health lines or link tests. Gaps crowd up against it and seldom pass it, whereas those of
// chance events thin out evenly.
func timer(idle, all *gaps) (period time.Duration) {
	sums := idle.sums()
	for n := idle.upTo(slowestTimer); n > 0; n-- {
		gap := idle.lengths[n-1]
		shorter := idle.upTo(gap * 4 / 5)
		beats, longer := n-shorter, len(all.lengths)-all.upTo(gap*5/4)
		if beats >= leastBeats && 3*longer <= beats && 4*(sums[n]-sums[shorter]) >= sums[n]+idle.busy {
			// Lines taken for a message's leave gaps in the idle ones that the log does not have.
			if usual := all.upTo(gap * 5 / 4); usual > 0 {
				return all.lengths[usual-1]
			}
		}
	}
	return 0
}

// chatter finds the longest gap of a log that is always busy, setting aside a few that stand far above the rest.
func chatter(idle, all *gaps) time.Duration {
	const farAbove, fewSilences, oneMoreEvery = 4, 3, 6 * time.Hour
	span := all.sums()[len(all.lengths)] + all.busy
	lengths := append([]time.Duration{max(all.widest, finest)}, all.lengths...)
	top := len(lengths) - 1
	for i, few := top, fewSilences+int(span/oneMoreEvery); i > 0 && len(lengths)-i <= few; i-- {
		if lengths[i] > farAbove*lengths[i-1] {
			top = i - 1
		}
	}
	gap := lengths[top]
	steady := idle.busy + idle.sums()[idle.upTo(gap+2*aroundMessage)]
	// Silences may be most of the span only where the chatter is too dense to be anything else.
	if gap > slowestChatter || steady < max(leastChatter, chatterGaps*gap) || 2*steady < span && gap > stall {
		return 0
	}
	return gap
}
