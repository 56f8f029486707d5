package capfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"auditor/model/wea"
)

// record has the keys of both publishers' JSON.
type record struct {
	Sender, Sent, Status string

	// OpenFEMA's.
	OriginalMessage, Identifier, MsgType string
	Info                                 list[jsonInfo]

	// The weather service's, whose one info is spread over the record. In GeoJSON, all but the geometry is in Properties.
	ID, MessageType string
	Properties      *record
	Geometry        shapes
	References      references
	AreaDesc        string
	Geocode         jsonPairs
	jsonInfo
}

type jsonInfo struct {
	Language, Event, Urgency, Severity, Certainty, Expires, SenderName string
	Category, ResponseType, Response                                   list[string]
	EventCode, Parameter, Parameters                                   jsonPairs
	Area, Areas                                                        list[jsonArea]
}

type jsonArea struct {
	AreaDesc        string
	Geocode         jsonPairs
	Polygon, Circle list[shapes]
}

// list is a JSON list, or its one item alone.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(text []byte) error {
	if text[0] != '[' && text[0] != 'n' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	return json.Unmarshal(text, (*[]T)(l))
}

// jsonPairs is a list of names and values, or an object of names and lists.
type jsonPairs pairs

func (p *jsonPairs) UnmarshalJSON(text []byte) error {
	if text[0] != '{' {
		var items []struct {
			Name, ValueName string
			Value           scalar
		}
		err := json.Unmarshal(text, &items)
		for _, item := range items {
			*p = append(*p, pair{cmp.Or(item.Name, item.ValueName), string(item.Value)})
		}
		return err
	}
	var byName map[string]list[scalar]
	err := json.Unmarshal(text, &byName)
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		for _, value := range byName[name] {
			*p = append(*p, pair{name, string(value)})
		}
	}
	return err
}

// scalar is a string, or any other value as it is written.
type scalar string

func (s *scalar) UnmarshalJSON(text []byte) error {
	if text[0] == '"' || text[0] == 'n' {
		return json.Unmarshal(text, (*string)(s))
	}
	*s = scalar(text)
	return nil
}

// references is as in CAP's XML.
type references string

func (r *references) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		return json.Unmarshal(text, (*string)(r))
	}
	var items []struct{ Identifier string }
	err := json.Unmarshal(text, &items)
	for _, item := range items {
		*r += references(item.Identifier + " ")
	}
	return err
}

func (r *reader) record(text []byte, line uint32) {
	if m := plainlyNoWEA(text); m != nil {
		r.take(m, line, nil)
		return
	}
	var rec record
	err := json.Unmarshal(text, &rec)
	var m *message
	if err == nil {
		m, err = rec.message()
	}
	if err != nil {
		r.fail(line, "a CAP message cannot be read: %s", strings.TrimPrefix(err.Error(), "json: "))
		return
	}
	r.take(m, line, func() string {
		if rec.hasXML() {
			return withoutMedia([]byte(rec.OriginalMessage))
		}
		var compact bytes.Buffer
		_ = json.Compact(&compact, text) // it has been parsed
		return compact.String()
	})
}

var simpleValue = regexp.MustCompile(`^\s*:\s*"([^"\\]*)"`)

// plainlyNoWEA spares the parsing of most of OpenFEMA's archive. It gives the little that is needed of such a record, or nil.
func plainlyNoWEA(text []byte) *message {
	value := func(key string) string {
		_, rest, _ := bytes.Cut(text, []byte(`"`+key+`"`))
		if found := simpleValue.FindSubmatch(rest[:min(len(rest), 256)]); found != nil {
			return string(found[1])
		}
		return ""
	}
	if bytes.Contains(text, []byte("CMAM")) || bytes.Contains(text, []byte("cmam")) {
		return nil
	}
	if m := (&message{Identifier: value("identifier"), Sent: value("sent"), Type: value("msgType")}); m.Identifier != "" && m.Type != "" && m.Type != wea.TypeCancel {
		return m
	}
	return nil
}

func (r *record) hasXML() bool { return strings.TrimSpace(r.OriginalMessage) != "" }

func (r *record) message() (*message, error) {
	if r.Properties != nil {
		r.Properties.Geometry = r.Geometry
		r = r.Properties
	}
	m := &message{Identifier: r.Identifier, Sender: r.Sender, Sent: r.Sent, Status: r.Status, Type: r.MsgType, References: string(r.References)}
	switch {
	case r.hasXML():
		return parseXML([]byte(r.OriginalMessage))
	case r.MessageType != "":
		m.Identifier, m.Type, m.englishOnly = r.ID, r.MessageType, true
		r.Area = list[jsonArea]{{AreaDesc: r.AreaDesc, Geocode: r.Geocode, Polygon: list[shapes]{r.Geometry}}}
		r.Info = list[jsonInfo]{r.jsonInfo}
		m.shapesUnknown = len(r.Geometry.polygons) == 0
	case r.MsgType == "":
		return nil, errors.New("it has no message type")
	}
	return r.withInfo(m), nil
}

func (r *record) withInfo(m *message) *message {
	for _, j := range r.Info {
		i := info{
			Language: j.Language, Categories: j.Category, Event: j.Event, ResponseTypes: slices.Concat(j.ResponseType, j.Response),
			Urgency: j.Urgency, Severity: j.Severity, Certainty: j.Certainty, EventCodes: pairs(j.EventCode), Expires: j.Expires,
			SenderName: j.SenderName, Parameters: pairs(slices.Concat(j.Parameter, j.Parameters)),
		}
		for _, given := range slices.Concat(j.Area, j.Areas) {
			a := area{Description: given.AreaDesc, Geocodes: pairs(given.Geocode)}
			for _, s := range slices.Concat(given.Polygon, given.Circle) {
				a.Polygons, a.Circles = append(a.Polygons, s.polygons...), append(a.Circles, s.circles...)
				m.shapesUnknown = m.shapesUnknown || s.unknown
			}
			i.Areas = append(i.Areas, a)
		}
		m.Info = append(m.Info, i)
	}
	return m
}
