package verdict

import (
	"iter"

	"auditor/model/internal/match"
	"auditor/model/internal/messages"
	"auditor/model/internal/reach"
	"auditor/model/internal/reference"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Facts is what the stages before have found.
type Facts struct {
	Policy  *wea.Policy
	Log     *messages.Log
	View    *sight.View
	Holds   reference.Holds
	Matched *match.Outcome
	Network *reach.Network
	// Slice is nil where these are all the messages.
	Slice *share.Slice
}

// Book holds the verdicts of a replay. Those on a delivery's four steps are kept; the rest are worked out when asked for.
type Book struct {
	policy  *wea.Policy
	log     *messages.Log
	view    *sight.View
	holds   reference.Holds
	matched *match.Outcome
	network *reach.Network
	slice   *share.Slice

	steps map[*trace.Delivery]*Steps
	// onPath says that some alert was followed into the network evidence, which shows that evidence to be this carrier's.
	onPath   bool
	relays   *relays
	examples []example
}

// Steps is the verdicts on a delivery.
type Steps struct {
	// The gateway's request and the CBC's write, then the gateway's cancel and the CBC's stop.
	Request, Write, Cancel, Stop Step
	// Owed says that it had to go out: the gateway was bound to send it, and it did not end before it could.
	Owed  bool
	State State
}

// Judge gives the verdicts. It first adds to the view the holes that only matching shows.
func Judge(f Facts) *Book {
	b := &Book{policy: f.Policy, log: f.Log, view: f.View, holds: f.Holds, matched: f.Matched, network: f.Network, slice: f.Slice, steps: map[*trace.Delivery]*Steps{}}
	b.confirm("receipts", b.lostReceipts())
	b.confirm("requests", b.lostRequests())
	for d := range b.deliveries() {
		b.onPath = b.onPath || d.Order != nil && len(d.Transmissions) > 0 && b.owns(d.Alert)
	}
	b.onPath = share.Any(b.slice, "on path", b.onPath)
	for d := range b.deliveries() {
		s := &Steps{Request: b.request(d)}
		s.Write = b.write(d, s.Request.Worst())
		s.Cancel = b.cancel(d)
		s.Stop = b.stop(d, s.Cancel.Worst())
		s.Owed = d.Owed() && s.Request.Worst().Verdict != "" && !b.endedUnwritten(d)
		s.State = b.state(d, s)
		b.steps[d] = s
	}
	b.findExamples()
	return b
}

// Of gives a delivery's verdicts.
func (b *Book) Of(d *trace.Delivery) *Steps { return b.steps[d] }

func (b *Book) deliveries() iter.Seq[*trace.Delivery] { return trace.Deliveries(b.matched.Lifecycles) }

func (b *Book) owns(l *trace.Lifecycle) bool { return b.slice.Owns(l.First.Time) }

func language(d *trace.Delivery) string { return d.Language.Name() }
