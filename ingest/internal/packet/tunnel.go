package packet

import (
	"encoding/binary"
	"math/bits"
)

// label passes one MPLS label. Nothing says what follows the last, so its first nibble decides.
func label(b []byte) (layer, []byte) {
	if len(b) < 5 {
		return done, nil
	}
	bottom, rest := b[2]&1 != 0, b[4:]
	switch {
	case !bottom:
		return mpls, rest
	case byVersion(rest) != done:
		return anyIP, rest
	case rest[0]>>4 == 0 && !bareEthernet(rest):
		return skip(ethernet, rest, 4) // after a pseudowire's control word
	}
	return ethernet, rest
}

// bareEthernet tells an Ethernet frame whose address starts with a zero nibble from a control word.
func bareEthernet(b []byte) bool {
	next, rest := typed(b, 12, 14)
	return next == 0x8100 || next > unknown && next == byVersion(rest)
}

func gre(b []byte) (layer, []byte) {
	const checksum, key, sequence = 0x80, 0x20, 0x10
	if len(b) < 4 || b[1]&7 != 0 {
		return unknown, b
	}
	next, rest := typed(b, 2, 4+4*bits.OnesCount8(b[0]&(checksum|key|sequence)))
	if next == erspan2 && b[0]&sequence == 0 {
		return ethernet, rest // ERSPAN type I has no header
	}
	return next, rest
}

func erspanIII(b []byte) (layer, []byte) {
	if len(b) < 12 {
		return done, nil
	}
	const ipFrame = 2
	next := ethernet
	if b[10]>>2&0x1f == ipFrame {
		next = anyIP
	}
	return skip(next, b, 12+8*int(b[11]&1))
}

// tzsp passes the header and tags with which MikroTik's routers send on an Ethernet frame.
func tzsp(b []byte) (layer, []byte) {
	const version, isEthernet, padding, end = 1, 1, 0, 1
	if len(b) < 5 || b[0] != version || binary.BigEndian.Uint16(b[2:]) != isEthernet {
		return unknown, b
	}
	for at := 4; at+1 < len(b); at++ {
		switch b[at] {
		case end:
			return ethernet, b[at+1:]
		case padding:
		default:
			at += 1 + int(b[at+1])
		}
	}
	return unknown, b
}

// The UDP ports of tunnels.
const (
	portVXLAN      = 4789
	portLinuxVXLAN = 8472
	portGeneve     = 6081
	portIPsec      = 4500
	portSCTP       = 9899
	portTZSP       = 37008
)

func (d *Decoder) udp(b []byte) (layer, []byte) {
	if len(b) < 8 {
		return done, nil
	}
	d.ports(b)
	if length := int(binary.BigEndian.Uint16(b[4:])); length >= 8 && length < len(b) {
		b = b[:length]
	}
	b = b[8:]
	switch {
	case d.DstPort == portVXLAN, d.DstPort == portLinuxVXLAN:
		return skip(ethernet, b, 8)
	case d.DstPort == portGeneve && len(b) > 0:
		return typed(b, 2, 8+4*int(b[0]&0x3f))
	case d.DstPort == portTZSP:
		return tzsp(b)
	case d.Uses(portSCTP):
		return d.transport(SCTP, b)
	case d.Uses(portIPsec) && len(b) >= 8 && binary.BigEndian.Uint32(b) != 0: // zero marks key exchange
		d.Protocol, d.Unread = ESP, b
	default:
		d.Protocol, d.Data = UDP, b
	}
	return done, nil
}
