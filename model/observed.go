package model

import (
	"slices"
	"time"

	"auditor/model/internal/clock"
	"auditor/model/wea"
)

// This file answers "would the evidence show it, had it happened?". With redundant sites that depends on which node
// would have sent it, so the nodes of neighbouring links are first tied together by the traffic that they shared.

// parties is what is known of who is who.
type parties struct {
	gateways      []string          // the carrier's CMAC gateway IDs
	cbcAt         map[string]string // CBEM sender IDs by address
	federalPauses []*wea.CMAC       // the carrier's Cease and Resume to the federal gateways

	gatewaySenders relation // CMAC gateway IDs to CBEM sender IDs
	cbcAddresses   relation // CBEM sender IDs of CBCs to the addresses that they write from
	// peers are the nodes that each link's CBCs talk to, and radios those that any write or restart was for.
	peers  map[wea.Protocol][]string
	radios [wea.NR + 1]bool
	// manyPeers says that some one file shows several of a link's nodes.
	manyPeers [wea.ProtocolAir + 1]bool
	oneSite   bool
	// These two are filled when first needed.
	stationCells map[string][]wea.Cell
	namedAreas   map[place]bool
	// unanswering holds the links of sources that show many requests and no answer at all.
	unanswering map[sourceLink]bool
}

type sourceLink struct {
	source *wea.Source
	link   wea.Protocol
}

// relation ties the nodes of one link to those of the next.
type relation struct {
	down, up map[string][]string
}

func (r *relation) tie(upstream, downstream string) {
	if r.down == nil {
		r.down, r.up = map[string][]string{}, map[string][]string{}
	}
	if !slices.Contains(r.down[upstream], downstream) {
		r.down[upstream], r.up[downstream] = append(r.down[upstream], downstream), append(r.up[downstream], upstream)
	}
}

// across gives the nodes tied to all of these. With no ties at all there is taken to be one site, which is the empty
// name; it fails for a node of a site whose other link is not in the evidence.
func across(ties map[string][]string, nodes []string) (tied []string, ok bool) {
	if len(ties) == 0 || len(nodes) == 0 {
		return []string{""}, true
	}
	for _, node := range nodes {
		if len(ties[node]) == 0 {
			return nil, false
		}
		tied = append(tied, ties[node]...)
	}
	return tied, true
}

// Gateways names the carrier's gateways that answered a message.
func (m *Receipt) Gateways() (ids []string) {
	for _, reply := range m.Replies {
		ids = addNew(ids, reply.GatewayID)
	}
	return ids
}

func (r *Result) learnParties() {
	r.learnGateways()
	r.learnCBCs()
	r.learnNodes()
	r.coverage.Seal()
}

func (r *Result) learnGateways() {
	p := &r.parties
	senders := map[string]bool{}
	for _, m := range r.Evidence.CBEM {
		senders[m.Sender] = true
	}
	for _, m := range r.Evidence.CMAC {
		if isAnswer(m.Type) && senders[m.GatewayID] {
			p.gatewaySenders.tie(m.GatewayID, m.GatewayID)
		}
	}
	if len(p.gatewaySenders.down) > 0 {
		return // the carrier uses one name on both links, which is surer than any inference
	}
	for d := range r.Deliveries() {
		if d.Order != nil && len(d.Requests) > 0 {
			for _, id := range d.Alert.Receipt.Gateways() {
				p.gatewaySenders.tie(id, d.Requests[0].Sender)
			}
		}
	}
}

// learnCBCs ties a CBC to an address when it alone accepted a request that the address then wrote. Where requests go
// to several CBCs, they are tied to the addresses together only if there are as many of those.
func (r *Result) learnCBCs() {
	for d := range r.Deliveries() {
		var cbcs, addresses []string
		for _, x := range d.Accepted() {
			for _, cbc := range r.CBCs(x) {
				cbcs = addNew(cbcs, cbc)
			}
		}
		for _, t := range d.Transmissions {
			for _, p := range t.placements {
				prompt := p.Instruction != nil && p.Instruction.Request != nil && p.Time.Sub(p.Instruction.Request.Start()) <= Patience
				if prompt && p.Protocol.FromCBC() && !slices.Contains(addresses, p.From) {
					addresses = append(addresses, p.From)
				}
			}
		}
		for _, address := range addresses {
			for _, cbc := range cbcs {
				if len(addresses) >= len(cbcs) || address == "" || r.parties.cbcAt[address] == cbc {
					r.parties.cbcAddresses.tie(cbc, address)
				}
			}
		}
	}
}

