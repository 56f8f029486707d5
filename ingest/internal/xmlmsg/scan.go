package xmlmsg

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"auditor/model/wea"
)

const (
	space        = " \t\r\n"
	cdataOpen    = "<![CDATA["
	cdataClose   = "]]>"
	commentOpen  = "<!--"
	commentClose = "-->"
)

var errCut = errors.New("is cut short")

// A scanner walks a document's elements in order. It keeps no tree: each name says where its value belongs.
type scanner struct {
	rest  string
	depth int
	err   error
	// name is the current element's, as written, and key the same as the standards spell it, or empty if unknown.
	name, key string
	// isLeaf says that the element holds a value, not other elements.
	isLeaf, isEmpty bool
	value           string
	segment         string // the key of the last element that was no leaf
	// open are the names of the root and the segments that have not ended.
	open   [MaxDepth + 1]string
	mended []string
}

// mend notes one way in which the markup is not well formed.
func (s *scanner) mend(format string, args ...any) {
	const most = 8
	if len(s.mended) == most {
		return
	}
	if what := fmt.Sprintf(format, args...); !slices.Contains(s.mended, what) {
		s.mended = append(s.mended, what)
	}
}

// ends checks an end tag against the element that it closes.
func (s *scanner) ends(start, end string) {
	if start != end {
		s.mend("%s"+endsAs+"%s", start, end)
	}
}

// next moves to the next element below the root. It returns false at the root's end or on an error.
func (s *scanner) next() bool {
	for s.err == nil {
		i := strings.IndexByte(s.rest, '<')
		if i < 0 || i+1 == len(s.rest) {
			s.err = errCut
			break
		}
		if !isBlank(s.rest[:i]) {
			s.mend(strayText+"%.40q", wea.Collapse(s.rest[:i]))
		}
		s.rest = s.rest[i:]
		switch s.rest[1] {
		case '/':
			name := s.endTag()
			if s.ends(s.open[s.depth], name); isRoot(name) {
				return false
			}
			s.depth = max(s.depth-1, 0)
		case '!', '?':
			s.skipLiteral()
		default:
			if s.element() {
				return true
			}
		}
	}
	return false
}

// The wordings that Damage knows again.
const (
	strayText    = "text stands between its elements: "
	endsAs       = " ends as "
	lacksBracket = ` lacks its ">"`
	lacksEnd     = " has no end tag"
	brokenStart  = " is broken by other text"
)

func isBlank(text string) bool {
	for i := range len(text) {
		if text[i] > ' ' {
			return false
		}
	}
	return true
}

func isRoot(name string) bool {
	protocol, _ := rootName([]byte(name))
	return protocol != 0
}

// element reads the element that rest starts with, and reports whether it is one to hand on.
func (s *scanner) element() bool {
	name, empty := s.startTag()
	if name == "" || s.err != nil {
		return false
	}
	s.name, s.value, s.isEmpty = name, "", empty
	known := lookUp(name)
	s.key = known.key
	switch {
	case known.isSegment, known.key == "" && !empty && s.holdsElements():
		s.isLeaf, s.segment = false, known.key
		if !empty {
			s.depth++
			s.open[s.depth] = name
		}
		if s.depth >= MaxDepth {
			s.err = fmt.Errorf("nests elements more than %d deep", MaxDepth)
		}
	case empty:
		s.isLeaf = true
	default:
		s.isLeaf = true
		s.value = s.text(known.key != "")
	}
	return s.err == nil
}

// startTag consumes a start tag. One that lacks its ">" ends at the next "<".
func (s *scanner) startTag() (name string, empty bool) {
	name, n := localName(s.rest[1:])
	if name == "" {
		s.mend(`a "<" is not escaped`)
		s.rest = s.rest[1:]
		return "", false
	}
	var quote byte
	for i := 1 + n; i < len(s.rest); i++ {
		switch c := s.rest[i]; {
		case c == '<':
			s.mend("the start tag of %s"+lacksBracket, name)
			s.rest = s.rest[i:]
			return name, false
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			if more := strings.Trim(s.rest[1+n:i], space+"/"); more != "" && !strings.Contains(more, "=") {
				s.mend("the start tag of %s"+brokenStart, name)
			}
			empty, s.rest = s.rest[i-1] == '/', s.rest[i+1:]
			return name, empty
		}
	}
	s.err = errCut
	return "", false
}

// endTag consumes an end tag, which may be wrapped anywhere, and returns the start of its name.
func (s *scanner) endTag() string {
	rest := strings.TrimLeft(s.rest[2:], space)
	name, n := localName(rest)
	for from := n; n < len(rest); n++ {
		switch rest[n] {
		case '>':
			if len(rest) < len(s.rest)-len("</") || !isBlank(rest[from:n]) {
				s.mend("the end tag of %s is broken by a space", name)
			}
			s.rest = rest[n+1:]
			return name
		case '<':
			s.mend("the end tag of %s"+lacksBracket, name)
			s.rest = rest[n:]
			return name
		}
	}
	s.err = errCut
	return ""
}

// skipLiteral consumes a comment, CDATA section or processing instruction, and returns its content.
func (s *scanner) skipLiteral() string {
	open, end := s.rest[:2], ">"
	switch {
	case strings.HasPrefix(s.rest, cdataOpen):
		open, end = cdataOpen, cdataClose
	case strings.HasPrefix(s.rest, commentOpen):
		open, end = commentOpen, commentClose
	}
	content, rest, ok := strings.Cut(s.rest[len(open):], end)
	if !ok {
		s.err = errCut
	}
	s.rest = rest
	return content
}

