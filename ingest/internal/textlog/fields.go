package textlog

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/ingest/internal/blob"
	"auditor/ingest/internal/pwsrow"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/ingest/internal/xmlmsg"
)

// A name is what a column's or a field's name says.
type name struct {
	key, unit string
	// full has the parent's name in front, as in "sourceip".
	full string
	// rank says how surely the field is the record's time; zero is not by its name.
	rank int
	zone *time.Location
	// answers says that as a time it is that of the answer, in a row for a whole exchange.
	answers bool
}

// The ranks of the fields that may hold a record's time.
const (
	rankForeign = -1 // the time of something else
	rankLikely  = 1
	rankUsual   = 2
	rankBest    = 3
	rankGiven   = 4
)

var timeRanks = table.Spellings(map[int]string{
	rankBest: "timestamp time ts datetime eventtime logtime receivedtime receipttime sourcerealtimetimestamp frametimeepoch frametime",
	rankUsual: `date t when received receivedat logged loggedat realtimetimestamp timegenerated timeunixnano timemillis epoch
		utc fecha hora fechayhora asctime created createdat timereported dateandtime epochsecond epochseconds requesttime`,
	rankForeign: "uptime monotonictimestamp timezone timeout timetaken elapsedtime runtime maximumwaittime",
})

var zoneFields = table.Spellings(map[bool]string{true: "timezone tz zone utcoffset"})

// named is nameOf for the names that every record repeats.
func (r *reader) named(parent, written string) *name {
	s := &r.structure
	if s.names == nil || len(s.names) > maxNoted {
		s.names = map[[2]string]*name{}
	}
	n := s.names[[2]string{parent, written}]
	if n == nil {
		n = r.nameOf(parent, written)
		s.names[[2]string{parent, written}] = n
	}
	return n
}

func (r *reader) nameOf(parent, written string) *name {
	n := &name{}
	n.key, n.unit = table.Key(written)
	above, _ := table.Key(parent)
	n.full = above + n.key
	n.zone = stamp.Zone(n.unit)
	key := n.key
	if base, ok := strings.CutSuffix(key, "utc"); ok && base != "" {
		key, n.zone = base, time.UTC
	}
	has := func(parts ...string) bool { return containsAny([]byte(key), parts...) }
	switch n.rank = timeRanks[key]; {
	case r.timeField != "" && (n.key == r.timeField || strings.HasSuffix(r.timeField, n.full) && above != ""):
		n.rank = rankGiven
	case n.rank != 0:
	case has("expire", "index", "ingest", "observed", "check", "duration", "export", "cmacsent", "capsent", "cbemstart"):
		n.rank = rankForeign
	case has("respon", "reply", "replied", "answer", "acked", "acktime", "ackat", "acknowledg", "complet"):
		n.answers = true
	case has("sent", "start"):
		// It may be the message's own, so any other time comes first.
	case n.key == "seconds" && timeRanks[above] > 0:
		n.rank = timeRanks[above]
	case has("time", "date", "stamp") && !has("update", "validate"), strings.HasSuffix(written, "_at") && !has("update", "modif"):
		n.rank = rankLikely
	}
	return n
}

// A field is one value of a table's row or a JSON record.
type field struct {
	*name
	value []byte
	depth int
}

// structure is the state of reading records that come in fields.
type structure struct {
	names             map[[2]string]*name
	fields            []field
	row               []pwsrow.Field
	others, peerWords []byte
	// payload names the field that last held XML.
	payload *name
	// partial says that the last payload was part of a line.
	partial bool
	// records counts them all, and opaque those that hold only encoded data of no known kind.
	records, opaque int
	firstOpaque     uint32
	toldOfTime      bool
	// shipped is the stamp of the line that a record came in, while that is being read.
	shipped *stamp.Stamp
}

// empty reports whether a source with no record at all is still an export of a known kind.
func (s *structure) empty(format string, head []byte) bool {
	return format == formatCSV || format == formatTSV || string(bytes.Join(bytes.Fields(head[:min(len(head), 64)]), nil)) == "[]"
}

// timeOf finds a record's time, and leaves it in r.stamp. If there is none, bad is a field that should have held it.
func (r *reader) timeOf(fields []field) (found, bad *field) {
	var s stamp.Stamp
	for i := range fields {
		f := &fields[i]
		if f.rank < 0 || len(f.value) == 0 || len(f.value) > 80 || found != nil && (f.rank < found.rank && found.rank == rankGiven ||
			f.depth > found.depth && f.rank < rankGiven && found.rank > 0 || f.depth == found.depth && f.rank <= found.rank || f.rank == 0) && !found.answers {
			continue
		}
		if r.readTime(f, fields, &s) {
			found, r.stamp = f, s
		} else if f.rank >= rankUsual && bad == nil {
			bad = f
		}
	}
	if found == nil {
		return nil, bad
	}
	for i := range fields {
		if zoneFields[fields[i].key] {
			r.stamp.In(r.zoneNamed(fields[i].value))
		}
		if key := fields[i].key; (key == "nanoofsecond" || key == "nanos") && r.stamp.IsNumber() {
			nanoseconds, _ := strconv.ParseInt(string(fields[i].value), 10, 64)
			r.stamp.Refine(nanoseconds)
		}
	}
	r.stamp.In(found.zone)
	return found, nil
}

