package model

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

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

// longestStandIn is the most characters that may replace one, as "..." does an ellipsis.
const longestStandIn = 3

// plain holds the letters of the GSM alphabet that a carrier may send without their marks (ATIS-0700012 4.1).
var plain = map[rune]rune{
	'è': 'e', 'é': 'e', 'ù': 'u', 'ì': 'i', 'ò': 'o', 'à': 'a', 'ä': 'a', 'ö': 'o', 'ñ': 'n', 'ü': 'u', 'å': 'a', 'ø': 'o',
	'É': 'E', 'Ç': 'C', 'Ä': 'A', 'Ö': 'O', 'Ñ': 'N', 'Ü': 'U', 'Å': 'A', 'Ø': 'O', '¿': '?', '¡': '!',
}

// CompareText compares two texts whose white space is collapsed.
func CompareText(want, sent string) TextMatch {
	if want == sent {
		return TextMatch{Same: true}
	}
	// readings are the ways to have read the sent text so far: a replaced character makes more than one.
	type reading struct {
		at         int
		lostAccent bool
	}
	var buffers [2][8]reading
	readings, next := append(buffers[0][:0], reading{}), buffers[1][:0]
	add := func(r reading) {
		for i, other := range next {
			if other.at == r.at {
				next[i].lostAccent = other.lostAccent && r.lostAccent
				return
			}
		}
		next = append(next, r)
	}
	parts := 0
	for _, w := range want {
		for _, r := range readings {
			s, size := utf8.DecodeRuneInString(sent[r.at:])
			switch {
			case !wea.InGSMAlphabet(w):
				for range longestStandIn + 1 {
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

// Form is which of an alert's two texts a message carries.
type Form string

// The forms. The one text of CMAC 1.0, and a 2.0 text that is both, are Either.
const (
	Long   Form = "long"
	Short  Form = "short"
	Either Form = ""
)

// FormFor is the form that a radio carries (ATIS-0700010 8.2).
func FormFor(radio wea.Radio) Form {
	switch radio {
	case wea.LTE, wea.NR:
		return Long
	case wea.GSM, wea.UMTS:
		return Short
	}
	return Either
}

// Texts are the two texts of one language. Long is empty where there is only one, and both are where it is unknown.
type Texts struct {
	Long, Short string
}

// In is the text of the form, or else the one there is.
func (t Texts) In(form Form) string {
	if form == Short && t.Short != "" || t.Long == "" {
		return t.Short
	}
	return t.Long
}

// Differ reports whether there are two texts.
func (t Texts) Differ() bool { return t.Long != "" && t.Short != "" && t.Long != t.Short }

// Compare compares a sent text with one form. A long text often begins with the short one, so a piece of the long
// text is not taken for the short text with something added.
func (t Texts) Compare(form Form, sent string) TextMatch {
	m := CompareText(t.In(form), sent)
	if form == Short && m.Added != "" && t.Differ() {
		const coincidence = 4
		length := utf8.RuneCountInString(t.Short)
		if long := CompareText(t.Long, sent); long.Same || long.Parts > length+coincidence || mostlyFrom(m.Added, t.Long) {
			return TextMatch{Parts: length, PartsSent: length}
		}
	}
	return m
}

// mostlyFrom reports whether a text has several words, most of which are the source's.
func mostlyFrom(text, source string) bool {
	words, known := strings.Fields(text), strings.Fields(source)
	shared := 0
	for _, word := range words {
		shared += points(slices.Contains(known, word), 1)
	}
	return len(words) >= 3 && 2*shared > len(words)
}

// textPrint is the same for an identifier and a text whatever became of its accents.
func textPrint(id wea.MessageID, text string) string {
	if text == "" {
		return ""
	}
	kept := strconv.AppendUint(make([]byte, 0, len(text)), uint64(id), 10)
	for i := range len(text) {
		if c := text[i]; c >= '0' && c <= '9' || c >= 'a' && c <= 'z' && !strings.ContainsRune("aeioun", rune(c)) {
			kept = append(kept, c)
		}
	}
	return string(kept)
}
