package record

import (
	"hash/crc32"
	"net/netip"
	"slices"
	"time"
)

// Side is one end of a connection.
type Side int

// The client opened the connection.
const (
	Client Side = iota
	Server
)

// Connection carries messages between two ends.
type Connection interface {
	// Send writes a message and the other end's acknowledgement.
	Send(t time.Time, from Side, message []byte)
	// KeepAlive writes what an idle connection exchanges.
	KeepAlive(t time.Time)
}

// ends is what both transports keep: the two addresses and the next sequence number of each.
type ends struct {
	capture *Capture
	address [2]netip.AddrPort
	next    [2]uint32
}

func (c *Capture) ends(client, server netip.AddrPort, random uint64) ends {
	return ends{c, [2]netip.AddrPort{client, server}, [2]uint32{uint32(random), uint32(random >> 32)}}
}

type stream struct {
	ends
	open bool
}

// TCP returns a connection that shakes hands when first used. Its sequence numbers start from random.
func (c *Capture) TCP(client, server netip.AddrPort, random uint64) Connection {
	return &stream{ends: c.ends(client, server, random)}
}

// The TCP flags.
const (
	syn = 0x02
	psh = 0x08
	ack = 0x10
)

func (s *stream) Send(t time.Time, from Side, message []byte) {
	s.connect(t)
	for part := range slices.Chunk(message, mostPayload) {
		s.segment(t, from, psh|ack, part)
	}
	s.segment(t, 1-from, ack, nil)
}

func (s *stream) KeepAlive(t time.Time) {
	s.connect(t)
	// A probe repeats the last sequence number.
	s.next[Client]--
	s.segment(t, Client, ack, nil)
	s.next[Client]++
	s.segment(t, Server, ack, nil)
}

func (s *stream) connect(t time.Time) {
	if !s.open {
		s.open = true
		s.segment(t, Client, syn, nil)
		s.segment(t, Server, syn|ack, nil)
		s.segment(t, Client, ack, nil)
	}
}

func (s *stream) segment(t time.Time, from Side, flags byte, data []byte) {
	src, dst := s.address[from], s.address[1-from]
	var acknowledged uint32
	if flags&ack != 0 {
		acknowledged = s.next[1-from]
	}
	b := be.AppendUint32(be.AppendUint32(ports(src, dst), s.next[from]), acknowledged)
	b = append(append(b, 5<<4, flags, 0xfa, 0xf0, 0, 0, 0, 0), data...)
	be.PutUint16(b[16:], checksum(pseudoHeader(src, dst, protocolTCP, len(b)), b))
	s.capture.packet(t, src.Addr(), dst.Addr(), protocolTCP, b)
	s.next[from] += uint32(len(data))
	if flags&syn != 0 {
		s.next[from]++
	}
}

// Association is an SCTP association that was set up before the capture began.
type Association struct {
	ends
	protocol uint32
	tag      [2]uint32
	ordinal  [2]uint16
}

// SCTP returns an association for a payload protocol. Its tags and sequence numbers come from random.
func (c *Capture) SCTP(client, server netip.AddrPort, protocol uint32, random uint64) *Association {
	mixed := random * 0x9e3779b97f4a7c15
	return &Association{ends: c.ends(client, server, random), protocol: protocol, tag: [2]uint32{uint32(mixed) | 1, uint32(mixed>>32) | 1}}
}

// The SCTP chunk types.
const (
	chunkData         = 0
	chunkInit         = 1
	chunkInitAck      = 2
	chunkSACK         = 3
	chunkHeartbeat    = 4
	chunkHeartbeatAck = 5
	chunkAbort        = 6
	chunkCookieEcho   = 10
	chunkCookieAck    = 11
)

// Send writes a message and the other end's acknowledgement.
func (a *Association) Send(t time.Time, from Side, message []byte) {
	a.Data(t, from, message)
	const window = 1 << 17
	a.chunk(t, 1-from, chunkSACK, 0, be.AppendUint32(be.AppendUint32(be.AppendUint32(nil, a.next[from]-1), window), 0))
}

// Data writes a message alone, in as many fragments as it needs.
func (a *Association) Data(t time.Time, from Side, message []byte) {
	const ending, beginning = 1, 2
	for at := 0; at < len(message); at += mostPayload {
		part := message[at:min(at+mostPayload, len(message))]
		var flags byte
		if at == 0 {
			flags |= beginning
		}
		if at+len(part) == len(message) {
			flags |= ending
		}
		b := be.AppendUint32(make([]byte, 0, 12+len(part)), a.next[from])
		b = be.AppendUint32(be.AppendUint32(b, uint32(a.ordinal[from])), a.protocol) // on stream 0
		a.chunk(t, from, chunkData, flags, append(b, part...))
		a.next[from]++
	}
	a.ordinal[from]++
}

// KeepAlive writes a heartbeat and its answer.
func (a *Association) KeepAlive(t time.Time) {
	info := be.AppendUint32([]byte{0, 1, 0, 8}, uint32(t.Unix()))
	a.chunk(t, Client, chunkHeartbeat, 0, info)
	a.chunk(t, Server, chunkHeartbeatAck, 0, info)
}

// Abort ends the association.
func (a *Association) Abort(t time.Time, from Side) { a.chunk(t, from, chunkAbort, 0, nil) }

// Init writes the client's try to set the association up and, if it is answered, the rest of the handshake.
func (a *Association) Init(t time.Time, answered bool) {
	offer := func(from Side) []byte {
		const window, streams = 1 << 17, 1<<16 | 1
		return be.AppendUint32(be.AppendUint32(be.AppendUint32(be.AppendUint32(nil, a.tag[from]), window), streams), a.next[from])
	}
	untagged := *a
	untagged.tag[Server] = 0
	if untagged.chunk(t, Client, chunkInit, 0, offer(Client)); answered {
		const cookie = "\x00\x07\x00\x08good"
		a.chunk(t, Server, chunkInitAck, 0, append(offer(Server), cookie...))
		a.chunk(t, Client, chunkCookieEcho, 0, []byte(cookie[4:]))
		a.chunk(t, Server, chunkCookieAck, 0, nil)
	}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (a *Association) chunk(t time.Time, from Side, kind, flags byte, value []byte) {
	src, dst := a.address[from], a.address[1-from]
	b := append(be.AppendUint32(ports(src, dst), a.tag[1-from]), 0, 0, 0, 0, kind, flags)
	b = append(be.AppendUint16(b, uint16(4+len(value))), value...)
	b = append(b, make([]byte, -len(b)&3)...)
	le.PutUint32(b[8:], crc32.Checksum(b, castagnoli))
	a.capture.packet(t, src.Addr(), dst.Addr(), protocolSCTP, b)
}
