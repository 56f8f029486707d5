// Package messages is the first stage: it says which sightings are one message, and what answered it.
package messages

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Log is the logical messages of the gateway's two links.
type Log struct {
	// Receipts are the messages from the federal gateways, and Exchanges those between gateway and CBC, by time.
	Receipts  []*trace.Receipt
	Exchanges []*trace.Exchange
	// Pauses are the CBCs', by the order of their first message.
	Pauses []*trace.Pause
	// Gateways are the IDs under which the carrier's gateways answered.
	Gateways []string

	carriers      map[string]bool
	cbcAt         map[string]string // CBEM sender IDs by address
	federalPauses []*wea.CMAC       // the carrier's Cease and Resume to the federal gateways
}

// Fold takes all of some timed evidence, which ends at the given time.
func Fold(ev *wea.Evidence, end time.Time) *Log {
	s := NewSurvey()
	s.Add(ev)
	return s.Fold(ev, end, nil)
}

// Fold takes the timed messages of one slice.
func (s *Survey) Fold(ev *wea.Evidence, end time.Time, slice *share.Slice) *Log {
	l := &Log{cbcAt: map[string]string{}, carriers: s.carriers()}
	l.federalPauses = set.Where(s.federalPauses, func(m *wea.CMAC) bool { return l.carriers[m.GatewayID] })
	l.foldCMAC(ev.CMAC)
	if slice == nil {
		l.foldCBEM(ev.CBEM)
	} else {
		l.foldCBEM(s.withControls(ev.CBEM, slice.Loaded))
	}
	l.Gateways, l.cbcAt = share.Names(slice, "gateways", l.Gateways), agreeOnCBCs(slice, l.cbcAt)
	l.Pauses = findPauses(l.Exchanges, end)
	tieRetrievals(l.Receipts, ev.Supplements)
	return l
}

func agreeOnCBCs(slice *share.Slice, here map[string]string) map[string]string {
	type cbc struct{ address, sender string }
	var own []cbc
	for address, sender := range here {
		own = append(own, cbc{strings.Clone(address), strings.Clone(sender)})
	}
	return share.Agree(slice, own, func(all []cbc) map[string]string {
		at := map[string]string{}
		for _, c := range all {
			at[c.address] = c.sender
		}
		return at
	})
}

// IsCarriers reports whether a CMAC gateway ID is the carrier's, and not a federal one.
func (l *Log) IsCarriers(gateway string) bool { return l.carriers[gateway] }

// Unauthorized reports whether the policy lists the gateways, and a request or cancel is from none of them.
func Unauthorized(x *trace.Exchange, policy *wea.Policy) bool {
	return len(policy.AuthorizedSenders) > 0 && !trace.IsControl(x) && x.Sender != "" && !slices.Contains(policy.AuthorizedSenders, x.Sender)
}

// CBCAt is the sender ID of the CBC that answered from an address, or empty.
func (l *Log) CBCAt(address string) string { return l.cbcAt[address] }

// CBCs names the CBCs that it went to, by their answers or else by their addresses.
func (l *Log) CBCs(x *trace.Exchange) []string {
	var names []string
	for _, reply := range x.Replies {
		names = set.Add(names, reply.Sender)
	}
	for _, m := range x.Sightings() {
		if len(x.Replies) == 0 || l.cbcAt[m.To] != "" {
			names = set.Add(names, cmp.Or(l.cbcAt[m.To], m.To))
		}
	}
	return names
}

// ShareCBC reports whether two messages went to one CBC, as far as can be told.
func (l *Log) ShareCBC(a, b *trace.Exchange) bool {
	// Two CBCs may answer under one sender ID.
	addressed := a.To != "" && b.To != "" && a.Source == b.Source && len(a.Repeats)+len(b.Repeats) == 0
	if addressed && a.To != b.To {
		return false
	}
	first, second := l.CBCs(a), l.CBCs(b)
	return len(first) == 0 || len(second) == 0 || set.Meet(first, second)
}

// FederalPaused reports whether the carrier had asked the federal gateways to cease at any time in the span.
func (l *Log) FederalPaused(span wea.Span) bool {
	paused := false
	for _, m := range l.federalPauses {
		if m.Time.After(span.To) {
			break
		}
		if paused = m.Type == wea.TypeCease; !m.Time.Before(span.From) {
			return true
		}
	}
	return paused
}
