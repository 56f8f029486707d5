// Package helpfile writes the man page and the shells' completions from the commands themselves.
package helpfile

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// A command is one that a user can type, with the words that lead to it.
type command struct {
	*cli.Command
	words string // "auditor report incident"
}

// commands lists the program itself, and then each visible command before its own.
func commands(app *cli.App) (all []command) {
	var visit func(c *cli.Command, words string)
	visit = func(c *cli.Command, words string) {
		all = append(all, command{c, words})
		for _, sub := range subcommands(c) {
			visit(sub, words+" "+sub.Name)
		}
	}
	visit(&cli.Command{Usage: app.Usage, Description: app.Description, Subcommands: app.Commands, Flags: []cli.Flag{cli.VersionFlag}}, app.Name)
	return all
}

func subcommands(c *cli.Command) []*cli.Command {
	return slices.DeleteFunc(c.VisibleCommands(), func(sub *cli.Command) bool { return sub.Name == "help" })
}

type flag struct {
	name, usage string
	// value names what it takes, and is empty for a switch.
	value string
	// fallback is its default, where it has one.
	fallback string
}

func (c command) flags() (flags []flag) {
	for _, f := range c.VisibleFlags() {
		described, ok := f.(cli.DocGenerationFlag)
		if !ok || f == cli.HelpFlag {
			continue
		}
		out := flag{name: f.Names()[0], usage: strings.ReplaceAll(described.GetUsage(), "`", "")}
		if described.TakesValue() {
			out.value, out.fallback = "VALUE", strings.Trim(described.GetDefaultText(), `"`)
			if quoted := strings.Split(described.GetUsage(), "`"); len(quoted) > 2 {
				out.value = quoted[1]
			}
		}
		flags = append(flags, out)
	}
	return flags
}
