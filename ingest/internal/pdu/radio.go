package pdu

import (
	"slices"

	"auditor/model/wea"
)

// dropDummies takes out the zeros with which a restart or failure behind a 5G core fills SBc-AP's mandatory LTE
// elements (TS 29.168 4.3.4.2.7 and 4.3.4.2.8).
func (m *message) dropDummies() {
	if m.Protocol != wea.ProtocolSBcAP || m.Kind != wea.Restart && m.Kind != wea.Failure {
		return
	}
	m.Cells = slices.DeleteFunc(m.Cells, func(c wea.Cell) bool { return c == wea.Cell{Radio: wea.LTE} })
	if a := m.Areas; a != nil {
		a.Routing = slices.DeleteFunc(a.Routing, func(t wea.TrackingArea) bool { return t == wea.TrackingArea{Radio: wea.LTE} })
		if a.Node == (wea.BaseStation{Kind: wea.ENB, Bits: 20}).String() {
			a.Node = ""
		}
	}
}

// settleRadio decides among the radios of a 5G core, which has LTE cells too. So far Radio is NR for any of its elements.
func (m *message) settleRadio() {
	request := m.Kind == wea.Write || m.Kind == wea.Stop
	switch {
	case m.Radio == 0 && request:
		m.Radio = wea.LTE // SBc-AP without the 5G extensions. An answer without lists could be for either radio.
	case m.Radio != wea.NR:
	case m.Protocol == wea.ProtocolSBcAP && request:
		m.Present |= wea.Field5GS
		m.selectRadio()
	case m.placesRadio() != 0:
		m.Radio = m.placesRadio()
	case m.Protocol == wea.ProtocolSBcAP:
		m.Radio = 0
	}
}

// selectRadio follows the AMF: without the RAT Selector it sends a request to ng-eNBs (TS 29.168 4.3.4.3.10), unless
// the request names its one node.
func (m *message) selectRadio() {
	if named := m.Lists().Stations(); len(named) > 0 {
		m.Radio = named[0].Kind.Radio()
	} else if !m.selectsNR {
		m.Radio = wea.LTE
	}
	if len(m.Cells) > 0 && m.Cells[0].Radio != m.Radio {
		m.defect("it lists %s cells, and goes to %s base stations", m.Cells[0].Radio, m.Radio)
	}
}

// placesRadio is the newest radio of the cells and base stations that the message names, or zero.
func (m *message) placesRadio() (radio wea.Radio) {
	for _, c := range m.Cells {
		radio = max(radio, c.Radio)
	}
	if radio == 0 && m.Areas != nil {
		for _, s := range slices.Concat(m.Areas.Stations(), m.Areas.EmptyStations()) {
			radio = max(radio, s.Kind.Radio())
		}
	}
	return radio
}
