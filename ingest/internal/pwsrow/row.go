// Package pwsrow reads records of decoded fields: a CBC's or a probe's table of PWS messages, and Android's table of
// the broadcasts that a phone received.
package pwsrow

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// Field is one value of a record.
type Field struct {
	Key, Unit string // as table.Key gives them
	Value     []byte
}

// Reader reads the rows of one source. Its PDUs are complete only after Finish.
type Reader struct {
	// Decimal is the table's decimal mark.
	Decimal byte

	rows []pending
	hex  [len(coded)]bool
	// named are the protocols that some message's name has told.
	named map[wea.Protocol]bool
}

// coded are the columns that may be in hexadecimal with no 0x, which only the whole column can show.
var coded = [...]column{colID, colSerial, colDCS}

type pending struct {
	pdu    *wea.PDU
	legacy bool
	// other is each coded value read as hexadecimal, or -1 where it can be read in only one way.
	other [len(coded)]int
}

type row struct {
	fields [columns]*Field
	name   name
	named  bool
}

func (r *row) value(c column) []byte {
	if r.fields[c] == nil {
		return nil
	}
	switch v := bytes.TrimSpace(r.fields[c].Value); string(v) {
	case "-", "null", "NULL", "n/a", "N/A", `\N`:
		return nil
	default:
		return v
	}
}

func gather(fields []Field) (r row) {
	identified := false
	for i := range fields {
		c := spellings[fields[i].Key]
		identified = identified || c == colSerial
		if r.fields[c] == nil || len(r.fields[c].Value) == 0 {
			r.fields[c] = &fields[i]
		}
	}
	if !identified {
		return row{}
	}
	for i := range fields {
		if spellings[fields[i].Key] == colMessage && !r.named {
			if r.name, r.named = nameOf(fields[i].Value); r.named {
				r.fields[colMessage] = &fields[i]
			}
		}
	}
	if r.fields[colCategory] != nil {
		r.fields[colID], r.name, r.named = r.fields[colCategory], name{kind: wea.Heard, protocol: wea.ProtocolAir}, true
	}
	return r
}

// Is reports whether the fields are those of a decoded message.
func Is(fields []Field) bool { return gather(fields).named }

// Read returns nil, nil for a record that is no decoded message. raw gives the record's text.
func (d *Reader) Read(fields []Field, raw func() []byte) (*wea.PDU, error) {
	r := gather(fields)
	if !r.named {
		if len(r.value(colID)) > 0 && bytes.ContainsAny(r.value(colSerial), "0123456789") {
			return nil, fmt.Errorf("a row has an identifier and a serial number, but %q is no known message's name", r.value(colMessage))
		}
		return nil, nil
	}
	m := &wea.PDU{Protocol: r.name.protocol, Kind: r.name.kind, Radio: Radio(r.value(colRadio)), Raw: raw()}
	if protocol, _ := Protocol(r.value(colProtocol)); protocol != 0 {
		m.Protocol = protocol
	}
	if m.Kind == wea.Write || m.Kind == wea.Heard {
		m.Warning = &wea.Warning{}
	}
	entry := pending{pdu: m, legacy: r.name.legacy}
	if err := d.codes(&r, &entry); err != nil {
		return nil, err
	}
	if err := d.warning(&r, m); err != nil {
		return nil, err
	}
	r.cause(m)
	absent := r.flags(m)
	r.cells(m)
	const verdicts = wea.FieldRefused | wea.FieldPartial | wea.FieldStopAll | wea.FieldTest
	m.Unrecorded = (wea.FieldPartial<<1 - 1) &^ (m.Present | absent | verdicts)
	if d.named == nil {
		d.named = map[wea.Protocol]bool{}
	}
	d.named[m.Protocol] = true
	d.rows = append(d.rows, entry)
	return m, nil
}

func (r *row) bad(c column, want string) error {
	return fmt.Errorf("%s is %q, which is not %s", r.fields[c].Key, r.value(c), want)
}

func (d *Reader) codes(r *row, entry *pending) error {
	m := entry.pdu
	for i, c := range coded {
		entry.other[i] = -1
		text := r.value(c)
		if len(text) == 0 || c == colDCS && m.Warning == nil {
			if c != colDCS && (m.Warning != nil || m.Kind == wea.Stop) {
				return fmt.Errorf("a %s has no identifier or no serial number", m.Kind)
			}
			continue
		}
		// Decoders add a gloss, as in "4370 (CMAS)".
		text, _, _ = bytes.Cut(text, []byte(" ("))
		limit := uint64(0xffff)
		if c == colDCS {
			limit = 0xff
		}
		asHex, isHex := table.Uint(append([]byte("0x"), text...), 0)
		v, ok := table.Uint(text, d.Decimal)
		lettered := isHex && bytes.ContainsAny(text, "abcdefABCDEF")
		switch {
		case lettered || isHex && strings.EqualFold(r.fields[c].Unit, "hex"):
			v, ok, d.hex[i] = asHex, true, true
		case isHex && asHex <= limit:
			entry.other[i] = int(asHex)
		}
		if ok && v <= limit {
			setCode(m, c, int(v))
		} else if c != colDCS {
			return r.bad(c, "a number of 16 bits")
		}
	}
	return nil
}

