package rules_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// relayed changes what the first MME passes to its base station.
func (h *half) relayed(change func(*wea.PDU, *wea.Warning)) {
	relay := h.writes[0].relay
	relay.Warning = new(*relay.Warning)
	change(relay.PDU, relay.Warning)
}

// hopTrials are for the core network's own faults.
var hopTrials = []trial{
	{"broadcast-text", es, func(_ *scene, a *alert, fire bool) {
		a.es.relayed(func(_ *wea.PDU, w *wea.Warning) { w.Text = pick(fire, "Todo despejado.", w.Text+"  ") })
	}},
	{"broadcast-coding", es, func(_ *scene, a *alert, fire bool) {
		a.es.relayed(func(p *wea.PDU, _ *wea.Warning) {
			p.Present, p.Unrecorded = p.Present&^wea.FieldDCS, pick(fire, 0, wea.FieldDCS)
		})
	}},
	{"broadcast-schedule", en, func(_ *scene, a *alert, fire bool) {
		a.en.relayed(func(_ *wea.PDU, w *wea.Warning) { w.Broadcasts = pick[uint16](fire, 1, 30) })
	}},
	{"broadcast-not-concurrent", en, func(_ *scene, a *alert, fire bool) {
		a.en.relayed(func(p *wea.PDU, _ *wea.Warning) { p.Present &^= pick(fire, wea.FieldConcurrent, 0) })
	}},
	{"broadcast-message-id", en, func(_ *scene, a *alert, fire bool) {
		id := pick[wea.MessageID](fire, 4372, 4371)
		a.en.writes[0].relay.ID, a.en.writes[0].confirm.ID = id, id
	}},
	{"coordinates-differ", en, func(_ *scene, a *alert, fire bool) {
		a.en.relayed(func(p *wea.PDU, _ *wea.Warning) { p.Present &^= pick(fire, wea.FieldCoordinates, 0) })
	}},
	{"node-not-relayed", en, func(s *scene, a *alert, fire bool) {
		// One MME serves both base stations, and the second alert is passed to one of them.
		b := s.alert(hour)
		for _, h := range slices.Concat(a.halves(), b.halves()) {
			h.writes[0].sent.Cells = []wea.Cell{lteCell(0), lteCell(1)}
			h.writes[1].relay.From, h.writes[1].confirm.To = "mme0", "mme0"
			s.dropPWS(h.writes[1].sent, h.writes[1].reply)
		}
		if s.dropPWS(b.en.writes[1].relay, b.en.writes[1].confirm); !fire {
			down := wea.Span{From: at(hour - 5), To: at(hour + 0.75)}
			s.Signs = append(s.Signs, wea.Sign{Ref: wea.Ref{Source: s.pws}, Span: down, Kind: wea.Down, Link: wea.ProtocolS1AP, Sender: "mme0", Receiver: "enb1"})
		}
	}},
	{"area-uncovered", "*", func(s *scene, a *alert, fire bool) {
		s.inventory()
		s.cells.Sites[1].Area = 8
		for _, h := range a.halves() {
			h.writes[1].sent.Areas = &wea.AreaLists{Routing: []wea.TrackingArea{{PLMN: network, Radio: wea.LTE, Code: pick[uint32](fire, 7, 8)}}}
			if fire {
				s.dropPWS(h.writes[1].relay, h.writes[1].confirm)
			}
		}
	}},
	{"area-uncovered", es, func(s *scene, a *alert, fire bool) {
		if s.dropPWS(a.es.writes[1].all()...); !fire {
			s.dropPWS(a.en.writes[1].all()...)
		}
	}},
	{"node-refused", en, func(s *scene, a *alert, fire bool) {
		empty := wea.BaseStation{PLMN: network, Kind: wea.ENB, ID: pick[uint32](fire, 5000, 5009) << 1, Bits: 21}
		s.message(t0+2, "mme0", "cbc", wea.PDU{Protocol: wea.ProtocolSBcAP, Kind: wea.WriteIndication, Key: a.en.key, Areas: &wea.AreaLists{Empty: []string{empty.String()}}})
	}},
	{"restart-not-reloaded", "*", func(s *scene, a *alert, fire bool) {
		withGSM(s, a)
		area := []wea.TrackingArea{{Radio: wea.GSM, Code: pick[uint32](fire, 1, 2)}}
		s.message(t0+100, "bsc", "cbc", wea.PDU{Protocol: wea.ProtocolCBSP, Kind: wea.Restart, Radio: wea.GSM, Present: wea.FieldArea, Areas: &wea.AreaLists{Tracking: area}})
	}},
	{"restart-not-reloaded", "*", func(s *scene, a *alert, fire bool) {
		withGSM(s, a)
		s.message(t0+100, "bsc", "cbc", wea.PDU{Protocol: wea.ProtocolCBSP, Kind: wea.Restart, Radio: wea.GSM, Present: pick(fire, 0, wea.FieldEmergency)})
	}},
	{"heard-differs", en, func(s *scene, a *alert, fire bool) {
		heard := *a.en
		heard.warning = &wea.Warning{DCS: a.en.warning.DCS, Text: pick(fire, "All clear.", a.en.warning.Text)}
		s.hear(t0+5, &heard)
	}},
	{"pws-defect", en, func(_ *scene, a *alert, fire bool) {
		a.en.writes[0].sent.Defects = pick(fire, []string{"2 octets are left over"}, nil)
	}},
}

