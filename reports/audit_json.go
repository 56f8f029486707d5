package reports

import (
	"io"
	"time"

	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports/internal/words"
	"auditor/rules"
	"auditor/store"
)

// AuditJSON writes an audit as one JSON document, the same on every run.
func AuditJSON(w io.Writer, a *store.Audit) error {
	var policy, cells *inputJSON
	if a.Policy.File != "" {
		policy = &inputJSON{File: a.Policy.File, Text: a.Policy.Text}
	}
	if a.CellsSHA256 != "" {
		cells = &inputJSON{File: a.CellsFile, SHA256: a.CellsSHA256}
	}
	o := newObject(w)
	member(o, "schema", 1)
	s := summarize(a)
	headline, _ := s.headline(a)
	member(o, "headline", headline)
	member(o, "version", a.Version)
	member(o, "from", stamp(a.Span.From))
	member(o, "to", stamp(a.Span.To))
	member(o, "only_new", a.OnlyNew)
	member(o, "summary", summaryToJSON(a, s))
	t, ids := teller{zone: time.UTC}, incidentIDs(a.Incidents)
	members(o, "incidents", a.Incidents, t.incidentToJSON)
	members(o, "alerts", a.Alerts, alertToJSON)
	members(o, "findings", a.Findings, func(f rules.Finding) findingJSON {
		j := findingToJSON(f)
		j.Incident = orNull(ids[f.Fingerprint])
		return j
	})
	members(o, "waived", a.Waived, findingToJSON)
	members(o, "waivers", a.Waivers, waiverToJSON)
	publicJSON(o, a)
	members(o, "coverage", a.Coverage, coverageToJSON)
	members(o, "stale_links", a.StaleLinks, func(s store.StaleLink) staleLinkJSON { return staleLinkJSON{s.Link.String(), stamp(s.Last)} })
	members(o, "link_tests", a.LinkTests, linkTestsToJSON)
	members(o, "sources", a.Sources, sourceToJSON)
	members(o, "removed", a.Removals, removalToJSON)
	members(o, "withdrawn", a.Withdrawn, findingToJSON)
	members(o, "problems", a.Problems, problemToJSON)
	member(o, "policy", policy)
	member(o, "cells", cells)
	return o.close()
}

type inputJSON struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256,omitempty"`
	Text   string `json:"text,omitempty"`
}

type summaryJSON struct {
	Alerts         int            `json:"alerts"`
	Incidents      int            `json:"incidents"`
	Errors         int            `json:"errors"`
	Warnings       int            `json:"warnings"`
	Notices        int            `json:"notices"`
	Waived         int            `json:"waived"`
	ReportedBefore int            `json:"reported_before"`
	Messages       int            `json:"messages"`
	Untimed        int            `json:"untimed_messages"`
	NotObserved    []string       `json:"links_not_observed"`
	Languages      []deliveryJSON `json:"languages"`
	Latency        []stageJSON    `json:"latency"`
}

type deliveryJSON struct {
	Language     wea.Language `json:"language"`
	Owed         int          `json:"owed"`
	Broadcast    int          `json:"broadcast"`
	NotBroadcast int          `json:"not_broadcast"`
	Unconfirmed  int          `json:"unconfirmed"`
	NotRequired  int          `json:"not_required"`
	NotObserved  int          `json:"not_observed"`
}

type stageJSON struct {
	Stage  string `json:"stage"`
	Count  int    `json:"count"`
	Median *int64 `json:"median_ms"`
	P95    *int64 `json:"p95_ms"`
	Worst  *int64 `json:"worst_ms"`
	Budget *int64 `json:"budget_ms"`
}

