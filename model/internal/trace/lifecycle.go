package trace

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/wea"
)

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
	// Deliveries has one entry for each language that was owed, allowed or sent, English and Spanish first.
	Deliveries []*Delivery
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
		if id := MessageID(d); id != 0 {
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
	return !l.Expires.IsZero() && !t.Before(l.Expires.Add(-tuning.Patience))
}

// AddDelivery gives an alert another language.
func AddDelivery(l *Lifecycle, language wea.Language, order *Order) *Delivery {
	d := &Delivery{Alert: l, Language: language, Order: order}
	l.Deliveries = append(l.Deliveries, d)
	headline := func(d *Delivery) int { return rank.Of(d.Language == wea.English, d.Language == wea.Spanish) }
	slices.SortStableFunc(l.Deliveries, func(a, b *Delivery) int { return cmp.Or(headline(b)-headline(a), cmp.Compare(a.Language, b.Language)) })
	return d
}

// Due is the time up to which an alert's messages may still come in the ordinary way.
func Due(l *Lifecycle) time.Time {
	end := l.Expires
	if l.IsMonthlyTest() || end.IsZero() {
		end = Later(end, l.First.Time.Add(tuning.Day))
	}
	if l.Ending != nil {
		end = Earlier(end, l.Ending.Time)
	}
	return Earlier(Later(end, l.First.Time), l.First.Time.Add(tuning.LongestLife)).Add(tuning.Patience)
}

// Horizon is the time after which no message is tied to the alert, or judged by it.
func Horizon(l *Lifecycle) time.Time {
	end := Due(l)
	if l.Receipt == nil {
		end = l.First.Time
	}
	for _, d := range l.Deliveries {
		for _, t := range d.Transmissions {
			end = Later(end, LastActive(t))
		}
		for _, request := range d.Requests {
			if len(d.Transmissions) == 0 && len(request.Cancels) == 0 {
				end = Later(end, cmp.Or(request.ScheduleEnd(), request.Time.Add(tuning.LongestLife)))
			}
		}
	}
	return Earlier(end, l.First.Time.Add(tuning.LongestLife)).Add(tuning.Day)
}

// Deliveries visits every alert in every language.
func Deliveries(alerts []*Lifecycle) iter.Seq[*Delivery] {
	return func(yield func(*Delivery) bool) {
		for _, l := range alerts {
			for _, d := range l.Deliveries {
				if !yield(d) {
					return
				}
			}
		}
	}
}