// ring is a polygon of so many points, about the square.
func ring(points int) string {
	var pairs []string
	for i := range points {
		angle := 2 * math.Pi * float64(i%(points-1)) / float64(points-1)
		pairs = append(pairs, fmt.Sprintf("%.4f,%.4f", 40.05+0.1*math.Sin(angle), -89.95+0.1*math.Cos(angle)))
	}
	return strings.Join(pairs, " ")
}

func dropCoordinates(h *half) {
	h.warning.Coordinates = nil
	h.eachWrite(func(p *wea.PDU) { p.Present &^= wea.FieldCoordinates })
}

// toSecondCBC sends a copy of a message to another CBC, which accepts it.
func (s *scene) toSecondCBC(x exchange) {
	again, ack := *x.CBEM, *x.ack
	again.Record, ack.Record = s.record(s.cbem, x.Time.Sub(start).Seconds()+0.002, gateway, "urn:cbc2"), s.record(s.cbem, x.Time.Sub(start).Seconds()+0.012, "urn:cbc2", gateway)
	ack.Sender = "urn:cbc2"
	s.CBEM = append(s.CBEM, &again, &ack)
}

// clauseTrials are for the finer points of the gateway's and the CBC's duties.
var clauseTrials = []trial{
	{"shape-too-large", "", func(_ *scene, a *alert, fire bool) {
		shape := []string{ring(pick(fire, 187, 186))}
		a.Info.Areas[0].Polygons = shape
		for _, h := range a.halves() {
			h.request.Info.Areas[0].Polygons = shape
			dropCoordinates(h)
		}
	}},
	{"coordinates-missing", "*", func(s *scene, a *alert, fire bool) {
		dropCoordinates(a.en)
		if dropCoordinates(a.es); fire {
			s.alert(hour)
		}
	}},
	{"cmac-rejected", "", func(s *scene, _ *alert, fire bool) {
		m, ack := s.federalMessage(hour, wea.TypeLinkTest)
		if ack.Type = wea.TypeError; !fire {
			m.Type = wea.TypeCease
		}
	}},
	{"supplement-failed", es, func(s *scene, a *alert, fire bool) {
		if a = firstEdition(s, a); fire {
			a.es.text.Text, a.es.text.Number, a.es.text.Frame = "", "", 7
			s.unsend(a.es)
			return
		}
		moved, again := *a.es.text, *a.es.get
		moved.Status, moved.Text, moved.Number, moved.Time = 302, "", "", a.es.get.Time.Add(time.Millisecond)
		again.URI, again.Time, a.es.text.URI = "/moved", moved.Time.Add(time.Millisecond), "/moved"
		s.Supplements = append(s.Supplements, &moved, &again)
	}},
	{"cbem-text", es, func(s *scene, a *alert, fire bool) {
		old := firstEdition(s, a)
		b := s.update(old, t0+5*minute)
		b.Info.Texts[0].Short, b.Info.Texts[0].ShortLength = "Fire. Leave now.", "16"
		if b.en.say("Fire. Leave now."); fire {
			b.es.get.URI, b.es.text.URI, b.es.text.Number = old.es.get.URI, old.es.get.URI, old.Number
		}
	}},
	{"cbem-text", en, func(s *scene, a *alert, fire bool) {
		a = withGSM(s, a)
		for _, h := range pick(fire, []*half{a.en}, a.halves()) {
			s.dropCBEM(h.short.CBEM, h.short.ack)
			s.dropPWS(h.gsm...)
		}
	}},
	{"cbem-area", es, func(_ *scene, a *alert, fire bool) {
		a.es.request.Info.Areas[0].Geocodes[0].Value = pick(fire, "117001", "017001")
	}},
	{"cbem-geocode-type", en, func(_ *scene, a *alert, fire bool) {
		a.en.request.Info.Areas[0].Geocodes[0].Value = pick(fire, "17001", "017001")
	}},
	{"cbem-duplicate", en, func(s *scene, a *alert, fire bool) {
		a.Type, a.Info.Areas = wea.TypeRMT, nil
		a.handle("Required Monthly Test", wea.IDMonthlyTest)
		again := s.request(t0+10*minute, wea.IDMonthlyTest, a.en.warning.Text)
		for i, x := range []exchange{a.en.request, a.es.request, again} {
			x.Info.Areas = []wea.Area{{Geocodes: []wea.Geocode{{Type: wea.GeocodeSAME, Value: pick(fire || i < 2, "017001", "017003")}}}}
		}
		again.Info.Broadcasts = "20"
		dropCoordinates(a.en)
		dropCoordinates(a.es)
		warning := *a.en.warning
		warning.Broadcasts = 20
		s.write(t0+10*minute+0.4, wea.Key{ID: wea.IDMonthlyTest, Serial: 0x7000}, &warning)
	}},
	{"cbem-message-id", "fr", func(s *scene, a *alert, fire bool) {
		const text = "Alerte aux crues."
		a.Info.Texts = append(a.Info.Texts, wea.AlertText{Language: "FRENCH", Short: text, ShortLength: length(text), Long: text, LongLength: length(text)})
		id, warning := pick[wea.MessageID](fire, 4371, 4384), *a.en.warning
		s.request(t0+0.5, id, text).Info.Language = "french"
		warning.Text, warning.DCS, warning.Language = text, 3, "fr"
		s.write(t0+0.9, wea.Key{ID: id, Serial: 0x7000}, &warning)
	}},
	{"cbem-invalid", en, func(_ *scene, a *alert, fire bool) { a.en.request.ack.Version = pick(fire, "", "1.1") }},
	{"cbem-invalid", es, func(s *scene, a *alert, fire bool) {
		if a.es.request.Version = "9.9"; fire {
			a.es.request.reject("101")
			s.dropPWS(flat(a.es.writes)...)
		}
	}},
	{"cbem-rejected", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		if a.es.cancel.reject("102"); fire {
			s.dropPWS(flat(a.es.stops)...)
			return
		}
		a.es.cancel.ack.Type = wea.TypeAck
		x := s.request(hour, wea.IDOperator, "A test of ours.")
		x.reject("106")
	}},
	{"broadcast-unconfirmed", es, func(s *scene, a *alert, fire bool) {
		if fire {
			a.es.request.reject("106")
			s.dropPWS(flat(a.es.writes)...)
		}
	}},
	{"broadcast-unsolicited", es, func(_ *scene, a *alert, fire bool) {
		if fire {
			a.es.request.reject("106")
		}
	}},
	{"cancel-not-forwarded", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		s.dropSource(s.pws)
		for _, x := range append([]exchange{a.en.request, a.es.request, a.en.cancel}, pick(fire, nil, []exchange{a.es.cancel})...) {
			s.toSecondCBC(x)
		}
	}},
	{"alert-not-forwarded", "*", func(s *scene, a *alert, fire bool) {
		s.exchange(t0-10, wea.TypeCease, pick(fire, "urn:cbc2", cbc), gateway)
		s.exchange(t0+life+100, wea.TypeResume, pick(fire, "urn:cbc2", cbc), gateway)
		if s.unsend(a.en, a.es); fire {
			s.alert(t0 + 5*minute)
		}
	}},
	{"cease-not-resumed", "", func(s *scene, a *alert, fire bool) {
		s.exchange(t0+30, wea.TypeCease, pick(fire, cbc, "urn:cbc2"), gateway)
		if s.cancel(a, t0+minute); fire {
			s.dropCBEM(a.en.cancel.CBEM, a.en.cancel.ack, a.es.cancel.CBEM, a.es.cancel.ack)
			s.dropPWS(flat(a.en.stops, a.es.stops)...)
		}
	}},
	{"test-late", "", func(s *scene, a *alert, fire bool) {
		s.policy.Budgets.Gateway = time.Hour
		a.handle("State Local WEA Test", wea.IDStateLocalTest)
		delay(pick(fire, 60.0, 59), a.en, a.es)
	}},
	{"test-late", "", func(s *scene, a *alert, fire bool) {
		a.Type = wea.TypeRMT
		a.handle("Required Monthly Test", wea.IDMonthlyTest)
		delayPWS(24*hour+pick(fire, 1.0, -2), a.en.writes, a.es.writes)
		s.until(30 * hour)
	}},
	{"broadcast-text", es, func(_ *scene, a *alert, fire bool) {
		a.reword(1, "Ni\u006e\u0303os a 40°F ahora")
		a.es.warning.Text = pick(fire, "Niños a 45 grados F ahora", "Niños a 40 grados F ahora")
	}},
	{"broadcast-coding", es, func(_ *scene, a *alert, fire bool) {
		a.es.eachWrite(func(p *wea.PDU) { p.Present &^= pick(fire, wea.FieldDCS, 0) })
	}},
	{"broadcast-schedule", en, func(_ *scene, a *alert, fire bool) {
		a.en.eachWrite(func(p *wea.PDU) { p.Present, p.Unrecorded = p.Present&^wea.FieldPeriod, pick(fire, 0, wea.FieldPeriod) })
	}},
	{"broadcast-schedule", en, func(s *scene, a *alert, fire bool) {
		a = firstEdition(s, a)
		a.en.request.Info.Start = at(t0 + pick(fire, 62.0, 58)).Format(time.RFC3339)
	}},
	{"broadcast-duration", en, func(s *scene, a *alert, fire bool) { s.stop(t0+life-pick(fire, 122.0, 118), a.en.key) }},
	{"broadcast-duration", en, func(_ *scene, a *alert, fire bool) { a.en.warning.Broadcasts = pick[uint16](fire, 27, 28) }},
	{"broadcast-duration", en, func(s *scene, a *alert, fire bool) {
		a.en.warning.Broadcasts = 0
		s.stop(t0+life+pick(fire, 122.0, 118), a.en.key)
	}},
	{"serial-scope", en, func(_ *scene, a *alert, fire bool) {
		a.en.rekey(wea.Key{ID: a.en.key.ID, Serial: pick[wea.Serial](fire, 0xc010, 0x4010)})
	}},
	{"serial-reused", es, func(s *scene, a *alert, fire bool) {
		b := s.alert(t0 + 5*minute)
		b.reword(1, "Otro aviso de inundación, distinto del primero.")
		for _, h := range []*half{a.es, b.es} {
			h.rekey(wea.Key{ID: h.key.ID, Serial: 0xc010})
		}
		for _, h := range pick(fire, nil, b.halves()) {
			for i, w := range h.writes {
				for _, m := range w.all() {
					m.Cells = m.Cells[:0:0]
					if m != w.reply {
						m.Cells = []wea.Cell{lteCell(i + 2)}
					}
				}
			}
		}
	}},
	{"serial-changed", en, func(s *scene, a *alert, fire bool) {
		s.dropPWS(flat(a.en.writes, a.es.writes)...)
		s.pws.Links = []wea.Protocol{wea.ProtocolAir}
		s.hear(t0+3, a.en)
		a.en.key.Serial += pick[wea.Serial](fire, 16, 0)
		s.hear(t0+63, a.en)
	}},
}

