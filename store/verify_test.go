package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"auditor/model/wea"
)

func TestVerify(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name, content string) error { return os.WriteFile(name, []byte(content), 0o666) }
	ev := night(0)
	for _, name := range []string{"intact", "grown", "moved", "gone", "changed", "logs.zip!member"} {
		file, _, _ := strings.Cut(name, "!")
		if err := write(file, name); err != nil {
			t.Fatal(err)
		}
		ev.Sources = append(ev.Sources, &wea.Source{ID: name, Path: name, Size: int64(len(name)), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(name)))})
	}
	s := locked(t, "store")
	add(t, s, ev)
	cmac, pws := s.path(s.manifest.segmentsOf("cmac")[0].File), s.path(s.manifest.segmentsOf("pws")[0].File)
	flipped := must(os.ReadFile(cmac))
	flipped[len(flipped)/2] ^= 1
	if err := errors.Join(write("grown", "grown more"), os.Rename("moved", "moved.1"), write("moved", "a new log"), os.Remove("gone"),
		write("changed", "CHANGED"), os.Remove(cmac), write(cmac, string(flipped)), os.Remove(pws)); err != nil {
		t.Fatal(err)
	}

	reader := opened(t, "store")
	got := map[string]Condition{}
	for _, check := range must(reader.Verify(t.Context())) {
		if !check.Segment || check.Condition != Intact {
			got[filepath.Base(check.File)] = check.Condition
		}
	}
	want := map[string]Condition{"intact": Intact, "grown": Grown, "moved": Moved, "gone": Gone, "changed": Changed,
		"logs.zip": Intact, filepath.Base(cmac): Damaged, filepath.Base(pws): Damaged}
	if !maps.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
	if _, err := reader.Evidence(t.Context(), Always); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("reading a damaged store gave %v", err)
	}
}
