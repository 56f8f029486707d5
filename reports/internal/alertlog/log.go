// Package alertlog builds the record that 47 CFR 10.320(g) asks of a carrier, whole or for one alerting agency.
package alertlog

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// Log is all that any format says. With a Sender it holds nothing of another agency's alerts.
type Log struct {
	Sender string
	// Summary says what happened, and NotCovered what the evidence leaves open, in sentences.
	Summary, NotCovered []string
	Sources             []Source
	Policy              Policy
	Version             string

	entries []*entry
}

// Source is a file that the log rests on.
type Source struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
}

// Policy names the carrier's policy. The default has only a description, and an agency is not given the text.
type Policy struct {
	Description string `json:"description"`
	File        string `json:"file,omitempty"`
	SHA256      string `json:"sha256,omitempty"`
	Text        string `json:"text,omitempty"`
}

const (
	// Title heads every format.
	Title = "Wireless Emergency Alerts log, 47 CFR 10.320(g)"
	// Notice ends every format.
	Notice = "This log is evidence for a filing. It is not legal advice, and it is not an official form."
)

// entry is one logical Alert, Update, Cancel or monthly test.
type entry struct {
	*model.Logged
	zone   *time.Location
	agency string
	// alertID is that of its alert and withdrawnBy the number that ended it, unless they are another agency's.
	alertID, withdrawnBy string
	relays               []relay
}

// New logs those of some messages, which are in order, that were received in the audit's span. The others are needed
// only to tell whose a message is. An empty sender is everyone.
func New(a *store.Audit, messages []model.Logged, sources map[string]*wea.Source, sender string, zone *time.Location) *Log {
	n := narrator{a, sender, cmp.Or(zone, time.UTC)}
	log := &Log{Sender: sender, Policy: policyOf(a.Policy, sender), Version: a.Version}
	span := wea.Span{From: a.Span.From, To: cmp.Or(a.Span.To, store.Always.To)}
	agencies := agenciesOf(messages)
	shown, endedBy, rested := map[string]bool{}, map[string]string{}, map[Source]bool{}
	for i := range messages {
		m := &messages[i]
		if sender != "" && !strings.EqualFold(agencies[m], sender) {
			continue
		}
		if endedBy[m.Ends] = m.Number; m.IsAlert() {
			shown[m.AlertID] = true
		}
		if span.Contains(m.Time) {
			log.entries = append(log.entries, &entry{Logged: m, zone: n.zone, agency: agencies[m], relays: relaysOf(m)})
		}
	}
	for _, e := range log.entries {
		if shown[e.AlertID] || sender == "" {
			e.alertID = e.AlertID
		}
		if !e.withdrawal().IsZero() {
			e.withdrawnBy = endedBy[e.AlertID]
		}
		for _, id := range e.Sources {
			addSources(rested, sources[id])
		}
	}
	if sender == "" {
		addSources(rested, a.Sources...)
	}
	log.Summary, log.NotCovered = n.summary(log.entries), n.notCovered(log.entries)
	log.Sources = slices.AppendSeq([]Source{}, maps.Keys(rested))
	slices.SortFunc(log.Sources, func(a, b Source) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.SHA256, b.SHA256)) })
	return log
}

// Len is the number of rows.
func (l *Log) Len() int { return len(l.entries) }

// Rows have a value for each of Columns. They are made as they are asked for, since a year's would fill the memory.
func (l *Log) Rows(yield func([]store.Value) bool) {
	for _, e := range l.entries {
		if !yield(e.row()) {
			return
		}
	}
}

func (e *entry) withdrawal() (at time.Time) {
	if e.IsAlert() {
		at = e.Ended
	}
	return at
}

// agenciesOf gives each message its sender or, if it names none, that of the alert that it refers to.
func agenciesOf(messages []model.Logged) map[*model.Logged]string {
	agencies, byNumber := map[*model.Logged]string{}, map[string][]*model.Logged{}
	for i := range messages {
		m := &messages[i]
		if m.Sender != "" {
			agencies[m] = m.Sender
		} else if m.Referenced != "" && (m.Type == wea.TypeCancel || m.Type == wea.TypeUpdate) {
			agencies[m] = referredAgency(m, byNumber[m.Referenced], agencies)
		}
		if m.IsAlert() {
			byNumber[m.Number] = append(byNumber[m.Number], m)
		}
	}
	return agencies
}

// referredAgency is empty where there is any doubt: numbers are used again, and a wrong guess would give one agency
// another's message.
func referredAgency(m *model.Logged, sameNumber []*model.Logged, agencies map[*model.Logged]string) (agency string) {
	found := false
	for _, old := range sameNumber {
		if m.ReferencedCAP != "" && old.CAPIdentifier != "" {
			// CAP itself writes a reference as sender,identifier,sent.
			if m.ReferencedCAP != old.CAPIdentifier && !slices.Contains(strings.Split(m.ReferencedCAP, ","), old.CAPIdentifier) {
				continue
			}
		} else if m.Time.Sub(old.Time) > 2*model.Day {
			continue
		}
		if found && !strings.EqualFold(agency, agencies[old]) {
			return ""
		}
		agency, found = agencies[old], true
	}
	return agency
}

func addSources(to map[Source]bool, sources ...*wea.Source) {
	for _, s := range sources {
		if s != nil {
			to[Source{s.Current().Path, s.Current().SHA256}] = true
		}
	}
}

func policyOf(p *wea.Policy, sender string) Policy {
	if p.File == "" {
		return Policy{Description: "The default policy: no policy file was given."}
	}
	named := Policy{Description: "The carrier's policy file.", File: p.File, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(p.Text))), Text: p.Text}
	if sender != "" {
		named.Description, named.Text = "The carrier's policy file. Its text is left out, since it may name other agencies' alerts.", ""
	}
	return named
}
