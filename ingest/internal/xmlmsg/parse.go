package xmlmsg

import (
	"errors"
	"fmt"
	"strings"

	"auditor/ingest/internal/charset"
	"auditor/model/wea"
)

// Parse reads one whole document and appends its message, with rec as its Record, to into. Values share the
// document's memory. A supplement is an Answer whose URI and Status are the caller's to fill. On an error nothing is
// appended.
func Parse(doc string, rec wea.Record, into *wea.Evidence) error {
	if len(doc) > MaxSize {
		return fmt.Errorf("an XML message is longer than the limit of %d MiB", MaxSize>>20)
	}
	doc = charset.Mend(doc)
	p := parser{scanner: scanner{rest: doc}}
	protocol := p.root()
	switch protocol {
	case wea.ProtocolCMAC:
		if m := (&wea.CMAC{Record: rec, XML: doc}); p.cmac(m) {
			into.CMAC = append(into.CMAC, m)
		}
	case wea.ProtocolCBEM:
		if m := (&wea.CBEM{Record: rec, XML: doc}); p.cbem(m) {
			into.CBEM = append(into.CBEM, m)
		}
	case wea.ProtocolSupplement:
		if m := (&wea.Supplement{Record: rec, Answer: true, XML: doc}); p.supplement(m) {
			into.Supplements = append(into.Supplements, m)
		}
	default:
		return errors.New("the XML is no CMAC, CBEM or supplement message")
	}
	if p.err != nil {
		return fmt.Errorf("a %s message %w", protocol.Title(), p.err)
	}
	return nil
}

type parser struct {
	scanner
	unknown []wea.Element
	pair    wea.Geocode // the geocode being gathered
}

// root consumes everything up to the end of the root's start tag.
func (p *parser) root() wea.Protocol {
	for {
		i := strings.IndexByte(p.rest, '<')
		if i < 0 {
			return 0
		}
		name, _ := localName(p.rest[i+1:])
		if protocol, _ := rootName([]byte(name)); protocol != 0 {
			p.rest = p.rest[i:]
			p.open[0], _ = p.startTag()
			return protocol
		}
		p.rest = p.rest[i+1:]
	}
}

// set fills a field that has room for one value. A second, different one is kept with the unknown elements.
func (p *parser) set(field *string) {
	if *field == "" {
		*field = p.value
	} else if *field != p.value {
		p.keep()
	}
}

// identify fills a field that says which message this is. Two values mean that parts of two messages have run together.
func (p *parser) identify(field *string, value string) {
	if *field != "" && *field != value {
		p.err = fmt.Errorf("has two values of %s, so parts of two messages may have run together", p.name)
	}
	*field = value
}

func (p *parser) keep() {
	if p.isLeaf {
		p.unknown = append(p.unknown, wea.Element{Name: p.name, Value: p.value})
	}
}

func (p *parser) supplement(m *wea.Supplement) bool {
	for p.next() {
		switch p.key {
		case "CMAC_message_number":
			p.identify(&m.Number, strings.ToLower(p.value))
		case "CMAC_supplemental_text_language", "CMAC_text_language":
			p.set(&m.Language)
		case "CMAC_supplemental_text_alert_message_length", "CMAC_short_text_alert_message_length":
			p.set(&m.Length)
		case "CMAC_supplemental_text_alert_message", "CMAC_short_text_alert_message":
			p.set(&m.Text)
		}
	}
	return p.err == nil
}

// last is the last item of a list, which gets one if it has none: a value may come without its segment.
func last[T any](list *[]T) *T {
	if len(*list) == 0 {
		*list = make([]T, 1)
	}
	return &(*list)[len(*list)-1]
}
