package rules

import (
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model"
	"auditor/model/wea"
)

var orderRules = []*rule{
	{
		name: "priority-order", level: levelError, citation: "47 CFR 10.410",
		when: "An alert was overtaken by one that arrived over 1 s later and is not National, or a National Alert waited over 1 s " +
			"while another went out. Judged by each alert's first request, and reported on the one that waited. Tests may wait.",
		check: priorityOrder, marks: model.Late,
		reads: classElements,
	},
	{
		name: "test-late", level: levelError, citation: "ATIS-0700010 4.2.2, 4.2.4",
		when:  "A monthly test was first written over 24 hours after its receipt, or a State/Local test over 60 s after it. Time held by a Cease is not counted.",
		check: eachAlert(testLate), marks: model.Late,
	},
}

type queued struct {
	*model.Lifecycle
	arrival *wea.Record
	request *model.Exchange
}

func priorityOrder(j *judge) {
	var queue []queued // by the time of the first request
	for _, l := range j.Matched.Lifecycles {
		english := l.In(wea.English)
		if l.Receipt != nil && !l.IsMonthlyTest() && english != nil && len(english.Requests) > 0 {
			queue = append(queue, queued{l, &l.Receipt.Taken().Record, l.FirstRequest()})
		}
	}
	slices.SortStableFunc(queue, func(a, b queued) int { return a.request.Compare(&b.request.Record) })
	for i, waiter := range queue {
		if waiter.Class() == wea.IDStateLocalTest {
			continue
		}
		for _, other := range slices.Backward(queue[:i]) {
			if waiter.arrival.Time.Sub(other.request.Time) > j.View.Doubt(waiter.arrival, &other.request.Record) {
				break
			}
			if j.overtakes(other, waiter) {
				j.flagOvertaken(waiter, other)
				break
			}
		}
	}
}

// oneQueue reports whether two alerts went through one gateway, or were both taken by every gateway of an active pair.
func (j *judge) oneQueue(a, b queued) bool {
	if a.request.Sender == b.request.Sender {
		return true
	}
	gateways, span := slices.Sorted(slices.Values(a.Receipt.Gateways())), wea.Span{From: b.arrival.Time, To: b.request.Time}
	return len(gateways) > 1 && slices.Equal(gateways, slices.Sorted(slices.Values(b.Receipt.Gateways()))) &&
		!slices.ContainsFunc(j.Log.Pauses, func(p *model.Pause) bool { return p.Overlaps(span) })
}

// overtakes takes two alerts, of which other went out first.
func (j *judge) overtakes(other, waiter queued) bool {
	if other.Class() == wea.IDNational || !j.oneQueue(other, waiter) {
		return false
	}
	doubt := j.View.Doubt(waiter.arrival, &waiter.request.Record)
	released := j.Holds.Released(waiter.arrival, other.request.Time)
	jumped := other.arrival.Time.Sub(waiter.arrival.Time) > tuning.SameMoment+j.View.Doubt(waiter.arrival, other.arrival)
	waited := waiter.Class() == wea.IDNational && waiter.request.Time.Sub(released.Time) > tuning.SameMoment+doubt &&
		other.request.Time.Sub(waiter.arrival.Time) > doubt
	if !waited && (!jumped || !j.View.Sees(wea.ProtocolCMAC, wea.Span{From: waiter.arrival.Time, To: other.arrival.Time})) {
		return false
	}
	// The first request seen must be the first sent, and the first CMAC message seen the first received.
	return j.View.Original(other.Receipt) == nil && j.View.Gateway(waiter.Receipt, wea.Span{From: waiter.arrival.Time, To: waiter.request.Time}).Recorded()
}

func (j *judge) flagOvertaken(waiter, other queued) {
	var d *draft
	if waiter.Class() == wea.IDNational {
		d = j.flag(ofAlert(waiter.Lifecycle), "This National Alert waited %s while alert %s went out ahead of it.",
			say.Lapse(waiter.request.Time.Sub(waiter.arrival.Time)), other.Number())
	} else {
		d = j.flag(ofAlert(waiter.Lifecycle), "Alert %s arrived %s after this one, but went out first.",
			other.Number(), say.Lapse(other.arrival.Time.Sub(waiter.arrival.Time)))
	}
	d.at(waiter.request.Sender).cite(exchange(waiter.request), receipt(waiter.Receipt), exchange(other.request), receipt(other.Receipt))
}

func testLate(j *judge, l *model.Lifecycle) {
	name, limit := "monthly test", model.Day
	if l.Class() == wea.IDStateLocalTest {
		name, limit = "State/Local test", model.Patience
	} else if !l.IsMonthlyTest() {
		return
	}
	for _, d := range l.Deliveries {
		if d.Order == nil {
			continue
		}
		// The request shows the gateway to be late, and only failing that does the write show the CBC to be.
		if len(d.Requests) > 0 {
			x := d.Requests[0]
			j.lateTest(d, name, limit, &wea.Record{Time: x.Start(), Ref: x.Ref}, wea.ProtocolCBEM, x.Sender, exchange(x))
		}
		if w := d.FirstWrite(); w != nil && !j.breached(j.rule, ofAlert(l)) && !j.Matched.Reports.Restarted(model.Before(w.Time)) {
			j.lateTest(d, name, limit, &w.Record, w.Protocol, w.From, pws(w.PWS))
		}
	}
}

func (j *judge) lateTest(d *model.Delivery, name string, limit time.Duration, out *wea.Record, link wea.Protocol, node string, source exhibit) {
	m := d.Alert.Receipt
	from := j.Holds.Released(&m.Taken().Record, out.Time)
	mayBeHeld := limit < tuning.HiddenPause && !j.View.Sees(wea.ProtocolCBEM, model.After(from.Time))
	if mayBeHeld {
		limit += tuning.HiddenPause
	}
	delay := out.Time.Sub(from.Time)
	if delay > limit+from.Source.Resolution+j.View.Skewed(from, out) && j.View.Sees(link, wea.Span{From: from.Time, To: from.Time.Add(limit)}, node) {
		j.flag(ofAlert(d.Alert), "The %s went out %s after its receipt; the limit is %s.", name, say.Lapse(delay), say.Lapse(limit)).
			versus("within "+say.Lapse(limit), say.Lapse(delay)).at(node).cite(source, receipt(m))
	}
}
