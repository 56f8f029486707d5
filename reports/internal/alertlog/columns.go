package alertlog

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// Column is one field of the log. Its value is a string, an int64, a float64, a list of strings, or nil.
type Column struct {
	Name, Meaning string
	of            func(*entry) store.Value
}

// Document is the name of the last column, which only JSON has room for.
const Document = "cmac_xml"

// Columns are the same in every log. Those that hold a CMAC element have its name.
var Columns = slices.Concat(
	[]Column{
		{"received", "When the gateway first received the message.", when(func(e *entry) time.Time { return e.Time })},
		attribute("CMAC_message_number", func(e *entry) string { return e.Number }),
		attribute("CMAC_message_type", func(e *entry) string { return e.Type }),
		{"agency", "CMAC_sender or, for a message with none, that of the alert that it refers to.", text(func(e *entry) string { return e.agency })},
		{"outcome", "retransmitted, partly-retransmitted, not-retransmitted, rejected, not-required, unconfirmed or not-observed.",
			text(func(e *entry) string { return string(e.outcome()) })},
		{"retransmitted", "When it was first passed to the CBC or, where that was not observed, by the CBC to the network.", when((*entry).retransmission)},
		{"rejected", "When the gateway answered it with an Error, if it never accepted it.", when(func(e *entry) (t time.Time) {
			if e.Answer == model.Rejected {
				t = e.Answered
			}
			return t
		})},
		{"error_code", "The response codes of that Error.", text(func(e *entry) string { return e.ErrorCode })},
		{"error_note", "The notes of that Error.", list(func(e *entry) []string {
			if e.Answer == model.Rejected {
				return e.Errors[0].Notes
			}
			return nil
		})},
		{"answer", "The gateway's answer: accepted, rejected, unanswered or not-observed.", text(func(e *entry) string { return string(e.Answer) })},
		{"answered", "When it gave that answer.", when(func(e *entry) time.Time { return e.Answered })},
		{"earlier_errors", "The time and codes of each Error, for a message that was also accepted.", list((*entry).earlierErrors)},
	},
	relayColumns(wea.English),
	relayColumns(wea.Spanish),
	[]Column{
		{"withdrawn", "When a Cancel or Update withdrew the alert.", when((*entry).withdrawal)},
		{"withdrawn_by", "That message's number.", text(func(e *entry) string { return e.withdrawnBy })},
		{"received_again", "When each resend or copy of it was received.", list(func(e *entry) []string {
			return each(e.Again, func(t time.Time) []string { return []string{e.stamp(t)} })
		})},
		attribute("CMAC_protocol_version", func(e *entry) string { return e.Version }),
		attribute("CMAC_sending_gateway_id", func(e *entry) string { return e.GatewayID }),
		attribute("CMAC_referenced_message_number", func(e *entry) string { return e.Referenced }),
		attribute("CMAC_referenced_message_cap_identifier", func(e *entry) string { return e.ReferencedCAP }),
		attribute("CMAC_special_handling", func(e *entry) string { return e.SpecialHandling }),
		attribute("CMAC_sender", func(e *entry) string { return e.Sender }),
		attribute("CMAC_sent_date_time", func(e *entry) string { return e.Sent }),
		attribute("CMAC_status", func(e *entry) string { return e.Status }),
		{"CMAC_response_code", asReceived, list(func(e *entry) []string { return e.ResponseCodes })},
		{"CMAC_note", asReceived, list(func(e *entry) []string { return e.Notes })},
		attribute("CMAC_cap_alert_uri", func(e *entry) string { return e.CAPURI }),
		attribute("CMAC_cap_identifier", func(e *entry) string { return e.CAPIdentifier }),
		attribute("CMAC_cap_sent_date_time", func(e *entry) string { return e.CAPSent }),
		attribute("CMAC_category", func(e *entry) string { return e.info().Category }),
		attribute("CMAC_event_code", func(e *entry) string { return e.info().EventCode }),
		attribute("CMAC_response_type", func(e *entry) string { return e.info().ResponseType }),
		attribute("CMAC_severity", func(e *entry) string { return e.info().Severity }),
		attribute("CMAC_urgency", func(e *entry) string { return e.info().Urgency }),
		attribute("CMAC_certainty", func(e *entry) string { return e.info().Certainty }),
		attribute("CMAC_expires_date_time", func(e *entry) string { return e.info().Expires }),
		attribute("CMAC_sender_name", func(e *entry) string { return e.info().SenderName }),
		areaColumn("CMAC_area_description", func(a wea.Area) []string { return []string{a.Description} }),
		areaColumn("CMAC_polygon", func(a wea.Area) []string { return a.Polygons }),
		areaColumn("CMAC_circle", func(a wea.Area) []string { return a.Circles }),
		areaColumn("CMAC_cmas_geocode", func(a wea.Area) []string { return geocodes(a, true) }),
		areaColumn("CMAC_cap_geocode", func(a wea.Area) []string { return geocodes(a, false) }),
		areaColumn("CMAC_gnis", func(a wea.Area) []string { return a.GNIS }),
		{"CMAC_text_language", asReceived, list(func(e *entry) []string {
			return each(e.info().Texts, func(t wea.AlertText) []string { return []string{t.Language} })
		})},
	},
	textColumns(wea.English), textColumns(wea.Spanish),
	[]Column{
		{"other_texts", "Any further text, with its language and declared lengths.", list((*entry).otherTexts)},
		{"retrieved_spanish", "The Spanish text that the gateway fetched for a CMAC 1.0 alert.", text(func(e *entry) string { return e.Retrieved })},
		{"CMAC_Digital_Signature", "present if the message was signed. The signature is not checked.", text(func(e *entry) (s string) {
			if e.Signed {
				s = "present"
			}
			return s
		})},
		{"unknown_elements", "Each element that no known edition defines, as name=value.", list(func(e *entry) []string {
			return each(e.Unknown, func(u wea.Element) []string { return []string{u.Name + "=" + u.Value} })
		})},
		{"mended", "How its markup was not well formed, as logged.", list(func(e *entry) []string { return e.Mended })},
		{"unrecorded", "The elements that its log has no place for. They are unknown, not absent.", list(func(e *entry) []string { return e.Unrecorded })},
		{"other_languages", "The status and time of each language other than English and Spanish.", list((*entry).otherLanguages)},
		{"area_latitude", "The middle of the box around its polygons and its circles' centres, in degrees north.", middle(orb.Point.Lat)},
		{"area_longitude", "The same in degrees east, so negative in the Americas.", middle(orb.Point.Lon)},
		{"alert_id", "The ID of the alert, or of the one cancelled, in the other reports and in SQL.", text(func(e *entry) string { return e.alertID })},
		{"file", "The file that shows its receipt.", text(func(e *entry) string { return e.File() })},
		{"line", "Its line in a text file.", position(func(e *entry) uint32 { return e.Line })},
		{"frame", "Its frame in a capture.", position(func(e *entry) uint32 { return e.Frame })},
		{"source_sha256", "The SHA-256 of that file, or of the archive that holds it.", text(func(e *entry) string { return e.Source.Current().SHA256 })},
		{Document, "The whole message.", text(func(e *entry) string { return e.XML })},
	},
)

