package textlog

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"time"

	"auditor/ingest/internal/blob"
	"auditor/ingest/internal/sniff"
	"auditor/internal/say"
	"auditor/model/wea"
)

// maxSightings bounds the lines that may wait to be accounted for.
const maxSightings = 1 << 16

// A sighting is a line with a sign of warning traffic. Its span is from the stamp before it to the one after, as drafts.
type sighting struct {
	sniff.Sign
	wea.Span
	line uint32
}

// A net catches the lines whose signs no message and no problem accounts for, whatever the layout.
type net struct {
	// sure are signs of a message itself. summaries only speak of one, as logs often do beside it.
	sure, summaries []sighting
	// latest is the last stamp, and undated how many of each list have seen none since.
	latest   time.Time
	undated  [2]int
	overflow bool
	// read are the links of which a message has been read.
	read sniff.Links
	// names are those of the fields on the first lines of summaries.
	names []string
	// encoded is the last line that had a message in hex or base 64.
	encoded uint32
}

func (n *net) see(line uint32, text []byte) {
	sign, at := sniff.Beside(text, n.read)
	switch sign.Form {
	case 0:
		return
	case sniff.Packed:
		// It matters only if it is of warnings, or if there is no telling.
		from, to := blob.Around(text, at)
		if inner := blob.Text(blob.Bytes(text[from:to])); len(inner) > 0 {
			if sign, _ = sniff.In(inner); sign.Form <= sniff.Summary {
				return
			}
			sign.Form = sniff.Encoded
		}
		fallthrough
	case sniff.Encoded:
		n.encoded = line
	}
	list, which := &n.sure, 0
	if sign.Form == sniff.Summary {
		list, which = &n.summaries, 1
		n.noteNames(text)
	}
	if len(*list) == maxSightings {
		n.overflow = n.overflow || which == 0
		return
	}
	*list = append(*list, sighting{sign, wea.Span{From: n.latest}, line})
	n.undated[which]++
}

var fieldName = regexp.MustCompile(`([A-Za-z_][\w.-]{0,63})(?:=|" ?:)`)

func (n *net) noteNames(text []byte) {
	const lines, most = 200, 100
	if len(n.summaries) >= lines {
		return
	}
	for _, m := range fieldName.FindAllSubmatch(text[:min(len(text), maxWords)], most) {
		if name := string(m[1]); len(n.names) < most && !slices.Contains(n.names, name) {
			n.names = append(n.names, name)
		}
	}
}

func (n *net) seeSummary(line uint32, words []byte) {
	if count := len(n.summaries); count == 0 || n.summaries[count-1].line < line {
		if sign, _ := sniff.In(words); sign.Form == sniff.Summary {
			n.see(line, words)
		}
	}
}

func (n *net) dated(at time.Time) {
	if n.latest = at; n.undated == [2]int{} {
		return
	}
	for which, list := range [][]sighting{n.sure, n.summaries} {
		for i := max(0, len(list)-n.undated[which]); i < len(list); i++ {
			if list[i].To.IsZero() {
				list[i].To = at
			}
		}
	}
	n.undated = [2]int{}
}

// claim accounts for the signs on some lines.
func (n *net) claim(first, last uint32) {
	for _, list := range []*[]sighting{&n.sure, &n.summaries} {
		from, to := len(*list), len(*list)
		for ; from > 0 && (*list)[from-1].line >= first; from-- {
			if (*list)[from-1].line > last {
				to = from - 1
			}
		}
		*list = slices.Delete(*list, from, to)
	}
}

// claim accounts for the lines from first to the end of the record being read.
func (r *reader) claim(first uint32) { r.net.claim(first, r.lastLine()) }

func (r *reader) lastLine() uint32 {
	if r.rowEnd > 0 {
		return r.rowEnd
	}
	return r.in.Number
}

const convertIt = `convert it to the JSON Lines that "auditor decode" prints`

func advice(s sniff.Sign) (what, how string) {
	switch s.Form {
	case sniff.Packed:
		return "compressed data that cannot be unpacked", "export the messages as text"
	case sniff.Octets:
		return "a warning message in hex", "give the capture itself, or put the protocol's name before each message, or use text2pcap"
	case sniff.Encoded:
		return s.Link.Title() + " in hex or base 64", "export each message whole in one field, or as text"
	case sniff.Handset:
		return "a broadcast that a phone received", "save the modem's or logcat's output as it was printed"
	}
	return s.Link.Title() + " markup", "export each message whole, as CSV or JSON Lines, or describe the layout with prefix_pattern in the policy"
}

