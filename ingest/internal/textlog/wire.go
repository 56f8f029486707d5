package textlog

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"time"

	"auditor/ingest/internal/xmlmsg"
)

// A wire is one direction of a connection in the wire log of Apache's HttpClient, which prints what it writes or reads a
// line or a buffer at a time, in quotes, with other bytes in brackets.
type wire struct {
	host    string
	body    []byte
	line    uint32
	at      time.Time
	chunked bool
}

var (
	wireLine  = regexp.MustCompile(`([\w-]*) ?(>>|<<) "(.*)"$`)
	wireByte  = regexp.MustCompile(`\[(\\r|\\n|0x[0-9a-f]{1,8})\]`)
	chunkSize = regexp.MustCompile(`^[0-9a-fA-F]*\r\n$`)
)

// readWire takes a line if it is a wire log's.
func (r *reader) readWire(line uint32, at time.Time, text []byte) bool {
	if len(text) == 0 || text[len(text)-1] != '"' || !containsAny(text[:min(len(text), 200)], `>> "`, `<< "`) {
		return false
	}
	m := wireLine.FindSubmatch(text)
	if m == nil || r.wires == nil && !bytes.Contains(m[3], []byte(`[\r][\n]`)) {
		return false
	}
	if r.wires == nil || len(r.wires) > maxNoted {
		r.flushWires()
		r.wires = map[string]*wire{}
	}
	connection := string(m[1])
	for _, way := range []string{">>", "<<"} {
		if r.wires[connection+way] == nil {
			r.wires[connection+way] = &wire{}
		}
	}
	key, data := connection+string(m[2]), wireByte.ReplaceAllFunc(m[3], unbracket)
	w := r.wires[key]
	switch name, value, _ := bytes.Cut(bytes.ToLower(data[:min(len(data), 200)]), []byte(": ")); {
	case bytes.Contains(name, []byte("http/1.")) && bytes.HasSuffix(data, []byte("\r\n")) && bytes.IndexByte(data, '<') < 0:
		r.flushWire(key)
		w.chunked = false
		r.begin(line, at)
		r.readWords(line, data)
	case len(w.body) == 0 && string(name) == "host":
		w.host = string(bytes.TrimSpace(value))
		r.wires[connection+"<<"].host = w.host
	case len(w.body) == 0 && string(name) == "transfer-encoding":
		w.chunked = true
	case w.chunked && chunkSize.Match(data):
	case len(w.body) > 0 || bytes.IndexByte(data, '<') >= 0:
		if len(w.body) == 0 {
			w.line, w.at = line, at
		}
		if w.chunked {
			data = bytes.TrimSuffix(data, []byte("\r\n"))
		}
		w.body = append(w.body, data...)
		if end, _ := xmlmsg.End(w.body[max(0, len(w.body)-len(data)-64):]); end >= 0 && isWhole(w.body) || len(w.body) > xmlmsg.MaxSize {
			r.flushWire(key)
		}
	}
	return true
}

func isWhole(text []byte) bool {
	_, end := xmlmsg.Find(text)
	return end > 0
}

func unbracket(code []byte) []byte {
	switch inner := string(code[1 : len(code)-1]); inner {
	case `\r`:
		return []byte{'\r'}
	case `\n`:
		return []byte{'\n'}
	default:
		v, _ := strconv.ParseUint(inner, 0, 32)
		return []byte{byte(v)}
	}
}

func (r *reader) flushWire(key string) {
	w := r.wires[key]
	if len(w.body) == 0 {
		return
	}
	words := "received from "
	if key[len(key)-1] == '>' {
		words = "sent to "
	}
	if w.host == "" {
		words = ""
	}
	r.begin(w.line, w.at)
	r.scanPlain(w.line, slices.Concat([]byte(words+w.host+" "), w.body), nil, 0)
	r.cutAll(0)
	w.body = nil
}

func (r *reader) flushWires() {
	for _, key := range slices.Sorted(maps.Keys(r.wires)) {
		r.flushWire(key)
	}
}
