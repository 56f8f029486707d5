package stamp

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"auditor/model/wea"
)

// Setting is what is known of a source's times from outside it.
type Setting struct {
	Zone *time.Location // nil is UTC, for want of any
	Year int            // in which it begins; zero if not given
	Date time.Time      // in its name; zero if none
	// Nearby are the spans of other evidence, the most telling first.
	Nearby [][]wea.Span
}

// A Witness is a message that tells its own time.
type Witness struct {
	Draft, Own time.Time
	// Weak is for a link test, whose time can be stale.
	Weak bool
}

func (w Witness) weight() int {
	if w.Weak {
		return 1
	}
	return 1000
}

// Outcome is what Settle decided.
type Outcome struct {
	Span  wea.Span
	Year  int // of the first stamp, where the stamps have none
	Notes []string
	// Problem says why some stamps give no time.
	Problem string
}

type settled struct {
	zone  *time.Location
	year  int
	date  time.Time
	order order
	own   map[time.Time]time.Time // witnesses in the repeated hour, by draft
	// repeated says that a stamp fell in the repeated hour, and doubt spans the times of those that could be either.
	repeated bool
	doubt    []wea.Span
}

// Settle decides all that the stamps left open. It may be called again with more known.
func (c *Clock) Settle(set Setting, witnesses []Witness) Outcome {
	c.settled = settled{zone: time.UTC, date: set.Date}
	if set.Zone != nil {
		c.zone = set.Zone
	}
	var out Outcome
	c.settleOrder(witnesses, &out)
	c.settleYear(set, witnesses, &out)
	if c.any(func(s *stretch) bool { return s.dateless }) {
		if c.date.IsZero() {
			out.Problem = "its times have no date: put the date on which it begins in its name, as in gateway-2027-02-03.log"
		} else {
			out.note("Its times have no date: it was taken to begin on %s, the date in its name.", c.date.Format(time.DateOnly))
		}
	}
	if c.NeedsZone() {
		c.settleZone(set, witnesses, &out)
	}
	out.Span = c.exact
	for _, s := range c.stretches {
		out.Span = out.Span.Including(c.Time(s.midnight.Add(s.first))).Including(c.Time(s.midnight.Add(s.last)))
	}
	c.doubt = nil
	return out
}

func (o *Outcome) note(format string, args ...any) {
	o.Notes = append(o.Notes, fmt.Sprintf(format, args...))
}

// wall is what the source's clock showed, as if in UTC. It is zero where the date is unknown.
func (c *Clock) wall(draft time.Time) (time.Time, *stretch) {
	s := c.byPlace[draft.Location()]
	if s == nil {
		return draft, nil
	}
	o := s.orders & c.order
	if o == 0 {
		o = s.orders & -s.orders
	}
	year, month, dayOf := s.in(o)
	clock := draft.Sub(s.midnight)
	switch {
	case s.dateless && !c.date.IsZero():
		return c.date.AddDate(0, 0, s.turns).Add(clock), s
	case s.dateless, s.yearless() && c.year == 0:
		return time.Time{}, nil
	case s.yearless():
		year = c.year + s.turns
	}
	return midnight(year, month, dayOf).Add(clock), s
}

// Time is the instant of a draft, in UTC, or zero if that cannot be known.
func (c *Clock) Time(draft time.Time) time.Time {
	wall, s := c.wall(draft)
	switch {
	case s == nil:
		return wall
	case s.zoned:
		return wall.Add(-time.Duration(s.offset) * time.Second)
	}
	zone := c.zoneOf(s)
	if zone == time.UTC {
		return wall
	}
	first, last := instants(wall, zone)
	if first.Equal(last) {
		return first
	}
	second, sure := c.secondPass(s, wall.Add(-draft.Sub(s.midnight)))
	if own, ok := c.own[draft]; ok && !sure {
		second, sure = own.Sub(last).Abs() < own.Sub(first).Abs(), true
	}
	if c.repeated = true; !sure {
		c.doubt = append(c.doubt, wea.Span{From: first, To: last})
	}
	if second {
		return last
	}
	return first
}

