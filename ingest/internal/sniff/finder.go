// Package sniff looks for signs of warning traffic in bytes of any layout, without reading them. What a reader then
// fails to account for is refused aloud, and what has no sign need not be read closely.
package sniff

import (
	"encoding/binary"
	"slices"
	"strings"
)

// A Finder searches for many literals at once, in any letter case, at a few gigabytes a second. It hashes four bytes at
// every second place, which meets each literal at the first or the second byte of its anchor.
type Finder struct {
	// used is nonzero for the hashes that some literal has, which buckets lists. It is apart so as to fit the cache.
	used    [1 << 16]uint8
	buckets [1 << 10][]*literal
}

type literal struct {
	text   string
	anchor int
	sign   Sign
}

const fold = 0x20202020

func slot(gram []byte) uint16 {
	return uint16((binary.LittleEndian.Uint32(gram) | fold) * 0x9e3779b1 >> 16)
}

// add takes literals that are anchored at their start, or after a "¦" where their start is common in logs. Four bytes or
// more must follow the anchor.
func (f *Finder) add(sign Sign, texts ...string) {
	for _, text := range texts {
		before, after, marked := strings.Cut(text, "¦")
		l := &literal{text: before + after, sign: sign}
		if marked {
			l.anchor = len(before)
		}
		rest := []byte(l.text[l.anchor:])
		f.mark(l, rest)
		if len(rest) > 4 {
			f.mark(l, rest[1:])
			continue
		}
		for c := range byte(0x80) {
			f.mark(l, append(rest[1:4:4], c))
		}
	}
}

func (f *Finder) mark(l *literal, gram []byte) {
	hash := slot(gram)
	if bucket := &f.buckets[hash>>6]; !slices.Contains(*bucket, l) {
		*bucket = append(*bucket, l)
	}
	f.used[hash] = 1
}

// Index finds the first literal, and returns where it starts, or -1.
func (f *Finder) Index(b []byte) (int, Sign) {
	used := &f.used
	for i := 0; i+4 <= len(b); {
		for ; i+18 <= len(b); i += 16 {
			w := (*[18]byte)(b[i:])
			if used[slot(w[0:])]|used[slot(w[2:])]|used[slot(w[4:])]|used[slot(w[6:])]|
				used[slot(w[8:])]|used[slot(w[10:])]|used[slot(w[12:])]|used[slot(w[14:])] != 0 {
				break
			}
		}
		for end := min(i+16, len(b)-3); i < end; i += 2 {
			if hash := slot(b[i:]); used[hash] != 0 {
				if at, sign := f.verify(b, i, hash); at >= 0 {
					return at, sign
				}
			}
		}
	}
	return -1, Sign{}
}

func (f *Finder) verify(b []byte, i int, hash uint16) (int, Sign) {
	for _, l := range f.buckets[hash>>6] {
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

// Words is a Finder of some literals, each of four bytes or more.
func Words(texts ...string) *Finder {
	f := &Finder{}
	f.add(Sign{}, texts...)
	return f
}
