package web

import (
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// isUTF16 reports whether a body starts with a byte order mark, or with XML's "<" in two octets (XML 1.0 appendix F).
func isUTF16(b []byte) bool {
	switch string(b[:min(len(b), 2)]) {
	case "\xff\xfe", "\xfe\xff":
		return true
	case "<\x00":
		return len(b) < 4 || b[2] != 0 && b[3] == 0
	case "\x00<":
		return len(b) < 4 || b[2] == 0 && b[3] != 0
	}
	return false
}

func appendUTF8(out, b []byte) []byte {
	var order binary.ByteOrder = binary.LittleEndian
	if b[0] == 0 || b[0] == 0xfe {
		order = binary.BigEndian
	}
	for ; len(b) >= 2; b = b[2:] {
		r := rune(order.Uint16(b))
		if utf16.IsSurrogate(r) && len(b) >= 4 {
			if r = utf16.DecodeRune(r, rune(order.Uint16(b[2:]))); r != utf8.RuneError {
				b = b[2:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}
