// Package fate reads a broadcast's verdicts the one way that every count, plot, table and report shares.
package fate

import (
	"time"

	"auditor/model"
)

// Fate is what the public got of one broadcast. Its values are those of JSON, SQL and the metrics.
type Fate string

// The fates.
const (
	Broadcast    Fate = "broadcast"
	NotBroadcast Fate = "not-broadcast"
	Unconfirmed  Fate = "unconfirmed"
	NotObserved  Fate = "not-observed"
)

// Of is the fate of a broadcast.
func Of(b *model.Broadcast) Fate {
	switch {
	case b.WentOut():
		return Broadcast
	case b.Write.Verdict == model.Unconfirmed:
		return Unconfirmed
	case b.State == model.NotBroadcast:
		return NotBroadcast
	}
	return NotObserved
}

// Step is one of a broadcast's steps, with the verdict on it.
type Step struct {
	Name string // request, write, cancel or stop
	model.Judgement
}

// Steps are in the order in which they are taken. One that was not called for has no verdict.
func Steps(b *model.Broadcast) [4]Step {
	return [4]Step{{"request", b.Request}, {"write", b.Write}, {"cancel", b.Cancel}, {"stop", b.Stop}}
}

// Budgeted is a broadcast's latency as the budgets count it, which is without the time that a Cease held it.
func Budgeted(a *model.Alert, b *model.Broadcast) model.Latency {
	l := b.Latency
	l.Total, l.Gateway, l.Stop = less(l.Total, l.Held), less(l.Gateway, l.Held), less(l.Stop, l.StopHeld)
	if first := &a.Broadcasts[0]; first != b {
		l.Spanish = less(l.Spanish, l.Held-first.Latency.Held)
	}
	return l
}

func less(d *time.Duration, held time.Duration) *time.Duration {
	if d == nil || held <= 0 {
		return d
	}
	return new(max(*d-held, 0))
}
