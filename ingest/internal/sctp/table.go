package sctp

import (
	"encoding/binary"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/packet"
)

// The chunk types.
const (
	chunkData             = 0
	chunkInit             = 1
	chunkInitAck          = 2
	chunkSack             = 3
	chunkHeartbeat        = 4
	chunkHeartbeatAck     = 5
	chunkAbort            = 6
	chunkShutdown         = 7
	chunkShutdownAck      = 8
	chunkCookieEcho       = 10
	chunkCookieAck        = 11
	chunkShutdownComplete = 14
	chunkIData            = 64
)

const (
	commonHeader = 12
	dataHeader   = 16
	iDataHeader  = 20

	flagEnd       = 1
	flagBegin     = 2
	flagUnordered = 4
)

// Handler receives what the associations carry. Slices are valid only during the call.
type Handler interface {
	// Wanted reports whether to reassemble the message that starts with head. It is asked with no head for a later
	// fragment whose start has not been seen.
	Wanted(h *Half, ppid uint32, head []byte) bool
	// Message is given each wanted message once.
	Message(h *Half, message []byte, at flow.Stamp)
	// Lost is told of a gap that has been given up. Those still open at Close are in the Half.
	Lost(h *Half, gap flow.Gap)
	// Cut is told that a snap length cut a wanted message, or else hid chunks of unknown content.
	Cut(h *Half, wanted bool, at flow.Stamp)
	// TooLarge is told of a message that was dropped for its size.
	TooLarge(h *Half, at flow.Stamp)
	// Overflow is told that there are too many associations, before all are closed.
	Overflow(at flow.Stamp)
	Close(h *Half)
}

// Table follows the associations of one capture.
type Table struct {
	handler Handler
	byPath  map[flow.Path]*Half
	byTag   map[tagKey]*Half
	all     []*[2]Half
	homes   map[flow.Address]flow.Address
	held    int // octets in pieces
	message []byte

	// These are of the packet in hand.
	at      flow.Stamp
	opening bool
	event   flow.Event
}

// NewTable returns an empty table.
func NewTable(handler Handler) *Table {
	return &Table{handler: handler, byPath: map[flow.Path]*Half{}, byTag: map[tagKey]*Half{}, homes: map[flow.Address]flow.Address{}}
}

// At is the packet in hand.
func (t *Table) At() flow.Stamp { return t.at }

// Packet takes the next SCTP packet. opening is set in the first moments of the capture.
// Checksums are not checked: a capture on the sender is made before the network card fills them in.
func (t *Table) Packet(p *packet.Packet, at flow.Stamp, opening bool) {
	if len(p.Data) < commonHeader {
		return
	}
	t.at, t.opening, t.event = at, opening, flow.Data
	tag, chunks := binary.BigEndian.Uint32(p.Data[4:]), p.Data[commonHeader:]
	var h *Half
	unread := len(chunks) + p.Missing
	for len(chunks) >= 8 {
		length := int(binary.BigEndian.Uint16(chunks[2:]))
		if length < 4 || length > unread {
			break
		}
		chunk, padded := chunks[:min(length, len(chunks))], (length+3)&^3
		if len(chunk) >= 8 {
			h = t.chunk(h, &p.Path, tag, chunk, length, length == unread)
		}
		chunks, unread = chunks[min(padded, len(chunks)):], unread-padded
	}
	if h == nil && len(p.Data) > commonHeader {
		h = t.control(&p.Path, tag, p.Data[commonHeader])
	}
	if h == nil {
		return
	}
	h.Pulse.Note(t.event, at, &h.Peer.Pulse)
	if p.Missing > 0 && unread > dataHeader {
		t.handler.Cut(h, false, at)
	}
}

// control finds the direction of a packet with no numbered chunk, and what its first chunk shows.
func (t *Table) control(path *flow.Path, tag uint32, kind byte) *Half {
	switch kind {
	case chunkHeartbeat, chunkHeartbeatAck:
		h := t.findUnnumbered(path, tag)
		// Each path has heartbeats of its own, so only one path's make a rhythm.
		switch main := *path == h.Path; {
		case kind == chunkHeartbeat && main:
			t.event = flow.Heartbeat
		case kind == chunkHeartbeat:
			t.event = flow.Spare
		case main:
			t.event = flow.HeartbeatAnswer
		default:
			t.event = flow.Answer
		}
		return h
	case chunkAbort:
		t.event = flow.Abort
		// It may bear its sender's own tag.
		if h := t.byPath[*path]; h != nil {
			return h
		}
		return t.findUnnumbered(path, tag)
	case chunkInit:
		t.event = flow.Open
	case chunkInitAck, chunkCookieEcho, chunkCookieAck:
		t.event = flow.Answer
	case chunkShutdownAck, chunkShutdownComplete:
		t.event = flow.Shutdown
	}
	return t.byPath[*path]
}

