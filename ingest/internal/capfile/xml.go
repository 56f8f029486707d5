package capfile

import (
	"bytes"
	"encoding/xml"
	"io"
	"regexp"
)

// xmlSplitter finds each alert element by its tags alone, so that a damaged one does not take the rest with it.
type xmlSplitter struct {
	*reader
	// buf is the open alert, or else what may be the start of a tag. Up to scanned, it has no tag of an alert.
	buf     []byte
	scanned int
	open    bool
	line    uint32 // of the open alert
	// summaries says that there are CAP elements outside any alert.
	summaries bool
}

var (
	alertTag = regexp.MustCompile(`^<(/?)(?:[\w.-]+:)?alert[\s>]$`)
	media    = regexp.MustCompile(`(<(?:[\w.-]+:)?derefUri[^>]*>)[^<]*`)
)

// longestTag bounds the name of an alert element, with its prefix.
const longestTag = 64

func (s *xmlSplitter) feed(piece []byte, line uint32) {
	s.buf = append(s.buf, piece...)
	for start, end, closing := s.nextTag(); end > 0; start, end, closing = s.nextTag() {
		switch {
		case closing && s.open:
			s.alert(append(s.buf[:end-1:end-1], '>'))
		case closing:
			s.fail(line, "the start of a CAP message is missing")
		case s.open:
			s.fail(s.line, "a CAP message is cut short")
		default:
			s.outside(s.buf[:start], line)
		}
		if s.open, s.line = !closing, line; closing {
			start = end
		}
		s.buf, s.scanned = s.buf[start:], end-start
	}
	if s.open && len(s.buf) > maxRecord {
		s.fail(s.line, "a CAP message is longer than the limit of %d MiB", maxRecord>>20)
		s.open = false
	}
	if s.scanned = max(s.scanned, len(s.buf)-len("alert")); !s.open {
		keep := min(len(s.buf), longestTag)
		if bytes.HasSuffix(s.buf, newline) {
			keep = 0
		}
		s.outside(s.buf[:len(s.buf)-keep], line)
		s.buf, s.scanned = s.buf[len(s.buf)-keep:], 0
	}
}

// nextTag gives the bounds of the name of the next alert tag, with the character after it, or zeros.
func (s *xmlSplitter) nextTag() (start, end int, closing bool) {
	for at := s.scanned; ; at = end - 1 {
		found := bytes.Index(s.buf[at:], []byte("alert"))
		if end = at + found + len("alert>"); found < 0 || end > len(s.buf) {
			return 0, 0, false
		}
		from := max(0, end-longestTag)
		start = from + max(0, bytes.LastIndexByte(s.buf[from:end], '<'))
		if m := alertTag.FindSubmatch(s.buf[start:end]); m != nil {
			return start, end, len(m[1]) > 0
		}
	}
}

func (s *xmlSplitter) outside(text []byte, line uint32) {
	s.summaries = s.summaries || bytes.Contains(text, []byte("msgType"))
	if bytes.Contains(text, []byte("CMAC_message_type>")) || bytes.Contains(text, []byte("CBEM_message_type>")) {
		s.fail(line, "a carrier's message is not read from among CAP messages: give it in a file of its own")
	}
}

func (s *xmlSplitter) alert(text []byte) {
	m, err := parseXML(text)
	if err != nil {
		s.fail(s.line, "a CAP message cannot be read: %v", err)
		return
	}
	s.take(m, s.line, func() string { return withoutMedia(text) })
}

func (s *xmlSplitter) end() {
	switch {
	case s.open:
		s.fail(s.line, "a CAP message is cut short")
	case s.summaries && s.records == 0:
		s.fail(0, "it is an index of CAP messages, not the messages: download each one, or the listing as JSON")
	}
}

func parseXML(text []byte) (*message, error) {
	d := xml.NewDecoder(bytes.NewReader(text))
	// It is UTF-8 by now, whatever it declares.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	m := &message{}
	return m, d.Decode(m)
}

func withoutMedia(text []byte) string {
	if bytes.Contains(text, []byte("derefUri")) {
		text = media.ReplaceAll(text, []byte("$1"))
	}
	return string(text)
}
