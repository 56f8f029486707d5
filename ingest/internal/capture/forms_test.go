package capture

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"auditor/model/wea"
)

func (t *tape) wrapped(change func(ip []byte) []byte) *tape {
	out := &tape{}
	for _, f := range t.frames {
		out.frames = append(out.frames, frame{f.at, change(slices.Clone(f.data))})
	}
	return out
}

func (t *tape) under(header string) *tape {
	return t.wrapped(func(ip []byte) []byte { return append(octets(header), ip...) })
}

// inUDP sends each packet to a port, behind a header.
func (t *tape) inUDP(port uint32, header string) *tape {
	out := &tape{}
	for _, f := range t.under(header).frames {
		out.ip(f.at, 250, 251, 17, append(words(40000<<16|port, uint32(8+len(f.data))<<16), f.data...))
	}
	return out
}

func stops() *tape {
	c := new(tape)
	p := c.dial(2, portSBcAP, 1)
	p.ports[0] = portSBcAP
	for at := range 3 {
		p.exchange(float64(10 * at))
	}
	return c
}

const macs = "020000000001 020000000002"

func kinds(ev *wea.Evidence) string {
	var all []string
	for _, m := range ev.PWS {
		all = append(all, fmt.Sprint(m.Time.Second(), m.Protocol, m.Kind, m.ID, " ", m.From))
	}
	return strings.Join(all, ", ") + fmt.Sprint(ev.Problems, told(ev))
}

func linkForms() map[string][]byte {
	nflog := func(order binary.AppendByteOrder) []byte {
		return stops().wrapped(func(ip []byte) []byte {
			b := append(order.AppendUint16(order.AppendUint16(octets("02 00 0001"), 7), 10), "ab\x00\x00"...)
			return append(order.AppendUint16(order.AppendUint16(b, uint16(4+len(ip))), 9), ip...)
		}).pcap(239)
	}
	return map[string][]byte{
		"VN-Tag":              stops().under(macs + "8926 80010002 8100 0001 0800").pcap(1),
		"TZSP":                stops().inUDP(37008, "01 00 0001 00 0a01c8 01"+macs+"0800").pcap(rawIP),
		"NFLOG":               nflog(binary.LittleEndian),
		"NFLOG, big-endian":   nflog(binary.BigEndian),
		"exported IP packets": stops().under("000c 0004 69700000 0000 0000").pcap(252),
		"exported from IPsec": stops().wrapped(func(ip []byte) []byte {
			return slices.Concat(octets("000e 0008 69702e70726f746f 0014 0004"), ip[12:16], octets("0015 0004"), ip[16:20],
				octets("0020 0004 00000084 0000 0000"), ip[20:])
		}).pcap(252),
	}
}

