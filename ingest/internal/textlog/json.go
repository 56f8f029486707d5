package textlog

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"auditor/ingest/internal/blob"
	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

type jsonHandler struct{ *reader }

// convert names the fields, and puts together those that a writer took apart.
func (h jsonHandler) convert(in []jsonrec.Field) []field {
	fields := h.structure.fields[:0]
	for i := 0; i < len(in); i++ {
		f := in[i]
		if n, value := byteArray(in[i:]); n > 0 {
			f.Value, i = value, i+n-1
		} else if isPair(in[i:]) {
			f, i = jsonrec.Field{Name: string(f.Value), Value: in[i+1].Value, Depth: f.Depth}, i+1
		}
		fields = append(fields, field{h.named(f.Parent, f.Name), f.Value, f.Depth})
	}
	h.structure.fields = fields
	return fields
}

// isPair knows a field given as its name and its value, as CloudWatch and OpenTelemetry do.
func isPair(in []jsonrec.Field) bool {
	if len(in) < 2 || in[0].Name != "field" && in[0].Name != "key" || len(in[0].Value) > 64 || len(in[0].Value) == 0 {
		return false
	}
	return in[1].Name == "value" && in[0].Name == "field" && in[1].Depth == in[0].Depth || in[1].Parent == "value" && strings.HasSuffix(in[1].Name, "Value")
}

// byteArray reads the text that the fields start with, if it is an array of bytes, as journalctl gives one that has a
// control character. n is the number of fields that it takes.
func byteArray(in []jsonrec.Field) (n int, text []byte) {
	const shortest = 8
	if len(in) < shortest || in[shortest-1].Name != in[0].Name {
		return 0, nil
	}
	for ; n < len(in) && in[n].Name == in[0].Name && in[n].Depth == in[0].Depth; n++ {
		v, err := strconv.ParseInt(string(in[n].Value), 10, 16)
		if err != nil || v < -128 || v > 255 {
			return 0, nil
		}
		text = append(text, byte(v))
	}
	return n, blob.Text(text)
}

// shippedRecord reads a JSON record that came inside a shipper's, whose stamp was just read. It reports false, and reads
// nothing, if that is not whole or has no time of its own.
func (r *reader) shippedRecord(line uint32, text []byte) bool {
	if r.structure.shipped != nil {
		return false
	}
	shipped, fields := r.stamp, r.structure.fields
	r.structure.fields, r.structure.shipped = nil, &shipped
	defer func() { r.stamp, r.structure.fields, r.structure.shipped = shipped, fields, nil }()
	trial := trial{jsonHandler: jsonHandler{r}}
	if jsonrec.Read(&oneLine{table.Text(text), line}, &trial); !trial.dated || trial.broken {
		return false
	}
	jsonrec.Read(&oneLine{table.Text(text), line}, jsonHandler{r})
	return true
}

// A trial looks at JSON without taking anything from it but the time of its last record.
type trial struct {
	jsonHandler
	dated, broken bool
}

func (t *trial) Record(_ uint32, in []jsonrec.Field) {
	fields := t.convert(in)
	found, _ := t.timeOf(fields)
	t.dated = t.dated || found != nil
	var own stamp.Stamp
	for i := 0; found != nil && t.relayed && i < len(fields); i++ {
		if f := &fields[i]; f != found && f.rank == 0 && len(f.value) > 40 && stamp.Own(f.value, &own) > 0 {
			t.relay.Choose(&t.stamp, &own)
			break
		}
	}
}

func (t *trial) Broken(uint32, []jsonrec.Field, error) { t.broken = true }
func (t *trial) Other(uint32, []byte)                  { t.broken = true }

func (h jsonHandler) IsRecord(in []jsonrec.Field) bool {
	fields := h.convert(in)
	found, _ := h.timeOf(fields)
	return found != nil && len(fields) > 1 || pwsrow.Is(h.asRow(fields))
}

func (h jsonHandler) Record(line uint32, in []jsonrec.Field) {
	if isWithheld(in) {
		h.withheld(line, in)
		return
	}
	h.fieldRecord(line, h.convert(in), func() []byte {
		raw := []byte{'{'}
		for i, f := range in {
			if i > 0 {
				raw = append(raw, ", "...)
			}
			raw = strconv.AppendQuote(append(strconv.AppendQuote(raw, f.Name), ": "...), string(f.Value))
		}
		return append(raw, '}')
	})
}

// isWithheld knows a journal's record whose text was too long for journalctl to print.
func isWithheld(in []jsonrec.Field) bool {
	return slices.ContainsFunc(in, func(f jsonrec.Field) bool { return f.Name == "MESSAGE" && f.Null }) &&
		slices.ContainsFunc(in, func(f jsonrec.Field) bool { return strings.HasSuffix(f.Name, "REALTIME_TIMESTAMP") })
}

func (h jsonHandler) withheld(line uint32, in []jsonrec.Field) {
	at := h.rec.time
	if found, _ := h.timeOf(h.convert(in)); found != nil {
		at = h.draft(line)
	}
	h.lost(line, at, 0, 0, "journalctl left out a message of over 4,096 bytes: export the journal again with --all")
}

func (h jsonHandler) Broken(line uint32, in []jsonrec.Field, err error) {
	fields := h.convert(in)
	at := h.rec.time
	if errors.Is(err, jsonrec.ErrCut) && len(fields) > 0 && fields[len(fields)-1].rank > 0 {
		// Half a time may look like a whole one.
		fields = fields[:len(fields)-1]
	}
	if found, _ := h.timeOf(fields); found != nil {
		at = h.draft(line)
	}
	var link wea.Protocol
	for _, f := range fields {
		link = max(link, xmlmsg.Link(f.value))
	}
	var edge wea.Edge
	if h.in.exhausted() {
		edge = wea.Tail
	}
	h.rec.messages = 0
	h.claim(line)
	h.lost(line, at, link, edge, err.Error())
}

func (h jsonHandler) Other(line uint32, text []byte) {
	if h.in.More {
		h.tooLong(line, text)
		return
	}
	if len(h.open) == 0 && h.clock.Stamped() && h.rec.messages > 0 {
		// What is left of a broken record does not have the time of the one before it.
		*h.rec = record{line: line, words: h.rec.words[:0]}
	}
	h.line(line, text)
}
