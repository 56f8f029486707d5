package rules_test

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// A scene is correct traffic in memory, for a test to spoil. Its message numbers have no steady step, so that a
// message taken out leaves no sign. Times are seconds from the start of the evidence.
type scene struct {
	wea.Evidence
	policy          *wea.Policy
	cells           *wea.Inventory
	cmac, cbem, pws *wea.Source
	messages        []*wea.PWS
	numbers         int
	// These choose what the next alert is like.
	version string
	withGSM bool
}

const (
	federal = "urn:federal"
	gateway = "urn:gateway"
	cbc     = "urn:cbc"
	square  = "40,-90 40,-89.9 40.1,-89.9 40.1,-90 40,-90"
	minute  = 60.0
	hour    = 3600.0
	life    = 30 * minute
)

var (
	start      = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	network, _ = wea.ParsePLMN("999-123")
	texts      = map[wea.Language]model.Texts{
		wea.English: {Short: "Flood warning here.", Long: "Flood warning here. Move to higher ground now. See https://example.org/en"},
		wea.Spanish: {Short: "Aviso de inundación.", Long: "Aviso de inundación. Súbase mañana a un lugar alto. Vea https://example.org/es"},
	}
)

func at(seconds float64) time.Time { return start.Add(time.Duration(seconds*1000) * time.Millisecond) }

func lteCell(i int) wea.Cell {
	return wea.Cell{PLMN: network, Radio: wea.LTE, ID: uint64(5000+i)<<8 | 1}
}

func newScene() *scene {
	s := &scene{policy: wea.DefaultPolicy(), version: "2.0"}
	s.cmac, s.cbem = s.source("cmac.log", wea.ProtocolCMAC), s.source("cbem.log", wea.ProtocolCBEM)
	s.pws = s.source("pws.pcap", wea.ProtocolSBcAP, wea.ProtocolCBSP, wea.ProtocolS1AP, wea.ProtocolAir)
	return s
}

func (s *scene) source(name string, links ...wea.Protocol) *wea.Source {
	source := &wea.Source{ID: name, Path: name, First: start, Last: at(2 * hour), Links: links, Resolution: time.Millisecond}
	if s.Sources = append(s.Sources, source); path.Ext(name) == ".pcap" {
		source.Format = "pcap"
	} else {
		s.Signs = append(s.Signs, wea.Sign{Ref: wea.Ref{Source: source}, Span: wea.Span{From: start, To: source.Last}, Kind: wea.Lines, Rhythm: time.Minute})
	}
	return source
}

func (s *scene) until(seconds float64) {
	for _, source := range s.Sources {
		source.Last = at(seconds)
	}
}

// inventory lists the two cells that alerts go to, both inside the square, and any more.
func (s *scene) inventory(more ...wea.Site) {
	s.cells = &wea.Inventory{Sites: append([]wea.Site{site(0, 40.03, -89.95), site(1, 40.07, -89.95)}, more...)}
}

func site(i int, lat, lon float64) wea.Site {
	return wea.Site{Cell: lteCell(i), Area: 7, At: wea.Point{Lat: lat, Lon: lon}, Range: 2000, County: "17001"}
}

func (s *scene) record(source *wea.Source, t float64, from, to string) wea.Record {
	s.numbers++
	return wea.Record{Time: at(t), Ref: wea.Ref{Source: source, Line: uint32(s.numbers), Seq: uint32(s.numbers)}, From: from, To: to}
}

func (s *scene) federalMessage(t float64, kind string) (m, ack *wea.CMAC) {
	add := func(t float64, id, kind string) *wea.CMAC {
		m := &wea.CMAC{Record: s.record(s.cmac, t, "", ""), Version: s.version, GatewayID: id, Sent: at(t).Format(time.RFC3339), Status: "Actual", Type: kind}
		m.Number, s.CMAC = fmt.Sprintf("%08x", s.numbers*s.numbers), append(s.CMAC, m)
		return m
	}
	m, ack = add(t, federal, kind), add(t+0.01, gateway, wea.TypeAck)
	ack.Referenced = m.Number
	return m, ack
}

// exchange is a CBEM message and its Ack.
type exchange struct {
	*wea.CBEM
	ack *wea.CBEM
}

func (s *scene) exchange(t float64, kind, from, to string) exchange {
	add := func(t float64, kind, from, to string) *wea.CBEM {
		m := &wea.CBEM{Record: s.record(s.cbem, t, from, to), Version: "1.0", Sender: from, Type: kind}
		m.Number, s.CBEM = fmt.Sprint("N", s.numbers*s.numbers), append(s.CBEM, m)
		return m
	}
	x := exchange{add(t, kind, from, to), add(t+0.01, wea.TypeAck, to, from)}
	x.ack.Referenced = x.Number
	return x
}

