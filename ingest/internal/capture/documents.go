package capture

import (
	"bytes"
	"strings"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/web"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// linkOfDocument counts a Spanish retrieval as part of the federal gateway's link.
func linkOfDocument(p wea.Protocol) wea.Protocol {
	if p == wea.ProtocolSupplement {
		return wea.ProtocolCMAC
	}
	return p
}

// document reads an XML message sent along ends. get, if any, is the request that it answers, sent along back.
func (o *output) document(ends, back *flow.Ends, doc []byte, get *web.Get, at flow.Stamp) {
	_, protocol := xmlmsg.Start(doc)
	link := linkOfDocument(protocol)
	o.links[link] = true
	if protocol == wea.ProtocolSupplement && get != nil && !get.Reported {
		o.retrieval(back, get)
	}
	o.stack.Lighten(o.into)
	if err := xmlmsg.Parse(string(doc), o.record(ends, at), o.into); err != nil {
		o.unreadable(link, ends, err.Error(), at)
		return
	}
	switch {
	case protocol == wea.ProtocolSupplement && get != nil:
		m := o.into.Supplements[len(o.into.Supplements)-1]
		m.URI, m.Status = uri(get), get.Status
	case get != nil && get.Reported:
		o.emptyAnswer(ends, get, at)
	}
	if protocol == wea.ProtocolCMAC {
		m := o.into.CMAC[len(o.into.CMAC)-1]
		o.remember(m.CAPURI, false)
		o.remember(m.SpanishURI(), true)
	}
}

func (o *output) retrieval(ends *flow.Ends, get *web.Get) {
	get.Reported = true
	o.into.Supplements = append(o.into.Supplements, &wea.Supplement{
		Record: o.record(ends, get.At), URI: uri(get), XML: text(get.Line),
	})
}

func (o *output) emptyAnswer(ends *flow.Ends, get *web.Get, at flow.Stamp) {
	o.into.Supplements = append(o.into.Supplements, &wea.Supplement{
		Record: o.record(ends, at), Answer: true, URI: uri(get), Status: get.Status, XML: text(get.StatusLine),
	})
}

func uri(get *web.Get) string {
	if len(get.Host) == 0 || !bytes.HasPrefix(get.Target, []byte("/")) {
		return text(get.Target)
	}
	return "http://" + text(get.Host) + text(get.Target)
}

func text(b []byte) string { return strings.ToValidUTF8(string(b), "\ufffd") }

// retrievals tells a GET of a Spanish text from other GETs.
type retrievals struct {
	// spanish says, of each path that recent alerts have named, whether it is of a Spanish text or of a CAP message.
	spanish, older map[string]bool
	lower          []byte
}

func (r *retrievals) remember(uri string, spanish bool) {
	const most = 1 << 14
	if uri == "" {
		return
	}
	if r.spanish == nil || len(r.spanish) >= most {
		r.spanish, r.older = map[string]bool{}, r.spanish
	}
	r.spanish[string(pathOf([]byte(uri)))] = spanish
}

// pathOf drops the scheme and host, which a proxy may have changed.
func pathOf(uri []byte) []byte {
	if scheme, rest, ok := bytes.Cut(uri, []byte("://")); ok && bytes.IndexByte(scheme, '/') < 0 {
		if i := bytes.IndexByte(rest, '/'); i >= 0 {
			return rest[i:]
		}
	}
	return uri
}

func (r *retrievals) isRetrieval(get *web.Get) bool {
	path := pathOf(get.Target)
	for _, named := range [...]map[string]bool{r.spanish, r.older} {
		if spanish, ok := named[string(path)]; ok {
			return spanish
		}
	}
	r.lower = append(r.lower[:0], path...)
	for i, c := range r.lower {
		if c >= 'A' && c <= 'Z' {
			r.lower[i] = c + 'a' - 'A'
		}
	}
	for _, word := range [...]string{"spanish", "cmacmsgnumber", "supplement"} {
		if bytes.Contains(r.lower, []byte(word)) {
			return true
		}
	}
	return false
}
