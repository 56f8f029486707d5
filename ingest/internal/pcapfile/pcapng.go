package pcapfile

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"
	"time"
)

// The block types.
const (
	blockSection    = 0x0a0d0d0a
	blockInterface  = 1
	blockOldPacket  = 2
	blockSimple     = 3
	blockStatistics = 5
	blockPacket     = 6
	blockJournal    = 9
	blockCustom     = 0x00000bad
	blockCustomOnce = 0x40000bad
)

// The options, each within its own block.
const (
	optionEnd         = 0
	optionComment     = 1
	optionApplication = 4
	optionResolution  = 9
	optionOffset      = 14
	optionDropCount   = 4
	optionIfDrop      = 5
	optionOSDrop      = 7
)

const (
	blockFrame    = 12 // type, and the length before and after
	packetHeader  = 20
	byteOrderMark = 0x1a2b3c4d
	maxInterfaces = 1 << 16
)

// device is a capture interface.
type device struct {
	linkType  uint16
	snap      uint32
	step      time.Duration // zero unless a unit is a whole number of nanoseconds
	perSecond uint64
	offset    int64 // seconds

	last    int64  // the time of its last packet
	counted int64  // the time of its last statistics
	dropped uint64 // as reported so far
}

func sectionOrder(b []byte) (bigEndian, ok bool) {
	if len(b) < 12 || binary.BigEndian.Uint32(b) != blockSection {
		return false, false
	}
	magic := binary.BigEndian.Uint32(b[8:])
	return magic == byteOrderMark, magic == byteOrderMark || bits.ReverseBytes32(magic) == byteOrderMark
}

func (r *Reader) nextBlock(p *Packet) error {
	for {
		b := r.peek(blockFrame)
		if len(b) < blockFrame {
			return r.ended(0)
		}
		if bigEndian, ok := sectionOrder(b); ok {
			r.bigEndian, r.interfaces = bigEndian, r.interfaces[:0]
		}
		kind, size := r.uint32(b), int(min(r.uint32(b[4:]), MaxRecord+4))
		if size < blockFrame || size%4 != 0 || size > MaxRecord {
			r.skipDamage("a block's length is impossible", r.atSoundBlock)
			continue
		}
		if b = r.peek(size); len(b) < size {
			return r.ended(0)
		}
		if int(r.uint32(b[size-4:])) != size {
			r.skipDamage("a block's two lengths differ", r.atSoundBlock)
			continue
		}
		packet, sound := r.readBlock(kind, b[8:size-4], p)
		if !sound {
			r.skipDamage("a block does not fit its type or interface", r.atSoundBlock)
			continue
		}
		r.at += size
		if packet {
			return nil
		}
	}
}

func (r *Reader) atSoundBlock() bool {
	b := r.peek(blockFrame)
	if _, ok := sectionOrder(b); ok || len(b) < blockFrame {
		return ok
	}
	kind, size := r.uint32(b), int(min(r.uint32(b[4:]), maxPacket))
	if kind < blockInterface || kind > blockPacket || size < blockFrame || size%4 != 0 {
		return false
	}
	b = r.peek(size)
	return len(b) >= size && int(r.uint32(b[size-4:])) == size
}

func (r *Reader) readBlock(kind uint32, body []byte, p *Packet) (packet, sound bool) {
	p.Comment = nil
	switch kind {
	case blockPacket, blockOldPacket:
		return true, r.readPacket(kind, body, p)
	case blockSimple:
		return true, r.readSimplePacket(body, p)
	case blockInterface:
		return false, r.readInterface(body)
	case blockStatistics:
		return false, r.readStatistics(body)
	case blockJournal, blockCustom, blockCustomOnce:
		r.frame++ // Wireshark numbers these as frames
	}
	return false, true
}

