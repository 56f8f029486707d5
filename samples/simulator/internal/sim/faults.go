package sim

import (
	"maps"
	"slices"
	"strings"
)

// Fault is one thing that goes wrong with a message. One that concerns a cancel or a stop is put on the alert that
// should be stopped.
type Fault string

// The faults, by the link on which they show.
const (
	CMACInvalid        Fault = "severity-missing"
	TextLength         Fault = "length-miscounted"
	UnsafeURL          Fault = "url-with-tilde"
	CMACUnanswered     Fault = "gateway-silent"
	CMACRejected       Fault = "gateway-rejects"
	LinkSilent         Fault = "federal-link-dies"
	SupplementFailed   Fault = "retrieval-fails"
	SupplementMismatch Fault = "retrieval-mixed-up"

	NotForwarded       Fault = "language-dropped"
	StrayRequest       Fault = "stray-request"
	Duplicate          Fault = "requested-twice"
	WrongIdentifier    Fault = "request-identifier"
	WrongLanguage      Fault = "request-language"
	WrongText          Fault = "request-text"
	ShapesLost         Fault = "shapes-lost"
	GeocodeType        Fault = "fips-for-same"
	PartOfCounty       Fault = "part-of-county"
	SpanishInvented    Fault = "spanish-invented"
	ScheduleDiffers    Fault = "spanish-half-as-often"
	EndsEarly          Fault = "count-too-low"
	OptionalElement    Fault = "display-mode"
	CancelNotForwarded Fault = "cancel-dropped"
	CancelMessageID    Fault = "cancel-identifier"
	UpdateOrder        Fault = "request-before-cancel"
	UpdateInPlace      Fault = "update-request"
	AlreadyExpired     Fault = "already-expired"
	Overtaken          Fault = "overtaken"
	TestLate           Fault = "test-a-day-late"
	LocalTestLate      Fault = "local-test-late"

	CBEMInvalid        Fault = "period-missing"
	CBEMUnanswered     Fault = "cbc-silent"
	CBEMRejected       Fault = "cbc-rejects"
	RejectedYetWritten Fault = "rejected-yet-written"
	NumberReused       Fault = "number-reused"
	SentDuringCease    Fault = "cease-ignored"
	NeverResumed       Fault = "never-resumed"
	Unauthorized       Fault = "unknown-sender"

	BroadcastMissing  Fault = "language-not-written"
	NothingBroadcast  Fault = "nothing-written"
	StrayWrite        Fault = "stray-write"
	WrittenIdentifier Fault = "write-identifier"
	WrittenCoding     Fault = "write-coding"
	WrittenText       Fault = "write-text"
	WrongForm         Fault = "short-text-on-lte"
	NotConcurrent     Fault = "not-concurrent"
	ETWSField         Fault = "warning-type"
	NeverScheduled    Fault = "zero-schedule"
	SerialReused      Fault = "update-keeps-serial"
	SerialDiffers     Fault = "short-text-serial"
	SerialChanged     Fault = "written-under-new-serial"
	StopMissing       Fault = "stop-dropped"
	StopPartial       Fault = "stop-omits-cell"
	StrayStop         Fault = "stray-stop"
	Echo              Fault = "written-after-stop"
	NotReloaded       Fault = "restart-ignored"
	StoppedEarly      Fault = "stopped-unasked"
	CountCut          Fault = "write-count-cut"
	CountDropped      Fault = "written-until-stopped"
	FewerCells        Fault = "language-in-fewer-cells"

	MMESilent          Fault = "mme-silent"
	StationSilent      Fault = "station-silent"
	MMERefuses         Fault = "mme-refuses"
	StationRefuses     Fault = "station-refuses"
	MMEDrops           Fault = "mme-relays-nothing"
	MMEChangesText     Fault = "mme-changes-text"
	MMEChangesCount    Fault = "mme-changes-count"
	MMESkipsStation    Fault = "mme-skips-a-station"
	StationChangesText Fault = "station-changes-text"
	CoordinatesDropped Fault = "coordinates-dropped"
	CellFails          Fault = "cell-fails"
	KeepsSounding      Fault = "station-ignores-stop"
	CellLeftOut        Fault = "cell-left-out"
	Overshoot          Fault = "distant-cells"
	WrongCoordinates   Fault = "coordinates-shifted"

	SlowGateway Fault = "slow-gateway"
	SlowCBC     Fault = "slow-cbc"
	SlowSpanish Fault = "slow-spanish"
	SlowStop    Fault = "slow-stop"
	ClockBehind Fault = "clock-behind"
)

