package wsjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
)

// object keeps its members in order, since tshark repeats a name for each layer of that protocol.
type object []member

type member struct {
	name  string
	value json.RawMessage
}

func (o *object) UnmarshalJSON(b []byte) error {
	d := json.NewDecoder(bytes.NewReader(b))
	if open, err := d.Token(); err != nil || open != json.Delim('{') {
		return errors.New("its layers are no object")
	}
	for d.More() {
		name, err := d.Token()
		var m member
		if m.name, _ = name.(string); err == nil {
			err = d.Decode(&m.value)
		}
		if err != nil {
			return err
		}
		*o = append(*o, m)
	}
	return nil
}

// last is the innermost layer of a name.
func (o object) last(name string) json.RawMessage {
	for _, m := range slices.Backward(o) {
		if m.name == name {
			return m.value
		}
	}
	return nil
}

// object is last as an object, or nil. Some forms gather the layers of one name in a list.
func (o object) object(name string) (inner object) {
	value := o.last(name)
	var list []object
	if bytes.HasPrefix(value, []byte("[")) && json.Unmarshal(value, &list) == nil && len(list) > 0 {
		return list[len(list)-1]
	}
	_ = json.Unmarshal(value, &inner)
	return inner
}

// field is "ip.src" in one form and "ip_ip_src" in the other.
func (o object) field(layer, name string) (text string) {
	value := o.last(layer + "." + name)
	if value == nil {
		value = o.last(layer + "_" + layer + "_" + name)
	}
	_ = json.Unmarshal(value, &text)
	return text
}
