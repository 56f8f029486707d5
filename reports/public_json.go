package reports

import (
	"time"

	"auditor/model"
	"auditor/store"
)

// witnessJSON counts the public record's WEAs and cancels. The first two are those that were judged.
type witnessJSON struct {
	Received      int `json:"received"`
	NotReceived   int `json:"not_received"`
	NotObserved   int `json:"not_observed"`
	OtherStates   int `json:"other_states"`
	StatesUnknown int `json:"states_unknown"`
	NotOwed       int `json:"not_owed"`
}

// publicJSON adds the public record to an audit that has one.
func publicJSON(o *object, a *store.Audit) {
	if !a.HasPublicRecord {
		return
	}
	n := arrivalsOf(a)
	member(o, "witness", witnessJSON{n[model.Arrived], n[model.NotArrived], n[model.ArrivalUnseen], n[model.OtherStates], n[model.StatesUnknown], n[model.ArrivalNotOwed]})
	members(o, "issued", a.Issued, issuedToJSON)
}

type issuedJSON struct {
	ID         string        `json:"id"`
	Identifier string        `json:"identifier"`
	Type       string        `json:"type"`
	Title      string        `json:"title"`
	Chain      string        `json:"chain"`
	Sender     string        `json:"sender"`
	Sent       *string       `json:"sent"`
	Expires    *string       `json:"expires"`
	Counties   []string      `json:"counties"`
	Arrival    model.Arrival `json:"arrival"`
	Reason     string        `json:"reason"`
	AlertID    *string       `json:"alert_id"`
	Received   *string       `json:"received"`
	Delay      *int          `json:"delay_s"`
	Resolution int           `json:"resolution_s"`
	Hazards    []hazardJSON  `json:"hazards"`
	File       string        `json:"file"`
	Line       int           `json:"line"`
}

type hazardJSON struct {
	Kind     string  `json:"kind"`
	Language *string `json:"language"`
	Detail   string  `json:"detail"`
}

func issuedToJSON(m model.Issued) issuedJSON {
	j := issuedJSON{
		ID: m.ID, Identifier: m.Identifier, Type: m.Type, Title: m.Title, Chain: m.Chain, Sender: m.Sender, Sent: stamp(m.Sent), Expires: stamp(m.Expires),
		Counties: orEmpty(m.Counties), Arrival: m.Arrival, Reason: m.Reason, AlertID: orNull(m.AlertID), Received: stamp(m.Received),
		Resolution: int(m.Resolution / time.Second), File: m.File, Line: m.Line,
		Hazards: orEmpty(mapped(m.Hazards, func(h model.Hazard) hazardJSON { return hazardJSON{h.Kind, orNull(string(h.Language)), h.Detail} })),
	}
	if m.Delay != nil {
		j.Delay = new(int(*m.Delay / time.Second))
	}
	return j
}
