package wea

import "slices"

// Protocol names a link by its protocol. The zero value is no protocol.
type Protocol uint8

// The protocols. Their values are fixed, so Links gives their order.
const (
	ProtocolCMAC Protocol = iota + 1
	ProtocolSupplement
	ProtocolCBEM
	ProtocolSBcAP
	ProtocolCBSP
	ProtocolSABP
	ProtocolS1AP
	ProtocolNGAP
	ProtocolAir
	ProtocolN50
	ProtocolCAP
)

// hop is a place on an alert's path. Each link carries one.
type hop uint8

const (
	toPublic hop = iota + 1
	toGateway
	toCBC
	toCore
	toBaseStation
	toHandset
)

// link is all that the rest of the program needs to know of a protocol.
type link struct {
	name, title string
	hop         hop
	// receiver is the kind of node that it carries an alert to.
	receiver string
	radios   []Radio
	// relays are the links on which its receiver passes a write on. Without any, the receiver's answer is the last word.
	relays []Protocol
}

var links = [...]link{
	ProtocolCAP:        {"cap", "CAP", toPublic, "public record", nil, nil},
	ProtocolCMAC:       {"cmac", "CMAC", toGateway, "gateway", nil, nil},
	ProtocolSupplement: {"supplement", "Spanish retrieval", toGateway, "gateway", nil, nil},
	ProtocolCBEM:       {"cbem", "CBEM", toCBC, "CBC", nil, nil},
	ProtocolSBcAP:      {"sbcap", "SBc-AP", toCore, "MME or AMF", []Radio{LTE, NR}, []Protocol{ProtocolS1AP, ProtocolNGAP}},
	ProtocolN50:        {"n50", "N50", toCore, "AMF", []Radio{NR}, []Protocol{ProtocolNGAP}},
	ProtocolCBSP:       {"cbsp", "CBSP", toCore, "BSC", []Radio{GSM}, nil},
	ProtocolSABP:       {"sabp", "SABP", toCore, "RNC", []Radio{UMTS}, nil},
	ProtocolS1AP:       {"s1ap", "S1AP", toBaseStation, "base station", []Radio{LTE}, nil},
	ProtocolNGAP:       {"ngap", "NGAP", toBaseStation, "base station", []Radio{NR}, nil},
	ProtocolAir:        {"air", "air", toHandset, "handset", []Radio{GSM, UMTS, LTE, NR}, nil},
}

// Links lists the carrier's links in the order that an alert passes through them. The public record is not one.
func Links() (path []Protocol) {
	for p, l := range links {
		if l.hop > toPublic {
			path = append(path, Protocol(p))
		}
	}
	slices.SortStableFunc(path, func(a, b Protocol) int { return int(links[a].hop) - int(links[b].hop) })
	return path
}

// String is the name used in JSON and SQL.
func (p Protocol) String() string { return links[p].name }

// Title is the name used in prose.
func (p Protocol) Title() string { return links[p].title }

// Receiver is the kind of node that the link carries an alert to.
func (p Protocol) Receiver() string { return links[p].receiver }

// Carries reports whether the link carries writes for a radio.
func (p Protocol) Carries(radio Radio) bool { return slices.Contains(links[p].radios, radio) }

// RelaysTo reports whether the link's receiver passes writes and stops on over another.
func (p Protocol) RelaysTo(next Protocol) bool { return slices.Contains(links[p].relays, next) }

// PastCBC reports whether the link lies between the CBC and the handset.
func (p Protocol) PastCBC() bool { return links[p].hop >= toCore }

// FromCBC reports whether the protocol has the CBC at one end and a network node at the other.
func (p Protocol) FromCBC() bool { return links[p].hop == toCore }

// ToBaseStation reports whether the protocol joins an MME or AMF to a base station.
func (p Protocol) ToBaseStation() bool { return links[p].hop == toBaseStation }

// ParseProtocol is the inverse of String. An unknown name gives zero.
func ParseProtocol(name string) Protocol {
	return Protocol(max(0, slices.IndexFunc(links[:], func(l link) bool { return l.name == name })))
}
