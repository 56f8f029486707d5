package decoded

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
)

// PWS is a line for a message past the CBC.
type PWS struct {
	Head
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
	Coordinates []shape        `json:"coordinates,omitempty"`
	Triggers    []key          `json:"triggers,omitempty"`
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
	// HasArea and HasCoordinates are given only where the lists do not show whether the message had those elements.
	HasArea        *bool `json:"has_area,omitempty"`
	HasCoordinates *bool `json:"has_coordinates,omitempty"`

	Cells     []cell         `json:"cells"`
	Routing   []trackingArea `json:"routing_areas,omitempty"`
	Tracking  []trackingArea `json:"tracking_areas,omitempty"`
	Emergency []uint32       `json:"emergency_areas,omitempty"`
	Unknown   []trackingArea `json:"unknown_areas,omitempty"`
	Failed    []cell         `json:"failed_cells,omitempty"`
	Node      string         `json:"base_station,omitempty"`
	Nodes     []string       `json:"base_stations,omitempty"`
	Empty     []string       `json:"empty_base_stations,omitempty"`
	Defects   []string       `json:"defects,omitempty"`
	Tail
}

// Ends implements Line.
func (j *PWS) Ends() (*Head, *Tail) { return &j.Head, &j.Tail }

// A place's radio is given only where it is not its message's.
type (
	cell struct {
		PLMN  network `json:"plmn"`
		LAC   uint16  `json:"lac,omitempty"`
		ID    uint64  `json:"id"`
		Cause *uint8  `json:"cause,omitempty"`
		Radio *string `json:"radio,omitempty"`
	}
	trackingArea struct {
		PLMN  network `json:"plmn"`
		Code  uint32  `json:"code"`
		Radio *string `json:"radio,omitempty"`
	}
	key struct {
		ID     wea.MessageID `json:"message_id"`
		Serial wea.Serial    `json:"serial"`
	}
	point struct {
		Lat float64 `json:"lat"`
		Lon float64 `json:"lon"`
	}
	shape struct {
		Points []point `json:"points"`
		Radius float64 `json:"radius_m,omitempty"`
	}
	network wea.PLMN
)

func (n network) MarshalJSON() ([]byte, error) {
	if n == (network{}) {
		return []byte("null"), nil
	}
	return []byte(`"` + wea.PLMN(n).String() + `"`), nil
}

// UnmarshalJSON takes digits over 9 too, since a faulty node may have sent them.
func (n *network) UnmarshalJSON(b []byte) error {
	if string(b) == "null" {
		return nil
	}
	d := strings.Replace(strings.Trim(string(b), `"`), "-", "", 1)
	if len(d) == 5 {
		d = d[:3] + "f" + d[3:]
	}
	v, err := strconv.ParseUint(d, 16, 24)
	if err != nil || len(d) != 6 {
		return fmt.Errorf(`the plmn %.40s is not as in "311-435"`, b)
	}
	for i := range n {
		octet := byte(v >> (16 - 8*i))
		n[i] = octet<<4 | octet>>4
	}
	return nil
}

// optional are the fields that a log may have no place for.
var optional = []struct {
	wea.Field
	name string
}{
	{wea.FieldMessageID, "message_id"}, {wea.FieldSerial, "serial"}, {wea.FieldOldSerial, "old_serial"}, {wea.FieldPeriod, "repetition_s"},
	{wea.FieldBroadcasts, "broadcasts"}, {wea.FieldDCS, "dcs"}, {wea.FieldText, "text"}, {wea.FieldCause, "cause"}, {wea.FieldArea, "cells"},
	{wea.FieldConcurrent, "concurrent"}, {wea.FieldWarningType, "warning_type"}, {wea.FieldSecurity, "security_information"},
	{wea.FieldCoordinates, "coordinates"}, {wea.FieldDataAvailable, "data_available"},
}

func (j *PWS) flags() map[wea.Field]*bool {
	return map[wea.Field]*bool{
		wea.FieldConcurrent: &j.Concurrent, wea.FieldSecurity: &j.Security, wea.FieldStopAll: &j.StopAll, wea.FieldTest: &j.Test,
		wea.FieldDataAvailable: &j.DataAvailable, wea.FieldRefused: &j.Refused, wea.FieldPartial: &j.Partial, wea.Field5GS: &j.For5GS,
		wea.FieldEmergency: &j.ETWS, wea.FieldRedirected: &j.Redirected,
	}
}

