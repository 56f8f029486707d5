// Package mapping reads the logs that keep only some named fields of CMAC or CBEM, as a policy describes them.
package mapping

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
	"auditor/internal/decoded"
	"auditor/model/wea"
)

// The keys that a policy may give a log's names for. Each link needs the first three.
var (
	CMACKeys = strings.Fields(`kind number referenced version gateway_id sender sent status special_handling response_codes notes
		cap_identifier category severity urgency certainty expires short long short_es long_es polygons circles geocodes`)
	CBEMKeys = strings.Fields(`kind number referenced version sender message_id response_codes response_descriptions language coding
		text period broadcasts polygons circles geocodes`)
)

// Encode gives a policy's fields as one comparable value, which is empty if there are none.
func Encode(fields *wea.FieldNames) string {
	if fields == nil {
		return ""
	}
	var text strings.Builder
	for i, names := range []map[string]string{fields.CMAC, fields.CBEM} {
		for _, key := range slices.Sorted(maps.Keys(names)) {
			name, _ := table.Key(names[key])
			fmt.Fprintf(&text, "%d %s %s\n", i, key, name)
		}
	}
	return text.String()
}

// Decode is the inverse of Encode.
func Decode(text string) *wea.FieldNames {
	if text == "" {
		return nil
	}
	fields := &wea.FieldNames{CMAC: map[string]string{}, CBEM: map[string]string{}}
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) == 3 && words[0] == "0" {
			fields.CMAC[words[1]] = words[2]
		} else if len(words) == 3 {
			fields.CBEM[words[1]] = words[2]
		}
	}
	return fields
}

// A Mapping reads the records of one source.
type Mapping struct {
	names map[wea.Protocol]map[string]string
	// asked is the link of each recent message, by which its answer is placed in a log of both.
	asked map[string]wea.Protocol
}

// New is nil for no fields.
func New(encoded string) *Mapping {
	fields := Decode(encoded)
	if fields == nil {
		return nil
	}
	return &Mapping{map[wea.Protocol]map[string]string{wea.ProtocolCMAC: fields.CMAC, wea.ProtocolCBEM: fields.CBEM}, map[string]wea.Protocol{}}
}

// Values gives a record's field by its name, as table.Key spells that. The values of one that repeats are on a line each.
type Values func(name string) string

// A record is the values of one link's keys.
type record struct {
	names  map[string]string
	values Values
}

func (r record) raw(key string) string {
	if r.names[key] == "" {
		return ""
	}
	switch value := strings.TrimSpace(r.values(r.names[key])); value {
	case "-", "null", "NULL", "None", "<nil>", "n/a", "N/A", `\N`:
		return ""
	default:
		return value
	}
}

// get undoes XML's entities, which a logger that copies from the document leaves in.
func (r record) get(key string) string {
	value, _ := xmlmsg.Unescape(r.raw(key))
	return wea.Collapse(value)
}

