package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"auditor/reports"
	"auditor/store"
)

func alertLogCommand() *cli.Command {
	return &cli.Command{
		Name:      "alert-log",
		Usage:     "write the log of 47 CFR 10.320(g): each message received, and when it was retransmitted or rejected",
		ArgsUsage: "[PATH...]",
		Description: `A CSV file is a plain table, so its summary and sources go beside it, in FILE.csv.txt.

Examples:
  auditor report alert-log --store wea --from 2026-01 --to 2026-12 --out alerts.xlsx
  auditor report alert-log logs/ pws.pcap --sender alerts@county.example --out county.csv`,
		Flags: evidenceFlags(
			&cli.StringFlag{Name: "out", Usage: "write to `FILE`: .csv, .xlsx or .json"},
			&cli.StringFlag{Name: "sender", Usage: "give only the alerts of the agency whose CMAC_sender is `ADDRESS`, with their cancels"},
			zoneFlag()),
		Action: runAlertLog,
	}
}

func runAlertLog(c *cli.Context) error {
	format, err := outFormat(c, "csv", "xlsx", "json")
	if err != nil {
		return err
	}
	zone, err := readZone(c)
	if err != nil {
		return err
	}
	// An unset shell variable must not hand one agency the whole log.
	sender := strings.TrimSpace(c.String("sender"))
	if c.IsSet("sender") && sender == "" {
		return usage(c, "--sender is empty; leave it out for the log of every agency")
	}
	return withAudit(c, func(e *evidence, a *store.Audit) error {
		log, err := reports.ReadAlertLog(c.Context, e.store, a, sender, zone)
		if err != nil {
			return err
		}
		if log.Len() == 0 && sender != "" {
			warn("the log is empty: no message has the sender %q; `auditor query \"select distinct sender from alerts\"` lists the senders", sender)
		}
		return writeAlertLog(log, c.String("out"), format)
	})
}

func writeAlertLog(log reports.AlertLog, out, format string) error {
	switch format {
	case "xlsx":
		return toFile(out, log.XLSX)
	case "json":
		return toFile(out, log.JSON)
	}
	companion := out + ".txt"
	if err := toFile(out, log.CSV); err != nil {
		return err
	}
	if err := toFile(companion, func(w io.Writer) error { return log.Companion(w, filepath.Base(out)) }); err != nil {
		return err
	}
	warn("the summary and the sources of %s are in %s; keep the two together", out, companion)
	return nil
}
