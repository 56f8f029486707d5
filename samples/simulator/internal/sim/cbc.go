package sim

import (
	"net/netip"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/record"
	"auditor/samples/simulator/internal/wire"
)

// cbcState is what the CBCs know.
type cbcState struct {
	code int // the last message code given out
	live []*write
}

// serials holds the serial number of one language's long and short requests, and a spare that faults use.
type serials struct {
	first, spare uint16
}

// write is a request as sent to one node.
type write struct {
	request *request
	node    *Node
	// stations are those with a cell in the message.
	stations []*Station
	message  wire.Message
	from     time.Time
	until    time.Time // when its count runs out; zero if it never does
	stopped  bool
}

func (r *run) startCBC() {
	r.cbc.code = r.random.IntN(1024)
	for _, s := range r.sites {
		for _, node := range r.Network.Nodes {
			s.links = append(s.links, r.dial(s, node))
		}
	}
	for _, c := range r.Ceases {
		r.at(c.At, func() { r.control(wea.TypeCease) })
		if !c.Until.IsZero() {
			r.at(c.Until, func() { r.control(wea.TypeResume) })
		}
	}
}

// dial sets up a link from a CBC to a node.
func (r *run) dial(s *site, node *Node) record.Connection {
	client := r.ephemeral(s.cbc.address)
	switch {
	case r.speaksN50(node):
		link := s.capture.TCP(client, netip.AddrPortFrom(node.address, 80), r.random.Uint64())
		if r.serves(s, node) {
			link.Send(r.cbcClock(), record.Client, s.n50.Subscribe())
			link.Send(r.cbcClock(), record.Server, s.n50.Subscribed())
		}
		return link
	case node.Radio == wea.GSM:
		return s.capture.TCP(client, netip.AddrPortFrom(node.address, 48049), r.random.Uint64())
	case node.Radio == wea.UMTS:
		return s.capture.TCP(client, netip.AddrPortFrom(node.address, 3452), r.random.Uint64())
	default:
		return s.capture.SCTP(client, netip.AddrPortFrom(node.address, 29168), 24, r.random.Uint64())
	}
}

func (r *run) speaksN50(node *Node) bool { return r.Carrier.N50 && node.Radio == wea.NR }

// overN50 encodes a message, after recording any redirect that comes first.
func (r *run) overN50(s *site, node *Node, from record.Side, m *wire.Message) []byte {
	if from == record.Server {
		return s.n50.Answer(m)
	}
	if !r.Carrier.Redirects {
		return s.n50.Transfer(m, wire.TransferPath)
	}
	const other = "/second" + wire.TransferPath
	r.truth.PWS += 2
	s.links[node.index].Send(r.cbcClock(), record.Client, s.n50.Transfer(m, wire.TransferPath))
	s.links[node.index].Send(r.cbcClock(), record.Server, s.n50.Redirect(other))
	return s.n50.Transfer(m, other)
}

func (r *run) keepAlive(s *site, node *Node) {
	link := s.links[node.index]
	if node.Radio != wea.GSM {
		link.KeepAlive(r.cbcClock())
		return
	}
	link.Send(r.cbcClock(), record.Client, wire.KeepAlive)
	link.Send(r.cbcClock(), record.Server, wire.KeepAliveComplete)
}

// exchange records a message between a CBC, the client, and a node.
func (r *run) exchange(s *site, node *Node, from record.Side, m *wire.Message) {
	var pdu []byte
	switch {
	case r.speaksN50(node):
		pdu = r.overN50(s, node, from, m)
	case node.Radio == wea.GSM:
		pdu = wire.CBSP(m, r.Carrier.PlainPeriod)
	case node.Radio == wea.UMTS:
		pdu = wire.SABP(m)
	default:
		pdu = wire.SBcAP(m)
	}
	r.truth.PWS++
	s.links[node.index].Send(r.cbcClock(), from, pdu)
}

// newSerial is network-wide in scope, and comes round again only after 8,192 others.
func (r *run) newSerial() uint16 {
	r.cbc.code++
	return 1<<14 | uint16(r.cbc.code%1024)<<4 | uint16(r.cbc.code/1024%8)
}

func (r *run) serial(q *request) uint16 {
	if q.serials.first == 0 {
		var old Broadcast
		if q.alert.previous != nil {
			old = q.alert.previous.outcome[q.language]
		}
		switch {
		case q.suffers(SerialReused):
			q.serials.first = old.Serial
		case r.Carrier.UpdateNumbers && old.Serial != 0 && old.Serial&15 < 7 && q.alert.Fault != Duplicate && q.alert.previous.Fault == "":
			q.serials.first = old.Serial + 1
		default:
			q.serials.first = r.newSerial()
		}
	}
	if q.form == short && q.suffers(SerialDiffers) {
		return r.spareSerial(q)
	}
	return q.serials.first
}

func (r *run) spareSerial(q *request) uint16 {
	if q.serials.spare == 0 {
		q.serials.spare = r.newSerial()
	}
	return q.serials.spare
}

