package copies

import (
	"cmp"
	"slices"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// NameSenders calls a sender that its log does not name by its address, or else by the part that it plays. It leaves
// what it is given unchanged.
func NameSenders(given *wea.Evidence) *wea.Evidence {
	ev := *given
	ev.CMAC, ev.CBEM = slices.Clone(ev.CMAC), slices.Clone(ev.CBEM)
	for i, m := range ev.CMAC {
		if m.GatewayID == "" && slices.Contains(m.Unrecorded, "CMAC_sending_gateway_id") {
			named := *m
			if named.GatewayID = cmp.Or(m.From, "unnamed-federal-gateway"); m.From == "" && (m.To != "" || trace.IsAnswer(m.Type)) {
				named.GatewayID = "unnamed-gateway"
			}
			ev.CMAC[i] = &named
		}
	}
	controls := map[string]bool{}
	for i, m := range ev.CBEM {
		isControl := m.Type == wea.TypeCease || m.Type == wea.TypeResume
		if m.Sender == "" && slices.Contains(m.Unrecorded, "CBEM_sender_id") {
			named := *m
			controls[m.Number] = isControl
			if named.Sender = cmp.Or(m.From, "unnamed-gateway"); isControl || trace.IsAnswer(m.Type) && !controls[m.Referenced] {
				named.Sender = cmp.Or(m.From, "unnamed-cbc")
			}
			ev.CBEM[i] = &named
		}
	}
	return &ev
}