func (r *Result) learnNodes() {
	p := &r.parties
	type connection struct {
		sourceLink
		from, to string
	}
	seen := map[connection]bool{}
	asked, answered := map[sourceLink]int{}, map[sourceLink]bool{}
	count := func(at sourceLink, answer bool) {
		if asked[at]++; answer {
			answered[at] = true
		}
	}
	p.peers, p.oneSite = map[wea.Protocol][]string{}, len(p.gateways) < 2 && len(p.gatewaySenders.up) < 2 && len(p.cbcAddresses.down) < 2
	peersIn, cbcs := map[sourceLink][]string{}, map[wea.Protocol][]string{}
	for i := range r.Evidence.PWS {
		m := &r.Evidence.PWS[i]
		at, request := sourceLink{m.Source.Current(), m.Protocol}, m.Kind == wea.Write || m.Kind == wea.Stop
		if !answered[at] {
			count(at, m.Kind == wea.WriteResponse || m.Kind == wea.StopResponse)
		}
		c := connection{at, m.From, m.To}
		if !request {
			c.from, c.to = m.To, m.From
		}
		if m.Protocol.FromCBC() && (m.Kind == wea.Write || m.Kind == wea.Restart) {
			p.radios[m.Radio] = true
		}
		if !seen[c] {
			seen[c] = true
			r.coverage.Saw(&m.Record, m.Protocol, c.from, c.to)
			if m.Protocol.FromCBC() {
				p.peers[m.Protocol], peersIn[at], cbcs[m.Protocol] = addNew(p.peers[m.Protocol], c.to), addNew(peersIn[at], c.to), addNew(cbcs[m.Protocol], c.from)
				p.manyPeers[m.Protocol] = p.manyPeers[m.Protocol] || len(peersIn[at]) > 1
				p.oneSite = p.oneSite && len(cbcs[m.Protocol]) < 2
			}
		}
	}
	for _, m := range r.Evidence.CMAC {
		count(sourceLink{m.Source.Current(), wea.ProtocolCMAC}, isAnswer(m.Type))
	}
	for _, m := range r.Evidence.CBEM {
		count(sourceLink{m.Source.Current(), wea.ProtocolCBEM}, isAnswer(m.Type))
	}
	p.unanswering = map[sourceLink]bool{}
	const many = 5
	for at, n := range asked {
		p.unanswering[at] = n >= many && !answered[at]
	}
}

// SeesOwn reports whether the file that shows a message, with those rotated before and after it, covers the span.
func (r *Result) SeesOwn(m *wea.Record, link wea.Protocol, span wea.Span) bool {
	return r.coverage.InSource(m, link, span)
}

// SeesAnswer reports whether the evidence would show a message's answer. A source with many requests and no answer
// at all may record only one direction.
func (r *Result) SeesAnswer(m *wea.Record, link wea.Protocol) bool {
	return r.SeesOwn(m, link, After(m.Time)) && !r.parties.unanswering[sourceLink{m.Source.Current(), link}]
}

// OneSite reports whether the evidence shows no sign of a second gateway or CBC.
func (r *Result) OneSite() bool { return r.parties.oneSite }

// SeesSite reports whether the evidence holds the core node that serves a cell. It may not where each file shows a
// single node, and nothing in any of them names the cell's tracking area.
func (r *Result) SeesSite(site *wea.Site) bool {
	link := LinkOf(site.Cell.Radio)
	if r.parties.manyPeers[link] {
		return true
	}
	if r.parties.namedAreas == nil {
		r.parties.namedAreas = map[place]bool{}
		for i := range r.Evidence.PWS {
			if m := &r.Evidence.PWS[i]; m.Protocol.FromCBC() {
				r.sites.nameAreas(m.PDU, r.parties.namedAreas)
			}
		}
	}
	return r.parties.namedAreas[areaPlace(site.Cell.Radio, site.Area)]
}

// Extent is the span of a link's evidence, holes and all.
func (r *Result) Extent(link wea.Protocol) wea.Span { return r.extents[link] }

// After is the span from t until a step that t triggers is overdue.
func After(t time.Time) wea.Span { return wea.Span{From: t, To: t.Add(Patience)} }

// Before is the span in which the cause of a message at t would lie.
func Before(t time.Time) wea.Span { return wea.Span{From: t.Add(-Patience), To: t} }

// Has reports whether the evidence holds any of the link.
func (r *Result) Has(link wea.Protocol) bool { return !r.extents[link].From.IsZero() }

// HasNetwork reports whether the evidence holds any link past the CBC.
func (r *Result) HasNetwork() bool {
	for link := wea.ProtocolSBcAP; link <= wea.ProtocolAir; link++ {
		if r.Has(link) {
			return true
		}
	}
	return false
}

// Sees reports whether the evidence would show every message of the nodes on the link throughout the span. With no
// node, or the empty one, it asks of the link as a whole.
func (r *Result) Sees(link wea.Protocol, span wea.Span, nodes ...string) bool {
	span = wea.Span{From: span.From.Add(-r.clocks.Worst()), To: span.To.Add(r.clocks.Worst())}
	if len(nodes) == 0 {
		return r.coverage.Covers(link, "", span)
	}
	return !slices.ContainsFunc(nodes, func(node string) bool { return !r.coverage.Covers(link, node, span) })
}

