package verdict

import (
	"maps"
	"slices"
	"strings"
	"time"

	"auditor/model/internal/reference"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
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
	owners map[cellKey]string
}

// cellKey is a cell's radio and identity.
type cellKey uint64

func keyOf(c wea.Cell) cellKey { return cellKey(c.Radio)<<56 | cellKey(c.ID) }

type station struct {
	link  wea.Protocol
	since time.Time // when it was first seen
}

// together counts the transmissions that a core node was sent and an address passed on. With one of the two empty, it
// counts all those of the other.
type together struct {
	pair
	count int
}

type pair struct{ core, side string }

func (b *Book) countRelays() (own []together) {
	counts := map[pair]int{}
	for d := range b.deliveries() {
		for i := 0; i < len(d.Transmissions) && b.owns(d.Alert); i++ {
			cores, sides := []string{""}, []string{""}
			for _, w := range d.Transmissions[i].Writes {
				if reference.RelayLink(w.PDU) != 0 {
					cores = set.Add(cores, w.To)
				} else if w.Protocol.ToBaseStation() {
					sides = set.Add(sides, w.From)
				}
			}
			for _, core := range cores {
				for _, side := range sides {
					counts[pair{core, side}]++
				}
			}
		}
	}
	for p, n := range counts {
		own = append(own, together{pair{strings.Clone(p.core), strings.Clone(p.side)}, n})
	}
	return own
}

// cores is what the traffic shows of the core nodes.
type cores struct {
	sides map[string][]string
	// asked are the addresses that were sent a write, and passed those that passed one on.
	asked, passed map[string]bool
}

func findSides(all []together) cores {
	counts, c := map[pair]int{}, cores{map[string][]string{}, map[string]bool{}, map[string]bool{}}
	for _, t := range all {
		if counts[t.pair] += t.count; t.core != "" {
			c.asked[t.core] = true
		}
		if t.side != "" {
			c.passed[t.side] = true
		}
	}
	// A node that has another address on its radio side is known by the traffic that the two share, if no other
	// node shares as much.
	for _, side := range slices.Sorted(maps.Keys(c.passed)) {
		best, top, passed := "", 0.5, counts[pair{side: side}]
		for core := range c.asked {
			n := counts[pair{core, side}]
			if part := float64(n) / float64(counts[pair{core: core}]+passed-n); !c.passed[core] && n == passed && part >= top {
				if best = core; part == top {
					best = ""
				}
				top = part
			}
		}
		if c.asked[side] {
			best = side
		}
		if best != "" {
			c.sides[best] = append(c.sides[best], side)
		}
	}
	return c
}

func (b *Book) learnRelays() *relays {
	c := share.Agree(b.slice, b.countRelays(), findSides)
	r := &relays{sides: c.sides, stations: map[string]map[string]station{}}
	for _, f := range b.view.Feeds() {
		r.saw(f.Core, f.Station, f.Link, f.Since)
	}
	// A node that passed nothing on at all is known by its associations, if it has one address on both sides.
	for s := range b.view.Flows() {
		if s.Link.ToBaseStation() && (c.asked[s.Sender] || c.passed[s.Sender]) {
			if r.saw(s.Sender, s.Receiver, s.Link, s.From); c.asked[s.Sender] {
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
		r.owners = map[cellKey]string{}
		for _, address := range slices.Sorted(maps.Keys(r.stations)) {
			for _, name := range slices.Sorted(maps.Keys(r.stations[address])) {
				for _, c := range b.network.CellsOf(name) {
					r.owners[keyOf(c)] = name
				}
			}
		}
	}
	return r.owners[keyOf(cell)]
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
