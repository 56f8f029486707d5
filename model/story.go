package model

import (
	"time"

	"auditor/model/wea"
)

// Story is one alert in full, for a ladder or an incident report.
type Story struct {
	Alert
	CMAC *wea.CMAC // nil without CMAC evidence
	// Shapes and Counties are the alert's area.
	Shapes   []wea.Shape
	Counties []string
	Steps    []Step
	Texts    []TextSent
	Cells    []CellOutcome // needs the cell inventory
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
type Verdict string

// The verdicts.
const (
	AsExpected  Verdict = "ok"
	Wrong       Verdict = "wrong"
	Late        Verdict = "late"
	Missing     Verdict = "missing"
	Unconfirmed Verdict = "unconfirmed" // the evidence lacks it, but something innocent could explain that
	Unexpected  Verdict = "unexpected"
	Unseen      Verdict = "not-observed"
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
	Nodes              []string
	Evidence           []wea.Ref // the first few
}

// TextSent sets a text as the carrier received it beside the text as it went out.
type TextSent struct {
	Language wea.Language
	Form     string // "long" or "short"
	Radios   []wea.Radio
	// Sent is the text written, or the text requested where Radios is empty. It is empty if neither was seen.
	Received, Sent string
}

// CellState is what became of a broadcast in one cell.
type CellState string

// The cell states.
const (
	CellConfirmed   CellState = "confirmed"
	CellTargeted    CellState = "targeted" // with no confirmation in the evidence
	CellFailed      CellState = "failed"
	CellMissed      CellState = "not-targeted"
	CellNotObserved CellState = "not-observed"
)

// CellOutcome is one cell that was in a broadcast's area, or targeted by it.
type CellOutcome struct {
	Site      *wea.Site
	Language  wea.Language
	InArea    bool
	State     CellState
	Restarted bool
	Confirmed time.Time
}
