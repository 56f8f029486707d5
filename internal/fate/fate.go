// Package fate reads a broadcast's verdicts the one way that every count, plot, table and report shares.
package fate

import (
	"strings"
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
	// NotRequired is a write that was not owed, as where the carrier has no cell in the area.
	NotRequired Fate = "not-required"
)

// Of is the fate of a broadcast.
func Of(b *model.Broadcast) Fate {
	switch {
	case b.WentOut():
		return Broadcast
	case b.Write.Verdict == "" && b.Request.Verdict != "" && b.Request.Verdict != model.Missing:
		return NotRequired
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

// Ending is how a broadcast that went out came to an end, in the words that every report uses.
type Ending string

// The endings.
const (
	OnAir           Ending = "on air"
	Expired         Ending = "expired"
	Cancelled       Ending = "cancelled"
	Superseded      Ending = "replaced"
	StoppedUnasked  Ending = "stopped unasked"
	NotStopped      Ending = "not stopped"
	StopUnconfirmed Ending = "stop unconfirmed"
	StopNotObserved Ending = "end not observed"
)

// EndOf is empty for a broadcast that was not seen to go out.
func EndOf(b *model.Broadcast) Ending {
	switch {
	case Of(b) != Broadcast:
		return ""
	case b.Stop.Verdict == model.Missing, b.Cancel.Verdict == model.Missing && b.Stop.Verdict != model.AsExpected:
		return NotStopped
	case b.Stop.Verdict == model.Unconfirmed:
		return StopUnconfirmed
	case b.State == model.NotObserved, b.Stop.Verdict == model.Unseen:
		return StopNotObserved
	}
	return map[model.State]Ending{
		model.OnAir: OnAir, model.Expired: Expired, model.Cancelled: Cancelled, model.Superseded: Superseded, model.Stopped: StoppedUnasked,
	}[b.State]
}

// Words says what became of a broadcast: its ending if it went out, and otherwise its fate.
func Words(b *model.Broadcast) string {
	if end := EndOf(b); end != "" {
		return string(end)
	}
	return strings.ReplaceAll(string(Of(b)), "-", " ")
}

// Why is the reason of the step that went wrong or is in doubt, the most telling one if there are several. It may be empty.
func Why(b *model.Broadcast) string {
	steps := Steps(b)
	among := steps[:2]
	if Of(b) == Broadcast {
		among = steps[2:]
	} else if b.Write.Verdict == "" && b.Request.Verdict != model.Missing {
		return b.Write.Reason
	}
	for _, verdict := range []model.Verdict{model.Missing, model.Unconfirmed, model.Unseen} {
		for _, step := range among {
			if step.Verdict == verdict {
				return step.Reason
			}
		}
	}
	return ""
}