const asReceived = "The CMAC element, as received."

func (e *entry) row() []store.Value {
	row := make([]store.Value, len(Columns))
	for i, c := range Columns {
		row[i] = c.of(e)
	}
	return row
}

func text(of func(*entry) string) func(*entry) store.Value {
	return func(e *entry) store.Value {
		if s := of(e); s != "" {
			return s
		}
		return nil
	}
}

func list(of func(*entry) []string) func(*entry) store.Value {
	return func(e *entry) store.Value {
		if values := of(e); len(values) > 0 {
			return values
		}
		return none
	}
}

var none store.Value = []string{}

func when(of func(*entry) time.Time) func(*entry) store.Value {
	return text(func(e *entry) string { return e.stamp(of(e)) })
}

func position(of func(*entry) uint32) func(*entry) store.Value {
	return func(e *entry) store.Value {
		if n := of(e); n > 0 {
			return int64(n)
		}
		return nil
	}
}

func (e *entry) stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(e.zone).Format("2006-01-02T15:04:05.000Z07:00")
}

// each gathers the texts of some values, less the empty ones.
func each[V any](values []V, texts func(V) []string) (all []string) {
	for _, v := range values {
		all = append(all, texts(v)...)
	}
	return slices.DeleteFunc(all, func(s string) bool { return s == "" })
}