func TestLinkForms(t *testing.T) {
	want := kinds(stops().read())
	for name, file := range linkForms() {
		if got := kinds(readBytes(file)); got != want || !strings.Contains(got, "20 sbcap stop 4370 10.0.0.1") {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
	bare := readBytes(stops().wrapped(func(ip []byte) []byte { return ip[20:] }).pcap(248))
	if got, want := kinds(bare), strings.NewReplacer("10.0.0.1", "", "10.0.0.2", "").Replace(want); got != want || len(bare.Signs) > 0 {
		t.Errorf("bare SCTP:\n got %s\nwant %s", got, want)
	}
}

var s1apStop = octets("002b000f 000002 006f0002 1112 00700002 4010")

func TestBareMessages(t *testing.T) {
	paging := octets("000a4004 00000000")
	exported := "000c 0004 73316170 0014 0004 0a000001 0015 0004 0a000002 0000 0000"
	for want, file := range map[string][]byte{
		"1 s1ap stop 4370 []":         (&tape{[]frame{{0, paging}, {1, s1apStop}}}).pcap(150),
		"1 ngap stop 4371 []":         (&tape{[]frame{{1, octets(ngapStop)}}}).pcap(152),
		"1 s1ap stop 4370 10.0.0.1[]": (&tape{[]frame{{0, paging}, {1, s1apStop}}}).under(exported).pcap(252),
	} {
		if got := kinds(readBytes(file)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// decrypted exports each segment's payload under a dissector's name, after the start of it if again is not zero.
func decrypted(from *tape, name string, again int) *wea.Evidence {
	c := new(tape)
	for _, f := range from.frames {
		if ip := f.data; len(ip) > 40 {
			header := slices.Concat(words(12<<16|uint32(len(name))), []byte(name), octets("0014 0004"), ip[12:16], octets("0015 0004"), ip[16:20],
				octets("0019 0004 0000"), ip[20:22], octets("001a 0004 0000"), ip[22:24], octets("0000 0000"))
			if again > 0 && len(ip) > 100 {
				c.frames = append(c.frames, frame{f.at, slices.Concat(header, ip[40:40+again])})
			}
			c.frames = append(c.frames, frame{f.at, append(header, ip[40:]...)})
		}
	}
	return readBytes(c.pcap(252))
}

func TestExportedStreams(t *testing.T) {
	twice := posted([]byte(linkTest))
	twice.frames = append(twice.frames, twice.frames...)
	for _, again := range []int{0, 2, 10} {
		ev := decrypted(n50Day(), "http2", again)
		if expectHeard(t, ev, heardOf(n50Day().read())...); len(ev.Signs) > 0 {
			t.Errorf("made-up numbers gave signs: %s", told(ev, wea.Flow))
		}
		if ev = decrypted(twice, "http-over-tls", 5*again); len(ev.CMAC) != 2 || len(ev.Problems) > 0 {
			t.Errorf("%d messages, %v", len(ev.CMAC), ev.Problems)
		}
	}
}

func TestAMessageExportedWithItsPacketIsReadOnce(t *testing.T) {
	const fromFrame7 = "001e 0004 00000007 0000 0000"
	c := &tape{[]frame{
		{0, append(octets("000c 0004 69700000"+fromFrame7), stops().frames[0].data...)},
		{0, append(octets("000c 0008 7362636170000000"+fromFrame7), sbcapStop...)},
	}}
	if got := kinds(readBytes(c.pcap(252))); got != "0 sbcap stop 4370 10.0.0.1[]" {
		t.Error(got)
	}
}

func posted(body []byte) *tape {
	c := new(tape)
	p := c.dial(2, 8080, 1)
	p.connect(0)
	p.send(5, 0, append(fmt.Appendf(nil, "POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n", len(body)), body...))
	return c
}

func wide(text string, order binary.AppendByteOrder) (b []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return b
}

func TestUTF16Bodies(t *testing.T) {
	note := strings.Repeat("señal 🌪", 100)
	doc := `<?xml version="1.0" encoding="UTF-16"?>` + strings.Replace(linkTest, "</CMAC_A", "<CMAC_note>"+note+"</CMAC_note></CMAC_A", 1)
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, mark := range []string{"", "\ufeff"} {
			if ev := posted(wide(mark+doc, order)).read(); len(ev.CMAC) != 1 || !strings.Contains(ev.CMAC[0].XML, note) || len(ev.Problems) > 0 {
				t.Errorf("%v %q: %d messages, %v", order, mark, len(ev.CMAC), ev.Problems)
			}
		}
	}
}

func TestWhatGivesNoMessageIsRefusedAloud(t *testing.T) {
	stream := func(b []byte) []byte {
		c := new(tape)
		p := c.dial(2, 9000, 1)
		p.connect(0)
		p.send(5, 0, b)
		return c.pcap(rawIP)
	}
	otherProtocol := stops().wrapped(func(ip []byte) []byte {
		if copy(ip[20:], "port"); ip[32] == 0 {
			ip[47] = 99
		}
		return ip
	})
	for says, file := range map[string][]byte{
		"packets of link type 177 cannot be read (12 packets)":       stops().pcap(177),
		"packets of link type 150 cannot be read":                    stops().pcap(150),
		"an unknown encapsulation hold SBc-AP messages":              stops().under(macs + "88e5 2c00000000010800").pcap(1),
		"UDP datagrams hold SBc-AP messages that cannot be read (3 ": stops().inUDP(2152, "30ff0000 00000001").pcap(rawIP),
		"associations of another protocol hold SBc-AP":               otherProtocol.pcap(rawIP),
		"TCP connections hold CMAC":                                  posted([]byte(strings.ReplaceAll(linkTest, "<", "&lt;"))).pcap(rawIP),
		"TCP connections hold CBEM":                                  stream(wide("<CBEM_message_type>", binary.BigEndian)),
		"hold CMAC messages":                                         stream([]byte("<Other><CMAC_message_type>Alert</CMAC_message_type></Other>")),
		"TCP connections hold CBSP":                                  stream(octets("cafe 0400000a 0e1112 024010 04000106")),
		"N50 is read only from HTTP/2":                               posted([]byte(write)).pcap(rawIP),
		"Give Wireshark the keys":                                    stream([]byte("\x17\x03\x03\x00\x04abcd")),
	} {
		if ev := readBytes(file); ev.Messages() > 0 || len(ev.Problems) != 1 || !strings.Contains(ev.Problems[0].Cause, says) {
			t.Errorf("%s: %d messages, %v", says, ev.Messages(), ev.Problems)
		}
	}

	// Beside a link that can be read, it is a hole. What ICMP quotes and what has no trace are not.
	c := stops()
	c.frames = append(c.frames, stops().between(10, 11).inUDP(2152, "").frames...)
	c.ip(15, 3, 1, 1, append(octets("03030000 00000000"), c.frames[0].data...))
	c.ip(16, 3, 1, 89, []byte("a routing protocol"))
	if ev := c.read(); len(ev.Problems) != 1 || told(ev) != "hole sbcap - 10-10" {
		t.Errorf("%v, %s", ev.Problems, told(ev))
	}
}

func FuzzLinkTypes(f *testing.F) {
	for _, file := range linkForms() {
		f.Add(binary.LittleEndian.Uint16(file[20:]), file[40:][:binary.LittleEndian.Uint32(file[32:])])
	}
	f.Add(uint16(150), s1apStop)
	f.Add(uint16(248), stops().frames[0].data[20:])
	f.Add(uint16(rawIP), posted(wide(linkTest, binary.BigEndian)).frames[3].data)
	f.Fuzz(func(t *testing.T, linkType uint16, packet []byte) {
		for _, s := range readBytes((&tape{[]frame{{1, packet}, {2, packet}}}).pcap(uint32(linkType))).Signs {
			if s.To.Before(s.From) || s.Sender == "" {
				t.Errorf("%+v", s)
			}
		}
	})
}
