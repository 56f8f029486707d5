package pulse

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"auditor/model/wea"
)

var start = time.Date(2027, 2, 3, 4, 0, 0, 0, time.UTC)

func second(s float64) time.Time { return start.Add(time.Duration(s * float64(time.Second))) }

func every(step, from, to float64) (seconds []float64) {
	for s := from; s <= to; s += step {
		seconds = append(seconds, s)
	}
	return seconds
}

func byChance(seed uint64, mean, from, to float64) (seconds []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for s := from; s < to; s += mean * random.ExpFloat64() {
		seconds = append(seconds, s)
	}
	return seconds
}

func finish(l *Log, lines, messages []float64) (signs []wea.Sign, holes []string) {
	var prompts []time.Time
	for _, s := range messages {
		prompts = append(prompts, second(s))
	}
	for i, s := range lines {
		l.Line(uint32(i+1), second(s))
	}
	src := &wea.Source{First: second(slices.Min(lines)), Last: second(slices.Max(lines))}
	signs, found := l.Finish(src, func(t time.Time) time.Time { return t }, prompts)
	for _, h := range found {
		holes = append(holes, fmt.Sprintf("%.0f %.0f %t", h.From.Sub(start).Seconds(), h.To.Sub(start).Seconds(), h.Lost))
	}
	return signs, holes
}

func TestRhythm(t *testing.T) {
	broken := slices.Concat(every(60, 0, 300), every(60, 1500, 2400))
	backwards := slices.Clone(broken)
	slices.Reverse(backwards)
	regular := slices.Concat(every(60, 0, 900), []float64{9000})
	for name, c := range map[string]struct {
		lines, messages []float64
		rhythm          time.Duration
		holes           []string
	}{
		"health lines":       {lines: every(60, 0, 3600), rhythm: time.Minute},
		"two timers":         {lines: slices.Concat(every(60, 0, 3600), every(120, 17, 3600)), rhythm: time.Minute},
		"a silence":          {lines: broken, rhythm: time.Minute, holes: []string{"300 1500 true"}},
		"newest first":       {lines: backwards, rhythm: time.Minute, holes: []string{"300 1500 true"}},
		"one missed beat":    {lines: slices.Concat(every(60, 0, 600), every(60, 720, 1200)), rhythm: time.Minute, holes: []string{"600 720 false"}},
		"a late start":       {lines: append(every(60, 600, 1200), 0), rhythm: time.Minute, holes: []string{"0 590 false"}},
		"chatter":            {lines: slices.Concat(every(0.25, 0, 600), every(0.25, 700, 900)), rhythm: time.Second, holes: []string{"600 700 true"}},
		"a year of lines":    {lines: slices.Concat(every(60, 0, 3e7), every(60, 3e7+6000, 3e7+9000)), rhythm: time.Minute, holes: []string{"30000000 30006000 true"}},
		"notes":              {lines: []float64{0, 840, 9900}},
		"only messages":      {lines: regular, messages: regular},
		"lines now and then": {lines: byChance(1, 900, 0, 86400)},
	} {
		signs, holes := finish(&Log{}, c.lines, c.messages)
		count := 0
		for _, s := range signs {
			if count += s.Count; s.Rhythm != c.rhythm {
				t.Errorf("%s: rhythm %v, want %v", name, s.Rhythm, c.rhythm)
			}
		}
		if !slices.Equal(holes, c.holes) || len(signs) != len(holes)+1 || count != len(c.lines) {
			t.Errorf("%s: holes %v, want %v; %d runs of %d lines", name, holes, c.holes, len(signs), count)
		}
	}
}

func TestChanceGapsAreNoHoles(t *testing.T) {
	for seed := range uint64(200) {
		for _, mean := range []float64{0.5, 5, 60, 600} {
			if _, holes := finish(&Log{}, byChance(seed, mean, 0, 400*mean), nil); holes != nil {
				t.Errorf("seed %d, a line every %g s: holes %v", seed, mean, holes)
			}
		}
	}
}

func TestDrops(t *testing.T) {
	for _, c := range []struct {
		words []string // at 600 s and at 640 s
		holes []string
	}{
		{[]string{"systemd-journald[512]: Suppressed 412 messages from gateway.service"}, []string{"570 601 true"}},
		{[]string{"imjournal: begin to drop messages due to rate-limiting", "imjournal: 4 messages lost due to rate-limiting"}, []string{"599 640 true"}},
		{[]string{"imjournal: 4 messages lost due to rate-limiting (20000 allowed within 300 seconds)"}, []string{"300 601 true"}},
		{[]string{"imuxsock begins to drop messages from pid 4121 due to rate-limiting"}, []string{"599 630 true"}},
		{[]string{"syslog-ng[7]: Destination queue full, dropping messages; queue_len='1000'"}, []string{"570 630 true"}},
		{[]string{"Log statistics; dropped='dst(a)=3'", "Log statistics; dropped='dst(a)=3'"}, []string{"0 601 true"}},
		{[]string{"Discarded 9 messages due to full event buffer including: x"}, []string{"570 601 true"}},
		{[]string{"WARN Dropped 12 log messages due to ring buffer at max capacity"}, []string{"570 630 true"}},
		{[]string{"Log statistics; dropped='dst(a)=0'", "Suppressed 3 messages from sshd.service"}, nil},
		{[]string{"gateway: queue full, dropped 1 message", "connection lost, 0 log lines dropped"}, nil},
	} {
		var l Log
		for i, words := range c.words {
			l.Words(1, second(600+40*float64(i)), []byte(words))
		}
		if _, holes := finish(&l, every(10, 0, 1200), nil); !slices.Equal(holes, c.holes) {
			t.Errorf("%q: holes %v, want %v", c.words, holes, c.holes)
		}
	}
}
