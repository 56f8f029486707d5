package main

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"auditor/model"
	"auditor/model/wea"
	"auditor/reports"
	"auditor/rules"
	"auditor/store"
)

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Usage:     "print one alert's chain of updates as a ladder, expected beside observed",
		ArgsUsage: "NUMBER [PATH...]",
		Description: `NUMBER is a CMAC message number, or an alert's ID where a number has been used twice. It may also be a
CAP identifier, a CBEM number, or an identifier and serial number such as 4371/16400.

Examples:
  auditor show b440b6c8 logs/ pws.pcap --cells cells.csv
  auditor show b440b6c8-20260514 --store wea`,
		Flags:  evidenceFlags(),
		Action: runShow,
	}
}

func runShow(c *cli.Context) error {
	if !c.Args().Present() || c.NArg() == 1 && !c.IsSet("store") {
		return usage(c, "name an alert by its number, and then the files or folders to read, or a --store")
	}
	return withEvidence(c, c.Args().Tail(), func(e *evidence) error {
		chain, err := e.store.Chain(c.Context, c.Args().First(), e.span)
		if err != nil {
			return err
		}
		stories, err := e.stories(c.Context, chain)
		if err != nil {
			return err
		}
		a, err := e.auditOf(c.Context, store.Scope{Span: receipts(chain)})
		if err != nil {
			return err
		}
		return toStdout(func(w io.Writer) error {
			return reports.Ladders(w, stories, slices.Concat(a.Findings, a.Waived), terminal())
		})
	})
}

func decodeCommand() *cli.Command {
	return &cli.Command{
		Name:      "decode",
		Usage:     "print every message, unjudged, as a line of JSON",
		ArgsUsage: "[PATH...]",
		Description: `Examples:
  auditor decode pws.pcap
  auditor decode --store wea --from 2026-05-14T21:00Z --to 2026-05-14T22:00Z`,
		Flags: evidenceFlags(),
		Action: func(c *cli.Context) error {
			return withMessages(c, false, func(ev *wea.Evidence, _ *wea.Policy, span wea.Span) error {
				if span != store.Always {
					leaveOutside(ev, span)
					ev.CAP = slices.DeleteFunc(ev.CAP, func(m *wea.CAP) bool { return !span.Contains(m.Time) })
					ev.CMAC = slices.DeleteFunc(ev.CMAC, func(m *wea.CMAC) bool { return !span.Contains(m.Time) })
					ev.Supplements = slices.DeleteFunc(ev.Supplements, func(m *wea.Supplement) bool { return !span.Contains(m.Time) })
					ev.CBEM = slices.DeleteFunc(ev.CBEM, func(m *wea.CBEM) bool { return !span.Contains(m.Time) })
					ev.PWS = slices.DeleteFunc(ev.PWS, func(m wea.PWS) bool { return !span.Contains(m.Time) })
				}
				return toStdout(func(w io.Writer) error { return reports.Messages(w, ev) })
			})
		},
	}
}

// leaveOutside makes a hole of each source's time outside a span, since its messages there are not printed.
func leaveOutside(ev *wea.Evidence, span wea.Span) {
	for _, src := range ev.Sources {
		for _, outside := range []wea.Span{{From: src.First, To: span.From}, {From: span.To, To: src.Last}} {
			if !src.First.IsZero() && outside.From.Before(outside.To) {
				ev.Holes = append(ev.Holes, wea.Hole{Ref: wea.Ref{Source: src}, Span: outside, Cause: "it was left out by --from or --to"})
			}
		}
	}
}

