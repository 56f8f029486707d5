package match

import (
	"slices"
	"strings"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// tieSites learns which nodes of neighbouring links are one site's, from the traffic that they share.
func (r *matcher) tieSites() {
	r.tieGateways()
	r.View.Ties.Addresses = share.Agree(r.Slice, r.writers(), tieCBCs)
	r.tieByAddress()
	for _, l := range r.Lifecycles {
		if l.Receipt == nil && !l.Class().IsCarriers() && r.isStrangers(l) {
			r.View.Ties.Strangers = append(r.View.Ties.Strangers, l.First.Time)
		}
	}
}

// tieByAddress ties a CBC that has one address on both of its links, though it may never have written.
func (r *matcher) tieByAddress() {
	for s := range r.View.Flows() {
		if !s.Link.FromCBC() {
			continue
		}
		if cbc := r.Log.CBCAt(s.Sender); cbc != "" {
			r.View.Ties.Addresses.Tie(cbc, s.Sender)
		}
	}
}

func (r *matcher) tieGateways() {
	senders := &r.View.Ties.Senders
	for _, id := range r.Log.Gateways {
		if r.View.Sent(id) {
			senders.Tie(id, id)
		}
	}
	if !senders.Empty() {
		return // the carrier uses one name on both links, which is surer than any inference
	}
	type forwarder struct{ id, sender string }
	var own []forwarder
	for d := range trace.Deliveries(r.Lifecycles) {
		if d.Order == nil || len(d.Requests) == 0 || !d.Requests[0].Match.Plain || !r.Slice.Owns(d.Alert.First.Time) {
			continue
		}
		for _, id := range d.Alert.Receipt.Gateways() {
			if sender := d.Requests[0].Sender; !slices.Contains(own, forwarder{id, sender}) {
				own = append(own, forwarder{strings.Clone(id), strings.Clone(sender)})
			}
		}
	}
	*senders = share.Agree(r.Slice, own, func(all []forwarder) (ties sight.Relation) {
		for _, f := range all {
			ties.Tie(f.id, f.sender)
		}
		return ties
	})
}

// writer says that a CBC accepted a request which an address then wrote.
type writer struct {
	cbc, address string
	confidence   trace.Confidence
	// enough says that as many addresses wrote it as CBCs accepted it, and own that the CBC answers from this address.
	enough, own bool
}

func (r *matcher) writers() (writers []writer) {
	for d := range trace.Deliveries(r.Lifecycles) {
		if !r.Slice.Owns(d.Alert.First.Time) {
			continue
		}
		var cbcs []string
		for _, x := range d.Accepted() {
			for _, cbc := range r.Log.CBCs(x) {
				cbcs = set.Add(cbcs, cbc)
			}
		}
		for _, confidence := range tyingConfidences {
			addresses := r.promptWriters(d, confidence)
			for _, address := range addresses {
				for _, cbc := range cbcs {
					if w := (writer{cbc, address, confidence, len(addresses) >= len(cbcs) || address == "", r.Log.CBCAt(address) == cbc}); !slices.Contains(writers, w) {
						w.cbc, w.address = strings.Clone(cbc), strings.Clone(address)
						writers = append(writers, w)
					}
				}
			}
		}
	}
	return writers
}

// A write that a look-alike's request fitted too may be another site's, so it ties only those that nothing surer does.
var tyingConfidences = []trace.Confidence{trace.Exact, trace.Ordered}

// tieCBCs ties a CBC to an address when it alone accepted a request that the address then wrote. Where requests go
// to several CBCs, they are tied to the addresses together only if there are as many of those.
func tieCBCs(writers []writer) (ties sight.Relation) {
	for _, confidence := range tyingConfidences {
		taken := ties.Clone()
		for _, w := range writers {
			if w.confidence == confidence && (taken.Free(w.cbc, w.address) && w.enough || w.own) {
				ties.Tie(w.cbc, w.address)
			}
		}
	}
	return ties
}

// promptWriters lists the addresses that wrote a delivery's requests in time.
func (r *matcher) promptWriters(d *trace.Delivery, confidence trace.Confidence) (addresses []string) {
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if t.Match.Confidence != confidence || !p.Protocol.FromCBC() || p.Instruction == nil || p.Instruction.Request == nil {
				continue
			}
			x := p.Instruction.Request
			delay, _ := r.View.Delay(&wea.Record{Time: x.Start(), Ref: x.Ref}, &p.Record)
			if delay <= tuning.Patience && !slices.Contains(addresses, p.From) {
				addresses = append(addresses, p.From)
			}
		}
	}
	return addresses
}

// isStrangers reports whether an alert with no CMAC came from a node that has no counterpart on the link before.
func (r *matcher) isStrangers(l *trace.Lifecycle) bool {
	v, x, w := r.View, l.FirstRequest(), l.Deliveries[0].FirstWrite()
	if x != nil {
		_, tied := v.Ties.Senders.Up(x.Sender)
		return !tied && v.Has(wea.ProtocolCMAC) && x.Acknowledged() && slices.Contains(v.Senders, x.Sender)
	}
	if w == nil || !w.Protocol.FromCBC() || !v.Has(wea.ProtocolCBEM) && !v.Has(wea.ProtocolCMAC) {
		return false
	}
	_, tied := v.Ties.Addresses.Up(w.From)
	// Two CBCs do not invent one alert, so a gateway that is out of sight asked for it.
	twoCBCs := slices.ContainsFunc(l.Deliveries[0].Transmissions[0].Writes, func(other *trace.Sent) bool {
		return other.Protocol == w.Protocol && other.From != w.From
	})
	return !tied || v.AskedByOthers(w.PWS, trace.Before(w.Time)) || twoCBCs && !v.Stamped(wea.ProtocolCMAC, trace.Before(w.Time), r.Log.Gateways...).Recorded()
}
