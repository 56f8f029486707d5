package capture

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

var epoch = time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

type frame struct {
	at   float64 // seconds
	data []byte
}

// tape is a capture in the making.
type tape struct{ frames []frame }

// ip adds a packet from 10.0.0.from to 10.0.0.to.
func (t *tape) ip(at float64, from, to, protocol byte, payload []byte) {
	header := []byte{0x45, 0, 0, 0, 0, 0, 0, 0, 64, protocol, 0, 0, 10, 0, 0, from, 10, 0, 0, to}
	binary.BigEndian.PutUint16(header[2:], uint16(20+len(payload)))
	t.frames = append(t.frames, frame{at, append(header, payload...)})
}

// between is a copy with the frames from one time up to another, and without one with all the rest.
func (t *tape) between(from, to float64) *tape {
	return &tape{slices.DeleteFunc(slices.Clone(t.frames), func(f frame) bool { return f.at < from || f.at >= to })}
}

func (t *tape) without(from, to float64) *tape {
	return &tape{slices.DeleteFunc(slices.Clone(t.frames), func(f frame) bool { return f.at >= from && f.at < to })}
}

const rawIP = 101

func (t *tape) pcap(linkType uint32) []byte {
	file := binary.LittleEndian.AppendUint32(octets("d4c3b2a1 02000400 00000000 00000000 00000400"), linkType)
	slices.SortStableFunc(t.frames, func(a, b frame) int { return int(1e6 * (a.at - b.at)) })
	for _, f := range t.frames {
		at := epoch.Add(time.Duration(f.at * float64(time.Second)))
		for _, n := range []int{int(at.Unix()), at.Nanosecond() / 1000, len(f.data), len(f.data)} {
			file = binary.LittleEndian.AppendUint32(file, uint32(n))
		}
		file = append(file, f.data...)
	}
	return file
}

func readBytes(file []byte) *wea.Evidence {
	ev := &wea.Evidence{Sources: []*wea.Source{{Path: "test"}}}
	ev.Sources[0].Edges = Read(bytes.NewReader(file), ev.Sources[0], ev, nil)
	return ev
}

func (t *tape) read() *wea.Evidence { return readBytes(t.pcap(rawIP)) }

// peers are the two ends of an association or connection. Side 0 is the client.
type peers struct {
	*tape
	hosts [2]byte
	ports [2]uint16
	tags  [2]uint32
	next  [2]uint32
}

// dial starts from 10.0.0.1. The generation sets the client's port, the tags and the first numbers.
func (t *tape) dial(server byte, port uint16, generation uint32) *peers {
	seed := generation<<24 | uint32(server)<<16
	return &peers{t, [2]byte{1, server}, [2]uint16{50000 + uint16(generation), port}, [2]uint32{seed + 1, seed + 2}, [2]uint32{seed * 3, seed * 5}}
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, v)
	}
	return b
}

func (p *peers) portWord(side int) uint32 { return uint32(p.ports[side])<<16 | uint32(p.ports[1-side]) }

func (p *peers) chunk(at float64, side int, kind, flags byte, body []byte) {
	packet := append(words(p.portWord(side), p.tags[side], 0, uint32(kind)<<24|uint32(flags)<<16|uint32(4+len(body))), body...)
	p.ip(at, p.hosts[side], p.hosts[1-side], 132, append(packet, make([]byte, -len(body)&3)...))
}

func (p *peers) init(at float64) { p.chunk(at, 0, 1, 0, words(p.tags[1], 65535, 0x10001, p.next[0])) }

func (p *peers) associate(at float64) {
	p.init(at)
	p.chunk(at, 1, 2, 0, words(p.tags[0], 65535, 0x10001, p.next[1]))
	p.chunk(at, 0, 10, 0, words(1))
	p.chunk(at, 1, 11, 0, nil)
}

// heartbeats come every 30 s.
func (p *peers) heartbeats(from, to float64, answered bool) {
	for at := from; at <= to; at += 30 {
		if p.chunk(at, 0, 4, 0, words(0x10008, 0)); answered {
			p.chunk(at, 1, 5, 0, words(0x10008, 0))
		}
	}
}

// An SBc-AP stop of identifier 4370, and an Error Indication.
var (
	sbcapStop  = octets("0001000f 000002 00050002 1112 000b0002 4010")
	sbcapError = octets("00024008 000001 00014001 0c")
)

// exchange sends a message each way, and acknowledges both.
func (p *peers) exchange(at float64) {
	for side, message := range [][]byte{sbcapStop, sbcapError} {
		p.chunk(at, side, 0, 3, append(words(p.next[side], 0, 24), message...))
		p.chunk(at, 1-side, 3, 0, words(p.next[side], 65535, 0))
		p.next[side]++
	}
}

const fin, syn, rst, ack = 1, 2, 4, 16

func (p *peers) segment(at float64, side int, flags uint32, data []byte) {
	p.ip(at, p.hosts[side], p.hosts[1-side], 6, append(words(p.portWord(side), p.next[side], p.next[1-side], 5<<28|flags<<16|65535, 0), data...))
	if p.next[side] += uint32(len(data)); flags&(syn|fin) != 0 {
		p.next[side]++
	}
}

func (p *peers) connect(at float64) {
	p.segment(at, 0, syn, nil)
	p.segment(at, 1, syn|ack, nil)
	p.segment(at, 0, ack, nil)
}

func (p *peers) send(at float64, side int, data []byte) {
	for part := range slices.Chunk(data, 700) {
		p.segment(at, side, ack, part)
	}
	p.segment(at, 1-side, ack, nil)
}