func summaryToJSON(a *store.Audit, s summary) summaryJSON {
	return summaryJSON{
		Alerts: len(a.Alerts), Incidents: len(a.Incidents), Errors: s.severities[wea.SeverityError], Warnings: s.severities[wea.SeverityWarning],
		Notices: s.severities[wea.SeverityNotice], Waived: s.waived, ReportedBefore: a.Earlier,
		Messages: s.messages, Untimed: a.Untimed, NotObserved: mapped(s.unobserved, wea.Protocol.String),
		Languages: mapped(s.languages, func(d delivery) deliveryJSON {
			return deliveryJSON{d.language, d.owed, d.delivered, d.notBroadcast, d.unconfirmed, d.notRequired, d.notObserved}
		}),
		Latency: mapped(s.stages, func(stage stageLatency) stageJSON {
			j := stageJSON{Stage: stage.name, Count: len(stage.sorted), Budget: wholeMillis(orNull(stage.budget))}
			if j.Count > 0 {
				at := func(q float64) *int64 { return wholeMillis(new(stage.quantile(q))) }
				j.Median, j.P95, j.Worst = at(0.5), at(0.95), at(1)
			}
			return j
		}),
	}
}

type alertJSON struct {
	Number     *string         `json:"number"`
	ID         string          `json:"id"`
	Type       string          `json:"type"`
	Received   *string         `json:"received"`
	Title      string          `json:"title"`
	Counties   []string        `json:"counties"`
	Class      *string         `json:"class"`
	Area       *string         `json:"area"`
	Sender     *string         `json:"sender"`
	SenderName *string         `json:"sender_name"`
	Version    *string         `json:"version"`
	Expires    *string         `json:"expires"`
	Chain      *string         `json:"chain"`
	References *string         `json:"references"`
	Answer     *model.Answer   `json:"answer"`
	ErrorCode  *string         `json:"error_code"`
	Ended      *string         `json:"ended"`
	EndedBy    *string         `json:"ended_by"`
	Broadcasts []broadcastJSON `json:"broadcasts"`
}

func alertToJSON(a model.Alert) alertJSON {
	return alertJSON{
		Number: orNull(a.Number), ID: a.ID, Type: a.Type, Received: stamp(a.Received), Class: orNull(a.Class),
		Title: words.Title(&a), Counties: orEmpty(a.Counties),
		Area: orNull(a.Area), Sender: orNull(a.Sender), SenderName: orNull(a.SenderName), Version: orNull(a.Version),
		Expires: stamp(a.Expires), Chain: orNull(a.Chain), References: orNull(a.References), Answer: orNull(a.Answer),
		ErrorCode: orNull(a.ErrorCode), Ended: stamp(a.Ended), EndedBy: orNull(a.EndedBy),
		Broadcasts: mapped(a.Broadcasts, broadcastToJSON),
	}
}

type broadcastJSON struct {
	Language   wea.Language      `json:"language"`
	State      model.State       `json:"state"`
	Outcome    fate.Fate         `json:"outcome"`
	Steps      stepsJSON         `json:"steps"`
	MessageID  *wea.MessageID    `json:"message_id"`
	Serial     *wea.Serial       `json:"serial"`
	Latency    *int64            `json:"latency_ms"`
	Gateway    *int64            `json:"gateway_ms"`
	CBC        *int64            `json:"cbc_ms"`
	Spanish    *int64            `json:"spanish_ms"`
	Stop       *int64            `json:"stop_ms"`
	Held       int64             `json:"held_ms"`
	StopHeld   int64             `json:"stop_held_ms"`
	InDoubt    bool              `json:"latency_in_doubt"`
	Owed       bool              `json:"owed"`
	Text       *string           `json:"text"`
	SentText   *string           `json:"sent_text"`
	Radios     []string          `json:"radios"`
	Requested  *string           `json:"requested"`
	Written    *string           `json:"written"`
	Heard      *string           `json:"heard"`
	Stopped    *string           `json:"stopped"`
	OffAir     *string           `json:"off_air"`
	Confidence *model.Confidence `json:"confidence"`
	Basis      *string           `json:"basis"`
	Handsets   handsetsJSON      `json:"handsets"`
	Reach      []reachJSON       `json:"reach"`
}

