package air

import (
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// sib is a warning SIB: a segment, or ETWS's primary notification.
type sib struct {
	wea.Key
	part
	primary     bool
	warningType uint16
}

// systemInformation reads a BCCH-DL-SCH message (TS 36.331 and 38.331 6.2.1). The SIBs of the first release have no
// length, so those after one that is not about warnings cannot be reached: hidden says that there were some.
func systemInformation(radio wea.Radio, b []byte) (sibs []sib, hidden bool, err error) {
	r := per.Unaligned(b)
	if r.Bits(3) != 0 {
		return nil, false, nil // SIB1, or a later kind of message
	}
	read := readLTEEntry
	if r.Bits(1); radio == wea.NR {
		read = readNREntry
		r.Bits(1)
	}
	for n := r.Int(1, 32); n > 0 && r.OK(); n-- {
		s, warning, passed := read(&r)
		if !passed {
			return sibs, n > 1, nil
		}
		if warning && !r.OK() {
			return sibs, false, r.Err()
		}
		if warning {
			sibs = append(sibs, s)
		}
	}
	return sibs, false, nil
}

func readLTEEntry(r *per.Reader) (s sib, warning, passed bool) {
	if r.Bool() {
		if r.Small() != 0 {
			r.OctetString()
			return s, false, true
		}
		value := r.Open()
		if s = readSIB12(&value); r.OK() && !value.OK() {
			*r = value
		}
		return s, true, true
	}
	switch r.Bits(4) + 2 {
	case 10:
		return readPrimary(r, func() { r.Octets(50) }), true, true
	case 11:
		extended, hasDCS := r.Bool(), r.Bool()
		s = readSegment(r, hasDCS)
		skipAdditions(r, extended)
		return s, true, true
	}
	return s, false, false
}

func readSIB12(r *per.Reader) sib {
	extended, hasDCS, hasLate := r.Bool(), r.Bool(), r.Bool()
	s := readSegment(r, hasDCS)
	if hasLate {
		r.OctetString()
	}
	if extended {
		if _, first := r.Additions(); first {
			if group := r.Open(); group.Bool() {
				if s.coordinates = group.OctetString(); !group.OK() {
					*r = group
				}
			}
		}
	}
	return s
}

func readNREntry(r *per.Reader) (s sib, warning, passed bool) {
	if r.Bool() {
		r.Small()
		r.OctetString()
		return s, false, true
	}
	number := int(r.Bits(3)) + 2
	if number < 6 || number > 8 {
		return s, false, false
	}
	return readNRSIB(r, number), true, true
}

// readNRSIB reads SIB6, SIB7 or SIB8.
func readNRSIB(r *per.Reader, number int) sib {
	if number == 6 {
		return readPrimary(r, func() { r.OctetString() })
	}
	extended, hasDCS := r.Bool(), r.Bool()
	hasCoordinates := number == 8 && r.Bool()
	hasLate := r.Bool()
	s := readSegment(r, hasDCS)
	if hasCoordinates {
		s.coordinates = r.OctetString()
	}
	if hasLate {
		r.OctetString()
	}
	skipAdditions(r, extended)
	return s
}

func readKey(r *per.Reader) wea.Key {
	return wea.Key{ID: wea.MessageID(r.Bits(16)), Serial: wea.Serial(r.Bits(16))}
}

// readPrimary reads LTE's SIB10 or NR's SIB6, which differ only in their one optional field.
func readPrimary(r *per.Reader, skipOptional func()) sib {
	extended, optional := r.Bool(), r.Bool()
	s := sib{primary: true, Key: readKey(r), warningType: uint16(r.Bits(16))}
	if optional {
		skipOptional()
	}
	skipAdditions(r, extended)
	return s
}

func readSegment(r *per.Reader, hasDCS bool) sib {
	s := sib{Key: readKey(r)}
	last := r.Bool()
	s.index, s.content = int(r.Bits(6)), r.OctetString()
	if last {
		s.total = s.index + 1
	}
	if hasDCS {
		s.dcs, s.hasDCS = wea.DCS(r.Bits(8)), true
	}
	return s
}

func skipAdditions(r *per.Reader, extended bool) {
	if extended {
		r.SkipAdditions()
	}
}
