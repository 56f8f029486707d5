package pages

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
)

// page gathers one column as Parquet has it: two levels for every value, null and empty list, and then the values.
type page struct {
	repetitions, definitions runs
	// count is the number of levels, and present that of values.
	count, present int
	values         []byte
	// labels is set where the values are places in it.
	labels *array.String

	ranged          bool
	least, greatest int64

	whole, packed []byte
}

// level is where in its lists a run of values lies.
type level struct {
	// definition counts what is known not to be null or empty above it, and depth the lists that it is in.
	definition, depth byte
	// first is the repetition of its first value, which may begin a list further out.
	first byte
}

// runs are levels in Parquet's run-length coding.
type runs struct {
	coded  []byte
	value  byte
	length int
}

func (r *runs) add(value byte, n int) {
	if value != r.value && n > 0 {
		r.flush()
		r.value = value
	}
	r.length += n
}

func (r *runs) flush() {
	if r.length > 0 {
		n := uint64(r.length) << 1
		for ; n >= 0x80; n >>= 7 {
			r.coded = append(r.coded, byte(n)|0x80)
		}
		r.coded = append(r.coded, byte(n), r.value)
		r.length = 0
	}
}

func (r *runs) appendTo(b []byte) []byte {
	r.flush()
	return append(binary.LittleEndian.AppendUint32(b, uint32(len(r.coded))), r.coded...)
}

func (p *page) reset(ranged bool) {
	*p = page{
		repetitions: runs{coded: p.repetitions.coded[:0]}, definitions: runs{coded: p.definitions.coded[:0]}, values: p.values[:0],
		whole: p.whole, packed: p.packed, ranged: ranged, least: math.MaxInt64, greatest: math.MinInt64,
	}
}

func (p *page) levels(at level, n int) {
	p.repetitions.add(at.first, 1)
	p.repetitions.add(at.depth, n-1)
	p.definitions.add(at.definition, n)
	p.count += n
}

// add takes some rows of an array, and follows a path of members from each down to its values.
func (p *page) add(a arrow.Array, path []int, from, to int, at level) error {
	nulls := a.NullN()
	for from < to {
		end, null := to, nulls > 0 && a.IsNull(from)
		if nulls > 0 && nulls < a.Len() {
			valid, offset := a.NullBitmapBytes(), a.Data().Offset()
			for end = from + 1; end < to && bitutil.BitIsNotSet(valid, offset+end) == null; {
				end++
			}
		}
		if null {
			p.levels(at, end-from)
		} else if err := p.addPresent(a, path, from, end, level{at.definition + 1, at.depth, at.first}); err != nil {
			return err
		}
		from, at.first = end, at.depth
	}
	return nil
}

func (p *page) addPresent(a arrow.Array, path []int, from, to int, at level) error {
	switch a := a.(type) {
	case *array.Struct:
		return p.add(a.Field(path[0]), path[1:], from, to, at)
	case *array.List:
		for i := from; i < to; i, at.first = i+1, at.depth {
			if first, end := a.ValueOffsets(i); first == end {
				p.levels(at, 1)
			} else if err := p.add(a.ListValues(), path[1:], int(first), int(end), level{at.definition + 1, at.depth + 1, at.first}); err != nil {
				return err
			}
		}
		return nil
	}
	p.levels(at, to-from)
	err := p.addValues(a, from, to)
	p.present += to - from
	return err
}

func (p *page) addValues(a arrow.Array, from, to int) error {
	switch a := a.(type) {
	case *array.Int64:
		p.values = appendWords(p.values, a.Int64Values()[from:to])
	case *array.Timestamp:
		for _, v := range a.TimestampValues()[from:to] {
			p.least, p.greatest = min(p.least, int64(v)), max(p.greatest, int64(v))
		}
		p.values = appendWords(p.values, a.TimestampValues()[from:to])
	case *array.Float64:
		for _, v := range a.Float64Values()[from:to] {
			p.values = binary.LittleEndian.AppendUint64(p.values, math.Float64bits(v))
		}
	case *array.Boolean:
		for i, n := from, p.present; i < to; i, n = i+1, n+1 {
			if n%8 == 0 {
				p.values = append(p.values, 0)
			}
			bitutil.SetBitTo(p.values, n, a.Value(i))
		}
	case array.BinaryLike:
		p.values = appendStrings(p.values, a, from, to)
	case *array.Dictionary:
		return p.addLabels(a, from, to)
	default:
		return fmt.Errorf("%s cannot be stored", a.DataType())
	}
	return nil
}

func appendWords[T ~int64](b []byte, words []T) []byte {
	for _, v := range words {
		b = binary.LittleEndian.AppendUint64(b, uint64(v))
	}
	return b
}

func appendStrings(b []byte, a array.BinaryLike, from, to int) []byte {
	all, start := a.ValueBytes(), a.ValueOffset64(0)
	b = slices.Grow(b, 4*(to-from)+int(a.ValueOffset64(to-1)-a.ValueOffset64(from))+a.ValueLen(to-1))
	for i := from; i < to; i++ {
		value := all[a.ValueOffset64(i)-start:][:a.ValueLen(i)]
		b = append(binary.LittleEndian.AppendUint32(b, uint32(len(value))), value...)
	}
	return b
}

// addLabels packs each place into whole bytes, which the compression then shrinks.
func (p *page) addLabels(a *array.Dictionary, from, to int) error {
	labels, areStrings := a.Dictionary().(*array.String)
	places, are32 := a.Indices().(*array.Int32)
	if !areStrings || !are32 || p.labels != nil && p.labels != labels {
		return errors.New("a row group can have only one dictionary, of strings")
	}
	p.labels = labels
	b, width := p.values, p.width()
	for _, place := range places.Int32Values()[from:to] {
		b = binary.LittleEndian.AppendUint32(b, uint32(place))[:len(b)+width]
	}
	p.values = b
	return nil
}

// width is how many bytes a place in the labels takes.
func (p *page) width() int { return (bits.Len(uint(p.labels.Len())) + 7) / 8 }

func (p *page) dictionary() []byte {
	p.whole = appendStrings(p.whole[:0], p.labels, 0, p.labels.Len())
	return p.whole
}

// finish gives the page, not yet compressed.
func (p *page) finish(repeats bool) []byte {
	b := p.whole[:0]
	if repeats {
		b = p.repetitions.appendTo(b)
	}
	b = p.definitions.appendTo(b)
	if p.labels != nil {
		// The places are one run of bit-packed groups of eight.
		groups := (p.present + 7) / 8
		b = binary.AppendUvarint(append(b, byte(8*p.width())), uint64(groups)<<1|1)
		p.values = append(p.values, make([]byte, (8*groups-p.present)*p.width())...)
	}
	b = append(b, p.values...)
	p.whole = b
	return b
}
