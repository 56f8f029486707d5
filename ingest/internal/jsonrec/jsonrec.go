// Package jsonrec streams the records of JSON Lines, JSON arrays and the wrappers that log services put around them,
// each as a flat list of fields. A broken record costs only itself.
package jsonrec

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// The limits on one record.
const (
	MaxRecord = 16 << 20
	MaxDepth  = 64
	// fieldCost is what a field counts for beyond its text.
	fieldCost = 64
)

// ErrCut is the error of a record that ends too soon.
var ErrCut = errors.New("a JSON record is cut short")

// Field is a value that is neither object nor array. The items of an array have the array's name.
type Field struct {
	Parent, Name string
	Value        []byte // unescaped; empty for null
	Depth        int
	Null         bool
}

// Lines gives a text a line at a time, and a long line in pieces.
type Lines interface {
	Next() ([]byte, bool)
	// Place is the last line's number, and whether it goes on in another piece.
	Place() (number uint32, more bool)
}

// Handler receives what is read. Fields last only for the call.
type Handler interface {
	// IsRecord tells whether an item of a nested array stands on its own, or is part of the record around it.
	IsRecord(fields []Field) bool
	Record(line uint32, fields []Field)
	// Broken gives the fields read before the error.
	Broken(line uint32, fields []Field, err error)
	// Other gives a line that is not JSON.
	Other(line uint32, text []byte)
}

type reader struct {
	lines   Lines
	handler Handler
	rest    []byte
	number  uint32
	more    bool
	fresh   bool // nothing of this line has been consumed
	oneLine bool // the record began with a key on its first line, as in JSON Lines
	began   uint32
	fields  []Field
	text    []byte
	names   map[string]string
}

// Read reads all the lines.
func Read(lines Lines, handler Handler) { new(Reader).Read(lines, handler) }

// A Reader keeps its memory from one text to the next. The zero value is ready.
type Reader struct{ r reader }

// Read reads all the lines.
func (d *Reader) Read(lines Lines, handler Handler) {
	r := &d.r
	if *r = (reader{lines: lines, handler: handler, names: r.names, fields: r.fields, text: r.text}); r.names == nil {
		r.names = map[string]string{}
	}
	for len(r.rest) > 0 || r.nextLine() {
		rest := bytes.TrimLeft(r.rest, " \t,]}\x1e")
		switch {
		case len(rest) == 0:
			r.rest = nil
		case Begins(rest):
			r.rest, r.began, r.fields, r.text = rest, r.number, r.fields[:0], r.text[:0]
			r.oneLine = rest[0] == '{' && r.fresh && len(bytes.TrimSpace(rest)) > 1
			r.top()
		default:
			handler.Other(r.number, r.rest)
			r.rest = nil
		}
	}
}

// Begins reports whether a line starts an object, or an array of records.
func Begins(line []byte) bool {
	line = bytes.TrimLeft(line, " \t\x1e")
	if len(line) == 0 || line[0] != '{' && line[0] != '[' {
		return false
	}
	next := bytes.TrimLeft(line[1:], " \t")
	if line[0] == '{' {
		return len(next) == 0 || next[0] == '"' || next[0] == '}'
	}
	return len(next) == 0 || next[0] == '{' || next[0] == '[' || next[0] == ']' || next[0] == '"'
}

func (r *reader) top() {
	line := r.number
	if err := r.value("", "", 0); err != nil {
		r.handler.Broken(r.began, r.fields, err)
		for !r.fresh && r.more && r.nextLine() {
			continue
		}
		if !r.fresh {
			r.rest = nil
		}
	} else if len(r.fields) > 0 {
		r.handler.Record(line, r.fields)
	}
}

func (r *reader) nextLine() (ok bool) {
	r.fresh = !r.more
	r.rest, ok = r.lines.Next()
	r.number, r.more = r.lines.Place()
	return ok
}

// token moves to the next thing that is not space or comment, and returns its first byte, or zero at the end.
func (r *reader) token() byte {
	for {
		for i, c := range r.rest {
			if c == '/' {
				break
			}
			if c != ' ' && c != '\t' {
				r.rest, r.fresh = r.rest[i:], r.fresh && (i == 0 || !r.oneLine)
				return c
			}
		}
		if !r.nextLine() {
			r.fresh = false
			return 0
		}
	}
}

func (r *reader) consume(n int) { r.rest, r.fresh = r.rest[n:], false }

func (r *reader) value(parent, name string, depth int) error {
	c := r.token()
	switch {
	case depth > MaxDepth:
		return fmt.Errorf("a JSON record is nested more than %d deep", MaxDepth)
	case len(r.text)+fieldCost*len(r.fields) > MaxRecord:
		return errTooLong
	case c == 0, c == '{' && r.fresh && r.oneLine && depth > 0:
		return ErrCut
	case c == '{':
		return r.object(name, depth)
	case c == '[':
		return r.array(parent, name, depth)
	}
	from := len(r.text)
	var err error
	null := false
	if c == '"' {
		err = r.quoted()
	} else {
		null, err = r.literal()
	}
	r.fields = append(r.fields, Field{parent, name, r.text[from:len(r.text):len(r.text)], depth, null})
	return err
}

var errTooLong = fmt.Errorf("a JSON record is longer than the limit of %d MiB", MaxRecord>>20)

func (r *reader) object(name string, depth int) error {
	for r.consume(1); ; {
		switch c := r.token(); c {
		case '}':
			r.consume(1)
			return nil
		case ',':
			r.consume(1)
		case '"':
			key, err := r.key()
			if err == nil {
				err = r.value(name, key, depth+1)
			}
			if err != nil {
				return err
			}
		default:
			return r.unexpected(c)
		}
	}
}

