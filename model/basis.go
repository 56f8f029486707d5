package model

import (
	"slices"
	"strings"

	"auditor/model/internal/match"
)

// basis is how sure a match is, and why.
type basis struct {
	confidence Confidence
	why        string
	// plain is a prompt, exact match that is the first for its cause.
	plain bool
}

func basisOf(p match.Pair, what string) basis {
	var wrong []string
	for i, name := range []string{"text", "identifier", "language", "area"} {
		if p.Diff&(1<<i) != 0 {
			wrong = append(wrong, name)
		}
	}
	switch {
	case len(wrong) > 1:
		return basis{Uncertain, "the " + what + " differs in " + strings.Join(wrong, " and ") + ", but nothing else explains it", false}
	case len(wrong) == 1:
		return basis{Probable, "the " + what + " agrees in all but its " + wrong[0], false}
	case p.Contested:
		return basis{Ordered, "the " + what + " agrees with more than one alert; time and order chose this one", p.Prompt && !p.Repeat}
	}
	return basis{Exact, "text, identifier, language, area and time agree wherever they can be compared", p.Prompt && !p.Repeat}
}

// weaker is the less sure of two bases. An empty one counts for nothing.
func weaker(a, b basis) basis {
	order := []Confidence{"", Exact, Ordered, Probable, Uncertain}
	if slices.Index(order, b.confidence) > slices.Index(order, a.confidence) {
		return b
	}
	return a
}
