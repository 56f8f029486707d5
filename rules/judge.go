package rules

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"auditor/model"
	"auditor/model/wea"
)

// judge runs the checks and gathers their findings, one for each rule and subject.
type judge struct {
	model.Stages
	result *model.Result
	rule   *rule // the one in hand
	ran    map[*rule]bool
	// altered holds the writes that core nodes changed, which several rules read.
	altered map[*model.Delivery][]model.Relayed
	drafts  map[subject]*draft
	order   []*draft
}

// run runs a rule once, after those that it yields to.
func (j *judge) run(r *rule) {
	if j.ran[r] {
		return
	}
	j.ran[r] = true
	for _, first := range r.yieldsTo {
		j.run(first)
	}
	if j.rule = r; r.check != nil {
		r.check(j)
	}
}

// about is what a finding concerns: an alert, perhaps in one language, or else some one message or place.
type about struct {
	alert    *model.Lifecycle
	language wea.Language
	// key tells findings with no alert apart, in a way that does not depend on the names of files.
	key string
}

type subject struct {
	rule *rule
	about
}

func ofAlert(l *model.Lifecycle) about { return about{alert: l} }

func ofDelivery(d *model.Delivery) about { return about{alert: d.Alert, language: d.Language} }

func ofReceipt(m *model.Receipt) about {
	if m.Alert != nil {
		return ofAlert(m.Alert)
	}
	return about{key: m.GatewayID + " " + m.Number + " " + m.Time.Format(time.RFC3339)}
}

func ofExchange(x *model.Exchange) about {
	if x.Delivery != nil {
		return ofDelivery(x.Delivery)
	}
	return about{key: x.Sender + " " + x.Number + " " + x.Time.Format(time.DateOnly)}
}

// draft is a finding being gathered. The first report of it gives the words; later ones add nodes and evidence.
type draft struct {
	about
	rule           *rule
	level          wea.Severity
	message        string
	expected, seen string
	nodes          map[string]bool
	evidence       []Evidence
	// fresh says that the report in hand is the one that gave the words.
	fresh bool
	// reports counts the later ones.
	reports int
}

// mostReports is how many reports of one finding add their evidence. All of them add their nodes.
const mostReports = 4

// flag reports a breach of the rule in hand.
func (j *judge) flag(a about, format string, args ...any) *draft {
	return j.report(j.rule, j.rule.level, a, format, args)
}

// note reports a permitted or unproven case of the rule in hand, as a notice. A breach takes its place.
func (j *judge) note(a about, format string, args ...any) *draft {
	return j.report(j.rule, levelNotice, a, format, args)
}

// unseen reports that the evidence cannot say whether the rule in hand was kept.
func (j *judge) unseen(a about, format string, args ...any) *draft {
	return j.report(notObserved, levelNotice, a, format, args)
}

// ruled reports a step's verdict: missing as a breach of the rule in hand, and one in doubt as a notice, where its link
// is in the evidence at all.
func (j *judge) ruled(a about, r model.Ruling) {
	switch {
	case r.Verdict == model.Missing:
		j.state(j.rule, a, r)
	case (r.Verdict == model.Unseen || r.Verdict == model.Unconfirmed) && j.View.Has(r.Link):
		j.state(notObserved, a, r)
	}
}

// state gives a ruling as a finding, in its own words and with its evidence.
func (j *judge) state(under *rule, a about, r model.Ruling) {
	f := j.report(under, under.level, a, "%s", []any{r.Reason}).at(r.Nodes...)
	for _, c := range r.Cites {
		f.cite(cited(c))
	}
	if r.Expected != "" && under != notObserved {
		f.versus(r.Expected, "none")
	}
	if r.Sight.Where.Source != nil {
		f.cite(func() Evidence { return evidenceAt(r.Sight.Where, r.Due, "what was recorded", r.Sight.Why()) })
	}
}

func (j *judge) report(r *rule, level wea.Severity, a about, format string, args []any) *draft {
	s := subject{r, a}
	d := j.drafts[s]
	switch {
	case d == nil:
		d = &draft{}
		j.drafts[s], j.order = d, append(j.order, d)
	case d.level == level:
		d.fresh = false
		d.reports++
		return d
	case level == levelNotice:
		return &draft{reports: mostReports, nodes: map[string]bool{}} // the breach already reported says more
	}
	*d = draft{about: a, rule: r, level: level, message: fmt.Sprintf(format, args...), nodes: map[string]bool{}, fresh: true}
	return d
}

// breached reports whether a rule has found an error or a warning.
func (j *judge) breached(r *rule, a about) bool {
	d := j.drafts[subject{r, a}]
	return d != nil && d.level != levelNotice
}

// explained reports whether one of the rules that the one in hand yields to has found a breach.
func (j *judge) explained(a about) bool {
	return slices.ContainsFunc(j.rule.yieldsTo, func(r *rule) bool { return j.breached(r, a) })
}

func (d *draft) versus(expected, seen string) *draft {
	if d.fresh {
		d.expected, d.seen = expected, seen
	}
	return d
}

func (d *draft) at(nodes ...string) *draft {
	for _, node := range nodes {
		if node != "" {
			d.nodes[node] = true
		}
	}
	return d
}

// cite adds evidence. The first piece is the message at fault, and gives the finding its time.
func (d *draft) cite(pieces ...exhibit) *draft {
	for _, piece := range pieces {
		if d.reports >= mostReports || piece == nil {
			continue
		}
		e := piece()
		if !slices.ContainsFunc(d.evidence, func(old Evidence) bool {
			return old.File == e.File && old.Line == e.Line && old.Frame == e.Frame && old.What == e.What
		}) {
			d.evidence = append(d.evidence, e)
		}
	}
	return d
}

func (d *draft) finding() Finding {
	f := Finding{
		Rule: d.rule.name, Severity: d.level, Language: d.language, Message: d.message, Expected: d.expected, Seen: d.seen,
		Citation: d.rule.citation, Nodes: slices.Sorted(maps.Keys(d.nodes)), Evidence: d.evidence, Time: d.evidence[0].Time,
	}
	if f.Anchor = f.Time; d.alert != nil {
		f.Alert, f.AlertID, f.Anchor = d.alert.Number(), d.alert.ID, d.alert.First.Time
	}
	// The level is in it so that a doubt which later evidence turns into a verdict is reported anew.
	sum := sha256.Sum256([]byte(strings.Join([]string{f.Rule, f.AlertID, string(f.Language), d.key, string(d.level)}, "\x00")))
	f.Fingerprint = hex.EncodeToString(sum[:8])
	return f
}
