package store

import (
	"bufio"
	"bytes"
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
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"auditor/store/internal/column"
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
	parquet *pqarrow.FileWriter
	err     error
}

// Write takes the Parquet writer's bytes. It holds back a failure, on which that writer would panic.
func (w *segmentWriter) Write(b []byte) (int, error) {
	if w.err == nil {
		_, w.err = w.buffer.Write(b)
	}
	w.hash.Write(b)
	w.segment.Bytes += int64(len(b))
	return len(b), nil
}

func (w *segmentWriter) open(schema *arrow.Schema) (err error) {
	if w.file, err = os.OpenFile(w.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o444); err != nil {
		return err
	}
	w.segment.Columns = column.Fingerprint(schema)
	w.buffer, w.hash = bufio.NewWriterSize(w.file, 64<<10), sha256.New()
	options := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Snappy), parquet.WithMaxRowGroupLength(batchRows),
		parquet.WithDictionaryDefault(false), parquet.WithStats(false), parquet.WithStatsFor(w.layout.timeColumn, true),
		parquet.WithCreatedBy("auditor"), parquet.WithAllocator(column.Recycler),
		// The writer allocates several buffers of a page's size for every column of every row group.
		parquet.WithDataPageSize(16 << 10), parquet.WithBatchSize(64),
	}
	for _, path := range column.Labels(schema) {
		options = append(options, parquet.WithDictionaryFor(path, true))
	}
	w.parquet, err = pqarrow.NewFileWriter(schema, w, parquet.NewWriterProperties(options...),
		pqarrow.NewArrowWriterProperties(pqarrow.WithAllocator(column.Recycler)))
	return err
}

func (w *segmentWriter) admit(batch arrow.RecordBatch) error {
	if err := errors.Join(w.ctx.Err(), w.err); err != nil {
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
	defer batch.Release()
	if err := w.admit(batch); err != nil {
		return err
	}
	return w.parquet.Write(batch)
}

// writeRun adds a batch to the row group in hand, so that small ones gather.
func (w *segmentWriter) writeRun(batch arrow.RecordBatch) error {
	defer batch.Release()
	if err := w.admit(batch); err != nil {
		return err
	}
	if w.parquet.RowGroupTotalBytesWritten() > batchBytes {
		if err := w.parquet.NewBufferedRowGroupChecked(); err != nil {
			return err
		}
	}
	return w.parquet.WriteBuffered(batch)
}

func (w *segmentWriter) close(durable bool) error {
	if w.file == nil {
		return nil
	}
	var err error
	if w.parquet != nil {
		err = w.parquet.Close()
	}
	if err == nil {
		err = w.buffer.Flush()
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
