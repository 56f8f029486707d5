package ingest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"auditor/model/wea"
)

func TestCaptureForms(t *testing.T) {
	want, all := readOne(t, samplePWS, Options{}), sampleDatagrams()
	framed := func(link layers.LinkType, header string) []byte { return pcap(link, wrapped(all, header), unsnapped) }
	changed := func(change func(ip []byte) [][]byte) []byte { return rawPcap(edited(all, change)) }
	eachChunk := func(change func(chunk []byte)) []byte {
		return changed(func(ip []byte) [][]byte {
			chunks(ip, change)
			return [][]byte{ip}
		})
	}
	var id uint16
	// fragments are given last first.
	fragments := func(ip []byte, piece func(offset int, more bool, part []byte) []byte) (parts [][]byte) {
		id++
		for at, payload := 0, ip[ipHeader:]; at < len(payload); at += 48 {
			parts = append(parts, piece(at, at+48 < len(payload), payload[at:min(at+48, len(payload))]))
		}
		slices.Reverse(parts)
		return parts
	}
	flag := map[bool]int{true: 1}
	firstTSN := map[string]uint32{}

	for name, file := range map[string][]byte{
		"raw IP in nanoseconds": rawPcap(all),
		"big-endian":            bigEndian(samplePWS),
		"two interfaces":        pcapng(all),
		"two sections":          slices.Concat(pcapng(all[:200]), pcapng(all[200:])),
		"stacked VLANs":         framed(layers.LinkTypeEthernet, macs+"88a8 0001 8100 0002 0800"),
		"MPLS":                  framed(layers.LinkTypeEthernet, macs+"8847 00010040 00020140"),
		"Linux cooked":          framed(layers.LinkTypeLinuxSLL, "0000 0001 0006 0200000000010000 0800"),
		"Linux cooked v2":       framed(layers.LinkTypeLinuxSLL2, "0800 0000 00000002 0001 00 06 0200000000010000"),
		"loopback":              framed(layers.LinkTypeNull, "02000000"),
		"GRE with a key":        rawPcap(tunnelled(all, layers.IPProtocolGRE, "2000 0800 00000007")),
		"ERSPAN II":             rawPcap(tunnelled(all, layers.IPProtocolGRE, "1000 88be 00000001 1000000100000000"+macs+"0800")),
		"ERSPAN III":            rawPcap(tunnelled(all, layers.IPProtocolGRE, "1000 22eb 00000001 200000010000000000000000"+macs+"0800")),
		"VXLAN":                 rawPcap(tunnelled(all, layers.IPProtocolUDP, "0800000000000100"+macs+"0800", &layers.UDP{SrcPort: 50000, DstPort: 4789})),
		"IPv6":                  changed(func(ip []byte) [][]byte { return [][]byte{asIPv6(ip, ip[9], ip[ipHeader:])} }),
		"mirrored":              changed(func(ip []byte) [][]byte { return [][]byte{ip, ip} }),
		"IPv4 fragments": changed(func(ip []byte) [][]byte {
			return fragments(ip, func(offset int, more bool, part []byte) []byte {
				return serialized(&layers.IPv4{
					Version: 4, Protocol: layers.IPProtocol(ip[9]), SrcIP: ip[12:16], DstIP: ip[16:20],
					Id: id, FragOffset: uint16(offset / 8), Flags: layers.IPv4Flag(flag[more]),
				}, gopacket.Payload(part))
			})
		}),
		"IPv6 fragments": changed(func(ip []byte) [][]byte {
			return fragments(ip, func(offset int, more bool, part []byte) []byte {
				return asIPv6(ip, 44, append(octets(fmt.Sprintf("%02x00 %04x %08x", ip[9], offset|flag[more], id)), part...))
			})
		}),
		"payload identifier 0": eachChunk(func(chunk []byte) {
			if chunk[0] == 0 {
				clear(chunk[12:16])
			}
		}),
		"TSNs that wrap": changed(func(ip []byte) [][]byte {
			chunks(ip, func(chunk []byte) {
				tsn, way := binary.BigEndian.Uint32(chunk[4:]), string(ip[12:20])
				if chunk[0] == 3 { // a SACK counts the other way
					way = way[4:] + way[:4]
				} else if chunk[0] != 0 {
					return
				}
				if firstTSN[way] == 0 {
					firstTSN[way] = tsn
				}
				binary.BigEndian.PutUint32(chunk[4:], tsn-firstTSN[way]-2)
			})
			return [][]byte{ip}
		}),
	} {
		t.Run(name, func(t *testing.T) { expectSame(t, readOne(t, file, Options{}), want, time.Microsecond) })
	}
}

