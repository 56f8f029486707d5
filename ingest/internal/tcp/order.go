package tcp

import (
	"slices"
	"time"

	"auditor/ingest/internal/flow"
)

// How long and how much may wait for a missing segment. Waiting changes no message's time.
const (
	patience      = int64(2 * time.Minute)
	maxSegments   = 8192
	maxWanted     = 8 << 20
	maxOther      = 256 << 10
	maxAllWanted  = 256 << 20
	maxAllOther   = 64 << 20
	pooledSegment = 1536
)

type segment struct {
	seq, ack  uint32
	acks, fin bool
	data      []byte
	size      uint32 // as sent, which is more than data holds after a snap length
	at        flow.Stamp
}

func (g *segment) end() uint32 {
	if g.fin {
		return g.seq + g.size + 1
	}
	return g.seq + g.size
}

func (t *Table) segment(c *Conn, side int, g *segment, opening bool) {
	s, peer := &c.Sides[side], &c.Sides[1-side]
	if g.acks = g.acks && (!peer.Started || peer.Near(g.ack, farthest)); g.acks {
		peer.Expect(g.ack, g.at, opening)
		peer.held = peer.held && !flow.Before(peer.First, g.ack)
	}
	if g.end() == g.seq {
		s.Expect(g.seq, g.at, opening)
	} else {
		s.held = s.held || !s.Firm && !s.reading
		if s.Receive(g.seq, g.end()-g.seq, g.at, opening) {
			if c.queued == 0 && c.ready(side, g) {
				c.deliver(side, g)
			} else {
				t.enqueue(c, s, g)
			}
		}
	}
	if c.queued > 0 {
		t.drain(c, g.at.Time)
	}
	t.trim(c, 0)
	t.trim(c, 1)
}

// trim gives up a side's oldest gap when it has too many.
func (t *Table) trim(c *Conn, side int) {
	const most = 256
	if s := &c.Sides[side]; len(s.Gaps()) > most {
		for c.queued > 0 && len(s.Gaps()) > most {
			t.force(c)
		}
		if len(s.Gaps()) > most {
			c.skip(side, s.Gaps()[0].To)
		}
	}
}

// position is the next octet to deliver.
func (s *Side) position() uint32 {
	if s.reading {
		return s.next
	}
	return s.First
}

// ready reports whether g comes next, and the peer's data that it acknowledges has been delivered.
func (c *Conn) ready(side int, g *segment) bool {
	s, peer := &c.Sides[side], &c.Sides[1-side]
	return !s.held && !flow.Before(s.position(), g.seq) && (!g.acks || !flow.Before(peer.position(), g.ack))
}

func (c *Conn) deliver(side int, g *segment) {
	s := &c.Sides[side]
	old := s.position() - g.seq
	if !flow.Before(s.position(), g.end()) {
		return
	}
	s.reading, s.next = true, g.end()
	if old < uint32(len(g.data)) {
		c.reader.Data(side, g.data[old:], g.at)
	}
	if from := max(old, uint32(len(g.data))); from < g.size {
		c.reader.Lost(side, flow.Gap{From: g.seq + from, To: g.seq + g.size, Since: g.at.Time, Shown: g.at}, true)
	}
	if g.fin {
		s.Ended = true
		c.reader.End(side)
	}
}

// skip gives up waiting for a side's data before seq.
func (c *Conn) skip(side int, seq uint32) {
	s := &c.Sides[side]
	for gap, ok := s.Abandon(seq); ok; gap, ok = s.Abandon(seq) {
		if flow.Before(s.position(), gap.To) {
			c.reader.Lost(side, gap, false)
		}
	}
	if flow.Before(s.position(), seq) {
		s.reading, s.next = true, seq
	}
}

func (t *Table) enqueue(c *Conn, s *Side, g *segment) {
	var room []byte
	if n := len(t.pool); n > 0 && len(g.data) <= pooledSegment {
		room, t.pool = t.pool[n-1], t.pool[:n-1]
	} else {
		room = make([]byte, 0, max(len(g.data), pooledSegment))
	}
	copied := *g
	room = append(room, g.data...)
	copied.data = room
	at := len(s.queue)
	for at > 0 && flow.Before(g.seq, s.queue[at-1].seq) {
		at--
	}
	s.queue = slices.Insert(s.queue, at, copied)
	c.queued += cap(room)
	t.queued += cap(room)
}

func (t *Table) dequeue(c *Conn, side int) {
	s := &c.Sides[side]
	g := s.queue[0]
	s.queue[0].data = nil
	s.queue = s.queue[1:]
	c.deliver(side, &g)
	c.queued -= cap(g.data)
	t.queued -= cap(g.data)
	if cap(g.data) == pooledSegment && len(t.pool) < maxSegments {
		t.pool = append(t.pool, g.data[:0])
	}
}

// oldest is the side whose next waiting segment was captured first.
func (c *Conn) oldest() int {
	a, b := c.Sides[0].queue, c.Sides[1].queue
	if len(a) == 0 || len(b) > 0 && b[0].at.Frame < a[0].at.Frame {
		return 1
	}
	return 0
}

// drain delivers what is ready, and what may wait no longer.
func (t *Table) drain(c *Conn, now int64) {
	for c.queued > 0 {
		side := c.oldest()
		s, peer := &c.Sides[side], &c.Sides[1-side]
		waited := now - s.queue[0].at.Time
		s.held = s.held && waited < flow.InFlight
		switch {
		case c.ready(side, &s.queue[0]):
			t.dequeue(c, side)
		case len(peer.queue) > 0 && c.ready(1-side, &peer.queue[0]):
			t.dequeue(c, 1-side)
		case waited > patience || t.crowded(c):
			t.force(c)
		default:
			return
		}
	}
}

func (t *Table) crowded(c *Conn) bool {
	if c.reader.Wanted() {
		return c.queued > maxWanted || t.queued > maxAllWanted
	}
	return c.queued > maxOther || t.queued > maxAllOther
}

// force takes one step past whatever the oldest segment waits for.
func (t *Table) force(c *Conn) {
	side := c.oldest()
	s, peer := &c.Sides[side], &c.Sides[1-side]
	s.held, peer.held = false, false
	if g := &s.queue[0]; g.acks && flow.Before(peer.position(), g.ack) {
		if len(peer.queue) == 0 || !flow.Before(peer.queue[0].seq, g.ack) {
			c.skip(1-side, g.ack)
			g.acks = false
			return
		}
		side, s = 1-side, peer
	}
	c.skip(side, s.queue[0].seq)
	t.dequeue(c, side)
}

// flush delivers all that waits, and gives up every gap.
func (t *Table) flush(c *Conn) {
	for c.queued > 0 {
		t.force(c)
	}
	for side := range c.Sides {
		c.skip(side, c.Sides[side].Next)
	}
}
