package wea

import "strings"

// CAP is a message of the public record (OASIS CAP 1.2) that was a WEA, or a Cancel that may be of one. Its time is
// the one at which its originator sent it.
type CAP struct {
	Record
	Identifier string
	Sender     string
	Sent       string // as written
	Status     string
	Type       string   // Alert, Update or Cancel
	References []string // identifiers
	Event      string
	Handling   string // the WEAHandling parameter
	// Info has a text for each language that has a CMAMtext, and its areas have only their SAME codes. A Cancel may have none.
	Info *AlertInfo
	// EnglishOnly and ShapesUnknown say that the form in which it was published leaves out what the message may have had.
	EnglishOnly, ShapesUnknown bool
	// Document is the XML or JSON, without embedded media.
	Document string
}

// IsPublic reports whether the source is a public record, and so none of the carrier's evidence.
func (s *Source) IsPublic() bool { return len(s.Links) == 1 && s.Links[0] == ProtocolCAP }

// CAPKey is the same for all spellings of one CAP identifier: the weather service's API leaves off IPAWS's ending.
func CAPKey(identifier string) string { return strings.TrimSuffix(identifier, ".IPAWS") }
