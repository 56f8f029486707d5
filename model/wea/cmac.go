package wea

import (
	"strings"
	"time"
)

// The message types of CMAC and CBEM. Ack, Error, Cease and Resume belong to both.
const (
	TypeAlert    = "Alert"
	TypeUpdate   = "Update"
	TypeCancel   = "Cancel"
	TypeRMT      = "RMT"
	TypeLinkTest = "Link Test"

	TypeCBSRequest = "CBS Request"
	TypeCBSUpdate  = "CBS Update Request"
	TypeCBSCancel  = "CBS Cancel Request"

	TypeAck    = "Ack"
	TypeError  = "Error"
	TypeCease  = "Transmission Control - Cease"
	TypeResume = "Transmission Control - Resume"
)

// Element is an XML element that no known edition defines.
type Element struct {
	Name, Value string
}

// CMAC is a message between the federal gateway and the carrier's. Values are kept as written, with white space
// collapsed, so that an invalid one can be shown; an absent element is empty.
type CMAC struct {
	Record
	Version         string
	GatewayID       string
	Number          string // in lower case
	Referenced      string // in lower case
	ReferencedCAP   string
	SpecialHandling string
	Sender          string
	Sent            string
	Status          string
	Type            string
	ResponseCodes   []string
	Notes           []string
	CAPURI          string
	CAPIdentifier   string
	CAPSent         string
	Info            *AlertInfo
	Signed          bool
	Unknown         []Element
	XML             string // the document, free of the log's prefixes and escapes
	// Mended says how its markup was not well formed, and is empty if it was.
	Mended []string
	// Unrecorded names the elements that its log has no place for. They are unknown, not absent.
	Unrecorded []string
}

// AlertInfo is the CMAC_alert_info segment.
type AlertInfo struct {
	Category     string
	EventCode    string
	ResponseType string
	Severity     string
	Urgency      string
	Certainty    string
	Expires      string
	SenderName   string
	Areas        []Area
	Texts        []AlertText
}

// AlertText is an alert's text in one language. The single text of CMAC 1.0 is the short one.
type AlertText struct {
	Language                string
	Short, Long             string
	ShortLength, LongLength string // as declared
}

// IsAlert reports whether the message asks for a broadcast.
func (m *CMAC) IsAlert() bool {
	return m.Type == TypeAlert || m.Type == TypeUpdate || m.Type == TypeRMT
}

// IsEnhanced reports whether the message is CMAC 2.0 or later.
func (m *CMAC) IsEnhanced() bool {
	if m.Version == "" {
		return m.Info != nil && len(m.Info.Texts) > 0 && m.Info.Texts[0].Long != ""
	}
	return m.Version != "1" && !strings.HasPrefix(m.Version, "1.")
}

// SpanishURI is where a note says that the Spanish text is kept, or empty (ATIS-0700012 4.1).
func (m *CMAC) SpanishURI() string {
	for _, note := range m.Notes {
		rest, ok := strings.CutPrefix(note, "SPANISH")
		if !ok {
			continue
		}
		for word := range strings.FieldsSeq(rest) {
			if strings.Contains(word, "://") {
				return strings.Trim(word, `<>":`)
			}
		}
	}
	return ""
}

// Supplement is one half of a Spanish retrieval (ATIS-0700012): the HTTP GET, or its answer.
type Supplement struct {
	Record
	Answer bool
	URI    string // of the GET, on its answer too where the evidence pairs them; it may lack scheme and host
	Status int    // the answer's HTTP status; zero when the evidence does not record it

	Number   string // in lower case
	Language string
	Length   string // as declared
	Text     string
	XML      string // the document; for a GET or an error, the request or status line
}

// ParseDateTime reads an XML dateTime as UTC. One with no zone is taken to be UTC already.
func ParseDateTime(s string) (time.Time, bool) {
	if s == "" {
		return time.Time{}, false
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, s); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// Collapse trims white space and reduces each run of it to one space, as the standards' wrapped examples require.
func Collapse(s string) string {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c == ' ' && (i == 0 || i == len(s)-1 || s[i+1] == ' ') {
			return strings.Join(strings.FieldsFunc(s, isXMLSpace), " ")
		}
	}
	return s
}

func isXMLSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' }
