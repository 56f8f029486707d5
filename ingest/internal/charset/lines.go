package charset

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the longest line that Lines gives in one piece.
const MaxLine = 8 << 20

const (
	firstBuffer = 4 << 10
	headSize    = 256 << 10
	mark        = "\xef\xbb\xbf"
)

// Lines reads text as UTF-8 lines, without their endings, NULs and colour codes.
type Lines struct {
	// Number is that of the last line, from 1, and Raw that line before it was mended.
	Number uint32
	Raw    []byte
	// More says that the last line is longer than MaxLine and goes on in the next piece.
	More bool
	// Ended says that the last line had a line ending.
	Ended bool
	// Mended is the first line in which bytes were read as Windows-1252, or zero.
	Mended uint32

	r        io.Reader
	err      error
	buf      []byte
	pos, end int
	afterCR  bool
	hasNULs  bool
	binary   bool
	cleaned  []byte
}

// NewLines finds the encoding of r from its start.
func NewLines(r io.Reader) *Lines {
	head := make([]byte, firstBuffer)
	n, padded, err := readPastPadding(r, head)
	l := &Lines{r: io.MultiReader(bytes.NewReader(head[:n]), r), buf: make([]byte, firstBuffer)}
	if err != nil {
		l.r = io.MultiReader(bytes.NewReader(head[:n]), failing{err})
	}
	if wide := wideEncoding(head[:n]); wide != nil {
		l.r = wide.NewDecoder().Reader(l.r)
	}
	for l.err == nil && l.end < headSize {
		l.fill()
	}
	l.binary = padded && n == 0 || isBinary(l.buf[:min(l.end, firstBuffer)])
	return l
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// readPastPadding fills head from after the NULs that lead a log which was truncated while in use.
func readPastPadding(r io.Reader, head []byte) (n int, padded bool, err error) {
	const leastPadding = 16
	for n < len(head) && err == nil {
		var got int
		got, err = r.Read(head[n:])
		n += got
		if text := bytes.TrimLeft(head[:n], "\x00"); padded || n-len(text) >= leastPadding {
			n, padded = copy(head, text), true
		}
	}
	return n, padded, err
}

// wideEncoding knows UTF-16 and UTF-32 by their marks, and UTF-16 also by a NUL in every other byte.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	most := func(at int) bool { return zeros[at] > len(head)/3 && zeros[1-at] <= len(head)/20 }
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), most(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case most(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func isBinary(head []byte) bool {
	// One run of NULs is what a crash leaves in a log.
	controls := 0
	for i, c := range head {
		if c < ' ' && c != '\n' && c != '\t' && c != 0x1b && c != '\f' && (c != 0 || i == 0 || head[i-1] != 0) {
			controls++
		}
	}
	return controls > 1+len(head)/32 || bytes.HasPrefix(head, []byte("%PDF-"))
}

// Binary reports whether the input is not text at all.
func (l *Lines) Binary() bool { return l.binary }

// Head is a copy of the start of the text, for telling its layout. It is to be called before Next.
func (l *Lines) Head() []byte {
	head := bytes.TrimPrefix(l.buf[:l.end], []byte(mark))
	if !l.hasNULs && isPlain(head) {
		return bytes.Clone(head)
	}
	return colour.ReplaceAll(bytes.ReplaceAll(AppendMended(nil, head), []byte{0}, nil), nil)
}

// Err is what stopped the reading early, or nil.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) {
		return nil
	}
	return l.err
}

// Ahead is some of the text that comes next, as it is before Clean. It is empty where that has NULs, which may stand
// between the letters of anything.
func (l *Lines) Ahead() []byte {
	const enough = 32 << 10
	if l.end-l.pos < enough && l.err == nil {
		l.fill()
	}
	if rest := l.buf[l.pos:l.end]; !l.hasNULs {
		return rest
	}
	return nil
}

// AtEnd reports whether Ahead is all that is left.
func (l *Lines) AtEnd() bool { return l.err != nil }

// Skip passes over the first n bytes of Ahead, which are whole lines up to the one numbered last.
func (l *Lines) Skip(n int, last uint32) { l.pos, l.Number = l.pos+n, last }

