package xmlmsg

import (
	"fmt"
	"regexp"
	"strings"

	"auditor/model/wea"
)

// Damage names what in a message's markup no sender would have written, but a logger's cuts, prefixes and line breaks
// leave. It is empty for the slips that senders and the standards' own examples make.
func Damage(mended []string, unknown []wea.Element) string {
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

// elision is how loggers mark what they left out of a long record.
var elision = regexp.MustCompile(`(?i)(\.\.\.|…) ?[\[({<]? ?\d+ (more )?(char|byte)|[\[({<](\.\.\. ?)?(\d+ (char\w*|bytes) )?(omitted|truncated|snip(ped)?|elided|redacted|masked)\b[^\])}>]{0,24}[\])}>]`)

// Elision is the mark that a logger left where it took something out of a document, or empty.
func Elision(doc string) string {
	for _, hint := range []string{"...", "…", "mitted", "runcated", "RUNCATED", "snip", "lided", "edacted", "EDACTED", "asked", "ASKED"} {
		if at := strings.Index(doc, hint); at >= 0 {
			return elision.FindString(doc[max(0, at-32):])
		}
	}
	return ""
}
