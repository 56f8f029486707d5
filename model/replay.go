// Package model replays evidence through a reference gateway, CBC and handset, and matches what they would have done
// to what was seen. It establishes facts, and what the evidence can prove; package rules judges them.
package model

import (
	"slices"
	"time"

	"auditor/model/internal/clock"
	"auditor/model/internal/coverage"
	"auditor/model/internal/match"
	"auditor/model/wea"
)

// Revision changes whenever the same evidence and policy may give another result, so that stored ones are redone.
const Revision = 1

const (
	// Patience is how long after its trigger a step is waited for, and how far back a cause is looked for.
	Patience = time.Minute
	// Day is the time allowed for a monthly test, and for which handsets remember a serial number.
	Day = 24 * time.Hour
)

// Result is a replay: the evidence as logical messages, each tied to its alert where it has one.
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

	policy   *wea.Policy
	coverage *coverage.Map
	clocks   clock.Clocks
	pauses   []*Pause
	parties  parties
	sites    *sites                        // nil without an inventory
	extents  [wea.ProtocolAir + 1]wea.Span // by link, and at zero for all
	end      time.Time
	sight    map[wea.Ref]match.Sight // of the requests and writes whose cause the evidence may lack
	byID     map[string]*Lifecycle
}

// Replay takes settled evidence, which it leaves unchanged. The inventory may be nil.
func Replay(ev *wea.Evidence, policy *wea.Policy, cells *wea.Inventory) *Result {
	r := newResult(ev, policy)
	r.sites = newSites(cells, r.Evidence.PWS)
	r.matchAll()
	// Only matching shows which sites the evidence lacks. What they sent is then matched again, more warily.
	sight, doubtful := r.blindSpots()
	if doubtful {
		indexed := r.sites
		r = newResult(ev, policy)
		r.sites, r.sight = indexed, sight
		r.matchAll()
		again, _ := r.blindSpots()
		for ref, s := range again {
			sight[ref] = max(sight[ref], s)
		}
	}
	r.sight = sight
	r.measureReach()
	r.runHandsets()
	return r
}

func (r *Result) matchAll() {
	r.readGatewayLinks()
	r.matchRequests()
	r.matchCancels()
	r.matchWrites()
	r.followWrites()
	r.settleRadixes()
	r.placeTransmissions()
	r.nameLifecycles()
	r.learnParties()
}

func newResult(ev *wea.Evidence, policy *wea.Policy) *Result {
	offset := clockOffsets(policy)
	r := &Result{Evidence: timed(ev, policy, offset), policy: policy, coverage: coverage.New(ev, offset)}
	for link := range r.extents {
		r.extents[link] = r.coverage.Extent(wea.Protocol(link))
	}
	r.end = r.extents[0].To
	return r
}

// readGatewayLinks runs the reference gateway on what the real one received.
func (r *Result) readGatewayLinks() {
	r.readCMAC()
	r.readCBEM()
	r.findPauses()
	r.readRetrievals()
	gateway := newGateway(r.policy)
	for _, receipt := range r.Receipts {
		if alert := gateway.step(receipt); alert != nil {
			r.Lifecycles = append(r.Lifecycles, alert)
		}
	}
}

func clockOffsets(policy *wea.Policy) func(*wea.Source) time.Duration {
	known := map[*wea.Source]time.Duration{}
	return func(s *wea.Source) time.Duration {
		offset, ok := known[s]
		if !ok {
			offset = policy.Source(s.Current().Path).ClockOffset
			known[s] = offset
		}
		return offset
	}
}

