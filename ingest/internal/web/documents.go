package web

import (
	"bytes"

	"auditor/ingest/internal/xmlmsg"
)

// longestTag is more than a root element's name with its prefix and brackets.
const longestTag = 128

// scanner finds XML messages in bytes that come in pieces. It holds nothing but a document, or a tag that may open one.
type scanner struct {
	buf  []byte
	open bool
}

type scanResult uint8

const (
	nothing  scanResult = iota
	opened              // buf starts a document
	finished            // buf is a document
	tooLarge
)

// scan consumes b up to the next result. After finished or tooLarge, the caller must reset the scanner.
func (s *scanner) scan(b []byte) (int, scanResult) {
	held := len(s.buf)
	if s.open {
		return s.extend(b, held)
	}
	all := b
	if held > 0 {
		s.buf = append(s.buf, b...)
		all = s.buf
	}
	if start, _ := xmlmsg.Start(all); start >= 0 {
		end := max(start+1, held)
		s.buf, s.open = append(s.buf[:0], all[start:end]...), true
		return end - held, opened
	}
	tail := all[max(len(all)-longestTag, 0):]
	if i := bytes.LastIndexByte(tail, '<'); i >= 0 && !bytes.ContainsAny(tail[i:], "> \x00") {
		s.buf = append(s.buf[:0], tail[i:]...)
	} else {
		s.buf = s.buf[:0]
	}
	return len(b), nothing
}

func (s *scanner) extend(b []byte, held int) (int, scanResult) {
	// Small steps keep a segment of many documents from being copied once for each.
	b = b[:min(len(b), 4096)]
	s.buf = append(s.buf, b...)
	// Only the new bytes are searched, but an end found there may prove to be inside a comment or CDATA.
	if end, _ := xmlmsg.End(s.buf[max(held-longestTag, 1):]); end >= 0 {
		if end, _ = xmlmsg.End(s.buf[1:]); end >= 0 {
			s.buf = s.buf[:max(1+end, held)]
			return len(s.buf) - held, finished
		}
	}
	if len(s.buf) > xmlmsg.MaxSize {
		return len(b), tooLarge
	}
	return len(b), nothing
}

func (s *scanner) reset() { s.buf, s.open = emptied(s.buf), false }

// emptied keeps a buffer for reuse, unless a rare large message has grown it.
func emptied(b []byte) []byte {
	if cap(b) > 32<<10 {
		return nil
	}
	return b[:0]
}
