// Package bench times the auditor's binary on the simulator's workloads, and checks what it says of them.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Options say what to measure and where to put it.
type Options struct {
	Rows     []string // empty for all
	Runs     int
	Keep     string // a folder for the workloads; empty for a temporary one
	Auditor  string // empty to build it
	NoTshark bool
	CPU      bool // processor time in place of elapsed time
	// Meter is the command that calls [Meter].
	Meter           []string
	Table, Progress io.Writer
}

// benchmark is the state of one run.
type benchmark struct {
	Options
	ctx    context.Context
	folder string
	tshark string // empty when it is left out
	rows   []row
	// base is the time of each workload that a larger one is compared with.
	base map[string]measurement
}

type workload struct {
	name  string
	needs string
	run   func(s *benchmark, folder string) error
}

var workloads = []workload{
	{"busy", "", (*benchmark).busyLink},
	{"storm", "", (*benchmark).stormSeason},
	{"busy10", "busy", (*benchmark).busyLinkTenfold},
	{"storm10", "storm", (*benchmark).stormSeasonTenfold},
	{"month", "storm", (*benchmark).month},
	{"national", "", (*benchmark).nationalAlert},
	{"year", "", (*benchmark).year},
	{"logs", "", (*benchmark).debugLogs},
	{"samples", "", (*benchmark).samples},
}

// Workloads names them all.
func Workloads() (names []string) {
	for _, w := range workloads {
		names = append(names, w.name)
	}
	return names
}

// choose is the named workloads, and those that they are compared with.
func choose(names []string) ([]workload, error) {
	if len(names) == 0 {
		return workloads, nil
	}
	wanted := map[string]bool{}
	for _, name := range names {
		i := slices.Index(Workloads(), name)
		if i < 0 {
			return nil, fmt.Errorf("no workload is named %q: choose from %s", name, strings.Join(Workloads(), ", "))
		}
		wanted[name], wanted[workloads[i].needs] = true, true
	}
	return slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool { return !wanted[w.name] }), nil
}

// Run prints the table. A wrong audit is an error; a target missed is only shown.
func Run(ctx context.Context, opt Options) error {
	chosen, err := choose(opt.Rows)
	if err != nil {
		return err
	}
	s := &benchmark{Options: opt, ctx: ctx, folder: opt.Keep, base: map[string]measurement{}}
	if s.Keep == "" {
		if s.folder, err = os.MkdirTemp("", "auditor-bench-"); err != nil {
			return err
		}
		defer os.RemoveAll(s.folder)
	}
	if err := s.findTools(); err != nil {
		return err
	}
	var failures []error
	for _, w := range chosen {
		if err := s.run(w); ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", w.name, err))
		}
	}
	s.print()
	return errors.Join(failures...)
}

func (s *benchmark) run(w workload) error {
	folder := filepath.Join(s.folder, w.name)
	if entries, _ := os.ReadDir(folder); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: remove it, or keep the workloads elsewhere", folder)
	}
	if s.Keep == "" {
		defer os.RemoveAll(folder)
	}
	s.say("%s: generating", w.name)
	return w.run(s, folder)
}

func (s *benchmark) findTools() error {
	if err := os.MkdirAll(s.folder, 0o755); err != nil {
		return err
	}
	if !s.NoTshark {
		if s.tshark, _ = exec.LookPath("tshark"); s.tshark == "" {
			s.say("tshark is not installed, so there is no comparison with it")
		}
	}
	if s.Auditor != "" {
		binary, err := filepath.Abs(s.Auditor)
		s.Auditor = binary
		return err
	}
	s.say("building the auditor")
	var err error
	s.Auditor, err = Build(s.ctx, s.folder)
	return err
}

// Build compiles the auditor into a folder. It must be called from within the project.
func Build(ctx context.Context, folder string) (binary string, err error) {
	if folder, err = filepath.Abs(folder); err != nil {
		return "", err
	}
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", folder, "auditor/cmd/auditor").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the auditor: %w\n%s", err, out)
	}
	return exec.LookPath(filepath.Join(folder, "auditor"))
}

func (s *benchmark) say(format string, args ...any) { fmt.Fprintf(s.Progress, format+"\n", args...) }
