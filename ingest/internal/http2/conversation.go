// Package http2 cuts the two directions of an HTTP/2 connection into requests and responses.
//
// x/net's Framer is not used because it pulls from a reader, cannot start in mid-connection or resume after lost data,
// and refuses frames that follow ones it has not seen. Its HPACK decoder is.
package http2

import (
	"bytes"
	"maps"
	"slices"

	"auditor/ingest/internal/flow"
)

// The limits on one direction.
const (
	MaxBody    = 4 << 20
	maxBlock   = 64 << 10
	maxStreams = 1024
)

// Message is a request or a response. A header is empty where it refers to one from before the capture began.
type Message struct {
	Side   int
	Stream uint32
	At     flow.Stamp // its last packet

	Method, Path, Authority string
	Status                  int
	Location                string
	Body                    []byte
	// Headless says that its start was not captured, so the body may lack its own.
	Headless bool
}

// Handler receives what a conversation holds, and may keep it.
type Handler interface {
	Message(m *Message)
	// Unfinished is given what there is of a message that will not be completed.
	Unfinished(m *Message, why string)
	// Passed is told of bytes that could not be cut into frames.
	Passed(side int, at flow.Stamp)
}

// Conversation reads one connection.
type Conversation struct {
	handler Handler
	sides   [2]direction
}

type direction struct {
	fields
	inStep bool
	buf    []byte // the start of a frame
	// block gathers a header block, which opening began.
	block   []byte
	opening frame
	open    map[uint32]*Message
	held    int
}

// NewConversation returns a conversation that may begin anywhere in its connection.
func NewConversation(handler Handler) *Conversation { return &Conversation{handler: handler} }

// Write takes a side's next bytes.
func (c *Conversation) Write(side int, b []byte, at flow.Stamp) {
	d := &c.sides[side]
	if len(d.buf) > 0 {
		d.buf = append(d.buf, b...)
		b = d.buf
	}
	size := len(b)
	for len(b) > 0 {
		if !d.inStep {
			b = c.seek(side, b, at)
		}
		if b = bytes.TrimPrefix(b, []byte(preface)); len(b) < frameHeader || len(b) < len(preface) && string(b) == preface[:len(b)] {
			break
		}
		f := readFrame(b)
		// Frames of later standards are passed over by their length.
		if extension := f.kind > typeContinuation && f.length <= 16<<10 && f.stream>>31 == 0; !f.sound() && !extension || f.length > MaxBody {
			c.abandon(side, "its HTTP/2 frames are malformed")
			c.handler.Passed(side, at)
			b = b[1:]
			continue
		}
		if len(b) < frameHeader+f.length {
			break
		}
		c.frame(side, f, f.content(b[frameHeader:frameHeader+f.length]), at)
		b = b[frameHeader+f.length:]
	}
	if len(b) != size || len(d.buf) == 0 {
		d.buf = append(d.buf[:0], b...)
	}
}

// seek passes over b up to the next frame.
func (c *Conversation) seek(side int, b []byte, at flow.Stamp) []byte {
	n := 0
	for n < len(b) && !Opens(b[n:]) && (n > 0 || !opensHeaders(b)) {
		n++
	}
	if n > 0 {
		c.handler.Passed(side, at)
	}
	c.sides[side].inStep = n < len(b)
	return b[n:]
}

// opensHeaders is enough at the start of a segment, once the connection is known for HTTP/2.
func opensHeaders(b []byte) bool {
	return len(b) >= frameHeader && b[0] == 0 && b[3] == typeHeaders && readFrame(b).sound()
}

func (c *Conversation) frame(side int, f frame, content []byte, at flow.Stamp) {
	d := &c.sides[side]
	switch f.kind {
	case typeData:
		m := c.message(side, f.stream, true, at)
		if len(m.Body)+len(content) > MaxBody {
			c.handler.Unfinished(d.take(f.stream), "it is over the limit of 4 MiB")
			return
		}
		m.Body, d.held = append(m.Body, content...), d.held+len(content)
		if f.flags&flagEndStream != 0 {
			c.handler.Message(d.take(f.stream))
		}
	case typeHeaders, typePushPromise:
		d.opening, d.block = f, d.block[:0]
		c.headers(side, f, content, at)
	case typeContinuation:
		if d.opening.stream == f.stream {
			c.headers(side, f, content, at)
		}
	case typeReset:
		// The message was withdrawn or refused before it was whole, so nobody acted on it.
		c.sides[0].take(f.stream)
		c.sides[1].take(f.stream)
	}
}

func (c *Conversation) headers(side int, f frame, content []byte, at flow.Stamp) {
	d := &c.sides[side]
	if len(d.block)+len(content) > maxBlock {
		d.forget()
		d.opening = frame{}
		return
	}
	if d.block = append(d.block, content...); f.flags&flagEndHeaders == 0 {
		return
	}
	m := &Message{}
	if d.opening.kind == typeHeaders {
		m = c.message(side, f.stream, false, at)
	}
	if d.decode(d.block, m); d.opening.kind == typeHeaders && d.opening.flags&flagEndStream != 0 {
		c.handler.Message(d.take(f.stream))
	}
	d.opening = frame{}
}

func (c *Conversation) message(side int, stream uint32, headless bool, at flow.Stamp) *Message {
	d := &c.sides[side]
	m := d.open[stream]
	if m == nil {
		if len(d.open) >= maxStreams {
			c.giveUp(side, "too many streams are open at once")
		}
		if d.open == nil {
			d.open = map[uint32]*Message{}
		}
		m = &Message{Side: side, Stream: stream, Headless: headless}
		d.open[stream] = m
	}
	m.At = m.At.Later(at)
	return m
}

func (d *direction) take(stream uint32) *Message {
	m := d.open[stream]
	if m != nil {
		d.held -= len(m.Body)
		delete(d.open, stream)
	}
	return m
}

func (c *Conversation) giveUp(side int, why string) {
	d := &c.sides[side]
	for _, stream := range slices.Sorted(maps.Keys(d.open)) {
		c.handler.Unfinished(d.take(stream), why)
	}
}

func (c *Conversation) abandon(side int, why string) {
	c.giveUp(side, why)
	d := &c.sides[side]
	d.forget()
	d.inStep, d.opening = false, frame{}
}

// Break says that a side's next bytes will not follow on from its last. The loss is the caller's to report.
func (c *Conversation) Break(side int) { c.sides[side] = direction{} }

// Stop says that a side has no more bytes.
func (c *Conversation) Stop(side int, why string, at flow.Stamp) {
	if d := &c.sides[side]; len(d.buf) > frameHeader && d.buf[3] == typeData {
		m := c.message(side, readFrame(d.buf).stream, true, at)
		m.Body = append(m.Body, d.buf[frameHeader:]...)
	}
	c.giveUp(side, why)
	c.Break(side)
}

// Size is about the memory that the conversation holds.
func (c *Conversation) Size() (n int) {
	for i := range c.sides {
		d := &c.sides[i]
		if n += cap(d.buf) + cap(d.block) + d.held + 256*len(d.open); d.decoder != nil {
			n += 16 << 10
		}
	}
	return n
}