func (j *PWS) listsArea() bool { return len(j.Cells)+len(j.Tracking)+len(j.Emergency) > 0 }

// pointIf points at a value, or is nil.
func pointIf[V any](wanted bool, v V) *V {
	if !wanted {
		return nil
	}
	return &v
}

// OfPWS is a message's line.
func OfPWS(m wea.PWS) Line {
	lists := m.Lists()
	radio := func(r wea.Radio) *string { return pointIf(r != m.Radio, r.String()) }
	cellOf := func(c wea.Cell) cell { return cell{network(c.PLMN), c.LAC, c.ID, nil, radio(c.Radio)} }
	areaOf := func(a wea.TrackingArea) trackingArea { return trackingArea{network(a.PLMN), a.Code, radio(a.Radio)} }
	j := &PWS{
		Radio: m.Radio.String(), MessageID: pointIf(m.Has(wea.FieldMessageID), m.ID), Serial: pointIf(m.Has(wea.FieldSerial), m.Serial),
		OldSerial: pointIf(m.Has(wea.FieldOldSerial), m.OldSerial), Cause: pointIf(m.Has(wea.FieldCause), m.Cause),

		Cells: append([]cell{}, mapped(m.Cells, cellOf)...), Routing: mapped(lists.Routing, areaOf), Tracking: mapped(lists.Tracking, areaOf),
		Emergency: lists.Emergency, Unknown: mapped(lists.Unknown, areaOf),
		Failed: mapped(lists.Failed, func(c wea.FailedCell) cell { return cell{network(c.PLMN), c.LAC, c.ID, &c.Cause, radio(c.Radio)} }),
		Node:   lists.Node, Nodes: lists.Nodes, Empty: lists.Empty, Problem: m.Problem, Defects: m.Defects,
	}
	for field, flag := range j.flags() {
		*flag = m.Has(field)
	}
	var unrecorded []string
	for _, f := range optional {
		if m.Unrecorded&f.Field != 0 {
			unrecorded = append(unrecorded, f.name)
		}
	}
	j.Head, j.Tail = ends(&m.Record, m.Protocol, m.Kind.String(), unrecorded)
	if j.Cause != nil && m.Protocol.FromCBC() {
		j.CauseName = m.Protocol.CauseName(m.Cause)
	}
	if w := m.Warning; w != nil {
		j.Repetition, j.OtherPeriod = pointIf(m.Has(wea.FieldPeriod), w.Period.Seconds()), w.OtherPeriod.Seconds()
		j.Broadcasts, j.DCS = pointIf(m.Has(wea.FieldBroadcasts), w.Broadcasts), pointIf(m.Has(wea.FieldDCS), w.DCS)
		j.Language, j.Pages, j.Text = w.Language, w.Pages, pointIf(m.Has(wea.FieldText), w.Text)
		j.WarningType = pointIf(m.Has(wea.FieldWarningType), w.WarningType)
		j.Triggers = mapped(w.Triggers, func(k wea.Key) key { return key(k) })
		j.Coordinates = mapped(w.Coordinates, func(s wea.Shape) shape {
			return shape{mapped(s.Points, func(p wea.Point) point { return point(p) }), s.Radius}
		})
	}
	j.HasArea = pointIf(m.Has(wea.FieldArea) != j.listsArea(), m.Has(wea.FieldArea))
	j.HasCoordinates = pointIf(m.Has(wea.FieldCoordinates) != (len(j.Coordinates) > 0), m.Has(wea.FieldCoordinates))
	return j
}

// take gives a field's value, and marks it present if the line has it.
func take[V any](m *wea.PDU, f wea.Field, v *V) (value V) {
	if v != nil {
		m.Present, value = m.Present|f, *v
	}
	return value
}

func seconds(s float64) time.Duration {
	return time.Duration(math.Round(min(max(s, 0), 1<<24) * float64(time.Second)))
}

