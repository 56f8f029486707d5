package ingest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"auditor/ingest/internal/content"
	"auditor/ingest/internal/textlog"
)

const memoVersion = 1

// A memo is what Source.Edges holds: all that it takes to know a source again, and to join it to its neighbours.
type memo struct {
	content.Identity
	// Count and Digest sum up all its messages, those of the sources that it supersedes too.
	Count  uint32
	Digest uint64

	// ByName is set on a one-message file, and Name is the time in its name, which is as much a part of it as its content.
	ByName bool
	Name   string
	// Zone and Year are those that it was read under, where it needs them. They are zero for the default and for unknown.
	NeedsZone, NeedsYear bool
	Zone                 string
	Year                 int
	// AskedYear is the year that was given, which a log that begins across New Year from it does not take.
	AskedYear int
	Layout    textlog.Layout

	IsCapture bool
	Capture   []byte
	Ends      textlog.Ends
}

// id is the same for the same content read the same way. salt tells apart a reading that is taken up again.
func (m *memo) id(salt string) string {
	zone := m.Zone
	if zone == "UTC" {
		zone = ""
	}
	l := m.Layout
	sum := sha256.Sum256(fmt.Appendf(m.Sum[:], "%q %q %d {%q %q %q %q}%s %s",
		m.Name, zone, m.Year, l.TimePattern, l.TimeFormat, l.TimeField, l.PrefixPattern, l.Fields, salt))
	return hex.EncodeToString(sum[:16])
}

// A coder writes fields, or reads them back, so that one list of them serves both ways.
type coder struct {
	b       []byte
	reading bool
	broken  bool
}

func number[T int | int64 | uint32 | uint64](c *coder, v *T) {
	if !c.reading {
		c.b = binary.AppendUvarint(c.b, uint64(*v))
		return
	}
	read, n := binary.Uvarint(c.b)
	*v, c.b, c.broken = T(read), c.b[max(n, 0):], c.broken || n <= 0
}

func text[T string | []byte](c *coder, v *T) {
	n := uint64(len(*v))
	switch number(c, &n); {
	case !c.reading:
		c.b = append(c.b, *v...)
	case n > uint64(len(c.b)):
		c.broken = true
	default:
		*v, c.b = T(c.b[:n:n]), c.b[n:]
	}
}

func (m *memo) code(c *coder) {
	sum, marks, flags := m.Sum[:], []byte(nil), 0
	for _, mark := range m.Marks {
		marks = binary.BigEndian.AppendUint32(marks, mark)
	}
	switches := []*bool{&m.ByName, &m.NeedsZone, &m.NeedsYear, &m.IsCapture}
	for i, on := range switches {
		if *on {
			flags |= 1 << i
		}
	}
	for _, v := range []*int{&flags, &m.Year, &m.AskedYear} {
		number(c, v)
	}
	number(c, &m.Length)
	number(c, &m.Count)
	number(c, &m.Digest)
	number(c, &m.Ends.TailLine)
	for _, v := range []*string{&m.Name, &m.Zone, &m.Layout.TimePattern, &m.Layout.TimeFormat, &m.Layout.TimeField, &m.Layout.PrefixPattern} {
		text(c, v)
	}
	for _, v := range []*[]byte{&sum, &marks, &m.Capture, &m.Ends.Head, &m.Ends.Tail, &m.Ends.Header} {
		text(c, v)
	}
	// Release 0.1 wrote nothing more.
	if c.reading && len(c.b) > 0 || m.Layout.Fields != "" {
		text(c, &m.Layout.Fields)
	}
	if !c.reading {
		return
	}
	copy(m.Sum[:], sum)
	for ; len(marks) >= 4; marks = marks[4:] {
		m.Marks = append(m.Marks, binary.BigEndian.Uint32(marks))
	}
	for i, on := range switches {
		*on = flags>>i&1 == 1
	}
}

func (m *memo) encode() []byte {
	c := coder{b: []byte{memoVersion}}
	m.code(&c)
	return c.b
}

// decodeMemo gives nothing for edges of another version. Their source is then known only by its file's hash.
func decodeMemo(edges []byte) (m memo) {
	if len(edges) == 0 || edges[0] != memoVersion {
		return m
	}
	c := coder{b: edges[1:], reading: true}
	if m.code(&c); c.broken {
		return memo{}
	}
	return m
}
