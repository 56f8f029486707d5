package store

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"auditor/model/wea"
	"auditor/store/internal/column"
)

// layout is what can be said of a table without knowing its rows.
type layout struct {
	name string
	doc  string // empty for a table that is the product's own
	// timeColumn places a row in time. A table with none is always read whole.
	timeColumn string
}

// table is a table whose rows are R.
type table[R any] struct {
	layout
	columns []column.Column[R]
	time    func(*R) time.Time // the value of timeColumn
	ref     func(*R) *wea.Ref  // set where a row points at a source
	weight  func(*R) int       // about how many bytes a row takes, where that can be many

	// spare is a builder that has grown to a batch's size. A sync.Pool would lose it between one slice and the next.
	spare atomic.Pointer[column.Builder[R]]
}

var (
	messageTables = []layout{cmacTable.layout, supplementTable.layout, cbemTable.layout, pwsTable.layout, capTable.layout}
	resultTables  = []layout{
		alertTable.layout, broadcastTable.layout, findingTable.layout, attributionTable.layout, linkTestTable.layout, issuedTable.layout, logTable.layout,
	}
	catalogTables = []layout{sourceTable.layout, holeTable.layout, problemTable.layout, seamTable.layout, signTable.layout, digestTable.layout}
	allTables     = slices.Concat(messageTables, resultTables, catalogTables, []layout{
		pduTable.layout, coverageTable.layout, cellTable.layout, reportedTable.layout, withdrawnTable.layout, removalTable.layout,
	})
)

// Always is the span of all time.
var Always = wea.Span{From: time.Date(1, 1, 2, 0, 0, 0, 0, time.UTC), To: time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)}

// window chooses rows by their time, to the microsecond as it is stored.
type window struct {
	from, to int64
	untimed  bool
	// only, if set, is the one segment to be read.
	only *segment
}

func during(span wea.Span, untimed bool) window {
	return window{from: span.From.UnixMicro(), to: span.To.UnixMicro(), untimed: untimed}
}

var everything = window{from: -1 << 63, to: 1<<63 - 1, untimed: true}

func (w window) holds(t time.Time) bool {
	if t.IsZero() {
		return w.untimed
	}
	return w.from <= t.UnixMicro() && t.UnixMicro() <= w.to
}

func (w window) touches(s *segment) bool {
	if w.only != nil {
		return s == w.only
	}
	if s.From.IsZero() {
		return w.untimed
	}
	return s.From.UnixMicro() <= w.to && w.from <= s.To.UnixMicro()
}

// keyed gives the time and source of a batch's rows, for the tables that have them.
type keyed struct {
	times   *array.Timestamp
	sources *array.String
}

func (l layout) keys(batch arrow.RecordBatch) (k keyed) {
	for i, values := range batch.Columns() {
		switch batch.ColumnName(i) {
		case l.timeColumn:
			k.times, _ = values.(*array.Timestamp)
		case sourceColumn:
			k.sources, _ = values.(*array.String)
		}
	}
	return k
}

func (k keyed) time(row int) time.Time {
	if k.times == nil || k.times.IsNull(row) {
		return time.Time{}
	}
	return time.UnixMicro(int64(k.times.Value(row))).UTC()
}

func (k keyed) source(row int) string {
	if k.sources == nil {
		return ""
	}
	return k.sources.Value(row)
}

