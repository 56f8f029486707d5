package capture

import (
	"cmp"
	"encoding/binary"
	"hash/fnv"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/sctp"
	"auditor/model/wea"
)

// Stores keep edges for ever. A change to their layout or to flowKey needs a new version, and a reader for the old.
// Version 2 added the heartbeats.
const edgesVersion = 2

const (
	// maxEdges bounds the directions that are kept. Two captures choose the same ones, by their keys.
	maxEdges = 8192
	// maxEdgePiece bounds the split messages kept for one direction, and maxEdgeData those for all.
	maxEdgePiece = 1 << 20
	maxEdgeData  = 4 << 20
)

// edge is the state of one direction of a flow at a capture's two ends.
type edge struct {
	key         uint64
	link        wea.Protocol
	first, next uint32
	// stream marks TCP, where opened and ended say that the capture holds its start and its end.
	stream, opened, ended bool
	// unnumbered marks a direction that had only heartbeats.
	unnumbered bool
	rhythm     flow.Rhythm
	// from and to are left out for the many links to base stations, unless there are pieces.
	from, to string
	// pieces are of split messages. TCP has at most two: its head, marked Last, and its tail, marked First.
	pieces []sctp.Piece
}

// flowKey names a direction in any capture of it.
func flowKey(path *flow.Path, tag uint32) uint64 {
	var b [40]byte
	copy(b[:], path.Src[:])
	copy(b[16:], path.Dst[:])
	binary.BigEndian.PutUint64(b[32:], uint64(path.SrcPort)<<48|uint64(path.DstPort)<<32|uint64(tag))
	h := fnv.New64a()
	h.Write(b[:])
	return h.Sum64()
}

func (c *reader) addEdge(e edge, ends *flow.Ends) {
	size := 0
	for _, p := range e.pieces {
		size += len(p.Data) + 32
	}
	if size > maxEdgePiece || c.edgeData+size > maxEdgeData {
		e.pieces, size = nil, 0
	}
	if c.edgeData += size; size > 0 || !e.link.ToBaseStation() {
		c.nameEnds(ends)
		e.from, e.to = ends.From, ends.To
	}
	if c.edgesCut && e.compare(&c.edges[maxEdges-1]) > 0 {
		return
	}
	if c.edges = append(c.edges, e); len(c.edges) >= 2*maxEdges {
		c.edges, c.edgesCut = chosen(c.edges), true
	}
}

// chosen sorts edges, and keeps the most useful.
func chosen(edges []edge) []edge {
	slices.SortFunc(edges, func(a, b edge) int { return a.compare(&b) })
	return edges[:min(len(edges), maxEdges)]
}

// compare puts the more useful edge first.
func (e *edge) compare(other *edge) int {
	rank := func(e *edge) int {
		switch {
		case len(e.pieces) > 0:
			return 0
		case e.from != "":
			return 1
		}
		return 2
	}
	return cmp.Or(rank(e)-rank(other), cmp.Compare(e.key, other.key))
}

func flags(bits ...bool) (b byte) {
	for i, set := range bits {
		if set {
			b |= 1 << i
		}
	}
	return b
}

func appendBytes[T string | []byte](b []byte, s T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func encodeEdges(edges []edge) []byte {
	b := []byte{edgesVersion}
	for _, e := range chosen(edges) {
		b = binary.BigEndian.AppendUint64(b, e.key)
		b = binary.BigEndian.AppendUint32(b, e.first)
		b = binary.AppendUvarint(b, uint64(e.next-e.first))
		b = append(b, byte(slices.Index(edgeLinks, e.link))<<4|flags(e.stream, e.opened, e.ended, e.from != ""))
		b = append(b, byte(e.rhythm.Agreeing)<<4|flags(e.unnumbered, e.rhythm.UnderLoad))
		b = binary.AppendUvarint(b, uint64(e.rhythm.Interval/int64(time.Millisecond)))
		if e.from == "" {
			continue
		}
		b = binary.AppendUvarint(appendBytes(appendBytes(b, e.from), e.to), uint64(len(e.pieces)))
		for _, p := range e.pieces {
			for _, n := range [...]uint64{p.Message, uint64(p.Index), uint64(p.At.Time), uint64(p.At.Frame)} {
				b = binary.AppendUvarint(b, n)
			}
			b = appendBytes(append(b, flags(p.First, p.Last)), p.Data)
		}
	}
	return b
}

// edgeLinks fixes the links' codes, whatever becomes of wea.Protocol's values.
var edgeLinks = []wea.Protocol{
	wea.ProtocolCMAC, wea.ProtocolCBEM, wea.ProtocolSBcAP, wea.ProtocolCBSP, wea.ProtocolSABP, wea.ProtocolS1AP, wea.ProtocolNGAP,
	wea.ProtocolN50,
}

// cursor reads edges. After a failure it gives zeros.
type cursor struct {
	b      []byte
	failed bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.b)) {
		c.b, c.failed = nil, true
		return make([]byte, 8)
	}
	taken := c.b[:n:n]
	c.b = c.b[n:]
	return taken
}

func (c *cursor) number() uint64 {
	v, n := binary.Uvarint(c.b)
	if n <= 0 {
		c.b, c.failed = nil, true
		return 0
	}
	c.b = c.b[n:]
	return v
}

// decodeEdges returns nothing for edges that are damaged or of another version, so the files are simply not joined.
func decodeEdges(b []byte) []edge {
	if len(b) == 0 || b[0] == 0 || b[0] > edgesVersion {
		return nil
	}
	var edges []edge
	for c := (cursor{b: b[1:]}); len(c.b) > 0; {
		e := edge{key: binary.BigEndian.Uint64(c.take(8)), first: binary.BigEndian.Uint32(c.take(4))}
		e.next = e.first + uint32(c.number())
		bits := c.take(1)[0]
		e.stream, e.opened, e.ended = bits&1 != 0, bits&2 != 0, bits&4 != 0
		if b[0] >= 2 {
			beats := c.take(1)[0]
			e.unnumbered = beats&1 != 0
			e.rhythm = flow.Rhythm{Interval: int64(uint32(c.number())) * int64(time.Millisecond), Agreeing: int(beats >> 4), UnderLoad: beats&2 != 0}
		}
		if bits&8 != 0 {
			e.from, e.to = string(c.take(c.number())), string(c.take(c.number()))
			for n := c.number(); n > 0 && !c.failed; n-- {
				e.pieces = append(e.pieces, c.piece())
			}
		}
		if c.failed || int(bits>>4) >= len(edgeLinks) {
			return nil
		}
		e.link = edgeLinks[bits>>4]
		edges = append(edges, e)
	}
	return edges
}

func (c *cursor) piece() sctp.Piece {
	p := sctp.Piece{Message: c.number(), Index: uint32(c.number()), At: flow.Stamp{Time: int64(c.number()), Frame: uint32(c.number())}}
	bits := c.take(1)[0]
	p.First, p.Last, p.Data = bits&1 != 0, bits&2 != 0, c.take(c.number())
	return p
}
