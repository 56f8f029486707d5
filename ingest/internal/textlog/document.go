package textlog

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"auditor/ingest/internal/blob"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

const (
	// maxOpen is how many documents' lines may be interleaved.
	maxOpen = 32
	// together is the most time between two lines of one document.
	together = 5 * time.Second
)

// A document is XML that has begun and not yet ended.
type document struct {
	place    wea.Record
	peers    peers
	reversed bool // it follows a request in one record
	headless bool
	declared bool
	escapes  escapes
	last     time.Time // of its latest line
	// text runs from the root's start tag. Until link is set it is the prolog.
	text []byte
	link wea.Protocol
	// prefix is what comes before the XML on its first line, and once split on its other lines.
	prefix []byte
	// split says that its lines each have a stamp and a prefix, and plain that they have neither.
	split, plain bool
	// chunked says that its lines were cut by length, with no regard to its own line breaks.
	chunked bool
	// glued says that its next line is the rest of its last.
	glued bool
	// first and end are its lines so far, and ordinal its place among the documents of its record.
	first, end      uint32
	pieces, ordinal int
	// intro is the shape of the words that brought it in, and late says that they were on a line with no stamp.
	intro string
	late  bool
}

var declaration = []byte("<?xml")

// opening finds where a document begins: at its declaration, or what a cut has left of that, or at its root.
func opening(text []byte) int {
	if bytes.IndexByte(text, '<') < 0 {
		return -1
	}
	root, _ := xmlmsg.Start(text)
	before := text
	if root >= 0 {
		before = text[:root]
	}
	if i := bytes.Index(before, declaration); i >= 0 {
		return i
	}
	if i := bytes.LastIndexByte(text, '<'); root < 0 && len(text)-i > 1 && bytes.HasPrefix(declaration, text[i:]) {
		return i
	}
	return root
}

// openDocument begins a document. first says that nothing but before has come of its record.
func (r *reader) openDocument(line uint32, before, text []byte, escapes escapes, first bool) {
	if isMention(text) {
		return
	}
	for _, d := range slices.Clone(r.open) {
		if d.sameWriter(before) || len(r.open) == maxOpen {
			r.cut(d, 0)
		}
	}
	if first && r.introduced(before) {
		r.rec, r.previous = r.previous, r.rec
	}
	d := r.spare
	if r.spare = nil; d == nil {
		d = &document{}
	}
	*d = document{
		place: r.place(line), peers: r.peers.in(r.rec.words), reversed: r.rec.request, headless: r.rec.headless,
		escapes: escapes, last: r.rec.time, text: d.text[:0], prefix: append(d.prefix[:0], before...),
		declared: bytes.HasPrefix(text, declaration),
	}
	r.rec.documents++
	d.first, d.ordinal, d.intro, d.late = line, r.rec.documents, r.rec.intro, r.rec.late
	if r.rec.late = false; !d.late {
		d.intro = shape(r.rec.words)
	}
	r.open = append(r.open, d)
	r.feed(d, line, text)
}

// isMention knows prose that names a root element, as in "cannot parse <CBEM_CBS_Request> from the queue".
func isMention(text []byte) bool {
	tag, after, ok := bytes.Cut(text, []byte(">"))
	after = bytes.TrimSpace(after)
	return ok && bytes.IndexByte(tag, ' ') < 0 && len(after) > 1 && after[0]|0x20-'a' < 26 && bytes.IndexByte(after, '<') < 0
}

// introduced reports whether a record is only XML, for which the record just before it gave the words.
func (r *reader) introduced(before []byte) bool {
	p := r.previous
	if p.documents > 0 || p.time.IsZero() || stamp.Apart(p.time, r.rec.time) > time.Second {
		return false
	}
	n, same := shared(p.words, before)
	return same && len(bytes.TrimSpace(before[n:])) == 0 && r.peers.in(before) == (peers{}) &&
		(r.peers.in(p.words) != (peers{}) || r.retrievals.lastLine == p.line)
}

// extend adds a further line to a document.
func (r *reader) extend(d *document, line uint32, text []byte) {
	if !d.chunked && !d.glued {
		d.text = append(d.text, '\n')
	} else {
		text = d.rejoin(text)
	}
	d.glued = false
	if d.escapes == 0 && d.chunked {
		// The markup of the first piece may have been too little to show them.
		d.escapes = escapes(r.outermost(slices.Concat(declaration, text), 0))
	}
	r.feed(d, line, r.apply(d.escapes, text))
}

var halfEscape = regexp.MustCompile(`(#0?1?|\\(u[0-9a-fA-F]{0,3}|x[0-9a-fA-F]?)?|%[0-9A-F]?)$`)

