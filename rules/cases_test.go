package rules_test

import (
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// A trial spoils a scene that holds one alert, at 10 minutes. With fire it breaks its rule; without, it stops just short.
type trial struct {
	rule     string
	language wea.Language
	spoil    func(s *scene, a *alert, fire bool)
}

const (
	t0 = 10 * minute
	en = wea.English
	es = wea.Spanish
)

func pick[T any](fire bool, wrong, right T) T {
	if fire {
		return wrong
	}
	return right
}

// firstEdition replaces the scene's alert with one in CMAC 1.0.
func firstEdition(s *scene, a *alert) *alert {
	s.dropCMAC(a.CMAC, a.ack)
	s.unsend(a.en, a.es)
	s.version = "1.0"
	return s.alert(t0)
}

// withGSM replaces the scene's alert with one whose short texts go out too.
func withGSM(s *scene, a *alert) *alert {
	s.dropCMAC(a.CMAC, a.ack)
	s.unsend(a.en, a.es)
	s.withGSM = true
	return s.alert(t0)
}

var federalTrials = []trial{
	{"cmac-invalid", "", func(s *scene, a *alert, fire bool) {
		if a.Info.SenderName = ""; fire {
			a.Info.Expires, a.ack.Type = "", wea.TypeError
			s.unsend(a.en, a.es)
		}
	}},
	{"cmac-text-length", en, func(_ *scene, a *alert, fire bool) { a.reword(0, strings.Repeat("é", pick(fire, 361, 360))) }},
	{"cmac-text-length", es, func(_ *scene, a *alert, fire bool) {
		a.Info.Texts[1].Short, a.Info.Texts[1].ShortLength = "Uno dos", "8"
		a.XML = pick(fire, "", "<CMAC_short_text_alert_message>Uno  dos</CMAC_short_text_alert_message>")
	}},
	{"cmac-url-unsafe", en, func(_ *scene, a *alert, fire bool) {
		a.reword(0, pick(fire, "Flood. See example.org/~map now", `Flood [1]. See "https://example.org/map".`))
	}},
	{"cmac-unanswered", "", func(s *scene, _ *alert, fire bool) {
		_, ack := s.federalMessage(2*hour-pick(fire, 61.0, 59), wea.TypeLinkTest)
		s.dropCMAC(ack)
	}},
	{"cmac-rejected", "", func(s *scene, a *alert, fire bool) {
		a.SpecialHandling, a.ack.Type, a.ack.ResponseCodes = pick(fire, "", "State Local WEA Test"), wea.TypeError, []string{"102"}
		s.unsend(a.en, a.es)
	}},
	{"link-silent", "", func(s *scene, _ *alert, fire bool) {
		for i := range 5 {
			s.federalMessage(t0+float64(i+1)*minute, wea.TypeLinkTest)
		}
		s.until(t0 + 15*minute + pick(fire, 1.0, -1))
	}},
	{"supplement-failed", es, func(s *scene, a *alert, fire bool) {
		a = firstEdition(s, a)
		failed := *a.es.text
		failed.Status, failed.Text, failed.Number, failed.Time = 503, "", "", failed.Time.Add(-time.Millisecond)
		if s.Supplements = append(s.Supplements, &failed); fire {
			s.Supplements = []*wea.Supplement{a.es.get, &failed}
			s.unsend(a.es)
		}
	}},
	{"supplement-mismatch", es, func(s *scene, a *alert, fire bool) {
		if a = firstEdition(s, a); fire {
			a.es.text.Number = "0000ffff"
		}
	}},
}

var gatewayTrials = []trial{
	{"alert-not-forwarded", es, func(s *scene, a *alert, fire bool) {
		s.unsend(a.es)
		s.until(t0 + pick(fire, 61.0, 59))
	}},
	{"alert-not-forwarded", es, func(s *scene, a *alert, fire bool) {
		s.unsend(firstEdition(s, a).es)
		s.Supplements, s.policy.SpanishCounties = nil, []string{pick(fire, "17001", "06037")}
	}},
	{"cbem-unsolicited", en, func(s *scene, _ *alert, fire bool) {
		b := s.alert(hour)
		s.dropCMAC(b.CMAC, b.ack)
		s.unsend(b.es)
		b.en.identify(pick(fire, wea.IDNational, wea.IDOperator))
	}},
	{"cbem-unsolicited", en, func(s *scene, a *alert, fire bool) {
		s.withdraw(a, t0+life-pick(fire, 62.0, 58))
		s.dropCBEM(a.es.cancel.CBEM, a.es.cancel.ack)
		s.dropPWS(flat(a.es.stops)...)
	}},
	{"cbem-duplicate", en, func(s *scene, a *alert, fire bool) {
		again := s.request(t0+6, a.en.key.ID, a.en.warning.Text)
		if fire {
			s.write(t0+6.4, wea.Key{ID: a.en.key.ID, Serial: 0x7000}, a.en.warning)
		} else {
			again.To, again.ack.From, again.ack.Sender = "urn:cbc2", "urn:cbc2", "urn:cbc2"
		}
	}},
	{"cbem-message-id", es, func(_ *scene, a *alert, fire bool) {
		a.handle("Public Safety", wea.IDPublicSafety)
		a.es.identify(pick[wea.MessageID](fire, 4396, 4397))
	}},
	{"cbem-language", es, func(_ *scene, a *alert, fire bool) {
		if fire {
			a.es.request.Info.Language, a.es.warning.DCS = "English", 1
		}
	}},
	{"cbem-text", en, func(_ *scene, a *alert, fire bool) {
		a.en.say(pick(fire, texts[en].Long[:40], texts[en].Long+" -Carrier"))
	}},
	{"cbem-text", en, func(s *scene, a *alert, fire bool) {
		if fire {
			a.en.say(texts[en].Short)
		} else {
			withGSM(s, a)
		}
	}},
	{"cbem-area", es, func(_ *scene, a *alert, fire bool) {
		a.es.request.Info.Areas[0].Geocodes[0] = pick(fire, wea.Geocode{Type: wea.GeocodeSAME, Value: "017003"}, wea.Geocode{Type: wea.GeocodeAreaID, Value: "3"})
	}},
	{"cbem-geocode-type", en, func(s *scene, a *alert, fire bool) {
		if !fire {
			a = firstEdition(s, a)
		}
		a.en.request.Info.Areas[0].Geocodes[0] = wea.Geocode{Type: wea.GeocodeFIPS, Value: "17001"}
	}},
	{"cbem-optional-element", en, func(s *scene, a *alert, fire bool) {
		if !fire {
			a = firstEdition(s, a)
		}
		a.en.request.Info.DisplayMode = "0"
	}},
	{"cbem-schedule-differs", es, func(_ *scene, a *alert, fire bool) { a.es.schedule(60, pick(fire, 28, 29)) }},
	{"cbem-schedule-differs", es, func(_ *scene, a *alert, fire bool) { a.es.schedule(pick(fire, 120, 60), pick(fire, 15, 30)) }},
	{"cbem-schedule-expiry", "*", func(_ *scene, a *alert, fire bool) {
		a.en.schedule(60, pick(fire, 33, 31))
		a.es.schedule(60, pick(fire, 33, 31))
	}},
	{"cbem-schedule-expiry", "*", func(s *scene, a *alert, fire bool) {
		a.en.schedule(60, 0)
		a.es.schedule(60, 0)
		if !fire {
			s.withdraw(a, t0+life)
		}
	}},
	{"cbem-radix-unsettled", "", func(s *scene, _ *alert, fire bool) {
		s.dropSource(s.cmac)
		s.dropSource(s.pws)
		s.policy.Radix = pick(fire, 0, 10)
	}},
	{"expired-forwarded", "*", func(_ *scene, a *alert, fire bool) {
		a.Info.Expires = at(t0 + pick(fire, -1.0, 1)).Format(time.RFC3339)
		a.en.schedule(60, 1)
		a.es.schedule(60, 1)
	}},
	{"cancel-not-forwarded", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+life-pick(fire, 70.0, 50))
		s.dropCBEM(a.es.cancel.CBEM, a.es.cancel.ack)
		s.dropPWS(flat(a.es.stops)...)
	}},
	{"cancel-message-id", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		a.es.cancel.MessageID = pick(fire, "4371", "0x1120")
	}},
	{"update-order", es, func(s *scene, a *alert, fire bool) {
		s.update(a, t0+minute)
		a.es.cancel.delay(pick(fire, 0.3, 0.2))
	}},
	{"update-in-place", en, func(s *scene, a *alert, fire bool) {
		if b := s.update(a, t0+5*minute); fire {
			s.dropCBEM(a.en.cancel.CBEM, a.en.cancel.ack)
			x := b.en.request
			x.Type, x.Referenced, x.MessageID, x.Info.Areas = wea.TypeCBSUpdate, a.en.request.Number, "", nil
		}
	}},
	{"priority-order", "", func(s *scene, a *alert, fire bool) {
		s.alert(t0+pick(fire, 1.1, 0.9)).handle("Child Abduction", wea.IDChildAbduction)
		delay(2, a.en, a.es)
	}},
	{"priority-order", "", func(s *scene, a *alert, fire bool) {
		s.alert(t0 + 0.1)
		a.handle("Presidential", wea.IDNational)
		delay(pick(fire, 0.8, 0.6), a.en, a.es)
	}},
	{"test-late", "", func(s *scene, a *alert, fire bool) {
		a.Type = wea.TypeRMT
		a.handle("Required Monthly Test", wea.IDMonthlyTest)
		a.Info.Expires = at(t0 + 24*hour).Format(time.RFC3339)
		delay(24*hour+pick(fire, 1.0, -1), a.en, a.es)
		s.until(30 * hour)
	}},
}