func replayCommand() *cli.Command {
	return &cli.Command{
		Name:      "replay",
		Usage:     "print the CBEM that a correct gateway would have sent, as a log",
		ArgsUsage: "[PATH...]",
		Description: `With no CMAC, it replays the public record, which gives test input for a lab.

Examples:
  auditor replay cmac.log > owed.log
  auditor replay tornado.xml > lab.log
  auditor replay --store wea --from 24h`,
		Flags: evidenceFlags(),
		Action: func(c *cli.Context) error {
			return withMessages(c, true, func(ev *wea.Evidence, policy *wea.Policy, span wea.Span) error {
				if len(ev.CMAC)+len(ev.CAP) == 0 {
					return errors.New("there is nothing to replay: the evidence has no CMAC message and no public record")
				}
				owed := slices.DeleteFunc(model.Owed(ev, policy), func(m *wea.CBEM) bool { return !span.Contains(m.Time) })
				if len(owed) == 0 {
					warn("no CBEM message was owed")
				}
				if untimed := slices.IndexFunc(ev.CMAC, func(m *wea.CMAC) bool { return !m.Time.IsZero() }); untimed != 0 && len(ev.CMAC) > 0 {
					warn("CMAC messages that have no time were not replayed")
				}
				return toStdout(func(w io.Writer) error { return reports.CBEMLog(w, owed) })
			})
		},
	}
}

// withMessages gives settled evidence that has at least the messages of the span asked for, and if wanted those that
// led up to them. Paths alone need no store, since nothing is judged.
func withMessages(c *cli.Context, withContext bool, use func(*wea.Evidence, *wea.Policy, wea.Span) error) error {
	if c.IsSet("store") {
		return withEvidence(c, c.Args().Slice(), func(e *evidence) (err error) {
			load := e.asked()
			if withContext {
				if _, load, err = e.window(c.Context, load); err != nil {
					return err
				}
			}
			ev, err := e.store.Evidence(c.Context, load)
			if err != nil {
				return err
			}
			return use(ev, e.policy, e.asked())
		})
	}
	e := &evidence{}
	asked, err := readBounds(c)
	if err = cmp.Or(err, e.readFlags(c, c.Args().Slice())); err != nil {
		return err
	}
	ev, err := e.read(c.Context, nil)
	if err != nil {
		return err
	}
	ev.Settle()
	// Nothing is judged here, so a message with no time is no loss.
	ev.Problems = slices.DeleteFunc(ev.Problems, func(p wea.Problem) bool { return p.Untimed })
	e.noteProblems(ev)
	var extent wea.Span
	for _, source := range ev.Sources {
		extent = extent.Including(source.Last)
	}
	if n := len(ev.CAP); n > 0 && extent.To.IsZero() {
		extent.To = ev.CAP[n-1].Time
	}
	if e.span, err = asked.resolve(extent.To); err != nil {
		return err
	}
	if err := e.requireMessages(ev.Messages()); err != nil {
		return err
	}
	return cmp.Or(use(ev, e.policy, e.asked()), e.status())
}

func rulesCommand() *cli.Command {
	return &cli.Command{
		Name:      "rules",
		Usage:     "list the rules, or explain one",
		ArgsUsage: "[NAME]",
		Description: `Examples:
  auditor rules
  auditor rules serial-reused`,
		Action: runRules,
	}
}

func runRules(c *cli.Context) error {
	if c.NArg() > 1 {
		return usage(c, "name one rule, or none")
	}
	name, all := strings.ToLower(c.Args().First()), rules.All()
	if at := slices.IndexFunc(all, func(r rules.Rule) bool { return r.Name == name }); at >= 0 {
		return toStdout(func(w io.Writer) error { return reports.Rule(w, all[at], terminal()) })
	}
	if name == "" {
		return toStdout(func(w io.Writer) error { return reports.Rules(w, all, terminal()) })
	}
	first, _, _ := strings.Cut(name, "-")
	hint := "`auditor rules` lists them"
	if near := slices.DeleteFunc(ruleNames(), func(n string) bool { return !strings.Contains(n, first) }); len(near) > 0 {
		hint = "there are " + strings.Join(near, ", ")
	}
	return errors.New("there is no rule " + name + "; " + hint)
}
