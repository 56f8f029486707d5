package model

import (
	"time"

	"auditor/model/internal/reach"
	"auditor/model/internal/verdict"
	"auditor/model/wea"
)

// Story is one alert in full, for a ladder or an incident report.
type Story struct {
	Alert
	CMAC *wea.CMAC // nil without CMAC evidence
	// Shapes and Counties are the alert's area.
	Shapes   []wea.Shape
	Counties []string
	// ShapesUnknown says that it may have had shapes that its public record leaves out.
	ShapesUnknown bool
	Steps         []Step
	Texts         []TextSent
	Cells         []CellOutcome // needs the cell inventory
}

// Party is a column of the ladder.
type Party string

// The parties, in the order that an alert passes through them.
const (
	FederalGateway Party = "Federal gateway"
	Gateway        Party = "Gateway"
	CBC            Party = "CBC"
	Core           Party = "Core network" // MME, AMF, BSC or RNC
	BaseStation    Party = "Base station"
	Handset        Party = "Handset"
)

// Verdict is how a step compares with what was expected.
type Verdict = verdict.Verdict

// The verdicts on whether a step was taken.
const (
	// AsExpected is a step that was seen, or that what followed shows.
	AsExpected = verdict.Done
	// Missing is a step that the evidence lacks, though it was recording that node and direction.
	Missing = verdict.Missing
	// Unconfirmed is a step that the evidence lacks, where something innocent could explain that.
	Unconfirmed = verdict.Unconfirmed
	// Unseen is a step whose time no evidence of the link covers.
	Unseen = verdict.Unseen
)

// The verdicts that a finding gives to a step that was taken.
const (
	Wrong      Verdict = "wrong"
	Late       Verdict = "late"
	Unexpected Verdict = "unexpected"
)

// Step is one rung of the ladder. The same message to many nodes is one step.
type Step struct {
	Time     time.Time // of the first message, or when a missing one fell due
	From, To Party
	Protocol wea.Protocol
	Language wea.Language // empty where it concerns both
	Name     string       // "CBS Request", "Write" and so on
	// Expected and Observed are a few words each. Either may be empty.
	Expected, Observed string
	Verdict            Verdict
	// Reason is that of the verdict, on a step that is not in the evidence.
	Reason   string
	Nodes    []string
	Evidence []wea.Ref // the first few
}

// TextSent sets a text as the carrier received it beside the text as it went out.
type TextSent struct {
	Language wea.Language
	Form     string // "long" or "short"
	Radios   []wea.Radio
	// Sent is the text written, or the text requested where Radios is empty. It is empty if neither was seen.
	Received, Sent string
}

// CellOutcome is one cell that was in a broadcast's area, or targeted by it.
type CellOutcome = reach.CellOutcome

// CellState is what became of a broadcast in one cell.
type CellState = reach.CellState

// The cell states.
const (
	CellConfirmed   = reach.CellConfirmed
	CellTargeted    = reach.CellTargeted
	CellFailed      = reach.CellFailed
	CellMissed      = reach.CellMissed
	CellNotObserved = reach.CellNotObserved
)
