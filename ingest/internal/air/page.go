package air

import (
	"encoding/binary"
	"fmt"

	"auditor/ingest/internal/cbs"
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

const (
	pageHeader  = 6
	pageSize    = pageHeader + cbs.PageSize
	primarySize = 56 // an ETWS primary notification with its security information
	umtsTypeCBS = 1
)

// Report takes a message as a modem hands it over: a GSM page (TS 23.041 9.4.1.2), which may be short, an ETWS primary
// notification (9.4.1.3), or a whole message in the UMTS form (9.4.2.2). It copies b.
//
// Modems use these forms on every radio, so radio is zero unless the caller knows it.
func (a *Assembler) Report(rec wea.Record, radio wea.Radio, b []byte) error {
	if len(b) < pageHeader {
		return &per.Error{Offset: len(b), Truncated: true, Reason: "a cell broadcast header has 6 octets"}
	}
	key := wea.Key{Serial: wea.Serial(binary.BigEndian.Uint16(b)), ID: wea.MessageID(binary.BigEndian.Uint16(b[2:]))}
	switch {
	case len(b) > pageSize && b[0] == umtsTypeCBS && b[pageHeader] <= cbs.MaxPages:
		return a.umts(rec, radio, b)
	case len(b) >= 2*pageSize:
		return &per.Error{Reason: fmt.Sprintf("%d octets are neither a GSM page nor a message in the UMTS form", len(b))}
	case isETWS(key.ID) && (len(b) == pageHeader || len(b) == primarySize):
		a.primary(rec, radio, key, binary.BigEndian.Uint16(b[4:]), b)
	default:
		// Some modems add a trailer of their own.
		a.page(rec, radio, 0, b[:min(len(b), pageSize)])
	}
	return nil
}

func isETWS(id wea.MessageID) bool { return id >= 4352 && id <= 4359 }

func (a *Assembler) page(rec wea.Record, radio wea.Radio, channel uint32, b []byte) {
	number, total := int(b[5]>>4), int(b[5]&15)
	if number == 0 || total == 0 || number > total {
		number, total = 1, 1
	}
	key := wea.Key{Serial: wea.Serial(binary.BigEndian.Uint16(b)), ID: wea.MessageID(binary.BigEndian.Uint16(b[2:]))}
	a.add(rec, setKey{channel: channel, radio: radio, Key: key}, part{
		index: number - 1, total: total, dcs: wea.DCS(b[4]), hasDCS: true, content: b[pageHeader:], raw: b,
	})
}

func (a *Assembler) umts(rec wea.Record, radio wea.Radio, b []byte) error {
	pages, rest, err := cbs.SplitData(b[pageHeader:])
	if len(pages) == 0 {
		return &per.Error{Offset: pageHeader, Reason: err.Error()}
	}
	key := wea.Key{ID: wea.MessageID(binary.BigEndian.Uint16(b[1:])), Serial: wea.Serial(binary.BigEndian.Uint16(b[3:]))}
	m := newHeard(radio, key, b)
	m.Present |= wea.FieldDCS
	m.Warning.DCS = wea.DCS(b[5])
	noteDefect(m, err)
	if len(b)-pageHeader <= int(b[pageHeader])*(cbs.PageSize+1) {
		m.Present |= wea.FieldPartial
	}
	setPages(m, pages)
	// Android's modems append the coordinates after a little-endian length.
	if len(rest) > 2 {
		length := int(binary.LittleEndian.Uint16(rest))
		setCoordinates(m, rest[2:min(2+length, len(rest))])
	}
	a.emit(rec, m)
	return nil
}

func (a *Assembler) primary(rec wea.Record, radio wea.Radio, key wea.Key, warningType uint16, raw []byte) {
	m := newHeard(radio, key, raw)
	m.Present |= wea.FieldWarningType
	m.Warning.WarningType = warningType
	a.emit(rec, m)
}
