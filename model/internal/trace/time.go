// Package trace holds the values that the stages hand on: logical messages, and the alerts that they belong to.
//
// Package model exports these types, so their methods are promises. What only the stages need is a function.
package trace

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/wea"
)

// After is the span from t until a step that t triggers is overdue.
func After(t time.Time) wea.Span { return wea.Span{From: t, To: t.Add(tuning.Patience)} }

// Before is the span in which the cause of a message at t would lie.
func Before(t time.Time) wea.Span { return wea.Span{From: t.Add(-tuning.Patience), To: t} }

// Later is the later of two times.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Earlier is the earlier of two times. A zero time counts for nothing.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Between is the span from one time to another.
func Between(from, to time.Time) wea.Span { return wea.Span{From: from, To: to} }
