package model

import (
	"iter"
	"slices"
	"time"

	"auditor/model/wea"
)

// Deliveries visits every alert in every language.
func (r *Result) Deliveries() iter.Seq[*Delivery] {
	return func(yield func(*Delivery) bool) {
		for _, l := range r.Lifecycles {
			for _, d := range l.Deliveries {
				if !yield(d) {
					return
				}
			}
		}
	}
}

// transmissions lists every transmission by the time of its first message.
func (r *Result) transmissions() []*Transmission {
	var all []*Transmission
	for d := range r.Deliveries() {
		all = append(all, d.Transmissions...)
	}
	slices.SortStableFunc(all, func(a, b *Transmission) int { return a.First.Compare(&b.First.Record) })
	return all
}

// follower ties what comes after a write to it. From here on the identifier and serial number do run end to end.
type follower struct {
	*Result
	all   []*Transmission
	byKey map[wea.Key][]*Transmission
	// waiting holds each node's unanswered writes and stops, and answered its last response.
	waiting  map[string][]*Sent
	answered map[string]*wea.PWS
}

// followWrites gives each transmission its stops and indications, and each write and stop its response.
func (r *Result) followWrites() {
	f := follower{r, r.transmissions(), map[wea.Key][]*Transmission{}, map[string][]*Sent{}, map[string]*wea.PWS{}}
	writes := make(map[*wea.PWS]*Sent, len(r.Evidence.PWS)/4)
	for _, t := range f.all {
		slices.SortFunc(t.Writes, func(a, b *Sent) int { return a.Compare(&b.Record) })
		slices.SortStableFunc(t.Heard, func(a, b *wea.PWS) int { return a.Compare(&b.Record) })
		if same := f.byKey[t.Key]; len(same) > 0 {
			t.sharesKey, same[len(same)-1].sharesKey = true, true
		}
		f.byKey[t.Key] = append(f.byKey[t.Key], t)
		for _, w := range t.Writes {
			writes[w.PWS] = w
		}
	}
	for i := range r.Evidence.PWS {
		switch m := &r.Evidence.PWS[i]; m.Kind {
		case wea.Write:
			f.write(m, writes[m])
		case wea.Stop:
			f.stop(m)
		case wea.WriteResponse, wea.StopResponse, wea.ErrorIndication:
			f.reply(m)
		case wea.WriteIndication, wea.StopIndication:
			if owners := f.owners(m.Key, m); len(owners) > 0 {
				owners[0].Indications = append(owners[0].Indications, m)
			}
		case wea.Restart, wea.Failure:
			r.Reports = append(r.Reports, m)
		}
	}
	r.adoptStrayStops()
}

func (f *follower) write(m *wea.PWS, sent *Sent) {
	if sent != nil {
		f.await(sent)
	}
	if m.Has(wea.FieldOldSerial) && m.OldSerial != m.Serial {
		for _, t := range f.owners(wea.Key{ID: m.ID, Serial: m.OldSerial}, m) {
			t.Stops = append(t.Stops, &Sent{PWS: m})
		}
	}
}

func (f *follower) stop(m *wea.PWS) {
	sent := &Sent{PWS: m}
	f.await(sent)
	if !m.Has(wea.FieldStopAll) {
		owners := f.owners(m.Key, m)
		for _, t := range owners {
			t.Stops = append(t.Stops, sent)
		}
		if len(owners) == 0 && m.ID.IsWEA() {
			f.StrayStops = append(f.StrayStops, sent)
		}
		return
	}
	end, _ := slices.BinarySearchFunc(f.all, m.Time, func(t *Transmission, at time.Time) int { return t.First.Time.Compare(at) })
	for _, t := range slices.Backward(f.all[:end]) {
		if m.Time.Sub(t.First.Time) > longestLife {
			break
		}
		if t.mayRunAt(m.Time) && slices.ContainsFunc(t.Writes, func(w *Sent) bool { return w.Protocol == m.Protocol }) {
			t.Stops = append(t.Stops, sent)
		}
	}
}

// mayRunAt is a quick test, from before the placements are known, that the schedule has not run out nor a stop come.
func (t *Transmission) mayRunAt(at time.Time) bool {
	if len(t.Writes) == 0 {
		return false
	}
	last := t.Writes[len(t.Writes)-1]
	runs := max(last.Warning.Period, last.Warning.OtherPeriod) * time.Duration(last.Warning.Broadcasts)
	stopped := len(t.Stops) > 0 && !t.Stops[0].Has(wea.FieldStopAll) && at.Sub(t.Stops[0].Time) > Patience
	return (runs == 0 || at.Before(last.Time.Add(runs+Patience))) && (!stopped || at.Sub(t.Stops[0].Time) < time.Hour)
}

// owners lists the transmissions that a key means at the time of a message: the latest written on its link, and any
// earlier one that was still running.
func (f *follower) owners(key wea.Key, m *wea.PWS) []*Transmission {
	var owners []*Transmission
	for _, t := range slices.Backward(f.byKey[key]) {
		if m.Time.Sub(t.First.Time) > longestLife+Day || len(owners) >= recentBursts {
			break
		}
		begun := t.First
		if i := slices.IndexFunc(t.Writes, func(w *Sent) bool { return w.Protocol == m.Protocol }); i >= 0 {
			begun = t.Writes[i].PWS
		}
		if begun.Compare(&m.Record) >= 0 {
			continue
		}
		superseded := len(owners) > 0 && len(t.Stops) > 0 && t.Stops[0].Time.Before(owners[0].First.Time)
		if len(owners) == 0 && m.Time.Before(t.Delivery.Alert.due().Add(Day)) || !superseded && t.mayRunAt(m.Time) {
			owners = append(owners, t)
		}
	}
	return owners
}

