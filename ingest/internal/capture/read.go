// Package capture turns a packet capture into messages, and says what the capture missed.
//
// It chains the layers: pcapfile, packet, then sctp or tcp, then pdu, web or air. What it adds is which flows are links
// of the alert path, and what their gaps mean.
package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"auditor/ingest/internal/air"
	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/packet"
	"auditor/ingest/internal/pcapfile"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/sctp"
	"auditor/ingest/internal/spool"
	"auditor/ingest/internal/tcp"
	"auditor/ingest/internal/wsjson"
	"auditor/model/wea"
)

// Sniff reports whether a file that starts with head is a capture. It needs 512 bytes.
func Sniff(head []byte) bool { return pcapfile.Format(head) != "" || wsjson.Is(head) }

// Read streams a pcap, pcapng or Wireshark JSON file. It fills src.Format, First, Last, Links, Resolution, Encrypted and Notes,
// appends messages, holes, signs and problems to into, and returns the state of the flows at the file's two ends, for Join.
// Messages may go to the stack instead, if there is one.
func Read(r io.Reader, src *wea.Source, into *wea.Evidence, stack *spool.Stack) (edges []byte) {
	c := newReader(src, into)
	c.stack = stack
	var err error
	in := bufio.NewReader(r)
	if head, _ := in.Peek(wsjson.SniffSize); wsjson.Is(head) {
		src.Format, src.Resolution = wsjson.Format, time.Microsecond
		err = c.readAll(wsjson.NewReader(in).Next)
	} else if file, format := pcapfile.NewReader(in); format != "" {
		file.Lost = c.fileLoss
		err = c.readAll(file.Next)
		src.Format, src.Resolution = format, file.Resolution
	} else {
		c.problem(flow.Stamp{}, "the file is neither pcap nor pcapng")
		return nil
	}
	c.connections.Close()
	c.associations.Close()
	c.receiver.Flush()
	if !errors.Is(err, io.EOF) {
		c.cutShort(err)
	}
	c.reportUnread()
	c.finish()
	src.First, src.Last = utc(c.first), utc(c.last)
	src.Links, src.Encrypted = c.linkList(), c.encrypted
	c.addNotes()
	return encodeEdges(c.edges)
}

// reader is the state of one capture.
type reader struct {
	output
	packets      packet.Decoder
	associations *sctp.Table
	connections  *tcp.Table
	receiver     air.Receiver
	streams      streamState
	// listeners tells the link of an association with no data, off the usual ports, by what others there carried.
	listeners map[endpoint]wea.Protocol
	sessions  []session
	lulls     []lull

	frame        uint32
	first, last  int64
	encrypted    int
	snapped      int
	untimed      int
	unread       unread
	exports      exports
	unknownLinks map[uint16]string // as a problem names them
	edges        []edge
	edgesCut     bool // they begin with those that were chosen
	edgeData     int
}

func newReader(src *wea.Source, into *wea.Evidence) *reader {
	c := &reader{output: output{src: src, into: into}, unknownLinks: map[uint16]string{}}
	c.associations = sctp.NewTable(sctpHandler{c})
	c.connections = tcp.NewTable(c.openConnection)
	c.streams.servers, c.listeners = map[endpoint]wea.Protocol{}, map[endpoint]wea.Protocol{}
	c.receiver.Heard = func(m wea.PWS) { c.heard = append(c.heard, m) }
	return c
}

func (c *reader) readAll(next func(*pcapfile.Packet) error) error {
	var p pcapfile.Packet
	for {
		if err := next(&p); err != nil {
			return err
		}
		c.packet(&p)
	}
}

