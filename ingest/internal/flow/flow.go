// Package flow has what TCP and SCTP reassembly share: the ends of a flow, and the tracking of its sequence numbers
// and of its signs of life.
package flow

import "time"

// Address is an IP address, with IPv4 mapped into IPv6.
type Address [16]byte

// Nameless stands for an end whose address the capture does not have. It is in the block that RFC 6666 discards.
func Nameless(tag uint32, end byte) Address {
	return Address{0: 1, 11: end, 12: byte(tag >> 24), 13: byte(tag >> 16), 14: byte(tag >> 8), 15: byte(tag)}
}

// Named reports whether the address is a real one.
func (a *Address) Named() bool { return *a != Address{} && [8]byte(a[:8]) != [8]byte{1} }

// Path is one direction between two ports.
type Path struct {
	Src, Dst         Address
	SrcPort, DstPort uint16
}

// Reverse is the other direction.
func (p *Path) Reverse() Path { return Path{p.Dst, p.Src, p.DstPort, p.SrcPort} }

// Uses reports whether either end has the port.
func (p *Path) Uses(port uint16) bool { return p.SrcPort == port || p.DstPort == port }

// Ends is a path and, once it has been needed, its names as text.
type Ends struct {
	Path
	From, To string
}

// Stamp is a packet's place in a capture.
type Stamp struct {
	Time  int64 // Unix nanoseconds; zero when unknown
	Frame uint32
}

// UTC is its time, or zero if it has none.
func (s Stamp) UTC() time.Time {
	if s.Time == 0 {
		return time.Time{}
	}
	return time.Unix(0, s.Time).UTC()
}

// Later is whichever was captured last. A message is complete with the last of its packets.
func (s Stamp) Later(other Stamp) Stamp {
	if other.Frame > s.Frame {
		return other
	}
	return s
}

// InFlight is how long data may wait for its acknowledgement. In this first stretch of a capture, an acknowledgement of
// unseen data only shows that the capture began in mid-stream.
const InFlight = int64(time.Second)

// Before reports whether sequence number a comes before b, across a wrap.
func Before(a, b uint32) bool { return int32(a-b) < 0 }
