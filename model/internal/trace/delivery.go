package trace

import (
	"slices"
	"time"

	"auditor/model/internal/set"
	"auditor/model/wea"
)

// Delivery is an alert in one language.
type Delivery struct {
	Alert    *Lifecycle
	Language wea.Language
	// Order is what the reference gateway would ask of the CBC. It is nil without CMAC evidence.
	Order *Order
	// Requests, Cancels and Transmissions are by time.
	Requests, Cancels []*Exchange
	Transmissions     []*Transmission
	// StrayStops are stops that its cancel seems to have caused, of a message that was not seen written.
	StrayStops []*Sent
	// Cells is what the inventory shows of its reach; nil without one, or where the area is unknown.
	Cells *CellReport
}

// Other is the same alert's delivery in English, or for English in the next language. It may be nil.
func (d *Delivery) Other() *Delivery {
	for _, other := range d.Alert.Deliveries {
		if other != d {
			return other
		}
	}
	return nil
}

// Owed reports whether the gateway had to send it.
func (d *Delivery) Owed() bool { return d.Order != nil && d.Order.Excuse == "" }

// Accepted lists the requests that no CBC is known to have refused.
func (d *Delivery) Accepted() []*Exchange {
	return slices.DeleteFunc(slices.Clone(d.Requests), (*Exchange).Rejected)
}

// FirstWrite is the first write of any of its transmissions, or nil.
func (d *Delivery) FirstWrite() *Sent {
	var first *Sent
	for _, t := range d.Transmissions {
		if w := t.FirstWrite(); w != nil && (first == nil || w.Time.Before(first.Time)) {
			first = w
		}
	}
	return first
}

// Radios lists the radios that it was written to or heard on.
func (d *Delivery) Radios() []wea.Radio {
	var radios []wea.Radio
	for _, t := range d.Transmissions {
		for _, w := range t.Writes {
			radios = set.Add(radios, w.Radio)
		}
		for _, h := range t.Heard {
			radios = set.Add(radios, h.Radio)
		}
	}
	slices.Sort(radios)
	return radios
}

// Areas is where the CBC was asked to broadcast it or, where no request was seen, should have been.
func (d *Delivery) Areas() []wea.Area {
	var areas []wea.Area
	for _, request := range d.Accepted() {
		areas = append(areas, request.Areas()...)
	}
	if len(areas) == 0 && d.Order != nil {
		return d.Order.Areas
	}
	return areas
}

// LastStop is the last stop that any of its writes needed, those written after its first stop apart. It may be nil.
func (d *Delivery) LastStop() (last *Sent) {
	for _, t := range d.Transmissions {
		for _, p := range t.placements {
			echo := len(t.Stops) > 0 && p.Time.After(t.Stops[0].Time) && !t.Stops[0].Has(wea.FieldStopAll)
			if p.Attempt != nil && !echo && (last == nil || p.Attempt.Time.After(last.Time)) {
				last = p.Attempt
			}
		}
	}
	return last
}

// Withdrawal is when the delivery was first asked to end, or zero.
func (d *Delivery) Withdrawal() (at time.Time) {
	if d.Alert.Ending != nil {
		at = d.Alert.Ending.Time
	}
	if len(d.Cancels) > 0 {
		at = Earlier(at, d.Cancels[0].Time)
	}
	return at
}

// MessageID is the identifier written, else the one requested, else the one owed.
func MessageID(d *Delivery) wea.MessageID {
	switch {
	case len(d.Transmissions) > 0:
		return d.Transmissions[0].ID
	case len(d.Requests) > 0 && d.Requests[0].ID != 0:
		return d.Requests[0].ID
	case d.Order != nil:
		return d.Order.ID
	}
	return 0
}

// OffAir is when the last of a delivery left the air, or zero if some of it never does.
func OffAir(d *Delivery) (off time.Time) {
	for _, t := range d.Transmissions {
		if len(t.placements) == 0 || !t.Aired() {
			continue
		}
		if t.OffAir().IsZero() {
			return time.Time{}
		}
		off = Later(off, t.OffAir())
	}
	return off
}

// Aired reports whether any of a delivery was heard, or written and not refused.
func Aired(d *Delivery) bool { return slices.ContainsFunc(d.Transmissions, (*Transmission).Aired) }

// Written reports whether a delivery went out on any radio that carries the form, whatever text it had there.
func Written(d *Delivery, form Form) bool {
	radios := d.Radios()
	return slices.ContainsFunc(radios, func(radio wea.Radio) bool { return Carries(radio, form) }) || len(d.Transmissions) > 0 && len(radios) == 0
}
