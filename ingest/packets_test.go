package ingest

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// The captures of the tests are written by gopacket, which shares no code with the reader.

// A datagram is an IPv4 packet, or once wrapped a frame.
type datagram struct {
	at   time.Time
	data []byte
}

const (
	ethernetHeader, ipHeader = 14, 20
	protocolTCP              = 6
	protocolSCTP             = 132
)

func sampleDatagrams() []datagram { return datagramsOf(samplePWS) }

func datagramsOf(file []byte) (all []datagram) {
	r := must(pcapgo.NewReader(bytes.NewReader(file)))
	for data, info, err := r.ReadPacketData(); err == nil; data, info, err = r.ReadPacketData() {
		data = data[ethernetHeader:]
		all = append(all, datagram{info.Timestamp, data[:binary.BigEndian.Uint16(data[2:])]})
	}
	return all
}

func octets(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

// edited gives what a change makes of a copy of each datagram: none, one or several.
func edited(all []datagram, change func(ip []byte) [][]byte) (out []datagram) {
	for _, d := range all {
		for _, data := range change(slices.Clone(d.data)) {
			out = append(out, datagram{d.at, data})
		}
	}
	return out
}

func wrapped(all []datagram, header string) []datagram {
	return edited(all, func(ip []byte) [][]byte { return [][]byte{append(octets(header), ip...)} })
}

func serialized(stack ...gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	must(0, gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, stack...))
	return buffer.Bytes()
}

func ipv4(protocol layers.IPProtocol, from, to byte) *layers.IPv4 {
	return &layers.IPv4{Version: 4, TTL: 64, Protocol: protocol, SrcIP: net.IP{192, 0, 2, from}, DstIP: net.IP{192, 0, 2, to}}
}

// tunnelled puts a header on each datagram, and carries that in another.
func tunnelled(all []datagram, protocol layers.IPProtocol, header string, outer ...gopacket.SerializableLayer) []datagram {
	return edited(wrapped(all, header), func(inner []byte) [][]byte {
		return [][]byte{serialized(slices.Concat([]gopacket.SerializableLayer{ipv4(protocol, 250, 251)}, outer, []gopacket.SerializableLayer{gopacket.Payload(inner)})...)}
	})
}

func asIPv6(ip []byte, next byte, payload []byte) []byte {
	const prefix = "20010db8 00000000 00000000"
	return serialized(&layers.IPv6{
		Version: 6, NextHeader: layers.IPProtocol(next), SrcIP: append(octets(prefix), ip[12:16]...), DstIP: append(octets(prefix), ip[16:20]...),
	}, gopacket.Payload(payload))
}

// chunks visits the chunks of a datagram, if it is SCTP.
func chunks(ip []byte, visit func(chunk []byte)) {
	for rest := ip[ipHeader+12:]; ip[9] == protocolSCTP && len(rest) > 0; {
		size := int(binary.BigEndian.Uint16(rest[2:]))
		visit(rest[:size])
		rest = rest[min((size+3)&^3, len(rest)):]
	}
}

func pcap(link layers.LinkType, all []datagram, snap int) []byte {
	var out bytes.Buffer
	w := pcapgo.NewWriterNanos(&out)
	must(0, w.WriteFileHeader(uint32(snap), link))
	for _, d := range all {
		kept := d.data[:min(len(d.data), snap)]
		must(0, w.WritePacket(gopacket.CaptureInfo{Timestamp: d.at, CaptureLength: len(kept), Length: len(d.data)}, kept))
	}
	return out.Bytes()
}

const unsnapped = 1 << 16

func rawPcap(all []datagram) []byte { return pcap(layers.LinkTypeRaw, all, unsnapped) }

// pcapng puts TCP on an Ethernet interface, and the rest on one of raw IP.
func pcapng(all []datagram) []byte {
	var out bytes.Buffer
	w := must(pcapgo.NewNgWriter(&out, layers.LinkTypeRaw))
	second := must(w.AddInterface(pcapgo.NgInterface{LinkType: layers.LinkTypeEthernet}))
	for _, d := range all {
		info := gopacket.CaptureInfo{Timestamp: d.at}
		if d.data[9] == protocolTCP {
			d.data, info.InterfaceIndex = append(octets(macs+"0800"), d.data...), second
		}
		info.CaptureLength, info.Length = len(d.data), len(d.data)
		must(0, w.WritePacket(info, d.data))
	}
	must(0, w.Flush())
	return out.Bytes()
}

const macs = "020000000001 020000000002 "

func bigEndian(file []byte) []byte {
	file = slices.Clone(file)
	for _, field := range [][2]int{{0, 4}, {4, 6}, {6, 8}, {16, 20}, {20, 24}} {
		slices.Reverse(file[field[0]:field[1]])
	}
	for rest := file[24:]; len(rest) > 0; rest = rest[16+binary.BigEndian.Uint32(rest[8:]):] {
		for field := range slices.Chunk(rest[:16], 4) {
			slices.Reverse(field)
		}
	}
	return file
}

// A dialogue is a TCP connection in the making. Side 0 is the client.
type dialogue struct {
	port    layers.TCPPort
	next    [2]uint32
	packets []datagram
}

func (c *dialogue) segment(at time.Time, side int, tcp layers.TCP, payload []byte) {
	ports := [2]layers.TCPPort{50000, c.port}
	tcp.SrcPort, tcp.DstPort, tcp.Seq, tcp.Ack, tcp.Window = ports[side], ports[1-side], c.next[side], c.next[1-side], 60000
	c.packets = append(c.packets, datagram{at, serialized(ipv4(protocolTCP, byte(1+side), byte(2-side)), &tcp, gopacket.Payload(payload))})
	if c.next[side] += uint32(len(payload)); tcp.SYN {
		c.next[side]++
	}
}

// dial numbers both sides so that they wrap soon.
func dial(at time.Time, port layers.TCPPort) *dialogue {
	c := &dialogue{port: port, next: [2]uint32{1<<32 - 2000, 1<<32 - 300}}
	c.segment(at, 0, layers.TCP{SYN: true}, nil)
	c.segment(at, 1, layers.TCP{SYN: true, ACK: true}, nil)
	return c
}

func (c *dialogue) send(at time.Time, side int, text string) {
	for part := range slices.Chunk([]byte(text), 211) {
		c.segment(at, side, layers.TCP{ACK: true}, part)
	}
	c.segment(at, 1-side, layers.TCP{ACK: true}, nil)
}
