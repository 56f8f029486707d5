package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/rules/incident"
)

// Audit is all that a report needs, sorted, for the span that was asked for.
type Audit struct {
	// Version is the product's.
	Version string
	// Span is what was asked for; an end that was left open is zero. Extent is what all the evidence covers.
	Span, Extent wea.Span
	Policy       *wea.Policy
	// CellsFile and CellsSHA256 name the inventory, and are empty without one.
	CellsFile, CellsSHA256 string

	// Sources are those that bear on the span. Each counts the messages of the sources that it superseded.
	Sources  []*wea.Source
	Problems []wea.Problem
	Coverage []model.Coverage
	// Untimed counts the messages that have no time, and so were not audited.
	Untimed int

	Alerts    []model.Alert // by receipt
	LinkTests []model.LinkTests
	// Issued are the WEAs of the public record and their cancels, by the time that they were sent. The store may have a
	// public record that has none in the span.
	Issued          []model.Issued
	HasPublicRecord bool
	// Findings are by severity and then by time. Those that a waiver excuses are in Waived instead.
	Findings, Waived []rules.Finding
	// Incidents are those that any of Findings is part of, gravest first. Each is whole, however little of it is in the span.
	Incidents []incident.Incident
	// Waivers has an entry for each of the policy's.
	Waivers []WaiverUse

	// OnlyNew says that what an earlier audit reported is left out, and Earlier counts the findings among that.
	OnlyNew bool
	Earlier int
	// Withdrawn are errors and warnings that an earlier audit reported and that no longer stand. It needs OnlyNew.
	Withdrawn []rules.Finding
	// Removals are the files that were taken out of the store, whatever their time.
	Removals []Removal
	// StaleLinks are those that had evidence, and got no more from the files given to this run.
	StaleLinks []StaleLink
}

// WaiverUse says what a waiver did.
type WaiverUse struct {
	wea.Waiver
	// Excused counts the findings of the span that it excuses, whether new or not.
	Excused int
	// Stale says that it excuses nothing in all the evidence.
	Stale bool
}

// StaleLink is a link whose evidence ends at Last, as it did before.
type StaleLink struct {
	Link wea.Protocol
	Last time.Time
}

// Scope chooses what an Audit holds.
type Scope struct {
	// Span has a zero end where it is open.
	Span wea.Span
	// Reported, if not nil, is left out.
	Reported *Reported
	// Run may be nil.
	Run *Run
}

// Run is what one run found of itself, and not of the evidence. Such findings are not stored, and are new each time.
type Run struct {
	Findings []rules.Finding
}

func closed(span wea.Span) wea.Span {
	return wea.Span{From: cmp.Or(span.From, Always.From), To: cmp.Or(span.To, Always.To)}
}

// Audit reads the stored results. The policy is the one that they were judged by.
func (s *Store) Audit(ctx context.Context, policy *wea.Policy, scope Scope) (*Audit, error) {
	basis, span := s.manifest.Basis, closed(scope.Span)
	a := &Audit{Span: scope.Span, Policy: policy, CellsFile: basis.CellsFile, CellsSHA256: basis.CellsSHA256}
	_, a.Untimed = s.Messages()
	a.OnlyNew = scope.Reported != nil
	ofRun := cmp.Or(scope.Run, &Run{}).Findings
	scope.Reported, scope.Run = scope.Reported.without(ofRun), nil

	jobs, ctx := newJobs(ctx)
	jobs.Go(func() error { return s.auditEvidence(ctx, a, span) })
	jobs.Go(func() error { return s.auditIssued(ctx, a, span, scope.Reported) })
	jobs.Go(func() (err error) {
		a.Removals, err = s.Removals(ctx)
		return err
	})
	jobs.Go(func() (err error) {
		a.LinkTests, err = linkTestTable.read(ctx, s, during(wea.Span{From: span.From.Truncate(day), To: span.To}, false), nil)
		slices.SortFunc(a.LinkTests, func(x, y model.LinkTests) int { return cmp.Or(x.Day.Compare(y.Day), cmp.Compare(x.Gateway, y.Gateway)) })
		return err
	})
	jobs.Go(func() error {
		findings, err := findingTable.read(ctx, s, everything, nil)
		if err != nil {
			return err
		}
		a.sift(append(findings, ofRun...), during(span, true), scope.Reported)
		if a.OnlyNew {
			if a.Withdrawn, err = s.withdrawn(ctx, during(span, true), findings, scope.Reported); err != nil {
				return err
			}
			a.Alerts, err = s.newAlerts(ctx, span, scope.Reported, a.Findings)
		} else {
			a.Alerts, err = s.alerts(ctx, span)
		}
		if err != nil {
			return err
		}
		return s.groupIncidents(ctx, a, findings, scope == Scope{})
	})
	return a, jobs.Wait()
}

