// Package alertlog builds the record that 47 CFR 10.320(g) asks of a carrier, whole or for one alerting agency.
package alertlog

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"iter"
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
	// Rows have a value for each of Columns.
	Rows    [][]store.Value
	Sources []Source
	Policy  Policy
	Version string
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
	*model.Receipt
	zone   *time.Location
	agency string
	// alertID is that of its alert and withdrawnBy the number that ended it, unless they are another agency's.
	alertID, withdrawnBy string
	withdrawn            time.Time
	answer               model.Answer
	answered             time.Time
	codes                string
	english, spanish     relay
}

// New logs the messages of each replay that were received in its span. An empty sender is everyone.
func New(a *store.Audit, replays iter.Seq2[wea.Span, *model.Result], sender string, zone *time.Location) *Log {
	n := narrator{a, sender, cmp.Or(zone, time.UTC)}
	log := &Log{Sender: sender, Policy: policyOf(a.Policy, sender), Version: a.Version}
	sources := map[Source]bool{}
	var entries []*entry
	for span, r := range replays {
		agencies := agenciesOf(r.Receipts)
		shown := func(m *model.Receipt) bool { return sender == "" || strings.EqualFold(agencies[m], sender) }
		for _, m := range r.Receipts {
			if (m.IsAlert() || m.Type == wea.TypeCancel) && span.Contains(m.Time) && shown(m) {
				e := &entry{Receipt: m, zone: n.zone, agency: agencies[m]}
				e.follow(r, shown)
				addSources(sources, e.sources())
				log.Rows, entries = append(log.Rows, e.row()), append(entries, e.gist())
			}
		}
	}
	if sender == "" {
		addSources(sources, a.Sources)
	}
	log.Summary, log.NotCovered = n.summary(entries), n.notCovered(entries)
	log.Sources = slices.AppendSeq([]Source{}, maps.Keys(sources))
	slices.SortFunc(log.Sources, func(a, b Source) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.SHA256, b.SHA256)) })
	return log
}

func (e *entry) follow(r *model.Result, shown func(*model.Receipt) bool) {
	e.answer, e.answered, e.codes = r.Answer(e.Receipt)
	relayOf := alertRelay
	if e.Type == wea.TypeCancel {
		relayOf = cancelRelay
	}
	e.english, e.spanish = relayOf(r, e.Receipt, wea.English), relayOf(r, e.Receipt, wea.Spanish)
	if e.Alert == nil || !shown(e.Alert.Receipt) {
		return
	}
	if e.alertID = e.Alert.ID; e.IsAlert() && e.Alert.Ending != nil {
		if e.withdrawn = e.Alert.Ending.Time; shown(e.Alert.Ending) {
			e.withdrawnBy = e.Alert.Ending.Number
		}
	}
}

// gist is all that the sentences need, and keeps nothing of the replay in memory.
func (e *entry) gist() *entry {
	m := &wea.CMAC{Number: strings.Clone(e.Number), Type: strings.Clone(e.Type)}
	g := &entry{Receipt: &model.Receipt{CMAC: m}, answer: e.answer, english: e.english, spanish: e.spanish}
	g.english.sources, g.spanish.sources = nil, nil
	return g
}

// agenciesOf gives each message its sender or, if it names none, that of the alert that it refers to.
func agenciesOf(receipts []*model.Receipt) map[*model.Receipt]string {
	agencies, byNumber := map[*model.Receipt]string{}, map[string][]*model.Receipt{}
	for _, m := range receipts {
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
func referredAgency(m *model.Receipt, sameNumber []*model.Receipt, agencies map[*model.Receipt]string) (agency string) {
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

// sources are those that the entry rests on.
func (e *entry) sources() []*wea.Source {
	sources := slices.Concat([]*wea.Source{e.Source}, e.english.sources, e.spanish.sources)
	for _, other := range slices.Concat(e.Repeats, e.Replies) {
		sources = append(sources, other.Source)
	}
	return sources
}

func addSources(to map[Source]bool, sources []*wea.Source) {
	for _, s := range sources {
		to[Source{s.Current().Path, s.Current().SHA256}] = true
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
