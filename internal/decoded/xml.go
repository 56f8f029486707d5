package decoded

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"auditor/model/wea"
)

// Area is an area of CMAC, CBEM or CAP.
type Area struct {
	Description string    `json:"description,omitempty"`
	Polygons    []string  `json:"polygons,omitempty"`
	Circles     []string  `json:"circles,omitempty"`
	Geocodes    []geocode `json:"geocodes,omitempty"`
	GNIS        []string  `json:"gnis,omitempty"`
}

type geocode struct {
	Type  string `json:"type"`
	Value string `json:"value"`
}

func areaOf(a wea.Area) Area {
	return Area{a.Description, a.Polygons, a.Circles, mapped(a.Geocodes, func(g wea.Geocode) geocode { return geocode(g) }), a.GNIS}
}

func (a Area) area() wea.Area {
	geocodes := mapped(a.Geocodes, func(g geocode) wea.Geocode { return wea.Geocode(g) })
	return wea.Area{Description: a.Description, Polygons: a.Polygons, Circles: a.Circles, Geocodes: geocodes, GNIS: a.GNIS}
}

type element struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// markup is what only the XML of a message shows.
type markup struct {
	Unknown []element `json:"unknown_elements,omitempty"`
	Mended  []string  `json:"mended,omitempty"`
}

func markupOf(unknown []wea.Element, mended []string) markup {
	return markup{mapped(unknown, func(e wea.Element) element { return element(e) }), mended}
}

func (m markup) elements() []wea.Element {
	return mapped(m.Unknown, func(e element) wea.Element { return wea.Element(e) })
}

var looseText = regexp.MustCompile(`alert_message\s*>(\s|[^<]*(\s\s|[\n\t]|\s</))`)

// ifLoose gives a document whose text has white space that was collapsed, since its declared length may count that.
func ifLoose(document string) string {
	for rest := document; ; {
		at := strings.Index(rest, "alert_message>")
		if at < 0 {
			return ""
		}
		isEnd := strings.HasPrefix(rest[max(0, strings.LastIndexByte(rest[:at], '<')):], "</")
		if rest = rest[at:]; !isEnd {
			if value, _, _ := strings.Cut(rest, "</"); looseText.MatchString(value + "</") {
				return document
			}
		}
		rest = rest[1:]
	}
}

// AlertText is an alert's text in one language.
type AlertText struct {
	Language    string `json:"language,omitempty"`
	Short       string `json:"short,omitempty"`
	Long        string `json:"long,omitempty"`
	ShortLength Digits `json:"short_length,omitempty"`
	LongLength  Digits `json:"long_length,omitempty"`
}

// Digits are a number as it was written. A bare number is read too.
type Digits string

// UnmarshalJSON implements json.Unmarshaler.
func (d *Digits) UnmarshalJSON(b []byte) error {
	if bytes.ContainsAny(b[:1], "-0123456789") {
		// Tools that keep every number as a float write 4371.0.
		*d = Digits(bytes.TrimSuffix(b, []byte(".0")))
		return nil
	}
	return json.Unmarshal(b, (*string)(d))
}

// Numeral is a number where it was written as one, so that it compares with the same field past the CBC.
type Numeral string

