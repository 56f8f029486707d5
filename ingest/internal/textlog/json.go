package textlog

import (
	"errors"
	"strconv"

	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

type jsonHandler struct{ *reader }

func (h jsonHandler) convert(in []jsonrec.Field) []field {
	s := &h.structure
	if s.names == nil || len(s.names) > maxNoted {
		s.names = map[[2]string]*name{}
	}
	s.fields = s.fields[:0]
	for _, f := range in {
		n := s.names[[2]string{f.Parent, f.Name}]
		if n == nil {
			n = h.nameOf(f.Parent, f.Name)
			s.names[[2]string{f.Parent, f.Name}] = n
		}
		s.fields = append(s.fields, field{n, f.Value, f.Depth})
	}
	return s.fields
}

func (h jsonHandler) IsRecord(in []jsonrec.Field) bool {
	fields := h.convert(in)
	found, _ := h.timeOf(fields)
	return found != nil && len(fields) > 1 || pwsrow.Is(h.asRow(fields))
}

func (h jsonHandler) Record(line uint32, in []jsonrec.Field) {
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
