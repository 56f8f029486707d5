package trace

import (
	"slices"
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
	// Shapes are those of its areas, and Match says how it was tied to its alert.
	Shapes []wea.Shape
	Match  Basis
}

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

// Language is the language that a request declares, or empty if it has no known one.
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
			return Later(x.Taken().Time, start)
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

// Taken is the sighting from which its receiver is timed: the first sent to the CBC that accepted it, unless that CBC
// had refused it. A resend does not start the clock again.
func (x *Exchange) Taken() *wea.CBEM {
	ack := x.Reply(wea.TypeAck)
	if ack == nil || len(x.Repeats) == 0 {
		return x.CBEM
	}
	var refused time.Time
	for _, reply := range x.Replies[:slices.Index(x.Replies, ack)] {
		refused = reply.Time
	}
	for _, m := range x.Sightings() {
		toIt := m.To == ack.From || m.Source != ack.Source || m.To == "" || ack.From == ""
		if toIt && m.Time.After(refused) && !m.Time.After(ack.Time) {
			return m
		}
	}
	return x.CBEM
}

// IsControl reports whether a message is a CBC's Cease or Resume.
func IsControl(x *Exchange) bool { return x.Type == wea.TypeCease || x.Type == wea.TypeResume }

// NamesOtherID reports whether a cancel's identifier is not that of the request that it refers to.
func NamesOtherID(x *Exchange) bool {
	return x.Type == wea.TypeCBSCancel && x.Target != nil && x.ID != 0 && x.Target.ID != 0 && x.ID != x.Target.ID
}

// Pause is the time from a CBC's Cease to its Resume, in which the gateway holds its messages (ATIS-0700008 6.3).
type Pause struct {
	// Cease is nil where only the Resume was seen, and Resume where none was.
	Cease, Resume *Exchange
	// Span is the most that it can have lasted. With no Resume it runs to the end of the evidence.
	wea.Span
}
