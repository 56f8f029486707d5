// Package rules judges a replay against the standards and the carrier's policy.
package rules

import (
	"cmp"
	"slices"

	"auditor/model"
	"auditor/model/wea"
)

// Rule describes one check. The listing, the manual's page and each finding's citation all come from it.
type Rule struct {
	Name, Group string
	Level       wea.Severity
	// When says in plain words what is flagged, and Editions which CMAC editions it applies to, if not all.
	When, Citation, Editions string
}

// rule is a Rule beside its check. A check is one of the each... adapters, or looks at the whole replay.
type rule struct {
	name     string
	level    wea.Severity
	citation string
	editions string
	when     string
	check    func(*judge)
	// yieldsTo are the rules whose breach can explain this one's, so that one cause gives one finding. They run first.
	yieldsTo []*rule
	// reads are the elements whose absence the check would take for a breach, were it not that a log may leave them out.
	reads []string
	// marks is the verdict that a breach gives to the step of a ladder that it cites first. By default that is Wrong. A
	// rule about a step that never came cites the step before it, which was AsExpected.
	marks model.Verdict
}

const (
	levelError   = wea.SeverityError
	levelWarning = wea.SeverityWarning
	levelNotice  = wea.SeverityNotice

	enhancedOnly = "CMAC 2.0 and later"
	firstOnly    = "CMAC 1.0"
)

// groups is every rule, in the order that an alert meets them.
var groups = []struct {
	name  string
	rules []*rule
}{
	{"Federal gateway link", cmacRules},
	{"Gateway", slices.Concat(requestRules, scheduleRules, cancelRules, orderRules)},
	{"Gateway to CBC link", cbemRules},
	{"CBC", slices.Concat(writeRules, contentRules, durationRules, serialRules, stopRules)},
	{"Network and air", slices.Concat(networkRules, areaRules)},
	{"The public record", publicRules},
	{"Latency", latencyRules},
	{"The evidence itself", evidenceRules},
}

// All lists the rules by group.
func All() (all []Rule) {
	for _, g := range groups {
		for _, r := range g.rules {
			all = append(all, Rule{Name: r.name, Group: g.name, Level: r.level, When: r.when, Citation: r.citation, Editions: r.editions})
		}
	}
	return all
}

// Check gives the findings, by time, with the policy's levels and waivers applied.
func Check(r *model.Result, policy *wea.Policy) []Finding {
	j := &judge{Stages: r.Stages, result: r, ran: map[*rule]bool{}, altered: map[*model.Delivery][]model.Relayed{}, drafts: map[subject]*draft{}}
	for _, g := range groups {
		for _, each := range g.rules {
			j.run(each)
		}
	}
	j.excuseUnrecorded(policy)
	j.unaccounted()
	var findings []Finding
	for _, d := range j.order {
		if f := d.finding(); applyPolicy(&f, d.rule, policy) {
			findings = append(findings, f)
		}
	}
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.AlertID, b.AlertID), cmp.Compare(a.Language, b.Language),
			cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Fingerprint, b.Fingerprint))
	})
	return findings
}

// applyPolicy gives a finding its level and its waiver, and reports false if its rule is off.
func applyPolicy(f *Finding, of *rule, policy *wea.Policy) bool {
	// A level in the policy is for the rule's real breaches, not for the permitted cases noted under its name.
	if level, ok := policy.Levels[f.Rule]; ok && (level == wea.SeverityOff || f.Severity == of.level) {
		f.Severity = level
	}
	if i := slices.IndexFunc(policy.Waivers, func(w wea.Waiver) bool { return Excuses(w, f) }); i >= 0 {
		f.Waiver = policy.Waivers[i].Reason
	}
	return f.Severity != wea.SeverityOff
}

func eachReceipt(check func(*judge, *model.Receipt)) func(*judge) {
	return func(j *judge) {
		for _, m := range j.Log.Receipts {
			check(j, m)
		}
	}
}

// eachExchange passes over cell broadcast outside WEA, which is stored but not judged.
func eachExchange(check func(*judge, *model.Exchange)) func(*judge) {
	return func(j *judge) {
		for _, x := range j.Log.Exchanges {
			if x.Delivery != nil || x.ID.IsWEA() || x.ID == 0 && x.Target == nil {
				check(j, x)
			}
		}
	}
}

// eachAlert passes over the alerts that another slice of the replay answers for. So a check that is run by it, or by an
// adapter built on it, must report on the alert that it is given.
func eachAlert(check func(*judge, *model.Lifecycle)) func(*judge) {
	return func(j *judge) {
		for _, l := range j.Matched.Lifecycles {
			if j.Slice.Owns(l.First.Time) {
				check(j, l)
			}
		}
	}
}

func eachDelivery(check func(*judge, *model.Delivery)) func(*judge) {
	return eachAlert(func(j *judge, l *model.Lifecycle) {
		for _, d := range l.Deliveries {
			check(j, d)
		}
	})
}

// eachRequest visits the requests whose alert is known from CMAC.
func eachRequest(check func(*judge, *model.Delivery, *model.Exchange)) func(*judge) {
	return eachDelivery(func(j *judge, d *model.Delivery) {
		for _, x := range d.Requests {
			if d.Order != nil && x.Info != nil {
				check(j, d, x)
			}
		}
	})
}

func eachTransmission(check func(*judge, *model.Transmission)) func(*judge) {
	return eachDelivery(func(j *judge, d *model.Delivery) {
		for _, t := range d.Transmissions {
			check(j, t)
		}
	})
}

// eachWrite visits the writes nearest to the CBC. What a core node passes on is judged by eachRelay, against what it received.
func eachWrite(check func(*judge, *model.Delivery, *model.Placement)) func(*judge) {
	return eachTransmission(func(j *judge, t *model.Transmission) {
		for _, p := range t.Placements() {
			if j.Verdicts.ReceivedFor(t.Delivery, p.Sent) == nil {
				check(j, t.Delivery, p)
			}
		}
	})
}

// both runs one check after another.
func both(first, second func(*judge)) func(*judge) {
	return func(j *judge) {
		first(j)
		second(j)
	}
}
