// Package model replays evidence through a reference gateway, CBC and handset, matches what they would have done to
// what was seen, and gives each step of each alert one verdict. Package rules turns that into findings.
//
// The stages are the packages under internal. This package chains them, and gives their results as rows and ladders.
package model

import (
	"iter"
	"sync"
	"time"

	"auditor/model/internal/cells"
	"auditor/model/internal/copies"
	"auditor/model/internal/match"
	"auditor/model/internal/messages"
	"auditor/model/internal/reach"
	"auditor/model/internal/reference"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/internal/witness"
	"auditor/model/wea"
)

// Revision changes whenever the same evidence and policy may give another result, so that stored ones are redone.
const Revision = 3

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
	// chains gives for some alerts the first of their chain, which an earlier slice had.
	chains map[string]string
}

// Stages holds each stage's output.
type Stages struct {
	verdict.Facts
	Verdicts *verdict.Book
	Public   *witness.Record
	Mends    []copies.Mend
}

// Replay takes settled evidence whose messages are all in memory, and leaves it unchanged. The inventory may be nil.
func Replay(ev *wea.Evidence, policy *wea.Policy, inventory *wea.Inventory) *Result {
	s, timed := newSurvey(ev, policy, inventory), onClock(ev, policy)
	s.add(timed)
	return s.finish(reach.CensusOf(timed.PWS)).replay(timed, nil)
}

// onClock gives the messages that have a time, on the clocks as the policy corrects them, each with a sender.
func onClock(ev *wea.Evidence, policy *wea.Policy) *wea.Evidence {
	return copies.NameSenders(sight.Time(ev, policy).Evidence)
}

// survey reads all the messages once, for what no part of them shows.
type survey struct {
	policy    *wea.Policy
	inventory *wea.Inventory
	sight     *sight.Survey
	messages  *messages.Survey
	networks  []wea.PLMN
}

func newSurvey(ev *wea.Evidence, policy *wea.Policy, inventory *wea.Inventory) *survey {
	return &survey{policy: policy, inventory: inventory, sight: sight.NewSurvey(sight.Time(withoutMessages(ev), policy), policy), messages: messages.NewSurvey()}
}

func withoutMessages(ev *wea.Evidence) *wea.Evidence {
	return &wea.Evidence{Sources: ev.Sources, Holes: ev.Holes, Problems: ev.Problems, Seams: ev.Seams, Signs: ev.Signs, States: ev.States}
}

func (s *survey) add(timed *wea.Evidence) {
	s.sight.Add(timed)
	s.messages.Add(timed)
	if s.inventory != nil {
		s.networks = cells.Networks(s.networks, timed.PWS)
	}
}

func (s *survey) finish(census *reach.Census) *background {
	b := &background{policy: s.policy, messages: s.messages, census: census}
	var indexing sync.WaitGroup
	indexing.Go(func() { b.cells = cells.NewIndex(s.inventory, s.networks) })
	b.recorded = s.sight.Map()
	indexing.Wait()
	return b
}

// background is what a survey found.
type background struct {
	policy   *wea.Policy
	recorded *sight.Map
	messages *messages.Survey
	cells    *cells.Index
	census   *reach.Census
}

// replay runs the stages on the messages of one slice, or with none on all of them.
func (b *background) replay(timed *wea.Evidence, slice *share.Slice) *Result {
	b.recorded.Unconfirm()
	timed, mends := copies.Check(timed, slice)
	facts := b.follow(timed, nil, slice)
	if facts.Matched.Again {
		// Only matching shows which sites the evidence lacks. What they sent is then matched again, without pressing
		// a look-alike's cause on it.
		facts = b.follow(timed, facts.Matched.Wary, slice.In("again"))
	}
	alerts := facts.Matched.Lifecycles
	facts.Network = &reach.Network{Census: b.census, Cells: b.cells, View: facts.View, Reports: facts.Matched.Reports}
	facts.Network.Measure(alerts)
	facts.Slice = slice
	book := verdict.Judge(facts)
	public := witness.Reconcile(witness.Input{Evidence: timed, Policy: b.policy, Log: facts.Log, View: facts.View, Alerts: alerts, Cells: b.cells, Slice: slice})

	r := &Result{
		Lifecycles: alerts, Receipts: facts.Log.Receipts, Exchanges: facts.Log.Exchanges, Reports: facts.Matched.Reports,
		StrayStops: facts.Matched.StrayStops, Radixes: facts.Matched.Radixes, Evidence: timed, Stages: Stages{facts, book, public, mends},
		phones: reference.Handsets(trace.Transmissions(alerts), book.OnAirUntil), byID: make(map[string]*Lifecycle, len(alerts)),
	}
	for _, l := range alerts {
		r.byID[l.ID] = l
	}
	return r
}

// follow folds the messages, runs the reference gateway on what the real one received, and matches the rest to that.
func (b *background) follow(ev *wea.Evidence, wary match.Wary, slice *share.Slice) verdict.Facts {
	log := b.messages.Fold(ev, b.recorded.End(), slice)
	view := sight.NewView(b.recorded, log, slice)
	holds := reference.Holds{Pauses: log.Pauses, Budget: b.policy.Budgets.Gateway, Slack: view.Worst}
	in := match.Input{Evidence: ev, Policy: b.policy, Log: log, View: view, Holds: holds, Cells: b.cells, Wary: wary, Slice: slice}
	return verdict.Facts{Policy: b.policy, Log: log, View: view, Holds: holds, Matched: match.Run(in, reference.Gateway(log.Receipts, b.policy))}
}

// owns reports whether the replay answers for a time, as all but a slice do.
func (r *Result) owns(t time.Time) bool { return r.Stages.Slice.Owns(t) }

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
