// Package ingest turns files into messages, and says how much of each link they cover. Content decides a file's
// format, never its name.
package ingest

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"auditor/ingest/internal/spool"
	"auditor/model/wea"
)

// Options are what Read cannot learn from the files. The zero value will do.
type Options struct {
	Policy *wea.Policy
	// Zone is that of times which name none. It comes after a policy's zone for one source, and before its general one.
	Zone *time.Location
	// Year is that in which logs with no year begin.
	Year int
	// Exclude are shell patterns for files, folders and members that are not to be read, matched as a policy's are.
	Exclude []string
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Known is every source that earlier runs returned, with its Edges.
	Known []*wea.Source
	// Removed are sources, with their Edges, whose content is not to be read again.
	Removed []*wea.Source
	// Found, if set, is told each path at which a Known or Removed source is met. Its calls never overlap.
	Found func(source *wea.Source, path string)
	// Progress, if set, is told the bytes read so far. Its calls never overlap.
	Progress func(done, total int64)
	// Spool, if set, takes the messages that are too many to hold.
	Spool *Spool
}

// Read reads files, folders and archives. It returns only what is new: unsettled, and its seams and the messages that
// run across them may point at Known sources. skipped counts the files that were known, or given twice.
//
// A missing path or an empty folder is an error that names it. A file that cannot be read is a Source with a Problem.
func Read(ctx context.Context, paths []string, opt Options) (ev *wea.Evidence, skipped int, err error) {
	ev, _, skipped, err = readParts(ctx, paths, opt)
	return ev, skipped, err
}

func readParts(ctx context.Context, paths []string, opt Options) (ev *wea.Evidence, parts []*part, skipped int, err error) {
	files, err := listFiles(paths, opt.Exclude)
	if err != nil {
		return nil, nil, 0, err
	}
	if opt.Policy == nil {
		opt.Policy = wea.DefaultPolicy()
	}
	r := &run{Options: opt, ctx: ctx, known: indexKnown(opt.Known), spool: opt.Spool.open()}
	for _, f := range files {
		r.total += f.size
	}
	for _, read := range r.readFiles(files) {
		parts = append(parts, read...)
	}
	if err := cmp.Or(ctx.Err(), r.spool.Err()); err != nil {
		return nil, nil, 0, err
	}
	parts = r.withoutRemoved(parts)
	r.settleTimes(parts)
	r.numberAll(parts)
	r.weighSummaries(parts)
	parts = r.keepNew(parts)

	ev = &wea.Evidence{}
	for _, p := range parts {
		p.src.Edges = p.memo.encode()
		ev.Sources = append(ev.Sources, p.src)
		ev.Append(p.ev)
	}
	r.joinNeighbours(parts, ev)
	joinDescribed(parts, ev)
	return ev, parts, int(r.skipped.Load()), r.spool.Err()
}

// numberAll ends with every part in memory or every part on disk, whichever of them filled the spool.
func (r *run) numberAll(parts []*part) {
	for _, p := range parts {
		if p.stack == nil {
			p.stack = r.spool.Stack(p.src)
		}
		p.number()
		p.stack.Count(p.ev, 0)
	}
	for _, p := range parts {
		p.shelve()
	}
}

// run is the state of one call of Read.
type run struct {
	Options
	ctx     context.Context
	known   *known
	spool   *spool.File
	skipped atomic.Int64

	progress    sync.Mutex
	done, total int64
}

// readFiles reads in parallel, the largest first so that none is left running alone, and returns in the files' order.
// Size is a poor guide to time, so there is a worker to spare.
func (r *run) readFiles(files []file) [][]*part {
	order := make([]int, len(files))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(files[b].size, files[a].size) })
	results := make([][]*part, len(files))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0)+1, len(files)) {
		workers.Go(func() {
			for n := next.Add(1); n <= int64(len(files)) && r.ctx.Err() == nil && r.spool.Err() == nil; n = next.Add(1) {
				results[order[n-1]] = r.readFile(files[order[n-1]])
			}
		})
	}
	workers.Wait()
	return results
}

func (r *run) advance(n int64) {
	if r.Progress == nil || n <= 0 {
		return
	}
	r.progress.Lock()
	defer r.progress.Unlock()
	r.done += n
	r.Progress(r.done, max(r.total, r.done))
}

// A meter reports the progress through one file, however many times it is read.
type meter struct {
	*run
	io.Reader
	at, told int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.at += int64(n)
	m.advance(m.at - m.told)
	m.told = max(m.told, m.at)
	return n, err
}
