package witness

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/county"
	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/messages"
	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

func (r *Record) tie(e *Entry, l *trace.Lifecycle, m *trace.Receipt, seen *wea.Record) {
	if e.IsAlert() && l != nil {
		r.byAlert[l] = e
	}
	if e.Seen == nil {
		e.Alert, e.Receipt, e.Seen = l, m, seen
	}
}

// tieByIdentifier takes the nearest in time, since an originator may use an identifier again.
func (r *Record) tieByIdentifier(receipts []*trace.Receipt) {
	byKey := map[string][]*Entry{}
	for _, e := range r.Entries {
		byKey[wea.CAPKey(e.Identifier)] = append(byKey[wea.CAPKey(e.Identifier)], e)
	}
	for _, m := range receipts {
		apart := func(e *Entry) time.Duration { return m.Time.Sub(e.Time).Abs() }
		same := set.Where(byKey[wea.CAPKey(m.CAPIdentifier)], func(e *Entry) bool { return apart(e) <= tuning.Day && e.IsAlert() == m.IsAlert() })
		if len(same) > 0 {
			r.tie(slices.MinFunc(same, func(a, b *Entry) int { return cmp.Compare(apart(a), apart(b)) }), m.Alert, m, &m.Record)
		}
	}
}

// A candidate is a way to pair a public alert with one of the carrier's.
type candidate struct {
	entry *Entry
	alert *trace.Lifecycle
	fit   int
	apart time.Duration
}

