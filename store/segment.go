package store

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"auditor/store/internal/column"
	"auditor/store/internal/pages"
)

// segment is one Parquet file, which never changes. Its rows either all have a time or all have none.
type segment struct {
	Table  string    `json:"table"`
	File   string    `json:"file"` // within the store, with forward slashes
	SHA256 string    `json:"sha256"`
	Bytes  int64     `json:"bytes"`
	Rows   int64     `json:"rows"`
	From   time.Time `json:"from,omitzero"`
	To     time.Time `json:"to,omitzero"`
	// Columns is the same for segments that have the same columns. It is empty for those of format 1.
	Columns string `json:"columns,omitempty"`
	// Void marks the messages of sources that were read again. They are kept, but are in no table.
	Void bool `json:"void,omitempty"`
}

// segmentWriter writes a segment. It makes no file until it is given a row.
type segmentWriter struct {
	ctx     context.Context
	layout  layout
	path    string
	segment *segment

	file    *os.File
	buffer  *bufio.Writer
	hash    hash.Hash
	parquet *pages.Writer

	runs     []arrow.RecordBatch
	runRows  int
	runBytes int64
}

func (w *segmentWriter) open(schema *arrow.Schema) (err error) {
	if w.file, err = os.OpenFile(w.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o444); err != nil {
		return err
	}
	w.segment.Columns, w.hash = column.Fingerprint(schema), sha256.New()
	w.buffer = bufio.NewWriterSize(io.MultiWriter(w.file, w.hash), 32<<10)
	w.parquet, err = pages.NewWriter(w.buffer, schema, w.layout.timeColumn)
	return err
}

func (w *segmentWriter) admit(batch arrow.RecordBatch) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	w.segment.Rows += batch.NumRows()
	if k := w.layout.keys(batch); k.times != nil && k.times.NullN() == 0 {
		first, last := 0, 0
		values := k.times.TimestampValues()
		for i, t := range values {
			if t < values[first] {
				first = i
			} else if t > values[last] {
				last = i
			}
		}
		span := w.segment.span().Including(k.time(first)).Including(k.time(last))
		w.segment.From, w.segment.To = span.From, span.To
	}
	if w.file == nil {
		return w.open(batch.Schema())
	}
	return nil
}

// writeGroup writes a batch as a row group of its own.
func (w *segmentWriter) writeGroup(batch arrow.RecordBatch) error {
	if err := w.admit(batch); err != nil {
		return err
	}
	return w.parquet.WriteGroup(batch)
}

// writeRun adds some rows of a batch to the row group in hand, so that small runs gather.
func (w *segmentWriter) writeRun(batch arrow.RecordBatch, from, to int) error {
	run := batch.NewSlice(int64(from), int64(to))
	if err := w.admit(run); err != nil {
		return err
	}
	w.runs, w.runRows = append(w.runs, run), w.runRows+to-from
	for _, values := range batch.Columns() {
		w.runBytes += int64(values.Data().SizeInBytes()) * run.NumRows() / batch.NumRows()
	}
	if w.runRows >= batchRows || w.runBytes >= batchBytes {
		return w.flushRuns()
	}
	return nil
}

func (w *segmentWriter) flushRuns() (err error) {
	if len(w.runs) > 0 {
		err = w.parquet.WriteGroup(w.runs...)
	}
	w.runs, w.runRows, w.runBytes = nil, 0, 0
	return err
}

func (w *segmentWriter) close(durable bool) error {
	if w.file == nil {
		return nil
	}
	var err error
	if w.parquet != nil {
		err = cmp.Or(w.flushRuns(), w.parquet.Close())
	}
	if err == nil {
		err = w.buffer.Flush()
	}
	if err == nil {
		w.segment.Bytes, err = w.file.Seek(0, io.SeekCurrent)
	}
	if err == nil && durable {
		err = w.file.Sync()
	}
	w.segment.SHA256 = hex.EncodeToString(w.hash.Sum(nil))
	return errors.Join(err, w.file.Close())
}

// content reads a segment whole, and only if it is as it was written.
func (s *Store) content(seg *segment) ([]byte, error) {
	f := s.files[seg.File]
	if f == nil {
		return nil, errors.New("it is missing")
	}
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() != seg.Bytes {
		return nil, fmt.Errorf("it has %d bytes, and was written with %d", info.Size(), seg.Bytes)
	}
	b := make([]byte, seg.Bytes)
	if _, err := io.ReadFull(io.NewSectionReader(f, 0, seg.Bytes), b); err != nil {
		return nil, err
	}
	if sum := sha256.Sum256(b); hex.EncodeToString(sum[:]) != seg.SHA256 {
		return nil, errors.New("its SHA-256 has changed")
	}
	return b, nil
}

// scan passes on the row groups that may have rows in the window, with the columns wanted.
func (s *Store) scan(ctx context.Context, seg *segment, l layout, w window, wanted func(string) bool, use func(arrow.RecordBatch) error) error {
	b, err := s.content(seg)
	if err != nil {
		return fmt.Errorf("the store is damaged: %s: %w; `auditor verify` checks the rest", s.path(seg.File), err)
	}
	f, err := file.NewParquetReader(bytes.NewReader(b))
	if err != nil {
		return fmt.Errorf("%s: %w", s.path(seg.File), err)
	}
	defer f.Close()
	var leaves []int
	for i := range f.MetaData().Schema.NumColumns() {
		if name, _, _ := strings.Cut(f.MetaData().Schema.Column(i).Path(), "."); wanted(name) {
			leaves = append(leaves, i)
		}
	}
	for group := range f.NumRowGroups() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !w.mayHold(f.MetaData(), group, l.timeColumn) {
			continue
		}
		if err := scanGroup(ctx, f, group, leaves, use); err != nil {
			return err
		}
	}
	return nil
}

func scanGroup(ctx context.Context, f *file.Reader, group int, leaves []int, use func(arrow.RecordBatch) error) error {
	reader, err := pqarrow.NewFileReader(f, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	if err != nil {
		return err
	}
	batches, err := reader.GetRecordReader(ctx, leaves, []int{group})
	if err != nil {
		return err
	}
	defer batches.Release()
	for batches.Next() {
		if err := use(batches.RecordBatch()); err != nil {
			return err
		}
	}
	return batches.Err()
}

// mayHold is false only where a row group's statistics rule it out.
func (w window) mayHold(meta *metadata.FileMetaData, group int, timeColumn string) bool {
	rows := meta.RowGroup(group)
	at := meta.Schema.ColumnIndexByName(timeColumn)
	if rows.NumRows() == 0 || at < 0 {
		return rows.NumRows() > 0
	}
	chunk, err := rows.ColumnChunk(at)
	if err != nil {
		return true
	}
	statistics, err := chunk.Statistics()
	times, ok := statistics.(*metadata.Int64Statistics)
	return err != nil || !ok || !times.HasMinMax() || times.Min() <= w.to && w.from <= times.Max()
}
