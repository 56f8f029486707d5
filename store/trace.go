package store

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"auditor/ingest"
	"auditor/model/wea"
)

// A tracer finds what became of source files that are not as they were. Logs are rotated every night, and that must
// not look like tampering.
type tracer struct {
	sources map[string]*wea.Source
	folders map[string]*folder
	begins  map[string]time.Time // by path
}

// folder indexes the files of one.
type folder struct {
	paths   []string
	bySize  map[int64][]string
	members map[string]string // filled by packed
}

// maxNearby bounds the search in a folder of very many files.
const maxNearby = 2000

func (t *tracer) trace(ctx context.Context, l listedSource, check *Check) {
	if other := t.find(ctx, l); other != "" {
		check.Condition, check.Detail = Moved, "it is now "+other
	} else if check.Condition == Changed && t.rotated(ctx, l) {
		check.Condition, check.Detail = Gone, "a later log has its name"
	}
}

func (t *tracer) find(ctx context.Context, l listedSource) string {
	dir := filepath.Dir(l.Location)
	if t.folders[dir] == nil {
		t.folders[dir] = index(dir)
	}
	f := t.folders[dir]
	for _, path := range f.bySize[l.Size] {
		if matches, _, _ := l.starts(path); matches {
			return path
		}
	}
	return f.packed(ctx)[l.SHA256]
}

func index(dir string) *folder {
	f := &folder{bySize: map[int64][]string{}}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries[:min(len(entries), maxNearby)] {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
			path := filepath.Join(dir, entry.Name())
			f.paths, f.bySize[info.Size()] = append(f.paths, path), append(f.bySize[info.Size()], path)
		}
	}
	return f
}

// packed maps the SHA-256 of each packed member to its file. Unpacking is slow, so it waits until it is needed.
func (f *folder) packed(ctx context.Context) map[string]string {
	if f.members == nil {
		f.members = map[string]string{}
		for _, path := range f.paths {
			for _, sum := range ingest.PackedSums(ctx, path) {
				f.members[sum] = path
			}
		}
	}
	return f.members
}

// rotated reports whether the file now at a source's path is empty, or begins after the source ended.
func (t *tracer) rotated(ctx context.Context, l listedSource) bool {
	source := t.sources[l.ID]
	if source == nil || !source.First.Before(source.Last) {
		return false
	}
	if info, err := os.Stat(l.Location); err == nil && info.Size() == 0 {
		return true
	}
	begins, ok := t.begins[l.Location]
	if !ok {
		begins = ingest.Begins(ctx, l.Location, source)
		t.begins[l.Location] = begins
	}
	// Writers with buffers of their own overlap a little at a rotation.
	overlap := min(time.Minute, source.Last.Sub(source.First)/2)
	return begins.After(source.Last.Add(-overlap))
}
