package spool

import (
	"slices"
	"strings"

	"auditor/ingest/internal/flow"
	"auditor/internal/backlog"
	"auditor/model/wea"
)

// Stack is one source's share of a spool. Its methods do nothing until the spool is full.
type Stack struct {
	file   *File
	source *wea.Source
	// counted is the weight that the file has been told of.
	counted int64

	// blocks hold the bodies of the first messages of each kind. Those messages stay in memory as heads until Shelve.
	blocks [pws + 1][]*block
	sizes  [pws + 1][]uint32
	bare   map[wea.Protocol]*wea.PDU
	// sighted hold a capture's sightings, whole. They come before any that are in memory.
	sighted []*block

	// ends are the two ends of the records, by their number. Those of sightings are named last.
	ends    [][2]string
	numbers map[[2]string]uint32
	flows   map[*flow.Ends]uint32
	names   map[string]string
}

// Stack starts a source's share. The file may be nil, and then nothing is ever written.
func (f *File) Stack(source *wea.Source) *Stack { return &Stack{file: f, source: source} }

// Count tells the file what a source now holds in memory, beside what it has put on disk, and reports whether it is full.
func (s *Stack) Count(ev *wea.Evidence, sightings int) bool {
	if s == nil || s.file == nil {
		return false
	}
	sightings += len(ev.PWS) + len(s.sighted)*blockSize[pws]
	if now := backlog.Weight(len(ev.CMAC)+len(ev.CBEM)+sightings, sightings); now > s.counted {
		s.file.held.Add(now - s.counted)
		s.counted = now
	}
	return s.file.Full()
}

// Lighten is for a reader to call now and then, when it is done with the messages so far. It may leave of each only its
// head: its Record, and the fields that tell it from other messages.
func (s *Stack) Lighten(ev *wea.Evidence) {
	if s.Count(ev, 0) {
		s.writeBodies(ev, false)
	}
}

func (s *Stack) writeBodies(ev *wea.Evidence, all bool) {
	writeBlocks(s, cmac, ev.CMAC, all, func(c *coder, m **wea.CMAC) (size int) {
		whole := **m
		codeCMAC(c, *m)
		**m = wea.CMAC{
			Record: s.ownRecord(whole.Record), Version: s.name(whole.Version), GatewayID: s.name(whole.GatewayID), Type: s.name(whole.Type),
			Number: strings.Clone(whole.Number), Referenced: strings.Clone(whole.Referenced), Sent: strings.Clone(whole.Sent), Unrecorded: whole.Unrecorded,
		}
		return len(whole.XML)
	})
	writeBlocks(s, cbem, ev.CBEM, all, func(c *coder, m **wea.CBEM) (size int) {
		whole := **m
		codeCBEM(c, *m)
		**m = wea.CBEM{
			Record: s.ownRecord(whole.Record), Version: s.name(whole.Version), Sender: s.name(whole.Sender), Type: s.name(whole.Type),
			Number: strings.Clone(whole.Number), Referenced: strings.Clone(whole.Referenced), Unrecorded: whole.Unrecorded,
		}
		return len(whole.XML)
	})
	writeBlocks(s, pws, ev.PWS, all, func(c *coder, m *wea.PWS) (size int) {
		codeContent(c, &m.PDU)
		size, m.PDU = len(m.Raw), s.bareOf(m.Protocol)
		return size
	})
}

// writeBlocks writes the bodies of each full block of messages that has not been written, or of all the rest.
func writeBlocks[M any](s *Stack, k kind, messages []M, all bool, strip func(*coder, *M) (size int)) {
	for run := range slices.Chunk(messages[len(s.sizes[k]):], blockSize[k]) {
		if len(run) < blockSize[k] && !all {
			return
		}
		c := newEncoder()
		for i := range run {
			s.sizes[k] = append(s.sizes[k], uint32(strip(c, &run[i])))
		}
		s.blocks[k] = append(s.blocks[k], &block{kind: k, count: len(run), bodies: c.writeTo(s.file)})
	}
}

func (s *Stack) name(text string) string {
	own, ok := s.names[text]
	if !ok {
		if own = strings.Clone(text); s.names == nil {
			s.names = map[string]string{}
		}
		s.names[own] = own
	}
	return own
}

func (s *Stack) ownRecord(r wea.Record) wea.Record {
	r.From, r.To = s.name(r.From), s.name(r.To)
	return r
}

func (s *Stack) bareOf(p wea.Protocol) *wea.PDU {
	if s.bare[p] == nil {
		if s.bare == nil {
			s.bare = map[wea.Protocol]*wea.PDU{}
		}
		s.bare[p] = &wea.PDU{Protocol: p}
	}
	return s.bare[p]
}

// Shelve takes the rest of a source's numbered messages out of memory, but for the few of other kinds.
func (s *Stack) Shelve(ev *wea.Evidence) {
	s.writeBodies(ev, true)
	s.writeRecords(cmac, func(i int) *wea.Record { return &ev.CMAC[i].Record })
	s.writeRecords(cbem, func(i int) *wea.Record { return &ev.CBEM[i].Record })
	s.writeRecords(pws, func(i int) *wea.Record { return &ev.PWS[i].Record })
	ev.CMAC, ev.CBEM, ev.PWS, s.sizes, s.numbers, s.names = nil, nil, nil, [pws + 1][]uint32{}, nil, nil
}

func (s *Stack) writeRecords(k kind, at func(int) *wea.Record) {
	if s.numbers == nil {
		s.numbers = map[[2]string]uint32{}
	}
	next := 0
	for _, b := range s.blocks[k] {
		records := make([]record, b.count)
		for i := range records {
			r := at(next)
			ends, known := s.numbers[[2]string{r.From, r.To}]
			if !known {
				ends, s.ends = uint32(len(s.ends)), append(s.ends, [2]string{strings.Clone(r.From), strings.Clone(r.To)})
				s.numbers[s.ends[ends]] = ends
			}
			records[i] = record{r.Time.Unix(), uint32(r.Time.Nanosecond()), r.Line, r.Frame, r.Seq, ends, s.sizes[k][next]}
			next++
		}
		s.file.setRecords(b, records)
	}
}
