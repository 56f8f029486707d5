// Package column maps Go structs to Arrow columns and back. One definition of a column gives its Arrow type, its SQL
// type and its documentation.
package column

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// Kind is how values of one Go type are kept. A null is read as the zero value.
type Kind[V any] struct {
	arrow arrow.DataType
	sql   string
	put   func(array.Builder, V)
	get   func(arrow.Array, int) V
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Text keeps a string, and an empty one as null. Readers of Parquet refuse invalid UTF-8, so that is replaced.
func Text[V ~string]() Kind[V] {
	return Kind[V]{arrow.BinaryTypes.String, "VARCHAR",
		func(b array.Builder, v V) {
			switch s := string(v); {
			case s == "":
				b.AppendNull()
			case utf8.ValidString(s):
				b.(*array.StringBuilder).Append(s)
			default:
				b.(*array.StringBuilder).Append(strings.ToValidUTF8(s, "\uFFFD"))
			}
		},
		func(a arrow.Array, i int) V { return V(a.(*array.String).Value(i)) }}
}

// Int keeps any integer.
func Int[V integer]() Kind[V] {
	return Kind[V]{arrow.PrimitiveTypes.Int64, "BIGINT",
		func(b array.Builder, v V) { b.(*array.Int64Builder).Append(int64(v)) },
		func(a arrow.Array, i int) V { return V(a.(*array.Int64).Value(i)) }}
}

// NonZero keeps an integer for which zero means none.
func NonZero[V integer]() Kind[V] {
	k := Int[V]()
	k.put = func(b array.Builder, v V) {
		if v == 0 {
			b.AppendNull()
		} else {
			b.(*array.Int64Builder).Append(int64(v))
		}
	}
	return k
}

// The kinds that have one Go type.
var (
	String = Text[string]()
	Bool   = Kind[bool]{arrow.FixedWidthTypes.Boolean, "BOOLEAN",
		func(b array.Builder, v bool) { b.(*array.BooleanBuilder).Append(v) },
		func(a arrow.Array, i int) bool { return a.(*array.Boolean).Value(i) }}
	Float = Kind[float64]{arrow.PrimitiveTypes.Float64, "DOUBLE",
		func(b array.Builder, v float64) { b.(*array.Float64Builder).Append(v) },
		func(a arrow.Array, i int) float64 { return a.(*array.Float64).Value(i) }}
	Blob = Kind[[]byte]{arrow.BinaryTypes.Binary, "BLOB",
		func(b array.Builder, v []byte) {
			if len(v) == 0 {
				b.AppendNull()
			} else {
				b.(*array.BinaryBuilder).Append(v)
			}
		},
		func(a arrow.Array, i int) []byte {
			v := a.(*array.Binary).Value(i)
			return v[:len(v):len(v)]
		}}
	// Time is to the microsecond, which every reader of Parquet understands. Instant keeps the nanoseconds too.
	Time = Kind[time.Time]{arrow.FixedWidthTypes.Timestamp_us, "TIMESTAMPTZ",
		func(b array.Builder, v time.Time) {
			if v.IsZero() {
				b.AppendNull()
			} else {
				b.(*array.TimestampBuilder).Append(arrow.Timestamp(v.UnixMicro()))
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
		func(b array.Builder, v V) { k.put(b, to(v)) },
		func(a arrow.Array, i int) V { return from(k.get(a, i)) }}
}

// Pointer keeps nil as null.
func Pointer[V any](k Kind[V]) Kind[*V] {
	return Kind[*V]{k.arrow, k.sql,
		func(b array.Builder, v *V) {
			if v == nil {
				b.AppendNull()
			} else {
				k.put(b, *v)
			}
		},
		func(a arrow.Array, i int) *V { return new(k.get(a, i)) }}
}

// List keeps a slice of plain values.
func List[V any](k Kind[V]) Kind[[]V] {
	return list(k.arrow, k.sql,
		func(b array.Builder, v *V) { k.put(b, *v) },
		func(a arrow.Array, i int, v *V) { *v = k.get(a, i) })
}

// Structs keeps a slice of structs. A member that an older segment lacks is left as it is.
func Structs[S any](columns ...Column[S]) Kind[[]S] {
	members := make([]string, len(columns))
	for i, c := range columns {
		members[i] = `"` + c.Name + `" ` + c.SQL
	}
	return list(arrow.StructOf(fields(columns)...), "STRUCT("+strings.Join(members, ", ")+")",
		func(b array.Builder, v *S) {
			members := b.(*array.StructBuilder)
			members.Append(true)
			for n := range columns {
				columns[n].put(members.FieldBuilder(n), v)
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

func list[V any](element arrow.DataType, sql string, put func(array.Builder, *V), get func(arrow.Array, int, *V)) Kind[[]V] {
	return Kind[[]V]{arrow.ListOf(element), sql + "[]",
		func(b array.Builder, values []V) {
			lists := b.(*array.ListBuilder)
			lists.Append(true)
			for i := range values {
				put(lists.ValueBuilder(), &values[i])
			}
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
