package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

func newApp() *cli.App {
	app := &cli.App{
		Name:    "auditor",
		Version: version(),
		Usage:   "audit Wireless Emergency Alerts from a carrier's logs and captures",
		Description: `A path is a file, a folder, or - for standard input; its content decides its format.

Examples:
  auditor audit logs/ pws.pcap                              what happened, and what went wrong
  auditor show b440b6c8 logs/ pws.pcap                      one alert, expected beside observed
  auditor audit logs/ --store wea --new --fail-on error     the nightly run
  auditor query spanish-delivery --store wea                a named query, or any SQL

Exit status: 0 done; 1 findings at or above --fail-on; 2 could not run, or no message was found;
3 done, but some input was unreadable.`,
		Commands: []*cli.Command{
			auditCommand(),
			showCommand(),
			serveCommand(),
			serveQueryCommand(),
			queryCommand(),
			reportCommand(),
			plotCommand(),
			inspectCommand(),
			decodeCommand(),
			replayCommand(),
			rulesCommand(),
			ingestCommand(),
			verifyCommand(),
			removeCommand(),
			pruneCommand(),
			generateCommand(),
		},
		Action:                    noCommand,
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // run decides the status
		DisableSliceFlagSeparator: true,
	}
	prepare(app.Commands)
	return app
}

func prepare(commands []*cli.Command) {
	for _, command := range commands {
		command.OnUsageError = usageError
		command.HideHelpCommand = true // "help" may be a path
		prepare(command.Subcommands)
	}
}

func noCommand(c *cli.Context) error {
	if !c.Args().Present() {
		c.App.Writer = c.App.ErrWriter
		return errors.Join(cli.ShowAppHelp(c), statusCouldNotRun)
	}
	var names []string
	for _, command := range c.App.VisibleCommands() {
		names = append(names, command.Name)
	}
	return usage(c, "there is no command %q; the commands are %s", c.Args().First(), strings.Join(names, ", "))
}

func usageError(c *cli.Context, err error, _ bool) error {
	text := strings.NewReplacer("flag provided but not defined: -", "there is no flag --", ": -", ": --", "flag -", "flag --").Replace(err.Error())
	return usage(c, "%s", text)
}

// usage is a mistake on the command line.
func usage(c *cli.Context, format string, args ...any) error {
	return fmt.Errorf("%s\nSee `%s --help`.", fmt.Sprintf(format, args...), c.Command.HelpName) //nolint:revive,staticcheck // Whole sentences for the user.
}

// choice reads a flag that has a few possible values, or is not given.
func choice(c *cli.Context, flag string, values ...string) (string, error) {
	value := c.String(flag)
	if !slices.Contains(values, value) && c.IsSet(flag) {
		return "", usage(c, "--%s is %q, and must be one of %s", flag, value, strings.Join(values, ", "))
	}
	return value, nil
}

// flagsFirst moves a command's flags ahead of its other arguments, since the parser stops at the first of those.
func flagsFirst(app *cli.App, args []string) []string {
	command, at := &cli.Command{Subcommands: app.Commands}, 1
	for at < len(args) && command.Command(args[at]) != nil {
		command = command.Command(args[at])
		at++
	}
	if at == 1 {
		return args
	}
	flags, others := slices.Clone(args[:at]), []string{"--"}
	for rest := args[at:]; len(rest) > 0; rest = rest[1:] {
		name, _, hasValue := strings.Cut(strings.TrimLeft(rest[0], "-"), "=")
		switch {
		case rest[0] == "--":
			return slices.Concat(flags, others, rest[1:])
		case !strings.HasPrefix(rest[0], "-") || name == "" || strings.ContainsAny(name, " \n"): // SQL may begin with a comment
			others = append(others, rest[0])
		case hasValue || !takesValue(command, name):
			flags = append(flags, rest[0])
		case len(rest) == 1:
			return append(flags, rest[0]) // for the parser to say that its value is missing
		default:
			flags, rest = append(flags, rest[0], rest[1]), rest[1:]
		}
	}
	if slices.Contains(flags, "--help") || slices.Contains(flags, "-h") {
		return flags
	}
	return append(flags, others...)
}

func takesValue(command *cli.Command, name string) bool {
	for _, flag := range command.Flags {
		if described, ok := flag.(cli.DocGenerationFlag); ok && slices.Contains(flag.Names(), name) {
			return described.TakesValue()
		}
	}
	return false
}

// inputFlags are those of every command that reads evidence, after the command's own.
func inputFlags(own ...cli.Flag) []cli.Flag {
	return append(own,
		&cli.StringSliceFlag{Name: "store", KeepSpace: true, Usage: "the store in `DIR`; give several to take them together"},
		&cli.StringSliceFlag{Name: "exclude", KeepSpace: true, Usage: "leave out the files and folders that match `PATTERN`, such as '*.bak'; may be repeated"},
		&cli.StringFlag{Name: "policy", Usage: "the carrier's policy, a TOML `FILE`"},
		&cli.StringFlag{Name: "cells", Usage: "the cell inventory, a CSV `FILE`"},
		&cli.StringFlag{Name: "tz", Usage: "the `ZONE` of log times that name none, such as America/Chicago", DefaultText: "UTC"},
		&cli.IntFlag{Name: "year", Usage: "the `YEAR` of log times that name none", DefaultText: "from the evidence"})
}

// evidenceFlags are inputFlags with the two that choose a span.
func evidenceFlags(own ...cli.Flag) []cli.Flag {
	return append(inputFlags(own...),
		&cli.StringFlag{Name: "from", Usage: "start at `TIME`: a UTC time or date, or a duration such as 24h before the evidence ends"},
		&cli.StringFlag{Name: "to", Usage: "end at `TIME`; a date takes in the whole of its day"})
}

func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}
