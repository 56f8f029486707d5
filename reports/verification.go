package reports

import (
	"io"
	"strings"

	"auditor/internal/say"
	"auditor/store"
)

// Verification names each file of a store that is not simply intact, and sums up.
func Verification(w io.Writer, dir string, checks []store.Check, t Terminal) error {
	const mostHarmless = 10
	s := t.screen(200)
	var segments, sources, failed int
	counts := map[store.Condition]int{}
	for _, check := range checks {
		if check.Segment {
			segments++
		} else {
			sources++
			counts[check.Condition]++
		}
		tone := inkYellow
		if check.Failed() {
			tone = inkRed
			failed++
		} else if check.Condition == store.Intact || counts[check.Condition] > mostHarmless {
			continue
		}
		s.line(tone.of(plainlyf("%-9s", check.Condition).text), plainly(strings.TrimSuffix(check.File+": "+check.Detail, ": ")))
	}
	var parts []string
	for _, condition := range []store.Condition{store.Intact, store.Grown, store.Moved, store.Gone, store.Changed} {
		if n := counts[condition]; n > 0 {
			parts = append(parts, say.Grouped(n)+" "+string(condition))
		}
	}
	checked := Count(segments, "segment") + " and " + Count(sources, "source file")
	if len(parts) > 0 {
		checked += " (" + strings.Join(parts, ", ") + ")"
	}
	verdict := inkGreen.of("OK")
	if failed > 0 {
		verdict = inkRed.of(Count(failed, "file") + " FAILED")
	}
	s.line(plainlyf("%s: checked %s: ", dir, checked), verdict)
	return s.flush(w)
}
