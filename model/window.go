package model

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/wea"
)

// lookAround is the longest look back or ahead that is not tied to an alert.
const lookAround = max(tuning.SiteAtWork, tuning.LatestResend, tuning.LinkSilence)

// Window says which results new evidence over a span can alter, and which messages are needed to work them out
// again. Both spans are whole UTC days. Of the stored alerts it reads only Received and Horizon.
func Window(changed wea.Span, stored []Alert) (replace, load wea.Span) {
	if changed.From.IsZero() {
		return wea.Span{}, wea.Span{}
	}
	around := func(span wea.Span) wea.Span {
		wide := span.Widened(lookAround)
		for _, a := range stored {
			if span.Overlaps(wea.Span{From: a.Received, To: a.Horizon}) {
				wide = wide.Including(a.Received.Add(-Patience))
			}
		}
		return wide
	}
	replace = around(changed)
	// An alert in the new evidence may live a day, and its serial number is remembered for another.
	replace = wholeDays(replace.Including(changed.To.Add(2 * Day)))
	load = around(replace)
	load.To = replace.To.Add(tuning.LongestLife + Day)
	return replace, load
}

func wholeDays(s wea.Span) wea.Span {
	return wea.Span{From: s.From.Truncate(Day), To: s.To.Truncate(Day).Add(Day - time.Microsecond)}
}
