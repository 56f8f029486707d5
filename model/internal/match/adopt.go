package match

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// adoptRequests makes alerts of the WEA requests that no CMAC message explains. Those that go out together for one
// class and area are one alert: its two languages, its two texts, and its copies to other CBCs.
func (r *matcher) adoptRequests(requests []*trace.Exchange) {
	recent := map[string][]*trace.Lifecycle{}
	for _, x := range requests {
		if !x.ID.IsWEA() {
			continue
		}
		language := cmp.Or(x.Language(), x.ID.Language())
		key := x.ID.Class() + strings.Join(wea.Counties(x.Areas()), " ")
		recent[key] = slices.DeleteFunc(recent[key], func(l *trace.Lifecycle) bool { return x.Time.Sub(l.First.Time) > tuning.Patience })
		i := likeliest(recent[key], x.Time, func(l *trace.Lifecycle) bool { return r.belongs(x, language, l) })
		if i < 0 {
			i, recent[key] = len(recent[key]), append(recent[key], &trace.Lifecycle{First: &x.Record})
			r.Lifecycles = append(r.Lifecycles, recent[key][i])
		}
		d := recent[key][i].In(language)
		if d == nil {
			d = trace.AddDelivery(recent[key][i], language, nil)
		}
		addRequest(d, x)
		for _, other := range d.Requests {
			if len(x.Texts()) == 1 && len(other.Texts()) == 1 && other.Texts()[0] != x.Texts()[0] {
				x.Form, other.Form = formByLength(x.Texts()[0], other.Texts()[0]), formByLength(other.Texts()[0], x.Texts()[0])
			}
		}
	}
}

// likeliest chooses among the look-alikes that a message may join: the first of those that are still going out, since
// they go in order, or else the last. It gives -1 if there is none.
func likeliest(recent []*trace.Lifecycle, at time.Time, fits func(*trace.Lifecycle) bool) int {
	chosen := -1
	for i, l := range recent {
		if fits(l) {
			if chosen = i; at.Sub(l.First.Time) <= tuning.BurstGap {
				break
			}
		}
	}
	return chosen
}

func formByLength(text, other string) trace.Form {
	if len(text) < len(other) {
		return trace.Short
	}
	return trace.Long
}

// belongs reports whether a request can be one more of an alert that is known only by its requests.
func (r *matcher) belongs(x *trace.Exchange, language wea.Language, l *trace.Lifecycle) bool {
	first := l.FirstRequest()
	if first.ID.In(wea.English) != x.ID.In(wea.English) || !compare.SameArea(first.Areas(), first.Shapes, x.Areas(), x.Shapes) {
		return false
	}
	d := l.In(language)
	if d == nil {
		return true
	}
	isShort := func(x *trace.Exchange) bool { return len([]rune(strings.Join(x.Texts(), ""))) <= trace.ShortLimit }
	return x.Time.Sub(d.Requests[0].Time) <= tuning.PairGap && !slices.ContainsFunc(d.Requests, func(other *trace.Exchange) bool {
		cancelled := len(other.Cancels) > 0 && other.Cancels[0].Time.Before(x.Time)
		copyForAnother := slices.Equal(other.Texts(), x.Texts()) && (!r.Log.ShareCBC(other, x) || other.Sender != x.Sender)
		return cancelled || isShort(other) == isShort(x) && !copyForAnother
	})
}

// writeAdopter makes alerts of the WEA writes that nothing upstream explains.
type writeAdopter struct {
	result  *matcher
	recent  []*trace.Lifecycle
	of      map[*burst]*trace.Delivery
	matched map[wea.Key][]*trace.Delivery
}

func (a *writeAdopter) adopt(b *burst) {
	d, w := a.of[b.previous], b.first
	// Its serial number ties it to a write of the same moment whose request is in the evidence: it is the other text.
	for _, other := range a.matched[w.Key] {
		if first := other.Transmissions[0].First; w.Time.Sub(first.Time).Abs() <= tuning.BurstGap && !slices.Contains(other.Radios(), w.Radio) {
			d = other
		}
	}
	if d == nil {
		a.recent = slices.DeleteFunc(a.recent, func(l *trace.Lifecycle) bool { return w.Time.Sub(l.First.Time) > tuning.Patience })
		d = a.deliveryFor(w)
	}
	a.of[b] = d
	a.result.addBurst(d, b, nil, trace.Basis{})
}

// deliveryFor finds a recent alert that has this serial number with another text, or this class and area in the other
// language, or else begins one.
func (a *writeAdopter) deliveryFor(w *wea.PWS) *trace.Delivery {
	language := cmp.Or(w.Warning.Language, w.ID.Language())
	for _, l := range a.recent {
		if d := l.In(language); d != nil && d.Transmissions[0].Key == w.Key && !slices.Contains(d.Radios(), w.Radio) {
			return d
		}
	}
	if i := likeliest(a.recent, w.Time, func(l *trace.Lifecycle) bool {
		other := l.Deliveries[0].Transmissions[0].First
		return l.In(language) == nil && other.ID != w.ID && other.ID.In(wea.English) == w.ID.In(wea.English) && compare.CodedAs(other.Warning.Coordinates, w.Warning.Coordinates)
	}); i >= 0 {
		return trace.AddDelivery(a.recent[i], language, nil)
	}
	l := &trace.Lifecycle{First: &w.Record}
	a.recent, a.result.Lifecycles = append(a.recent, l), append(a.result.Lifecycles, l)
	return trace.AddDelivery(l, language, nil)
}
