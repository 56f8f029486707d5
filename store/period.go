package store

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"auditor/model/wea"
)

const (
	day = 24 * time.Hour
	// recent is how far back from the end of the evidence segments are cut by day, since the next night's replay will
	// read and replace them. Older ones are cut by month.
	recent = 5 * day
	// crowd is how many small segments of one period may gather before they are merged.
	crowd      = 8
	smallBytes = 32 << 20
)

// period is the span whose rows share a segment with those of the given time.
func (c *change) period(t time.Time) wea.Span {
	if t.IsZero() {
		return wea.Span{}
	}
	if c.store.temporary {
		return Always
	}
	t = t.UTC()
	cutoff := c.next.End.Add(-recent).Truncate(day)
	if !t.Before(cutoff) {
		return wea.Span{From: t.Truncate(day), To: t.Truncate(day).Add(day - 1)}
	}
	month := time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
	end := month.AddDate(0, 1, 0)
	if end.After(cutoff) {
		end = cutoff
	}
	return wea.Span{From: month, To: end.Add(-1)}
}

// merge joins the small segments of each period, once they crowd it or it is a month that has ended. Those that were
// written with other columns stay apart.
func (c *change) merge() {
	type alike struct {
		period  wea.Span
		columns string
	}
	inOrder := func(a, b alike) int {
		return cmp.Or(a.period.From.Compare(b.period.From), cmp.Compare(a.columns, b.columns))
	}
	for _, l := range allTables {
		groups := map[alike][]*segment{}
		for _, seg := range c.next.segmentsOf(l.name) {
			if seg.Bytes < smallBytes && seg.Rows < segmentRows/2 {
				key := alike{c.period(seg.From), seg.Columns}
				groups[key] = append(groups[key], seg)
			}
		}
		for _, key := range slices.SortedFunc(maps.Keys(groups), inOrder) {
			group, period := groups[key], key.period
			wholeMonth := period.To.Add(1).Equal(period.From.AddDate(0, 1, 0))
			if len(group) >= crowd || wholeMonth && len(group) > 1 {
				c.join(l, group)
			}
		}
	}
}

// join makes as few segments of some as will each fit in memory, since a segment is read whole.
func (c *change) join(l layout, group []*segment) {
	for len(group) > 0 {
		n, rows, bytes := 0, int64(0), int64(0)
		for ; n < len(group) && rows < segmentRows/2 && bytes < smallBytes; n++ {
			rows, bytes = rows+group[n].Rows, bytes+group[n].Bytes
		}
		if joined := group[:n]; n > 1 {
			c.retire(l.name, func(seg *segment) bool { return slices.Contains(joined, seg) })
			c.copyRows(l, joined, false, func(time.Time, string) bool { return true })
		}
		group = group[n:]
	}
}
