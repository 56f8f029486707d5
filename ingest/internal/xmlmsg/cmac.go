package xmlmsg

import (
	"strings"

	"auditor/model/wea"
)

func (p *parser) cmac(m *wea.CMAC) bool {
	for p.next() {
		if p.attribute(m) {
			continue
		}
		info := m.Info
		if info == nil {
			info = &wea.AlertInfo{}
		}
		if p.alertInfo(info) || p.alertArea(&info.Areas) || p.alertText(&info.Texts) {
			m.Info = info
		} else {
			p.keep()
		}
	}
	m.Unknown, m.Mended = p.unknown, p.mended
	return p.err == nil
}

func (p *parser) attribute(m *wea.CMAC) bool {
	switch p.key {
	case "CMAC_protocol_version":
		p.set(&m.Version)
	case "CMAC_sending_gateway_id":
		p.set(&m.GatewayID)
	case "CMAC_message_number":
		p.identify(&m.Number, strings.ToLower(p.value))
	case "CMAC_referenced_message_number":
		p.value = strings.ToLower(p.value)
		p.set(&m.Referenced)
	case "CMAC_referenced_message_cap_identifier":
		p.set(&m.ReferencedCAP)
	case "CMAC_special_handling":
		p.set(&m.SpecialHandling)
	case "CMAC_sender":
		p.set(&m.Sender)
	case "CMAC_sent_date_time":
		p.set(&m.Sent)
	case "CMAC_status":
		p.set(&m.Status)
	case "CMAC_message_type":
		p.identify(&m.Type, messageType(p.value))
	case "CMAC_response_code":
		m.ResponseCodes = append(m.ResponseCodes, p.value)
	case "CMAC_note":
		m.Notes = append(m.Notes, p.value)
	case "CMAC_cap_alert_uri":
		p.set(&m.CAPURI)
	case "CMAC_cap_identifier":
		p.set(&m.CAPIdentifier)
	case "CMAC_cap_sent_date_time":
		p.set(&m.CAPSent)
	case "CMAC_Digital_Signature":
		m.Signed = true
		if !p.isEmpty {
			p.skipSegment()
		}
	default:
		return false
	}
	return true
}

func (p *parser) alertInfo(info *wea.AlertInfo) bool {
	switch p.key {
	case "CMAC_alert_info":
	case "CMAC_category":
		p.set(&info.Category)
	case "CMAC_event_code":
		p.set(&info.EventCode)
	case "CMAC_response_type":
		p.set(&info.ResponseType)
	case "CMAC_severity":
		p.set(&info.Severity)
	case "CMAC_urgency":
		p.set(&info.Urgency)
	case "CMAC_certainty":
		p.set(&info.Certainty)
	case "CMAC_expires_date_time":
		p.set(&info.Expires)
	case "CMAC_sender_name":
		p.set(&info.SenderName)
	default:
		return false
	}
	return true
}

func (p *parser) alertArea(areas *[]wea.Area) bool {
	switch p.key {
	case "CMAC_Alert_Area":
		*areas = append(*areas, wea.Area{})
	case "CMAC_area_description":
		p.set(&last(areas).Description)
	case "CMAC_polygon":
		p.add(&last(areas).Polygons)
	case "CMAC_circle":
		p.add(&last(areas).Circles)
	case "CMAC_gnis":
		p.add(&last(areas).GNIS)
	case "CMAC_cmas_geocode":
		p.addGeocode(last(areas), wea.GeocodeFIPS)
	case "CMAC_cap_geocode":
		p.pair = wea.Geocode{}
	case "valueName", "value":
		return p.capGeocode(areas)
	default:
		return false
	}
	return true
}

// capGeocode gathers a name and a value, in either order. Outside CMAC_cap_geocode they belong to something unknown.
func (p *parser) capGeocode(areas *[]wea.Area) bool {
	if p.segment != "CMAC_cap_geocode" {
		return false
	}
	if p.key == "value" {
		p.pair.Value = p.value
	} else {
		p.pair.Type = p.value
	}
	if p.pair.Type != "" && p.pair.Value != "" {
		area := last(areas)
		area.Geocodes = append(area.Geocodes, p.pair)
		p.pair = wea.Geocode{}
	}
	return true
}

func (p *parser) alertText(texts *[]wea.AlertText) bool {
	// CMAC 1.0 has no segment around its text, so a field that comes twice begins another.
	put := func(field func(*wea.AlertText) *string) {
		if *field(last(texts)) != "" {
			*texts = append(*texts, wea.AlertText{})
		}
		*field(last(texts)) = p.value
	}
	switch p.key {
	case "CMAC_Alert_Text":
		*texts = append(*texts, wea.AlertText{})
	case "CMAC_text_language":
		put(func(t *wea.AlertText) *string { return &t.Language })
	case "CMAC_short_text_alert_message":
		put(func(t *wea.AlertText) *string { return &t.Short })
	case "CMAC_short_text_alert_message_length":
		put(func(t *wea.AlertText) *string { return &t.ShortLength })
	case "CMAC_long_text_alert_message":
		put(func(t *wea.AlertText) *string { return &t.Long })
	case "CMAC_long_text_alert_message_length":
		put(func(t *wea.AlertText) *string { return &t.LongLength })
	default:
		return false
	}
	return true
}

// add appends to a list of places. Serializers write an empty element for a place that is absent.
func (p *parser) add(list *[]string) {
	if p.value != "" {
		*list = append(*list, p.value)
	}
}

func (p *parser) addGeocode(area *wea.Area, kind string) {
	if p.value != "" {
		area.Geocodes = append(area.Geocodes, wea.Geocode{Type: kind, Value: p.value})
	}
}
