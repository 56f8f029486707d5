// Package sctp reassembles the user messages of SCTP associations (RFC 9260, and RFC 8260 for I-DATA), which gopacket
// does not do.
package sctp

import (
	"auditor/ingest/internal/flow"
	"auditor/model/wea"
)

// MaxAssociations bounds the associations that are followed at once.
const MaxAssociations = 500_000

const (
	// maxPaths bounds the address pairs of one multi-homed direction.
	maxPaths = 16
	// A packet on a new path belongs to a known direction only if its numbering is this close.
	nearTSN = 1 << 16
	// Stacks choose tags at random. Generators count from zero, so a tag below this says little.
	leastRandomTag = 1 << 16
	// Among this many associations, two may draw one tag by chance.
	crowded = 4096
)

// Half is one direction of an association.
type Half struct {
	flow.Tracker
	Pulse  flow.Pulse
	tag    uint32
	tagged bool // false while only the other direction has been seen
	paths  uint8
	// Link and Foreign are the Handler's, for what it has learnt of the payload.
	Link    wea.Protocol
	Foreign bool

	passing  bool // within the fragments of an unwanted message
	passNext uint32
	absorbed bool // it stood in for a direction that then turned up on another path
	closed   bool
	Peer     *Half
	pieces   []Piece

	// Ends are those of the first path seen with a number, or until then of the first seen.
	flow.Ends
}

// MultiHomed reports whether the association was seen on several paths.
func (h *Half) MultiHomed() bool { return h.paths+h.Peer.paths > 0 }

// Leads reports, during Close, whether this is the first of its association's two directions.
func (h *Half) Leads() bool { return !h.Peer.closed }

// Identity is what names the direction in any capture of it. The addresses are zero where the tag is enough.
func (h *Half) Identity() (path flow.Path, tag uint32, known bool) {
	if h.tag < leastRandomTag {
		return h.Path, h.tag, h.tagged
	}
	return flow.Path{SrcPort: h.SrcPort, DstPort: h.DstPort}, h.tag, h.tagged
}

type tagKey struct {
	srcPort, dstPort uint16
	tag              uint32
}

// find returns the direction that a packet belongs to. Its first numbered chunk has number tsn, which is the peer's
// if acknowledges is set.
func (t *Table) find(path *flow.Path, tag, tsn uint32, acknowledges bool) *Half {
	h := t.byPath[*path]
	if h == nil || !h.tagged || h.tag != tag {
		h = t.search(h, path, tag, func(known *Half) *flow.Tracker {
			if acknowledges {
				return &known.Peer.Tracker
			}
			return &known.Tracker
		}, tsn)
	}
	// Heartbeats go over spare paths too, and must not give the nodes their names.
	if !h.Started && !h.Peer.Started && *path != h.Path {
		h.Path, h.Peer.Path = *path, path.Reverse()
	}
	return h
}

// findUnnumbered is find for a packet that has only its tag to go by.
func (t *Table) findUnnumbered(path *flow.Path, tag uint32) *Half {
	h := t.byPath[*path]
	if h == nil || !h.tagged || h.tag != tag {
		h = t.search(h, path, tag, func(*Half) *flow.Tracker { return &flow.Tracker{} }, 0)
	}
	return h
}

// search finds or opens the direction of a packet whose path, so far, leads to h and another tag.
func (t *Table) search(h *Half, path *flow.Path, tag uint32, numbering func(*Half) *flow.Tracker, tsn uint32) *Half {
	known := t.byTag[tagKey{path.SrcPort, path.DstPort, tag}]
	// The path may have shown already, by the other direction's tag, that it belongs to another association.
	if known != nil && h != nil && !h.tagged && h.Peer.tagged && known.Peer.tagged && known.Peer.tag != h.Peer.tag {
		known = nil
	}
	if known != nil && known.reaches(path, tsn, numbering(known), len(t.all) < crowded) {
		t.addPath(known, path, h)
		return known
	}
	if h == nil || h.tagged || h.absorbed {
		h = t.open(path)
	}
	t.setTag(h, tag)
	return h
}

// reaches reports whether a packet with h's ports and tag, on another path, is h's. Where its numbering cannot
// bear that out, the answer is trustTag.
func (h *Half) reaches(path *flow.Path, tsn uint32, numbering *flow.Tracker, trustTag bool) bool {
	switch {
	case *path == h.Path:
		return true
	case h.paths >= maxPaths, path.Src == h.Dst && h.Src != h.Dst, path.Dst == h.Src && h.Src != h.Dst:
		return false
	case h.tag < leastRandomTag && (h.tag == 0 || path.Src == h.Src || path.Dst == h.Dst):
		return false
	}
	if !numbering.Started {
		return trustTag
	}
	return numbering.Near(tsn, nearTSN)
}

// Home is the first address seen of the multi-homed node that has this one.
func (t *Table) Home(a flow.Address) flow.Address {
	if home, ok := t.homes[a]; ok {
		return home
	}
	return a
}

// addPath makes path one of h's, where until now it led to old.
func (t *Table) addPath(h *Half, path *flow.Path, old *Half) {
	if *path != h.Path {
		h.paths++
		t.homes[path.Src], t.homes[path.Dst] = t.Home(h.Src), t.Home(h.Dst)
	}
	t.byPath[*path] = h
	if old != nil && !old.tagged && !old.absorbed && !h.Peer.tagged && old != h.Peer {
		t.pair(old.Peer, h)
	}
	if reverse := path.Reverse(); t.byPath[reverse] == nil {
		t.byPath[reverse] = h.Peer
	}
}

// pair joins two directions that were first seen on different paths. The first names the ends of both.
func (t *Table) pair(first, second *Half) {
	first.Peer.absorbed, second.Peer.absorbed = true, true
	t.byPath[first.Peer.Path], t.byPath[second.Peer.Path] = second, first
	first.Peer, second.Peer = second, first
	second.Path = first.Reverse()
}

// pairByNumber looks among the latest associations for the direction whose data h acknowledges from another address.
func (t *Table) pairByNumber(h *Half, next uint32) {
	const latest = 64
	if next+nearTSN <= 2*nearTSN {
		return // numbering that starts near zero is not random, and other associations will share it
	}
	for i := len(t.all) - 1; i >= max(len(t.all)-latest, 0); i-- {
		other := &t.all[i][0]
		if other != h && other.tagged && !other.Peer.tagged && other.Firm && other.Next == next &&
			other.SrcPort == h.DstPort && other.DstPort == h.SrcPort && other.Src != h.Src {
			t.pair(other, h)
			return
		}
	}
}

func (t *Table) open(path *flow.Path) *Half {
	if len(t.all) >= MaxAssociations {
		t.handler.Overflow(t.at)
		t.Close()
	}
	a := new([2]Half)
	a[0].Path, a[0].Peer = *path, &a[1]
	a[1].Path, a[1].Peer = path.Reverse(), &a[0]
	t.all = append(t.all, a)
	t.byPath[a[1].Path] = &a[1]
	t.byPath[a[0].Path] = &a[0]
	return &a[0]
}

func (t *Table) setTag(h *Half, tag uint32) {
	h.tag, h.tagged = tag, true
	t.byTag[tagKey{h.SrcPort, h.DstPort, tag}] = h
}

// Close hands every direction to the handler, in the order first seen, and forgets them.
func (t *Table) Close() {
	for _, a := range t.all {
		for i := range a {
			if h := &a[i]; !h.absorbed {
				t.handler.Close(h)
				h.closed = true
			}
		}
	}
	t.all, t.held = nil, 0
	clear(t.byPath)
	clear(t.byTag)
}
