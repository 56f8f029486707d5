package record

import (
	"encoding/binary"
	"net/netip"
	"time"
)

var be, le = binary.BigEndian, binary.LittleEndian

// The IP protocol numbers.
const (
	protocolTCP  = 6
	protocolUDP  = 17
	protocolSCTP = 132
)

// mostPayload keeps a packet within an Ethernet frame.
const mostPayload = 1400

// Capture is a pcap file of IPv4 over Ethernet.
type Capture struct {
	file   *file
	record []byte
	id     uint16
}

// Capture starts a capture with stamps in microseconds.
func (d *Folder) Capture(name string) *Capture {
	var header []byte
	for _, word := range []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 262144, 1} {
		header = le.AppendUint32(header, word)
	}
	return &Capture{file: d.file(name, header)}
}

func (c *Capture) packet(t time.Time, from, to netip.Addr, protocol byte, payload []byte) {
	const ethernet, ip = 14, 20
	src, dst, size := from.As4(), to.As4(), uint32(ethernet+ip+len(payload))
	b, t := c.record[:0], c.file.stamp(t)
	for _, word := range []uint32{uint32(t.Unix()), uint32(t.Nanosecond() / 1000), size, size} {
		b = le.AppendUint32(b, word)
	}
	b = append(append(b, 2, 0), dst[:]...)
	b = append(append(b, 2, 0), src[:]...)
	b = append(b, 0x08, 0x00)

	c.id++
	start := len(b)
	b = be.AppendUint16(be.AppendUint16(append(b, 0x45, 0), uint16(ip+len(payload))), c.id)
	b = append(append(append(b, 0x40, 0, 64, protocol, 0, 0), src[:]...), dst[:]...)
	be.PutUint16(b[start+10:], checksum(0, b[start:]))

	b = append(b, payload...)
	c.file.write(t, b)
	c.record = b
}

// Datagram writes a UDP packet.
func (c *Capture) Datagram(t time.Time, from, to netip.AddrPort, payload []byte) {
	b := be.AppendUint16(ports(from, to), uint16(8+len(payload)))
	b = append(append(b, 0, 0), payload...)
	sum := checksum(pseudoHeader(from, to, protocolUDP, len(b)), b)
	if sum == 0 {
		sum = 0xffff // zero would mean that there is none
	}
	be.PutUint16(b[6:], sum)
	c.packet(t, from.Addr(), to.Addr(), protocolUDP, b)
}

func ports(from, to netip.AddrPort) []byte {
	return be.AppendUint16(be.AppendUint16(make([]byte, 0, 128), from.Port()), to.Port())
}

func pseudoHeader(from, to netip.AddrPort, protocol byte, length int) uint32 {
	return sumWords(from.Addr().AsSlice()) + sumWords(to.Addr().AsSlice()) + uint32(protocol) + uint32(length)
}

func sumWords(b []byte) (sum uint32) {
	for i, octet := range b {
		sum += uint32(octet) << (8 * (1 - i%2))
	}
	return sum
}

func checksum(sum uint32, b []byte) uint16 {
	sum += sumWords(b)
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
