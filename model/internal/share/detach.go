package share

import (
	"slices"
	"strings"

	"auditor/model/internal/set"
	"auditor/model/wea"
)

// Names lists the names that any slice has, in the order of their first appearance.
func Names(s *Slice, what string, own []string) []string {
	return Agree(s.In(what), Texts(own), set.Distinct)
}

// Record is a copy that holds on to nothing else. Messages that were loaded together share their memory.
func Record(r *wea.Record) *wea.Record {
	return &wea.Record{Time: r.Time, Ref: r.Ref, From: strings.Clone(r.From), To: strings.Clone(r.To)}
}

// Write is such a copy of a write, without its octets.
func Write(m *wea.PWS) *wea.PWS {
	content, warning := *m.PDU, *m.Warning
	warning.Text, warning.Language = strings.Clone(warning.Text), wea.Language(strings.Clone(string(warning.Language)))
	content.Warning, content.Cells, content.Raw, content.Defects = &warning, slices.Clone(content.Cells), nil, nil
	return &wea.PWS{Record: *Record(&m.Record), PDU: &content}
}

// Control is such a copy of a Cease, a Resume or an answer to one, without its XML.
func Control(m *wea.CBEM) *wea.CBEM {
	c := &wea.CBEM{
		Record: *Record(&m.Record), Version: m.Version, Sender: m.Sender, Number: m.Number, Referenced: m.Referenced, Type: m.Type,
		ResponseCodes: Texts(m.ResponseCodes), ResponseDescriptions: Texts(m.ResponseDescriptions), Unrecorded: Texts(m.Unrecorded),
	}
	for _, text := range []*string{&c.Version, &c.Sender, &c.Number, &c.Referenced, &c.Type} {
		*text = strings.Clone(*text)
	}
	return c
}

// Texts is such a copy of a list.
func Texts(texts []string) []string {
	texts = slices.Clone(texts)
	for i, text := range texts {
		texts[i] = strings.Clone(text)
	}
	return texts
}
