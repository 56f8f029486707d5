package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/model/wea"
)

// radixes are those in which ATIS-0700008 writes periods and counts: its tables, its schema and its examples.
var radixes = []int{10, 16, 2}

// Radix is how one sender writes periods and counts.
type Radix struct {
	Sender string
	// Candidates are the radixes that fit its requests best. With more than one, Unsettled is the first request that
	// they read differently; no such request has a Schedule.
	Candidates []int
	Unsettled  *Exchange
}

// readSchedule fails on digits that the radix lacks, and outside the ranges of ATIS-0700008 Table 3.
func readSchedule(info *wea.MessageInfo, radix int) (Schedule, bool) {
	period, periodOK := readNumber(info.Period, radix, 1, 86400)
	count, countOK := readNumber(info.Broadcasts, radix, 0, 65535)
	return Schedule{time.Duration(period) * time.Second, count}, periodOK && countOK
}

func readNumber(s string, radix, least, most int) (int, bool) {
	if digits, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		s, radix = digits, 16
	}
	n, err := strconv.ParseInt(s, radix, 32)
	return int(n), err == nil && int(n) >= least && int(n) <= most
}

// fits reports whether the schedule, begun at start, ends at the expiry.
func (s Schedule) fits(start, expires time.Time) bool {
	return s.Count > 0 && start.Add(s.Period*time.Duration(s.Count)).Sub(expires).Abs() <= s.Tolerance()
}

// settleRadixes reads each sender's schedules in the radix under which they are in range and agree with the CBC's
// writes and the alerts' expiries.
func (r *Result) settleRadixes() {
	bySender := map[string][]*Exchange{}
	for _, x := range r.Exchanges {
		if x.IsRequest() && x.Info != nil && x.Info.Period != "" && x.Info.Broadcasts != "" {
			bySender[x.Sender] = append(bySender[x.Sender], x)
		}
	}
	for _, sender := range slices.Sorted(maps.Keys(bySender)) {
		radix := Radix{Sender: sender, Candidates: bestRadixes(bySender[sender])}
		if fixed := cmp.Or(r.policy.SenderRadix[sender], r.policy.Radix); fixed != 0 {
			radix.Candidates = []int{fixed}
		}
		for _, x := range bySender[sender] {
			var readings []Schedule
			for _, candidate := range radix.Candidates {
				if s, ok := readSchedule(x.Info, candidate); ok {
					readings = addNew(readings, s)
				}
			}
			switch {
			case len(readings) == 0:
				x.Invalid = append(x.Invalid, fmt.Sprintf("period %q with count %q is out of range in base %d (1 to 86400 s, 0 to 65535 times)",
					x.Info.Period, x.Info.Broadcasts, radix.Candidates[0]))
			case len(readings) == 1:
				x.Schedule = &readings[0]
			case radix.Unsettled == nil:
				radix.Unsettled = x
			}
		}
		r.Radixes = append(r.Radixes, radix)
	}
}

func bestRadixes(requests []*Exchange) (best []int) {
	top := -1
	for _, radix := range radixes {
		score := 0
		for _, x := range requests {
			s, ok := readSchedule(x.Info, radix)
			if !ok {
				continue
			}
			if score++; x.Delivery == nil {
				continue
			}
			score += points(s.fits(x.Start(), x.Delivery.Alert.Expires), 2)
			if w := x.Delivery.FirstWrite(); w != nil {
				score += points(w.Warning.Period == s.Period, 1) + points(s.Count > 0 && int(w.Warning.Broadcasts) == s.Count, 1)
			}
		}
		if score > top {
			best, top = nil, score
		}
		if score == top {
			best = append(best, radix)
		}
	}
	return best
}
