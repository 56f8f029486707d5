package sim

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/wire"
)

// Plan lays masts out on a rough grid.
type Plan struct {
	SouthWest, NorthEast wea.Point
	Columns, Rows        int
	// Counties divide the map evenly, in rows from the south.
	Counties [][]County
	MMEs     int
	Sectors  int // of an LTE station; the other radios have one cell a mast
	// Others are the radios that each mast has besides LTE, with one AMF, BSC or RNC for each.
	Others []wea.Radio
}

// County is a name and a FIPS code.
type County struct {
	Name, FIPS string
}

// Network is the carrier's radio network.
type Network struct {
	Nodes    []*Node
	Stations []*Station
}

// Node is what a CBC talks to: an MME, AMF, BSC or RNC.
type Node struct {
	Radio    wea.Radio
	index    int
	address  netip.Addr
	stations []*Station
}

// Station is one radio's equipment on a mast.
type Station struct {
	Node   *Node
	At     wea.Point
	Range  float64 // metres
	County County

	id      uint32
	address netip.Addr
	cells   []wire.Cell
}

// Build makes the network.
func (p Plan) Build(random *rand.Rand) *Network {
	n := new(Network)
	for i, radio := range append(slices.Repeat([]wea.Radio{wea.LTE}, p.MMEs), p.Others...) {
		n.Nodes = append(n.Nodes, &Node{Radio: radio, index: i, address: netip.AddrFrom4([4]byte{198, 51, 100, byte(31 + i)})})
	}
	height, width := (p.NorthEast.Lat-p.SouthWest.Lat)/float64(p.Rows), (p.NorthEast.Lon-p.SouthWest.Lon)/float64(p.Columns)
	for mast := range p.Rows * p.Columns {
		row, column := mast/p.Columns, mast%p.Columns
		s := Station{Range: math.Round(height*metresPerDegree*0.7/100) * 100, At: wea.Point{
			Lat: Round(p.SouthWest.Lat+height*(float64(row)+0.3+0.4*random.Float64()), 4),
			Lon: Round(p.SouthWest.Lon+width*(float64(column)+0.3+0.4*random.Float64()), 4),
		}}
		if len(p.Counties) > 0 {
			band := p.Counties[row*len(p.Counties)/p.Rows]
			s.County = band[column*len(band)/p.Columns]
		}
		// Four masts make a tracking area, and an MME serves a strip of them.
		area := uint32(2100 + row/2*((p.Columns+1)/2) + column/2)
		n.add(s, n.Nodes[column/2*p.MMEs/((p.Columns+1)/2)], uint32(41000+mast), area, p.Sectors)
		for _, node := range n.Nodes[p.MMEs:] {
			n.add(s, node, uint32(1200+mast), area+1000*uint32(node.Radio), 1)
		}
	}
	n.address()
	return n
}

func (n *Network) add(s Station, node *Node, id, area uint32, sectors int) {
	s.Node, s.id = node, id
	perStation := map[wea.Radio]uint64{wea.GSM: 10, wea.UMTS: 10, wea.LTE: 1 << 8, wea.NR: 1 << 12}[node.Radio]
	for sector := range uint64(sectors) {
		s.cells = append(s.cells, wire.Cell{ID: uint64(id)*perStation + sector + 1, Area: area})
	}
	n.Stations, node.stations = append(n.Stations, &s), append(node.stations, &s)
}

// address numbers the stations from a documentation range or, if they outgrow it, the benchmarking one.
func (n *Network) address() {
	next := netip.AddrFrom4([4]byte{203, 0, 113, 0})
	if len(n.Stations) > 254 {
		next = netip.AddrFrom4([4]byte{198, 18, 0, 0})
	}
	for _, s := range n.Stations {
		if s.Node.relays() {
			next = next.Next()
			s.address = next
		}
	}
}

// relays reports whether the node passes messages on to its stations in a protocol that the evidence holds.
func (n *Node) relays() bool { return n.Radio == wea.LTE || n.Radio == wea.NR }

func (n *Network) hasLegacyRadio() bool {
	return slices.ContainsFunc(n.Nodes, func(node *Node) bool { return !node.relays() })
}

// Inventory is the list of cells, as CSV.
func (n *Network) Inventory() []byte {
	out := bytes.NewBufferString("radio,mcc,net,area,cell,lon,lat,range,county\n")
	network := strings.Replace(wire.Network, "-", ",", 1)
	for _, node := range n.Nodes {
		for _, s := range node.stations {
			for _, c := range s.cells {
				fmt.Fprintf(out, "%s,%s,%d,%d,%g,%g,%g,%s\n", node.Radio, network, c.Area, c.ID, s.At.Lon, s.At.Lat, s.Range, s.County.FIPS)
			}
		}
	}
	return out.Bytes()
}

// Serves reports whether a CBC picks the station for the area: it is inside, or covers well into it.
func (s *Station) Serves(a Area) bool { return s.distance(a) <= s.Range/3 }

// distance is how many metres the station lies outside the area. It is negative inside.
func (s *Station) distance(a Area) float64 {
	least := math.Inf(1)
	if len(a.Shapes) == 0 && (a.nationwide() || slices.Contains(a.Counties, s.County.FIPS)) {
		return -least
	}
	for _, shape := range a.Shapes {
		least = min(least, distance(s.At, shape))
	}
	return least
}
