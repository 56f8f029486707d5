package ingest

import (
	"cmp"
	"time"

	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/spool"
	"auditor/internal/backlog"
	"auditor/model/wea"
)

// Spool lets Read leave messages on disk, as the evidence's Batches, once there are too many to hold. The zero value is
// ready. It serves one call, and its batches can be loaded until it is closed.
type Spool struct {
	// Room is about how many bytes of memory a replay of the messages may take before they go to disk. Zero is 300 MiB.
	Room int64

	file *spool.File
}

func (s *Spool) open() *spool.File {
	if s == nil {
		return nil
	}
	s.file = spool.New(cmp.Or(s.Room, backlog.Room))
	return s.file
}

// Close removes what is on disk.
func (s *Spool) Close() error { return s.file.Close() }

// number counts a part whose times are settled, and sums it up for later runs.
func (p *part) number() {
	if p.numbered {
		return
	}
	p.numbered = true
	p.stack.Number(p.ev, func(m messages.Message) {
		p.memo.Count, p.memo.Digest = p.memo.Count+1, digest(p.memo.Digest, m)
		if p.earlier != nil && p.memo.Count == p.earlier.Count {
			p.startDigest = p.memo.Digest
		}
	})
}

// shelve moves a numbered part's messages to disk if the run has too many.
func (p *part) shelve() {
	if !p.shelved && p.stack.Count(p.ev, 0) {
		p.stack.Shelve(p.ev)
		p.shelved, p.ev.Batches = true, p.stack.Batches(0)
	}
}

// dropFirst leaves out the first messages of a numbered part.
func (p *part) dropFirst(n uint32) {
	if p.ev.Keep(func(m *wea.Record) bool { return m.Seq > n }); p.shelved {
		p.ev.Batches = p.stack.Batches(n)
	}
}

// times lists those of all its messages.
func (p *part) times() (times []time.Time) {
	note := func(m messages.Message) { times = append(times, m.Time) }
	messages.Each(p.ev, note)
	for _, b := range p.ev.Batches {
		var loaded wea.Evidence
		_ = b.Load(b.Span, &loaded) // the spool keeps its failure
		messages.Each(&loaded, note)
	}
	return times
}
