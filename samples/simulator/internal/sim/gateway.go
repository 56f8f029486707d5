package sim

import (
	"fmt"
	"slices"
	"time"

	"auditor/model/wea"
)

// gatewayState is the gateway's queue. It works on one message at a time, a step at a time.
type gatewayState struct {
	federalCount uint32
	queue        []job
	busy, ceased bool
}

type job struct {
	alert *alert
	// steps is asked only when the job's turn comes, since what is owed depends on what is live by then.
	steps func() []step
}

// step sends something, and calls done when the next may follow.
type step func(done func())

func (r *run) answerAlert(f *federalGateway, s *site, a *alert) {
	switch a.Fault {
	case CMACUnanswered:
	case CMACInvalid:
		r.answerCMAC(f, s, a.number, "105", "missing-element CMAC_severity")
	case CMACRejected:
		r.answerCMAC(f, s, a.number, "102", "server-error")
	default:
		r.answerCMAC(f, s, a.number, "", "")
	}
}

// answerCMAC sends an Ack, or with a code an Error.
func (r *run) answerCMAC(f *federalGateway, s *site, number, code, note string) {
	if r.Outage.is(GatewayHung, r.now) {
		return
	}
	r.after(9*time.Millisecond, func() {
		kind := wea.TypeAck
		if code != "" {
			kind = wea.TypeError
		}
		s.acks++
		d := r.cmac(&s.gateway, fmt.Sprintf("%08x", s.acks)).add("CMAC_referenced_message_number", number)
		s.cmac.sent(f.peer(), "HTTP/1.1 200 OK", r.system(d, kind).add("CMAC_response_code", code).add("CMAC_note", note).finish())
	})
}

func (r *run) accept(a *alert, from *federalGateway, s *site) {
	if a.Fault == CMACInvalid || a.Fault == CMACRejected || r.Outage.is(GatewayHung, r.now) || r.Outage.is(GatewayDrops, r.now) {
		return
	}
	r.after(a.Deferred+a.gatewayDelay()+120*time.Millisecond, func() {
		r.enqueue(job{a, func() []step { return r.forward(a, from, s) }})
	})
	r.strayTraffic(a, s)
}

// enqueue puts National Alerts first and keeps the rest in order (47 CFR 10.410).
func (r *run) enqueue(j job) {
	g := &r.gateway
	place := len(g.queue)
	for j.alert.Handling == Presidential && place > 0 && g.queue[place-1].alert.Handling != Presidential {
		place--
	}
	g.queue = slices.Insert(g.queue, place, j)
	r.work()
}

func (r *run) work() {
	g := &r.gateway
	if g.busy || len(g.queue) == 0 || g.ceased && g.queue[0].alert.Fault != SentDuringCease {
		return
	}
	next := g.queue[0]
	g.busy, g.queue = true, g.queue[1:]
	r.take(next.steps())
}

func (r *run) take(steps []step) {
	if len(steps) == 0 {
		r.gateway.busy = false
		r.work()
		return
	}
	r.after(r.millis(12, 35), func() { steps[0](func() { r.take(steps[1:]) }) })
}

func instant(do func()) step {
	return func(done func()) {
		do()
		done()
	}
}

// forward cancels what the message withdraws, then requests English, then Spanish (ATIS-0700010 5.3(8, 11, 13)).
func (r *run) forward(a *alert, from *federalGateway, s *site) []step {
	steps, late := r.withdraw(a, s)
	if a.Type == wea.TypeCancel {
		return steps
	}
	count := r.broadcasts(a)
	steps = append(steps, r.requestSteps(a, wea.English, count, s)...)
	if a.Failover {
		steps = append(steps, instant(func() { r.active.down, r.active = true, r.sites[1] }))
	}
	if a.Spanish.Short != "" {
		steps = append(steps, r.spanishSteps(a, count, from, s)...)
	}
	if count == 0 {
		r.at(a.Expires, func() {
			r.enqueue(job{a, func() []step { return r.cancelSteps(a.requests, s) }})
		})
	}
	return append(steps, late...)
}

