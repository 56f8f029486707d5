package verdict

import (
	"fmt"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

var answered = Ruling{Verdict: Done, Reason: "The answer is in the evidence."}

// ReceiptAnswer rules on the gateway's Ack or Error for a CMAC message.
func (b *Book) ReceiptAnswer(m *trace.Receipt) Ruling {
	if len(m.Replies) > 0 {
		return answered
	}
	what := m.Type + " " + m.Number
	return step(wea.ProtocolCMAC, m.Time, receipt(m)).at(m.To).expecting("Ack or Error").
		lacking(b.view.Answers(&m.Record, wea.ProtocolCMAC), "The gateway sent neither Ack nor Error for "+what+".", "the gateway answered "+what)
}

// RetrievalAnswer rules on the federal gateway's answer to a GET.
func (b *Book) RetrievalAnswer(m *trace.Receipt, get *wea.Supplement) Ruling {
	return step(wea.ProtocolCMAC, get.Time, Cite{Supplement: get}, receipt(m)).at(m.GatewayID).expecting("HTTP 200").
		lacking(b.view.Answers(&get.Record, wea.ProtocolCMAC),
			"The federal gateway did not answer the Spanish retrieval, so the alert had no Spanish text.", "the Spanish retrieval was answered")
}

// ExchangeAnswer rules on the Ack or Error for a CBEM message. With several CBCs, each must answer its own copy.
func (b *Book) ExchangeAnswer(x *trace.Exchange) (s Step) {
	if x.Number == "" {
		return nil // no answer could refer to it
	}
	who, what := "the CBC", x.Type+" "+x.Number
	if trace.IsControl(x) {
		who = "the gateway"
	}
	for _, m := range x.Sightings() {
		if slices.ContainsFunc(x.Replies, func(reply *wea.CBEM) bool { return mayAnswer(x, m, reply) }) {
			continue
		}
		r := step(wea.ProtocolCBEM, m.Time, Cite{CBEM: m}).at(m.To).expecting("Ack or Error").
			lacking(b.view.Answers(&m.Record, wea.ProtocolCBEM), "T"+who[1:]+" sent neither Ack nor Error for "+what+".", who+" answered "+what)
		if r.Verdict == Missing || len(x.Replies) == 0 {
			s = append(s, r)
		}
	}
	if len(s) == 0 {
		return Step{answered}
	}
	return s
}

// mayAnswer reports whether a reply can be for one sighting of an exchange, and is not for its copy to another CBC.
func mayAnswer(x *trace.Exchange, m, reply *wea.CBEM) bool {
	if m.To == "" || reply.From == "" || reply.From == m.To {
		return true
	}
	return !slices.ContainsFunc(x.Sightings(), func(c *wea.CBEM) bool { return c.To == reply.From && c.Source == m.Source })
}

// NodeAnswer rules on a node's response to a delivery's write or stop.
func (b *Book) NodeAnswer(d *trace.Delivery, s *trace.Sent) Ruling {
	if s.Reply != nil {
		return answered
	}
	absence := fmt.Sprintf("%s was told to %s the %s text, and did not answer.", say.Node(s.PWS), say.Verb(s.PWS), language(d))
	return step(s.Protocol, s.Time, pws(s.PWS)).at(s.To).expecting("a response").
		lacking(b.view.Answers(&s.Record, s.Protocol), absence, fmt.Sprintf("every node answered the %s of the %s text", s.Kind, language(d)))
}

// Unreachable is a node that the CBC could not reach when it sent a write or stop to the others.
type Unreachable struct {
	wea.Sign
	Sent *trace.Sent
}

// Unreachables lists the nodes that were down for a delivery's first write or first stop, and did not get it soon after.
func (b *Book) Unreachables(d *trace.Delivery) (list []Unreachable) {
	for _, t := range d.Transmissions {
		for _, sent := range [][]*trace.Sent{t.Writes, t.Stops} {
			i := slices.IndexFunc(sent, func(s *trace.Sent) bool { return s.Protocol.FromCBC() })
			if i < 0 {
				continue
			}
			for _, down := range b.view.Down(sent[i].Time) {
				if down.Link.FromCBC() && b.atWork(d, down.Sender, sent) && leftOut(sent, down) && (sent[i].Kind == wea.Write || wasSent(t.Writes, down.Receiver)) {
					list = append(list, Unreachable{down, sent[i]})
				}
			}
		}
	}
	return list
}

// atWork reports whether the CBC at an address had a delivery in hand, and was not standing by.
func (b *Book) atWork(d *trace.Delivery, address string, sent []*trace.Sent) bool {
	cbcs, _ := b.view.Ties.Addresses.Up(address)
	return slices.ContainsFunc(sent, func(s *trace.Sent) bool { return s.From == address }) ||
		slices.ContainsFunc(d.Accepted(), func(x *trace.Exchange) bool { return set.Meet(b.log.CBCs(x), cbcs) })
}

func wasSent(sent []*trace.Sent, node string) bool {
	return slices.ContainsFunc(sent, func(s *trace.Sent) bool { return s.To == node })
}

// leftOut reports whether a message went to other nodes, and no CBC got it to the one that was down in time.
func leftOut(sent []*trace.Sent, down wea.Sign) bool {
	toOther := func(s *trace.Sent) bool { return s.Protocol.FromCBC() && s.To != down.Receiver }
	got := func(s *trace.Sent) bool {
		return s.To == down.Receiver && s.Reply != nil && s.Time.Sub(sent[0].Time) <= tuning.Patience
	}
	return slices.ContainsFunc(sent, toOther) && !slices.ContainsFunc(sent, got)
}

func (b *Book) unreachableAt(node string, t time.Time) bool {
	return slices.ContainsFunc(b.view.Down(t), func(s wea.Sign) bool { return s.Receiver == node })
}
