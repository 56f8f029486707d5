package blob

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"auditor/ingest/internal/charset"
)

// A byteEscape is one way to write a byte over 127. The pattern matches a run of them, and digits each one's value.
type byteEscape struct {
	hints       []string
	run, digits *regexp.Regexp
	base        int
	// alone says that one on its own is an escape too, of a byte in Windows-1252, and cannot be part of an alert.
	alone bool
}

func escapeOf(hint, one string, base int, alone bool) byteEscape {
	return byteEscape{strings.Fields(hint), regexp.MustCompile("(?:" + one + ")+"), regexp.MustCompile(one), base, alone}
}

const high = `([89a-fA-F][0-9a-fA-F])`

var (
	byteEscapes = []byteEscape{
		escapeOf(`\x`, `\\+x`+high, 16, true),
		escapeOf(`\x{`, `\\+x\{`+high+`\}`, 16, true),
		escapeOf("[0x", `\[0x(?:ffffff)?`+high+`\]`, 16, true),
		escapeOf("#3", `#([23][0-7][0-7])`, 8, false),
		escapeOf(`\3`, `\\+([23][0-7][0-7])`, 8, true),
		escapeOf("=C3 =C2 =E2", `=([89A-F][0-9A-F])`, 16, false),
		escapeOf("<C3> <C2> <E2>", `<`+high+`>`, 16, false),
	}
	percents   = escapeOf("%C3 %C2 %E2", `%`+high, 16, false)
	words      = regexp.MustCompile(`[^\s<>]+`)
	runeEscape = regexp.MustCompile(`(?:\\+u[0-9a-fA-F]{4})+|<U\+[0-9A-F]{4}>|\\+[ux]\{[0-9a-fA-F]{2,5}\}`)
	runeDigits = regexp.MustCompile(`[0-9a-fA-F]{2,5}`)
)

// Unescape undoes the escapes that loggers put for what is not ASCII. These can stand anywhere in a document and leave its
// markup alone, so they are told by making sense as UTF-8.
func Unescape(text string) string {
	for _, e := range byteEscapes {
		if e.isIn(text) {
			text = e.run.ReplaceAllStringFunc(text, e.undo)
		}
	}
	if percents.isIn(text) {
		text = words.ReplaceAllStringFunc(text, func(word string) string {
			if isURL := strings.Contains(word, "/"); isURL {
				return word
			}
			return percents.run.ReplaceAllStringFunc(word, percents.undo)
		})
	}
	if strings.Contains(text, `\u`) || contains(text, "<U+") || strings.Contains(text, `\x{`) {
		text = runeEscape.ReplaceAllStringFunc(text, undoRunes)
	}
	return text
}

func (e byteEscape) isIn(text string) bool {
	return slices.ContainsFunc(e.hints, func(hint string) bool { return contains(text, hint) })
}

// contains looks first for the end of a hint that begins as every tag does, since a search stops at each first byte.
func contains(text, hint string) bool {
	return (hint[0] != '<' || strings.Contains(text, hint[2:])) && strings.Contains(text, hint)
}

func (e byteEscape) undo(run string) string {
	var b []byte
	for _, m := range e.digits.FindAllStringSubmatch(run, -1) {
		v, _ := strconv.ParseUint(m[1], e.base, 8)
		b = append(b, byte(v))
	}
	if !utf8.Valid(b) && !e.alone {
		return run
	}
	return charset.Mend(string(b))
}

func undoRunes(run string) string {
	var units []uint16
	for _, digits := range runeDigits.FindAllString(run, -1) {
		v, _ := strconv.ParseUint(digits, 16, 32)
		if v < utf8.RuneSelf {
			return run
		}
		if v > 0xffff {
			return string(rune(v))
		}
		units = append(units, uint16(v))
	}
	return string(utf16.Decode(units))
}

// DecodeAgain undoes UTF-8 that was read as Windows-1252 or Latin-1, as in "Ã¡" for "á".
func DecodeAgain(text string) string {
	if !strings.ContainsAny(text, "ÂÃÄÅâ") {
		return text
	}
	runes := []rune(text)
	var out strings.Builder
	for i := 0; i < len(runes); {
		var b []byte
		for _, r := range runes[i:min(i+utf8.UTFMax, len(runes))] {
			c, ok := charmap.Windows1252.EncodeRune(r)
			if r < 0x100 {
				c, ok = byte(r), true
			}
			if !ok {
				break
			}
			b = append(b, c)
		}
		r, size := utf8.DecodeRune(b)
		if size < 2 {
			r, size = runes[i], 1
		}
		out.WriteRune(r)
		i += size
	}
	return out.String()
}
