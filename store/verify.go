package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Condition is what a check found a file to be.
type Condition string

// The conditions. Only Changed and Damaged are failures.
const (
	Intact  Condition = "intact"
	Grown   Condition = "grown" // what was read is still its start
	Moved   Condition = "moved" // it is intact under another name in the same folder
	Gone    Condition = "gone"  // a source that no longer exists
	Changed Condition = "changed"
	Damaged Condition = "damaged" // a segment that is missing or not as written
)

// Check is the outcome for one file.
type Check struct {
	File      string
	Segment   bool // else a source
	Condition Condition
	Detail    string
}

// Failed reports whether the file is not what the store took it for.
func (c Check) Failed() bool { return c.Condition == Changed || c.Condition == Damaged }

// Verify checks every segment, and every source's file that still exists, against its SHA-256.
func (s *Store) Verify(ctx context.Context) ([]Check, error) {
	var sources []listedSource
	type identity struct{ location, sha256 string }
	seen := map[identity]bool{}
	// A path that a later source has taken, as by rotation, is not expected to hold the earlier one.
	latest := map[string]string{}
	for _, source := range s.manifest.Sources {
		if id := (identity{source.Location, source.SHA256}); source.Now == "" && source.Location != "" && !seen[id] {
			seen[id], latest[source.Location] = true, source.SHA256
			sources = append(sources, source)
		}
	}
	segments := s.manifest.Segments
	checks := make([]Check, len(segments)+len(sources))
	jobs, ctx := newJobs(ctx)
	for i, seg := range segments {
		jobs.Go(func() error {
			checks[i] = Check{File: s.path(seg.File), Segment: true, Condition: Intact}
			if _, err := s.content(seg); err != nil {
				checks[i].Condition, checks[i].Detail = Damaged, err.Error()
			}
			return ctx.Err()
		})
	}
	for i, source := range sources {
		jobs.Go(func() error {
			checks[len(segments)+i] = source.check(latest[source.Location] != source.SHA256)
			return ctx.Err()
		})
	}
	return checks, jobs.Wait()
}

func (l listedSource) check(replaced bool) Check {
	check := Check{File: l.Location}
	matches, size, err := l.starts(l.Location)
	if matches {
		check.Condition = Intact
		if size > l.Size {
			check.Condition, check.Detail = Grown, fmt.Sprintf("it has %d bytes more than were read", size-l.Size)
		}
		return check
	}
	switch other := l.findNearby(); {
	case other != "":
		check.Condition, check.Detail = Moved, "it is now "+other
	case errors.Is(err, fs.ErrNotExist):
		check.Condition = Gone
	case err != nil:
		check.Condition, check.Detail = Changed, "it cannot be read: "+err.Error()
	case replaced:
		check.Condition, check.Detail = Changed, "another file of this name has been read since; the earlier one had SHA-256 "+l.SHA256
	default:
		check.Condition, check.Detail = Changed, "its SHA-256 is no longer "+l.SHA256
	}
	return check
}

// starts reports whether a file begins with the source's bytes.
func (l listedSource) starts(path string) (matches bool, size int64, err error) {
	f, err := os.Open(path)
	if err != nil {
		return false, 0, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil || info.Size() < l.Size {
		return false, 0, err
	}
	hash := sha256.New()
	_, err = io.CopyN(hash, f, l.Size)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == l.SHA256, info.Size(), err
}

// maxNearby bounds the search in a folder of many files of one size.
const maxNearby = 2000

func (l listedSource) findNearby() string {
	dir := filepath.Dir(l.Location)
	folder, err := os.Open(dir)
	if err != nil {
		return ""
	}
	defer folder.Close()
	entries, _ := folder.ReadDir(maxNearby)
	found := ""
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && info.Size() == l.Size {
			path := filepath.Join(dir, entry.Name())
			if matches, _, _ := l.starts(path); matches && (found == "" || path < found) {
				found = path
			}
		}
	}
	return found
}