func cease(s *scene, from, to float64) (resume exchange) {
	s.exchange(from, wea.TypeCease, cbc, gateway)
	return s.exchange(to, wea.TypeResume, cbc, gateway)
}

var linkTrials = []trial{
	{"cbem-invalid", es, func(s *scene, a *alert, fire bool) {
		if s.policy.Radix = 10; fire {
			a.es.request.Info.Period = "0"
			a.es.request.reject("104")
			s.dropPWS(flat(a.es.writes)...)
		}
	}},
	{"cbem-unanswered", es, func(s *scene, a *alert, fire bool) {
		if s.dropCBEM(a.es.request.ack); !fire {
			s.Holes = []wea.Hole{{Ref: wea.Ref{Source: s.cbem}, Span: wea.Span{From: at(t0 + 0.4), To: at(t0 + 1)}}}
		}
	}},
	{"cbem-rejected", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+pick(fire, minute, life+1))
		a.es.cancel.reject("106")
		s.dropPWS(flat(a.es.stops)...)
	}},
	{"cbem-number-reused", es, func(s *scene, a *alert, fire bool) {
		x := s.request(t0+2, a.es.key.ID, a.es.warning.Text)
		if fire {
			x = a.es.request
			s.CBEM = s.CBEM[:len(s.CBEM)-2]
		}
		x.Number = pick(fire, a.en, a.es).request.Number
		x.ack.Referenced = x.Number
	}},
	{"cbem-during-cease", "*", func(s *scene, a *alert, fire bool) {
		if cease(s, t0-10, t0+100); !fire {
			delay(100, a.en, a.es)
			a.en.schedule(60, 29)
			a.es.schedule(60, 29)
		}
	}},
	{"cease-not-resumed", "", func(s *scene, a *alert, fire bool) {
		resume := cease(s, t0-10, t0+life+100)
		if s.unsend(a.en, a.es); fire {
			s.dropCBEM(resume.CBEM, resume.ack)
		}
	}},
	{"cbem-sender-unauthorized", es, func(s *scene, a *alert, fire bool) {
		x := a.es.request
		if !fire {
			x = s.request(t0+0.5, a.es.key.ID, a.es.warning.Text)
			x.reject("100")
		}
		s.policy.AuthorizedSenders, x.Sender = []string{gateway}, "urn:stranger"
	}},
}

