package capture

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/sctp"
	"auditor/model/wea"
)

// sctpHandler decides what an association carries.
type sctpHandler struct{ *reader }

func linkOfPPID(ppid uint32) wea.Protocol {
	if ppid&0xffffff == 0 {
		ppid = bits.ReverseBytes32(ppid) // the socket interface leaves the byte order to the program, and some forget
	}
	switch ppid {
	case 18:
		return wea.ProtocolS1AP
	case 24:
		return wea.ProtocolSBcAP
	case 31:
		return wea.ProtocolSABP
	case 60:
		return wea.ProtocolNGAP
	}
	return 0
}

// linkOfPort tries SBc-AP's port first, since the other two can also be a client's passing port.
func linkOfPort(path *flow.Path) wea.Protocol {
	switch {
	case path.Uses(portSBcAP):
		return wea.ProtocolSBcAP
	case path.Uses(portSABP):
		return wea.ProtocolSABP
	case path.Uses(portS1AP):
		return wea.ProtocolS1AP
	case path.Uses(portNGAP):
		return wea.ProtocolNGAP
	}
	return 0
}

func (c sctpHandler) Wanted(h *sctp.Half, ppid uint32, head []byte) bool {
	link := linkOfPPID(ppid)
	if link == 0 || link != h.Link {
		if link = c.classify(h, link, ppid, head); link == 0 {
			c.unread.look(head, "SCTP associations of another protocol", c.associations.At())
			return head == nil && ppid == 0 && !h.Foreign && h.Next-h.First < 64 // its start may yet tell
		}
	}
	return head == nil || !pdu.Ordinary(link, head)
}

func (c sctpHandler) classify(h *sctp.Half, link wea.Protocol, ppid uint32, head []byte) wea.Protocol {
	switch {
	case link != 0:
	case isTLS(head):
		c.encrypted++
		h.Foreign, h.Peer.Foreign = true, true
	case ppid != 0 && !h.Uses(portSBcAP):
		h.Foreign, h.Peer.Foreign = true, true
	case h.Link != 0:
		link = h.Link
	case h.Foreign:
	default:
		if link = linkOfPort(&h.Path); link == 0 {
			link = pdu.Guess(head, wea.ProtocolSBcAP, wea.ProtocolS1AP, wea.ProtocolNGAP)
		}
	}
	if link != 0 {
		h.Link, h.Peer.Link, c.links[link] = link, link, true
		if linkOfPort(&h.Path) == 0 && len(c.listeners) < maxServers {
			c.listeners[listening(&h.Path, false)], c.listeners[listening(&h.Peer.Path, false)] = link, link
		}
	}
	return link
}

// link is what the direction carries. If it has shown no data, its port tells, or what others to that port carried.
func (c sctpHandler) link(h *sctp.Half) wea.Protocol {
	if h.Link != 0 || h.Foreign {
		return h.Link
	}
	return cmp.Or(linkOfPort(&h.Path), c.listeners[listening(&h.Path, false)], c.listeners[listening(&h.Peer.Path, false)])
}

func (c sctpHandler) Message(h *sctp.Half, message []byte, at flow.Stamp) {
	if h.Link != 0 {
		c.decode(h.Link, message, &h.Ends, at)
	}
}

func (c sctpHandler) Lost(h *sctp.Half, g flow.Gap) {
	// Without addresses, an acknowledgement may not have found the direction that it belongs to.
	if link := c.link(h); link != 0 && !g.Early && (h.Src.Named() || h.Firm) {
		c.gap(link, &h.Ends, g, "SCTP")
	}
}

func (c sctpHandler) Cut(h *sctp.Half, wanted bool, at flow.Stamp) {
	if link := c.link(h); link != 0 {
		c.cut(link, &h.Ends, wanted, at)
	}
}

func (c sctpHandler) TooLarge(h *sctp.Half, at flow.Stamp) {
	if h.Link != 0 {
		cause := fmt.Sprintf("a message on the %s link is over the limits of reassembly (%d MiB)", h.Link.Title(), sctp.MaxMessage>>20)
		c.unreadable(h.Link, &h.Ends, cause, at)
	}
}

func (c sctpHandler) Overflow(at flow.Stamp) {
	c.problem(at, fmt.Sprintf("over %d SCTP associations are open; losses and split messages at this point go unseen", sctp.MaxAssociations))
}

func (c sctpHandler) Close(h *sctp.Half) {
	link := c.link(h)
	if link == 0 {
		c.foreign[linkOfPort(&h.Path)] = true
		return
	}
	if h.Started || h.Peer.Started {
		c.links[link] = true
	} else {
		c.idle[link] = true
	}
	if h.Leads() {
		c.sessions = append(c.sessions, association(h, link))
	}
	for _, g := range h.Gaps() {
		c.Lost(h, g)
	}
	pieces := h.Pieces()
	// A message that a gap interrupted is that gap's loss, not the end of the file's.
	if i := slices.IndexFunc(pieces, func(p sctp.Piece) bool {
		return p.First && !slices.ContainsFunc(h.Gaps(), func(g flow.Gap) bool { return flow.Before(p.TSN, g.To) })
	}); i >= 0 {
		c.unfinished(link, &h.Ends, pieces[i].At)
	}
	if path, tag, known := h.Identity(); known && (h.Started || h.Pulse.Beats()) {
		c.addEdge(edge{
			key: flowKey(&path, tag), link: link, first: h.First, next: h.Next, unnumbered: !h.Started,
			rhythm: h.Pulse.Rhythm(), pieces: pieces,
		}, &h.Ends)
	}
}

func association(h *sctp.Half, link wea.Protocol) session {
	s := session{
		link: link, ends: &h.Ends, pulses: [2]*flow.Pulse{&h.Pulse, &h.Peer.Pulse},
		numbered: accounted(&h.Tracker, &h.Peer.Tracker), serves: -1, multiHomed: h.MultiHomed(),
	}
	if from, to := linkOfPort(&flow.Path{SrcPort: h.SrcPort}), linkOfPort(&flow.Path{DstPort: h.DstPort}); from == link && to != link {
		s.serves = 0
	} else if to == link && from != link {
		s.serves = 1
	}
	return s
}