func (c *Clock) zoneOf(s *stretch) *time.Location {
	if s.place != nil {
		return s.place
	}
	return c.zone
}

// secondPass tells from the order of a day's stamps whether a stretch met the repeated hour on its second pass.
func (c *Clock) secondPass(s *stretch, midnight time.Time) (second, sure bool) {
	repeats := func(clock time.Duration) bool {
		first, last := instants(midnight.Add(clock), c.zoneOf(s))
		return !first.Equal(last)
	}
	var turned []int
	key := s.stretchKey
	for key.run = 1; key.run <= maxRuns; key.run++ {
		if other := c.byKey[key]; other != nil && repeats(other.turnedFrom) && repeats(other.turnedTo) {
			turned = append(turned, key.run)
		}
	}
	if len(turned) > 0 {
		return s.run >= turned[0] == (c.forward >= 0), len(turned) == 1
	}
	// With no step back, a log that only enters the hour is on the first pass, and one that only leaves it on the second.
	enters, leaves := !repeats(s.first), !repeats(s.last)
	return leaves && !enters, enters != leaves
}

// Doubts are the two possible instants of each draft given to Time that fell in the repeated hour with nothing to tell
// its pass. The note says how that hour was read, and is empty if no stamp fell in it.
func (c *Clock) Doubts() (spans []wea.Span, note string) {
	switch {
	case len(c.doubt) > 0:
		return c.doubt, "Some times fall in the hour that repeats when the clocks go back, and nothing shows which of the two is " +
			"meant: they were read as the first. If the whole file is in one of them, give its offset, as in --tz Etc/GMT+6."
	case c.repeated:
		return nil, "Times in the hour that repeats when the clocks go back were placed by their order."
	}
	return nil, ""
}

// agreement weighs the witnesses whose own time is within two days of their stamp's.
func (c *Clock) agreement(witnesses []Witness) int {
	total := 0
	for _, w := range witnesses {
		if wall, s := c.wall(w.Draft); s != nil && wall.Sub(w.Own).Abs() < 2*day {
			total += w.weight()
		}
	}
	return total
}

var orderNames = map[order]string{monthFirst: "month first", dayFirst: "day first", yearFirst: "year first"}

func (c *Clock) settleOrder(witnesses []Witness, out *Outcome) {
	possible, preferred := yearFirst|monthFirst|dayFirst, []order{monthFirst, dayFirst, yearFirst}
	if !c.NeedsOrder() {
		return
	}
	for _, s := range c.stretches {
		if s.orders != 0 {
			possible &= s.orders
		}
		if s.dotted {
			preferred = []order{dayFirst, monthFirst, yearFirst}
		}
	}
	preferred = slices.DeleteFunc(preferred, func(o order) bool { return o&possible == 0 })
	if len(preferred) == 0 {
		out.Problem = "its dates put the day first in some places and the month in others: give time_format in the policy"
		c.order = monthFirst
		return
	}
	best, most := preferred[0], 0
	for _, c.order = range preferred {
		if n := c.agreement(witnesses); n > most {
			best, most = c.order, n
		}
	}
	switch c.order = best; {
	case len(preferred) > 1 && most == 0:
		out.note("Its dates could be read in more than one order and were read %s; time_format in the policy sets another.", orderNames[best])
	case best != monthFirst:
		out.note("Its dates were read %s.", orderNames[best])
	}
}

