// Package per reads the parts of ASN.1's Packed Encoding Rules (ITU-T X.691) that the warning messages use.
//
// It is written by hand because generated Go codecs decode whole messages by reflection and refuse a message for one
// bad element, and the audit must keep what it can of a defective one.
package per

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

// Error says where and why an encoding cannot be read.
type Error struct {
	Offset    int  // in octets
	Truncated bool // the octets ran out; otherwise they are malformed
	Reason    string
}

func (e *Error) Error() string {
	if e.Truncated {
		return fmt.Sprintf("truncated at octet %d: %s", e.Offset, e.Reason)
	}
	return fmt.Sprintf("malformed at octet %d: %s", e.Offset, e.Reason)
}

// Reader reads bits from the left. After its first failure every read gives zero, so callers check Err once.
type Reader struct {
	b         []byte
	at        int // in bits
	base      int // the offset of b in the outermost message
	unaligned bool
	truncated bool
	reason    string
}

// Aligned reads b in the aligned variant. The slices that it returns may point into b.
func Aligned(b []byte) Reader { return Reader{b: b} }

// Unaligned reads b in the unaligned variant.
func Unaligned(b []byte) Reader { return Reader{b: b, unaligned: true} }

// OK reports whether every read so far has succeeded.
func (r *Reader) OK() bool { return r.reason == "" }

// Err is the first failure, or nil.
func (r *Reader) Err() error {
	if r.OK() {
		return nil
	}
	return &Error{Offset: r.base + r.at/8, Truncated: r.truncated, Reason: r.reason}
}

// Fail marks the encoding as malformed at the current place.
func (r *Reader) Fail(reason string) {
	if r.OK() {
		r.reason, r.b = reason, nil
	}
}

func (r *Reader) runOut() {
	if r.OK() {
		r.truncated = true
		r.Fail("the octets end inside a field")
	}
}

// Whole says that the octets are known to be complete, so that running out of them counts as malformed.
func (r *Reader) Whole() { r.truncated = false }

// Left counts the whole octets not yet read.
func (r *Reader) Left() int { return max(len(r.b)*8-r.at, 0) / 8 }

// Bits reads an unsigned number of at most 56 bits.
func (r *Reader) Bits(n int) uint64 {
	if r.at+n > len(r.b)*8 {
		r.runOut()
		return 0
	}
	var word uint64
	if rest := r.b[r.at/8:]; len(rest) >= 8 {
		word = binary.BigEndian.Uint64(rest)
	} else {
		for i, octet := range rest {
			word |= uint64(octet) << (56 - 8*i)
		}
	}
	word <<= r.at % 8
	r.at += n
	return word >> (64 - n)
}

// Bool reads one bit.
func (r *Reader) Bool() bool { return r.Bits(1) == 1 }

// Align moves to the next octet, in the aligned variant only.
func (r *Reader) Align() {
	if !r.unaligned && r.OK() {
		r.at = (r.at + 7) &^ 7
	}
}

// Octets reads n octets, aligned first.
func (r *Reader) Octets(n int) []byte {
	r.Align()
	if r.at+8*n > len(r.b)*8 {
		r.runOut()
		return nil
	}
	if r.at%8 == 0 {
		r.at += 8 * n
		return r.b[r.at/8-n : r.at/8 : r.at/8]
	}
	shifted := make([]byte, n)
	for i := range shifted {
		shifted[i] = byte(r.Bits(8))
	}
	return shifted
}

// Int reads a whole number constrained to low..high (X.691 11.5).
func (r *Reader) Int(low, high int) int {
	span := high - low
	width := bits.Len(uint(span))
	switch {
	case r.unaligned || span < 255:
	case span < 1<<16:
		r.Align()
		width = (width + 7) &^ 7
	default:
		width = 8 * r.Int(1, (width+7)/8)
		r.Align()
	}
	v := low + int(r.Bits(width))
	if v > high {
		r.Fail("a number is out of its range")
		return low
	}
	return v
}

// Small reads a normally small number, such as the index of an extension (X.691 11.6).
func (r *Reader) Small() int {
	if r.Bool() {
		r.Fail("an extension index is over 63")
	}
	return int(r.Bits(6))
}

const fragmentUnit = 16384

// Length reads an unconstrained length (X.691 11.9). If more is set, another length follows that many items.
func (r *Reader) Length() (n int, more bool) {
	r.Align()
	switch first := int(r.Bits(8)); {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return first&0x3f<<8 | int(r.Bits(8)), false
	case first >= 0xc1 && first <= 0xc4:
		return first & 7 * fragmentUnit, true
	}
	r.Fail("a length has no valid form")
	return 0, false
}

// OctetString reads an unconstrained octet string, joining its fragments.
func (r *Reader) OctetString() []byte {
	n, more := r.Length()
	s := r.Octets(n)
	for more && r.OK() {
		n, more = r.Length()
		s = append(s, r.Octets(n)...)
	}
	return s
}

// Open reads an open type. Errors inside it count octets from the start of the outer message.
func (r *Reader) Open() Reader {
	start := r.at / 8
	s := r.OctetString()
	if len(s) < fragmentUnit {
		start = r.at/8 - len(s)
	}
	return Reader{b: s, base: r.base + start, unaligned: r.unaligned}
}

// Additions reads the bitmap that opens a sequence's extension additions, and counts those present.
// Each then follows as an open type.
func (r *Reader) Additions() (present int, first bool) {
	for i := range r.Small() + 1 {
		if r.Bool() {
			present++
			first = first || i == 0
		}
	}
	return present, first
}

// SkipAdditions passes over a sequence's extension additions.
func (r *Reader) SkipAdditions() {
	for present, _ := r.Additions(); present > 0; present-- {
		r.OctetString()
	}
}