// haul turns what the net has caught into holes, and one problem for each kind of sign. The times are settled by now.
func (g *Reading) haul() {
	type catch struct {
		first sighting
		lines int
	}
	var catches []catch
	known := len(g.ev.Holes)
	for _, s := range g.net.sure {
		span := g.between(s.Span)
		// What is left of a message that was refused is no further news.
		told := !span.From.IsZero() && slices.ContainsFunc(g.ev.Holes[:min(known, maxProblems)], func(h wea.Hole) bool {
			return h.Overlaps(span) && max(h.Line, s.line)-min(h.Line, s.line) < 1000
		})
		g.addHole(s.line, span, s.Link, "a message there could not be read")
		i := slices.IndexFunc(catches, func(c catch) bool { return c.first.Sign == s.Sign })
		switch {
		case told:
		case i < 0:
			catches = append(catches, catch{s, 1})
		default:
			catches[i].lines++
		}
	}
	for _, c := range catches {
		what, how := advice(c.first.Sign)
		more := ""
		if c.lines > 1 {
			more = ", here and on " + say.Count(c.lines-1, "more line")
		}
		g.refuseAt(c.first.line, g.between(c.first.Span).From, fmt.Sprintf("it has %s that could not be read%s: %s, or %s", what, more, how, convertIt))
	}
	if g.net.overflow {
		g.addHole(0, span(g.src), 0, "too much of it could not be read")
	}
}

func span(src *wea.Source) wea.Span { return wea.Span{From: src.First, To: src.Last} }

// between settles the two stamps around a place. Where one is lacking, the place is at that end of the source.
func (g *Reading) between(drafts wea.Span) (s wea.Span) {
	return s.Including(g.clock.Time(drafts.From)).Including(g.clock.Time(drafts.To))
}

func (g *Reading) refuseAt(line uint32, at time.Time, cause string) {
	g.ev.Problems = append(g.ev.Problems, wea.Problem{Ref: wea.Ref{Source: g.src, Line: line}, Time: at, Cause: cause})
}

// addHole takes settled times, and joins the hole to the last if they touch.
func (g *Reading) addHole(line uint32, s wea.Span, link wea.Protocol, cause string) {
	if s.From.IsZero() {
		return
	}
	if link.PastCBC() && link != wea.ProtocolAir {
		link = 0
	}
	s = wea.Span{From: s.From.Add(-margin), To: s.To.Add(margin + g.src.Resolution)}
	if n := len(g.ev.Holes); n > 0 {
		if last := &g.ev.Holes[n-1]; last.Cause == cause && last.Link == link && last.Overlaps(s) {
			last.Span = last.Including(s.From).Including(s.To)
			return
		}
	}
	g.ev.Holes = append(g.ev.Holes, wea.Hole{Ref: wea.Ref{Source: g.src, Line: line}, Span: s, Link: link, Cause: cause})
}

// Summary is the lines of a source that speak of one link's messages, where it has none of those messages itself.
type Summary struct {
	Link wea.Protocol // SBc-AP for any link between the CBC and the base stations
	Line uint32       // the first
	// Around are the stamps on either side of each.
	Around []wea.Span
	// Names are those of their fields.
	Names []string
}

// Summaries are known after Finish.
func (g *Reading) Summaries() (all []Summary) {
	for _, s := range g.net.summaries {
		if slices.ContainsFunc(g.src.Links, s.Covers) || slices.ContainsFunc(g.net.sure, func(o sighting) bool { return o.Link == s.Link }) {
			continue
		}
		i := slices.IndexFunc(all, func(o Summary) bool { return o.Link == s.Link })
		if i < 0 {
			i, all = len(all), append(all, Summary{Link: s.Link, Line: s.line, Names: g.net.names})
		}
		all[i].Around = append(all[i].Around, g.between(s.Span))
	}
	return all
}

// Covers reports whether a link is the summary's.
func (s Summary) Covers(link wea.Protocol) bool { return sniff.Sign{Link: s.Link}.Covers(link) }

// Cause says why the lines are no evidence, and what would make them so.
func (s Summary) Cause() string {
	lines := fmt.Sprintf("%d lines speak", len(s.Around))
	if len(s.Around) == 1 {
		lines = "a line speaks"
	}
	what, how := s.Link.Title(), "if they have the messages' fields, name those under [source."+s.Link.String()+"] in the policy (\"auditor inspect\" drafts that)"
	if s.Link.PastCBC() {
		what, how = "cell broadcast", "give the capture itself, or a table with each message's time, name, identifier and serial number"
	}
	return fmt.Sprintf("%s of %s messages, but none could be read: %s, or %s; --exclude leaves the file out", lines, what, how, convertIt)
}

// unblob puts the text of an encoded message in its place in a line.
func (r *reader) unblob(text []byte) []byte {
	if r.net.encoded < r.rec.line {
		return text
	}
	var plain []byte
	for {
		sign, at := sniff.In(text)
		if sign.Form != sniff.Encoded && sign.Form != sniff.Packed || len(plain) > blob.MaxSize {
			return append(plain, text...)
		}
		from, to := blob.Around(text, at)
		inner := blob.Text(blob.Bytes(text[from:to]))
		if end := max(to, at+1); markup(inner) < 0 {
			plain, text = append(plain, text[:end]...), text[end:]
		} else {
			plain, text = append(append(append(plain, text[:from]...), ' '), inner...), bytes.TrimLeft(text[end:], "=")
		}
	}
}
