// Package compare says whether two texts, or two areas, are the same but for what their codings do to them.
package compare

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"auditor/internal/tuning"
	"auditor/model/internal/rank"
	"auditor/model/wea"
)

// TextMatch is how a text that went out compares with the text that it should be.
type TextMatch struct {
	// Same allows for what GSM 7-bit coding may do to a text (ATIS-0700010 5.3.1), and for the two notes below.
	Same bool
	// LostAccent says that a letter which the GSM alphabet has went out plain.
	LostAccent bool
	// Added is what follows the text.
	Added string
	// Parts is the number of characters of the wanted text before the two part, and PartsSent that of the sent text.
	Parts, PartsSent int
}

// plain holds the letters of the GSM alphabet that a carrier may send without their marks (ATIS-0700012 4.1).
var plain = map[rune]rune{
	'è': 'e', 'é': 'e', 'ù': 'u', 'ì': 'i', 'ò': 'o', 'à': 'a', 'ä': 'a', 'ö': 'o', 'ñ': 'n', 'ü': 'u', 'å': 'a', 'ø': 'o',
	'É': 'E', 'Ç': 'C', 'Ä': 'A', 'Ö': 'O', 'Ñ': 'N', 'Ü': 'U', 'Å': 'A', 'Ø': 'O', '¿': '?', '¡': '!',
}

// Text compares two texts whose white space is collapsed, in Unicode's composed form.
func Text(want, sent string) TextMatch {
	if want == sent {
		return TextMatch{Same: true}
	}
	// The plain start that they share can be read in only one way. Its last letter may take an accent that follows.
	shared := 0
	for shared < min(len(want), len(sent)) && want[shared] == sent[shared] && want[shared] < utf8.RuneSelf && wea.InGSMAlphabet(rune(want[shared])) {
		shared++
	}
	shared = max(0, shared-1)
	want, sent = composed(want), composed(sent)
	// readings are the ways to have read the sent text so far: a replaced character makes more than one.
	type reading struct {
		at         int
		lostAccent bool
	}
	var buffers [2][8]reading
	readings, next := append(buffers[0][:0], reading{at: shared}), buffers[1][:0]
	add := func(r reading) {
		for i, other := range next {
			if other.at == r.at {
				next[i].lostAccent = other.lostAccent && r.lostAccent
				return
			}
		}
		next = append(next, r)
	}
	parts := shared
	for _, w := range want[shared:] {
		for _, r := range readings {
			s, size := utf8.DecodeRuneInString(sent[r.at:])
			switch {
			case !wea.InGSMAlphabet(w):
				for range longestStandIn(w) + 1 {
					add(r)
					_, size = utf8.DecodeRuneInString(sent[r.at:])
					r.at += size
				}
			case s == w:
				add(reading{r.at + size, r.lostAccent})
			case w >= utf8.RuneSelf && plain[w] == s:
				add(reading{r.at + size, true})
			case w == '¿' || w == '¡':
				add(reading{r.at, true})
			case w == ' ' && (r.at == 0 || r.at == len(sent) || sent[r.at-1] == ' '):
				add(r) // the spaces about a dropped character have collapsed
			}
		}
		if len(next) == 0 {
			return TextMatch{Parts: parts, PartsSent: utf8.RuneCountInString(sent[:readings[0].at])}
		}
		readings, next = next, readings[:0]
		parts++
	}
	best := readings[0]
	for _, r := range readings {
		if r.at > best.at {
			best = r
		}
	}
	return TextMatch{Same: true, LostAccent: best.lostAccent, Added: strings.TrimSpace(sent[best.at:])}
}

// composed gives Unicode's composed form. No character under U+0300, whose first byte is 0xCC, combines with another.
func composed(text string) string {
	for i := range len(text) {
		if text[i] >= 0xcc {
			return norm.NFC.String(text)
		}
	}
	return text
}

// longestStandIn is the most characters that may go out for one that the GSM alphabet lacks. A symbol may be spelled out.
func longestStandIn(r rune) int {
	if unicode.IsSymbol(r) || unicode.IsNumber(r) {
		return tuning.LongestSpelling
	}
	return tuning.LongestStandIn
}

// Length counts a text's characters in Unicode's composed form.
func Length(text string) int { return utf8.RuneCountInString(composed(text)) }

// MostlyFrom reports whether a text has several words, most of which are the source's.
func MostlyFrom(text, source string) bool {
	words, known := strings.Fields(text), strings.Fields(source)
	shared := 0
	for _, word := range words {
		shared += rank.Count(slices.Contains(known, word))
	}
	return len(words) >= tuning.FewestBorrowedWords && 2*shared > len(words)
}

// printed are the digits, and the small letters that take no accent.
var printed = func() (is [256]bool) {
	for _, c := range "0123456789bcdfghjklmpqrstvwxyz" {
		is[c] = true
	}
	return is
}()

// Print is the same for an identifier and a text whatever became of its accents.
func Print(id wea.MessageID, text string) string {
	if text == "" {
		return ""
	}
	kept := strconv.AppendUint(make([]byte, 0, 256), uint64(id), 10)
	for i := range len(text) {
		if printed[text[i]] {
			kept = append(kept, text[i])
		}
	}
	return string(kept)
}

// Distance is 0 for the same text, and grows to 4 as two texts part sooner and differ more in length.
func Distance(want, sent string) float64 {
	m := Text(want, sent)
	if m.Same && m.Added == "" {
		return 0
	}
	longer := float64(max(len(want), len(sent)))
	distance := 2 * math.Abs(float64(len(want)-len(sent))) / longer
	if !m.Same {
		distance += 2 - 2*float64(m.Parts)/longer
	}
	return distance
}
