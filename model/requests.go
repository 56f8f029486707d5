package model

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"auditor/model/internal/match"
	"auditor/model/wea"
)

// slot is one request that a gateway may send: a delivery's long text, its short one, or its only one.
type slot struct {
	*Delivery
	form   Form
	shapes []wea.Shape
	ready  *wea.Record
}

// matchRequests finds the alert, language and form of each CBS Request.
func (r *Result) matchRequests() {
	slots := r.slots()
	var requests []*Exchange
	problem := match.Problem{Clocks: &r.clocks}
	for _, s := range slots {
		problem.Causes = append(problem.Causes, r.slotCause(s))
	}
	for _, x := range r.Exchanges {
		if !x.IsRequest() {
			continue
		}
		effect := match.Effect{Record: &x.Record, Echo: -1, Lane: x.To, Sight: r.sight[x.Ref]}
		if len(x.Texts()) > 0 {
			effect.Print = textPrint(x.ID, x.Texts()[0])
		}
		if len(x.Cancels) > 0 {
			effect.Ended = x.Cancels[0].Time
		}
		requests, problem.Effects = append(requests, x), append(problem.Effects, effect)
	}
	problem.Compare = func(s, x int) match.Diff { return slots[s].compare(requests[x]) }
	problem.Hint = func(s, x int) float64 { return slots[s].hint(requests[x]) }
	var unmatched []*Exchange
	last := map[string]*Exchange{} // each sender's latest request that has a cause
	for i, pair := range match.Solve(&problem) {
		x := requests[i]
		// Other cell broadcast is taken for an alert with a wrong identifier only if all else agrees.
		foreign := x.ID != 0 && (!x.ID.IsWEA() || x.ID.IsCarriers())
		if pair.Cause < 0 || foreign && pair.Diff&match.Text != 0 {
			if !adoptShortForm(x, last[x.Sender]) {
				unmatched = append(unmatched, x)
			}
			continue
		}
		last[x.Sender] = x
		x.Form, x.basis = slots[pair.Cause].form, basisOf(pair, "request")
		if len(x.Texts()) > 1 {
			x.Form = Either
		}
		slots[pair.Cause].addRequest(x)
	}
	r.adoptRequests(unmatched)
	r.findDuplicates()
}

// adoptShortForm gives a request to the alert whose long text its sender has just asked for, if it is that alert's short one.
func adoptShortForm(x, long *Exchange) bool {
	if long == nil || long.Form != Long || x.Time.Sub(long.Time) > 2*time.Second || (slot{long.Delivery, Short, long.shapes, nil}).compare(x) != 0 {
		return false
	}
	x.Form, x.basis = Short, long.basis
	long.Delivery.addRequest(x)
	return true
}

func (d *Delivery) addRequest(x *Exchange) { x.Delivery, d.Requests = d, append(d.Requests, x) }

// slots lists what the reference gateway ordered, in the order that it would go out.
func (r *Result) slots() []slot {
	var slots []slot
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			shapes, _ := wea.Shapes(d.Order.Areas)
			for _, form := range d.Order.Texts.forms() {
				slots = append(slots, slot{d, form, shapes, d.Order.Ready})
			}
		}
	}
	slices.SortStableFunc(slots, func(a, b slot) int { return a.ready.Time.Compare(b.ready.Time) })
	return slots
}

func (t Texts) forms() []Form {
	if t.Differ() {
		return []Form{Long, Short}
	}
	return []Form{Either}
}

func (r *Result) slotCause(s slot) match.Cause {
	c := match.Cause{
		Anchors: []*wea.Record{s.ready}, Until: s.Alert.due(), Horizon: s.Alert.due().Add(Day),
		Spare: !s.Owed() || s.form == Short, Print: textPrint(s.Order.ID, s.Order.Texts.In(s.form)),
	}
	if taken := s.Alert.Receipt.Taken(); taken != s.Alert.Receipt.CMAC {
		c.Anchors = append(c.Anchors, &taken.Record)
	}
	if p := r.Held(s.ready.Time); p != nil && p.Resume != nil {
		c.Anchors = append(c.Anchors, &p.Resume.Record)
		c.Until = later(c.Until, p.To.Add(Patience))
	}
	if s.Alert.Ending != nil {
		c.Ended = r.Due(s.Alert.Ending.Time)
	}
	r.allowResend(&c, s.Alert.Receipt)
	return c
}