func (r record) list(key, separators string) (items []string) {
	for item := range strings.FieldsFuncSeq(strings.Trim(r.raw(key), "[]"), func(c rune) bool { return c == '\n' || strings.ContainsRune(separators, c) }) {
		if item = wea.Collapse(strings.Trim(item, `"' `)); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// Link is that of a record's message, or zero if it is none. text gives the record as it was written.
func (m *Mapping) Link(values Values, text func() []byte) wea.Protocol {
	var fits []wea.Protocol
	for _, link := range []wea.Protocol{wea.ProtocolCMAC, wea.ProtocolCBEM} {
		if r := (record{m.names[link], values}); r.raw("kind") != "" && r.raw("number") != "" {
			fits = append(fits, link)
		}
	}
	if len(fits) == 0 {
		return 0
	}
	r := record{m.names[fits[0]], values}
	link := m.asked[strings.ToLower(r.get("referenced"))]
	switch kind, _ := xmlmsg.Type(r.get("kind")); {
	case strings.HasPrefix(kind, "CBS "):
		link = wea.ProtocolCBEM
	case slices.Contains([]string{wea.TypeAlert, wea.TypeUpdate, wea.TypeRMT, wea.TypeLinkTest}, kind):
		link = wea.ProtocolCMAC
	case link == 0 && len(fits) > 1 && bytes.Contains(bytes.ToUpper(text()), []byte("CBEM")):
		link = wea.ProtocolCBEM
	case link == 0:
		link = fits[0]
	}
	if len(m.asked) > 1<<16 {
		clear(m.asked)
	}
	if m.asked[strings.ToLower(r.get("number"))] = link; !slices.Contains(fits, link) {
		return 0
	}
	return link
}

// Append adds a record's message, and gives what its ends are told by.
func (m *Mapping) Append(ev *wea.Evidence, link wea.Protocol, values Values, place wea.Record, text string) (rec *wea.Record, kind, number, referenced string, err error) {
	r := record{m.names[link], values}
	kind, known := xmlmsg.Type(r.get("kind"))
	if link == wea.ProtocolCBEM && kind == wea.TypeCancel {
		kind = wea.TypeCBSCancel
	}
	switch {
	case !known:
		return nil, "", "", "", fmt.Errorf("%.40q is no type of message", kind)
	case strings.HasSuffix(r.raw("text")+r.raw("long"), "...") || xmlmsg.Elision([]byte(text)) != "":
		return nil, "", "", "", errors.New("the logger has shortened its text; leave that field out")
	case link == wea.ProtocolCMAC:
		message := r.cmac(place, kind, text)
		ev.CMAC = append(ev.CMAC, message)
		return &message.Record, kind, message.Number, message.Referenced, nil
	}
	message := r.cbem(place, kind, text)
	ev.CBEM = append(ev.CBEM, message)
	return &message.Record, kind, message.Number, message.Referenced, nil
}

// given tells whether the policy names a field of decode's. Some stand for several keys, which must all be named.
func (r record) given(field string) bool {
	named := func(keys ...string) bool {
		return !slices.ContainsFunc(keys, func(key string) bool { return r.names[key] == "" })
	}
	switch field {
	case "areas":
		return named("polygons", "circles", "geocodes")
	case "polygons":
		return named("polygons", "circles")
	case "texts":
		return named("text") || named("short_es") || named("long_es")
	case "short", "long":
		return named(field) && (named(field+"_es") || !named("short_es") && !named("long_es"))
	}
	return named(field)
}

func (r record) areas() []wea.Area {
	area := wea.Area{Polygons: r.list("polygons", ";|"), Circles: r.list("circles", ";|")}
	for _, code := range r.list("geocodes", ",;| ") {
		kind := wea.GeocodeSAME
		if len(code) == 5 {
			kind = wea.GeocodeFIPS
		}
		area.Geocodes = append(area.Geocodes, wea.Geocode{Type: kind, Value: code})
	}
	if len(area.Polygons)+len(area.Circles)+len(area.Geocodes) == 0 {
		return nil
	}
	return []wea.Area{area}
}

func (r record) cmac(place wea.Record, kind, text string) *wea.CMAC {
	m := &wea.CMAC{
		Record: place, Type: kind, Number: strings.ToLower(r.get("number")), Referenced: strings.ToLower(r.get("referenced")),
		Version: r.get("version"), GatewayID: r.get("gateway_id"), Sender: r.get("sender"), Sent: r.get("sent"), Status: r.get("status"),
		SpecialHandling: r.get("special_handling"), ResponseCodes: r.list("response_codes", ",;| "), Notes: r.list("notes", ""),
		CAPIdentifier: r.get("cap_identifier"), XML: text, Unrecorded: decoded.CMACFields.Lacking(r.given),
	}
	if !m.IsAlert() {
		return m
	}
	m.Info = &wea.AlertInfo{
		Category: r.get("category"), Severity: r.get("severity"), Urgency: r.get("urgency"), Certainty: r.get("certainty"),
		Expires: r.get("expires"), Areas: r.areas(),
	}
	for _, t := range []wea.AlertText{
		{Language: wea.English.Name(), Short: r.get("short"), Long: r.get("long")},
		{Language: wea.Spanish.Name(), Short: r.get("short_es"), Long: r.get("long_es")},
	} {
		if t.Short+t.Long != "" {
			m.Info.Texts = append(m.Info.Texts, t)
		}
	}
	return m
}

func (r record) cbem(place wea.Record, kind, text string) *wea.CBEM {
	m := &wea.CBEM{
		Record: place, Type: kind, Number: r.get("number"), Referenced: r.get("referenced"), Version: r.get("version"), Sender: r.get("sender"),
		MessageID: r.get("message_id"), ResponseCodes: r.list("response_codes", ",;| "), ResponseDescriptions: r.list("response_descriptions", ""),
		XML: text, Unrecorded: decoded.CBEMFields.Lacking(r.given),
	}
	if kind != wea.TypeCBSRequest && kind != wea.TypeCBSUpdate {
		return m
	}
	m.Info = &wea.MessageInfo{Language: r.get("language"), Coding: r.get("coding"), Period: r.get("period"), Broadcasts: r.get("broadcasts"), Areas: r.areas()}
	if language := pwsrow.Language(m.Info.Language); language != "" {
		m.Info.Language = language.Name()
	}
	if text := r.get("text"); text != "" {
		m.Info.Texts = []string{text}
	}
	return m
}
