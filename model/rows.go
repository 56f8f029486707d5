package model

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Alerts gives each alert's outcome, by time of receipt.
func (r *Result) Alerts() []Alert {
	alerts := make([]Alert, len(r.Lifecycles))
	for i, l := range r.Lifecycles {
		alerts[i] = r.alert(l)
	}
	return alerts
}

func (r *Result) alert(l *Lifecycle) Alert {
	root := l
	for root.Previous != nil {
		root = root.Previous
	}
	a := Alert{
		ID: l.ID, Type: wea.TypeAlert, Received: l.First.Time, Chain: root.ID, Class: l.Class().Class(), Expires: l.Expires,
		Answer: AnswerNotObserved, Horizon: l.horizon(),
	}
	if l.IsMonthlyTest() {
		a.Type = wea.TypeRMT
	}
	if m := l.Receipt; m != nil {
		a.Number, a.Type, a.References, a.Version, a.Sender = m.Number, m.Type, m.Referenced, m.Version, m.Sender
		a.Answer, a.Answered, a.ErrorCode = r.Answer(m)
		if m.Info != nil {
			var descriptions []string
			for _, area := range m.Info.Areas {
				descriptions = addNew(descriptions, area.Description)
			}
			a.SenderName, a.Area = m.Info.SenderName, strings.Join(descriptions, "; ")
		}
	}
	if l.Ending != nil {
		a.Ended, a.EndedBy = l.Ending.Time, l.Ending.Number
	}
	for _, d := range l.Deliveries {
		if d.listed() {
			a.Broadcasts = append(a.Broadcasts, r.broadcast(d))
		}
	}
	return a
}

// listed reports whether the language was owed or sent, or would have been owed had the gateway not rejected a valid alert.
func (d *Delivery) listed() bool {
	m := d.Alert.Receipt
	return d.Owed() || len(d.Requests)+len(d.Transmissions) > 0 ||
		m != nil && m.Rejected() && len(m.Invalid) == 0 && d.Order.Texts != (Texts{})
}

// Answer says how and when the gateway answered a message, and gives the response codes of a rejection.
func (r *Result) Answer(m *Receipt) (answer Answer, at time.Time, codes string) {
	switch {
	case m.Rejected():
		return Rejected, m.Replies[0].Time, strings.Join(m.Replies[0].ResponseCodes, ", ")
	case len(m.Replies) > 0:
		return Accepted, m.Reply(wea.TypeAck).Time, ""
	case r.SeesAnswer(&m.Record, wea.ProtocolCMAC):
		return Unanswered, time.Time{}, ""
	}
	return AnswerNotObserved, time.Time{}, ""
}

func (r *Result) broadcast(d *Delivery) Broadcast {
	b := Broadcast{
		Language: d.Language, Owed: d.Owed(), State: r.State(d), MessageID: d.messageID(), Radios: d.Radios(), Latency: r.latency(d),
		EnglishPhone: d.englishPhone, SpanishPhone: d.spanishPhone, Handsets: d.handsets(), OffAir: d.offAir(),
	}
	var why basis
	if d.Order != nil {
		b.Text = d.Order.Texts.In(Long)
	}
	for _, x := range d.Requests {
		why, b.Requested = weaker(why, x.basis), earlier(b.Requested, x.Time)
		if len(x.Texts()) > 0 {
			b.Text = cmp.Or(b.Text, x.Texts()[0])
		}
	}
	for _, t := range slices.Backward(d.Transmissions) {
		why, b.Serial, b.SentText = weaker(why, t.basis), t.Serial, t.First.Warning.Text
		if len(t.Heard) > 0 {
			b.Heard = earlier(b.Heard, t.Heard[0].Time)
		}
	}
	if w := d.FirstWrite(); w != nil {
		b.Written, b.MessageID, b.Serial, b.SentText = w.Time, w.ID, w.Serial, w.Warning.Text
	}
	if stop := d.LastStop(); stop != nil {
		b.Stopped = stop.Time
	}
	if d.Cells != nil {
		b.Reach = d.Cells.Reach
	}
	b.Confidence, b.Basis = why.confidence, why.why
	return b
}

func (d *Delivery) offAir() (off time.Time) {
	for _, t := range d.Transmissions {
		if len(t.placements) == 0 || !t.Aired() {
			continue
		}
		if t.OffAir().IsZero() {
			return time.Time{}
		}
		off = later(off, t.OffAir())
	}
	return off
}