func (s *Store) auditEvidence(ctx context.Context, a *Audit, span wea.Span) error {
	c, err := s.readCatalog(ctx)
	if err != nil {
		return err
	}
	ev := c.settled()
	a.Extent = extent(ev.Sources)
	for _, source := range ev.Sources {
		if source.First.IsZero() || span.Overlaps(wea.Span{From: source.First, To: source.Last}) {
			a.Sources = append(a.Sources, c.whole(source))
		}
	}
	a.Problems = slices.DeleteFunc(ev.Problems, func(p wea.Problem) bool { return !during(span, true).holds(p.Time) })

	coverage, err := s.Coverage(ctx)
	for _, covered := range coverage {
		if covered.Overlaps(span) {
			covered.Span = covered.Within(span)
			a.Coverage = append(a.Coverage, covered)
		}
	}
	return err
}

// whole is a source as if it had been read in one go.
func (c *catalog) whole(source *wea.Source) *wea.Source {
	sum := *source
	afresh := source.Reread
	for _, earlier := range c.ancestors(source) {
		if afresh {
			break
		}
		sum.Messages += earlier.Messages
		afresh = earlier.Reread
	}
	return &sum
}

// sift shares out all the stored findings.
func (a *Audit) sift(findings []rules.Finding, w window, reported *Reported) {
	slices.SortFunc(findings, compareFindings)
	for _, waiver := range a.Policy.Waivers {
		a.Waivers = append(a.Waivers, WaiverUse{Waiver: waiver, Stale: true})
	}
	for i := range findings {
		f := &findings[i]
		for n := range a.Waivers {
			if use := &a.Waivers[n]; f.Waiver != "" && rules.Excuses(use.Waiver, f) {
				use.Stale = false
				if w.holds(f.Anchor) {
					use.Excused++
				}
			}
		}
		switch {
		case !w.holds(f.Anchor):
		case reported != nil && reported.has[mentionOf(f)]:
			a.Earlier++
		case f.Waiver != "":
			a.Waived = append(a.Waived, *f)
		default:
			a.Findings = append(a.Findings, *f)
		}
	}
}

var severities = []wea.Severity{wea.SeverityError, wea.SeverityWarning, wea.SeverityNotice}

func compareFindings(x, y rules.Finding) int {
	return cmp.Or(
		cmp.Compare(slices.Index(severities, x.Severity), slices.Index(severities, y.Severity)),
		x.Time.Compare(y.Time), cmp.Compare(x.Rule, y.Rule), cmp.Compare(x.AlertID, y.AlertID),
		cmp.Compare(x.Language, y.Language), cmp.Compare(x.Message, y.Message), cmp.Compare(x.Fingerprint, y.Fingerprint))
}

// alerts reads the alerts received in a span, with their broadcasts.
func (s *Store) alerts(ctx context.Context, span wea.Span) ([]model.Alert, error) {
	alerts, err := alertTable.read(ctx, s, during(span, false), nil)
	if err != nil {
		return nil, err
	}
	broadcasts, err := broadcastTable.read(ctx, s, during(span, false), nil)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(alerts, compareAlerts)
	byID := make(map[string]*model.Alert, len(alerts))
	for i := range alerts {
		byID[alerts[i].ID] = &alerts[i]
	}
	for i := range broadcasts {
		if a := byID[broadcasts[i].alertID]; a != nil {
			a.Broadcasts = append(a.Broadcasts, broadcasts[i].Broadcast)
		}
	}
	return alerts, nil
}

func compareAlerts(x, y model.Alert) int {
	return cmp.Or(x.Received.Compare(y.Received), cmp.Compare(x.ID, y.ID))
}

// newAlerts reads the alerts of a span that are new or have one of the findings.
func (s *Store) newAlerts(ctx context.Context, span wea.Span, reported *Reported, findings []rules.Finding) ([]model.Alert, error) {
	faulted := map[string]bool{}
	for _, f := range findings {
		faulted[f.AlertID] = true
	}
	old := func(a model.Alert) bool { return reported.has[mention{mentionAlert, a.ID}] && !faulted[a.ID] }
	heads, err := alertTable.read(ctx, s, during(span, false), nil, "alert_id")
	if err != nil {
		return nil, err
	}
	alerts, err := s.alerts(ctx, receipts(slices.DeleteFunc(heads, old)))
	return slices.DeleteFunc(alerts, old), err
}

func receipts(alerts []model.Alert) (span wea.Span) {
	for i := range alerts {
		span = span.Including(alerts[i].Received)
	}
	return span
}

// Coverage lists what the evidence covers on each link, and its holes.
func (s *Store) Coverage(ctx context.Context) ([]model.Coverage, error) {
	return coverageTable.read(ctx, s, everything, nil)
}