func (c *Clock) settleYear(set Setting, witnesses []Witness, out *Outcome) {
	i := slices.IndexFunc(c.stretches, (*stretch).yearless)
	if i < 0 {
		return
	}
	first := c.stretches[i]
	year, from := c.yearFromEvidence(first, set, witnesses)
	month := first.parts[1]
	// One --year serves a set of files that runs across New Year.
	acrossNewYear := year == set.Year+1 && month == 1 || year == set.Year-1 && month == 12
	switch {
	case set.Year != 0 && !acrossNewYear:
		if year != 0 && year != set.Year {
			out.note("Its year would be %d by %s, but %d was given.", year, from, set.Year)
		}
		year, from = set.Year, "--year"
	case year == 0:
		c.year, out.Problem = 0, "its times have no year, and nothing else in the evidence gives one: give --year"
		return
	}
	c.year, out.Year = year, year
	out.note("Its times have no year: it was taken to begin in %d, from %s.", year, from)
}

func (c *Clock) yearFromEvidence(first *stretch, set Setting, witnesses []Witness) (year int, from string) {
	candidates := map[int]bool{}
	strong := false
	for _, w := range witnesses {
		candidates[w.Own.Year()-1], candidates[w.Own.Year()], candidates[w.Own.Year()+1] = true, true, true
	}
	most := 0
	for _, c.year = range slices.Sorted(maps.Keys(candidates)) {
		if n := c.agreement(witnesses); n > most {
			year, most, strong = c.year, n, true
		}
	}
	if strong {
		return year, "its messages"
	}
	if !set.Date.IsZero() {
		return c.nearestYear(first, []wea.Span{{From: set.Date, To: set.Date}}), "its name"
	}
	for _, spans := range append(set.Nearby, []wea.Span{c.exact}) {
		if year = c.nearestYear(first, spans); year != 0 {
			return year, "the other evidence"
		}
	}
	return 0, ""
}

// nearestYear puts the stretch as near as can be to one of the spans, and of two such years takes the later.
func (c *Clock) nearestYear(s *stretch, spans []wea.Span) (year int) {
	var least time.Duration
	for _, span := range spans {
		for y := span.From.Year() - 1; y <= span.To.Year()+1 && !span.From.IsZero(); y++ {
			t := midnight(y, int(s.parts[1]), int(s.parts[2]))
			gap := max(span.From.Sub(t), t.Sub(span.To), 2*day)
			if year == 0 || gap < least || gap == least && y-s.turns > year {
				year, least = y-s.turns, gap
			}
		}
	}
	return year
}

// settleZone states the zone, and looks for a whole number of quarter hours by which most witnesses are out.
func (c *Clock) settleZone(set Setting, witnesses []Witness, out *Outcome) {
	if set.Zone == nil {
		out.note("Its times name no zone and were read as UTC; --tz sets another.")
	} else {
		out.note("Its times name no zone and were read as %s.", c.zone)
	}
	const quarter, slack = 15 * time.Minute, 3 * time.Minute
	c.own = map[time.Time]time.Time{}
	votes, total := map[time.Duration]int{}, 0
	var best time.Duration
	var sample, previous Witness
	for _, w := range witnesses {
		wall, s := c.wall(w.Draft)
		if s == nil || s.zoned || w.Weak && w.Own.Equal(previous.Own) {
			continue
		}
		previous = w
		first, last := instants(wall, c.zoneOf(s))
		off := first.Sub(w.Own)
		if !first.Equal(last) && min(off.Abs(), last.Sub(w.Own).Abs()) < slack {
			c.own[w.Draft], off = w.Own, 0
		}
		total += w.weight()
		if whole := off.Round(quarter); (off-whole).Abs() < slack && whole.Abs() <= 26*time.Hour {
			if votes[whole] += w.weight(); votes[whole] > votes[best] || whole == best {
				best, sample = whole, w
			}
		}
	}
	if best.Abs() < 2*quarter || votes[best] < 3 || votes[best]*3 < total*2 {
		return
	}
	wall, _ := c.wall(sample.Draft)
	if east := wall.Sub(sample.Own).Round(quarter); east >= -12*time.Hour && east <= 14*time.Hour {
		unit := "hours"
		if best.Abs() == time.Hour {
			unit = "hour"
		}
		out.note("Its times look %g %s out from its messages' own: --tz %s would fit.", best.Abs().Hours(), unit, zoneAt(sample.Own, east))
	}
}