func (s slot) compare(x *Exchange) (diff match.Diff) {
	if x.ID != 0 && s.Order.ID != 0 && x.ID != s.Order.ID && x.Type != wea.TypeCBSUpdate {
		diff |= match.ID
	}
	if x.Info == nil {
		return diff
	}
	if x.Info.Language != "" && x.Language() != s.Language {
		diff |= match.Language
	}
	fits := func(text string) bool { return text == "" || s.Order.Texts.Compare(s.form, text).Same }
	if s.Order.Texts != (Texts{}) && len(x.Texts()) > 0 && !slices.ContainsFunc(x.Texts(), fits) {
		diff |= match.Text
	}
	if diff.Count() < 3 && !sameArea(s.Order.Areas, s.shapes, x.Info.Areas, x.shapes) {
		diff |= match.Area
	}
	return diff
}

// hint prefers the alert whose expiry the schedule fits, whose counties these are, and whose text is nearest.
func (s slot) hint(x *Exchange) (against float64) {
	if x.Info == nil {
		return 0
	}
	if sent := wea.Counties(x.Areas()); len(sent) > 0 && len(s.Order.Areas) > 0 && !slices.Equal(wea.Counties(s.Order.Areas), sent) {
		against++
	}
	if !slices.ContainsFunc(radixes, func(radix int) bool {
		schedule, ok := readSchedule(x.Info, radix)
		return ok && (schedule.Count == 0 || s.Alert.IsMonthlyTest() || schedule.fits(x.Time, s.Alert.Expires))
	}) {
		against++
	}
	if want := s.Order.Texts.In(s.form); len(x.Texts()) > 0 && want != "" {
		against += textDistance(want, x.Texts()[0])
	}
	return against
}

// textDistance is 0 for the same text, and grows to 4 as two texts part sooner and differ more in length.
func textDistance(want, sent string) float64 {
	m := CompareText(want, sent)
	if m.Same && m.Added == "" {
		return 0
	}
	longer := float64(max(len(want), len(sent)))
	distance := 2 * math.Abs(float64(len(want)-len(sent))) / longer
	if !m.Same {
		distance += 2 - 2*float64(m.Parts)/longer
	}
	return distance
}

// adoptRequests makes alerts of the WEA requests that no CMAC message explains. Those that go out together for one
// class and area are one alert: its two languages, its two texts, and its copies to other CBCs.
func (r *Result) adoptRequests(requests []*Exchange) {
	recent := map[string][]*Lifecycle{}
	for _, x := range requests {
		if !x.ID.IsWEA() {
			continue
		}
		language := cmp.Or(x.Language(), x.ID.Language())
		key := x.ID.Class() + strings.Join(wea.Counties(x.Areas()), " ")
		recent[key] = slices.DeleteFunc(recent[key], func(l *Lifecycle) bool { return x.Time.Sub(l.First.Time) > Patience })
		i := likeliest(recent[key], x.Time, func(l *Lifecycle) bool { return r.belongs(x, language, l) })
		if i < 0 {
			i, recent[key] = len(recent[key]), append(recent[key], &Lifecycle{First: &x.Record})
			r.Lifecycles = append(r.Lifecycles, recent[key][i])
		}
		d := recent[key][i].In(language)
		if d == nil {
			d = recent[key][i].add(language, nil)
		}
		d.addRequest(x)
		for _, other := range d.Requests {
			if len(x.Texts()) == 1 && len(other.Texts()) == 1 && other.Texts()[0] != x.Texts()[0] {
				x.Form, other.Form = formByLength(x.Texts()[0], other.Texts()[0]), formByLength(other.Texts()[0], x.Texts()[0])
			}
		}
	}
}

// likeliest chooses among the look-alikes that a message may join: the first of those that are still going out, since
// they go in order, or else the last. It gives -1 if there is none.
func likeliest(recent []*Lifecycle, at time.Time, fits func(*Lifecycle) bool) int {
	chosen := -1
	for i, l := range recent {
		if fits(l) {
			if chosen = i; at.Sub(l.First.Time) <= burstGap {
				break
			}
		}
	}
	return chosen
}

