package column

import (
	"math/bits"
	"sync"

	"github.com/apache/arrow-go/v18/arrow/memory"
)

// Recycler is an allocator for writing, where every batch wants the buffers that the last one has just released.
// Fresh memory for each would be most of a run's garbage. It is not for reading, whose rows share their batch's memory.
var Recycler memory.Allocator = &recycler{}

type recycler struct {
	free [bits.UintSize]sync.Pool // by the power of two of their capacity
}

func sizeClass(size int) int { return bits.Len(uint(max(size, 64) - 1)) }

func (r *recycler) Allocate(size int) []byte {
	class := sizeClass(size)
	if b, ok := r.free[class].Get().(*[]byte); ok {
		clear((*b)[:size])
		return (*b)[:size]
	}
	// Go aligns a block of this size to itself, which gives Arrow its 64 bytes.
	return make([]byte, size, 1<<class)
}

func (r *recycler) Reallocate(size int, b []byte) []byte {
	if size <= cap(b) {
		clear(b[min(size, len(b)):size])
		return b[:size]
	}
	grown := r.Allocate(size)
	copy(grown, b)
	r.Free(b)
	return grown
}

func (r *recycler) Free(b []byte) {
	if class := sizeClass(cap(b)); cap(b) == 1<<class {
		r.free[class].Put(&b)
	}
}
