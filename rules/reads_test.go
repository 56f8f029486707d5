package rules

import (
	"slices"
	"testing"

	"auditor/internal/decoded"
)

// A misspelt element would excuse nothing, and so accuse a node of what its log left out.
func TestRulesReadOnlyElementsThatALogCanLack(t *testing.T) {
	known := slices.Concat(decoded.CMACFields, decoded.CBEMFields).Lacking(func(string) bool { return false })
	for _, g := range groups {
		for _, r := range g.rules {
			for _, element := range r.reads {
				if !slices.Contains(known, element) {
					t.Errorf("%s reads %s, which no log is known to lack", r.name, element)
				}
			}
		}
	}
}
