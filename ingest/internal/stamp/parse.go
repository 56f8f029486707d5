// Package stamp finds the time stamps of logs, fields and file names, and works out the instants that they stand for.
package stamp

import (
	"fmt"
	"time"
)

// A form is a family of layouts. A log keeps to one, which tells its stamps from the dates that its messages quote.
type form uint8

const (
	formISO      form = iota + 1 // 2027-02-03 04:05:06
	formNumeric                  // 2/3/2027 4:05:06 AM
	formDayName                  // 03-Feb-2027 04:05:06, 03/Feb/2027:04:05:06
	formNameDay                  // Feb 3 04:05:06, Feb 3, 2027 4:05:06 AM
	formMonthDay                 // 02-03 04:05:06, I0203 04:05:06
	formCompact                  // 20270203T040506
	formEpoch                    // 1801627506.123
	formClock                    // 04:05:06
	formGiven                    // the policy's
)

// An order is a way to read three numbers as a date.
type order uint8

const (
	yearFirst order = 1 << iota
	monthFirst
	dayFirst
)

// A date is as written, which may leave the year, or all of it, unsaid, or its order in doubt.
type date struct {
	parts  [3]int16 // year, month and day unless orders says otherwise; zero where unsaid
	orders order    // those in which it is a date; zero if parts are in the usual order
	dotted bool
}

// Stamp is a time as written.
type Stamp struct {
	date
	clock  time.Duration // since midnight
	step   time.Duration // of the last digit
	offset int           // seconds east, if zoned
	zoned  bool
	place  *time.Location // for a name such as CT, whose offset depends on the date
	form   form
}

// A cursor reads a stamp from the start of b.
type cursor struct {
	b []byte
	i int
	// inName allows the separators that stand for colons in file names.
	inName bool
}

func (c *cursor) peek() byte {
	if c.i < len(c.b) {
		return c.b[c.i]
	}
	return 0
}

func (c *cursor) takeAny(set string) bool {
	for i, next := 0, c.peek(); i < len(set); i++ {
		if set[i] == next {
			c.i++
			return true
		}
	}
	return false
}

func (c *cursor) take(text string) bool {
	if len(c.b)-c.i < len(text) || string(c.b[c.i:c.i+len(text)]) != text {
		return false
	}
	c.i += len(text)
	return true
}

// spaces takes spaces, among them the no-break ones that newer runtimes put before AM and PM.
func (c *cursor) spaces() bool {
	from := c.i
	for c.takeAny(" \t") || c.peek() >= 0x80 && (c.take("\u202f") || c.take("\u00a0")) {
		continue
	}
	return c.i > from
}

// digits counts those that come next.
func (c *cursor) digits() int {
	n := 0
	for c.i+n < len(c.b) && isDigit(c.b[c.i+n]) {
		n++
	}
	return n
}

// number takes n digits, which the caller knows to be there.
func (c *cursor) number(n int) int {
	v := 0
	for _, d := range c.b[c.i : c.i+n] {
		v = v*10 + int(d-'0')
	}
	c.i += n
	return v
}

// small takes a number of one or two digits.
func (c *cursor) small() (int, bool) {
	n := c.digits()
	if n == 0 || n > 2 {
		return 0, false
	}
	return c.number(n), true
}

