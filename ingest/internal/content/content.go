// Package content reads a stream ahead of its decoder, and hashes it on another core meanwhile.
package content

import (
	"context"
	"crypto/sha256"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"sync"
)

const (
	chunkSize = 256 << 10
	ahead     = 4
	// HeadSize is the length that Head's checksum covers.
	HeadSize = 256
)

// Sum is a SHA-256.
type Sum = [sha256.Size]byte

// Identity is what tells one content from another, and from its own start.
type Identity struct {
	Length int64
	Sum    Sum
	// Marks are checksums of ever longer starts of it, the first of HeadSize.
	Marks []uint32
}

// nextMark spaces the marks a 32nd apart, so that a gigabyte has about 400.
func nextMark(at int64) int64 { return at + max(HeadSize, at/32) }

// StartsWith reports whether other is, up to its last mark, a shorter copy of this content.
func (id *Identity) StartsWith(other *Identity) bool {
	n := len(other.Marks)
	return other.Length < id.Length && n > 0 && n <= len(id.Marks) && id.Marks[n-1] == other.Marks[n-1] && id.Marks[0] == other.Marks[0]
}

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	chunks     = sync.Pool{New: func() any { return new([chunkSize]byte) }}
)

type chunk struct {
	buf *[chunkSize]byte
	n   int
	err error
}

// Reader is an io.Reader. It must be closed.
type Reader struct {
	source  io.Reader
	ctx     context.Context
	current chunk
	pos     int
	filled  chan chunk
	stop    chan struct{}

	// These belong to the goroutine that reads ahead, until it ends.
	id     Identity
	hash   hash.Hash
	crc    uint32
	mark   int64
	stops  []int64
	starts []Sum
}

// NewReader starts to read. stops, in rising order, are lengths at which the hash so far is wanted too.
func NewReader(ctx context.Context, source io.Reader, stops []int64) *Reader {
	r := &Reader{source: source, ctx: ctx, hash: sha256.New(), mark: HeadSize, stops: stops}
	if r.current = r.fill(); r.current.err == nil {
		r.filled, r.stop = make(chan chunk, ahead), make(chan struct{})
		go r.readAhead()
	}
	return r
}

func (r *Reader) readAhead() {
	defer close(r.filled)
	for {
		c := r.fill()
		select {
		case r.filled <- c:
		case <-r.stop:
			return
		}
		if c.err != nil {
			return
		}
	}
}

func (r *Reader) fill() chunk {
	c := chunk{buf: chunks.Get().(*[chunkSize]byte), err: r.ctx.Err()}
	for c.n < chunkSize && c.err == nil {
		var n int
		n, c.err = r.source.Read(c.buf[c.n:])
		c.n += n
	}
	for b := c.buf[:c.n]; len(b) > 0; {
		next := r.mark
		if len(r.stops) > 0 {
			next = min(next, r.stops[0])
		}
		part := b[:min(int64(len(b)), next-r.id.Length)]
		r.hash.Write(part)
		r.crc, r.id.Length, b = crc32.Update(r.crc, castagnoli, part), r.id.Length+int64(len(part)), b[len(part):]
		if r.id.Length == r.mark {
			r.id.Marks, r.mark = append(r.id.Marks, r.crc), nextMark(r.mark)
		}
		if len(r.stops) > 0 && r.id.Length == r.stops[0] {
			r.starts, r.stops = append(r.starts, Sum(r.hash.Sum(nil))), r.stops[1:]
		}
	}
	return c
}

// Head is the start of the content. It is to be called before Read.
func (r *Reader) Head() []byte { return r.current.buf[:r.current.n] }

// HeadMark is the first of the marks that the content will have. It is to be called before Read.
func (r *Reader) HeadMark() (uint32, bool) {
	if r.current.n < HeadSize {
		return 0, false
	}
	return crc32.Checksum(r.current.buf[:HeadSize], castagnoli), true
}

func (r *Reader) Read(p []byte) (int, error) {
	for r.pos == r.current.n {
		if r.current.err != nil {
			return 0, r.current.err
		}
		r.next()
	}
	n := copy(p, r.current.buf[r.pos:r.current.n])
	r.pos += n
	return n, nil
}

func (r *Reader) next() {
	chunks.Put(r.current.buf)
	r.current, r.pos = <-r.filled, 0
}

// Finish reads what is left. It returns the identity of all that could be read, the hashes at the stops that it
// reached, and what stopped it early.
func (r *Reader) Finish() (id Identity, starts []Sum, err error) {
	for r.current.err == nil {
		r.next()
	}
	r.pos, r.id.Sum = r.current.n, Sum(r.hash.Sum(nil))
	if errors.Is(r.current.err, io.EOF) {
		return r.id, r.starts, nil
	}
	return r.id, r.starts, r.current.err
}

// Close stops the reading ahead, and returns once the source is no longer in use.
func (r *Reader) Close() {
	if r.stop != nil {
		close(r.stop)
		for c := range r.filled {
			chunks.Put(c.buf)
		}
	}
	chunks.Put(r.current.buf)
}
