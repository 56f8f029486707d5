package sim

import (
	"fmt"
	"net/netip"
	"path"
	"strings"
	"time"

	"auditor/samples/simulator/internal/record"
	"auditor/samples/simulator/internal/wire"
)

// site is a gateway and a CBC, with the files that are kept of them.
type site struct {
	index        int
	gateway, cbc host
	down         bool

	cmac, cbem *tap
	capture    *record.Capture // of the CBC's links to the network
	links      []record.Connection
	n50        wire.N50
	cbcLine    line
	acks       uint32 // the gateway's CMAC message number
}

// host is a party to CMAC or CBEM.
type host struct {
	name    string
	address netip.Addr
	count   int // its CBEM message number
}

func (h *host) uri() string { return "https://" + h.name }

func (h *host) nextNumber() string {
	h.count++
	label, _, _ := strings.Cut(h.name, ".")
	return fmt.Sprintf("%s-%d", strings.ToUpper(label), h.count)
}

// Gateways are the CBEM sender identities of the carrier's gateways.
func (s *Scenario) Gateways() []string {
	all := []string{"https://gw1.carrier.example", "https://gw2.carrier.example"}
	if s.Carrier.Redundancy == Single {
		return all[:1]
	}
	return all
}

func (r *run) connect(folder *record.Folder) {
	for i, uri := range r.Gateways() {
		address := func(last int) netip.Addr { return netip.AddrFrom4([4]byte{198, 51, 100, byte(last + i)}) }
		s := &site{
			index:   i,
			gateway: host{strings.TrimPrefix(uri, "https://"), address(10), 10000 + r.random.IntN(800000)},
			cbc:     host{fmt.Sprintf("cbc%d.carrier.example", i+1), address(20), 10000 + r.random.IntN(800000)},
			acks:    r.random.Uint32N(1 << 31),
		}
		r.openFiles(s, folder)
		r.sites = append(r.sites, s)
		r.every(r.LinkTests, 0, func() { r.showLife(s) })
		r.at(r.End.Add(-time.Second), func() { r.showLife(s) })
	}
	r.active = r.sites[0]
}

func (r *run) openFiles(s *site, folder *record.Folder) {
	prefix, hostname := "", fmt.Sprintf("gw%d", s.index+1)
	if r.Carrier.Redundancy != Single {
		prefix = fmt.Sprintf("site%d", s.index+1)
	}
	shared := folder.Log(path.Join(prefix, "gateway.log"), hostname)
	open := func(name string, captured bool) *tap {
		t := &tap{run: r, name: name, local: s.gateway.address, connections: map[peer]record.Connection{}}
		switch {
		case captured:
			t.capture = folder.Capture(path.Join(prefix, name+".pcap"))
		case r.Files.OneLog:
			t.log = shared
		default:
			t.log = folder.Log(path.Join(prefix, name+".log"), hostname)
		}
		return t
	}
	s.cmac, s.cbem = open("cmac", r.Files.CaptureCMAC), open("cbem", r.Files.CaptureCBEM)
	s.capture = folder.Capture(path.Join(prefix, "pws.pcap"))
}

// showLife keeps the site's files going between alerts. Link tests do so for CMAC.
func (r *run) showLife(s *site) {
	if s.down {
		return
	}
	if s.cbem.log != nil {
		s.cbem.print("monitor", "CBC session is up")
	} else {
		s.cbem.connection(cbcPeer(s)).KeepAlive(r.now)
	}
	if s.cmac.log != nil && r.Files.Health {
		s.cmac.print("monitor", fmt.Sprintf("queue holds %d messages", len(r.gateway.queue)))
	}
	for _, node := range r.Network.Nodes {
		if r.serves(s, node) && !r.unreachable(node) {
			r.keepAlive(s, node)
		}
	}
}

// serves reports whether the site's CBC has a link to the node.
func (r *run) serves(s *site, node *Node) bool {
	return r.Carrier.Redundancy != ActiveActive || node.index%2 == s.index
}

// tap records one of a gateway's links, in a log or in a capture.
type tap struct {
	run         *run
	name        string
	local       netip.Addr
	log         *record.Log
	capture     *record.Capture
	connections map[peer]record.Connection
	lost        int // lines
}

// peer is the far end of one of a gateway's connections.
type peer struct {
	address netip.Addr
	port    uint16      // the server's
	gateway record.Side // which end the gateway is
}

func cbcPeer(s *site) peer { return peer{s.cbc.address, 7810, record.Client} }

func (t *tap) connection(p peer) record.Connection {
	if t.connections[p] == nil {
		client, server := t.local, p.address
		if p.gateway == record.Server {
			client, server = server, client
		}
		t.connections[p] = t.capture.TCP(t.run.ephemeral(client), netip.AddrPortFrom(server, p.port), t.run.random.Uint64())
	}
	return t.connections[p]
}

func (r *run) ephemeral(address netip.Addr) netip.AddrPort {
	return netip.AddrPortFrom(address, uint16(49200+r.random.IntN(16000)))
}

// sent records a message from the gateway. Only a capture shows the HTTP head, if there is one.
func (t *tap) sent(to peer, head, document string) {
	t.record(to, to.gateway, head, fmt.Sprintf("outbound to %s", to.address), document)
}

func (t *tap) received(from peer, head, document string) {
	t.record(from, 1-from.gateway, head, fmt.Sprintf("inbound from %s", from.address), document)
}

// print writes to the log, unless the line is lost.
func (t *tap) print(part, text string) {
	if t.run.Loss.takes(t.name, part, t.run.now) {
		t.lost++
	} else {
		t.log.Print(t.run.now, part, text)
	}
}

func (t *tap) record(p peer, from record.Side, head, summary, document string) {
	if t.log != nil {
		t.print(t.name, strings.TrimSpace(summary+"\n"+document))
		return
	}
	switch {
	case head == "":
	case strings.HasPrefix(head, "GET"):
		head += "\r\n\r\n"
	default:
		head += fmt.Sprintf("\r\nContent-Type: application/xml; charset=utf-8\r\nContent-Length: %d\r\n\r\n", len(document))
	}
	t.connection(p).Send(t.run.now, from, []byte(head+document))
}
