package messages

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// foldCBEM folds the link's messages into exchanges, and follows their references.
func (l *Log) foldCBEM(sightings []*wea.CBEM) {
	byNumber := map[string][]*trace.Exchange{}
	for _, m := range sightings {
		if trace.IsAnswer(m.Type) {
			continue
		}
		x := &trace.Exchange{CBEM: m}
		for _, old := range slices.Backward(byNumber[m.Number]) {
			if old.Sender == m.Sender && m.Number != "" && m.Time.Sub(old.Time) <= tuning.Day {
				x.Reuses = old
				break
			}
		}
		if x.Reuses != nil && sameCBEM(x.Reuses.CBEM, m) {
			x.Reuses.Repeats = append(x.Reuses.Repeats, m)
			continue
		}
		x.Invalid = validateCBEM(m)
		x.ID, _ = ParseMessageID(m.MessageID)
		if m.Type == wea.TypeCBSCancel || m.Type == wea.TypeCBSUpdate {
			refer(x, byNumber[m.Referenced])
		}
		x.Shapes, _ = wea.Shapes(x.Areas())
		l.Exchanges, byNumber[m.Number] = append(l.Exchanges, x), append(byNumber[m.Number], x)
	}
	for _, m := range sightings {
		if !trace.IsAnswer(m.Type) {
			continue
		}
		x := answeredExchange(byNumber[m.Referenced], m)
		if x == nil && m.Referenced == "" {
			x = l.waitingAt(m)
		}
		if x != nil {
			x.Replies = append(x.Replies, m)
			if m.From != "" && !trace.IsControl(x) {
				l.cbcAt[m.From] = m.Sender
			}
		}
	}
	for _, x := range l.Exchanges {
		x.Invalid = append(x.Invalid, rightlyRejected(x)...)
	}
}

// waitingAt is the unanswered exchange just before an answer that names none, or nil.
func (l *Log) waitingAt(reply *wea.CBEM) *trace.Exchange {
	first, _ := slices.BinarySearchFunc(l.Exchanges, reply.Time.Add(-tuning.Prompt), func(x *trace.Exchange, t time.Time) int { return x.Time.Compare(t) })
	for _, x := range l.Exchanges[first:] {
		if x.Time.After(reply.Time) {
			break
		}
		if len(x.Replies) == 0 && x.Source == reply.Source {
			return x
		}
	}
	return nil
}

func sameCBEM(a, b *wea.CBEM) bool {
	if a.Type != b.Type || a.Referenced != b.Referenced || a.MessageID != b.MessageID || (a.Info == nil) != (b.Info == nil) {
		return false
	}
	// A resend may ask for fewer broadcasts, since time has passed.
	return a.Info == nil || a.Info.Language == b.Info.Language && slices.Equal(a.Info.Texts, b.Info.Texts) &&
		slices.EqualFunc(a.Info.Areas, b.Info.Areas, func(x, y wea.Area) bool {
			return slices.Equal(x.Polygons, y.Polygons) && slices.Equal(x.Circles, y.Circles) && slices.Equal(x.Geocodes, y.Geocodes)
		})
}

// refer finds the request that a cancel or Update Request means. Numbers may have been reused, and after a failover
// the sender is another gateway, so the best fit wins and then the latest.
func refer(x *trace.Exchange, sameNumber []*trace.Exchange) {
	best := 0
	for _, request := range sameNumber {
		if !request.IsRequest() || x.Time.Sub(request.Time) > tuning.LongestLife+tuning.Day {
			continue
		}
		if fit := rank.Of(request.ID == x.ID, request.Sender == x.Sender, len(request.Cancels) == 0); fit >= best {
			x.Target, best = request, fit
		}
	}
	if x.Target != nil && isAnothersRequest(x.Target, x) {
		x.Target = nil
	}
	if x.Target != nil {
		x.Target.Cancels = append(x.Target.Cancels, x)
		if x.Type == wea.TypeCBSUpdate {
			x.ID = cmp.Or(x.ID, x.Target.ID)
		}
	}
}

func answeredExchange(sameNumber []*trace.Exchange, reply *wea.CBEM) *trace.Exchange {
	var best *trace.Exchange
	bestRank := 0
	for _, x := range sameNumber {
		for _, m := range x.Sightings() {
			age := reply.Time.Sub(m.Time)
			if age < -tuning.Patience || age > tuning.Day || m.Sender == reply.Sender && age > tuning.Patience {
				continue
			}
			sameConnection := m.To == reply.From && m.From == reply.To && m.Source == reply.Source
			if fit := rank.Of(m.Compare(&reply.Record) < 0, age <= tuning.Patience, m.Sender != reply.Sender, sameConnection, len(x.Replies) == 0); fit >= bestRank {
				best, bestRank = x, fit
			}
		}
	}
	return best
}

// isAnothersRequest reports whether a request has a cancel's reference only because two gateways count alike.
func isAnothersRequest(request, cancel *trace.Exchange) bool {
	const digits = "0123456789"
	countAlike := strings.TrimRight(cancel.Number, digits) == strings.TrimRight(cancel.Referenced, digits)
	return countAlike && request.Sender != cancel.Sender && cancel.ID != 0 && request.ID != cancel.ID
}