var cbcTrials = []trial{
	{"broadcast-missing", es, func(s *scene, a *alert, fire bool) {
		s.dropPWS(flat(a.es.writes)...)
		s.pws.Last = at(t0 + pick(fire, 61.0, 59))
	}},
	{"broadcast-missing", es, func(s *scene, a *alert, fire bool) {
		s.dropSource(s.cbem)
		if s.dropPWS(flat(a.es.writes)...); !fire {
			a.Info.Texts = a.Info.Texts[:1]
		}
	}},
	{"broadcast-unconfirmed", "*", func(s *scene, _ *alert, fire bool) {
		b := s.alert(hour)
		if s.dropPWS(flat(b.en.writes, b.es.writes)...); !fire {
			s.cells = &wea.Inventory{Sites: []wea.Site{site(0, 41, -89.95)}}
		}
	}},
	{"broadcast-unsolicited", en, func(s *scene, a *alert, fire bool) {
		s.write(pick(fire, 61.0, 59), wea.Key{ID: wea.IDNational, Serial: 0x7000}, a.en.warning)
	}},
	{"broadcast-message-id", en, func(_ *scene, a *alert, fire bool) {
		a.en.rekey(wea.Key{ID: pick[wea.MessageID](fire, 4372, 4371), Serial: a.es.key.Serial})
	}},
	{"broadcast-coding", es, func(_ *scene, a *alert, fire bool) {
		if a.es.warning.DCS = 0x0f; !fire {
			a.es.eachWrite(func(p *wea.PDU) { p.Present, p.Unrecorded = p.Present&^wea.FieldDCS, wea.FieldDCS })
		}
	}},
	{"broadcast-text", es, func(_ *scene, a *alert, fire bool) {
		a.es.warning.Text = strings.NewReplacer("ó", "", "ú", "u", "ñ", pick(fire, "", "n")).Replace(texts[es].Long)
	}},
	{"broadcast-wrong-form", en, func(s *scene, a *alert, fire bool) {
		if a = withGSM(s, a); fire {
			a.en.gsm[0].Warning.Text = texts[en].Long
		}
	}},
	{"broadcast-not-concurrent", en, func(_ *scene, a *alert, fire bool) {
		a.en.eachWrite(func(p *wea.PDU) {
			p.Present, p.Unrecorded = p.Present&^wea.FieldConcurrent, pick(fire, 0, wea.FieldConcurrent)
		})
	}},
	{"broadcast-etws-field", en, func(s *scene, a *alert, fire bool) {
		if !fire {
			a.en.writes = s.write(hour, wea.Key{ID: 4352}, &wea.Warning{Text: "Earthquake"})
		}
		a.en.eachWrite(func(p *wea.PDU) { p.Present |= wea.FieldWarningType })
	}},
	{"broadcast-schedule", en, func(_ *scene, a *alert, fire bool) {
		a.en.warning.Period, a.en.warning.Broadcasts = seconds(pick(fire, 0.0, 30)), 60
	}},
	{"serial-reused", es, func(s *scene, a *alert, fire bool) {
		s.until(30 * hour)
		b := s.alert(t0 + life + 24*hour + pick(fire, -5.0, 5))
		b.reword(1, "Otro aviso de inundación, distinto del primero.")
		b.es.rekey(a.es.key)
	}},
	{"serial-differs", en, func(s *scene, a *alert, fire bool) {
		if a = withGSM(s, a); fire {
			a.en.gsm[0].Serial, a.en.gsm[1].Serial = 0x7000, 0x7000
		}
	}},
	{"serial-changed", en, func(s *scene, a *alert, fire bool) {
		s.write(t0+90, wea.Key{ID: a.en.key.ID, Serial: pick(fire, 0x7000, a.en.key.Serial)}, a.en.warning)
	}},
	{"stop-missing", es, func(s *scene, a *alert, fire bool) {
		if s.cancel(a, t0+minute); fire {
			s.dropPWS(flat(a.es.stops)...)
			return
		}
		for _, m := range flat(a.es.stops) {
			m.Key, m.Present = wea.Key{}, m.Present|wea.FieldStopAll
		}
	}},
	{"stop-partial", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		if s.dropPWS(a.es.stops[1].all()...); !fire {
			a.es.stops[0].sent.Cells = []wea.Cell{lteCell(0), lteCell(1)}
		}
	}},
	{"stop-unmatched", "", func(s *scene, _ *alert, fire bool) {
		s.until(30 * hour)
		s.stop(24*hour+pick(fire, 1.0, -1), wea.Key{ID: 4375, Serial: 0x7000})
	}},
	{"broadcast-after-end", en, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+5*minute)
		s.write(t0+pick(fire, 6, 4.0)*minute, a.en.key, a.en.warning)
	}},
	{"broadcast-after-end", en, func(s *scene, a *alert, fire bool) { s.write(t0+life+pick(fire, 11.0, 9), a.en.key, a.en.warning) }},
	{"restart-not-reloaded", es, func(s *scene, a *alert, fire bool) {
		s.report(t0+100, wea.Restart, 0)
		s.hop(t0+100.3, 0, *a.en.writes[0].sent.PDU)
		if !fire {
			s.hop(t0+100.4, 0, *a.es.writes[0].sent.PDU)
			s.report(t0+102, wea.Restart, 0)
		}
	}},
}

