package reference

import (
	"slices"

	"auditor/model/internal/compare"
	"auditor/model/wea"
)

// This file is the reference MME and AMF (TS 29.168 4.3.3.2; TS 23.041 9.1.3.4, 9.1.3.5; ATIS-0700010 8.5.4). It passes a
// write or stop on unchanged, to the base stations that its Global node ID or its List of TAIs chooses, or with
// neither to all of them.

// RelayLink is the link on which a core node passes a message on, or zero if its receiver is the last node.
func RelayLink(m *wea.PDU) wea.Protocol {
	switch behind5G := m.Radio == wea.NR || m.Has(wea.Field5GS); {
	case m.Protocol.RelaysTo(wea.ProtocolS1AP) && !behind5G:
		return wea.ProtocolS1AP
	case m.Protocol.RelaysTo(wea.ProtocolNGAP):
		return wea.ProtocolNGAP
	}
	return 0
}

// ToEveryStation reports whether a message chooses no base station, and so goes to all.
func ToEveryStation(m *wea.PDU) bool {
	lists := m.Lists()
	return len(lists.Routing)+len(lists.Nodes) == 0 && lists.Node == "" && m.Unrecorded&wea.FieldArea == 0
}

// Routes reports whether a message is passed to the base station of a cell. It takes the tracking areas of that
// station, and gives known as false where the answer depends on them and there are none.
func Routes(m *wea.PDU, cell wea.Cell, areas []uint32) (routed, known bool) {
	lists := m.Lists()
	if stations := lists.Stations(); len(stations) > 0 {
		return slices.ContainsFunc(stations, func(s wea.BaseStation) bool { return s.Owns(cell) }), true
	}
	if len(lists.Routing) == 0 || RelayLink(m) == 0 {
		return true, true
	}
	listed := slices.ContainsFunc(lists.Routing, func(a wea.TrackingArea) bool { return slices.Contains(areas, a.Code) })
	return listed, len(areas) > 0
}

// Change is what a core node altered in a write that it passed on.
type Change struct{ ID, Coding, Text, Schedule, Concurrent, Coordinates bool }

// Changed compares a write to a base station with the one that its sender received. What a log does not record is not changed.
func Changed(received, relayed *wea.PDU) Change {
	in, out := received.Warning, relayed.Warning
	differs := func(f wea.Field, same bool) bool {
		return received.Has(f) && (relayed.Lacks(f) || relayed.Has(f) && !same)
	}
	text := compare.Text(wea.Collapse(in.Text), wea.Collapse(out.Text))
	return Change{
		ID:          relayed.ID != received.ID,
		Coding:      differs(wea.FieldDCS, in.DCS == out.DCS),
		Text:        differs(wea.FieldText, text.Same && text.Added == ""),
		Schedule:    differs(wea.FieldPeriod, in.Period == out.Period) || differs(wea.FieldBroadcasts, in.Broadcasts == out.Broadcasts),
		Concurrent:  differs(wea.FieldConcurrent, true),
		Coordinates: differs(wea.FieldCoordinates, compare.CodedAs(in.Coordinates, out.Coordinates)),
	}
}
