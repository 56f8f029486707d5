package capture

import (
	"fmt"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/pdu"
	"auditor/model/wea"
)

// framed reports whether a link on TCP has binary messages, one after another.
func framed(link wea.Protocol) bool { return link == wea.ProtocolCBSP || link == wea.ProtocolSABP }

// framer cuts one direction of a CBSP or SABP connection into messages.
type framer struct {
	buf   []byte
	marks []mark
	// inStep says that buf starts at a message. Otherwise the framer is looking for one.
	inStep bool

	// head is what came before the first message, until passed.
	head   []byte
	headAt flow.Stamp
	passed bool
}

// mark says which packet brought buf up to end.
type mark struct {
	end int
	at  flow.Stamp
}

func (f *framer) size() int { return cap(f.buf) + cap(f.head) + 24*cap(f.marks) }

// write takes the next bytes, and reports whether they completed a well-formed message.
func (f *framer) write(o *output, p wea.Protocol, ends *flow.Ends, b []byte, at flow.Stamp) bool {
	f.buf = append(f.buf, b...)
	f.marks = append(f.marks, mark{len(f.buf), at})
	return f.cut(o, p, ends, false)
}

// cut takes out the whole messages. With final set, a doubtful start is not waited for.
func (f *framer) cut(o *output, p wea.Protocol, ends *flow.Ends, final bool) (found bool) {
	at := 0
	for at < len(f.buf) {
		rest := f.buf[at:]
		size, ok := pdu.Measure(p, rest, !f.inStep)
		whole := size > 0 && size <= len(rest)
		if ok && whole && !f.inStep {
			_, ok = pdu.Measure(p, rest[size:], true)
		}
		switch {
		case ok && whole:
			f.inStep, f.passed = true, true
			found = o.decode(p, rest[:size], ends, f.stamp(at, at+size)) || found
			at += size
		case ok && !final:
			f.discard(at)
			return found
		default:
			f.skipOctet(o, p, ends, at)
			at++
		}
	}
	f.discard(at)
	return found
}

func (f *framer) skipOctet(o *output, p wea.Protocol, ends *flow.Ends, at int) {
	if f.inStep && o.links[p] {
		cause := fmt.Sprintf("no %s message starts with the octets % x", p.Title(), f.buf[at:min(at+4, len(f.buf))])
		o.unreadable(p, ends, cause, f.stamp(at, at+1))
	}
	f.passed = f.passed || f.inStep || len(f.head) >= maxEdgePiece
	if f.inStep = false; !f.passed {
		f.head, f.headAt = append(f.head, f.buf[at]), f.headAt.Later(f.stamp(at, at+1))
	}
}

// stamp is the last captured of the packets that brought buf[from:to].
func (f *framer) stamp(from, to int) (at flow.Stamp) {
	for len(f.marks) > 1 && f.marks[0].end <= from {
		f.marks = f.marks[1:]
	}
	for _, m := range f.marks {
		if at = at.Later(m.at); m.end >= to {
			break
		}
	}
	return at
}

func (f *framer) discard(n int) {
	if n == 0 {
		return
	}
	f.buf = f.buf[:copy(f.buf, f.buf[n:])]
	kept := f.marks[:0]
	for _, m := range f.marks {
		if m.end > n {
			kept = append(kept, mark{m.end - n, m.at})
		}
	}
	f.marks = kept
}

// salvage takes out any messages that a false start is hiding, if there are some.
func (f *framer) salvage(o *output, p wea.Protocol, ends *flow.Ends) {
	if len(f.buf) == 0 {
		return
	}
	waiting := append([]byte(nil), f.buf...)
	if !f.cut(o, p, ends, true) {
		f.buf = waiting
		f.marks = append(f.marks, mark{end: len(waiting)})
	}
}

// drop gives up the message in hand, because what follows it will not come.
func (f *framer) drop(o *output, p wea.Protocol, ends *flow.Ends) {
	if !f.inStep {
		f.salvage(o, p, ends)
	}
	f.buf, f.marks, f.inStep, f.passed = f.buf[:0], f.marks[:0], false, true
}
