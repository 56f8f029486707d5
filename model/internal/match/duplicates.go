package match

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
)

// findDuplicates marks each request that asks a CBC again for what it had accepted, in an area that overlaps.
func (r *matcher) findDuplicates() {
	for _, l := range r.Lifecycles {
		for _, d := range l.Deliveries {
			// A 2.0 text that is both long and short may be sent once as each.
			allowed := 1
			if d.Order != nil && d.Order.Texts.Long != "" && !d.Order.Texts.Differ() {
				allowed = 2
			}
			for i, x := range d.Requests {
				before := slices.DeleteFunc(slices.Clone(d.Requests[:i]), func(old *trace.Exchange) bool {
					withdrawn := len(old.Cancels) > 0 && old.Cancels[0].Compare(&x.Record) <= 0
					live := old.Acknowledged() && !withdrawn
					return !live || old.Form != x.Form || !r.Log.ShareCBC(old, x) || trace.Apart(old, x)
				})
				if len(before) >= allowed || len(before) > 0 && x.Time.Sub(before[0].Time) > tuning.PairGap {
					x.Duplicates = before[0]
				}
			}
		}
	}
}
