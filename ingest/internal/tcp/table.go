// Package tcp reassembles both directions of TCP connections, in the order in which the two ends can have acted.
//
// gopacket's reassembly is not used because it learns nothing from acknowledgements, which are the only sign of data
// lost at the end of a flow, and cannot say when a gap opened.
package tcp

import (
	"cmp"
	"encoding/binary"
	"slices"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/packet"
)

// MaxConnections bounds the connections that are followed at once. Beyond it the least useful half are closed.
const MaxConnections = 1 << 16

const (
	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10

	// A number farther than this from the expected one is of another connection.
	farthest = 1 << 26
)

// Reader receives one connection's data. Side 0 sent the first packet seen. Slices are valid only during the call.
type Reader interface {
	Data(side int, b []byte, at flow.Stamp)
	// Lost says that the next data will not follow on from the last. cut says that a snap length is the cause.
	Lost(side int, gap flow.Gap, cut bool)
	// End says that the side has no more to send.
	End(side int)
	// Wanted reports whether the connection is known to be of interest. It then gets more room, and is kept longer.
	Wanted() bool
	// Close is the last call. The connection is reused after it.
	Close()
}

// Conn is one connection.
type Conn struct {
	Sides  [2]Side
	reader Reader
	opened uint32 // frames
	seen   uint32
	queued int
}

// Side is one direction of a connection.
type Side struct {
	flow.Path
	flow.Tracker
	Pulse flow.Pulse
	// Opened says that the side is seen from its first octet. Server says that it is known to have accepted.
	Opened, Server bool
	// Ended says that it sent FIN, or that either side reset the connection.
	Ended bool

	reading bool   // next is set
	held    bool   // its first data waits, in case earlier data was captured out of order
	next    uint32 // the next octet to deliver
	acked   uint32 // the last acknowledgement that it sent
	queue   []segment
}

// Table follows the connections of one capture.
type Table struct {
	open   func(*Conn) Reader
	byPath map[flow.Path]*Conn // by the path of side 0
	spare  []*Conn
	queued int
	pool   [][]byte
}

// NewTable returns a table that calls open for each new connection.
func NewTable(open func(*Conn) Reader) *Table {
	return &Table{open: open, byPath: map[flow.Path]*Conn{}}
}

// Packet takes the next TCP packet. opening is set in the first moments of the capture.
func (t *Table) Packet(p *packet.Packet, at flow.Stamp, opening bool) {
	b := p.Data
	if len(b) < 14 {
		return
	}
	header, flags := int(b[12]>>4)*4, b[13]
	if header < 20 || header > len(b)+p.Missing {
		return
	}
	g := segment{
		seq: binary.BigEndian.Uint32(b[4:]), ack: binary.BigEndian.Uint32(b[8:]), acks: flags&flagACK != 0,
		data: b[min(header, len(b)):], size: uint32(len(b) + p.Missing - header), fin: flags&flagFIN != 0, at: at,
	}
	if flags&flagSYN != 0 {
		g.seq++
	}
	c, side := t.find(&p.Path, &g, flags)
	if c == nil {
		return
	}
	c.seen = at.Frame
	c.Sides[side].Pulse.Note(c.Sides[side].event(&g, flags), at, &c.Sides[1-side].Pulse)
	switch {
	case flags&flagRST != 0:
		// Its numbers mean little, and data may still be on its way.
		c.Sides[0].Ended, c.Sides[1].Ended = true, true
		return
	case flags&flagSYN != 0:
		c.synchronize(side, &g)
	}
	t.segment(c, side, &g, opening)
}

// event is what the side's next segment shows of the connection's health.
func (s *Side) event(g *segment, flags byte) flow.Event {
	hears := g.acks && g.ack != s.acked
	if g.acks {
		s.acked = g.ack
	}
	switch {
	case flags&flagRST != 0:
		return flow.Abort
	case g.fin:
		return flow.Shutdown
	case flags&flagSYN != 0 && !g.acks:
		return flow.Open
	case hears:
		return flow.Answer
	case s.Started && g.size <= 1 && g.seq == s.Next-1:
		return flow.Heartbeat
	case s.Started && g.size > 0 && !flow.Before(s.Next, g.end()):
		return flow.Retry
	}
	return flow.Data
}

// find returns the packet's connection and side, starting afresh if the ports have been reused.
func (t *Table) find(path *flow.Path, g *segment, flags byte) (*Conn, int) {
	c, side := t.byPath[*path], 0
	if c == nil {
		c, side = t.byPath[path.Reverse()], 1
	}
	if flags&flagRST != 0 {
		return c, side
	}
	if c != nil {
		s := &c.Sides[side]
		switch {
		case !s.Started:
			return c, side
		case flags&flagSYN != 0:
			if g.seq == s.First && !s.Ended || !s.Opened && s.First-g.seq < 1<<16 && !s.Ended {
				return c, side
			}
		case s.Near(g.seq, farthest):
			return c, side
		case g.size == 0:
			return nil, 0
		case !s.Ended:
			t.flush(c)
			c.reader.Lost(side, flow.Gap{From: s.Next, To: g.seq, Since: s.Whole(), Shown: g.at}, false)
		}
		t.close(c)
	}
	return t.add(path, g.at), 0
}

func (c *Conn) synchronize(side int, g *segment) {
	s, peer := &c.Sides[side], &c.Sides[1-side]
	s.Server, peer.Server = g.acks, !g.acks
	s.begin(g.seq, g.at)
	if g.acks {
		peer.begin(g.ack, g.at)
	}
}

func (s *Side) begin(seq uint32, at flow.Stamp) {
	if !s.Started {
		s.Start(seq, at.Time)
	}
	if s.First == seq {
		s.Opened, s.Firm, s.held = true, true, false
	}
}

func (t *Table) add(path *flow.Path, at flow.Stamp) *Conn {
	if len(t.byPath) >= MaxConnections {
		t.evict()
	}
	var c *Conn
	if n := len(t.spare); n > 0 {
		c, t.spare = t.spare[n-1], t.spare[:n-1]
	} else {
		c = new(Conn)
	}
	*c = Conn{opened: at.Frame, Sides: [2]Side{{Path: *path}, {Path: path.Reverse()}}}
	c.reader = t.open(c)
	t.byPath[*path] = c
	return c
}

func (t *Table) sorted(rank func(*Conn) uint64) []*Conn {
	type ranked struct {
		rank uint64
		conn *Conn
	}
	order := make([]ranked, 0, len(t.byPath))
	for _, c := range t.byPath {
		order = append(order, ranked{rank(c), c})
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	conns := make([]*Conn, len(order))
	for i, r := range order {
		conns[i] = r.conn
	}
	return conns
}

func (t *Table) evict() {
	conns := t.sorted(func(c *Conn) uint64 {
		if c.reader.Wanted() && !c.Sides[0].Ended {
			return 1<<32 | uint64(c.seen)
		}
		return uint64(c.seen)
	})
	for _, c := range conns[:len(conns)/2] {
		t.close(c)
	}
}

// Close delivers all that still waits, and closes every connection in the order first seen.
func (t *Table) Close() {
	conns := t.sorted(func(c *Conn) uint64 { return uint64(c.opened) })
	// One connection's data may tell what another is, so all of it goes before the first is closed.
	for _, c := range conns {
		t.flush(c)
	}
	for _, c := range conns {
		t.close(c)
	}
}

func (t *Table) close(c *Conn) {
	t.flush(c)
	c.reader.Close()
	delete(t.byPath, c.Sides[0].Path)
	t.spare = append(t.spare, c)
}
