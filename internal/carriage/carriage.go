// Package carriage knows what of an alert cannot be carried whole to a phone.
package carriage

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"auditor/model/wea"
)

const (
	// LongLimit is the most characters in a long text (ATIS-0700010 8.2).
	LongLimit = 360
	// SupplementLimit is the most in a retrieved Spanish text (ATIS-0700012 4.1).
	SupplementLimit = 150
	// MostOctets is the room for warning area coordinates (TS 29.168).
	MostOctets = 1024
	// MostPoints is how many points they may have (ATIS-0700008 Table 4).
	MostPoints = 100
)

var urlPattern = regexp.MustCompile(`(?i)(?:https?://|www\.|[a-z0-9-]+(?:\.[a-z0-9-]+)*\.[a-z]{2,}/)\S*`)

// UnsafeURL finds the first link in a text that holds a character which GSM 7-bit coding may break (ATIS-0700010 5.3.2).
func UnsafeURL(text string) (url string, at rune) {
	unsafe := func(r rune) bool { return r == '"' || !wea.InGSMAlphabet(r) }
	for word := range strings.FieldsSeq(text) {
		if !strings.Contains(word, ".") || !strings.ContainsFunc(word, unsafe) {
			continue
		}
		url := strings.TrimRight(urlPattern.FindString(word), ".,;:!?)…”’»")
		// Marks that enclose a URL are no part of it.
		if before, _, _ := strings.Cut(text, url); strings.Count(before, `"`)%2 == 1 || strings.Count(before, "[") > strings.Count(before, "]") {
			url = strings.TrimRight(url, `"].,;:!?)`)
		}
		if i := strings.IndexFunc(url, unsafe); i >= 0 {
			at, _ = utf8.DecodeRuneInString(url[i:])
			return url, at
		}
	}
	return "", 0
}

// Foreign lists the characters of a text that the basic GSM alphabet lacks, each once.
func Foreign(text string) (lacking []rune) {
	for _, r := range text {
		if !wea.InGSMAlphabet(r) && !slices.Contains(lacking, r) {
			lacking = append(lacking, r)
		}
	}
	return lacking
}

// Size is the points of some shapes, and the fewest octets that they take as coordinates (ATIS-0700041 5.2.3). A
// polygon need not repeat its first point.
func Size(shapes []wea.Shape) (points, octets int) {
	const header, pointBits, radiusBits = 2, 44, 20
	for _, s := range shapes {
		n := len(s.Points)
		points += n
		bits := pointBits + radiusBits
		if !s.IsCircle() {
			if s.Points[0] == s.Points[n-1] {
				n--
			}
			bits = n * pointBits
		}
		octets += header + (bits+7)/8
	}
	return points, octets
}
