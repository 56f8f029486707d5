package sim

import (
	"maps"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
)

// OutageKind is one cause from which every alert suffers for a time.
type OutageKind string

// The outages.
const (
	GatewayHung  OutageKind = "gateway-hung"  // its TCP takes every message; it answers and forwards none
	GatewayDrops OutageKind = "gateway-drops" // it says Ack and forwards nothing
	CBCHung      OutageKind = "cbc-hung"      // it answers and writes nothing
	CBCDead      OutageKind = "cbc-dead"      // it says Ack and writes nothing
	CBCSlow      OutageKind = "cbc-slow"      // it holds each request
	MMEsDeaf     OutageKind = "mmes-deaf"     // their SCTP acknowledges each write; they answer and relay none
	MMEDown      OutageKind = "mme-down"      // the first aborts its association, and leaves INITs unanswered
)

// Outage is the zero value where there is none. Only alerts may fall in it: no cancel, restart or Cease.
type Outage struct {
	Kind OutageKind
	wea.Span
	// Hold is how long a slow CBC keeps a request.
	Hold time.Duration
}

const (
	// Whether a silent CBC is proven at fault or only unconfirmed depends on what shows the area to be its own.
	notWritten   = "broadcast-missing|broadcast-unconfirmed"
	notForwarded = "alert-not-forwarded|" + notWritten
)

// outageSpec is the finding that each alert in an outage must have, and what else is true of it.
type outageSpec struct {
	rule      string
	on        subject
	permitted string
}

var outages = map[OutageKind]outageSpec{
	GatewayHung:  {"cmac-unanswered", theAlert, notForwarded},
	GatewayDrops: {"alert-not-forwarded", eachLanguage, ""},
	CBCHung:      {"cbem-unanswered", eachLanguage, notWritten},
	CBCDead:      {notWritten, eachLanguage, ""},
	CBCSlow:      {"latency-cbc", theAlert, ""},
	MMEsDeaf:     {"node-unanswered", eachLanguage, ""},
	MMEDown:      {"node-unreachable", theAlert, "node-unreachable|area-uncovered|" + notWritten},
}

// Outages lists them all, by name.
func Outages() []OutageKind { return slices.Sorted(maps.Keys(outages)) }

// Rule is the one that the outage breaks.
func (k OutageKind) Rule() string { return outages[k].rule }

func (o *Outage) is(kind OutageKind, now time.Time) bool { return o.Kind == kind && o.Contains(now) }

func (o *Outage) hold(now time.Time) time.Duration {
	if o.is(CBCSlow, now) {
		return o.Hold
	}
	return 0
}

func (r *run) unreachable(node *Node) bool { return node.index == 0 && r.Outage.is(MMEDown, r.now) }

// startOutage plays the loss and return of an MME's association.
func (r *run) startOutage() {
	if r.Outage.Kind != MMEDown {
		return
	}
	node := r.Network.Nodes[0]
	s := r.cbcFor(node)
	association := func() *record.Association { return s.links[node.index].(*record.Association) }
	r.at(r.Outage.From, func() {
		association().Abort(r.cbcClock(), record.Server)
		s.links[node.index] = r.dial(s, node)
	})
	for t := r.Outage.From.Add(3 * time.Second); t.Before(r.Outage.To); t = t.Add(30 * time.Second) {
		r.at(t, func() { association().Init(r.cbcClock(), false) })
	}
	r.at(r.Outage.To, func() { association().Init(r.cbcClock(), true) })
}

func (r *run) expectOutage(a *alert) {
	spec := outages[r.Outage.Kind]
	if spec.rule == "" || !r.Outage.Contains(a.At) {
		return
	}
	r.permit(spec.permitted, a.number)
	switch kind := r.Outage.Kind; {
	case kind == GatewayHung:
		r.permit(spec.rule, AnyAlert) // link tests go unanswered too
	case kind == GatewayDrops && !slices.ContainsFunc(r.alerts, func(other *alert) bool { return len(other.requests) > 0 }):
		spec.rule = notForwarded // no file shows that it would hold a request, so the fault may lie further on
	case kind == MMEDown && !a.unreached:
		return
	case kind == MMEDown && len(a.outcome) == 0:
		spec.rule = "node-unreachable|" + notWritten // it went to no other node
	}
	r.expectOn(a, spec.rule, spec.on)
}

func (r *run) permit(rule, alert string) {
	if f := (Finding{Rule: rule, Alert: alert}); rule != "" && !slices.Contains(r.truth.Permitted, f) {
		r.truth.Permitted = append(r.truth.Permitted, f)
	}
}
