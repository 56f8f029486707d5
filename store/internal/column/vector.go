package column

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// A vector gathers one column in Arrow's layout. Arrow's own builders give up their memory with each batch and hash every
// value of a dictionary, which together was a third of the cost of writing a store.
type vector struct {
	kind arrow.DataType
	id   arrow.Type

	n, nulls int
	valid    []byte
	// numbers holds integers, times and the bits of floats. offsets holds those of strings and lists, or the indices of labels.
	numbers []int64
	offsets []int32
	// bytes holds strings, or a bit for each boolean.
	bytes []byte
	// members are a struct's, a list's one element, or the distinct values of labels.
	members []*vector

	indices   map[string]int32
	last      string
	lastIndex int32
}

func newVector(kind arrow.DataType) *vector {
	v := &vector{kind: kind, id: kind.ID()}
	switch kind := kind.(type) {
	case *arrow.DictionaryType:
		v.members, v.indices = []*vector{newVector(kind.ValueType)}, map[string]int32{}
	case arrow.NestedType:
		for _, f := range kind.Fields() {
			v.members = append(v.members, newVector(f.Type))
		}
	}
	v.reset()
	return v
}

func (v *vector) reset() {
	v.n, v.nulls, v.valid, v.numbers, v.offsets, v.bytes, v.last = 0, 0, v.valid[:0], v.numbers[:0], v.offsets[:0], v.bytes[:0], ""
	if v.id == arrow.STRING || v.id == arrow.BINARY || v.id == arrow.LIST {
		v.offsets = append(v.offsets, 0)
	}
	clear(v.indices)
	for _, member := range v.members {
		member.reset()
	}
}

// grow doubles a full list, where append would add a quarter and leave four times its size in garbage. Lists are then
// appended to in place, which spares the collector's write barrier.
func grow[T any](list *[]T, n int) {
	if cap(*list)-len(*list) < n {
		*list = slices.Grow(*list, len(*list)+n)
	}
}

func appendBit(bits *[]byte, n int, set bool) {
	if n&7 == 0 {
		*bits = append(*bits, 0)
	}
	if set {
		(*bits)[n>>3] |= 1 << (n & 7)
	}
}

func (v *vector) count(valid bool) {
	appendBit(&v.valid, v.n, valid)
	v.n++
}

// null is not for structs, which are only ever the elements of lists.
func (v *vector) null() {
	switch v.id {
	case arrow.STRING, arrow.BINARY, arrow.LIST:
		v.offsets = append(v.offsets, v.offsets[v.n])
	case arrow.DICTIONARY:
		v.offsets = append(v.offsets, 0)
	case arrow.BOOL:
		appendBit(&v.bytes, v.n, false)
	default:
		grow(&v.numbers, 1)
		v.numbers = append(v.numbers, 0)
	}
	v.nulls++
	v.count(false)
}

func (v *vector) number(n int64) {
	grow(&v.numbers, 1)
	v.numbers = append(v.numbers, n)
	v.count(true)
}

func (v *vector) boolean(b bool) {
	appendBit(&v.bytes, v.n, b)
	v.count(true)
}

// end closes a string at so many bytes in all, or a list at so many elements.
func (v *vector) end(offset int) {
	v.offsets = append(v.offsets, int32(offset))
	v.count(true)
}

// text keeps an empty string as null.
func (v *vector) text(s string) {
	switch {
	case s == "":
		v.null()
	case v.id == arrow.DICTIONARY:
		v.label(s)
	default:
		grow(&v.bytes, len(s))
		v.bytes = append(v.bytes, validText(s)...)
		v.end(len(v.bytes))
	}
}

// validText replaces invalid UTF-8, which readers of Parquet refuse.
func validText(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	return strings.ToValidUTF8(s, "\uFFFD")
}

func (v *vector) label(s string) {
	if s != v.last {
		index, known := v.indices[s]
		if !known {
			valid := validText(s)
			if index, known = v.indices[valid]; !known {
				index = int32(v.members[0].n)
				v.members[0].text(valid)
			}
			v.indices[s], v.indices[valid] = index, index
		}
		v.last, v.lastIndex = s, index
	}
	v.offsets = append(v.offsets, v.lastIndex)
	v.count(true)
}

// data shares the vector's memory.
func (v *vector) data() arrow.ArrayData {
	var members []arrow.ArrayData
	for _, member := range v.members {
		members = append(members, member.data())
	}
	buffers := []*memory.Buffer{memory.NewBufferBytes(v.valid)}
	add := func(b []byte) { buffers = append(buffers, memory.NewBufferBytes(b)) }
	switch v.id {
	case arrow.STRUCT:
	case arrow.DICTIONARY:
		add(arrow.GetBytes(v.offsets))
		return array.NewDataWithDictionary(v.kind, v.n, buffers, v.nulls, 0, members[0].(*array.Data))
	case arrow.LIST:
		add(arrow.GetBytes(v.offsets))
	case arrow.STRING, arrow.BINARY:
		add(arrow.GetBytes(v.offsets))
		add(v.bytes)
	case arrow.BOOL:
		add(v.bytes)
	default:
		add(arrow.GetBytes(v.numbers))
	}
	return array.NewData(v.kind, v.n, buffers, members, v.nulls, 0)
}
