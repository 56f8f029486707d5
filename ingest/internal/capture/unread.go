package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/n50"
	"auditor/model/wea"
)

// exportAdvice works wherever Wireshark can dissect what this reader cannot.
const exportAdvice = "If Wireshark shows the messages, save them with File > Export PDUs to File (OSI layer 3 for SCTP, " +
	"layer 4 for TCP) and give that file. Otherwise capture at one of the two nodes"

const decryptAdvice = "Give Wireshark the keys, save with File > Export PDUs to File (OSI layer 7 for TLS, layer 3 for IPsec), and give that file"

// traces tells which link's warning message b has a part of, or gives zero. It is asked only of what was not read.
func traces(b []byte) wea.Protocol {
	if n50.Mentions(b) {
		return wea.ProtocolN50
	}
	// An identifier of public warning, as an IE of two octets, and then the serial number's IE.
	for before, after := range around(b, "\x00\x02\x11") {
		if len(before) < 2 || len(after) < 5 || before[len(before)-2] != 0 || after[1] != 0 || after[4] != 2 {
			continue
		}
		if link := linkByElements[[2]byte{before[len(before)-1], after[2]}]; link != 0 {
			return link
		}
	}
	for before, after := range around(b, "\x0e\x11") {
		if n := len(before); n >= 4 && before[n-4]-1 < 6 && before[n-3] == 0 && len(after) >= 5 && after[0] < 0x40 &&
			after[1]&^1 == 2 && (after[4] == 2 || after[4] == 4) {
			return wea.ProtocolCBSP
		}
	}
	for before := range around(b, "_message_") {
		if link := linkByPrefix[string(before[max(len(before)-4, 0):])]; link != 0 {
			return link
		}
	}
	for before := range around(b, "_\x00m\x00e\x00s\x00s\x00a\x00g\x00e\x00_") {
		if link := linkByPrefix[string(bytes.ReplaceAll(before[max(len(before)-8, 0):], []byte{0}, nil))]; link != 0 {
			return link
		}
	}
	return 0
}

var (
	linkByElements = map[[2]byte]wea.Protocol{
		{5, 11}: wea.ProtocolSBcAP, {111, 112}: wea.ProtocolS1AP, {35, 95}: wea.ProtocolNGAP, {6, 7}: wea.ProtocolSABP, {6, 10}: wea.ProtocolSABP,
	}
	linkByPrefix = map[string]wea.Protocol{"CMAC": wea.ProtocolCMAC, "CBEM": wea.ProtocolCBEM}
)

// around gives what stands before and after each place where b has a mark.
func around(b []byte, mark string) func(yield func(before, after []byte) bool) {
	return func(yield func(before, after []byte) bool) {
		for at := 0; ; at++ {
			n := bytes.Index(b[at:], []byte(mark))
			if at += n; n < 0 || !yield(b[:at], b[at+len(mark):]) {
				return
			}
		}
	}
}

// shortfall is packets of one kind that may hold warnings, and gave no message.
type shortfall struct {
	link    wea.Protocol // zero where nothing at all is known of them
	where   string
	first   flow.Stamp
	last    int64
	packets int
}

func (s *shortfall) add(at flow.Stamp) {
	if s.packets++; s.packets == 1 {
		s.first = at
	}
	s.last = max(s.last, at.Time)
}

// unread gathers the shortfalls of a capture.
type unread []shortfall

// look notes bytes that were not read, if they have traces of a warning.
func (u *unread) look(b []byte, where string, at flow.Stamp) {
	if link := traces(b); link != 0 {
		u.of(link, where).add(at)
	}
}

func (u *unread) of(link wea.Protocol, where string) *shortfall {
	const most = 64
	i := slices.IndexFunc(*u, func(s shortfall) bool { return s.link == link && s.where == where })
	switch {
	case i >= 0:
		return &(*u)[i]
	case len(*u) >= most && where != "other packets":
		return u.of(0, "other packets")
	}
	*u = append(*u, shortfall{link: link, where: where})
	return &(*u)[len(*u)-1]
}

func (u *unread) merge(other *shortfall) {
	s := u.of(other.link, other.where)
	if s.packets == 0 || other.first.Frame < s.first.Frame {
		s.first = other.first
	}
	s.packets, s.last = s.packets+other.packets, max(s.last, other.last)
}

// reportUnread makes a problem and a hole of each shortfall.
func (c *reader) reportUnread() {
	// Most captures have some encrypted traffic. One that has nothing else of ours was probably made for that.
	if c.encrypted > 0 && len(c.linkList()) == 0 {
		c.problem(flow.Stamp{}, "it shows none of the warning links, unless they are in its TLS or IPsec. "+decryptAdvice)
	}
	slices.SortStableFunc(c.unread, func(a, b shortfall) int { return cmp.Compare(a.first.Frame, b.first.Frame) })
	for _, s := range c.unread {
		cause := fmt.Sprintf("%s cannot be read (%s). %s", s.where, count(s.packets, "packet"), exportAdvice)
		if s.link != 0 {
			cause = fmt.Sprintf("%s hold %s messages that cannot be read (%s). %s", s.where, s.link.Title(), count(s.packets, "packet"), adviceFor(s))
		}
		c.problem(s.first, cause)
		c.hole(hole{link: s.link, from: s.first.Time, at: flow.Stamp{Time: s.last, Frame: s.first.Frame}, cause: "packets could not be read"})
	}
}

const inConnections = "TCP connections"

func adviceFor(s shortfall) string {
	switch {
	case s.link == wea.ProtocolN50 && s.where == inConnections:
		return "N50 is read only from HTTP/2: capture between the CBC and the AMF themselves, not behind a proxy"
	case s.link == wea.ProtocolCMAC || s.link == wea.ProtocolCBEM:
		return "If they are escaped or wrapped, as in syslog or JSON, give the log that they were sent to. " + exportAdvice
	}
	return exportAdvice
}