// rejoin moves to the front of a document's next piece the half of an escape or a character that the last one ended in.
func (d *document) rejoin(text []byte) []byte {
	tail := d.text[max(0, len(d.text)-8):]
	if half := halfEscape.Find(tail); half != nil {
		text, d.text = slices.Concat(half, text), d.text[:len(d.text)-len(half)]
	} else if len(tail) > 0 && tail[len(tail)-1] >= utf8.RuneSelf {
		// Each half was read as Windows-1252.
		from := bytes.LastIndexFunc(d.text, func(r rune) bool { return r < utf8.RuneSelf }) + 1
		to := max(0, bytes.IndexFunc(text, func(r rune) bool { return r < utf8.RuneSelf }))
		whole := blob.DecodeAgain(string(d.text[from:]) + string(text[:to]))
		text, d.text = append([]byte(whole), text[to:]...), d.text[:from]
	}
	return text
}

// feed adds text, reads the document if that ends it, and goes on with whatever follows.
func (r *reader) feed(d *document, line uint32, text []byte) {
	searched := d.unsearched()
	d.end, d.pieces = r.lastLine(), d.pieces+1
	if d.link == 0 {
		if half := bytes.LastIndexByte(d.text, '<'); d.chunked && half >= 0 && bytes.IndexByte(d.text[half:], '>') < 0 {
			text, d.text = slices.Concat(d.text[half:], text), d.text[:half]
		}
		start, link := xmlmsg.Start(text)
		if start < 0 {
			r.prolog(d, line, text)
			return
		}
		text, d.text, d.link, searched = text[start:], d.text[:0], link, 1
	}
	whole := text
	if len(d.text) > 0 {
		d.text = append(d.text, text...)
		whole = d.text
	}
	end, closed := xmlmsg.End(whole[searched:])
	if end < 0 {
		if len(d.text) == 0 {
			d.text = append(d.text, text...)
		}
		if len(d.text) > xmlmsg.MaxSize {
			r.refuse(d, 0, fmt.Sprintf("a %s message is longer than the limit of %d MiB", d.link.Title(), xmlmsg.MaxSize>>20))
			r.rec.documents = -1
		}
		return
	}
	end += searched
	rest, escapes := whole[end:], d.escapes
	if len(d.text) > 0 {
		rest = bytes.Clone(rest)
	}
	if closed {
		r.emit(d, whole[:end])
	} else {
		r.cut(d, 0)
	}
	r.after(line, rest, escapes)
}

// unsearched is where to go on looking for a document's end. A tag or a comment may run over from the last line.
func (d *document) unsearched() int {
	const wrappedTag = 96
	from := max(1, len(d.text)-wrappedTag)
	if bytes.HasSuffix(d.text, []byte(">\n")) && bytes.IndexByte(d.text[from:], '!') < 0 {
		return len(d.text)
	}
	return from
}

// after reads the documents that follow another on its line. They are queued, since a line may hold thousands.
func (r *reader) after(line uint32, rest []byte, escapes escapes) {
	if r.rest = rest; r.draining {
		return
	}
	r.draining = true
	for len(r.rest) > 0 {
		rest, r.rest = r.rest, nil
		if at := opening(rest); at >= 0 {
			if r.hasOwnStamp(rest[:at]) {
				r.begin(line, r.draft(line))
			}
			if words := rest[:at]; r.peers.in(words) != (peers{}) {
				r.rec.words, r.rec.request = append(r.rec.words[:0], words...), false
			}
			r.openDocument(line, rest[:at], rest[at:], escapes, false)
		}
	}
	r.draining = false
}

// hasOwnStamp reads the stamp among the words between two documents. In a field, only one that leads a line counts.
func (r *reader) hasOwnStamp(words []byte) bool {
	if r.src.Format == formatLog {
		_, to := stamp.Within(words, &r.stamp)
		return to > 0
	}
	for line := range bytes.Lines(words) {
		if stamp.Leading(line, &r.stamp) > 0 {
			return true
		}
	}
	return false
}

// prolog takes text between a declaration and the root. A root of another kind ends the document without a word.
func (r *reader) prolog(d *document, line uint32, text []byte) {
	const maxProlog = 64 << 10
	d.text = append(d.text, text...)
	foreign := len(d.text) > maxProlog
	for i := 0; i+1 < len(text) && !foreign; i++ {
		foreign = text[i] == '<' && text[i+1]|0x20-'a' < 26 && bytes.IndexByte(text[i:], '>') > 0
	}
	if foreign {
		r.close(d)
		r.rec.documents = max(r.rec.documents-1, 0)
		if inner, escapes := r.unescape(bytes.TrimPrefix(text, declaration)); escapes != 0 && opening(inner) >= 0 {
			r.scanPlain(line, inner[opening(inner):], nil, escapes)
		}
	}
}

