package capture

import (
	"bytes"
	"encoding/binary"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/http2"
	"auditor/ingest/internal/packet"
	"auditor/ingest/internal/pdu"
	"auditor/model/wea"
)

// maxExportedPaths bounds the directions that are remembered. Beyond it they are numbered afresh, which shows as a loss.
const maxExportedPaths = 1 << 18

// exports is the state of the payloads that come without their transport.
type exports struct {
	paths   map[flow.Path]*exportedPath
	segment []byte
	held    int
	// feeding is set while a payload is given to TCP, whose numbers are then made up and prove nothing.
	feeding bool
}

type exportedPath struct {
	flow.Ends
	next uint32
	// last is the part of the last payload that may come again.
	last []byte
}

func (x *exports) path(path *flow.Path) *exportedPath {
	p := x.paths[*path]
	if p == nil {
		if x.paths == nil || len(x.paths) >= maxExportedPaths {
			x.paths, x.held = map[flow.Path]*exportedPath{}, 0
		}
		p = &exportedPath{Ends: flow.Ends{Path: *path}}
		x.paths[*path] = p
	}
	return p
}

// payload reads what Wireshark exported, or srsRAN recorded.
func (c *reader) payload(p *packet.Packet, at flow.Stamp, opening bool) {
	link := p.Exported.Link
	switch {
	case link != 0:
	case p.Exported.Transport == packet.TCP:
		c.feed(p, at, opening)
		return
	case p.Exported.Transport == packet.UDP:
		c.datagram(p, at)
		return
	default:
		link = pdu.Guess(p.Data, wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolNGAP)
	}
	if link == 0 {
		c.unread.look(p.Data, "exported PDUs of an unknown protocol", at)
		return
	}
	if c.links[link] = true; !pdu.Ordinary(link, p.Data) {
		c.decode(link, p.Data, &c.exports.path(&p.Path).Ends, at)
	}
}

// repeated measures the start of a payload that the last one ended with. Of decrypted TLS, Wireshark exports the start
// of a message that runs over several records, and then the whole of it.
func (x *exports) repeated(path *exportedPath, p *packet.Packet) (n int) {
	const opening, mostHeld = 16, 128 << 20
	last, keep := path.last, p.Data
	if p.Exported.HTTP2 {
		keep = http2.Unfinished(keep)
	} else if at := bytes.LastIndex(last, p.Data[:min(len(p.Data), opening)]); !bytes.HasPrefix(p.Data, last) && at > 0 {
		last = last[at:]
	}
	if len(last) < len(p.Data) && bytes.HasPrefix(p.Data, last) {
		n = len(last)
	}
	if x.held -= cap(path.last); x.held+len(keep) > mostHeld {
		keep = nil
	}
	path.last = bytes.Clone(keep)
	x.held += cap(path.last)
	return n
}

// feed gives a piece of a stream to TCP as the next segment.
func (c *reader) feed(p *packet.Packet, at flow.Stamp, opening bool) {
	x, path := &c.exports, c.exports.path(&p.Path)
	if p.Exported.Placed {
		path.next = p.Exported.Sequence
	} else {
		path.next -= uint32(x.repeated(path, p))
	}
	const headerWords = 5
	x.segment = binary.BigEndian.AppendUint32(append(x.segment[:0], 0, 0, 0, 0), path.next)
	x.segment = append(append(x.segment, 0, 0, 0, 0, headerWords<<4, 0, 0, 0, 0, 0, 0, 0), p.Data...)
	path.next += uint32(len(p.Data))
	x.feeding = true
	c.connections.Packet(&packet.Packet{Path: p.Path, Protocol: packet.TCP, Data: x.segment}, at, opening)
	x.feeding = false
}
