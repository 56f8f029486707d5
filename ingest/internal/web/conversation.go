// Package web finds the XML messages in a TCP connection, bare or in HTTP/1, and pairs each GET with its answer.
//
// net/http is not used because it cannot start in mid-stream or resume after lost data, refuses the sloppy framing that
// a gateway may accept, and allocates for every message of unrelated traffic.
package web

import (
	"net/http"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
)

// Handler receives what a conversation holds. Its arguments are valid only during the call.
type Handler interface {
	// Document is given each XML message. get is the request that it answers, if that is a GET.
	Document(side int, doc []byte, get *Get, at flow.Stamp)
	// Get is given each GET.
	Get(side int, get *Get)
	// Answer is given the answer to a GET, if it held no document.
	Answer(side int, get *Get, at flow.Stamp)
	Unreadable(side int, cause string, at flow.Stamp)
}

// Get is a request that waits for its answer.
type Get struct {
	Line, Target, Host []byte
	At                 flow.Stamp
	// Status and StatusLine are set once the answer begins.
	Status     int
	StatusLine []byte
	// Reported is the Handler's.
	Reported bool

	isGet, isHead bool
}

const (
	maxPipelined = 64
	// A request still unanswered when another follows this much later was abandoned, not pipelined.
	abandoned = int64(5 * time.Second)
)

// Conversation reads the two directions of one connection.
type Conversation struct {
	// HTTP says that an HTTP header has been seen.
	HTTP bool
	// Roomy lets Head and Tail keep more, for a connection that is known to matter.
	Roomy bool

	handler  Handler
	inflater *Inflater
	streams  [2]stream
	waiting  []Get // oldest first; entries beyond its length keep their buffers
}

// Reset begins a connection, keeping the buffers of the last.
func (c *Conversation) Reset(handler Handler, inflater *Inflater) {
	c.HTTP, c.Roomy, c.handler, c.inflater, c.waiting = false, false, handler, inflater, c.waiting[:0]
	for side := range c.streams {
		s := &c.streams[side]
		s.restart()
		s.c, s.side, s.responds, s.inStep, s.head, s.headAt = c, side, false, false, nil, flow.Stamp{}
	}
}

// Write takes a side's next bytes.
func (c *Conversation) Write(side int, b []byte, at flow.Stamp) { c.streams[side].write(b, at) }

// FromStart says that a side's next byte is its first, so that it has no Head.
func (c *Conversation) FromStart(side int) { c.streams[side].inStep = true }

// Break says that a side's next bytes will not follow on from its last.
func (c *Conversation) Break(side int) {
	s := &c.streams[side]
	s.release(s.heldAt)
	s.fallInStep(0)
	s.restart()
	if s.responds {
		c.waiting = c.waiting[:0]
	}
}

// End says that a side has no more to send.
func (c *Conversation) End(side int) {
	s := &c.streams[side]
	s.release(s.heldAt)
	s.endBody()
	s.endMessage()
	s.fallInStep(0)
	s.restart()
}

// Stop says that the capture has ended. It gives what is complete but for its framing.
func (c *Conversation) Stop(side int) {
	s := &c.streams[side]
	s.release(s.heldAt)
	if s.state == untilClose {
		s.endBody()
	}
	if !c.InDocument(side) {
		s.endMessage()
	}
}

// InDocument reports whether a side has stopped inside a document, or a compressed body that may hold one.
func (c *Conversation) InDocument(side int) bool {
	s := &c.streams[side]
	return s.scanner.open || len(s.packed) > 0
}

// InMessage reports whether a side has stopped anywhere but between messages.
func (c *Conversation) InMessage(side int) bool {
	return c.InDocument(side) || c.streams[side].state != seeking
}

// Head is what a side sent before the first message that began in the capture, and the packet that ended it.
func (c *Conversation) Head(side int) ([]byte, flow.Stamp) {
	s := &c.streams[side]
	if !s.inStep {
		return s.sinceBoundary(), s.headAt
	}
	return s.head, s.headAt
}

// Tail is what a side has sent of a message that it has not finished. It is nil if that is too much to keep.
func (c *Conversation) Tail(side int) []byte {
	if s := &c.streams[side]; c.InMessage(side) || len(s.scanner.buf)+len(s.header) > 0 {
		return s.sinceBoundary()
	}
	return nil
}

// Size is the memory that the conversation holds.
func (c *Conversation) Size() (n int) {
	for i := range c.streams {
		s := &c.streams[i]
		n += cap(s.raw) + cap(s.head) + cap(s.header) + cap(s.scanner.buf) + cap(s.held) + cap(s.packed)
	}
	return n + cap(c.waiting)*maxLine/8
}

// Release lets go of every buffer, and of any unfinished message.
func (c *Conversation) Release() {
	for side := range c.streams {
		c.Break(side)
		s := &c.streams[side]
		s.raw, s.header, s.scanner.buf, s.held, s.packed, s.get = nil, nil, nil, nil, nil, Get{}
	}
	c.waiting = nil
}

func (c *Conversation) request(side int, h *header, at flow.Stamp) {
	for len(c.waiting) >= maxPipelined || len(c.waiting) > 0 && at.Time-c.waiting[0].At.Time > abandoned {
		c.shift()
	}
	c.waiting = slices.Grow(c.waiting, 1)[:len(c.waiting)+1]
	g := &c.waiting[len(c.waiting)-1]
	g.At, g.Status, g.Reported = at, 0, false
	g.isGet, g.isHead = string(h.method) == http.MethodGet, string(h.method) == http.MethodHead
	if g.isGet {
		g.Line, g.Target = append(g.Line[:0], h.line...), append(g.Target[:0], h.target...)
		g.Host = append(g.Host[:0], h.host[:min(len(h.host), 256)]...)
		c.handler.Get(side, g)
	}
}

// answer moves the oldest request into g, in exchange for g's buffers.
func (c *Conversation) answer(g *Get) bool {
	if len(c.waiting) == 0 {
		return false
	}
	*g, c.waiting[0] = c.waiting[0], *g
	c.shift()
	return true
}

func (c *Conversation) shift() {
	first, last := c.waiting[0], len(c.waiting)-1
	copy(c.waiting, c.waiting[1:])
	c.waiting[last] = first
	c.waiting = c.waiting[:last]
}
