package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"auditor/cmd/auditor/internal/helpfile"
)

// generateCommand is for packaging, so help does not list it.
func generateCommand() *cli.Command {
	return &cli.Command{
		Name:      "generate",
		Usage:     "print the man page, or a shell's completions",
		ArgsUsage: "man|bash|zsh|fish",
		Hidden:    true,
		Action: func(c *cli.Context) error {
			text := map[string]func(*cli.App) string{
				"man":  func(app *cli.App) string { return helpfile.Man(app, release) },
				"bash": helpfile.Bash, "zsh": helpfile.Zsh, "fish": helpfile.Fish,
			}[c.Args().First()]
			if text == nil || c.NArg() > 1 {
				return usage(c, "name one of man, bash, zsh and fish")
			}
			return toStdout(func(w io.Writer) error {
				_, err := io.WriteString(w, text(newApp()))
				return err
			})
		},
	}
}
