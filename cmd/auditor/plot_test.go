package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var plottedIncident = []string{incident, "--cells", cells}

// outputOf runs a command with --out, and gives the file.
func outputOf(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if s := run(slices.Concat([]string{"auditor"}, args, []string{"--out", path})); s != statusDone {
		t.Fatalf("%v: %v", args, s)
	}
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestPlotsOfTheIncident(t *testing.T) {
	const byLanguage = "select language, count(*) as broadcasts from broadcasts group by 1 order by 1"
	for _, c := range []struct {
		file       string
		args, want []string
		lacks      string
	}{
		{"p.svg", []string{"latency"}, []string{"the median of 9 broadcasts", "Budget"}, "NaN"},
		{"p.svg", []string{"timeline"}, []string{"stop-missing", "Not broadcast", "Time (UTC)", ">22:30<"}, "NaN"},
		{"p.svg", []string{"timeline", "--zone", "America/Chicago"}, []string{"Time (America/Chicago)", ">17:30<"}, "UTC"},
		{"p.svg", []string{"timeline", "--alert", "3ee81483"}, []string{"Alert 3ee8145d", "Update 3ee81483", "serial-reused"}, "stop-missing"},
		{"p.svg", []string{"timeline", "--from", "2030-01-01"}, []string{"Nothing to plot"}, "English"},
		{"p.svg", []string{"findings"}, []string{"4 errors, 2 warnings"}, "NaN"},
		{"p.svg", []string{"trend"}, []string{"4 of 5"}, "NaN"},
		{"p.svg", []string{"reach", "--alert", "3ee81442"}, []string{"English: 12 of 12"}, "NaN"},
		{"p.svg", []string{"map"}, []string{"3ee8145d, English", "Failed: 2"}, "NaN"},
		{"p.svg", []string{"map", "--alert", "3ee81483", "--language", "Spanish"}, []string{"Update 3ee81483, Spanish"}, "Failed"},
		{"p.svg", []string{"map", "--from", "2030-01-01"}, []string{"holds no alert"}, "Latitude"},
		{"p.geojson", []string{"map", "--language", "es"}, []string{`"FeatureCollection"`, `"language":"es"`, "[-100."}, `"language":"en"`},
		{"p.svg", []string{"sql", byLanguage}, []string{"broadcasts by language"}, "NaN"},
		{"p.svg", []string{"sql", "--sql", byLanguage, "--title", "<b>"}, []string{"&lt;b&gt;"}, "<b>"},
		{"p.PNG", []string{"findings"}, []string{"\x89PNG"}, "<svg"},
		{"p.pdf", []string{"findings"}, []string{"%PDF-"}, "<svg"},
	} {
		got := outputOf(t, c.file, slices.Concat([]string{"plot"}, c.args, plottedIncident)...)
		for _, want := range c.want {
			if !bytes.Contains(got, []byte(want)) {
				t.Errorf("%v does not say %q", c.args, want)
			}
		}
		if bytes.Contains(got, []byte(c.lacks)) {
			t.Errorf("%v says %q", c.args, c.lacks)
		}
	}
}

func TestPlotMistakesWriteNothing(t *testing.T) {
	dir := t.TempDir()
	for _, line := range []string{
		"pie --out p.png", "latency", "latency --out p.gif", "latency --out p.geojson", "latency --zone Mars --out p.png",
		"map --language fr --out p.png", "map --alert ffffffff --out p.png", "sql --sql nonsense --out p.png",
	} {
		args := strings.Fields(line)
		if last := len(args) - 1; last > 0 {
			args[last] = filepath.Join(dir, args[last])
		}
		if s := run(slices.Concat([]string{"auditor", "plot"}, args, plottedIncident)); s != statusCouldNotRun {
			t.Errorf("%s: %v", line, s)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("they left %v", left)
	}
}
