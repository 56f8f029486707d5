package packet

import (
	"encoding/binary"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// link passes the link layer. known is false for a link type that is not read.
func (d *Decoder) link(linkType uint16, b []byte) (next layer, rest []byte, known bool) {
	switch linkType {
	case 1:
		next, rest = typed(b, 12, 14)
	case 113: // Linux cooked
		next, rest = typed(b, 14, 16)
	case 276: // Linux cooked v2
		next, rest = typed(b, 0, 20)
	case 104: // Cisco HDLC
		next, rest = typed(b, 2, 4)
	case 0, 108: // loopback: the address family's value and byte order depend on the system
		next, rest = skip(anyIP, b, 4)
	case 12, 14, 101, 228, 229:
		next, rest = anyIP, b
	case 239:
		next, rest = nflog(b)
	case 248:
		next, rest = d.bareSCTP(b)
	case LinkExported:
		next, rest = d.exported(b)
	case 150:
		return done, nil, d.bareMessage(wea.ProtocolS1AP, b)
	case 152:
		return done, nil, d.bareMessage(wea.ProtocolNGAP, b)
	default:
		return done, nil, false
	}
	return next, rest, true
}

// nflog finds the packet among netfilter's attributes. They are in the recorder's byte order, which the first one's
// type shows.
func nflog(b []byte) (layer, []byte) {
	const payload = 9
	if len(b) < 8 {
		return done, nil
	}
	var order binary.ByteOrder = binary.LittleEndian
	if b[6] == 0 {
		order = binary.BigEndian
	}
	for b = b[4:]; len(b) >= 4; {
		length := int(order.Uint16(b))
		switch {
		case length < 4:
			return unknown, b
		case order.Uint16(b[2:]) == payload:
			return anyIP, b[4:min(length, len(b))]
		}
		b = b[min((length+3)&^3, len(b)):]
	}
	return done, nil
}

// bareSCTP has no addresses, so each direction is given a pair that stands for its tag.
func (d *Decoder) bareSCTP(b []byte) (layer, []byte) {
	if len(b) < 12 {
		return done, nil
	}
	tag := binary.BigEndian.Uint32(b[4:])
	d.Src, d.Dst = flow.Nameless(tag, 0), flow.Nameless(tag, 1)
	return d.transport(SCTP, b)
}

// bareMessage takes one of srsRAN's link types. They are free for anyone's use, so b must also open as S1AP and NGAP do.
func (d *Decoder) bareMessage(link wea.Protocol, b []byte) bool {
	if len(b) < 7 || b[0]&0x9f != 0 || b[2]&0x3f != 0 || b[3] < 0x80 && int(b[3]) > len(b)-4 {
		return false
	}
	d.Path, d.Protocol, d.Data, d.Exported = flow.Path{}, Payload, b, Exported{Link: link}
	return true
}