func (r *reader) close(d *document) {
	r.open = slices.DeleteFunc(r.open, func(other *document) bool { return other == d })
	r.spare = d
}

func (r *reader) cut(d *document, edge wea.Edge) {
	cause := "an XML message is cut short"
	if d.link != 0 {
		cause = fmt.Sprintf("a %s message is cut short", d.link.Title())
	} else {
		d.link = xmlmsg.Link(d.text)
	}
	r.refuse(d, edge, cause)
}

func (r *reader) cutAll(edge wea.Edge) {
	for len(r.open) > 0 {
		r.cut(r.open[0], edge)
	}
}

func (r *reader) refuse(d *document, edge wea.Edge, cause string) {
	r.documents++
	r.close(d)
	r.net.claim(d.first, d.end)
	r.lost(d.place.Line, d.place.Time, d.link, edge, cause)
}

func (r *reader) emit(d *document, doc []byte) {
	if d.headless {
		r.in.headEnds()
		r.refuse(d, wea.Head, fmt.Sprintf("a %s message comes before the first time stamp, so its time is unknown", d.link.Title()))
		return
	}
	if mark := xmlmsg.Elision(doc); mark != "" {
		r.refuse(d, 0, fmt.Sprintf("the logger left out part of a %s message (%q): raise its limit on the length of a record", d.link.Title(), mark))
		return
	}
	text := string(doc)
	if err := xmlmsg.Parse(blob.Unescape(unquotePrintable(text)), d.place, &r.ev); err != nil {
		r.refuse(d, 0, err.Error())
		return
	}
	if r.documents == 0 && d.place.Line == 1 && !d.declared && r.clock.Stamped() {
		// Its declaration may be the last line of another file.
		r.in.headEnds()
	}
	r.documents++
	r.close(d)
	r.rec.messages++
	r.in.spliced(text)
	r.net.read[d.link] = true
	r.net.claim(d.first, d.end)
	switch d.link {
	case wea.ProtocolCMAC:
		m := r.ev.CMAC[len(r.ev.CMAC)-1]
		r.direct(d, &m.Record, m.Type, m.Number, m.Referenced, false)
		r.retrievals.expect(m)
		r.noteDoubts(d, &m.Record)
		decodeAgain(m)
	case wea.ProtocolCBEM:
		m := r.ev.CBEM[len(r.ev.CBEM)-1]
		r.direct(d, &m.Record, m.Type, m.Number, m.Referenced, true)
		r.noteDoubts(d, &m.Record)
	default:
		r.supplement(d)
	}
}

// decodeAgain mends a text that the log encoded twice, where its declared length proves that.
func decodeAgain(m *wea.CMAC) {
	mend := func(text *string, declared string) {
		if once := blob.DecodeAgain(*text); once != *text && strconv.Itoa(utf8.RuneCountInString(once)) == declared {
			*text = once
		}
	}
	for i := 0; m.Info != nil && i < len(m.Info.Texts); i++ {
		t := &m.Info.Texts[i]
		mend(&t.Short, t.ShortLength)
		mend(&t.Long, t.LongLength)
	}
}

// direct sets a message's ends. A peer with no direction is placed as the gateway would see it.
func (r *reader) direct(d *document, rec *wea.Record, kind, number, referenced string, requestsGoOut bool) {
	answer := kind == wea.TypeAck || kind == wea.TypeError
	outbound := requestsGoOut != answer
	if kind == wea.TypeCease || kind == wea.TypeResume {
		r.control, outbound = number, false
	} else if answer && referenced == r.control {
		outbound = true
	}
	rec.From, rec.To = d.peers.ends(outbound)
	if answer && d.reversed && d.peers.directed() {
		rec.From, rec.To = rec.To, rec.From
	}
	r.rec.request = r.rec.request || !answer && r.rec.documents == 1
}

// orphan reports the end of a document that never began.
func (r *reader) orphan(line uint32, text []byte) {
	end, closed := xmlmsg.End(text)
	if end < 0 || !closed {
		return
	}
	if r.rec.documents < 0 {
		// The rest of one that passed the limit.
		r.rec.documents = 1
		return
	}
	link := xmlmsg.Link(text[bytes.LastIndexByte(text[:end], '<'):])
	var edge wea.Edge
	if r.documents == 0 && r.ev.Messages() == 0 && r.in.headEnds() {
		edge = wea.Head
		r.claim(0)
	}
	r.claim(r.rec.line)
	r.documents++
	r.lost(line, r.rec.time, link, edge, fmt.Sprintf("the start of a %s message is missing", link.Title()))
}