func (r *Reader) readInterface(body []byte) bool {
	if len(body) < 8 || len(r.interfaces) == maxInterfaces {
		return false
	}
	d := device{linkType: r.uint16(body), snap: r.uint32(body[4:]), perSecond: 1e6}
	for code, value := range r.options(body[8:]) {
		switch {
		case code == optionResolution && len(value) == 1 && value[0]&0x80 != 0:
			d.perSecond = 1 << min(value[0]&0x7f, 63)
		case code == optionResolution && len(value) == 1:
			d.perSecond = uint64(math.Pow10(int(min(value[0], 19))))
		case code == optionOffset && len(value) == 8:
			d.offset = int64(r.uint64(value))
		}
	}
	if 1e9%d.perSecond == 0 {
		d.step = time.Duration(1e9 / d.perSecond)
	}
	r.interfaces = append(r.interfaces, d)
	return true
}

func (r *Reader) readPacket(kind uint32, body []byte, p *Packet) bool {
	if len(body) < packetHeader {
		return false
	}
	index, length, dropped := r.uint32(body), r.uint32(body[12:]), uint64(0)
	if kind == blockOldPacket {
		index = uint32(r.uint16(body))
		dropped = uint64(r.uint16(body[2:])) % 0xffff // all ones means unknown
	}
	if index >= uint32(len(r.interfaces)) || length > uint32(len(body)-packetHeader) {
		return false
	}
	d, end := &r.interfaces[index], packetHeader+int(length)
	p.Time, p.LinkType, p.Data = r.stamp(d, body[4:]), d.linkType, body[packetHeader:end:end]
	for code, value := range r.options(body[(end+3)&^3:]) {
		switch {
		case code == optionDropCount && len(value) == 8:
			dropped = r.uint64(value)
		case code == optionComment && p.Comment == nil:
			p.Comment = value
		}
	}
	if dropped > 0 && dropped != math.MaxUint64 {
		d.dropped += dropped
		r.Lost(Loss{Frame: r.frame + 1, From: d.last, To: p.Time, Dropped: dropped})
	}
	if d.last == 0 {
		r.Resolution = max(r.Resolution, time.Duration(1e9/d.perSecond), 1)
	}
	d.last = p.Time
	return true
}

func (r *Reader) readSimplePacket(body []byte, p *Packet) bool {
	if len(body) < 4 || len(r.interfaces) == 0 {
		return false
	}
	d := &r.interfaces[0]
	length := min(r.uint32(body), uint32(len(body)-4))
	if d.snap > 0 {
		length = min(length, d.snap)
	}
	p.Time, p.LinkType, p.Data = 0, d.linkType, body[4:4+length]
	return true
}

// readStatistics reports what the running drop counters have gained beyond the packets' own counts.
func (r *Reader) readStatistics(body []byte) bool {
	if len(body) < 12 || r.uint32(body) >= uint32(len(r.interfaces)) {
		return false
	}
	d := &r.interfaces[r.uint32(body)]
	now, dropped := r.stamp(d, body[4:]), uint64(0)
	for code, value := range r.options(body[12:]) {
		if (code == optionIfDrop || code == optionOSDrop) && len(value) == 8 && r.uint64(value) != math.MaxUint64 {
			dropped += r.uint64(value)
		}
	}
	if dropped > d.dropped {
		r.Lost(Loss{Frame: r.frame, From: d.counted, To: now, Dropped: dropped - d.dropped})
		d.dropped = dropped
	}
	d.counted = now
	return true
}

// stamp reads a time stamp. One outside the years 1970 to 2242 counts as none.
func (r *Reader) stamp(d *device, b []byte) int64 {
	const limit = 1 << 33
	units := uint64(r.uint32(b))<<32 | uint64(r.uint32(b[4:]))
	seconds, fraction := units/d.perSecond, units%d.perSecond
	total := int64(seconds) + d.offset
	if seconds >= limit || total < 0 || total >= limit {
		return 0
	}
	nanoseconds := fraction * uint64(d.step)
	if d.step == 0 {
		high, low := bits.Mul64(fraction, 1e9)
		nanoseconds, _ = bits.Div64(high, low, d.perSecond)
	}
	return total*1e9 + int64(nanoseconds)
}

func (r *Reader) options(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= 4 {
			code, end := r.uint16(b), 4+int(r.uint16(b[2:]))
			if code == optionEnd || end > len(b) || !yield(code, b[4:end]) {
				return
			}
			b = b[min((end+3)&^3, len(b)):]
		}
	}
}
