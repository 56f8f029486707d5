package store

import (
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

// sighting is a row of pws. Its content is a row of pdus, kept once a day however many nodes carry it.
type sighting struct {
	wea.PWS
	pdu int64
}

// content is a row of pdus.
type content struct {
	*wea.PDU
	id    int64
	first time.Time
}

// has is true where a message has a field. A value is kept even without its flag, so that nothing is lost.
func has[V comparable](f wea.Field, of func(*wea.PDU) V) func(*wea.PDU) bool {
	return func(p *wea.PDU) bool {
		var zero V
		return p.Has(f) || of(p) != zero
	}
}

func flag(name string, f wea.Field, doc string) column.Column[wea.PDU] {
	return column.Derived(name, column.Bool, func(p *wea.PDU) bool { return p.Has(f) }, doc).
		When(func(p *wea.PDU) bool { return p.Has(f) || p.Lacks(f) })
}

// headColumns are in both tables, so that most questions need only the sightings.
var headColumns = []column.Column[wea.PDU]{
	column.Field("protocol", protocol, func(p *wea.PDU) *wea.Protocol { return &p.Protocol },
		"sbcap, n50, cbsp, sabp, s1ap, ngap or air."),
	column.Field("kind", pwsKind, func(p *wea.PDU) *wea.Kind { return &p.Kind },
		"write, stop, their -response and -indication, restart, failure, error or heard."),
	column.Field("message_id", column.Int[wea.MessageID](), func(p *wea.PDU) *wea.MessageID { return &p.ID },
		"The message identifier.").When(has(wea.FieldMessageID, func(p *wea.PDU) wea.MessageID { return p.ID })),
	column.Field("serial", column.Int[wea.Serial](), func(p *wea.PDU) *wea.Serial { return &p.Serial },
		"The serial number: the new one of a write, the old one of a stop.").
		When(has(wea.FieldSerial, func(p *wea.PDU) wea.Serial { return p.Serial })),
}

var pwsTable = &table[sighting]{
	layout: layout{name: "pws", timeColumn: "time",
		doc: "Every sighting of a message past the CBC, on any radio or on the air."},
	time: func(s *sighting) time.Time { return s.Time },
	ref:  func(s *sighting) *wea.Ref { return &s.Ref },
	columns: messageColumns(func(s *sighting) *wea.Record { return &s.Record },
		column.WriteOnly(column.Embed(func(s *sighting) *wea.PDU { return s.PDU }, headColumns...)),
		[]column.Column[sighting]{
			column.Field("pdu", column.Int[int64](), func(s *sighting) *int64 { return &s.pdu },
				"Joins `pdus`. The number means nothing outside this store."),
		}),
}

var pduTable = &table[content]{
	layout: layout{name: "pdus", timeColumn: "first_seen",
		doc: "The content of the messages in `pws`, kept once a day for all the nodes that carry the same bytes."},
	time:   func(c *content) time.Time { return c.first },
	weight: func(c *content) int { return len(c.Raw) + 32*len(c.Cells) },
	columns: append([]column.Column[content]{
		column.Field("pdu", column.Int[int64](), func(c *content) *int64 { return &c.id }, "Joins `pws`."),
		column.Field("first_seen", column.Time, func(c *content) *time.Time { return &c.first },
			"Its first sighting of the day."),
	}, column.Optional(func(c *content) **wea.PDU { return &c.PDU },
		slices.Concat(headColumns, warningColumns, pduColumns, areaColumns, wireColumns)...)...),
}

var warningColumns = unlessUnrecorded(column.Optional(func(p *wea.PDU) **wea.Warning { return &p.Warning },
	column.Field("language", language, func(w *wea.Warning) *wea.Language { return &w.Language },
		"The language that the coding scheme or the text's prefix names."),
	column.Field("text", column.String, func(w *wea.Warning) *string { return &w.Text },
		"The pages as a handset reads them."),
	column.Field("repetition_s", seconds, func(w *wea.Warning) *time.Duration { return &w.Period },
		"Seconds between broadcasts."),
	column.Field("other_repetition_s", seconds, func(w *wea.Warning) *time.Duration { return &w.OtherPeriod },
		"CBSP's period under its other coding, or 0."),
	column.Field("broadcasts", column.Int[uint16](), func(w *wea.Warning) *uint16 { return &w.Broadcasts },
		"The number of broadcasts asked for; 0 is until stopped."),
	column.Field("dcs", column.Int[wea.DCS](), func(w *wea.Warning) *wea.DCS { return &w.DCS },
		"The data coding scheme."),
	column.Field("pages", column.NonZero[uint8](), func(w *wea.Warning) *uint8 { return &w.Pages },
		"The number of pages."),
	column.Field("warning_type", column.NonZero[uint16](), func(w *wea.Warning) *uint16 { return &w.WarningType },
		"ETWS's warning type."),
	column.Field("coordinates", shapes, func(w *wea.Warning) *[]wea.Shape { return &w.Coordinates },
		"The shapes for handsets to filter by."),
	column.Field("triggers", keys, func(w *wea.Warning) *[]wea.Key { return &w.Triggers },
		"The messages that a geo-fencing trigger refers to."),
))

// unlessUnrecorded keeps a number that the message does not have from reading as a zero.
func unlessUnrecorded(columns []column.Column[wea.PDU]) []column.Column[wea.PDU] {
	tests := map[string]func(*wea.PDU) bool{
		"repetition_s": has(wea.FieldPeriod, func(p *wea.PDU) bool { return p.Warning != nil && p.Warning.Period != 0 }),
		"broadcasts":   has(wea.FieldBroadcasts, func(p *wea.PDU) bool { return p.Warning != nil && p.Warning.Broadcasts != 0 }),
		"dcs":          has(wea.FieldDCS, func(p *wea.PDU) bool { return p.Warning != nil && p.Warning.DCS != 0 }),
	}
	for i, c := range columns {
		if test := tests[c.Name]; test != nil {
			columns[i] = c.When(test)
		}
	}
	return columns
}

var pduColumns = []column.Column[wea.PDU]{
	column.Field("radio", radio, func(p *wea.PDU) *wea.Radio { return &p.Radio }, "GSM, UMTS, LTE or NR."),
	column.Field("old_serial", column.Int[wea.Serial](), func(p *wea.PDU) *wea.Serial { return &p.OldSerial },
		"The serial number that a CBSP or SABP write replaces.").
		When(has(wea.FieldOldSerial, func(p *wea.PDU) wea.Serial { return p.OldSerial })),
	column.Field("cause", column.Int[uint8](), func(p *wea.PDU) *uint8 { return &p.Cause },
		"The protocol's cause code.").When(has(wea.FieldCause, func(p *wea.PDU) uint8 { return p.Cause })),
	column.Field("problem", column.String, func(p *wea.PDU) *string { return &p.Problem },
		"On N50, why the AMF refused or where it redirected to. `cause` is then the HTTP status less 300."),
	flag("redirected", wea.FieldRedirected, "Whether it is a request that the AMF sent elsewhere, or the answer that did so."),
	flag("for_5gs", wea.Field5GS, "Whether it is a write or stop for an AMF."),
	flag("emergency", wea.FieldEmergency, "Whether it concerns CBSP's emergency messages (ETWS), not cell broadcast messages."),
	flag("data_available", wea.FieldDataAvailable, "Whether it is a restart that kept its messages."),
	flag("refused", wea.FieldRefused, "Whether it reports a failure."),
	flag("concurrent", wea.FieldConcurrent, "Whether it has the concurrent warning indicator."),
	flag("stop_all", wea.FieldStopAll, "Whether it stops every message."),
	column.Field("cells", cells, func(p *wea.PDU) *[]wea.Cell { return &p.Cells },
		"The cells targeted, confirmed, reported or heard in."),
}

var areaColumns = column.Optional(func(p *wea.PDU) **wea.AreaLists { return &p.Areas },
	column.Field("routing_areas", trackingAreas, func(a *wea.AreaLists) *[]wea.TrackingArea { return &a.Routing },
		"The tracking areas that choose base stations."),
	column.Field("tracking_areas", trackingAreas, func(a *wea.AreaLists) *[]wea.TrackingArea { return &a.Tracking },
		"A warning area given as tracking or location areas."),
	column.Field("emergency_areas", column.List(column.Int[uint32]()), func(a *wea.AreaLists) *[]uint32 { return &a.Emergency },
		"A warning area given as emergency area IDs."),
	column.Field("unknown_areas", trackingAreas, func(a *wea.AreaLists) *[]wea.TrackingArea { return &a.Unknown },
		"The tracking areas that a response does not know."),
	column.Field("failed_cells", failedCells, func(a *wea.AreaLists) *[]wea.FailedCell { return &a.Failed },
		"A response's failure list."),
	column.Field("base_station", column.String, func(a *wea.AreaLists) *string { return &a.Node },
		"The one base station that it is for or from. The size of an identity follows a slash, unless it is 20 bits (LTE) or 24 (NR)."),
	column.Field("base_stations", texts, func(a *wea.AreaLists) *[]string { return &a.Nodes },
		"The base stations that it is for, where it names several."),
	column.Field("empty_base_stations", texts, func(a *wea.AreaLists) *[]string { return &a.Empty },
		"Base stations reported as broadcasting nothing."),
)

var wireColumns = []column.Column[wea.PDU]{
	column.Field("defects", texts, func(p *wea.PDU) *[]string { return &p.Defects },
		"What is wrong with a message that could be read all the same."),
	column.Field("raw", column.Blob, func(p *wea.PDU) *[]byte { return &p.Raw },
		"The encoded message, or the record of a log of decoded fields."),
	column.Field("present", column.Int[wea.Field](), func(p *wea.PDU) *wea.Field { return &p.Present }, ""),
	column.Field("unrecorded", column.Int[wea.Field](), func(p *wea.PDU) *wea.Field { return &p.Unrecorded }, ""),
}