func attribute(name string, of func(*entry) string) Column { return Column{name, asReceived, text(of)} }

func areaColumn(name string, of func(wea.Area) []string) Column {
	return Column{name, asReceived, list(func(e *entry) []string { return each(e.info().Areas, of) })}
}

func geocodes(a wea.Area, cmas bool) (codes []string) {
	for _, g := range a.Geocodes {
		if fips := g.Type == wea.GeocodeFIPS; fips && cmas {
			codes = append(codes, g.Value)
		} else if !fips && !cmas {
			codes = append(codes, g.Type+"="+g.Value)
		}
	}
	return codes
}

func relayColumns(language wea.Language) []Column {
	name := language.Name()
	prefix := strings.ToLower(name) + "_"
	return []Column{
		{prefix + "status", "broadcast, sent-to-cbc, not-broadcast, passed-on, not-sent, not-required, rejected, unconfirmed or not-observed. Empty if there was no " + name + ".",
			text(func(e *entry) string { return string(e.in(language).status) })},
		{prefix + "reason", "Why it has that status.", text(func(e *entry) string { return e.in(language).reason })},
		{prefix + "sent", "When the gateway first sent the CBC the " + name + " request, or the cancel.", when(func(e *entry) time.Time { return e.in(language).sent })},
		{prefix + "written", "When the CBC first wrote it to the network.", when(func(e *entry) time.Time { return e.in(language).written })},
		{prefix + "stopped", "When the last stop of the " + name + " broadcast was sent.", when(func(e *entry) time.Time { return e.in(language).stopped })},
	}
}

func (e *entry) info() *wea.AlertInfo {
	if e.Info == nil {
		return &wea.AlertInfo{}
	}
	return e.Info
}

// textIn is the place of the first text in a language, or -1.
func (e *entry) textIn(language wea.Language) int {
	return slices.IndexFunc(e.info().Texts, func(t wea.AlertText) bool { return wea.LanguageNamed(t.Language) == language })
}

func textColumns(language wea.Language) []Column {
	column := func(name string, of func(wea.AlertText) string) Column {
		return Column{name + "_" + string(language), "The " + language.Name() + " CMAC element, as received.", text(func(e *entry) string {
			if i := e.textIn(language); i >= 0 {
				return of(e.Info.Texts[i])
			}
			return ""
		})}
	}
	return []Column{
		column("CMAC_short_text_alert_message", func(t wea.AlertText) string { return t.Short }),
		column("CMAC_short_text_alert_message_length", func(t wea.AlertText) string { return t.ShortLength }),
		column("CMAC_long_text_alert_message", func(t wea.AlertText) string { return t.Long }),
		column("CMAC_long_text_alert_message_length", func(t wea.AlertText) string { return t.LongLength }),
	}
}

func (e *entry) otherTexts() (texts []string) {
	for i, t := range e.info().Texts {
		if i != e.textIn(wea.English) && i != e.textIn(wea.Spanish) {
			texts = append(texts, "language="+t.Language+"; short ("+t.ShortLength+")="+t.Short+"; long ("+t.LongLength+")="+t.Long)
		}
	}
	return texts
}

func (e *entry) earlierErrors() []string {
	if e.Answer == model.Rejected {
		return nil
	}
	return each(e.Errors, func(r model.Refusal) []string { return []string{e.stamp(r.Time) + " " + strings.Join(r.Codes, ", ")} })
}

func middle(part func(orb.Point) float64) func(*entry) store.Value {
	return func(e *entry) store.Value {
		shapes, _ := wea.Shapes(e.info().Areas)
		if len(shapes) == 0 {
			return nil
		}
		// Longitudes run on from the first, so that an area may cross the antimeridian.
		var points orb.MultiPoint
		first := shapes[0].Points[0].Lon
		for _, s := range shapes {
			for _, p := range s.Points {
				points = append(points, orb.Point{first + math.Remainder(p.Lon-first, 360), p.Lat})
			}
		}
		return math.Round(math.Remainder(part(points.Bound().Center()), 360)*1e4) / 1e4
	}
}
