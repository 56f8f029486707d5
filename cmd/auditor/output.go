package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"auditor/reports"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// terminal describes standard output.
func terminal() reports.Terminal {
	if !isTerminal(os.Stdout) {
		return reports.Terminal{}
	}
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || width <= 0 {
		width = 80
	}
	return reports.Terminal{Width: width, Colour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// toStdout writes to standard output, and fails unless all of it was taken.
func toStdout(write func(io.Writer) error) error { return buffered(os.Stdout, write) }

func buffered(to io.Writer, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(to, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// toFile replaces a file whole or not at all, so that nothing reads half of one. The path - is standard output.
func toFile(path string, write func(io.Writer) error) error {
	if path == "-" {
		return toStdout(write)
	}
	// A device, a pipe or a link is written through, not replaced.
	target := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.part", filepath.Base(path), os.Getpid()))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		target = path
	}
	f, err := os.Create(target)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	err = errors.Join(buffered(f, write), f.Close())
	if target == path {
		return err
	}
	if err == nil {
		err = os.Rename(target, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(target))
	}
	return nil
}

// progress is a bar on standard error. It appears only on a terminal, and only once there has been a wait.
type progress struct {
	sync.Mutex
	wanted bool
	start  time.Time
	bar    *progressbar.ProgressBar
}

func newProgress() *progress { return &progress{wanted: isTerminal(os.Stderr), start: time.Now()} }

func (p *progress) report(done, total int64) {
	if !p.wanted || time.Since(p.start) < 250*time.Millisecond {
		return
	}
	p.Lock()
	defer p.Unlock()
	if p.bar == nil {
		if total <= 0 {
			total = -1 // a spinner
		}
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription("reading"),
			progressbar.OptionShowBytes(true), progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(done)
}

func (p *progress) clear() {
	p.Lock()
	defer p.Unlock()
	if p.bar != nil {
		_ = p.bar.Finish()
		_ = p.bar.Clear()
	}
}
