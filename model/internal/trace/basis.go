package trace

import "slices"

// Confidence is how sure a match between two messages is.
type Confidence string

// The confidences, surest first.
const (
	Exact     Confidence = "exact"     // everything that could be compared agrees, and nothing else fits as well
	Ordered   Confidence = "ordered"   // it agrees, but so did a look-alike: time and order decided
	Probable  Confidence = "probable"  // one thing is wrong
	Uncertain Confidence = "uncertain" // more than one thing is wrong
)

// Basis is how sure a match is, and why.
type Basis struct {
	Confidence Confidence
	Why        string
	// Plain is a prompt, exact match that is the first for its cause.
	Plain bool
}

// Weaker is the less sure of two bases. An empty one counts for nothing.
func Weaker(a, b Basis) Basis {
	order := []Confidence{"", Exact, Ordered, Probable, Uncertain}
	if slices.Index(order, b.Confidence) > slices.Index(order, a.Confidence) {
		return b
	}
	return a
}
