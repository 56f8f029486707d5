package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"
	"golang.org/x/sync/errgroup"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/store"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:  "report",
		Usage: "write an incident report, its proof, a nightly report or the alert log",
		Description: `Examples:
  auditor report incident logs/ pws.pcap --alert b440b6c8 --out incident.pdf
  auditor report nightly --store wea --out tonight.html
  auditor report alert-log --store wea --out alerts.xlsx`,
		Action: func(c *cli.Context) error { return usage(c, "name a report: incident, nightly, bundle or alert-log") },
		Subcommands: []*cli.Command{{
			Name:      "incident",
			Usage:     "answer a regulator's questions about an incident, an alert's chain, a span of time, or all the evidence",
			ArgsUsage: "[PATH...]",
			Description: `Examples:
  auditor report incident logs/ pws.pcap --cells cells.csv --alert b440b6c8 --out incident.pdf
  auditor report incident --store wea --incident inc-3fa9c1 --filing filing.toml --out filing.pdf
  auditor report incident --store wea --from 2026-05-14 --to 2026-05-14 --zone America/Chicago --out storm.html`,
			Flags: evidenceFlags(
				&cli.StringFlag{Name: "out", Usage: "write to `FILE`: .html or .pdf"},
				alertFlag(), incidentFlag(), filingFlag(), zoneFlag()),
			Action: runIncident,
		}, {
			Name:      "nightly",
			Usage:     "sum up the last 24 hours of the evidence, or --from and --to, with the trend over all of it",
			ArgsUsage: "[PATH...]",
			Description: `Examples:
  auditor report nightly --store wea --out tonight.html
  auditor report nightly --store wea --from 7d --out week.md`,
			Flags:  evidenceFlags(&cli.StringFlag{Name: "out", Usage: "write to `FILE`: .html or .md"}, zoneFlag()),
			Action: runNightly,
		}, bundleCommand(), alertLogCommand()},
	}
}

func writeReport(c *cli.Context, r reports.Report, format string) error {
	return toFile(c.String("out"), func(w io.Writer) error { return r.Write(w, format) })
}

func runIncident(c *cli.Context) error {
	format, err := outFormat(c, "html", "pdf")
	if err != nil {
		return err
	}
	return withIncidentReport(c, func(_ *evidence, _ *store.Audit, report reports.Report) error { return writeReport(c, report, format) })
}

// withIncidentReport gives the report on what was asked for. A bad zone or filing is told before any evidence is read.
func withIncidentReport(c *cli.Context, use func(*evidence, *store.Audit, reports.Report) error) error {
	zone, err := readZone(c)
	if err != nil {
		return err
	}
	filing, err := readFiling(c)
	if err != nil {
		return err
	}
	return withAudit(c, func(e *evidence, a *store.Audit) error {
		report, err := e.incidentReport(c.Context, a, filing, zone)
		if err != nil {
			return err
		}
		return use(e, a, report)
	})
}

func (e *evidence) incidentReport(ctx context.Context, a *store.Audit, filing *reports.Filing, zone *time.Location) (reports.Report, error) {
	if filing != nil {
		if err := filing.Check(a); err != nil {
			return reports.Report{}, err
		}
	}
	told := reports.Featured(a)
	if len(e.chain) > len(a.Alerts) {
		told = e.chain
	}
	stories, err := e.stories(ctx, told)
	return filing.Report(a, stories, zone), err
}

func alertFlag() cli.Flag {
	return &cli.StringFlag{Name: "alert", Usage: "report on the chain of the alert with this `NUMBER` or ID"}
}

func incidentFlag() cli.Flag {
	return &cli.StringFlag{Name: "incident", Usage: "report on the alerts of the incident with this `ID`"}
}

func filingFlag() cli.Flag {
	return &cli.StringFlag{Name: "filing", Usage: "take the carrier, the preparer, the reference, and each incident's cause and remedy from a TOML `FILE`"}
}

// readFiling gives nil if there is none.
func readFiling(c *cli.Context) (*reports.Filing, error) {
	if !c.IsSet("filing") {
		return nil, nil
	}
	text, err := os.ReadFile(c.String("filing"))
	if err != nil {
		return nil, err
	}
	return reports.ParseFiling(c.String("filing"), text)
}

func runNightly(c *cli.Context) error {
	format, err := outFormat(c, "html", "md")
	if err != nil {
		return err
	}
	zone, err := readZone(c)
	if err != nil {
		return err
	}
	return withEvidence(c, c.Args().Slice(), func(e *evidence) error {
		history, err := e.auditOf(c.Context, store.Scope{})
		if err != nil {
			return err
		}
		if e.span.From.IsZero() {
			e.span.From = cmp.Or(e.span.To, history.Extent.To).Add(-model.Day)
		}
		a, err := e.audit(c.Context)
		if err != nil {
			return err
		}
		return writeReport(c, reports.Nightly(a, history, zone), format)
	})
}

// writeFolder writes an audit's front page, its JSON and its plots.
func (e *evidence) writeFolder(ctx context.Context, dir string, a *store.Audit, zone *time.Location) error {
	stories, err := e.stories(ctx, reports.Featured(a))
	if err = cmp.Or(err, os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	var jobs errgroup.Group
	add := func(name string, write func(io.Writer) error) {
		jobs.Go(func() error { return toFile(filepath.Join(dir, name), write) })
	}
	add("audit.json", func(w io.Writer) error { return reports.AuditJSON(w, a) })
	// Plots share their fonts' scratch space, so they are drawn in turn.
	jobs.Go(func() error {
		plots := []struct {
			name string
			reports.Plot
		}{{"latency", reports.LatencyPlot(a)}, {"timeline", reports.TimelinePlot(a)}, {"findings", reports.FindingsPlot(a)}, {"reach", reports.ReachPlot(stories)}}
		for _, p := range plots {
			if err := (plotFile{filepath.Join(dir, p.name+".png"), "png", zone}).write(p.Plot); err != nil {
				return err
			}
		}
		return toFile(filepath.Join(dir, "index.html"), func(w io.Writer) error { return reports.Index(a, stories, zone).Write(w, "html") })
	})
	return jobs.Wait()
}

// weeks splits alerts, which are by receipt, into runs that one replay can hold.
func weeks(alerts []model.Alert, fits func(wea.Span) bool) (runs [][]model.Alert) {
	var span wea.Span
	for i, a := range alerts {
		// A replay begins with a whole day, so those of one day cost no more together than apart.
		crowded := !a.Received.Truncate(model.Day).Equal(span.From.Truncate(model.Day)) && !fits(span.Including(a.Received).Widened(model.Day))
		if i == 0 || crowded || a.Received.Sub(span.To) > 2*model.Day || a.Received.Sub(span.From) > 7*model.Day {
			runs, span = append(runs, nil), wea.Span{}
		}
		runs[len(runs)-1], span = append(runs[len(runs)-1], a), span.Including(a.Received)
	}
	return runs
}
