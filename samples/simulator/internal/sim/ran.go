package sim

import (
	"net/netip"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
	"auditor/samples/simulator/internal/wire"
)

// ranState is the network past the CBC.
type ranState struct {
	capture      *record.Capture
	associations map[*Station]*record.Association
	air          *record.Capture
	// onAir is what the drive test can hear.
	onAir map[transmission]*wire.Message
	// behind is how slow the clock of the network's captures is.
	behind time.Duration
}

// The delays within the network are fixed, so that no message overtakes another on a link.
const (
	nodeDelay    = 4 * time.Millisecond
	relayStep    = 20 * time.Microsecond
	stationDelay = 17 * time.Millisecond
)

func (r *run) cbcClock() time.Time { return r.now.Add(-r.ran.behind) }

func (r *run) startRAN(folder *record.Folder) {
	r.ran = ranState{
		capture: r.sites[0].capture, associations: map[*Station]*record.Association{},
		air: folder.Capture("drive-test.pcap"), onAir: map[transmission]*wire.Message{},
	}
	if slices.ContainsFunc(r.Messages, func(m *Message) bool { return m.Fault == ClockBehind }) {
		r.ran.behind = 3 * time.Second
	}
	if r.Files.SplitRAN || r.Carrier.Redundancy != Single {
		r.ran.capture = folder.Capture("ran.pcap")
	}
	r.every(r.LinkTests, 0, r.showRANLife)
	r.at(r.End.Add(-time.Second), r.showRANLife)
	for _, restart := range r.Restarts {
		r.at(restart.At, func() { r.restart(restart.Station) })
	}
	if r.Background > 0 {
		r.background()
	}
}

func (r *run) showRANLife() {
	for _, node := range r.Network.Nodes {
		if node.relays() && len(node.stations) > 0 {
			r.association(node.stations[0]).KeepAlive(r.cbcClock())
		}
	}
	if len(r.DriveTest) > 0 {
		r.hear(wire.Idle())
	}
}

// association joins a station, the client, to its MME or AMF.
func (r *run) association(s *Station) *record.Association {
	if r.ran.associations[s] == nil {
		port, protocol := uint16(36412), uint32(18)
		if s.Node.Radio == wea.NR {
			port, protocol = 38412, 60
		}
		r.ran.associations[s] = r.ran.capture.SCTP(netip.AddrPortFrom(s.address, port), netip.AddrPortFrom(s.Node.address, port), protocol, r.random.Uint64())
	}
	return r.ran.associations[s]
}

func (r *run) signal(s *Station, from record.Side, m *wire.Message) {
	encode := wire.S1AP
	if s.Node.Radio == wea.NR {
		encode = wire.NGAP
	}
	r.truth.PWS++
	r.association(s).Send(r.cbcClock(), from, encode(m))
}

// response is the answer to a write or stop, naming the cells where it was carried out.
func response(m *wire.Message, cells []wire.Cell) *wire.Message {
	answer := &wire.Message{Kind: wea.WriteResponse, ID: m.ID, Serial: m.Serial, Cells: cells}
	if m.Kind == wea.Stop {
		answer.Kind, answer.Broadcasts = wea.StopResponse, m.Broadcasts
	}
	return answer
}

// toNode sends a write or stop from a CBC, and plays out what the network does with it.
func (r *run) toNode(s *site, w *write, m wire.Message, stations []*Station) {
	r.exchange(s, w.node, record.Client, &m)
	if w.node.Radio == wea.LTE && r.Outage.is(MMEsDeaf, r.now) {
		return
	}
	r.after(nodeDelay, func() {
		if !w.node.relays() {
			for _, station := range stations {
				r.transmit(station, w, &m)
			}
			r.exchange(s, w.node, record.Server, response(&m, m.Cells))
			return
		}
		answer := response(&m, nil)
		if w.fails(&m, MMERefuses) {
			answer.Cause = 7 // capacity exceeded
		}
		if !w.fails(&m, MMESilent) {
			r.exchange(s, w.node, record.Server, answer)
		}
		if answer.Cause == 0 && !w.fails(&m, MMEDrops) {
			recipients := r.recipients(w.node, &m, stations)
			if w.fails(&m, MMESkipsStation) {
				recipients = slices.DeleteFunc(slices.Clone(recipients), func(s *Station) bool { return s == r.Network.inside(w.request) })
			}
			if len(recipients) > 0 {
				r.relay(s, w, w.spoilRelay(&m), recipients)
			}
		}
	})
}

