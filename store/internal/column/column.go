package column

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// Info describes a column. One with no Doc is the product's own, and is left out of SQL and of the manual.
type Info struct {
	Name, SQL, Doc string
}

// Column is one column of a table whose rows are R.
type Column[R any] struct {
	Info
	arrow arrow.DataType
	put   func(*vector, *R)
	get   func(arrow.Array, int, *R) // nil for a column that is only written
}

// Field is a column that keeps a field.
func Field[R, V any](name string, k Kind[V], at func(*R) *V, doc string) Column[R] {
	return Column[R]{Info{name, k.sql, doc}, k.arrow,
		func(b *vector, r *R) { k.put(b, *at(r)) },
		func(a arrow.Array, i int, r *R) { *at(r) = k.get(a, i) }}
}

// Derived is a column that is worked out from the row for the analyst's sake, and never read back.
func Derived[R, V any](name string, k Kind[V], of func(*R) V, doc string) Column[R] {
	return Column[R]{Info{name, k.sql, doc}, k.arrow, func(b *vector, r *R) { k.put(b, of(r)) }, nil}
}

// Instant is a time column, and a hidden one for its nanoseconds.
func Instant[R any](name string, at func(*R) *time.Time, doc string) []Column[R] {
	k := NonZero[int]()
	nanos := Derived(name+"_ns", k, func(r *R) int { return at(r).Nanosecond() % 1000 }, "")
	nanos.get = func(a arrow.Array, i int, r *R) { *at(r) = at(r).Add(time.Duration(k.get(a, i))) }
	return []Column[R]{Field(name, Time, at, doc), nanos}
}

// When makes the column null in the rows that fail a test.
func (c Column[R]) When(known func(*R) bool) Column[R] {
	put := c.put
	c.put = func(b *vector, r *R) {
		if known(r) {
			put(b, r)
		} else {
			b.null()
		}
	}
	return c
}

// Embed makes the columns of a part into columns of the whole.
func Embed[R, S any](part func(*R) *S, columns ...Column[S]) []Column[R] {
	return lift(part, part, columns)
}

// Optional is Embed for a part that may be nil, in which case all its columns are null.
func Optional[R, S any](part func(*R) **S, columns ...Column[S]) []Column[R] {
	return lift(func(r *R) *S { return *part(r) }, func(r *R) *S {
		p := part(r)
		if *p == nil {
			*p = new(S)
		}
		return *p
	}, columns)
}

func lift[R, S any](toWrite, toRead func(*R) *S, columns []Column[S]) []Column[R] {
	lifted := make([]Column[R], len(columns))
	for n, c := range columns {
		lifted[n] = Column[R]{Info: c.Info, arrow: c.arrow, put: func(b *vector, r *R) {
			if s := toWrite(r); s != nil {
				c.put(b, s)
			} else {
				b.null()
			}
		}}
		if c.get != nil {
			lifted[n].get = func(a arrow.Array, i int, r *R) { c.get(a, i, toRead(r)) }
		}
	}
	return lifted
}

func (c *Column[R]) read(a arrow.Array, i int, r *R) {
	if c.get != nil && a.IsValid(i) {
		c.get(a, i, r)
	}
}

// IsRead reports whether the column is read back.
func (c *Column[R]) IsRead() bool { return c.get != nil }

func fields[R any](columns []Column[R]) []arrow.Field {
	all := make([]arrow.Field, len(columns))
	for i, c := range columns {
		all[i] = arrow.Field{Name: c.Name, Type: c.arrow, Nullable: true}
	}
	return all
}

// Fingerprint tells schemas apart by the names and types of their columns, and of the members of those.
func Fingerprint(schema *arrow.Schema) string {
	h := fnv.New64a()
	var describe func(fields []arrow.Field)
	describe = func(fields []arrow.Field) {
		for _, f := range fields {
			fmt.Fprintf(h, "%q", f.Name)
			// Arrow and Parquet name a list's element differently, so that name is left out.
			for list, ok := f.Type.(*arrow.ListType); ok; list, ok = f.Type.(*arrow.ListType) {
				f.Type = list.Elem()
				fmt.Fprint(h, "[]")
			}
			fmt.Fprint(h, stored(f.Type).ID(), "(")
			if members, ok := f.Type.(*arrow.StructType); ok {
				describe(members.Fields())
			}
			fmt.Fprint(h, ")")
		}
	}
	describe(schema.Fields())
	return fmt.Sprintf("%016x", h.Sum64())
}

// Builder gathers rows into Arrow batches.
type Builder[R any] struct {
	columns []Column[R]
	schema  *arrow.Schema
	vectors []*vector
}

// NewBuilder makes an empty builder.
func NewBuilder[R any](columns []Column[R]) *Builder[R] {
	b := &Builder[R]{columns: columns, schema: arrow.NewSchema(fields(columns), nil)}
	for _, c := range columns {
		b.vectors = append(b.vectors, newVector(c.arrow))
	}
	return b
}

// Append adds a row.
func (b *Builder[R]) Append(r *R) {
	for i, v := range b.vectors {
		b.columns[i].put(v, r)
	}
}

// Batch gives the rows added so far. It shares the builder's memory, and so is valid until Reset.
func (b *Builder[R]) Batch() arrow.RecordBatch {
	arrays := make([]arrow.Array, len(b.vectors))
	for i, v := range b.vectors {
		arrays[i] = array.MakeFromData(v.data())
	}
	return array.NewRecordBatch(b.schema, arrays, int64(b.vectors[0].n))
}

// Reset empties the builder, and keeps its memory.
func (b *Builder[R]) Reset() {
	for _, v := range b.vectors {
		v.reset()
	}
}

// Decode fills into[n] from row picked[n] of a batch. A column that the batch lacks is left as it is.
// The strings and bytes of the rows share the batch's memory, which is cut to size first.
func Decode[R any](columns []Column[R], batch arrow.RecordBatch, picked []int, into []R) error {
	for _, c := range columns {
		at := batch.Schema().FieldIndices(c.Name)
		if len(at) == 0 || c.get == nil {
			continue
		}
		values := batch.Column(at[0])
		if values.DataType().ID() != stored(c.arrow).ID() {
			return fmt.Errorf("column %s is %s, not %s", c.Name, values.DataType(), stored(c.arrow))
		}
		if values.NullN() == values.Len() {
			continue
		}
		if trim(values.Data()) {
			values = array.MakeFromData(values.Data())
		}
		for n, i := range picked {
			c.read(values, i, &into[n])
		}
	}
	return nil
}

// trim drops the room after an array's strings, which Arrow's reader leaves as it doubles their buffer.
func trim(data arrow.ArrayData) (trimmed bool) {
	for _, child := range data.Children() {
		trimmed = trim(child) || trimmed
	}
	if !arrow.IsBinaryLike(data.DataType().ID()) {
		return trimmed
	}
	values := data.Buffers()[2]
	if values == nil || values.Cap() <= values.Len()+values.Len()/8 {
		return false
	}
	data.Buffers()[2] = memory.NewBufferBytes(bytes.Clone(values.Bytes()))
	return true
}

// WriteOnly makes columns that are never read back.
func WriteOnly[R any](columns []Column[R]) []Column[R] {
	for i := range columns {
		columns[i].get = nil
	}
	return columns
}
