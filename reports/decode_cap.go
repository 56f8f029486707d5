package reports

import "auditor/model/wea"

type capJSON struct {
	headJSON
	Identifier string   `json:"identifier"`
	References []string `json:"references,omitempty"`
	Sender     string   `json:"sender,omitempty"`
	Sent       string   `json:"sent"`
	Status     string   `json:"status,omitempty"`
	Event      string   `json:"event,omitempty"`
	Handling   string   `json:"handling,omitempty"`
	*alertInfoJSON
	EnglishOnly   bool `json:"english_only,omitempty"`
	ShapesUnknown bool `json:"shapes_unknown,omitempty"`
	tailJSON
}

func capToJSON(m *wea.CAP) capJSON {
	j := capJSON{
		Identifier: m.Identifier, References: m.References, Sender: m.Sender, Sent: m.Sent, Status: m.Status, Event: m.Event,
		Handling: m.Handling, alertInfoJSON: alertInfoToJSON(m.Info), EnglishOnly: m.EnglishOnly, ShapesUnknown: m.ShapesUnknown,
	}
	j.headJSON, j.tailJSON = recordToJSON(&m.Record, wea.ProtocolCAP, m.Type)
	return j
}
