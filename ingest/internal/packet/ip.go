package packet

import "encoding/binary"

// The other IP protocols that are followed.
const (
	hopByHop       = 0
	icmp           = 1
	icmpv6         = 58
	ipInIP         = 4
	ipv6InIP       = 41
	routing        = 43
	fragmentHeader = 44
	protocolGRE    = 47
	authentication = 51
	destination    = 60
)

func (d *Decoder) ipv4(b []byte) (layer, []byte) {
	if len(b) < 20 || b[0]>>4 != 4 {
		return done, nil
	}
	header, length := int(b[0]&15)*4, int(binary.BigEndian.Uint16(b[2:]))
	if length == 0 {
		length = len(b) // segmentation offload leaves it unset
	}
	if header < 20 || header > min(length, len(b)) {
		return done, nil
	}
	const mapped = 0xffff << 32
	binary.BigEndian.PutUint64(d.Src[:], 0)
	binary.BigEndian.PutUint64(d.Src[8:], mapped|uint64(binary.BigEndian.Uint32(b[12:])))
	binary.BigEndian.PutUint64(d.Dst[:], 0)
	binary.BigEndian.PutUint64(d.Dst[8:], mapped|uint64(binary.BigEndian.Uint32(b[16:])))
	protocol, payload := b[9], d.trim(b, length)[header:]
	if place := binary.BigEndian.Uint16(b[6:]); place&0x3fff != 0 {
		id := uint32(binary.BigEndian.Uint16(b[4:]))
		payload = d.fragment(id, protocol, int(place&0x1fff)*8, place&0x2000 != 0, payload)
	}
	return d.transport(protocol, payload)
}

func (d *Decoder) ipv6(b []byte) (layer, []byte) {
	const header = 40
	if len(b) < header || b[0]>>4 != 6 {
		return done, nil
	}
	length := header + int(binary.BigEndian.Uint16(b[4:]))
	if length == header {
		length = len(b)
	}
	copy(d.Src[:], b[8:])
	copy(d.Dst[:], b[24:])
	return d.transport(b[6], d.trim(b, length)[header:])
}

// trim drops the link's padding, or notes how much of the datagram was not captured.
func (d *Decoder) trim(b []byte, length int) []byte {
	d.Missing = max(length-len(b), 0)
	return b[:length-d.Missing]
}

// transport passes any extension headers, and then takes the transport packet or opens the tunnel.
func (d *Decoder) transport(protocol uint8, b []byte) (layer, []byte) {
	for i := 0; len(b) >= 8 && i < maxLayers; i++ {
		switch protocol {
		case TCP, SCTP:
			d.ports(b)
			d.Protocol, d.Data = protocol, b
			return done, nil
		case UDP:
			return d.udp(b)
		case ESP:
			d.Protocol, d.Unread = ESP, b // it may have no cipher
			return done, nil
		case protocolGRE:
			return gre(b)
		case ipInIP, ipv6InIP:
			return anyIP, b
		case hopByHop, routing, destination:
			protocol, b = b[0], b[min(8+8*int(b[1]), len(b)):]
		case authentication:
			protocol, b = b[0], b[min(8+4*int(b[1]), len(b)):]
		case fragmentHeader:
			place := binary.BigEndian.Uint16(b[2:])
			protocol, b = b[0], d.fragment(binary.BigEndian.Uint32(b[4:]), b[0], int(place&^7), place&1 != 0, b[8:])
		case icmp, icmpv6:
			return done, nil // what it quotes was captured itself
		default:
			return unknown, b
		}
	}
	return done, nil
}

func (d *Decoder) ports(b []byte) {
	d.SrcPort, d.DstPort = binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:])
}
