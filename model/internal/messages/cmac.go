package messages

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// foldCMAC folds the federal gateways' messages into receipts, and gives each its replies.
func (l *Log) foldCMAC(sightings []*wea.CMAC) {
	carriers := carrierGateways(sightings)
	byNumber := make(map[string][]*trace.Receipt, len(sightings)/2)
	for _, m := range sightings {
		if trace.IsAnswer(m.Type) {
			continue
		}
		if carriers[m.GatewayID] {
			if m.Type == wea.TypeCease || m.Type == wea.TypeResume {
				l.federalPauses = append(l.federalPauses, m)
			}
			continue
		}
		receipt := &trace.Receipt{CMAC: m}
		receipt.Invalid, receipt.Doubtful = validateCMAC(m)
		if first := firstSighting(byNumber[m.Number], receipt); first != nil {
			first.Repeats = append(first.Repeats, m)
			continue
		}
		l.Receipts, byNumber[m.Number] = append(l.Receipts, receipt), append(byNumber[m.Number], receipt)
	}
	for _, m := range sightings {
		if !trace.IsAnswer(m.Type) {
			continue
		}
		// A federal Ack of the carrier's own link test may chance to refer to a federal number.
		receipt := answered(byNumber[m.Referenced], m)
		if receipt != nil && (carriers[m.GatewayID] || m.Time.Sub(receipt.Time) <= tuning.Patience) {
			receipt.Replies = append(receipt.Replies, m)
			l.Gateways = set.Add(l.Gateways, m.GatewayID)
		}
	}
}

// firstSighting is the earlier receipt that a message repeats, or nil.
func firstSighting(sameNumber []*trace.Receipt, m *trace.Receipt) *trace.Receipt {
	for _, first := range slices.Backward(sameNumber) {
		age := m.Time.Sub(first.Time)
		if age > tuning.Day || m.Type == wea.TypeLinkTest && age > tuning.SameInstant {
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
func answered(sameNumber []*trace.Receipt, reply *wea.CMAC) *trace.Receipt {
	after, _ := slices.BinarySearchFunc(sameNumber, reply.Time.Add(tuning.SameInstant), func(m *trace.Receipt, t time.Time) int {
		return m.Time.Compare(t)
	})
	var best *trace.Receipt
	bestRank := 0
	for _, m := range slices.Backward(sameNumber[:after]) {
		if best != nil && best.Time.Sub(m.Time) > tuning.SameInstant {
			break
		}
		if fit := rank.Of(m.Compare(&reply.Record) < 0, m.From == reply.To, len(m.Replies) == 0); fit > bestRank {
			best, bestRank = m, fit
		}
	}
	return best
}

// carrierGateways tells the carrier's gateway IDs from the federal ones, since either side may send a link test.
func carrierGateways(sightings []*wea.CMAC) map[string]bool {
	// Each is the votes for being the carrier's, less those against, the surest first.
	type votes struct{ alerts, direction, answers int }
	alerts, tally := map[string]bool{}, map[string]votes{}
	for _, m := range sightings {
		v := tally[m.GatewayID]
		switch {
		case m.IsAlert() || m.Type == wea.TypeCancel:
			alerts[m.Number] = true
			v.alerts--
		case trace.IsAnswer(m.Type) && alerts[m.Referenced]:
			v.alerts++
		case trace.IsAnswer(m.Type):
			v.answers += 2 // the federal side mostly asks, so one that does both is the carrier's
		default:
			v.answers--
		}
		// The evidence is the carrier's, so what its logs say was sent is its own.
		v.direction += rank.Count(m.From == "" && m.To != "") - rank.Count(m.From != "" && m.To == "")
		tally[m.GatewayID] = v
	}
	carriers := map[string]bool{}
	for id, v := range tally {
		carriers[id] = cmp.Or(v.alerts, v.direction, v.answers) > 0
	}
	return carriers
}
