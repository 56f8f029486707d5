package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/ingest"
	"auditor/ingest/bundle"
	"auditor/internal/fate"
	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/store"
)

func bundleCommand() *cli.Command {
	return &cli.Command{
		Name:      "bundle",
		Usage:     "write one zip that proves a report: with it alone, auditor audit gives the same verdicts",
		ArgsUsage: "[PATH...]",
		Description: `Examples:
  auditor report bundle logs/ pws.pcap --cells cells.csv --alert b440b6c8 --out proof.zip
  auditor report bundle --store wea --incident inc-3fa9c1 --filing filing.toml --out proof.zip
  auditor audit proof.zip`,
		Flags:  evidenceFlags(&cli.StringFlag{Name: "out", Usage: "write to `FILE`: .zip"}, alertFlag(), incidentFlag(), filingFlag(), zoneFlag()),
		Action: runBundle,
	}
}

func runBundle(c *cli.Context) error {
	if _, err := outFormat(c, "zip"); err != nil {
		return err
	}
	return withIncidentReport(c, func(e *evidence, a *store.Audit, report reports.Report) error {
		if len(a.Alerts)+len(a.Findings) == 0 {
			return errors.New("there is nothing to prove: the evidence has no alert and no finding in the span asked for")
		}
		b, err := e.leastBundle(c.Context, a, subjectOf(a, c.IsSet("alert") || c.IsSet("incident")))
		if err != nil {
			return err
		}
		var pdf, html, verdicts bytes.Buffer
		for _, err := range []error{report.Write(&pdf, "pdf"), report.Write(&html, "html"), reports.AuditJSON(&verdicts, a)} {
			if err != nil {
				return err
			}
		}
		err = toFile(c.String("out"), func(w io.Writer) error {
			return b.Write(w, bundle.File{Name: "report.pdf", Content: pdf.Bytes()}, bundle.File{Name: "report.html", Content: html.Bytes()},
				bundle.File{Name: "audit.json", Content: verdicts.Bytes()})
		})
		if err == nil {
			warn("%s holds %s of %s%s; audited alone, it gives the same verdicts", c.String("out"),
				reports.Count(b.Evidence.Messages(), "message"), reports.Count(len(b.Evidence.Sources), "file"), cellsHeld(b.Cells, e.cells))
		}
		return err
	})
}

func cellsHeld(part, whole *wea.Inventory) string {
	if part == nil {
		return ""
	}
	return fmt.Sprintf(", and %d of %s", len(part.Sites), reports.Count(len(whole.Sites), "cell"))
}

func subjectOf(a *store.Audit, narrowed bool) bundle.Subject {
	s := bundle.Subject{Span: a.Span}
	if narrowed {
		s.Alerts = idsOf(a.Alerts)
		for _, f := range slices.Concat(a.Findings, a.Waived) {
			if f.AlertID == "" {
				s.Findings = append(s.Findings, f.Fingerprint)
			}
		}
	}
	return s
}

// leastBundle gives the least evidence that yields an audit's verdicts again. What a verdict rests on can lie well
// outside its alert, as a serial number's last use or a sender's habits do, so each try is read back and audited.
func (e *evidence) leastBundle(ctx context.Context, a *store.Audit, subject bundle.Subject) (*bundle.Bundle, error) {
	whole, err := e.inventory(ctx)
	if err != nil {
		return nil, err
	}
	own, differs := e.timeOf(a, len(subject.Alerts)+len(subject.Findings) == 0), ""
	for _, wholeInventory := range []bool{false, true} {
		for _, margin := range []time.Duration{3 * time.Minute, 30 * time.Minute, 3 * time.Hour, 2 * model.Day, 8 * model.Day} {
			b := &bundle.Bundle{
				Version: release, Subject: subject, Window: wea.Span{From: own.From.Add(-margin), To: own.To.Add(margin)},
				PolicyFile: e.policy.File, PolicyText: e.policy.Text, Cells: whole,
			}
			ev, err := e.store.Evidence(ctx, b.Window)
			if err != nil {
				return nil, err
			}
			if b.Evidence = bundle.Cut(ev, b.Window); whole != nil && !wholeInventory {
				if b.Cells, err = e.cellsOf(ctx, a.Alerts, b.Evidence); err != nil {
					return nil, err
				}
			}
			again, err := auditAlone(ctx, b)
			if err != nil {
				return nil, fmt.Errorf("cannot read the bundle back: %w", err)
			}
			if differs = firstDifference(a, again); differs == "" {
				return b, nil
			}
			if b.Window.Contains(a.Extent.From) && b.Window.Contains(a.Extent.To) {
				break
			}
		}
		if whole == nil {
			break
		}
	}
	return nil, fmt.Errorf("no bundle was written, since none gives the same verdicts when it is audited alone: %s. Try a wider span, with --from and --to", differs)
}

// timeOf spans an audit's alerts to their ends, all that its findings cite, and the good alerts about its incidents.
func (e *evidence) timeOf(a *store.Audit, wholeSpan bool) (span wea.Span) {
	if wholeSpan {
		span = span.Including(slices.MaxFunc([]time.Time{a.Span.From, a.Extent.From}, time.Time.Compare)).
			Including(slices.MinFunc([]time.Time{e.asked().To, a.Extent.To}, time.Time.Compare))
	}
	for i := range a.Alerts {
		alert := &a.Alerts[i]
		span = span.Including(alert.Received).Including(alert.Ended)
		for _, b := range alert.Broadcasts {
			span = span.Including(b.Written).Including(b.Stopped).Including(b.OffAir)
		}
	}
	for _, f := range slices.Concat(a.Findings, a.Waived) {
		for _, cited := range f.Evidence {
			span = span.Including(cited.Time)
		}
	}
	for i := range a.Incidents {
		for _, good := range []time.Time{a.Incidents[i].LastGood.Time, a.Incidents[i].FirstGood.Time} {
			if (wea.Span{From: span.From.Add(-time.Hour), To: span.To.Add(time.Hour)}).Contains(good) {
				span = span.Including(good)
			}
		}
	}
	// The store has times as they were logged.
	corrected := span
	for _, source := range e.policy.Sources {
		span = span.Including(corrected.From.Add(-source.ClockOffset)).Including(corrected.To.Add(-source.ClockOffset))
	}
	return span
}

