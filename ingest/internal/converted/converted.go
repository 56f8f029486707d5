// Package converted reads the JSON Lines that "auditor decode" prints, and that users convert other evidence to.
package converted

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/pulse"
	"auditor/ingest/internal/xmlmsg"
	"auditor/internal/decoded"
	"auditor/internal/say"
	"auditor/model/wea"
)

const (
	format = "decoded"
	// MaxObject leaves room for the description of a capture with many holes.
	MaxObject   = 64 << 20
	maxProblems = 1000
)

// Is reports whether a text starts with a line of the format. It is strict, since vendors' logs have such names too.
func Is(head []byte) bool {
	start := bytes.ReplaceAll(head[:min(len(head), 4096)], []byte{0}, nil)
	if !bytes.Contains(start, []byte(`"protocol"`)) && !bytes.Contains(start, []byte(`"kind"`)) && !bytes.Contains(start, []byte(`"cells"`)) {
		return false
	}
	is := false
	objects(charset.NewLines(bytes.NewReader(head)), func(_ uint32, text []byte, whole bool) bool {
		line, err := decoded.Parse(text)
		is = err == nil && check(line) == nil || !whole && bytes.Contains(text, []byte(`"sources":[{"file":`))
		return false
	})
	return is
}

// check puts a type of CMAC or CBEM in its one spelling, and refuses a line written by hand that has none.
func check(line decoded.Line) error {
	head, tail := line.Ends()
	switch link := wea.ParseProtocol(head.Protocol); {
	case head.Kind == decoded.KindAlive, tail.Unrecorded != nil:
	case link.PastCBC() && wea.ParseKind(head.Kind) == 0:
		return fmt.Errorf("%.40q is no kind of message on %s", head.Kind, head.Protocol)
	case link == wea.ProtocolCMAC, link == wea.ProtocolCBEM:
		kind, known := xmlmsg.Type(head.Kind)
		if !known {
			return fmt.Errorf("%.40q is no type of %s message", head.Kind, link.Title())
		}
		head.Kind = kind
	}
	return nil
}

// objects visits each outermost JSON object, however it is spread over lines, and any other text that is not punctuation.
func objects(lines *charset.Lines, visit func(line uint32, text []byte, whole bool) bool) {
	var held []byte
	var first uint32
	depth, quoted, escaped, fresh := 0, false, false, true
	for text, ok := lines.Next(); ok; text, ok = lines.Next() {
		if fresh && depth > 0 && (quoted || bytes.HasPrefix(text, []byte("{"))) || len(held) > MaxObject {
			if !visit(first, held, false) {
				return
			}
			held, depth, quoted, escaped = held[:0], 0, false, false
		}
		fresh = !lines.More
		from := 0
		for i, c := range text {
			switch {
			case depth == 0 && c == '{':
				depth, from, first = 1, i, lines.Number
			case depth == 0:
				if c > ' ' && c != ',' && c != '[' && c != ']' && first != lines.Number {
					if first = lines.Number; !visit(first, text[i:], false) {
						return
					}
				}
			case quoted:
				quoted, escaped = escaped || c != '"', !escaped && c == '\\'
			case c == '"':
				quoted = true
			case c == '{':
				depth++
			case c == '}':
				if depth--; depth == 0 && !visit(first, append(held, text[from:i+1]...), true) {
					return
				} else if depth == 0 {
					held = held[:0]
				}
			}
		}
		if depth > 0 {
			held = append(held, text[from:]...)
		}
	}
	if depth > 0 {
		visit(first, held, false)
	}
}

// File is one of the files that the lines describe, or else the text itself with all its other lines.
type File struct {
	*wea.Source
	wea.Evidence
	// Follows are the paths of the files that it carries on from.
	Follows []string

	described *decoded.Source
	line      uint32
}

type reader struct {
	own    *File
	files  []*File
	byName map[string]*File
	pulse  pulse.Log
	// lost is where the latest line that could not be read stands, until a later one gives a time.
	lost, unlisted uint32
	latest         time.Time
	holes          []wea.Hole
}

// Read gives the text's own source first.
func Read(text io.Reader, src *wea.Source) []*File {
	r := &reader{own: &File{Source: src}, byName: map[string]*File{}}
	src.Format, r.files = format, []*File{r.own}
	objects(charset.NewLines(text), func(n uint32, text []byte, whole bool) bool {
		if !whole {
			r.refuse(n, "it is not a whole JSON object")
		} else if err := r.take(n, text); err != nil {
			r.refuse(n, err.Error())
		}
		return true
	})
	if r.lost > 0 {
		r.closeHole(r.latest)
	}
	r.finishOwn()
	for _, f := range r.files[1:] {
		r.finishDescribed(f)
	}
	return r.files
}

