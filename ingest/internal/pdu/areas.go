package pdu

import (
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

const maxList = 65535

// sequence is the preamble of the usual SEQUENCE: extensible, with iE-Extensions as its last optional field.
type sequence struct{ extended, extensions bool }

func begin(r *per.Reader) sequence {
	preamble := r.Bits(2)
	return sequence{extended: preamble&2 != 0, extensions: preamble&1 != 0}
}

// end passes over whatever later releases have added.
func (s sequence) end(r *per.Reader) {
	if s.extensions {
		var value per.Reader
		for n := r.Int(1, maxList); n > 0 && r.OK(); n-- {
			nextElement(r, &value)
		}
	}
	if s.extended {
		r.SkipAdditions()
	}
}

// each calls item for each item of a SEQUENCE (SIZE (1..most)) OF.
func each(r *per.Reader, most int, item func()) {
	for more := true; more && r.OK(); {
		var n int
		if most <= maxList {
			n, more = r.Int(1, most), false
		} else {
			n, more = r.Length()
		}
		for ; n > 0 && r.OK(); n-- {
			item()
		}
	}
}

func plmn(r *per.Reader) wea.PLMN {
	v := bitString(r, 24)
	return wea.PLMN{byte(v >> 16), byte(v >> 8), byte(v)}
}

// cell reads an E-UTRAN or NR CGI.
func (m *message) cell(r *per.Reader, radio wea.Radio) {
	width := 28
	if radio == wea.NR {
		width = 36
	}
	s := begin(r)
	m.Cells = append(m.Cells, wea.Cell{PLMN: plmn(r), Radio: radio, ID: r.Bits(width)})
	s.end(r)
}

func (m *message) cells(r *per.Reader, radio wea.Radio, most int) {
	each(r, most, func() { m.cell(r, radio) })
}

// trackingArea reads a TAI, which has an extension marker everywhere but in SBc-AP.
func (m *message) trackingArea(r *per.Reader, radio wea.Radio) wea.TrackingArea {
	width := 16
	if radio == wea.NR {
		width = 24
	}
	s := sequence{extended: m.Protocol != wea.ProtocolSBcAP && r.Bool(), extensions: r.Bool()}
	tai := wea.TrackingArea{PLMN: plmn(r), Radio: radio, Code: uint32(r.Bits(width))}
	s.end(r)
	return tai
}

func (m *message) trackingAreas(r *per.Reader, radio wea.Radio, most int, into *[]wea.TrackingArea) {
	each(r, most, func() {
		if tai := m.trackingArea(r, radio); r.OK() {
			*into = append(*into, tai)
		}
	})
}

func (m *message) emergencyAreas(r *per.Reader, most int) {
	each(r, most, func() {
		if id := uint32(bitString(r, 24)); r.OK() {
			m.lists().Emergency = append(m.lists().Emergency, id)
		}
	})
}

// The ways of listing an area, in the order of every CHOICE and SEQUENCE of them.
const (
	byCell = iota
	byTrackingArea
	byEmergencyArea
)

// lteWarningArea reads the warning area list of SBc-AP and S1AP.
func (m *message) lteWarningArea(r *per.Reader) {
	switch rootChoice(r, byEmergencyArea) {
	case byCell:
		m.cells(r, wea.LTE, maxList)
	case byTrackingArea:
		m.trackingAreas(r, wea.LTE, maxList, &m.lists().Tracking)
	case byEmergencyArea:
		m.emergencyAreas(r, maxList)
	}
}

const unknownAlternative = "it is an alternative of a later release"

// rootChoice reads the index of an extensible CHOICE that has no known extensions.
func rootChoice(r *per.Reader, last int) int {
	if r.Bool() {
		r.Fail(unknownAlternative)
	}
	return r.Int(0, last)
}

// result is the layout of one list of the cells in which a broadcast was scheduled or cancelled.
type result struct {
	by      int
	cells   wea.Radio
	areas   wea.Radio // of its TAIs
	most    int
	counted bool // each cell has its number of broadcasts
}

func (m *message) resultList(r *per.Reader, l result) {
	item := func() {
		s := begin(r)
		m.cell(r, l.cells)
		if l.counted {
			r.Int(0, 65535)
		}
		s.end(r)
	}
	if l.by == byCell {
		each(r, l.most, item)
		return
	}
	each(r, l.most, func() {
		s := begin(r)
		if l.by == byTrackingArea {
			m.trackingArea(r, l.areas)
		} else {
			r.Octets(3)
		}
		each(r, maxList, item)
		s.end(r)
	})
}

// lteResultChoice reads S1AP's result areas, which hold one list.
func (m *message) lteResultChoice(r *per.Reader, counted bool) {
	m.resultList(r, result{rootChoice(r, byEmergencyArea), wea.LTE, wea.LTE, maxList, counted})
}

// resultSequence reads SBc-AP's result areas, which hold any of the three lists.
func (m *message) resultSequence(r *per.Reader, radio wea.Radio, counted bool) {
	extended, present := r.Bool(), r.Bits(3)
	s := sequence{extended: extended, extensions: r.Bool()}
	lists := [...]result{
		{byCell, radio, radio, maxList, counted},
		{byTrackingArea, radio, radio, maxList, counted},
		{byEmergencyArea, wea.LTE, radio, maxList, counted},
	}
	if radio == wea.NR {
		lists[byCell].most, lists[byTrackingArea].most = 16776960, 2048
	}
	for i, l := range lists {
		if present&(4>>i) != 0 {
			m.resultList(r, l)
		}
	}
	s.end(r)
}

// lteResult reads result areas in the protocol's own form, or failing that in the other's: MMEs have copied one into
// the other.
func lteResult(name string, counted bool) *element {
	return area(name, func(m *message, r *per.Reader) {
		start, cells := *r, len(m.Cells)
		attempt := func(asSequence bool) bool {
			*r, m.Cells = start, m.Cells[:cells]
			if asSequence {
				m.resultSequence(r, wea.LTE, counted)
			} else {
				m.lteResultChoice(r, counted)
			}
			return r.OK() && r.Left() == 0
		}
		own := m.Protocol == wea.ProtocolSBcAP
		switch {
		case attempt(own):
		case attempt(!own):
			m.defect("the %s mixes up the forms of S1AP and SBc-AP", name)
		case !attempt(own):
			r.Fail("octets follow the list")
		}
	})
}

// globalNode reads a PLMN and a node's identity, and names the node.
func globalNode(r *per.Reader, kind wea.StationKind, readID func(*per.Reader) (id uint64, bits int)) string {
	s := begin(r)
	network := plmn(r)
	id, bits := readID(r)
	s.end(r)
	return wea.BaseStation{PLMN: network, Kind: kind, ID: uint32(id), Bits: bits}.String()
}

func bitString(r *per.Reader, width int) uint64 {
	r.Align()
	return r.Bits(width)
}

func sized(r *per.Reader, bits int) (uint64, int) { return bitString(r, bits), bits }

func enbID(r *per.Reader) (id uint64, bits int) {
	if !r.Bool() {
		return sized(r, [...]int{20, 28}[r.Bits(1)])
	}
	index, value := r.Small(), r.Open()
	if index > 1 || value.Left() != 3 {
		r.Fail(unknownAlternative)
		return 0, 0
	}
	return sized(&value, [...]int{18, 21}[index])
}

// gnbID serves both protocols: SBc-AP's extension bit and NGAP's second alternative are coded alike.
func gnbID(r *per.Reader) (id uint64, bits int) {
	rootChoice(r, 0)
	return sized(r, r.Int(22, 32))
}

func globalENB(r *per.Reader) string { return globalNode(r, wea.ENB, enbID) }
func globalGNB(r *per.Reader) string { return globalNode(r, wea.GNB, gnbID) }