// LastStop is the last stop that any of its writes needed, those written after its first stop apart. It may be nil.
func (d *Delivery) LastStop() (last *Sent) {
	for _, t := range d.Transmissions {
		for _, p := range t.placements {
			echo := len(t.Stops) > 0 && p.Time.After(t.Stops[0].Time) && !t.Stops[0].Has(wea.FieldStopAll)
			if p.Attempt != nil && !echo && (last == nil || p.Attempt.Time.After(last.Time)) {
				last = p.Attempt
			}
		}
	}
	return last
}

// Withdrawal is when the delivery was first asked to end, or zero.
func (d *Delivery) Withdrawal() (at time.Time) {
	if d.Alert.Ending != nil {
		at = d.Alert.Ending.Time
	}
	if len(d.Cancels) > 0 {
		at = earlier(at, d.Cancels[0].Time)
	}
	return at
}

// State is where a delivery stands at the end of the evidence.
func (r *Result) State(d *Delivery) State {
	if !slices.ContainsFunc(d.Transmissions, (*Transmission).Aired) {
		if len(d.Transmissions) > 0 || r.provenSilent(d) {
			return NotBroadcast
		}
		return NotObserved
	}
	alert, withdrawn := d.Alert, d.Withdrawal()
	stopped, running, unseen := false, false, d.FirstWrite() == nil
	for _, t := range d.Transmissions {
		for _, p := range t.placements {
			off := p.OffAir()
			switch {
			case !p.Aired():
			case p.Stop != nil && off.Equal(p.Stop.Time):
				stopped = stopped || !alert.AtExpiry(off) && !p.Stop.Has(wea.FieldStopAll) || !withdrawn.IsZero() && !alert.AtExpiry(withdrawn) ||
					alert.Expires.IsZero()
			case !withdrawn.IsZero() && (off.IsZero() || off.After(withdrawn.Add(Patience))) && !r.SeesStop(d, p):
				unseen = true
			case off.IsZero() || off.After(r.end):
				running = true
			}
		}
	}
	switch {
	case running, d.FirstWrite() == nil && withdrawn.IsZero() && alert.Expires.After(r.end):
		return OnAir
	case unseen && !stopped:
		return NotObserved
	case !stopped:
		return Expired
	case alert.Ending != nil && alert.Ending.Type == wea.TypeUpdate, len(d.Cancels) > 0 && d.Cancels[0].Type == wea.TypeCBSUpdate:
		return Superseded
	}
	return Cancelled
}

// SeesStop reports whether the evidence would show the stop of a write, once its delivery was withdrawn.
func (r *Result) SeesStop(d *Delivery, p *Placement) bool {
	span := wea.Span{From: later(d.Withdrawal(), p.Time), To: later(r.Due(d.Withdrawal()), p.Time).Add(Patience)}
	if cancel := d.stopDue(); cancel != nil {
		span.To = later(cancel.Time, p.Time).Add(Patience)
		if p.Protocol.FromCBC() && !r.SeesCBC(cancel, p.Protocol, span) {
			return false
		}
	} else if len(r.parties.cbcAddresses.down) == 0 && !r.Sees(p.Protocol, span, p.From) {
		return false
	}
	return r.Sees(p.Protocol, span, p.To)
}

// provenSilent reports whether the evidence would have shown a write, had there been one.
func (r *Result) provenSilent(d *Delivery) bool {
	if len(d.StrayStops) > 0 {
		return false
	}
	if accepted := d.Accepted(); len(accepted) > 0 {
		return r.SeesWrites(accepted[0], accepted[0].Form, After(accepted[0].Start()))
	}
	span := r.Wait(d)
	return r.SeesWrites(nil, Either, span) && (len(d.Requests) > 0 || !d.Owed() || !r.Has(wea.ProtocolCBEM) || r.SeesGateway(d.Alert.Receipt, span))
}

// Wait is the span in which a delivery's request would come: a minute from when it could, or a day for a monthly test.
func (r *Result) Wait(d *Delivery) wea.Span {
	from := d.Alert.First.Time
	if d.Alert.IsMonthlyTest() && d.Owed() && len(d.Requests) == 0 {
		return wea.Span{From: from, To: from.Add(Day)}
	}
	ready := from
	if d.Order != nil {
		ready = later(d.Order.Ready.Time, d.Alert.Receipt.Taken().Time)
	}
	if p := r.Held(ready); p != nil && p.Resume != nil {
		ready = later(ready, p.To)
	}
	return wea.Span{From: from, To: ready.Add(Patience)}
}

