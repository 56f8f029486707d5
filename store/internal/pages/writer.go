// Package pages writes Arrow batches as a Parquet file, one page to each column of a row group. The schema, the headers and
// the footer are left to Arrow's Parquet library. Its own column writers are not used: they make several times a table's
// size in garbage, and with them the store was the largest cost of an audit.
package pages

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
	"github.com/klauspost/compress/s2"
)

const magic = "PAR1"

var properties = parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy), parquet.WithCreatedBy("auditor"))

// Writer writes one file.
type Writer struct {
	sink   *sink
	footer *metadata.FileMetaDataBuilder
	leaves []leaf
	// ranged is the column whose least and greatest values are noted, so that readers can pass over row groups.
	ranged string
	groups int16
}

// leaf is a Parquet column: a column of the batch, then the member to take of each list or struct.
type leaf []int

type sink struct {
	io.Writer
	at int64
}

func (s *sink) Write(b []byte) (int, error) {
	n, err := s.Writer.Write(b)
	s.at += int64(n)
	return n, err
}

func (s *sink) Tell() int64 { return s.at }

// NewWriter begins a file. Every field of the schema must be nullable, and ranged may name a column of times.
func NewWriter(to io.Writer, schema *arrow.Schema, ranged string) (*Writer, error) {
	columns, err := pqarrow.ToParquet(schema, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return nil, err
	}
	w := &Writer{sink: &sink{Writer: to}, footer: metadata.NewFileMetadataBuilder(columns, properties, nil), ranged: ranged}
	if err := w.addLeaves(nil, schema.Fields()); err != nil {
		return nil, err
	}
	_, err = io.WriteString(w.sink, magic)
	return w, err
}

func (w *Writer) addLeaves(path leaf, fields []arrow.Field) error {
	for i, f := range fields {
		if !f.Nullable {
			return fmt.Errorf("column %s is not nullable", f.Name)
		}
		here := append(slices.Clone(path), i)
		if nested, ok := f.Type.(arrow.NestedType); !ok {
			w.leaves = append(w.leaves, here)
		} else if err := w.addLeaves(here, nested.Fields()); err != nil {
			return err
		}
	}
	return nil
}

var pool = sync.Pool{New: func() any { return &page{} }}

// WriteGroup writes some batches as one row group. One that has dictionaries must come alone.
func (w *Writer) WriteGroup(batches ...arrow.RecordBatch) error {
	p := pool.Get().(*page)
	defer pool.Put(p)
	group, rows := w.footer.AppendRowGroup(), 0
	for _, batch := range batches {
		rows += int(batch.NumRows())
	}
	for _, l := range w.leaves {
		chunk := group.NextColumnChunk()
		p.reset(chunk.Descr().Path() == w.ranged)
		for _, batch := range batches {
			if err := p.add(batch.Column(l[0]), l[1:], 0, int(batch.NumRows()), level{}); err != nil {
				return fmt.Errorf("column %s: %w", chunk.Descr().Path(), err)
			}
		}
		if err := w.writeChunk(chunk, p); err != nil {
			return err
		}
	}
	group.SetNumRows(rows)
	w.groups++
	return group.Finish(0, w.groups-1)
}

func (w *Writer) writeChunk(chunk *metadata.ColumnChunkMetaDataBuilder, p *page) error {
	pager, err := file.NewPageWriter(w.sink, compress.Codecs.Snappy, compress.DefaultCompressionLevel, chunk, w.groups, 0, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	encoding := parquet.Encodings.Plain
	labelled := p.labels != nil && p.labels.Len() > 0
	if labelled {
		encoding = parquet.Encodings.RLEDict
		labels := file.NewDictionaryPage(memory.NewBufferBytes(p.dictionary()), int32(p.labels.Len()), parquet.Encodings.Plain)
		if _, err := pager.WriteDictionaryPage(labels); err != nil {
			return err
		}
	}
	plain := p.finish(chunk.Descr().MaxRepetitionLevel() > 0)
	p.packed = s2.EncodeSnappy(p.packed[:cap(p.packed)], plain)
	data := file.NewDataPageV1(memory.NewBufferBytes(p.packed), int32(p.count), encoding, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(len(plain)))
	if _, err := pager.WriteDataPage(data); err != nil {
		return err
	}
	if p.ranged && p.present > 0 {
		var statistics metadata.EncodedStatistics
		statistics.SetMin(binary.LittleEndian.AppendUint64(nil, uint64(p.least))).SetMax(binary.LittleEndian.AppendUint64(nil, uint64(p.greatest)))
		statistics.SetNullCount(int64(p.count - p.present)).Signed = true
		chunk.SetStats(statistics)
	}
	return pager.Close(labelled, false)
}

// Close writes the footer.
func (w *Writer) Close() error {
	footer, err := w.footer.Finish()
	if err != nil {
		return err
	}
	size, err := footer.WriteTo(w.sink, nil)
	if err == nil {
		_, err = w.sink.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), magic...))
	}
	return err
}
