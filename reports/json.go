package reports

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"
	"unicode/utf8"
)

// newJSON encodes values one to a line. Characters that could act on a terminal are escaped, though JSON allows them.
func newJSON(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(escapingWriter{w})
	encoder.SetEscapeHTML(false)
	return encoder
}

// escapingWriter is given whole JSON values, in which anything past ASCII is within a string.
type escapingWriter struct{ io.Writer }

func (w escapingWriter) Write(b []byte) (int, error) {
	rest := b
	for {
		at := 0
		for at < len(rest) && rest[at] < 0x7f {
			at++
		}
		beyond := bytes.IndexFunc(rest[at:], func(r rune) bool { return r >= 0x7f && unsafe(r) })
		if at += beyond; beyond < 0 {
			_, err := w.Writer.Write(rest)
			return len(b), err
		}
		r, size := utf8.DecodeRune(rest[at:])
		if _, err := fmt.Fprintf(w.Writer, `%s\u%04x`, rest[:at], r); err != nil {
			return 0, err
		}
		rest = rest[at+size:]
	}
}

// orNull makes a zero value JSON's null.
func orNull[V comparable](v V) *V {
	var zero V
	if v == zero {
		return nil
	}
	return &v
}

// orEmpty makes a nil slice JSON's empty list.
func orEmpty[V any](values []V) []V {
	if values == nil {
		return []V{}
	}
	return values
}

// mapped converts each value, and never gives nil.
func mapped[V, W any](values []V, convert func(V) W) []W {
	converted := make([]W, len(values))
	for i, v := range values {
		converted[i] = convert(v)
	}
	return converted
}

func wholeMillis(d *time.Duration) *int64 {
	if d == nil {
		return nil
	}
	return new(d.Round(time.Millisecond).Milliseconds())
}

// stamp is a time in RFC 3339 and UTC, or null. Unlike time.Time it does not fail on a wild year.
func stamp(t time.Time) *string {
	if t.IsZero() {
		return nil
	}
	return new(t.UTC().Format(time.RFC3339Nano))
}
