package textlog

import (
	"bytes"
	"slices"
	"time"

	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/xmlmsg"
)

// continues gives a stamped line to the open document that it carries on, if there is one. Journals and containers
// stamp and prefix every line of a record, and the lines of several writers may be interleaved.
func (r *reader) continues(line uint32, at time.Time, text []byte) bool {
	var best *document
	var body []byte
	most := -1
	for i := 0; i < len(r.open); i++ {
		d := r.open[i]
		if stamp.Apart(d.last, at) > together || d.plain && d.inValue() {
			r.cut(d, 0)
			i--
		} else if own, score := r.bodyFor(d, text); score >= max(most, 0) {
			best, body, most = d, own, score
		}
	}
	if best == nil {
		return false
	}
	if !isTagLine(body) && xmlmsg.Link(body) == 0 && r.holdsMessage(body) {
		return false
	}
	best.chunked = best.chunked || best.cutByLength()
	if isTagLine(body) && (!best.split || !best.inValue()) {
		prefix := bytes.TrimRight(text[:len(text)-len(body)], " \t")
		best.prefix = append(best.prefix[:0], prefix...)
		best.split = true
	}
	if best.last = at; isQuoted(text[:len(text)-len(body)]) {
		body = untilQuote(body)
		if !slices.Contains(best.escapes.list(), backslashes) {
			best.escapes = best.escapes.then(backslashes)
		}
	}
	if len(body) < len(text) {
		body = bytes.TrimPrefix(body, []byte(" "))
	}
	r.extend(best, line, body)
	return true
}

// bodyFor takes the document's prefix off a line. The score is how much of the prefix is exactly the same, and is
// negative if the line cannot be the document's.
func (r *reader) bodyFor(d *document, text []byte) (body []byte, score int) {
	if d.plain {
		return nil, -1
	}
	n, same := shared(d.prefix, text)
	body = text[n:]
	if same {
		score = n + 1
	}
	plain := r.apply(d.escapes, body)
	if at := opening(plain); at >= 0 {
		// Only a root can follow a declaration.
		if d.link != 0 || !isTagLine(plain) || bytes.HasPrefix(plain[at:], declaration) {
			return nil, -1
		}
		return body, score
	}
	whole := !d.split || matches(d.prefix, text[:n])
	ours := xmlmsg.Link(plain) != 0
	switch {
	case d.inValue() || d.inTag():
		if whole && (same || ours) {
			return body, score
		}
	case whole && (isTagLine(plain) || same && ours && (d.chunked || d.cutByLength()) && !bytes.Contains(plain[:bytes.IndexByte(plain, '<')], []byte(": "))):
		return body, score
	case ours && !d.split && d.escapes == 0:
		// The later lines have a prefix of their own.
		return text[bytes.IndexByte(text, '<'):], 0
	}
	return nil, -1
}

func isTagLine(body []byte) bool {
	body = bytes.TrimLeft(body, " \t")
	return len(body) > 0 && body[0] == '<' || bytes.HasPrefix(body, []byte("&lt;"))
}

// sameWriter reports whether a new document's line comes from the writer of d, which has then given d up.
func (d *document) sameWriter(before []byte) bool {
	n, same := shared(d.prefix, before)
	return d.plain || same && (!d.split || matches(d.prefix, before[:n]))
}

func matches(prefix, start []byte) bool {
	n, _ := shared(start, prefix)
	return len(bytes.TrimSpace(prefix[n:])) == 0
}

// shared measures the whole words that text starts with and prefix does too, numbers aside. same is false if they
// differ in a number that may be a process's or a thread's; one after a point, a comma or a colon is part of a time.
func shared(prefix, text []byte) (n int, same bool) {
	i, j := 0, 0
	same = true
	for equal := true; ; {
		if j > 0 && (endsWord(text, j) && (endsWord(prefix, i) || i < len(prefix) && prefix[i] == '\n') || text[j-1] == '"') {
			n, same = j, equal
		}
		if i == len(prefix) || j == len(text) {
			return n, same
		}
		switch a, b := run(prefix[i:]), run(text[j:]); {
		case prefix[i] == ' ' && text[j] == ' ':
			i, j = i+a, j+b
		case isDigit(prefix[i]) && isDigit(text[j]):
			equal = equal && (bytes.Equal(prefix[i:i+a], text[j:j+b]) || j > 0 && bytes.IndexByte([]byte(".,:"), text[j-1]) >= 0)
			i, j = i+a, j+b
		case prefix[i] == text[j]:
			i, j = i+1, j+1
		default:
			return n, same
		}
	}
}

func endsWord(b []byte, i int) bool {
	return i > 0 && b[i-1] != ' ' && (i == len(b) || b[i] == ' ' || b[i] == '\t' || b[i-1] == '|')
}

// run is the length of the spaces, or the digits, that b starts with.
func run(b []byte) int {
	n := 1
	for n < len(b) && (b[0] == ' ' && b[n] == ' ' || isDigit(b[0]) && isDigit(b[n])) {
		n++
	}
	return n
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// recent is as much of the document's end as it takes to tell where it has got to.
func (d *document) recent() []byte { return d.text[max(0, len(d.text)-4096):] }

// inValue reports whether the document has stopped inside an element's value, so that any text may come next.
func (d *document) inValue() bool {
	text := d.recent()
	if n := len(text); d.link == 0 || n == 0 {
		return false
	}
	i := bytes.LastIndexByte(text, '<')
	if i < 0 || i+1 == len(text) {
		return true
	}
	tag, _, _ := bytes.Cut(text[i+1:], []byte(">"))
	return text[i+1] != '/' && !bytes.HasSuffix(tag, []byte("/")) && !bytes.HasPrefix(tag, []byte("!--")) && !xmlmsg.IsSegment(tag)
}

// inTag reports whether the document has stopped inside one of its tags.
func (d *document) inTag() bool {
	text := d.recent()
	i := bytes.LastIndexByte(text, '<')
	if i < 0 || bytes.IndexByte(text[i:], '>') >= 0 {
		return false
	}
	name := bytes.TrimPrefix(text[i+1:], []byte("/"))
	return len(name) == 0 || isLetter(name[0])
}

// cutByLength reports whether a document's first line was too long for its logger, and so goes on with nothing between.
// One that has its own line breaks escaped, or several elements on a line, has no other reason to take a second.
func (d *document) cutByLength() bool {
	const shortestLimit = 200
	if d.pieces > 1 {
		return false
	}
	return d.inTag() || len(d.text) > shortestLimit && (d.escapes != 0 || bytes.IndexByte(d.text, '\n') < 0 && bytes.Count(d.text, []byte("</")) > 1)
}
