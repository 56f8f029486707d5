// Command auditor replays the logs and captures of Wireless Emergency Alerts through a reference gateway, and reports
// the violations and the latency that they show.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
	_ "time/tzdata" // zones must not depend on the machine

	_ "auditor/cmd/auditor/internal/heap" // paces the collector
	"auditor/reports"
)

// release is the product's version. Reports carry it, so it does not vary from build to build.
const release = "0.2.0"

// commit is set by packaging/build. Other builds take it from the toolchain.
var commit string

// status is an exit status. As an error, it says that all there was to say has been said.
type status int

const (
	statusDone status = iota
	statusFindings
	statusCouldNotRun
	statusUnreadable
)

func (s status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	os.Exit(int(run(os.Args)))
}

func run(args []string) status {
	// A closed pipe becomes an error, so that temporary files are still removed.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := interruptible()
	defer stop()

	app := newApp()
	err := app.RunContext(ctx, flagsFirst(app, args))
	var s status
	switch {
	case err == nil:
		return statusDone
	case errors.As(err, &s):
		return s
	case ctx.Err() != nil:
		warn("interrupted")
	case !errors.Is(err, syscall.EPIPE):
		warn("%v", err)
	}
	return statusCouldNotRun
}

// grace is how long an interrupted run has to tidy up. A store is safe whenever its writer stops.
const grace = 5 * time.Second

func interruptible() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		for s := range signals {
			if cancelQuery := runningQuery.Load(); cancelQuery != nil && s == os.Interrupt {
				(*cancelQuery)()
				continue
			}
			if ctx.Err() != nil {
				os.Exit(int(statusCouldNotRun))
			}
			cancel()
			time.AfterFunc(grace, func() {
				warn("interrupted")
				os.Exit(int(statusCouldNotRun))
			})
		}
	}()
	return ctx, cancel
}

// warn writes to standard error.
func warn(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "auditor:", reports.PrintableLines(strings.TrimSpace(fmt.Sprintf(format, args...))))
}

// version is the release, with the commit that it was built from where that is known.
func version() string {
	if commit != "" {
		return fmt.Sprintf("%s (%s)", release, commit)
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s (%.12s)", release, setting.Value)
			}
		}
	}
	return release
}
