package spool

import (
	"cmp"
	"slices"

	"auditor/ingest/internal/messages"
	"auditor/model/wea"
)

// Number sets the Seq of all of a source's messages, in memory or not, in the order of their places. It visits them in that order.
func (s *Stack) Number(ev *wea.Evidence, visit func(messages.Message)) {
	held, seq := s.inOrder(ev), uint32(0)
	number := func(m messages.Message) {
		seq++
		m.Seq = seq
		visit(m)
	}
	// Sightings come nearly in the order of their frames, so a block or two can be put in order at a time.
	for blocks := s.sighted; len(blocks) > 0; {
		n, last := 1, blocks[0].last
		for i, b := range blocks[1:] {
			if b.first < last {
				n, last = i+2, slices.MaxFunc(blocks[:i+2], func(x, y *block) int { return cmp.Compare(x.last, y.last) }).last
			}
		}
		records := s.file.getRecords(blocks[0])
		for _, b := range blocks[1:n] {
			records = append(records, s.file.getRecords(b)...)
		}
		if s.file.Err() != nil {
			return
		}
		var at wea.Record
		for _, r := range byPlace(records) {
			for ; len(held) > 0 && held[0].Place() < r.place(); held = held[1:] {
				number(held[0])
			}
			at = wea.Record{Time: r.time(), Ref: wea.Ref{Frame: r.frame}, From: s.ends[r.ends][0], To: s.ends[r.ends][1]}
			number(messages.Message{Record: &at, Size: int(r.size)})
			r.seq = seq
		}
		for _, b := range blocks[:n] {
			s.file.setRecords(b, records[:b.count])
			records = records[b.count:]
		}
		blocks = blocks[n:]
	}
	for _, m := range held {
		number(m)
	}
}

func byPlace(records []record) []*record {
	inOrder := func(a, b *record) int { return cmp.Compare(a.place(), b.place()) }
	sorted := make([]*record, len(records))
	for i := range records {
		sorted[i] = &records[i]
	}
	if !slices.IsSortedFunc(sorted, inOrder) {
		slices.SortStableFunc(sorted, inOrder)
	}
	return sorted
}

// inOrder lists the messages in memory, each with the size that it had when it was whole.
func (s *Stack) inOrder(ev *wea.Evidence) []messages.Message {
	all := messages.All(ev)
	starts := [...]int{cmac: 0, cbem: len(ev.CMAC) + len(ev.Supplements), pws: len(all) - len(ev.PWS)}
	for k, sizes := range s.sizes {
		for i, size := range sizes {
			all[starts[k]+i].Size = int(size)
		}
	}
	return messages.ByPlace(all)
}
