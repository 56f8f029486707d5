package rules_test

import (
	"testing"

	"auditor/model/wea"
	"auditor/rules"
)

func TestStale(t *testing.T) {
	s := newScene()
	stale := func() (rules.Finding, bool) { return rules.Stale(wea.ProtocolCBEM, s.cbem, at(26*hour), s.policy) }
	if f, on := stale(); !on || f.Rule != "evidence-stale" || f.Severity != wea.SeverityWarning || f.Evidence[0].File != "cbem.log" || !f.Evidence[0].Time.Equal(s.cbem.Last) {
		t.Errorf("%+v", f)
	}
	s.policy.Waivers = []wea.Waiver{{Node: "cbem", Reason: "over", Expires: at(20 * hour)}, {Node: "cbem", Reason: "retired"}}
	if f, _ := stale(); f.Waiver != "retired" {
		t.Errorf("the waiver is %q", f.Waiver)
	}
	s.policy.Levels = map[string]wea.Severity{"evidence-stale": wea.SeverityOff}
	if _, on := stale(); on {
		t.Error("it is on")
	}
}
