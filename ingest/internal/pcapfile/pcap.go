package pcapfile

import (
	"encoding/binary"
	"math/bits"
	"time"
)

const (
	fileHeader   = 24
	recordHeader = 16
	// maxPacket is four times the largest snap length of libpcap. A larger record is taken for damage.
	maxPacket = 1 << 20
)

type variant struct {
	bigEndian bool
	step      time.Duration
	header    int
}

func pcapMagic(b []byte) (variant, bool) {
	if len(b) < 4 {
		return variant{}, false
	}
	v := variant{bigEndian: b[0] == 0xa1, step: time.Microsecond, header: recordHeader}
	magic := binary.BigEndian.Uint32(b)
	if !v.bigEndian {
		magic = bits.ReverseBytes32(magic)
	}
	switch magic {
	case 0xa1b2c3d4:
	case 0xa1b23c4d:
		v.step = time.Nanosecond
	case 0xa1b2cd34: // the "modified" format of some routers
		v.header += 8
	default:
		return variant{}, false
	}
	return v, true
}

func (r *Reader) nextRecord(p *Packet) error {
	for {
		b := r.peek(fileHeader)
		if len(b) < recordHeader {
			return r.ended(0)
		}
		// A file header may come again, where captures were concatenated.
		if b[0] == 0xa1 || b[3] == 0xa1 {
			if v, ok := pcapMagic(b); ok {
				if len(b) < fileHeader {
					return r.ended(0)
				}
				r.readFileHeader(v, b)
				continue
			}
		}
		d := &r.interfaces[0]
		length := r.uint32(b[8:])
		if length > maxPacket || length == 0 && r.uint32(b[12:]) == 0 {
			r.skipDamage("a packet's length is impossible", r.atSoundRecord)
			continue
		}
		p.Time = int64(r.uint32(b))*1e9 + int64(r.uint32(b[4:]))*int64(d.step)
		size := r.header + int(length)
		if b = r.peek(size); len(b) < size {
			return r.ended(p.Time)
		}
		p.LinkType, p.Data = d.linkType, b[r.header:size:size]
		r.at += size
		return nil
	}
}

func (r *Reader) readFileHeader(v variant, b []byte) {
	r.bigEndian, r.header = v.bigEndian, v.header
	r.interfaces = append(r.interfaces[:0], device{linkType: uint16(r.uint32(b[20:])), step: v.step})
	r.Resolution = max(r.Resolution, v.step)
	r.at += fileHeader
}

// atSoundRecord reports whether a file header starts here, or a likely record that another or the end follows.
func (r *Reader) atSoundRecord() bool {
	b := r.peek(recordHeader)
	if _, ok := pcapMagic(b); ok {
		return true
	}
	if !r.likelyRecord(b) {
		return false
	}
	size := r.header + int(r.uint32(b[8:]))
	b = r.peek(size + recordHeader)
	return len(b) == size || len(b) > size && r.likelyRecord(b[size:])
}

func (r *Reader) likelyRecord(b []byte) bool {
	if len(b) < recordHeader {
		return false
	}
	const month = 31 * 24 * 3600
	apart := int64(r.uint32(b)) - r.last/1e9
	captured, original := r.uint32(b[8:]), r.uint32(b[12:])
	return (r.last == 0 || apart > -month && apart < month) &&
		time.Duration(r.uint32(b[4:]))*r.interfaces[0].step < time.Second &&
		captured > 0 && captured <= original && original <= maxPacket
}