func (r *reader) unexpected(c byte) error {
	if c == 0 || r.fresh {
		return ErrCut
	}
	return fmt.Errorf("a JSON record has an unexpected %q", rune(c))
}

func (r *reader) key() (string, error) {
	const maxNames = 4096
	from := len(r.text)
	if err := r.quoted(); err != nil {
		return "", err
	}
	key, ok := r.names[string(r.text[from:])]
	if !ok {
		if key = string(r.text[from:]); len(r.names) < maxNames && len(key) < fieldCost {
			r.names[key] = key
		}
	} else {
		r.text = r.text[:from]
	}
	if c := r.token(); c != ':' {
		return "", r.unexpected(c)
	}
	r.consume(1)
	return key, nil
}

func (r *reader) array(parent, name string, depth int) error {
	r.consume(1)
	// What looked like a line of JSON Lines is a wrapper, if its list of records goes on in the next line.
	if len(bytes.TrimSpace(r.rest)) == 0 && !r.more && !r.handler.IsRecord(r.fields) {
		r.oneLine = false
	}
	for {
		c := r.token()
		switch c {
		case ']':
			r.consume(1)
			return nil
		case ',':
			r.consume(1)
			continue
		}
		line, began, fields, text := r.number, r.began, len(r.fields), len(r.text)
		nested := c == '{' || c == '['
		if nested && !r.oneLine {
			r.began = line
		}
		if err := r.value(parent, name, depth+1); err != nil {
			return err
		}
		if item := r.fields[fields:]; len(item) > 0 && nested && (depth == 0 || r.handler.IsRecord(item)) {
			r.handler.Record(line, item)
			r.fields, r.text = r.fields[:fields], r.text[:text]
			r.oneLine = r.oneLine && string(bytes.TrimSpace(r.rest)) != ","
		}
		r.began = began
	}
}

// literal reads a number or a word.
func (r *reader) literal() (null bool, err error) {
	from := len(r.text)
	for {
		n := bytes.IndexAny(r.rest, ",]} \t\"{[:")
		if n == 0 && len(r.text) == from {
			return false, r.unexpected(r.rest[0])
		}
		if n >= 0 || !r.more {
			if n < 0 {
				n = len(r.rest)
			}
			r.text = append(r.text, r.rest[:n]...)
			r.consume(n)
			break
		}
		if r.text = append(r.text, r.rest...); len(r.text) > MaxRecord || !r.nextLine() {
			return false, errTooLong
		}
	}
	if string(r.text[from:]) == "null" {
		r.text, null = r.text[:from], true
	}
	return null, nil
}

// quoted appends a string to the text. A string cannot run past its line.
func (r *reader) quoted() error {
	from, escaped := len(r.text), false
	r.consume(1)
	var err error
	for {
		n := closingQuote(r.rest, &escaped)
		if n >= 0 {
			r.text = append(r.text, r.rest[:n]...)
			r.consume(n + 1)
			break
		}
		r.text, r.rest = append(r.text, r.rest...), nil
		if len(r.text) > MaxRecord {
			return errTooLong
		}
		if !r.more || !r.nextLine() {
			err = ErrCut
			break
		}
	}
	if bytes.IndexByte(r.text[from:], '\\') >= 0 {
		r.text = Unescape(r.text[:from], r.text[from:])
	}
	return err
}

// closingQuote finds the first quote that is not escaped. escaped carries a last backslash to the next piece.
func closingQuote(b []byte, escaped *bool) int {
	for from := 0; ; {
		n := bytes.IndexByte(b[from:], '"')
		end := from + n
		if n < 0 {
			end = len(b)
		}
		run := 0
		for run < end && b[end-run-1] == '\\' {
			run++
		}
		if run == end && *escaped {
			run++
		}
		if n < 0 {
			*escaped = run%2 == 1
			return -1
		}
		if run%2 == 0 {
			return end
		}
		from = end + 1
	}
}

// Unescape appends b with the backslash escapes of JSON, Go and Python replaced. Unknown ones are kept. The result is
// never longer, so dst may end where b begins.
func Unescape(dst, b []byte) []byte {
	for {
		i := bytes.IndexByte(b, '\\')
		if i < 0 || i+1 == len(b) {
			return append(dst, b...)
		}
		dst, b = append(dst, b[:i]...), b[i:]
		n := 2
		switch c := b[1]; c {
		case '"', '\\', '/', '\'', '=':
			dst = append(dst, c)
		case 'n':
			dst = append(dst, '\n')
		case 'r':
			dst = append(dst, '\r')
		case 't', 'f', 'b':
			dst = append(dst, "\t\f\b"[bytes.IndexByte([]byte("tfb"), c)])
		default:
			dst, n = appendCoded(dst, b)
		}
		b = b[n:]
	}
}

func appendCoded(dst, b []byte) ([]byte, int) {
	if v, ok := coded(b, 'x', 2); ok {
		return append(dst, byte(v)), 4
	}
	if v, err := strconv.ParseUint(string(b[1:min(len(b), 4)]), 8, 8); err == nil && len(b) >= 4 {
		return append(dst, byte(v)), 4
	}
	r, ok := coded(b, 'u', 4)
	if !ok {
		return append(dst, '\\'), 1
	}
	if low, ok := coded(b[6:], 'u', 4); ok && utf16.IsSurrogate(r) {
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return utf8.AppendRune(dst, pair), 12
		}
	}
	return utf8.AppendRune(dst, r), 6
}

func coded(b []byte, letter byte, digits int) (rune, bool) {
	if len(b) < 2+digits || b[0] != '\\' || b[1] != letter {
		return 0, false
	}
	v, err := strconv.ParseUint(string(b[2:2+digits]), 16, 16)
	return rune(v), err == nil
}