func ends(ev *wea.Evidence) (all []string) {
	for _, m := range ev.PWS {
		all = append(all, m.From+" "+m.To)
	}
	return all
}

func TestMultiHoming(t *testing.T) {
	all := sampleDatagrams()
	for _, d := range all[len(all)/2:] {
		if d.data[9] == protocolSCTP {
			d.data[12], d.data[16] = 10, 10
		}
	}
	got, want := readOne(t, rawPcap(all), Options{}), readOne(t, samplePWS, Options{})
	expectSame(t, got, want, time.Microsecond)
	// A node that is first seen on its second path has that address.
	for i, pair := range ends(got) {
		if was := ends(want)[i]; pair != was && slices.Contains(ends(got), was) {
			t.Fatalf("%s also goes by %s", was, pair)
		}
	}
}

func TestOneTagOnTwoAssociations(t *testing.T) {
	got := readOne(t, rawPcap(edited(sampleDatagrams(), func(ip []byte) [][]byte {
		if ip[9] == protocolSCTP {
			copy(ip[ipHeader+4:], "same")
		}
		return [][]byte{ip}
	})), Options{})
	want := readOne(t, samplePWS, Options{})
	expectSame(t, got, want, time.Microsecond)
	expectLines(t, ends(got), ends(want))
}

func TestALostPacketIsAHole(t *testing.T) {
	whole := readOne(t, samplePWS, Options{})
	for _, protocol := range []wea.Protocol{wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolCBSP} {
		lost := whole.PWS[60+slices.IndexFunc(whole.PWS[60:], func(m wea.PWS) bool { return m.Protocol == protocol && m.Kind == wea.Write })]
		ev := readOne(t, rawPcap(slices.Delete(sampleDatagrams(), int(lost.Frame-1), int(lost.Frame))), Options{})
		if len(ev.PWS) != len(whole.PWS)-1 || len(ev.Holes) != 1 || !ev.Holes[0].Lost || ev.Holes[0].Link != protocol || !ev.Holes[0].Contains(lost.Time) {
			t.Errorf("losing %v at %v leaves %d of %d messages, and holes %+v", protocol, lost.Time, len(ev.PWS), len(whole.PWS), ev.Holes)
		}
	}
}

func TestCutCaptures(t *testing.T) {
	all := sampleDatagrams()
	for says, file := range map[string][]byte{
		"snap length": pcap(layers.LinkTypeRaw, all, 96),
		"cut short":   samplePWS[:len(samplePWS)/2],
	} {
		ev := readOne(t, file, Options{})
		if expectRemark(t, ev, says); len(ev.PWS) == 0 || len(ev.Holes) == 0 || len(ev.Problems) == 0 {
			t.Errorf("%s: %d messages, %d holes, %d problems", says, len(ev.PWS), len(ev.Holes), len(ev.Problems))
		}
	}
	// Files that overlap, or follow one another, lose nothing.
	ev := files{"a": rawPcap(all[:241]), "b": rawPcap(all[241:])}.read(t, Options{})
	if expectSame(t, ev, readOne(t, samplePWS, Options{}), time.Microsecond); len(ev.Seams) != 1 {
		t.Errorf("seams: %v", ev.Seams)
	}
}

func TestEncryptedTrafficIsCounted(t *testing.T) {
	c := dial(entries[0].at, 8443)
	c.send(entries[0].at, 0, "\x16\x03\x01\x00\x04abcd")
	c.send(entries[0].at, 1, "\x17\x03\x03\x00\x04abcd")
	esp := datagram{entries[0].at, serialized(ipv4(layers.IPProtocolESP, 1, 2), gopacket.Payload("0123456789abcdef"))}
	expectRemark(t, readOne(t, rawPcap(append(c.packets, esp)), Options{}), "3 packets of TLS or IPsec could not be read")
}

