// Package unpack streams the members of compressed files and archives. It never writes to disk.
package unpack

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// The limits on one file.
const (
	MaxDepth   = 8
	MaxMembers = 1_000_000
	// A file may expand to Allowance, and beyond that to MaxRatio times what has been read of it.
	Allowance = 64 << 20
	MaxRatio  = 500
	// MaxWindow bounds a decompressor's memory, and MaxInnerZip a zip that is no file of its own and so must be held.
	MaxWindow   = 128 << 20
	MaxInnerZip = 128 << 20
)

const sniffSize = 512

type kind uint8

const (
	plain kind = iota
	kindGzip
	kindZstd
	kindBzip2
	kindXZ
	kindZip
	kindTar
)

func sniff(head []byte) kind {
	has := func(at int, magic string) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic)) }
	switch {
	case has(0, "\x1f\x8b"):
		return kindGzip
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18") && head[0]&0xf0 == 0x50:
		return kindZstd
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P")):
		return kindBzip2
	case has(0, "\xfd7zXZ\x00"):
		return kindXZ
	case has(0, "PK\x03\x04"), has(0, "PK\x05\x06"):
		return kindZip
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return kindTar
	}
	return plain
}

// Packed reports whether a file that starts with head is compressed or an archive.
func Packed(head []byte) bool { return sniff(head) != plain }

// Hidden reports whether a file or folder is one that systems leave beside evidence.
func Hidden(name string) bool {
	return len(name) > 1 && name[0] == '.' && name != ".." || name == "__MACOSX" || name == "Thumbs.db" || name == "desktop.ini"
}

// Member is a stream that is packed no further, or with Err set one that could not be opened.
type Member struct {
	// Path is the file's, followed by "!" and the name in each archive.
	Path string
	io.Reader
	Err error
}

// File is what Walk reads.
type File struct {
	Path string
	io.Reader
	// At and Size are set if the file can be read at any place.
	At   io.ReaderAt
	Size int64
}

type walker struct {
	visit            func(Member)
	packed, expanded atomic.Int64
	members          int
}

// Walk visits each member of a file in order.
func Walk(f File, visit func(Member)) {
	w := &walker{visit: visit}
	if f.At != nil {
		f.At = countedAt{f.At, &w.packed}
	}
	f.Reader = counted{f.Reader, &w.packed}
	w.walk(f, 0)
}

func (w *walker) walk(f File, depth int) {
	buffered := bufio.NewReaderSize(f.Reader, 4096)
	head, _ := buffered.Peek(sniffSize)
	f.Reader = buffered
	k := sniff(head)
	if k == plain {
		w.visit(Member{Path: f.Path, Reader: f.Reader})
		return
	}
	var err error
	switch {
	case depth == MaxDepth:
		err = fmt.Errorf("it is packed more than %d deep", MaxDepth)
	case k == kindZip:
		err = w.zip(f, depth)
	case k == kindTar:
		err = w.tar(f, depth)
	default:
		err = w.compressed(f, k, head, depth)
	}
	if err != nil {
		w.visit(Member{Path: f.Path, Err: err})
	}
}

func (w *walker) compressed(f File, k kind, head []byte, depth int) (err error) {
	var inner io.Reader
	switch k {
	case kindGzip:
		inner, err = gzip.NewReader(f.Reader)
	case kindBzip2:
		inner = bzip2.NewReader(f.Reader)
	case kindXZ:
		if xzWindow(head) > MaxWindow {
			return fmt.Errorf("it needs a window over the limit of %d MiB", MaxWindow>>20)
		}
		inner, err = xz.NewReader(f.Reader)
	default:
		var d *zstd.Decoder
		if d, err = zstd.NewReader(f.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindow)); err == nil {
			defer d.Close()
			inner = d
		}
	}
	if err == nil {
		w.walk(File{Path: f.Path, Reader: &limited{Reader: inner, walker: w}}, depth+1)
	}
	return err
}

// xzWindow reads the size of the dictionary from the first block's header.
func xzWindow(head []byte) int64 {
	const streamHeader, lzma2 = 12, "\x21\x01"
	block := head[min(len(head), streamHeader):]
	if len(block) == 0 || block[0] == 0 {
		return 0
	}
	block = block[:min(len(block), int(block[0])*4)]
	i := bytes.LastIndex(block, []byte(lzma2))
	if i < 0 || i+len(lzma2) == len(block) {
		return 0
	}
	bits := min(block[i+len(lzma2)], 40)
	return int64(2|bits&1) << (bits/2 + 11)
}

func (w *walker) member(archive, name string, open func() (io.Reader, error), depth int) error {
	name = path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:]
	if slices.ContainsFunc(strings.Split(name, "/"), Hidden) {
		return nil
	}
	if w.members++; w.members > MaxMembers {
		return fmt.Errorf("it has more than %d members", MaxMembers)
	}
	name = archive + "!" + strings.ToValidUTF8(name, "\ufffd")
	if r, err := open(); err != nil {
		w.visit(Member{Path: name, Err: err})
	} else {
		w.walk(File{Path: name, Reader: r}, depth+1)
	}
	return nil
}

var errNoFiles = errors.New("the archive holds no file")

func (w *walker) tar(f File, depth int) error {
	archive, before := tar.NewReader(f.Reader), w.members
	for {
		h, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF) && w.members == before:
			return errNoFiles
		case errors.Is(err, io.EOF):
			// A compressor's checksum comes after the archive's end.
			_, err = io.Copy(io.Discard, f.Reader)
			return err
		case err != nil:
			return err
		case h.Typeflag != tar.TypeReg && h.Typeflag != tar.TypeGNUSparse:
			continue
		}
		// A sparse member expands too.
		open := func() (io.Reader, error) { return &limited{Reader: archive, walker: w, counted: true}, nil }
		if err := w.member(f.Path, h.Name, open, depth); err != nil {
			return err
		}
	}
}

func (w *walker) zip(f File, depth int) error {
	if f.At == nil {
		held, err := io.ReadAll(io.LimitReader(f.Reader, MaxInnerZip+1))
		if err != nil {
			return err
		}
		if len(held) > MaxInnerZip {
			return fmt.Errorf("a zip inside another file or on standard input is over the limit of %d MiB: give it as a file", MaxInnerZip>>20)
		}
		f.At, f.Size = bytes.NewReader(held), int64(len(held))
	}
	archive, err := zip.NewReader(f.At, f.Size)
	if err != nil {
		return err
	}
	switch has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(m *zip.File) bool { return m.Name == name })
	}; {
	case has("xl/workbook.xml"):
		return w.workbook(f, depth)
	case has("mimetype") && has("content.xml"), has("xl/workbook.bin"):
		return errors.New("it is an office file of a kind that is not read: save it as .xlsx or CSV")
	case has("word/document.xml"), has("ppt/presentation.xml"):
		// Its parts are no files of the user's, but its text may have messages pasted into it.
		archive.File = slices.DeleteFunc(archive.File, func(m *zip.File) bool { return m.Name != "word/document.xml" && m.Name != "ppt/presentation.xml" })
	}
	before := w.members
	for _, m := range archive.File {
		if !m.Mode().IsRegular() {
			continue
		}
		err := w.member(f.Path, m.Name, func() (io.Reader, error) {
			if m.Flags&1 != 0 {
				return nil, errors.New("it is encrypted")
			}
			r, err := m.Open()
			return &limited{Reader: r, walker: w}, err
		}, depth)
		if err != nil {
			return err
		}
	}
	if w.members == before {
		return errNoFiles
	}
	return nil
}
