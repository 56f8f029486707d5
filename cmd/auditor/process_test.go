package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// asProgram makes the test binary act as auditor itself, so that tests see real exit statuses, signals and locks.
const asProgram = "AUDITOR_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	incident = must(filepath.Abs("../../samples/evidence/incident"))
	quietDay = must(filepath.Abs("../../samples/evidence/quiet-day"))
	cells    = must(filepath.Abs("../../samples/cells.csv"))
)

// A desk is a folder in which a user runs auditor.
type desk struct {
	*testing.T
	dir   string
	env   []string
	stdin string
}

func newDesk(t *testing.T) *desk {
	t.Parallel()
	return &desk{T: t, dir: t.TempDir(), env: []string{asProgram + "=1", "TMPDIR=" + t.TempDir()}}
}

func (d *desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d *desk) check(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d *desk) write(name string, content []byte) {
	d.Helper()
	d.check(errors.Join(os.MkdirAll(filepath.Dir(d.path(name)), 0o777), os.WriteFile(d.path(name), content, 0o666)))
}

func (d *desk) read(name string) []byte { return must(os.ReadFile(d.path(name))) }

func (d *desk) copy(from, to string) { d.check(os.CopyFS(d.path(to), os.DirFS(from))) }

// files is the content of every file in a folder.
func (d *desk) files(folder string) map[string]string {
	all, root := map[string]string{}, os.DirFS(d.path(folder))
	d.check(fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all[path] = string(must(fs.ReadFile(root, path)))
		}
		return err
	}))
	return all
}

func (d *desk) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), must(os.Executable()), args...)
	cmd.Dir, cmd.Env, cmd.Stdin = d.dir, append(os.Environ(), d.env...), strings.NewReader(d.stdin)
	return cmd
}

type outcome struct {
	desk           *desk
	args           []string
	stdout, stderr string
}

// run runs auditor, and stops the test unless it exits with the status.
func (d *desk) run(want status, args ...string) outcome {
	d.Helper()
	return d.finish(want, d.command(args...))
}

func (d *desk) finish(want status, cmd *exec.Cmd) outcome {
	d.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != int(want) {
		d.Fatalf("auditor %q: %v, want %v\n%s%s", cmd.Args[1:], err, want, &stderr, &stdout)
	}
	return outcome{d, cmd.Args[1:], stdout.String(), stderr.String()}
}

// says checks for each phrase, however the lines were wrapped.
func (o outcome) says(phrases ...string) outcome {
	o.desk.Helper()
	expectPhrases(o.desk.T, fmt.Sprint(o.args), o.stdout+o.stderr, phrases...)
	return o
}

func expectPhrases(t *testing.T, what, text string, phrases ...string) {
	t.Helper()
	joined := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if !strings.Contains(joined, phrase) {
			t.Errorf("%s does not say %q:\n%.3000s", what, phrase, text)
		}
	}
}

// auditJSON is the part of an audit's JSON that scripts rely on.
type auditJSON struct {
	Summary struct{ Messages, Waived int }
	Alerts  []struct {
		Number, Type, Received string
		Broadcasts             []struct {
			Language, State string
			MessageID       int `json:"message_id"`
			Serial          int
			LatencyMS       int `json:"latency_ms"`
		}
	}
	Findings []struct{ Rule, Severity, Alert, Language, Time, Fingerprint string }
}

func (o outcome) audit() (a auditJSON) {
	o.desk.Helper()
	o.desk.check(json.Unmarshal([]byte(o.stdout), &a))
	return a
}

func (d *desk) audit(args ...string) auditJSON {
	d.Helper()
	return d.run(statusDone, slices.Concat([]string{"audit", "--format", "json"}, args)...).audit()
}

// breaches lists the rules of the errors and warnings.
func (a auditJSON) breaches() string {
	var names []string
	for _, f := range a.Findings {
		if f.Severity != "notice" {
			names = append(names, f.Rule)
		}
	}
	return strings.Join(names, " ")
}

const tally = "select (select count(*) from timeline), (select count(*) from alerts), (select count(*) from findings)"

const incidentBreaches = "node-refused serial-reused alert-not-forwarded stop-missing latency-cbc latency-cbc"

func (d *desk) same(what string, got, want any) {
	d.Helper()
	if got, want := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); got != want {
		same := 0
		for same < min(len(got), len(want)) && got[same] == want[same] {
			same++
		}
		from := max(0, same-300)
		d.Errorf("%s, from byte %d:\n got %.1000s\nwant %.1000s", what, from, got[from:], want[from:])
	}
}
