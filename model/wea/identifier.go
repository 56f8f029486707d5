package wea

// MessageID is a cell broadcast message identifier (TS 23.041 9.4.1.2.2).
type MessageID uint16

// The English identifiers that special handling selects, the first of the eight imminent threats, and the trigger.
const (
	IDNational       MessageID = 4370
	IDImminentThreat MessageID = 4371
	IDChildAbduction MessageID = 4379
	IDMonthlyTest    MessageID = 4380
	IDExercise       MessageID = 4381
	IDOperator       MessageID = 4382
	IDPublicSafety   MessageID = 4396
	IDStateLocalTest MessageID = 4398
	IDGeofence       MessageID = 4400
)

// additionalLanguage is the distance from 4370-4382 to their twins.
const additionalLanguage = 13

// IsWEA reports whether the identifier is one that the rules judge.
func (id MessageID) IsWEA() bool { return id >= IDNational && id < IDGeofence }

// IsCarriers reports whether the carrier may use the identifier with no cause upstream.
func (id MessageID) IsCarriers() bool {
	english := id.In(English)
	return english == IDExercise || english == IDOperator
}

// Language is the language that the identifier stands for in the US; it is empty outside WEA.
func (id MessageID) Language() Language {
	switch {
	case !id.IsWEA():
		return ""
	case id <= IDOperator, id == IDPublicSafety, id == IDStateLocalTest:
		return English
	}
	return Spanish
}

// In is the identifier of the same class in the given language (ATIS-0700010 8.5.2.2, 8.5.2.3).
func (id MessageID) In(language Language) MessageID {
	step := MessageID(additionalLanguage)
	if id >= IDPublicSafety {
		step = 1
	}
	switch {
	case id.Language() == English && language == Spanish:
		return id + step
	case id.Language() == Spanish && language == English:
		return id - step
	}
	return id
}

// Class is the class of alert in plain words; it is empty outside WEA.
func (id MessageID) Class() string {
	if !id.IsWEA() {
		return ""
	}
	switch id.In(English) {
	case IDNational:
		return "National"
	case IDImminentThreat, IDImminentThreat + 1:
		return "Extreme"
	case IDChildAbduction:
		return "AMBER"
	case IDMonthlyTest:
		return "Monthly test"
	case IDExercise:
		return "Exercise"
	case IDOperator:
		return "Operator"
	case IDPublicSafety:
		return "Public safety"
	case IDStateLocalTest:
		return "State/Local test"
	}
	return "Severe"
}

// Serial is a serial number: geographical scope, message code and update number (TS 23.041 9.4.1.2.1).
type Serial uint16

// Scope is the area within which a handset takes a repeated serial number for a duplicate.
type Scope uint8

// The geographical scopes, by their codes.
const (
	ScopeCellImmediate Scope = iota
	ScopeNetwork
	ScopeArea
	ScopeCell
)

// Scope is the geographical scope.
func (s Serial) Scope() Scope { return Scope(s >> 14) }

// Code is the message code.
func (s Serial) Code() int { return int(s >> 4 & 0x3ff) }

// Update is the update number.
func (s Serial) Update() int { return int(s & 0xf) }

// Key is what names a message on air.
type Key struct {
	ID     MessageID
	Serial Serial
}
