package sim

import (
	"fmt"
	"path"
	"strings"
	"time"

	"auditor/model/wea"
)

// This file holds what goes wrong with the evidence while the carrier does all that it should.

// LossKind is a way in which a log loses lines.
type LossKind string

// The losses.
const (
	LogSilent    LossKind = "log-silent"       // a full disk: the gateway's logs get no line at all
	LevelChanged LossKind = "log-level"        // one link's messages are left out, and the health lines go on
	RateLimited  LossKind = "log-rate-limited" // rsyslog drops one log's lines, and says when it begins and ends
)

// Losses lists them all.
func Losses() []LossKind { return []LossKind{LevelChanged, RateLimited, LogSilent} }

// Loss is the zero value where there is none. It strikes every site.
type Loss struct {
	Kind LossKind
	wea.Span
	Link string // "cmac" or "cbem"
}

// takes reports whether a line is lost that a part of the gateway writes to a link's log.
func (l *Loss) takes(link, part string, now time.Time) bool {
	return l.Contains(now) && (l.Kind == LogSilent || link == l.Link && (l.Kind == RateLimited || part == link))
}

func (r *run) startLoss() {
	if r.Loss.Kind != RateLimited {
		return
	}
	for _, s := range r.sites {
		t := map[string]*tap{"cmac": s.cmac, "cbem": s.cbem}[r.Loss.Link]
		say := func(text string) {
			if !s.down {
				t.log.Print(r.now, "rsyslogd", "imjournal: "+text)
			}
		}
		r.at(r.Loss.From, func() { say("begin to drop messages due to rate-limiting") })
		r.at(r.Loss.To, func() {
			say(fmt.Sprintf("%d messages lost due to rate-limiting (20000 allowed within 600 seconds)", 400+t.lost))
		})
	}
}

// Clock is what is wrong with the clock of one kind of file, at every site. The zero value is nothing.
type Clock struct {
	File string // its name without the folder and the ending
	// It is Offset ahead at Since, gains Drift each hour, and from StepAt on is Step further ahead.
	Since, StepAt       time.Time
	Offset, Drift, Step time.Duration
}

func (c *Clock) stamp(file string, t time.Time) time.Time {
	if c.File == "" || !strings.HasPrefix(path.Base(file), c.File+".") {
		return t
	}
	ahead := c.Offset + time.Duration(float64(c.Drift)*t.Sub(c.Since).Hours())
	if !t.Before(c.StepAt) {
		ahead += c.Step
	}
	return t.Add(ahead)
}

// excuseEvidence permits the doubts that flawed evidence rightly raises. None of them is an error.
func (r *run) excuseEvidence() {
	switch r.Loss.Kind {
	case LogSilent, RateLimited:
		r.expect(Finding{Rule: "evidence-gap"})
		fallthrough
	case LevelChanged:
		r.permit("evidence-gap|link-silent|broadcast-unconfirmed", AnyAlert)
	}
	if r.Clock.File != "" {
		// A clock that is ahead cannot be told from a node that is slow.
		r.permit("clock-skew|evidence-gap|latency-gateway|latency-cbc|latency-spanish|latency-stop", AnyAlert)
	}
}
