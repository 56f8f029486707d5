package model

import (
	"maps"
	"slices"
	"time"

	"auditor/model/wea"
)

// parties is what is known of who is who.
type parties struct {
	gateways      []string             // the carrier's CMAC gateway IDs
	senders       []string             // the CBEM sender IDs from which a CBC accepted alerts
	lastSent      map[string]time.Time // by CBEM sender ID
	cbcAt         map[string]string    // CBEM sender IDs by address
	federalPauses []*wea.CMAC          // the carrier's Cease and Resume to the federal gateways

	gatewaySenders relation // CMAC gateway IDs to CBEM sender IDs
	cbcAddresses   relation // CBEM sender IDs of CBCs to the addresses that they write from
	// peers are the nodes that each link's CBCs talk to, and radios those that any write or restart was for.
	peers  map[wea.Protocol][]string
	radios [wea.NR + 1]bool
	// manyPeers says that some one file shows several of a link's nodes.
	manyPeers [wea.ProtocolAir + 1]bool
	// strangers are the times of alerts that came through a site whose earlier link is not in the evidence.
	strangers []time.Time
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
	r.findStrangers()
}

func (r *Result) learnGateways() {
	p := &r.parties
	p.lastSent = map[string]time.Time{}
	for _, m := range r.Evidence.CBEM {
		p.lastSent[m.Sender] = m.Time
	}
	for _, x := range r.Exchanges {
		allowed := len(r.policy.AuthorizedSenders) == 0 || slices.Contains(r.policy.AuthorizedSenders, x.Sender)
		if x.ID.IsWEA() && !x.ID.IsCarriers() && x.Acknowledged() && allowed {
			p.senders = addNew(p.senders, x.Sender)
		}
	}
	for _, m := range r.Evidence.CMAC {
		if isAnswer(m.Type) && !p.lastSent[m.GatewayID].IsZero() {
			p.gatewaySenders.tie(m.GatewayID, m.GatewayID)
		}
	}
	if len(p.gatewaySenders.down) > 0 {
		return // the carrier uses one name on both links, which is surer than any inference
	}
	for d := range r.Deliveries() {
		if d.Order != nil && len(d.Requests) > 0 && d.Requests[0].basis.plain {
			for _, id := range d.Alert.Receipt.Gateways() {
				p.gatewaySenders.tie(id, d.Requests[0].Sender)
			}
		}
	}
}

// learnCBCs ties a CBC to an address when it alone accepted a request that the address then wrote. Where requests go
// to several CBCs, they are tied to the addresses together only if there are as many of those.
func (r *Result) learnCBCs() {
	// A write that a look-alike's request fitted too may be another site's, so it ties only those that nothing surer does.
	r.tieCBCs(Exact, relation{})
	sure := r.parties.cbcAddresses
	r.tieCBCs(Ordered, relation{maps.Clone(sure.down), maps.Clone(sure.up)})
}

func (r *Result) tieCBCs(confidence Confidence, taken relation) {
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
				if prompt && t.basis.confidence == confidence && p.Protocol.FromCBC() && !slices.Contains(addresses, p.From) {
					addresses = append(addresses, p.From)
				}
			}
		}
		for _, address := range addresses {
			for _, cbc := range cbcs {
				free := taken.down[cbc] == nil && taken.up[address] == nil
				if free && (len(addresses) >= len(cbcs) || address == "") || r.parties.cbcAt[address] == cbc {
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
	p.peers, p.oneSite = map[wea.Protocol][]string{}, len(p.gateways) < 2 && len(p.senders) < 2 && len(p.cbcAddresses.down) < 2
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
