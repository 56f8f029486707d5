package sight

import (
	"maps"
	"slices"
	"time"

	"auditor/model/internal/messages"
	"auditor/model/internal/set"
	"auditor/model/wea"
)

// Relation ties the nodes of one link to those of the next.
type Relation struct {
	down, up map[string][]string
}

// Tie notes that traffic to one node was seen to go on from another.
func (r *Relation) Tie(upstream, downstream string) {
	if r.down == nil {
		r.down, r.up = map[string][]string{}, map[string][]string{}
	}
	if !slices.Contains(r.down[upstream], downstream) {
		r.down[upstream], r.up[downstream] = append(r.down[upstream], downstream), append(r.up[downstream], upstream)
	}
}

// Empty reports whether no node is tied to any.
func (r *Relation) Empty() bool { return len(r.down) == 0 }

// Free reports whether neither node is tied to any.
func (r *Relation) Free(upstream, downstream string) bool {
	return r.down[upstream] == nil && r.up[downstream] == nil
}

// Clone is a copy that later ties leave alone.
func (r *Relation) Clone() Relation { return Relation{maps.Clone(r.down), maps.Clone(r.up)} }

// Down gives the nodes of the next link that are tied to all of these, and Up those of the link before.
func (r *Relation) Down(nodes ...string) (tied []string, ok bool) { return across(r.down, nodes) }

// Up is Down in the other direction.
func (r *Relation) Up(nodes ...string) (tied []string, ok bool) { return across(r.up, nodes) }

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

// Ties is what matching shows of which nodes are of one site.
type Ties struct {
	// Senders ties CMAC gateway IDs to CBEM sender IDs, and Addresses the CBEM sender IDs of CBCs to the addresses
	// that they write from.
	Senders, Addresses Relation
	// Strangers are the times of alerts from a node that has no counterpart on the link before: a site that the
	// evidence lacks was at work then.
	Strangers []time.Time
}

// Nodes is who the evidence shows on each link.
type Nodes struct {
	// Senders are the CBEM sender IDs from which a CBC accepted alerts.
	Senders []string
	// lastSent is by CBEM sender ID, and lastAnswer by CMAC gateway ID.
	lastSent, lastAnswer map[string]time.Time
	// peers are the nodes that each link's CBCs talk to, and cbcs the addresses of those CBCs.
	peers, cbcs map[wea.Protocol][]string
	// carried says that a link had a write or restart for a radio, and manyPeers that one file shows several of its nodes.
	carried   map[linkRadio]bool
	manyPeers map[wea.Protocol]bool
}

type linkRadio struct {
	link  wea.Protocol
	radio wea.Radio
}

type sourceLink struct {
	source *wea.Source
	link   wea.Protocol
}

func newNodes() *Nodes {
	return &Nodes{
		lastSent: map[string]time.Time{}, lastAnswer: map[string]time.Time{}, peers: map[wea.Protocol][]string{}, cbcs: map[wea.Protocol][]string{},
		carried: map[linkRadio]bool{}, manyPeers: map[wea.Protocol]bool{},
	}
}

func acceptedSenders(log *messages.Log, policy *wea.Policy) (senders []string) {
	for _, x := range log.Exchanges {
		if x.ID.IsWEA() && !x.ID.IsCarriers() && x.Acknowledged() && !messages.Unauthorized(x, policy) {
			senders = set.Add(senders, x.Sender)
		}
	}
	return senders
}

// addNodes takes a message on one of the CBC's links.
func (s *Survey) addNodes(m *wea.PWS) {
	n := s.m.who
	cbc, peer := ends(m)
	s.addPeer(m.Ref, m.Protocol, peer)
	if n.cbcs[m.Protocol] = set.Add(n.cbcs[m.Protocol], s.name(cbc)); m.Kind == wea.Write || m.Kind == wea.Restart {
		n.carried[linkRadio{m.Protocol, m.Radio}] = true
	}
}

func (s *Survey) addPeer(r wea.Ref, link wea.Protocol, peer string) {
	if n, at := s.m.who, (sourceLink{r.Source.Current(), link}); !slices.Contains(s.peersIn[at], peer) {
		n.peers[link], s.peersIn[at] = set.Add(n.peers[link], s.name(peer)), set.Add(s.peersIn[at], s.name(peer))
		n.manyPeers[link] = n.manyPeers[link] || len(s.peersIn[at]) > 1
	}
}

// readNodes adds the gateways, and the nodes that only kept an association alive.
func (s *Survey) readNodes() {
	n := s.m.who
	for i := range s.cmac {
		n.lastAnswer[s.cmac[i].sender] = s.cmac[i].Time
	}
	for i := range s.cbem {
		n.lastSent[s.cbem[i].sender] = s.cbem[i].Time
	}
	for _, sign := range s.m.ev.Signs {
		if sign.Link.FromCBC() && slices.Contains(n.cbcs[sign.Link], sign.Sender) {
			s.addPeer(sign.Ref, sign.Link, sign.Receiver)
		}
	}
}

// Sent reports whether any CBEM message has the sender ID.
func (n *Nodes) Sent(sender string) bool { return !n.lastSent[sender].IsZero() }

// ManyPeers reports whether some one file shows several of the nodes that a link's CBCs talk to. One that shows a
// single node may have been filtered to it.
func (n *Nodes) ManyPeers(link wea.Protocol) bool { return n.manyPeers[link] }
