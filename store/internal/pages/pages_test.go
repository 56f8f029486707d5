package pages

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

var (
	point  = arrow.StructOf(field("x", arrow.PrimitiveTypes.Float64), field("tags", arrow.ListOf(arrow.BinaryTypes.String)))
	schema = arrow.NewSchema([]arrow.Field{
		field("time", arrow.FixedWidthTypes.Timestamp_us), field("n", arrow.PrimitiveTypes.Int64), field("flag", arrow.FixedWidthTypes.Boolean),
		field("raw", arrow.BinaryTypes.Binary), field("shapes", arrow.ListOf(arrow.StructOf(field("points", arrow.ListOf(point))))),
	}, nil)
)

func field(name string, kind arrow.DataType) arrow.Field {
	return arrow.Field{Name: name, Type: kind, Nullable: true}
}

// appendRandom gives a null one time in so many, at every depth.
func appendRandom(b array.Builder, random *rand.Rand, nulls int) {
	if random.IntN(nulls) == 0 {
		b.AppendNull()
		return
	}
	switch b := b.(type) {
	case *array.ListBuilder:
		b.Append(true)
		for range random.IntN(4) {
			appendRandom(b.ValueBuilder(), random, nulls)
		}
	case *array.StructBuilder:
		b.Append(true)
		for i := range b.NumField() {
			appendRandom(b.FieldBuilder(i), random, nulls)
		}
	case *array.TimestampBuilder:
		b.Append(arrow.Timestamp(random.Int64N(1e15)))
	case *array.Int64Builder:
		b.Append(random.Int64N(1e15) - 5e14)
	case *array.Float64Builder:
		b.Append(random.Float64())
	case *array.BooleanBuilder:
		b.Append(random.IntN(2) == 0)
	case *array.StringBuilder:
		b.Append(strings.Repeat("ñ", random.IntN(5)))
	case *array.BinaryBuilder:
		b.Append(bytes.Repeat([]byte{0xff}, random.IntN(5)))
	}
}

// readBack writes row groups, and gives their rows as Arrow's own reader has them.
func readBack(t *testing.T, groups ...[]arrow.RecordBatch) string {
	t.Helper()
	var written bytes.Buffer
	w, err := NewWriter(&written, groups[0][0].Schema(), "time")
	for i := 0; err == nil && i < len(groups); i++ {
		err = w.WriteGroup(groups[i]...)
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot write: ", err)
	}
	table, err := pqarrow.ReadTable(t.Context(), bytes.NewReader(written.Bytes()), nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	if err != nil {
		t.Fatal(err)
	}
	var rows string
	for batches := array.NewTableReader(table, -1); batches.Next(); {
		rows += asJSON(t, batches.RecordBatch())
	}
	return rows
}

func asJSON(t *testing.T, batch arrow.RecordBatch) string {
	t.Helper()
	var text strings.Builder
	if err := array.RecordToJSON(batch, &text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestArrowReadsBackWhatWasWritten(t *testing.T) {
	for seed, nulls := range []int{1, 2, 3, 10, 1 << 30} {
		random, b := rand.New(rand.NewPCG(uint64(seed), 0)), array.NewRecordBuilder(memory.DefaultAllocator, schema)
		for range 300 {
			for _, column := range b.Fields() {
				appendRandom(column, random, nulls)
			}
		}
		all := b.NewRecordBatch()
		got := readBack(t, []arrow.RecordBatch{all.NewSlice(0, 3), all.NewSlice(3, 204)}, []arrow.RecordBatch{all.NewSlice(204, 300)})
		if want := asJSON(t, all); got != want {
			t.Errorf("with one null in %d:\n got %.400s\nwant %.400s", nulls, got, want)
		}
	}
}

func TestLabelsOfEveryWidthComeBack(t *testing.T) {
	kind := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}
	for _, distinct := range []int{0, 1, 255, 256, 257, 1<<16 + 1} {
		b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{field("node", kind)}, nil))
		labels := b.Field(0).(*array.BinaryDictionaryBuilder)
		labels.AppendNull()
		for i := range distinct + min(distinct, 3) {
			if err := labels.AppendString(strconv.Itoa(i % distinct)); err != nil {
				t.Fatal(err)
			}
		}
		if batch := b.NewRecordBatch(); readBack(t, []arrow.RecordBatch{batch}) != asJSON(t, batch) {
			t.Errorf("%d labels do not come back", distinct)
		}
	}
}
