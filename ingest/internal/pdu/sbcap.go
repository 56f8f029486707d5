package pdu

import (
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

var sbcap = grammar{
	extensible: true,
	procedures: [256]*procedure{
		0: {request: form{wea.Write, []int{5, 11, 10, 7}}, response: form{wea.WriteResponse, []int{5, 11, 1}}},
		1: {request: form{wea.Stop, []int{5, 11}}, response: form{wea.StopResponse, []int{5, 11, 1}}},
		2: {request: form{kind: wea.ErrorIndication}},
		3: {request: form{wea.WriteIndication, []int{5, 11}}},
		4: {request: form{wea.StopIndication, []int{5, 11}}},
		5: {request: form{wea.Restart, []int{30, 28, 31}}},
		6: {request: form{wea.Failure, []int{33, 28}}},
	},
	elements: []*element{
		1:  {name: "cause", field: wea.FieldCause, read: sbcapCause},
		3:  codingScheme,
		5:  messageID,
		7:  broadcasts,
		10: period(0, 4096),
		11: serialNumber,
		14: routingList("list of TAIs", wea.LTE, maxList).on(wea.LTE),
		15: area("warning area list", (*message).lteWarningArea).on(wea.LTE),
		16: contents,
		17: security,
		18: warningType,
		20: concurrent,
		21: extendedPeriod,
		22: unknownAreas(wea.LTE, maxList),
		23: lteResult("scheduled area list", false).on(wea.LTE),
		25: lteResult("cancelled area list", true).on(wea.LTE),
		27: stopAll,
		28: node(globalENB).on(wea.LTE),
		29: emptyAreas(globalENB, 256).on(wea.LTE),
		30: cellList("list of restarted cells", wea.LTE, 256).on(wea.LTE),
		31: routingList("list of restarted TAIs", wea.LTE, 2048).on(wea.LTE),
		32: restartEAIs,
		33: cellList("list of failed cells", wea.LTE, 256).on(wea.LTE),
		34: routingList("list of 5GS TAIs", wea.NR, 2048).on(wea.NR),
		35: area("5GS warning area list", (*message).sbcap5GWarningArea).on(wea.NR),
		36: node(sbcapRANNode).on(wea.NR),
		37: node(globalGNB).on(wea.NR),
		38: {name: "RAT selector", radio: wea.NR, read: func(m *message, r *per.Reader) {
			m.selectsNR = true
			r.Octets(r.Left())
		}},
		39: unknownAreas(wea.NR, 2048),
		40: result5G("5GS scheduled area list", false),
		41: result5G("5GS cancelled area list", true),
		42: emptyAreas(sbcapRANNode, maxList).on(wea.NR),
		43: cellList("list of restarted NR cells", wea.NR, 16384).on(wea.NR),
		44: cellList("list of failed NR cells", wea.NR, 16384).on(wea.NR),
		45: routingList("list of restarted 5GS TAIs", wea.NR, 2048).on(wea.NR),
		46: coordinates,
		47: {name: "test flag", field: wea.FieldTest, radio: wea.NR},
	},
}

func sbcapCause(m *message, r *per.Reader) {
	if m.Cause = uint8(r.Bits(8)); m.Cause != 0 {
		m.Present |= wea.FieldRefused
	}
}

func unknownAreas(radio wea.Radio, most int) *element {
	return area("list of unknown tracking areas", func(m *message, r *per.Reader) {
		m.trackingAreas(r, radio, most, &m.lists().Unknown)
	}).on(radio)
}

func emptyAreas(read func(*per.Reader) string, most int) *element {
	return area("empty area list", func(m *message, r *per.Reader) {
		each(r, most, func() {
			if name := read(r); r.OK() {
				m.lists().Empty = append(m.lists().Empty, name)
			}
		})
	})
}

func result5G(name string, counted bool) *element {
	return area(name, func(m *message, r *per.Reader) { m.resultSequence(r, wea.NR, counted) }).on(wea.NR)
}

func (m *message) sbcap5GWarningArea(r *per.Reader) {
	switch rootChoice(r, 3) {
	case 0:
		m.cells(r, wea.LTE, maxList)
	case 1:
		m.cells(r, wea.NR, 16384)
	case 2:
		// The ASN.1 has one TAI here, whatever its name says.
		if tai := m.trackingArea(r, wea.NR); r.OK() {
			m.lists().Tracking = append(m.lists().Tracking, tai)
		}
	case 3:
		m.emergencyAreas(r, maxList)
	}
}

func sbcapRANNode(r *per.Reader) string {
	if rootChoice(r, 1) == 0 {
		return globalGNB(r)
	}
	return globalNode(r, wea.NgENB, enbID)
}
