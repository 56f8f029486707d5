package sniff

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"auditor/model/wea"
)

// Form is the way in which a sign shows a message.
type Form uint8

// The forms, the surest last.
const (
	// Summary is a line about a message, which may have some of its fields.
	Summary Form = iota + 1
	// Packed is compressed data in hex or base 64, which may hold anything.
	Packed
	// Octets are the start of a binary message, in hex.
	Octets
	// Encoded is XML in hex, base 64 or decimal.
	Encoded
	// Markup is an element of XML.
	Markup
	// Handset is what a phone or a modem prints of a broadcast.
	Handset
)

// Sign is what some bytes show. Its Link is SBc-AP for any link past the CBC that it cannot tell.
type Sign struct {
	Form Form
	Link wea.Protocol
}

// spellings are the ways in which logs write out bytes.
func spellings(b string) (all []string) {
	each := func(format, between string) string {
		parts := make([]string, len(b))
		for i := range parts {
			parts[i] = fmt.Sprintf(format, b[i])
		}
		return strings.Join(parts, between)
	}
	plain := each("%02x", "")
	return []string{
		plain, each("%02x", " "), each("%02x", ":"), each("%02x", "-"), each(`\x%02x`, ""), each("0x%02x", ", "),
		plain[:4] + " " + plain[4:8] + " " + plain[8:10], plain[:2] + " " + plain[2:6] + " " + plain[6:10],
	}
}

// inBase64 is what the bytes become at each of the three places that they can have in a group.
func inBase64(b string) (all []string) {
	for shift := range 3 {
		text := base64.StdEncoding.EncodeToString([]byte("\x00\x00"[:shift] + b))
		all = append(all, text[(shift*8+5)/6:(shift+len(b))*8/6])
	}
	return all
}

// anchored moves the anchors to the ends, since timestamps and numbers are full of what these literals start with.
func anchored(texts []string) []string {
	for i, text := range texts {
		texts[i] = text[:len(text)-5] + "¦" + text[len(text)-5:]
	}
	return texts
}

// identifierElements are how the first element of a warning begins in each protocol of ASN.1.
var identifierElements = []string{"\x00\x05\x00\x02\x11", "\x00\x6f\x00\x02\x11", "\x00\x5f\x00\x02\x11", "\x00\x06\x00\x02\x11"}

func (f *Finder) addSure() {
	for _, link := range []wea.Protocol{wea.ProtocolCMAC, wea.ProtocolCBEM} {
		name := link.Title() + "_"
		wide := strings.Join(strings.Split(name+"mes", ""), "\x00")
		decimal := strings.Trim(fmt.Sprintf("%d", []byte(name)), "[]")
		// The anchors keep clear of the bare name, which may be on every line.
		f.add(Sign{Markup, link}, name[:1]+"¦"+name[1:], name[:2]+"¦"+name[2:4]+"%5F")
		encoded := Sign{Encoded, link}
		f.add(encoded, spellings(name)...)
		f.add(encoded, fmt.Sprintf("%x", wide), decimal, strings.ReplaceAll(decimal, " ", ","), strings.ReplaceAll(decimal, " ", ", "))
		f.add(encoded, append(inBase64(name+"message_"), inBase64(wide)...)...)
	}
	for _, start := range identifierElements {
		f.add(Sign{Octets, wea.ProtocolSBcAP}, anchored(spellings(start))...)
	}
	f.add(Sign{Form: Packed}, "H4sIA", "1f8b080")
	f.add(Sign{Handset, wea.ProtocolAir}, "+CBM:", "SmsCbMessage{geo")
	f.add(Sign{Summary, wea.ProtocolAir}, "servic¦e_category", "servi¦ceCategory")
	for _, between := range []string{"", " ", "-", "_"} {
		f.add(Sign{Summary, wea.ProtocolSBcAP}, "writ¦e"+between+"replace", "sto¦p"+between+"warning", "pws"+between+"cancel")
		f.add(Sign{Summary, wea.ProtocolCBEM}, "cbs"+between+"request", "cbs"+between+"cancel")
	}
}

func (f *Finder) addNames() {
	f.add(Sign{Summary, wea.ProtocolCMAC}, "cmac", "lin¦k test", "li¦nktest", "lin¦k_test", "lin¦k-test")
	f.add(Sign{Summary, wea.ProtocolCBEM}, "cbem")
}

var signs = sync.OnceValue(func() *Finder {
	f := &Finder{}
	f.addSure()
	f.addNames()
	return f
})

// NewFinder finds all that may be a sign, and some other literals, of which the faint ones give no Form. Without names it passes over the bare names of CMAC
// and CBEM, which a gateway's log may have on every line.
func NewFinder(names bool, sure, faint []string) *Finder {
	f := &Finder{}
	if f.addSure(); names {
		f.addNames()
	}
	for _, start := range identifierElements {
		f.add(Sign{Form: Octets}, anchored(inBase64(start))...)
	}
	f.add(Sign{Form: Markup}, sure...)
	f.add(Sign{}, faint...)
	return f
}

