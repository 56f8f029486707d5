package model

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/compare"
	"auditor/model/internal/match"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

// The messages and alerts of a replay.
type (
	// Receipt is one logical message from a federal gateway.
	Receipt = trace.Receipt
	// Retrieval is the gateway's fetching of a CMAC 1.0 alert's Spanish text.
	Retrieval = trace.Retrieval
	// Exchange is one logical CBEM message with its answers.
	Exchange = trace.Exchange
	// Pause is the time from a CBC's Cease to its Resume.
	Pause = trace.Pause
	// Lifecycle is one alert, and everything that followed from it.
	Lifecycle = trace.Lifecycle
	// Delivery is an alert in one language.
	Delivery = trace.Delivery
	// Order is what a correct gateway asks the CBC to broadcast.
	Order = trace.Order
	// Instruction is what a correct CBC writes.
	Instruction = trace.Instruction
	// Transmission is one delivery on air under one identifier and serial number.
	Transmission = trace.Transmission
	// Sent is a write or a stop, as one node was sent it.
	Sent = trace.Sent
	// Placement is one write nearest to the CBC, and how its time on air ended.
	Placement = trace.Placement
	// Ruling is the verdict on one step, with its reason and its evidence.
	Ruling = verdict.Ruling
	// Relayed is a write to a base station that is not what its sender had received.
	Relayed = verdict.Relayed
	// Cite is one message that bears a ruling out.
	Cite = verdict.Cite
)

// What messages hold, and how it compares.
type (
	// Schedule is how often a message is broadcast, and how many times.
	Schedule = trace.Schedule
	// Radix is how one sender writes periods and counts.
	Radix = match.Radix
	// Texts are the two texts of one language.
	Texts = trace.Texts
	// Form is which of an alert's two texts a message carries.
	Form = trace.Form
	// TextMatch is how a text that went out compares with the text that it should be.
	TextMatch = compare.TextMatch
	// AreaChange is how the area of a language's requests differs from the alert's.
	AreaChange = trace.AreaChange
	// CellReport is a delivery's area and writes set against the inventory.
	CellReport = trace.CellReport
	// Overshoot is a cell that broadcast an alert that was for nobody in its range.
	Overshoot = trace.Overshoot
	// Target is the part of the network that some writes or stops are for.
	Target = cells.Target
	// Skew says that two clocks disagree.
	Skew = sight.Skew
)

// The forms. The one text of CMAC 1.0, and a 2.0 text that is both, are Either.
const (
	Long   = trace.Long
	Short  = trace.Short
	Either = trace.Either
)

const (
	// Patience is how long after its trigger a step is waited for, and how far back a cause is looked for.
	Patience = tuning.Patience
	// Day is the time allowed for a monthly test, and for which handsets remember a serial number.
	Day = tuning.Day
	// ShortLimit is the most characters in a short text (ATIS-0700010 8.2).
	ShortLimit = trace.ShortLimit
)

// FormFor is the form that a radio carries (ATIS-0700010 8.2).
func FormFor(radio wea.Radio) Form { return trace.FormFor(radio) }

// CompareText compares two texts whose white space is collapsed.
func CompareText(want, sent string) TextMatch { return compare.Text(want, sent) }

// CodedAs reports whether warning area coordinates are the shapes, within the coding's rounding.
func CodedAs(shapes, coordinates []wea.Shape) bool { return compare.CodedAs(shapes, coordinates) }

// Broadcasts reports whether a write's period and count are a pair that puts anything on air (TS 36.413 8.12.1).
func Broadcasts(w *wea.PDU) bool { return trace.Broadcasts(w) }

// After is the span from t until a step that t triggers is overdue.
func After(t time.Time) wea.Span { return trace.After(t) }

// Before is the span in which the cause of a message at t would lie.
func Before(t time.Time) wea.Span { return trace.Before(t) }
