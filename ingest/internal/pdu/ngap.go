package pdu

import (
	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

var ngap = grammar{
	radio:  wea.NR,
	shared: true,
	procedures: [256]*procedure{
		9:  {request: form{kind: wea.ErrorIndication}},
		32: {request: form{wea.Stop, []int{35, 95}}, response: form{wea.StopResponse, []int{35, 95}}},
		33: {request: form{wea.Failure, []int{81, 27}}},
		34: {request: form{wea.Restart, []int{16, 27, 104}}},
		51: {request: form{wea.Write, []int{35, 95, 87, 47}}, response: form{wea.WriteResponse, []int{35, 95}}},
	},
	elements: []*element{
		12:  ngapResult("cancelled area list", true),
		13:  ngapResult("completed area list", false),
		14:  stopAll,
		16:  area("list of restarted cells", (*message).ngapCells),
		17:  concurrent,
		19:  diagnostics,
		20:  codingScheme,
		23:  restartEAIs,
		27:  node(ngapRANNode),
		35:  messageID,
		47:  broadcasts,
		81:  area("list of failed cells", (*message).ngapCells),
		87:  period(0, 131071),
		95:  serialNumber,
		104: routingList("list of restarted TAIs", wea.NR, 2048),
		122: area("warning area list", (*message).ngapWarningArea),
		123: contents,
		124: security,
		125: warningType,
		141: coordinates,
	},
}

// ngapChoice reads the index of a CHOICE whose alternatives 0..last are followed by choice-Extensions.
func ngapChoice(r *per.Reader, last int) int {
	index := r.Int(0, last+1)
	if index > last {
		r.Fail(unknownAlternative)
		return 0
	}
	return index
}

func (m *message) ngapWarningArea(r *per.Reader) {
	switch ngapChoice(r, 3) {
	case 0:
		m.cells(r, wea.LTE, maxList)
	case 1:
		m.cells(r, wea.NR, maxList)
	case 2:
		m.trackingAreas(r, wea.NR, maxList, &m.lists().Tracking)
	case 3:
		m.emergencyAreas(r, maxList)
	}
}

func (m *message) ngapCells(r *per.Reader) {
	if ngapChoice(r, 1) == 0 {
		m.cells(r, wea.LTE, 256)
	} else {
		m.cells(r, wea.NR, 16384)
	}
}

// ngapResult reads the three ways of listing for E-UTRA, then the same three for NR.
func ngapResult(name string, counted bool) *element {
	return area(name, func(m *message, r *per.Reader) {
		index := ngapChoice(r, 5)
		m.resultList(r, result{index % 3, [...]wea.Radio{wea.LTE, wea.NR}[index/3], wea.NR, maxList, counted})
	})
}

func ngapRANNode(r *per.Reader) string {
	switch ngapChoice(r, 2) {
	case 0:
		return globalGNB(r)
	case 1:
		return globalNode(r, wea.NgENB, func(r *per.Reader) (uint64, int) { return sized(r, [...]int{20, 18, 21}[ngapChoice(r, 2)]) })
	}
	return globalNode(r, wea.N3IWF, func(r *per.Reader) (uint64, int) {
		ngapChoice(r, 0)
		return r.Bits(16), 16
	})
}
