package messages

import (
	"slices"
	"strconv"
	"strings"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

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
		_, ok := ParseMessageID(m.MessageID)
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
	return f.known(m.Unrecorded)
}

// ParseMessageID reads a CBEM_CBS_message_id, in decimal or after 0x.
func ParseMessageID(s string) (wea.MessageID, bool) {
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
		f.check("CBEM_language", info.Language, wea.LanguageNamed(info.Language) != "", "one of its values")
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
	if !slices.ContainsFunc(areas, func(a wea.Area) bool { return !namesNoPlace(a) }) {
		f.addf("CBEM_CBS_Geotargeting_Info is missing or empty")
	}
	for _, a := range areas {
		if len(a.Geocodes) > 0 {
			f.oneOf("CBEM_geocode_type", a.Geocodes[0].Type, wea.GeocodeSAME, wea.GeocodeFIPS, wea.GeocodeZIP, wea.GeocodeAreaID)
		}
		for _, g := range a.Geocodes {
			if n := geocodeDigits[g.Type]; n > 0 && (len(g.Value) != n || strings.Trim(g.Value, "0123456789") != "") {
				f.addf("CBEM_geocode is %q, not the %d digits of a %s code", g.Value, n, g.Type)
				break
			}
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

var geocodeDigits = map[string]int{wea.GeocodeSAME: 6, wea.GeocodeFIPS: 5, wea.GeocodeZIP: 5}

// validateAnswer follows Tables 12 and 13 of ATIS-0700008, for an Ack or Error of an exchange.
func validateAnswer(m *wea.CBEM, to *trace.Exchange) []string {
	var f faults
	f.need("CBEM_protocol_version", m.Version)
	f.need("CBEM_sender_id", m.Sender)
	f.need("CBEM_message_number", m.Number)
	if to.Number != "" {
		f.need("CBEM_referenced_message_number", m.Referenced)
	}
	if m.Type == wea.TypeError {
		f.need("CBEM_response_code", strings.Join(m.ResponseCodes, ""))
	}
	for _, code := range m.ResponseCodes {
		// Later editions may have added to Table 5, which ends at 107.
		n, err := strconv.Atoi(code)
		f.check("CBEM_response_code", code, err == nil && n/100 == 1, "a code of Table 5")
	}
	return slices.DeleteFunc(f, func(fault string) bool {
		return slices.ContainsFunc(m.Unrecorded, func(element string) bool { return strings.HasPrefix(fault, element+" ") })
	})
}
