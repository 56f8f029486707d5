package match

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Reports are restart and failure indications, by time.
type Reports []*wea.PWS

// During lists those from a transmission's first write until it left the air.
func (r Reports) During(t *trace.Transmission) Reports {
	if len(r) == 0 {
		return nil
	}
	return r[r.at(t.First.Time):r.at(trace.Later(t.First.Time, trace.LastActive(t)))]
}

// Restarted reports whether any restart was indicated in the span.
func (r Reports) Restarted(span wea.Span) bool {
	return slices.ContainsFunc(r[r.at(span.From):r.at(trace.Later(span.From, span.To.Add(1)))], func(m *wea.PWS) bool { return m.Kind == wea.Restart })
}

// at is the index of the first report at or after a time.
func (r Reports) at(t time.Time) int {
	i, _ := slices.BinarySearchFunc(r, t, func(m *wea.PWS, t time.Time) int { return m.Time.Compare(t) })
	return i
}

// LookBack is the span in which the cause of a write would lie. After a restart the CBC reloads alerts that may be a day old.
func (r Reports) LookBack(w *trace.Sent) wea.Span {
	span := trace.Before(w.Time)
	if w.Lists().Node != "" || r.Restarted(span) {
		span.From = w.Time.Add(-tuning.Day)
	}
	return span
}
