package stamp

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // zones must not depend on the machine
)

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("sunday monday tuesday wednesday thursday friday saturday")
)

// named takes one of the names, or three or more of its letters, and returns its place from 1, or zero.
func (c *cursor) named(names []string) int {
	word := c.word()
	for i, name := range names {
		if len(word) >= 3 && len(word) <= len(name) && word[0]|0x20 == name[0] && bytes.EqualFold(word, []byte(name[:len(word)])) {
			c.i += len(word)
			c.takeAny(".")
			return i + 1
		}
	}
	return 0
}

// abbreviations are hours east. Where one has several meanings, it has that of the United States.
var abbreviations = map[string]int{
	"Z": 0, "z": 0, "UTC": 0, "utc": 0, "UT": 0, "GMT": 0, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5,
	"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "HDT": -9, "HAST": -10, "HADT": -9,
	"SST": -11, "ChST": 10, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
}

var regions = map[string]string{
	"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver", "PT": "America/Los_Angeles",
}

// usZones are offered, in this order, when a log's times are hours out.
var usZones = strings.Fields(`UTC America/New_York America/Chicago America/Denver America/Los_Angeles America/Anchorage
	Pacific/Honolulu America/Phoenix America/Puerto_Rico Pacific/Guam Pacific/Pago_Pago`)

var places sync.Map

// place loads a zone by name, once. It returns nil for no zone.
func place(name string) *time.Location {
	if known, ok := places.Load(name); ok {
		return known.(*time.Location)
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil
	}
	places.Store(name, zone)
	return zone
}

// zone takes an offset or a zone's name, if one comes next.
func (c *cursor) zone(s *Stamp) {
	from := c.i
	spaced := c.spaces()
	if c.offset(s, !spaced) {
		return
	}
	bracketed := spaced && c.takeAny("(")
	word := c.word()
	c.i += len(word)
	next := c.peek()
	hours, known := abbreviations[string(word)]
	switch {
	case !known && next == '/' && spaced:
		for c.takeAny("/_") {
			c.i += len(c.word())
		}
		if name := string(bytes.TrimLeft(c.b[from:c.i], " (")); strings.HasPrefix(name, "America/") ||
			strings.HasPrefix(name, "US/") || strings.HasPrefix(name, "Pacific/") || strings.HasPrefix(name, "Europe/") {
			s.place = place(name)
		}
	case known && hours == 0 && len(word) == 3 && c.offset(s, true):
	case spaced && (isDigit(next) || next == '-' || next == '_' || next == '='):
		// A host such as EST-gw1.
	case known:
		s.offset, s.zoned = hours*3600, true
	case len(word) == 2 && regions[string(word)] != "":
		s.place = place(regions[string(word)])
	}
	if !s.zoned && s.place == nil {
		c.i = from
	} else if bracketed {
		c.takeAny(")")
	}
}

// offset takes "+hh:mm" or "+hhmm", and where it joins the time also "+hh".
func (c *cursor) offset(s *Stamp, joined bool) bool {
	from, sign := c.i, 1
	if c.peek() == '-' {
		sign = -1
	}
	if !c.takeAny("+-") {
		return false
	}
	hours, minutes, ok := 0, 0, true
	switch n := c.digits(); n {
	case 4:
		hours, minutes = c.number(2), c.number(2)
		// At the end of a name, "-0500" is as likely a sequence number.
		ok = !c.inName || sign > 0 || c.peek() == '-' || c.peek() == '_'
	case 1, 2:
		hours = c.number(n)
		if c.i+2 < len(c.b) && c.peek() == ':' && isDigit(c.b[c.i+1]) && isDigit(c.b[c.i+2]) {
			c.i++
			minutes = c.number(2)
		} else {
			ok = joined && !c.inName
		}
	default:
		ok = false
	}
	if !ok || hours > 14 || minutes%15 != 0 || minutes > 45 {
		c.i = from
		return false
	}
	s.offset, s.zoned = sign*(hours*3600+minutes*60), true
	return true
}

// Zone reads a zone's name, such as America/Chicago, an abbreviation or an offset. It returns nil for anything else.
func Zone(name string) *time.Location {
	var s Stamp
	c := cursor{b: []byte(" " + name)}
	if c.zone(&s); c.i == len(c.b) {
		if s.zoned {
			return time.FixedZone(name, s.offset)
		}
		return s.place
	}
	if name == "" || name == "Local" {
		return nil
	}
	return place(name)
}

// In gives a stamp that names no zone the one that its column or record names.
func (s *Stamp) In(zone *time.Location) {
	if !s.zoned && s.place == nil {
		s.place = zone
	}
}

// zoneAt names a zone that is so far east of UTC at t.
func zoneAt(t time.Time, east time.Duration) string {
	for _, name := range usZones {
		if _, offset := t.In(place(name)).Zone(); time.Duration(offset)*time.Second == east {
			return name
		}
	}
	if east%time.Hour == 0 {
		return fmt.Sprintf("Etc/GMT%+d", -east/time.Hour)
	}
	return t.In(time.FixedZone("", int(east/time.Second))).Format("-07:00")
}

// instants gives the first and the last instant at which a zone's clocks show wall. They differ in the repeated hour.
func instants(wall time.Time, zone *time.Location) (first, last time.Time) {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	first, last = wall.Add(-before), wall.Add(-after)
	switch {
	case before == after, offsetAt(last) != after:
		return first, first
	case offsetAt(first) != before:
		return last, last
	}
	return first, last
}