func (s *scene) message(t float64, from, to string, pdu wea.PDU) *wea.PWS {
	m := &wea.PWS{Record: s.record(s.pws, t, from, to), PDU: &pdu}
	s.messages = append(s.messages, m)
	return m
}

// hop is a write or stop to one MME, passed on to its one base station, and both answers.
type hop struct{ sent, reply, relay, confirm *wea.PWS }

func (h hop) all() []*wea.PWS { return []*wea.PWS{h.sent, h.reply, h.relay, h.confirm} }

func (s *scene) hop(t float64, i int, pdu wea.PDU) hop {
	mme, station := fmt.Sprint("mme", i), fmt.Sprint("enb", i)
	pdu.Protocol, pdu.Radio, pdu.Cells = wea.ProtocolSBcAP, wea.LTE, []wea.Cell{lteCell(i)}
	pdu.Present |= wea.FieldMessageID | wea.FieldSerial | wea.FieldArea
	answer := wea.PDU{Protocol: wea.ProtocolSBcAP, Kind: pdu.Kind + 1, Key: pdu.Key, Present: wea.FieldMessageID | wea.FieldSerial | wea.FieldCause}
	h := hop{sent: s.message(t, "cbc", mme, pdu), reply: s.message(t+0.005, mme, "cbc", answer)}
	pdu.Protocol, answer.Protocol, answer.Cells = wea.ProtocolS1AP, wea.ProtocolS1AP, pdu.Cells
	answer.Present = wea.FieldMessageID | wea.FieldSerial | wea.FieldArea
	h.relay, h.confirm = s.message(t+0.01, mme, station, pdu), s.message(t+0.02, station, mme, answer)
	return h
}

// half is an alert in one language.
type half struct {
	key            wea.Key
	warning        *wea.Warning
	request, short exchange
	writes         []hop
	gsm            []*wea.PWS // the write and its answer
	cancel         exchange
	stops          []hop
	get, text      *wea.Supplement
}

type alert struct {
	*wea.CMAC
	ack    *wea.CMAC
	en, es *half
}

func (a *alert) halves() []*half { return []*half{a.en, a.es} }

func length(text string) string { return strconv.Itoa(utf8.RuneCountInString(text)) }

// alert adds a bilingual alert that goes out within a second.
func (s *scene) alert(t float64) *alert {
	a := &alert{}
	a.CMAC, a.ack = s.federalMessage(t, wea.TypeAlert)
	a.CAPIdentifier = "cap-" + a.Number
	a.Info = &wea.AlertInfo{
		Category: "Met", Severity: "Extreme", Urgency: "Immediate", Certainty: "Observed", Expires: at(t + life).Format(time.RFC3339),
		Areas: []wea.Area{{Description: "Adams", Polygons: []string{square}, Geocodes: []wea.Geocode{{Type: wea.GeocodeFIPS, Value: "17001"}}}},
	}
	a.en, a.es = s.half(a, t+0.3, wea.English), s.half(a, t+0.4, wea.Spanish)
	return a
}

