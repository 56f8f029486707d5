package unpack

import (
	"fmt"
	"io"
	"sync/atomic"
)

type counted struct {
	io.Reader
	total *atomic.Int64
}

func (c counted) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.total.Add(int64(n))
	return n, err
}

type countedAt struct {
	io.ReaderAt
	total *atomic.Int64
}

func (c countedAt) ReadAt(p []byte, at int64) (int, error) {
	n, err := c.ReaderAt.ReadAt(p, at)
	c.total.Add(int64(n))
	return n, err
}

// limited stops a stream that has expanded too far. Its error stays, since a decompressor need not repeat its own.
type limited struct {
	io.Reader
	*walker
	// counted says that the bytes are already in the total, unless they are a sparse file's holes.
	counted bool
	own     int64
	err     error
}

var errExpansion = fmt.Errorf("it expands to more than %d times its size", MaxRatio)

func (l *limited) Read(p []byte) (n int, err error) {
	// Members that come after one that was refused have a little room, so that a bomb costs only itself.
	const room = 1 << 20
	if l.err != nil {
		return 0, l.err
	}
	n, l.err = l.Reader.Read(p)
	l.own += int64(n)
	total := l.own
	if !l.counted {
		total = l.expanded.Add(int64(n))
	}
	if most := Allowance + MaxRatio*l.packed.Load(); total > most {
		l.err = errExpansion
		l.expanded.Store(min(l.expanded.Load(), most-room))
	}
	return n, l.err
}
