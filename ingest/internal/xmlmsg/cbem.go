package xmlmsg

import (
	"strings"

	"auditor/model/wea"
)

func (p *parser) cbem(m *wea.CBEM) bool {
	for p.next() {
		if p.request(m) {
			continue
		}
		info := m.Info
		if info == nil {
			info = &wea.MessageInfo{}
		}
		if p.messageInfo(info) || p.geotargeting(&info.Areas) {
			m.Info = info
		} else {
			p.keep()
		}
	}
	m.Unknown, m.Mended = p.unknown, p.mended
	return p.err == nil
}

func (p *parser) request(m *wea.CBEM) bool {
	switch p.key {
	case "CBEM_protocol_version":
		p.set(&m.Version)
	case "CBEM_sender_id":
		p.set(&m.Sender)
	case "CBEM_message_number":
		p.identify(&m.Number, p.value)
	case "CBEM_referenced_message_number":
		p.set(&m.Referenced)
	case "CBEM_message_type":
		p.identify(&m.Type, messageType(p.value))
	case "CBEM_CBS_message_id":
		p.set(&m.MessageID)
	case "CBEM_response_code":
		m.ResponseCodes = append(m.ResponseCodes, p.value)
	case "CBEM_response_description":
		m.ResponseDescriptions = append(m.ResponseDescriptions, p.value)
	default:
		return false
	}
	return true
}

func (p *parser) messageInfo(info *wea.MessageInfo) bool {
	switch p.key {
	case "CBEM_CBS_Message_Info":
	case "CBEM_data_coding_scheme":
		p.set(&info.Coding)
	case "CBEM_language":
		p.set(&info.Language)
	case "CBEM_CBS_broadcast_text":
		p.add(&info.Texts)
	case "CBEM_repetition_period":
		p.set(&info.Period)
	case "CBEM_number_of_broadcasts_requested":
		p.set(&info.Broadcasts)
	case "CBEM_displaymode":
		p.set(&info.DisplayMode)
	case "CBEM_start_date_time":
		p.set(&info.Start)
	default:
		// A later edition may name a long and a short text apart.
		name := strings.ToLower(p.name)
		if !p.isLeaf || !strings.Contains(name, "broadcast") || !strings.Contains(name, "text") ||
			strings.Contains(name, "length") || strings.Contains(name, "language") {
			return false
		}
		p.add(&info.Texts)
	}
	return true
}

func (p *parser) geotargeting(areas *[]wea.Area) bool {
	switch p.key {
	case "CBEM_CBS_Geotargeting_Info":
		*areas = append(*areas, wea.Area{})
		p.pair.Type = ""
	case "CBEM_geocode_type":
		if area := last(areas); p.pair.Type == "" {
			// The segment's first type also governs codes that came before it.
			for i := range area.Geocodes {
				area.Geocodes[i].Type = p.value
			}
		}
		p.pair.Type = p.value
	case "CBEM_geocode":
		p.addGeocode(last(areas), p.pair.Type)
	case "CBEM_polygon":
		p.add(&last(areas).Polygons)
	case "CBEM_circle":
		p.add(&last(areas).Circles)
	case "CBEM_gnis":
		p.add(&last(areas).GNIS)
	default:
		return false
	}
	return true
}
