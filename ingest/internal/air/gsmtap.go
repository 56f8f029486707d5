package air

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// Content is what a GSMTAP packet holds.
type Content uint8

// The contents. The zero value is anything that is not a downlink radio message.
const (
	// Downlink is a radio message that cannot hold a warning. It shows that a receiver was listening.
	Downlink Content = iota + 1
	cbchBlock
	bcchMessage
	bareSIB
)

// Tap is a GSMTAP packet.
type Tap struct {
	Content Content
	radio   wea.Radio
	sib     int
	channel uint32 // tells carriers and time slots apart
	frame   uint32 // GSM's TDMA frame number
	packet  []byte
	payload []byte
}

// ParseTap reads a GSMTAP header: version 2 as Osmocom defines it, or version 3 as SCAT writes it.
func ParseTap(b []byte) Tap {
	switch {
	case len(b) >= 16 && (b[0] == 2 || b[0] == 3) && b[1] >= 4 && int(b[1])*4 <= len(b):
		return parseTap2(b) // early SCAT called this layout version 3, with a longer header
	case len(b) >= 8 && b[0] == 3 && b[1] == 0:
		return parseTap3(b)
	}
	return Tap{}
}

func parseTap2(b []byte) Tap {
	const gsmUm, umtsRRC, lteRRC, uplink = 0x01, 0x0c, 0x0d, 0x4000
	arfcn, subType := binary.BigEndian.Uint16(b[4:]), b[12]
	t := Tap{channel: uint32(arfcn), packet: b, payload: b[int(b[1])*4:]}
	switch {
	case arfcn&uplink != 0:
	case b[2] == gsmUm && (subType == 0x0c || subType == 0x0f):
		t.Content, t.radio, t.frame = cbchBlock, wea.GSM, binary.BigEndian.Uint32(b[8:])
		t.channel |= uint32(b[3]) << 16
	case b[2] == lteRRC && (subType == 5 || subType == 9):
		t.Content, t.radio = bcchMessage, wea.LTE
	case b[2] == gsmUm, b[2] == lteRRC && subType != 2 && subType != 3, b[2] == umtsRRC && subType != 1 && subType != 3:
		t.Content = Downlink
	}
	return t
}

func parseTap3(b []byte) Tap {
	const lteRRC, nrRRC, nrSIB6, nrSIB8 = 0x0403, 0x0503, 0x020c, 0x020e
	t := Tap{packet: b}
	if !t.readMetadata(b) {
		return Tap{}
	}
	switch kind, subType := binary.BigEndian.Uint16(b[4:]), binary.BigEndian.Uint16(b[6:]); {
	case kind == lteRRC && (subType == 3 || subType == 4):
		t.Content, t.radio = bcchMessage, wea.LTE
	case kind == nrRRC && subType == 2:
		t.Content, t.radio = bcchMessage, wea.NR
	case kind == nrRRC && subType >= nrSIB6 && subType <= nrSIB8:
		t.Content, t.radio, t.sib = bareSIB, wea.NR, int(subType-nrSIB6)+6
	case kind == lteRRC && subType <= 9, kind == nrRRC && subType <= 6:
		t.Content = Downlink
	}
	return t
}

// readMetadata finds the payload. The header's length is in words, rounded up, but SCAT adds no padding.
func (t *Tap) readMetadata(b []byte) bool {
	const tagChannel, tagEnd = 0x0002, 0xfffe
	declared := min(4*int(binary.BigEndian.Uint16(b[2:])), len(b))
	at := 8
	for at+2 <= declared && binary.BigEndian.Uint16(b[at:]) != tagEnd {
		if at+4 > declared {
			return false
		}
		tag, length := binary.BigEndian.Uint16(b[at:]), int(binary.BigEndian.Uint16(b[at+2:]))
		if at += 4 + length; at > declared {
			return false
		}
		if tag == tagChannel && length == 4 {
			t.channel = binary.BigEndian.Uint32(b[at-4:])
		}
	}
	if at += 2; at > declared || declared-at >= 2 && len(bytes.TrimLeft(b[at:declared], "\x00")) == 0 {
		at = declared
	}
	t.payload = b[at:]
	return true
}

// Receiver reads the GSMTAP packets of one capture.
type Receiver struct {
	Assembler
	// Hidden counts the system information messages with SIBs that could not be reached.
	Hidden int

	channels map[channelKey]*channel
}

type channelKey struct {
	from     string
	radio    wea.Radio
	number   uint32
	extended bool
}

type channel struct {
	page []byte // the CBCH blocks so far
	// last and lastTime are of the packet before, to know a mirrored copy.
	last     []byte
	lastTime time.Time
}

// Receive takes a packet whose Content is more than Downlink. An error means that a warning SIB could not be read.
func (r *Receiver) Receive(rec wea.Record, t *Tap) error {
	// The basic and the extended CBCH take turns, four 51-frame multiframes each (TS 45.002 6.5.4).
	c := r.channel(channelKey{rec.From, t.radio, t.channel, t.frame/51%8 >= 4})
	const mirrored = 10 * time.Millisecond // no system information repeats as fast
	if bytes.Equal(c.last, t.packet) && !rec.Time.IsZero() && rec.Time.Sub(c.lastTime) < mirrored {
		return nil
	}
	c.last, c.lastTime = append(c.last[:0], t.packet[:min(len(t.packet), 2048)]...), rec.Time
	if t.Content == cbchBlock {
		r.block(rec, c, t)
		return nil
	}
	sibs, err := r.sibs(t)
	for _, s := range sibs {
		if s.raw = t.payload; s.primary {
			r.primary(rec, t.radio, s.Key, s.warningType, s.raw)
		} else {
			r.add(rec, setKey{channel: t.channel, radio: t.radio, segments: true, Key: s.Key}, s.part)
		}
	}
	if err != nil {
		return fmt.Errorf("a warning SIB of %s is %w", t.radio, err)
	}
	return nil
}

func (r *Receiver) sibs(t *Tap) ([]sib, error) {
	if t.Content == bareSIB {
		bits := per.Unaligned(t.payload)
		if s := readNRSIB(&bits, t.sib); bits.OK() {
			return []sib{s}, nil
		}
		return nil, bits.Err()
	}
	sibs, hidden, err := systemInformation(t.radio, t.payload)
	if hidden {
		r.Hidden++
	}
	return sibs, err
}

func (r *Receiver) channel(key channelKey) *channel {
	c := r.channels[key]
	if c == nil {
		if r.channels == nil || len(r.channels) >= maxSets {
			r.channels = map[channelKey]*channel{}
		}
		c = &channel{}
		r.channels[key] = c
	}
	return c
}

// block takes one of a page's four CBCH blocks (TS 44.012 3.3.1). A page that misses a block is dropped.
func (r *Receiver) block(rec wea.Record, c *channel, t *Tap) {
	const size, protocol, lastBlock = 22, 0x20, 0x10
	b := t.payload
	if len(b) <= size || b[0]&0x60 != protocol {
		return
	}
	sequence := int(b[0] & 15)
	if sequence == 0 {
		c.page = c.page[:0]
	}
	if sequence*size != len(c.page) {
		c.page = c.page[:0]
		return
	}
	c.page = append(c.page, b[1:1+size]...)
	if b[0]&lastBlock != 0 || len(c.page) == pageSize {
		r.page(rec, wea.GSM, t.channel, c.page)
		c.page = c.page[:0]
	}
}
