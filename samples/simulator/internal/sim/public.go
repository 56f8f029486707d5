package sim

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"auditor/model/wea"
)

// PublicRecord asks for the scenario's messages as their originators published them, in CAP.
type PublicRecord struct {
	File string
	// Lost are alerts that were issued, and never sent to the carrier.
	Lost []*Message
	// Event names a message's event.
	Event func(*Message) string
}

// publish writes the public record as one feed, if one is wanted. Monthly tests are no part of it.
func (r *run) publish() error {
	if r.Public == nil {
		return nil
	}
	all := slices.Concat(r.Messages, r.Public.Lost)
	slices.SortStableFunc(all, func(a, b *Message) int { return a.At.Compare(b.At) })
	identifier := func(m *Message) string {
		if a := r.sent[m]; a != nil {
			return a.capIdentifier()
		}
		return fmt.Sprintf("urn:example:cap:%x", m.At.Unix())
	}
	sent := func(m *Message) string { return dateTime(m.At.Add(-time.Second)) }
	d := newDocument("alerts", "urn:oasis:names:tc:emergency:cap:1.2")
	for _, m := range all {
		if m.Type == wea.TypeRMT {
			continue
		}
		d.begin("alert").add("identifier", identifier(m)).add("sender", m.Sender).add("sent", sent(m))
		d.add("status", "Actual").add("msgType", m.Type).add("scope", "Public")
		if old := m.Refers; old != nil {
			d.add("references", old.Sender+","+identifier(old)+","+sent(old))
		}
		if m.Type != wea.TypeCancel {
			for _, language := range m.languages() {
				capInfo(d.begin("info"), m, language, r.Public.Event(m))
				d.end()
			}
		}
		d.end()
	}
	if err := os.MkdirAll(filepath.Dir(r.Public.File), 0o755); err != nil {
		return err
	}
	return os.WriteFile(r.Public.File, []byte(d.finish()+"\n"), 0o644)
}

var weaHandling = map[string]string{"": "Imminent Threat", Presidential: "Presidential", ChildAbduction: "Amber", PublicSafety: "Public Safety", LocalTest: "WEA Test"}

func capInfo(d *document, m *Message, language wea.Language, event string) {
	pair := func(element, name, value string) { d.begin(element).add("valueName", name).add("value", value).end() }
	d.add("language", string(language)+"-US").add("category", m.Category).add("event", event)
	d.add("urgency", m.Urgency).add("severity", m.Severity).add("certainty", m.Certainty)
	d.add("expires", dateTime(m.Expires)).add("senderName", m.SenderName)
	pair("parameter", "WEAHandling", weaHandling[m.Handling])
	pair("parameter", "CMAMtext", m.text(language).Short)
	pair("parameter", "CMAMlongtext", m.text(language).Long)
	d.begin("area").add("areaDesc", m.Area.Description).shapes("", m.Area.Shapes)
	for _, county := range m.Area.Counties {
		pair("geocode", "SAME", "0"+county)
	}
	d.end()
}
