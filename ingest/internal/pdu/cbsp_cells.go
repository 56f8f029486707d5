package pdu

import (
	"encoding/binary"

	"auditor/model/wea"
)

const wholeBSC = 6

// identity says which parts a cell identification has.
type identity struct {
	known, plmn, lac, ci bool
	size                 int
}

// identities is by discriminator.
var identities = [16]identity{
	0:        {known: true, size: 7, plmn: true, lac: true, ci: true},
	1:        {known: true, size: 4, lac: true, ci: true},
	2:        {known: true, size: 2, ci: true},
	4:        {known: true, size: 5, plmn: true, lac: true},
	5:        {known: true, size: 2, lac: true},
	wholeBSC: {known: true},
}

// cut reads one identification from b, which must hold extra octets after it.
func (id identity) cut(b []byte, extra int) (cell wea.Cell, rest []byte, ok bool) {
	if !id.known || len(b) < id.size+extra {
		return cell, nil, false
	}
	cell.Radio, rest = wea.GSM, b[id.size:]
	if id.plmn {
		cell.PLMN, b = wea.PLMNFrom24008([3]byte(b)), b[3:]
	}
	if id.lac {
		cell.LAC, b = binary.BigEndian.Uint16(b), b[2:]
	}
	if id.ci {
		cell.ID = uint64(binary.BigEndian.Uint16(b))
	}
	return cell, rest, true
}

// place adds a cell or a location area.
func (m *message) place(id identity, cell wea.Cell) {
	switch {
	case id.ci:
		m.Cells = append(m.Cells, cell)
	case id.lac:
		m.lists().Tracking = append(m.lists().Tracking, wea.TrackingArea{PLMN: cell.PLMN, Radio: wea.GSM, Code: uint32(cell.LAC)})
	}
}

// cbspCells reads a list with one discriminator, and extra octets after each entry.
func (m *message) cbspCells(b []byte, extra int) bool {
	if len(b) == 0 || !identities[b[0]&15].known {
		return false
	}
	if b[0]&15 == wholeBSC {
		return true
	}
	id := identities[b[0]&15]
	m.Present |= wea.FieldArea
	for b = b[1:]; len(b) > 0; {
		cell, rest, ok := id.cut(b, extra)
		if !ok {
			return false
		}
		m.place(id, cell)
		b = rest[extra:]
	}
	return true
}

// cbspFailures reads a list with a discriminator and a cause in each entry.
func (m *message) cbspFailures(b []byte) bool {
	for len(b) > 0 {
		discriminator := b[0] & 15
		id := identities[discriminator]
		cell, rest, ok := id.cut(b[1:], 1)
		if !ok {
			return false
		}
		if discriminator != wholeBSC {
			m.Present |= wea.FieldArea
		} else if len(rest) == 2 && rest[0] == 0 {
			rest = rest[1:] // a spare octet in place of the identification
		}
		if m.Kind == wea.Failure {
			m.noteCause(rest[0])
			m.place(id, cell)
		} else {
			m.fail(cell, rest[0])
		}
		b = rest[1:]
	}
	return true
}
