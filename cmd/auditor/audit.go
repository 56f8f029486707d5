package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"auditor/model/wea"
	"auditor/reports"
	"auditor/rules"
	"auditor/store"
)

func auditCommand() *cli.Command {
	return &cli.Command{
		Name:      "audit",
		Usage:     "report what was delivered, how fast, and which rules were broken",
		ArgsUsage: "[PATH...]",
		Description: `With --store, the paths are added to the store and the report is on all that it holds.

Examples:
  auditor audit logs/ pws.pcap --cells cells.csv --out report
  auditor audit logs/ --tz America/Chicago --format json
  auditor audit logs/ --store wea --new --fail-on error
  auditor audit --store east --store west --from 7d`,
		Flags: evidenceFlags(
			&cli.StringFlag{Name: "format", Value: "text", Usage: "`FORMAT`: text, json or junit"},
			&cli.StringFlag{Name: "out", Usage: "also write index.html, audit.json and the plots to `DIR`"},
			zoneFlag(),
			switchFlag("all", "list everything, where text would fit a screen"),
			switchFlag("new", "report only what no earlier audit of the store reported"),
			&cli.StringFlag{Name: "fail-on", Usage: "exit with 1 on a finding of `LEVEL` or worse: error or warning"},
			&cli.StringFlag{Name: "prometheus", Usage: "also write counts and latencies to a Prometheus text `FILE`"}),
		Action: runAudit,
	}
}

func runAudit(c *cli.Context) error {
	if _, err := choice(c, "format", "text", "json", "junit"); err != nil {
		return err
	}
	failOn, err := choice(c, "fail-on", string(wea.SeverityError), string(wea.SeverityWarning))
	if err != nil {
		return err
	}
	if c.Bool("new") && !c.IsSet("store") {
		return usage(c, "--new needs a --store, which remembers what has been reported")
	}
	zone, err := readZone(c)
	if err != nil {
		return err
	}
	mode := writeIfFree
	if c.Args().Present() || c.Bool("new") {
		mode = write
	}
	e, err := openEvidence(c, c.Args().Slice(), mode)
	if err != nil {
		return err
	}
	defer e.close()
	if !c.IsSet("out") {
		e.replayed = nil // it holds all the evidence, and only a page needs it
	}

	a, err := e.report(c.Context, c.Bool("new"), func(a *store.Audit) error {
		if dir := c.String("out"); dir != "" {
			if err := e.writeFolder(c.Context, dir, a, zone); err != nil {
				return err
			}
			if isTerminal(os.Stderr) {
				defer warn("the full report is %s", filepath.Join(dir, "index.html"))
			}
		}
		return writeAudit(c, a)
	})
	switch {
	case err != nil:
		return err
	case failOn != "" && slices.ContainsFunc(a.Findings, func(f rules.Finding) bool {
		return f.Severity == wea.SeverityError || f.Severity == wea.Severity(failOn)
	}):
		return statusFindings
	case !c.Args().Present() && reportsUnreadable(a):
		return statusUnreadable
	}
	return e.status()
}

// report hands an audit over, and only then remembers it as reported.
func (e *evidence) report(ctx context.Context, onlyNew bool, deliver func(*store.Audit) error) (a *store.Audit, err error) {
	var reported *store.Reported
	if e.writing {
		if reported, err = e.home.Reported(ctx); err != nil {
			return nil, err
		}
	}
	scope := store.Scope{Span: e.span}
	if onlyNew {
		scope.Reported = reported
	}
	if a, err = e.auditOf(ctx, scope); err != nil {
		return nil, err
	}
	if err := deliver(a); err != nil || !e.writing {
		return a, err
	}
	return a, e.home.Remember(ctx, reported, a)
}

func writeAudit(c *cli.Context, a *store.Audit) error {
	if file := c.String("prometheus"); file != "" {
		if err := toFile(file, func(w io.Writer) error { return reports.AuditPrometheus(w, a) }); err != nil {
			return err
		}
	}
	return toStdout(func(w io.Writer) error {
		switch c.String("format") {
		case "json":
			return reports.AuditJSON(w, a)
		case "junit":
			return reports.AuditJUnit(w, a, wea.Severity(c.String("fail-on")))
		}
		return reports.AuditText(w, a, terminal(), c.Bool("all"))
	})
}

func reportsUnreadable(a *store.Audit) bool {
	if a.OnlyNew {
		return slices.ContainsFunc(a.Findings, func(f rules.Finding) bool { return f.Rule == "input-unreadable" })
	}
	return len(a.Problems) > 0
}
