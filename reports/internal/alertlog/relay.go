package alertlog

import (
	"cmp"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

// status is what became of a message in one language. It is empty where the alert has no such language.
type status string

const (
	broadcast    status = "broadcast"
	sentToCBC    status = "sent-to-cbc"   // and what the CBC did was not observed
	notBroadcast status = "not-broadcast" // though it was sent to the CBC, or may have been
	passedOn     status = "passed-on"     // of a cancel
	notSent      status = "not-sent"
	notRequired  status = "not-required"
	notObserved  status = "not-observed"
	rejected     status = "rejected"

	// These sum up both languages.
	retransmitted    status = "retransmitted"
	partly           status = "partly-retransmitted"
	notRetransmitted status = "not-retransmitted"
)

const unknownAlert = "the alert that it refers to is not in the evidence"

// relay is how a message was passed on in one language.
type relay struct {
	status status
	reason string
	// sent is the gateway's first message to the CBC, written the CBC's first write, and stopped its last stop.
	sent, written, stopped time.Time
	sources                []*wea.Source
}

// rest notes that the relay rests on a message, and gives its time.
func (y *relay) rest(on *wea.Record) time.Time {
	y.sources = append(y.sources, on.Source)
	return on.Time
}

func (y relay) is(s status, reason string) relay {
	y.status, y.reason = s, reason
	return y
}

func alertRelay(r *model.Result, m *model.Receipt, language wea.Language) (y relay) {
	d := m.Alert.In(language)
	if d == nil {
		return y
	}
	if len(d.Requests) > 0 {
		y.sent = y.rest(&d.Requests[0].Record)
	}
	if w := d.FirstWrite(); w != nil {
		y.written = y.rest(&w.Record)
	}
	if stop := d.LastStop(); stop != nil {
		y.stopped = y.rest(&stop.Record)
	}
	silent := r.State(d) == model.NotBroadcast
	switch {
	case slices.ContainsFunc(d.Transmissions, (*model.Transmission).Aired):
		y.rest(&d.Transmissions[0].First.Record)
		return y.is(broadcast, "")
	case len(d.Transmissions) > 0:
		return y.is(notBroadcast, "it was written to the network, but no write put it on air")
	case len(d.Requests) > 0 && len(d.Accepted()) == 0:
		return y.is(notBroadcast, "the CBC rejected the request")
	case len(d.Requests) > 0 && silent:
		return y.is(notBroadcast, "the CBC did not write it to the network")
	case len(d.Requests) > 0:
		return y.is(sentToCBC, "the evidence does not show what the CBC did")
	case m.Rejected():
		return y.is(rejected, "")
	case d.Order != nil && !d.Owed():
		return y.is(notRequired, d.Order.Excuse)
	case neverRequested(r, d):
		return y.is(notSent, cmp.Or(overtaken(r, d), "the gateway sent the CBC no request"))
	case silent:
		return y.is(notBroadcast, "nothing was written to the network, and the gateway's link to the CBC was not observed")
	}
	return y.is(notObserved, "the evidence does not show whether it was sent")
}

// neverRequested reports whether the evidence would show a request, and has no trace of one.
func neverRequested(r *model.Result, d *model.Delivery) bool {
	return len(d.Requests)+len(d.Transmissions)+len(d.Cancels)+len(d.StrayStops) == 0 &&
		r.Has(wea.ProtocolCBEM) && r.SeesGateway(d.Alert.Receipt, r.Wait(d))
}

// overtaken gives the circumstance that may excuse a gateway which sent nothing, or is empty.
func overtaken(r *model.Result, d *model.Delivery) string {
	switch p := r.Held(d.Alert.First.Time); {
	case p != nil && p.Resume == nil:
		return "the CBC had told the gateway to cease, and not to resume"
	case d.Alert.Ending != nil && d.Alert.Ending.Time.Before(r.Wait(d).To):
		return "it was withdrawn before the gateway had sent it"
	}
	return ""
}

func cancelRelay(r *model.Result, m *model.Receipt, language wea.Language) (y relay) {
	switch {
	case m.Alert == nil && language != wea.English, m.Alert != nil && m.Alert.In(language) == nil:
		return y
	case m.Alert == nil && m.Rejected():
		return y.is(rejected, "")
	case m.Alert == nil:
		return y.is(notObserved, unknownAlert)
	}
	d := m.Alert.In(language)
	if m.Alert.Ending == m || m.Alert.Ending == nil && m.Alert.MayEnd == m {
		y.followCancel(r, m, d)
	}
	due := r.Due(m.Time)
	running := slices.ContainsFunc(d.Accepted(), func(x *model.Exchange) bool {
		return len(x.Cancels) == 0 && (x.ScheduleEnd().IsZero() || x.ScheduleEnd().After(due.Add(model.Patience)))
	})
	switch {
	case len(y.sources) > 0:
		return y.is(passedOn, "")
	case m.Rejected():
		return y.is(rejected, "")
	case m.Alert.Ending == nil:
		return y.is(notRequired, "the cancel was invalid")
	case m.Alert.Ending != m:
		return y.is(notRequired, "the alert had already been withdrawn")
	case m.Alert.AtExpiry(due):
		return y.is(notRequired, "the alert had reached its expiry")
	case !running && (len(d.Requests) > 0 || neverRequested(r, d) || !d.Owed() && len(d.Transmissions) == 0):
		return y.is(notRequired, "no broadcast was running")
	case running && r.SeesGateway(m, wea.Span{From: m.Time, To: due.Add(model.Patience)}):
		return y.is(notSent, "the gateway sent the CBC no cancel")
	}
	return y.is(notObserved, "the evidence does not show whether it was passed on")
}

// followCancel takes only what the cancel can have caused, and so not a stop that came before it.
func (y *relay) followCancel(r *model.Result, m *model.Receipt, d *model.Delivery) {
	if i := slices.IndexFunc(d.Cancels, func(x *model.Exchange) bool { return r.Explains(m, &x.Record) }); i >= 0 {
		y.sent = y.rest(&d.Cancels[i].Record)
	}
	stop := d.LastStop()
	if stop == nil && len(d.StrayStops) > 0 {
		stop = d.StrayStops[len(d.StrayStops)-1]
	}
	// With no request to cancel, a stop at expiry is the CBC's own doing.
	if stop != nil && r.Explains(m, &stop.Record) && (!y.sent.IsZero() || !m.Alert.AtExpiry(stop.Time)) {
		y.stopped = y.rest(&stop.Record)
	}
}

func (y relay) left() bool {
	return y.status == broadcast || y.status == passedOn || !y.sent.IsZero() || !y.written.IsZero()
}

func (y relay) stayed() bool { return y.status == notSent || y.status == notBroadcast && !y.left() }

// outcome sums up both languages. Retransmission is the gateway's act, whatever the network then did.
func (e *entry) outcome() status {
	left, stayed := e.english.left() || e.spanish.left(), e.english.stayed() || e.spanish.stayed()
	switch {
	case left && stayed:
		return partly
	case left:
		return retransmitted
	case e.answer == model.Rejected:
		return rejected
	case stayed:
		return notRetransmitted
	case e.either(notObserved):
		return notObserved
	}
	return notRequired
}

func (e *entry) either(s status) bool { return e.english.status == s || e.spanish.status == s }

// retransmission is when the message first left the gateway or, where that was not seen, the CBC.
func (e *entry) retransmission() (first time.Time) {
	for _, y := range []relay{e.english, e.spanish} {
		t := cmp.Or(y.sent, y.written)
		if e.Type == wea.TypeCancel {
			t = cmp.Or(y.sent, y.stopped)
		}
		if !t.IsZero() && (first.IsZero() || t.Before(first)) {
			first = t
		}
	}
	return first
}
