package textlog

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"regexp"
	"time"

	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// leastOctets is the length of the shortest message of any of the protocols.
const leastOctets = 7

// A hexRecord is a PDU in hex, which may go on over the lines that follow.
type hexRecord struct {
	protocol wea.Protocol
	place    wea.Record
	prefix   []byte
	headless bool
	digits   []byte
	// labelled says that the record calls the digits a PDU, so that they are not some other number.
	labelled bool
	// first and last are its lines.
	first, last uint32
}

func isHex(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 6 }

// protocolIn finds the last protocol that the words name.
func protocolIn(words []byte) (found wea.Protocol) {
	for i, c := range words {
		if c |= 0x20; (c == 's' || c == 'n' || c == 'c') && (i == 0 || !isLetter(words[i-1])) {
			if p, _ := pwsrow.Protocol(words[i:]); p != 0 {
				found = p
			}
		}
	}
	return found
}

// longestHex finds the longest run of hex digits, which may be in pairs or in groups.
func longestHex(words []byte) (from, to int) {
	for i := 0; i < len(words); {
		start := i
		if i == 0 || !isLetter(words[i-1]) && !isDigit(words[i-1]) && words[i-1] != '.' {
			if end := hexRun(words, i); end-start > to-from {
				from, to, i = start, end, end
			} else if end > i {
				i = end
			}
		}
		i = max(i, start+1)
	}
	return from, to
}

func hexRun(words []byte, i int) (end int) {
	size := 0
	for end = i; ; {
		if bytes.HasPrefix(words[i:], []byte("0x")) {
			i += 2
		}
		n := 0
		for i+n < len(words) && isHex(words[i+n]) {
			n++
		}
		next := i + n
		if n == 0 || next < len(words) && (isLetter(words[next]) || words[next] == '=' || words[next] == '.' && next+1 < len(words) && isDigit(words[next+1])) ||
			size > 0 && n > size {
			return end
		}
		if size == 0 {
			size = n
		}
		// A group of two that is followed by a longer one was a count, as in "len=12 00000008...".
		if end = next; n < size || size%2 == 1 || size > 8 {
			return end
		}
		for i = next; i < len(words) && i < next+2 && bytes.IndexByte([]byte(" :,-"), words[i]) >= 0; {
			i++
		}
		if i == next || size == 2 && next >= 3 && words[next-3] == '=' && bytes.HasSuffix(words[:next-3], []byte("len")) {
			return end
		}
	}
}

func appendDigits(dst, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		if text[i] == '0' && i+1 < len(text) && text[i+1] == 'x' {
			i++
		} else if isHex(text[i]) {
			dst = append(dst, text[i])
		}
	}
	return dst
}

// layerMark is what Osmocom's dumps put among the octets.
var layerMark = regexp.MustCompile(`\[L[1-4]\]> `)

// leastGuessed is the length from which a message's own first octets can tell its protocol.
const leastGuessed = 10

func guess(octets []byte) wea.Protocol {
	return pdu.Guess(octets, wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolNGAP, wea.ProtocolSABP, wea.ProtocolCBSP)
}

func isLabelled(before []byte) bool {
	return containsAny(bytes.ToLower(before[max(0, len(before)-12):]), "pdu", "hex", "payload", "raw")
}

// addHex takes a line of further digits.
func (r *reader) addHex(text []byte) bool {
	added := r.hex.add(text)
	if added {
		r.hex.last = r.lastLine()
	}
	return added
}

// readHex begins a record that names a protocol. Its digits may be here, on the next lines, or nowhere.
func (r *reader) readHex(words []byte) bool {
	if bytes.Contains(words, []byte("]> ")) {
		words = layerMark.ReplaceAll(words, nil)
	}
	from, to := longestHex(words)
	if to-from < 2*leastOctets {
		from, to = len(words), len(words)
	}
	protocol := protocolIn(words[:from])
	if protocol == 0 {
		protocol = protocolIn(words[to:])
	}
	if protocol == 0 && to-from >= 2*leastGuessed {
		octets, _ := hex.AppendDecode(nil, appendDigits(nil, words[from:to]))
		protocol = guess(octets)
	}
	if protocol == 0 {
		return false
	}
	r.flushHex(0)
	h := &r.hex
	h.prefix = append(append(append(h.prefix[:0], words[:from]...), ' '), words[to:]...)
	*h = hexRecord{
		protocol: protocol, place: r.place(0), prefix: h.prefix, headless: r.rec.headless, first: r.rec.line, last: r.lastLine(),
		digits: appendDigits(h.digits[:0], words[from:to]), labelled: from < to && isLabelled(words[:from]),
	}
	if from == to {
		return false
	}
	if !h.labelled && !h.plausible() {
		h.digits = h.digits[:0]
		return false
	}
	r.rec.messages++
	return true
}