// latency leaves out a stage whose first message the evidence may have missed, as when a reload is all that it shows.
func (r *Result) latency(d *Delivery) (l Latency) {
	between := func(from, to *wea.Record, link wea.Protocol) *time.Duration {
		delay := to.Time.Sub(from.Time)
		if delay > burstGap && !r.coverage.Covers(link, "", wea.Span{From: from.Time, To: to.Time}) {
			return nil
		}
		l.InDoubt = l.InDoubt || r.clocks.Doubt(from, to) > 0
		return &delay
	}
	m, w := d.Alert.Receipt, d.FirstWrite()
	if m != nil && (len(d.Requests) > 0 && d.Requests[0].Time.Before(m.Time) || w != nil && w.Time.Before(m.Time)) && r.unseenOriginal(m) != nil {
		m = nil
	}
	if m != nil && len(d.Requests) > 0 {
		l.Gateway = between(&m.Record, &d.Requests[0].Record, wea.ProtocolCBEM)
	}
	if w == nil {
		return l
	}
	if m != nil {
		l.Total = between(&m.Record, &w.Record, w.Protocol)
	}
	if in := w.Instruction; in != nil && in.Request != nil {
		l.CBC = between(&wea.Record{Time: in.Request.Start(), Ref: in.Request.Ref}, &w.Record, w.Protocol)
	}
	if other := d.Other(); d.Language == wea.Spanish && other != nil && other.FirstWrite() != nil {
		l.Spanish = between(&other.FirstWrite().Record, &w.Record, w.Protocol)
	}
	if stop := d.LastStop(); stop != nil && d.Alert.Withdrawn() && r.Explains(d.Alert.Ending, &stop.Record) {
		l.Stop = between(&d.Alert.Ending.Record, &stop.Record, stop.Protocol)
	}
	return l
}

// Attributions ties each message that has an alert to it, once.
func (r *Result) Attributions() iter.Seq[Attribution] {
	return func(yield func(Attribution) bool) {
		going := true
		var at Attribution
		emit := func(m *wea.Record) {
			at.Record = m
			going = going && yield(at)
		}
		for _, m := range r.Receipts {
			if m.Alert != nil {
				at = Attribution{Alert: m.Alert.ID}
				m.records(emit)
			}
		}
		// Only these can belong to two alerts, or answer two requests.
		shared, replies := map[*wea.PWS]bool{}, map[*wea.PWS]bool{}
		for d := range r.Deliveries() {
			at = Attribution{Alert: d.Alert.ID, Language: d.Language}
			if d.records(emit, shared, replies); !going {
				return
			}
		}
	}
}

func (m *Receipt) records(visit func(*wea.Record)) {
	for _, c := range slices.Concat([]*wea.CMAC{m.CMAC}, m.Repeats, m.Replies) {
		visit(&c.Record)
	}
}

func (d *Delivery) records(visit func(*wea.Record), seen, replies map[*wea.PWS]bool) {
	if m := d.Alert.Receipt; m != nil && m.Retrieval != nil && d.Language == wea.Spanish {
		for _, s := range m.Retrieval.Messages {
			visit(&s.Record)
		}
	}
	for _, x := range slices.Concat(d.Requests, d.Cancels) {
		for _, m := range append(x.Sightings(), x.Replies...) {
			if x.Delivery == d {
				visit(&m.Record)
			}
		}
	}
	clear(replies)
	sent := func(list []*Sent, kind wea.Kind, mayBeShared bool) {
		for _, s := range list {
			if s.Kind != kind || seen[s.PWS] {
				continue
			}
			if mayBeShared || s.Has(wea.FieldStopAll) {
				seen[s.PWS] = true
			}
			if visit(&s.Record); s.Reply != nil && !replies[s.Reply] {
				replies[s.Reply] = true
				visit(&s.Reply.Record)
			}
		}
	}
	sent(d.StrayStops, wea.Stop, false)
	for _, t := range d.Transmissions {
		sent(t.Writes, wea.Write, false)
		sent(t.Stops, wea.Stop, t.sharesKey)
		for _, m := range slices.Concat(t.Indications, t.Heard) {
			visit(&m.Record)
		}
	}
}

// LinkTests sums up the link tests by UTC day and federal gateway.
func (r *Result) LinkTests() (days []LinkTests) {
	for _, m := range r.Receipts {
		if m.Type != wea.TypeLinkTest {
			continue
		}
		day, i := m.Time.Truncate(Day), len(days)-1
		for i >= 0 && days[i].Day.Equal(day) && days[i].Gateway != m.GatewayID {
			i--
		}
		if i < 0 || !days[i].Day.Equal(day) {
			i, days = len(days), append(days, LinkTests{Day: day, Gateway: m.GatewayID, First: m.Time})
		}
		days[i].Received++
		days[i].Answered += points(len(m.Replies) > 0, 1)
		days[i].Last = m.Time
	}
	return days
}