// SeesGateway reports whether the evidence would show the CBEM of the gateways that answered a CMAC message.
func (r *Result) SeesGateway(m *Receipt, span wea.Span) bool {
	ids := m.Gateways()
	if len(ids) == 0 {
		ids = r.parties.gateways
	}
	senders, ok := across(r.parties.gatewaySenders.down, ids)
	return ok && r.Sees(wea.ProtocolCBEM, span, senders...)
}

// SeesReceipts reports whether the evidence would show the CMAC that the sender of a CBEM message received.
func (r *Result) SeesReceipts(x *Exchange, span wea.Span) bool {
	ids, ok := across(r.parties.gatewaySenders.up, []string{x.Sender})
	return ok && r.Sees(wea.ProtocolCMAC, span, ids...)
}

// SeesRequests reports whether the evidence would show the CBEM that the CBC behind a write received.
func (r *Result) SeesRequests(w *wea.PWS, span wea.Span) bool {
	if !w.Protocol.FromCBC() {
		return r.OneSite() && r.Sees(wea.ProtocolCBEM, span)
	}
	cbcs, ok := across(r.parties.cbcAddresses.up, []string{w.From})
	return ok && r.Sees(wea.ProtocolCBEM, span, cbcs...)
}

// SeesAllReceipts reports whether the evidence would show the CMAC that any of the carrier's gateways received.
func (r *Result) SeesAllReceipts(span wea.Span) bool {
	return r.Sees(wea.ProtocolCMAC, span, r.parties.gateways...)
}

// SeesCBC reports whether the evidence would show what the CBCs that were sent a message wrote on the link.
func (r *Result) SeesCBC(x *Exchange, link wea.Protocol, span wea.Span) bool {
	addresses, ok := across(r.parties.cbcAddresses.down, r.CBCs(x))
	if !ok {
		return false
	}
	// A CBC may write from another address on each link.
	addresses = slices.DeleteFunc(addresses, func(a string) bool { return !r.coverage.Shows(link, a) })
	return len(addresses) > 0 && r.Sees(link, span, addresses...)
}

// SeesWrites reports whether the evidence would show a write of the request, or with none of any CBC, on some radio
// that carries the form. Every node of that link must be in view.
func (r *Result) SeesWrites(x *Exchange, form Form, span wea.Span) bool {
	return slices.ContainsFunc([]wea.Radio{wea.LTE, wea.UMTS, wea.GSM}, func(radio wea.Radio) bool {
		return (form == Either || FormFor(radio) == form) && r.SeesRadio(x, radio, span)
	})
}

// SeesRadio is SeesWrites for one radio.
func (r *Result) SeesRadio(x *Exchange, radio wea.Radio, span wea.Span) bool {
	link := LinkOf(radio)
	if radio == wea.NR && !r.parties.radios[wea.NR] || x != nil && !r.SeesCBC(x, link, span) {
		return false
	}
	return r.Sees(link, span) && r.Sees(link, span, r.parties.peers[link]...)
}

// LinkOf is the link on which the CBC writes for a radio.
func LinkOf(radio wea.Radio) wea.Protocol {
	switch radio {
	case wea.GSM:
		return wea.ProtocolCBSP
	case wea.UMTS:
		return wea.ProtocolSABP
	}
	return wea.ProtocolSBcAP
}

// FederalPaused reports whether the carrier had asked the federal gateways to cease at any time in the span.
func (r *Result) FederalPaused(span wea.Span) bool {
	paused := false
	for _, m := range r.parties.federalPauses {
		if m.Time.After(span.To) {
			break
		}
		if paused = m.Type == wea.TypeCease; !m.Time.Before(span.From) {
			return true
		}
	}
	return paused
}

// End is the end of the evidence.
func (r *Result) End() time.Time { return r.end }

// Skew says that effects precede their causes, so that two clocks disagree.
type Skew struct {
	// Cause and Effect are the pair that shows it most, and First is the time of the first that does.
	Cause, Effect           *wea.Record
	First                   time.Time
	CauseClock, EffectClock string
	// Offset is the least that must be added to the effect's clock. It is negative where that clock is a zone ahead.
	Offset time.Duration
}

// Skews lists the disagreements between clocks.
func (r *Result) Skews() (skews []Skew) {
	for _, s := range r.clocks.Skews() {
		skews = append(skews, Skew{s.Cause, s.Effect, s.First, clock.Name(s.Cause), clock.Name(s.Effect), s.Offset})
	}
	return skews
}

// Doubt is how far the time between two messages may be out, by their stamps' resolution and their clocks.
func (r *Result) Doubt(a, b *wea.Record) time.Duration {
	return clock.Resolution(a, b) + r.clocks.Doubt(a, b)
}
