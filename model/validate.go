package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"auditor/model/wea"
)

// faults collects what is wrong with a message's elements.
type faults []string

func (f *faults) addf(format string, args ...any) { *f = append(*f, fmt.Sprintf(format, args...)) }

func (f *faults) need(name, value string) bool {
	if value == "" {
		f.addf("%s is missing", name)
	}
	return value != ""
}

func (f *faults) check(name, value string, ok bool, what string) {
	if f.need(name, value) && !ok {
		f.addf("%s is %q, not %s", name, value, what)
	}
}

func (f *faults) oneOf(name, value string, allowed ...string) {
	f.check(name, value, slices.Contains(allowed, value), "one of its values")
}

func (f *faults) dateTime(name, value string) {
	_, ok := wea.ParseDateTime(value)
	f.check(name, value, ok, "a date and time")
}

func (f *faults) number(name, value string) {
	_, err := strconv.ParseUint(value, 16, 32)
	f.check(name, value, err == nil && len(value) == 8, "8 hex digits")
}

func (f *faults) count(name, value string) {
	_, err := strconv.ParseUint(value, 10, 32)
	f.check(name, value, err == nil, "a number")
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
		m.SpecialHandling != "" && specialHandling[m.SpecialHandling] == 0
	switch {
	case !m.IsAlert():
	case m.Info == nil:
		f.addf("CMAC_alert_info is missing")
	default:
		f.alertInfo(m)
		f.alertTexts(m)
		doubtful = doubtful || len(m.Info.Areas) == 0 && messageID(m) != wea.IDMonthlyTest
	}
	return f, doubtful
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
	if !slices.ContainsFunc(m.Info.Texts, func(t wea.AlertText) bool { return t.Language == wea.English.Name() }) {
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

// validateCBEM follows Tables 2 to 4 of ATIS-0700008. The ranges of the period and count wait for the radix.
func validateCBEM(m *wea.CBEM) []string {
	var f faults
	f.need("CBEM_protocol_version", m.Version)
	f.need("CBEM_sender_id", m.Sender)
	f.need("CBEM_message_number", m.Number)
	f.oneOf("CBEM_message_type", m.Type, wea.TypeCBSRequest, wea.TypeCBSUpdate, wea.TypeCBSCancel, wea.TypeCease, wea.TypeResume)
	if m.Type == wea.TypeCBSUpdate || m.Type == wea.TypeCBSCancel {
		f.need("CBEM_referenced_message_number", m.Referenced)
	}
	if m.Type == wea.TypeCBSRequest || m.Type == wea.TypeCBSCancel {
		_, ok := parseMessageID(m.MessageID)
		f.check("CBEM_CBS_message_id", m.MessageID, ok, "a message identifier")
	}
	switch {
	case m.Type != wea.TypeCBSRequest && m.Type != wea.TypeCBSUpdate:
	case m.Info == nil:
		f.addf("CBEM_CBS_Message_Info is missing")
	default:
		f.messageInfo(m.Info)
		if m.Type == wea.TypeCBSRequest {
			f.geotargeting(m.Info.Areas)
		}
	}
	return f
}

func parseMessageID(s string) (wea.MessageID, bool) {
	base := 10
	if digits, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		s, base = digits, 16
	}
	id, err := strconv.ParseUint(s, base, 16)
	if err != nil {
		return 0, false
	}
	return wea.MessageID(id), true
}

func (f *faults) messageInfo(info *wea.MessageInfo) {
	f.oneOf("CBEM_data_coding_scheme", info.Coding,
		wea.CodingGSM7, "Class_0_GSM_7_Bit_Coding", "Class_0_UCS2_character_set", "Class_1_UCS2_character_set", "Binary")
	if info.Coding == wea.CodingGSM7 {
		f.oneOf("CBEM_language", info.Language, "English", "Spanish", "French", "German", "Italian", "Dutch", "Swedish", "Danish",
			"Portuguese", "Finnish", "Norwegian", "Greek", "Turkish", "Hungarian", "Polish", "Czech", "Hebrew", "Arabic", "Russian", "Icelandic")
	}
	f.need("CBEM_CBS_broadcast_text", strings.Join(info.Texts, ""))
	f.need("CBEM_repetition_period", info.Period)
	f.need("CBEM_number_of_broadcasts_requested", info.Broadcasts)
	if info.DisplayMode != "" {
		f.oneOf("CBEM_displaymode", info.DisplayMode, "0", "1", "00", "01")
	}
	if info.Start != "" {
		f.dateTime("CBEM_start_date_time", info.Start)
	}
}

func (f *faults) geotargeting(areas []wea.Area) {
	if !slices.ContainsFunc(areas, func(a wea.Area) bool { return len(a.Geocodes)+len(a.Polygons)+len(a.Circles)+len(a.GNIS) > 0 }) {
		f.addf("CBEM_CBS_Geotargeting_Info is missing or empty")
	}
	for _, a := range areas {
		if len(a.Geocodes) > 0 {
			f.oneOf("CBEM_geocode_type", a.Geocodes[0].Type, wea.GeocodeSAME, wea.GeocodeFIPS, wea.GeocodeZIP, wea.GeocodeAreaID)
		}
	}
	shapes, err := wea.Shapes(areas)
	if err != nil {
		f.addf("%v", err)
	}
	for _, s := range shapes {
		if s.Points[0] != s.Points[len(s.Points)-1] {
			f.addf("a CBEM_polygon does not end where it begins")
		}
	}
}