// broadcast has a CBC write an accepted request to those of its nodes that serve the area.
func (r *run) broadcast(q *request, s *site) {
	if q.suffers(BroadcastMissing) || q.alert.Fault == NothingBroadcast || r.Outage.is(CBCHung, r.now) || r.Outage.is(CBCDead, r.now) {
		return
	}
	r.inTurn(&s.cbcLine, q.cbcDelay()+r.Outage.hold(r.now)+r.millis(90, 380), func() { r.writeAll(q, s, r.serial(q)) })
	if q.suffers(StoppedEarly) {
		r.after(20*time.Second, func() { r.cancelBroadcast(q, r.inService(s)) })
	}
	if q.suffers(SerialChanged) {
		r.after(5*time.Second, func() { r.writeAll(q, r.inService(s), r.spareSerial(q)) })
	}
}

func (r *run) writeAll(q *request, s *site, serial uint16) {
	r.cbc.live = slices.DeleteFunc(r.cbc.live, func(w *write) bool { return !w.onAir(r.now) })
	for _, node := range r.Network.Nodes {
		if !r.serves(s, node) || !q.form.suits(node) {
			continue
		}
		w := r.newWrite(q, node, serial)
		if r.spoilWrite(w); len(w.stations) == 0 {
			continue
		}
		if r.unreachable(node) {
			q.alert.unreached = true
			continue
		}
		q.writes, r.cbc.live = append(q.writes, w), append(r.cbc.live, w)
		if _, written := q.alert.outcome[q.language]; !written {
			q.alert.outcome[q.language] = Broadcast{ID: w.message.ID, Serial: serial, Latency: r.now.Sub(q.alert.At)}
		}
		r.toNode(s, w, w.message, w.stations)
	}
}

func (w *write) onAir(now time.Time) bool {
	return !w.stopped && (w.until.IsZero() || now.Before(w.until))
}

func (r *run) newWrite(q *request, node *Node, serial uint16) *write {
	w := &write{request: q, node: node, from: r.now, message: wire.Message{
		Kind: wea.Write, ID: q.id, Serial: serial, NR: node.Radio == wea.NR, Indicate: r.Carrier.Indications && node.Radio == wea.LTE,
		Period: q.period, Broadcasts: q.count, DCS: 0x01, Pages: wire.Paginate(q.text), Concurrent: true,
	}}
	if q.stated == wea.Spanish {
		w.message.DCS = 0x04
	}
	if r.Carrier.Coordinates && node.relays() {
		w.message.Shapes = q.area.Shapes
	}
	if q.count > 0 {
		w.until = r.now.Add(time.Duration(q.period*q.count) * time.Second)
	}
	for _, station := range node.stations {
		if station.Serves(q.area) {
			w.stations = append(w.stations, station)
			// With no list, an MME or AMF writes to all of its cells.
			if !q.area.nationwide() || !node.relays() {
				w.message.Cells = append(w.message.Cells, station.cells...)
			}
		}
	}
	return w
}

// cancelBroadcast has a CBC stop what it, or the CBC that it took over from, wrote for a request.
func (r *run) cancelBroadcast(q *request, s *site) {
	r.inTurn(&s.cbcLine, r.millis(60, 250), func() {
		for _, w := range q.writes {
			if r.serves(s, w.node) && !w.stopped {
				w.stopped = true
				r.stop(s, w)
			}
		}
	})
}

func (r *run) stop(s *site, w *write) {
	q, stop := w.request, w.message
	stop.Kind = wea.Stop
	stop.Broadcasts = 1 + int(r.now.Sub(w.from).Seconds())/q.period
	switch {
	case q.suffers(StopMissing):
		return
	case q.suffers(SlowStop):
		r.after(14*time.Second, func() { r.toNode(r.inService(s), w, stop, w.stations) })
		return
	case q.suffers(StopPartial) && w.node.Radio == wea.LTE:
		stop.Cells = stop.Cells[:len(stop.Cells)-1]
	case q.suffers(Echo):
		echo := w.message
		echo.Broadcasts = 1
		r.after(25*time.Second, func() { r.toNode(r.inService(s), w, echo, w.stations) })
	}
	r.toNode(s, w, stop, w.stations)
}

// reload gives a restarted station all that it should be broadcasting (TS 29.168 4.3.3E).
func (r *run) reload(s *site, station *Station) {
	for _, w := range r.cbc.live {
		if !w.onAir(r.now) || !slices.Contains(w.stations, station) || w.request.alert.Fault == NotReloaded {
			continue
		}
		again := w.message
		again.Cells, again.Station = station.cells, station.id
		if !w.until.IsZero() && again.Period > 0 {
			again.Broadcasts = max(1, int(w.until.Sub(r.now).Seconds())/again.Period)
		}
		r.toNode(s, w, again, []*Station{station})
	}
}

// cbcFor is the site whose CBC is in charge of the node.
func (r *run) cbcFor(node *Node) *site {
	if r.Carrier.Redundancy == ActiveActive {
		return r.sites[node.index%2]
	}
	return r.active
}
