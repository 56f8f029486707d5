package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/reports"
)

func removeCommand() *cli.Command {
	return &cli.Command{
		Name:      "remove",
		Usage:     "take a wrong file out of a store, keeping a record that it was",
		ArgsUsage: "FILE --store DIR --reason TEXT",
		Description: `FILE is a path as the store cites it, or the first 8 or more digits of a SHA-256. Its messages are set
aside and the rest is judged again. Later runs pass the file over, and every audit names it.

Examples:
  auditor remove logs/lab.pcap --store wea --reason "a capture from the lab"
  auditor remove logs/lab.pcap --store wea --undo`,
		Flags: []cli.Flag{
			storeFlag(),
			&cli.StringFlag{Name: "reason", Usage: "why it is taken out, as `TEXT` for the record"},
			switchFlag("undo", "let the next run read the file again"),
		},
		Action: runRemove,
	}
}

func runRemove(c *cli.Context) error {
	name, reason := c.Args().First(), strings.TrimSpace(c.String("reason"))
	if c.NArg() != 1 || name == "" || len(c.StringSlice("store")) != 1 || c.Bool("undo") == (reason != "") {
		return usage(c, "name one file and one --store, with a --reason or else --undo")
	}
	e, err := openToMaintain(c)
	if err != nil {
		return err
	}
	defer e.close()
	now := time.Now().UTC().Truncate(time.Second)
	if c.Bool("undo") {
		if err := e.store.Readmit(c.Context, name, now); err != nil {
			return err
		}
		_, err := fmt.Printf("%s will be read when it is next given.\n", reports.Printable(name))
		return err
	}
	removals, err := e.store.Remove(c.Context, name, reason, now)
	if err != nil {
		return err
	}
	// With no paths to add, this judges what remains.
	if err := e.addPaths(c.Context); err != nil {
		return fmt.Errorf("the file was taken out, and the next run will judge what remains: %w", err)
	}
	for _, r := range removals {
		fmt.Printf("Took out %s, with %s.\n", reports.Printable(r.Source.Path), reports.Count(r.Source.Messages, "message"))
	}
	held, _ := e.store.Messages()
	_, err = fmt.Printf("The store holds %s.\n", reports.Count(held, "message"))
	return err
}
