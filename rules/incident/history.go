package incident

import (
	"cmp"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// history is the alerts and the faults, indexed for the question of which alerts went well.
type history struct {
	faults   []*fault // by time
	byAlert  map[string][]*fault
	flagged  map[flag]bool
	received []passage // by receipt
	ended    []passage // by withdrawal
	// known are the nodes that some alert lists. A finding may name a node in a way that none does.
	known map[string]bool
}

// flag says that an alert has a finding of a family, of any level. Such an alert is no proof that all was well.
type flag struct{ alert, family string }

// passage is an alert at the time that it met a step.
type passage struct {
	*model.Alert
	at time.Time
}

// fault is a finding with its place among the alerts.
type fault struct {
	*rules.Finding
	kind     kind
	alert    *model.Alert // nil where it has none
	at       time.Time
	followed []*fault
}

func newHistory(alerts []model.Alert, findings []rules.Finding) *history {
	h := &history{byAlert: map[string][]*fault{}, flagged: map[flag]bool{}, known: map[string]bool{}}
	byID := make(map[string]*model.Alert, len(alerts))
	for i := range alerts {
		a := &alerts[i]
		if byID[a.ID], h.received = a, append(h.received, passage{a, a.Received}); !a.Ended.IsZero() {
			h.ended = append(h.ended, passage{a, a.Ended})
		}
		for _, n := range a.Nodes {
			h.known[n] = true
		}
	}
	for _, list := range [][]passage{h.received, h.ended} {
		slices.SortFunc(list, func(a, b passage) int { return cmp.Or(a.at.Compare(b.at), cmp.Compare(a.ID, b.ID)) })
	}
	for i := range findings {
		f := &fault{Finding: &findings[i], kind: kindOf(findings[i].Rule), alert: byID[findings[i].AlertID], at: findings[i].Time}
		if f.Rule == "broadcast-unconfirmed" && f.alert != nil && slices.ContainsFunc(f.alert.Broadcasts, func(b model.Broadcast) bool {
			return b.Language == f.Language && b.Write.Verdict != model.Unconfirmed && (b.Stop.Verdict == model.Unconfirmed || b.Cancel.Verdict == model.Unconfirmed)
		}) {
			f.kind = stopUnconfirmed
		}
		if !Concerns(f.Finding) {
			// A permitted case, noted under the rule's name, is no fault.
			h.flagged[flag{f.AlertID, f.kind.family}] = h.flagged[flag{f.AlertID, f.kind.family}] || f.Waiver != ""
			continue
		}
		switch {
		case f.alert == nil || f.kind.step == noStep:
		case f.kind.step.isEnd() && !f.alert.Ended.IsZero():
			f.at = f.alert.Ended
		case !f.kind.step.isEnd():
			f.at = f.alert.Received
		}
		h.faults, h.flagged[flag{f.AlertID, f.kind.family}] = append(h.faults, f), true
	}
	slices.SortFunc(h.faults, compareFaults)
	for _, f := range h.faults {
		if f.alert != nil {
			h.byAlert[f.AlertID] = append(h.byAlert[f.AlertID], f)
		}
	}
	return h
}

func compareFaults(a, b *fault) int {
	return cmp.Or(a.at.Compare(b.at), cmp.Compare(a.AlertID, b.AlertID), cmp.Compare(a.Language, b.Language),
		cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Fingerprint, b.Fingerprint))
}

func (s step) isEnd() bool { return s == cancelled || s == stopped }

// shownBy reports whether a broadcast was seen to take the step.
func (s step) shownBy(a *model.Alert, b *model.Broadcast) bool {
	switch s {
	case received:
		return a.Answer == model.Accepted
	case requested:
		return !b.Requested.IsZero()
	case cancelled:
		return b.Cancel.Verdict == model.AsExpected
	case written:
		return !b.Written.IsZero() && b.WentOut()
	case stopped:
		return !b.Stopped.IsZero()
	case heard:
		return !b.Heard.IsZero()
	}
	return false
}

func (h *history) passages(s step) []passage {
	switch {
	case s == noStep:
		return nil
	case s.isEnd():
		return h.ended
	}
	return h.received
}

// around splits the passages of a run's step into those before a span, within it and after it.
func (h *history) around(r *run, span wea.Span) (before, within, after []passage) {
	all := h.passages(r.kind.step)
	from, _ := slices.BinarySearchFunc(all, span.From, func(p passage, t time.Time) int { return p.at.Compare(t) })
	to, _ := slices.BinarySearchFunc(all, span.To.Add(1), func(p passage, t time.Time) int { return p.at.Compare(t) })
	return all[:from], all[from:to], all[to:]
}

// unharmed reports whether an alert took a run's step in one of its languages, at any node, with no such fault.
func (h *history) unharmed(r *run, a *model.Alert) bool {
	if h.flagged[flag{a.ID, r.kind.family}] {
		return false
	}
	for i := range a.Broadcasts {
		if b := &a.Broadcasts[i]; (len(r.languages) == 0 || slices.Contains(r.languages, b.Language)) && r.kind.step.shownBy(a, b) {
			return true
		}
	}
	return false
}

// good reports whether an alert could have shown a run's fault, and did not.
func (h *history) good(r *run, a *model.Alert) bool {
	if !h.unharmed(r, a) {
		return false
	}
	for _, t := range r.only {
		if !slices.Contains(traitsOf(a), t) {
			return false
		}
	}
	return !r.placed || slices.ContainsFunc(a.Nodes, func(n string) bool { return r.nodes[n] })
}

func (h *history) goodBefore(r *run) Mention {
	before, _, _ := h.around(r, r.span())
	for _, p := range slices.Backward(before) {
		if h.good(r, p.Alert) {
			return mention(p.Alert, p.at)
		}
	}
	return Mention{}
}

func (h *history) goodAfter(r *run) Mention {
	_, _, after := h.around(r, r.span())
	for _, p := range after {
		if h.good(r, p.Alert) {
			return mention(p.Alert, p.at)
		}
	}
	return Mention{}
}

// cells counts those in which the fault is known to have harmed its alert.
func (f *fault) cells() (most int) {
	for _, b := range f.alert.Broadcasts {
		n := 0
		for _, r := range b.Reach {
			switch {
			case !f.kind.partial():
				n += r.InArea
			case r.Observed && f.kind.step == written:
				n += r.Failed + max(r.InArea-r.Targeted, 0)
			}
		}
		if f.Language == "" || f.Language == b.Language {
			most = max(most, n)
		}
	}
	return most
}