// chunk reads one chunk, and returns the packet's direction if it is known by now.
func (t *Table) chunk(h *Half, path *flow.Path, tag uint32, chunk []byte, length int, last bool) *Half {
	number := binary.BigEndian.Uint32(chunk[4:])
	switch kind := chunk[0]; kind {
	case chunkData, chunkIData:
		if h == nil {
			h = t.find(path, tag, number, false)
		}
		t.data(h, number, chunk, length)
	case chunkSack, chunkShutdown:
		alone := h == nil && last && kind == chunkSack
		if h == nil {
			h = t.find(path, tag, number, true)
		}
		t.acknowledge(h, highest(chunk)+1, alone)
		if t.event = flow.Answer; kind == chunkShutdown {
			t.event = flow.Shutdown
		}
	case chunkInit, chunkInitAck:
		if len(chunk) >= 20 {
			t.handshake(path, tag, chunk)
		}
	}
	return h
}

// highest is the highest TSN that a SACK or SHUTDOWN reports as received.
func highest(chunk []byte) uint32 {
	tsn := binary.BigEndian.Uint32(chunk[4:])
	if chunk[0] == chunkSack && len(chunk) >= 16 {
		if blocks := int(binary.BigEndian.Uint16(chunk[12:])); blocks > 0 && 16+4*blocks <= len(chunk) {
			tsn += uint32(binary.BigEndian.Uint16(chunk[14+4*blocks:]))
		}
	}
	return tsn
}

func (t *Table) acknowledge(h *Half, next uint32, alone bool) {
	if !h.Peer.tagged {
		t.pairByNumber(h, next)
	}
	sender := h.Peer
	if !sender.Started && alone && !t.opening {
		// A SACK on its own answers data that has just arrived.
		sender.Start(next-1, t.at.Time-flow.InFlight)
	}
	const farthest = 1 << 24
	if !sender.Started || sender.Near(next, farthest) {
		sender.Expect(next, t.at, t.opening)
		t.trim(sender)
	}
}

func (t *Table) trim(h *Half) {
	if gap, ok := h.Overflow(); ok && !gap.Early {
		t.handler.Lost(h, gap)
	}
}

// handshake takes the tag that the sender wants to be addressed by, and its first TSN.
func (t *Table) handshake(path *flow.Path, tag uint32, chunk []byte) {
	peerTag, first := binary.BigEndian.Uint32(chunk[4:]), binary.BigEndian.Uint32(chunk[16:])
	h := t.byPath[*path]
	switch {
	case h != nil && h.Peer.tagged && h.Peer.tag == peerTag && h.First == first:
		return // a repeat
	case chunk[0] == chunkInit:
		h = t.open(path)
	default:
		h = t.find(path, tag, first, false)
	}
	// An INIT may be answered more than once, and only the answer that the peer takes up counts.
	if h.Next == h.First {
		h.Start(first, t.at.Time)
		h.Firm = true
		t.setTag(h.Peer, peerTag)
	}
}

func (t *Table) data(h *Half, tsn uint32, chunk []byte, length int) {
	header := dataHeader
	if chunk[0] == chunkIData {
		header = iDataHeader
	}
	if length <= header {
		return
	}
	fresh := h.Receive(tsn, 1, t.at, t.opening)
	t.trim(h)
	switch {
	case !fresh:
		if t.event == flow.Data {
			t.event = flow.Retry
		}
	case len(chunk) <= header:
		t.handler.Cut(h, false, t.at)
	case chunk[1]&(flagBegin|flagEnd) == flagBegin|flagEnd && len(chunk) == length:
		if t.handler.Wanted(h, binary.BigEndian.Uint32(chunk[header-4:]), chunk[header:]) {
			t.handler.Message(h, chunk[header:], t.at)
		}
	default:
		t.fragment(h, tsn, chunk, header, len(chunk) < length)
	}
}
