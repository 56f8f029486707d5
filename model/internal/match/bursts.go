package match

import (
	"cmp"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/compare"
	"auditor/model/internal/rank"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// burst is the writes that put one text under one serial number on air at one time: to every node, and onward.
type burst struct {
	first    *wea.PWS
	text     string // that of its first message, with white space collapsed
	writes   []*wea.PWS
	places   []int32 // of the writes, in the evidence
	heard    []*wea.PWS
	last     time.Time
	sent     map[route]bool
	previous *burst // the last burst with the same key and text
	index    int
}

type route struct {
	source   *wea.Source
	from, to string
	radio    wea.Radio
}

// findBursts groups the writes by what the CBC sent, then adds what base stations were sent and what was heard. It
// also returns a function for the time of a burst's first stop.
func (r *matcher) findBursts() ([]*burst, func(*burst) time.Time) {
	var bursts []*burst
	byKey := map[wea.Key][]*burst{}
	stops := map[wea.Key][]time.Time{}
	begin := func(m *wea.PWS) *burst {
		b := &burst{first: m, text: wea.Collapse(m.Warning.Text), last: m.Time}
		bursts = append(bursts, b)
		list := byKey[m.Key]
		at, _ := slices.BinarySearchFunc(list, m.Time.Add(1), func(b *burst, t time.Time) int { return b.first.Time.Compare(t) })
		byKey[m.Key] = slices.Insert(list, at, b)
		return b
	}
	var downstream []int32
	for i := range r.Evidence.PWS {
		switch m := &r.Evidence.PWS[i]; {
		case m.Has(wea.FieldRedirected):
		case m.Kind == wea.Stop && m.Protocol.FromCBC():
			stops[m.Key] = append(stops[m.Key], m.Time)
		case m.Warning == nil || m.Has(wea.FieldTest) || m.ID == wea.IDGeofence:
		case !m.Protocol.FromCBC():
			downstream = append(downstream, int32(i))
		default:
			b := openBurst(byKey[m.Key], m)
			if b == nil {
				b = begin(m)
				b.sent = map[route]bool{}
			}
			b.sent[route{m.Source, m.From, m.To, m.Radio}] = true
			b.writes, b.places, b.last = append(b.writes, m), append(b.places, int32(i)), m.Time
		}
	}
	for _, kind := range []wea.Kind{wea.Write, wea.Heard} {
		for _, i := range downstream {
			m := &r.Evidence.PWS[i]
			if m.Kind != kind {
				continue
			}
			b := upstreamBurst(byKey[m.Key], m)
			if b == nil {
				b = begin(m)
			}
			if kind == wea.Write {
				b.writes, b.places, b.last = append(b.writes, m), append(b.places, i), trace.Later(b.last, m.Time)
			} else {
				b.heard = append(b.heard, m)
			}
		}
	}
	linkBursts(bursts, byKey)
	return bursts, func(b *burst) time.Time {
		times := stops[b.first.Key]
		if i, _ := slices.BinarySearchFunc(times, b.first.Time, time.Time.Compare); i < len(times) && times[i].Sub(b.first.Time) < tuning.Day {
			return times[i]
		}
		return time.Time{}
	}
}

// openBurst is the burst that a write from the CBC carries on. A second write on one route begins another.
func openBurst(sameKey []*burst, m *wea.PWS) *burst {
	for _, b := range slices.Backward(sameKey[max(0, len(sameKey)-tuning.RecentBursts):]) {
		if sameWarning(b.first, m) {
			if m.Time.Sub(b.last) > tuning.BurstGap || b.sent[route{m.Source, m.From, m.To, m.Radio}] {
				return nil
			}
			return b
		}
	}
	return nil
}

func sameWarning(a, b *wea.PWS) bool {
	x, y := a.Warning, b.Warning
	return x == y || x.Text == y.Text && (len(x.Coordinates) == 0 || len(y.Coordinates) == 0 || compare.CodedAs(x.Coordinates, y.Coordinates))
}

// upstreamBurst is the burst that a base station's write, or a page on air, comes from: the latest before it with
// its text, else one just after it, since clocks differ, else the latest whatever its text.
func upstreamBurst(sameKey []*burst, m *wea.PWS) *burst {
	reach := tuning.Patience
	if m.Kind == wea.Heard {
		reach = tuning.LongestLife
	}
	end, _ := slices.BinarySearchFunc(sameKey, m.Time.Add(tuning.Patience), func(b *burst, t time.Time) int { return b.first.Time.Compare(t) })
	var best *burst
	bestRank := 0
	for _, b := range sameKey[max(0, end-tuning.RecentBursts):end] {
		same := b.first.Warning.Text == m.Warning.Text
		age := m.Time.Sub(b.last)
		// Base stations' writes stand alone where the CBC's are missing, and then a new text is a new message.
		standsAlone := !b.first.Protocol.FromCBC() && m.Kind == wea.Write
		laterMessage := !same && !m.Has(wea.FieldPartial) && age > tuning.Day
		if age > reach || laterMessage || standsAlone && (!same || age > tuning.BurstGap) {
			continue
		}
		before := !b.first.Time.After(m.Time)
		if fit := rank.Of(same, before); fit > bestRank || fit == bestRank && before {
			best, bestRank = b, fit
		}
	}
	return best
}

// linkBursts sorts the bursts, and links each to the one that it repeats on its face, as a reload does.
func linkBursts(bursts []*burst, byKey map[wea.Key][]*burst) {
	slices.SortStableFunc(bursts, func(a, b *burst) int { return a.first.Compare(&b.first.Record) })
	for i, b := range bursts {
		b.index = i
	}
	for _, sameKey := range byKey {
		for i, b := range sameKey {
			for _, old := range sameKey[max(0, i-tuning.RecentBursts):i] {
				runs := old.first.Warning.Period * time.Duration(old.first.Warning.Broadcasts)
				if old.index < b.index && sameWarning(old.first, b.first) && b.first.Time.Sub(old.last) <= min(cmp.Or(runs, tuning.Day), tuning.LongestLife)+tuning.Day {
					b.previous = old
				}
			}
		}
	}
}
