package model

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/wea"
)

// Transmission is one delivery on air under one identifier and serial number, on every radio.
type Transmission struct {
	wea.Key
	Delivery *Delivery
	First    *wea.PWS
	// Writes and Stops are by time, and hold both the CBC's and those passed on to base stations.
	Writes, Stops []*Sent
	Indications   []*wea.PWS
	Heard         []*wea.PWS
	// Reuses is another alert's transmission that had this key on air in the last 24 hours.
	Reuses *Transmission

	placements []*Placement
	basis      basis
	sharesKey  bool // with another transmission, so that one stop may be for both
}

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

// FirstWrite is the CBC's first write or, where none was seen, the first to a base station. It may be nil.
func (t *Transmission) FirstWrite() *Sent {
	if i := slices.IndexFunc(t.Writes, func(w *Sent) bool { return w.Protocol.FromCBC() }); i >= 0 {
		return t.Writes[i]
	}
	if len(t.Writes) > 0 {
		return t.Writes[0]
	}
	return nil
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
		return earlier(p.RunsOut(), p.Stop.Time)
	}
	return p.RunsOut()
}

// OnAir reports whether it was on air throughout the span.
func (p *Placement) OnAir(span wea.Span) bool {
	off := p.OffAir()
	return p.Aired() && !p.Time.After(span.From) && (off.IsZero() || off.After(span.To))
}

// Placements lists the CBC's writes and, on a radio for which none was seen, those to base stations.
func (t *Transmission) Placements() []*Placement { return t.placements }

// OffAir is when the last of it left the air. It is zero if some of it never does, or none of it aired.
func (t *Transmission) OffAir() (off time.Time) {
	for _, p := range t.placements {
		if p.Aired() {
			if p.OffAir().IsZero() {
				return time.Time{}
			}
			off = later(off, p.OffAir())
		}
	}
	return off
}

// Aired reports whether any of it was heard, or written and not refused.
func (t *Transmission) Aired() bool {
	return len(t.Heard) > 0 || slices.ContainsFunc(t.placements, (*Placement).Aired)
}

func (t *Transmission) lastActive() time.Time {
	last := t.First.Time
	if len(t.Heard) > 0 {
		last = t.Heard[len(t.Heard)-1].Time
	}
	if off := t.OffAir(); !off.IsZero() || !slices.ContainsFunc(t.placements, (*Placement).Aired) {
		return later(last, off)
	}
	return t.First.Time.Add(longestLife)
}

// place works out the placements, once the stops are known.
func (t *Transmission) place(inventory *sites) {
	var fromCBC [wea.NR + 1]bool
	for _, w := range t.Writes {
		fromCBC[w.Radio] = fromCBC[w.Radio] || w.Protocol.FromCBC()
	}
	var stops [2]*stopIndex // from the CBC, and to base stations
	for _, w := range t.Writes {
		if w.Protocol.ToBaseStation() && (fromCBC[w.Radio] || fromCBC[0]) {
			continue
		}
		p := &Placement{Sent: w}
		p.Schedule, p.Scheduled = scheduleOf(w.PDU, t.requestedPeriod())
		t.placements = append(t.placements, p)
		if len(t.Stops) == 0 {
			continue
		}
		// Where the CBC's stop was not captured, those that reached the base stations show as much.
		for level := points(w.Protocol.ToBaseStation(), 1); level < 2 && p.Attempt == nil && len(p.Left) == 0; level++ {
			if stops[level] == nil {
				stops[level] = newStopIndex(t, level == 0, inventory)
			}
			stops[level].end(p)
		}
	}
}

func (t *Transmission) requestedPeriod() time.Duration {
	for _, x := range t.Delivery.Requests {
		if x.Schedule != nil {
			return x.Schedule.Period
		}
	}
	return cmp.Or(t.First.Warning.Period, time.Minute)
}