func answers(reply *wea.PWS, s *Sent) bool {
	if reply.Protocol != s.Protocol || s.From != "" && reply.To != "" && s.From != reply.To {
		return false
	}
	if reply.Kind == wea.ErrorIndication {
		return reply.Time.Sub(s.Time) <= burstGap && (!reply.Has(wea.FieldMessageID) || reply.ID == s.ID)
	}
	// A response follows its request in the list of kinds.
	return reply.Kind == s.Kind+1 && (reply.Key == s.Key || !reply.Has(wea.FieldMessageID) && reply.Time.Sub(s.Time) <= Patience)
}

func (f *follower) await(s *Sent) {
	// A second file may show the request after the first has shown its response.
	if last := f.answered[s.To]; last != nil && last.Source != s.Source && s.Time.Sub(last.Time) <= burstGap && answers(last, s) {
		s.Reply = last
	}
	f.waiting[s.To] = append(f.waiting[s.To], s)
}

// reply answers the first request that it fits, or for an unknown peer the first to any node. Resends of that request
// share the answer until they get their own.
func (f *follower) reply(m *wea.PWS) {
	f.answered[m.From] = m
	waiting := f.waiting[m.From]
	// Nothing is answered after more than an hour.
	for len(waiting) > 0 && m.Time.Sub(waiting[0].Time) > time.Hour {
		waiting = waiting[1:]
	}
	latest := -1
	for i, s := range waiting {
		if answers(m, s) {
			if latest = i; m.Time.Sub(s.Time) <= Patience && s.Source == m.Source {
				break
			}
		}
	}
	if latest < 0 {
		f.waiting[m.From] = waiting
		return
	}
	first := waiting[latest]
	first.Reply = m
	// The list is looked through only a short way, since one node may have thousands of requests in flight.
	for _, s := range waiting[latest+1 : min(len(waiting), latest+1+recentBursts)] {
		resent := s.Source != first.Source || s.Time.Sub(first.Time) >= time.Second
		if s.Reply == nil && resent && answers(m, s) && s.Key == first.Key {
			s.Reply = m
		}
	}
	if latest == 0 && len(waiting) > 1 {
		f.waiting[m.From] = waiting[1:]
	} else {
		f.waiting[m.From] = slices.Delete(waiting, latest, latest+1)
	}
}

// adoptStrayStops gives each stop of an unknown message to a delivery of that identifier that had just been withdrawn
// and had no stop of its own.
func (r *Result) adoptStrayStops() {
	if len(r.StrayStops) == 0 {
		return
	}
	unstopped := map[wea.MessageID][]*Delivery{}
	for d := range r.Deliveries() {
		if !slices.ContainsFunc(d.Transmissions, func(t *Transmission) bool { return len(t.Stops) > 0 }) {
			unstopped[d.messageID()] = append(unstopped[d.messageID()], d)
		}
	}
	var last *Sent
	var owner *Delivery
	for _, s := range r.StrayStops {
		if last == nil || last.Key != s.Key || s.Time.Sub(last.Time) > burstGap {
			last, owner = s, r.withdrawnAt(unstopped[s.ID], s.Time)
		}
		if owner != nil {
			owner.StrayStops = append(owner.StrayStops, s)
		}
	}
}

// placeTransmissions works out where and when each transmission was on air, and notes clocks that disagree on it.
func (r *Result) placeTransmissions() {
	for d := range r.Deliveries() {
		for _, t := range d.Transmissions {
			t.place(r.sites)
			r.observeOrder(t)
		}
	}
}

func (r *Result) observeOrder(t *Transmission) {
	first := t.FirstWrite()
	if first == nil || first.Instruction == nil || first.Time.Sub(first.Instruction.Trigger.Time) > burstGap {
		return
	}
	// A second CBC's write may fairly follow the relaying of the first's, so only a long lead counts.
	for _, m := range append([]*wea.PWS{t.Writes[0].PWS}, t.Heard[:min(1, len(t.Heard))]...) {
		if m.Time.Before(first.Instruction.Trigger.Time) && first.Time.Sub(m.Time) > time.Second {
			r.clocks.Observe(&first.Record, &m.Record)
		}
	}
	if cancel := t.Delivery.Cancels; len(cancel) > 0 && len(t.Stops) > 0 && t.Stops[0].Kind == wea.Stop && !t.Stops[0].Has(wea.FieldStopAll) {
		_, plain := r.clocks.Delay(&cancel[0].Record, &t.Stops[0].Record)
		stop := t.Stops[0]
		if !plain && !t.Delivery.Alert.AtExpiry(stop.Time) && r.clocks.MayFollow(&cancel[0].Record, &stop.Record) {
			r.clocks.Observe(&cancel[0].Record, &stop.Record)
		}
	}
}
