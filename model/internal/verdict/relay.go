package verdict

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/reference"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Relays rules on the passing on of each write and stop that a core node accepted (ATIS-0700010 8.5.4).
func (b *Book) Relays(t *trace.Transmission) (rulings Step) {
	core := b.core()
	if core == nil {
		return nil
	}
	passed := map[wea.Kind]*passings{}
	for _, s := range trace.Requests(t) {
		if reference.RelayLink(s.PDU) == 0 || s.Reply == nil || s.Refused() || len(s.Reply.Lists().Unknown) > 0 || !trace.Broadcasts(s.PDU) {
			continue
		}
		if passed[s.Kind] == nil {
			passed[s.Kind] = passingsOf(t.Delivery, s.Kind)
		}
		for _, address := range core.sides[s.To] {
			if r := b.unrelayed(t, s, address, passed[s.Kind]); r.Verdict != "" {
				rulings = append(rulings, r)
			}
		}
	}
	return rulings
}

// passings are the last times at which a delivery's writes, or its stops, were passed on under whatever key: to each base
// station, and from each address. Another node of the pool may have passed it on.
type passings struct{ to, from map[string]time.Time }

func passingsOf(d *trace.Delivery, kind wea.Kind) *passings {
	list := func(t *trace.Transmission) []*trace.Sent {
		if kind == wea.Stop {
			return t.Stops
		}
		return t.Writes
	}
	last := &passings{make(map[string]time.Time, len(list(d.Transmissions[0]))), map[string]time.Time{}}
	for _, t := range d.Transmissions {
		for _, s := range list(t) {
			if s.Protocol.ToBaseStation() && s.Kind == kind {
				last.to[s.To], last.from[s.From] = trace.Later(last.to[s.To], s.Time), trace.Later(last.from[s.From], s.Time)
			}
		}
	}
	return last
}

func (b *Book) unrelayed(t *trace.Transmission, s *trace.Sent, address string, passed *passings) Ruling {
	// A second CBC's copy of what the node has just passed on needs no passing on.
	since, link := s.Time.Add(-tuning.Patience-b.view.Worst(s.Time)), reference.RelayLink(s.PDU)
	if isFirstTo(t, s) {
		since = t.Delivery.Alert.First.Time.Add(-tuning.FarthestZone) // by whatever clock
	}
	toSome := !passed.from[address].Before(since)
	var left []string
	var seen sight.Answer
	for _, name := range b.owedTo(t, s, address, toSome) {
		if !passed.to[name].Before(since) {
			continue
		}
		at, known := b.relays.stations[address][name]
		connected := known && at.link == link && (!toSome || at.since.Before(s.Time)) && !b.unreachableAt(name, s.Time) && !b.unreachableAt(address, s.Time)
		if !connected {
			continue
		}
		if answer := b.view.Link(link, trace.After(s.Time), name, address); answer.Recorded() {
			left, seen = append(left, name), answer
		}
	}
	if len(left) == 0 {
		return Ruling{}
	}
	slices.Sort(left)
	left = slices.Compact(left)
	did := "passed it to no base station, though " + say.Few(left) + " should have had it"
	if toSome {
		did = "did not pass it to " + say.Count(len(left), "connected base station") + " that it was for: " + say.Few(left)
	}
	return step(link, s.Time, pws(s.Reply), pws(s.PWS)).at(s.To).expecting("a %s to base stations", s.Kind).
		lacking(seen, fmt.Sprintf("%s accepted the %s of the %s text but %s.", say.Node(s.PWS), s.Kind, language(t.Delivery), did), "")
}

// isFirstTo reports whether a write or stop is the first of its kind that a transmission's node was sent.
func isFirstTo(t *trace.Transmission, s *trace.Sent) bool {
	sent := t.Writes
	if s.Kind == wea.Stop {
		sent = t.Stops
	}
	return sent[slices.IndexFunc(sent, func(other *trace.Sent) bool { return other.To == s.To })] == s
}

// owedTo names the base stations behind an address that a write or stop is surely for.
func (b *Book) owedTo(t *trace.Transmission, s *trace.Sent, address string, toSome bool) (names []string) {
	if reference.ToEveryStation(s.PDU) && len(s.Cells)+len(s.Lists().Tracking)+len(s.Lists().Emergency) == 0 && s.Kind == wea.Write {
		return slices.Collect(maps.Keys(b.relays.stations[address]))
	}
	routed := func(c wea.Cell) bool {
		if site := b.network.Cells.Find(c); site != nil {
			return b.network.Cells.Routes(s.PDU, site)
		}
		// Without the inventory, a list of TAIs is taken to route to one of the write's cells at least.
		routed, known := reference.Routes(s.PDU, c, nil)
		return routed || !known && !toSome
	}
	for _, c := range s.Cells {
		if name := b.ownerOf(c); name != "" && routed(c) {
			names = append(names, name)
		}
	}
	if len(s.Cells) > 0 {
		return names
	}
	for _, a := range trace.AreasOf(s.PDU) {
		for _, site := range b.sitesIn(a) {
			if name := b.ownerOf(site.Cell); name != "" && routed(site.Cell) {
				names = append(names, name)
			}
		}
	}
	return append(names, hadItsLike(t, s, address)...)
}

func (b *Book) sitesIn(a wea.TrackingArea) (sites []*wea.Site) {
	if index := b.network.Cells; index != nil {
		for _, i := range index.InArea(a) {
			sites = append(sites, index.Sites()[i])
		}
	}
	return sites
}

// hadItsLike names the base stations to which an address passed a message that was routed as this one is: for a stop its
// own write, and for a write the other language's.
func hadItsLike(t *trace.Transmission, s *trace.Sent, address string) (names []string) {
	if len(s.Lists().Stations()) > 0 {
		return nil
	}
	alike := func(w *trace.Sent) bool {
		wider := s.Kind == wea.Stop && s.Lacks(wea.FieldArea)
		return w.To == s.To && (wider || slices.Equal(w.Lists().Routing, s.Lists().Routing) && slices.Equal(w.Lists().Tracking, s.Lists().Tracking))
	}
	for _, d := range t.Delivery.Alert.Deliveries {
		for _, other := range d.Transmissions {
			if (other == t) != (s.Kind == wea.Stop) || !slices.ContainsFunc(other.Writes, alike) {
				continue
			}
			for _, w := range other.Writes {
				if w.From == address && w.Protocol.ToBaseStation() && w.Time.Before(s.Time.Add(tuning.Patience)) {
					names = append(names, w.To)
				}
			}
		}
	}
	return names
}
