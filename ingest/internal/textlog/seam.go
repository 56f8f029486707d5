package textlog

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

// maxEnd is the most that is kept of either end of a source.
const maxEnd = 256 << 10

// Ends are the lines at a source's two ends that may be parts of records in its neighbours.
type Ends struct {
	Head, Tail []byte
	TailLine   uint32
	// Header is a table's, without which its tail cannot be read.
	Header []byte
}

// A recorder keeps the first and the latest lines as they go by.
type recorder struct {
	*charset.Lines
	first []byte
	// headSize is how much of first belongs to a record that began in another file.
	headSize int
	sealed   bool // the first record of its own has begun
	recent   []byte
	starts   []int // of each line in recent
	from     uint32
	atEnd    bool
	// before, if set, is called before each line. wholeJSON says that the last line was all of a JSON record.
	before    func()
	wholeJSON bool
	net       *net
	// strict, at a seam, refuses XML that is not well formed, and illFormed says that it met some.
	strict, illFormed bool
}

func (in *recorder) Next() ([]byte, bool) {
	if in.before != nil && !in.More {
		in.before()
	}
	text, ok := in.Lines.Next()
	in.wholeJSON = isObject(text)
	if in.atEnd = !ok || !in.Ended && !in.More; !ok {
		return nil, false
	}
	in.net.see(in.Number, text)
	if len(in.recent)+len(in.Raw) > maxEnd {
		in.recent, in.starts = in.recent[:0], in.starts[:0]
	}
	if len(in.Raw) > maxEnd {
		in.sealed, in.first = true, in.first[:in.headSize]
		return text, true
	}
	if len(in.starts) == 0 {
		in.from = in.Number
	}
	start := len(in.recent)
	in.starts, in.recent = append(in.starts, start), append(in.recent, in.Raw...)
	if in.Ended {
		in.recent = append(in.recent, '\n')
	}
	if in.Number < 1000 && len(in.first) < maxEnd {
		in.first = append(in.first, in.recent[start:]...)
	}
	return text, true
}

// pass skips the lines that are the next n bytes, of which last is the last.
func (in *recorder) pass(n int, last uint32) {
	in.Skip(n, last)
	in.recent, in.starts = in.recent[:0], in.starts[:0]
}

func (in *recorder) Place() (uint32, bool) { return in.Number, in.More }

func (in *recorder) exhausted() bool { return in.atEnd }

// keepFrom forgets the lines before this one.
func (in *recorder) keepFrom(line uint32) {
	n := int(line) - int(in.from)
	if n <= 0 || n >= len(in.starts) {
		return
	}
	cut := in.starts[n]
	in.recent, in.starts, in.from = in.recent[:copy(in.recent, in.recent[cut:])], in.starts[:copy(in.starts, in.starts[n:])], line
	for i := range in.starts {
		in.starts[i] -= cut
	}
}

// stamped says that a record begins on this line. What came before the first may be the end of another file's last.
func (in *recorder) stamped(line uint32) {
	if in.sealed {
		return
	}
	in.sealed = true
	size := 0
	for text := range bytes.Lines(in.first) {
		if line--; line == 0 {
			break
		}
		size += len(text)
	}
	in.headSize = max(in.headSize, size)
}

// headEnds says that all the lines so far are the end of a record, and reports whether they were kept.
func (in *recorder) headEnds() bool {
	if in.Number >= 1000 || len(in.first) >= maxEnd {
		return false
	}
	in.headSize = len(in.first)
	return true
}

// spliced checks a document made of two files' parts. Parts of two different messages seldom make well-formed XML.
func (in *recorder) spliced(text string) {
	if !in.strict {
		return
	}
	d := xml.NewDecoder(strings.NewReader(charset.Mend(text)))
	var err error
	for err == nil {
		_, err = d.Token()
	}
	in.illFormed = in.illFormed || !errors.Is(err, io.EOF)
}

func (r *reader) keepEnds() {
	in := r.in
	if !slices.Contains([]string{formatLog, formatJSON, formatLines, formatCSV, formatTSV}, r.src.Format) {
		return
	}
	if in.headSize > 0 {
		r.ends.Head = bytes.Clone(in.first[:in.headSize])
	}
	if r.clock.Stamped() && (len(r.open) > 0 || !in.Ended || r.rec.messages == 0 || r.hex.protocol != 0) {
		r.ends.Tail, r.ends.TailLine = bytes.Clone(in.recent), in.from
	}
}

// Side is one of the two sources at a seam.
type Side struct {
	*wea.Source
	Ends
}

// Join reads the tail of before together with the head of after. If they make whole records it returns their messages,
// as part of before, and true.
func Join(before, after Side, layout Layout, zone *time.Location) (*wea.Evidence, bool) {
	if len(before.Tail) == 0 || len(after.Head) == 0 {
		return nil, false
	}
	tail, first := before.Tail, before.TailLine
	if len(before.Header) > 0 {
		tail, first = slices.Concat(before.Header, []byte("\n"), tail), first-1
	}
	reread := func(text []byte) (*wea.Evidence, bool) {
		g, ok := readSeam(text, &wea.Source{Path: before.Path}, layout, before.Format)
		ev, _, _ := g.Finish(stamp.Setting{Zone: zone, Nearby: [][]wea.Span{{{From: before.Last, To: before.Last}}}})
		return ev, ok
	}
	alone, _ := reread(tail)
	ev, ok := reread(slices.Concat(tail, after.Head))
	if !ok || len(ev.Problems) > 0 {
		return nil, false
	}
	type identity struct {
		line uint32
		size int
	}
	had := map[identity]bool{}
	messages.Each(alone, func(m messages.Message) { had[identity{m.Line, m.Size}] = true })
	// A message that only its declaration was cut from is already the later file's.
	head, _ := reread(after.Head)
	whole := map[int]bool{}
	messages.Each(head, func(m messages.Message) { whole[m.Size] = !m.Time.IsZero() })
	last := uint32(bytes.Count(tail, []byte("\n")) + 1)
	messages.Keep(ev, func(rec messages.Message) bool {
		keep := rec.Line <= last && !had[identity{rec.Line, rec.Size}] && !whole[rec.Size] && !rec.Time.IsZero()
		rec.Source, rec.Line, rec.Time = before.Source, rec.Line+first-1, between(rec.Time, before.Last, after.First)
		return keep
	})
	ev.Holes, ev.Signs = nil, nil
	return ev, ev.Messages() > 0 || len(alone.Problems) > 0
}

// between mends a time whose date or hour a few lines could not settle as the whole file did.
func between(t, from, to time.Time) time.Time {
	if !t.Before(from.Add(-time.Minute)) && (to.IsZero() || !t.After(to.Add(time.Minute))) {
		return t
	}
	off := t.Sub(from)
	return from.Add(off - off.Round(time.Hour))
}
