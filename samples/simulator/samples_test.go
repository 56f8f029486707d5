package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"auditor/samples/simulator/internal/scenario"
)

// filesIn lists the files under a folder, relative to it.
func filesIn(t *testing.T, folder string) (names []string) {
	t.Helper()
	check(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return content
}

func TestCommittedSamplesAreWhatTheSimulatorWrites(t *testing.T) {
	fresh := t.TempDir()
	check(t, scenario.WriteSamples(fresh))
	if got, want := filesIn(t, "../evidence"), filesIn(t, filepath.Join(fresh, "evidence")); !slices.Equal(got, want) {
		t.Fatalf("samples/evidence holds %v, want %v", got, want)
	}
	for _, name := range filesIn(t, fresh) {
		if !bytes.Equal(read(t, "..", name), read(t, fresh, name)) {
			t.Errorf("samples/%s is stale: go run ./samples/simulator samples", name)
		}
	}
}
