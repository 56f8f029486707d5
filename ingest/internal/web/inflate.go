package web

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"io"

	"auditor/ingest/internal/xmlmsg"
)

const (
	// maxPacked bounds what is kept of a compressed body.
	maxPacked = 1 << 20
	// A body with no message this near its start is not inflated further.
	lookAhead = 4 << 10
)

// Inflater decompresses bodies for all the conversations of a capture. The zero value is ready.
type Inflater struct {
	in     bytes.Reader
	gzip   gzip.Reader
	flate  io.ReadCloser
	limit  io.LimitedReader
	out    bytes.Buffer
	narrow []byte
}

// decode gives a body that was not plain as UTF-8.
func (f *Inflater) decode(c coding, b []byte) []byte {
	if c != utf16Text {
		b = f.inflate(c, b)
	}
	if !isUTF16(b) {
		return b
	}
	f.narrow = appendUTF8(f.narrow[:0], b)
	return f.narrow
}

// inflate returns as much of the body as can be read. A damaged one thus gives a document that is cut short.
func (f *Inflater) inflate(c coding, packed []byte) []byte {
	if f.limit.R = f.open(c, packed); f.limit.R == nil {
		return packed // it may not be compressed at all
	}
	f.out.Reset()
	f.limit.N = lookAhead
	_, err := f.out.ReadFrom(&f.limit)
	if start, _ := xmlmsg.Start(f.out.Bytes()); (start >= 0 || isUTF16(f.out.Bytes())) && err == nil {
		f.limit.N = xmlmsg.MaxSize + lookAhead
		_, _ = f.out.ReadFrom(&f.limit)
	}
	return f.out.Bytes()
}

// Plain is a whole body in UTF-8, inflated if it is gzip. It is b itself, or the caller's to keep.
func (f *Inflater) Plain(b []byte) []byte {
	if bytes.HasPrefix(b, []byte("\x1f\x8b")) {
		if r := f.open(gzipped, b); r != nil {
			b, _ = io.ReadAll(io.LimitReader(r, xmlmsg.MaxSize))
		}
	}
	if isUTF16(b) {
		return appendUTF8(nil, b)
	}
	return b
}

func (f *Inflater) open(c coding, packed []byte) io.Reader {
	if c == gzipped {
		if f.in.Reset(packed); f.gzip.Reset(&f.in) != nil {
			return nil
		}
		return &f.gzip
	}
	// "deflate" is sent both with zlib's two-octet header and without.
	if len(packed) > 2 && packed[0]&15 == 8 && (int(packed[0])<<8|int(packed[1]))%31 == 0 {
		packed = packed[2:]
	}
	f.in.Reset(packed)
	if resetter, ok := f.flate.(flate.Resetter); !ok || resetter.Reset(&f.in, nil) != nil {
		f.flate = flate.NewReader(&f.in)
	}
	return f.flate
}
