// Package xmlmsg finds and reads the XML messages: CMAC, CBEM and the Spanish supplement.
//
// The scan is tolerant, because the standards' own examples are not well formed: it ignores namespaces and case, and
// mends end tags that are misnamed or wrapped. It never expands an entity that a document declares.
package xmlmsg

import (
	"bytes"

	"auditor/model/wea"
)

// The limits on one document.
const (
	MaxSize  = 4 << 20
	MaxDepth = 32
)

// maxName bounds the search for the end of a name, prefix included.
const maxName = 96

// Find locates the first CMAC, CBEM or supplement document in b, from its root element on. start < 0: there is none.
// end < 0: it has begun but not yet ended. A document that is cut short by the start of another ends there, and Parse
// refuses it.
func Find(b []byte) (start, end int) {
	start, _ = Start(b)
	if start < 0 {
		return -1, -1
	}
	if end, _ = End(b[start+1:]); end < 0 {
		return start, -1
	}
	return start, start + 1 + end
}

// Start locates the first root start tag in b, and tells its protocol. It returns -1 if there is none.
func Start(b []byte) (int, wea.Protocol) {
	for i := 0; ; i++ {
		n := bytes.IndexByte(b[i:], '<')
		if n < 0 {
			return -1, 0
		}
		i += n
		if protocol, _ := rootName(b[i+1:]); protocol != 0 {
			return i, protocol
		}
	}
}

// End finds where a document that began before b ends: after its root's end tag (closed), or at the start of another
// document. It returns -1 if b holds neither.
func End(b []byte) (end int, closed bool) {
	for i := 0; ; i++ {
		n := bytes.IndexByte(b[i:], '<')
		if n < 0 || i+n+1 == len(b) {
			return -1, false
		}
		i += n
		switch rest := b[i+1:]; rest[0] {
		case '!':
			i += literalLength(b[i:])
		case '/':
			name := bytes.TrimLeft(rest[1:], space)
			if protocol, n := rootName(name); protocol != 0 {
				if after := bytes.TrimLeft(name[n:], space); len(after) > 0 && after[0] == '>' {
					return len(b) - len(after) + 1, true
				}
			}
		default:
			if protocol, _ := rootName(rest); protocol != 0 {
				return i, false
			}
		}
	}
}

// Link tells the protocol of a fragment by the names of its elements. It is zero if the fragment has none of theirs.
func Link(b []byte) wea.Protocol {
	for {
		i := bytes.IndexByte(b, '<')
		if i < 0 {
			return 0
		}
		b = bytes.TrimPrefix(b[i+1:], []byte("/"))
		switch name, _ := localName(b); {
		case bytes.HasPrefix(name, []byte("CMAC_")), bytes.HasPrefix(name, []byte("CMAS_")):
			return wea.ProtocolCMAC
		case bytes.HasPrefix(name, []byte("CBEM_")), bytes.HasPrefix(name, []byte("CMA_CBS")):
			return wea.ProtocolCBEM
		}
	}
}

// literalLength measures the CDATA section or comment that b starts with. One that is cut short counts for nothing, so
// that it cannot hide the next document.
func literalLength(b []byte) int {
	for _, marks := range [][2]string{{cdataOpen, cdataClose}, {commentOpen, commentClose}} {
		body, ok := bytes.CutPrefix(b, []byte(marks[0]))
		if !ok {
			continue
		}
		if next := bytes.Index(body, []byte(marks[0])); next >= 0 {
			body = body[:next]
		}
		if n := bytes.Index(body, []byte(marks[1])); n >= 0 {
			return len(marks[0]) + n
		}
	}
	return 0
}

// rootName tells the protocol whose root element b starts by naming, and the length of that name.
func rootName(b []byte) (wea.Protocol, int) {
	name, n := localName(b)
	is := func(root string) bool { return len(name) == len(root) && bytes.EqualFold(name, []byte(root)) }
	switch {
	case is("CMAC_Alert_Attributes"):
		return wea.ProtocolCMAC, n
	case is("CBEM_CBS_Request"), is("CMA_CBS_Request"):
		return wea.ProtocolCBEM, n
	case is("CMAC_Supplemental_Information"), is("CMAS_Supplemental_Information"),
		is("CMAC_Supplmental_Information"), is("CMAS_Supplmental_Information"):
		return wea.ProtocolSupplement, n
	}
	return 0, 0
}

// localName is the name that b starts with, less its namespace prefix, and the length of the two together.
func localName[T string | []byte](b T) (name T, length int) {
	from, limit := 0, min(len(b), maxName)
	for length < limit && nameByte[b[length]] {
		if b[length] == ':' {
			from = length + 1
		}
		length++
	}
	return b[from:length], length
}

var nameByte = func() (is [256]bool) {
	for _, c := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.:" {
		is[c] = true
	}
	return is
}()