var networkTrials = []trial{
	{"node-unanswered", en, func(s *scene, a *alert, fire bool) {
		if reply := a.en.writes[1].confirm; fire {
			s.dropPWS(reply)
		} else {
			reply.Time = reply.Time.Add(2 * time.Minute)
		}
	}},
	{"node-unreachable", "*", func(s *scene, a *alert, fire bool) {
		s.dropPWS(flat(a.en.writes[1:], a.es.writes[1:])...)
		down := wea.Span{From: at(t0 - 30), To: at(t0 + pick(fire, 1.0, -1))}
		s.Signs = append(s.Signs, wea.Sign{Ref: wea.Ref{Source: s.pws, Frame: 1}, Span: down, Kind: wea.Down, Link: wea.ProtocolSBcAP, Sender: "cbc", Receiver: "mme1", Cause: "ABORT"})
	}},
	{"node-refused", en, func(s *scene, a *alert, fire bool) {
		w := a.en.writes[0]
		if !fire {
			w = s.hop(t0+3, 0, *w.sent.PDU)
		}
		w.reply.Cause, w.reply.Present = pick[uint8](fire, 7, 11), w.reply.Present|wea.FieldRefused
		s.dropPWS(w.relay, w.confirm)
	}},
	{"node-refused", en, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		empty := pick(fire, a.en.writes, a.en.stops)[0].confirm
		empty.Cells, empty.Present = nil, empty.Present&^wea.FieldArea
	}},
	{"node-not-relayed", en, func(s *scene, a *alert, fire bool) {
		if s.dropPWS(a.en.writes[1].relay, a.en.writes[1].confirm); !fire {
			s.dropPWS(a.es.writes[1].relay, a.es.writes[1].confirm)
		}
	}},
	{"cell-failed", "", func(s *scene, _ *alert, fire bool) { s.report(t0+100, wea.Failure, pick(fire, 0, 2)) }},
	{"heard-after-end", en, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		s.hear(t0+minute+pick(fire, 31.0, 29), a.en)
	}},
	{"heard-after-end", en, func(s *scene, a *alert, fire bool) { s.hear(t0+life+pick(fire, 121.0, 119), a.en) }},
	{"area-uncovered", "*", func(s *scene, _ *alert, fire bool) { s.inventory(site(2, pick(fire, 40.099, 40.101), -89.95)) }},
	{"area-overshoot", en, func(s *scene, a *alert, fire bool) {
		s.inventory()
		s.cells.Sites[1].At.Lat = pick(fire, 40.1200, 40.1190) // 2221 m and 2110 m out, with a range of 2000
		a.en.warning.Coordinates = nil
		a.en.eachWrite(func(p *wea.PDU) { p.Present &^= wea.FieldCoordinates })
	}},
	{"coordinates-differ", es, func(_ *scene, a *alert, fire bool) {
		a.es.warning.Coordinates[0].Points[2].Lat -= pick(fire, 0.0001, 0.00004)
	}},
}

