// Package match says which message seen is which message expected.
package match

import (
	"fmt"
	"slices"
	"strings"

	"auditor/model/internal/cells"
	"auditor/model/internal/messages"
	"auditor/model/internal/pairing"
	"auditor/model/internal/reference"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Input is what the stages before matching give it.
type Input struct {
	Evidence *wea.Evidence
	Policy   *wea.Policy
	Log      *messages.Log
	// View learns the clocks and the ties between sites from the matches.
	View  *sight.View
	Holds reference.Holds
	Cells *cells.Index
	// Wary holds the messages whose cause an earlier matching found that the evidence may lack. It may be nil.
	Wary Wary
	// Slice is nil where these are all the messages.
	Slice *share.Slice
}

// Outcome is every message tied to its alert, where it has one.
type Outcome struct {
	// Lifecycles are the alerts, by time of receipt.
	Lifecycles []*trace.Lifecycle
	// Reports are the restart and failure indications, and StrayStops the stops of messages never seen written.
	Reports    Reports
	StrayStops []*trace.Sent
	// Radixes says how each sender writes periods and counts, by sender.
	Radixes []Radix
	// Wary holds the messages whose cause the evidence may lack. Again says that this puts some match in doubt, so that
	// all should be matched once more with Wary as input.
	Wary  Wary
	Again bool
}

type matcher struct {
	Input
	Lifecycles []*trace.Lifecycle
	Reports    Reports
	StrayStops []*trace.Sent
	Radixes    []Radix
	// written has each write that is some alert's, at its place in the evidence.
	written []*trace.Sent
}

// Run fills in the alerts that the reference gateway began, and adds those that are known only by what went out.
func Run(in Input, alerts []*trace.Lifecycle) *Outcome {
	r := &matcher{Input: in, Lifecycles: alerts, written: make([]*trace.Sent, len(in.Evidence.PWS))}
	r.matchRequests()
	r.View.Agree("requests")
	r.matchCancels()
	r.View.Agree("cancels")
	r.matchWrites()
	r.View.Agree("writes")
	r.followWrites()
	r.settleRadixes()
	r.placeTransmissions()
	r.View.Agree("stops")
	name(r.Lifecycles)
	r.tieSites()
	wary, again := r.blindSpots()
	return &Outcome{r.Lifecycles, r.Reports, r.StrayStops, r.Radixes, wary, share.Any(r.Slice, "again", again)}
}

// name sorts the alerts and gives each an ID that does not depend on the files or their order.
func name(alerts []*trace.Lifecycle) {
	slices.SortStableFunc(alerts, func(a, b *trace.Lifecycle) int { return a.First.Compare(b.First) })
	taken := make(map[string]bool, len(alerts))
	for _, l := range alerts {
		id := l.Number() + l.First.Time.Format("-20060102")
		if l.Number() == "" {
			id = fmt.Sprintf("%d-%s", l.Class(), l.First.Time.Format("20060102T150405"))
		}
		l.ID = id
		for n := 2; taken[l.ID]; n++ {
			l.ID = fmt.Sprintf("%s-%d", id, n)
		}
		taken[l.ID] = true
	}
}

func basisOf(p pairing.Pair, what string) trace.Basis {
	var wrong []string
	for i, name := range []string{"text", "identifier", "language", "area"} {
		if p.Diff&(1<<i) != 0 {
			wrong = append(wrong, name)
		}
	}
	switch {
	case len(wrong) > 1:
		return trace.Basis{Confidence: trace.Uncertain, Why: "the " + what + " differs in " + strings.Join(wrong, " and ") + ", but nothing else explains it"}
	case len(wrong) == 1:
		return trace.Basis{Confidence: trace.Probable, Why: "the " + what + " agrees in all but its " + wrong[0]}
	case p.Contested:
		return trace.Basis{Confidence: trace.Ordered, Why: "the " + what + " agrees with more than one alert; time and order chose this one", Plain: p.Prompt && !p.Repeat}
	}
	return trace.Basis{Confidence: trace.Exact, Why: "text, identifier, language, area and time agree wherever they can be compared", Plain: p.Prompt && !p.Repeat}
}
