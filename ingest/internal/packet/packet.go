// Package packet peels link layers, tunnels and IP off a captured packet, and joins IP fragments.
//
// gopacket's layers are not used. Its allocation-free parser cannot repeat a layer, as stacked tags and mirror tunnels
// need, and it fills in every field of every header, which alone would take more than the time that a packet may cost.
package packet

import (
	"encoding/binary"

	"auditor/ingest/internal/flow"
)

// The IP protocols that a Packet may have.
const (
	TCP  = 6
	UDP  = 17
	ESP  = 50 // also when it is inside UDP
	SCTP = 132
	// Payload is no protocol of IP: the packet is an exported PDU, or one that was recorded bare.
	Payload = 255
)

// Packet is the innermost transport packet.
type Packet struct {
	flow.Path
	Protocol uint8 // zero for a packet of no interest, or a fragment that completes nothing
	// Data is the TCP segment or SCTP packet with its header, or the UDP payload. It is valid until the next Decode.
	Data []byte
	// Missing counts the octets that a snap length cut from the end of Data.
	Missing int
	// Exported is set for a Payload.
	Exported Exported
	// Unread is what lay under a header of an unknown kind.
	Unread []byte
}

// layer is an EtherType, or one of the values below that no EtherType has.
type layer uint16

const (
	done     layer = 0
	anyIP    layer = 1
	unknown  layer = 2
	vnTag    layer = 0x8926
	ipv4     layer = 0x0800
	ipv6     layer = 0x86dd
	ethernet layer = 0x6558
	mpls     layer = 0x8847
	pppoe    layer = 0x8864
	erspan2  layer = 0x88be
	erspan3  layer = 0x22eb
)

// maxLayers bounds the nesting of tags and tunnels.
const maxLayers = 32

// Decoder decodes packets in the order of capture. The zero value is ready.
type Decoder struct {
	Packet
	now       int64
	fragments fragments
	// exportedPacket is the original frame of the last exported PDU that was a whole packet.
	exportedPacket uint32
}

// Decode fills in d.Packet. It returns false if the link type is unknown.
func (d *Decoder) Decode(linkType uint16, b []byte, now int64) bool {
	d.Protocol, d.Missing, d.Unread, d.now = 0, 0, nil, now
	next, b, known := d.link(linkType, b)
	for i := 0; next != done && i < maxLayers; i++ {
		next, b = d.peel(next, b)
	}
	if next != done {
		d.Unread = b
	}
	return known
}

// typed passes a header that has an EtherType in it.
func typed(b []byte, at, size int) (layer, []byte) {
	if len(b) < size {
		return done, nil
	}
	return max(layer(binary.BigEndian.Uint16(b[at:])), unknown), b[size:]
}

func skip(next layer, b []byte, size int) (layer, []byte) {
	if len(b) < size {
		return done, nil
	}
	return next, b[size:]
}

func (d *Decoder) peel(l layer, b []byte) (layer, []byte) {
	switch l {
	case ipv4:
		return d.ipv4(b)
	case ipv6:
		return d.ipv6(b)
	case anyIP:
		return max(byVersion(b), unknown), b
	case vnTag:
		return typed(b, 4, 6)
	case ethernet:
		return typed(b, 12, 14)
	case 0x8100, 0x88a8, 0x9100, 0x9200: // VLAN tags
		return typed(b, 2, 4)
	case mpls, mpls + 1:
		return label(b)
	case pppoe:
		if len(b) > 8 && b[6] == 0 && (b[7] == 0x21 || b[7] == 0x57) {
			return anyIP, b[8:]
		}
	case erspan2:
		return skip(ethernet, b, 8)
	case erspan3:
		return erspanIII(b)
	}
	d.Unread = b
	return done, nil
}

func byVersion(b []byte) layer {
	switch {
	case len(b) == 0:
	case b[0]>>4 == 4:
		return ipv4
	case b[0]>>4 == 6:
		return ipv6
	}
	return done
}
