package verdict

import (
	"slices"

	"auditor/internal/tuning"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// confirm adds to the view the holes that the alerts of any slice show.
func (b *Book) confirm(what string, own []wea.Hole) {
	if b.slice != nil {
		loaded := b.slice.Loaded
		share.Agree(b.slice.In(what), own, func(all []wea.Hole) []wea.Hole {
			return set.Distinct(set.Where(all, func(h wea.Hole) bool { return h.Overlaps(loaded) }))
		})
	}
	holes := share.All(b.slice.In(what), own)
	slices.SortStableFunc(holes, func(x, y wea.Hole) int { return x.From.Compare(y.From) })
	for _, h := range slices.Compact(holes) {
		b.view.Confirm(h)
	}
}

// lostReceipts takes a silence of a log's link tests for a hole, if an alert that no log holds went out in it.
func (b *Book) lostReceipts() (holes []wea.Hole) {
	unexplained := set.Where(b.matched.Lifecycles, func(l *trace.Lifecycle) bool { return l.Receipt == nil && !l.Class().IsCarriers() && b.owns(l) })
	for _, h := range b.view.Silences() {
		if slices.ContainsFunc(unexplained, func(l *trace.Lifecycle) bool { return h.Contains(l.First.Time) }) {
			h.Link, h.Lost, h.Cause = wea.ProtocolCMAC, true, h.Cause+", while alerts go on to the CBC"
			holes = append(holes, h)
		}
	}
	return holes
}

// lostRequests takes a write whose request no log holds to show that the log was not recording, from the message
// before it to the one after.
func (b *Book) lostRequests() (holes []wea.Hole) {
	if !b.view.OneSite() {
		return nil
	}
	for d := range b.deliveries() {
		w := d.FirstWrite()
		if d.Order == nil || len(d.Requests) > 0 || w == nil || !b.owns(d.Alert) ||
			d.Transmissions[0].Match.Confidence != trace.Exact || b.view.Doubt(d.Order.Ready, &w.Record) > tuning.Prompt {
			continue
		}
		if quiet, beside, ok := b.view.Unasked(w.Time); ok && beside.Frame == 0 && quiet.Contains(d.Order.Ready.Time) {
			holes = append(holes, wea.Hole{Ref: beside, Span: quiet, Link: wea.ProtocolCBEM, Cause: "it holds no message, while alerts go on to the network"})
		}
	}
	return slices.Compact(holes)
}
