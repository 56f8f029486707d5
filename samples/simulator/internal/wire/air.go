package wire

import (
	"slices"

	"auditor/model/wea"
)

// Heard is one broadcast of a write as a test phone records it: a GSMTAP datagram for each block or segment.
func Heard(m *Message, radio wea.Radio) [][]byte {
	switch radio {
	case wea.GSM:
		return cbch(m)
	case wea.NR:
		return segments(m, sib8)
	default:
		return segments(m, sib12)
	}
}

// Idle is the null block that a CBCH carries when it has nothing to send.
func Idle() []byte { return cbchBlock(0x2f, slices.Repeat([]byte{0x2b}, 22)) }

func gsmtap(kind, subtype byte, channel uint16, payload []byte) []byte {
	const signal = 256 - 71 // dBm
	return append([]byte{2, 4, kind, 0, byte(channel >> 8), byte(channel), signal, 0, 0, 0, 0, 0, subtype, 0, 0, 0}, payload...)
}

func cbchBlock(header byte, content []byte) []byte {
	return gsmtap(1, 0x0f, 141, append([]byte{header}, content...))
}

func cbch(m *Message) (blocks [][]byte) {
	for i, page := range m.Pages {
		whole := new(per).bits(uint64(m.Serial), 16).bits(uint64(m.ID), 16).octets(m.DCS, byte((i+1)<<4|len(m.Pages)))
		whole.octets(page.Octets[:]...)
		for n, header := range []byte{0x20, 0x21, 0x22, 0x33} {
			blocks = append(blocks, cbchBlock(header, whole.out[22*n:22*n+22]))
		}
	}
	return blocks
}

// segment is a part of a warning in a system information block.
type segment struct {
	*Message
	number        int
	last          bool
	content, area []byte
}

func segments(m *Message, encode func(segment) []byte) (datagrams [][]byte) {
	const most = 180
	parts := slices.Collect(slices.Chunk(cbData(m.Pages), most))
	area := coordinates(m.Shapes)
	for i, part := range parts {
		share := area[len(area)*i/len(parts) : len(area)*(i+1)/len(parts)]
		datagrams = append(datagrams, encode(segment{m, i, i == len(parts)-1, part, share}))
	}
	return datagrams
}

// warning writes the fields that SIB12 and SIB8 share, in unaligned PER.
func (p *per) warning(s segment) *per {
	p.bits(uint64(s.ID), 16).bits(uint64(s.Serial), 16).flag(s.last).bits(uint64(s.number), 6).counted(s.content)
	if s.number == 0 {
		p.bits(uint64(s.DCS), 8)
	}
	return p
}

// sib12 is an LTE SystemInformation message whose one block is the first extension alternative (TS 36.331).
func sib12(s segment) []byte {
	sib := new(per).flag(len(s.area) > 0).flag(s.number == 0).flag(false).warning(s)
	if len(s.area) > 0 {
		sib.bits(0, 7).flag(true).counted(new(per).flag(true).counted(s.area).out)
	}
	return gsmtap(0x0d, 5, 5230, new(per).bits(0, 4).bits(0, 5).flag(true).bits(0, 7).counted(sib.out).out)
}

// sib8 is an NR SystemInformation message (TS 38.331), which only version 3 of GSMTAP has a number for.
func sib8(s segment) []byte {
	p := new(per).octets(3, 0, 0, 2, 0x05, 0x03, 0, 2)
	p.bits(0, 5).bits(0, 5).flag(false).bits(6, 3)
	p.flag(false).flag(s.number == 0).flag(len(s.area) > 0).flag(false).warning(s)
	if len(s.area) > 0 {
		p.counted(s.area)
	}
	return p.out
}
