package policy

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"auditor/ingest/internal/stamp"
	"auditor/internal/county"
)

type reader struct {
	file   string
	lines  map[string]int
	rules  []string
	errors []lineError
}

type lineError struct {
	line int
	text string
}

func (e lineError) Error() string { return e.text }

// A value is one node of the file, which knows its place so that an error can name it.
type value struct {
	*reader
	v any
	// name is its dotted key, and place the same with the index of each table in an array.
	name, place string
}

// keys are those that a table may have, each with what reads its value.
type keys map[string]func(value)

// keyLines finds the line of each key and table.
func keyLines(text []byte) map[string]int {
	lines, counts := map[string]int{}, map[string]int{}
	var p unstable.Parser
	table := ""
	for p.Reset(text); p.NextExpression(); {
		e, place, line := p.Expression(), "", 0
		if e.Kind == unstable.KeyValue {
			place = table
		}
		for key := e.Key(); key.Next(); {
			if e.Kind == unstable.Table && counts[place] > 0 {
				// It is inside the last table of an array.
				place += "." + strconv.Itoa(counts[place]-1)
			}
			place, line = place+"."+string(key.Node().Data), p.Shape(key.Node().Raw).Start.Line
			if lines[place] == 0 {
				lines[place] = line
			}
		}
		if e.Kind == unstable.ArrayTable {
			counts[place]++
			place += "." + strconv.Itoa(counts[place]-1)
			lines[place] = line
		}
		if e.Kind != unstable.KeyValue {
			table = place
		}
	}
	return lines
}

func (v value) line() int {
	place := v.place
	for place != "" && v.lines[place] == 0 {
		place = place[:strings.LastIndexByte(place, '.')]
	}
	return v.lines[place]
}

func (v value) fail(format string, args ...any) {
	line := v.line()
	v.errors = append(v.errors, lineError{line, fmt.Sprintf("%s:%d: %s: %s", v.file, line, v.name, fmt.Sprintf(format, args...))})
}

func (v value) entries(read func(key string, v value)) {
	table, ok := v.v.(map[string]any)
	if !ok {
		v.fail("must be a table, as in [%s]", v.name)
	}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		read(key, value{v.reader, table[key], strings.TrimPrefix(v.name+"."+key, "."), v.place + "." + key})
	}
}

func (v value) table(known keys) {
	names := slices.Sorted(maps.Keys(known))
	v.entries(func(key string, v value) {
		if read := known[key]; read != nil {
			read(v)
		} else {
			v.fail("unknown key%s", suggestion(key, names, "; the keys here are "+strings.Join(names, ", ")))
		}
	})
}

// each reads the items of an array. A lone value stands for an array of one.
func (v value) each(read func(value)) {
	items, ok := v.v.([]any)
	if !ok {
		read(v)
	}
	for i, item := range items {
		read(value{v.reader, item, v.name, v.place + "." + strconv.Itoa(i)})
	}
}

func (v value) has(key string) bool {
	table, ok := v.v.(map[string]any)
	return !ok || table[key] != nil
}

func (v value) require(key, why string) {
	if !v.has(key) {
		v.fail("needs a %s, %s", key, why)
	}
}

func (v value) verbatim() string {
	s, ok := v.v.(string)
	if !ok {
		v.fail("must be text in quotes, not %v", v.v)
	} else if strings.TrimSpace(s) == "" {
		v.fail("is empty")
	}
	return s
}

func (v value) text() string { return strings.TrimSpace(v.verbatim()) }

func (v value) boolean() bool {
	b, ok := v.v.(bool)
	if !ok {
		v.fail("must be true or false, with no quotes")
	}
	return b
}

func (v value) radix() int {
	n, _ := v.v.(int64)
	if n != 2 && n != 10 && n != 16 {
		v.fail("must be 2, 10 or 16")
	}
	return int(n)
}

// county reads five FIPS digits, or the six of SAME. A bare number has lost its leading zero.
func (v value) county() string {
	code := strings.TrimSpace(fmt.Sprint(v.v))
	if n, ok := v.v.(int64); ok && n >= 1000 {
		code = fmt.Sprintf("%05d", n)
	}
	if len(code) < 5 || len(code) > 6 || strings.Trim(code, "0123456789") != "" {
		v.fail(`%q is not a county's FIPS code, such as "06037"`, code)
		return ""
	}
	return code[len(code)-5:]
}

func (v value) state() string {
	code := strings.ToUpper(v.text())
	if code != "" && county.OfState(code) == "" {
		v.fail(`%q is not a state's postal code, such as "KS"`, code)
	}
	return code
}

func (v value) zone() *time.Location {
	name := v.text()
	zone := stamp.Zone(name)
	if zone == nil && name != "" {
		v.fail(`%q is not a time zone, such as "America/Chicago" or "-06:00"`, name)
	}
	return zone
}

// duration reads "1.5s" and the like, or a number of seconds.
func (v value) duration() time.Duration {
	const mostSeconds = 1e9
	text := strings.ReplaceAll(fmt.Sprint(v.v), " ", "")
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(seconds) < mostSeconds {
		return time.Duration(math.Round(seconds * float64(time.Second)))
	}
	d, err := time.ParseDuration(text)
	if err != nil {
		v.fail(`%q is not a duration: write "5s", "250ms" or a number of seconds`, fmt.Sprint(v.v))
	}
	return d
}

func (v value) budget() time.Duration {
	before := len(v.errors)
	d := v.duration()
	if d <= 0 && len(v.errors) == before {
		v.fail("must be more than zero")
	}
	return d
}

// expiry is the first instant not covered. A date covers that whole day, in UTC.
func (v value) expiry() time.Time {
	switch t := v.v.(type) {
	case toml.LocalDate:
		return t.AsTime(time.UTC).AddDate(0, 0, 1)
	case toml.LocalDateTime:
		return t.AsTime(time.UTC)
	case time.Time:
		return t.UTC()
	case string:
		if day, err := time.Parse(time.DateOnly, strings.TrimSpace(t)); err == nil {
			return day.AddDate(0, 0, 1)
		}
		if at, err := time.Parse(time.RFC3339, strings.TrimSpace(t)); err == nil {
			return at.UTC()
		}
	}
	v.fail("%q is not a date, such as 2027-03-31", fmt.Sprint(v.v))
	return time.Time{}
}

// suggestion offers the nearest name, or else says otherwise.
func suggestion(name string, names []string, otherwise string) string {
	best, least := "", len(name)/3+2
	for _, other := range names {
		if d := distance(strings.ToLower(name), other); d < least {
			best, least = other, d
		}
	}
	if best == "" {
		return otherwise
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// distance is Levenshtein's.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
