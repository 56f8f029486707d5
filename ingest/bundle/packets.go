package bundle

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"auditor/ingest/internal/pcapfile"
	"auditor/ingest/internal/pdu"
	"auditor/model/wea"
)

// A capture's excerpt is in Wireshark's form for exported PDUs. Each packet is one warning message and no more, so
// whatever shared its packet or its association cannot come with it.
const (
	exportedPDUs = 252
	// longestPDU is what Wireshark takes in one packet, less room for the tags.
	longestPDU = 262144 - 128

	tagEnd        = 0
	tagIPv4Source = 20 // and the destination after it
	tagIPv6Source = 22
	tagTable      = 14
	tagTableValue = 32
)

// route is the entry of one of Wireshark's tables that leads to a protocol. Its release 4.0 does not know all by name.
type route struct {
	table string
	value uint32
}

var routes = map[wea.Protocol]route{
	wea.ProtocolS1AP: {"sctp.ppi", 18}, wea.ProtocolSBcAP: {"sctp.ppi", 24}, wea.ProtocolSABP: {"sctp.ppi", 31},
	wea.ProtocolNGAP: {"sctp.ppi", 60}, wea.ProtocolCBSP: {"tcp.port", 48049},
}

func writePackets(messages []message) ([]byte, error) {
	packets := make([]pcapfile.Packet, len(messages))
	for i, m := range messages {
		packets[i] = pcapfile.Packet{Time: m.PWS.Time.UnixNano(), Data: exported(m.PWS), Comment: []byte(heading(m.record()))}
	}
	return pcapfile.Write("auditor", "An excerpt. Each packet's comment gives its frame in the source.", exportedPDUs, packets)
}

func exported(m *wea.PWS) (data []byte) {
	tag := func(tag int, value []byte) {
		value = append(value, make([]byte, -len(value)&3)...)
		data = append(binary.BigEndian.AppendUint32(data, uint32(tag<<16|len(value))), value...)
	}
	tag(tagTable, []byte(routes[m.Protocol].table))
	tag(tagTableValue, binary.BigEndian.AppendUint32(nil, routes[m.Protocol].value))
	for i, end := range []string{m.From, m.To} {
		address, err := netip.ParseAddr(end)
		if withPort, failure := netip.ParseAddrPort(end); failure == nil {
			address, err = withPort.Addr(), nil
		}
		switch {
		case err != nil:
		case address.Is4():
			tag(tagIPv4Source+i, address.AsSlice())
		default:
			tag(tagIPv6Source+i, address.AsSlice())
		}
	}
	tag(tagEnd, nil)
	return append(data, m.Raw...)
}

func readPackets(file []byte) (messages []message, err error) {
	r, format := pcapfile.NewReader(bytes.NewReader(file))
	if format != "pcapng" {
		return nil, errors.New("it is no pcapng file")
	}
	var damage error
	r.Lost = func(l pcapfile.Loss) { damage = errors.New(cmp.Or(l.Damage, "packets were dropped")) }
	var decoder pdu.Decoder
	for {
		var p pcapfile.Packet
		err := r.Next(&p)
		if err = cmp.Or(damage, err); errors.Is(err, io.EOF) {
			return messages, nil
		}
		m := &wea.PWS{}
		if err == nil {
			m.Record, err = parseHeading(string(p.Comment))
		}
		if err == nil {
			m.PDU, err = decoder.Decode(untagged(p.Data))
		}
		if err == nil && m.PDU == nil {
			err = errors.New("it is no warning message")
		}
		if err != nil {
			return nil, fmt.Errorf("frame %d: %w", len(messages)+1, err)
		}
		messages = append(messages, message{PWS: m})
	}
}

func untagged(data []byte) (link wea.Protocol, rest []byte) {
	for len(data) >= 4 {
		tag, end := binary.BigEndian.Uint16(data), min(4+int(binary.BigEndian.Uint16(data[2:])), len(data))
		for p, r := range routes {
			if tag == tagTableValue && end == 8 && binary.BigEndian.Uint32(data[4:]) == r.value {
				link = p
			}
		}
		if data = data[end:]; tag == tagEnd {
			break
		}
	}
	return link, data
}
