// Package pcapfile reads the pcap and pcapng file formats, and writes the second.
//
// gopacket's pcapgo is not used because it copies every packet out of its buffer, gives up at the first damaged record,
// and cannot tell a file that was cut from one that is damaged. Linking it at all costs every run some 15 ms, for the 5 MB
// of tables that the collector must then scan.
package pcapfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"auditor/internal/say"
)

const (
	// bufferSize stays within a core's cache.
	bufferSize = 256 << 10
	// MaxRecord bounds one packet or block.
	MaxRecord = 16 << 20
)

// Packet is one captured packet.
type Packet struct {
	Frame    uint32 // counted from 1
	Time     int64  // Unix nanoseconds; zero when the file gives none
	LinkType uint16
	Data     []byte // valid until the next packet is read
	Comment  []byte // likewise; the first, if it has several
}

// Loss is packets that the file says, or shows, that it lacks.
type Loss struct {
	Frame    uint32
	From, To int64  // zero where unknown
	Dropped  uint64 // by a drop counter
	Damage   string // or else why octets were passed over
}

// CutError says that the file ends inside a record.
type CutError struct {
	Offset int64
	Time   int64 // of the cut packet, if its header is there
}

func (e *CutError) Error() string {
	return fmt.Sprintf("the capture is cut short inside the record at byte %d", e.Offset)
}

// Reader streams the packets of a file.
type Reader struct {
	// Lost is told of each loss.
	Lost func(Loss)
	// Resolution is the coarsest step of the time stamps read so far.
	Resolution time.Duration

	in      io.Reader
	buf     []byte
	at, end int
	base    int64 // the offset of buf in the file
	err     error

	ng         bool
	bigEndian  bool
	interfaces []device
	header     int // the size of a pcap record's header
	frame      uint32
	last       int64 // the time of the last packet
	damage     *Loss // waits for the time of the next packet
}

// Format is "pcap" or "pcapng" for a file that starts with head, or else empty.
func Format(head []byte) string {
	if _, ok := pcapMagic(head); ok {
		return "pcap"
	}
	if _, ok := sectionOrder(head); ok {
		return "pcapng"
	}
	return ""
}

// NewReader returns a reader of in and the file's format, which is empty if it is no capture.
func NewReader(in io.Reader) (*Reader, string) {
	r := &Reader{in: in, buf: make([]byte, bufferSize), Lost: func(Loss) {}}
	format := Format(r.peek(12))
	r.ng = format == "pcapng"
	return r, format
}

// Next reads a packet into p. At the end it returns io.EOF, a *CutError, or the error of the underlying reader.
func (r *Reader) Next(p *Packet) error {
	var err error
	if r.ng {
		err = r.nextBlock(p)
	} else {
		err = r.nextRecord(p)
	}
	if err != nil {
		r.reportDamage(0)
		return err
	}
	r.reportDamage(p.Time)
	r.frame++
	p.Frame, r.last = r.frame, p.Time
	return nil
}

func (r *Reader) reportDamage(until int64) {
	if r.damage != nil {
		r.damage.To = until
		r.Lost(*r.damage)
		r.damage = nil
	}
}

// peek returns at least n octets, unless the input ends first.
func (r *Reader) peek(n int) []byte {
	if r.end-r.at < n {
		r.fill(n)
	}
	return r.buf[r.at:r.end]
}

func (r *Reader) fill(n int) {
	if r.err != nil {
		return
	}
	held := r.buf[r.at:r.end]
	if 2*n > len(r.buf) {
		r.buf = make([]byte, 4*n) // with room, so that looking ahead from each of many places does not copy each time
	}
	r.base += int64(r.at)
	r.at, r.end = 0, copy(r.buf, held)
	for r.end < n && r.err == nil {
		var read int
		read, r.err = r.in.Read(r.buf[r.end:])
		r.end += read
	}
}

func (r *Reader) offset() int64 { return r.base + int64(r.at) }

// ended explains why a record at the current place is not all there.
func (r *Reader) ended(packetTime int64) error {
	switch {
	case !errors.Is(r.err, io.EOF) && !errors.Is(r.err, io.ErrUnexpectedEOF):
		return fmt.Errorf("reading stopped at byte %d: %w", r.offset(), r.err)
	case r.at == r.end && errors.Is(r.err, io.EOF):
		return io.EOF
	}
	return &CutError{Offset: r.offset(), Time: packetTime}
}

// skipDamage passes over a damaged record, up to the next place that looks sound or the end.
func (r *Reader) skipDamage(why string, sound func() bool) {
	start := r.offset()
	for r.at++; len(r.peek(1)) > 0 && !sound(); {
		r.at++
	}
	if r.damage == nil {
		r.damage = &Loss{Frame: r.frame + 1, From: r.last, Damage: fmt.Sprintf(
			"the capture is damaged at byte %d (%s), and reading passed over %s", start, why, say.Count(int(r.offset()-start), "byte"))}
	}
}

func (r *Reader) uint16(b []byte) uint16 {
	if r.bigEndian {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (r *Reader) uint32(b []byte) uint32 {
	if r.bigEndian {
		return binary.BigEndian.Uint32(b)
	}
	return binary.LittleEndian.Uint32(b)
}

func (r *Reader) uint64(b []byte) uint64 {
	if r.bigEndian {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}
