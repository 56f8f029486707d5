// Package witness sets the public record beside the carrier's evidence: was each WEA that was issued also received,
// and as it was issued? A record does not prove that the alert was sent to this carrier, so it blames nobody.
package witness

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"

	"auditor/internal/county"
	"auditor/internal/title"
	"auditor/model/internal/cells"
	"auditor/model/internal/messages"
	"auditor/model/internal/share"
	"auditor/model/internal/sight"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Input is what the earlier stages found.
type Input struct {
	Evidence *wea.Evidence
	Policy   *wea.Policy
	Log      *messages.Log
	View     *sight.View
	Alerts   []*trace.Lifecycle
	Cells    *cells.Index // nil without an inventory
	Slice    *share.Slice // nil where these are all the messages
}

// Entry is one WEA of the public record, or the cancel of one, however many copies of it there are.
type Entry struct {
	*wea.CAP
	// ID stands where an alert's does, as "cap-1a2b3c4d-20250704", and Number where its CMAC number would.
	ID, Number string
	// Previous is what it updates or cancels, and Next the first message that does so to it.
	Previous, Next *Entry
	Expires        time.Time
	// Counties are those of its area, or for a Cancel of what it cancels.
	Counties []string

	// Alert is the carrier's alert that it is, or for a Cancel the one that it cancels. It may be nil.
	Alert *trace.Lifecycle
	// Seen is the carrier's first message of it, and Receipt that message if it is CMAC.
	Seen    *wea.Record
	Receipt *trace.Receipt

	Outcome Outcome
	Reason  string
	// Sight is how it is known that the evidence covers its time, or does not.
	Sight       sight.Answer
	Differences []Difference
}

// IDPrefix begins the ID of every entry, and of none of the carrier's alerts.
const IDPrefix = "cap-"

// Record is the public record, reconciled.
type Record struct {
	// Entries are by the time that they were sent.
	Entries []*Entry
	byAlert map[*trace.Lifecycle]*Entry
}

// Of is the public message that began an alert, or nil.
func (r *Record) Of(l *trace.Lifecycle) *Entry { return r.byAlert[l] }

// Reconcile ties each public message to the carrier's, and judges those that have none.
func Reconcile(in Input) *Record {
	r := &Record{Entries: fold(in.Evidence.CAP), byAlert: map[*trace.Lifecycle]*Entry{}}
	if len(r.Entries) == 0 {
		return r
	}
	r.tieByIdentifier(in.Log.Receipts)
	r.tieByContent(in, carriersStates(in, nil))
	r.tieCancels(in.Alerts)
	// A cancel is a WEA's only if the record or the carrier has that WEA.
	r.Entries = slices.DeleteFunc(r.Entries, func(e *Entry) bool { return e.Info == nil && e.Previous == nil && e.Alert == nil && e.Seen == nil })
	states := carriersStates(in, r.Entries)
	for _, e := range r.Entries {
		e.judge(in.View, states)
	}
	return r
}

// fold keeps the fullest copy of each message, and links each to the one that it replaces.
func fold(record []*wea.CAP) (entries []*Entry) {
	byKey := map[string][]*Entry{}
	for _, m := range record {
		key := wea.CAPKey(m.Identifier)
		at := slices.IndexFunc(byKey[key], func(e *Entry) bool { return e.Time.Equal(m.Time) && e.Type == m.Type })
		switch {
		case at < 0:
			e := &Entry{CAP: m}
			entries, byKey[key] = append(entries, e), append(byKey[key], e)
		case fullness(m) > fullness(byKey[key][at].CAP):
			byKey[key][at].CAP = m
		}
	}
	for _, e := range entries {
		e.describe()
	}
	for _, e := range entries {
		e.follow(byKey)
	}
	return entries
}

func fullness(m *wea.CAP) (points int) {
	for _, has := range []bool{!m.EnglishOnly, !m.EnglishOnly, !m.ShapesUnknown, len(m.References) > 0} {
		if has {
			points++
		}
	}
	return points
}

func (e *Entry) describe() {
	sum := sha256.Sum256([]byte(wea.CAPKey(e.Identifier) + " " + e.Time.Format(time.RFC3339)))
	e.Number = hex.EncodeToString(sum[:4])
	e.ID = IDPrefix + e.Number + e.Time.Format("-20060102")
	if e.Info == nil {
		return
	}
	e.Expires, _ = wea.ParseDateTime(e.Info.Expires)
	if e.Counties = wea.Counties(e.Info.Areas); len(e.Counties) > 0 {
		return
	}
	shapes, _ := wea.Shapes(e.Info.Areas)
	for _, shape := range shapes {
		for _, p := range shape.Points {
			if code, _ := county.At(p); code != "" {
				e.Counties = append(e.Counties, code)
			}
		}
	}
	slices.Sort(e.Counties)
	e.Counties = slices.Compact(e.Counties)
}

// follow takes the latest WEA among a message's references, which may list the whole of its chain.
func (e *Entry) follow(byKey map[string][]*Entry) {
	if e.Type != wea.TypeUpdate && e.Type != wea.TypeCancel {
		return
	}
	for _, reference := range e.References {
		for _, old := range byKey[wea.CAPKey(reference)] {
			if old.IsAlert() && !old.Time.After(e.Time) && old.Root() != e && (e.Previous == nil || !old.Time.Before(e.Previous.Time)) {
				e.Previous = old
			}
		}
	}
	if old := e.Previous; old != nil {
		if old.Next == nil {
			old.Next = e
		}
		if !e.IsAlert() {
			e.Counties, e.Expires = old.Counties, old.Expires
		}
	}
}

// IsAlert reports whether the message asks for a broadcast.
func (e *Entry) IsAlert() bool { return e.Info != nil && e.Type != wea.TypeCancel }

// Root is the first message of its chain.
func (e *Entry) Root() *Entry {
	for e.Previous != nil {
		e = e.Previous
	}
	return e
}

// Resolution is how finely its sent time is known. The weather service gives whole minutes.
func (e *Entry) Resolution() time.Duration {
	if e.Time.Second() == 0 {
		return time.Minute
	}
	return time.Second
}

// Delay is the time until the carrier's first message of it, which there must be, rounded down to its resolution.
func (e *Entry) Delay() time.Duration {
	return e.Seen.Time.Truncate(e.Resolution()).Sub(e.Time.Truncate(time.Second))
}

// Title is what people call it, or for a Cancel what it cancels.
func (e *Entry) Title() string {
	switch {
	case !e.IsAlert() && e.Previous != nil:
		return e.Previous.Title()
	case e.Info == nil:
		return title.Alert{Counties: e.Counties}.String()
	}
	known := title.Alert{Event: e.Event, EventCode: e.Info.EventCode, Text: e.Info.Texts[0].Short, Counties: e.Counties}
	if m := AsCMAC(e); m.Info != nil {
		known.Class = messages.ClassOf(m)
	}
	if len(e.Info.Areas) > 0 {
		known.Area = e.Info.Areas[0].Description
	}
	return known.String()
}
