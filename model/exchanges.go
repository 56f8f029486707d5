package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Exchange is one logical CBEM message with its answers: its first sighting, with its resends and its copies to
// other CBCs folded in.
type Exchange struct {
	*wea.CBEM
	// Repeats are the later sightings, and Replies the Acks and Errors.
	Repeats, Replies []*wea.CBEM
	Invalid          []string
	// ID is its message identifier. An Update Request takes that of its target.
	ID wea.MessageID
	// Target is the request that a cancel or Update Request refers to, and Cancels the reverse.
	Target  *Exchange
	Cancels []*Exchange
	// Reuses is an earlier, different message that had this sender and number.
	Reuses *Exchange
	// Delivery is nil for Cease and Resume, for traffic outside WEA, and for a cancel of an unknown request.
	Delivery *Delivery

	// The rest is for requests. Form is the text that it stands for, whether or not it carries it rightly.
	Form Form
	// Duplicates is the earlier request of the same text that the same CBC had accepted.
	Duplicates *Exchange
	// Schedule is nil where the period and count cannot be read.
	Schedule *Schedule

	shapes []wea.Shape
	basis  basis
}

// Schedule is how often a message is broadcast, and how many times. Zero times means until it is stopped.
type Schedule struct {
	Period time.Duration
	Count  int
}

// String gives the schedule in words.
func (s Schedule) String() string {
	if s.Count == 0 {
		return fmt.Sprintf("every %.0f s until stopped", s.Period.Seconds())
	}
	return fmt.Sprintf("every %.0f s, %d times", s.Period.Seconds(), s.Count)
}

// Tolerance is how far from an alert's expiry the schedule may end.
func (s Schedule) Tolerance() time.Duration { return max(2*s.Period, 2*time.Minute) }

// IsRequest reports whether it asks for a broadcast.
func (x *Exchange) IsRequest() bool {
	return x.Type == wea.TypeCBSRequest || x.Type == wea.TypeCBSUpdate
}

// Reply is the first reply of a type, or nil.
func (x *Exchange) Reply(messageType string) *wea.CBEM {
	if i := slices.IndexFunc(x.Replies, func(reply *wea.CBEM) bool { return reply.Type == messageType }); i >= 0 {
		return x.Replies[i]
	}
	return nil
}

// Acknowledged reports whether anyone accepted it.
func (x *Exchange) Acknowledged() bool { return x.Reply(wea.TypeAck) != nil }

// Rejected reports whether it was answered, and only with Error.
func (x *Exchange) Rejected() bool { return len(x.Replies) > 0 && !x.Acknowledged() }

// Sightings are the first sighting and the repeats.
func (x *Exchange) Sightings() []*wea.CBEM { return append([]*wea.CBEM{x.CBEM}, x.Repeats...) }

// Taken is the sighting that a CBC first accepted, which is the first unless that one failed.
func (x *Exchange) Taken() *wea.CBEM {
	taken := x.CBEM
	if ack := x.Reply(wea.TypeAck); ack != nil {
		for _, repeat := range x.Repeats {
			if !repeat.Time.After(ack.Time) && repeat.Time.Sub(taken.Time) > time.Second {
				taken = repeat
			}
		}
	}
	return taken
}

// Texts are the texts of a request.
func (x *Exchange) Texts() []string {
	if x.Info == nil {
		return nil
	}
	return x.Info.Texts
}

// Areas is the area of a request. An Update Request keeps that of its target.
func (x *Exchange) Areas() []wea.Area {
	switch {
	case x.Info != nil && len(x.Info.Areas) > 0:
		return x.Info.Areas
	case x.Type == wea.TypeCBSUpdate && x.Target != nil:
		return x.Target.Areas()
	}
	return nil
}

// Language is the language that a request declares, if that is English or Spanish.
func (x *Exchange) Language() wea.Language {
	if x.Info == nil {
		return ""
	}
	return wea.LanguageNamed(x.Info.Language)
}

// Start is when a request's broadcast was to begin.
func (x *Exchange) Start() time.Time {
	if x.Info != nil {
		if start, ok := wea.ParseDateTime(x.Info.Start); ok {
			return later(x.Taken().Time, start)
		}
	}
	return x.Taken().Time
}

// ScheduleEnd is when a request's schedule runs out. It is zero if it never does, or is unknown.
func (x *Exchange) ScheduleEnd() time.Time {
	if x.Schedule == nil || x.Schedule.Count == 0 {
		return time.Time{}
	}
	return x.Start().Add(x.Schedule.Period * time.Duration(x.Schedule.Count))
}

