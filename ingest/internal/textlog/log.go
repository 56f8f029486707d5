package textlog

import (
	"bytes"
	"fmt"
	"time"

	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// maxWords is how much of a record's own words is kept for telling its peers.
const maxWords = 2048

// A record is a time stamp and all that follows it up to the next.
type record struct {
	time time.Time // a draft
	line uint32
	// words are the record's text before its XML, and then any other fields that it has.
	words     []byte
	documents int
	messages  int
	// request says that its first document was no answer, so that an answer after it went the other way.
	request bool
	// headless says that the source began in the middle of it.
	headless bool
	// intro is the shape of the last line that may have brought in a document, and late says that it had no stamp.
	intro string
	late  bool
}

// draft dates a line by the stamp that was just read.
func (r *reader) draft(line uint32) time.Time {
	at := r.clock.Draft(&r.stamp)
	r.pulse.Line(line, at)
	r.dated(at)
	return at
}

// dated ends the spans that were waiting for the next stamp.
func (r *reader) dated(at time.Time) {
	r.net.dated(at)
	for i := len(r.doubts) - 1; i >= 0 && r.doubts[i].around.To.IsZero(); i-- {
		r.doubts[i].around.To = at
	}
}

// lighten offers the messages so far to the spool, now and then.
func (r *reader) lighten() {
	const every = 256
	if n := r.ev.Messages(); n >= r.lightened+every {
		r.inspectMarkup()
		final := r.ev
		if !r.rows.Pending() {
			r.finalPWS = len(final.PWS)
		}
		final.PWS = final.PWS[:r.finalPWS]
		r.stack.Lighten(&final)
		r.lightened = n
	}
}

func (r *reader) begin(line uint32, at time.Time) {
	r.lighten()
	r.rec, r.previous = r.previous, r.rec
	*r.rec = record{time: at, line: line, words: r.rec.words[:0]}
	r.in.stamped(line)
	if len(r.open) == 0 && r.handset.logcat == nil {
		if r.previous.messages == 0 && r.previous.line > 0 {
			// It may have introduced this one.
			line = r.previous.line
		}
		r.in.keepFrom(line)
	}
}

func (rec *record) addWords(text []byte) {
	if room := maxWords - len(rec.words); room > 0 && len(text) > 0 {
		rec.words = append(append(rec.words, text[:min(room, len(text))]...), '\n')
	}
}

func (r *reader) readLog(wrap wrapping) {
	take, flush := r.logLine, func() {}
	if wrap.width > 0 {
		take, flush = r.unwrapped(wrap, r.logLine)
	}
	if wrap.width == 0 {
		r.startSkimming()
	}
	var partial []byte // of a container's log, which splits long lines
	var first uint32
	for text, ok := r.in.Next(); ok; text, ok = r.in.Next() {
		line := r.in.Number
		if r.in.More {
			r.tooLong(line, text)
			continue
		}
		if at, goesOn := containerTag(text); at > 0 && (goesOn || partial != nil) {
			if partial == nil {
				partial, first = bytes.Clone(text), line
				partial[at-2] = 'F'
			} else {
				partial = append(partial, text[at:]...)
			}
			if goesOn && len(partial) < charset.MaxLine {
				continue
			}
			text, line, partial = partial, first, nil
		}
		take(line, text)
	}
	if partial != nil {
		take(first, partial)
	}
	flush()
}

func (r *reader) logLine(line uint32, text []byte) {
	if len(r.open) == 0 && isObject(text) {
		jsonrec.Read(&oneLine{table.Text(text), line}, jsonHandler{r})
		return
	}
	r.line(line, text)
}

func isObject(text []byte) bool {
	return len(text) > 2 && text[0] == '{' && text[len(text)-1] == '}' && jsonrec.Begins(text)
}

type oneLine struct {
	table.Text
	number uint32
}

func (o *oneLine) Place() (uint32, bool) { return o.number, false }

// containerTag finds the end of the "stdout F " that follows the time in a container's log. P marks a part of a line.
func containerTag(text []byte) (end int, partial bool) {
	const tag = len(" stdout F ")
	i := bytes.IndexByte(text[:min(len(text), 40)], ' ')
	if i < 20 || len(text) < i+tag || string(text[i:i+4]) != " std" || text[i+7] != ' ' || text[i+9] != ' ' {
		return 0, false
	}
	return i + tag, text[i+8] == 'P'
}

func (r *reader) tooLong(line uint32, text []byte) {
	at := r.rec.time
	if _, to := r.layout.Find(text, false, &r.stamp); to > 0 {
		at = r.draft(line)
	}
	for r.in.More {
		r.in.Next()
	}
	r.cutAll(0)
	r.lost(line, at, 0, 0, fmt.Sprintf("a line is longer than the limit of %d MiB", charset.MaxLine>>20))
}

// line takes one line of a log.
func (r *reader) line(line uint32, text []byte) {
	strict := len(r.open) > 0 && r.open[len(r.open)-1].inValue()
	from, to := r.layout.Find(text, strict, &r.stamp)
	if r.prefix != nil {
		if at := r.prefix.FindIndex(text); at != nil {
			text, from, to = text[at[1]:], max(from-at[1], 0), to-at[1]
			if to+at[1] > 0 && to <= 0 {
				r.entry(line, r.draft(line), text, nil)
				return
			}
			if to <= 0 && !r.layout.Known() {
				from, to = r.layout.Find(text, strict, &r.stamp)
			}
		}
	}
	if to <= 0 {
		r.unstamped(line, bytes.TrimPrefix(text, r.label))
		return
	}
	rest := text[to:]
	if shipped := r.stamp; r.relayed && !r.preferOwn(rest) && r.isSameShipment(&shipped) {
		r.entry(line, r.rec.time, rest, nil)
		return
	}
	if r.label = r.label[:0]; bytes.HasSuffix(text[:from], []byte("| ")) || bytes.HasSuffix(text[:from], []byte(": ")) {
		r.label = append(r.label, text[:from]...)
	}
	if from > 8 || from > 1 && text[0] != '<' {
		r.joined = append(append(r.joined[:0], text[:from]...), rest...)
		rest = r.joined
	}
	if at := bytes.Index(rest, []byte(`{"`)); at >= 0 && len(r.open) == 0 && isObject(rest[at:]) && r.shippedRecord(line, rest[at:]) {
		return
	}
	r.entry(line, r.draft(line), rest, nil)
}

// isSameShipment reports whether a line that has only the shipper's stamp goes on with the record before it.
func (r *reader) isSameShipment(shipped *stamp.Stamp) bool {
	return !r.rec.time.IsZero() && shipped.Since(&r.shipment).Abs() <= together
}

// preferOwn takes the application's stamp, where that follows the shipper's which was just read.
func (r *reader) preferOwn(rest []byte) bool {
	var own stamp.Stamp
	ok := ownStamp(rest, &own)
	if ok {
		r.shipment = r.stamp
		r.relay.Choose(&r.stamp, &own)
	}
	return ok
}

// entry takes a line, or a field, that has a time of its own. others are the words of its record's other fields.
func (r *reader) entry(line uint32, at time.Time, text, others []byte) {
	if r.readWire(line, at, text) || r.continuesPage(at, text) || r.continuesLogcat(at, text) || len(r.open) > 0 && r.continues(line, at, text) || r.continuesHex(at, text) {
		return
	}
	r.flushHex(0)
	r.begin(line, at)
	r.scan(line, text, others)
}

func wordsBefore(text []byte) []byte {
	if at := opening(text); at >= 0 {
		return text[:at]
	}
	return text
}

// unstamped takes a line that has no time, and so belongs to the record before it.
func (r *reader) unstamped(line uint32, text []byte) {
	if n := len(r.open); n > 0 {
		d := r.open[n-1]
		d.plain = !d.split
		r.extend(d, line, text)
		return
	}
	if r.continuesPage(time.Time{}, text) || r.continuesLogcat(r.rec.time, text) || r.addHex(text) {
		return
	}
	if r.rec.time.IsZero() && (r.rec.line == 0 || r.rec.messages > 0 || len(r.rec.words) == 0) {
		// With no stamps, each message is a record of its own.
		r.flushHex(0)
		headless := !r.clock.Stamped() && (r.layout.Known() || r.src.Format == formatLines)
		r.rec, r.previous = r.previous, r.rec
		*r.rec = record{line: line, words: r.rec.words[:0], headless: headless}
	}
	if words := wordsBefore(text); r.src.Format == formatLog && len(bytes.TrimSpace(words)) > 0 {
		r.rec.intro, r.rec.late = shape(words), true
	} else if r.src.Format == formatLog && r.rec.documents > 0 && !r.rec.late {
		r.rec.intro, r.rec.late = "", true
	}
	r.scan(line, text, nil)
}

// scan reads a line's words, and the documents that begin on it.
func (r *reader) scan(line uint32, text, others []byte) {
	text, escapes := r.unescape(r.unblob(text))
	r.scanPlain(line, text, others, escapes)
}

func (r *reader) scanPlain(line uint32, text, others []byte, escapes escapes) {
	at := opening(text)
	before := text
	if at >= 0 {
		before = text[:at]
	}
	r.orphan(line, before)
	if at < 0 && r.rec.documents > 0 {
		// What follows a document on later lines, such as the headers of its answer.
		r.readWords(line, before)
		return
	}
	if others == nil && at >= 0 && r.rec.documents == 0 {
		others = trailer(text)
	}
	from := len(r.rec.words)
	r.rec.addWords(before)
	r.rec.addWords(others)
	words := before
	if len(others) > 0 {
		r.words = append(append(append(r.words[:0], before...), ' '), others...)
		words = r.words
	}
	r.readWords(line, words)
	if at >= 0 {
		r.openDocument(line, before, text[at:], escapes, from == 0)
	}
}

// trailer is what follows the XML on a line, where logfmt may name the peer.
func trailer(text []byte) []byte {
	after := text[bytes.LastIndexByte(text, '>')+1:]
	if bytes.IndexByte(after, '=') < 0 || bytes.IndexByte(after, '<') >= 0 {
		return nil
	}
	return after
}

// readWords reads what a record holds other than XML.
func (r *reader) readWords(line uint32, words []byte) {
	if len(words) < len("+CBM:") {
		return
	}
	r.pulse.Words(line, r.rec.time, words)
	before := r.ev.Messages()
	_ = r.mappedWords(line, words) || r.readHandset(line, words) || r.readRetrieval(words) || r.readHex(words) || r.readPairs(words)
	if r.rec.messages += r.ev.Messages() - before; r.ev.Messages() > before {
		r.claim(line)
	}
}

// place is the Record of a message in the current record. With no stamp, the message's own line is the better place.
func (r *reader) place(line uint32) wea.Record {
	if !r.rec.time.IsZero() || line == 0 {
		line = r.rec.line
	}
	return wea.Record{Time: r.rec.time, Ref: wea.Ref{Source: r.src, Line: line}}
}
