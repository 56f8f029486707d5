package sight

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// numbered is a message by the number that its sender gave it.
type numbered struct {
	*head
	n int64
	// turn is its place among all the messages of its link.
	turn int
	// answers says that it is an Ack or Error, and unanswered counts the requests of its link so far that have none.
	answers    bool
	unanswered int
}

// readCounters takes each sender's message numbers as a sign, where they rise by a steady step. A capture's own
// sequence numbers say more, and the federal gateways' numbers have gaps by design.
func (m *Map) readCounters(cmac, cbem []head) {
	bySender := map[onLink][]numbered{}
	var order []onLink
	add := func(sender onLink, x numbered) {
		if bySender[sender] = append(bySender[sender], x); len(bySender[sender]) == 1 {
			order = append(order, sender)
		}
	}
	for i := range cmac {
		if c := &cmac[i]; c.isAnswer() {
			add(onLink{wea.ProtocolCMAC, c.sender}, numbered{head: c, turn: i})
		}
	}
	answered, unanswered := map[string]bool{}, 0
	for i := range cbem {
		if cbem[i].isAnswer() {
			answered[cbem[i].referenced] = true
		}
	}
	for i := range cbem {
		c := &cbem[i]
		unanswered += rank.Count(!c.isAnswer() && !answered[c.number])
		add(onLink{wea.ProtocolCBEM, c.sender}, numbered{c, 0, i, c.isAnswer(), unanswered})
	}
	for _, sender := range order {
		if counted, step := steadyCount(bySender[sender]); step > 0 {
			rises := risesOf(counted, step)
			for i, r := range rises {
				rises[i].jumps = r.jumps && (sender.link != wea.ProtocolCBEM || !lentOut(r, step, cbem[r.from.turn+1:r.to.turn]))
			}
			m.followCounter(sender, rises)
		}
	}
}

// steadyCount reads the numbers in the radix in which most of them rise by one step. The step is zero if there is none.
func steadyCount(messages []numbered) (best []numbered, step int64) {
	most := 0
	for _, digits := range []string{"0123456789", "0123456789abcdef"} {
		read := make([]numbered, 0, len(messages))
		steps, rises := map[int64]int{}, 0
		for _, x := range messages {
			text := strings.ToLower(x.number)
			n, err := strconv.ParseInt(text[len(strings.TrimRight(text, digits)):], len(digits), 64)
			if err != nil {
				continue
			}
			if last := len(read) - 1; last >= 0 && n > read[last].n {
				steps[n-read[last].n]++
				rises++
			}
			x.n = n
			read = append(read, x)
		}
		for _, size := range slices.Sorted(maps.Keys(steps)) {
			if count := steps[size]; count > most && count >= tuning.FewestSteps && float64(count) >= tuning.SteadyShare*float64(rises) {
				best, step, most = read, size, count
			}
		}
	}
	return best, step
}

// rise is a sender's going on from its highest number so far.
type rise struct {
	from, to *numbered
	jumps    bool
}

// lentOut reports whether the numbers that a rise skips went out under another sender ID.
func lentOut(r rise, step int64, between []head) bool {
	lent := set.Where(between, func(c head) bool { return c.number > r.from.number && c.number < r.to.number })
	return r.to.n-r.from.n <= step*int64(1+len(lent))
}

func (m *Map) followCounter(sender onLink, rises []rise) {
	// A sender may count within each alert and begin the next elsewhere, so only its steps across a pause show a jump to be one.
	steady, jumps := 0, 0
	for _, r := range rises {
		if r.to.Time.Sub(r.from.Time) > tuning.BurstGap {
			steady, jumps = steady+rank.Count(!r.jumps), jumps+rank.Count(r.jumps)
		}
	}
	if steady < jumps && jumps >= tuning.FewestSteps {
		return
	}
	for _, r := range rises {
		span := trace.Between(r.from.Time, r.to.Time)
		if r.jumps {
			m.jumps[sender] = append(m.jumps[sender], inside(span))
		} else {
			m.counts[sender] = append(m.counts[sender], span)
		}
		// A CBC's numbers also jump when it answers a gateway that is out of sight. That is no hole in this log.
		if othersAnswers := r.to.answers && r.to.unanswered == r.from.unanswered; !r.jumps || !othersAnswers {
			// A gateway may number its CBEM from the counter of its CMAC answers.
			// A log that keeps no answers does not show all that takes a number.
			oneSided := r.to.unanswered > r.to.turn
			m.readRise(sender, r, steady > 0 && sender.link != wea.ProtocolCMAC && !oneSided)
		}
	}
	m.counts[sender] = merge(m.counts[sender])
}

// counting says whether a sender's numbers continue throughout a span, and whether they jump in it.
func (m *Map) counting(link wea.Protocol, sender string, span wea.Span) (continues, jumps bool) {
	at := onLink{link, sender}
	return holds(m.counts[at], span), slices.ContainsFunc(m.jumps[at], span.Overlaps)
}

func risesOf(counted []numbered, step int64) []rise {
	rises, seen := make([]rise, 0, len(counted)), make(map[int64]time.Time, len(counted))
	for _, x := range counted {
		seen[x.n] = x.Time
	}
	top, spent := &counted[0], int64(0)
	for i := range counted[1:] {
		previous, x := &counted[i], &counted[i+1]
		afresh := previous.n < top.n && x.n == previous.n+step && x.Time.Sub(top.Time) > tuning.BurstGap
		switch {
		case x.n > top.n:
			rises = append(rises, rise{top, x, x.n-top.n > explained(top, x, step, spent, seen)})
			top, spent = x, 0
		case afresh:
			top, spent = x, 0
		case x.Source == previous.Source || x.n != previous.n:
			spent++ // an old number may stand in the place of a new one
		}
	}
	return rises
}

// explained is how far a counter may rise between two messages with none lost: a step for each message that had an old
// number or went out later, or one for each message of the link, where its senders count together.
func explained(from, to *numbered, step, spent int64, seen map[int64]time.Time) int64 {
	steps, queued := 1+spent, trace.Between(from.Time.Add(-tuning.Patience), to.Time.Add(2*tuning.Day))
	for n := from.n + 1; n < to.n && n <= from.n+(steps+1)*step; n++ {
		steps += int64(rank.Count(queued.Contains(seen[n])))
	}
	if step > 1 {
		return max(steps*step, int64(to.turn-from.turn))
	}
	return steps
}

// readRise takes a jump for a hole if it is sure to be one, and otherwise for a doubt.
func (m *Map) readRise(sender onLink, r rise, sure bool) {
	p, q := m.pieceOf(r.from.Ref), m.pieceOf(r.to.Ref)
	if p == nil || q == nil || p.series != q.series || p.isCapture() {
		return
	}
	span := trace.Between(r.from.Time, r.to.Time)
	if !r.jumps {
		p.series.prove(sender.link, span, r.to.Ref, "has message numbers that continue at their usual step")
		return
	}
	h := wea.Hole{Ref: r.to.Ref, Span: inside(span), Link: sender.link, Lost: true, Cause: fmt.Sprintf("the numbers of %s jump from %s to %s", sender.node, r.from.number, r.to.number)}
	if sure {
		m.infer(p.series, h)
	} else {
		p.series.doubts = append(p.series.doubts, h)
	}
}

// infer adds a hole that the messages show, unless one that is known already accounts for them.
func (m *Map) infer(s *series, h wea.Hole) {
	if holds(m.whole(h.Link, "", h.Span, func(p *piece) bool { return p.series == s }), h.Span) {
		m.Add(Gap{Hole: h, Inferred: true})
	}
}
