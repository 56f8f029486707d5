// Package model replays evidence through a reference gateway, CBC and handset, matches what they would have done to
// what was seen, and gives each step of each alert one verdict. Package rules turns that into findings.
//
// The stages are the packages under internal. This package chains them, and gives their results as rows and ladders.
package model

import (
	"iter"

	"auditor/model/internal/cells"
	"auditor/model/internal/copies"
	"auditor/model/internal/match"
	"auditor/model/internal/messages"
	"auditor/model/internal/reach"
	"auditor/model/internal/reference"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/internal/witness"
	"auditor/model/wea"
)

// Revision changes whenever the same evidence and policy may give another result, so that stored ones are redone.
const Revision = 2

// Result is a replay: the evidence as logical messages, each tied to its alert, with a verdict on each step.
type Result struct {
	// Lifecycles are the alerts, by time of receipt.
	Lifecycles []*Lifecycle
	// Receipts are the messages from the federal gateways, and Exchanges those between gateway and CBC, by time.
	Receipts  []*Receipt
	Exchanges []*Exchange
	// Reports are the restart and failure indications, and StrayStops the stops of messages never seen written.
	Reports    []*wea.PWS
	StrayStops []*Sent
	// Radixes says how each sender writes periods and counts, by sender.
	Radixes []Radix
	// Evidence is what was replayed: the timed messages, with the policy's clock offsets applied.
	Evidence *wea.Evidence

	// Stages is what each stage found, for package rules. Its types are internal, and may change in any release.
	Stages Stages

	phones map[*Delivery]reference.Phones
	byID   map[string]*Lifecycle
}

// Stages holds each stage's output.
type Stages struct {
	verdict.Facts
	Verdicts *verdict.Book
	Public   *witness.Record
	Mends    []copies.Mend
}

// Replay takes settled evidence, which it leaves unchanged. The inventory may be nil.
func Replay(ev *wea.Evidence, policy *wea.Policy, inventory *wea.Inventory) *Result {
	timed := sight.Time(ev, policy)
	var mends []copies.Mend
	timed.Evidence, mends = copies.Check(timed.Evidence)
	recorded, index := sight.NewMap(timed, policy), cells.NewIndex(inventory, timed.PWS)
	facts := follow(timed.Evidence, policy, recorded, index, nil)
	if facts.Matched.Again {
		// Only matching shows which sites the evidence lacks. What they sent is then matched again, without pressing
		// a look-alike's cause on it.
		facts = follow(timed.Evidence, policy, recorded, index, facts.Matched.Wary)
	}
	alerts := facts.Matched.Lifecycles
	facts.Network = &reach.Network{Messages: timed.PWS, Cells: index, View: facts.View, Reports: facts.Matched.Reports}
	facts.Network.Measure(alerts)
	book := verdict.Judge(facts)
	public := witness.Reconcile(witness.Input{Evidence: timed.Evidence, Policy: policy, Log: facts.Log, View: facts.View, Alerts: alerts, Cells: index})

	r := &Result{
		Lifecycles: alerts, Receipts: facts.Log.Receipts, Exchanges: facts.Log.Exchanges, Reports: facts.Matched.Reports,
		StrayStops: facts.Matched.StrayStops, Radixes: facts.Matched.Radixes, Evidence: timed.Evidence, Stages: Stages{facts, book, public, mends},
		phones: reference.Handsets(trace.Transmissions(alerts), book.OnAirUntil), byID: make(map[string]*Lifecycle, len(alerts)),
	}
	for _, l := range alerts {
		r.byID[l.ID] = l
	}
	return r
}

// follow folds the messages, runs the reference gateway on what the real one received, and matches the rest to that.
func follow(ev *wea.Evidence, policy *wea.Policy, recorded *sight.Map, index *cells.Index, wary match.Wary) verdict.Facts {
	log := messages.Fold(ev, recorded.End())
	view := sight.NewView(recorded, sight.FindNodes(ev, log, policy), log)
	holds := reference.Holds{Pauses: log.Pauses, Budget: policy.Budgets.Gateway, Slack: view.Worst}
	in := match.Input{Evidence: ev, Policy: policy, Log: log, View: view, Holds: holds, Cells: index, Wary: wary}
	return verdict.Facts{Policy: policy, Log: log, View: view, Holds: holds, Matched: match.Run(in, reference.Gateway(log.Receipts, policy))}
}

// Deliveries visits every alert in every language.
func (r *Result) Deliveries() iter.Seq[*Delivery] { return trace.Deliveries(r.Lifecycles) }

// Owed is the CBEM that a correct gateway would have sent, in order, each at the moment that it fell due. A Spanish
// text that was never retrieved is unknown, so its request is left out. With no CMAC, it is what the public record calls for.
func Owed(ev *wea.Evidence, policy *wea.Policy) []*wea.CBEM {
	timed := sight.Time(ev, policy)
	if len(ev.CMAC) == 0 {
		timed.CMAC = witness.Sent(ev.CAP)
	}
	log := messages.Fold(timed.Evidence, sight.Outline(timed, policy).End())
	return reference.Owed(reference.Gateway(log.Receipts, policy), reference.Holds{Pauses: log.Pauses, Budget: policy.Budgets.Gateway})
}
