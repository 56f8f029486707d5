package match

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"auditor/model/internal/rank"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// radixes are those in which ATIS-0700008 writes periods and counts: its tables, its schema and its examples.
var radixes = [...]int{10, 16, 2}

// Radix is how one sender writes periods and counts.
type Radix struct {
	Sender string
	// Candidates are the radixes that fit its requests best. With more than one, Unsettled is the first request that
	// they read differently; no such request has a Schedule.
	Candidates []int
	Unsettled  *trace.Exchange
}

// readSchedule fails on digits that the radix lacks, and outside the ranges of ATIS-0700008 Table 3.
func readSchedule(info *wea.MessageInfo, radix int) (trace.Schedule, bool) {
	period, periodOK := readNumber(info.Period, radix, 1, 86400)
	count, countOK := readNumber(info.Broadcasts, radix, 0, 65535)
	return trace.Schedule{Period: time.Duration(period) * time.Second, Count: count}, periodOK && countOK
}

func readNumber(s string, radix, least, most int) (int, bool) {
	if digits, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		s, radix = digits, 16
	}
	n, err := strconv.ParseInt(s, radix, 32)
	return int(n), err == nil && int(n) >= least && int(n) <= most
}

// settleRadixes reads each sender's schedules in the radix under which they are in range and agree with the CBC's
// writes and the alerts' expiries.
func (r *matcher) settleRadixes() {
	bySender := map[string][]*trace.Exchange{}
	for _, x := range r.Log.Exchanges {
		if x.IsRequest() && x.Info != nil && x.Info.Period != "" && x.Info.Broadcasts != "" {
			bySender[x.Sender] = append(bySender[x.Sender], x)
		}
	}
	senders := slices.Sorted(maps.Keys(bySender))
	scores := make([]score, len(senders))
	for i, sender := range senders {
		scores[i] = r.score(strings.Clone(sender), bySender[sender])
	}
	share.Tell(r.Slice, scores)
	for _, own := range scores {
		sender := own.sender
		radix := Radix{Sender: sender, Candidates: share.Ask(r.Slice, scores, func(all []score) []int { return bestRadixes(sender, all) })}
		if fixed := cmp.Or(r.Policy.SenderRadix[sender], r.Policy.Radix); fixed != 0 {
			radix.Candidates = []int{fixed}
		}
		for _, x := range bySender[sender] {
			var readings []trace.Schedule
			for _, candidate := range radix.Candidates {
				if s, ok := readSchedule(x.Info, candidate); ok {
					readings = set.Add(readings, s)
				}
			}
			switch {
			case len(readings) == 0:
				x.Invalid = append(x.Invalid, fmt.Sprintf("period %q with count %q is out of range in base %d (1 to 86400 s, 0 to 65535 times)",
					x.Info.Period, x.Info.Broadcasts, radix.Candidates[0]))
			case len(readings) == 1:
				x.Schedule = &readings[0]
			case radix.Unsettled == nil && r.Slice.Owns(x.Time):
				radix.Unsettled = x
			}
		}
		r.Radixes = append(r.Radixes, radix)
	}
	r.keepFirstUnsettled()
}

// keepFirstUnsettled leaves a sender's unsettled request to the first slice that has one.
func (r *matcher) keepFirstUnsettled() {
	type unsettled struct {
		sender string
		time   time.Time
	}
	var own []unsettled
	for _, radix := range r.Radixes {
		if radix.Unsettled != nil {
			own = append(own, unsettled{radix.Sender, radix.Unsettled.Time})
		}
	}
	share.Tell(r.Slice, own)
	for _, other := range share.All(r.Slice, own) {
		for i, radix := range r.Radixes {
			if radix.Sender == other.sender && radix.Unsettled != nil && other.time.Before(radix.Unsettled.Time) {
				r.Radixes[i].Unsettled = nil
			}
		}
	}
}

// score is how well each radix fits some of a sender's requests.
type score struct {
	sender string
	points [len(radixes)]int
}

func (r *matcher) score(sender string, requests []*trace.Exchange) score {
	sum := score{sender: sender}
	for _, x := range requests {
		for i := 0; i < len(radixes) && r.Slice.Owns(x.Time); i++ {
			sum.points[i] += fit(x, radixes[i])
		}
	}
	return sum
}

func fit(x *trace.Exchange, radix int) (points int) {
	s, ok := readSchedule(x.Info, radix)
	if !ok || x.Delivery == nil {
		return rank.Count(ok)
	}
	points = 1 + rank.Count(trace.EndsAt(s, x.Start(), x.Delivery.Alert.Expires))
	if w := x.Delivery.FirstWrite(); w != nil {
		points += rank.Count(w.Warning.Period == s.Period) + rank.Count(s.Count > 0 && int(w.Warning.Broadcasts) == s.Count)
	}
	return points
}

func bestRadixes(sender string, scores []score) (best []int) {
	var points [len(radixes)]int
	for _, s := range scores {
		for i := 0; i < len(points) && s.sender == sender; i++ {
			points[i] += s.points[i]
		}
	}
	for i, radix := range radixes {
		if points[i] == slices.Max(points[:]) {
			best = append(best, radix)
		}
	}
	return best
}