// tieByContent pairs what is left by text, area and time, the best pairs first. The weather service's warnings for
// different places often have the same words.
func (r *Record) tieByContent(in Input, states states) {
	left := set.Where(in.Alerts, func(l *trace.Lifecycle) bool { return r.byAlert[l] == nil && !l.IsMonthlyTest() })
	slices.SortStableFunc(left, func(a, b *trace.Lifecycle) int { return a.First.Time.Compare(b.First.Time) })
	var all []candidate
	for _, e := range r.Entries {
		if e.Seen != nil || !e.IsAlert() {
			continue
		}
		slack := tuning.Patience + in.View.Worst(e.Time)
		from, _ := slices.BinarySearchFunc(left, e.Time.Add(-slack), func(l *trace.Lifecycle, t time.Time) int { return l.First.Time.Compare(t) })
		for _, l := range left[from:] {
			if l.First.Time.After(e.last().Add(slack)) {
				break
			}
			if c, ok := consider(e, l, states); ok {
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Or(b.fit-a.fit, cmp.Compare(a.apart, b.apart)) })
	for _, c := range all {
		if c.entry.Seen == nil && r.byAlert[c.alert] == nil {
			r.tie(c.entry, c.alert, c.alert.Receipt, c.alert.First)
		}
	}
}

// due is the span in which a message should reach the carrier.
func (e *Entry) due() wea.Span {
	return trace.Between(e.Time, e.Time.Add(e.Resolution()+tuning.Patience))
}

// last is the latest that the carrier may first be seen to have an alert.
func (e *Entry) last() time.Time {
	return trace.Later(e.due().To, trace.Earlier(e.Expires, e.Time.Add(tuning.Day)))
}

// consider allows one of text and area to be wrong, if the carrier had the alert promptly. An alert that names another
// CAP message must have both right.
func consider(e *Entry, l *trace.Lifecycle, states states) (candidate, bool) {
	text, area, prompt := hasText(l, e), areaFit(l, e), !l.First.Time.After(e.due().To)
	ok := text && area == sameArea
	if l.Receipt == nil || l.Receipt.CAPIdentifier == "" {
		sameClass := l.Class() == messages.ClassOf(AsCMAC(e))
		ok = ok || text && area == unknownArea || prompt && (text && area == partOfArea || area == sameArea && sameClass)
	}
	ours := len(states.codes) == 0 || set.Meet(states.codes, county.States(e.Counties))
	fit := rank.Of(text && area == sameArea, text && area == partOfArea, area == sameArea, ours, !l.First.Time.Before(e.Time), prompt)
	return candidate{e, l, fit, l.First.Time.Sub(e.Time).Abs()}, ok
}

// hasText reports whether any text of the carrier's, on any link, is one of the public alert's.
func hasText(l *trace.Lifecycle, e *Entry) bool {
	var texts []string
	for _, d := range l.Deliveries {
		if d.Order != nil {
			texts = append(texts, d.Order.Texts.Long, d.Order.Texts.Short)
		}
		for _, x := range d.Requests {
			texts = append(texts, x.Texts()...)
		}
		for _, t := range d.Transmissions {
			texts = append(texts, t.First.Warning.Text)
		}
	}
	return slices.ContainsFunc(e.Info.Texts, func(issued wea.AlertText) bool {
		return slices.ContainsFunc(texts, func(text string) bool {
			return compare.Text(issued.Short, text).Same || issued.Long != "" && compare.Text(issued.Long, text).Same
		})
	})
}

type areaGrade int

const (
	otherArea areaGrade = iota
	unknownArea
	partOfArea
	sameArea
)

func areaFit(l *trace.Lifecycle, e *Entry) areaGrade {
	issued, _ := wea.Shapes(e.Info.Areas)
	areas := AreasOf(l)
	shapes, _ := wea.Shapes(areas)
	counties := wea.Counties(areas)
	switch {
	case len(issued) > 0 && len(shapes) > 0 && compare.SameArea(e.Info.Areas, issued, areas, shapes):
		return sameArea
	case len(counties) > 0 && slices.Equal(counties, e.Counties) && (len(issued) == 0 || len(shapes) == 0):
		return sameArea
	case set.Meet(counties, e.Counties):
		return partOfArea
	case len(counties) > 0 || len(issued) > 0 && len(shapes) > 0:
		return otherArea
	}
	for _, d := range l.Deliveries {
		for _, t := range d.Transmissions {
			if coded := t.First.Warning.Coordinates; len(issued) > 0 && len(coded) > 0 {
				if compare.CodedAs(issued, coded) {
					return sameArea
				}
				return otherArea
			}
		}
	}
	return unknownArea
}

// AreasOf is an alert's area as the carrier received it, or else as its gateway asked for it.
func AreasOf(l *trace.Lifecycle) (areas []wea.Area) {
	if l.Receipt != nil && l.Receipt.Info != nil {
		return l.Receipt.Info.Areas
	}
	for _, d := range l.Deliveries {
		for _, x := range d.Requests {
			areas = append(areas, x.Areas()...)
		}
	}
	return areas
}

// tieCancels finds the alert that each cancel is of, and the first sign that the carrier had the cancel.
func (r *Record) tieCancels(alerts []*trace.Lifecycle) {
	byKey := map[string]*trace.Lifecycle{}
	for _, l := range alerts {
		if l.Receipt != nil && l.Receipt.CAPIdentifier != "" {
			byKey[wea.CAPKey(l.Receipt.CAPIdentifier)] = l
		}
	}
	for _, e := range r.Entries {
		if e.IsAlert() {
			continue
		}
		if e.Alert == nil && e.Previous != nil {
			e.Alert = e.Previous.Alert
		}
		for _, reference := range slices.Backward(e.References) {
			e.Alert = cmp.Or(e.Alert, byKey[wea.CAPKey(reference)])
		}
		if e.Alert == nil {
			continue
		}
		if e.Previous == nil {
			e.Counties, e.Expires = wea.Counties(AreasOf(e.Alert)), e.Alert.Expires
		}
		if e.Seen == nil {
			e.Receipt, e.Seen = cancelOf(e.Alert, e)
		}
	}
}

// cancelOf is the carrier's first message that ends an alert early, from about the time of a public cancel.
func cancelOf(l *trace.Lifecycle, e *Entry) (*trace.Receipt, *wea.Record) {
	for _, m := range []*trace.Receipt{l.Ending, l.MayEnd} {
		if m != nil && m.Type == wea.TypeCancel {
			return m, &m.Record
		}
	}
	var first *wea.Record
	offer := func(m *wea.Record) {
		atExpiry := !e.Expires.IsZero() && m.Time.After(e.due().To) && !m.Time.Before(e.Expires.Add(-tuning.Patience))
		if l.Ending == nil && !atExpiry && !m.Time.Before(e.Time.Add(-tuning.Patience)) && (first == nil || m.Time.Before(first.Time)) {
			first = m
		}
	}
	for _, d := range l.Deliveries {
		for _, x := range d.Cancels {
			offer(&x.Record)
		}
		for _, t := range d.Transmissions {
			for _, stop := range t.Stops {
				offer(&stop.Record)
			}
		}
	}
	return nil, first
}
