package web

import (
	"bytes"
	"net/http"
)

// The limits on an HTTP message's first line and on its whole header.
const (
	maxLine   = 8 << 10
	maxHeader = 64 << 10
)

const version = "HTTP/1."

var methods = [...]string{
	"POST ", "GET ", "PUT ", "HEAD ", "DELETE ", "OPTIONS ", "PATCH ", "CONNECT ",
}

// agrees reports whether b and s are the same as far as both go.
func agrees(b []byte, s string) bool {
	n := min(len(b), len(s))
	return string(b[:n]) == s[:n]
}

// opensMessage reports whether b starts with a request or status line, or with the beginning of one.
func opensMessage(b []byte) bool {
	if len(b) == 0 || b[0] < 'C' || b[0] > 'P' {
		return false
	}
	if agrees(b, version) {
		return opensStatus(b)
	}
	for _, method := range methods {
		if !agrees(b, method) {
			continue
		}
		if len(b) <= len(method) {
			return true
		}
		target := b[len(method):min(len(b), maxLine)]
		end := bytes.IndexAny(target, " <>\r\n")
		return end < 0 && len(b) < maxLine || end > 0 && agrees(target[end:], " "+version)
	}
	return false
}

func opensStatus(b []byte) bool {
	const shape = version + "9 999"
	for i := len(version); i < min(len(b), len(shape)); i++ {
		if digit := b[i] >= '0' && b[i] <= '9'; shape[i] == '9' && !digit || shape[i] == ' ' && b[i] != ' ' {
			return false
		}
	}
	return len(b) <= len(shape) || b[len(shape)] <= ' '
}

// nextMessage finds a first line that starts after b[0], or else returns len(b).
func nextMessage(b []byte) int {
	for at := 1; at < len(b); at += len(version) {
		i := bytes.Index(b[at:], []byte(version))
		if i < 0 {
			break
		}
		if at += i; b[at-1] != ' ' && opensMessage(b[at:]) {
			return at
		}
		before := b[:bytes.LastIndexByte(b[:at-1], ' ')+1]
		for _, method := range methods {
			if start := len(before) - len(method); start > 0 && string(before[start:]) == method && opensMessage(b[start:]) {
				return start
			}
		}
	}
	return len(b)
}

type coding uint8

const (
	plain coding = iota
	gzipped
	deflated
	utf16Text // which the body itself shows
)

// header is what matters of an HTTP header. Its slices point into the header's bytes.
type header struct {
	line, method, target, host []byte
	status                     int   // zero for a request
	length                     int64 // -1 if none is given
	chunked                    bool
	coding                     coding
}

func parseHeader(b []byte) header {
	h := header{length: -1}
	h.line, b, _ = bytes.Cut(b, []byte("\n"))
	h.line = bytes.TrimSpace(h.line)
	first, rest, _ := bytes.Cut(h.line, []byte(" "))
	second, _, _ := bytes.Cut(rest, []byte(" "))
	if bytes.HasPrefix(first, []byte(version)) {
		h.status = max(int(number(second, 10)), 1)
	} else {
		h.method, h.target = first, second
	}
	for line := range bytes.Lines(b) {
		name, value, _ := bytes.Cut(line, []byte(":"))
		switch value = bytes.TrimSpace(value); {
		case is(name, "Content-Length"):
			h.length = number(value, 10)
		case is(name, "Host"):
			h.host = value
		case is(name, "Transfer-Encoding"), is(name, "Content-Encoding"):
			h.readCodings(value)
		}
	}
	return h
}

func (h *header) readCodings(list []byte) {
	for name := range bytes.SplitSeq(list, []byte(",")) {
		switch name = bytes.TrimSpace(name); {
		case is(name, "chunked"):
			h.chunked = true
		case is(name, "gzip"), is(name, "x-gzip"):
			h.coding = gzipped
		case is(name, "deflate"):
			h.coding = deflated
		}
	}
}

func (h *header) interim() bool { return h.status >= http.StatusContinue && h.status < http.StatusOK }

func (h *header) bodiless() bool {
	return h.interim() || h.status == http.StatusNoContent || h.status == http.StatusNotModified
}

func is(b []byte, word string) bool { return len(b) == len(word) && bytes.EqualFold(b, []byte(word)) }

// number reads digits in base 10 or 16. Anything else gives -1.
func number(b []byte, base int64) int64 {
	if len(b) == 0 || len(b) > 15 {
		return -1
	}
	var n int64
	for _, c := range b {
		digit := base
		switch {
		case c >= '0' && c <= '9':
			digit = int64(c - '0')
		case c|0x20 >= 'a' && c|0x20 <= 'f':
			digit = int64(c|0x20-'a') + 10
		}
		if digit >= base {
			return -1
		}
		n = n*base + digit
	}
	return n
}

// Opens reports whether b starts with enough of an HTTP request or response to be sure of it.
func Opens(b []byte) bool { return len(b) >= len(version) && opensMessage(b) }