func (c *cursor) word() []byte {
	n := c.i
	for n < len(c.b) && isLetter(c.b[n]) {
		n++
	}
	return c.b[c.i:n]
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// parse reads the stamp that b starts with, and returns its length, or zero.
func parse(b []byte, s *Stamp) int {
	c := cursor{b: b}
	if !c.stamp(s) {
		return 0
	}
	return c.i
}

func (c *cursor) stamp(s *Stamp) bool {
	*s = Stamp{}
	if isLetter(c.peek()) && c.named(weekdays) > 0 {
		c.takeAny(",")
		c.spaces()
	}
	var ok bool
	switch n := c.digits(); {
	case n == 0:
		ok = c.nameFirst(s)
	case n <= 2:
		ok = c.smallFirst(s)
	case n == 4:
		ok = c.yearFirst(s)
	case n == 10, n == 13, n == 16, n == 19:
		return c.epoch(s, n)
	case n == 8, n == 14, n == 17, n == 20:
		s.form, s.parts = formCompact, ymd(c.number(4), c.number(2), c.number(2))
		ok = (n > 8 || c.takeAny("T _-.")) && c.clock(s)
	}
	return ok && s.valid()
}

func ymd(y, m, d int) [3]int16 { return [3]int16{int16(y), int16(m), int16(d)} }

func (c *cursor) yearFirst(s *Stamp) bool {
	year := c.number(4)
	if !c.takeAny("-/._ ") {
		return false
	}
	month, ok := c.small()
	if !ok {
		month = c.named(months)
	}
	if !c.takeAny("-/._ ") {
		return false
	}
	c.spaces()
	day, ok := c.small()
	s.form, s.parts = formISO, ymd(year, month, day)
	return ok && year > 0 && c.beforeClock() && c.clock(s)
}

func (c *cursor) smallFirst(s *Stamp) bool {
	from := c.i
	first, _ := c.small()
	separator := c.peek()
	if separator == ':' {
		c.i, s.form = from, formClock
		return c.clock(s) && s.step <= time.Second
	}
	if !c.takeAny("/-. ") {
		return false
	}
	if month := c.named(months); month > 0 {
		s.form, s.parts = formDayName, ymd(c.yearAfter("/- "), month, first)
		return c.beforeClock() && c.clock(s)
	}
	second, ok := c.small()
	if !ok || separator == ' ' {
		return false
	}
	if c.peek() != separator {
		s.form, s.parts = formMonthDay, ymd(0, first, second)
		return c.spaces() && c.clock(s) && s.step <= time.Second
	}
	c.i++
	n := c.digits()
	if n != 2 && n != 4 {
		return false
	}
	s.form, s.parts, s.dotted = formNumeric, ymd(first, second, c.number(n)), separator == '.'
	for _, o := range []order{yearFirst, monthFirst, dayFirst} {
		if isDate(s.in(o)) && (o != yearFirst || n == 2) {
			s.orders |= o
		}
	}
	return s.orders != 0 && c.beforeClock() && c.clock(s)
}

func (c *cursor) nameFirst(s *Stamp) bool {
	month := c.named(months)
	if month == 0 {
		if !c.takeAny("IWEF") || c.digits() != 4 {
			return false
		}
		s.form, s.parts = formMonthDay, ymd(0, c.number(2), c.number(2))
		return c.spaces() && c.clock(s)
	}
	if !c.spaces() && !c.takeAny("-/") {
		return false
	}
	day, ok := c.small()
	_ = c.take("st") || c.take("nd") || c.take("rd") || c.take("th")
	year := c.yearAfter(",-/ ")
	if !ok || !c.beforeClock() || !c.clock(s) {
		return false
	}
	// ctime puts the year last. Syslog has a host's name there.
	if from := c.i; year == 0 {
		if c.spaces() && c.digits() == 4 && c.peek() == '2' {
			year = c.number(4)
		}
		if year == 0 || year > lastYear || isLetter(c.peek()) || c.peek() == '-' || c.peek() == ':' && c.i+1 < len(c.b) && c.b[c.i+1] != ' ' {
			year, c.i = 0, from
		}
	}
	s.form, s.parts = formNameDay, ymd(year, month, day)
	return true
}

// yearAfter takes a separator and a year, if they come next.
func (c *cursor) yearAfter(separators string) int {
	from := c.i
	if c.takeAny(separators) {
		spaced := c.spaces() || c.b[from] == ' '
		switch n := c.digits(); {
		case n == 4:
			return c.number(4)
		case n == 2 && (!spaced || c.i+2 < len(c.b) && c.b[c.i+2] == ' '):
			return 2000 + c.number(2)
		}
	}
	c.i = from
	return 0
}

func (c *cursor) beforeClock() bool {
	marked := c.takeAny("Tt:,_-;|") || c.inName && c.takeAny("./")
	if spaced := c.spaces(); !marked && !spaced {
		return false
	}
	_ = c.take("at ") || c.take("@ ") || c.take("- ")
	return true
}

// clock reads the time of day, with its half of the day and its zone.
func (c *cursor) clock(s *Stamp) bool {
	var hour, minute, second int
	s.step = time.Second
	if n := c.digits(); n >= 6 {
		if s.form != formCompact && !c.inName {
			return false
		}
		hour, minute, second = c.number(2), c.number(2), c.number(2)
		c.fraction(s, n-6)
	} else {
		var ok bool
		hour, ok = c.small()
		separator := c.peek()
		if !ok || !c.takeAny(":.-_") || c.digits() != 2 {
			return false
		}
		minute = c.number(2)
		if c.peek() == separator {
			if c.i++; c.digits() != 2 {
				return false
			}
			second = c.number(2)
		} else if s.step = time.Minute; separator != ':' {
			return false
		}
	}
	if s.step == time.Second {
		c.markedFraction(s)
	}
	hour = c.halfOfDay(hour)
	s.clock += time.Duration(hour*3600+minute*60+second) * time.Second
	c.zone(s)
	return hour < 24 && minute < 60 && second <= 60
}

func (c *cursor) markedFraction(s *Stamp) {
	from, mark := c.i, c.peek()
	if !c.takeAny(".,:_-") {
		return
	}
	n := c.digits()
	thousandths := n == 3 || n == 6 || n == 9
	switch {
	case mark == '.' && n > 0, (mark == ',' || mark == ':') && thousandths:
	case mark == ',' && n > 0 && (c.i+n == len(c.b) || c.b[c.i+n] == 'Z' || c.b[c.i+n] == '+'):
	case c.inName && thousandths && c.i+n < len(c.b) && c.b[c.i+n] == 'Z':
		// Without the Z, a number after a dash is as likely a sequence number.
	default:
		c.i = from
		return
	}
	c.fraction(s, n)
}

func (c *cursor) fraction(s *Stamp, n int) {
	for _, d := range c.b[c.i : c.i+min(n, 9)] {
		s.step /= 10
		s.clock += time.Duration(d-'0') * s.step
	}
	c.i += n
}

// halfOfDay takes AM or PM, and returns the hour out of 24.
func (c *cursor) halfOfDay(hour int) int {
	from := c.i
	c.spaces()
	half := c.peek() | 0x20
	if c.takeAny("AaPp") {
		dotted := c.takeAny(".")
		if c.takeAny("Mm") && !isLetter(c.peek()) && !isDigit(c.peek()) && c.peek() != '-' && hour <= 12 {
			if dotted {
				c.takeAny(".")
			}
			if half == 'p' {
				return hour%12 + 12
			}
			return hour % 12
		}
	}
	c.i = from
	return hour
}

func (c *cursor) epoch(s *Stamp, n int) bool {
	t := time.Unix(int64(c.number(10)), 0).UTC()
	s.step = time.Second
	c.fraction(s, n-10)
	if from := c.i; c.takeAny(".,") {
		if more := c.digits(); more > 0 && (c.b[from] == '.' || c.i+more == len(c.b)) {
			for _, d := range c.b[c.i : c.i+more] {
				if s.step > 1 {
					s.step /= 10
					s.clock += time.Duration(d-'0') * s.step
				}
			}
			c.i += more
		} else {
			c.i = from
		}
	}
	s.setInstant(t)
	s.form = formEpoch
	return !isLetter(c.peek()) && s.valid()
}

func (s *Stamp) setInstant(t time.Time) {
	year, month, day := t.Date()
	s.parts, s.zoned = ymd(year, int(month), day), true
	s.clock += t.Sub(t.Truncate(24 * time.Hour))
}

// The years outside which a number is taken for no time.
const (
	firstYear = 2000
	lastYear  = 2099
	leapYear  = 2000
)

func (s *Stamp) valid() bool {
	year, month, day := s.in(0)
	if year == 0 {
		year = leapYear
	}
	return s.form == formClock || s.orders != 0 || isDate(year, month, day)
}

func isDate(year, month, day int) bool {
	if year < firstYear || year > lastYear || month < 1 || month > 12 || day < 1 {
		return false
	}
	return day <= 28 || day <= time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// in reads the date in the given order.
func (d date) in(o order) (year, month, day int) {
	a, b, c := int(d.parts[0]), int(d.parts[1]), int(d.parts[2])
	switch o {
	case monthFirst:
		a, b, c = c, a, b
	case dayFirst:
		a, c = c, a
	}
	if o != 0 && a < 100 {
		a += 2000
	}
	return a, b, c
}

// String tells one stamp from another, however each was written.
func (s *Stamp) String() string { return fmt.Sprint(s.parts, s.clock, s.zoned, s.offset) }
