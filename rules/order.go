package rules

import (
	"slices"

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
	},
	{
		name: "test-late", level: levelError, citation: "ATIS-0700010 4.2.2, 4.2.4",
		when:  "A monthly test went out over 24 hours after its receipt. A State/Local test goes out at once, and is judged like any alert.",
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
	if l.Receipt == nil || !l.IsMonthlyTest() {
		return
	}
	for _, d := range l.Deliveries {
		var out *wea.Record
		var source exhibit
		link := wea.ProtocolCBEM
		if w := d.FirstWrite(); len(d.Requests) > 0 {
			out, source = &wea.Record{Time: d.Requests[0].Start(), Ref: d.Requests[0].Ref}, exchange(d.Requests[0])
		} else if w != nil {
			out, source, link = &w.Record, pws(w.PWS), w.Protocol
		} else {
			continue
		}
		delay := out.Time.Sub(l.First.Time)
		if delay > model.Day+j.View.Doubt(l.First, out) && j.View.Sees(link, wea.Span{From: l.First.Time.Add(model.Patience), To: l.First.Time.Add(model.Day)}) {
			j.flag(ofAlert(l), "The monthly test went out %s after its receipt; the limit is 24 hours.", say.Lapse(delay)).
				versus("within 24 hours", say.Lapse(delay)).at(l.Receipt.Gateways()...).cite(source, receipt(l.Receipt))
		}
	}
}