// read gives the rows in a window, with all columns or only those named. Where rows point at sources, it leaves out
// those whose source is not in the map.
func (t *table[R]) read(ctx context.Context, s *Store, w window, sources map[string]*wea.Source, only ...string) ([]R, error) {
	wanted := func(name string) bool { return name == t.timeColumn || slices.Contains(only, name) }
	if len(only) == 0 {
		only = []string{sourceColumn}
		for _, c := range t.columns {
			if c.IsRead() {
				only = append(only, c.Name)
			}
		}
	}
	segments := slices.DeleteFunc(s.manifest.segmentsOf(t.name), func(seg *segment) bool { return !w.touches(seg) })
	parts := make([][]R, len(segments))
	jobs, ctx := newJobs(ctx)
	for i, seg := range segments {
		jobs.Go(func() error {
			return s.scan(ctx, seg, t.layout, w, wanted, func(batch arrow.RecordBatch) (err error) {
				// append would grow a long list by only a quarter at a time.
				if n := len(parts[i]); n+int(batch.NumRows()) > cap(parts[i]) {
					parts[i] = slices.Grow(parts[i], min(2*n, int(seg.Rows)-n))
				}
				parts[i], err = t.decode(parts[i], batch, w, sources)
				return err
			})
		})
	}
	if err := jobs.Wait(); err != nil {
		return nil, err
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	return slices.Concat(parts...), nil
}

func (t *table[R]) decode(rows []R, batch arrow.RecordBatch, w window, sources map[string]*wea.Source) ([]R, error) {
	k := t.keys(batch)
	picked := make([]int, 0, batch.NumRows())
	for i := range int(batch.NumRows()) {
		if w.holds(k.time(i)) && (t.ref == nil || sources[k.source(i)] != nil) {
			picked = append(picked, i)
		}
	}
	start := len(rows)
	rows = append(rows, make([]R, len(picked))...)
	if t.ref != nil {
		for n, i := range picked {
			t.ref(&rows[start+n]).Source = sources[k.source(i)]
		}
	}
	return rows, column.Decode(t.columns, batch, picked, rows[start:])
}

// The limits of a batch, which is also a row group, and of a segment.
const (
	batchRows   = 16 << 10
	batchBytes  = 2 << 20
	segmentRows = 512 << 10
)

// write adds n rows in the background, as one segment for each period that they fall in.
func (t *table[R]) write(c *change, n int, row func(i int, into *R)) {
	var r R
	var periods []time.Time
	members := map[time.Time][]int32{}
	for from := 0; from < n; {
		period, to := t.run(c, from, n, row, &r)
		if members[period] == nil {
			periods = append(periods, period)
		}
		run := slices.Grow(members[period], to-from)
		for ; from < to; from++ {
			run = append(run, int32(from))
		}
		members[period] = run
	}
	for _, period := range periods {
		for rows := range slices.Chunk(members[period], segmentRows) {
			c.produce(t.layout, false, func(w *segmentWriter) error { return t.encode(w, rows, row) })
		}
	}
}

// run finds the period of one row, and the first later row that is in another.
func (t *table[R]) run(c *change, from, n int, row func(int, *R), r *R) (period time.Time, to int) {
	if t.time == nil {
		return time.Time{}, n
	}
	row(from, r)
	span := c.period(t.time(r))
	for to = from + 1; to < n; to++ {
		if row(to, r); !span.Contains(t.time(r)) {
			break
		}
	}
	return span.From, to
}

func (t *table[R]) encode(w *segmentWriter, rows []int32, row func(int, *R)) error {
	builder := t.spare.Swap(nil)
	if builder == nil {
		builder = column.NewBuilder(t.columns)
	}
	var r R
	for len(rows) > 0 {
		n := 0
		for size := 0; n < min(len(rows), batchRows) && size < batchBytes; n++ {
			row(int(rows[n]), &r)
			builder.Append(&r)
			if t.weight != nil {
				size += t.weight(&r)
			}
		}
		if err := w.writeGroup(builder.Batch()); err != nil {
			return err
		}
		builder.Reset()
		rows = rows[n:]
	}
	t.spare.Store(builder)
	return nil
}

func (t *table[R]) writeAll(c *change, rows []R) {
	t.write(c, len(rows), func(i int, into *R) { *into = rows[i] })
}

func (t *table[R]) writePointers(c *change, rows []*R) {
	t.write(c, len(rows), func(i int, into *R) { *into = *rows[i] })
}

func pointers[R any](rows []R) []*R {
	if len(rows) == 0 {
		return nil
	}
	all := make([]*R, len(rows))
	for i := range rows {
		all[i] = &rows[i]
	}
	return all
}