func (r *reader) zoneNamed(value []byte) *time.Location {
	if r.zones == nil || len(r.zones) > maxNoted {
		r.zones = map[string]*time.Location{}
	}
	zone, ok := r.zones[string(value)]
	if !ok {
		zone = stamp.Zone(string(value))
		r.zones[string(value)] = zone
	}
	return zone
}

func (r *reader) readTime(f *field, fields []field, s *stamp.Stamp) bool {
	whole := r.format.Whole(f.value, s)
	if whole && s.HasDate() {
		// A bare number is a time only where its name says so, or it has none.
		return f.rank > 0 || !s.IsNumber() || f.key == "values" || f.key == ""
	}
	if f.rank <= 0 {
		return false
	}
	// The date may have a column of its own.
	for _, other := range fields {
		if other.rank > 0 && other.name != f.name && len(other.value) > 0 && len(other.value) < 32 {
			if r.format.Whole(slices.Concat(other.value, []byte(" "), f.value), s) && s.HasDate() {
				return true
			}
		}
	}
	if whole {
		return r.format.Whole(f.value, s)
	}
	return r.format == "" && f.rank >= rankLikely && stamp.Number(f.value, s)
}

// fieldRecord takes one record in fields. raw gives its text.
func (r *reader) fieldRecord(line uint32, fields []field, raw func() []byte) {
	r.structure.records++
	timeField, bad := r.timeOf(fields)
	payloads := r.payloads(fields, timeField)
	if len(payloads) == 1 && len(r.open) == 0 && isObject(bytes.TrimSpace(payloads[0].value)) && timeField != nil &&
		r.shippedRecord(line, bytes.TrimSpace(payloads[0].value)) {
		return
	}
	at := r.recordTime(line, timeField, payloads)
	before := r.ev.Messages()
	others := r.otherWords(fields, payloads, timeField)
	if !r.mappedRecord(line, at, fields, raw) && !r.decodedRow(line, at, fields, payloads, raw) {
		r.payloadEntries(line, at, payloads, others, fields)
		r.noteOpaque(line, payloads)
		if r.src.Format != formatLines && r.ev.Messages() == before && len(r.open) == 0 {
			// The names of its fields are on other lines than their values.
			r.net.seeSummary(line, others)
		}
	}
	if at.IsZero() && bad != nil && r.ev.Messages() > before && !r.structure.toldOfTime {
		r.structure.toldOfTime = true
		r.problem(line, at, 0, "%s is %q, which is no known form of time; time_format in the policy describes one", bad.key, bad.value)
	}
}

// recordTime prefers the stamp that the application wrote into its text to the one that was added on the way.
func (r *reader) recordTime(line uint32, timeField *field, payloads []*field) time.Time {
	var own stamp.Stamp
	switch shipped := r.structure.shipped; {
	case timeField == nil && len(payloads) > 0 && r.stampedPayload(payloads[0].value):
	case timeField == nil && shipped != nil:
		r.stamp = *shipped
	case timeField == nil && r.src.Format == formatLog:
		return r.rec.time
	case timeField == nil:
		return time.Time{}
	case timeField.rank == rankGiven:
	case shipped != nil:
		own, r.stamp = r.stamp, *shipped
		r.relay.Choose(&r.stamp, &own)
	case len(payloads) == 0:
	case stamp.Own(payloads[0].value, &own) > 0:
		r.relayed, r.shipment = true, r.stamp
		r.relay.Choose(&r.stamp, &own)
	case r.relayed && r.isSameShipment(&r.stamp):
		return r.rec.time
	}
	return r.draft(line)
}

func (r *reader) stampedPayload(text []byte) bool {
	_, to := r.layout.Find(text, false, &r.stamp)
	return to > 0
}

// noteOpaque counts a record whose text is nothing but encoded data that gave no message.
func (r *reader) noteOpaque(line uint32, payloads []*field) {
	const shortest = 128
	if s := &r.structure; len(payloads) > 0 && len(payloads[0].value) >= shortest && r.rec.messages == 0 && blob.Bytes(payloads[0].value) != nil {
		if s.opaque++; s.firstOpaque == 0 {
			s.firstOpaque = line
		}
	}
}