// MarshalJSON implements json.Marshaler.
func (n Numeral) MarshalJSON() ([]byte, error) {
	if v, err := strconv.ParseUint(string(n), 10, 16); err == nil {
		return json.Marshal(v)
	}
	return json.Marshal(string(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Numeral) UnmarshalJSON(b []byte) error { return (*Digits)(n).UnmarshalJSON(b) }

// AlertInfo is the alert of a CMAC or CAP message.
type AlertInfo struct {
	Category     string      `json:"category,omitempty"`
	EventCode    string      `json:"event_code,omitempty"`
	ResponseType string      `json:"response_type,omitempty"`
	Severity     string      `json:"severity,omitempty"`
	Urgency      string      `json:"urgency,omitempty"`
	Certainty    string      `json:"certainty,omitempty"`
	Expires      string      `json:"expires,omitempty"`
	SenderName   string      `json:"sender_name,omitempty"`
	Areas        []Area      `json:"areas,omitempty"`
	Texts        []AlertText `json:"texts,omitempty"`
}

func alertInfoOf(i *wea.AlertInfo) *AlertInfo {
	if i == nil {
		return nil
	}
	return &AlertInfo{
		i.Category, i.EventCode, i.ResponseType, i.Severity, i.Urgency, i.Certainty, i.Expires, i.SenderName, mapped(i.Areas, areaOf),
		mapped(i.Texts, func(t wea.AlertText) AlertText {
			return AlertText{t.Language, t.Short, t.Long, Digits(t.ShortLength), Digits(t.LongLength)}
		}),
	}
}

func (i *AlertInfo) info() *wea.AlertInfo {
	if i == nil {
		return nil
	}
	return &wea.AlertInfo{
		Category: i.Category, EventCode: i.EventCode, ResponseType: i.ResponseType, Severity: i.Severity, Urgency: i.Urgency,
		Certainty: i.Certainty, Expires: i.Expires, SenderName: i.SenderName, Areas: mapped(i.Areas, Area.area),
		Texts: mapped(i.Texts, func(t AlertText) wea.AlertText {
			return wea.AlertText{
				Language: t.Language, Short: wea.Collapse(t.Short), Long: wea.Collapse(t.Long), ShortLength: string(t.ShortLength), LongLength: string(t.LongLength),
			}
		}),
	}
}

// CMAC is a line of that protocol.
type CMAC struct {
	Head
	Number          string   `json:"number,omitempty"`
	Referenced      string   `json:"referenced,omitempty"`
	Version         string   `json:"version,omitempty"`
	GatewayID       string   `json:"gateway_id,omitempty"`
	Sender          string   `json:"sender,omitempty"`
	Sent            string   `json:"sent,omitempty"`
	Status          string   `json:"status,omitempty"`
	SpecialHandling string   `json:"special_handling,omitempty"`
	ResponseCodes   []string `json:"response_codes,omitempty"`
	Notes           []string `json:"notes,omitempty"`
	CAPURI          string   `json:"cap_uri,omitempty"`
	CAPIdentifier   string   `json:"cap_identifier,omitempty"`
	CAPSent         string   `json:"cap_sent,omitempty"`
	ReferencedCAP   string   `json:"referenced_cap,omitempty"`
	*AlertInfo
	Signed bool `json:"signed,omitempty"`
	markup
	XML string `json:"xml,omitempty"`
	Tail
}

// Ends implements Line.
func (j *CMAC) Ends() (*Head, *Tail) { return &j.Head, &j.Tail }

// OfCMAC is a message's line.
func OfCMAC(m *wea.CMAC) Line {
	j := &CMAC{
		Number: m.Number, Referenced: m.Referenced, Version: m.Version, GatewayID: m.GatewayID, Sender: m.Sender,
		Sent: m.Sent, Status: m.Status, SpecialHandling: m.SpecialHandling, ResponseCodes: m.ResponseCodes, Notes: m.Notes,
		CAPURI: m.CAPURI, CAPIdentifier: m.CAPIdentifier, CAPSent: m.CAPSent, ReferencedCAP: m.ReferencedCAP,
		AlertInfo: alertInfoOf(m.Info), Signed: m.Signed, markup: markupOf(m.Unknown, m.Mended), XML: ifLoose(m.XML),
	}
	j.Head, j.Tail = ends(&m.Record, wea.ProtocolCMAC, m.Type, CMACFields.named(m.Unrecorded))
	return j
}

var errNoIdentity = errors.New("it needs a kind and a number")

func (j *CMAC) into(ev *wea.Evidence, rec wea.Record, text string, given func(string) bool) error {
	if j.Unrecorded == nil && (j.Kind == "" || j.Number == "") {
		return errNoIdentity
	}
	m := &wea.CMAC{
		Record: rec, Type: j.Kind, Number: strings.ToLower(j.Number), Referenced: strings.ToLower(j.Referenced), Version: j.Version,
		GatewayID: j.GatewayID, Sender: j.Sender, Sent: j.Sent, Status: j.Status, SpecialHandling: j.SpecialHandling,
		ResponseCodes: j.ResponseCodes, Notes: j.Notes, CAPURI: j.CAPURI, CAPIdentifier: j.CAPIdentifier, CAPSent: j.CAPSent,
		ReferencedCAP: j.ReferencedCAP, Info: j.info(), Signed: j.Signed, Unknown: j.elements(), Mended: j.Mended, XML: cmp.Or(j.XML, text),
	}
	info := cmp.Or(j.AlertInfo, &AlertInfo{})
	if m.Unrecorded = CMACFields.Lacking(within(&j.Tail, given, info.Areas, info.Texts)); m.IsAlert() && m.Unrecorded != nil {
		m.Info = info.info()
	}
	ev.CMAC = append(ev.CMAC, m)
	return nil
}

// Supplement is a line for one half of a Spanish retrieval.
type Supplement struct {
	Head
	URI      string `json:"uri,omitempty"`
	Status   int    `json:"status,omitempty"`
	Number   string `json:"number,omitempty"`
	Language string `json:"language,omitempty"`
	Length   Digits `json:"length,omitempty"`
	Text     string `json:"text,omitempty"`
	XML      string `json:"xml,omitempty"`
	Tail
}

// Ends implements Line.
func (j *Supplement) Ends() (*Head, *Tail) { return &j.Head, &j.Tail }

// OfSupplement is a message's line.
func OfSupplement(m *wea.Supplement) Line {
	kind := "get"
	if m.Answer {
		kind = "answer"
	}
	head, tail := ends(&m.Record, wea.ProtocolSupplement, kind, nil)
	return &Supplement{head, m.URI, m.Status, m.Number, m.Language, Digits(m.Length), m.Text, ifLoose(m.XML), tail}
}

func (j *Supplement) into(ev *wea.Evidence, rec wea.Record, text string, _ func(string) bool) error {
	if j.Kind != "get" && j.Kind != "answer" {
		return fmt.Errorf(`its kind is %.40q, not "get" or "answer"`, j.Kind)
	}
	ev.Supplements = append(ev.Supplements, &wea.Supplement{
		Record: rec, Answer: j.Kind == "answer", URI: j.URI, Status: j.Status, Number: strings.ToLower(j.Number), Language: j.Language,
		Length: string(j.Length), Text: wea.Collapse(j.Text), XML: cmp.Or(j.XML, text),
	})
	return nil
}

// CBEM is a line of that protocol.
type CBEM struct {
	Head
	Number               string   `json:"number,omitempty"`
	Referenced           string   `json:"referenced,omitempty"`
	Version              string   `json:"version,omitempty"`
	Sender               string   `json:"sender,omitempty"`
	MessageID            Numeral  `json:"message_id,omitempty"`
	ResponseCodes        []string `json:"response_codes,omitempty"`
	ResponseDescriptions []string `json:"response_descriptions,omitempty"`
	*MessageInfo
	markup
	XML string `json:"xml,omitempty"`
	Tail
}

// MessageInfo is what a request asks to have broadcast.
type MessageInfo struct {
	Language    string   `json:"language,omitempty"`
	Coding      string   `json:"coding,omitempty"`
	Texts       []string `json:"texts,omitempty"`
	Period      Digits   `json:"period,omitempty"`
	Broadcasts  Digits   `json:"broadcasts,omitempty"`
	DisplayMode string   `json:"display_mode,omitempty"`
	Start       string   `json:"start_time,omitempty"`
	Areas       []Area   `json:"areas,omitempty"`
}

// Ends implements Line.
func (j *CBEM) Ends() (*Head, *Tail) { return &j.Head, &j.Tail }

// OfCBEM is a message's line. One that was rejected keeps its document, which may show that the receiver was right.
func OfCBEM(m *wea.CBEM, rejected bool) Line {
	j := &CBEM{
		Number: m.Number, Referenced: m.Referenced, Version: m.Version, Sender: m.Sender, MessageID: Numeral(m.MessageID),
		ResponseCodes: m.ResponseCodes, ResponseDescriptions: m.ResponseDescriptions, markup: markupOf(m.Unknown, m.Mended),
	}
	j.Head, j.Tail = ends(&m.Record, wea.ProtocolCBEM, m.Type, CBEMFields.named(m.Unrecorded))
	if rejected {
		j.XML = m.XML
	}
	if i := m.Info; i != nil {
		j.MessageInfo = &MessageInfo{i.Language, i.Coding, i.Texts, Digits(i.Period), Digits(i.Broadcasts), i.DisplayMode, i.Start, mapped(i.Areas, areaOf)}
	}
	return j
}

func (j *CBEM) into(ev *wea.Evidence, rec wea.Record, text string, given func(string) bool) error {
	if j.Unrecorded == nil && (j.Kind == "" || j.Number == "") {
		return errNoIdentity
	}
	m := &wea.CBEM{
		Record: rec, Type: j.Kind, Number: j.Number, Referenced: j.Referenced, Version: j.Version, Sender: j.Sender, MessageID: string(j.MessageID),
		ResponseCodes: j.ResponseCodes, ResponseDescriptions: j.ResponseDescriptions, Unknown: j.elements(), Mended: j.Mended, XML: cmp.Or(j.XML, text),
	}
	i := cmp.Or(j.MessageInfo, &MessageInfo{})
	m.Unrecorded = CBEMFields.Lacking(within(&j.Tail, given, i.Areas, nil))
	if j.MessageInfo != nil || m.Unrecorded != nil && (m.Type == wea.TypeCBSRequest || m.Type == wea.TypeCBSUpdate) {
		m.Info = &wea.MessageInfo{
			Language: i.Language, Coding: i.Coding, Texts: mapped(i.Texts, wea.Collapse), Period: string(i.Period), Broadcasts: string(i.Broadcasts),
			DisplayMode: i.DisplayMode, Start: i.Start, Areas: mapped(i.Areas, Area.area),
		}
	}
	ev.CBEM = append(ev.CBEM, m)
	return nil
}

// CAP is a line of the public record.
type CAP struct {
	Head
	Identifier string   `json:"identifier"`
	References []string `json:"references,omitempty"`
	Sender     string   `json:"sender,omitempty"`
	Sent       string   `json:"sent"`
	Status     string   `json:"status,omitempty"`
	Event      string   `json:"event,omitempty"`
	Handling   string   `json:"handling,omitempty"`
	*AlertInfo
	EnglishOnly   bool `json:"english_only,omitempty"`
	ShapesUnknown bool `json:"shapes_unknown,omitempty"`
	Tail
}

// Ends implements Line.
func (j *CAP) Ends() (*Head, *Tail) { return &j.Head, &j.Tail }

// OfCAP is a message's line.
func OfCAP(m *wea.CAP) Line {
	j := &CAP{
		Identifier: m.Identifier, References: m.References, Sender: m.Sender, Sent: m.Sent, Status: m.Status, Event: m.Event,
		Handling: m.Handling, AlertInfo: alertInfoOf(m.Info), EnglishOnly: m.EnglishOnly, ShapesUnknown: m.ShapesUnknown,
	}
	j.Head, j.Tail = ends(&m.Record, wea.ProtocolCAP, m.Type, nil)
	return j
}

func (j *CAP) into(ev *wea.Evidence, rec wea.Record, text string, _ func(string) bool) error {
	if j.Identifier == "" || j.AlertInfo == nil && j.Kind != wea.TypeCancel {
		return errors.New("it needs an identifier, and unless it is a Cancel its texts")
	}
	ev.CAP = append(ev.CAP, &wea.CAP{
		Record: rec, Type: j.Kind, Identifier: j.Identifier, References: j.References, Sender: j.Sender, Sent: j.Sent, Status: j.Status,
		Event: j.Event, Handling: j.Handling, Info: j.info(), EnglishOnly: j.EnglishOnly, ShapesUnknown: j.ShapesUnknown, Document: text,
	})
	return nil
}
