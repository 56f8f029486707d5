// Package charset turns text in any of the usual encodings and line endings into UTF-8 lines.
package charset

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Mend returns s as UTF-8, reading each byte that is not valid there as Windows-1252.
func Mend(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	return string(AppendMended(make([]byte, 0, len(s)+16), []byte(s)))
}

// AppendMended is Mend for bytes.
func AppendMended(dst, b []byte) []byte {
	for len(b) > 0 {
		r, size := utf8.DecodeRune(b)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(b[0])
		}
		dst, b = utf8.AppendRune(dst, r), b[size:]
	}
	return dst
}
