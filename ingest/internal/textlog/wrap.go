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

// grown is how much longer a line gets when a wrap splits a character, whose halves are then read as Windows-1252.
const grown = 6

// wrappingOf knows a wrapped text by a width that no line passes, and at which lines end in the middle of a tag.
func wrappingOf(head []byte) wrapping {
	const narrowest, leastFull = 40, 3
	if bytes.Contains(head, []byte(quotedPrintable)) {
		return wrapping{}
	}
	for _, w := range []wrapping{{}, {runes: true}} {
		full, broken, widest := map[int]int{}, map[int]bool{}, 0
		for line := range bytes.Lines(head) {
			line = bytes.TrimSuffix(line, []byte("\n"))
			n := w.measure(line)
			if widest = max(widest, n); n >= widest-grown {
				full[n]++
				broken[n] = broken[n] || containsAny(line[bytes.LastIndexByte(line, '>')+1:], "<C", "</")
			}
		}
		for w.width = widest; w.width >= max(narrowest, widest-grown); w.width-- {
			if full[w.width] >= leastFull && broken[w.width] {
				return w
			}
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
