package packet

import (
	"bytes"
	"encoding/binary"
	"net/netip"

	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// LinkExported is the link type of Wireshark's exported PDUs.
const LinkExported = 252

// The tags of an exported PDU.
const (
	tagEnd        = 0
	tagDissector  = 12
	tagHeuristic  = 13
	tagTable      = 14
	tagIPv4Src    = 20
	tagIPv4Dst    = 21
	tagIPv6Src    = 22
	tagIPv6Dst    = 23
	tagPortType   = 24
	tagSrcPort    = 25
	tagDstPort    = 26
	tagFrame      = 30
	tagTableValue = 32
	tagTCPInfo    = 34
)

// Exported is what is known of a payload that comes without its transport.
type Exported struct {
	// Link is zero unless the file names the protocol.
	Link wea.Protocol
	// Transport is TCP, UDP or SCTP, or zero if the file does not say.
	Transport uint8
	// Sequence is the payload's place in its TCP stream, where Placed is set.
	Sequence uint32
	Placed   bool
	// HTTP2 says that the file names that protocol.
	HTTP2 bool
}

// LinkNamed is the binary link that a dissector of Wireshark reads, or zero.
func LinkNamed(dissector string) wea.Protocol {
	switch link := wea.ParseProtocol(dissector); link {
	case wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolNGAP, wea.ProtocolCBSP, wea.ProtocolSABP:
		return link
	}
	return 0
}

// exported reads the tags. A PDU of a lower layer, as decrypted IPsec gives, is peeled further.
func (d *Decoder) exported(b []byte) (layer, []byte) {
	d.Path, d.Exported = flow.Path{}, Exported{}
	var name []byte
	var tableValue, frame uint32
	for tag := -1; tag != tagEnd; {
		if len(b) < 4 || len(b) < 4+int(binary.BigEndian.Uint16(b[2:])) {
			return unknown, b
		}
		value := b[4 : 4+int(binary.BigEndian.Uint16(b[2:]))]
		tag, b = int(binary.BigEndian.Uint16(b)), b[4+len(value):]
		switch {
		case tag == tagDissector, tag == tagHeuristic, tag == tagTable:
			name = bytes.TrimRight(value, "\x00")
		case tag == tagTableValue && len(value) == 4:
			tableValue = binary.BigEndian.Uint32(value)
		case tag == tagFrame && len(value) == 4:
			frame = binary.BigEndian.Uint32(value)
		default:
			d.exportedEnd(tag, value)
		}
	}
	link := LinkNamed(string(name))
	if link != 0 && frame != 0 && frame == d.exportedPacket {
		return done, nil // Wireshark exports a decrypted packet, and then the message in it
	}
	if next, rest, ok := d.lowerLayer(string(name), tableValue, b); ok {
		d.exportedPacket = frame
		return next, rest
	}
	if bytes.HasPrefix(name, []byte("http")) || string(name) == "xml" {
		d.Exported.Transport = TCP
	}
	d.Protocol, d.Data, d.Exported.Link, d.Exported.HTTP2 = Payload, b, link, string(name) == "http2"
	return done, nil
}

func (d *Decoder) lowerLayer(dissector string, tableValue uint32, b []byte) (next layer, rest []byte, ok bool) {
	switch dissector {
	case "ip", "ipv6":
		next, rest = anyIP, b
	case "eth", "eth_withoutfcs", "eth_maybefcs":
		next, rest = ethernet, b
	case "ip.proto":
		next, rest = d.transport(uint8(tableValue), b)
	case "tcp":
		next, rest = d.transport(TCP, b)
	case "udp":
		next, rest = d.transport(UDP, b)
	case "sctp":
		next, rest = d.transport(SCTP, b)
	default:
		return done, nil, false
	}
	return next, rest, true
}

// exportedEnd reads a tag that tells of the two ends.
func (d *Decoder) exportedEnd(tag int, value []byte) {
	address, isAddress := netip.AddrFromSlice(value)
	switch {
	case len(value) < 4:
	case isAddress && (tag == tagIPv4Src || tag == tagIPv6Src):
		d.Src = address.As16()
	case isAddress && (tag == tagIPv4Dst || tag == tagIPv6Dst):
		d.Dst = address.As16()
	case tag == tagSrcPort:
		d.SrcPort = binary.BigEndian.Uint16(value[2:])
	case tag == tagDstPort:
		d.DstPort = binary.BigEndian.Uint16(value[2:])
	case tag == tagPortType && value[3] <= 3:
		d.Exported.Transport = [...]uint8{0, SCTP, TCP, UDP}[value[3]]
	case tag == tagTCPInfo && len(value) >= 6:
		d.Exported.Sequence, d.Exported.Placed = binary.BigEndian.Uint32(value[2:]), true
	}
}

// Export is the header of a PDU that was carried by SCTP.
type Export struct {
	Name     string // of its dissector
	From, To netip.Addr
	Ports    [2]uint16
}

// Frame makes a packet of link type LinkExported.
func (e *Export) Frame(payload []byte) (b []byte) {
	put := func(tag uint16, value []byte) {
		b = append(binary.BigEndian.AppendUint32(b, uint32(tag)<<16|uint32(len(value))), value...)
	}
	put(tagDissector, []byte(e.Name))
	put(tagIPv6Src, e.From.AsSlice())
	put(tagIPv6Dst, e.To.AsSlice())
	put(tagPortType, []byte{0, 0, 0, 1})
	put(tagSrcPort, binary.BigEndian.AppendUint32(nil, uint32(e.Ports[0])))
	put(tagDstPort, binary.BigEndian.AppendUint32(nil, uint32(e.Ports[1])))
	put(tagEnd, nil)
	return append(b, payload...)
}
