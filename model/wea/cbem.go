package wea

// CodingGSM7 is the only CBEM_data_coding_scheme that WEA uses (ATIS-0700010 8.4).
const CodingGSM7 = "GSM_7_Bit_Coding"

// CBEM is a message between the carrier's gateway and its CBC (ATIS-0700008). Values are kept as written, with white
// space collapsed; an absent element is empty.
type CBEM struct {
	Record
	Version              string
	Sender               string
	Number               string
	Referenced           string
	Type                 string // "CBS Cancel" is given as TypeCBSCancel
	MessageID            string
	ResponseCodes        []string
	ResponseDescriptions []string
	Info                 *MessageInfo
	Unknown              []Element
	XML                  string // the document, free of the log's prefixes and escapes
	// Mended says how its markup was not well formed, and is empty if it was.
	Mended []string
	// Unrecorded names the elements that its log has no place for. They are unknown, not absent.
	Unrecorded []string
}

// MessageInfo is the CBEM_CBS_Message_Info segment.
type MessageInfo struct {
	Coding      string
	Language    string
	Texts       []string // one in CBEM 1.0
	Period      string   // seconds, in the sender's radix
	Broadcasts  string   // in the sender's radix
	DisplayMode string
	Start       string
	Areas       []Area
}