func setCode(m *wea.PDU, c column, v int) {
	switch c {
	case colID:
		m.ID, m.Present = wea.MessageID(v), m.Present|wea.FieldMessageID
	case colSerial:
		m.Serial, m.Present = wea.Serial(v), m.Present|wea.FieldSerial
	default:
		m.Warning.DCS, m.Present = wea.DCS(v), m.Present|wea.FieldDCS
	}
}

func (d *Reader) warning(r *row, m *wea.PDU) error {
	w := m.Warning
	if w == nil {
		return nil
	}
	if text := r.value(colText); len(text) > 0 {
		w.Text, m.Present = strings.ToValidUTF8(string(text), "\ufffd"), m.Present|wea.FieldText
	}
	w.Language = Language(string(r.value(colLanguage)))
	if text := r.value(colPeriod); len(text) > 0 {
		unit := time.Second
		if strings.HasPrefix(r.fields[colPeriod].Unit, "min") {
			unit = time.Minute
		} else if r.fields[colPeriod].Unit == "ms" {
			unit = time.Millisecond
		}
		v, ok := table.Float(bytes.TrimSpace(bytes.TrimSuffix(text, []byte("s"))), d.Decimal)
		if !ok || v < 0 || v > 1<<24 {
			return r.bad(colPeriod, "a number of seconds")
		}
		w.Period, m.Present = time.Duration(v*float64(unit)), m.Present|wea.FieldPeriod
	}
	if text := r.value(colBroadcasts); len(text) > 0 {
		v, ok := table.Uint(text, d.Decimal)
		if !ok || v > 0xffff {
			return r.bad(colBroadcasts, "a number of 16 bits")
		}
		w.Broadcasts, m.Present = uint16(v), m.Present|wea.FieldBroadcasts
	}
	return nil
}

// Finish settles what only the whole source can show, and returns what it assumed.
func (d *Reader) Finish() (notes []string) {
	if len(d.rows) > 0 && !d.hex[0] {
		// 1112 is the first identifier of WEA in hexadecimal.
		d.hex[0] = true
		for _, e := range d.rows {
			d.hex[0] = d.hex[0] && (!e.pdu.Has(wea.FieldMessageID) || e.other[0] >= 0 && wea.MessageID(e.other[0]).IsWEA())
		}
	}
	assumed := map[wea.Protocol]bool{}
	var reread [len(coded)]bool
	for _, e := range d.rows {
		m := e.pdu
		for i, c := range coded {
			if d.hex[i] && e.other[i] >= 0 {
				setCode(m, c, e.other[i])
				reread[i] = true
			}
		}
		// A phone may fill its table's coding scheme with zero, which is German's, so there the row's language stands.
		if m.Has(wea.FieldDCS) && m.Warning.DCS.Language() != "" && (m.Kind != wea.Heard || m.Warning.Language == "") {
			m.Warning.Language = m.Warning.DCS.Language()
		}
		if m.Protocol == 0 {
			if m.Protocol = d.likely(e); !d.named[m.Protocol] && !assumed[m.Protocol] {
				assumed[m.Protocol] = true
				notes = append(notes, fmt.Sprintf("Rows that name no protocol were read as %s; a protocol column would say.", m.Protocol.Title()))
			}
		}
		if m.Radio == 0 {
			m.Radio = radioOf[m.Protocol]
		}
	}
	for i, what := range []string{"identifiers", "serial numbers", "coding schemes"} {
		if reread[i] {
			notes = append(notes, fmt.Sprintf("Its %s were read as hexadecimal.", what))
		}
	}
	d.rows = nil
	return notes
}

var radioOf = map[wea.Protocol]wea.Radio{
	wea.ProtocolCBSP: wea.GSM, wea.ProtocolSABP: wea.UMTS, wea.ProtocolS1AP: wea.LTE, wea.ProtocolNGAP: wea.NR,
}

// likely is the protocol of a message whose name several share: that of the source's other messages, or the usual one.
func (d *Reader) likely(e pending) wea.Protocol {
	switch radio := e.pdu.Radio; {
	case radio == wea.UMTS, e.legacy && radio == 0 && d.named[wea.ProtocolSABP]:
		return wea.ProtocolSABP
	case radio == wea.GSM, e.legacy && radio == 0 && !d.named[wea.ProtocolSBcAP], e.legacy && d.named[wea.ProtocolCBSP]:
		return wea.ProtocolCBSP
	case d.named[wea.ProtocolSBcAP]:
	case d.named[wea.ProtocolS1AP] && radio != wea.NR:
		return wea.ProtocolS1AP
	case d.named[wea.ProtocolNGAP]:
		return wea.ProtocolNGAP
	}
	return wea.ProtocolSBcAP
}

// Pending reports whether any message has been read that Finish may yet change.
func (d *Reader) Pending() bool { return len(d.rows) > 0 }
