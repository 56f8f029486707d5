package verdict

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Relayed is a write to a base station that is not what its sender had received.
type Relayed struct {
	Received, Sent *trace.Sent
	reference.Change
}

// Altered lists the writes of a delivery that a core node changed, one for each node and form of the change.
func (b *Book) Altered(d *trace.Delivery) (list []Relayed) {
	var received []*trace.Sent
	for _, t := range d.Transmissions {
		received = append(received, set.Where(t.Writes, func(w *trace.Sent) bool { return reference.RelayLink(w.PDU) != 0 })...)
	}
	if len(received) == 0 {
		return nil
	}
	// A node sends the same bytes to thousands of base stations, so the write that they were found to equal is tried first.
	type output struct {
		*wea.PDU
		from string
	}
	equals := map[output]*trace.Sent{}
	for _, t := range d.Transmissions {
		var last *trace.Sent
		for _, w := range t.Writes {
			if !w.Protocol.ToBaseStation() || last != nil && last.PDU == w.PDU && last.From == w.From {
				continue
			}
			last = w
			if in := equals[output{w.PDU, w.From}]; b.core() == nil || in != nil && b.mayPassOn(in, w) {
				continue
			}
			switch r := b.origin(received, w); {
			case r.Change == reference.Change{}:
				equals[output{w.PDU, w.From}] = r.Received
			case b.ReceivedFor(d, w) != nil:
				list = append(list, r)
			}
		}
	}
	return list
}

// origin picks the write that another passes on, if any. It has a change only if it is none of those that it may be.
func (b *Book) origin(received []*trace.Sent, w *trace.Sent) (r Relayed) {
	for _, in := range received {
		if !b.mayPassOn(in, w) {
			continue
		}
		change := reference.Changed(in.PDU, w.PDU)
		if change == (reference.Change{}) {
			return Relayed{Received: in, Sent: w}
		}
		if r.Received == nil || in.Key == w.Key {
			r = Relayed{in, w, change}
		}
	}
	return r
}

// mayPassOn reports whether a write to a base station can be a core node's passing on of another.
func (b *Book) mayPassOn(in, out *trace.Sent) bool {
	sameRadio := in.Radio == out.Radio || in.Radio == 0 || out.Radio == 0
	if sides := b.core().sides[in.To]; reference.RelayLink(in.PDU) != out.Protocol || !sameRadio || len(sides) > 0 && !slices.Contains(sides, out.From) {
		return false
	}
	apart, slack := out.Time.Sub(in.Time), tuning.Jitter+b.view.Doubt(&in.Record, &out.Record)
	return apart >= -slack && apart <= tuning.Patience+slack
}

// ReceivedFor is a write from the CBC that a core node's write passes on, if the evidence would show all that the node received.
func (b *Book) ReceivedFor(d *trace.Delivery, w *trace.Sent) *trace.Sent {
	if !w.Protocol.ToBaseStation() || b.core() == nil {
		return nil
	}
	for _, t := range d.Transmissions {
		for _, p := range t.Placements() {
			if p.Protocol.FromCBC() && b.mayPassOn(p.Sent, w) && b.view.Sees(p.Protocol, trace.Between(trace.Earlier(p.Time, w.Time), w.Time), p.To) {
				return p.Sent
			}
		}
	}
	return nil
}