// In gives the surest sign in a line, and where it is. Its Form is zero if there is none.
func In(line []byte) (best Sign, where int) { return Beside(line, Links{}) }

// Links is a set of them.
type Links [wea.ProtocolCAP]bool

// Beside is In for a text that has messages of some links, whose summaries then say nothing.
func Beside(line []byte, tried Links) (best Sign, where int) {
	for from := 0; best.Form < Encoded; {
		at, sign := signs().Index(line[from:])
		if at < 0 {
			break
		}
		at += from
		from = at + 1
		// A bare name is found before the longer one of an element.
		if isName := sign.Form == Markup || sign.Form == Summary && !sign.Link.PastCBC(); isName && inTag(line, at) {
			sign.Form = Markup
		} else if isName {
			sign.Form = Summary
		}
		if sign.Form == Summary && (best.Form > 0 || tried[sign.Link]) {
			continue
		}
		if tried[sign.Link] = true; sign.Form > best.Form && (sign.Form != Summary || summarises(line, sign.Link)) {
			best, where = sign, at
		}
	}
	return best, where
}

// inTag reports whether the name at a place is that of an end tag, however escaped, or of a start tag with a value.
// Prose and stack traces name elements too, but only ever as start tags.
func inTag(line []byte, at int) bool {
	before := line[:at]
	if after := line[at+len("CMAC"):]; !bytes.HasPrefix(after, []byte("_")) && !hasPrefixFold(after, "%5F") {
		return false
	}
	if prefix, ok := bytes.CutSuffix(before, []byte(":")); ok {
		before = bytes.TrimRightFunc(prefix, func(r rune) bool { return r < 0x80 && isAlphanumeric(byte(r)) })
	}
	before = before[max(0, len(before)-12):]
	// The plain forms are nearly all, and the pattern is slow.
	if bytes.HasSuffix(before, []byte("<")) {
		return false
	}
	return bytes.HasSuffix(before, []byte("</")) || endTag.Match(before)
}

var endTag = regexp.MustCompile(`(?i)(<|lt;|#60;|#x3c;|\\u003c|\\x3c|\\074|%3c|%253c)(\\*/|%2f|%252f|&#x2f;|&#47;|\\u002f)$`)

func isAlphanumeric(c byte) bool { return c-'0' <= 9 || (c|0x20)-'a' < 26 }

var (
	cmacType   = regexp.MustCompile(`(?i)alert|update|cancel|link.?test|\back\b|\brmt\b|cmac_message_`)
	cmacNumber = regexp.MustCompile(`(?i)(^|[^\w.-])[0-9a-f]{8}($|[^\w.-]|\.($|\s))|cmac_message_(type|number)\W{1,4}\w`)
	cbemType   = regexp.MustCompile(`(?i)cbs.?(request|cancel)|cbem_message_|\b43[789]\d\b`)
	cbemNumber = regexp.MustCompile(`(?i)(^|[^\w.:])43[789]\d\b|(num|number|ref)\W{1,4}[a-z-]*\d|cbem_message_(type|number)\W{1,4}\w`)
)

// summarises tells a line that gives a message's kind and number from one that only speaks of its link.
func summarises(line []byte, link wea.Protocol) bool {
	line = line[:min(len(line), 4096)]
	switch link {
	case wea.ProtocolCMAC:
		return hasAny(line, "lert", "LERT", "pdate", "PDATE", "ancel", "ANCEL", "est", "EST", "ck", "CK", "RMT", "_m", "_M") &&
			(hasHexWord(line) || bytes.Contains(line, []byte("C_m"))) && cmacType.Match(line) && cmacNumber.Match(line)
	case wea.ProtocolCBEM:
		return hasAny(line, "CBS", "cbs", "Cbs", "43", "_m", "_M") && cbemType.Match(line) && cbemNumber.Match(line)
	}
	return true
}

func hasAny(line []byte, words ...string) bool {
	for _, word := range words {
		if bytes.Contains(line, []byte(word)) {
			return true
		}
	}
	return false
}

func hasHexWord(line []byte) bool {
	run := 0
	for _, c := range line {
		if run++; c-'0' > 9 && (c|0x20)-'a' > 5 {
			run = 0
		}
		if run == 8 {
			return true
		}
	}
	return false
}

// Covers reports whether a link may be the sign's.
func (s Sign) Covers(link wea.Protocol) bool {
	return link == s.Link || s.Link == wea.ProtocolSBcAP && (link.FromCBC() || link.ToBaseStation())
}
