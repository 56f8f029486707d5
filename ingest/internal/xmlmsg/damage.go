package xmlmsg

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"auditor/ingest/internal/sniff"
	"auditor/model/wea"
)

// Damage names what in a message's markup no sender would have written, but a logger's cuts, prefixes and line breaks
// leave. It is empty for the slips that senders and the standards' own examples make.
func Damage(doc string, mended []string, unknown []wea.Element) string {
	if strings.HasPrefix(doc, "<") && (!strings.ContainsFunc(doc, unicode.IsLower) || !strings.ContainsFunc(doc, unicode.IsUpper)) {
		return "all its letters are in one case"
	}
	if size := chunkSize(doc); size != "" {
		return fmt.Sprintf("it has a line %q, like the size of a chunk of HTTP", size)
	}
	for _, what := range mended {
		start, end, differ := strings.Cut(what, endsAs)
		a, b := lookUp(start), lookUp(end)
		switch {
		case strings.HasPrefix(what, strayText), strings.HasSuffix(what, lacksBracket), strings.HasSuffix(what, lacksEnd), strings.HasSuffix(what, brokenStart):
			return what
		case differ && !isRoot(start) && a.key != b.key && (b.key != "" || a.key == ""):
			return what
		}
	}
	for _, e := range unknown {
		// A field that has room for one value has two.
		if lookUp(e.Name).key != "" && strings.HasPrefix(e.Name, "C") {
			return fmt.Sprintf("it has two values of %s", e.Name)
		}
	}
	return ""
}

// chunkSize finds a line that is nothing but a number in hex which could be the size of what follows it.
func chunkSize(doc string) string {
	for line := range strings.Lines(doc) {
		if line = strings.TrimRight(line, "\r\n"); len(line) >= 3 && len(line) <= 4 && isHexSize(line) {
			return line
		}
	}
	return ""
}

// isHexSize leaves out what an alert may have on a line of its own, such as 911 or a year.
func isHexSize(digits string) bool {
	n, err := strconv.ParseUint(digits, 16, 16)
	return err == nil && (n%128 == 0 || strings.ContainsAny(digits, "abcdef") && strings.ContainsAny(digits, "0123456789"))
}

// elision is how loggers mark what they left out of a long record.
var elision = regexp.MustCompile(`(?i)(\.\.\.|…) ?[\[({<]? ?\d+ (more )?(char|byte)|[\[({<](\.\.\. ?)?(\d+ (char\w*|bytes) )?(omitted|truncated|snip(ped)?|elided|redacted|masked)\b[^\])}>]{0,24}[\])}>]|[\d>][.,-]*\*{3,}[.,]?[\d<]`)

var elisionWords = sync.OnceValue(func() *sniff.Finder {
	return sniff.Words("omitted", "truncated", "snip", "elided", "redacted", "masked")
})

// Elision is the mark that a logger left where it took something out of a document, or empty.
func Elision(doc []byte) string {
	has := func(mark string) bool { return bytes.Contains(doc, []byte(mark)) }
	if word, _ := elisionWords().Index(doc); word >= 0 || has("...") || has("…") || has("***") {
		return string(elision.Find(doc))
	}
	return ""
}

var bareBreak = regexp.MustCompile(`(\S)\r?\n(\S)`)

// collapse also takes out a line break that has cut a number, a date or a name in two, where no space could stand.
func (s *scanner) collapse(value string) string {
	collapsed := wea.Collapse(value)
	if collapsed == value || !bareBreak.MatchString(value) {
		return collapsed
	}
	joined := wea.Collapse(bareBreak.ReplaceAllString(value, "$1$2"))
	isShape := func(text string) bool {
		area := wea.Area{Polygons: []string{text}}
		if strings.HasSuffix(s.key, "circle") {
			area = wea.Area{Circles: []string{text}}
		}
		_, err := wea.Shapes([]wea.Area{area})
		return err == nil
	}
	switch {
	case strings.HasSuffix(s.key, "polygon"), strings.HasSuffix(s.key, "circle"):
		if isShape(collapsed) || !isShape(joined) {
			return collapsed
		}
	case s.key == "", hasProse(s.key):
		return collapsed
	}
	return joined
}

func hasProse(key string) bool {
	return slices.ContainsFunc(strings.Fields("_message _text _note _description _name _handling _geocode_type"), func(ending string) bool {
		return strings.HasSuffix(key, ending)
	})
}