// stepsJSON has null for a step that was not called for.
type stepsJSON struct {
	Request *judgementJSON `json:"request"`
	Write   *judgementJSON `json:"write"`
	Cancel  *judgementJSON `json:"cancel"`
	Stop    *judgementJSON `json:"stop"`
}

type judgementJSON struct {
	Verdict model.Verdict `json:"verdict"`
	Reason  string        `json:"reason"`
}

func judgementToJSON(j model.Judgement) *judgementJSON { return orNull(judgementJSON(j)) }

type handsetsJSON struct {
	English *model.Outcome `json:"english_phone"`
	Spanish *model.Outcome `json:"spanish_phone"`
	Summary *string        `json:"summary"`
}

type reachJSON struct {
	Radio     string `json:"radio"`
	Observed  bool   `json:"observed"`
	InArea    int    `json:"in_area"`
	Targeted  int    `json:"targeted"`
	Confirmed int    `json:"confirmed"`
	Failed    int    `json:"failed"`
	Restarted int    `json:"restarted"`
	Half      *int64 `json:"half_confirmed_ms"`
	All       *int64 `json:"all_confirmed_ms"`
}

func broadcastToJSON(b model.Broadcast) broadcastJSON {
	j := broadcastJSON{
		Language: b.Language, State: b.State, MessageID: orNull(b.MessageID), Outcome: fate.Of(&b),
		Steps: stepsJSON{judgementToJSON(b.Request), judgementToJSON(b.Write), judgementToJSON(b.Cancel), judgementToJSON(b.Stop)},
		Held:  *wholeMillis(&b.Latency.Held), StopHeld: *wholeMillis(&b.Latency.StopHeld),
		Latency: wholeMillis(b.Latency.Total), Gateway: wholeMillis(b.Latency.Gateway), CBC: wholeMillis(b.Latency.CBC),
		Spanish: wholeMillis(b.Latency.Spanish), Stop: wholeMillis(b.Latency.Stop), InDoubt: b.Latency.InDoubt,
		Owed: b.Owed, Text: orNull(b.Text), SentText: orNull(b.SentText), Radios: mapped(b.Radios, wea.Radio.String),
		Requested: stamp(b.Requested), Written: stamp(b.Written), Heard: stamp(b.Heard), Stopped: stamp(b.Stopped),
		OffAir: stamp(b.OffAir), Confidence: orNull(b.Confidence), Basis: orNull(b.Basis),
		Handsets: handsetsJSON{orNull(b.EnglishPhone), orNull(b.SpanishPhone), orNull(b.Handsets)},
		Reach: mapped(b.Reach, func(r model.Reach) reachJSON {
			return reachJSON{
				r.Radio.String(), r.Observed, r.InArea, r.Targeted, r.Confirmed, r.Failed, r.Restarted,
				wholeMillis(r.HalfConfirmed), wholeMillis(r.AllConfirmed),
			}
		}),
	}
	if hasSerial(&b) {
		j.Serial = &b.Serial
	}
	return j
}

func hasSerial(b *model.Broadcast) bool { return !b.Written.IsZero() || b.Serial != 0 }

type findingJSON struct {
	Rule        string         `json:"rule"`
	Severity    wea.Severity   `json:"severity"`
	Alert       *string        `json:"alert"`
	AlertID     *string        `json:"alert_id"`
	Language    *wea.Language  `json:"language"`
	Time        *string        `json:"time"`
	Message     string         `json:"message"`
	Expected    *string        `json:"expected"`
	Seen        *string        `json:"seen"`
	Citation    string         `json:"citation"`
	Nodes       []string       `json:"nodes"`
	Evidence    []evidenceJSON `json:"evidence"`
	Fingerprint string         `json:"fingerprint"`
	Incident    *string        `json:"incident"`
	Waiver      string         `json:"waiver,omitempty"`
}

