// Package textlog finds the messages in text: logs, JSON, tables, and files of one message.
//
// Each format is a way to cut the text into records with a time. What a record holds is then read in one way for all:
// XML documents, Spanish retrievals, PDUs in hex, decoded fields, and what modems and phones print.
package textlog

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"auditor/ingest/internal/air"
	"auditor/ingest/internal/charset"
	"auditor/ingest/internal/jsonrec"
	"auditor/ingest/internal/mapping"
	"auditor/ingest/internal/pdu"
	"auditor/ingest/internal/pulse"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/spool"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/internal/say"
	"auditor/model/wea"
)

// The values of Source.Format.
const (
	formatLog   = "log"
	formatJSON  = "json"
	formatLines = "jsonl"
	formatCSV   = "csv"
	formatTSV   = "tsv"
	formatXML   = "xml"
	formatEmpty = "empty"
	// formatTrailing is a log whose times follow their messages.
	formatTrailing = "log-time-last"
)

// maxProblems is how many problems of one source are listed.
const maxProblems = 1000

// Layout is what a policy says of a source's layout. The zero value leaves all to detection.
type Layout struct {
	TimePattern, TimeFormat, TimeField, PrefixPattern string
	// Fields are as mapping.Encode gives them.
	Fields string
}

// Reading is a source that has been read, and whose times wait on Finish.
type Reading struct {
	src *wea.Source
	// ev holds the messages, holes and problems, with drafts for times.
	ev    wea.Evidence
	clock stamp.Clock
	pulse pulse.Log
	links [1 << 8]bool // by protocol
	notes []string
	// exact are the times that phones gave in full, beside the drafts of their lines.
	exact []stamp.Witness
	ends  Ends
	net   net
	// doubts are of the messages whose times may not be their own, and intros count how stamped lines bring a message in.
	doubts []doubt
	intros map[string]int
	// damaged says of some messages what is wrong with their markup, and inspected counts those looked at, of CMAC and CBEM.
	damaged   map[*wea.Record]string
	inspected [2]int
	// lightened is how many messages there were when they were last offered to the spool, and finalPWS how many
	// of those past the CBC will not change.
	lightened, finalPWS int
	// Growing may be set before Finish, to say that the source is a file that may still be written to.
	Growing bool
	// unfinished says that its last line has no ending.
	unfinished bool
	// Prose says that it is no log: it has no sign of a message, and few time stamps or none.
	Prose bool
	// ByName says that the source is one message, which its name would date.
	ByName bool
	// Binary says that the source was no text, and was left unread.
	Binary bool
}

type reader struct {
	*Reading
	in        *recorder
	stack     *spool.Stack
	layout    stamp.Layout
	format    stamp.Format
	prefix    *regexp.Regexp
	timeField string
	mapping   *mapping.Mapping
	syslog    bool
	// relayed says that a shipper's stamp comes before the application's on each line.
	relayed bool
	relay   stamp.Relay
	// shipment is the shipper's stamp on the last line that had both.
	shipment stamp.Stamp
	// rowEnd is the last line of the row being read, where its reader has looked further.
	rowEnd   uint32
	skimmer  skimmer
	peeker   jsonrec.Reader
	inRecord []*wea.Record
	wires    map[string]*wire

	rec, previous *record
	open          []*document
	spare         *document
	stamp         stamp.Stamp
	scratch       [2][]byte
	words, joined []byte
	// label is what a collector put before the last stamp, as it does before every line of the record.
	label []byte
	peers peerCache
	zones map[string]*time.Location
	// rest is what remains of a line after a document, while draining.
	rest      []byte
	draining  bool
	control   string // the number of the last Cease or Resume
	documents int
	unlisted  int

	retrievals retrievals
	hex        hexRecord
	decoder    pdu.Decoder
	handset    handset
	rows       pwsrow.Reader
	structure  structure
}

// Read streams a text. The source's Format is set now, and its times and notes by Finish. The stack may be nil.
func Read(text io.Reader, src *wea.Source, layout Layout, stack *spool.Stack) *Reading {
	return read(&recorder{Lines: charset.NewLines(text)}, src, layout, "", stack)
}

// readSeam reads a few lines in a format that is known, and reports whether their XML was well formed.
func readSeam(text []byte, src *wea.Source, layout Layout, format string) (*Reading, bool) {
	in := &recorder{Lines: charset.NewLines(bytes.NewReader(text)), strict: true}
	return read(in, src, layout, format, nil), !in.illFormed
}

func read(in *recorder, src *wea.Source, layout Layout, format string, stack *spool.Stack) *Reading {
	lines := in.Lines
	r := &reader{Reading: &Reading{src: src}, in: in, stack: stack, rec: &record{}, previous: &record{}}
	r.handset.assembler = air.Assembler{Heard: func(m wea.PWS) { r.ev.PWS = append(r.ev.PWS, m) }}
	in.net = &r.net
	r.rows.Decimal = '.'
	if r.Binary = lines.Binary(); r.Binary {
		r.problem(0, time.Time{}, 0, "is of no known format: it is neither text, a capture nor an archive")
		return r.Reading
	}
	if err := r.describe(layout); err != nil {
		r.problem(0, time.Time{}, 0, "the policy's layout for it cannot be used: %v", err)
	}
	head := lines.Head()
	r.detect(head, format)()
	r.end(head)
	return r.Reading
}

