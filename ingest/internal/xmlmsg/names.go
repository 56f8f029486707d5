package xmlmsg

import (
	"strings"
	"unicode"

	"auditor/model/wea"
)

// A known element has its key, the one spelling that the readers switch on.
type known struct {
	key       string
	isSegment bool
}

const (
	segments = `CMAC_alert_info CMAC_Alert_Area CMAC_cap_geocode CMAC_Alert_Text CMAC_Digital_Signature
		CBEM_CBS_Message_Info CBEM_CBS_Geotargeting_Info`
	leaves = `CMAC_protocol_version CMAC_sending_gateway_id CMAC_message_number CMAC_referenced_message_number
		CMAC_referenced_message_cap_identifier CMAC_special_handling CMAC_sender CMAC_sent_date_time CMAC_status
		CMAC_message_type CMAC_response_code CMAC_note CMAC_cap_alert_uri CMAC_cap_identifier CMAC_cap_sent_date_time
		CMAC_category CMAC_event_code CMAC_response_type CMAC_severity CMAC_urgency CMAC_certainty
		CMAC_expires_date_time CMAC_sender_name CMAC_area_description CMAC_polygon CMAC_circle CMAC_cmas_geocode
		valueName value CMAC_gnis CMAC_text_language CMAC_short_text_alert_message
		CMAC_short_text_alert_message_length CMAC_long_text_alert_message CMAC_long_text_alert_message_length
		CMAC_supplemental_text_language CMAC_supplemental_text_alert_message
		CMAC_supplemental_text_alert_message_length
		CBEM_protocol_version CBEM_sender_id CBEM_message_number CBEM_referenced_message_number CBEM_message_type
		CBEM_CBS_message_id CBEM_response_code CBEM_response_description CBEM_data_coding_scheme CBEM_language
		CBEM_CBS_broadcast_text CBEM_repetition_period CBEM_number_of_broadcasts_requested CBEM_displaymode
		CBEM_start_date_time CBEM_geocode_type CBEM_geocode CBEM_polygon CBEM_circle CBEM_gnis`
)

// otherSpellings are those that some edition or example uses.
var otherSpellings = map[string]string{
	"CBEM_CBC_Message_Info":                      "CBEM_CBS_Message_Info",
	"CBEM_CBC_Geotargeting_Info":                 "CBEM_CBS_Geotargeting_Info",
	"CBEM_display_mode":                          "CBEM_displaymode",
	"CMAC_text_alert_message":                    "CMAC_short_text_alert_message",
	"CMAC_text_alert_message_length":             "CMAC_short_text_alert_message_length",
	"CMAC_supplmental_text_language":             "CMAC_supplemental_text_language",
	"CMAC_supplmental_text_alert_message":        "CMAC_supplemental_text_alert_message",
	"CMAC_supplmental_text_alert_message_length": "CMAC_supplemental_text_alert_message_length",
	"Signature": "CMAC_Digital_Signature",
}

// elements holds each name as spelt and in lower case.
var elements = func() map[string]known {
	all := map[string]known{}
	add := func(name string, k known) { all[name], all[strings.ToLower(name)] = k, k }
	for name := range strings.FieldsSeq(segments) {
		add(name, known{name, true})
	}
	for name := range strings.FieldsSeq(leaves) {
		add(name, known{name, false})
	}
	for name, key := range otherSpellings {
		add(name, all[key])
	}
	return all
}()

func lookUp(name string) known {
	if k, ok := elements[name]; ok {
		return k
	}
	return elements[strings.ToLower(name)]
}

// messageTypes is keyed by each type's spelling, and by its letters alone.
var messageTypes = func() map[string]string {
	all := map[string]string{"cbscancel": wea.TypeCBSCancel, "cbsupdate": wea.TypeCBSUpdate}
	for _, name := range []string{
		wea.TypeAlert, wea.TypeUpdate, wea.TypeCancel, wea.TypeRMT, wea.TypeLinkTest, wea.TypeCBSRequest,
		wea.TypeCBSUpdate, wea.TypeCBSCancel, wea.TypeAck, wea.TypeError, wea.TypeCease, wea.TypeResume,
	} {
		all[name], all[letters(name)] = name, name
	}
	return all
}()

// messageType gives a known type in its one spelling, and any other as written.
func messageType(written string) string {
	if name, ok := messageTypes[written]; ok {
		return name
	}
	if name, ok := messageTypes[letters(written)]; ok {
		return name
	}
	return written
}

// Type gives a message type in its one spelling, and reports whether it is known.
func Type(written string) (string, bool) {
	name := messageType(written)
	return name, messageTypes[name] != ""
}

func letters(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Dash, r) || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, s)
}

// IsSegment reports whether a start tag, given from its name on, is of an element that holds others and no value.
func IsSegment(tag []byte) bool {
	protocol, _ := rootName(tag)
	name, _ := localName(tag)
	return protocol != 0 || elements[string(name)].isSegment
}
