package reports

import (
	"fmt"
	"io"
	"strings"

	"auditor/internal/decoded"
	"auditor/model/wea"
)

// Messages writes every message of settled evidence as a line of JSON, in order of time. The lines also say when each
// file was recording, so that they can be audited in place of the files.
func Messages(w io.Writer, ev *wea.Evidence) error {
	encoder, sources := newJSON(w), decoded.Sources(ev)
	rejected := map[string]bool{}
	for _, m := range ev.CBEM {
		if m.Type == wea.TypeError {
			rejected[m.Referenced] = true
		}
	}
	queues := []*queue{
		newQueue(ev.CAP, sources, func(m **wea.CAP) *wea.Record { return &(*m).Record }, decoded.OfCAP),
		newQueue(ev.CMAC, sources, func(m **wea.CMAC) *wea.Record { return &(*m).Record }, decoded.OfCMAC),
		newQueue(ev.Supplements, sources, func(m **wea.Supplement) *wea.Record { return &(*m).Record }, decoded.OfSupplement),
		newQueue(ev.CBEM, sources, func(m **wea.CBEM) *wea.Record { return &(*m).Record }, func(m *wea.CBEM) decoded.Line {
			return decoded.OfCBEM(m, rejected[m.Number])
		}),
		newQueue(ev.PWS, sources, func(m *wea.PWS) *wea.Record { return &m.Record }, decoded.OfPWS),
	}
	// A file with no message has no line of its own, so the first line describes it.
	var described []decoded.Source
	for _, src := range ev.Sources {
		if s := sources[src]; s.Lines == 0 && (!src.First.IsZero() || len(s.Problems) > 0) {
			described = append(described, *s)
		}
	}
	for range ev.Messages() {
		var first *queue
		for _, q := range queues {
			if q.head() != nil && (first == nil || q.head().Compare(first.head()) < 0) {
				first = q
			}
		}
		if src := first.head().Source.Current(); sources[src] != nil {
			described = append(described, *sources[src])
			delete(sources, src)
		}
		line := first.pop()
		_, tail := line.Ends()
		tail.Sources, described = described, nil
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

// queue is the messages of one protocol that are still to be written.
type queue struct {
	head func() *wea.Record // nil at the end
	pop  func() decoded.Line
}

// newQueue also counts the messages to their sources.
func newQueue[M any](messages []M, sources map[*wea.Source]*decoded.Source, record func(*M) *wea.Record, convert func(M) decoded.Line) *queue {
	for i := range messages {
		if s := sources[record(&messages[i]).Source.Current()]; s != nil {
			s.Lines++
		}
	}
	return &queue{
		head: func() *wea.Record {
			if len(messages) == 0 {
				return nil
			}
			return record(&messages[0])
		},
		pop: func() decoded.Line {
			m := messages[0]
			messages = messages[1:]
			return convert(m)
		},
	}
}

// CBEMLog writes messages as a log that the product can read back: a time stamp, and then the document.
func CBEMLog(w io.Writer, messages []*wea.CBEM) error {
	for _, m := range messages {
		var document strings.Builder
		for _, r := range strings.TrimSpace(m.XML) {
			if unsafe(r) && r != '\n' && r != '\t' {
				fmt.Fprintf(&document, "&#%d;", r)
			} else {
				document.WriteRune(r)
			}
		}
		if _, err := fmt.Fprintf(w, "%s owed by the gateway\n%s\n", m.Time.UTC().Format("2006-01-02T15:04:05.000Z"), &document); err != nil {
			return err
		}
	}
	return nil
}
