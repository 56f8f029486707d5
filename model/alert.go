package model

import (
	"time"

	"auditor/model/internal/reference"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

// Alert is the outcome of one Alert, Update or RMT. A zero time means that the step was not seen.
type Alert struct {
	// ID joins every table. It is the number and the day of receipt, as "b440b6c8-20260514".
	ID string
	// Number is the CMAC message number, and empty without CMAC evidence.
	Number string
	Type   string
	// Received is the time of CMAC receipt, or without it that of the first message seen.
	Received time.Time
	// Chain is the ID of the first alert of its chain of updates.
	Chain      string
	References string // the number that an update refers to
	Class      string
	Version    string
	Sender     string
	SenderName string
	Area       string // its description
	Expires    time.Time
	// Title is what people call it: "Tornado Warning, Seward County". Counties are FIPS codes.
	Title    string
	Counties []string
	// Names are what else it can be looked up by. See AlsoCalled.
	Names []string

	Answer    Answer
	Answered  time.Time
	ErrorCode string
	// Ended is when a Cancel or Update withdrew it, and EndedBy that message's number.
	Ended   time.Time
	EndedBy string
	// Horizon is the time after which no new evidence can bear on it.
	Horizon time.Time

	Broadcasts []Broadcast
	// Nodes are those that it was seen to pass. Base stations are left out where there are hundreds.
	Nodes []string
}

// Answer is how a message was answered.
type Answer string

// The answers.
const (
	Accepted          Answer = "accepted"
	Rejected          Answer = "rejected"
	Unanswered        Answer = "unanswered"
	AnswerNotObserved Answer = "not-observed"
)

// State is where a broadcast stands at the end of the evidence.
type State = verdict.State

// The states. Stopped is by a stop that nothing had asked for.
const (
	OnAir        = verdict.OnAir
	Expired      = verdict.Expired
	Cancelled    = verdict.Cancelled
	Superseded   = verdict.Superseded
	Stopped      = verdict.Stopped
	NotBroadcast = verdict.NotBroadcast
	NotObserved  = verdict.NotObserved
)

// Broadcast is the outcome of an alert in one language that was owed or sent.
type Broadcast struct {
	Language wea.Language
	Owed     bool
	State    State
	// MessageID is the identifier written, else the one requested, else the one owed; zero if none is known.
	MessageID wea.MessageID
	// Serial is that of the first write, and means nothing unless Written is set.
	Serial wea.Serial
	// Text is the text owed, long where there is one; SentText is the one first written.
	Text, SentText string
	Radios         []wea.Radio

	Requested time.Time // the first CBS Request
	Written   time.Time // the first write
	Heard     time.Time // first heard on air
	Stopped   time.Time // the last stop
	// OffAir is when it left the air or, by its schedule, will. It is zero if it runs until stopped.
	OffAir time.Time

	// The verdicts on its steps: the gateway's request and the CBC's write, then the gateway's cancel and the CBC's stop.
	Request, Write, Cancel, Stop Judgement

	Latency Latency
	// Confidence is that of the least sure match behind this row, and Basis says why.
	Confidence Confidence
	Basis      string

	// EnglishPhone and SpanishPhone are what the reference handsets did with it; Handsets says so in a sentence.
	EnglishPhone, SpanishPhone Outcome
	Handsets                   string
	// Reach has one entry for each radio. It needs the cell inventory.
	Reach []Reach
}

// Judgement is the verdict on one step of an alert. It is empty where the step was not called for.
type Judgement struct {
	// Verdict is AsExpected (done), Missing, Unconfirmed or Unseen (not observed).
	Verdict Verdict
	// Reason says why, in a sentence, and for a step in doubt what would settle it.
	Reason string
}

// WentOut reports whether it was seen to go to the network, even if its end was not observed.
func (b *Broadcast) WentOut() bool {
	return b.State != NotBroadcast && (b.State != NotObserved || !b.Written.IsZero() || !b.Heard.IsZero())
}

// Latency holds the time that each stage took. A stage whose ends were not both seen is nil.
type Latency struct {
	Total   *time.Duration // CMAC receipt to the CBC's first write
	Gateway *time.Duration // CMAC receipt to this language's first request
	CBC     *time.Duration // that request to its first write
	Spanish *time.Duration // first English write to first Spanish write, on the Spanish row
	Stop    *time.Duration // CMAC cancel or update to the last stop
	// Held is the part of Total and Gateway in which a Cease held the request, and StopHeld the part of Stop in which
	// one held the cancel. No budget counts them.
	Held, StopHeld time.Duration
	// InDoubt says that these span sources whose clocks disagree.
	InDoubt bool
}

// Confidence is how sure a match between two messages is.
type Confidence = trace.Confidence

// The confidences: all agrees, a look-alike agreed too, one thing is wrong, or more than one is.
const (
	Exact     = trace.Exact
	Ordered   = trace.Ordered
	Probable  = trace.Probable
	Uncertain = trace.Uncertain
)

// Outcome is what a reference handset does with a broadcast.
type Outcome = reference.Outcome

// The outcomes. An empty one means that no broadcast was seen.
const (
	Shown           = reference.Shown
	ShownTwice      = reference.ShownTwice
	WrongLanguage   = reference.WrongLanguage
	OffByDefault    = reference.OffByDefault
	Duplicate       = reference.Duplicate
	DuplicateNearby = reference.DuplicateNearby
)

// Reach counts the cells of one radio that a broadcast was meant for and got to.
type Reach = trace.Reach

// Attribution ties one message to its alert.
type Attribution struct {
	Record   *wea.Record
	Alert    string // its ID
	Language wea.Language
}

// Coverage is a span of one link that the evidence covers, or a hole in it.
type Coverage struct {
	Link wea.Protocol
	wea.Span
	Hole  bool
	Cause string   // of a hole
	Files []string // a folder stands for its one-message files
	// Inferred says that a hole is shown by the messages around it, as by a jump in their numbers.
	Inferred bool
}

// LinkTests sums up one federal gateway's link tests on one UTC day.
type LinkTests struct {
	Day                time.Time
	Gateway            string
	Received, Answered int
	First, Last        time.Time
}
