package reference

import (
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/wea"
)

func TestRouting(t *testing.T) {
	listed := &wea.AreaLists{Routing: []wea.TrackingArea{{Radio: wea.LTE, Code: 7}}}
	to := func(id uint32, bits int) *wea.AreaLists {
		return &wea.AreaLists{Node: wea.BaseStation{Kind: wea.ENB, ID: id, Bits: bits}.String(), Routing: listed.Routing}
	}
	for _, c := range []struct {
		name          string
		lists         *wea.AreaLists
		areas         []uint32
		routed, known bool
	}{
		{"no list", nil, nil, true, true},
		{"one of its areas is listed", listed, []uint32{8, 7}, true, true},
		{"none is", listed, []uint32{8}, false, true},
		{"its areas are unknown", listed, nil, false, false},
		{"its own global ID", to(5000, 20), nil, true, true},
		{"a short macro ID", to(5000>>2, 18), nil, true, true},
		{"another's global ID", to(5001, 20), []uint32{7}, false, true},
	} {
		if routed, known := Routes(&wea.PDU{Protocol: wea.ProtocolSBcAP, Areas: c.lists}, fixture.Cell(0), c.areas); routed != c.routed || known != c.known {
			t.Errorf("%s: routed %v, known %v", c.name, routed, known)
		}
	}
}

func TestEachWriteIsRelayedOnItsOwnLink(t *testing.T) {
	for _, c := range []struct {
		write wea.PDU
		want  wea.Protocol
	}{
		{wea.PDU{Protocol: wea.ProtocolSBcAP, Radio: wea.LTE}, wea.ProtocolS1AP},
		{wea.PDU{Protocol: wea.ProtocolSBcAP, Radio: wea.LTE, Present: wea.Field5GS}, wea.ProtocolNGAP},
		{wea.PDU{Protocol: wea.ProtocolSBcAP, Radio: wea.NR}, wea.ProtocolNGAP},
		{wea.PDU{Protocol: wea.ProtocolN50}, wea.ProtocolNGAP},
		{wea.PDU{Protocol: wea.ProtocolCBSP, Radio: wea.GSM}, 0},
	} {
		if got := RelayLink(&c.write); got != c.want {
			t.Errorf("%s on %s goes on by %s", c.write.Radio, c.write.Protocol, got)
		}
	}
}