func (c *reader) packet(p *pcapfile.Packet) {
	at := flow.Stamp{Time: p.Time, Frame: p.Frame}
	if p.Time-c.last > flow.ShortSilence && c.last != 0 {
		c.lulls = append(c.lulls, lull{c.last, at})
	}
	c.frame, c.last = p.Frame, max(c.last, p.Time)
	if p.Time == 0 {
		c.untimed++
	} else if c.first == 0 || p.Time < c.first {
		c.first = p.Time
	}
	d := &c.packets
	if !d.Decode(p.LinkType, p.Data, p.Time) {
		if c.unknownLinks[p.LinkType] == "" {
			c.unknownLinks[p.LinkType] = fmt.Sprint("packets of link type ", p.LinkType)
		}
		c.unread.of(0, c.unknownLinks[p.LinkType]).add(at)
	} else if len(d.Unread) > 0 {
		c.unread.look(d.Unread, "packets in an unknown encapsulation", at)
	}
	if d.Missing > 0 {
		c.snapped++
	}
	opening := p.Time-c.first < flow.InFlight
	switch d.Protocol {
	case packet.SCTP:
		c.associations.Packet(&d.Packet, at, opening)
	case packet.TCP:
		c.connections.Packet(&d.Packet, at, opening)
	case packet.UDP:
		c.datagram(&d.Packet, at)
	case packet.Payload:
		c.payload(&d.Packet, at, opening)
	case packet.ESP:
		c.encrypted++
	}
}

// The well-known ports.
const (
	portSABP   = 3452
	portGSMTAP = 4729
	portSBcAP  = 29168
	portS1AP   = 36412
	portNGAP   = 38412
	portCBSP   = 48049
)

func (c *reader) datagram(p *packet.Packet, at flow.Stamp) {
	if p.Uses(portGSMTAP) {
		c.gsmtap(p, at)
		return
	}
	if p.Uses(portSABP) {
		if size, ok := pdu.Measure(wea.ProtocolSABP, p.Data, true); ok && size > 0 && size == len(p.Data)+p.Missing {
			c.links[wea.ProtocolSABP] = true
			c.decode(wea.ProtocolSABP, p.Data, &flow.Ends{Path: p.Path}, at)
			return
		}
	}
	c.unread.look(p.Data, "UDP datagrams", at)
}

func (c *reader) gsmtap(p *packet.Packet, at flow.Stamp) {
	tap := air.ParseTap(p.Data)
	if tap.Content == 0 {
		return
	}
	c.links[wea.ProtocolAir] = true
	if tap.Content == air.Downlink {
		return
	}
	if p.Missing > 0 {
		c.cut(wea.ProtocolAir, nil, false, at)
	}
	// The two ends are a receiver and its recorder, not nodes, so their ports tell nothing.
	rec := wea.Record{Time: utc(at.Time), Ref: c.ref(at), From: c.name(p.Src), To: c.name(p.Dst)}
	if err := c.receiver.Receive(rec, &tap); err != nil {
		c.problem(at, err.Error())
	}
}

func (c *reader) fileLoss(l pcapfile.Loss) {
	at := flow.Stamp{Time: l.To, Frame: l.Frame}
	h := hole{from: l.From, at: at, cause: l.Damage}
	if l.Damage != "" {
		c.problem(at, l.Damage)
	} else {
		h.lost, h.cause = true, "the capture's drop counter shows "+count(l.Dropped, "dropped packet")
	}
	c.hole(h)
}

// cutShort reports a file that ends inside a record, or that could not be read to its end.
func (c *reader) cutShort(err error) {
	at := flow.Stamp{Time: c.last, Frame: c.frame + 1}
	if cut, ok := errors.AsType[*pcapfile.CutError](err); ok && cut.Time-c.last < 60e9 {
		at.Time = max(at.Time, cut.Time)
	}
	c.tailProblem(at, err.Error())
	c.hole(hole{from: c.last, at: at, cause: "the capture is cut short", edge: wea.Tail})
}

func (c *reader) addNotes() {
	for _, note := range []struct {
		n          int
		what, rest string
	}{
		{c.encrypted, "packet", "of TLS or IPsec could not be read, and may hold warnings."},
		{c.snapped, "packet", "had the end cut off by a snap length, which may hide what link a flow is."},
		{c.untimed, "packet", "had no time stamp."},
		{c.receiver.Hidden, "system information message", "had further SIBs behind one that is not decoded; a warning among them is not seen."},
	} {
		if note.n > 0 {
			c.src.Notes = append(c.src.Notes, count(note.n, note.what)+" "+note.rest)
		}
	}
}

func count[N int | uint32 | uint64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
