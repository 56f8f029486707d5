package wea

import "slices"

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