// recipients are the stations that an MME or AMF passes a message to.
func (r *run) recipients(node *Node, m *wire.Message, listed []*Station) []*Station {
	if !r.Carrier.WholeAreas || m.Station != 0 || len(m.Cells) == 0 {
		return listed
	}
	areas := m.TrackingAreas()
	return slices.DeleteFunc(slices.Clone(node.stations), func(s *Station) bool { return !slices.Contains(areas, s.cells[0].Area) })
}

func (r *run) relay(s *site, w *write, m *wire.Message, stations []*Station) {
	var done []wire.Cell
	var next func(i int)
	next = func(i int) {
		station := stations[i]
		r.signal(station, record.Server, m)
		r.after(stationDelay, func() { done = append(done, r.obey(station, w, m)...) })
		if i+1 < len(stations) {
			r.after(relayStep, func() { next(i + 1) })
		} else if m.Indicate {
			r.after(2*stationDelay, func() {
				indication := response(m, done)
				indication.Kind = map[wea.Kind]wea.Kind{wea.Write: wea.WriteIndication, wea.Stop: wea.StopIndication}[m.Kind]
				r.exchange(s, w.node, record.Server, indication)
			})
		}
	}
	r.after(time.Millisecond, func() { next(0) })
}

// obey has an eNB or gNB carry out a write or stop, and returns the cells that it reports.
func (r *run) obey(s *Station, w *write, m *wire.Message) []wire.Cell {
	cells := slices.DeleteFunc(slices.Clone(s.cells), func(c wire.Cell) bool { return !names(m, c) })
	faulty := s == r.Network.inside(w.request)
	if faulty && w.request.suffers(StationRefuses) {
		cells = nil
	} else {
		r.transmit(s, w, m)
	}
	if faulty && m.Kind == wea.Write && w.request.suffers(StationSilent) {
		return nil
	}
	r.signal(s, record.Client, response(m, cells))
	return cells
}

func names(m *wire.Message, c wire.Cell) bool {
	return len(m.Cells) == 0 || slices.Contains(m.Cells, c)
}

func (r *run) restart(s *Station) {
	for t := range r.ran.onAir {
		if t.station == s {
			delete(r.ran.onAir, t)
		}
	}
	r.report(s, wea.Restart, s.cells, func(to *site) {
		r.inTurn(&to.cbcLine, r.millis(40, 200), func() { r.reload(to, s) })
	})
}

// report passes a restart or failure up from a station to its CBC.
func (r *run) report(s *Station, kind wea.Kind, cells []wire.Cell, then func(*site)) {
	m := &wire.Message{Kind: kind, Cells: cells, Station: s.id}
	if s.Node.relays() {
		r.signal(s, record.Client, m)
	}
	r.after(nodeDelay, func() {
		to := r.cbcFor(s.Node)
		r.exchange(to, s.Node, record.Server, m)
		then(to)
	})
}

// background spreads handsets' signalling evenly over the scenario and the eNBs.
func (r *run) background() {
	stations := slices.DeleteFunc(slices.Clone(r.Network.Stations), func(s *Station) bool { return s.Node.Radio != wea.LTE })
	left, interval := r.Background, r.End.Sub(r.Start)/time.Duration(r.Background+1)
	payload := make([]byte, 34)
	var next func()
	next = func() {
		s, from, size := stations[left%len(stations)], record.Server, len(payload)
		if r.random.IntN(2) == 0 {
			from, size = record.Client, 12
		}
		for i := range payload {
			payload[i] = byte(r.random.Uint32())
		}
		// Marked as ciphered, and with a first octet that no decoder will take for plain text.
		payload[0], payload[6] = 0x27, payload[6]&0xf0|0x0d
		r.association(s).Data(r.cbcClock(), from, wire.NASTransport(from == record.Client, uint16(left), s.cells[0], payload[:size]))
		if left--; left > 0 {
			r.after(interval, next)
		}
	}
	r.after(interval, next)
}
