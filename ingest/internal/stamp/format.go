package stamp

import (
	"fmt"
	"strings"
	"time"
)

// Format is a strftime layout. The empty one stands for every layout that is known without being described.
type Format string

var shorthands = strings.NewReplacer("%%", "%%", "%T", "%H:%M:%S", "%F", "%Y-%m-%d", "%D", "%m/%d/%y", "%R", "%H:%M",
	"%-", "%", "%:z", "%z", "%3N", "%f", "%6N", "%f", "%N", "%f", "%L", "%f")

// NewFormat checks a strftime layout.
func NewFormat(layout string) (Format, error) {
	layout = shorthands.Replace(layout)
	for i := 0; i < len(layout); i++ {
		if layout[i] != '%' {
			continue
		}
		if i++; i == len(layout) || strings.IndexByte("YymdejHIMSfpbBaAzZs%", layout[i]) < 0 {
			return "", fmt.Errorf("%q is not a known directive", layout[i-1:min(i+1, len(layout))])
		}
	}
	if layout != "" && !strings.Contains(layout, "%s") && !strings.Contains(layout, "%M") {
		return "", fmt.Errorf("%q has no time of day: write it as for strftime, such as %q", layout, "%d/%m/%Y %H:%M:%S")
	}
	return Format(layout), nil
}

// parts are the values of a format's directives.
type parts struct {
	year, month, day, yearDay, hour, minute, second int
}

// parse reads the stamp that b starts with, and returns its length, or zero.
func (f Format) parse(b []byte, s *Stamp) int {
	*s = Stamp{form: formGiven, step: time.Minute}
	c := cursor{b: b}
	var p parts
	for i := 0; i < len(f); i++ {
		var ok bool
		switch {
		case f[i] == ' ':
			ok = c.spaces()
		case f[i] != '%' || i+1 == len(f):
			ok = c.take(string(f[i : i+1]))
		case f[i+1] == 's':
			if n := c.digits(); n < 10 || n > 19 || !c.epoch(s, n) {
				return 0
			}
			return c.i
		default:
			i++
			ok = c.directive(f[i], &p, s)
		}
		if !ok {
			return 0
		}
	}
	if p.yearDay > 0 && p.year > 0 {
		t := time.Date(p.year, 1, p.yearDay, 0, 0, 0, 0, time.UTC)
		p.month, p.day = int(t.Month()), t.Day()
	}
	s.parts = ymd(p.year, p.month, p.day)
	s.clock += time.Duration(p.hour*3600+p.minute*60+p.second) * time.Second
	if s.parts == ymd(0, 0, 0) && p.yearDay == 0 {
		s.form = formClock
	}
	if !s.valid() || p.hour > 23 || p.minute > 59 || p.second > 60 {
		return 0
	}
	return c.i
}

func (c *cursor) directive(letter byte, p *parts, s *Stamp) bool {
	from := c.i
	upTo := func(n int) int { return c.number(min(n, c.digits())) }
	switch letter {
	case 'Y':
		p.year = upTo(4)
	case 'y':
		p.year = 2000 + upTo(2)
	case 'm':
		p.month = upTo(2)
	case 'b', 'B':
		p.month = c.named(months)
	case 'd', 'e':
		c.spaces()
		p.day = upTo(2)
	case 'j':
		p.yearDay = upTo(3)
	case 'a', 'A':
		c.named(weekdays)
	case 'H', 'I':
		p.hour = upTo(2)
	case 'M':
		p.minute = upTo(2)
	case 'S':
		p.second, s.step = upTo(2), time.Second
	case 'f':
		c.fraction(s, c.digits())
	case 'p':
		p.hour = c.halfOfDay(p.hour)
	case 'z', 'Z':
		c.zone(s)
	case '%':
		c.takeAny("%")
	}
	return c.i > from
}