// CBCs names the CBCs that it went to, by their answers or else by their addresses.
func (r *Result) CBCs(x *Exchange) []string {
	var names []string
	for _, reply := range x.Replies {
		names = addNew(names, reply.Sender)
	}
	for _, m := range x.Sightings() {
		if len(x.Replies) == 0 || r.parties.cbcAt[m.To] != "" {
			names = addNew(names, cmp.Or(r.parties.cbcAt[m.To], m.To))
		}
	}
	return names
}

// ShareCBC reports whether two messages went to one CBC, as far as can be told.
func (r *Result) ShareCBC(a, b *Exchange) bool {
	if a.To != "" && b.To != "" && len(a.Repeats)+len(b.Repeats) == 0 && a.Source == b.Source && a.To != b.To {
		return false // two CBCs may answer under one sender ID
	}
	first, second := r.CBCs(a), r.CBCs(b)
	return len(first) == 0 || len(second) == 0 || slices.ContainsFunc(first, func(name string) bool { return slices.Contains(second, name) })
}

// readCBEM folds the link's messages into exchanges, and follows their references.
func (r *Result) readCBEM() {
	byNumber := map[string][]*Exchange{}
	for _, m := range r.Evidence.CBEM {
		r.coverage.Saw(&m.Record, wea.ProtocolCBEM, m.Sender, "")
		if isAnswer(m.Type) {
			continue
		}
		x := &Exchange{CBEM: m}
		for _, old := range slices.Backward(byNumber[m.Number]) {
			if old.Sender == m.Sender && m.Number != "" && m.Time.Sub(old.Time) <= Day {
				x.Reuses = old
				break
			}
		}
		if x.Reuses != nil && sameCBEM(x.Reuses.CBEM, m) {
			x.Reuses.Repeats = append(x.Reuses.Repeats, m)
			continue
		}
		x.Invalid = validateCBEM(m)
		x.ID, _ = parseMessageID(m.MessageID)
		if m.Type == wea.TypeCBSCancel || m.Type == wea.TypeCBSUpdate {
			x.refer(byNumber[m.Referenced])
		}
		x.shapes, _ = wea.Shapes(x.Areas())
		r.Exchanges, byNumber[m.Number] = append(r.Exchanges, x), append(byNumber[m.Number], x)
	}
	r.parties.cbcAt = map[string]string{}
	for _, m := range r.Evidence.CBEM {
		if !isAnswer(m.Type) {
			continue
		}
		if x := answeredExchange(byNumber[m.Referenced], m); x != nil {
			x.Replies = append(x.Replies, m)
			if m.From != "" && x.Type != wea.TypeCease && x.Type != wea.TypeResume {
				r.parties.cbcAt[m.From] = m.Sender
			}
		}
	}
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
func (x *Exchange) refer(sameNumber []*Exchange) {
	best := 0
	for _, request := range sameNumber {
		if !request.IsRequest() || x.Time.Sub(request.Time) > longestLife+Day {
			continue
		}
		if rank := 1 + points(request.ID == x.ID, 4) + points(request.Sender == x.Sender, 2) + points(len(request.Cancels) == 0, 1); rank >= best {
			x.Target, best = request, rank
		}
	}
	// Two gateways may count alike, and then a cancel whose own request is not in the evidence finds a stranger's.
	countsAlike := strings.TrimRight(x.Number, "0123456789") == strings.TrimRight(x.Referenced, "0123456789")
	if x.Target != nil && x.Target.Sender != x.Sender && x.ID != 0 && x.Target.ID != x.ID && countsAlike {
		x.Target = nil
	}
	if x.Target != nil {
		x.Target.Cancels = append(x.Target.Cancels, x)
		if x.Type == wea.TypeCBSUpdate {
			x.ID = cmp.Or(x.ID, x.Target.ID)
		}
	}
}

func points(ok bool, n int) int {
	if ok {
		return n
	}
	return 0
}

func answeredExchange(sameNumber []*Exchange, reply *wea.CBEM) *Exchange {
	var best *Exchange
	bestRank := 0
	for _, x := range sameNumber {
		for _, m := range x.Sightings() {
			age := reply.Time.Sub(m.Time)
			if age < -Patience || age > Day || m.Sender == reply.Sender && age > Patience {
				continue
			}
			rank := 1 + points(m.Compare(&reply.Record) < 0, 16) + points(age <= Patience, 8) + points(m.Sender != reply.Sender, 4) +
				points(m.To == reply.From && m.From == reply.To && m.Source == reply.Source, 2) + points(len(x.Replies) == 0, 1)
			if rank >= bestRank {
				best, bestRank = x, rank
			}
		}
	}
	return best
}
