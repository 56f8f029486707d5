package export

import (
	"bytes"
	"regexp"

	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/xmlmsg"
)

// labelled is a line that is nothing but a name for a time, and what follows it.
var labelled = regexp.MustCompile(`(?i)^\W*[\w ]{0,24}(time|date|stamp|ts|at|received|logged|when)\W*$`)

// Trailing gives a Reader for a log whose times come after their messages: on the line where each ends, or else on a
// line of their own. It is nil for any other text.
func Trailing(head []byte) Reader {
	var s stamp.Stamp
	var inside tracker
	messages, after, apart, before := 0, 0, 0, 0
	waiting, ledByMessage, seen := false, false, false
	for _, line := range LinesOf(head[:min(len(head), 64<<10)]) {
		inside.outside(line, func(part []byte, closed bool) {
			if closed {
				messages, waiting, ledByMessage, seen = messages+1, true, ledByMessage || !seen, true
			}
			from, to := stamp.Within(part, &s)
			switch start, _ := xmlmsg.Start(line); {
			case to == 0:
				return
			case closed:
				after++
			case start >= 0:
				before++
			case waiting && len(part)-to < 16 && (from == 0 || labelled.Match(part[:from])):
				apart++
			}
			waiting, seen = false, true
		})
	}
	if before > 0 || messages == 0 || 4*after < 3*messages && (!ledByMessage || messages < 2 || apart < messages-1 || waiting && len(head) < 64<<10) {
		return nil
	}
	return readTrailing
}

func readTrailing(lines Lines, emit func(*Row)) {
	var s stamp.Stamp
	var inside tracker
	var row Row
	messages := 0
	for n, line := range lines {
		if start, _ := xmlmsg.Start(line); start >= 0 {
			// The one before it has no time.
			if messages++; messages > 1 {
				row.flush(emit)
				messages = 1
			}
		}
		if len(row.Cells) == 0 {
			row.add(n, "message", line)
		} else {
			row.extend(n, 0, "\n", line)
		}
		var at, others []byte
		inside.outside(line, func(part []byte, _ bool) {
			if from, to := stamp.Within(part, &s); to > 0 && at == nil {
				at, others = part[from:to], part
			}
		})
		if at != nil && !bool(inside) {
			row.add(n, "time", at)
			row.add(n, "", bytes.Replace(others, at, nil, 1))
			row.flush(emit)
			messages = 0
		}
	}
	row.flush(emit)
}
