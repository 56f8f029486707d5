package stamp

import (
	"bytes"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// reach is how far into a line its stamp is sought.
const reach = 256

// Layout is where a log's lines keep their stamps, and in what form. The zero value knows of none.
type Layout struct {
	form    form
	inner   bool   // other words come first
	key     string // as in "ts="
	pattern *regexp.Regexp
	format  Format
}

// Given is the layout that a policy describes. Either part may be missing.
func Given(pattern *regexp.Regexp, format Format) Layout {
	return Layout{form: formGiven, inner: true, pattern: pattern, format: format}
}

// Known reports whether the lines have stamps.
func (l *Layout) Known() bool { return l.form != 0 }

var keys = []string{"ts=", "time=", "timestamp=", "t=", "datetime=", "_time=", "@timestamp=", "date="}

// Detect finds the layout that most of the lines have.
func Detect(lines [][]byte) Layout {
	const enough = 200
	var s Stamp
	var candidates []Layout
	var votes []int
	total := 0
	for _, line := range lines {
		l, ok := layoutOf(line, &s)
		if !ok {
			continue
		}
		i := 0
		for i < len(candidates) && (candidates[i].form != l.form || candidates[i].inner != l.inner || candidates[i].key != l.key) {
			i++
		}
		if i == len(candidates) {
			candidates, votes = append(candidates, l), append(votes, 0)
		}
		// A stamp that leads its line outweighs the dates that lines under it quote.
		if votes[i]++; !l.inner && l.form != formClock && l.form != formEpoch && s.step <= time.Second {
			votes[i] += 3
		}
		if total++; total == enough {
			break
		}
	}
	var best Layout
	most := 0
	for i, l := range candidates {
		if votes[i] > most {
			best, most = l, votes[i]
		}
	}
	return best
}

func layoutOf(line []byte, s *Stamp) (Layout, bool) {
	if parse(line[lead(line):], s) > 0 {
		return Layout{form: s.form}, true
	}
	for _, key := range keys {
		if _, to := keyed(line, key, s); to > 0 {
			return Layout{form: s.form, inner: true, key: key}, true
		}
	}
	if name, _, ok := bytes.Cut(line, []byte(": ")); ok && httpDates[string(bytes.ToLower(name))] {
		return Layout{}, false
	}
	_, to := Within(line, s)
	return Layout{form: s.form, inner: true}, to > 0
}

var httpDates = map[string]bool{"date": true, "expires": true, "last-modified": true, "if-unmodified-since": true}

// Find reads a line's stamp into s and returns its bounds; to is zero if there is none. A log may change its layout
// midway, so unless strict a stamp of another form counts if it leads the line.
func (l *Layout) Find(line []byte, strict bool, s *Stamp) (from, to int) {
	if l.form == formGiven {
		return l.findGiven(line, s)
	}
	from = lead(line)
	if n := parse(line[from:], s); n > 0 {
		if s.form == l.form && (!strict || s.step <= time.Second) || s.isSure() && !strict {
			return from, from + n
		}
	}
	switch {
	case l.key != "":
		return keyed(line, l.key, s)
	case l.inner:
		return search(line, s, func(b []byte) int {
			if n := parse(b, s); n > 0 && s.form == l.form && s.step <= time.Second {
				return n
			}
			return 0
		})
	}
	return 0, 0
}

func (l *Layout) findGiven(line []byte, s *Stamp) (from, to int) {
	if l.pattern == nil {
		return search(line, s, func(b []byte) int { return l.format.parse(b, s) })
	}
	at := l.pattern.FindSubmatchIndex(line)
	if len(at) < 4 || at[2] < 0 || !l.format.Whole(line[at[2]:at[3]], s) {
		return 0, 0
	}
	return at[2], at[3]
}

// lead measures what may come before a stamp that leads its line: brackets, quotes, and syslog's count and priority.
func lead(line []byte) int {
	c := cursor{b: line}
	if n := c.digits(); n > 0 && n < 6 && n+1 < len(line) && line[n] == ' ' && line[n+1] == '<' {
		c.i = n + 1
	}
	if c.takeAny("<") {
		n := c.digits()
		if c.i += n; n == 0 || !c.takeAny(">") {
			return min(1, n)
		}
		c.take("1 ")
	}
	for c.i < reach && c.takeAny(`[("'* `) {
		continue
	}
	return c.i
}

func keyed(line []byte, key string, s *Stamp) (from, to int) {
	for {
		i := bytes.Index(line[from:], []byte(key))
		if i < 0 {
			return 0, 0
		}
		starts := from+i == 0 || line[from+i-1] == ' ' || line[from+i-1] == '\t'
		if from += i + len(key); from < len(line) && line[from] == '"' {
			from++
		}
		if n := parse(line[from:], s); starts && n > 0 {
			return from, from + n
		}
	}
}

// search tries each word of a line, up to its first element of CMAC or CBEM, whose values are not the log's own times.
func search(line []byte, s *Stamp, read func([]byte) int) (from, to int) {
	for i, c := range line[:min(len(line), reach)] {
		if c == '_' && i >= 4 && isMessageWord(line[i-4:i]) && inTag(line[:i-4]) {
			break
		}
		if (isDigit(c) || isLetter(c)) && (i == 0 || !isDigit(line[i-1]) && !isLetter(line[i-1])) || i == 0 {
			if n := read(line[i:]); n > 0 {
				return i, i + n
			}
		}
	}
	*s = Stamp{}
	return 0, 0
}

func isMessageWord(b []byte) bool {
	return bytes.EqualFold(b, []byte("CMAC")) || bytes.EqualFold(b, []byte("CBEM"))
}

func inTag(before []byte) bool {
	return len(before) > 0 && strings.IndexByte("</:;cC", before[len(before)-1]) >= 0
}

// Whole reads a field that is nothing but a stamp, in the format if there is one.
func (f Format) Whole(value []byte, s *Stamp) bool {
	value = bytes.Trim(value, " \t[]'")
	if f != "" {
		return len(value) > 0 && f.parse(value, s) == len(value)
	}
	n := parse(value, s)
	// Java adds the zone's name to the offset, and Go the abbreviation.
	return n > 0 && (n == len(value) || s.zoned && len(value)-n < 40 && (value[n] == '[' || isZoneWord(value[n:])))
}

func isZoneWord(b []byte) bool {
	_, ok := abbreviations[string(bytes.Trim(b, " ()"))]
	return ok
}

// Number reads a field known to hold a time, when that is a spreadsheet's count of days or an epoch with an exponent.
func Number(value []byte, s *Stamp) bool {
	const daysBefore1970, day = 25569, 86400
	text := strings.Replace(string(bytes.TrimSpace(value)), ",", ".", 1)
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || !(v > 0):
		return false
	case v < 100_000 && strings.Contains(text, "."):
		*s = Stamp{form: formEpoch, step: time.Millisecond}
		s.setInstant(time.UnixMilli(int64(math.Round((v - daysBefore1970) * day * 1000))).UTC())
		_, fraction, _ := strings.Cut(text, ".")
		s.zoned, s.step = false, max(s.step, time.Duration(day*1e9*math.Pow10(-len(fraction))))
		return s.valid()
	}
	// A spreadsheet's 1.80163E+09 has lost the minutes and seconds.
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	return len(mantissa) > 10 && Format("").Whole(strconv.AppendFloat(nil, v, 'f', -1, 64), s)
}

