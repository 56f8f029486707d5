package model

import (
	"time"

	"auditor/model/wea"
)

// Pause is the time from a CBC's Cease to its Resume, in which the gateway holds its messages (ATIS-0700008 6.3).
type Pause struct {
	// Cease is nil where only the Resume was seen, and Resume where none was.
	Cease, Resume *Exchange
	// Span is the most that it can have lasted. With no Resume it runs to the end of the evidence.
	wea.Span
}

func (r *Result) findPauses() {
	// A CBC pauses each gateway on its own connection, and any Resume shows that it is back.
	type connection struct{ cbc, gateway string }
	open := map[connection]*Pause{}
	lastHeard := map[string]time.Time{}
	for _, x := range r.Exchanges {
		c := connection{x.Sender, x.To}
		if len(x.Replies) > 0 {
			c.gateway = x.Replies[0].Sender
		}
		switch p := open[c]; {
		case x.Type == wea.TypeCease && p == nil:
			open[c] = &Pause{Cease: x, Span: wea.Span{From: x.Time, To: later(r.end, x.Time)}}
			r.pauses = append(r.pauses, open[c])
		case x.Type == wea.TypeResume:
			if p == nil {
				p = &Pause{Span: wea.Span{From: later(lastHeard[x.Sender], x.Time.Add(-Day))}}
				r.pauses = append(r.pauses, p)
			}
			for other, q := range open {
				if other.cbc == c.cbc {
					q.Resume, q.To = x, x.Time
					delete(open, other)
				}
			}
			p.Resume, p.To, lastHeard[x.Sender] = x, x.Time, x.Time
		default:
			for _, reply := range x.Replies {
				lastHeard[reply.Sender] = x.Time
			}
		}
	}
}

// Pauses lists the pauses by the order of their first message.
func (r *Result) Pauses() []*Pause { return r.pauses }

// Held is the pause, if any, that kept the gateway from sending what fell due at t. Of several it is the last to end.
func (r *Result) Held(t time.Time) *Pause {
	var held *Pause
	for again := true; again; {
		again = false
		for _, p := range r.pauses {
			slack := r.clocks.Worst()
			if p.Overlaps(wea.Span{From: t.Add(-slack), To: t.Add(r.policy.Budgets.Gateway + slack)}) && (held == nil || p.To.After(held.To)) {
				held, again = p, true
			}
		}
		if held != nil {
			t = later(t, held.To)
		}
	}
	return held
}

// Due is when the gateway could first act on what fell due at t: then, or at Resume.
func (r *Result) Due(t time.Time) time.Time {
	if p := r.Held(t); p != nil {
		return later(t, p.To)
	}
	return t
}

// Released is the message from which to time what the gateway sent at t: its trigger, or the Resume that let it go.
func (r *Result) Released(trigger *wea.Record, t time.Time) *wea.Record {
	from := trigger
	for _, p := range r.pauses {
		held := wea.Span{From: from.Time, To: from.Time.Add(r.policy.Budgets.Gateway)}
		if p.Resume != nil && p.Overlaps(held) && !p.To.After(t.Add(r.clocks.Worst())) {
			from = &p.Resume.Record
		}
	}
	return from
}