// cellsOf is the part of the inventory that is in some alerts' areas, or that some evidence names.
func (e *evidence) cellsOf(ctx context.Context, alerts []model.Alert, ev *wea.Evidence) (*wea.Inventory, error) {
	wanted := map[wea.Cell]bool{}
	for some := range slices.Chunk(alerts, mostReplayed) {
		stories, err := e.stories(ctx, some)
		if err != nil {
			return nil, err
		}
		for i := range stories {
			for _, c := range stories[i].Cells {
				wanted[c.Site.Cell] = true
			}
		}
	}
	for _, m := range ev.PWS {
		for _, c := range m.Cells {
			wanted[c] = true
		}
	}
	part := *e.cells
	if part.Sites = slices.DeleteFunc(slices.Clone(part.Sites), func(s wea.Site) bool { return !wanted[s.Cell] }); len(part.Sites) == 0 {
		part.Sites = e.cells.Sites[:min(1, len(e.cells.Sites))] // an empty inventory is none, and could not show an area to be empty
	}
	return &part, nil
}

// auditAlone audits a bundle as its reader will: from its bytes.
func auditAlone(ctx context.Context, b *bundle.Bundle) (*store.Audit, error) {
	var file bytes.Buffer
	if err := b.Write(&file); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		return nil, err
	}
	if b, err = bundle.Read(archive); err != nil {
		return nil, err
	}
	e := &evidence{input: input{policy: wea.DefaultPolicy()}, span: b.Subject.Span}
	defer e.close()
	if err := e.adopt(b); err != nil {
		return nil, err
	}
	fresh, err := e.read(ctx, nil)
	if err == nil {
		err = e.leaveHome()
	}
	if err == nil {
		err = e.judge(ctx, fresh)
	}
	if err != nil {
		return nil, err
	}
	return e.audit(ctx)
}

// verdictsOf lists what an audit of the same evidence must say again.
func verdictsOf(a *store.Audit) (verdicts []string) {
	for i := range a.Alerts {
		verdicts = append(verdicts, fmt.Sprintf("alert %s is %s", a.Alerts[i].ID, a.Alerts[i].Answer))
		for _, b := range a.Alerts[i].Broadcasts {
			text := fmt.Sprintf("alert %s in %s is %s", a.Alerts[i].ID, b.Language.Name(), b.State)
			for _, step := range fate.Steps(&b) {
				text += fmt.Sprintf(", %s %q", step.Name, step.Verdict)
			}
			verdicts = append(verdicts, text)
		}
	}
	for _, f := range slices.Concat(a.Findings, a.Waived) {
		// That a run brought no fresh evidence is true of the run, and not of the evidence.
		if f.Rule != "evidence-stale" {
			verdicts = append(verdicts, fmt.Sprintf("the %s %s %s %s [%s]", f.Severity, f.Rule, f.AlertID, f.Language, f.Fingerprint))
		}
	}
	slices.Sort(verdicts)
	return verdicts
}

func firstDifference(want, got *store.Audit) string {
	wanted, given := verdictsOf(want), verdictsOf(got)
	for _, side := range []struct {
		has, lacks []string
		words      string
	}{{wanted, given, "it loses "}, {given, wanted, "it gains "}} {
		for _, verdict := range side.has {
			if _, found := slices.BinarySearch(side.lacks, verdict); !found {
				return side.words + verdict
			}
		}
	}
	return ""
}

// openBundle takes a path that is a bundle as the whole of the input.
func (in *input) openBundle(c *cli.Context) error {
	if len(in.paths) != 1 {
		return nil
	}
	b, err := bundle.Open(in.paths[0])
	switch {
	case err != nil || b == nil:
		return err
	case c.IsSet("store"):
		return usage(c, "%s is a bundle, whose excerpts cannot go with a store; leave out --store", in.paths[0])
	case b.Version != release:
		warn("%s was made by auditor %s, and this is %s, which may judge differently", in.paths[0], b.Version, release)
	}
	return in.adopt(b)
}

// adopt takes a bundle's evidence, and its policy and inventory unless the flags give others.
func (in *input) adopt(b *bundle.Bundle) (err error) {
	in.bundle = b
	for _, source := range b.Evidence.Sources {
		source.Notes = append(source.Notes, "Only an excerpt is in the bundle; what it was recording is as the manifest says.")
	}
	if in.cellsFlag == "" && b.Cells != nil {
		in.cells, in.basis.CellsFile, in.basis.CellsSHA256 = b.Cells, b.Cells.File, b.Cells.SHA256
	}
	if in.policy.File == "" && b.PolicyFile != "" {
		in.policy, err = ingest.ParsePolicy(b.PolicyFile, []byte(b.PolicyText), ruleNames())
	}
	return err
}

// ownPart leaves out of a bundle's audit the alerts that are there only as context, and may have been cut short.
func (in *input) ownPart(a *store.Audit) *store.Audit {
	if in.bundle == nil || len(in.bundle.Subject.Alerts)+len(in.bundle.Subject.Findings) == 0 {
		return a
	}
	return a.Only(in.bundle.Subject.Alerts, in.bundle.Subject.Findings)
}
