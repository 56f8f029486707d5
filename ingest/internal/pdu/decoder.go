// Package pdu decodes the warning messages of SBc-AP (TS 29.168), S1AP (TS 36.413), NGAP (TS 38.413), SABP (TS 25.419)
// and CBSP (TS 48.049).
//
// A message whose frame is sound is always kept: what is wrong inside it goes to its Defects, and a field that cannot be
// read is marked unrecorded, so that nobody is accused of leaving it out.
package pdu

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"slices"

	"auditor/model/wea"
)

// Decoder reads messages. One alert goes to thousands of nodes, so it shares one PDU among recent messages
// of the same bytes and one Warning among those of the same content, and allocates in slabs. The zero value is ready.
type Decoder struct {
	recent   *[recentSlots]recentPDU
	lists    *[recentSlots][]wea.Cell
	warnings map[string]*content
	key      []byte // scratch for looking up warnings
	message  message

	pdus  slab[wea.PDU]
	cells slab[wea.Cell]
	raw   slab[byte]
}

const recentSlots = 1 << 13

type recentPDU struct {
	sum uint32
	pdu *wea.PDU
}

// The checksum has no random seed, so the same messages are shared on every run.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Decode reads one message. It returns nil, nil for a well-formed message that is not about warnings. It copies b.
// A message that cannot be read gives an error that wraps a *per.Error.
// The result may be shared, and must not be changed.
func (d *Decoder) Decode(p wea.Protocol, b []byte) (*wea.PDU, error) {
	if d.recent == nil {
		d.recent = new([recentSlots]recentPDU)
	}
	sum := crc32.Checksum(b, castagnoli)
	slot := &d.recent[sum%recentSlots]
	if slot.sum == sum && slot.pdu != nil && slot.pdu.Protocol == p && bytes.Equal(slot.pdu.Raw, b) {
		return slot.pdu, nil
	}
	m, err := d.decode(p, b)
	if m != nil {
		*slot = recentPDU{sum, m}
	}
	return m, err
}

func (d *Decoder) decode(p wea.Protocol, b []byte) (*wea.PDU, error) {
	m := &d.message
	*m = message{PDU: wea.PDU{Protocol: p, Cells: m.Cells[:0]}, pages: m.pages[:0]}
	var err error
	if p == wea.ProtocolCBSP {
		err = m.readCBSP(b)
	} else if g := grammarOf(p); g != nil {
		err = m.readPER(g, b)
	} else {
		return nil, fmt.Errorf("%q is not a binary warning protocol", p.Title())
	}
	if err != nil {
		return nil, fmt.Errorf("%s message %w", p.Title(), err)
	}
	if m.Kind == 0 {
		return nil, nil
	}
	m.settleSerials()
	if m.Kind == wea.Write {
		c := d.content(m)
		m.Warning, m.Defects = &c.Warning, append(m.Defects, c.defects...)
	}
	out := &d.pdus.take(1)[0]
	*out = m.PDU
	out.Cells, out.Raw = d.shareCells(m.Cells), d.raw.clone(b)
	return out, nil
}

// shareCells gives one copy of a recent list: a base station names the same cells in every answer.
func (d *Decoder) shareCells(cells []wea.Cell) []wea.Cell {
	if len(cells) == 0 {
		return nil
	}
	if d.lists == nil {
		d.lists = new([recentSlots][]wea.Cell)
	}
	var sum uint64
	for _, c := range cells {
		sum = (sum ^ c.ID) * 0x9e3779b97f4a7c15
	}
	slot := &d.lists[sum>>32%recentSlots]
	if !slices.Equal(*slot, cells) {
		*slot = d.cells.clone(cells)
	}
	return *slot
}

// slab hands out pieces of larger allocations, which grow with use so that one message costs little.
type slab[T any] struct {
	free []T
	size int
}

func (s *slab[T]) take(n int) []T {
	const largest = 1 << 14
	if n > len(s.free) {
		if n > largest/4 {
			return make([]T, n)
		}
		s.size = min(max(2*s.size, n), largest)
		s.free = make([]T, s.size)
	}
	piece := s.free[:n:n]
	s.free = s.free[n:]
	return piece
}

func (s *slab[T]) clone(from []T) []T {
	if len(from) == 0 {
		return nil
	}
	piece := s.take(len(from))
	copy(piece, from)
	return piece
}
