package pwsrow

import (
	"bytes"
	"strings"

	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

var (
	accepted = table.Spellings(map[bool]string{true: "accepted messageaccepted ok success successful succeeded complete completed"})
	yes      = table.Spellings(map[bool]string{true: "true yes y 1 present x set", false: "false no n 0 absent"})
)

// cause reads a code or its words. Words that are not known leave the cause unrecorded.
func (r *row) cause(m *wea.PDU) {
	if r.name.refused {
		m.Present |= wea.FieldRefused
	}
	text := r.value(colCause)
	if len(text) == 0 || m.Kind != wea.WriteResponse && m.Kind != wea.StopResponse && m.Kind != wea.ErrorIndication {
		return
	}
	protocol := m.Protocol
	if r.name.legacy && protocol == 0 {
		protocol = wea.ProtocolCBSP
	} else if protocol == 0 {
		protocol = wea.ProtocolSBcAP
	}
	key, gloss := table.Key(string(text))
	code, ok := table.Uint(text, '.')
	for _, part := range []string{key, gloss} {
		if !ok {
			code, ok = table.Uint([]byte(part), '.')
		}
	}
	if !ok {
		code, ok = causeNamed(protocol, key)
	}
	// Only SBc-AP has a code for success, and a column called status may have codes of its own.
	column := r.fields[colCause].Key
	switch {
	case accepted[key], ok && code == 0 && !r.name.refused:
		if protocol == wea.ProtocolSBcAP {
			m.Present |= wea.FieldCause
		}
	case ok && code <= 0xff && (column != "status" || !bytes.ContainsAny(text, "0123456789")):
		m.Cause, m.Present = uint8(code), m.Present|wea.FieldCause|wea.FieldRefused
	case strings.Contains(key, "fail"), strings.Contains(key, "reject"), strings.Contains(key, "refused"), key == "error":
		m.Present |= wea.FieldRefused
	}
}

// standardCauses are the standards' spellings of the causes that the vocabulary words otherwise.
var standardCauses = strings.NewReplacer(
	"ized", "ised", "validmessagenot", "messagenot", "missingmandatoryelement", "mandatoryelementmissing",
	"mmecapacity", "capacity", "mmememory", "memory", "warningbroadcast", "broadcast", "unspecifed", "unspecified",
)

func causeNamed(protocol wea.Protocol, key string) (uint64, bool) {
	const causes = 19
	key = standardCauses.Replace(key)
	for code := range uint8(causes) {
		if name, _ := table.Key(protocol.CauseName(code)); name == key {
			return uint64(code), true
		}
	}
	return 0, false
}

// flags reads the fields for which an empty cell means absent, and returns those that are.
func (r *row) flags(m *wea.PDU) (absent wea.Field) {
	if m.Kind != wea.Write {
		return 0
	}
	if r.fields[colConcurrent] != nil {
		key, _ := table.Key(string(r.value(colConcurrent)))
		if is, known := yes[key]; is {
			m.Present |= wea.FieldConcurrent
		} else if known || key == "" {
			absent |= wea.FieldConcurrent
		}
	}
	if r.fields[colWarningType] != nil {
		if v, ok := table.Uint(r.value(colWarningType), '.'); ok && v <= 0xffff {
			m.Warning.WarningType, m.Present = uint16(v), m.Present|wea.FieldWarningType
		} else if len(r.value(colWarningType)) == 0 {
			absent |= wea.FieldWarningType
		}
	}
	return absent
}

// cells reads the cell that a phone was in, or a list such as "311-435:1280001 311-435:1280002".
func (r *row) cells(m *wea.PDU) {
	if m.Kind == wea.Heard {
		if cell, ok := HeardIn(r.value(colPLMN), r.value(colLAC), r.value(colCID)); ok {
			m.Cells, m.Present = []wea.Cell{cell}, m.Present|wea.FieldArea
		}
		return
	}
	radio := m.Radio
	if radio == 0 {
		radio = radioOf[m.Protocol]
	}
	var cells []wea.Cell
	for item := range strings.FieldsFuncSeq(string(r.value(colCells)), func(c rune) bool { return strings.ContainsRune(" ,;|", c) }) {
		i := strings.LastIndexAny(item, ":/-")
		plmn, known := wea.ParsePLMN(item[:max(i, 0)])
		id, ok := table.Uint([]byte(item[i+1:]), '.')
		if !known || !ok || radio != wea.LTE && radio != wea.NR {
			return
		}
		cells = append(cells, wea.Cell{PLMN: plmn, Radio: radio, ID: id})
	}
	if len(cells) > 0 {
		m.Cells, m.Present = cells, m.Present|wea.FieldArea
	}
}

// HeardIn is the cell that Android names, which it does only for a message whose scope is one cell.
func HeardIn(plmn, lac, cid []byte) (wea.Cell, bool) {
	network, known := wea.ParsePLMN(string(plmn))
	id, ok := table.Uint(cid, '.')
	cell := wea.Cell{PLMN: network, ID: id}
	if area, ok := table.Uint(lac, '.'); ok && area <= 0xffff && id <= 0xffff {
		cell.LAC = uint16(area)
	}
	return cell, known && ok
}
