package ingest

import (
	"fmt"
	"html"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"auditor/model/wea"
)

var chicago = must(time.LoadLocation("America/Chicago"))

func TestTimeStamps(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	if len(want.CMAC)+len(want.CBEM) != len(entries) || !want.CMAC[0].Time.Equal(entries[0].at) || want.CMAC[0].From != "192.0.2.10" {
		t.Fatalf("%d entries give %d messages, the first %+v", len(entries), want.Messages(), want.CMAC[0].Record)
	}
	for layout, zone := range map[string]*time.Location{
		iso:                                      chicago,
		"2006-01-02T15:04:05.000000-0700":        chicago,
		"2006-01-02 15:04:05,000 INFO [pool]":    time.UTC,
		"INFO  [main] 2006-01-02 15:04:05,000":   time.UTC,
		"[2006-01-02 15:04:05.000 -07:00]":       chicago,
		"2006-01-02 15:04:05.000 MST":            chicago,
		"2006/01/02 15:04:05.000000":             time.UTC,
		"20060102T150405.000Z":                   time.UTC,
		"20060102 15:04:05.000":                  time.UTC,
		"02-Jan-2006 15:04:05.000 INFO":          time.UTC,
		"02 Jan 2006 15:04:05,000":               time.UTC,
		"gw - - [02/Jan/2006:15:04:05 -0700]":    chicago,
		"[Mon Jan 02 15:04:05.000000 2006]":      time.UTC,
		"Mon Jan _2 15:04:05 MST 2006":           chicago,
		"Mon, 02 Jan 2006 15:04:05 GMT":          time.UTC,
		"01/02/2006 03:04:05.000 PM MST":         chicago,
		"1/2/06 3:04:05 PM":                      time.UTC,
		"[1/2/06 15:04:05.000 MST]":              chicago,
		"Jan 2, 2006 3:04:05 PM":                 time.UTC,
		"January 2, 2006 at 3:04:05 PM MST":      chicago,
		"02.01.2006 15:04:05":                    time.UTC,
		"Jan _2 15:04:05 gw wea:":                time.UTC,
		"I0102 15:04:05.000000 gateway.go]":      time.UTC,
		"time=2006-01-02T15:04:05.000Z level=ok": time.UTC,
	} {
		t.Run(layout, func(t *testing.T) {
			step := time.Second
			if strings.Contains(layout, "5.000") || strings.Contains(layout, "5,000") {
				step = time.Millisecond
			}
			log := saved(func(e entry) string { return e.at.In(zone).Format(layout) + " " + e.words + "\n" + e.xml })
			expectSame(t, readOne(t, log, Options{}), want, step)
		})
	}
	for name, stamp := range map[string]func(time.Time) string{
		"epoch seconds":      func(at time.Time) string { return fmt.Sprintf("%.3f", float64(at.UnixMilli())/1000) },
		"epoch milliseconds": func(at time.Time) string { return fmt.Sprint(at.UnixMilli()) },
		"epoch microseconds": func(at time.Time) string { return fmt.Sprint("[", at.UnixMicro(), "]") },
		"epoch nanoseconds":  func(at time.Time) string { return fmt.Sprint(at.UnixNano()) },
	} {
		t.Run(name, func(t *testing.T) {
			log := saved(func(e entry) string { return stamp(e.at) + " " + e.words + " " + e.oneLine() })
			expectSame(t, readOne(t, log, Options{}), want, time.Millisecond)
		})
	}
}

func prefixed(prefix, text string) string {
	return prefix + strings.ReplaceAll(text, "\n", "\n"+prefix)
}

func TestLayouts(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	tag, value := regexp.MustCompile(`<(/?)C`), regexp.MustCompile(`>([^<&\n]+)</`)
	for name, each := range map[string]func(e entry, at string) string{
		"RFC 5424": func(e entry, at string) string {
			return "<134>1 " + at + ` gw1 wea 812 - [meta sequenceId="7"] ` + e.words + "#012" + strings.ReplaceAll(e.xml, "\n", "#012")
		},
		"journald":  func(e entry, at string) string { return prefixed(at+" gw1 wea[812]: ", e.words+"\n"+e.xml) },
		"container": func(e entry, at string) string { return prefixed(at+" stdout F ", e.words+"\n"+e.xml) },
		"compose":   func(e entry, at string) string { return prefixed("gateway-1  | ", at+" "+e.words+"\n"+e.xml) },
		"container in parts": func(e entry, at string) string {
			return at + " stdout P " + e.oneLine()[:150] + "\n" + at + " stdout F " + e.oneLine()[150:]
		},
		"another writer between the lines": func(e entry, at string) string {
			return strings.ReplaceAll(prefixed(at+" gw1 wea[812]: ", e.xml), "\n", "\n"+at+" gw1 sshd[9]: session closed\n")
		},
		"logfmt": func(e entry, at string) string {
			return "ts=" + at + " level=info body=" + strconv.Quote(e.xml) + " peer=x"
		},
		"entities": func(e entry, at string) string { return at + " " + html.EscapeString(e.xml) },
		"namespace prefixes": func(e entry, at string) string {
			return at + " " + strings.Replace(tag.ReplaceAllString(e.xml, "<${1}ns2:C"), "xmlns=", "xmlns:ns2=", 1)
		},
		"CDATA values":  func(e entry, at string) string { return at + " " + value.ReplaceAllString(e.xml, "><![CDATA[$1]]></") },
		"CDATA wrapper": func(e entry, at string) string { return at + " <entry><![CDATA[" + e.xml + "]]></entry>" },
		"HTTP headers": func(e entry, at string) string {
			return at + " Inbound Message\nPOST / HTTP/1.1\nDate: Mon, 01 Jan 2001 00:00:00 GMT\n\nPayload: " + e.xml + "\n------"
		},
		"stack traces": func(e entry, at string) string {
			return at + " ERROR List<String> failed\n\tat a.B.<init>(B.java:7)\n" + at + " " + e.words + "\n" + e.xml
		},
		"colour": func(e entry, at string) string { return "\x1b[2m" + at + "\x1b[0m \x1b[32mINFO\x1b[0m " + e.xml },
	} {
		t.Run(name, func(t *testing.T) {
			log := saved(func(e entry) string { return each(e, e.at.Format(iso)) })
			expectSame(t, readOne(t, log, Options{}), want, time.Millisecond)
		})
	}
}

