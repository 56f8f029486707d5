package textlog

import (
	"bytes"
	"regexp"

	"auditor/ingest/internal/export"
	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
)

var syslogLine = regexp.MustCompile(`^(\d+ )?<\d+>|^.{15,35} \S+ [\w./-]+(\[\d+\])?: `)

// detect sets the format, unless it is given, and the layout of the stamps. It returns what reads that format.
func (r *reader) detect(head []byte, format string) (read func()) {
	outside, whole := r.sample(head)
	given := r.layout.Known()
	if !given {
		r.layout = stamp.Detect(outside)
	}
	isJSON := whole > 0 && whole >= len(outside)/2 && (whole > len(outside) || !r.layout.Known()) || startsJSON(head)
	if format == formatJSON || format == formatLines || format == "" && isJSON {
		if r.src.Format = formatLines; format != "" || whole == 0 {
			r.src.Format = formatJSON
		}
		if r.src.Format == formatLines {
			r.startSkimming()
		}
		return func() { jsonrec.Read(r.in, jsonHandler{r}) }
	}
	free := format == "" && r.prefix == nil && !r.layout.Patterned() && !isOneMessage(head)
	if free {
		if name, rows := export.Recognise(head); rows != nil {
			r.src.Format = name
			return func() { r.readRows(rows) }
		}
	}
	if format != formatLog && !startsXML(head) {
		if header, ok := table.FindHeader(head[:min(len(head), 64<<10)], r.scoreHeader); ok {
			if r.src.Format = formatCSV; header.Separator == '\t' {
				r.src.Format = formatTSV
			}
			return func() { r.readTable(header) }
		}
	}
	r.src.Format = formatLog
	if free && !given && !r.layout.Keyed() {
		if rows := export.Trailing(head); rows != nil {
			r.src.Format = formatTrailing
			return func() { r.readRows(rows) }
		}
	}
	r.relayed = !given && r.isRelayed(outside)
	return func() { r.readLog(wrappingOf(head[:min(len(head), 64<<10)])) }
}

// isOneMessage spares the files of a spool the search for a layout.
func isOneMessage(head []byte) bool {
	if !startsXML(head) {
		return false
	}
	start, end := xmlmsg.Find(head)
	return end > 0 && bytes.Count(head[:start], []byte("<")) <= 1 && len(bytes.TrimSpace(head[end:])) == 0
}

// sample gives the first lines that are neither JSON nor inside a document, and counts those that are a JSON record.
func (r *reader) sample(head []byte) (outside [][]byte, whole int) {
	const sampled = 400
	objects, inside := 0, false
	for line := range bytes.Lines(head) {
		line = bytes.TrimRight(line, "\n")
		switch {
		case len(outside)+objects == sampled, len(bytes.TrimSpace(line)) == 0:
		case jsonrec.Begins(line):
			objects++
			if line[0] == '{' && len(line) > 2 {
				whole++
			}
		case !inside || opening(line) >= 0 && !startsXML(line):
			outside = append(outside, line)
			r.syslog = r.syslog || len(outside) < 8 && syslogLine.Match(line[:min(len(line), 128)])
			fallthrough
		default:
			inside = stillInside(line, inside)
		}
	}
	return outside, whole
}

// isRelayed reports whether most lines have the application's stamp after the shipper's.
func (r *reader) isRelayed(lines [][]byte) bool {
	var s stamp.Stamp
	stamped, twice := 0, 0
	for _, line := range lines {
		switch _, to := r.layout.Find(line, false, &s); {
		case to == 0:
		case ownStamp(line[to:], &s):
			stamped, twice = stamped+1, twice+1
		case !bytes.Contains(line[to:min(len(line), to+64)], []byte(" <")):
			// The further lines of a document have only the shipper's stamp.
			stamped++
		}
	}
	return 2*twice > stamped
}

// ownStamp reads the stamp that follows a shipper's header, which ends in a colon, a dash, a bracket or a container's tag.
func ownStamp(rest []byte, s *stamp.Stamp) bool {
	const longestHeader = 128
	for i, c := range rest[:min(len(rest), longestHeader)] {
		if c == '<' {
			break
		}
		if (c == ' ' || c == '\t') && (i == 0 || c == '\t' || bytes.IndexByte([]byte(":-]F|"), rest[i-1]) >= 0) {
			if stamp.Own(rest[i+1:], s) > 0 {
				return true
			}
			if i > 0 && rest[i-1] == ':' {
				break
			}
		}
	}
	return false
}

func stillInside(line []byte, inside bool) bool {
	for {
		if !inside {
			start, _ := xmlmsg.Start(line)
			if start < 0 {
				return false
			}
			line = line[start+1:]
		}
		end, closed := xmlmsg.End(line)
		if end < 0 || !closed {
			return true
		}
		line, inside = line[end:], false
	}
}

// startsJSON looks past the comments and code fences that a text may have picked up.
func startsJSON(head []byte) bool {
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 && !bytes.HasPrefix(line, []byte("//")) && !bytes.HasPrefix(line, []byte("```")) && line[0] != '#' {
			return jsonrec.Begins(line)
		}
	}
	return false
}

func startsXML(text []byte) bool { return opening(bytes.TrimSpace(text[:min(len(text), 256)])) == 0 }
