package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"golang.org/x/sync/errgroup"
)

// change is a commit in the making. Its segments are written in the background, out of sight, until commit.
type change struct {
	store *Store
	next  manifest

	ctx     context.Context
	cancel  context.CancelCauseFunc
	running sync.WaitGroup
	// slots has room for one goroutine to each core. The caller takes one, since its replay is what the rest waits for.
	slots chan struct{}
	made  []*segment
	done  bool

	// staging numbers the files that wait, for the change and all its branches.
	staging  *atomic.Int64
	branches []*change
}

// cores is how many segments are read or written at once.
func cores() int { return min(max(runtime.GOMAXPROCS(0), 2), 8) }

func newJobs(ctx context.Context) (*errgroup.Group, context.Context) {
	jobs, ctx := errgroup.WithContext(ctx)
	jobs.SetLimit(cores() + 1) // the spare one covers waits for the disk
	return jobs, ctx
}

func (s *Store) begin(ctx context.Context) (*change, error) {
	if s.lock == nil && !s.temporary {
		return nil, fmt.Errorf("the store %s is open only for reading", s.dir)
	}
	if err := s.resetStaging(); err != nil {
		return nil, s.unchanged(err)
	}
	c := &change{store: s, next: *s.manifest, slots: make(chan struct{}, cores()), staging: new(atomic.Int64)}
	c.slots <- struct{}{}
	c.next.Generation++
	c.next.Format = format
	c.next.Segments = slices.Clone(c.next.Segments)
	c.ctx, c.cancel = context.WithCancelCause(ctx)
	return c, nil
}

func (s *Store) unchanged(err error) error {
	if s.temporary {
		return fmt.Errorf("cannot write the temporary store (TMPDIR chooses its folder): %w", err)
	}
	return fmt.Errorf("cannot write to the store %s, which is left as it was: %w", s.dir, err)
}

// failed gives the reason why a read in the course of a change failed. A write that fails in the background cancels it.
func (c *change) failed(err error) error {
	if cause := context.Cause(c.ctx); cause != nil {
		return c.store.unchanged(cause)
	}
	return err
}

// produce starts on a new segment. One that gets no row is forgotten.
func (c *change) produce(l layout, void bool, fill func(*segmentWriter) error) {
	// The name keeps a search for Parquet files from finding it.
	seg := &segment{Table: l.name, Void: void, File: path.Join(stagingName, fmt.Sprint(c.staging.Add(1), ".part"))}
	c.made = append(c.made, seg)
	c.running.Go(func() {
		w := &segmentWriter{ctx: c.ctx, layout: l, path: c.store.path(seg.File), segment: seg}
		err := c.onCore(func() error { return fill(w) })
		if err = cmp.Or(err, w.close(!c.store.temporary)); err != nil {
			c.cancel(err)
		}
	})
}

// onCore waits for a slot, and then does some work unless the change has been given up.
func (c *change) onCore(work func() error) error {
	c.slots <- struct{}{}
	defer func() { <-c.slots }()
	if err := c.ctx.Err(); err != nil {
		return err
	}
	return work()
}

// await is gather for the caller, which gives up its slot meanwhile.
func (c *change) await() {
	<-c.slots
	c.gather()
	c.slots <- struct{}{}
}

// branch gives a part of the change that adds segments apart from the rest, as another goroutine may.
func (c *change) branch() *change {
	b := &change{store: c.store, next: c.next, ctx: c.ctx, cancel: c.cancel, slots: c.slots, staging: c.staging}
	c.branches = append(c.branches, b)
	return b
}

// gather waits for all the segments that have been begun, and takes over those of the branches.
func (c *change) gather() {
	c.running.Wait()
	for _, b := range c.branches {
		b.gather()
		c.made, c.next.LastPDU = append(c.made, b.made...), max(c.next.LastPDU, b.next.LastPDU)
	}
	c.branches = nil
}

// discard gives up the segments made so far.
func (c *change) discard() {
	c.await()
	for _, seg := range c.made {
		_ = os.Remove(c.store.path(seg.File)) // or else the commit clears it
	}
	c.made = nil
}

// retire takes the segments of a table that pass a test out of the store, and returns them.
func (c *change) retire(table string, test func(*segment) bool) (retired []*segment) {
	c.next.Segments = slices.DeleteFunc(c.next.Segments, func(seg *segment) bool {
		if seg.Table != table || !test(seg) {
			return false
		}
		retired = append(retired, seg)
		return true
	})
	return retired
}

func (c *change) clear(table string) { c.retire(table, func(*segment) bool { return true }) }

// copyRows makes one segment of the rows of others that pass a test, without decoding them. All have the same columns.
func (c *change) copyRows(l layout, from []*segment, void bool, keep func(t time.Time, source string) bool) {
	c.produce(l, void, func(w *segmentWriter) error {
		for _, seg := range from {
			err := c.store.scan(c.ctx, seg, l, everything, func(string) bool { return true }, func(batch arrow.RecordBatch) error {
				k, n := l.keys(batch), int(batch.NumRows())
				for start := 0; start < n; start++ {
					end := start
					for end < n && keep(k.time(end), k.source(end)) {
						end++
					}
					if end > start {
						if err := w.writeRun(batch, start, end); err != nil {
							return err
						}
					}
					start = end
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// remove deletes a table's rows in a window.
func (c *change) remove(l layout, w window) {
	for _, seg := range c.retire(l.name, w.touches) {
		if !w.holds(seg.From) || !w.holds(seg.To) {
			c.copyRows(l, []*segment{seg}, seg.Void, func(t time.Time, _ string) bool { return !w.holds(t) })
		}
	}
}

// commit waits for the new segments, moves them into their tables and replaces the manifest.
func (c *change) commit() error {
	s := c.store
	c.await()
	err := context.Cause(c.ctx)
	if err == nil {
		err = c.place()
	}
	if err == nil {
		err = s.publish(&c.next)
	}
	if s.manifest != &c.next {
		c.abort()
		return s.unchanged(err)
	}
	c.done = true
	c.cancel(nil)
	_, opening := s.adopt(&c.next)
	return errors.Join(err, opening, s.sweep())
}

func (c *change) place() error {
	folders := map[string]bool{}
	for n, seg := range c.made {
		if seg.Rows == 0 {
			continue
		}
		staged := c.store.path(seg.File)
		if seg.File = path.Join(seg.Table, fmt.Sprintf("%08d-%d.parquet", c.next.Generation, n)); seg.Void {
			seg.File = path.Join(voidName, seg.File)
		}
		to := c.store.path(seg.File)
		if folder := filepath.Dir(to); !folders[folder] {
			folders[folder], folders[filepath.Dir(folder)] = true, true
			if err := os.MkdirAll(folder, 0o777); err != nil {
				return err
			}
		}
		if err := os.Rename(staged, to); err != nil {
			return err
		}
		c.next.Segments = append(c.next.Segments, seg)
	}
	slices.SortStableFunc(c.next.Segments, func(a, b *segment) int {
		return cmp.Or(cmp.Compare(a.Table, b.Table), a.From.Compare(b.From))
	})
	if c.store.temporary {
		return nil
	}
	var syncs errgroup.Group
	for folder := range folders {
		syncs.Go(func() error { return syncDir(folder) })
	}
	return syncs.Wait()
}

// abort gives up the change. After a commit it does nothing.
func (c *change) abort() {
	if c.done {
		return
	}
	c.done = true
	c.cancel(nil)
	c.await()
	c.store.catalog = nil
	// What cannot be cleared now is cleared by the next writer.
	_ = c.store.sweep()
}
