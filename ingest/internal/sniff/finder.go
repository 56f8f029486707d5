// Package sniff looks for signs of warning traffic in bytes of any layout, without reading them. What a reader then
// fails to account for is refused aloud, and what has no sign need not be read closely.
package sniff

import (
	"encoding/binary"
	"strings"
)

// A Finder searches for many literals at once, in any letter case, at a few gigabytes a second. It hashes four bytes at
// every second place, which meets each literal at the first or the second byte of its anchor.
type Finder struct {
	table    [1 << 16]uint8 // 1 + the index of a literal, or several
	literals []literal
}

const several = 0xff

type literal struct {
	text   string
	anchor int
	sign   Sign
}

const fold = 0x20202020

func slot(gram uint32) uint16 { return uint16((gram | fold) * 0x9e3779b1 >> 16) }

// add takes literals that are anchored at their start, or after a "¦" where their start is common in logs. Four bytes or
// more must follow the anchor.
func (f *Finder) add(sign Sign, texts ...string) {
	for _, text := range texts {
		before, after, marked := strings.Cut(text, "¦")
		l := literal{text: before + after, sign: sign}
		if marked {
			l.anchor = len(before)
		}
		f.literals = append(f.literals, l)
		rest := []byte(l.text[l.anchor:])
		f.mark(rest)
		if len(rest) > 4 {
			f.mark(rest[1:])
			continue
		}
		for c := range byte(0x80) {
			f.mark(append(rest[1:4:4], c))
		}
	}
}

func (f *Finder) mark(gram []byte) {
	at, id := &f.table[slot(binary.LittleEndian.Uint32(gram))], uint8(min(len(f.literals), several))
	if *at != 0 && *at != id {
		id = several
	}
	*at = id
}

// Index finds the first literal, and returns where it starts, or -1.
func (f *Finder) Index(b []byte) (int, Sign) {
	t := &f.table
	for i := 0; i+4 <= len(b); {
		for ; i+18 <= len(b); i += 16 {
			w := (*[18]byte)(b[i:])
			gram := binary.LittleEndian.Uint32
			if t[slot(gram(w[0:]))]|t[slot(gram(w[2:]))]|t[slot(gram(w[4:]))]|t[slot(gram(w[6:]))]|
				t[slot(gram(w[8:]))]|t[slot(gram(w[10:]))]|t[slot(gram(w[12:]))]|t[slot(gram(w[14:]))] != 0 {
				break
			}
		}
		for end := min(i+16, len(b)-3); i < end; i += 2 {
			if id := t[slot(binary.LittleEndian.Uint32(b[i:]))]; id != 0 {
				if at, sign := f.verify(b, i, id); at >= 0 {
					return at, sign
				}
			}
		}
	}
	return -1, Sign{}
}

func (f *Finder) verify(b []byte, i int, id uint8) (int, Sign) {
	candidates := f.literals
	if id != several {
		candidates = candidates[id-1 : id]
	}
	for n := range candidates {
		l := &candidates[n]
		for at := max(i-l.anchor-1, 0); at <= i-l.anchor; at++ {
			if hasPrefixFold(b[at:], l.text) {
				return at, l.sign
			}
		}
	}
	return -1, Sign{}
}

func hasPrefixFold(b []byte, text string) bool {
	if len(b) < len(text) {
		return false
	}
	for i := range len(text) {
		if b[i]|0x20 != text[i]|0x20 {
			return false
		}
	}
	return true
}
