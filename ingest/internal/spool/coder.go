package spool

import (
	"encoding/binary"
	"math"
	"sync"
)

// A coder writes fields, or reads them back, so that one list of them serves both ways. It reads only what it wrote.
type coder struct {
	reading bool
	b       []byte
	// texts holds the strings that are written, one after another, and decoded those to be read, which share its memory.
	texts   []byte
	decoded string
	// bulk holds octets or documents. Documents are read from a string too.
	bulk      []byte
	documents string
	// These are how far each has been read.
	at, textAt, bulkAt int
	contents           contents
}

var encoders = sync.Pool{New: func() any {
	c := &coder{}
	c.contents.reset()
	return c
}}

func newEncoder() *coder {
	c := encoders.Get().(*coder)
	c.b, c.texts, c.bulk = c.b[:0], c.texts[:0], c.bulk[:0]
	return c
}

// bodies is where a coder's output lies.
type bodies struct{ numbers, texts, bulk extent }

// writeTo ends the use of an encoder.
func (c *coder) writeTo(f *File) bodies {
	defer encoders.Put(c)
	c.contents.reset() // which lets go of the messages
	return bodies{f.write(c.b), f.write(c.texts), f.write(c.bulk)}
}

func newDecoder(f *File, b *block, whole bool) (_ *coder, err error) {
	c := &coder{reading: true}
	if c.b, err = f.read(b.bodies.numbers, make([]byte, b.bodies.numbers.size)); err == nil {
		c.decoded, err = f.readText(b.bodies.texts)
	}
	switch bulk := b.bodies.bulk; {
	case err != nil || !whole:
	case b.kind == pws:
		c.bulk, err = f.read(bulk, make([]byte, bulk.size))
	default:
		c.documents, err = f.readText(bulk)
	}
	return c, err
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

func number[T integer](c *coder, v *T) {
	switch {
	case !c.reading:
		n := uint64(*v)
		for ; n >= 0x80; n >>= 7 {
			c.b = append(c.b, byte(n)|0x80)
		}
		c.b = append(c.b, byte(n))
	case c.b[c.at] < 0x80:
		*v, c.at = T(c.b[c.at]), c.at+1
	default:
		read, n := binary.Uvarint(c.b[c.at:])
		*v, c.at = T(read), c.at+n
	}
}

func float(c *coder, v *float64) {
	bits := math.Float64bits(*v)
	if number(c, &bits); c.reading {
		*v = math.Float64frombits(bits)
	}
}

func flag(c *coder, v *bool) {
	var n uint8
	if *v {
		n = 1
	}
	if number(c, &n); c.reading {
		*v = n == 1
	}
}

// raw and document are most of a message's size, and are kept apart so that they can be left unread.
func raw(c *coder, v *[]byte) {
	n := len(*v)
	if number(c, &n); !c.reading {
		c.bulk = append(c.bulk, *v...)
	} else if n > 0 && c.bulk != nil {
		*v, c.bulkAt = c.bulk[c.bulkAt:][:n:n], c.bulkAt+n
	}
}

func document(c *coder, v *string) {
	n := len(*v)
	if number(c, &n); !c.reading {
		c.bulk = append(c.bulk, *v...)
	} else if n > 0 && c.documents != "" {
		*v, c.bulkAt = c.documents[c.bulkAt:][:n], c.bulkAt+n
	}
}

func text[T ~string](c *coder, v *T) {
	n := len(*v)
	if number(c, &n); !c.reading {
		c.texts = append(c.texts, *v...)
	} else if n > 0 {
		*v, c.textAt = T(c.decoded[c.textAt:][:n]), c.textAt+n
	}
}

func texts(c *coder, all ...*string) {
	for _, v := range all {
		text(c, v)
	}
}

func list[T any](c *coder, v *[]T, each func(*coder, *T)) {
	n := len(*v)
	if number(c, &n); c.reading && n > 0 {
		*v = make([]T, n)
	}
	for i := range *v {
		each(c, &(*v)[i])
	}
}

func optional[T any](c *coder, v **T, code func(*coder, *T)) {
	present := *v != nil
	if flag(c, &present); c.reading && present {
		*v = new(T)
	}
	if present {
		code(c, *v)
	}
}

// A table lets values that are shared in memory be written once, and shared again when they are read.
type table[K comparable, V any] struct {
	places map[K]int
	values []V
}

// reset readies a table for writing a block.
func (t *table[K, V]) reset() {
	if clear(t.places); t.places == nil {
		t.places = map[K]int{}
	}
}

// code takes the value's identity, which is used only in writing.
func (t *table[K, V]) code(c *coder, identity K, v *V, code func(*coder, *V)) {
	var place int
	var known bool
	if !c.reading {
		place, known = t.places[identity]
	}
	if number(c, &place); c.reading {
		if place == 0 {
			code(c, v)
			t.values = append(t.values, *v)
		} else {
			*v = t.values[place-1]
		}
	} else if !known {
		t.places[identity] = len(t.places) + 1
		code(c, v)
	}
}
