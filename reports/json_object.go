package reports

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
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

func members[V, W any](o *object, name string, values []V, convert func(V) W) {
	if len(values) == 0 {
		member(o, name, []W{})
		return
	}
	o.name(name)
	opening := "["
	for _, v := range values {
		o.write(opening + "\n    ")
		encode(o, "    ", convert(v))
		opening = ","
	}
	o.write("\n  ]")
}
