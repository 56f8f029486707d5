package reports

import "auditor/model/wea"

type pwsJSON struct {
	headJSON
	Radio       string         `json:"radio,omitempty"`
	MessageID   *wea.MessageID `json:"message_id,omitempty"`
	Serial      *wea.Serial    `json:"serial,omitempty"`
	OldSerial   *wea.Serial    `json:"old_serial,omitempty"`
	Repetition  *float64       `json:"repetition_s,omitempty"`
	OtherPeriod float64        `json:"other_repetition_s,omitempty"`
	Broadcasts  *uint16        `json:"broadcasts,omitempty"`
	DCS         *wea.DCS       `json:"dcs,omitempty"`
	Language    wea.Language   `json:"language,omitempty"`
	Pages       uint8          `json:"pages,omitempty"`
	Text        *string        `json:"text,omitempty"`
	WarningType *uint16        `json:"warning_type,omitempty"`
	Coordinates []shapeJSON    `json:"coordinates,omitempty"`
	Triggers    []keyJSON      `json:"triggers,omitempty"`
	Cause       *uint8         `json:"cause,omitempty"`
	CauseName   string         `json:"cause_name,omitempty"`
	Problem     string         `json:"problem,omitempty"`

	Concurrent    bool `json:"concurrent,omitempty"`
	Security      bool `json:"security_information,omitempty"`
	StopAll       bool `json:"stop_all,omitempty"`
	Test          bool `json:"test,omitempty"`
	DataAvailable bool `json:"data_available,omitempty"`
	Refused       bool `json:"refused,omitempty"`
	Partial       bool `json:"partial,omitempty"`
	For5GS        bool `json:"for_5gs,omitempty"`
	ETWS          bool `json:"emergency,omitempty"`
	Redirected    bool `json:"redirected,omitempty"`

	Cells     []cellJSON         `json:"cells"`
	Routing   []trackingAreaJSON `json:"routing_areas,omitempty"`
	Tracking  []trackingAreaJSON `json:"tracking_areas,omitempty"`
	Emergency []uint32           `json:"emergency_areas,omitempty"`
	Unknown   []trackingAreaJSON `json:"unknown_areas,omitempty"`
	Failed    []cellJSON         `json:"failed_cells,omitempty"`
	Node      string             `json:"base_station,omitempty"`
	Nodes     []string           `json:"base_stations,omitempty"`
	Empty     []string           `json:"empty_base_stations,omitempty"`
	Defects   []string           `json:"defects,omitempty"`
	tailJSON
}

type cellJSON struct {
	PLMN  *string `json:"plmn"`
	LAC   uint16  `json:"lac,omitempty"`
	ID    uint64  `json:"id"`
	Cause *uint8  `json:"cause,omitempty"`
}

func cellToJSON(c wea.Cell) cellJSON {
	return cellJSON{PLMN: orNull(c.PLMN.String()), LAC: c.LAC, ID: c.ID}
}

func failedCellToJSON(c wea.FailedCell) cellJSON {
	j := cellToJSON(c.Cell)
	j.Cause = &c.Cause
	return j
}

type trackingAreaJSON struct {
	PLMN *string `json:"plmn"`
	Code uint32  `json:"code"`
}

func trackingAreaToJSON(a wea.TrackingArea) trackingAreaJSON {
	return trackingAreaJSON{orNull(a.PLMN.String()), a.Code}
}

type keyJSON struct {
	ID     wea.MessageID `json:"message_id"`
	Serial wea.Serial    `json:"serial"`
}

type pointJSON struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

type shapeJSON struct {
	Points []pointJSON `json:"points"`
	Radius float64     `json:"radius_m,omitempty"`
}

// ifPresent points at a field that the message has.
func ifPresent[V any](m *wea.PDU, f wea.Field, v V) *V {
	if !m.Has(f) {
		return nil
	}
	return &v
}

func pwsToJSON(m wea.PWS) pwsJSON {
	lists := m.Lists()
	j := pwsJSON{
		Radio: m.Radio.String(), MessageID: ifPresent(m.PDU, wea.FieldMessageID, m.ID),
		Serial: ifPresent(m.PDU, wea.FieldSerial, m.Serial), OldSerial: ifPresent(m.PDU, wea.FieldOldSerial, m.OldSerial),
		Cause: ifPresent(m.PDU, wea.FieldCause, m.Cause),

		Concurrent: m.Has(wea.FieldConcurrent), Security: m.Has(wea.FieldSecurity), StopAll: m.Has(wea.FieldStopAll),
		Test: m.Has(wea.FieldTest), DataAvailable: m.Has(wea.FieldDataAvailable), Refused: m.Has(wea.FieldRefused),
		Partial: m.Has(wea.FieldPartial), For5GS: m.Has(wea.Field5GS), ETWS: m.Has(wea.FieldEmergency),
		Redirected: m.Has(wea.FieldRedirected),

		Cells: mapped(m.Cells, cellToJSON), Routing: mapped(lists.Routing, trackingAreaToJSON),
		Tracking: mapped(lists.Tracking, trackingAreaToJSON), Emergency: lists.Emergency,
		Unknown: mapped(lists.Unknown, trackingAreaToJSON), Failed: mapped(lists.Failed, failedCellToJSON),
		Node: lists.Node, Nodes: lists.Nodes, Empty: lists.Empty, Problem: m.Problem, Defects: m.Defects,
	}
	j.headJSON, j.tailJSON = recordToJSON(&m.Record, m.Protocol, m.Kind.String())
	if j.Cause != nil && m.Protocol.FromCBC() {
		j.CauseName = m.Protocol.CauseName(m.Cause)
	}
	if w := m.Warning; w != nil {
		j.Repetition, j.OtherPeriod = ifPresent(m.PDU, wea.FieldPeriod, w.Period.Seconds()), w.OtherPeriod.Seconds()
		j.Broadcasts, j.DCS = ifPresent(m.PDU, wea.FieldBroadcasts, w.Broadcasts), ifPresent(m.PDU, wea.FieldDCS, w.DCS)
		j.Language, j.Pages, j.Text = w.Language, w.Pages, ifPresent(m.PDU, wea.FieldText, w.Text)
		j.WarningType = ifPresent(m.PDU, wea.FieldWarningType, w.WarningType)
		j.Triggers = mapped(w.Triggers, func(k wea.Key) keyJSON { return keyJSON(k) })
		j.Coordinates = mapped(w.Coordinates, func(s wea.Shape) shapeJSON {
			return shapeJSON{mapped(s.Points, func(p wea.Point) pointJSON { return pointJSON(p) }), s.Radius}
		})
	}
	return j
}
