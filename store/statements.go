package store

import (
	"regexp"
	"strings"
)

// token matches a comment, a quoted string or name, a word, or any other one character. An unclosed one runs to the end.
var token = regexp.MustCompile(`^(?s:--[^\n]*|/\*.*?(?:\*/|$)|[eE]'(?:[^'\\]|\\.)*'?|'[^']*'?|"[^"]*"?|\$\$.*?(?:\$\$|$)|\w+|\s+|.)`)

// Statements splits SQL at its semicolons, and drops the comments that come before a statement. The rest is what
// follows the last semicolon, and is empty if that is only space and comments.
func Statements(text string) (whole []string, rest string) {
	start := -1
	for at := 0; at < len(text); {
		next := token.FindString(text[at:])
		switch {
		case next == ";":
			if start >= 0 {
				whole = append(whole, strings.TrimSpace(text[start:at]))
			}
			start = -1
		case start >= 0, strings.HasPrefix(next, "--"), strings.HasPrefix(next, "/*"), strings.TrimSpace(next) == "", next == "\uFEFF":
		default:
			start = at
		}
		at += len(next)
	}
	if start >= 0 {
		rest = strings.TrimSpace(text[start:])
	}
	return whole, rest
}
