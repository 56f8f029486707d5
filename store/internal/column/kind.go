// Package column maps Go structs to Arrow columns and back. One definition of a column gives its Arrow type, its SQL
// type and its documentation.
package column

import (
	"math"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// Kind is how values of one Go type are kept. A null is read as the zero value.
type Kind[V any] struct {
	arrow arrow.DataType
	sql   string
	put   func(*vector, V)
	get   func(arrow.Array, int) V
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Text keeps a string, and an empty one as null.
func Text[V ~string]() Kind[V] {
	return Kind[V]{arrow.BinaryTypes.String, "VARCHAR",
		func(b *vector, v V) { b.text(string(v)) },
		func(a arrow.Array, i int) V { return V(a.(*array.String).Value(i)) }}
}

// Label is Text for strings of which there are few, each in many rows. It is read back as Text is.
func Label[V ~string]() Kind[V] {
	k := Text[V]()
	k.arrow = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: k.arrow}
	return k
}

// stored is the type that a column has once it is read back.
func stored(kind arrow.DataType) arrow.DataType {
	if labels, ok := kind.(*arrow.DictionaryType); ok {
		return labels.ValueType
	}
	return kind
}

// Int keeps any integer.
func Int[V integer]() Kind[V] {
	return Kind[V]{arrow.PrimitiveTypes.Int64, "BIGINT",
		func(b *vector, v V) { b.number(int64(v)) },
		func(a arrow.Array, i int) V { return V(a.(*array.Int64).Value(i)) }}
}

// NonZero keeps an integer for which zero means none.
func NonZero[V integer]() Kind[V] {
	k := Int[V]()
	k.put = func(b *vector, v V) {
		if v == 0 {
			b.null()
		} else {
			b.number(int64(v))
		}
	}
	return k
}

// The kinds that have one Go type.
var (
	String = Text[string]()
	Name   = Label[string]()
	Bool   = Kind[bool]{arrow.FixedWidthTypes.Boolean, "BOOLEAN",
		func(b *vector, v bool) { b.boolean(v) },
		func(a arrow.Array, i int) bool { return a.(*array.Boolean).Value(i) }}
	Float = Kind[float64]{arrow.PrimitiveTypes.Float64, "DOUBLE",
		func(b *vector, v float64) { b.number(int64(math.Float64bits(v))) },
		func(a arrow.Array, i int) float64 { return a.(*array.Float64).Value(i) }}
	Blob = Kind[[]byte]{arrow.BinaryTypes.Binary, "BLOB",
		func(b *vector, v []byte) {
			if len(v) == 0 {
				b.null()
			} else {
				grow(&b.bytes, len(v))
				b.bytes = append(b.bytes, v...)
				b.end(len(b.bytes))
			}
		},
		func(a arrow.Array, i int) []byte {
			v := a.(*array.Binary).Value(i)
			return v[:len(v):len(v)]
		}}
	// Time is to the microsecond, which every reader of Parquet understands. Instant keeps the nanoseconds too.
	Time = Kind[time.Time]{arrow.FixedWidthTypes.Timestamp_us, "TIMESTAMPTZ",
		func(b *vector, v time.Time) {
			if v.IsZero() {
				b.null()
			} else {
				b.number(v.UnixMicro())
			}
		},
		func(a arrow.Array, i int) time.Time {
			return time.UnixMicro(int64(a.(*array.Timestamp).Value(i))).UTC()
		}}
)

// Duration keeps a duration as a number of the given unit.
func Duration(unit time.Duration) Kind[time.Duration] {
	return Via(Float,
		func(d time.Duration) float64 { return float64(d) / float64(unit) },
		func(f float64) time.Duration { return time.Duration(math.Round(f * float64(unit))) })
}

// Via keeps a value as another that it converts to and from.
func Via[V, W any](k Kind[W], to func(V) W, from func(W) V) Kind[V] {
	return Kind[V]{k.arrow, k.sql,
		func(b *vector, v V) { k.put(b, to(v)) },
		func(a arrow.Array, i int) V { return from(k.get(a, i)) }}
}

// Pointer keeps nil as null.
func Pointer[V any](k Kind[V]) Kind[*V] {
	return Kind[*V]{k.arrow, k.sql,
		func(b *vector, v *V) {
			if v == nil {
				b.null()
			} else {
				k.put(b, *v)
			}
		},
		func(a arrow.Array, i int) *V { return new(k.get(a, i)) }}
}

// List keeps a slice of plain values.
func List[V any](k Kind[V]) Kind[[]V] {
	return list(k.arrow, k.sql,
		func(b *vector, v *V) { k.put(b, *v) },
		func(a arrow.Array, i int, v *V) { *v = k.get(a, i) })
}

// Structs keeps a slice of structs. A member that an older segment lacks is left as it is.
func Structs[S any](columns ...Column[S]) Kind[[]S] {
	members := make([]string, len(columns))
	for i, c := range columns {
		members[i] = `"` + c.Name + `" ` + c.SQL
	}
	return list(arrow.StructOf(fields(columns)...), "STRUCT("+strings.Join(members, ", ")+")",
		func(b *vector, v *S) {
			b.count(true)
			for n := range columns {
				columns[n].put(b.members[n], v)
			}
		},
		func(a arrow.Array, i int, v *S) {
			members := a.(*array.Struct)
			for n := range columns {
				at, present := n, true
				if members.NumField() != len(columns) {
					at, present = members.DataType().(*arrow.StructType).FieldIdx(columns[n].Name)
				}
				if present {
					columns[n].read(members.Field(at), i, v)
				}
			}
		})
}

func list[V any](element arrow.DataType, sql string, put func(*vector, *V), get func(arrow.Array, int, *V)) Kind[[]V] {
	return Kind[[]V]{arrow.ListOf(element), sql + "[]",
		func(b *vector, values []V) {
			for i := range values {
				put(b.members[0], &values[i])
			}
			b.end(b.members[0].n)
		},
		func(a arrow.Array, i int) []V {
			lists := a.(*array.List)
			from, to := lists.ValueOffsets(i)
			if from == to {
				return nil
			}
			values, elements := make([]V, to-from), lists.ListValues()
			for n := range values {
				if elements.IsValid(int(from) + n) {
					get(elements, int(from)+n, &values[n])
				}
			}
			return values
		}}
}