// timed is the evidence less the messages that have no time, and on the policy's corrected clocks.
func timed(ev *wea.Evidence, policy *wea.Policy, offset func(*wea.Source) time.Duration) *wea.Evidence {
	out := *ev
	out.CMAC = afterUntimed(ev.CMAC, func(m *wea.CMAC) time.Time { return m.Time })
	out.Supplements = afterUntimed(ev.Supplements, func(m *wea.Supplement) time.Time { return m.Time })
	out.CBEM = afterUntimed(ev.CBEM, func(m *wea.CBEM) time.Time { return m.Time })
	out.PWS = afterUntimed(ev.PWS, func(m wea.PWS) time.Time { return m.Time })
	if !slices.ContainsFunc(policy.Sources, func(s wea.SourcePolicy) bool { return s.ClockOffset != 0 }) {
		return &out
	}
	out.CMAC = shifted(out.CMAC, offset, func(m *wea.CMAC) *wea.Record { return &m.Record })
	out.Supplements = shifted(out.Supplements, offset, func(m *wea.Supplement) *wea.Record { return &m.Record })
	out.CBEM = shifted(out.CBEM, offset, func(m *wea.CBEM) *wea.Record { return &m.Record })
	out.PWS = slices.Clone(out.PWS)
	for i := range out.PWS {
		out.PWS[i].Time = out.PWS[i].Time.Add(offset(out.PWS[i].Source))
	}
	slices.SortStableFunc(out.PWS, func(a, b wea.PWS) int { return a.Time.Compare(b.Time) })
	out.Holes = slices.Clone(out.Holes)
	for i, h := range out.Holes {
		if !h.From.IsZero() {
			out.Holes[i].Span = wea.Span{From: h.From.Add(offset(h.Source)), To: h.To.Add(offset(h.Source))}
		}
	}
	return &out
}

func afterUntimed[M any](sorted []M, at func(M) time.Time) []M {
	for len(sorted) > 0 && at(sorted[0]).IsZero() {
		sorted = sorted[1:]
	}
	return sorted
}

func shifted[M any](messages []*M, offset func(*wea.Source) time.Duration, record func(*M) *wea.Record) []*M {
	out := make([]*M, len(messages))
	for i, m := range messages {
		out[i] = m
		if by := offset(record(m).Source); by != 0 {
			moved := *m
			record(&moved).Time = record(m).Time.Add(by)
			out[i] = &moved
		}
	}
	slices.SortStableFunc(out, func(a, b *M) int { return record(a).Time.Compare(record(b).Time) })
	return out
}

// Covered lists what the evidence covers on each link, and its holes. It needs no messages.
func Covered(ev *wea.Evidence, policy *wea.Policy) []Coverage {
	m := coverage.New(ev, clockOffsets(policy))
	var rows []Coverage
	for link := wea.ProtocolCMAC; link <= wea.ProtocolAir; link++ {
		for _, s := range m.Stretches(link) {
			rows = append(rows, Coverage{Link: link, Span: s.Span, Hole: s.Hole, Cause: s.Cause, Files: s.Files})
		}
	}
	return rows
}

// Window says which results new evidence over a span can alter, and which messages are needed to work them out
// again. Both spans are whole UTC days. Of the stored alerts it reads only Received and Horizon.
func Window(changed wea.Span, stored []Alert) (replace, load wea.Span) {
	if changed.From.IsZero() {
		return wea.Span{}, wea.Span{}
	}
	// margin is more than any look back that is not tied to an alert, as for a silent link.
	const margin = time.Hour
	reach := func(span wea.Span) wea.Span {
		wide := wea.Span{From: span.From.Add(-margin), To: span.To.Add(margin)}
		for _, a := range stored {
			if span.Overlaps(wea.Span{From: a.Received, To: a.Horizon}) {
				wide = wide.Including(a.Received.Add(-Patience))
			}
		}
		return wide
	}
	replace = reach(changed)
	// An alert in the new evidence may live a day, and its serial number is remembered for another.
	replace = wholeDays(replace.Including(changed.To.Add(2 * Day)))
	load = reach(replace)
	load.To = replace.To.Add(longestLife + Day)
	return replace, load
}

func wholeDays(s wea.Span) wea.Span {
	return wea.Span{From: s.From.Truncate(Day), To: s.To.Truncate(Day).Add(Day - time.Microsecond)}
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// earlier ignores a zero time.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// addNew appends a value unless it is there already, or is the zero value.
func addNew[T comparable](list []T, value T) []T {
	var zero T
	if value == zero || slices.Contains(list, value) {
		return list
	}
	return append(list, value)
}
