package model

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Logged is an Alert, Update, Cancel or monthly test with what became of it: a row of the log that 47 CFR 10.320(g) asks for.
type Logged struct {
	// CMAC is its first sighting, and Again the times of the later ones.
	wea.CMAC
	Again []time.Time

	Answer    Answer
	Answered  time.Time
	ErrorCode string
	// Errors are all the Errors that it was answered with, even if it was then accepted.
	Errors []Refusal

	// AlertID is its own alert's or, for a Cancel, that of the one it refers to, if the evidence has it. Ends is the ID of
	// the alert that it withdrew.
	AlertID, Ends string
	// Ended is when that first alert was withdrawn, by this message or another.
	Ended time.Time
	// Retrieved is the Spanish text that the gateway fetched for it.
	Retrieved string
	// Relays has that alert in each of its languages, owed or not.
	Relays []Relay
	// Sources has the ID of each source that all this rests on.
	Sources []string
}

// Refusal is an Error.
type Refusal struct {
	Time         time.Time
	Codes, Notes []string
}

// Relay is the part of a Broadcast that says whether and when it was passed on. Cancelled is the time of the first cancel.
type Relay struct {
	Language                                      wea.Language
	State                                         State
	Request, Write, Cancel                        Judgement
	Requested, Written, Heard, Cancelled, Stopped time.Time
}

// Log gives a replay's messages that ask for a broadcast or withdraw one, by time of receipt.
func Log(r *Result) (log []Logged) {
	ends := map[*Receipt]string{}
	for _, l := range r.Lifecycles {
		if l.Ending != nil {
			ends[l.Ending] = l.ID
		} else if l.MayEnd != nil && slices.ContainsFunc(l.Deliveries, func(d *Delivery) bool { return len(d.Cancels) > 0 }) {
			ends[l.MayEnd] = l.ID
		}
	}
	for _, m := range r.Receipts {
		if (m.IsAlert() || m.Type == wea.TypeCancel) && r.owns(m.Time) {
			log = append(log, logged(r, m, ends[m]))
		}
	}
	return log
}

func logged(r *Result, m *Receipt, ends string) Logged {
	row := Logged{CMAC: *m.CMAC, Ends: ends}
	row.Answer, row.Answered, row.ErrorCode = answerTo(r.Stages.Verdicts, m)
	row.rest(&m.Record)
	for _, repeat := range m.Repeats {
		row.Again = append(row.Again, row.rest(&repeat.Record))
	}
	for _, reply := range m.Replies {
		if at := row.rest(&reply.Record); reply.Type == wea.TypeError {
			row.Errors = append(row.Errors, Refusal{at, reply.ResponseCodes, reply.Notes})
		}
	}
	// An answer may hold another alert's text.
	if m.Retrieval != nil {
		if answer := m.Retrieval.Success(); answer != nil && (answer.Number == "" || answer.Number == m.Number) {
			row.Retrieved = answer.Text
		}
	}
	if m.Alert == nil {
		return row
	}
	if row.AlertID = m.Alert.ID; m.Alert.Ending != nil {
		row.Ended = m.Alert.Ending.Time
	}
	for _, d := range m.Alert.Deliveries {
		row.Relays = append(row.Relays, row.relay(r, d))
	}
	return row
}

// rest notes that the row rests on a message, and gives that message's time.
func (row *Logged) rest(on *wea.Record) time.Time {
	if !slices.Contains(row.Sources, on.Source.ID) {
		row.Sources = append(row.Sources, on.Source.ID)
	}
	return on.Time
}

func (row *Logged) relay(r *Result, d *Delivery) Relay {
	steps := r.Stages.Verdicts.Of(d)
	y := Relay{Language: d.Language, State: steps.State, Request: judgement(steps.Request), Write: judgement(steps.Write), Cancel: judgement(steps.Cancel)}
	if len(d.Requests) > 0 {
		y.Requested = row.rest(&d.Requests[0].Record)
	}
	if w := d.FirstWrite(); w != nil {
		y.Written = row.rest(&w.Record)
	}
	for _, t := range d.Transmissions {
		if len(t.Heard) > 0 && (y.Heard.IsZero() || t.Heard[0].Time.Before(y.Heard)) {
			y.Heard = row.rest(&t.Heard[0].Record)
		}
	}
	if len(d.Cancels) > 0 {
		y.Cancelled = row.rest(&d.Cancels[0].Record)
	}
	if stop := d.LastStop(); stop != nil {
		y.Stopped = row.rest(&stop.Record)
	}
	return y
}
