package decoded

import (
	"cmp"
	"slices"
)

// A Field is one that a log may have no place for, with the XML elements that it stands for.
type Field struct {
	Name     string
	Elements []string
}

// Fields are those of one protocol.
type Fields []Field

func field(name string, elements ...string) Field { return Field{name, elements} }

// CMACFields and CBEMFields are the fields whose absence could be taken for a fault.
var (
	CMACFields = Fields{
		field("referenced", "CMAC_referenced_message_number"), field("version", "CMAC_protocol_version"),
		field("gateway_id", "CMAC_sending_gateway_id"), field("sent", "CMAC_sent_date_time"), field("status", "CMAC_status"),
		field("special_handling", "CMAC_special_handling"), field("response_codes", "CMAC_response_code"), field("notes", "CMAC_note"),
		field("category", "CMAC_category"), field("severity", "CMAC_severity"), field("urgency", "CMAC_urgency"),
		field("certainty", "CMAC_certainty"), field("expires", "CMAC_expires_date_time"), field("areas", "CMAC_Alert_Area"),
		field("texts", "CMAC_Alert_Text"),
		field("description", "CMAC_area_description"), field("polygons", "CMAC_polygon"), field("geocodes", "CMAC_cmas_geocode"),
		field("short", "CMAC_short_text_alert_message", "CMAC_text_alert_message"), field("long", "CMAC_long_text_alert_message"),
		field("short_length", "CMAC_short_text_alert_message_length", "CMAC_text_alert_message_length"),
		field("long_length", "CMAC_long_text_alert_message_length"),
	}
	CBEMFields = Fields{
		field("referenced", "CBEM_referenced_message_number"), field("version", "CBEM_protocol_version"), field("sender", "CBEM_sender_id"),
		field("message_id", "CBEM_CBS_message_id"), field("response_codes", "CBEM_response_code"),
		field("response_descriptions", "CBEM_response_description"), field("language", "CBEM_language"),
		field("coding", "CBEM_data_coding_scheme"), field("texts", "CBEM_CBS_broadcast_text"), field("period", "CBEM_repetition_period"),
		field("broadcasts", "CBEM_number_of_broadcasts_requested"), field("areas", "CBEM_CBS_Geotargeting_Info"),
		field("polygons", "CBEM_polygon"), field("geocodes", "CBEM_geocode"),
	}
)

// Lacking names the elements of the fields that are not given.
func (all Fields) Lacking(given func(field string) bool) (elements []string) {
	for _, f := range all {
		if !given(f.Name) {
			elements = append(elements, f.Elements...)
		}
	}
	return elements
}

// named is the inverse of Lacking.
func (all Fields) named(elements []string) (names []string) {
	for _, f := range all {
		if slices.Contains(elements, f.Elements[0]) {
			names = append(names, f.Name)
		}
	}
	return names
}

// within extends given to the fields inside areas and texts. Where a line does not list what it lacks, each of those is
// given if any area or text has it.
func within(tail *Tail, given func(string) bool, areas []Area, texts []AlertText) func(string) bool {
	if tail.Unrecorded != nil {
		return given
	}
	var area Area
	var text AlertText
	for _, a := range areas {
		area = Area{cmp.Or(area.Description, a.Description), slices.Concat(area.Polygons, a.Polygons, a.Circles), nil, append(area.Geocodes, a.Geocodes...), nil}
	}
	for _, t := range texts {
		text = AlertText{"", text.Short + t.Short, text.Long + t.Long, text.ShortLength + t.ShortLength, text.LongLength + t.LongLength}
	}
	inner := map[string]bool{
		"description": area.Description != "", "polygons": len(area.Polygons) > 0, "geocodes": len(area.Geocodes) > 0,
		"short": text.Short != "", "long": text.Long != "", "short_length": text.ShortLength != "", "long_length": text.LongLength != "",
	}
	return func(field string) bool { return inner[field] || given(field) }
}
