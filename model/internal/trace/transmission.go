package trace

import (
	"slices"
	"time"

	"auditor/internal/tuning"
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
	// Match says how it was tied to its alert.
	Match Basis

	placements []*Placement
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

// Placements lists the CBC's writes and, on a radio for which none was seen, those to base stations.
func (t *Transmission) Placements() []*Placement { return t.placements }

// OffAir is when the last of it left the air. It is zero if some of it never does, or none of it aired.
func (t *Transmission) OffAir() (off time.Time) {
	for _, p := range t.placements {
		if p.Aired() {
			if p.OffAir().IsZero() {
				return time.Time{}
			}
			off = Later(off, p.OffAir())
		}
	}
	return off
}

// Aired reports whether any of it was heard, or written and not refused.
func (t *Transmission) Aired() bool {
	return len(t.Heard) > 0 || slices.ContainsFunc(t.placements, (*Placement).Aired)
}

// LastActive is the last time that a transmission was, or may have been, on air.
func LastActive(t *Transmission) time.Time {
	last := t.First.Time
	if len(t.Heard) > 0 {
		last = t.Heard[len(t.Heard)-1].Time
	}
	if off := t.OffAir(); !off.IsZero() || !slices.ContainsFunc(t.placements, (*Placement).Aired) {
		return Later(last, off)
	}
	return t.First.Time.Add(tuning.LongestLife)
}

// Transmissions lists every transmission by the time of its first message.
func Transmissions(alerts []*Lifecycle) []*Transmission {
	var all []*Transmission
	for d := range Deliveries(alerts) {
		all = append(all, d.Transmissions...)
	}
	slices.SortStableFunc(all, func(a, b *Transmission) int { return a.First.Compare(&b.First.Record) })
	return all
}

// Twin is an earlier transmission of the same delivery that one CBC sent, one node had, or one receiver heard, under
// another serial number. Two CBCs that each serve their own nodes may number a message differently.
func Twin(t *Transmission) *Transmission {
	for _, other := range t.Delivery.Transmissions {
		if other == t {
			break
		}
		if other.Serial != t.Serial && other.Aired() && (shareNode(t, other) || heardTogether(t, other)) {
			return other
		}
	}
	return nil
}

func shareNode(a, b *Transmission) bool {
	senders, receivers := map[string]bool{}, map[string]bool{}
	for _, p := range b.placements {
		senders[p.From], receivers[p.To] = true, true
	}
	return slices.ContainsFunc(a.placements, func(p *Placement) bool {
		renumbered := p.Protocol.ToBaseStation() && receivers[p.From]
		return senders[p.From] || receivers[p.To] || renumbered
	})
}

// heardTogether counts only where a write is lacking: a receiver that moves hears each CBC's own number.
func heardTogether(a, b *Transmission) bool {
	if len(a.Writes) > 0 && len(b.Writes) > 0 || len(a.Heard) == 0 {
		return false
	}
	return len(b.Writes) > 0 && len(b.Heard) == 0 || slices.ContainsFunc(b.Heard, func(m *wea.PWS) bool { return m.Source.Current() == a.Heard[0].Source.Current() })
}

// Place sets a transmission's placements.
func Place(t *Transmission, placements []*Placement) { t.placements = placements }

// Requests lists a transmission's writes and stops. A write that replaces it belongs to its successor.
func Requests(t *Transmission) []*Sent {
	all := slices.Grow(slices.Clip(t.Writes), len(t.Stops))
	for _, s := range t.Stops {
		if s.Kind == wea.Stop {
			all = append(all, s)
		}
	}
	return all
}
