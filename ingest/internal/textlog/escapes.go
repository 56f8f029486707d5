package textlog

import (
	"bytes"
	"io"
	"mime/quotedprintable"
	"strconv"
	"strings"

	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/xmlmsg"
)

// An escape is one way in which a log wraps XML.
type escape uint8

const (
	backslashes escape = iota + 1 // JSON, logfmt and the like
	octal                         // syslog's #012
	entities                      // XML inside XML or HTML
	doubled                       // the quotes of a table's cell
	percents                      // a form's or a URL's
)

// escapes are up to four, the outermost in the lowest byte.
type escapes uint32

func (e escapes) list() []escape {
	var list []escape
	for ; e != 0; e >>= 8 {
		list = append(list, escape(e))
	}
	return list
}

func (e escapes) then(inner escape) escapes {
	shift := 0
	for e>>shift != 0 {
		shift += 8
	}
	return e | escapes(inner)<<shift
}

// unescape undoes the escapes that the markup of a line shows. The result lasts until the next call.
func (r *reader) unescape(text []byte) ([]byte, escapes) {
	var all escapes
	plain := text
	for depth := range 4 {
		e := r.outermost(plain, all)
		if e == 0 {
			break
		}
		all = all.then(e)
		r.scratch[depth%2] = e.undo(r.scratch[depth%2][:0], plain)
		plain = r.scratch[depth%2]
	}
	if all != 0 && markup(plain) < 0 {
		return text, 0
	}
	return plain, all
}

func (r *reader) apply(all escapes, text []byte) []byte {
	for depth := 0; all != 0; depth, all = depth+1, all>>8 {
		r.scratch[depth%2] = escape(all).undo(r.scratch[depth%2][:0], text)
		text = r.scratch[depth%2]
	}
	return text
}

// markup finds where a document begins, or is zero if one only ends.
func markup(text []byte) int {
	at := opening(text)
	if at < 0 {
		if end, _ := xmlmsg.End(text); end >= 0 {
			return 0
		}
	}
	return at
}

func containsAny(text []byte, marks ...string) bool {
	for _, mark := range marks {
		if bytes.Contains(text, []byte(mark)) {
			return true
		}
	}
	return false
}

// outermost goes by what has happened to the markup, since a backslash or a #012 in an alert's text is just text.
func (r *reader) outermost(text []byte, undone escapes) escape {
	has := func(c byte) bool { return bytes.IndexByte(text, c) >= 0 }
	slashes, hashes, ampersands, signs := has('\\'), has('#'), has('&'), has('%')
	at := opening(text)
	if at < 0 {
		switch {
		case !slashes && !ampersands && !signs, !containsAny(text, "CMA", "CBEM", "xml", "cmac_", "cbem_"):
		case slashes && containsAny(text, `\u003c`, `\u003C`, `\x3c`, `\x3C`, `\u0026`, `<\/`):
			return backslashes
		case ampersands && markup(text) < 0 && containsAny(text, "&lt;", "&#60;", "&#x3c;", "&#x3C;", "&amp;lt;"):
			return entities
		case signs && containsAny(text, "%3C", "%3c"):
			return percents
		}
		return 0
	}
	xml := text[at:]
	switch {
	case slashes && containsAny(xml, `=\"`, `=\\\"`, `>\n`, `>\r`, `>\\n`, `<\/`, `\u003e`, `=\x22`, `>\x0A`, `>\x0a`, `>\x0D`, `>\x0d`, `=\'`, `>\t`),
		slashes && undone == 0 && (isQuoted(text[:at]) || containsAny(xml, `\u00`, `\u201`, `\xc3`, `\xe2`)):
		return backslashes
	case slashes && containsAny(xml, `>\012`, `>\015`):
		return backslashes
	case hashes && containsAny(xml, ">#01") || hashes && undone == 0 && r.syslog && containsAny(xml, "#012", "#011"):
		return octal
	case containsAny(xml[:min(len(xml), 80)], `=""1`, `=""c`, `=""u`, `= ""`):
		return doubled
	}
	return 0
}

// isQuoted reports whether words end inside a quoted value.
func isQuoted(words []byte) bool {
	return bytes.Count(words, []byte(`"`))%2 == 1 && containsAny(words, `="`, `:"`, `: "`)
}

func untilQuote(text []byte) []byte {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			return text[:i]
		}
		if text[i] == '\\' {
			i++
		}
	}
	return text
}

func (e escape) undo(dst, text []byte) []byte {
	switch e {
	case backslashes:
		return jsonrec.Unescape(dst, text)
	case entities:
		plain, _ := xmlmsg.Unescape(string(text))
		return append(dst, plain...)
	case doubled:
		return append(dst, bytes.ReplaceAll(text, []byte(`""`), []byte(`"`))...)
	case percents:
		return unpercent(dst, text)
	}
	for {
		before, after, found := bytes.Cut(text, []byte("#01"))
		if dst = append(dst, before...); !found {
			return dst
		}
		if len(after) > 0 && bytes.IndexByte([]byte("125"), after[0]) >= 0 && !bytes.HasSuffix(before, []byte("&")) {
			dst, text = append(dst, 0o10+after[0]-'0'), after[1:]
		} else {
			dst, text = append(dst, "#01"...), after
		}
	}
}

func unpercent(dst, text []byte) []byte {
	form := !containsAny(text, "%20")
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '+' && form {
			c = ' '
		} else if c == '%' && i+2 < len(text) {
			if v, err := strconv.ParseUint(string(text[i+1:i+3]), 16, 8); err == nil {
				c, i = byte(v), i+2
			}
		}
		dst = append(dst, c)
	}
	return dst
}

const quotedPrintable = `xmlns=3D"`

// unquotePrintable undoes what mail does to a document, which shows in the "=" of its namespace.
func unquotePrintable(doc string) string {
	if !strings.Contains(doc[:min(len(doc), 128)], quotedPrintable) {
		return doc
	}
	if plain, err := io.ReadAll(quotedprintable.NewReader(strings.NewReader(doc))); err == nil {
		return string(plain)
	}
	return doc
}