// Clean gives a line of Ahead as Next would.
func (l *Lines) Clean(line []byte) []byte {
	if l.hasNULs || !isPlain(line) {
		return l.clean(line)
	}
	return line
}

// isPlain reports whether a line is UTF-8 with no colour code.
func isPlain(line []byte) bool { return utf8.Valid(line) && bytes.IndexByte(line, 0x1b) < 0 }

// Next returns the next line, which is valid until the next call.
func (l *Lines) Next() ([]byte, bool) {
	for searched := 0; ; l.fill() {
		rest := l.buf[l.pos:l.end]
		if i := bytes.IndexByte(rest[searched:], '\n'); i >= 0 {
			return l.take(searched+i, true, false), true
		}
		searched = len(rest)
		switch {
		case len(rest) >= MaxLine:
			n := len(rest) - 1
			for n > len(rest)-utf8.UTFMax && !utf8.RuneStart(rest[n]) {
				n--
			}
			return l.take(n, false, true), true
		case l.err != nil && len(rest) > 0:
			return l.take(len(rest), false, false), true
		case l.err != nil:
			return nil, false
		}
	}
}

func (l *Lines) take(n int, ended, more bool) []byte {
	if !l.More {
		l.Number++
	}
	line := l.buf[l.pos : l.pos+n]
	l.pos += n
	if ended {
		l.pos++
	}
	if len(line) >= len(mark) && string(line[:len(mark)]) == mark {
		line = line[len(mark):]
	}
	l.Raw, l.Ended, l.More = line, ended, more
	return l.Clean(line)
}

var colour = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

func (l *Lines) clean(line []byte) []byte {
	if !utf8.Valid(line) {
		if l.Mended == 0 && !utf8.Valid(l.withoutCutRunes(line)) {
			l.Mended = l.Number
		}
		l.cleaned = AppendMended(l.cleaned[:0], line)
		line = l.cleaned
	}
	if bytes.IndexByte(line, 0) >= 0 {
		line = bytes.ReplaceAll(line, []byte{0}, nil)
	}
	// An escape that first comes inside the XML is part of the evidence.
	if i := bytes.IndexByte(line, 0x1b); i >= 0 && bytes.IndexByte(line[:i], '<') < 0 {
		line = colour.ReplaceAll(line, nil)
	}
	return line
}

// withoutCutRunes leaves out the halves of a character that was split between two files.
func (l *Lines) withoutCutRunes(line []byte) []byte {
	for i := 1; l.Number == 1 && i < utf8.UTFMax && len(line) > 0 && !utf8.RuneStart(line[0]); i++ {
		line = line[1:]
	}
	for i := len(line) - 1; !l.Ended && i >= max(0, len(line)-utf8.UTFMax); i-- {
		if utf8.RuneStart(line[i]) && !utf8.FullRune(line[i:]) {
			return line[:i]
		}
	}
	return line
}

// fill reads more into the buffer, with every kind of line ending turned into LF.
func (l *Lines) fill() {
	if l.pos > 0 {
		l.end, l.pos = copy(l.buf, l.buf[l.pos:l.end]), 0
		l.hasNULs = l.hasNULs && bytes.IndexByte(l.buf[:l.end], 0) >= 0
	}
	if l.end == len(l.buf) {
		l.buf = append(l.buf, make([]byte, len(l.buf))...)
	}
	var n int
	n, l.err = l.r.Read(l.buf[l.end:])
	fresh := l.buf[l.end : l.end+n]
	if l.afterCR || bytes.IndexByte(fresh, '\r') >= 0 {
		fresh = l.unifyEndings(fresh)
	}
	l.hasNULs = l.hasNULs || bytes.IndexByte(fresh, 0) >= 0
	l.end += len(fresh)
}

// unifyEndings takes CR CR LF, as modems and twice-converted files have it, for one ending.
func (l *Lines) unifyEndings(b []byte) []byte {
	n := 0
	for rest := b; len(rest) > 0; {
		if c := rest[0]; l.afterCR && (c == '\n' || c == '\r') {
			rest, l.afterCR = rest[1:], c == '\r'
			continue
		}
		var text []byte
		text, rest, l.afterCR = bytes.Cut(rest, []byte{'\r'})
		if n += copy(b[n:], text); l.afterCR {
			b[n] = '\n'
			n++
		}
	}
	return b[:n]
}
