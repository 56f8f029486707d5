package pdu

import (
	"time"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// The IEs that several protocols code alike.
var (
	messageID = &element{name: "message identifier", field: wea.FieldMessageID, read: func(m *message, r *per.Reader) {
		m.ID = wea.MessageID(r.Bits(16))
	}}
	serialNumber = &element{name: "serial number", field: wea.FieldSerial, read: func(m *message, r *per.Reader) {
		m.Serial = wea.Serial(r.Bits(16))
	}}
	broadcasts = &element{name: "number of broadcasts", field: wea.FieldBroadcasts, read: func(m *message, r *per.Reader) {
		m.broadcasts = uint16(r.Bits(16))
	}}
	codingScheme = &element{name: "data coding scheme", field: wea.FieldDCS, read: func(m *message, r *per.Reader) {
		m.dcs = wea.DCS(r.Bits(8))
	}}
	warningType = &element{name: "warning type", field: wea.FieldWarningType, read: func(m *message, r *per.Reader) {
		m.warningType = uint16(r.Bits(16))
	}}
	contents = &element{name: "message content", field: wea.FieldText, read: func(m *message, r *per.Reader) {
		m.data = r.Octets(r.Int(1, 9600))
	}}
	coordinates = &element{name: "list of coordinates", field: wea.FieldCoordinates, read: func(m *message, r *per.Reader) {
		m.coordinates = r.Octets(r.Int(1, 1024))
	}}
	extendedPeriod = &element{name: "extended repetition period", field: wea.FieldPeriod, read: func(m *message, r *per.Reader) {
		m.period = time.Duration(r.Int(4096, 131071)) * time.Second
		m.extendedPeriod = true
	}}
	security    = &element{name: "security information", field: wea.FieldSecurity}
	concurrent  = &element{name: "concurrent warning indicator", field: wea.FieldConcurrent}
	stopAll     = &element{name: "stop-all indicator", field: wea.FieldStopAll}
	diagnostics = &element{name: "criticality diagnostics"}

	restartEAIs = area("list of emergency areas", func(m *message, r *per.Reader) { m.emergencyAreas(r, 256) })
)

// period reads a repetition period in seconds, unless an extended one has overridden it.
func period(low, high int) *element {
	return &element{name: "repetition period", field: wea.FieldPeriod, read: func(m *message, r *per.Reader) {
		if seconds := r.Int(low, high); !m.extendedPeriod {
			m.period = time.Duration(seconds) * time.Second
		}
	}}
}

func area(name string, read func(*message, *per.Reader)) *element {
	return &element{name: name, field: wea.FieldArea, read: read, places: true}
}

func cellList(name string, radio wea.Radio, most int) *element {
	return area(name, func(m *message, r *per.Reader) { m.cells(r, radio, most) })
}

func routingList(name string, radio wea.Radio, most int) *element {
	return area(name, func(m *message, r *per.Reader) { m.trackingAreas(r, radio, most, &m.lists().Routing) })
}

func node(read func(*per.Reader) string) *element {
	return &element{name: "base station identity", places: true, read: func(m *message, r *per.Reader) {
		if name := read(r); r.OK() {
			m.lists().Node = name
		}
	}}
}

// on is e as a sign of the radio.
func (e element) on(radio wea.Radio) *element {
	e.radio = radio
	return &e
}
