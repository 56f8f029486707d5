package model

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"auditor/model/wea"
)

// longestLife bounds how long after its receipt an alert is followed. A WEA expires within a day.
const longestLife = 7 * Day

// Lifecycle is one alert, and everything that followed from it.
type Lifecycle struct {
	ID string
	// Receipt is nil where the alert is known only from what went out.
	Receipt *Receipt
	// First is the earliest message of it.
	First   *wea.Record
	Expires time.Time // zero when unknown
	// Previous is the alert that this update replaced.
	Previous *Lifecycle
	// Ending is the Cancel or Update that withdrew it, and MayEnd one that the gateway was free to act on or not.
	Ending, MayEnd *Receipt
	// Deliveries has one entry for each language that was owed, allowed or sent, English first.
	Deliveries []*Delivery
}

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

	englishPhone, spanishPhone Outcome
}

// Number is the CMAC message number, or empty.
func (l *Lifecycle) Number() string {
	if l.Receipt == nil {
		return ""
	}
	return l.Receipt.Number
}

// Enhanced reports whether the alert is known to be CMAC 2.0 or later.
func (l *Lifecycle) Enhanced() bool { return l.Receipt != nil && l.Receipt.IsEnhanced() }

// Class is the English identifier of the alert's class, or zero.
func (l *Lifecycle) Class() wea.MessageID {
	for _, d := range l.Deliveries {
		if d.Order != nil && d.Order.ID != 0 {
			return d.Order.ID.In(wea.English)
		}
		if id := d.messageID(); id != 0 {
			return id.In(wea.English)
		}
	}
	return 0
}

// IsMonthlyTest reports whether the alert has a day in which to go out.
func (l *Lifecycle) IsMonthlyTest() bool { return l.Class() == wea.IDMonthlyTest }

// In is the delivery in a language, or nil.
func (l *Lifecycle) In(language wea.Language) *Delivery {
	for _, d := range l.Deliveries {
		if d.Language == language {
			return d
		}
	}
	return nil
}

func (l *Lifecycle) add(language wea.Language, order *Order) *Delivery {
	d := &Delivery{Alert: l, Language: language, Order: order}
	l.Deliveries = append(l.Deliveries, d)
	slices.SortStableFunc(l.Deliveries, func(a, b *Delivery) int { return cmp.Compare(a.Language, b.Language) })
	return d
}

// FirstRequest is the alert's first CBS Request in any language, or nil.
func (l *Lifecycle) FirstRequest() *Exchange {
	var first *Exchange
	for _, d := range l.Deliveries {
		if len(d.Requests) > 0 && (first == nil || d.Requests[0].Compare(&first.Record) < 0) {
			first = d.Requests[0]
		}
	}
	return first
}

// Withdrawn reports whether a Cancel or Update ended the alert early. One within a minute of expiry is the expiry.
func (l *Lifecycle) Withdrawn() bool { return l.Ending != nil && !l.AtExpiry(l.Ending.Time) }

// AtExpiry reports whether the time is within a minute of the alert's expiry, or after it.
func (l *Lifecycle) AtExpiry(t time.Time) bool {
	return !l.Expires.IsZero() && !t.Before(l.Expires.Add(-Patience))
}

// due is the time up to which the alert's messages may still come in the ordinary way.
func (l *Lifecycle) due() time.Time {
	end := l.Expires
	if l.IsMonthlyTest() || end.IsZero() {
		end = later(end, l.First.Time.Add(Day))
	}
	if l.Ending != nil {
		end = earlier(end, l.Ending.Time)
	}
	return earlier(later(end, l.First.Time), l.First.Time.Add(longestLife)).Add(Patience)
}

// horizon is the time after which no message is tied to the alert, or judged by it.
func (l *Lifecycle) horizon() time.Time {
	end := l.due()
	if l.Receipt == nil {
		end = l.First.Time
	}
	for _, d := range l.Deliveries {
		for _, t := range d.Transmissions {
			end = later(end, t.lastActive())
		}
		for _, request := range d.Requests {
			if len(d.Transmissions) == 0 && len(request.Cancels) == 0 {
				end = later(end, cmp.Or(request.ScheduleEnd(), request.Time.Add(longestLife)))
			}
		}
	}
	return earlier(end, l.First.Time.Add(longestLife)).Add(Day)
}

// Other is the same alert's delivery in the other language, or nil.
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
			radios = addNew(radios, w.Radio)
		}
		for _, h := range t.Heard {
			radios = addNew(radios, h.Radio)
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

func (d *Delivery) messageID() wea.MessageID {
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

// nameLifecycles sorts the alerts and gives each an ID that does not depend on the files or their order.
func (r *Result) nameLifecycles() {
	slices.SortStableFunc(r.Lifecycles, func(a, b *Lifecycle) int { return a.First.Compare(b.First) })
	r.byID = make(map[string]*Lifecycle, len(r.Lifecycles))
	for _, l := range r.Lifecycles {
		id := l.Number() + l.First.Time.Format("-20060102")
		if l.Number() == "" {
			id = fmt.Sprintf("%d-%s", l.Class(), l.First.Time.Format("20060102T150405"))
		}
		l.ID = id
		for n := 2; r.byID[l.ID] != nil; n++ {
			l.ID = fmt.Sprintf("%s-%d", id, n)
		}
		r.byID[l.ID] = l
	}
}
