// Package spool keeps on disk the messages of a run that has too many to hold.
//
// A reader hands its messages to a Stack as it goes. Until the run is over its room, nothing is written. After that each
// full block goes to one temporary file. Blocks end at the same messages whenever they are written, so that the order in
// which files happen to be read changes nothing.
package spool

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// File is the spool of one run. It is safe for concurrent use.
type File struct {
	room int64
	held atomic.Int64

	mu      sync.Mutex
	file    *os.File
	size    int64
	err     error
	removed bool
}

// New makes no file until messages that take more than so many bytes have been read.
func New(room int64) *File { return &File{room: room} }

// Full reports whether the run has gone over its room. A nil file never does.
func (f *File) Full() bool { return f != nil && f.held.Load() > f.room }

// Err is the first failure to write or read.
func (f *File) Err() error {
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}

func (f *File) fail(err error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil && err != nil {
		f.err = fmt.Errorf("cannot keep messages in a temporary file (TMPDIR chooses its folder): %w", err)
	}
	return f.err
}

// extent is a place in the file.
type extent struct {
	at   int64
	size int
}

func (f *File) reserve(size int) (e extent, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.file == nil {
		if f.file, err = os.CreateTemp("", "auditor-spool-"); err != nil {
			return e, err
		}
		// Where an open file can be removed, not even a crash leaves it behind.
		f.removed = os.Remove(f.file.Name()) == nil
	}
	e = extent{f.size, size}
	f.size += int64(size)
	return e, nil
}

func (f *File) write(b []byte) extent {
	e, err := f.reserve(len(b))
	if err == nil {
		_, err = f.file.WriteAt(b, e.at)
	}
	_ = f.fail(err) // Err reports it
	return e
}

func (f *File) read(e extent, into []byte) ([]byte, error) {
	if err := f.Err(); err != nil {
		return nil, err
	}
	b := into[:e.size]
	_, err := f.file.ReadAt(b, e.at)
	return b, f.fail(err)
}

// buffers each have room for the records of a block.
var buffers = sync.Pool{New: func() any { return new(make([]byte, recordSize*slices.Max(blockSize[:]))) }}

func (f *File) readText(e extent) (string, error) {
	var text strings.Builder
	text.Grow(e.size)
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	_, err := io.CopyBuffer(&text, io.NewSectionReader(f.file, e.at, int64(e.size)), *buffer)
	return text.String(), f.fail(err)
}

// Close removes the file.
func (f *File) Close() error {
	if f == nil || f.file == nil {
		return nil
	}
	err := f.file.Close()
	if !f.removed {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
