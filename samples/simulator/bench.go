package main

import (
	"errors"
	"os"
	"os/signal"
	"strings"

	"github.com/urfave/cli/v2"

	"auditor/samples/simulator/internal/bench"
)

var benchCommand = &cli.Command{
	Name:  "bench",
	Usage: "time the auditor beside tshark on large workloads, check its results, and print a Markdown table",
	Flags: []cli.Flag{
		&cli.StringSliceFlag{Name: "rows", Usage: "only these `WORKLOADS`, separated by commas: " + strings.Join(bench.Workloads(), ", ")},
		&cli.IntFlag{Name: "runs", Value: 3, Usage: "the `NUMBER` of runs to take the median of"},
		&cli.PathFlag{Name: "keep", Usage: "write the workloads to `FOLDER` and leave them there"},
		&cli.PathFlag{Name: "auditor", Usage: "time this `BINARY` in place of a fresh build"},
		&cli.BoolFlag{Name: "cpu", Usage: "give processor time, which other work on the machine disturbs less than elapsed time"},
		&cli.BoolFlag{Name: "no-tshark", Usage: "leave tshark out"},
	},
	Before: noArguments,
	Action: func(c *cli.Context) error {
		if c.Int("runs") < 1 {
			return errors.New("--runs must be at least 1")
		}
		self, err := os.Executable()
		if err != nil {
			return err
		}
		// An interrupt must not leave gigabytes behind.
		ctx, stop := signal.NotifyContext(c.Context, os.Interrupt)
		defer stop()
		return bench.Run(ctx, bench.Options{
			Rows: c.StringSlice("rows"), Runs: c.Int("runs"), Keep: c.Path("keep"), Auditor: c.Path("auditor"),
			NoTshark: c.Bool("no-tshark"), CPU: c.Bool("cpu"), Meter: []string{self, measureCommand.Name}, Table: c.App.Writer, Progress: c.App.ErrWriter,
		})
	},
}

var measureCommand = &cli.Command{
	Name:            "measure",
	Hidden:          true,
	SkipFlagParsing: true,
	Action:          func(c *cli.Context) error { return bench.Meter(c.Args().Slice(), c.App.Writer) },
}