func TestZones(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	log := saved(func(e entry) string { return e.at.In(chicago).Format("2006-01-02 15:04:05.000 ") + e.oneLine() })
	expectRemark(t, readOne(t, log, Options{}), "UTC", "--tz America/Chicago")
	expectSame(t, readOne(t, log, Options{Zone: chicago}), want, time.Millisecond)
	expectSame(t, readOne(t, log, withPolicy(`time_zone = "America/Chicago"`)), want, time.Millisecond)
	opt := withPolicy("[[source]]\nmatch = 'evid*'\ntime_zone = 'America/Chicago'")
	opt.Zone = time.UTC
	expectSame(t, readOne(t, log, opt), want, time.Millisecond)
}

func TestDescribedLayout(t *testing.T) {
	log := saved(func(e entry) string {
		return prefixed("~~ ", fmt.Sprintf("seq 7 @%s.%03d %s@\n%s", e.at.Format("2006"), e.at.YearDay(), e.at.Format("15h04m05s"), e.xml))
	})
	expectRemark(t, readOne(t, log, Options{}), "no time", "time_pattern")
	opt := withPolicy("[[source]]\nmatch = '*'\ntime_pattern = '@(.*)@'\ntime_format = '%Y.%j %Hh%Mm%Ss'\nprefix_pattern = '~~ '")
	expectSame(t, readOne(t, log, opt), readOne(t, plainLog(), Options{}), time.Second)
}

// acks logs a CBEM Ack, which has no time of its own, at each stamp.
func acks(stamps ...string) (log string) {
	for i, stamp := range stamps {
		log += fmt.Sprintf("%s gw1 wea[1]: <CBEM_CBS_Request><CBEM_message_number>%d</CBEM_message_number>"+
			"<CBEM_message_type>Ack</CBEM_message_type></CBEM_CBS_Request>\n", stamp, i)
	}
	return log
}

func times(ev *wea.Evidence) (all []string) {
	for _, m := range ev.CBEM {
		all = append(all, m.Time.Format("2006-01-02 15:04"))
	}
	return all
}

func TestTheRepeatedHour(t *testing.T) {
	ev := readOne(t, acks("2026-11-01 00:50:00", "2026-11-01 01:40:00", "2026-11-01 01:10:00", "2026-11-01 02:05:00"), Options{Zone: chicago})
	expectLines(t, times(ev), []string{"2026-11-01 05:50", "2026-11-01 06:40", "2026-11-01 07:10", "2026-11-01 08:05"})

	// Nothing tells which pass this is, so the log cannot prove a silence in either.
	if ev = readOne(t, acks("2026-11-01 00:10:00", "2026-11-01 01:30:00", "2026-11-01 03:00:00"), Options{Zone: chicago}); len(ev.Holes) != 1 {
		t.Errorf("holes: %+v", ev.Holes)
	}
}

func TestTheTurnOfTheYear(t *testing.T) {
	log := acks("Dec 31 23:59:00", "Jan  1 00:01:00")
	want := []string{"2026-12-31 23:59", "2027-01-01 00:01"}
	expectLines(t, times(readOne(t, log, Options{Year: 2026})), want)
	expectLines(t, times(files{"a": []byte(log), "b": []byte("2027-01-01T00:00:30Z started\n")}.read(t, Options{})), want)
	expectRemark(t, readOne(t, log, Options{}), "--year")
}

func TestACutRecordIsAHole(t *testing.T) {
	cut := entries[len(entries)/2]
	ev := readOne(t, saved(func(e entry) string {
		if e == cut {
			e.xml = e.xml[:len(e.xml)/2]
		}
		return e.at.Format(iso) + " " + e.xml
	}), Options{})
	if ev.Messages() != len(entries)-1 || len(ev.Problems) != 1 || ev.Problems[0].Line == 0 || len(ev.Holes) != 1 || !ev.Holes[0].Contains(cut.at) {
		t.Errorf("%d of %d messages, problems %v, holes %+v", ev.Messages(), len(entries), ev.Problems, ev.Holes)
	}
}
