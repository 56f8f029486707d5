package verdict

import (
	"maps"
	"slices"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// relays is what the evidence shows of the core nodes' radio sides.
type relays struct {
	// sides are the addresses from which each MME or AMF, named as the CBC knows it, talks to base stations.
	sides map[string][]string
	// stations are the base stations that each such address has talked to.
	stations map[string]map[string]wea.Protocol
}

func (b *Book) learnRelays() *relays {
	r := &relays{map[string][]string{}, map[string]map[string]wea.Protocol{}}
	type pair struct{ core, side string }
	together, asked, passed := map[pair]int{}, map[string]int{}, map[string]int{}
	for d := range b.deliveries() {
		for _, t := range d.Transmissions {
			var cores, sides []string
			for _, w := range t.Writes {
				switch {
				case w.Protocol.RelaysTo(wea.ProtocolNGAP) && !slices.Contains(cores, w.To):
					cores = append(cores, w.To)
					asked[w.To]++
				case w.Protocol.ToBaseStation() && w.From != "":
					if !slices.Contains(sides, w.From) {
						sides = append(sides, w.From)
						passed[w.From]++
					}
					if r.stations[w.From] == nil {
						r.stations[w.From] = map[string]wea.Protocol{}
					}
					r.stations[w.From][w.To] = w.Protocol
				}
			}
			for _, core := range cores {
				for _, side := range sides {
					together[pair{core, side}]++
				}
			}
		}
	}
	// A node that has another address on its radio side is known by the traffic that the two share, if no other
	// node shares as much.
	for _, side := range slices.Sorted(maps.Keys(passed)) {
		best, top := "", 0.5
		for core := range asked {
			n := together[pair{core, side}]
			if share := float64(n) / float64(asked[core]+passed[side]-n); passed[core] == 0 && n == passed[side] && share >= top {
				if best = core; share == top {
					best = ""
				}
				top = share
			}
		}
		if asked[side] > 0 {
			best = side
		}
		if best != "" {
			r.sides[best] = append(r.sides[best], side)
		}
	}
	return r
}

// Relays rules on the passing on of each write and stop that a core node accepted.
func (b *Book) Relays(t *trace.Transmission) (rulings Step) {
	if !b.view.Has(wea.ProtocolS1AP) && !b.view.Has(wea.ProtocolNGAP) {
		return nil
	}
	if b.relays == nil {
		b.relays = b.learnRelays()
	}
	type side struct {
		address string
		kind    wea.Kind
	}
	passed := map[side][]*trace.Sent{}
	all := trace.Requests(t)
	for _, s := range all {
		if s.Protocol.ToBaseStation() {
			passed[side{s.From, s.Kind}] = append(passed[side{s.From, s.Kind}], s)
		}
	}
	for _, s := range all {
		if !s.Protocol.RelaysTo(wea.ProtocolNGAP) || s.Reply == nil || s.Refused() || len(s.Reply.Lists().Unknown) > 0 || !trace.Broadcasts(s.PDU) {
			continue
		}
		// A second CBC's copy of what the node has just passed on needs no passing on.
		since := func(out *trace.Sent) bool { return s.Time.Sub(out.Time) <= tuning.Patience }
		sides := b.relays.sides[s.To]
		if slices.ContainsFunc(sides, func(address string) bool { return slices.ContainsFunc(passed[side{address, s.Kind}], since) }) {
			continue
		}
		for _, address := range sides {
			if station := b.witness(t, s, address); station != "" {
				rulings = append(rulings, step(s.Protocol, s.Time, pws(s.Reply), pws(s.PWS)).at(s.To).expecting("a %s to base stations", s.Kind).
					is(Missing, "%s accepted the %s of the %s text but passed it to no base station, though %s serves the area.", say.Node(s.PWS), s.Kind, language(t.Delivery), station))
			}
		}
	}
	return rulings
}

// witness is a base station behind the address that a write or stop was for, and whose link the evidence covers.
func (b *Book) witness(t *trace.Transmission, s *trace.Sent, address string) string {
	stations := b.relays.stations[address]
	// Those that had this write, or the other language's for the same cells, surely serve the area.
	served := map[string]bool{}
	for _, d := range t.Delivery.Alert.Deliveries {
		for _, other := range d.Transmissions {
			for _, w := range other.Writes {
				sameCells := len(s.Cells) == 0 && s.Lists().Node == "" && len(s.Lists().Tracking) == 0 && len(w.Cells) == 0
				served[w.To] = served[w.To] || w.From == address && sameCells && (other == t) == (s.Kind == wea.Stop)
			}
		}
	}
	target := cells.NewTarget([]*trace.Sent{s}, b.network.Cells)
	for _, station := range slices.Sorted(maps.Keys(stations)) {
		link := stations[station]
		if (link == wea.ProtocolNGAP) != (s.Radio == wea.NR) {
			continue
		}
		serves := served[station] || slices.ContainsFunc(b.network.CellsOf(station), func(c wea.Cell) bool {
			return len(target.Reaching(c, nil, s.To)) > 0 && (len(s.Cells) > 0 || s.Lists().Node == "")
		})
		if serves && b.view.Sees(link, trace.After(s.Time), station, address) {
			return station
		}
	}
	return ""
}
