package reports

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"auditor/model/wea"
)

// Messages writes every message of settled evidence as a line of JSON, in order of time.
func Messages(w io.Writer, ev *wea.Evidence) error {
	encoder := newJSON(w)
	queues := []*queue{
		newQueue(ev.CAP, func(m **wea.CAP) *wea.Record { return &(*m).Record }, capToJSON),
		newQueue(ev.CMAC, func(m **wea.CMAC) *wea.Record { return &(*m).Record }, cmacToJSON),
		newQueue(ev.Supplements, func(m **wea.Supplement) *wea.Record { return &(*m).Record }, supplementToJSON),
		newQueue(ev.CBEM, func(m **wea.CBEM) *wea.Record { return &(*m).Record }, cbemToJSON),
		newQueue(ev.PWS, func(m *wea.PWS) *wea.Record { return &m.Record }, pwsToJSON),
	}
	for range ev.Messages() {
		var first *queue
		for _, q := range queues {
			if q.head() != nil && (first == nil || q.head().Compare(first.head()) < 0) {
				first = q
			}
		}
		if err := first.pop(encoder); err != nil {
			return err
		}
	}
	return nil
}

// queue is the messages of one protocol that are still to be written.
type queue struct {
	head func() *wea.Record // nil at the end
	pop  func(*json.Encoder) error
}

func newQueue[M, J any](messages []M, record func(*M) *wea.Record, convert func(M) J) *queue {
	return &queue{
		head: func() *wea.Record {
			if len(messages) == 0 {
				return nil
			}
			return record(&messages[0])
		},
		pop: func(encoder *json.Encoder) error {
			m := messages[0]
			messages = messages[1:]
			return encoder.Encode(convert(m))
		},
	}
}

type headJSON struct {
	Time     *string `json:"time"`
	Protocol string  `json:"protocol"`
	Kind     string  `json:"kind"`
}

type tailJSON struct {
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	placeJSON
}

func recordToJSON(r *wea.Record, p wea.Protocol, kind string) (headJSON, tailJSON) {
	return headJSON{stamp(r.Time), p.String(), kind}, tailJSON{r.From, r.To, refToJSON(r.Ref)}
}

type areaJSON struct {
	Description string        `json:"description,omitempty"`
	Polygons    []string      `json:"polygons,omitempty"`
	Circles     []string      `json:"circles,omitempty"`
	Geocodes    []geocodeJSON `json:"geocodes,omitempty"`
	GNIS        []string      `json:"gnis,omitempty"`
}

type geocodeJSON struct {
	Type  string `json:"type"`
	Value string `json:"value"`
}

func areaToJSON(a wea.Area) areaJSON {
	return areaJSON{a.Description, a.Polygons, a.Circles, mapped(a.Geocodes, func(g wea.Geocode) geocodeJSON { return geocodeJSON(g) }), a.GNIS}
}

type elementJSON struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

func elementToJSON(e wea.Element) elementJSON { return elementJSON(e) }

type alertTextJSON struct {
	Language    string `json:"language,omitempty"`
	Short       string `json:"short,omitempty"`
	Long        string `json:"long,omitempty"`
	ShortLength string `json:"short_length,omitempty"`
	LongLength  string `json:"long_length,omitempty"`
}

type cmacJSON struct {
	headJSON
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
	*alertInfoJSON
	Signed  bool          `json:"signed,omitempty"`
	Unknown []elementJSON `json:"unknown_elements,omitempty"`
	tailJSON
}

type alertInfoJSON struct {
	Category     string          `json:"category,omitempty"`
	EventCode    string          `json:"event_code,omitempty"`
	ResponseType string          `json:"response_type,omitempty"`
	Severity     string          `json:"severity,omitempty"`
	Urgency      string          `json:"urgency,omitempty"`
	Certainty    string          `json:"certainty,omitempty"`
	Expires      string          `json:"expires,omitempty"`
	SenderName   string          `json:"sender_name,omitempty"`
	Areas        []areaJSON      `json:"areas,omitempty"`
	Texts        []alertTextJSON `json:"texts,omitempty"`
}

