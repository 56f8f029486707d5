package bench

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// measurement is the time of a process and its peak resident memory, which is zero where it is not known.
type measurement struct {
	time   time.Duration
	memory int64
}

// Meter runs args[1:] with its output going to the file args[0], and prints its elapsed time, processor time and peak memory.
// It is a process of its own because Linux counts a parent's peak memory as its child's.
func Meter(args []string, report io.Writer) error {
	if len(args) < 2 {
		return errors.New("give a file for the output, and a command")
	}
	out, err := os.Create(args[0])
	if err != nil {
		return err
	}
	defer out.Close()
	command := exec.Command(args[1], args[2:]...)
	command.Stdout, command.Stderr = out, os.Stderr
	start := time.Now()
	if err := command.Run(); err != nil {
		return err
	}
	state := command.ProcessState
	_, err = fmt.Fprintln(report, time.Since(start).Nanoseconds(), (state.UserTime() + state.SystemTime()).Nanoseconds(), peakMemory(state))
	return err
}

// once times a command and returns its output.
func (s *benchmark) once(command ...string) (m measurement, output []byte, err error) {
	file := filepath.Join(s.folder, "output")
	defer os.Remove(file)
	var problems bytes.Buffer
	meter := exec.CommandContext(s.ctx, s.Meter[0], slices.Concat(s.Meter[1:], []string{file}, command)...)
	meter.Stderr = &problems
	report, err := meter.Output()
	if err != nil {
		return m, nil, fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, &problems)
	}
	var processor time.Duration
	if _, err := fmt.Sscan(string(report), &m.time, &processor, &m.memory); err != nil {
		return m, nil, err
	}
	if s.CPU {
		m.time = processor
	}
	output, err = os.ReadFile(file)
	return m, output, err
}

// measure gives the median time of a command, its greatest memory, and its last output. Before each run it calls
// reset, if there is one.
func (s *benchmark) measure(reset func() error, command ...string) (result measurement, output []byte, err error) {
	s.say("  %s %s", filepath.Base(command[0]), strings.Join(command[1:], " "))
	runs := make([]measurement, s.Runs)
	for i := range runs {
		if reset != nil {
			if err := reset(); err != nil {
				return result, nil, err
			}
		}
		if runs[i], output, err = s.once(command...); err != nil {
			return result, nil, err
		}
		result.memory = max(result.memory, runs[i].memory)
	}
	slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.time, b.time) })
	result.time = (runs[len(runs)/2].time + runs[(len(runs)-1)/2].time) / 2
	return result, output, nil
}