type placeJSON struct {
	File  string `json:"file"`
	Line  int    `json:"line,omitempty"`
	Frame int    `json:"frame,omitempty"`
}

func refToJSON(r wea.Ref) placeJSON { return placeJSON{r.File(), int(r.Line), int(r.Frame)} }

type evidenceJSON struct {
	placeJSON
	Time    *string `json:"time,omitempty"`
	What    string  `json:"what,omitempty"`
	Excerpt string  `json:"excerpt,omitempty"`
}

func findingToJSON(f rules.Finding) findingJSON {
	return findingJSON{
		Rule: f.Rule, Severity: f.Severity, Alert: orNull(f.Alert), AlertID: orNull(f.AlertID), Language: orNull(f.Language),
		Time: stamp(f.Time), Message: f.Message, Expected: orNull(f.Expected), Seen: orNull(f.Seen), Citation: f.Citation,
		Nodes: orEmpty(f.Nodes), Fingerprint: f.Fingerprint, Waiver: f.Waiver,
		Evidence: mapped(f.Evidence, func(e rules.Evidence) evidenceJSON {
			return evidenceJSON{placeJSON{e.File, e.Line, e.Frame}, stamp(e.Time), e.What, e.Excerpt}
		}),
	}
}

type waiverJSON struct {
	Line        int     `json:"line"`
	Rule        string  `json:"rule,omitempty"`
	Alert       string  `json:"alert,omitempty"`
	Node        string  `json:"node,omitempty"`
	Fingerprint string  `json:"fingerprint,omitempty"`
	Reason      string  `json:"reason"`
	Expires     *string `json:"expires"`
	Excused     int     `json:"excused"`
	Stale       bool    `json:"stale"`
}

func waiverToJSON(w store.WaiverUse) waiverJSON {
	return waiverJSON{w.Line, w.Rule, w.Alert, w.Node, w.Fingerprint, w.Reason, stamp(w.Expires), w.Excused, w.Stale}
}

type coverageJSON struct {
	Link  string   `json:"link"`
	From  *string  `json:"from"`
	To    *string  `json:"to"`
	Hole  bool     `json:"hole"`
	Cause string   `json:"cause,omitempty"`
	Files []string `json:"files"`
}

func coverageToJSON(c model.Coverage) coverageJSON {
	return coverageJSON{c.Link.String(), stamp(c.From), stamp(c.To), c.Hole, c.Cause, orEmpty(c.Files)}
}

type staleLinkJSON struct {
	Link string  `json:"link"`
	Last *string `json:"last"`
}

type linkTestsJSON struct {
	Day      string `json:"day"`
	Gateway  string `json:"gateway"`
	Received int    `json:"received"`
	Answered int    `json:"answered"`
}

func linkTestsToJSON(l model.LinkTests) linkTestsJSON {
	return linkTestsJSON{l.Day.Format(time.DateOnly), l.Gateway, l.Received, l.Answered}
}

type sourceJSON struct {
	File      string   `json:"file"`
	SHA256    string   `json:"sha256"`
	Size      int64    `json:"size"`
	Format    *string  `json:"format"`
	Links     []string `json:"links"`
	First     *string  `json:"first"`
	Last      *string  `json:"last"`
	Messages  int      `json:"messages"`
	Encrypted int      `json:"encrypted_packets"`
	Notes     []string `json:"notes"`
}

func sourceToJSON(s *wea.Source) sourceJSON {
	return sourceJSON{
		s.Path, s.SHA256, s.Size, orNull(s.Format), mapped(s.Links, wea.Protocol.String), stamp(s.First), stamp(s.Last),
		s.Messages, s.Encrypted, orEmpty(s.Notes),
	}
}

type problemJSON struct {
	placeJSON
	Cause string `json:"cause"`
}

func problemToJSON(p wea.Problem) problemJSON { return problemJSON{refToJSON(p.Ref), p.Cause} }
