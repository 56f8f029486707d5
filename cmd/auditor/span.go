package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/model/wea"
)

// bound is one end of a span: an instant, a distance back from the end of the evidence, or neither.
type bound struct {
	at   time.Time
	back *time.Duration
}

func (b bound) resolve(end time.Time) time.Time {
	if b.back != nil && !end.IsZero() {
		return end.Add(-*b.back)
	}
	return b.at
}

type bounds struct{ from, to bound }

func readBounds(c *cli.Context) (b bounds, err error) {
	if b.from, err = parseBound(c.String("from"), false); err != nil {
		return b, usage(c, "--from: %v", err)
	}
	if b.to, err = parseBound(c.String("to"), true); err != nil {
		return b, usage(c, "--to: %v", err)
	}
	return b, nil
}

func (b bounds) resolve(end time.Time) (wea.Span, error) {
	span := wea.Span{From: b.from.resolve(end), To: b.to.resolve(end)}
	if !span.To.IsZero() && span.From.After(span.To) {
		return span, fmt.Errorf("--from (%s) is after --to (%s)", span.From.Format(time.RFC3339), span.To.Format(time.RFC3339))
	}
	return span, nil
}

var (
	longDuration = regexp.MustCompile(`^(\d{1,4})([dw])(.*)$`)
	timeLayouts  = []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04"}
)

// parseBound reads a time, a date, a month or a duration. The end of a span takes in the whole of a date or month.
func parseBound(text string, isEnd bool) (bound, error) {
	if text == "" {
		return bound{}, nil
	}
	if back, ok := parseDuration(text); ok {
		return bound{back: &back}, nil
	}
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, strings.Replace(strings.TrimSuffix(text, " UTC"), " ", "T", 1)); err == nil {
			return bound{at: t.UTC()}, nil
		}
	}
	for _, whole := range []struct {
		layout       string
		months, days int
	}{{time.DateOnly, 0, 1}, {"2006-01", 1, 0}} {
		if t, err := time.Parse(whole.layout, text); err == nil {
			if isEnd {
				t = t.AddDate(0, whole.months, whole.days).Add(-time.Microsecond)
			}
			return bound{at: t}, nil
		}
	}
	return bound{}, fmt.Errorf("%q is not a time (2026-05-14T21:00Z), a date (2026-05-14), a month (2026-05) or a duration (24h, 7d)", text)
}

// parseDuration adds days and weeks to Go's units.
func parseDuration(text string) (time.Duration, bool) {
	var days int
	if match := longDuration.FindStringSubmatch(text); match != nil {
		if days, _ = strconv.Atoi(match[1]); match[2] == "w" {
			days *= 7
		}
		text = "0s" + match[3]
	}
	d, err := time.ParseDuration(text)
	return d + time.Duration(days)*24*time.Hour, err == nil && d >= 0
}