// add takes a line that is only more digits, as hex or as a dump with offsets and characters.
func (h *hexRecord) add(text []byte) bool {
	if h.protocol == 0 || len(h.digits) > 2*xmlmsg.MaxSize {
		return false
	}
	added := false
	for line := range bytes.Lines(text) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 {
			continue
		}
		offset, rest, _ := bytes.Cut(bytes.Replace(line, []byte("\t"), []byte(" "), 1), []byte(" "))
		rest = bytes.TrimLeft(rest, " -")
		isDump := len(rest) > 0 && isOffset(offset, rest, len(h.digits)/2)
		if isDump {
			line, _, _ = bytes.Cut(rest, []byte("   "))
		}
		end := hexRun(line, 0)
		if end == 0 || !isDump && end < len(line) {
			return added
		}
		n := len(h.digits)
		if h.digits, added = appendDigits(h.digits, line[:end]), true; isDump {
			h.digits = h.digits[:min(len(h.digits), n+32)]
		}
	}
	return added
}

// isOffset reports whether a dump's line starts with the number of octets so far.
func isOffset(offset, rest []byte, octets int) bool {
	digits := bytes.TrimSuffix(bytes.TrimPrefix(offset, []byte("0x")), []byte(":"))
	grouped := len(rest) == 2 || len(rest) > 2 && rest[2] == ' '
	return len(digits) >= 4 && len(digits) <= 8 && (len(digits) < len(offset) || grouped) &&
		bytes.EqualFold(digits, fmt.Appendf(nil, "%0*x", len(digits), octets))
}

// continuesHex takes a line of digits that has a stamp and a prefix of its own.
func (r *reader) continuesHex(at time.Time, text []byte) bool {
	h := &r.hex
	if h.protocol == 0 || stamp.Apart(h.place.Time, at) > time.Second {
		return false
	}
	n, same := shared(h.prefix, text)
	return same && protocolIn(text[:n]) == 0 && r.addHex(text[n:])
}

// plausible reports whether the digits start as a message of the protocol does.
func (h *hexRecord) plausible() bool {
	var b [3]byte
	if len(h.digits) < 2*leastOctets {
		return false
	}
	if _, err := hex.Decode(b[:], h.digits[:2*len(b)]); err != nil {
		return false
	}
	if h.protocol == wea.ProtocolCBSP {
		return b[0] > 0 && b[0] < 0x20 && b[1] < 4
	}
	return b[0]&^0x60 == 0 && b[2]&0x3f == 0
}

func (r *reader) flushHex(edge wea.Edge) {
	h := &r.hex
	protocol := h.protocol
	if protocol == 0 {
		return
	}
	held := h.labelled || h.plausible()
	if h.protocol = 0; !held {
		return
	}
	if r.net.claim(h.first, h.last); h.headless {
		r.in.headEnds()
		r.lost(h.place.Line, h.place.Time, protocol, wea.Head, "a message comes before the first time stamp, so its time is unknown")
		return
	}
	r.links[protocol] = true
	octets, err := hex.AppendDecode(nil, h.digits[:len(h.digits)&^1])
	var m *wea.PDU
	if err == nil {
		m, err = r.decoder.Decode(protocol, octets)
	}
	if err != nil {
		r.lost(h.place.Line, h.place.Time, protocol, edge, fmt.Sprintf("the %s message in hex cannot be read: %v", protocol.Title(), err))
	} else if m != nil {
		r.addPWS(h.place, r.peers.in(withoutCounts(h.prefix)), m)
	}
}

// withoutCounts drops "len=344", so that the words repeat and their peers are found once.
func withoutCounts(words []byte) []byte {
	before, after, ok := bytes.Cut(words, []byte(" len="))
	if !ok {
		return words
	}
	return append(before, bytes.TrimLeft(after, "0123456789")...)
}

func (r *reader) addPWS(place wea.Record, p peers, m *wea.PDU) {
	if m.Kind != wea.Heard {
		place.From, place.To = p.ends(m.Kind == wea.Write || m.Kind == wea.Stop)
	}
	r.ev.PWS = append(r.ev.PWS, wea.PWS{Record: place, PDU: m})
}

// holdsMessage reports whether words are a record of their own, and so no part of the value that a cut left open.
func (r *reader) holdsMessage(words []byte) bool {
	if containsAny(words, "+CBM:", logcatStart) {
		return true
	}
	if uri, asks := findURL(string(words)); asks && r.retrievals.isRetrieval(uri) {
		return true
	}
	from, to := longestHex(words)
	return to-from >= 2*leastOctets && protocolIn(words) != 0
}
