package verdict

import (
	"maps"
	"slices"
	"time"

	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// relays is what the evidence shows of the core nodes' radio sides.
type relays struct {
	// sides are the addresses from which each MME or AMF, named as the CBC knows it, talks to base stations.
	sides map[string][]string
	// stations are the base stations that each such address has talked to.
	stations map[string]map[string]station
	// owners are the base stations by the cells that they have reported as their own. See ownerOf.
	owners map[wea.Cell]string
}

type station struct {
	link  wea.Protocol
	since time.Time // when it was first seen
}

func (b *Book) learnRelays() *relays {
	r := &relays{sides: map[string][]string{}, stations: map[string]map[string]station{}}
	type pair struct{ core, side string }
	together, asked, passed := map[pair]int{}, map[string]int{}, map[string]int{}
	for d := range b.deliveries() {
		for _, t := range d.Transmissions {
			var cores, sides []string
			for _, w := range t.Writes {
				switch {
				case reference.RelayLink(w.PDU) != 0 && !slices.Contains(cores, w.To):
					cores = append(cores, w.To)
					asked[w.To]++
				case w.Protocol.ToBaseStation() && w.From != "":
					if !slices.Contains(sides, w.From) {
						sides = append(sides, w.From)
						passed[w.From]++
					}
					r.saw(w.From, w.To, w.Protocol, w.Time)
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
	// A node that passed nothing on at all is known by its associations, if it has one address on both sides.
	for s := range b.view.Flows() {
		if s.Link.ToBaseStation() && asked[s.Sender]+passed[s.Sender] > 0 {
			if r.saw(s.Sender, s.Receiver, s.Link, s.From); asked[s.Sender] > 0 {
				r.sides[s.Sender] = set.Add(r.sides[s.Sender], s.Sender)
			}
		}
	}
	return r
}

// ownerOf names the base station of a cell, if it is known.
func (b *Book) ownerOf(cell wea.Cell) string {
	r := b.relays
	if r.owners == nil {
		r.owners = map[wea.Cell]string{}
		for _, address := range slices.Sorted(maps.Keys(r.stations)) {
			for _, name := range slices.Sorted(maps.Keys(r.stations[address])) {
				for _, c := range b.network.CellsOf(name) {
					r.owners[wea.Cell{Radio: c.Radio, ID: c.ID}] = name
				}
			}
		}
	}
	return r.owners[wea.Cell{Radio: cell.Radio, ID: cell.ID}]
}

func (r *relays) saw(address, name string, link wea.Protocol, at time.Time) {
	behind := r.stations[address]
	if behind == nil {
		behind = map[string]station{}
		r.stations[address] = behind
	}
	was := behind[name]
	if now := (station{link, trace.Earlier(was.since, at)}); now != was {
		behind[name] = now
	}
}

// core gives what is known of the core nodes, or nil if no link to base stations is in the evidence.
func (b *Book) core() *relays {
	if b.relays == nil && (b.view.Has(wea.ProtocolS1AP) || b.view.Has(wea.ProtocolNGAP)) {
		b.relays = b.learnRelays()
	}
	return b.relays
}
