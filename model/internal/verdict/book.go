package verdict

import (
	"iter"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/match"
	"auditor/model/internal/messages"
	"auditor/model/internal/reach"
	"auditor/model/internal/reference"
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
}

// Book holds the verdicts of a replay. Those on a delivery's four steps are kept; the rest are worked out when asked for.
type Book struct {
	policy  *wea.Policy
	log     *messages.Log
	view    *sight.View
	holds   reference.Holds
	matched *match.Outcome
	network *reach.Network

	steps map[*trace.Delivery]*Steps
	// onPath says that some alert was followed into the network evidence, which shows that evidence to be this carrier's.
	onPath bool
	relays *relays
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
	b := &Book{policy: f.Policy, log: f.Log, view: f.View, holds: f.Holds, matched: f.Matched, network: f.Network, steps: map[*trace.Delivery]*Steps{}}
	b.findLostReceipts()
	b.findLostRequests()
	for d := range b.deliveries() {
		b.onPath = b.onPath || d.Order != nil && len(d.Transmissions) > 0
	}
	for d := range b.deliveries() {
		s := &Steps{Request: b.request(d)}
		s.Write = b.write(d, s.Request.Worst())
		s.Cancel = b.cancel(d)
		s.Stop = b.stop(d, s.Cancel.Worst())
		s.Owed = d.Owed() && s.Request.Worst().Verdict != "" && !b.endedUnwritten(d)
		s.State = b.state(d, s)
		b.steps[d] = s
	}
	return b
}

// Of gives a delivery's verdicts.
func (b *Book) Of(d *trace.Delivery) *Steps { return b.steps[d] }

func (b *Book) deliveries() iter.Seq[*trace.Delivery] { return trace.Deliveries(b.matched.Lifecycles) }

// findLostReceipts takes a silence of a log's link tests for a hole, if an alert that no log holds went out in it.
func (b *Book) findLostReceipts() {
	for _, h := range b.view.Silences() {
		if slices.ContainsFunc(b.matched.Lifecycles, func(l *trace.Lifecycle) bool {
			return l.Receipt == nil && !l.Class().IsCarriers() && h.Contains(l.First.Time)
		}) {
			h.Link, h.Lost, h.Cause = wea.ProtocolCMAC, true, h.Cause+", while alerts go on to the CBC"
			b.view.Confirm(h)
		}
	}
}

// findLostRequests takes a write whose request no log holds to show that the log was not recording, from the message
// before it to the one after.
func (b *Book) findLostRequests() {
	all := b.log.Exchanges
	if len(all) == 0 || !b.view.OneSite() {
		return
	}
	for d := range b.deliveries() {
		w := d.FirstWrite()
		if d.Order == nil || len(d.Requests) > 0 || w == nil || d.Transmissions[0].Match.Confidence != trace.Exact || b.view.Doubt(d.Order.Ready, &w.Record) > tuning.Prompt {
			continue
		}
		next, _ := slices.BinarySearchFunc(all, w.Time, func(x *trace.Exchange, t time.Time) int { return x.Time.Compare(t) })
		beside, quiet := all[max(0, next-1)], b.view.Extent(wea.ProtocolCBEM)
		if next > 0 {
			quiet.From = all[next-1].Time.Add(tuning.Prompt)
		}
		if next < len(all) {
			quiet.To = all[next].Time.Add(-tuning.Prompt)
		}
		if beside.Frame == 0 && quiet.Contains(d.Order.Ready.Time) {
			b.view.Confirm(wea.Hole{Ref: beside.Ref, Span: quiet, Link: wea.ProtocolCBEM, Cause: "it holds no message, while alerts go on to the network"})
		}
	}
}

func language(d *trace.Delivery) string { return d.Language.Name() }
