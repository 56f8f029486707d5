package messages

import (
	"slices"
	"strings"

	"auditor/model/wea"
)

// Invalid lists what makes a message invalid.
func Invalid(m *wea.CMAC) []string {
	invalid, _ := validateCMAC(m)
	return invalid
}

// validateCMAC lists what makes a message invalid. The specification was not to be had, so a value that may be a
// newer edition's only makes the message doubtful.
func validateCMAC(m *wea.CMAC) (invalid []string, doubtful bool) {
	var f faults
	f.need("CMAC_protocol_version", m.Version)
	f.need("CMAC_sending_gateway_id", m.GatewayID)
	f.number("CMAC_message_number", m.Number)
	f.dateTime("CMAC_sent_date_time", m.Sent)
	f.oneOf("CMAC_status", m.Status, "Actual", "System", "Exercise", "Test")
	f.oneOf("CMAC_message_type", m.Type,
		wea.TypeAlert, wea.TypeUpdate, wea.TypeCancel, wea.TypeRMT, wea.TypeLinkTest, wea.TypeCease, wea.TypeResume)
	if m.Referenced != "" {
		f.number("CMAC_referenced_message_number", m.Referenced)
	}
	if m.CAPSent != "" {
		f.dateTime("CMAC_cap_sent_date_time", m.CAPSent)
	}
	doubtful = m.Referenced == "" && (m.Type == wea.TypeUpdate || m.Type == wea.TypeCancel) ||
		m.SpecialHandling != "" && ClassOf(m) == 0
	switch {
	case !m.IsAlert():
	case m.Info == nil:
		f.addf("CMAC_alert_info is missing")
	default:
		f.alertInfo(m)
		f.alertTexts(m)
		doubtful = doubtful || len(m.Info.Areas) == 0 && ClassOf(m) != wea.IDMonthlyTest
	}
	return f.known(m.Unrecorded), doubtful
}

func (f *faults) alertInfo(m *wea.CMAC) {
	info := m.Info
	f.oneOf("CMAC_category", info.Category,
		"Geo", "Met", "Safety", "Security", "Rescue", "Fire", "Health", "Env", "Transport", "Infra", "CBRNE", "Other")
	severities, urgencies, certainties := []string{"Extreme", "Severe"}, []string{"Immediate", "Expected"}, []string{"Observed", "Likely"}
	if m.SpecialHandling != "" || m.Type == wea.TypeRMT {
		// These then choose no identifier, so any value of CAP will do.
		severities = append(severities, "Moderate", "Minor", "Unknown")
		urgencies = append(urgencies, "Future", "Past", "Unknown")
		certainties = append(certainties, "Possible", "Unlikely", "Unknown")
	}
	f.oneOf("CMAC_severity", info.Severity, severities...)
	f.oneOf("CMAC_urgency", info.Urgency, urgencies...)
	f.oneOf("CMAC_certainty", info.Certainty, certainties...)
	f.dateTime("CMAC_expires_date_time", info.Expires)
	for _, a := range info.Areas {
		f.need("CMAC_area_description", a.Description)
		for _, g := range a.Geocodes {
			if g.Type == wea.GeocodeFIPS {
				f.check("CMAC_cmas_geocode", g.Value, len(g.Value) == 5 && strings.Trim(g.Value, "0123456789") == "", "5 digits")
			}
		}
	}
	if _, err := wea.Shapes(info.Areas); err != nil {
		f.addf("%v", err)
	}
}

func (f *faults) alertTexts(m *wea.CMAC) {
	if !slices.ContainsFunc(m.Info.Texts, func(t wea.AlertText) bool { return wea.LanguageNamed(t.Language) == wea.English }) {
		f.addf("there is no English text")
	}
	for _, t := range m.Info.Texts {
		f.need("CMAC_text_language", t.Language)
		if !m.IsEnhanced() {
			f.need("CMAC_text_alert_message", t.Short)
			f.count("CMAC_text_alert_message_length", t.ShortLength)
			continue
		}
		f.need("CMAC_short_text_alert_message", t.Short)
		f.count("CMAC_short_text_alert_message_length", t.ShortLength)
		f.need("CMAC_long_text_alert_message", t.Long)
		f.count("CMAC_long_text_alert_message_length", t.LongLength)
	}
}
