package textlog

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"

	"auditor/model/wea"
)

// mappedRecord reads a record whose fields the policy names as those of a CMAC or CBEM message.
func (r *reader) mappedRecord(line uint32, at time.Time, fields []field, raw func() []byte) bool {
	if r.mapping == nil {
		return false
	}
	value := func(key string) string {
		var all []string
		for _, f := range fields {
			if f.key == key || f.full == key {
				all = append(all, string(f.value))
			}
		}
		return strings.Join(all, "\n")
	}
	link := r.mapping.Link(value, raw)
	if link == 0 {
		return false
	}
	if r.rec.line != line {
		r.begin(line, at)
	}
	r.claim(line)
	rec, kind, number, referenced, err := r.mapping.Append(&r.ev, link, value, r.place(line), string(bytes.TrimSpace(raw())))
	if err != nil {
		r.lost(line, at, link, 0, fmt.Sprintf("a %s record cannot be read by the policy's fields: %v", link.Title(), err))
		return true
	}
	d := &document{link: link, peers: r.peers.in(r.peerWords(fields))}
	r.direct(d, rec, kind, number, referenced, link == wea.ProtocolCBEM)
	r.rec.messages++
	r.noteDoubts(d, rec)
	return true
}

// mappedWords does so for a line of name=value.
func (r *reader) mappedWords(line uint32, words []byte) bool {
	if r.mapping == nil {
		return false
	}
	var fields []field
	for _, pair := range pairsIn(words) {
		fields = append(fields, field{name: r.named("", pair.Key), value: pair.Value})
	}
	return r.mappedRecord(cmp.Or(r.rec.line, line), r.rec.time, fields, func() []byte { return words })
}