// HasDate reports whether the stamp has more than a time of day.
func (s *Stamp) HasDate() bool { return s.form != formClock }

// IsNumber reports whether the stamp is a bare number, which might be anything else.
func (s *Stamp) IsNumber() bool { return s.form == formEpoch }

// InName finds a full date and time in a file's name, or in that together with its folders.
func InName(file string, s *Stamp) bool {
	file = strings.NewReplacer(`\`, "/", "!", "/", "%3A", ":").Replace(file)
	base := len(file) - len(path.Base(file))
	for _, epoch := range []bool{false, true} {
		for i := max(base, 0); i < len(file); i++ {
			if nameStamp(file, i, s) > 0 && s.IsNumber() == epoch {
				return true
			}
		}
	}
	for i := base - 1; i >= max(0, base-len("2027/02/03/04/")); i-- {
		if n := nameStamp(file, i, s); i+n > base && !s.IsNumber() {
			return true
		}
	}
	return false
}

func nameStamp(file string, i int, s *Stamp) int {
	if !isDigit(file[i]) || i > 0 && isDigit(file[i-1]) {
		return 0
	}
	text := []byte(file[i:])
	if len(text) > 8 && text[8] == '/' {
		text[8] = 'T'
	}
	c := cursor{b: text, inName: true}
	if !c.stamp(s) || s.parts[0] == 0 || s.form == formNumeric && s.parts[2] < firstYear {
		return 0
	}
	return c.i
}

var nameDate = regexp.MustCompile(`(?:^|\D)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)`)

// DateInName finds a date in a file's name, or returns zero.
func DateInName(file string) time.Time {
	if m := nameDate.FindStringSubmatch(path.Base(file)); m != nil {
		if t, err := time.Parse("20060102", m[1]+m[2]+m[3]); err == nil {
			return t
		}
	}
	return time.Time{}
}

// Keyed reports whether the stamps follow a key, wherever that stands in a line.
func (l *Layout) Keyed() bool { return l.key != "" }

// Patterned reports whether the policy has said where in a line the stamp is.
func (l *Layout) Patterned() bool { return l.pattern != nil }
