// Simulator writes the evidence that a simulated carrier would keep, and times the auditor on it.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"auditor/samples/simulator/internal/scenario"
	"auditor/samples/simulator/internal/sim"
)

func main() {
	app := &cli.App{
		Name:            "simulator",
		HelpName:        "go run ./samples/simulator",
		Usage:           "write a simulated carrier's logs and captures",
		HideHelpCommand: true,
		Commands:        []*cli.Command{samplesCommand, randomCommand, faultsCommand, benchCommand, measureCommand},
	}
	if err := app.Run(os.Args); err != nil {
		fmt.Fprintln(os.Stderr, "simulator:", err)
		os.Exit(2)
	}
}

var samplesCommand = &cli.Command{
	Name:   "samples",
	Usage:  "write the project's samples again",
	Flags:  []cli.Flag{&cli.PathFlag{Name: "out", Value: "samples", Usage: "the `FOLDER` to write to"}},
	Before: noArguments,
	Action: func(c *cli.Context) error { return scenario.WriteSamples(c.Path("out")) },
}

var randomCommand = &cli.Command{
	Name:  "random",
	Usage: "write a random scenario, and print what an audit of it must say",
	Flags: []cli.Flag{
		&cli.PathFlag{Name: "out", Required: true, Usage: "a new or empty `FOLDER` to write to"},
		&cli.Uint64Flag{Name: "seed", Usage: "the `NUMBER` that decides everything"},
		&cli.StringFlag{Name: "fault", Usage: "the `NAME` of one fault to inject, or of an outage or a flaw of the evidence"},
		&cli.BoolFlag{Name: "every", Usage: "inject the fault into every alert"},
	},
	Before: noArguments,
	Action: func(c *cli.Context) error {
		out := c.Path("out")
		s, err := chosenScenario(c.Uint64("seed"), c.String("fault"), c.Bool("every"))
		if err != nil {
			return err
		}
		if entries, _ := os.ReadDir(out); len(entries) > 0 {
			return fmt.Errorf("%s is not empty, and two scenarios must not mix", out)
		}
		truth, err := s.Run(filepath.Join(out, "evidence"))
		if err != nil {
			return err
		}
		return errors.Join(scenario.WriteSettings(s, out), printTruth(c.App.Writer, truth))
	},
}

func chosenScenario(seed uint64, name string, every bool) (*sim.Scenario, error) {
	switch fault := sim.Fault(name); {
	case every && fault.Rule() == "":
		return nil, errors.New("--every needs a --fault that strikes one alert")
	case every:
		return scenario.Epidemic(seed, fault)
	case name == "":
		return scenario.Random(seed), nil
	case fault.Rule() != "":
		return scenario.Faulty(seed, fault)
	case slices.Contains(sim.Outages(), sim.OutageKind(name)):
		return scenario.Outage(seed, sim.OutageKind(name)), nil
	case slices.Contains(sim.Losses(), sim.LossKind(name)):
		return scenario.Lossy(seed, sim.LossKind(name)), nil
	case slices.Contains(scenario.ClockFlaws(), scenario.ClockFlaw(name)):
		return scenario.Mistimed(seed, scenario.ClockFlaw(name)), nil
	}
	return nil, fmt.Errorf("no fault is named %q: the faults command lists them", name)
}

var faultsCommand = &cli.Command{
	Name:   "faults",
	Usage:  "list the faults that can be injected, and the rule that each breaks",
	Before: noArguments,
	Action: func(c *cli.Context) error {
		table := tabwriter.NewWriter(c.App.Writer, 0, 0, 2, ' ', 0)
		for _, f := range sim.Faults() {
			fmt.Fprintf(table, "%s\t%s\n", f, f.Rule())
		}
		for _, kind := range sim.Outages() {
			fmt.Fprintf(table, "%s\t%s (an outage)\n", kind, kind.Rule())
		}
		for _, kind := range sim.Losses() {
			fmt.Fprintf(table, "%s\tnone (lines lost from a log)\n", kind)
		}
		for _, flaw := range scenario.ClockFlaws() {
			fmt.Fprintf(table, "%s\tnone (a wrong clock)\n", flaw)
		}
		return table.Flush()
	},
}

func noArguments(c *cli.Context) error {
	if c.Args().Present() {
		return fmt.Errorf("%s takes only flags, not %q", c.Command.Name, c.Args().First())
	}
	return nil
}

func printTruth(out io.Writer, truth *sim.Truth) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "alert\treceived\tlanguage\tstate\tidentifier\tserial")
	for _, a := range truth.Alerts {
		for _, b := range a.Broadcasts {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%d\n", a.Number, a.Received.Format("2006-01-02 15:04:05.000"), b.Language, b.State, b.ID, b.Serial)
		}
	}
	for _, f := range truth.Findings {
		fmt.Fprintln(table, "finding:", f.Rule, f.Alert, f.Language)
	}
	for _, f := range truth.Permitted {
		fmt.Fprintln(table, "permitted:", f.Rule, f.Alert, f.Language)
	}
	return table.Flush()
}
