package textlog

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// decodedRow reads a record that is a PWS message in decoded fields, unless it also has the message in hex.
func (r *reader) decodedRow(line uint32, at time.Time, fields []field, payloads []*field, raw func() []byte) bool {
	if !slices.ContainsFunc(fields, func(f field) bool {
		return strings.HasPrefix(f.key, "serial") || f.key == "sn" || f.key == "newserialnumber"
	}) {
		return false
	}
	if len(payloads) > 0 {
		text := payloads[0].value
		if root, _ := xmlmsg.Start(text); root >= 0 || len(text) > 2*leastOctets && hexRun(text, 0) == len(text) && protocolIn(r.structure.others) != 0 {
			return false
		}
	}
	m, err := r.rows.Read(r.asRow(fields), raw)
	if m == nil && err == nil {
		return false
	}
	r.flushHex(0)
	r.begin(line, at)
	if r.claim(line); err != nil {
		r.lost(line, at, 0, 0, err.Error())
		return true
	}
	r.rec.messages++
	r.addPWS(r.place(line), r.peers.in(r.peerWords(fields)), m)
	return true
}

// peerWords writes out the fields that may name a message's ends.
func (r *reader) peerWords(fields []field) (words []byte) {
	words = r.structure.peerWords[:0]
	for _, f := range fields {
		if len(f.value) > 0 && (roles[f.full] != 0 || roles[f.key] != 0 || directionFields[f.key]) {
			key := f.key
			if key == "source" {
				key = "src"
			}
			words = append(append(append(append(words, key...), '='), f.value...), ' ')
		}
	}
	r.structure.peerWords = words
	return words
}

var directionFields = table.Spellings(map[bool]string{true: "direction dir way txrx rxtx inout flow"})

func (r *reader) asRow(fields []field) []pwsrow.Field {
	row := r.structure.row[:0]
	for _, f := range fields {
		row = append(row, pwsrow.Field{Key: f.key, Unit: f.unit, Value: f.value})
	}
	r.structure.row = row
	return row
}

// readPairs reads a line of name=value that is a PWS message in decoded fields.
func (r *reader) readPairs(words []byte) bool {
	if !bytes.Contains(words, []byte("erial")) || r.rec.headless {
		return false
	}
	row := pairsIn(words)
	if !pwsrow.Is(row) {
		return false
	}
	m, err := r.rows.Read(row, func() []byte { return bytes.Clone(bytes.TrimSpace(words)) })
	if err != nil {
		r.lost(r.rec.line, r.rec.time, 0, 0, err.Error())
		return true
	}
	// The alert's own words may say "to" and "from".
	named := words
	if m.Has(wea.FieldText) {
		named = bytes.Replace(words, []byte(m.Warning.Text), nil, 1)
	}
	r.addPWS(r.place(0), r.peers.in(named), m)
	return true
}

// pairsIn splits a line of name=value.
func pairsIn(words []byte) []pwsrow.Field {
	var row []pwsrow.Field
	for rest := words; ; {
		before, after, ok := bytes.Cut(rest, []byte("="))
		if !ok {
			break
		}
		key, _ := table.Key(string(before[bytes.LastIndexByte(before, ' ')+1:]))
		value, next, _ := bytes.Cut(after, []byte(" "))
		if quoted, ok := bytes.CutPrefix(after, []byte(`"`)); ok {
			value = untilQuote(quoted)
			value, next = jsonrec.Unescape(nil, value), quoted[len(value):]
		}
		row, rest = append(row, pwsrow.Field{Key: key, Value: bytes.TrimSuffix(value, []byte(","))}), next
	}
	return row
}
