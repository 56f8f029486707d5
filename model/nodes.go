package model

import (
	"maps"
	"slices"
)

// mostListedWrites keeps a national alert's 100,000 base stations out of its row.
const mostListedWrites = 500

// nodesOf names the nodes that an alert was seen to pass, in every way that a finding may name them.
func nodesOf(r *Result, l *Lifecycle) (nodes []string) {
	named := make(map[string]bool, 32)
	if m := l.Receipt; m != nil {
		nodes = append(m.Gateways(), m.GatewayID, m.To)
	}
	for _, d := range l.Deliveries {
		for _, x := range d.Requests {
			nodes = append(append(nodes, x.Sender), r.Stages.Log.CBCs(x)...)
		}
		for _, t := range d.Transmissions {
			for _, w := range t.Writes {
				if len(t.Writes) <= mostListedWrites || w.Protocol.FromCBC() {
					named[w.From], named[w.To] = true, true
				}
			}
		}
	}
	nodes = slices.AppendSeq(nodes, maps.Keys(named))
	slices.Sort(nodes)
	return slices.Clone(slices.DeleteFunc(slices.Compact(nodes), func(name string) bool { return name == "" }))
}
