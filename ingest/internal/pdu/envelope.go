package pdu

import (
	"fmt"
	"math/bits"

	"auditor/ingest/internal/per"
	"auditor/model/wea"
)

// The alternatives of a PDU.
const (
	initiating = iota
	successful
	unsuccessful
)

// grammar describes one of the four protocols that share the envelope of procedures and information elements (IEs).
type grammar struct {
	radio      wea.Radio
	procedures [256]*procedure
	elements   []*element // by IE id
	// extensible says that messages may have a second container, protocolExtensions.
	extensible bool
	// shared says that the link also carries other traffic, whose Error Indications are not ours.
	shared bool
}

// procedure is an elementary procedure.
type procedure struct {
	request, response form
	stopsAll          bool
}

// form is one message of a procedure.
type form struct {
	kind      wea.Kind
	mandatory []int // IE ids
}

// element says how to read an IE, and which field it makes present.
type element struct {
	name  string
	field wea.Field
	read  func(*message, *per.Reader) // nil for a flag
	// places says that it names cells, areas or nodes.
	places bool
	radio  wea.Radio // the radio that its presence implies, if any
}

func grammarOf(p wea.Protocol) *grammar {
	switch p {
	case wea.ProtocolSBcAP:
		return &sbcap
	case wea.ProtocolS1AP:
		return &s1ap
	case wea.ProtocolNGAP:
		return &ngap
	case wea.ProtocolSABP:
		return &sabp
	}
	return nil
}

// envelope reads a PDU as far as its message.
func envelope(r *per.Reader) (outcome, code int, body per.Reader) {
	if r.Bool() {
		r.Fail("the PDU is of no known alternative")
	}
	outcome, code = r.Int(initiating, unsuccessful), r.Int(0, 255)
	r.Int(0, 2) // criticality
	return outcome, code, r.Open()
}

// readPER leaves Kind zero for a message that is not about warnings.
func (m *message) readPER(g *grammar, b []byte) error {
	r := per.Aligned(b)
	outcome, code, body := envelope(&r)
	p := g.procedures[code]
	if !r.OK() || p == nil {
		return r.Err()
	}
	f := &p.request
	if outcome != initiating {
		f = &p.response
	}
	if f.kind == wea.ErrorIndication && g.shared && !g.diagnosesWarning(body) {
		return nil
	}
	if f.kind == 0 {
		return &per.Error{Reason: "an outcome of a procedure that has none"}
	}
	m.Kind, m.Radio = f.kind, g.radio
	if outcome == unsuccessful {
		m.Present |= wea.FieldRefused
	}
	if p.stopsAll {
		m.Present |= wea.FieldStopAll
	}
	if err := m.readElements(g, f, &body); err != nil {
		return err
	}
	if left := r.Left() + body.Left(); left > 0 {
		m.defect("%d octets follow the message", left)
	}
	m.dropDummies()
	m.settleRadio()
	return nil
}

func (m *message) readElements(g *grammar, f *form, body *per.Reader) error {
	extended := body.Bool()
	extensions := g.extensible && body.Bool()
	missing := uint(1)<<len(f.mandatory) - 1
	container := func(least int) {
		for n := body.Int(least, 65535); n > 0 && body.OK(); n-- {
			id := nextElement(body, &m.value)
			for i, wanted := range f.mandatory {
				if wanted == id {
					missing &^= 1 << i
				}
			}
			if body.OK() && id < len(g.elements) && g.elements[id] != nil {
				m.readElement(g.elements[id])
			}
		}
	}
	container(0)
	if extensions {
		container(1)
	}
	if extended {
		body.SkipAdditions()
	}
	for ; missing != 0; missing &= missing - 1 {
		m.defect("the mandatory %s is missing", g.elements[f.mandatory[bits.TrailingZeros(missing)]].name)
	}
	return overrun(body)
}

// overrun is the reader's error. Running out inside a whole message means that a length lies, not that it was cut.
func overrun(r *per.Reader) error {
	if r.OK() {
		return nil
	}
	r.Whole()
	return r.Err()
}

func nextElement(container, value *per.Reader) (id int) {
	id = container.Int(0, 65535)
	container.Bits(2) // criticality
	*value = container.Open()
	return id
}

func (m *message) readElement(e *element) {
	cells, hadLists := len(m.Cells), m.Areas != nil
	var lists wea.AreaLists
	if hadLists {
		lists = *m.Areas
	}
	if e.read != nil {
		e.read(m, &m.value)
	} else if m.value.Left() == 0 {
		m.defect("the %s has an empty value", e.name)
	}
	m.Radio = max(m.Radio, e.radio)
	switch left := m.value.Left(); {
	case e.read == nil, left == 0:
	case e.places:
		// It was coded in some other way, so the networks and cells that were read from it are not there.
		m.value.Fail(fmt.Sprintf("%d octets are left over", left))
	default:
		m.defect("%d octets are left over in the %s", left, e.name)
	}
	err := overrun(&m.value)
	if err == nil {
		m.Present |= e.field
		return
	}
	m.defect("the %s is %v", e.name, err)
	if m.Unrecorded |= e.field; e.places {
		m.Unrecorded |= wea.FieldArea
	}
	if m.Cells = m.Cells[:cells]; hadLists {
		*m.Areas = lists
	} else {
		m.Areas = nil
	}
}

// diagnosesWarning reports whether an Error Indication's criticality diagnostics name a warning procedure.
func (g *grammar) diagnosesWarning(body per.Reader) bool {
	body.Bool()
	for n := body.Int(0, 65535); n > 0 && body.OK(); n-- {
		var value per.Reader
		if id := nextElement(&body, &value); id >= len(g.elements) || g.elements[id] != diagnostics {
			continue
		}
		const hasProcedureCode = 0x10 // the first of five optional fields, after the extension bit
		named := value.Bits(6)&hasProcedureCode != 0
		p := g.procedures[value.Int(0, 255)]
		return named && value.OK() && p != nil && p.request.kind != wea.ErrorIndication
	}
	return false
}
