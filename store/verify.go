package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"auditor/internal/say"
)

// Condition is what a check found a file to be.
type Condition string

// The conditions. Only Changed and Damaged are failures.
const (
	Intact  Condition = "intact"
	Grown   Condition = "grown" // what was read is still its start
	Moved   Condition = "moved" // it is intact in the same folder, under another name or compressed
	Gone    Condition = "gone"  // a source that no longer exists, even if a later log has its name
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
	for _, source := range s.manifest.Sources {
		if id := (identity{source.Location, source.SHA256}); source.Now == "" && source.Location != "" && !seen[id] {
			seen[id], sources = true, append(sources, source)
		}
	}
	segments := s.manifest.Segments
	checks := make([]Check, len(segments)+len(sources))
	jobs, jobsCtx := newJobs(ctx)
	for i, seg := range segments {
		jobs.Go(func() error {
			checks[i] = Check{File: s.path(seg.File), Segment: true, Condition: Intact}
			if _, err := s.content(seg); err != nil {
				checks[i].Condition, checks[i].Detail = Damaged, err.Error()
			}
			return jobsCtx.Err()
		})
	}
	for i, source := range sources {
		jobs.Go(func() error {
			checks[len(segments)+i] = source.check()
			return jobsCtx.Err()
		})
	}
	if err := jobs.Wait(); err != nil {
		return nil, err
	}
	t := &tracer{folders: map[string]*folder{}, begins: map[string]time.Time{}}
	// If the list of sources is damaged, that has been found above, and a rotation cannot be told from a change.
	if c, err := s.readCatalog(ctx); err == nil {
		t.sources = c.byID
	}
	for i, source := range sources {
		if check := &checks[len(segments)+i]; check.Condition == Gone || check.Condition == Changed {
			t.trace(ctx, source, check)
		}
	}
	return checks, ctx.Err()
}

func (l listedSource) check() Check {
	check := Check{File: l.Location, Condition: Changed}
	switch matches, size, err := l.starts(l.Location); {
	case matches && size > l.Size:
		check.Condition, check.Detail = Grown, "it has grown by "+say.Count(int(size-l.Size), "byte")+" since it was read"
	case matches:
		check.Condition = Intact
	case errors.Is(err, fs.ErrNotExist):
		check.Condition = Gone
	case err != nil:
		check.Detail = "it cannot be read: " + err.Error()
	default:
		check.Detail = "its SHA-256 is no longer " + l.SHA256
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
