package words

import (
	"iter"
	"regexp"
	"strings"
)

// measure is a figure with its unit, or a place with its number. The one space within is no place to break a line.
var measure = regexp.MustCompile(`\d (?:m?s|min|h|k?m|UTC|[kMG]B|(?:second|minute|hour|day|mile|octet|character)s?)\b|\b(?:frame|line) \d|\b47 CFR\b|\bTS \d`)

// Bound joins each figure to its unit with a space that does not break.
func Bound(text string) string {
	if !strings.ContainsAny(text, "0123456789") {
		return text
	}
	return measure.ReplaceAllStringFunc(text, func(s string) string { return strings.Replace(s, " ", "\u00a0", 1) })
}

// Split cuts a text at its spaces, but for those that Bound would keep.
func Split(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		kept, start := measure.FindAllStringIndex(text, -1), 0
		for at := range len(text) {
			for len(kept) > 0 && kept[0][1] <= at {
				kept = kept[1:]
			}
			if text[at] == ' ' && (len(kept) == 0 || at < kept[0][0]) {
				if !yield(text[start:at]) {
					return
				}
				start = at + 1
			}
		}
		yield(text[start:])
	}
}
