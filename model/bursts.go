package model

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/wea"
)

// burst is the writes that put one text under one serial number on air at one time: to every node, and onward.
type burst struct {
	first    *wea.PWS
	text     string // that of its first message, with white space collapsed
	writes   []*wea.PWS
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

// burstGap is the longest pause within a burst.
const burstGap = 5 * time.Second

// findBursts groups the writes by what the CBC sent, then adds what base stations were sent and what was heard. It
// also returns a function for the time of a burst's first stop.
func (r *Result) findBursts() ([]*burst, func(*burst) time.Time) {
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
	var downstream []*wea.PWS
	for i := range r.Evidence.PWS {
		switch m := &r.Evidence.PWS[i]; {
		case m.Kind == wea.Stop && m.Protocol.FromCBC():
			stops[m.Key] = append(stops[m.Key], m.Time)
		case m.Warning == nil || m.Has(wea.FieldTest) || m.ID == wea.IDGeofence:
		case !m.Protocol.FromCBC():
			downstream = append(downstream, m)
		default:
			b := openBurst(byKey[m.Key], m)
			if b == nil {
				b = begin(m)
				b.sent = map[route]bool{}
			}
			b.sent[route{m.Source, m.From, m.To, m.Radio}] = true
			b.writes, b.last = append(b.writes, m), m.Time
		}
	}
	for _, kind := range []wea.Kind{wea.Write, wea.Heard} {
		for _, m := range downstream {
			if m.Kind != kind {
				continue
			}
			b := upstreamBurst(byKey[m.Key], m)
			if b == nil {
				b = begin(m)
			}
			if kind == wea.Write {
				b.writes, b.last = append(b.writes, m), later(b.last, m.Time)
			} else {
				b.heard = append(b.heard, m)
			}
		}
	}
	linkBursts(bursts, byKey)
	return bursts, func(b *burst) time.Time {
		times := stops[b.first.Key]
		if i, _ := slices.BinarySearchFunc(times, b.first.Time, time.Time.Compare); i < len(times) && times[i].Sub(b.first.Time) < Day {
			return times[i]
		}
		return time.Time{}
	}
}

// recentBursts is how many bursts of one key are looked through: a few texts, and a few alerts that share it.
const recentBursts = 8

// openBurst is the burst that a write from the CBC carries on. A second write on one route begins another.
func openBurst(sameKey []*burst, m *wea.PWS) *burst {
	for _, b := range slices.Backward(sameKey[max(0, len(sameKey)-recentBursts):]) {
		if sameWarning(b.first, m) {
			if m.Time.Sub(b.last) > burstGap || b.sent[route{m.Source, m.From, m.To, m.Radio}] {
				return nil
			}
			return b
		}
	}
	return nil
}

func sameWarning(a, b *wea.PWS) bool {
	x, y := a.Warning, b.Warning
	return x == y || x.Text == y.Text && (len(x.Coordinates) == 0 || len(y.Coordinates) == 0 || sameShapes(x.Coordinates, y.Coordinates, asCoded))
}

// upstreamBurst is the burst that a base station's write, or a page on air, comes from: the latest before it with
// its text, else one just after it, since clocks differ, else the latest whatever its text.
func upstreamBurst(sameKey []*burst, m *wea.PWS) *burst {
	reach := Patience
	if m.Kind == wea.Heard {
		reach = longestLife
	}
	end, _ := slices.BinarySearchFunc(sameKey, m.Time.Add(Patience), func(b *burst, t time.Time) int { return b.first.Time.Compare(t) })
	var best *burst
	bestRank := 0
	for _, b := range sameKey[max(0, end-recentBursts):end] {
		same := b.first.Warning.Text == m.Warning.Text
		age := m.Time.Sub(b.last)
		// Base stations' writes stand alone where the CBC's are missing, and then a new text is a new message.
		standsAlone := !b.first.Protocol.FromCBC() && m.Kind == wea.Write
		if age > reach || standsAlone && (!same || age > burstGap) || !same && !m.Has(wea.FieldPartial) && age > Day {
			continue
		}
		if rank := 1 + points(same, 2) + points(!b.first.Time.After(m.Time), 1); rank > bestRank || rank == bestRank && !b.first.Time.After(m.Time) {
			best, bestRank = b, rank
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
			for _, old := range sameKey[max(0, i-recentBursts):i] {
				runs := old.first.Warning.Period * time.Duration(old.first.Warning.Broadcasts)
				if old.index < b.index && sameWarning(old.first, b.first) && b.first.Time.Sub(old.last) <= min(cmp.Or(runs, Day), longestLife)+Day {
					b.previous = old
				}
			}
		}
	}
}