// sightTrials set an outage beside the quiet log that looks like it.
var sightTrials = []trial{
	{"broadcast-unconfirmed", "*", func(s *scene, a *alert, fire bool) {
		// A dead CBC: an inventory must not make that quieter.
		s.dropPWS(flat(a.en.writes, a.es.writes)...)
		if s.inventory(); !fire {
			s.pws.Last = at(t0)
		}
	}},
	{"broadcast-unconfirmed", es, func(s *scene, a *alert, fire bool) {
		// A log with no rhythm, and too few messages to be a record of its link.
		s.dropSource(s.pws)
		s.unsend(a.es)
		if s.Signs = nil; !fire {
			s.policy.Holes = []wea.Declaration{{Match: "cbem.log", Reason: "debug was off"}}
		}
	}},
	{"alert-not-forwarded", es, func(s *scene, a *alert, fire bool) {
		s.dropSource(s.pws)
		s.unsend(a.es)
		s.Holes = []wea.Hole{{Ref: wea.Ref{Source: s.cbem}, Span: wea.Span{From: at(t0 + 1), To: at(t0 + 9)}, Lost: fire}}
		s.Signs, s.policy.Vouched = nil, pick(fire, []wea.Declaration{{Match: "cbem.log", Reason: "it logs every message"}}, nil)
	}},
	{"evidence-gap", "", func(s *scene, _ *alert, fire bool) {
		for i := range 12 {
			s.federalMessage(float64(i+pick(i < 6, 20, 25))*minute, wea.TypeLinkTest)
		}
		if s.until(37 * minute); fire {
			b := s.alert(28 * minute)
			s.dropCMAC(b.CMAC, b.ack)
		}
	}},
}
