package reference

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Holds says when the reference gateway keeps a message back: from a CBC's Cease to its Resume, and only what is bound
// for that CBC (ATIS-0700008 6.3). Each method takes the CBCs that the message is for; with none, any Cease holds it.
type Holds struct {
	Pauses []*trace.Pause
	// Budget is the gateway's: a Cease that comes within it still catches a message.
	Budget time.Duration
	// Slack is how far the clocks may disagree at a time. It may be nil.
	Slack func(time.Time) time.Duration
}

func (h Holds) slack(t time.Time) time.Duration {
	if h.Slack == nil {
		return 0
	}
	return h.Slack(t)
}

// isFor reports whether a pause is that of one of the CBCs, by sender ID or by address.
func isFor(p *trace.Pause, cbcs []string) bool {
	x := cmp.Or(p.Cease, p.Resume)
	return len(cbcs) == 0 || slices.Contains(cbcs, x.Sender) || slices.Contains(cbcs, x.From)
}

// Held is the pause, if any, that kept the gateway from sending what fell due at t. Of several it is the last to end.
func (h Holds) Held(t time.Time, cbcs ...string) (held *trace.Pause) {
	for again := len(h.Pauses) > 0; again; {
		again = false
		slack := h.slack(t)
		due := trace.Between(t.Add(-slack), t.Add(h.Budget+slack))
		for _, p := range h.Pauses {
			if p.Overlaps(due) && isFor(p, cbcs) && (held == nil || p.To.After(held.To)) {
				held, again = p, true
			}
		}
		if held != nil {
			t = trace.Later(t, held.To)
		}
	}
	return held
}

// Due is when the gateway could first act on what fell due at t: then, or at Resume.
func (h Holds) Due(t time.Time, cbcs ...string) time.Time {
	if p := h.Held(t, cbcs...); p != nil {
		return trace.Later(t, p.To)
	}
	return t
}

// Released is the message from which to time what the gateway sent at t: its trigger, or the Resume that let it go.
func (h Holds) Released(trigger *wea.Record, t time.Time, cbcs ...string) *wea.Record {
	from := trigger
	for _, p := range h.Pauses {
		caught := p.Overlaps(trace.Between(from.Time, from.Time.Add(h.Budget)))
		if p.Resume != nil && caught && isFor(p, cbcs) && !p.To.After(t.Add(h.slack(t))) {
			from = &p.Resume.Record
		}
	}
	return from
}