var latencyTrials = []trial{
	{"latency-gateway", "", func(_ *scene, a *alert, fire bool) { delay(pick(fire, 4.8, 4.6), a.en, a.es) }},
	{"latency-cbc", "*", func(_ *scene, a *alert, fire bool) { delayPWS(pick(fire, 4.7, 4.5), a.en.writes, a.es.writes) }},
	{"latency-spanish", es, func(_ *scene, a *alert, fire bool) { delay(pick(fire, 10, 9.8), a.es) }},
	{"latency-stop", es, func(s *scene, a *alert, fire bool) {
		s.cancel(a, t0+minute)
		delayPWS(pick(fire, 9.5, 9.4), a.es.stops[1:])
	}},
}

var evidenceTrials = []trial{
	{"input-unreadable", "", func(s *scene, _ *alert, fire bool) {
		next := s.source("cmac.log.1", wea.ProtocolCMAC)
		s.Problems = []wea.Problem{{Ref: wea.Ref{Source: s.cmac, Line: 9}, Cause: "cut short", Edge: wea.Tail}}
		s.Seams = pick(fire, nil, []wea.Seam{{Before: s.cmac, After: next}})
	}},
	{"evidence-gap", "", func(s *scene, _ *alert, fire bool) {
		from := t0 + pick(fire, 0.0, 30)
		s.Holes = []wea.Hole{{Ref: wea.Ref{Source: s.pws, Frame: 9}, Span: wea.Span{From: at(from), To: at(from + 1)}, Link: wea.ProtocolS1AP, Lost: true}}
	}},
	{"clock-skew", "", func(s *scene, a *alert, fire bool) {
		delayPWS(-4, a.en.writes, a.es.writes)
		s.policy.Sources = pick(fire, nil, []wea.SourcePolicy{{Match: "*.pcap", ClockOffset: 4 * time.Second}})
	}},
	{"not-observed", es, func(s *scene, a *alert, fire bool) {
		if fire {
			s.dropCBEM(a.es.request.CBEM, a.es.request.ack)
		}
	}},
}

var trials = slices.Concat(federalTrials, gatewayTrials, linkTrials, cbcTrials, networkTrials, hopTrials, clauseTrials, sightTrials, publicTrials, latencyTrials, evidenceTrials)
