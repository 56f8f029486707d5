// Package decoded is the format of "auditor decode": one JSON object for each message. It is written by the reports and
// read back as evidence, so each protocol's two directions stand side by side.
package decoded

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// Head is what each line begins with.
type Head struct {
	Time     Time   `json:"time"`
	Protocol string `json:"protocol"`
	Kind     string `json:"kind"`
}

// Tail is what each line ends with.
type Tail struct {
	// Unrecorded names the fields that are unknown. In a line that lacks this list, every field left out is unknown.
	Unrecorded []string `json:"unrecorded"`
	From       string   `json:"from,omitempty"`
	To         string   `json:"to,omitempty"`
	File       string   `json:"file"`
	Line       uint32   `json:"line,omitempty"`
	Frame      uint32   `json:"frame,omitempty"`
	// Sources describes the files that no earlier line has.
	Sources []Source `json:"sources,omitempty"`
}

// Line is a message of any protocol, ready to be encoded.
type Line interface {
	Ends() (*Head, *Tail)
	// into appends the message. given names the fields that its line had.
	into(ev *wea.Evidence, rec wea.Record, text string, given func(string) bool) error
}

func ends(r *wea.Record, p wea.Protocol, kind string, unrecorded []string) (Head, Tail) {
	if unrecorded == nil {
		unrecorded = []string{}
	}
	return Head{Time(r.Time), p.String(), kind}, Tail{Unrecorded: unrecorded, From: r.From, To: r.To, File: r.File(), Line: r.Line, Frame: r.Frame}
}

// Time is in RFC 3339, or null. Unlike time.Time it does not fail on a wild year.
type Time time.Time

// MarshalJSON gives UTC.
func (t Time) MarshalJSON() ([]byte, error) {
	if time.Time(t).IsZero() {
		return []byte("null"), nil
	}
	return append(time.Time(t).UTC().AppendFormat([]byte{'"'}, time.RFC3339Nano), '"'), nil
}

// UnmarshalJSON needs an offset or a Z.
func (t *Time) UnmarshalJSON(b []byte) error {
	if string(b) == "null" {
		return nil
	}
	at, err := time.Parse(time.RFC3339, strings.Replace(strings.Trim(string(b), `"`), " ", "T", 1))
	if err != nil {
		return fmt.Errorf("the time %.40s is not as in \"2027-02-03T04:05:06.789Z\"", b)
	}
	*t = Time(at.UTC())
	return nil
}

// KindAlive is that of a line with no message, which only shows that its link was being recorded.
const KindAlive = "alive"

type alive struct {
	Head
	Tail
}

func (j *alive) Ends() (*Head, *Tail)                                          { return &j.Head, &j.Tail }
func (*alive) into(*wea.Evidence, wea.Record, string, func(string) bool) error { return nil }

// Parse reads one object. A field that the format does not have is an error, since it may be a misspelt one.
func Parse(text []byte) (Line, error) {
	var head Head
	if err := json.Unmarshal(text, &head); err != nil {
		return nil, plainly(err)
	}
	var line Line
	switch p := wea.ParseProtocol(head.Protocol); {
	case p == 0:
		return nil, fmt.Errorf("%.40q is no protocol", head.Protocol)
	case head.Kind == KindAlive:
		line = &alive{}
	case p == wea.ProtocolCAP:
		line = &CAP{}
	case p == wea.ProtocolCMAC:
		line = &CMAC{}
	case p == wea.ProtocolSupplement:
		line = &Supplement{}
	case p == wea.ProtocolCBEM:
		line = &CBEM{}
	default:
		line = &PWS{}
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	return line, plainly(decoder.Decode(line))
}

func plainly(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s cannot be a JSON %s", wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:], wrong.Value)
	} else if err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

// Append adds a parsed line's message to the evidence, at a place there. text is the line.
func Append(ev *wea.Evidence, line Line, text []byte, at wea.Ref) error {
	head, tail := line.Ends()
	given := func(field string) bool { return !slices.Contains(tail.Unrecorded, field) }
	if tail.Unrecorded == nil {
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(text, &fields); err != nil {
			return err
		}
		given = func(field string) bool { return fields[field] != nil }
	}
	// What follows says where the message was, and is no part of it.
	if before, _, ok := bytes.Cut(text, []byte(`,"sources":[{`)); ok {
		text = append(slices.Clip(before), '}')
	}
	return line.into(ev, wea.Record{Time: time.Time(head.Time), Ref: at, From: tail.From, To: tail.To}, string(text), given)
}

// mapped converts each value. It gives nil for none.
func mapped[V, W any](values []V, convert func(V) W) (converted []W) {
	for _, v := range values {
		converted = append(converted, convert(v))
	}
	return converted
}
