package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"auditor/internal/say"
	"auditor/internal/tuning"
	"auditor/model/internal/messages"
	"auditor/model/internal/set"
	"auditor/model/internal/witness"
	"auditor/model/wea"
)

// Originator is the party before the federal gateway: whoever issued the alert.
const Originator Party = "Originator"

// Issued is a WEA of the public record, or the cancel of one, and what became of it.
type Issued struct {
	// ID stands where an alert's does, and Chain is that of the first message of its chain.
	ID, Chain          string
	Identifier, Type   string
	Title              string
	Sender, SenderName string
	Sent, Expires      time.Time
	Counties           []string
	// File and Line are its place in the public record.
	File string
	Line int

	Arrival Arrival
	Reason  string
	// AlertID is the carrier's alert that it is or cancels, and Received the time of the carrier's first message of it.
	AlertID  string
	Received time.Time
	// Delay runs from Sent to Received, rounded down to Resolution, which is how finely Sent is known.
	Delay      *time.Duration
	Resolution time.Duration
	Hazards    []Hazard
}

type (
	// Arrival is whether a public message reached the carrier.
	Arrival = witness.Outcome
	// Hazard is something in a public alert that will not survive the trip to a phone.
	Hazard = witness.Hazard
)

// The arrivals. Only the first two are judgements.
const (
	Arrived        = witness.Received
	NotArrived     = witness.NotReceived
	ArrivalUnseen  = witness.Unseen
	OtherStates    = witness.Elsewhere
	StatesUnknown  = witness.NoStates
	ArrivalNotOwed = witness.NotOwed
)

// Issued gives the public record's messages, by the time that they were sent.
func (r *Result) Issued() []Issued {
	rows := make([]Issued, len(r.Stages.Public.Entries))
	for i, e := range r.Stages.Public.Entries {
		row := Issued{
			ID: e.ID, Chain: r.chainOf(e.Root().ID), Identifier: e.Identifier, Type: e.Type, Title: e.Title(), Sender: e.Sender, Sent: e.Time, Expires: e.Expires,
			Counties: e.Counties, File: e.File(), Line: int(e.Line), Arrival: e.Outcome, Reason: e.Reason, Resolution: e.Resolution(), Hazards: e.Hazards(),
		}
		if e.Info != nil {
			row.SenderName = e.Info.SenderName
		}
		if e.Alert != nil {
			row.AlertID = e.Alert.ID
		}
		if e.Seen != nil {
			row.Received, row.Delay = e.Seen.Time, new(e.Delay())
		}
		rows[i] = row
	}
	return rows
}

// Alert is the message as an alert that no carrier is known to have had. It has no broadcasts.
func (m *Issued) Alert() Alert {
	return Alert{
		ID: m.ID, Type: m.Type, Title: m.Title, Received: m.Sent, Chain: m.Chain, Sender: m.Sender, SenderName: m.SenderName, Expires: m.Expires,
		Counties: m.Counties, Names: []string{wea.CAPKey(m.Identifier)}, Answer: AnswerNotObserved, Horizon: publicHorizon(m.Sent, m.Expires),
	}
}

// IsPublic reports whether only the public record has the alert. Received is then when it was sent.
func (a *Alert) IsPublic() bool { return strings.HasPrefix(a.ID, witness.IDPrefix) }

func publicHorizon(sent, expires time.Time) time.Time {
	return sent.Add(min(max(expires.Sub(sent), 0), tuning.LongestLife) + tuning.Patience)
}

// publicAlerts stand for the carrier's alerts where the public record is all the evidence that there is.
func publicAlerts(r *Result) (alerts []Alert) {
	for _, e := range r.Stages.Public.Entries {
		if e.IsAlert() && r.Stages.View.End().IsZero() {
			alerts = append(alerts, publicAlert(r, e))
		}
	}
	return alerts
}