// withdraw gives the cancels that a Cancel or Update calls for. A faulty gateway leaves some until last.
func (r *run) withdraw(a *alert, s *site) (first, last []step) {
	old := a.previous
	if old == nil || old.ending != "" || !r.now.Before(old.Expires) {
		return nil, nil
	}
	old.ending = map[string]string{wea.TypeCancel: "cancelled", wea.TypeUpdate: "superseded"}[a.Type]
	var now, later []*request
	for _, q := range old.requests {
		switch {
		case q.suffers(CancelNotForwarded), a.suffers(UpdateInPlace, q.language):
		case a.suffers(UpdateOrder, q.language):
			later = append(later, q)
		default:
			now = append(now, q)
		}
	}
	return r.cancelSteps(now, s), r.cancelSteps(later, s)
}

func (r *run) cancelSteps(requests []*request, s *site) (steps []step) {
	for _, q := range requests {
		if !q.cancelled && !q.refused() {
			q.cancelled = true
			steps = append(steps, instant(func() { r.sendCancel(q, r.inService(s)) }))
		}
	}
	return steps
}

// broadcasts is the count that lasts until expiry.
func (r *run) broadcasts(a *alert) int {
	if r.Carrier.UntilCancelled && a.number != "" {
		return 0
	}
	return max(1, int((a.Expires.Sub(r.now)+r.Carrier.Period-1)/r.Carrier.Period))
}

func (r *run) spanishSteps(a *alert, count int, from *federalGateway, s *site) (steps []step) {
	usable := true
	if r.Carrier.CMAC1 && from != nil {
		steps = append(steps, func(done func()) {
			r.retrieve(a, from, r.inService(s), func(ok bool) {
				usable = ok || a.Fault == SpanishInvented
				done()
			})
		})
	}
	if a.Fault == SlowSpanish {
		steps = append(steps, func(done func()) { r.after(13*time.Second, done) })
	}
	for _, send := range r.requestSteps(a, wea.Spanish, count, s) {
		steps = append(steps, func(done func()) {
			if usable {
				send(done)
			} else {
				done()
			}
		})
	}
	return steps
}

func (r *run) requestSteps(a *alert, language wea.Language, count int, s *site) (steps []step) {
	copies := 1
	switch {
	case a.suffers(NotForwarded, language):
		copies = 0
	case a.suffers(Duplicate, language):
		copies = 2
	}
	for range copies {
		for _, q := range r.newRequests(a, language, count) {
			steps = append(steps, instant(func() { r.sendRequest(q, r.inService(s)) }))
		}
	}
	return steps
}

// newRequests gives a request for each form of the text that the network's radios need.
func (r *run) newRequests(a *alert, language wea.Language, count int) (requests []*request) {
	forms := []form{long}
	switch {
	case r.Carrier.CMAC1:
		forms = []form{only}
	case r.Network.hasLegacyRadio():
		forms = []form{long, short}
	}
	serials := new(serials)
	for _, f := range forms {
		q := &request{
			alert: a, language: language, stated: language, form: f, id: identifier(a.Class, language), text: a.text(language).Short,
			period: int(r.Carrier.Period.Seconds()), count: count, area: a.Area, serials: serials,
		}
		if f == long {
			q.text = a.text(language).Long
		}
		if a.Type == wea.TypeRMT {
			q.area = Area{Counties: []string{Nationwide}}
		}
		r.spoilRequest(q)
		requests = append(requests, q)
	}
	return requests
}

// identifier follows ATIS-0700010 8.5.2.
func identifier(c Class, language wea.Language) uint16 {
	pair, special := map[string][2]uint16{
		Presidential: {4370, 4383}, ChildAbduction: {4379, 4392}, MonthlyTest: {4380, 4393},
		PublicSafety: {4396, 4397}, LocalTest: {4398, 4399},
	}[c.Handling]
	if !special {
		row := slices.Index([]string{
			"Extreme Immediate Observed", "Extreme Immediate Likely", "Extreme Expected Observed", "Extreme Expected Likely",
			"Severe Immediate Observed", "Severe Immediate Likely", "Severe Expected Observed", "Severe Expected Likely",
		}, c.Severity+" "+c.Urgency+" "+c.Certainty)
		pair = [2]uint16{uint16(4371 + row), uint16(4384 + row)}
	}
	if language == wea.Spanish {
		return pair[1]
	}
	return pair[0]
}
