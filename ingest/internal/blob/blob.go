// Package blob undoes what databases, queues and loggers do to a message's bytes: hex, base 64, compression and escapes.
package blob

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"encoding/hex"
	"io"
	"strconv"

	"golang.org/x/text/encoding/unicode"

	"auditor/ingest/internal/charset"
)

const (
	// MaxSize is the most that a value may expand to.
	MaxSize = 8 << 20
	// shortest is the length under which a value is too likely to be a word or a number.
	shortest = 20
)

// Bytes reads a value that is wholly hex, base 64 or a list of decimal bytes. It returns nil for any other.
func Bytes(value []byte) []byte {
	if len(value) < shortest || !alphabet[value[len(value)/2]] && value[len(value)/2] > ' ' && value[len(value)/2] != ',' {
		return nil
	}
	if b := decimal(value); b != nil {
		return b
	}
	digits := value
	for _, mark := range []string{`\\x`, `\x`, "0x", "0X", "x'", "X'"} {
		digits = bytes.TrimPrefix(digits, []byte(mark))
	}
	if digits = without(digits, " :-\r\n'", &hexDigit); digits != nil {
		b, _ := hex.AppendDecode(nil, digits[:len(digits)&^1])
		return b
	}
	if digits = without(bytes.ReplaceAll(value, []byte(`\n`), nil), "=\r\n\\", &alphabet); digits == nil {
		return nil
	}
	encoding := base64.RawStdEncoding
	if bytes.ContainsAny(digits, "-_") {
		encoding = base64.RawURLEncoding
	}
	b, _ := encoding.AppendDecode(nil, digits)
	return b
}

func set(members string) (is [256]bool) {
	for _, c := range members {
		is[c] = true
	}
	return is
}

var (
	hexDigit = set("0123456789abcdefABCDEF")
	alphabet = set("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+/-_")
	spaced   = set("0123456789abcdefABCDEF :,-")
)

// without drops the separators, and returns nil if anything else is no digit.
func without(value []byte, separators string, digit *[256]bool) []byte {
	for _, c := range value {
		if !digit[c] && bytes.IndexByte([]byte(separators), c) < 0 {
			return nil
		}
	}
	digits := make([]byte, 0, len(value))
	for _, c := range value {
		if digit[c] {
			digits = append(digits, c)
		}
	}
	return digits
}

func decimal(value []byte) (b []byte) {
	if bytes.IndexByte(value[:6], ',') < 0 {
		return nil
	}
	for item := range bytes.SplitSeq(bytes.Trim(value, "[], "), []byte(",")) {
		// Java's bytes are signed.
		n, err := strconv.Atoi(string(bytes.TrimSpace(item)))
		if err != nil || n < -128 || n > 255 {
			return nil
		}
		b = append(b, byte(n))
	}
	return b
}

// Text unpacks bytes that may be compressed, and gives them as UTF-8.
func Text(b []byte) []byte {
	var packed io.Reader
	var err error
	switch {
	case bytes.HasPrefix(b, []byte("\x1f\x8b")):
		packed, err = gzip.NewReader(bytes.NewReader(b))
	case len(b) > 2 && b[0] == 0x78 && (int(b[0])<<8|int(b[1]))%31 == 0:
		packed, err = zlib.NewReader(bytes.NewReader(b))
	}
	if packed != nil && err == nil {
		// What a cut leaves is still the start of a message, which its reader will refuse.
		b, _ = io.ReadAll(io.LimitReader(packed, MaxSize))
	}
	if len(b) > 4 && (b[2] == 0) != (b[3] == 0) && bytes.Count(b, []byte{0}) > len(b)/3 {
		order := unicode.LittleEndian
		if b[2] == 0 {
			order = unicode.BigEndian
		}
		b, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(b)
	}
	return charset.AppendMended(nil, b)
}

// Around finds the bounds of the encoded value that has a place of a line in it.
func Around(line []byte, at int) (from, to int) {
	in := func(c byte) bool { return alphabet[c] || c == '\\' }
	if at+2 < len(line) && !hexDigit[line[at+2]] && spaced[line[at+2]] && hexDigit[line[at]] && hexDigit[line[at+1]] {
		in = func(c byte) bool { return spaced[c] }
	}
	for from = at; from > 0 && in(line[from-1]); {
		from--
	}
	for to = at; to < len(line) && in(line[to]); {
		to++
	}
	if in(' ') {
		// The words before it may end in what looks like digits.
		for from < at && (!startsPair(line, from) || from > 0 && alphabet[line[from-1]] || line[from+2] != line[at+2]) {
			from++
		}
	}
	return from, from + len(bytes.TrimRight(line[from:to], `\ ,`))
}

func startsPair(line []byte, i int) bool {
	return i+2 < len(line) && hexDigit[line[i]] && hexDigit[line[i+1]] && !hexDigit[line[i+2]]
}