// subject is what a fault's finding is reported on.
type subject int

const (
	theLanguage  subject = iota // the alert, in the fault's language
	eachLanguage                // the alert, once in each of its languages
	theAlert
	noAlert
	alertsOnAir // worked out as the scenario plays
)

// faultSpec is the one finding that a fault must give, and what it takes for that to be the only one.
type faultSpec struct {
	rule  string
	on    subject
	needs []need
}

// provedByAbsence reports whether the finding rests on a message that is not there.
func (s faultSpec) provedByAbsence() bool {
	return strings.HasSuffix(s.rule, "-unanswered") || strings.HasSuffix(s.rule, "-unsolicited") || strings.Contains(s.rule, "-not-") && s.rule != "broadcast-not-concurrent" ||
		slices.Contains([]string{"broadcast-missing", "broadcast-unconfirmed", "broadcast-duration", "stop-missing", "stop-partial", "stop-unmatched", "area-uncovered", "cbem-area"}, s.rule)
}

func spec(rule string, on subject, needs ...need) faultSpec { return faultSpec{rule, on, needs} }

var faults = map[Fault]faultSpec{
	CMACInvalid:        spec("cmac-invalid", theAlert, first, sentOnce),
	TextLength:         spec("cmac-text-length", theLanguage),
	UnsafeURL:          spec("cmac-url-unsafe", theLanguage, enhanced),
	CMACUnanswered:     spec("cmac-unanswered", theAlert, sentOnce),
	CMACRejected:       spec("cmac-rejected", theAlert, first, sentOnce, noTest),
	LinkSilent:         spec("link-silent", noAlert, midway),
	SupplementFailed:   spec("supplement-failed", theLanguage, retrieved),
	SupplementMismatch: spec("supplement-mismatch", theLanguage, retrieved),

	NotForwarded:       spec("alert-not-forwarded", theLanguage, noTest),
	StrayRequest:       spec("cbem-unsolicited", noAlert, alone, local),
	Duplicate:          spec("cbem-duplicate", theLanguage),
	WrongIdentifier:    spec("cbem-message-id", theLanguage),
	WrongLanguage:      spec("cbem-language", theLanguage),
	WrongText:          spec("cbem-text", theLanguage),
	ShapesLost:         spec("cbem-area", theLanguage, shaped),
	GeocodeType:        spec("cbem-geocode-type", theLanguage, enhanced, noTest),
	PartOfCounty:       spec("cbem-area", theLanguage, enhanced, local),
	SpanishInvented:    spec("cbem-text", theLanguage, retrieved, oneGateway),
	ScheduleDiffers:    spec("cbem-schedule-differs", theAlert, bilingual),
	EndsEarly:          spec("cbem-schedule-expiry", theAlert, counted, leftToExpire, noTest, noRestarts),
	OptionalElement:    spec("cbem-optional-element", theLanguage, enhanced),
	CancelNotForwarded: spec("cancel-not-forwarded", theLanguage, counted, withdrawn),
	CancelMessageID:    spec("cancel-message-id", theLanguage, withdrawn),
	UpdateOrder:        spec("update-order", theLanguage, replaces),
	UpdateInPlace:      spec("update-in-place", theAlert, replaces),
	AlreadyExpired:     spec("expired-forwarded", theAlert, first, counted, leftToExpire, noTest, noRestarts),
	Overtaken:          spec("priority-order", theAlert, first, noTest, followedClosely),
	TestLate:           spec("test-late", theAlert, monthlyTest),
	LocalTestLate:      spec("test-late", theAlert, localTest, last, alone, leftToExpire),

	CBEMInvalid:        spec("cbem-invalid", theLanguage),
	CBEMUnanswered:     spec("cbem-unanswered", theLanguage),
	CBEMRejected:       spec("cbem-rejected", theLanguage),
	RejectedYetWritten: spec("broadcast-unsolicited", theLanguage, counted, leftToExpire),
	NumberReused:       spec("cbem-number-reused", theLanguage, spanish, oneGateway, counted, leftToExpire, oneSender),
	SentDuringCease:    spec("cbem-during-cease", theAlert, first, alone, counted, noTest),
	NeverResumed:       spec("cease-not-resumed", theAlert, first, alone, counted, noTest, last),
	Unauthorized:       spec("cbem-sender-unauthorized", theLanguage, counted, leftToExpire),

	BroadcastMissing:  spec("broadcast-missing", theLanguage, bilingual),
	NothingBroadcast:  spec("broadcast-unconfirmed", eachLanguage, noInventory),
	StrayWrite:        spec("broadcast-unsolicited", noAlert, alone, local),
	WrittenIdentifier: spec("broadcast-message-id", theLanguage),
	WrittenCoding:     spec("broadcast-coding", theLanguage),
	WrittenText:       spec("broadcast-text", theLanguage),
	WrongForm:         spec("broadcast-wrong-form", theLanguage, enhanced),
	NotConcurrent:     spec("broadcast-not-concurrent", theLanguage),
	ETWSField:         spec("broadcast-etws-field", theLanguage),
	NeverScheduled:    spec("broadcast-schedule", theLanguage),
	SerialReused:      spec("serial-reused", theLanguage, replaces),
	SerialDiffers:     spec("serial-differs", theLanguage, enhanced, legacyRadio),
	SerialChanged:     spec("serial-changed", theLanguage, alone),
	StopMissing:       spec("stop-missing", theLanguage, withdrawn),
	StopPartial:       spec("stop-partial", theLanguage, withdrawn, local),
	StrayStop:         spec("stop-unmatched", noAlert, alone),
	Echo:              spec("broadcast-after-end", theLanguage, withdrawn, noDriveTest),
	NotReloaded:       spec("restart-not-reloaded", theAlert, alone, lasting, noRestarts, noTest),
	StoppedEarly:      spec("broadcast-duration", theLanguage, leftToExpire, noRestarts, noTest),
	CountCut:          spec("broadcast-duration", theLanguage, counted, leftToExpire, noRestarts, noTest, watchedToTheEnd),
	CountDropped:      spec("broadcast-duration", theLanguage, counted, leftToExpire, noRestarts, noTest, noDriveTest, watchedToTheEnd),
	FewerCells:        spec("area-uncovered", theLanguage, noInventory, bilingual, local, fenced, noRestarts),

	MMESilent:          spec("node-unanswered", theLanguage),
	StationSilent:      spec("node-unanswered", theLanguage, local),
	MMERefuses:         spec("node-refused", theLanguage),
	StationRefuses:     spec("node-refused", theLanguage, bilingual, local),
	MMEDrops:           spec("node-not-relayed", theLanguage, bilingual, noRestarts),
	MMEChangesText:     spec("broadcast-text", theLanguage),
	MMEChangesCount:    spec("broadcast-schedule", theLanguage),
	MMESkipsStation:    spec("node-not-relayed", theLanguage, spanish, local, inventory, noRestarts),
	StationChangesText: spec("heard-differs", theLanguage, local, lasting, noRestarts),
	CoordinatesDropped: spec("coordinates-missing", theLanguage, shaped, fenced, noInventory, anotherHasShapes),
	CellFails:          spec("cell-failed", alertsOnAir, alone, lasting, noTest),
	KeepsSounding:      spec("heard-after-end", theLanguage, withdrawn, local, noRestarts),
	CellLeftOut:        spec("area-uncovered", theLanguage, inventory, local, noRestarts),
	Overshoot:          spec("area-overshoot", theLanguage, inventory, shaped, roomToSpare),
	WrongCoordinates:   spec("coordinates-differ", theLanguage, shaped),

	SlowGateway: spec("latency-gateway", theAlert, first, alone, noTest),
	SlowCBC:     spec("latency-cbc", theAlert, alone, noTest),
	SlowSpanish: spec("latency-spanish", theAlert, bilingual, alone, noTest),
	SlowStop:    spec("latency-stop", theLanguage, withdrawn),
	ClockBehind: spec("clock-skew", noAlert),
}

// Faults lists them all, by name.
func Faults() []Fault { return slices.Sorted(maps.Keys(faults)) }

// Recurs reports whether the fault can strike every alert and give each its own finding. The others happen once, or
// harm one alert for another's sake.
func (f Fault) Recurs() bool {
	return !slices.Contains([]Fault{LinkSilent, ClockBehind, NeverResumed, TestLate, LocalTestLate, Overtaken, NotReloaded, CoordinatesDropped, MMESkipsStation, CountCut, CountDropped}, f)
}

// Rule is the one that the fault breaks, or empty for no known fault.
func (f Fault) Rule() string { return faults[f].rule }
