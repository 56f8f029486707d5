package flow

import "slices"

// maxGaps bounds the gaps of one flow that late packets may still fill.
const maxGaps = 256

// Gap is a range of sequence numbers that was sent and not seen.
type Gap struct {
	From, To uint32 // To is excluded
	Since    int64  // when the flow was last known to be whole
	Shown    Stamp  // the packet that showed the gap
	// Early says that the range lies before all that the capture had seen of the flow, so it is no loss.
	Early bool
}

// Tracker follows the sequence numbers of one direction.
type Tracker struct {
	First, Next uint32 // the range known to have been sent
	Started     bool
	// Firm says that First comes from a handshake or from data, not from an acknowledgement alone.
	Firm  bool
	began int64
	whole int64
	gaps  []Gap // in order
}

// Start says that seq is the next number to be sent.
func (t *Tracker) Start(seq uint32, now int64) {
	t.First, t.Next, t.Started, t.began, t.whole = seq, seq, true, now, now
}

// Near reports whether seq is within distance of the next number.
func (t *Tracker) Near(seq, distance uint32) bool { return seq-t.Next+distance <= 2*distance }

// Expect says that everything before seq has been sent. opening is set in the first moments of a capture.
func (t *Tracker) Expect(seq uint32, at Stamp, opening bool) {
	switch {
	case !t.Started, opening && !t.Firm && Before(t.Next, seq):
		t.Start(seq, at.Time)
	case seq == t.Next:
		t.whole = at.Time
	case Before(t.Next, seq):
		t.gaps = append(t.gaps, Gap{From: t.Next, To: seq, Since: t.whole, Shown: at})
		t.Next, t.whole = seq, at.Time
	}
}

// Receive notes n numbers from seq, and reports whether any of them is new.
func (t *Tracker) Receive(seq, n uint32, at Stamp, opening bool) (fresh bool) {
	end := seq + n
	if seq != t.Next || !t.Started {
		t.Expect(seq, at, opening)
		fresh = t.fill(seq, end)
	}
	t.Firm = true
	if Before(t.Next, end) {
		t.Next, t.whole, fresh = end, at.Time, true
		// First trails within a quarter of the number space, so that comparisons with it hold on a long flow.
		if t.Next-t.First > 1<<30 {
			t.First = t.Next - 1<<30
		}
	}
	return fresh
}

func (t *Tracker) fill(seq, end uint32) (fresh bool) {
	if Before(seq, t.First) {
		t.gaps = slices.Insert(t.gaps, 0, Gap{From: seq, To: t.First, Early: true})
		t.First = seq
	}
	for i := len(t.gaps) - 1; i >= 0 && Before(seq, t.gaps[i].To); i-- {
		g := &t.gaps[i]
		if !Before(g.From, end) {
			continue
		}
		fresh = true
		switch left, right := Before(g.From, seq), Before(end, g.To); {
		case left && right:
			rest := *g
			g.To, rest.From = seq, end
			t.gaps = slices.Insert(t.gaps, i+1, rest)
		case left:
			g.To = seq
		case right:
			g.From = end
		default:
			t.gaps = slices.Delete(t.gaps, i, i+1)
		}
	}
	return fresh
}

// Overflow gives up the oldest gap if there are too many.
func (t *Tracker) Overflow() (Gap, bool) {
	if len(t.gaps) <= maxGaps {
		return Gap{}, false
	}
	return t.Abandon(t.gaps[0].To)
}

// Abandon gives up the oldest gap, or its part before seq. It returns false if there is none before seq.
func (t *Tracker) Abandon(seq uint32) (Gap, bool) {
	if len(t.gaps) == 0 || !Before(t.gaps[0].From, seq) {
		return Gap{}, false
	}
	g := t.gaps[0]
	if Before(seq, g.To) {
		g.To, t.gaps[0].From = seq, seq
	} else {
		t.gaps = slices.Delete(t.gaps, 0, 1)
	}
	return g, true
}

// Gaps are those still open.
func (t *Tracker) Gaps() []Gap { return t.gaps }

// Began is when the numbering was first known.
func (t *Tracker) Began() int64 { return t.began }

// Whole is when the flow was last known to have sent nothing beyond Next.
func (t *Tracker) Whole() int64 { return t.whole }
