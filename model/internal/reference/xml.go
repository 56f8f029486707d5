package reference

import (
	"encoding/xml"
	"fmt"
	"strings"

	"auditor/model/wea"
)

func cbemXML(m *wea.CBEM) string {
	var b strings.Builder
	element := func(depth int, name string, values ...string) {
		for _, value := range values {
			if value != "" {
				fmt.Fprintf(&b, "%*s<CBEM_%s>", 2*depth, "", name)
				_ = xml.EscapeText(&b, []byte(value)) // a Builder takes every write
				fmt.Fprintf(&b, "</CBEM_%s>\n", name)
			}
		}
	}
	b.WriteString("<CBEM_CBS_Request xmlns=\"cbem:1.0\">\n")
	element(1, "protocol_version", m.Version)
	element(1, "sender_id", m.Sender)
	element(1, "message_number", m.Number)
	element(1, "referenced_message_number", m.Referenced)
	element(1, "message_type", m.Type)
	element(1, "CBS_message_id", m.MessageID)
	if info := m.Info; info != nil {
		b.WriteString("  <CBEM_CBS_Message_Info>\n")
		element(2, "data_coding_scheme", info.Coding)
		element(2, "language", info.Language)
		element(2, "CBS_broadcast_text", info.Texts...)
		element(2, "repetition_period", info.Period)
		element(2, "number_of_broadcasts_requested", info.Broadcasts)
		for _, a := range info.Areas {
			b.WriteString("    <CBEM_CBS_Geotargeting_Info>\n")
			for i, g := range a.Geocodes {
				if i == 0 {
					element(3, "geocode_type", g.Type)
				}
				element(3, "geocode", g.Value)
			}
			element(3, "polygon", a.Polygons...)
			element(3, "circle", a.Circles...)
			element(3, "gnis", a.GNIS...)
			b.WriteString("    </CBEM_CBS_Geotargeting_Info>\n")
		}
		b.WriteString("  </CBEM_CBS_Message_Info>\n")
	}
	b.WriteString("</CBEM_CBS_Request>")
	return b.String()
}
