package bundle

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/model/wea"
)

// message is one message of any protocol. Exactly one of its fields is set.
type message struct {
	CAP        *wea.CAP        `json:"cap,omitempty"`
	CMAC       *wea.CMAC       `json:"cmac,omitempty"`
	Supplement *wea.Supplement `json:"supplement,omitempty"`
	CBEM       *wea.CBEM       `json:"cbem,omitempty"`
	PWS        *wea.PWS        `json:"pws,omitempty"`
}

func messagesOf(ev *wea.Evidence) (all []message) {
	for _, m := range ev.CAP {
		all = append(all, message{CAP: m})
	}
	for _, m := range ev.CMAC {
		all = append(all, message{CMAC: m})
	}
	for _, m := range ev.Supplements {
		all = append(all, message{Supplement: m})
	}
	for _, m := range ev.CBEM {
		all = append(all, message{CBEM: m})
	}
	for i := range ev.PWS {
		all = append(all, message{PWS: &ev.PWS[i]})
	}
	slices.SortStableFunc(all, func(a, b message) int { return a.record().Compare(b.record()) })
	return all
}

// record is nil if no field is set.
func (m message) record() *wea.Record {
	switch {
	case m.CAP != nil:
		return &m.CAP.Record
	case m.CMAC != nil:
		return &m.CMAC.Record
	case m.Supplement != nil:
		return &m.Supplement.Record
	case m.CBEM != nil:
		return &m.CBEM.Record
	case m.PWS != nil:
		return &m.PWS.Record
	}
	return nil
}

func (m message) addTo(ev *wea.Evidence) {
	switch {
	case m.CAP != nil:
		ev.CAP = append(ev.CAP, m.CAP)
	case m.CMAC != nil:
		ev.CMAC = append(ev.CMAC, m.CMAC)
	case m.Supplement != nil:
		ev.Supplements = append(ev.Supplements, m.Supplement)
	case m.CBEM != nil:
		ev.CBEM = append(ev.CBEM, m.CBEM)
	default:
		ev.PWS = append(ev.PWS, *m.PWS)
	}
}

// fields is the message as one line of JSON, without its source.
func (m message) fields() ([]byte, error) {
	r := m.record()
	source := r.Source
	r.Source = nil
	defer func() { r.Source = source }()
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(m)
	return line.Bytes(), err
}

// same takes an empty list for none, as a store does.
func same(a, b message) bool {
	x, errX := a.fields()
	y, errY := b.fields()
	plain := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte(`":[]`), []byte(`":null`)) }
	return errX == nil && errY == nil && bytes.Equal(plain(x), plain(y))
}

const headingForm = "message %d at %s from %q to %q"

// heading says where and when a message was recorded: "frame 348, message 77 at ...".
func heading(r *wea.Record) (text string) {
	if r.Line > 0 {
		text = fmt.Sprintf("line %d, ", r.Line)
	}
	if r.Frame > 0 {
		text += fmt.Sprintf("frame %d, ", r.Frame)
	}
	return text + fmt.Sprintf(headingForm, r.Seq, r.Time.Format(time.RFC3339Nano), r.From, r.To)
}

func parseHeading(text string) (r wea.Record, err error) {
	rest, stamp := text, ""
	if _, err := fmt.Sscanf(rest, "line %d,", &r.Line); err == nil {
		_, rest, _ = strings.Cut(rest, ", ")
	}
	if _, err := fmt.Sscanf(rest, "frame %d,", &r.Frame); err == nil {
		_, rest, _ = strings.Cut(rest, ", ")
	}
	if _, err := fmt.Sscanf(rest, headingForm, &r.Seq, &stamp, &r.From, &r.To); err != nil {
		return r, fmt.Errorf("%.80q does not say where a message was recorded", text)
	}
	r.Time, err = time.Parse(time.RFC3339Nano, stamp)
	r.Time = r.Time.UTC()
	return r, err
}