func cmacToJSON(m *wea.CMAC) cmacJSON {
	j := cmacJSON{
		Number: m.Number, Referenced: m.Referenced, Version: m.Version, GatewayID: m.GatewayID, Sender: m.Sender,
		Sent: m.Sent, Status: m.Status, SpecialHandling: m.SpecialHandling, ResponseCodes: m.ResponseCodes, Notes: m.Notes,
		CAPURI: m.CAPURI, CAPIdentifier: m.CAPIdentifier, CAPSent: m.CAPSent, ReferencedCAP: m.ReferencedCAP,
		Signed: m.Signed, Unknown: mapped(m.Unknown, elementToJSON),
	}
	j.headJSON, j.tailJSON = recordToJSON(&m.Record, wea.ProtocolCMAC, m.Type)
	j.alertInfoJSON = alertInfoToJSON(m.Info)
	return j
}

func alertInfoToJSON(i *wea.AlertInfo) *alertInfoJSON {
	if i == nil {
		return nil
	}
	return &alertInfoJSON{
		i.Category, i.EventCode, i.ResponseType, i.Severity, i.Urgency, i.Certainty, i.Expires, i.SenderName,
		mapped(i.Areas, areaToJSON), mapped(i.Texts, func(t wea.AlertText) alertTextJSON { return alertTextJSON(t) }),
	}
}

type supplementJSON struct {
	headJSON
	URI      string `json:"uri,omitempty"`
	Status   int    `json:"status,omitempty"`
	Number   string `json:"number,omitempty"`
	Language string `json:"language,omitempty"`
	Length   string `json:"length,omitempty"`
	Text     string `json:"text,omitempty"`
	tailJSON
}

func supplementToJSON(m *wea.Supplement) supplementJSON {
	kind := "get"
	if m.Answer {
		kind = "answer"
	}
	head, tail := recordToJSON(&m.Record, wea.ProtocolSupplement, kind)
	return supplementJSON{head, m.URI, m.Status, m.Number, m.Language, m.Length, m.Text, tail}
}

type cbemJSON struct {
	headJSON
	Number               string   `json:"number,omitempty"`
	Referenced           string   `json:"referenced,omitempty"`
	Version              string   `json:"version,omitempty"`
	Sender               string   `json:"sender,omitempty"`
	MessageID            numeral  `json:"message_id,omitempty"`
	ResponseCodes        []string `json:"response_codes,omitempty"`
	ResponseDescriptions []string `json:"response_descriptions,omitempty"`
	*messageInfoJSON
	Unknown []elementJSON `json:"unknown_elements,omitempty"`
	tailJSON
}

// numeral is a number where it was written as one, so that it compares with the same field past the CBC.
type numeral string

func (n numeral) MarshalJSON() ([]byte, error) {
	if v, err := strconv.ParseUint(string(n), 10, 16); err == nil {
		return json.Marshal(v)
	}
	return json.Marshal(string(n))
}

type messageInfoJSON struct {
	Language    string     `json:"language,omitempty"`
	Coding      string     `json:"coding,omitempty"`
	Texts       []string   `json:"texts,omitempty"`
	Period      string     `json:"period,omitempty"`
	Broadcasts  string     `json:"broadcasts,omitempty"`
	DisplayMode string     `json:"display_mode,omitempty"`
	Start       string     `json:"start_time,omitempty"`
	Areas       []areaJSON `json:"areas,omitempty"`
}

func cbemToJSON(m *wea.CBEM) cbemJSON {
	j := cbemJSON{
		Number: m.Number, Referenced: m.Referenced, Version: m.Version, Sender: m.Sender, MessageID: numeral(m.MessageID),
		ResponseCodes: m.ResponseCodes, ResponseDescriptions: m.ResponseDescriptions, Unknown: mapped(m.Unknown, elementToJSON),
	}
	j.headJSON, j.tailJSON = recordToJSON(&m.Record, wea.ProtocolCBEM, m.Type)
	if i := m.Info; i != nil {
		j.messageInfoJSON = &messageInfoJSON{
			i.Language, i.Coding, i.Texts, i.Period, i.Broadcasts, i.DisplayMode, i.Start, mapped(i.Areas, areaToJSON),
		}
	}
	return j
}

// CBEMLog writes messages as a log that the product can read back: a time stamp, and then the document.
func CBEMLog(w io.Writer, messages []*wea.CBEM) error {
	for _, m := range messages {
		var document strings.Builder
		for _, r := range strings.TrimSpace(m.XML) {
			if unsafe(r) && r != '\n' && r != '\t' {
				fmt.Fprintf(&document, "&#%d;", r)
			} else {
				document.WriteRune(r)
			}
		}
		if _, err := fmt.Fprintf(w, "%s owed by the gateway\n%s\n", m.Time.UTC().Format("2006-01-02T15:04:05.000Z"), &document); err != nil {
			return err
		}
	}
	return nil
}
