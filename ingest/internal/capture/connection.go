package capture

import (
	"bytes"
	"cmp"
	"slices"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/http2"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/sctp"
	"auditor/ingest/internal/tcp"
	"auditor/ingest/internal/web"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

const (
	// The memory for unfinished messages: beyond the first figure only our links get more, and beyond the second none.
	maxHeldByOthers = 128 << 20
	maxHeld         = 384 << 20
	// maxLosses bounds the losses kept for one connection. Later ones widen the last.
	maxLosses      = 1024
	maxOtherLosses = 16
	maxServers     = 1 << 16
)

type endpoint struct {
	address flow.Address
	port    uint16
	// client is set for N50, since an AMF serves all its other consumers on the same port.
	client flow.Address
}

// listening is the endpoint that sends along a path, for all its clients or for the path's alone.
func listening(path *flow.Path, oneClient bool) endpoint {
	if oneClient {
		return endpoint{path.Src, path.SrcPort, path.Dst}
	}
	return endpoint{address: path.Src, port: path.SrcPort}
}

// streamState is what the connections of a capture share.
type streamState struct {
	// servers tells the link of a connection whose content was missed, by what others to its address and port carried.
	servers  map[endpoint]wea.Protocol
	inflater web.Inflater
	spare    []*connection
	held     int
}

// connection decides what a TCP connection carries, and reads it.
type connection struct {
	*reader
	conn *tcp.Conn
	ends *[2]flow.Ends // nil until needed

	link   wea.Protocol // once its content has shown it
	hint   wea.Protocol // what its ports suggest, until its content says otherwise
	tls    bool
	sent   [2]flow.Stamp // each side's last data
	losses []loss
	size   int

	text   web.Conversation
	frames [2]framer
	// exported marks a connection that is made of exported PDUs.
	exported bool
	// suspect is its traces of warnings, which count if it yields nothing: no message, and no problem.
	suspect shortfall
	yielded bool
	mux     *multiplexed // once it has shown HTTP/2
}

// loss waits for the end of the connection, when it is known whether the connection is one of our links.
type loss struct {
	flow.Gap
	cut bool
}

func (c *reader) openConnection(conn *tcp.Conn) tcp.Reader {
	var k *connection
	if n := len(c.streams.spare); n > 0 {
		k, c.streams.spare = c.streams.spare[n-1], c.streams.spare[:n-1]
	} else {
		k = new(connection)
	}
	*k = connection{reader: c, conn: conn, losses: k.losses[:0], size: k.size, text: k.text, exported: c.exports.feeding}
	k.text.Reset(k, &c.streams.inflater)
	switch path := &conn.Sides[0].Path; {
	case path.Uses(portSABP):
		k.hint = wea.ProtocolSABP
	case path.Uses(portCBSP):
		k.hint = wea.ProtocolCBSP
	}
	return k
}

func (k *connection) side(side int) *flow.Ends {
	if k.ends == nil {
		k.ends = &[2]flow.Ends{{Path: k.conn.Sides[0].Path}, {Path: k.conn.Sides[1].Path}}
	}
	return &k.ends[side]
}

func (k *connection) Wanted() bool { return k.link != 0 || k.hint != 0 }

func (k *connection) Data(side int, b []byte, at flow.Stamp) {
	if k.sent[side].Frame == 0 && k.conn.Sides[side].Opened && len(k.losses) == 0 {
		k.text.FromStart(side)
		k.frames[side].inStep = true
	}
	k.sent[side] = at
	if k.link == 0 && !k.tls && k.mux == nil {
		k.classify(side, b)
	}
	switch binary := cmp.Or(k.link, k.hint); {
	case k.tls:
		k.encrypted++
	case k.mux != nil:
		k.mux.Write(side, b, at)
	case framed(binary):
		if k.frames[side].write(&k.output, binary, k.side(side), b, at) && k.link == 0 {
			k.setLink(binary)
		}
	default:
		k.text.Write(side, b, at)
	}
	if !k.yielded && !k.tls && !framed(k.link) && (k.mux == nil || k.link == 0) {
		if link := traces(b); link != 0 {
			k.suspect.link, k.suspect.where = link, inConnections
			k.suspect.add(at)
		}
	}
	k.account(at)
}

func (k *connection) classify(side int, b []byte) {
	// CBSP's port is also one that Linux gives to clients, so content decides.
	if k.hint != 0 && web.Opens(b) {
		k.hint = 0
	}
	if k.opensHTTP2(side, b) {
		k.hint, k.mux = 0, newMultiplexed(k)
		k.text.Release()
	} else if link := xmlmsg.Link(b); link != 0 {
		k.setLink(link)
	} else if k.tls = isTLS(b) && k.opensTLS(b); k.tls {
		k.hint = 0
	} else if k.hint == 0 && !k.text.HTTP && b[0] <= 0x40 {
		if link := pdu.Guess(b, wea.ProtocolCBSP, wea.ProtocolSABP); link != 0 {
			k.frames = [2]framer{}
			k.setLink(link)
		}
	}
}

// opensHTTP2 takes care over SABP and binary bodies, which may also start with a zero.
func (k *connection) opensHTTP2(side int, b []byte) bool {
	return (b[0] == 'P' || b[0] == 0 && k.hint != wea.ProtocolSABP && !k.text.InMessage(side)) && http2.Opens(b) &&
		pdu.Guess(b, wea.ProtocolSABP) == 0
}

// isTLS reports whether b starts like a record of TLS or DTLS.
func isTLS(b []byte) bool {
	return len(b) >= 5 && b[0] >= 20 && b[0] <= 23 && (b[1] == 3 && b[2] <= 4 || b[1] == 0xfe && b[2] >= 0xfc)
}

// opensTLS guards against compressed or binary data that only looks like a record.
func (k *connection) opensTLS(b []byte) bool {
	const largestRecord = 0x48
	return b[3] <= largestRecord && !k.text.InMessage(0) && !k.text.InMessage(1)
}

func (k *connection) setLink(link wea.Protocol) {
	k.link, k.hint, k.links[link], k.text.Roomy = link, 0, true, true
	for i := range k.conn.Sides {
		// Where the handshake was missed, either end may be the server.
		if s := &k.conn.Sides[i]; !k.conn.Sides[1-i].Server && len(k.streams.servers) < maxServers {
			k.streams.servers[listening(&s.Path, link == wea.ProtocolN50)] = link
		}
	}
}

// account keeps the memory of all connections within bounds.
func (k *connection) account(at flow.Stamp) {
	size := func() int {
		if k.mux != nil {
			return k.mux.Size()
		}
		return k.text.Size() + k.frames[0].size() + k.frames[1].size()
	}
	now := size()
	if held := k.streams.held + now - k.size; now > k.size && (held > maxHeld || held > maxHeldByOthers && !k.Wanted()) {
		if k.link != 0 {
			k.Unreadable(0, "too many messages are unfinished at once, and this one was dropped", at)
		}
		k.text.Release()
		k.frames = [2]framer{{passed: true}, {passed: true}}
		if k.mux != nil {
			k.mux = newMultiplexed(k)
		}
		now = size()
	}
	k.streams.held, k.size = k.streams.held+now-k.size, now
}

func (k *connection) Lost(side int, g flow.Gap, cut bool) {
	// One number alone, between messages, is a FIN or a keep-alive probe.
	if g.To-g.From == 1 && !cut && !k.text.InMessage(side) && len(k.frames[side].buf) == 0 {
		return
	}
	if k.text.Break(side); k.mux != nil {
		k.mux.Break(side)
	}
	k.frames[side].drop(&k.output, cmp.Or(k.link, k.hint), k.framedEnds(side))
	switch n := len(k.losses); {
	case g.Early, k.tls:
	case n >= maxLosses, n >= maxOtherLosses && !k.Wanted():
		k.losses[n-1].Shown.Time, k.losses[n-1].cut = max(k.losses[n-1].Shown.Time, g.Shown.Time), false
	default:
		k.losses = append(k.losses, loss{g, cut})
	}
}

// framedEnds spares unrelated connections an allocation.
func (k *connection) framedEnds(side int) *flow.Ends {
	if len(k.frames[side].buf) == 0 {
		return nil
	}
	return k.side(side)
}

func (k *connection) End(side int) {
	if k.text.End(side); k.mux != nil {
		k.mux.Stop(side, "the connection closed inside it", k.sent[side])
	}
	f := &k.frames[side]
	if f.inStep && len(f.buf) > 0 && k.link != 0 {
		k.Unreadable(side, "the connection closed inside a message on the "+k.link.Title()+" link", k.sent[side])
	}
	f.drop(&k.output, cmp.Or(k.link, k.hint), k.framedEnds(side))
}

// finalLink is the link that the connection belongs to, going by its addresses if its content never said.
func (k *connection) finalLink() wea.Protocol {
	if k.link != 0 || k.tls {
		return k.link
	}
	for i := range k.conn.Sides {
		s := &k.conn.Sides[i]
		if k.conn.Sides[1-i].Server {
			continue
		}
		if link := cmp.Or(k.streams.servers[listening(&s.Path, false)], k.streams.servers[listening(&s.Path, true)]); link != 0 {
			return link
		}
		silent := k.sent == [2]flow.Stamp{} && s.DstPort >= 1024
		if (s.SrcPort == portCBSP || s.SrcPort == portSABP) && (s.Server || silent) {
			return k.hint
		}
	}
	return 0
}

func (k *connection) Close() {
	for side := range k.conn.Sides {
		if k.text.Stop(side); k.mux != nil {
			k.mux.Stop(side, "the capture or the connection ends inside it", k.sent[side])
		}
		if !k.frames[side].inStep {
			k.frames[side].salvage(&k.output, cmp.Or(k.link, k.hint), k.framedEnds(side))
		}
	}
	if link := k.finalLink(); link != 0 {
		k.links[link] = true
		k.reportLosses(link)
		k.closeSide(link, 0)
		k.closeSide(link, 1)
		if !k.exported {
			k.sessions = append(k.sessions, k.session(link))
		}
	}
	if k.fellShort() {
		k.unread.merge(&k.suspect)
	}
	k.streams.spare = append(k.streams.spare, k)
}

// fellShort reports traces that gave nothing, and that neither a loss nor an end of the capture explains.
func (k *connection) fellShort() bool {
	switch {
	case k.suspect.packets == 0, k.yielded, framed(k.link), k.link == wea.ProtocolN50:
		return false
	case k.link == 0:
		return true
	}
	return len(k.losses) == 0 && (k.conn.Sides[0].Opened || k.suspect.last-k.suspect.first.Time > flow.InFlight)
}

func (k *connection) session(link wea.Protocol) session {
	a, b := &k.conn.Sides[0], &k.conn.Sides[1]
	return session{
		link: link, ends: k.side(0), pulses: [2]*flow.Pulse{new(a.Pulse), new(b.Pulse)}, numbered: accounted(&a.Tracker, &b.Tracker),
		stream: true, serves: slices.Index([]bool{a.Server, b.Server}, true),
	}
}

func (k *connection) reportLosses(link wea.Protocol) {
	for _, l := range k.losses {
		if l.cut {
			k.cut(link, k.side(0), true, l.Shown)
		} else {
			k.gap(link, k.side(0), l.Gap, "TCP")
		}
	}
}

func (k *connection) closeSide(link wea.Protocol, side int) {
	s, f := &k.conn.Sides[side], &k.frames[side]
	head, headAt := k.text.Head(side)
	tail, unfinished := k.text.Tail(side), k.text.InDocument(side)
	if framed(link) {
		head, headAt = f.head, f.headAt
		tail, unfinished = f.buf, f.inStep && len(f.buf) > 0
	}
	if unfinished && s.Ended {
		k.Unreadable(side, "the connection was reset inside a message on the "+link.Title()+" link", k.sent[side])
	} else if unfinished {
		k.unfinished(link, k.side(side), k.sent[side])
	}
	if k.yielded = k.yielded || unfinished; !s.Started || s.Opened && s.Ended || k.exported {
		return
	}
	e := edge{key: flowKey(&s.Path, 0), link: link, first: s.First, next: s.Next, stream: true, opened: s.Opened, ended: s.Ended}
	if len(head) > 0 {
		e.pieces = append(e.pieces, sctp.Piece{Last: true, Data: bytes.Clone(head), At: headAt})
	}
	if len(tail) > 0 && !s.Ended {
		e.pieces = append(e.pieces, sctp.Piece{First: true, Data: bytes.Clone(tail), At: k.sent[side]})
	}
	k.addEdge(e, k.side(side))
}

func (k *connection) Document(side int, doc []byte, get *web.Get, at flow.Stamp) {
	if _, link := xmlmsg.Start(doc); k.link == 0 && link != 0 {
		k.setLink(linkOfDocument(link))
	}
	k.yielded = true
	k.document(k.side(side), k.side(1-side), doc, get, at)
}

func (k *connection) Get(side int, get *web.Get) {
	if k.isRetrieval(get) {
		if k.link == 0 {
			k.setLink(wea.ProtocolCMAC)
		}
		k.retrieval(k.side(side), get)
	}
}

func (k *connection) Answer(side int, get *web.Get, at flow.Stamp) {
	if get.Reported {
		k.emptyAnswer(k.side(side), get, at)
	}
}

func (k *connection) Unreadable(side int, cause string, at flow.Stamp) {
	if k.link != 0 {
		k.yielded = true
		k.unreadable(k.link, k.side(side), cause, at)
	}
}
