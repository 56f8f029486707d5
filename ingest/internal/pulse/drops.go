package pulse

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"time"

	"auditor/model/wea"
)

// A phase says on which side of a logger's notice the loss lies.
type phase uint8

const (
	ended phase = iota
	begun
	during
)

// A notice is one way in which loggers say that they dropped messages. Each names a logger or logging, since a gateway's
// own "dropped 1 message" may be the very fault that is sought.
type notice struct {
	*regexp.Regexp
	phase phase
	// reach is how far from the notice the loss can lie: the logger's default interval.
	reach time.Duration
}

func says(pattern string, p phase, reach time.Duration) notice {
	return notice{regexp.MustCompile(`(?i)` + pattern), p, reach}
}

const (
	logItems = `(messages?|events?|lines?|records?|entry|entries)`
	lostWord = `(dropped|dropping|discarded|discarding|suppressed|lost|missed)`
	brief    = 30 * time.Second
	long     = 10 * time.Minute
	maxDrops = 1 << 14
)

var (
	notices = []notice{
		says(`suppressed \d+ messages from \S+|forwarding to syslog missed \d+ messages`, ended, brief),
		says(`imjournal.*begin to drop messages due to rate-limiting`, begun, long),
		says(`imjournal.*\d+ messages lost due to rate-limiting`, ended, long),
		says(`begins? to drop messages.* due to rate-limiting`, begun, brief),
		says(`(\d+ messages lost|lost \d+ messages).* due to rate-limiting`, ended, brief),
		says(`destination (reliable )?queue full, dropping messages?|rsyslogd.*(queue.*(discard|dropp)|messages? (lost|discarded))`, during, brief),
		says(`discarded \d+ messages due to (a )?full event buffer`, ended, brief),
		says(`async queue is full, discarding event`, begun, long),
		says(`(async\w*(appender|logger)|log4j|logback|logstash\w*appender).*(`+lostWord+` (\d+ )?(\w+ )?`+logItems+`|\d+ `+lostWord+` `+logItems+`)`, during, brief),
		says(lostWord+` [1-9]\d* log(ging)? `+logItems+`|\b[1-9]\d* log(ging)? `+logItems+` (\w+ ){0,2}`+lostWord+`|(dropping|discarding) log(ging)? `+logItems, during, brief),
	}
	statedInterval = regexp.MustCompile(`allowed within (\d{1,5}) seconds`)
	// syslog-ng prints its running totals every ten minutes.
	droppedTotals = regexp.MustCompile(`dropped='[^']*=[1-9]\d*'`)
	// A journal limits each service apart, and these carry no alerts.
	systemUnit = regexp.MustCompile(`from (\S*/)?(sshd?|crond?|cups|auditd|chronyd|ntpd|dbus|NetworkManager|firewalld|postfix|snmpd|sssd|systemd-\w+)\.service`)
)

// Hints are such that every notice has one.
var Hints = []string{"roppe", "roppi", "to drop", "iscard", "uppressed", " lost", "Lost ", " missed"}

func hasAny(words []byte, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return bytes.Contains(words, []byte(part)) })
}

// IsNotice reports whether some words may be a logger's notice that it dropped messages.
func IsNotice(words []byte) bool {
	return hasAny(words, Hints...) &&
		hasAny(words, "rate-limit", "syslog", "uppressed", "ueue full", "event buffer", "sync", "og4j", "ogback", "ogstash", " log", "dropped='")
}

type drop struct {
	line  uint32
	at    time.Time
	phase phase
	reach time.Duration
	words string
}

// Words reads a line's words for a logger's notice that it dropped messages.
func (l *Log) Words(line uint32, at time.Time, words []byte) {
	if words = words[:min(len(words), 4096)]; !IsNotice(words) || at.IsZero() || systemUnit.Match(words) {
		return
	}
	if totals := droppedTotals.FindAll(words, -1); totals != nil {
		if all := string(bytes.Join(totals, []byte(" "))); all != l.counters {
			l.counters = all
			l.note(drop{line, at, ended, long, string(totals[0])})
		}
		return
	}
	for _, n := range notices {
		if said := n.Find(words); said != nil {
			if m := statedInterval.FindSubmatch(words); m != nil {
				seconds, _ := strconv.Atoi(string(m[1]))
				n.reach = time.Duration(seconds) * time.Second
			}
			l.note(drop{line, at, n.phase, n.reach, string(said)})
			return
		}
	}
}

func (l *Log) note(d drop) {
	if len(l.drops) == maxDrops {
		// Past the limit, the last one runs to the end of the log.
		l.drops[maxDrops-1].phase, l.drops[maxDrops-1].reach = begun, 1<<62
		return
	}
	l.drops = append(l.drops, d)
}

// dropped turns the notices into holes. A loss reaches at least to the next line on its side of the notice.
func (l *Log) dropped(src *wea.Source, instant func(time.Time) time.Time, bursts []burst) (holes []wea.Hole) {
	for i := range l.drops {
		l.drops[i].at = instant(l.drops[i].at)
	}
	sort.SliceStable(l.drops, func(i, j int) bool { return l.drops[i].at.Before(l.drops[j].at) })
	for i := 0; i < len(l.drops); i++ {
		d := l.drops[i]
		if d.at.IsZero() {
			continue
		}
		span := wea.Span{From: d.at.Add(-time.Second), To: d.at.Add(time.Second + src.Resolution)}
		switch at := sort.Search(len(bursts), func(i int) bool { return !bursts[i].To.Before(d.at) }); {
		case d.phase == begun && i+1 < len(l.drops) && l.drops[i+1].phase == ended:
			i++
			span = span.Including(l.drops[i].at.Add(src.Resolution))
		default:
			if d.phase != begun {
				if span = span.Including(d.at.Add(-d.reach)); at > 0 {
					span = span.Including(bursts[at-1].To)
				}
			}
			if d.phase != ended {
				span = span.Including(d.at.Add(min(d.reach, src.Last.Sub(d.at)+time.Minute)))
			}
		}
		if n := len(holes); n > 0 && holes[n-1].Overlaps(span) {
			holes[n-1].Span = holes[n-1].Including(span.From).Including(span.To)
			continue
		}
		holes = append(holes, wea.Hole{
			Ref: wea.Ref{Source: src, Line: d.line}, Span: span, Lost: true,
			Cause: fmt.Sprintf("the logger says that it dropped messages: %.120q", d.words),
		})
	}
	return holes
}
