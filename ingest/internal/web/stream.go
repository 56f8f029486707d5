package web

import (
	"bytes"
	"fmt"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/xmlmsg"
)

// How much of an unfinished message is kept for a neighbouring capture.
const (
	maxRaw      = 16 << 10
	maxRoomyRaw = 256 << 10
)

type state uint8

const (
	// seeking is outside HTTP framing: between messages, in bare XML, or in a body of no stated length.
	seeking state = iota
	inHeader
	inBody
	inChunkSize
	inChunk
	inTrailer
	untilClose // a compressed body of no stated length
)

// stream is one direction.
type stream struct {
	c    *Conversation
	side int

	state       state
	at          flow.Stamp // the last captured packet of the message in hand
	lastContent flow.Stamp // the same, as of its last header or content byte
	header      []byte     // the header or chunk line so far
	remaining   int64
	coding      coding
	bodyStarts  bool // no byte of the body has come
	packed      []byte
	scanner     scanner

	// held is a document that waits for the end of its HTTP body, which gives it its time.
	held   []byte
	heldAt flow.Stamp

	responds  bool // this is a server's side
	answering bool // get is set, and its answer has not been given
	get       Get

	raw      []byte // all bytes since the last boundary
	overflow bool
	boundary bool // the last step ended a message
	began    int  // or it found that a message began this many bytes ago
	inStep   bool
	head     []byte
	headAt   flow.Stamp
}

func (s *stream) restart() {
	s.state, s.coding, s.answering, s.overflow, s.at = seeking, plain, false, false, flow.Stamp{}
	s.header, s.packed, s.held, s.raw = emptied(s.header), emptied(s.packed), emptied(s.held), emptied(s.raw)
	s.scanner.reset()
}

func (s *stream) sinceBoundary() []byte {
	if s.overflow {
		return nil
	}
	return s.raw
}

func (s *stream) write(b []byte, at flow.Stamp) {
	if s.state == seeking && len(s.header)+len(s.scanner.buf) == 0 && !s.answering {
		s.at = at
	}
	s.at = s.at.Later(at)
	for len(b) > 0 {
		s.boundary, s.began = false, -1
		n := s.step(b)
		s.record(b[:n], at)
		if b = b[n:]; s.boundary && !s.answering && len(s.held) == 0 {
			s.at = at
		}
	}
}

// record keeps the bytes that a neighbouring capture would need.
func (s *stream) record(b []byte, at flow.Stamp) {
	limit := maxRaw
	if s.c.Roomy {
		limit = maxRoomyRaw
	}
	if s.overflow = s.overflow || len(s.raw)+len(b) > limit; !s.overflow {
		s.raw = append(s.raw, b...)
	}
	if !s.inStep && len(b) > s.began && len(s.header) == 0 && len(bytes.TrimSpace(b)) > 0 {
		s.headAt = s.headAt.Later(at)
	}
	if s.began >= 0 {
		s.fallInStep(s.began)
	}
	if s.boundary {
		s.raw, s.overflow = emptied(s.raw), false
	}
}

// fallInStep says that a message began n bytes ago. What came before the first is the head.
func (s *stream) fallInStep(n int) {
	before := max(len(s.raw)-n, 0)
	if !s.inStep && !s.overflow && before > 0 {
		s.head = bytes.Clone(s.raw[:before])
	}
	s.inStep = true
	if s.state == inHeader || s.state == seeking {
		s.raw, s.overflow = append(append(s.raw[:0], s.header...), s.scanner.buf...), false
	}
}

// step consumes some of b, or at least changes state.
func (s *stream) step(b []byte) int {
	switch s.state {
	case seeking:
		return s.seek(b)
	case inBody, inChunk:
		n := s.body(b[:min(int64(len(b)), s.remaining)])
		if s.remaining -= int64(n); s.remaining == 0 && s.state == inChunk {
			s.state = inChunkSize
		} else if s.remaining == 0 {
			s.endBody()
		}
		return n
	case untilClose:
		return s.body(b)
	}
	line, whole := firstLine(b)
	s.header = append(s.header, line...)
	switch {
	case len(s.header) > maxHeader:
		s.header, s.state = nil, seeking
	case whole:
		s.endLine()
	}
	return len(line)
}

func firstLine(b []byte) (line []byte, whole bool) {
	if i := bytes.IndexByte(b, '\n'); i >= 0 {
		return b[:i+1], true
	}
	return b, false
}

func (s *stream) seek(b []byte) int {
	if held := len(s.header); held > 0 || opensMessage(b) {
		line, whole := firstLine(b)
		s.header = append(s.header, line...)
		if !opensMessage(s.header) || len(s.header) > maxLine {
			// It only looked like HTTP.
			s.contentAll(s.header[:held])
			s.header = s.header[:0]
			if held == 0 {
				return s.content(line)
			}
			return 0
		}
		if whole {
			s.endMessage()
			s.state, s.began = inHeader, len(s.header)
		}
		return len(line)
	}
	if s.scanner.open {
		return s.content(b)
	}
	if opensChunks(b) {
		s.state, s.began = inChunkSize, 0
		return 0
	}
	b = b[:nextMessage(b)]
	if i := bytes.Index(b, []byte("\r\n\r\n")); i >= 0 {
		b = b[:i+4] // a chunked body may follow a header whose start was missed
	}
	return s.content(b)
}

