// Package wire encodes what travels past the CBC: SBc-AP, S1AP, NGAP, SABP, CBSP and the broadcast channels.
// It shares no table or routine with the auditor's decoders, so that a mistake in one shows up in the other.
package wire

import "math/bits"

// per builds a string of bits, most significant first, as ITU-T X.691 packs them.
type per struct {
	out  []byte
	free int // unused bits of the last octet
}

func (p *per) bits(v uint64, n int) *per {
	for n > 0 {
		if p.free == 0 {
			p.out, p.free = append(p.out, 0), 8
		}
		take := min(n, p.free)
		n -= take
		p.free -= take
		p.out[len(p.out)-1] |= byte(v>>n&(1<<take-1)) << p.free
	}
	return p
}

func (p *per) flag(set bool) *per {
	if set {
		return p.bits(1, 1)
	}
	return p.bits(0, 1)
}

func (p *per) align() *per {
	p.free = 0
	return p
}

func (p *per) octets(b ...byte) *per {
	p.out = append(p.out, b...)
	return p.align()
}

// whole writes v, an offset into a range of size values, in the aligned variant.
func (p *per) whole(v, size int) *per {
	switch {
	case size < 256:
		return p.bits(uint64(v), bits.Len(uint(size-1)))
	case size == 256:
		return p.align().bits(uint64(v), 8)
	case size <= 65536:
		return p.align().bits(uint64(v), 16)
	}
	length := max(1, octetsFor(v))
	return p.whole(length-1, octetsFor(size-1)).align().bits(uint64(v), 8*length)
}

func octetsFor(v int) int { return (bits.Len(uint(v)) + 7) / 8 }

// count writes the length of a list of 1 to most items.
func (p *per) count(n, most int) *per { return p.whole(n-1, most) }

// open writes an open type in the aligned variant, in fragments from 16 KiB up.
func (p *per) open(b []byte) *per {
	const fragment = 16384
	for len(b) >= fragment {
		n := min(len(b)/fragment, 4)
		p.octets(0xc0 | byte(n)).octets(b[:n*fragment]...)
		b = b[n*fragment:]
	}
	return p.align().counted(b)
}

// counted writes under 16 KiB of octets after their length, wherever the last bit fell.
func (p *per) counted(b []byte) *per {
	if len(b) < 128 {
		p.bits(uint64(len(b)), 8)
	} else {
		p.bits(0x8000|uint64(len(b)), 16)
	}
	if p.free == 0 {
		return p.octets(b...)
	}
	for _, octet := range b {
		p.bits(uint64(octet), 8)
	}
	return p
}

// The outcomes, as the first octet of a PDU.
const (
	initiating = 0x00
	successful = 0x20
)

type criticality byte

const (
	reject criticality = 0x00
	ignore criticality = 0x40
)

// container is a list of information elements.
type container struct {
	per
	n int
}

func (c *container) add(id int, level criticality, value *per) *container {
	c.n++
	c.whole(id, 65536).octets(byte(level)).open(value.out)
	return c
}

// pdu wraps the elements in the envelope that the four ASN.1 protocols share.
func (c *container) pdu(outcome, procedure byte, level criticality, extensions *container) []byte {
	extended := extensions != nil && extensions.n > 0
	body := new(per).flag(false).flag(extended).whole(c.n, 65536).octets(c.out...)
	if extended {
		body.count(extensions.n, 65535).octets(extensions.out...)
	}
	return new(per).octets(outcome, procedure, byte(level)).open(body.out).out
}

func uint16Value(v int) *per { return new(per).bits(uint64(v), 16) }

func octetValue(v byte) *per { return new(per).octets(v) }

func sizedValue(b []byte, most int) *per { return new(per).count(len(b), most).octets(b...) }