func publicAlert(r *Result, e *witness.Entry) Alert {
	class := messages.ClassOf(witness.AsCMAC(e))
	a := (&Issued{
		ID: e.ID, Chain: r.chainOf(e.Root().ID), Identifier: e.Identifier, Type: e.Type, Title: e.Title(), Sender: e.Sender, SenderName: e.Info.SenderName,
		Sent: e.Time, Expires: e.Expires, Counties: e.Counties,
	}).Alert()
	a.Class, a.Area = class.Class(), descriptionOf(e.Info.Areas)
	if e.Previous != nil {
		a.References = e.Previous.ID
	}
	if e.Next != nil {
		a.Ended, a.EndedBy = e.Next.Time, e.Next.ID
	}
	for _, t := range e.Info.Texts {
		if language := wea.LanguageNamed(t.Language); language != "" {
			unseen := Judgement{Unseen, e.Reason}
			a.Broadcasts = append(a.Broadcasts, Broadcast{
				Language: language, Owed: true, State: NotObserved, MessageID: class.In(language), Text: cmp.Or(t.Long, t.Short), Request: unseen, Write: unseen,
			})
		}
	}
	return a
}

func descriptionOf(areas []wea.Area) string {
	var descriptions []string
	for _, area := range areas {
		descriptions = set.Add(descriptions, area.Description)
	}
	return strings.Join(descriptions, "; ")
}

// publicStory tells an alert that only the public record has.
func publicStory(r *Result, id string) (Story, bool) {
	i := slices.IndexFunc(r.Stages.Public.Entries, func(e *witness.Entry) bool { return e.ID == id && e.IsAlert() })
	if i < 0 {
		return Story{}, false
	}
	e, steps := r.Stages.Public.Entries[i], ladder{Stages: r.Stages}
	story := Story{Alert: publicAlert(r, e), Counties: e.Counties, ShapesUnknown: e.ShapesUnknown}
	story.Shapes, _ = wea.Shapes(e.Info.Areas)
	steps.issue(e)
	if e.Next != nil && !e.Next.IsAlert() {
		steps.issue(e.Next)
	}
	for _, t := range e.Info.Texts {
		if language := wea.LanguageNamed(t.Language); language != "" {
			forms := []TextSent{{Language: language, Form: "long", Received: t.Long}, {Language: language, Form: "short", Received: t.Short}}
			story.Texts = append(story.Texts, set.Where(forms, func(t TextSent) bool { return t.Received != "" })...)
		}
	}
	story.Steps = steps.steps
	return story, true
}

// origins adds the public messages of one of the carrier's alerts: its own, its cancel, and an update that never came.
func (l *ladder) origins(alert *Lifecycle) {
	for _, e := range l.Public.Entries {
		missedUpdate := e.Outcome == witness.NotReceived && e.Previous != nil && e.Previous.Alert == alert
		if e.Alert == alert || missedUpdate || l.Public.Of(alert) == e {
			l.issue(e)
		}
	}
}

// issue adds a public message, and the CMAC message that should have followed it if none was seen.
func (l *ladder) issue(e *witness.Entry) {
	observed := e.Sender
	if e.Info != nil {
		observed = cmp.Or(e.Info.SenderName, observed)
	}
	if e.Seen != nil && e.Delay() >= 0 {
		observed = fmt.Sprintf("arrived in under %s", lapse(e.Delay()+e.Resolution()))
	}
	l.add(&e.Record, Step{From: Originator, To: FederalGateway, Protocol: wea.ProtocolCAP, Name: "CAP " + e.Type, Observed: observed})
	// A record does not prove that the message was sent to this carrier.
	if verdict, ok := map[witness.Outcome]Verdict{witness.NotReceived: Unconfirmed, witness.Unseen: Unseen, witness.NoStates: Unseen}[e.Outcome]; ok {
		l.steps = append(l.steps, Step{
			Time: e.Time, From: FederalGateway, To: Gateway, Protocol: wea.ProtocolCMAC, Name: e.Type, Expected: e.Type, Verdict: verdict, Reason: e.Reason,
		})
	}
}

func lapse(d time.Duration) string {
	if d == time.Minute {
		return "a minute"
	}
	return say.Lapse(d)
}
