package wea

import (
	"path"
	"path/filepath"
	"strings"
	"time"
)

// Severity is how grave a finding is.
type Severity string

// The severities, and the level that turns a rule off.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
	SeverityNotice  Severity = "notice"
	SeverityOff     Severity = "off"
)

// Policy is the carrier's choices, where the standards leave it one.
type Policy struct {
	// File and Text say where the policy came from. Both are empty for the default.
	File, Text string
	// Notes state each assumption made in reading it.
	Notes []string

	// States are the postal codes of those that the carrier serves. Empty means that the evidence is to tell.
	States []string

	RetrieveSpanish bool
	// SpanishCounties limits CMAC 1.0 retrieval to alerts that touch these FIPS codes. Empty means everywhere.
	SpanishCounties   []string
	AuthorizedSenders []string
	// Radix fixes the radix of CBEM periods and counts: 2, 10 or 16. SenderRadix does so for one sender.
	Radix       int
	SenderRadix map[string]int
	Budgets     Budgets
	// Zone is that of times which name none. Nil means UTC.
	Zone    *time.Location
	Sources []SourcePolicy
	Levels  map[string]Severity // by rule name
	Waivers []Waiver
	// Holes are spans that the carrier says were not recorded, and Vouched those that it says were recorded in full.
	Holes, Vouched []Declaration
}

// Budgets are the carrier's latency budgets. No regulation sets them.
type Budgets struct {
	Gateway, CBC, Spanish, Stop time.Duration
}

// DefaultPolicy applies where there is no policy file.
func DefaultPolicy() *Policy {
	return &Policy{
		RetrieveSpanish: true,
		Budgets:         Budgets{Gateway: 5 * time.Second, CBC: 5 * time.Second, Spanish: 10 * time.Second, Stop: 10 * time.Second},
	}
}

// SourcePolicy describes the files that match a pattern.
type SourcePolicy struct {
	Match string
	Zone  *time.Location
	// ClockOffset is added to the source's times, so it is positive for a clock that runs behind.
	ClockOffset time.Duration
	// TimePattern is a regular expression whose first group is a line's time, TimeFormat that time's strftime
	// layout, and TimeField the column or JSON field that holds it.
	TimePattern, TimeFormat, TimeField string
	// PrefixPattern is a regular expression for what to take off the start of each line.
	PrefixPattern string
	// Fields is set for a log that keeps only some fields of its messages.
	Fields *FieldNames
}

// FieldNames gives a log's own name for each field that it has of CMAC and of CBEM, by the policy's key for it.
type FieldNames struct {
	CMAC, CBEM map[string]string
}

// Declaration is the carrier's word on what some sources recorded.
type Declaration struct {
	Match string   // a pattern as in SourcePolicy; empty for every source
	Link  Protocol // zero for every link of those sources
	// Span is on the corrected clock. An end that is zero is the source's own.
	Span
	Reason string
	Line   int // in the policy file
}

// Concerns reports whether the declaration is about a file.
func (d *Declaration) Concerns(file string) bool { return d.Match == "" || globFits(d.Match, file) }

// globFits reports whether a shell glob fits the end of the path or of one of its folders.
func globFits(glob, file string) bool {
	parts := strings.FieldsFunc(filepath.ToSlash(file), func(r rune) bool { return r == '/' || r == '!' })
	pattern := strings.Trim(glob, "/")
	for from := range parts {
		for to := from + 1; to <= len(parts); to++ {
			if ok, _ := path.Match(pattern, strings.Join(parts[from:to], "/")); ok {
				return true
			}
		}
	}
	return false
}

// Source is the first entry that matches the file, or an empty one.
func (p *Policy) Source(file string) SourcePolicy {
	for _, s := range p.Sources {
		if globFits(s.Match, file) {
			return s
		}
	}
	return SourcePolicy{}
}

// Waiver excuses the findings that match all of its selectors.
type Waiver struct {
	Rule, Alert, Node, Fingerprint string
	Reason                         string
	// Expires is the first instant that the waiver no longer covers, or zero. It is compared with the time of the
	// finding, never with today's date.
	Expires time.Time
	Line    int // in the policy file
}

// LargestOffset is the most by which the policy moves any source's times.
func (p *Policy) LargestOffset() (offset time.Duration) {
	for _, source := range p.Sources {
		offset = max(offset, source.ClockOffset.Abs())
	}
	return offset
}
