package wea

import (
	"fmt"
	"slices"
	"time"
)

// Source is one file, or one member of an archive.
type Source struct {
	ID     string // the same wherever and whenever the same content is read the same way
	Path   string // as the user named it; "logs.zip!cmac.log" for a member
	SHA256 string // of the file on disk, which for a member is its archive
	Size   int64
	Format string // "pcap", "log", "jsonl" and so on; empty when unknown

	// Folder is set on a one-message file. The files of a folder cover one span together.
	Folder string
	// First and Last span everything in the source, warnings or not. They are zero if nothing in it has a time, and
	// for a public record, which shows nothing of when the carrier was recording.
	First, Last time.Time
	// Links are those whose traffic it holds, in order. Spanish retrievals count as CMAC.
	Links []Protocol
	// Resolution is the step of its time stamps.
	Resolution time.Duration
	Messages   int
	// Encrypted counts TLS and IPsec packets, which cannot be read.
	Encrypted int
	// Notes state each assumption made in reading it, as sentences.
	Notes []string

	// Supersedes is the ID of an earlier source whose content this one starts with: a log that grew, or was
	// compressed. This one then holds only the messages that are new, but all the holes, problems and signs.
	Supersedes string
	// Reread says that it was read afresh, as under another zone, so the superseded messages are void.
	Reread bool
	// Edges is what ingest needs to know this source again and to join it to its neighbours. Others only keep it.
	Edges []byte

	successor *Source
}

// FormatPassedOver is the Format of a file that was found in a folder and is no evidence, such as a README.
const FormatPassedOver = "passed-over"

// Current is the latest source to supersede this one, or itself. It is known once the evidence is settled.
func (s *Source) Current() *Source {
	for s.successor != nil {
		s = s.successor
	}
	return s
}

// Ref is a place in the evidence: a line of a text file or a frame of a capture, counted from 1.
type Ref struct {
	Source *Source
	Line   uint32
	Frame  uint32
	// Seq tells a message from all others of its source. It is zero for a hole or a problem.
	Seq uint32
}

// File is the path at which the place can now be found.
func (r Ref) File() string { return r.Source.Current().Path }

// Place names the file, and the line or frame.
func (r Ref) Place() string {
	switch {
	case r.Frame > 0:
		return fmt.Sprintf("%s frame %d", r.File(), r.Frame)
	case r.Line > 0:
		return fmt.Sprintf("%s:%d", r.File(), r.Line)
	}
	return r.File()
}

// Record is what every message has, whatever its protocol.
type Record struct {
	Time time.Time // UTC; zero when the evidence gives none
	Ref
	// From and To are the two ends, without ports, and empty where the evidence does not say. A node keeps one
	// address throughout an association, even a multi-homed one.
	From, To string
}

// Edge says that a hole or a problem lies at one end of a source, where a neighbouring file may mend it.
type Edge uint8

// The edges. The zero value is neither.
const (
	Head Edge = iota + 1
	Tail
)

// Hole is a span of a source in which messages may be missing.
type Hole struct {
	Ref
	Span
	Link  Protocol  // zero for every link of the source
	Nodes [2]string // the two ends of the one connection that has the hole, or empty for all
	Lost  bool      // the evidence itself shows that something was missed, so it is reported as a gap
	Cause string
	Edge  Edge
}

// Problem is input that could not be read.
type Problem struct {
	Ref
	Time  time.Time // zero when unknown
	Cause string
	Edge  Edge
	// Untimed says that messages were read whole, and lack only a time.
	Untimed bool
}

// Error names the file, the place and the cause.
func (p Problem) Error() string { return p.Place() + ": " + p.Cause }

// Seam says that After provably carries on where Before ends: sequence numbers continue, or a message runs across.
type Seam struct {
	Before, After *Source
}

// Span is a closed interval of time.
type Span struct {
	From, To time.Time
}

// Contains reports whether t lies within the span.
func (s Span) Contains(t time.Time) bool { return !t.Before(s.From) && !t.After(s.To) }

// Overlaps reports whether the spans share an instant.
func (s Span) Overlaps(o Span) bool { return !s.From.After(o.To) && !o.From.After(s.To) }

// Within is the part of s that lies in another span. It ends before it begins if there is none.
func (s Span) Within(o Span) Span {
	if o.From.After(s.From) {
		s.From = o.From
	}
	if o.To.Before(s.To) {
		s.To = o.To
	}
	return s
}

// Widened is longer by a time at each end. The zero span stays zero.
func (s Span) Widened(by time.Duration) Span {
	if s.From.IsZero() {
		return s
	}
	return Span{s.From.Add(-by), s.To.Add(by)}
}

// Including is the least span that holds both s and t. Zero times count for nothing.
func (s Span) Including(t time.Time) Span {
	if t.IsZero() {
		return s
	}
	if s.From.IsZero() || t.Before(s.From) {
		s.From = t
	}
	if t.After(s.To) {
		s.To = t
	}
	return s
}

// Evidence is all that was read from some sources.
type Evidence struct {
	Sources  []*Source
	Holes    []Hole
	Problems []Problem
	Seams    []Seam
	Signs    []Sign
	// States are those that the carrier was alerted for by any of a store's messages, loaded or not.
	States []string

	CMAC        []*CMAC
	Supplements []*Supplement
	CBEM        []*CBEM
	PWS         []PWS
	CAP         []*CAP
	// Batches are further messages. Evidence has them only where its reader was asked to leave messages on disk.
	Batches []Batch
}

// Messages counts the messages of every protocol.
func (e *Evidence) Messages() int {
	n := len(e.CMAC) + len(e.Supplements) + len(e.CBEM) + len(e.PWS) + len(e.CAP)
	for i := range e.Batches {
		n += e.Batches[i].Messages
	}
	return n
}

// Append adds all of other, whose messages it may then share.
func (e *Evidence) Append(other *Evidence) {
	e.Sources = append(e.Sources, other.Sources...)
	e.Holes = append(e.Holes, other.Holes...)
	e.Problems = append(e.Problems, other.Problems...)
	e.Seams = append(e.Seams, other.Seams...)
	e.Signs = append(e.Signs, other.Signs...)
	e.CMAC = append(e.CMAC, other.CMAC...)
	e.Supplements = append(e.Supplements, other.Supplements...)
	e.CBEM = append(e.CBEM, other.CBEM...)
	e.CAP = append(e.CAP, other.CAP...)
	e.Batches = append(e.Batches, other.Batches...)
	if len(e.PWS) == 0 {
		e.PWS = slices.Clip(other.PWS)
	} else {
		e.PWS = append(e.PWS, other.PWS...)
	}
}
