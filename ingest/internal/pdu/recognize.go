package pdu

import (
	"encoding/binary"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// MaxSize bounds a message on a TCP stream.
const MaxSize = 4 << 20

// Ordinary reports from its first two octets that an S1AP or NGAP message is not about warnings.
func Ordinary(p wea.Protocol, head []byte) bool {
	return p.ToBaseStation() && (len(head) < 2 || head[0]&0x80 != 0 || grammarOf(p).procedures[head[1]] == nil)
}

// Guess tells from its first octets that a message is a warning of one of the protocols. It errs towards zero: the
// message must open with its usual first IE, and an identifier must be one of public warning.
func Guess(head []byte, among ...wea.Protocol) wea.Protocol {
	for _, p := range among {
		if p == wea.ProtocolCBSP && guessCBSP(head) || p != wea.ProtocolCBSP && grammarOf(p).guess(head) {
			return p
		}
	}
	return 0
}

// publicWarning is the first octet of the identifiers of ETWS and WEA.
const publicWarning = 0x11

func guessCBSP(b []byte) bool {
	if string(b[:min(len(b), 5)]) == "\x16\x00\x00\x02\x18" {
		return len(b) == 6 // a keep-alive
	}
	if len(b) < 10 || b[0] > 6 || b[4] != cbspMessageID || b[5] != publicWarning || b[7]&^1 != cbspOldSerial {
		return false
	}
	_, ok := measureCBSP(b, true)
	return ok
}

func (g *grammar) guess(b []byte) bool {
	ies, ok := firstElement(b)
	if !ok || len(ies) < 6 || g.procedures[b[1]] == nil {
		return false
	}
	f := &g.procedures[b[1]].request
	if b[0] != 0 {
		f = &g.procedures[b[1]].response
	}
	if len(f.mandatory) == 0 || int(binary.BigEndian.Uint16(ies)) != f.mandatory[0] {
		return false
	}
	if g.elements[f.mandatory[0]] == messageID {
		return ies[3] == 2 && ies[4] == publicWarning
	}
	size, _ := measurePER(b)
	return size == len(b)
}

// firstElement passes the envelope of a PER message. It returns nothing, and true, if b is too short to tell.
func firstElement(b []byte) (ies []byte, ok bool) {
	if _, ok := measurePER(b[:min(len(b), 3)]); !ok || len(b) < 4 {
		return nil, ok
	}
	at := 4
	if b[3]>>6 == 2 {
		at++
	}
	if len(b) < at+6 {
		return nil, true
	}
	const mostIEs = 32
	return b[at+3:], b[at]&0x3f == 0 && b[at+1] == 0 && b[at+2] <= mostIEs && b[at+5]&0x3f == 0
}

// Measure finds the size of the CBSP or SABP message that b starts with. The size is zero if b does not yet tell, and ok
// is false if no message starts here. strict looks further in, for finding a boundary in mid-stream.
func Measure(p wea.Protocol, b []byte, strict bool) (size int, ok bool) {
	if p == wea.ProtocolCBSP {
		return measureCBSP(b, strict)
	}
	const lastProcedure = 7
	if len(b) > 1 && b[1] > lastProcedure {
		return 0, false
	}
	size, ok = measurePER(b)
	if ok && strict {
		var ies []byte
		ies, ok = firstElement(b[:min(len(b), 16)])
		ok = ok && (len(ies) == 0 || int(binary.BigEndian.Uint16(ies)) < len(sabp.elements))
		ok = ok && (size == 0 || size >= 12 && (len(b) < size || fills(b[:size])))
	}
	return size, ok
}

// fills reports whether a message's first container is sound, and fills it unless a second follows.
func fills(b []byte) bool {
	r := per.Aligned(b)
	_, _, body := envelope(&r)
	more := body.Bits(2) != 0
	var value per.Reader
	n := body.Int(0, 65535)
	for i := 0; i < n && body.OK(); i++ {
		nextElement(&body, &value)
	}
	return n > 0 && body.OK() && (more || body.Left() == 0)
}

func measurePER(b []byte) (size int, ok bool) {
	if len(b) > 0 && (b[0]&0x1f != 0 || b[0]>>5 > unsuccessful) || len(b) > 2 && (b[2]&0x3f != 0 || b[2] == 0xc0) {
		return 0, false
	}
	for at := 3; at < len(b) && at < MaxSize; {
		switch first := int(b[at]); {
		case first < 0x80:
			return at + 1 + first, true
		case first < 0xc0 && at+1 == len(b):
			return 0, true
		case first < 0xc0:
			return at + 2 + int(binary.BigEndian.Uint16(b[at:])&0x3fff), true
		case first == 0xc0 || first > 0xc4:
			return 0, false
		default:
			at += 1 + first&7<<14
		}
	}
	return 0, len(b) < MaxSize
}

func measureCBSP(b []byte, strict bool) (size int, ok bool) {
	if len(b) > 0 && (b[0] == 0 || b[0] > cbspLastType) {
		return 0, false
	}
	if len(b) < cbspHeader {
		return 0, true
	}
	size = cbspSize(b)
	if !strict {
		return size, size <= MaxSize
	}
	// Only the answer to a keep-alive is empty, and no message has room for more than three full lists.
	const mostIEs, largest = 32, 3 << 16
	if (size == cbspHeader) != (b[0] == cbspLastType) || size > largest {
		return 0, false
	}
	for at, n := cbspHeader, 0; at < min(size, len(b)); n++ {
		length := cbspElements[b[at]].size
		if length == cbspVariable {
			if length = 2; at+3 <= len(b) {
				length += int(binary.BigEndian.Uint16(b[at+1:]))
			}
		}
		if at += 1 + length; length == 0 || at > size || n == mostIEs {
			return 0, false
		}
	}
	return size, true
}
