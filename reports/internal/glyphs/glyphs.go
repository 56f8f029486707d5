// Package glyphs keeps a character that the embedded font lacks from printing as an empty box.
package glyphs

import (
	"fmt"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

// Note goes with any page that has a character spelled out.
const Note = "A character that this document's font lacks is printed as its Unicode code point, in the form [U+0000]."

var font = sync.OnceValue(func() *sfnt.Font {
	f, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // it is embedded
	}
	return f
})

func lacking(r rune) bool {
	if r <= '~' {
		return false
	}
	// The PDF library stops at U+FFFF, and sets text from left to right only.
	if r >= unicode.ReplacementChar || unicode.Is(unicode.Hebrew, r) {
		return true
	}
	glyph, err := font().GlyphIndex(nil, r)
	return err != nil || glyph == 0
}

// Spell writes each character that the font lacks as its code point: "[U+4E2D]".
func Spell(s string) string {
	if s = norm.NFC.String(s); !strings.ContainsFunc(s, lacking) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if lacking(r) {
			fmt.Fprintf(&b, "[%U]", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Spelled reports whether a text that Spell gave needs the Note.
func Spelled(s string) bool { return strings.Contains(s, "[U+") }
