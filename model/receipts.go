package model

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Receipt is one logical message from a federal gateway: its first sighting, with its resends and copies folded in.
type Receipt struct {
	*wea.CMAC
	// Repeats are the later sightings, and Replies the carrier's Acks and Errors.
	Repeats, Replies []*wea.CMAC
	// Invalid says what is wrong with it. Doubtful says that it is valid as far as is known, but that the gateway may
	// have had reason to reject it.
	Invalid  []string
	Doubtful bool
	// Retrieval is set where a note offers Spanish.
	Retrieval *Retrieval
	// Alert is the alert that it began or, for a Cancel, referred to.
	Alert *Lifecycle
}

// Reply is the first reply of a type, or nil.
func (m *Receipt) Reply(messageType string) *wea.CMAC {
	if i := slices.IndexFunc(m.Replies, func(reply *wea.CMAC) bool { return reply.Type == messageType }); i >= 0 {
		return m.Replies[i]
	}
	return nil
}

// Rejected reports whether it was answered, and only with Error.
func (m *Receipt) Rejected() bool { return len(m.Replies) > 0 && m.Reply(wea.TypeAck) == nil }

// binding reports whether the gateway had to act on it: it accepted it, or should have.
func (m *Receipt) binding() bool { return !m.Rejected() && (len(m.Invalid) == 0 || len(m.Replies) > 0) }

// Taken is the sighting that the gateway accepted, which is the first unless that one was rejected.
func (m *Receipt) Taken() *wea.CMAC {
	taken, ack := m.CMAC, m.Reply(wea.TypeAck)
	if ack != nil && m.Replies[0] != ack {
		for _, repeat := range m.Repeats {
			if !repeat.Time.After(ack.Time) {
				taken = repeat
			}
		}
	}
	return taken
}

func isAnswer(messageType string) bool {
	return messageType == wea.TypeAck || messageType == wea.TypeError
}

// readCMAC folds the federal gateways' messages into receipts, and gives each its replies.
func (r *Result) readCMAC() {
	carriers := carrierGateways(r.Evidence.CMAC)
	byNumber := make(map[string][]*Receipt, len(r.Evidence.CMAC)/2)
	for _, m := range r.Evidence.CMAC {
		r.coverage.Saw(&m.Record, wea.ProtocolCMAC, m.GatewayID, "")
		if isAnswer(m.Type) {
			continue
		}
		if carriers[m.GatewayID] {
			if m.Type == wea.TypeCease || m.Type == wea.TypeResume {
				r.parties.federalPauses = append(r.parties.federalPauses, m)
			}
			continue
		}
		receipt := &Receipt{CMAC: m}
		receipt.Invalid, receipt.Doubtful = validateCMAC(m)
		if first := firstSighting(byNumber[m.Number], receipt); first != nil {
			first.Repeats = append(first.Repeats, m)
			continue
		}
		r.Receipts, byNumber[m.Number] = append(r.Receipts, receipt), append(byNumber[m.Number], receipt)
	}
	for _, m := range r.Evidence.CMAC {
		if !isAnswer(m.Type) {
			continue
		}
		// A federal Ack of the carrier's own link test may chance to refer to a federal number.
		receipt := answered(byNumber[m.Referenced], m)
		if receipt != nil && (carriers[m.GatewayID] || m.Time.Sub(receipt.Time) <= Patience) {
			receipt.Replies = append(receipt.Replies, m)
			r.parties.gateways = addNew(r.parties.gateways, m.GatewayID)
		}
	}
}

// sameInstant is how close two sightings of a link test must be to be one, since real link tests repeat exactly.
const sameInstant = 10 * time.Second

// firstSighting is the earlier receipt that a message repeats, or nil.
func firstSighting(sameNumber []*Receipt, m *Receipt) *Receipt {
	for _, first := range slices.Backward(sameNumber) {
		age := m.Time.Sub(first.Time)
		if age > Day || m.Type == wea.TypeLinkTest && age > sameInstant {
			break
		}
		// Either federal gateway may resend an alert; a corrected message is a new one.
		sameOrigin := first.GatewayID == m.GatewayID || m.CAPIdentifier != "" || m.IsAlert() || m.Type == wea.TypeCancel
		if first.Type == m.Type && first.CAPIdentifier == m.CAPIdentifier && sameOrigin && len(first.Invalid) == len(m.Invalid) {
			return first
		}
	}
	return nil
}

// answered is the receipt that an Ack or Error answers: the latest before it, preferring its own connection, or else
// one just after it, since clocks differ.
func answered(sameNumber []*Receipt, reply *wea.CMAC) *Receipt {
	after, _ := slices.BinarySearchFunc(sameNumber, reply.Time.Add(sameInstant), func(m *Receipt, t time.Time) int {
		return m.Time.Compare(t)
	})
	var best *Receipt
	bestRank := 0
	for _, m := range slices.Backward(sameNumber[:after]) {
		rank := 1
		if m.Compare(&reply.Record) < 0 {
			rank += 4
		}
		if m.From == reply.To {
			rank += 2
		}
		if len(m.Replies) == 0 {
			rank++
		}
		if best != nil && best.Time.Sub(m.Time) > sameInstant {
			break
		}
		if rank > bestRank {
			best, bestRank = m, rank
		}
	}
	return best
}

// carrierGateways tells the carrier's gateway IDs from the federal ones, since either side may send a link test.
func carrierGateways(messages []*wea.CMAC) map[string]bool {
	const decisive = 1 << 32
	alerts := map[string]bool{}
	score := map[string]int64{}
	for _, m := range messages {
		switch {
		case m.IsAlert() || m.Type == wea.TypeCancel:
			alerts[m.Number] = true
			score[m.GatewayID] -= decisive
		case isAnswer(m.Type) && alerts[m.Referenced]:
			score[m.GatewayID] += decisive
		case isAnswer(m.Type):
			score[m.GatewayID] += 2
		default:
			score[m.GatewayID]--
		}
		// The evidence is the carrier's, so what its logs say was sent is its own.
		if m.From == "" && m.To != "" {
			score[m.GatewayID] += 4
		} else if m.From != "" && m.To == "" {
			score[m.GatewayID] -= 4
		}
	}
	carriers := map[string]bool{}
	for id, s := range score {
		carriers[id] = s > 0
	}
	return carriers
}
