package wea

import "slices"

// Protocol names a link's protocol. The zero value is no protocol.
type Protocol uint8

// The protocols, in the order that an alert passes through them.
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
)

var (
	protocolNames  = []string{"", "cmac", "supplement", "cbem", "sbcap", "cbsp", "sabp", "s1ap", "ngap", "air"}
	protocolTitles = []string{"", "CMAC", "Spanish retrieval", "CBEM", "SBc-AP", "CBSP", "SABP", "S1AP", "NGAP", "air"}
)

// String is the name used in JSON and SQL.
func (p Protocol) String() string { return protocolNames[p] }

// Title is the name used in prose.
func (p Protocol) Title() string { return protocolTitles[p] }

// FromCBC reports whether the protocol has the CBC at one end and a network node at the other.
func (p Protocol) FromCBC() bool { return p == ProtocolSBcAP || p == ProtocolCBSP || p == ProtocolSABP }

// ToBaseStation reports whether the protocol joins an MME or AMF to a base station.
func (p Protocol) ToBaseStation() bool { return p == ProtocolS1AP || p == ProtocolNGAP }

// ParseProtocol is the inverse of String. An unknown name gives zero.
func ParseProtocol(name string) Protocol { return Protocol(indexOf(protocolNames, name)) }

// Kind is what a message past the CBC does. The zero value is no kind.
type Kind uint8

// The kinds of message past the CBC.
const (
	Write Kind = iota + 1
	WriteResponse
	WriteIndication
	Stop
	StopResponse
	StopIndication
	Restart
	Failure
	ErrorIndication
	Heard
)

var kindNames = []string{
	"", "write", "write-response", "write-indication", "stop", "stop-response", "stop-indication",
	"restart", "failure", "error", "heard",
}

// String is the name used in JSON and SQL.
func (k Kind) String() string { return kindNames[k] }

// ParseKind is the inverse of String. An unknown name gives zero.
func ParseKind(name string) Kind { return Kind(indexOf(kindNames, name)) }

// Radio is a radio access technology. The zero value is an unknown one.
type Radio uint8

// The radios, oldest first.
const (
	GSM Radio = iota + 1
	UMTS
	LTE
	NR
)

var radioNames = []string{"", "GSM", "UMTS", "LTE", "NR"}

// String is the name used everywhere.
func (r Radio) String() string { return radioNames[r] }

// ParseRadio is the inverse of String. An unknown name gives zero.
func ParseRadio(name string) Radio { return Radio(indexOf(radioNames, name)) }

func indexOf(names []string, name string) int { return max(slices.Index(names, name), 0) }
