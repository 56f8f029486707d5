package capture

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/spool"
	"auditor/model/wea"
)

// maxProblems bounds the problems that one capture lists.
const maxProblems = 1000

// output gathers what a capture yields.
type output struct {
	src   *wea.Source
	into  *wea.Evidence
	links linkSet
	// idle are the links whose ports had only heartbeats, and foreign those whose ports had data that is not theirs.
	idle, foreign linkSet
	decoder       pdu.Decoder
	names         map[flow.Address]string

	// Sightings are kept small, in blocks, and become messages at the end. That spares regrowing a huge slice, and by
	// then a multi-homed association has settled on its names.
	sightings [][]spool.Sighting
	stack     *spool.Stack
	// writers are the directions of the writes and stops that went to the stack.
	writers       map[*flow.Ends]bool
	writersByName map[[2]string]bool
	heard         []wea.PWS
	holes         holes
	problems      int
	retrievals
}

// linkSet has room for any protocol.
type linkSet [math.MaxUint8 + 1]bool

func utc(nanoseconds int64) time.Time { return flow.Stamp{Time: nanoseconds}.UTC() }

func (o *output) ref(at flow.Stamp) wea.Ref { return wea.Ref{Source: o.src, Frame: at.Frame} }

func (o *output) record(e *flow.Ends, at flow.Stamp) wea.Record {
	o.nameEnds(e)
	return wea.Record{Time: utc(at.Time), Ref: o.ref(at), From: e.From, To: e.To}
}

func (o *output) nameEnds(e *flow.Ends) {
	switch {
	case e.From != "", !e.Src.Named():
	case e.Src == e.Dst:
		address := netip.AddrFrom16(e.Src).Unmap()
		e.From, e.To = netip.AddrPortFrom(address, e.SrcPort).String(), netip.AddrPortFrom(address, e.DstPort).String()
	default:
		e.From, e.To = o.name(e.Src), o.name(e.Dst)
	}
}

func (o *output) name(a flow.Address) string {
	const most = 1 << 20
	name, ok := o.names[a]
	if !ok {
		if o.names == nil || len(o.names) >= most {
			o.names = map[flow.Address]string{}
		}
		name = netip.AddrFrom16(a).Unmap().String()
		o.names[a] = name
	}
	return name
}

// decode reads one binary message, and reports whether it was well formed.
func (o *output) decode(p wea.Protocol, b []byte, ends *flow.Ends, at flow.Stamp) bool {
	m, err := o.decoder.Decode(p, b)
	if err != nil {
		o.unreadable(p, ends, err.Error(), at)
		return false
	}
	if m != nil {
		o.sight(m, ends, at)
	}
	return true
}

func (o *output) sight(m *wea.PDU, ends *flow.Ends, at flow.Stamp) {
	last := len(o.sightings) - 1
	if last < 0 || len(o.sightings[last]) == spool.Sightings {
		o.newBlock()
		last = len(o.sightings) - 1
	}
	o.sightings[last] = append(o.sightings[last], spool.Sighting{At: at, Ends: ends, PDU: m})
}

// newBlock begins one, and first hands over those that are full if the run has too many.
func (o *output) newBlock() {
	var next []spool.Sighting
	if o.stack.Count(o.into, len(o.sightings)*spool.Sightings) {
		for _, block := range o.sightings {
			o.noteWriters(block)
			o.stack.Put(block)
			next = block[:0]
		}
		o.sightings = nil
	} else if len(o.sightings) > 0 {
		next = make([]spool.Sighting, 0, spool.Sightings)
	}
	o.sightings = append(o.sightings, next)
}

func (o *output) noteWriters(block []spool.Sighting) {
	if o.writers == nil {
		o.writers = map[*flow.Ends]bool{}
	}
	for _, s := range block {
		if s.PDU.Kind == wea.Write || s.PDU.Kind == wea.Stop {
			o.writers[s.Ends] = true
		}
	}
}

// writes reports whether writes or stops were seen to go from one node to another. The messages must have been flushed.
func (o *output) writes(from, to string) bool {
	if o.writersByName == nil {
		o.writersByName = map[[2]string]bool{}
		for ends := range o.writers {
			o.writersByName[[2]string{ends.From, ends.To}] = true
		}
		for i := range o.into.PWS {
			if m := &o.into.PWS[i]; m.Kind == wea.Write || m.Kind == wea.Stop {
				o.writersByName[[2]string{m.From, m.To}] = true
			}
		}
	}
	return o.writersByName[[2]string{from, to}]
}

func (o *output) problem(at flow.Stamp, cause string) {
	if o.problems++; o.problems <= maxProblems {
		o.into.Problems = append(o.into.Problems, wea.Problem{Ref: o.ref(at), Time: utc(at.Time), Cause: cause})
	}
}

// unreadable reports a message that was there and could not be read. It is a hole too, since it may be the one owed.
func (o *output) unreadable(link wea.Protocol, ends *flow.Ends, cause string, at flow.Stamp) {
	o.problem(at, cause)
	o.hole(hole{link: link, ends: ends, from: at.Time, at: at, cause: "a message could not be read"})
}

// tailProblem is one that the next file may mend.
func (o *output) tailProblem(at flow.Stamp, cause string) {
	if o.problem(at, cause); o.problems <= maxProblems {
		o.into.Problems[len(o.into.Problems)-1].Edge = wea.Tail
	}
}

// unfinished reports a message that the capture ends in the middle of.
func (o *output) unfinished(link wea.Protocol, ends *flow.Ends, at flow.Stamp) {
	cause := fmt.Sprintf("the capture ends inside a message on the %s link", link.Title())
	o.tailProblem(at, cause)
	o.hole(hole{link: link, ends: ends, from: at.Time, at: flow.Stamp{Frame: at.Frame}, cause: cause, edge: wea.Tail})
}

// cut reports what a snap length cut off.
func (o *output) cut(link wea.Protocol, ends *flow.Ends, warning bool, at flow.Stamp) {
	if warning {
		o.problem(at, fmt.Sprintf("the snap length cut a message on the %s link", link.Title()))
	}
	o.hole(hole{link: link, ends: ends, from: at.Time, at: at, lost: true, cause: "the snap length cut a packet short"})
}

func (o *output) linkList() []wea.Protocol {
	var links []wea.Protocol
	for _, link := range wea.Links() {
		if o.links[link] || o.idle[link] && !o.foreign[link] {
			links = append(links, link)
		}
	}
	return links
}

// flushMessages appends the binary messages to the evidence.
func (o *output) flushMessages() {
	o.stack.NameEnds(o.nameEnds)
	total := len(o.heard)
	for _, block := range o.sightings {
		total += len(block)
	}
	messages := slices.Grow(o.into.PWS, total)
	for i, block := range o.sightings {
		for _, s := range block {
			messages = append(messages, wea.PWS{Record: o.record(s.Ends, s.At), PDU: s.PDU})
		}
		o.sightings[i] = nil
	}
	messages = append(messages, o.heard...)
	o.into.PWS = messages
}

func (c *reader) finish() {
	c.flushMessages()
	if len(c.linkList()) > 0 {
		c.flushSigns()
	}
	if c.problems > maxProblems {
		cause := count(c.problems-maxProblems, "more problem") + " in this capture went unlisted"
		c.into.Problems = append(c.into.Problems, wea.Problem{Ref: wea.Ref{Source: c.src}, Cause: cause})
	}
}
