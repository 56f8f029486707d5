package table

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var typography = strings.NewReplacer("−", "-", "–", "-", " ", "", "'", "", "’", "", "°", "")

// Float reads a number as a spreadsheet may show it. decimal is the mark that the table uses before fractions, which
// settles whether 7.000 is seven; zero takes a lone mark for that one.
func Float(cell []byte, decimal byte) (float64, bool) {
	if decimal != ',' {
		if v, err := strconv.ParseFloat(string(cell), 64); err == nil {
			return v, !math.IsNaN(v) && !math.IsInf(v, 0)
		}
	}
	v, err := strconv.ParseFloat(plain(string(cell), decimal), 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// Uint reads a whole number, in decimal or after 0x in hexadecimal. One that an exponent has rounded is refused.
func Uint(cell []byte, decimal byte) (uint64, bool) {
	if v, ok := digits(cell); ok {
		return v, true
	}
	if len(cell) > 2 && cell[0] == '0' && cell[1]|0x20 == 'x' {
		v, err := strconv.ParseUint(string(cell[2:]), 16, 64)
		return v, err == nil
	}
	text := plain(string(cell), decimal)
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v < 0 || v > 1<<53 || v != math.Trunc(v) {
		return 0, false
	}
	if mantissa, _, ok := strings.Cut(strings.ToLower(text), "e"); ok {
		return uint64(v), len(strings.Replace(mantissa, ".", "", 1)) >= len(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return uint64(v), true
}

func digits(cell []byte) (v uint64, ok bool) {
	for _, c := range cell {
		if c-'0' > 9 {
			return 0, false
		}
		v = v*10 + uint64(c-'0')
	}
	return v, len(cell) > 0 && len(cell) < 20
}

// plain rewrites a number with no grouping, a point for its decimal mark, and its sign in front.
func plain(text string, decimal byte) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r > '~' || r == ' ' || r == '\'' }) {
		text = typography.Replace(norm.NFKC.String(text))
	}
	if inner, ok := strings.CutPrefix(text, "("); ok && strings.HasSuffix(inner, ")") {
		text = "-" + inner[:len(inner)-1]
	} else if unsigned, ok := strings.CutSuffix(text, "-"); ok {
		text = "-" + unsigned
	}
	last := strings.LastIndexAny(text, ".,")
	if last < 0 {
		return text
	}
	whole, fraction, mark := text[:last], text[last+1:], text[last]
	if strings.IndexByte(whole, mark) >= 0 || len(fraction) == 3 && decimal != 0 && mark != decimal && !strings.ContainsAny(whole, ".,") {
		return ungrouped(text)
	}
	return ungrouped(whole) + "." + fraction
}

// ungrouped takes out the marks between thousands. It leaves any others, so that the number is refused.
func ungrouped(text string) string {
	if !strings.ContainsAny(text, ".,") {
		return text
	}
	groups := strings.Split(strings.ReplaceAll(text, ".", ","), ",")
	for _, group := range groups[1:] {
		if len(group) != 3 {
			return strings.Join(groups, ",")
		}
	}
	return strings.Join(groups, "")
}
