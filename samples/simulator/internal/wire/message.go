package wire

import "auditor/model/wea"

// Network is the simulated carrier's identity. MCC 999 is set aside for private use.
const Network = "999-472"

// The network in the digit order of TS 36.413, and in that of TS 24.008, which CBSP follows.
var (
	plmn      = []byte{0x99, 0x49, 0x27}
	plmn24008 = []byte{0x99, 0x29, 0x74}
)

// Cell is a cell, or in UMTS a service area, with its tracking or location area.
type Cell struct {
	ID   uint64
	Area uint32
}

// Message is one message past the CBC. Each encoder takes the fields that its protocol and the kind have.
type Message struct {
	Kind       wea.Kind
	ID, Serial uint16
	// Cells is empty for all of the node, and in a response for none.
	Cells []Cell
	// Station is the one eNB that a restart or failure comes from, or that a reload is for.
	Station uint32
	// NR selects SBc-AP's 5G extensions.
	NR bool
	// Cause is that of an SBc-AP response.
	Cause byte
	// Indicate asks the MME to report what the base stations answered.
	Indicate bool

	Period, Broadcasts int // seconds, and how many times
	DCS                byte
	Pages              []Page
	Concurrent         bool
	WarningType        []byte
	Shapes             []wea.Shape
}

// TrackingAreas are those of the message's cells, each once.
func (m *Message) TrackingAreas() []uint32 {
	var areas []uint32
	seen := map[uint32]bool{}
	for _, c := range m.Cells {
		if !seen[c.Area] {
			seen[c.Area] = true
			areas = append(areas, c.Area)
		}
	}
	return areas
}
