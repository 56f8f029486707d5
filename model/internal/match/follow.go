package match

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// follower ties what comes after a write to it. From here on the identifier and serial number do run end to end.
type follower struct {
	*matcher
	all   []*trace.Transmission
	byKey map[wea.Key][]*trace.Transmission
	peers map[string]*peer
}

// followWrites gives each transmission its stops and indications, and each write and stop its response.
func (r *matcher) followWrites() {
	f := follower{r, trace.Transmissions(r.Lifecycles), map[wea.Key][]*trace.Transmission{}, map[string]*peer{}}
	for _, t := range f.all {
		slices.SortFunc(t.Writes, func(a, b *trace.Sent) int { return a.Compare(&b.Record) })
		slices.SortStableFunc(t.Heard, func(a, b *wea.PWS) int { return a.Compare(&b.Record) })
		f.byKey[t.Key] = append(f.byKey[t.Key], t)
	}
	for i := range r.Evidence.PWS {
		m := &r.Evidence.PWS[i]
		if m.Has(wea.FieldRedirected) {
			continue // the AMF that it was sent on to has it too
		}
		switch m.Kind {
		case wea.Write:
			f.write(m, r.written[i])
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

func (f *follower) write(m *wea.PWS, sent *trace.Sent) {
	if sent != nil {
		f.await(sent)
	}
	if m.Has(wea.FieldOldSerial) && m.OldSerial != m.Serial {
		for _, t := range f.owners(wea.Key{ID: m.ID, Serial: m.OldSerial}, m) {
			t.Stops = append(t.Stops, &trace.Sent{PWS: m})
		}
	}
}

func (f *follower) stop(m *wea.PWS) {
	sent := &trace.Sent{PWS: m}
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
	end, _ := slices.BinarySearchFunc(f.all, m.Time, func(t *trace.Transmission, at time.Time) int { return t.First.Time.Compare(at) })
	for _, t := range slices.Backward(f.all[:end]) {
		if m.Time.Sub(t.First.Time) > tuning.LongestLife {
			break
		}
		if mayRunAt(t, m.Time) && slices.ContainsFunc(t.Writes, func(w *trace.Sent) bool { return w.Protocol == m.Protocol }) {
			t.Stops = append(t.Stops, sent)
		}
	}
}

// mayRunAt is a quick test, from before the placements are known, that the schedule has not run out nor a stop come.
func mayRunAt(t *trace.Transmission, at time.Time) bool {
	if len(t.Writes) == 0 {
		return false
	}
	last := t.Writes[len(t.Writes)-1]
	runs := max(last.Warning.Period, last.Warning.OtherPeriod) * time.Duration(last.Warning.Broadcasts)
	stopped := len(t.Stops) > 0 && !t.Stops[0].Has(wea.FieldStopAll) && at.Sub(t.Stops[0].Time) > tuning.Patience
	return (runs == 0 || at.Before(last.Time.Add(runs+tuning.Patience))) && (!stopped || at.Sub(t.Stops[0].Time) < tuning.LatestAnswer)
}

// owners lists the transmissions that a key means at the time of a message: the latest written on its link, and any
// earlier one that was still running.
func (f *follower) owners(key wea.Key, m *wea.PWS) []*trace.Transmission {
	var owners []*trace.Transmission
	for _, t := range slices.Backward(f.byKey[key]) {
		if m.Time.Sub(t.First.Time) > tuning.LongestLife+tuning.Day || len(owners) >= tuning.RecentBursts {
			break
		}
		begun := t.First
		if i := slices.IndexFunc(t.Writes, func(w *trace.Sent) bool { return w.Protocol == m.Protocol }); i >= 0 {
			begun = t.Writes[i].PWS
		}
		if begun.Compare(&m.Record) >= 0 {
			continue
		}
		superseded := len(owners) > 0 && len(t.Stops) > 0 && t.Stops[0].Time.Before(owners[0].First.Time)
		if len(owners) == 0 && m.Time.Before(trace.Due(t.Delivery.Alert).Add(tuning.Day)) || !superseded && mayRunAt(t, m.Time) {
			owners = append(owners, t)
		}
	}
	return owners
}

// adoptStrayStops gives each stop of an unknown message to a delivery of that identifier that had just been withdrawn
// and had no stop of its own.
func (r *matcher) adoptStrayStops() {
	if len(r.StrayStops) == 0 {
		return
	}
	unstopped := map[wea.MessageID][]*trace.Delivery{}
	for d := range trace.Deliveries(r.Lifecycles) {
		if !slices.ContainsFunc(d.Transmissions, func(t *trace.Transmission) bool { return len(t.Stops) > 0 }) {
			unstopped[trace.MessageID(d)] = append(unstopped[trace.MessageID(d)], d)
		}
	}
	var last *trace.Sent
	var owner *trace.Delivery
	for _, s := range r.StrayStops {
		if last == nil || last.Key != s.Key || s.Time.Sub(last.Time) > tuning.BurstGap {
			last, owner = s, r.withdrawnAt(unstopped[s.ID], s.Time)
		}
		if owner != nil {
			owner.StrayStops = append(owner.StrayStops, s)
		}
	}
}
