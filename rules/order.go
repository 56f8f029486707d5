package rules

import (
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

var orderRules = []rule{
	{"priority-order", levelError, "47 CFR 10.410", "",
		"An alert was overtaken by one that arrived over 1 s later and is not National, or a National Alert waited over 1 s " +
			"while another went out. Judged by each alert's first request, and reported on the one that waited. Tests may wait.",
		priorityOrder},
	{"test-late", levelError, "ATIS-0700010 4.2.2, 4.2.4", "",
		"A monthly test went out over 24 hours after its receipt. A State/Local test goes out at once, and is judged like any alert.",
		eachAlert(testLate)},
}

type queued struct {
	*model.Lifecycle
	arrival *wea.Record
	request *model.Exchange
}

func priorityOrder(j *judge) {
	var queue []queued // by the time of the first request
	for _, l := range j.Lifecycles {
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
			if waiter.arrival.Time.Sub(other.request.Time) > j.Doubt(waiter.arrival, &other.request.Record) {
				break
			}
			if j.overtakes(other, waiter) {
				j.flagOvertaken(waiter, other)
				break
			}
		}
	}
}

const sameMoment = time.Second

// oneQueue reports whether two alerts went through one gateway, or were both taken by every gateway of an active pair.
func (j *judge) oneQueue(a, b queued) bool {
	if a.request.Sender == b.request.Sender {
		return true
	}
	gateways, span := slices.Sorted(slices.Values(a.Receipt.Gateways())), wea.Span{From: b.arrival.Time, To: b.request.Time}
	return len(gateways) > 1 && slices.Equal(gateways, slices.Sorted(slices.Values(b.Receipt.Gateways()))) &&
		!slices.ContainsFunc(j.Pauses(), func(p *model.Pause) bool { return p.Overlaps(span) })
}

// overtakes takes two alerts, of which other went out first.
func (j *judge) overtakes(other, waiter queued) bool {
	if other.Class() == wea.IDNational || !j.oneQueue(other, waiter) {
		return false
	}
	doubt := j.Doubt(waiter.arrival, &waiter.request.Record)
	released := j.Released(waiter.arrival, other.request.Time)
	jumped := other.arrival.Time.Sub(waiter.arrival.Time) > sameMoment+j.Doubt(waiter.arrival, other.arrival)
	waited := waiter.Class() == wea.IDNational && waiter.request.Time.Sub(released.Time) > sameMoment+doubt &&
		other.request.Time.Sub(waiter.arrival.Time) > doubt
	// The first request seen must be the first sent, and the first CMAC message seen the first received.
	return (jumped || waited) && !j.mayBeResend(other.Receipt) && j.SeesGateway(waiter.Receipt, wea.Span{From: waiter.arrival.Time, To: waiter.request.Time}) &&
		(waited || j.Sees(wea.ProtocolCMAC, wea.Span{From: waiter.arrival.Time, To: other.arrival.Time}))
}

func (j *judge) flagOvertaken(waiter, other queued) {
	var d *draft
	if waiter.Class() == wea.IDNational {
		d = j.flag(ofAlert(waiter.Lifecycle), "This National Alert waited %s while alert %s went out ahead of it.",
			lapse(waiter.request.Time.Sub(waiter.arrival.Time)), other.Number())
	} else {
		d = j.flag(ofAlert(waiter.Lifecycle), "Alert %s arrived %s after this one, but went out first.",
			other.Number(), lapse(other.arrival.Time.Sub(waiter.arrival.Time)))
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
		if delay > model.Day+j.Doubt(l.First, out) && j.Sees(link, wea.Span{From: l.First.Time.Add(model.Patience), To: l.First.Time.Add(model.Day)}) {
			j.flag(ofAlert(l), "The monthly test went out %s after its receipt; the limit is 24 hours.", lapse(delay)).
				versus("within 24 hours", lapse(delay)).at(l.Receipt.Gateways()...).cite(source, receipt(l.Receipt))
		}
	}
}
