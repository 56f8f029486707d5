package textlog

import (
	"bytes"
	"unicode/utf8"
)

// wrapping is the width at which a terminal or a spool broke long lines, in bytes or in characters.
type wrapping struct {
	width int
	runes bool
}

func (w wrapping) measure(line []byte) int {
	if w.runes {
		return utf8.RuneCount(line)
	}
	return len(line)
}

// wrappingOf knows a wrapped text by a greatest width at which lines end in the middle of a tag.
func wrappingOf(head []byte) wrapping {
	const narrowest, leastFull = 40, 3
	for _, w := range []wrapping{{}, {runes: true}} {
		full, broken := 0, 0
		for line := range bytes.Lines(head) {
			line = bytes.TrimSuffix(line, []byte("\n"))
			n := w.measure(line)
			if n > w.width {
				w.width, full, broken = n, 0, 0
			}
			if n < w.width {
				continue
			}
			full++
			if tag := line[bytes.LastIndexByte(line, '>')+1:]; containsAny(tag, "<C", "</") {
				broken++
			}
		}
		if w.width >= narrowest && full >= leastFull && broken > 0 {
			return w
		}
	}
	return wrapping{}
}

// unwrapped gives the lines of a log with those that were wrapped joined again, and the number of each one's first.
func (r *reader) unwrapped(w wrapping, take func(uint32, []byte)) (line func(uint32, []byte), flush func()) {
	var held []byte
	var first uint32
	flush = func() {
		if len(held) > 0 {
			take(first, held)
			held = held[:0]
		}
	}
	return func(n uint32, text []byte) {
		if from, to := r.layout.Find(text, true, &r.stamp); to > 0 && from < 16 && !bytes.Contains(text[to:min(len(text), to+2)], []byte("<")) &&
			!endsInValue(held) || len(held) > maxEnd {
			flush()
		}
		if len(held) == 0 {
			first = n
		}
		if held = append(held, text...); w.measure(text) < w.width {
			flush()
		}
	}, flush
}

// endsInValue reports whether a line stops right after a start tag, where a time would be the message's own.
func endsInValue(line []byte) bool {
	tag := line[max(0, bytes.LastIndexByte(line, '<')):]
	return bytes.HasSuffix(tag, []byte("time>")) && !bytes.HasPrefix(tag, []byte("</"))
}
