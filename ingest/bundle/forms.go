package bundle

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// form is a way of writing an excerpt.
type form struct {
	name, extension string
	write           func([]message) ([]byte, error)
	read            func([]byte) ([]message, error)
}

var (
	documents = &form{"documents", ".log", writeDocuments, readDocuments}
	packets   = &form{"packets", ".pcapng", writePackets, readPackets}
	fields    = &form{"fields", ".jsonl", writeFields, readFields}
	forms     = []*form{documents, packets, fields}
)

// chooser gives a message the form of its own bytes, if decoding those gives it again exactly. Some were never in such
// a form, such as the rows of a table, or were put together from several parts, such as pages heard on air.
type chooser struct {
	decoder pdu.Decoder
	known   map[*wea.PDU]*form
}

func (c *chooser) formOf(m message) *form {
	if m.PWS == nil {
		if again, err := parseDocument(m.document(), *m.record()); err == nil && same(m, again) {
			return documents
		}
		return fields
	}
	if c.known[m.PWS.PDU] == nil {
		c.known[m.PWS.PDU] = fields
		again, _ := c.decoder.Decode(m.PWS.Protocol, m.PWS.Raw)
		if again != nil && len(again.Raw) <= longestPDU && same(m, message{PWS: &wea.PWS{Record: m.PWS.Record, PDU: again}}) {
			c.known[m.PWS.PDU] = packets
		}
	}
	if m.PWS.Time.Unix() <= 0 { // a packet must have a time
		return fields
	}
	return c.known[m.PWS.PDU]
}

func (m message) document() string {
	switch {
	case m.CMAC != nil:
		return m.CMAC.XML
	case m.CBEM != nil:
		return m.CBEM.XML
	case m.Supplement != nil:
		return m.Supplement.XML
	}
	return ""
}

func parseDocument(text string, r wea.Record) (message, error) {
	var ev wea.Evidence
	if err := xmlmsg.Parse(text, r, &ev); err != nil {
		return message{}, err
	}
	return messagesOf(&ev)[0], nil
}

// writeDocuments gives each a heading, and indents its lines by a tab.
func writeDocuments(messages []message) ([]byte, error) {
	var text bytes.Buffer
	for _, m := range messages {
		fmt.Fprintf(&text, "%s\n\t%s\n", heading(m.record()), strings.ReplaceAll(m.document(), "\n", "\n\t"))
	}
	return text.Bytes(), nil
}

func readDocuments(text []byte) (messages []message, err error) {
	lines := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
	for at := 0; at < len(lines); {
		r, err := parseHeading(lines[at])
		start := at + 1
		for at = start; at < len(lines) && strings.HasPrefix(lines[at], "\t"); at++ {
			lines[at] = lines[at][1:]
		}
		var m message
		if err == nil {
			m, err = parseDocument(strings.Join(lines[start:at], "\n"), r)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", start, err)
		}
		messages = append(messages, m)
	}
	return messages, nil
}

func writeFields(messages []message) (text []byte, err error) {
	for _, m := range messages {
		line, err := m.fields()
		if err != nil {
			return nil, err
		}
		text = append(text, line...)
	}
	return text, nil
}

func readFields(text []byte) (messages []message, err error) {
	for line := range bytes.Lines(text) {
		var m message
		if err = json.Unmarshal(line, &m); err == nil {
			err = m.check()
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", len(messages)+1, err)
		}
		m.record().Time = m.record().Time.UTC()
		messages = append(messages, m)
	}
	return messages, nil
}

// check refuses what no decoder gives, and so what nothing downstream is ready for.
func (m message) check() error {
	if m.record() == nil {
		return errors.New("it holds no message")
	}
	if m.PWS == nil {
		return nil
	}
	p := m.PWS.PDU
	if p == nil || !slices.Contains(wea.Links(), p.Protocol) || !p.Protocol.PastCBC() || p.Kind == 0 || p.Kind > wea.Heard ||
		(p.Kind == wea.Write || p.Kind == wea.Heard) && p.Warning == nil {
		return errors.New("it is no message of a link past the CBC")
	}
	radios, lists := []wea.Radio{p.Radio}, p.Lists()
	for _, c := range p.Cells {
		radios = append(radios, c.Radio)
	}
	for _, c := range lists.Failed {
		radios = append(radios, c.Radio)
	}
	for _, a := range slices.Concat(lists.Routing, lists.Tracking, lists.Unknown) {
		radios = append(radios, a.Radio)
	}
	if slices.Max(radios) > wea.NR {
		return errors.New("it names a radio that there is not")
	}
	if p.Warning != nil && slices.ContainsFunc(p.Warning.Coordinates, func(s wea.Shape) bool { return len(s.Points) == 0 }) {
		return errors.New("it has a shape with no point")
	}
	return nil
}
