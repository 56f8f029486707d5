package reports

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
	doc "auditor/reports/internal/document"
	"auditor/reports/internal/words"
	"auditor/rules"
)

// longestShown bounds a message on a page. One write may name 65,535 cells.
const longestShown = 200_000

// messagePage shows what is at a citation's place, as the store has it.
func (x *explorer) messagePage(ctx context.Context, w *author, query url.Values) error {
	place := rules.Evidence{File: query.Get("file")}
	place.Line, _ = strconv.Atoi(query.Get("line"))
	place.Frame, _ = strconv.Atoi(query.Get("frame"))
	place.Time, _ = time.Parse(time.RFC3339Nano, query.Get("time"))
	ev, err := x.messagesAt(ctx, place)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(ev.Sources, func(s *wea.Source) bool { return s.Path == place.File })
	if at < 0 {
		return notFound("the evidence has no file %q", place.File)
	}
	w.Title = evidencePlace(place)
	// Rotated logs share a path, so a message knows best which it is in.
	source := ev.Sources[at]
	ev.Keep(func(r *wea.Record) bool {
		source = r.Source.Current()
		return true
	})
	t := w.facts()
	addFact(t, "File", doc.Say(source.Path))
	addFact(t, "SHA-256", doc.Say(source.SHA256))
	addFact(t, "How it was read", doc.Say(strings.Join(source.Notes, " ")))
	for _, p := range ev.Problems {
		if isAt(p.Ref, place) {
			addFact(t, "Unreadable", doc.Say(p.Cause))
		}
	}
	for _, h := range ev.Holes {
		if isAt(h.Ref, place) {
			addFact(t, "A hole", doc.Say(w.between(h.Span)+": "+h.Cause))
		}
	}
	// A whole file is cited for what it was recording.
	signs := slices.DeleteFunc(slices.Clone(ev.Signs), func(s wea.Sign) bool {
		return !isAt(s.Ref, place) && (place.Line+place.Frame > 0 || s.File() != place.File || !place.Time.IsZero() && !s.Overlaps(near(place.Time, time.Hour)))
	})
	for _, s := range capped(w, signs, mostExceptions, "signs", `auditor query "from signs"`) {
		addFact(t, "A sign: "+s.Kind.String(), doc.Say(w.sign(s)))
	}
	if ev.Messages() == 0 {
		w.say("No warning message is at this place. The store keeps only those, so the rest must be read in the file itself.")
		return nil
	}
	w.Section(1, "recorded", "As recorded")
	for _, text := range recorded(ev) {
		w.Add(doc.Block{Verbatim: shortenBytes(text)})
	}
	w.Section(1, "decoded", "As decoded")
	var lines bytes.Buffer
	if err := Messages(&lines, &wea.Evidence{CAP: ev.CAP, CMAC: ev.CMAC, Supplements: ev.Supplements, CBEM: ev.CBEM, PWS: ev.PWS}); err != nil {
		return err
	}
	for line := range bytes.Lines(lines.Bytes()) {
		var indented bytes.Buffer
		if err := json.Indent(&indented, line, "", "  "); err != nil {
			return err
		}
		w.Add(doc.Block{Verbatim: shortenBytes(indented.String())})
	}
	return nil
}

func near(t time.Time, by time.Duration) wea.Span { return wea.Span{From: t.Add(-by), To: t.Add(by)} }

func (w *author) sign(s wea.Sign) string {
	parts := []string{w.between(s.Span), s.Link.Title()}
	if s.Sender != "" {
		parts = append(parts, "from "+s.Sender+" to "+s.Receiver)
	}
	if s.Rhythm > 0 {
		parts = append(parts, "about every "+words.Lasting(s.Rhythm))
	}
	return strings.Join(slices.DeleteFunc(append(parts, s.Cause), func(part string) bool { return part == "" }), ", ")
}

func shortenBytes(s string) string {
	if len(s) > longestShown {
		return strings.ToValidUTF8(s[:longestShown], "") + "\n… `auditor decode` gives the rest."
	}
	return s
}

func isAt(r wea.Ref, place rules.Evidence) bool {
	return int(r.Line) == place.Line && int(r.Frame) == place.Frame && r.File() == place.File
}

// messagesAt gives the evidence with only the messages at a place. A citation's time is on the corrected clock, and is
// that of the first message of a step, so the search widens.
func (x *explorer) messagesAt(ctx context.Context, place rules.Evidence) (ev *wea.Evidence, err error) {
	at := place.Time.Add(-x.Audit.Policy.Source(place.File).ClockOffset)
	for _, reach := range []time.Duration{model.Patience, model.Day} {
		if ev, err = x.Store.Evidence(ctx, near(at, reach)); err != nil {
			return nil, err
		}
		if ev.Keep(func(r *wea.Record) bool { return isAt(r.Ref, place) }); ev.Messages() > 0 || place.Line+place.Frame == 0 {
			break
		}
	}
	return ev, nil
}

// recorded gives each message's document, or its octets.
func recorded(ev *wea.Evidence) []string {
	broken := strings.NewReplacer("><", ">\n<").Replace
	return slices.Concat(
		mapped(ev.CAP, func(m *wea.CAP) string { return broken(m.Document) }),
		mapped(ev.CMAC, func(m *wea.CMAC) string { return broken(m.XML) }),
		mapped(ev.Supplements, func(m *wea.Supplement) string { return broken(m.XML) }),
		mapped(ev.CBEM, func(m *wea.CBEM) string { return broken(m.XML) }),
		mapped(ev.PWS, func(m wea.PWS) string { return hex.Dump(m.Raw) }))
}
