package store

import (
	"cmp"
	"time"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

var capTable = &table[wea.CAP]{
	layout: layout{name: "cap", timeColumn: "time",
		doc: "The WEAs of the public record, and the cancels that may be theirs. `time` is when the originator sent it."},
	time:   func(m *wea.CAP) time.Time { return m.Time },
	ref:    func(m *wea.CAP) *wea.Ref { return &m.Ref },
	weight: func(m *wea.CAP) int { return len(m.Document) },
	columns: messageColumns(func(m *wea.CAP) *wea.Record { return &m.Record },
		[]column.Column[wea.CAP]{
			column.Field("type", column.String, func(m *wea.CAP) *string { return &m.Type }, "Alert, Update or Cancel."),
			column.Field("identifier", column.String, func(m *wea.CAP) *string { return &m.Identifier },
				"Its identifier. The weather service's API leaves off the ending `.IPAWS`."),
			column.Field("referenced", texts, func(m *wea.CAP) *[]string { return &m.References },
				"The identifiers of the messages that it updates or cancels."),
			column.Field("sender", column.String, func(m *wea.CAP) *string { return &m.Sender }, "The originator's address."),
			column.Field("sent", column.String, func(m *wea.CAP) *string { return &m.Sent }, "Its sent time, as written."),
			column.Field("status", column.String, func(m *wea.CAP) *string { return &m.Status }, "Actual, Test and so on."),
			column.Field("event", column.String, func(m *wea.CAP) *string { return &m.Event }, "The event, such as Tornado Warning."),
			column.Field("handling", column.String, func(m *wea.CAP) *string { return &m.Handling }, "The `WEAHandling` parameter."),
		},
		alertInfoColumns(func(m *wea.CAP) **wea.AlertInfo { return &m.Info }),
		[]column.Column[wea.CAP]{
			column.Field("english_only", column.Bool, func(m *wea.CAP) *bool { return &m.EnglishOnly },
				"Whether it was published in a form that leaves out Spanish."),
			column.Field("shapes_unknown", column.Bool, func(m *wea.CAP) *bool { return &m.ShapesUnknown },
				"Whether it may have had a shape that is not given."),
			column.Field("document", column.String, func(m *wea.CAP) *string { return &m.Document },
				"The XML or JSON, without embedded media."),
		}),
}

// end is that of the carrier's evidence, or while there is none that of the public record.
func (u *Update) end() time.Time {
	span := u.change.store.publicSpan()
	for _, m := range u.fresh.CAP {
		span = span.Including(m.Time)
	}
	return cmp.Or(extent(u.fresh.Sources).To, span.To)
}

// publicSpan is when the stored CAP messages were sent.
func (s *Store) publicSpan() (span wea.Span) {
	for _, seg := range s.manifest.segmentsOf(capTable.name) {
		span = span.Including(seg.From).Including(seg.To)
	}
	return span
}

// HasPublicRecord reports whether the store holds any CAP message.
func (s *Store) HasPublicRecord() bool { return len(s.manifest.segmentsOf(capTable.name)) > 0 }
