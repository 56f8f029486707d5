package rules

import (
	"time"

	"auditor/model/wea"
)

// Finding is one breach of a rule, given once for an alert and language however many nodes show it.
type Finding struct {
	Rule     string
	Severity wea.Severity
	// Alert is the CMAC message number and AlertID the alert's ID. Either may be empty.
	Alert, AlertID string
	Language       wea.Language // empty unless it concerns one
	Time           time.Time    // zero for unreadable input with no time
	// Anchor places the finding for partial replay and for --from and --to: its alert's receipt, or else Time.
	Anchor time.Time
	// Message says it all in plain words. Expected and Seen repeat its two halves where it has them.
	Message        string
	Expected, Seen string
	Citation       string
	Nodes          []string
	Evidence       []Evidence
	// Fingerprint survives the renaming and re-reading of files.
	Fingerprint string
	// Waiver is the reason of the waiver that excuses it, or empty.
	Waiver string
}

// Evidence is one place that bears a finding out.
type Evidence struct {
	File        string
	Line, Frame int // zero where they do not apply
	Time        time.Time
	What        string // "CBS Request GW-1003"
	Excerpt     string // the fields that matter, or the start of the message
}
