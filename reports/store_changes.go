package reports

import (
	"cmp"
	"strings"

	doc "auditor/reports/internal/document"
	"auditor/rules"
	"auditor/store"
)

// This file tells of what a store has lost since it was reported on: findings that were withdrawn, and files taken out.

const whyWithdrawn = "reported before, and no longer borne out by the evidence, policy and inventory"

func (p *auditPage) storeChanges() {
	if len(p.Withdrawn) > 0 {
		p.heading("Withdrawn", plainly(whyWithdrawn))
	}
	listed := p.limit(len(p.Withdrawn), max(1, 2*p.room.remarks))
	for i := range p.Withdrawn[:listed] {
		p.line(plainly("  " + withdrawal(&p.Withdrawn[i])))
	}
	if rest := p.Withdrawn[listed:]; len(rest) > 0 {
		p.sentences("  ", 1, plainlyf("%s: %s", Count(len(rest), "finding"), countedNames(mapped(rest, func(f rules.Finding) string { return f.Rule }))))
	}
	barred := barredOf(p.Removals)
	if len(barred) == 0 {
		return
	}
	p.heading("Taken out of the store", plainly(Count(len(barred), "file")))
	for _, r := range barred[len(barred)-p.limit(len(barred), 1):] {
		p.sentences("  ", 1, plainlyf("%s, on %s UTC: %s", r.Source.Path, r.Time.Format(toSecond), r.Reason))
	}
}

func withdrawal(f *rules.Finding) string {
	words := []string{string(f.Severity), f.Rule, cmp.Or(f.Alert, f.AlertID), f.Language.Name()}
	if !f.Time.IsZero() {
		words = append(words, f.Time.Format(toSecond))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func barredOf(removals []store.Removal) (barred []store.Removal) {
	for _, r := range removals {
		if r.Undone.IsZero() {
			barred = append(barred, r)
		}
	}
	return barred
}

func (w *author) storeChanges() {
	if len(w.Withdrawn) > 0 {
		w.say("These findings were %s:", whyWithdrawn)
		w.Add(doc.Block{List: mapped(w.Withdrawn, func(f rules.Finding) doc.Text { return doc.Say(withdrawal(&f) + ": " + f.Message) })})
	}
	if barred := barredOf(w.Removals); len(barred) > 0 {
		w.say("These files were taken out of the store, and this report leaves them out:")
		w.Add(doc.Block{List: mapped(barred, func(r store.Removal) doc.Text {
			return doc.Say(r.Source.Path + ", with " + Count(r.Source.Messages, "message") + " and SHA-256 " + r.Source.SHA256 + ", on " + w.when(r.Time) + ": " + r.Reason)
		})})
	}
}

type removalJSON struct {
	File     string  `json:"file"`
	SHA256   string  `json:"sha256"`
	Messages int     `json:"messages"`
	Reason   string  `json:"reason"`
	Removed  *string `json:"removed"`
	Undone   *string `json:"undone"`
}

func removalToJSON(r store.Removal) removalJSON {
	return removalJSON{r.Source.Path, r.Source.SHA256, r.Source.Messages, r.Reason, stamp(r.Time), stamp(r.Undone)}
}
