package trace

import (
	"time"

	"auditor/model/wea"
)

// Sent is a write or a stop, as one node was sent it.
type Sent struct {
	*wea.PWS
	// Reply is the node's response, or an error indication in its place.
	Reply *wea.PWS
	// Instruction is what a write was matched to. It is nil for a stop, and for a write that nothing explains.
	Instruction *Instruction
}

// Refused reports whether the node refused all of it.
func (s *Sent) Refused() bool {
	reply := s.Reply
	if reply == nil || reply.Kind != wea.ErrorIndication && !reply.Has(wea.FieldRefused) || s.Redundant() {
		return false
	}
	failed := reply.Lists().Failed
	return len(failed) == 0 || len(reply.Cells) == 0 && len(failed) >= len(s.Cells)
}

// Redundant reports whether the node answered only that it had the write already, or no longer had what was stopped.
func (s *Sent) Redundant() bool {
	if s.Reply == nil || !s.Reply.Has(wea.FieldRefused) {
		return false
	}
	want := "message reference already used"
	if s.Kind == wea.Stop {
		want = "message not identified"
	}
	return s.Protocol.CauseName(s.Reply.Cause) == want
}

// Placement is one write nearest to the CBC, and how its time on air ended.
type Placement struct {
	*Sent
	// Schedule is the write's; Scheduled says whether it is known.
	Schedule  Schedule
	Scheduled bool
	// Stop is the stop that took it off the last of its cells, or nil. Attempt is the same but counts refused stops.
	Stop, Attempt *Sent
	// Left are the cells that no stop reached, where some stop was sent and the cells are known.
	Left []wea.Cell
}

// Aired reports whether the write can have put anything on air.
func (p *Placement) Aired() bool { return !p.Refused() && Broadcasts(p.PDU) }

// RunsOut is when its schedule ends, or zero if it never does. An unrecorded schedule is taken to end at expiry.
func (p *Placement) RunsOut() time.Time {
	switch {
	case !p.Scheduled && p.Instruction != nil:
		return p.Instruction.Delivery.Alert.Expires
	case !p.Scheduled || p.Schedule.Count == 0:
		return time.Time{}
	}
	return p.Time.Add(p.Schedule.Period * time.Duration(p.Schedule.Count))
}

// OffAir is when it was stopped or ran out, or zero if neither.
func (p *Placement) OffAir() time.Time {
	if p.Stop != nil {
		return Earlier(p.RunsOut(), p.Stop.Time)
	}
	return p.RunsOut()
}

// OnAir reports whether it was on air throughout the span.
func (p *Placement) OnAir(span wea.Span) bool {
	off := p.OffAir()
	return p.Aired() && !p.Time.After(span.From) && (off.IsZero() || off.After(span.To))
}

// AreasOf lists the tracking areas that bound a message: its warning area if it is given so, else its routing.
func AreasOf(m *wea.PDU) []wea.TrackingArea {
	if lists := m.Lists(); len(lists.Tracking) > 0 {
		return lists.Tracking
	}
	return m.Lists().Routing
}
