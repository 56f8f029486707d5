package wea

import (
	"strconv"
	"time"
)

// PWS is one sighting of a message past the CBC.
type PWS struct {
	Record
	*PDU
}

// Field is a set of optional fields and flags.
type Field uint32

// The fields whose presence matters.
const (
	FieldMessageID Field = 1 << iota
	FieldSerial
	FieldOldSerial // a CBSP or SABP write that replaces another
	FieldPeriod
	FieldBroadcasts
	FieldDCS
	FieldText
	FieldCause
	FieldArea // the cells and areas of any kind of message; without it a write or stop is for all of the node
	FieldConcurrent
	FieldWarningType
	FieldSecurity
	FieldCoordinates
	FieldStopAll       // also a CBSP or SABP Reset, which is given as a Stop
	FieldTest          // answered but never broadcast (TS 23.041 9.3.64)
	FieldDataAvailable // a restart that kept its messages
	FieldRefused       // a failure outcome, or a cause other than "accepted"
	FieldPartial       // heard with pages or segments missing
	Field5GS           // a write or stop for an AMF, so that an LTE one is for ng-eNBs; its tracking areas have Radio NR
	FieldEmergency     // a CBSP write, restart or failure that concerns ETWS's primary notification, not CBS messages
	FieldRedirected    // a request that an AMF sent elsewhere and so never acted on, and the answer that did so
)

// PDU is the content of a message past the CBC. Sightings of the same bytes share one, so it is never changed.
type PDU struct {
	Protocol Protocol
	Kind     Kind
	Radio    Radio // of the cells that it is for or about, which behind a 5G core may be LTE; zero when unknown
	Cause    uint8
	// Key is the identifier and serial number: the new one of a write, the old one of a stop.
	Key
	OldSerial Serial
	Present   Field
	// Unrecorded are the fields that the log has no place for. They are unknown, not absent.
	Unrecorded Field

	// Warning is set on every write and heard message, and on no other.
	Warning *Warning
	// Cells are those targeted by a write or stop, confirmed by a response or indication, reported by a restart or
	// failure, or heard in.
	Cells []Cell
	// Areas is nil unless the message has one of its lists.
	Areas *AreaLists
	// Problem is what an AMF said beside its HTTP status: why it refused, or where it redirected to.
	Problem string
	// Defects say what is wrong with a message that could be read all the same.
	Defects []string
	// Raw is the encoded message, or for a log of decoded fields the record's text.
	Raw []byte
}

// Has reports whether any of the fields is present.
func (p *PDU) Has(f Field) bool { return p.Present&f != 0 }

// Lacks reports whether the fields are known to be absent.
func (p *PDU) Lacks(f Field) bool { return (p.Present|p.Unrecorded)&f == 0 }

// Lists is Areas, or empty lists.
func (p *PDU) Lists() *AreaLists {
	if p.Areas == nil {
		return &noLists
	}
	return p.Areas
}

var noLists AreaLists

// AreaLists are the places that a message names, other than its cells.
type AreaLists struct {
	Routing   []TrackingArea // SBc-AP's list of TAIs, which chooses base stations; on a restart, its TAIs
	Tracking  []TrackingArea // a warning area given as tracking or location areas
	Emergency []uint32       // a warning area given as emergency area IDs
	Unknown   []TrackingArea // tracking areas that a response does not know
	Failed    []FailedCell   // a response's failure list
	Node      string         // the one base station that the message is for or from, named as BaseStation does
	Nodes     []string       // in place of Node, where a request on N50 is for several
	Empty     []string       // base stations that an indication reports as broadcasting nothing
}

// FailedCell is an entry of a failure list. Its ID is zero where the entry is a whole area or node.
type FailedCell struct {
	Cell
	Cause uint8
}

// Warning is what a write asks to have broadcast, or what was heard.
type Warning struct {
	Period time.Duration
	// OtherPeriod is CBSP's period under its other coding, where the two differ and the octets fit both.
	OtherPeriod time.Duration
	Broadcasts  uint16
	DCS         DCS
	// Text is the pages as a handset reads them, each on its own.
	Text     string
	Language Language // from the DCS or the text's prefix; empty when neither says
	Pages    uint8
	// WarningType is ETWS's.
	WarningType uint16
	// Coordinates are the shapes for handsets to filter by.
	Coordinates []Shape
	// Triggers are the messages that a geo-fencing trigger (4400) refers to.
	Triggers []Key
}

var (
	sbcapCauses = []string{
		"accepted", "parameter not recognised", "parameter value invalid", "message not identified",
		"tracking area not valid", "unrecognised message", "mandatory element missing", "capacity exceeded",
		"memory exceeded", "broadcast not supported", "broadcast not operational", "message reference already used",
		"unspecified error", "transfer syntax error", "semantic error", "not compatible with receiver state",
		"abstract syntax error", "abstract syntax error", "falsely constructed message",
	}
	sabpCauses = []string{
		"parameter not recognised", "parameter value invalid", "message not identified", "service area not valid",
		"unrecognised message", "mandatory element missing", "capacity exceeded", "memory exceeded",
		"broadcast not supported", "broadcast not operational", "message reference already used", "unspecified error",
		"transfer syntax error", "semantic error", "not compatible with receiver state", "abstract syntax error",
		"abstract syntax error", "falsely constructed message",
	}
	cbspCauses = []string{
		"parameter not recognised", "parameter value invalid", "message not identified", "cell identity not valid",
		"unrecognised message", "mandatory element missing", "capacity exceeded", "cell memory exceeded",
		"BSC memory exceeded", "broadcast not supported", "broadcast not operational", "incompatible DRX parameter",
		"extended channel not supported", "message reference already used", "unspecified error", "LAI or LAC not valid",
	}
)

// CauseOfStatus is N50's cause for an HTTP status other than success: the status less 300, to fit an octet.
func CauseOfStatus(status int) uint8 {
	if status <= 300 || status >= 300+otherStatus {
		return otherStatus
	}
	return uint8(status - 300)
}

const otherStatus = 255

// CauseName gives a cause code of the protocol in words, or "unknown cause".
func (p Protocol) CauseName(cause uint8) string {
	var names []string
	switch p {
	case ProtocolSBcAP:
		names = sbcapCauses
	case ProtocolSABP:
		names = sabpCauses
	case ProtocolCBSP:
		names = cbspCauses
	case ProtocolN50:
		if names = sbcapCauses[:1]; cause != 0 && cause != otherStatus {
			return "HTTP status " + strconv.Itoa(300+int(cause))
		}
	}
	if int(cause) < len(names) {
		return names[cause]
	}
	return "unknown cause"
}
