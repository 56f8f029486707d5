package spool

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"auditor/model/wea"
)

// A block is a run of one source's messages of one kind. Their bodies are written when they have been read, and their
// records once those are final.
type block struct {
	kind    kind
	count   int
	bodies  bodies
	records extent
	// first and last are the least and the greatest place among them, and firstSeq and lastSeq their numbers.
	first, last       uint32
	firstSeq, lastSeq uint32
	span              wea.Span
	untimed           int
}

type kind uint8

const (
	cmac kind = iota
	cbem
	pws
)

// blockSize is how many messages of each kind make a block.
var blockSize = [...]int{cmac: 1 << 10, cbem: 1 << 10, pws: 1 << 13}

// record is a wea.Record of the block's source, with the size of its message.
type record struct {
	seconds          int64
	nanos            uint32
	line, frame, seq uint32
	ends, size       uint32
}

const recordSize = 32

func (r *record) time() time.Time { return time.Unix(r.seconds, int64(r.nanos)).UTC() }

func (r *record) place() uint32 { return r.line + r.frame }

func (r *record) append(b []byte) []byte {
	b = binary.LittleEndian.AppendUint64(b, uint64(r.seconds))
	for _, n := range [...]uint32{r.nanos, r.line, r.frame, r.seq, r.ends, r.size} {
		b = binary.LittleEndian.AppendUint32(b, n)
	}
	return b
}

func recordAt(b []byte, i int) record {
	b = b[i*recordSize:][:recordSize]
	at := func(n int) uint32 { return binary.LittleEndian.Uint32(b[8+4*n:]) }
	return record{int64(binary.LittleEndian.Uint64(b)), at(0), at(1), at(2), at(3), at(4), at(5)}
}

// setRecords writes a block's records, in the place of any that it had, and sums them up.
func (f *File) setRecords(b *block, records []record) {
	room := buffers.Get().(*[]byte)
	defer buffers.Put(room)
	buffer := (*room)[:0]
	*b = block{kind: b.kind, count: b.count, bodies: b.bodies, records: b.records, first: math.MaxUint32, firstSeq: math.MaxUint32}
	for i := range records {
		r := &records[i]
		buffer = r.append(buffer)
		b.first, b.last, b.firstSeq, b.lastSeq = min(b.first, r.place()), max(b.last, r.place()), min(b.firstSeq, r.seq), max(b.lastSeq, r.seq)
		b.note(r.time())
	}
	if b.records.size == 0 {
		b.records = f.write(buffer)
	} else if f.Err() == nil {
		_, err := f.file.WriteAt(buffer, b.records.at)
		_ = f.fail(err) // Err reports it
	}
}

func (b *block) note(t time.Time) {
	if b.span = b.span.Including(t); t.IsZero() {
		b.untimed++
	}
}

// getRecords gives nothing if the file has failed.
func (f *File) getRecords(b *block) []record {
	room := buffers.Get().(*[]byte)
	defer buffers.Put(room)
	buffer, err := f.read(b.records, *room)
	if err != nil {
		return nil
	}
	records := make([]record, b.count)
	for i := range records {
		records[i] = recordAt(buffer, i)
	}
	return records
}

// load appends a block's messages that lie in a span and are numbered above after.
func (s *Stack) load(b *block, after uint32, whole bool, within wea.Span, into *wea.Evidence) error {
	room := buffers.Get().(*[]byte)
	defer buffers.Put(room)
	records, err := s.file.read(b.records, *room)
	if err != nil {
		return err
	}
	c, err := newDecoder(s.file, b, whole)
	if err != nil {
		return err
	}
	place := func(i int, at *wea.Record) bool {
		r := recordAt(records, i)
		ends := s.ends[r.ends]
		*at = wea.Record{Time: r.time(), Ref: wea.Ref{Source: s.source, Line: r.line, Frame: r.frame, Seq: r.seq}, From: ends[0], To: ends[1]}
		return r.seq > after && within.Contains(at.Time)
	}
	switch b.kind {
	case cmac:
		for i, all := 0, make([]wea.CMAC, b.count); i < b.count; i++ {
			if codeCMAC(c, &all[i]); place(i, &all[i].Record) {
				into.CMAC = append(into.CMAC, &all[i])
			}
		}
	case cbem:
		for i, all := 0, make([]wea.CBEM, b.count); i < b.count; i++ {
			if codeCBEM(c, &all[i]); place(i, &all[i].Record) {
				into.CBEM = append(into.CBEM, &all[i])
			}
		}
	case pws:
		var m wea.PWS
		c.contents.pdus.values = make([]*wea.PDU, 0, b.count)
		for i := range b.count {
			if codeContent(c, &m.PDU); place(i, &m.Record) {
				into.PWS = append(into.PWS, m)
			}
		}
	}
	return nil
}

// Batches lists the messages on disk that are numbered above after.
func (s *Stack) Batches(after uint32) (batches []wea.Batch) {
	for _, b := range slices.Concat(s.blocks[cmac], s.blocks[cbem], s.sighted, s.blocks[pws]) {
		kept := *b
		if b.lastSeq <= after {
			continue
		} else if b.firstSeq <= after {
			kept = block{}
			for _, r := range s.file.getRecords(b) {
				if r.seq > after {
					kept.count++
					kept.note(r.time())
				}
			}
		}
		add := func(span wea.Span, n int) {
			if n > 0 {
				load := func(whole bool) func(wea.Span, *wea.Evidence) error {
					return func(within wea.Span, into *wea.Evidence) error {
						return s.load(b, after, whole, within.Within(span), into)
					}
				}
				batch := wea.Batch{Source: s.source, Span: span, Messages: n, Load: load(true), Skim: load(false)}
				if b.kind == pws {
					batch.Sightings = n
				}
				batches = append(batches, batch)
			}
		}
		add(kept.span, kept.count-kept.untimed)
		add(wea.Span{}, kept.untimed)
	}
	return batches
}
