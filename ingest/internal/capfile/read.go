// Package capfile reads the public record of alerts: CAP as XML, as OpenFEMA's archive and as the weather service's API
// publish it. It holds one record at a time, and keeps only the WEAs and their cancels.
package capfile

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"io"
	"slices"
	"time"

	"auditor/ingest/internal/charset"
	"auditor/internal/say"
	"auditor/model/wea"
)

const (
	// maxRecord leaves room for embedded media.
	maxRecord   = 8 << 20
	maxProblems = 100
)

// A splitter is given a file piece by piece, and hands each record in it to the reader.
type splitter interface {
	feed(piece []byte, line uint32)
	end()
}

type reader struct {
	src *wea.Source
	ev  *wea.Evidence

	records, unlisted int
	sent              wea.Span
	// others are hashes of the identifiers of messages that were no WEA.
	others map[uint64]bool
}

// Read reads a file for which Is holds.
func Read(from io.Reader, src *wea.Source, into *wea.Evidence) {
	r := &reader{src: src, ev: into, others: map[uint64]bool{}}
	src.Format, src.Links = "cap", []wea.Protocol{wea.ProtocolCAP}
	var s splitter
	lines := charset.NewLines(from)
	for piece, ok := lines.Next(); ok; piece, ok = lines.Next() {
		if start := bytes.TrimSpace(piece); s == nil && len(start) == 0 {
			continue
		} else if s == nil {
			s = &jsonSplitter{reader: r}
			if start[0] == '<' {
				s = &xmlSplitter{reader: r}
			}
		}
		if s.feed(piece, lines.Number); !lines.More {
			s.feed(newline, lines.Number)
		}
	}
	if s != nil {
		s.end()
	}
	r.finish()
}

var newline = []byte("\n")

func (r *reader) fail(line uint32, format string, args ...any) {
	if len(r.ev.Problems) >= maxProblems {
		r.unlisted++
		return
	}
	r.ev.Problems = append(r.ev.Problems, wea.Problem{Ref: wea.Ref{Source: r.src, Line: line}, Cause: fmt.Sprintf(format, args...)})
}

// take keeps a message if it concerns WEA.
func (r *reader) take(m *message, line uint32, document func() string) {
	r.records++
	sent, dated := wea.ParseDateTime(wea.Collapse(m.Sent))
	r.sent = r.sent.Including(sent)
	switch kept := m.forWEA(); {
	case kept == nil:
		r.others[hash(m.Identifier)] = true
	case kept.Identifier == "":
		r.fail(line, "a CAP message has no identifier")
	case !dated:
		r.fail(line, "the CAP message %.100q has the sent time %.40q, which is not a date and time", kept.Identifier, kept.Sent)
	default:
		kept.Record, kept.Document = wea.Record{Time: sent, Ref: wea.Ref{Source: r.src, Line: line}}, document()
		r.ev.CAP = append(r.ev.CAP, kept)
	}
}

func hash(identifier string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(wea.CAPKey(wea.Collapse(identifier))))
	return h.Sum64()
}

func (r *reader) finish() {
	// A cancel of something that this file does not hold stays, since another file may.
	mayBeWEA := func(identifier string) bool { return !r.others[hash(identifier)] }
	r.ev.CAP = slices.DeleteFunc(r.ev.CAP, func(m *wea.CAP) bool {
		return m.Info == nil && !slices.ContainsFunc(m.References, mayBeWEA)
	})
	if r.unlisted > 0 {
		r.ev.Problems = append(r.ev.Problems, wea.Problem{Ref: wea.Ref{Source: r.src}, Cause: fmt.Sprintf("%d more CAP messages cannot be read", r.unlisted)})
	}
	switch {
	case r.records == 0:
		r.src.Notes = append(r.src.Notes, "It is a public record with no CAP message in it.")
	case r.records > 1 || len(r.ev.CAP) == 0:
		r.src.Notes = append(r.src.Notes, fmt.Sprintf("Of its %s, sent from %s to %s, the WEAs and their cancels are %d.",
			say.Count(r.records, "CAP message"), r.sent.From.Format(time.DateOnly), r.sent.To.Format(time.DateOnly), len(r.ev.CAP)))
	}
	if slices.ContainsFunc(r.ev.CAP, func(m *wea.CAP) bool { return m.EnglishOnly }) {
		r.src.Notes = append(r.src.Notes, "The weather service's API leaves out Spanish, and some shapes.")
	}
}
