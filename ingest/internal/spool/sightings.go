package spool

import (
	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// Sighting is a message of a capture, kept small.
type Sighting struct {
	At   flow.Stamp
	Ends *flow.Ends
	PDU  *wea.PDU
}

// Sightings is how many of them make a block.
var Sightings = blockSize[pws]

// Put writes a full block of sightings, whose times are final.
func (s *Stack) Put(sightings []Sighting) {
	if s.flows == nil {
		s.flows = map[*flow.Ends]uint32{}
	}
	c, records := newEncoder(), make([]record, len(sightings))
	for i := range sightings {
		m := &sightings[i]
		ends, known := s.flows[m.Ends]
		if !known {
			ends, s.ends = uint32(len(s.ends)), append(s.ends, [2]string{})
			s.flows[m.Ends] = ends
		}
		codeContent(c, &m.PDU)
		t := m.At.UTC()
		records[i] = record{seconds: t.Unix(), nanos: uint32(t.Nanosecond()), frame: m.At.Frame, ends: ends, size: uint32(len(m.PDU.Raw))}
	}
	b := &block{kind: pws, count: len(sightings), bodies: c.writeTo(s.file)}
	s.file.setRecords(b, records)
	s.sighted = append(s.sighted, b)
}

// NameEnds names the ends of the sightings that were put, once their associations have settled on their names.
func (s *Stack) NameEnds(name func(*flow.Ends)) {
	if s == nil {
		return
	}
	for ends, n := range s.flows {
		name(ends)
		s.ends[n] = [2]string{ends.From, ends.To}
	}
	s.flows = nil
}
