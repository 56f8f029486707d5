package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"auditor/ingest"
	"auditor/reports"
)

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "say what each file was taken for, what it holds and what is in doubt, with a start for the policy",
		ArgsUsage: "PATH...",
		Description: `Nothing is judged or stored. The exit status is 3 if an audit would find some input unreadable.

Examples:
  auditor inspect logs/
  auditor inspect gateway.log --policy policy.toml`,
		Flags: slices.DeleteFunc(inputFlags(), func(f cli.Flag) bool { return f.Names()[0] == "store" || f.Names()[0] == "cells" }),
		Action: func(c *cli.Context) error {
			if !c.Args().Present() {
				return usage(c, "name the files or folders to inspect")
			}
			var in input
			if err := in.readFlags(c, c.Args().Slice()); err != nil {
				return err
			}
			bar := newProgress()
			in.options.Policy, in.options.Progress = in.policy, bar.report
			ev, stanzas, err := ingest.Inspect(c.Context, in.paths, in.options)
			if bar.clear(); err != nil {
				return err
			}
			ev.Settle()
			in.problems = ev.Problems
			return cmp.Or(toStdout(func(w io.Writer) error { return reports.Inspection(w, ev, stanzas, terminal()) }), in.status())
		},
	}
}
