package match

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/pairing"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// slot is one request that a gateway may send: a delivery's long text, its short one, or its only one.
type slot struct {
	*trace.Delivery
	form   trace.Form
	shapes []wea.Shape
	ready  *wea.Record
}

// matchRequests finds the alert, language and form of each CBS Request.
func (r *matcher) matchRequests() {
	slots := r.slots()
	var requests []*trace.Exchange
	problem := pairing.Problem{Clocks: r.View.Clocks, Slice: r.Slice.In("requests")}
	for _, s := range slots {
		problem.Causes = append(problem.Causes, r.slotCause(s))
	}
	for _, x := range r.Log.Exchanges {
		if !x.IsRequest() {
			continue
		}
		effect := pairing.Effect{Record: &x.Record, Echo: -1, Lane: x.To, Sight: r.Wary[x.Ref], InView: r.inView(wea.ProtocolCMAC, x.Time)}
		if len(x.Texts()) > 0 {
			effect.Print = compare.Print(x.ID, x.Texts()[0])
		}
		if len(x.Cancels) > 0 {
			effect.Ended = x.Cancels[0].Time
		}
		requests, problem.Effects = append(requests, x), append(problem.Effects, effect)
	}
	problem.Compare = func(s, x int) pairing.Diff { return slots[s].compare(requests[x]) }
	problem.Hint = func(s, x int) float64 { return slots[s].hint(requests[x]) }
	var unmatched []*trace.Exchange
	last := map[string]*trace.Exchange{} // each sender's latest request that has a cause
	for i, pair := range pairing.Solve(&problem) {
		x := requests[i]
		// Other cell broadcast is taken for an alert with a wrong identifier only if all else agrees.
		foreign := x.ID != 0 && (!x.ID.IsWEA() || x.ID.IsCarriers())
		if pair.Cause < 0 || foreign && pair.Diff&pairing.Text != 0 {
			if !adoptShortForm(x, last[x.Sender]) {
				unmatched = append(unmatched, x)
			}
			continue
		}
		last[x.Sender] = x
		x.Form, x.Match = slots[pair.Cause].form, basisOf(pair, "request")
		if len(x.Texts()) > 1 {
			x.Form = trace.Either
		}
		addRequest(slots[pair.Cause].Delivery, x)
	}
	r.adoptRequests(unmatched)
	r.findDuplicates()
}

// adoptShortForm gives a request to the alert whose long text its sender has just asked for, if it is that alert's short one.
func adoptShortForm(x, long *trace.Exchange) bool {
	if long == nil || long.Form != trace.Long || x.Time.Sub(long.Time) > tuning.PairGap || (slot{long.Delivery, trace.Short, long.Shapes, nil}).compare(x) != 0 {
		return false
	}
	x.Form, x.Match = trace.Short, long.Match
	addRequest(long.Delivery, x)
	return true
}

// slots lists what the reference gateway ordered, in the order that it would go out.
func (r *matcher) slots() []slot {
	var slots []slot
	for _, l := range r.Lifecycles {
		var shapes []wea.Shape
		for i, d := range l.Deliveries {
			if i == 0 { // all languages have one area
				shapes, _ = wea.Shapes(d.Order.Areas)
			}
			for _, form := range trace.Forms(d.Order.Texts) {
				slots = append(slots, slot{d, form, shapes, d.Order.Ready})
			}
		}
	}
	slices.SortStableFunc(slots, func(a, b slot) int { return a.ready.Time.Compare(b.ready.Time) })
	return slots
}

func (r *matcher) slotCause(s slot) pairing.Cause {
	c := pairing.Cause{
		Anchors: []*wea.Record{s.ready}, Until: trace.Due(s.Alert), Horizon: trace.Due(s.Alert).Add(tuning.Day),
		Spare: !s.Owed() || s.form == trace.Short, Print: compare.Print(s.Order.ID, s.Order.Texts.In(s.form)),
	}
	if taken := s.Alert.Receipt.Taken(); taken != s.Alert.Receipt.CMAC {
		c.Anchors = append(c.Anchors, &taken.Record)
	}
	if p := r.Holds.Held(s.ready.Time); p != nil && p.Resume != nil {
		c.Anchors = append(c.Anchors, &p.Resume.Record)
		c.Until = trace.Later(c.Until, p.To.Add(tuning.Patience))
	}
	if s.Alert.Ending != nil {
		c.Ended = r.Holds.Due(s.Alert.Ending.Time)
	}
	r.allowResend(&c, s.Alert.Receipt)
	hideIfMayWait(&c, s.Alert)
	return c
}

func (s slot) compare(x *trace.Exchange) (diff pairing.Diff) {
	if x.ID != 0 && s.Order.ID != 0 && x.ID != s.Order.ID && x.Type != wea.TypeCBSUpdate {
		diff |= pairing.ID
	}
	if x.Info == nil {
		return diff
	}
	if x.Info.Language != "" && x.Language() != s.Language {
		diff |= pairing.Language
	}
	fits := func(text string) bool { return text == "" || s.Order.Texts.Compare(s.form, text).Same }
	if s.Order.Texts != (trace.Texts{}) && len(x.Texts()) > 0 && !slices.ContainsFunc(x.Texts(), fits) {
		diff |= pairing.Text
	}
	if diff.Count() < 3 && !compare.SameArea(s.Order.Areas, s.shapes, x.Info.Areas, x.Shapes) && !s.isPartOfTest(x) {
		diff |= pairing.Area
	}
	return diff
}

// isPartOfTest reports whether a request is for some of a monthly test's counties. A carrier may spread it over the day.
func (s slot) isPartOfTest(x *trace.Exchange) bool {
	return s.Alert.IsMonthlyTest() && !slices.ContainsFunc(wea.Counties(x.Info.Areas), func(county string) bool {
		return !slices.ContainsFunc(wea.Counties(s.Order.Areas), func(code string) bool { return compare.Within(county, code) })
	})
}

// hint prefers the alert whose expiry the schedule fits, whose counties these are, and whose text is nearest.
func (s slot) hint(x *trace.Exchange) (against float64) {
	if x.Info == nil {
		return 0
	}
	if sent := wea.Counties(x.Areas()); len(sent) > 0 && len(s.Order.Areas) > 0 && !slices.Equal(wea.Counties(s.Order.Areas), sent) {
		against++
	}
	if !slices.ContainsFunc(radixes[:], func(radix int) bool {
		schedule, ok := readSchedule(x.Info, radix)
		return ok && (schedule.Count == 0 || s.Alert.IsMonthlyTest() || trace.EndsAt(schedule, x.Time, s.Alert.Expires))
	}) {
		against++
	}
	if want := s.Order.Texts.In(s.form); len(x.Texts()) > 0 && want != "" {
		against += compare.Distance(want, x.Texts()[0])
	}
	return against
}

func addRequest(d *trace.Delivery, x *trace.Exchange) {
	x.Delivery, d.Requests = d, append(d.Requests, x)
}

// hideIfMayWait keeps a cause whose effect may rightly be late out of the measuring of clocks.
func hideIfMayWait(c *pairing.Cause, alert *trace.Lifecycle) {
	if len(c.Anchors) > 1 || alert.IsMonthlyTest() {
		c.Print = ""
	}
	c.Patient = alert.IsMonthlyTest()
}