func (s *scene) half(a *alert, t float64, language wea.Language) *half {
	text, h := texts[language], &half{key: wea.Key{ID: wea.IDImminentThreat.In(language), Serial: wea.Serial(0x4000 + s.numbers<<4&0x3fff)}}
	switch {
	case s.version != "1.0":
		a.Info.Texts = append(a.Info.Texts, wea.AlertText{Language: language.Name(), Short: text.Short, ShortLength: length(text.Short), Long: text.Long, LongLength: length(text.Long)})
	case language == wea.English:
		a.Info.Texts, text.Long = []wea.AlertText{{Language: "English", Short: text.Short, ShortLength: length(text.Short)}}, text.Short
	default:
		uri := "http://federal.example/Spanish?n=" + a.Number
		a.Notes, text.Long = []string{"SPANISH " + uri}, text.Short
		h.get = &wea.Supplement{Record: s.record(s.cmac, t-0.08, "", ""), URI: uri}
		h.text = &wea.Supplement{Record: s.record(s.cmac, t-0.04, "", ""), Answer: true, URI: uri, Status: 200, Number: a.Number, Text: text.Short, Length: length(text.Short)}
		s.Supplements = append(s.Supplements, h.get, h.text)
	}
	h.request = s.request(t, h.key.ID, text.Long)
	shapes, _ := wea.Shapes(a.Info.Areas)
	h.warning = &wea.Warning{Period: time.Minute, Broadcasts: 30, DCS: language.DCS(), Language: language, Text: text.Long, Coordinates: shapes}
	h.writes = s.write(t+0.4, h.key, h.warning)
	if s.withGSM {
		h.short = s.request(t+0.03, h.key.ID, text.Short)
		pdu := *h.writes[0].sent.PDU
		pdu.Protocol, pdu.Radio, pdu.Cells = wea.ProtocolCBSP, wea.GSM, []wea.Cell{{PLMN: network, Radio: wea.GSM, LAC: 1, ID: 9}}
		pdu.Warning = &wea.Warning{Period: time.Minute, Broadcasts: 30, DCS: language.DCS(), Language: language, Text: text.Short}
		answer := wea.PDU{Protocol: wea.ProtocolCBSP, Kind: wea.WriteResponse, Key: h.key, Present: wea.FieldMessageID | wea.FieldSerial}
		h.gsm = []*wea.PWS{s.message(t+0.45, "cbc", "bsc", pdu), s.message(t+0.46, "bsc", "cbc", answer)}
	}
	return h
}

func (s *scene) request(t float64, id wea.MessageID, text string) exchange {
	x := s.exchange(t, wea.TypeCBSRequest, gateway, cbc)
	x.MessageID, x.Info = fmt.Sprint(id), &wea.MessageInfo{
		Coding: wea.CodingGSM7, Language: id.Language().Name(), Texts: []string{text}, Period: "60", Broadcasts: "30",
		Areas: []wea.Area{{Polygons: []string{square}, Geocodes: []wea.Geocode{{Type: wea.GeocodeSAME, Value: "017001"}}}},
	}
	return x
}

func (s *scene) write(t float64, key wea.Key, w *wea.Warning) []hop {
	pdu := wea.PDU{Kind: wea.Write, Key: key, Warning: w, Present: wea.FieldPeriod | wea.FieldBroadcasts | wea.FieldDCS | wea.FieldText | wea.FieldConcurrent | wea.FieldCoordinates}
	return []hop{s.hop(t, 0, pdu), s.hop(t+0.002, 1, pdu)}
}

func (s *scene) stop(t float64, key wea.Key) []hop {
	pdu := wea.PDU{Kind: wea.Stop, Key: key}
	return []hop{s.hop(t, 0, pdu), s.hop(t+0.002, 1, pdu)}
}

// withdraw adds the gateway's cancels of an alert, and the CBC's stops.
func (s *scene) withdraw(a *alert, t float64) {
	for i, h := range a.halves() {
		h.cancel = s.exchange(t+0.1+0.05*float64(i), wea.TypeCBSCancel, gateway, cbc)
		h.cancel.Referenced, h.cancel.MessageID = h.request.Number, h.request.MessageID
		h.stops = s.stop(t+0.5+0.05*float64(i), h.key)
	}
}

func (s *scene) cancel(a *alert, t float64) (m, ack *wea.CMAC) {
	m, ack = s.federalMessage(t, wea.TypeCancel)
	m.Referenced = a.Number
	s.withdraw(a, t)
	return m, ack
}

func (s *scene) update(old *alert, t float64) *alert {
	s.withdraw(old, t)
	a := s.alert(t)
	a.Type, a.Referenced = wea.TypeUpdate, old.Number
	return a
}

func (s *scene) report(t float64, kind wea.Kind, cell int) {
	s.message(t, fmt.Sprint("mme", cell%2), "cbc", wea.PDU{Protocol: wea.ProtocolSBcAP, Kind: kind, Radio: wea.LTE, Present: wea.FieldArea, Cells: []wea.Cell{lteCell(cell)}})
}

func (s *scene) hear(t float64, h *half) {
	s.message(t, "", "", wea.PDU{Protocol: wea.ProtocolAir, Kind: wea.Heard, Radio: wea.LTE, Key: h.key, Warning: h.warning, Present: wea.FieldMessageID | wea.FieldSerial | wea.FieldDCS | wea.FieldText})
}

func (s *scene) dropCMAC(gone ...*wea.CMAC) {
	s.CMAC = slices.DeleteFunc(s.CMAC, func(m *wea.CMAC) bool { return slices.Contains(gone, m) })
}

