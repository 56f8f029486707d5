// Package sim plays a scenario through a simulated carrier and records the evidence that it would leave.
// It is written from the standards and never calls the reference model, which it is there to check.
package sim

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Scenario is all that happens to a carrier over a span of time. The same one always gives the same bytes.
type Scenario struct {
	Seed       uint64
	Start, End time.Time
	Network    *Network
	Carrier    Carrier
	Files      Files
	// Inventory says that the audit is given the list of cells.
	Inventory bool

	// LinkTests is the time between a federal gateway's link tests, and between signs of life in every file.
	LinkTests time.Duration
	Messages  []*Message // in order of time
	Ceases    []Cease
	Restarts  []Restart
	// DriveTest are the stations whose first cell a test phone listens to.
	DriveTest []*Station
	// Public, if set, has the public record written too.
	Public *PublicRecord
	// Background is the number of ordinary S1AP packets, spread over every eNB.
	Background int

	// Outage is what goes wrong with the carrier for a time. Loss and Clock go wrong only with its evidence.
	Outage Outage
	Loss   Loss
	Clock  Clock
}

// Redundancy is how the carrier's gateways and CBCs are deployed (ATIS-0700010 5.2(6), 5.3(6)).
type Redundancy int

const (
	// Single is one gateway and one CBC.
	Single Redundancy = iota
	// ActiveActive has either gateway send each request to both CBCs, which serve half of the nodes each.
	ActiveActive
	// ActiveStandby has the second site idle until a message marked Failover.
	ActiveStandby
)

// Carrier holds the choices that the standards leave to a carrier and its vendors.
type Carrier struct {
	Redundancy Redundancy
	// BothGateways has every message come to both active gateways, of which one forwards it.
	BothGateways bool
	// SharedNumbers gives a request the same number at both CBCs.
	SharedNumbers bool
	// CMAC1 selects CMAC 1.0, with Spanish by retrieval.
	CMAC1  bool
	Radix  int // of CBEM periods and counts
	Period time.Duration
	// UntilCancelled asks for endless broadcasts and cancels them at expiry.
	UntilCancelled bool
	// UpdateNumbers keeps an alert's message code on an update, and raises the serial's update number.
	UpdateNumbers bool
	Coordinates   bool // for handsets to filter by
	Indications   bool // from the MMEs, of what the eNBs answered
	// WholeAreas has an MME or AMF relay to every station of the tracking areas, listed cells or none.
	WholeAreas  bool
	PlainPeriod bool // in CBSP
	// N50 has the CBC reach the AMF over HTTP/2, not SBc-AP. With Redirects the AMF first sends each transfer to another path.
	N50, Redirects bool
}

// Files is the form that the evidence takes.
type Files struct {
	CaptureCMAC, CaptureCBEM bool // in place of logs
	OneLog                   bool // for both of a gateway's links
	SplitRAN                 bool // S1AP and NGAP in a capture of their own, as they always are with two sites
	Health                   bool // a line each minute in the CMAC log too
	Daily                    bool // a folder for each day
}

// Message is an Alert, Update, Cancel or RMT from the federal gateway.
type Message struct {
	At     time.Time
	Type   string
	Refers *Message
	Class
	Sender, SenderName string
	Expires            time.Time
	Area               Area
	English, Spanish   Text

	// Resent has the federal gateway send it twice.
	Resent bool
	// Deferred is how long the gateway keeps a monthly test before sending it.
	Deferred time.Duration
	// Failover has the active site go down once it has forwarded the English.
	Failover bool

	// Fault goes wrong with this message, in FaultLanguage where it concerns one.
	Fault         Fault
	FaultLanguage wea.Language
}

// Class is what chooses the message identifier, with the category beside it.
type Class struct {
	Handling, Category, Severity, Urgency, Certainty string
}

// The values of CMAC_special_handling.
const (
	Presidential   = "Presidential"
	ChildAbduction = "Child Abduction"
	MonthlyTest    = "Required Monthly Test"
	PublicSafety   = "Public Safety"
	LocalTest      = "State Local WEA Test"
)

// Text is an alert in one language, or empty. CMAC 1.0 carries only the short form.
type Text struct {
	Short, Long string
}

// Area is an alert's shapes where it has any, else its counties.
type Area struct {
	Description string
	Counties    []string
	Shapes      []wea.Shape
}

// Nationwide is the geocode of the whole country.
const Nationwide = "00000"

func (a Area) nationwide() bool { return slices.Contains(a.Counties, Nationwide) }

// Cease is a time in which the CBC takes no requests. With no Until it never resumes.
type Cease struct {
	At, Until time.Time
}

// Restart is a station losing all that it was broadcasting. NR stations never do.
type Restart struct {
	At      time.Time
	Station *Station
}
