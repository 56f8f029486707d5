package messages

import (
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
	byNumber := make(map[string][]*trace.Receipt, len(sightings)/2)
	for _, m := range sightings {
		if trace.IsAnswer(m.Type) {
			continue
		}
		if l.carriers[m.GatewayID] {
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
		if receipt != nil && (l.carriers[m.GatewayID] || m.Time.Sub(receipt.Time) <= tuning.Patience) {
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