// opensChunks reports whether b starts with a chunk that starts a document.
func opensChunks(b []byte) bool {
	line, whole := firstLine(b[:min(len(b), 10)])
	if !whole || number(bytes.TrimSuffix(line, []byte("\r\n")), 16) <= 0 {
		return false
	}
	chunk := b[len(line):min(len(b), len(line)+longestTag)]
	start, _ := xmlmsg.Start(chunk)
	return start == 0 || bytes.HasPrefix(chunk, []byte("<?xml"))
}

func (s *stream) endLine() {
	if s.state == inHeader {
		if bytes.HasSuffix(s.header, []byte("\n\r\n")) || bytes.HasSuffix(s.header, []byte("\n\n")) {
			h := parseHeader(s.header)
			s.beginBody(&h)
			s.header = emptied(s.header)
		}
		return
	}
	digits, _, _ := bytes.Cut(s.header, []byte(";"))
	digits = bytes.TrimSpace(digits)
	s.header = s.header[:0]
	switch size := number(digits, 16); {
	case s.state == inTrailer && len(digits) == 0:
		s.endBody()
	case s.state == inTrailer, len(digits) == 0:
	case size > 0:
		s.state, s.remaining = inChunk, size
	case size == 0:
		s.state = inTrailer
	default:
		s.endBody()
		s.endMessage()
	}
}

func (s *stream) beginBody(h *header) {
	s.c.HTTP, s.responds, s.coding, s.lastContent = true, h.status != 0, h.coding, s.at
	s.bodyStarts = true
	bodiless := h.bodiless()
	switch {
	case h.status == 0:
		s.c.request(s.side, h, s.at)
	case !h.interim() && s.c.answer(&s.get):
		s.get.Status, s.get.StatusLine = h.status, append(s.get.StatusLine[:0], h.line...)
		s.answering, bodiless = s.get.isGet, bodiless || s.get.isHead
	}
	switch {
	case bodiless, h.length == 0 && !h.chunked:
		s.endBody()
	case h.chunked:
		s.state = inChunkSize
	case h.length > 0:
		s.state, s.remaining = inBody, h.length
	case h.coding != plain:
		s.state = untilClose
	default:
		s.state, s.boundary = seeking, true
	}
}

// body consumes some of an HTTP body.
func (s *stream) body(b []byte) int {
	if s.coding == plain && s.bodyStarts && isUTF16(b) {
		s.coding = utf16Text
	}
	s.bodyStarts = false
	if s.coding == plain {
		return s.content(b)
	}
	s.packed = append(s.packed, b[:min(len(b), maxPacked-len(s.packed))]...)
	return len(b)
}

// endBody leaves a document open: a length that counts characters for bytes falls short of its end.
func (s *stream) endBody() {
	s.state = seeking
	if len(s.packed) > 0 {
		s.contentAll(s.c.inflater.decode(s.coding, s.packed))
		s.packed = emptied(s.packed)
		s.endMessage()
	}
	s.coding = plain
	s.release(s.at)
	if !s.scanner.open {
		s.lastContent = s.at
		s.endMessage()
		s.boundary = true
	}
}

// endMessage settles whatever the last HTTP message has left open.
func (s *stream) endMessage() {
	if s.scanner.open {
		s.answering = false
		s.c.handler.Unreadable(s.side, "an XML message ends before its closing tag", s.lastContent)
	}
	s.scanner.reset()
	if s.answering {
		s.answering = false
		s.c.handler.Answer(s.side, &s.get, s.lastContent)
	}
}

func (s *stream) contentAll(b []byte) {
	for len(b) > 0 {
		b = b[s.content(b):]
	}
}

// content consumes some bytes that may hold documents.
func (s *stream) content(b []byte) int {
	if len(s.held) > 0 && len(bytes.TrimSpace(b)) > 0 {
		s.release(s.heldAt)
	}
	n, result := s.scanner.scan(b)
	s.lastContent = s.at
	switch result {
	case opened:
		if s.state == seeking {
			s.began = len(s.scanner.buf)
		}
	case finished:
		s.held, s.scanner.buf, s.heldAt = s.scanner.buf, s.held, s.at
		s.scanner.reset()
		if s.state == seeking {
			s.release(s.at)
		}
		s.boundary = true
	case tooLarge:
		s.c.handler.Unreadable(s.side, fmt.Sprintf("an XML message is over the limit of %d MiB", xmlmsg.MaxSize>>20), s.at)
		s.scanner.reset()
	}
	return n
}

func (s *stream) release(at flow.Stamp) {
	if len(s.held) == 0 {
		return
	}
	var get *Get
	if s.answering {
		get, s.answering = &s.get, false
	}
	s.c.handler.Document(s.side, s.held, get, at)
	s.held = emptied(s.held)
}
