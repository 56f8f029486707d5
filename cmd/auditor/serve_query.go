package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/reports"
)

// queryProcessMemory bounds all that the process of one of serve's queries holds.
const queryProcessMemory = 1 << 30

// serveQueryCommand is how serve runs itself for each query.
func serveQueryCommand() *cli.Command {
	return &cli.Command{Name: "serve-query", Hidden: true, Action: func(c *cli.Context) error {
		go watchMemory()
		return toStdout(func(w io.Writer) error { return reports.AnswerApart(c.Context, os.Stdin, w) })
	}}
}

// watchMemory ends the process once it is over its bound. It does nothing on a system that has no /proc.
func watchMemory() {
	for range time.Tick(10 * time.Millisecond) {
		var size, resident int
		text, _ := os.ReadFile("/proc/self/statm")
		if _, err := fmt.Sscan(string(text), &size, &resident); err != nil {
			return
		}
		if resident*os.Getpagesize() > queryProcessMemory {
			warn("the query needs more than %d MiB of memory. `auditor query` has no such limit", queryProcessMemory>>20)
			os.Exit(int(statusCouldNotRun))
		}
	}
}

func runQueryApart(ctx context.Context, request io.Reader, response io.Writer) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	// A process that is killed cannot clear up after itself.
	scratch, err := os.MkdirTemp("", "auditor-serve-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	var problems bytes.Buffer
	cmd := exec.CommandContext(ctx, self, "serve-query")
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = request, response, &problems, append(os.Environ(), "TMPDIR="+scratch)
	if err = cmd.Run(); err != nil && problems.Len() > 0 {
		return errors.New(strings.TrimPrefix(problems.String(), "auditor: "))
	}
	return err
}
