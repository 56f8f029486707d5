package capfile

import (
	"bytes"
	"regexp"
)

// jsonSplitter finds each record by its brackets alone: an object at the top, in a list at the top, or in the list
// that an object at the top wraps.
type jsonSplitter struct {
	*reader
	buf  []byte // the open record
	line uint32 // of the open record
	// depth counts the open brackets, and base is the depth at which records start.
	depth, base int
	open        bool
	// wrapped says that the object at the top is no record itself.
	wrapped           bool
	inString, escaped bool
	// lost says that the nesting is unknown, until a line starts with a record.
	lost      bool
	lineStart bool
}

var listKey = regexp.MustCompile(`"(?:IpawsArchivedAlerts|features|@graph)"\s*:\s*$`)

func (s *jsonSplitter) feed(piece []byte, line uint32) {
	if len(piece) == 0 {
		return
	}
	// Where each record has a line, one that was cut ends with its line.
	fresh := s.lineStart && piece[0] == '{'
	if cut := fresh && s.open && s.line == line-1 && bytes.HasPrefix(piece, s.buf[:min(len(s.buf), 4)]); cut || s.inString && piece[0] == '\n' {
		s.abandon("a CAP message is cut short")
	}
	if s.lineStart = piece[0] == '\n'; s.lost && !fresh {
		return
	}
	s.lost = false
	from := 0 // where in the piece the open record's next bytes start
	for i := 0; i < len(piece); i++ {
		switch c := piece[i]; {
		case s.escaped:
			s.escaped = false
		case s.inString:
			i = s.skipString(piece, i)
		case c == '"':
			s.inString = true
		case c == '{':
			if s.depth++; !s.open && s.depth == s.base+1 && (s.base > 0 || !s.wrapped) {
				s.open, s.line, s.buf, from = true, line, s.buf[:0], i
			}
		case c == '[':
			if s.depth++; s.depth == 1 {
				s.base = 1
			} else if s.depth == 2 && s.base == 0 && s.open {
				s.buf, from = append(s.buf, piece[from:i]...), i
				if listKey.Match(s.buf[max(0, len(s.buf)-64):]) {
					s.open, s.wrapped, s.base = false, true, 2
				}
			}
		case (c == '}' || c == ']') && s.depth > 0:
			if s.depth--; s.open && s.depth == s.base {
				s.open, s.buf = false, append(s.buf, piece[from:i+1]...)
				s.record(s.buf, s.line)
			} else if s.depth < s.base {
				s.base = 0
			}
			s.wrapped = s.wrapped && s.depth > 0
		}
	}
	if s.open {
		if s.buf = append(s.buf, piece[from:]...); len(s.buf) > maxRecord {
			s.abandon("a CAP message is longer than the limit of %d MiB", maxRecord>>20)
		}
	}
}

// skipString goes to the next quotation mark or to the end of the piece, and gives the last place that it has dealt with.
func (s *jsonSplitter) skipString(piece []byte, from int) int {
	text, _, quoted := bytes.Cut(piece[from:], []byte(`"`))
	escaped := (len(text)-len(bytes.TrimRight(text, `\`)))%2 == 1
	if !quoted {
		s.escaped = escaped
		return len(piece) - 1
	}
	s.inString = escaped
	return from + len(text)
}

func (s *jsonSplitter) abandon(format string, args ...any) {
	s.fail(s.line, format, args...)
	s.depth, s.open, s.inString, s.escaped, s.lost = s.base, false, false, false, true
}

func (s *jsonSplitter) end() {
	switch {
	case s.open:
		s.fail(s.line, "a CAP message is cut short")
	case s.lost && s.base > 0:
		s.fail(s.line, "nothing after this CAP message could be read: download the listing again")
	case s.depth > 0:
		s.fail(0, "the listing is cut short: download it again")
	}
}