func (r *reader) describe(layout Layout) (err error) {
	r.mapping = mapping.New(layout.Fields)
	r.timeField, _ = table.Key(layout.TimeField)
	if r.format, err = stamp.NewFormat(layout.TimeFormat); err != nil {
		return err
	}
	if layout.PrefixPattern != "" {
		if r.prefix, err = regexp.Compile("^(?:" + layout.PrefixPattern + ")"); err != nil {
			return err
		}
	}
	var pattern *regexp.Regexp
	if layout.TimePattern != "" {
		if pattern, err = regexp.Compile(layout.TimePattern); err != nil {
			return err
		}
	}
	if pattern != nil || r.format != "" {
		r.layout = stamp.Given(pattern, r.format)
	}
	return nil
}

// end closes all that is open, and says what kind of source it turned out to be.
func (r *reader) end(head []byte) {
	r.keepEnds()
	r.flushHex(wea.Tail)
	r.flushHandset()
	r.cutAll(wea.Tail)
	r.flushWires()
	r.unfinished = !r.in.Ended && r.clock.Stamped() && slices.Contains([]string{formatLog, formatLines, formatCSV, formatTSV}, r.src.Format)
	r.notes = append(r.notes, r.rows.Finish()...)
	if line := r.in.Mended; line > 0 {
		r.notes = append(r.notes, fmt.Sprintf("It is not UTF-8 at line %d: such bytes were read as Windows-1252.", line))
	}
	if r.unlisted > 0 {
		r.ev.Problems = append(r.ev.Problems, wea.Problem{
			Ref: wea.Ref{Source: r.src, Line: r.in.Number}, Cause: say.Count(r.unlisted, "more record") + " could not be read",
		})
	}
	stamped, found := r.clock.Stamped(), r.ev.Messages()+len(r.ev.Problems)+len(r.net.sure)
	if found == 0 && r.structure.opaque > r.clock.Count()/2 && r.links == [len(r.links)]bool{} {
		found++
		r.problem(r.structure.firstOpaque, time.Time{}, 0, "its records hold data in hex or base 64 that is no known message: "+
			"if they are warnings, export them unencrypted and as text; --exclude leaves the file out")
	}
	const fewStamps = 10
	few := func(lines int) bool { return lines < fewStamps && lines*4 < int(r.in.Number) }
	r.Prose = found == 0 && r.links == [len(r.links)]bool{} && r.in.Err() == nil &&
		few(len(r.net.summaries)) && (!stamped || r.structure.records == 0 && few(r.clock.Count()))
	switch {
	case r.in.Err() != nil:
	case len(bytes.TrimSpace(head)) == 0 && found == 0 && !stamped:
		r.src.Format, r.Prose, r.notes = formatEmpty, false, append(r.notes, "It is empty.")
	case found == 0 && !stamped && !r.structure.empty(r.src.Format, head):
		r.src.Format = ""
		r.problem(0, time.Time{}, 0, "is of no known format: it has no message and no time stamp; "+
			"if it is a log, time_pattern and time_format in the policy describe its layout")
	}
	if r.documents == 1 && found == 1 && !stamped && r.ends.Head == nil {
		if r.ByName = true; r.src.Format == formatLog {
			r.src.Format = formatXML
		}
	}
}

// problem records input that could not be read.
func (r *reader) problem(line uint32, at time.Time, edge wea.Edge, format string, args ...any) {
	if len(r.ev.Problems) >= maxProblems {
		r.unlisted++
		return
	}
	r.ev.Problems = append(r.ev.Problems, wea.Problem{
		Ref: wea.Ref{Source: r.src, Line: line}, Time: at, Cause: fmt.Sprintf(format, args...), Edge: edge,
	})
}

// lost records a record that may have held a message. Finish widens the hole around its time.
func (r *reader) lost(line uint32, at time.Time, link wea.Protocol, edge wea.Edge, cause string) {
	if link == wea.ProtocolSupplement {
		link = wea.ProtocolCMAC
	}
	r.links[link] = true
	r.net.claim(line, line)
	if n := len(r.ev.Holes); n >= maxProblems {
		// Past the limit, one hole runs from here to the end.
		r.ev.Holes[n-1].Link, r.ev.Holes[n-1].To = 0, time.Time{}
	} else {
		r.ev.Holes = append(r.ev.Holes, wea.Hole{
			Ref: wea.Ref{Source: r.src, Line: line}, Span: wea.Span{From: at, To: at}, Link: link, Cause: cause, Edge: edge,
		})
	}
	r.problem(line, at, edge, "%s", cause)
}
