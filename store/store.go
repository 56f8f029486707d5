// Package store keeps evidence and the results of its audit as a folder of immutable Parquet segments, listed by one
// manifest that is replaced by rename. It reads them back through Arrow for replay, and through DuckDB for SQL.
package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"time"

	"github.com/gofrs/flock"
)

// ErrBusy says that another run is writing to the store.
var ErrBusy = errors.New("another auditor is writing to it")

// Store is a store as it was when opened, and as this process has changed it since. It is not for concurrent use.
type Store struct {
	dir       string
	manifest  *manifest
	lock      *flock.Flock
	temporary bool
	// files holds every segment open, so that a writer who merges them away takes nothing from under a reader.
	files   map[string]*os.File
	catalog *catalog
}

// Open opens a store for reading. It takes no lock and changes nothing.
func Open(dir string) (*Store, error) {
	m, err := readManifest(dir)
	for err == nil {
		s := &Store{dir: dir}
		var complete bool
		if complete, err = s.adopt(m); err != nil {
			return nil, errors.Join(err, s.Close())
		} else if complete {
			return s, nil
		}
		// Either a writer has just committed, or the segment is truly gone and reading it will say so.
		if m, err = readManifest(dir); err == nil && m.Generation == s.manifest.Generation {
			return s, nil
		}
		err = errors.Join(err, s.Close())
	}
	return nil, err
}

// Lock opens a store for writing, makes it if there is none, and clears away what an interrupted run left.
func Lock(dir string) (*Store, error) {
	if _, err := readManifest(dir); err != nil && !isVacant(dir) {
		// Another writer may have made the store just now.
		if _, err := readManifest(dir); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the store: %w", err)
	}
	s := &Store{dir: dir}
	// NFS gives an exclusive lock only on a file that is open for writing. A local disk also does on another user's.
	err := s.takeLock(os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) {
		if again := s.takeLock(os.O_RDONLY); again == nil || errors.Is(again, ErrBusy) {
			err = again
		}
	}
	if err == nil {
		err = s.resume()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot write to the store %s: %w", dir, err), s.Close())
	}
	return s, nil
}

func (s *Store) takeLock(mode int) error {
	s.lock = flock.New(s.path(lockName), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|mode))
	locked, err := s.lock.TryLock()
	if err == nil && !locked {
		return ErrBusy
	}
	return err
}

// isVacant reports whether a new store can be made in a folder without mixing with anything else.
func isVacant(dir string) bool {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); name != lockName && name != stagingName && name != "lost+found" {
			return false
		}
	}
	return err == nil || errors.Is(err, fs.ErrNotExist)
}

func (s *Store) resume() error {
	m, err := readManifest(s.dir)
	if errors.Is(err, errNoManifest) {
		m = &manifest{Format: format}
		s.manifest = m
		if err = s.resetStaging(); err == nil {
			err = s.publish(m)
		}
	}
	if err == nil {
		_, err = s.adopt(m)
	}
	if err != nil {
		return err
	}
	return s.sweep()
}

// Temporary makes a store that lasts until it is closed. It starts as a copy of base, or empty if that is nil.
func Temporary(base *Store) (*Store, error) {
	dir, err := os.MkdirTemp("", "auditor-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary store: %w", err)
	}
	s := &Store{dir: dir, temporary: true}
	m := &manifest{Format: format}
	if base != nil {
		m = base.manifest
		for _, seg := range m.Segments {
			if err == nil {
				err = base.copySegment(seg, s.path(seg.File))
			}
		}
	}
	if err == nil {
		_, err = s.adopt(m)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot make a temporary store: %w", err), s.Close())
	}
	return s, nil
}

func (s *Store) copySegment(seg *segment, to string) error {
	from := s.files[seg.File]
	if from == nil {
		return fmt.Errorf("%s is missing", s.path(seg.File))
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	if os.Link(from.Name(), to) == nil {
		return nil
	}
	f, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, io.NewSectionReader(from, 0, seg.Bytes))
	return errors.Join(err, f.Close())
}

// Close releases the store, and removes it if it is temporary.
func (s *Store) Close() error {
	var err error
	for _, f := range s.files {
		err = errors.Join(err, f.Close())
	}
	s.files = nil
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	if s.temporary {
		err = errors.Join(err, os.RemoveAll(s.dir))
	}
	return err
}

// Dir is the store's folder.
func (s *Store) Dir() string { return s.dir }

// Basis is what the stored results were judged by.
func (s *Store) Basis() Basis { return s.manifest.Basis }

// End is the time of the last thing in the evidence, or zero.
func (s *Store) End() time.Time { return s.manifest.End }

// Messages counts the stored messages, and those of them that have no time and so cannot be audited.
func (s *Store) Messages() (all, untimed int) {
	for _, l := range messageTables {
		for _, seg := range s.manifest.segmentsOf(l.name) {
			all += int(seg.Rows)
			if seg.From.IsZero() {
				untimed += int(seg.Rows)
			}
		}
	}
	return all, untimed
}

func (s *Store) path(file string) string { return filepath.Join(s.dir, filepath.FromSlash(file)) }

// adopt makes m the store's manifest, and reports whether all its segments could be found.
func (s *Store) adopt(m *manifest) (complete bool, err error) {
	old := s.files
	s.manifest, s.files, complete = m, make(map[string]*os.File, len(m.Segments)), true
	for _, seg := range m.Segments {
		f := old[seg.File]
		delete(old, seg.File)
		if f == nil {
			var failure error
			if f, failure = os.Open(s.path(seg.File)); errors.Is(failure, fs.ErrNotExist) {
				complete = false
			} else if err == nil {
				err = failure
			}
		}
		if f != nil {
			s.files[seg.File] = f
		}
	}
	for _, f := range old {
		err = errors.Join(err, f.Close())
	}
	return complete, err
}

func (s *Store) resetStaging() error {
	if err := os.RemoveAll(s.path(stagingName)); err != nil {
		return err
	}
	return os.Mkdir(s.path(stagingName), 0o777)
}

// publish is the instant of a commit.
func (s *Store) publish(m *manifest) error {
	staged, err := m.stage(s.dir, !s.temporary)
	if err != nil {
		return err
	}
	if err := os.Rename(staged, s.path(manifestName)); err != nil {
		return err
	}
	s.manifest = m
	if s.temporary {
		return nil
	}
	return syncDir(s.dir)
}

var segmentName = regexp.MustCompile(`^\d{8}-\d+\.parquet$`)

// sweep removes the segments that the manifest does not list, so that a table's folder holds the table and no more.
func (s *Store) sweep() error {
	listed := make(map[string]bool, len(s.manifest.Segments))
	for _, seg := range s.manifest.Segments {
		listed[seg.File] = true
	}
	for _, l := range allTables {
		for _, folder := range []string{l.name, path.Join(voidName, l.name)} {
			entries, err := os.ReadDir(s.path(folder))
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			for _, entry := range entries {
				if file := path.Join(folder, entry.Name()); !listed[file] && segmentName.MatchString(entry.Name()) {
					// Where a reader's open file cannot be removed, a later run will do it.
					_ = os.Remove(s.path(file))
				}
			}
		}
	}
	return os.RemoveAll(s.path(stagingName))
}
