package textlog

import (
	"bytes"
	"strings"
	"sync"
	"time"

	"auditor/ingest/internal/pulse"
	"auditor/ingest/internal/sniff"
	"auditor/ingest/internal/stamp"
	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// A debug log is nearly all chatter. Skimming searches whole buffers for the literals that any line of interest has, and
// between their hits reads only enough stamps to know that the log never fell silent.
const (
	// skimFrom is the line from which a log is skimmed. Those before it show the net how the log is laid out.
	skimFrom = 4096
	// context is how much is read in full on either side of a hit, and leastSkimmed how much is worth passing over.
	context      = 1 << 10
	leastSkimmed = 1 << 10
	// Two stamps that are sampled are at most closeEnough apart, which is less than any silence that makes a hole.
	closeEnough = 4 * time.Second
	maxStride   = 64 << 10
)

// Beside the signs of warning traffic, these are the literals of the lines that some reader takes an interest in. A line
// with a sure one is always read, and one with a faint one gets a second look.
var (
	sureHints = []string{
		"?xml", "%3Fxml", "CMAS_", "CMA_CBS", "spanish", "supplement", "cmac¦msgnumber", `messag¦e":null`, `messag¦e": null`, `[\r][\n]`,
		"se¦rial=", `se¦rial"`, "seri¦alno", "seri¦alnr", "seri¦alnum", "seri¦al_n", "seri¦al-n",
	}
	faintHints = append(strings.Fields("s1ap s1-ap s1_ap ngap ng-ap ng_ap sbcap sbc-ap sbc_ap cbsp sabp"), pulse.Hints...)
)

// finders are with and without the bare names of CMAC and CBEM, which matter only until a log has shown such a message.
var finders = [2]func() *sniff.Finder{
	sync.OnceValue(func() *sniff.Finder { return sniff.NewFinder(true, sureHints, faintHints) }),
	sync.OnceValue(func() *sniff.Finder { return sniff.NewFinder(false, sureHints, faintHints) }),
}

type skimmer struct {
	// resume is the line before which all are read in full.
	resume uint32
	stride int
}

// idle reports whether no reader waits on the lines to come.
func (r *reader) idle() bool {
	h, noted := &r.handset, r.retrievals.notedAt
	return len(r.open) == 0 && (r.hex.protocol == 0 || len(r.hex.digits) == 0) && h.report == nil && h.logcat == nil && h.pages == nil && !r.structure.partial &&
		(noted.IsZero() || stamp.Apart(noted, r.net.latest) > answered) && (r.src.Format == formatLog || r.in.wholeJSON)
}

// skim passes over as many of the coming lines as are surely chatter.
func (r *reader) skim() {
	for r.in.Number >= max(skimFrom, r.skimmer.resume) && r.idle() {
		ahead := r.in.Ahead()
		hit := r.firstHit(ahead)
		quiet := ahead[:bytes.LastIndexByte(ahead[:max(0, hit-context)], '\n')+1]
		if len(quiet) >= leastSkimmed {
			r.pass(quiet)
			if ahead, hit = ahead[len(quiet):], hit-len(quiet); hit == len(ahead) && !r.in.AtEnd() {
				continue
			}
		}
		r.skimmer.resume = r.in.Number + 2 + uint32(bytes.Count(ahead[:min(len(ahead), hit+context)], []byte("\n")))
	}
}

// firstHit is where the first line of interest may be, or the length of the text.
func (r *reader) firstHit(text []byte) int {
	finder := finders[min(1, len(r.ev.CMAC)+len(r.ev.CBEM))]()
	for from := 0; ; {
		at, sign := finder.Index(text[from:])
		if at < 0 {
			return len(text)
		}
		at += from
		start, end := bytes.LastIndexByte(text[:at], '\n')+1, at+bytes.IndexByte(text[at:], '\n')
		// A line of ordinary length can have only so many hits, each of which gets its look.
		if end < at || end-start > 4*context || !r.isChatter(text[start:end], text[end+1:], sign) {
			return at
		}
		from = at + 2
	}
}

// isChatter takes a second look at a line that has a hit, since a link's name or the word "dropped" may be on every line.
func (r *reader) isChatter(line, after []byte, sign sniff.Sign) bool {
	if sign.Form == sniff.Summary {
		sign, _ := sniff.Beside(line, r.net.read)
		return sign.Form == 0
	}
	if sign.Form != 0 || pulse.IsNotice(line) {
		return false
	}
	// A message's digits are on the line that names its protocol, or on the next.
	next, _, _ := bytes.Cut(after, []byte("\n"))
	protocol := protocolIn(line)
	return protocol == 0 || len(after) > len(next) && !r.hasOctets(protocol, line) && !r.hasOctets(protocol, next)
}

func (r *reader) hasOctets(protocol wea.Protocol, line []byte) bool {
	if _, to := r.layout.Find(line, false, &r.stamp); to > 0 {
		line = line[to:]
	}
	from, to := longestHex(line)
	if to-from < 2*leastOctets {
		return false
	}
	h := hexRecord{protocol: protocol, digits: appendDigits(nil, line[from:to])}
	return h.plausible() || isLabelled(line[:from]) || from < len("00000000: ")
}

// pass takes whole lines of chatter. It strides from one stamp to another, as far as they stay close enough.
func (r *reader) pass(text []byte) {
	r.flushHex(0)
	var last stamp.Stamp
	line, dated, s := r.in.Number, false, &r.skimmer
	for rest := text; len(rest) > 0; {
		start := 0
		if dated {
			start = bytes.LastIndexByte(rest[:min(s.stride, len(rest)-1)], '\n') + 1
		}
		end := start + bytes.IndexByte(rest[start:], '\n')
		found := r.peek(line+1, r.in.Clean(rest[start:end]))
		if start > 0 && (!found || r.stamp.Since(&last).Abs() > closeEnough) {
			s.stride = start / 2
			continue
		}
		passed := bytes.Count(rest[:start], []byte("\n"))
		line, rest = line+uint32(passed)+1, rest[end+1:]
		if !found {
			s.stride = max(2*s.stride, 2*end)
			continue
		}
		if gap := r.stamp.Since(&last).Abs(); dated && gap <= closeEnough/2 {
			s.stride = min(max(s.stride+s.stride/2, 2*(end-start)), maxStride)
		}
		last, dated = r.stamp, true
		at := r.clock.Draft(&r.stamp)
		r.pulse.Lines(line, at, passed+1)
		r.dated(at)
	}
	r.in.pass(len(text), line)
	*r.previous, *r.rec = record{words: r.previous.words[:0]}, record{time: r.net.latest, line: line, words: r.rec.words[:0]}
}

// peek reads a line's stamp as its reader would, and nothing else of it.
func (r *reader) peek(line uint32, text []byte) bool {
	if !isObject(text) {
		_, to := r.layout.Find(text, false, &r.stamp)
		if to > 0 && r.relayed {
			r.preferOwn(text[to:])
		}
		return to > 0
	}
	trial := trial{jsonHandler: jsonHandler{r}}
	r.peeker.Read(&oneLine{table.Text(text), line}, &trial)
	return trial.dated
}

// startSkimming leaves alone a log that the policy describes, since any of its lines may be a message.
func (r *reader) startSkimming() {
	if r.mapping == nil && r.prefix == nil && !r.in.strict {
		r.in.before = r.skim
	}
}
