package cells

import (
	"testing"

	"auditor/model/internal/fixture"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

func TestWhichWritesAreForACell(t *testing.T) {
	area := func(code uint32) []wea.TrackingArea { return []wea.TrackingArea{{Radio: wea.LTE, Code: code}} }
	station := func(id uint32) *wea.AreaLists {
		return &wea.AreaLists{Node: wea.BaseStation{Kind: wea.ENB, ID: id, Bits: 20}.String()}
	}
	index := NewIndex(&wea.Inventory{Sites: []wea.Site{{Cell: fixture.Cell(0), Area: 7}}}, nil)
	for _, c := range []struct {
		name      string
		write     wea.PDU
		sure, may bool
	}{
		{"it names the cell", wea.PDU{Present: wea.FieldArea, Cells: []wea.Cell{fixture.Cell(0)}}, true, true},
		{"it names another", wea.PDU{Present: wea.FieldArea, Cells: []wea.Cell{fixture.Cell(1)}}, false, false},
		{"its tracking area", wea.PDU{Present: wea.FieldArea, Areas: &wea.AreaLists{Tracking: area(7)}}, true, true},
		{"another tracking area", wea.PDU{Present: wea.FieldArea, Areas: &wea.AreaLists{Tracking: area(8)}}, false, false},
		{"the whole node", wea.PDU{}, true, true},
		{"its base station", wea.PDU{Areas: station(5000)}, true, true},
		{"another base station", wea.PDU{Areas: station(5001)}, false, false},
		{"an emergency area", wea.PDU{Present: wea.FieldArea, Areas: &wea.AreaLists{Emergency: []uint32{3}}}, false, true},
	} {
		target := NewTarget([]*trace.Sent{{PWS: &wea.PWS{Record: wea.Record{To: "mme"}, PDU: &c.write}}}, index)
		sure, may := len(target.Reaching(fixture.Cell(0), nil, "mme")) > 0, len(target.MayReach(fixture.Cell(0), nil, "mme")) > 0
		if sure != c.sure || may != c.may {
			t.Errorf("%s: surely %v, perhaps %v", c.name, sure, may)
		}
	}
}