// conversation sends the CMAC entries over one connection.
func conversation(frame func(e entry, opening string) string) (packets []datagram, log string) {
	c := dial(entries[0].at, 18080)
	for _, e := range entries {
		if strings.Contains(e.xml, "<CMAC") {
			side, opening := 0, "POST /cmac HTTP/1.1\r\nHost: gw\r\n"
			if strings.HasPrefix(e.words, "outbound") {
				side, opening = 1, "HTTP/1.1 200 OK\r\n"
			}
			c.send(e.at, side, frame(e, opening))
			log += e.at.Format(iso) + " " + e.xml + "\n"
		}
	}
	return c.packets, log
}

func chunked(body []byte) string {
	text := "Transfer-Encoding: chunked\r\n\r\n"
	for part := range slices.Chunk(body, 97) {
		text += fmt.Sprintf("%x\r\n%s\r\n", len(part), part)
	}
	return text + "0\r\n\r\n"
}

var framings = map[string]func(e entry, opening string) string{
	"bare": func(e entry, _ string) string { return e.xml },
	"counted": func(e entry, opening string) string {
		return fmt.Sprintf("%scontent-length: %d\r\n\r\n%s", opening, len(e.xml), e.xml)
	},
	"chunked": func(e entry, opening string) string { return opening + chunked([]byte(e.xml)) },
	"gzipped": func(e entry, opening string) string {
		return opening + "Content-Encoding: gzip\r\n" + chunked(gzipped([]byte(e.xml)))
	},
}

func TestXMLOverTCP(t *testing.T) {
	for name, frame := range framings {
		packets, log := conversation(frame)
		want := readOne(t, log, Options{})
		t.Run(name, func(t *testing.T) { expectSame(t, readOne(t, rawPcap(packets), Options{}), want, time.Millisecond) })

		t.Run(name+", reordered and repeated", func(t *testing.T) {
			mixed := slices.Clone(packets)
			for i := 2; i+1 < len(mixed); i += 3 {
				if mixed[i].at.Equal(mixed[i+1].at) {
					mixed[i], mixed[i+1] = mixed[i+1], mixed[i]
				}
			}
			expectSame(t, readOne(t, rawPcap(append(mixed, mixed[9])), Options{}), want, time.Millisecond)
		})
		t.Run(name+", from mid-stream", func(t *testing.T) {
			ev := readOne(t, rawPcap(packets[3:]), Options{})
			expectLines(t, gist(ev, time.Millisecond), gist(want, time.Millisecond)[1:])
			if slices.ContainsFunc(ev.Holes, func(h wea.Hole) bool { return h.Lost }) {
				t.Errorf("holes: %+v", ev.Holes)
			}
		})
		t.Run(name+", with a loss", func(t *testing.T) {
			at := 40 + slices.IndexFunc(packets[40:], func(d datagram) bool { return len(d.data) > 200 })
			ev := readOne(t, rawPcap(slices.Delete(slices.Clone(packets), at, at+1)), Options{})
			if len(ev.CMAC) < len(want.CMAC)-1 || !slices.ContainsFunc(ev.Holes, func(h wea.Hole) bool { return h.Lost && h.Contains(packets[at].at) }) {
				t.Errorf("%d of %d messages, holes %+v", len(ev.CMAC), len(want.CMAC), ev.Holes)
			}
		})
	}
}

func TestUnrelatedPacketsAllocateNothing(t *testing.T) {
	allocations := func(n int) float64 {
		var all []datagram
		for i := range n {
			// An S1AP Paging message.
			packet := octets(fmt.Sprintf("8e3c8e3c 12345678 00000000 00030018 %08x 00010000 00000012 000a4004 00000000", i+1))
			all = append(all, datagram{entries[0].at, serialized(ipv4(protocolSCTP, 1, 2), gopacket.Payload(packet))})
		}
		file := rawPcap(all)
		return testing.AllocsPerRun(3, func() {
			_, _, err := Read(t.Context(), []string{"-"}, Options{Stdin: bytes.NewReader(file)})
			must(0, err)
		})
	}
	if few, many := allocations(100), allocations(20_000); many > few+100 {
		t.Errorf("%v allocations for 100 packets, and %v for 20,000", few, many)
	}
}
