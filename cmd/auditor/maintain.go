package main

import (
	"fmt"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/reports"
	"auditor/store"
)

func ingestCommand() *cli.Command {
	return &cli.Command{
		Name:      "ingest",
		Usage:     "add evidence to a store, without reporting on it",
		ArgsUsage: "PATH... --store DIR",
		Description: `Files that the store already has are skipped, and a log that has grown adds only what is new.

Examples:
  auditor ingest /var/log/wea --store wea
  ssh cbc1 cat pws.pcap | auditor ingest - --store wea`,
		Flags:  inputFlags(),
		Action: runIngest,
	}
}

func runIngest(c *cli.Context) error {
	if !c.Args().Present() || len(c.StringSlice("store")) != 1 {
		return usage(c, "name the files or folders to read, and one --store")
	}
	e, err := openEvidence(c, c.Args().Slice(), write)
	if err != nil {
		return err
	}
	defer e.close()
	held, untimed := e.store.Messages()
	err = toStdout(func(w io.Writer) error {
		fmt.Fprintf(w, "Added %s from %s; skipped %s already read. The store holds %s.\n", reports.Count(e.messages, "message"),
			reports.Count(len(e.sources), "file"), reports.Count(e.skipped, "file"), reports.Count(held, "message"))
		if untimed > 0 {
			fmt.Fprintf(w, "Kept but not audited, for want of a time: %s.\n", reports.Count(untimed, "message"))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return e.status()
}

func storeFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "store", KeepSpace: true, Usage: "the store in `DIR`"}
}

// openToMaintain locks the one store of a command, to be judged by its own policy and inventory.
func openToMaintain(c *cli.Context) (*evidence, error) {
	e := &evidence{}
	err := e.readFlags(c, nil)
	if err == nil {
		err = e.openHome(c.StringSlice("store")[0], write)
	}
	if err == nil {
		err = e.inherit(e.home, true)
	}
	if err != nil {
		e.close()
		return nil, err
	}
	return e, nil
}

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "check a store's segments, and the files that it read, against their SHA-256",
		ArgsUsage: "--store DIR",
		Description: `It exits with 1 if a segment is damaged or a source has changed. A source that has only grown, moved,
been rotated or gone is no failure.

Example:
  auditor verify --store wea`,
		Flags:  []cli.Flag{storeFlag()},
		Action: runVerify,
	}
}

func runVerify(c *cli.Context) (outcome error) {
	if c.Args().Present() || !c.IsSet("store") {
		return usage(c, "name a --store, and nothing else")
	}
	for _, dir := range c.StringSlice("store") {
		s, err := store.Open(dir)
		if err != nil {
			return err
		}
		defer s.Close()
		checks, err := s.Verify(c.Context)
		if err != nil {
			return err
		}
		if err := toStdout(func(w io.Writer) error { return reports.Verification(w, dir, checks, terminal()) }); err != nil {
			return err
		}
		for _, check := range checks {
			if check.Failed() {
				outcome = statusFindings
			}
		}
	}
	return outcome
}

func pruneCommand() *cli.Command {
	return &cli.Command{
		Name:      "prune",
		Usage:     "delete a store's evidence from before a date",
		ArgsUsage: "--store DIR --before DATE",
		Description: `This is the only command that deletes evidence. Alert logs must be kept for 12 months
(47 CFR 10.320(g)), so a later date needs --force.

Example:
  auditor prune --store wea --before 2025-01-01`,
		Flags: []cli.Flag{
			storeFlag(),
			&cli.StringFlag{Name: "before", Usage: "delete what is older than the start of `DATE`, in UTC"},
			switchFlag("force", "delete evidence that is less than 12 months old"),
		},
		Action: runPrune,
	}
}

func runPrune(c *cli.Context) error {
	if c.Args().Present() || len(c.StringSlice("store")) != 1 || !c.IsSet("before") {
		return usage(c, "name one --store and a --before date, and nothing else")
	}
	before, err := time.Parse(time.DateOnly, c.String("before"))
	if err != nil {
		return usage(c, "--before is %q, and must be a date, such as 2025-01-01", c.String("before"))
	}
	if limit := time.Now().UTC().AddDate(-1, 0, 0); before.After(limit) && !c.Bool("force") {
		return fmt.Errorf("%s is within the 12 months for which alert logs must be kept; give %s or earlier, or add --force",
			c.String("before"), limit.Format(time.DateOnly))
	}
	e, err := openToMaintain(c)
	if err != nil {
		return err
	}
	defer e.close()
	messages, sources, err := e.store.Prune(c.Context, before)
	if err != nil {
		return err
	}
	// With no paths to add, this judges what remains.
	if err := e.addPaths(c.Context); err != nil {
		return fmt.Errorf("the evidence was pruned, and the next run will judge what remains: %w", err)
	}
	held, _ := e.store.Messages()
	_, err = fmt.Printf("Deleted %s from before %s, and forgot %s. The store holds %s.\n", reports.Count(messages, "message"),
		before.Format(time.DateOnly), reports.Count(sources, "file"), reports.Count(held, "message"))
	return err
}