// holdsElements reports whether a start tag comes next.
func (s *scanner) holdsElements() bool {
	rest := strings.TrimLeft(s.rest, space)
	return len(rest) > 1 && rest[0] == '<' && rest[1] != '/' && !strings.HasPrefix(rest, cdataOpen)
}

// text consumes a leaf's value and end tag. A "<" that starts no tag of the standards is text that was left unescaped.
func (s *scanner) text(known bool) string {
	if i := strings.IndexByte(s.rest, '<'); i >= 0 && s.endsHere(s.rest[i:]) {
		value := s.unescape(s.rest[:i])
		s.rest = s.rest[i+len("</>")+len(s.name):]
		return s.collapse(value)
	}
	var value strings.Builder
	for s.err == nil {
		i := strings.IndexByte(s.rest, '<')
		if i < 0 {
			s.err = errCut
			break
		}
		value.WriteString(s.unescape(s.rest[:i]))
		s.rest = s.rest[i:]
		after, isEnd := strings.CutPrefix(s.rest[1:], "/")
		if isEnd {
			after = strings.TrimLeft(after, space)
		}
		switch name, _ := localName(after); {
		case strings.HasPrefix(s.rest, cdataOpen):
			value.WriteString(s.skipLiteral())
		case strings.HasPrefix(s.rest, commentOpen):
			s.skipLiteral()
		case isEnd && !lookUp(name).isSegment && !isRoot(name) && (!known || isOurs(name)):
			s.ends(s.name, s.endTag())
			return s.collapse(value.String())
		case isOurs(name) && !known:
			s.mend("%s"+lacksEnd, s.name)
			return wea.Collapse(value.String())
		case isOurs(name):
			// Mending this would pass off what may be half a value as the whole of it.
			s.err = fmt.Errorf("has no end to its %s", s.name)
		default:
			s.mend(`a "<" is not escaped`)
			value.WriteByte('<')
			s.rest = s.rest[1:]
		}
	}
	return ""
}

func (s *scanner) endsHere(tag string) bool {
	n := len(s.name) + 2
	return len(tag) > n && tag[1] == '/' && tag[n] == '>' && tag[2:n] == s.name
}

// isOurs reports whether a name, or the start of a wrapped one, belongs to the standards.
func isOurs(name string) bool {
	if len(name) < 4 {
		return false
	}
	return strings.EqualFold(name[:3], "CMA") || strings.EqualFold(name[:4], "CBEM") || lookUp(name).key != ""
}

// skipSegment passes over all that the current element holds.
func (s *scanner) skipSegment() {
	for depth := s.depth; s.depth >= depth && s.err == nil; {
		i := strings.IndexByte(s.rest, '<')
		if i < 0 || i+1 == len(s.rest) {
			s.err = errCut
			return
		}
		switch s.rest = s.rest[i:]; s.rest[1] {
		case '/':
			before := s.rest
			if isRoot(s.endTag()) {
				s.rest = before
				return
			}
			s.depth--
		case '!', '?':
			s.skipLiteral()
		default:
			if name, empty := s.startTag(); name != "" && !empty {
				s.depth++
			}
		}
		if s.depth >= MaxDepth {
			s.err = fmt.Errorf("nests elements more than %d deep", MaxDepth)
		}
	}
}

func (s *scanner) unescape(text string) string {
	value, entity := Unescape(text)
	if entity != "" {
		s.err = fmt.Errorf("uses the entity &%s; and declared entities are never expanded", entity)
	}
	for rest := text; len(value) > 0; {
		_, after, found := strings.Cut(rest, "&")
		if !found {
			break
		}
		name, _, ended := strings.Cut(after[:min(len(after), maxName)], ";")
		if _, ok := reference(name); !ok || !ended {
			s.mend(`a "&" is not escaped`)
			break
		}
		rest = after
	}
	return value
}

// Unescape replaces XML's five entities and its character references. It leaves any other entity as it is, and names
// the first of them.
func Unescape(text string) (value, other string) {
	if strings.IndexByte(text, '&') < 0 {
		return text, ""
	}
	var b strings.Builder
	b.Grow(len(text))
	for {
		before, after, found := strings.Cut(text, "&")
		b.WriteString(before)
		if !found {
			return b.String(), other
		}
		name, _, ended := strings.Cut(after[:min(len(after), maxName)], ";")
		if r, ok := reference(name); ok && ended {
			b.WriteRune(r)
			text = after[len(name)+1:]
			continue
		}
		if _, n := localName(name); ended && n > 0 && n == len(name) && other == "" {
			other = name
		}
		b.WriteByte('&')
		text = after
	}
}

func reference(name string) (rune, bool) {
	switch name {
	case "lt":
		return '<', true
	case "gt":
		return '>', true
	case "amp":
		return '&', true
	case "quot":
		return '"', true
	case "apos":
		return '\'', true
	}
	digits, ok := strings.CutPrefix(name, "#")
	if !ok || digits == "" {
		return 0, false
	}
	base := 10
	if digits[0]|0x20 == 'x' {
		digits, base = digits[1:], 16
	}
	n, err := strconv.ParseUint(digits, base, 21)
	return rune(n), err == nil && n > 0 && utf8.ValidRune(rune(n))
}
