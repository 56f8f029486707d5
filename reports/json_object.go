package reports

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// object writes an indented JSON object a value at a time, since a year's lists are too large to encode at once.
type object struct {
	w       io.Writer
	opening string
	value   bytes.Buffer
	encoder *json.Encoder
	err     error
}

func newObject(w io.Writer) *object {
	o := &object{w: w, opening: "{"}
	o.encoder = newJSON(&o.value)
	return o
}

func (o *object) write(text string) {
	if o.err == nil {
		_, o.err = io.WriteString(o.w, text)
	}
}

func (o *object) name(name string) {
	o.write(o.opening + "\n  \"" + name + "\": ")
	o.opening = ","
}

func (o *object) close() error {
	o.write("\n}\n")
	return o.err
}

func encode[V any](o *object, indent string, v V) {
	o.value.Reset()
	o.encoder.SetIndent(indent, "  ")
	if o.err = cmp.Or(o.err, o.encoder.Encode(v)); o.err == nil {
		_, o.err = o.w.Write(bytes.TrimSuffix(o.value.Bytes(), []byte("\n")))
	}
}

func member[V any](o *object, name string, v V) {
	o.name(name)
	encode(o, "  ", v)
}

// members writes a list. Runs of it are encoded side by side, so convert must be safe for that.
func members[V, W any](o *object, name string, values []V, convert func(V) W) {
	const runLength = 256
	if len(values) == 0 {
		member(o, name, []W{})
		return
	}
	o.name(name)
	opening := "["
	runs := make([]bytes.Buffer, runtime.GOMAXPROCS(0))
	for some := range slices.Chunk(values, runLength*len(runs)) {
		var jobs errgroup.Group
		for i, run := range slices.Collect(slices.Chunk(some, runLength)) {
			first := opening
			opening = ","
			jobs.Go(func() error { return encodeRun(&runs[i], first, run, convert) })
		}
		o.err = cmp.Or(o.err, jobs.Wait())
		for i := 0; i < len(runs) && o.err == nil; i++ {
			_, o.err = runs[i].WriteTo(o.w)
		}
	}
	o.write("\n  ]")
}

func encodeRun[V, W any](to io.Writer, opening string, values []V, convert func(V) W) error {
	o := newObject(to)
	for _, v := range values {
		o.write(opening + "\n    ")
		encode(o, "    ", convert(v))
		opening = ","
	}
	return o.err
}
