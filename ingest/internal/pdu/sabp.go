package pdu

import (
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

var sabp = grammar{
	radio:      wea.UMTS,
	extensible: true,
	procedures: [256]*procedure{
		0: {request: form{wea.Write, []int{6, 7, 15, 13, 9, 4, 0}}, response: form{wea.WriteResponse, []int{6, 7}}},
		1: {request: form{wea.Stop, []int{6, 10, 15}}, response: form{wea.StopResponse, []int{6, 10}}},
		4: {request: form{wea.Restart, []int{15}}},
		5: {request: form{wea.Stop, []int{15}}, response: form{kind: wea.StopResponse}, stopsAll: true},
		6: {request: form{wea.Failure, []int{15}}},
		7: {request: form{kind: wea.ErrorIndication}},
	},
	elements: []*element{
		0: {name: "message content", field: wea.FieldText, read: func(m *message, r *per.Reader) {
			m.data = r.Octets((r.Int(1, 9968) + 7) / 8)
		}},
		2: {name: "cause", field: wea.FieldRefused, read: func(m *message, r *per.Reader) { m.noteCause(uint8(r.Bits(8))) }},
		4: codingScheme,
		5: area("failure list", (*message).sabpFailures),
		6: messageID,
		7: serialNumber,
		8: area("completed list", (*message).sabpCompleted),
		9: broadcasts,
		10: {name: "old serial number", field: wea.FieldOldSerial, read: func(m *message, r *per.Reader) {
			m.OldSerial = wea.Serial(r.Bits(16))
		}},
		12: {name: "recovery indication", read: func(m *message, r *per.Reader) {
			if r.Bool() {
				m.Present |= wea.FieldDataAvailable
			}
		}},
		13: period(1, 4096),
		14: serialNumber,
		15: area("list of service areas", func(m *message, r *per.Reader) {
			each(r, maxList, func() { m.Cells = append(m.Cells, serviceArea(r)) })
		}),
		19: warningType,
		20: security,
		21: {name: "content validity indicator", read: func(m *message, r *per.Reader) {
			m.contentVoid = true
			r.Octets(r.Left())
		}},
	},
}

func serviceArea(r *per.Reader) wea.Cell {
	return wea.Cell{PLMN: plmn(r), Radio: wea.UMTS, LAC: uint16(r.Bits(16)), ID: r.Bits(16)}
}

func (m *message) sabpFailures(r *per.Reader) {
	each(r, maxList, func() {
		s := begin(r)
		if cell, cause := serviceArea(r), uint8(r.Bits(8)); r.OK() {
			m.fail(cell, cause)
		}
		s.end(r)
	})
}

func (m *message) sabpCompleted(r *per.Reader) {
	each(r, maxList, func() {
		extended, hasInfo := r.Bool(), r.Bool()
		s := sequence{extended: extended, extensions: r.Bool()}
		m.Cells = append(m.Cells, serviceArea(r))
		r.Bits(16) // the number of broadcasts
		if hasInfo {
			rootChoice(r, 1)
		}
		s.end(r)
	})
}