func (s *scene) dropCBEM(gone ...*wea.CBEM) {
	s.CBEM = slices.DeleteFunc(s.CBEM, func(m *wea.CBEM) bool { return slices.Contains(gone, m) })
}

func (s *scene) dropPWS(gone ...*wea.PWS) {
	s.messages = slices.DeleteFunc(s.messages, func(m *wea.PWS) bool { return slices.Contains(gone, m) })
}

func flat(hops ...[]hop) (messages []*wea.PWS) {
	for _, h := range slices.Concat(hops...) {
		messages = append(messages, h.all()...)
	}
	return messages
}

// unsend takes away everything that the gateway and CBC did for some halves.
func (s *scene) unsend(halves ...*half) {
	for _, h := range halves {
		s.dropCBEM(h.request.CBEM, h.request.ack, h.short.CBEM, h.short.ack, h.cancel.CBEM, h.cancel.ack)
		s.dropPWS(append(flat(h.writes, h.stops), h.gsm...)...)
	}
}

// dropSource takes a file out of the evidence.
func (s *scene) dropSource(source *wea.Source) {
	s.Sources = slices.DeleteFunc(s.Sources, func(other *wea.Source) bool { return other == source })
	s.CMAC = slices.DeleteFunc(s.CMAC, func(m *wea.CMAC) bool { return m.Source == source })
	s.CBEM = slices.DeleteFunc(s.CBEM, func(m *wea.CBEM) bool { return m.Source == source })
	s.messages = slices.DeleteFunc(s.messages, func(m *wea.PWS) bool { return m.Source == source })
}

func seconds(n float64) time.Duration { return at(n).Sub(start) }

func delayPWS(by float64, hops ...[]hop) {
	for _, m := range flat(hops...) {
		m.Time = m.Time.Add(seconds(by))
	}
}

func (x exchange) delay(by float64) {
	x.Time, x.ack.Time = x.Time.Add(seconds(by)), x.ack.Time.Add(seconds(by))
}

func (x exchange) reject(code string) {
	x.ack.Type, x.ack.ResponseCodes = wea.TypeError, []string{code}
}

// delay makes the gateway late with some halves.
func delay(by float64, halves ...*half) {
	for _, h := range halves {
		h.request.delay(by)
		delayPWS(by, h.writes)
	}
}

// rekey changes the key of a half's writes and stops.
func (h *half) rekey(key wea.Key) {
	h.key = key
	for _, m := range append(flat(h.writes, h.stops), h.gsm...) {
		m.Key = key
	}
}

// identify has the gateway use an identifier, which the CBC passes on.
func (h *half) identify(id wea.MessageID) {
	h.request.MessageID = fmt.Sprint(id)
	h.rekey(wea.Key{ID: id, Serial: h.key.Serial})
}

// say has the gateway send a text, which the CBC passes on.
func (h *half) say(text string) { h.request.Info.Texts, h.warning.Text = []string{text}, text }

// schedule has the gateway ask for a schedule, which the CBC passes on.
func (h *half) schedule(period, count int) {
	h.request.Info.Period, h.request.Info.Broadcasts = fmt.Sprint(period), fmt.Sprint(count)
	h.warning.Period, h.warning.Broadcasts = seconds(float64(period)), uint16(count)
}

func (h *half) eachWrite(change func(*wea.PDU)) {
	for _, w := range h.writes {
		change(w.sent.PDU)
		change(w.relay.PDU)
	}
}

// reword changes an alert's long text from the start.
func (a *alert) reword(i int, text string) {
	a.Info.Texts[i].Long, a.Info.Texts[i].LongLength = text, length(text)
	a.halves()[i].say(text)
}

// handle gives an alert special handling.
func (a *alert) handle(handling string, id wea.MessageID) {
	a.SpecialHandling = handling
	a.en.identify(id)
	a.es.identify(id.In(wea.Spanish))
}

func (s *scene) replay() *model.Result {
	ev := s.Evidence
	ev.PWS = nil
	for _, m := range s.messages {
		ev.PWS = append(ev.PWS, *m)
	}
	ev.Settle()
	// A scene is spoiled in any order, and a file is written in that of time.
	for i, m := range ev.CMAC {
		m.Line = uint32(i + 1)
	}
	for i, m := range ev.CBEM {
		m.Line = uint32(i + 1)
	}
	for i := range ev.PWS {
		ev.PWS[i].Line = uint32(i + 1)
	}
	return model.Replay(&ev, s.policy, s.cells)
}

func (s *scene) check() []rules.Finding { return rules.Check(s.replay(), s.policy) }