// ShortLimit is the most characters in a short text (ATIS-0700010 8.2).
const ShortLimit = 90

func formByLength(text, other string) Form {
	if len(text) < len(other) {
		return Short
	}
	return Long
}

// belongs reports whether a request can be one more of an alert that is known only by its requests.
func (r *Result) belongs(x *Exchange, language wea.Language, l *Lifecycle) bool {
	first := l.FirstRequest()
	if first.ID.In(wea.English) != x.ID.In(wea.English) || !sameArea(first.Areas(), first.shapes, x.Areas(), x.shapes) {
		return false
	}
	d := l.In(language)
	if d == nil {
		return true
	}
	isShort := func(x *Exchange) bool { return len([]rune(strings.Join(x.Texts(), ""))) <= ShortLimit }
	return x.Time.Sub(d.Requests[0].Time) <= 2*time.Second && !slices.ContainsFunc(d.Requests, func(other *Exchange) bool {
		sameForm := isShort(other) == isShort(x)
		return len(other.Cancels) > 0 && other.Cancels[0].Time.Before(x.Time) ||
			sameForm && (r.ShareCBC(other, x) && other.Sender == x.Sender || !slices.Equal(other.Texts(), x.Texts()))
	})
}

// findDuplicates marks each request that asks a CBC again for what it had accepted.
func (r *Result) findDuplicates() {
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			// A 2.0 text that is both long and short may be sent once as each.
			allowed := 1
			if d.Order != nil && d.Order.Texts.Long != "" && !d.Order.Texts.Differ() {
				allowed = 2
			}
			for i, x := range d.Requests {
				before := slices.DeleteFunc(slices.Clone(d.Requests[:i]), func(old *Exchange) bool {
					withdrawn := len(old.Cancels) > 0 && old.Cancels[0].Compare(&x.Record) <= 0
					return old.Form != x.Form || !old.Acknowledged() || withdrawn || !r.ShareCBC(old, x)
				})
				if len(before) >= allowed || len(before) > 0 && x.Time.Sub(before[0].Time) > 2*time.Second {
					x.Duplicates = before[0]
				}
			}
		}
	}
}

// matchCancels ties each cancel to its request's delivery or, where that request was not seen, to a delivery that
// was withdrawn just then.
func (r *Result) matchCancels() {
	unseen := map[wea.MessageID][]*Delivery{}
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			if d.Order != nil && len(d.Requests) == 0 {
				unseen[d.Order.ID] = append(unseen[d.Order.ID], d)
			}
		}
	}
	for _, x := range r.Exchanges {
		var d *Delivery
		if x.Target != nil {
			d = x.Target.Delivery
		} else if x.Type == wea.TypeCBSCancel {
			d = r.withdrawnAt(unseen[x.ID], x.Time)
		}
		if d == nil {
			continue
		}
		if d.Cancels = append(d.Cancels, x); x.Type == wea.TypeCBSCancel {
			x.Delivery = d
		}
		if ending := d.Alert.Ending; ending != nil && x.Target != nil && !d.Alert.AtExpiry(x.Time) && r.clocks.MayFollow(&ending.Record, &x.Record) {
			r.clocks.Observe(&ending.Record, &x.Record)
		}
	}
}

// withdrawnAt is the delivery whose withdrawal or expiry came last before t, and within a minute of it.
func (r *Result) withdrawnAt(deliveries []*Delivery, t time.Time) *Delivery {
	var best *Delivery
	least := Patience + r.clocks.Worst()
	for _, d := range deliveries {
		end := d.Alert.Expires
		if d.Alert.Ending != nil {
			end = earlier(end, d.Alert.Ending.Time)
		}
		if end.IsZero() || end.After(t.Add(r.clocks.Worst()+time.Second)) || t.Sub(end) > Day {
			continue
		}
		if wait := t.Sub(r.Due(end)).Abs(); wait <= least {
			best, least = d, wait
		}
	}
	return best
}

// Explains reports whether a CMAC message can have caused a later one, allowing for their clocks.
func (r *Result) Explains(cause *Receipt, effect *wea.Record) bool {
	return cause != nil && r.clocks.MayFollow(&cause.Record, effect)
}
