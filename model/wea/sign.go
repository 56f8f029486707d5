package wea

import "time"

// SignKind says what a sign shows. The zero value is no kind.
type SignKind uint8

// The kinds of sign.
const (
	// Flow is one direction of a connection or association in a capture: its data, acknowledgements and heartbeats.
	Flow SignKind = iota + 1
	// Down is an association or connection that was aborted, or whose INITs, SYNs or heartbeats went unanswered.
	Down
	// Lines is a run of a log's dated lines, whatever they say.
	Lines
)

var signNames = []string{"", "flow", "down", "lines"}

// String is the name used in SQL.
func (k SignKind) String() string { return signNames[k] }

// ParseSignKind is the inverse of String. An unknown name gives zero.
func ParseSignKind(name string) SignKind { return SignKind(indexOf(signNames, name)) }

// Sign is something in a source, other than its warning messages, that shows what was being recorded. A sign that
// something was not is a Hole.
type Sign struct {
	Ref  // the first frame or line that shows it
	Span // from the first such frame or line to the last; for Down, until the association came back or the source ends
	Kind SignKind
	// Link is zero for a log's lines, which speak for the whole source.
	Link Protocol
	// Sender and Receiver are the direction of a Flow, named as Record names them. For Down, Sender is the node that
	// tried and Receiver the one that could not be reached.
	Sender, Receiver string
	// Count is the number of packets or lines. Rhythm is the usual time between heartbeats or lines, or zero if there is none.
	Count  int
	Rhythm time.Duration
	// Cause says how a Down is known.
	Cause string
}