// payloadEntries reads the fields that hold a record's text. A container's log has a line, or a part of one, in each.
func (r *reader) payloadEntries(line uint32, at time.Time, payloads []*field, others []byte, fields []field) {
	if len(payloads) == 0 {
		r.begin(line, at)
		return
	}
	first := payloads[0]
	text := bytes.TrimRight(first.value, "\r\n")
	if len(r.open) > 0 && r.structure.partial {
		r.open[len(r.open)-1].glued = true
	}
	r.structure.partial = first.key == "log" && len(text) == len(first.value) && len(text) >= 1024
	r.entry(line, at, text, others)
	for _, f := range payloads[1:] {
		if r.answerTime(fields) {
			r.rec.time = r.draft(line)
		}
		r.scan(line, f.value, nil)
	}
	if r.structure.payload = first.name; len(r.open) > 0 && bytes.Count(text, []byte("\n")) > 0 && !r.structure.partial && !r.open[len(r.open)-1].chunked {
		// It had all its lines in this record.
		r.open[len(r.open)-1].plain = true
	}
}

// answerTime finds the time of the answer in a row for a whole exchange, and leaves it in r.stamp.
func (r *reader) answerTime(fields []field) bool {
	own, _ := r.timeOf(fields)
	for i := range fields {
		if f := &fields[i]; f != own && (f.answers || f.key == "") && r.format.Whole(f.value, &r.stamp) && r.stamp.HasDate() && own != nil {
			r.stamp.In(cmp.Or(f.zone, own.zone))
			return true
		}
	}
	return false
}

// payloads are the fields with whole documents, each once; failing those the one with most XML, or the longest.
// Exports often keep a copy of the text, or the start of it, in another field.
func (r *reader) payloads(fields []field, timeField *field) []*field {
	var marked []*field
	var longest *field
	for i := range fields {
		f := &fields[i]
		if len(r.open) > 0 && f.name == r.structure.payload {
			return []*field{f}
		}
		f.value = unpacked(f.value)
		if len(f.value) > 16 && (bytes.IndexByte(f.value, '<') >= 0 || containsAny(f.value, "&lt;", "%3C", `\u003c`)) {
			marked = append(marked, f)
		}
		if f != timeField && len(f.value) > 0 && (longest == nil || len(f.value) > len(longest.value)) {
			longest = f
		}
	}
	if len(marked) == 1 && marked[0] == longest {
		return marked
	}
	slices.SortStableFunc(marked, func(a, b *field) int { return len(b.value) - len(a.value) })
	var whole, begun []*field
	seen := map[string]bool{}
	for _, f := range marked {
		text, _ := r.unescape(f.value)
		if start, end := xmlmsg.Find(text); end > 0 && !seen[string(text[start:end])] {
			seen[string(text[start:end])] = true
			whole = append(whole, f)
		} else if markup(text) >= 0 {
			begun = append(begun, f)
		}
	}
	switch {
	case len(whole) > 0:
		// A request comes before its answer, whatever the order of the fields.
		slices.SortStableFunc(whole, func(a, b *field) int { return isAnswer(a.value) - isAnswer(b.value) })
		return whole
	case len(begun) > 0:
		return begun[:1]
	case longest != nil:
		return []*field{longest}
	}
	return nil
}

func isAnswer(text []byte) int {
	if containsAny(text, ">Ack<", ">Error<") {
		return 1
	}
	return 0
}

// unpacked gives the text of a value that is a document in hex or base 64, as databases and queues keep them, and the hex
// of one that is a binary message.
func unpacked(value []byte) []byte {
	b := blob.Bytes(value)
	if b == nil {
		return value
	}
	if guess(b) != 0 {
		return hex.AppendEncode(nil, b)
	}
	if text := blob.Text(b); markup(text) >= 0 || isObject(text) {
		return text
	}
	return value
}

// otherWords writes the remaining fields as name=value, so that one reader of words serves every format.
func (r *reader) otherWords(fields []field, payloads []*field, timeField *field) []byte {
	words := r.structure.others[:0]
	for i := range fields {
		f := &fields[i]
		if f == timeField || len(f.value) == 0 {
			continue
		}
		key := f.key
		if roles[f.full] != 0 {
			key = f.full
		}
		value := f.value
		if slices.Contains(payloads, f) {
			if len(value) > 64 || bytes.IndexByte(value, '<') >= 0 {
				// Its name alone may tell the protocol.
				value = []byte("-")
			}
		} else if i := bytes.IndexByte(value, '<'); i >= 0 && !bytes.HasPrefix(value[i:], []byte("<-")) {
			value = value[:i]
		}
		if len(value) > 0 && len(value) < maxWords {
			words = append(append(append(append(words, key...), '='), value...), ' ')
		}
	}
	r.structure.others = words
	return words
}