func (r *reader) take(n uint32, text []byte) error {
	line, err := decoded.Parse(text)
	if err == nil {
		err = check(line)
	}
	if err != nil {
		return err
	}
	head, tail := line.Ends()
	for _, s := range tail.Sources {
		f := &File{Source: &wea.Source{Path: r.own.Path + "!" + s.File, Format: cmp.Or(s.Format, format)}, described: &s, line: n}
		r.files, r.byName[s.File] = append(r.files, f), f
	}
	f, at := r.byName[tail.File], time.Time(head.Time)
	if f == nil {
		f = r.own
	}
	if err := decoded.Append(&f.Evidence, line, text, wea.Ref{Source: f.Source, Line: n}); err != nil {
		return err
	}
	if !at.IsZero() {
		if r.lost > 0 {
			r.closeHole(at)
		}
		r.latest = at
	}
	if link := wea.ParseProtocol(head.Protocol); f == r.own {
		r.note(n, link, at)
	}
	return nil
}

// note lets a line that no source describes show what was being recorded.
func (r *reader) note(n uint32, link wea.Protocol, at time.Time) {
	src := r.own.Source
	if link == wea.ProtocolSupplement {
		link = wea.ProtocolCMAC
	}
	if !slices.Contains(src.Links, link) {
		src.Links = append(src.Links, link)
	}
	if link == wea.ProtocolCAP || at.IsZero() {
		return
	}
	r.pulse.Line(n, at)
	span := wea.Span{From: src.First, To: src.Last}.Including(at)
	if src.First, src.Last = span.From, span.To; src.Resolution == 0 {
		src.Resolution = time.Second
	}
	for time.Duration(at.Nanosecond())%src.Resolution != 0 {
		src.Resolution /= 1000
	}
}

func (r *reader) refuse(n uint32, cause string) {
	if r.lost = n; len(r.own.Problems) == maxProblems {
		r.unlisted++
		return
	}
	r.own.Problems = append(r.own.Problems, wea.Problem{Ref: wea.Ref{Source: r.own.Source, Line: n}, Time: r.latest, Cause: "a line cannot be read: " + cause})
}

func (r *reader) closeHole(next time.Time) {
	if span := (wea.Span{}).Including(r.latest).Including(next); !span.From.IsZero() {
		span.From, span.To = span.From.Add(-time.Second), span.To.Add(time.Second)
		r.holes = append(r.holes, wea.Hole{Ref: wea.Ref{Source: r.own.Source, Line: r.lost}, Span: span, Cause: "a line there cannot be read"})
	}
	r.lost = 0
}

func (r *reader) finishOwn() {
	f := r.own
	slices.Sort(f.Links)
	f.Signs, f.Holes = r.pulse.Finish(f.Source, func(t time.Time) time.Time { return t }, messages.Prompts(&f.Evidence))
	if !f.First.IsZero() {
		f.Holes = append(f.Holes, r.holes...)
	}
	if r.unlisted > 0 {
		f.Problems = append(f.Problems, wea.Problem{Ref: wea.Ref{Source: f.Source}, Cause: say.Count(int(r.unlisted), "more line") + " could not be read"})
	}
	f.refuseUntimed()
}

func (f *File) refuseUntimed() {
	untimed, first := 0, uint32(0)
	messages.Each(&f.Evidence, func(m messages.Message) {
		if m.Time.IsZero() {
			untimed, first = untimed+1, m.Line
		}
	})
	if untimed == 0 || len(f.Problems) > 0 && f.described != nil {
		return
	}
	at := wea.Ref{Source: f.Source, Line: first}
	cause := fmt.Sprintf("%d of its messages have no time, so they are not audited", untimed)
	if untimed == 1 {
		cause = "1 of its messages has no time, so it is not audited"
	}
	f.Problems = append(f.Problems, wea.Problem{Ref: at, Untimed: true, Cause: cause})
	if f.described == nil {
		f.giveUp(at, "some of its messages have no time")
	}
}

func (f *File) giveUp(at wea.Ref, cause string) {
	if !f.First.IsZero() {
		f.Holes = append(f.Holes, wea.Hole{Ref: at, Span: wea.Span{From: f.First, To: f.Last}, Cause: cause})
	}
}

func (r *reader) finishDescribed(f *File) {
	at := wea.Ref{Source: f.Source, Line: f.line}
	f.described.Restore(at, &f.Evidence)
	if f.described.Folder != "" {
		f.Folder = r.own.Path + "!" + f.described.Folder
	}
	for _, file := range f.described.Follows {
		f.Follows = append(f.Follows, r.own.Path+"!"+file)
	}
	f.refuseUntimed()
	if got := f.Evidence.Messages(); got < f.described.Lines {
		f.Problems = append(f.Problems, wea.Problem{
			Ref: at, Cause: fmt.Sprintf("it holds only %d of its %s, so it cannot show that any was never sent", got, say.Count(f.described.Lines, "message")),
		})
		f.giveUp(at, "some of its messages were taken out")
	}
}
