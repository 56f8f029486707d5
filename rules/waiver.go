package rules

import (
	"slices"
	"strings"

	"auditor/model/wea"
)

// Excuses reports whether a waiver covers a finding. A waiver for a node covers only findings of that node alone, so
// that it cannot hide another's fault.
func Excuses(w wea.Waiver, f *Finding) bool {
	switch {
	case w.Rule+w.Alert+w.Node+w.Fingerprint == "",
		w.Rule != "" && w.Rule != f.Rule,
		w.Alert != "" && !strings.EqualFold(w.Alert, f.Alert) && !strings.EqualFold(w.Alert, f.AlertID),
		w.Node != "" && (len(f.Nodes) == 0 || slices.ContainsFunc(f.Nodes, func(node string) bool { return node != w.Node })),
		w.Fingerprint != "" && !strings.EqualFold(w.Fingerprint, f.Fingerprint):
		return false
	}
	return w.Expires.IsZero() || !f.Time.IsZero() && f.Time.Before(w.Expires)
}