func (j *PWS) into(ev *wea.Evidence, rec wea.Record, text string, given func(string) bool) error {
	m := &wea.PDU{
		Protocol: wea.ParseProtocol(j.Protocol), Kind: wea.ParseKind(j.Kind), Radio: wea.ParseRadio(j.Radio),
		Problem: j.Problem, Defects: j.Defects, Raw: []byte(text),
	}
	if m.Kind == 0 || (m.Kind == wea.Heard) != (m.Protocol == wea.ProtocolAir) {
		return fmt.Errorf("%.40q is no kind of message on %s", j.Kind, j.Protocol)
	}
	m.ID, m.Serial = take(m, wea.FieldMessageID, j.MessageID), take(m, wea.FieldSerial, j.Serial)
	m.OldSerial, m.Cause = take(m, wea.FieldOldSerial, j.OldSerial), take(m, wea.FieldCause, j.Cause)
	flags := j.flags()
	flags[wea.FieldArea], flags[wea.FieldCoordinates] = cmp.Or(j.HasArea, new(j.listsArea())), cmp.Or(j.HasCoordinates, new(len(j.Coordinates) > 0))
	for field, flag := range flags {
		if *flag {
			m.Present |= field
		}
	}
	if m.Kind == wea.Write || m.Kind == wea.Heard {
		if err := j.warning(m); err != nil {
			return err
		}
	}
	if j.Unrecorded == nil {
		if err := j.complete(m); err != nil {
			return err
		}
	}
	j.places(m)
	for _, f := range optional {
		if !given(f.name) && (j.Unrecorded != nil || !m.Has(f.Field)) {
			m.Unrecorded |= f.Field
		}
	}
	ev.PWS = append(ev.PWS, wea.PWS{Record: rec, PDU: m})
	return nil
}

func (j *PWS) warning(m *wea.PDU) error {
	m.Warning = &wea.Warning{
		Period: seconds(take(m, wea.FieldPeriod, j.Repetition)), OtherPeriod: seconds(j.OtherPeriod), Broadcasts: take(m, wea.FieldBroadcasts, j.Broadcasts),
		DCS: take(m, wea.FieldDCS, j.DCS), Text: take(m, wea.FieldText, j.Text), Language: j.Language, Pages: j.Pages,
		WarningType: take(m, wea.FieldWarningType, j.WarningType), Triggers: mapped(j.Triggers, func(k key) wea.Key { return wea.Key(k) }),
	}
	for _, s := range j.Coordinates {
		if len(s.Points) == 0 {
			return fmt.Errorf("a shape of the %s has no points", m.Kind)
		}
		m.Warning.Coordinates = append(m.Warning.Coordinates, wea.Shape{Points: mapped(s.Points, func(p point) wea.Point { return wea.Point(p) }), Radius: s.Radius})
	}
	return nil
}

// complete works out what a line that was written by hand need not say.
func (j *PWS) complete(m *wea.PDU) error {
	if (m.Warning != nil || m.Kind == wea.Stop && !j.StopAll) && (j.MessageID == nil || j.Serial == nil) {
		return fmt.Errorf("a %s needs a message_id and a serial", m.Kind)
	}
	for radio := wea.GSM; radio <= wea.NR && m.Radio == 0 && m.Kind != wea.Heard; radio++ {
		if m.Protocol.Carries(radio) {
			m.Radio = radio
		}
	}
	if m.Has(wea.FieldDCS) {
		m.Warning.Language = cmp.Or(m.Warning.Language, m.Warning.DCS.Language())
	}
	if m.Cause != 0 && (m.Kind == wea.WriteResponse || m.Kind == wea.StopResponse) {
		m.Present |= wea.FieldRefused
	}
	return nil
}

func (j *PWS) places(m *wea.PDU) {
	radio := func(name *string) wea.Radio {
		if name == nil {
			return m.Radio
		}
		return wea.ParseRadio(*name)
	}
	cellOf := func(c cell) wea.Cell {
		return wea.Cell{PLMN: wea.PLMN(c.PLMN), Radio: radio(c.Radio), LAC: c.LAC, ID: c.ID}
	}
	areaOf := func(a trackingArea) wea.TrackingArea {
		return wea.TrackingArea{PLMN: wea.PLMN(a.PLMN), Radio: radio(a.Radio), Code: a.Code}
	}
	m.Cells = mapped(j.Cells, cellOf)
	if len(j.Routing)+len(j.Tracking)+len(j.Emergency)+len(j.Unknown)+len(j.Failed)+len(j.Node)+len(j.Nodes)+len(j.Empty) == 0 {
		return
	}
	m.Areas = &wea.AreaLists{
		Routing: mapped(j.Routing, areaOf), Tracking: mapped(j.Tracking, areaOf), Emergency: j.Emergency, Unknown: mapped(j.Unknown, areaOf),
		Failed: mapped(j.Failed, func(c cell) wea.FailedCell {
			return wea.FailedCell{Cell: cellOf(c), Cause: *cmp.Or(c.Cause, new(uint8))}
		}),
		Node: j.Node, Nodes: j.Nodes, Empty: j.Empty,
	}
}
