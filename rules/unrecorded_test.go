package rules_test

import (
	"slices"
	"strings"
	"testing"

	"auditor/model/wea"
	"auditor/rules"
)

// misname has the gateway ask for French, which the CBC passes on, in a log that has no place for the coding.
func misname(h *half) {
	h.request.Info.Language, h.request.Unrecorded = "French", append(h.request.Unrecorded, "CBEM_data_coding_scheme")
	h.warning.DCS = 3
}

func TestARuleThatCannotBeCheckedLeavesANotice(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*scene, *alert)
		want  []string
		says  []string
	}{
		"an element of the alert": {func(_ *scene, a *alert) {
			a.handle("Public Safety", wea.IDPublicSafety)
			a.SpecialHandling, a.Unrecorded = "", []string{"CMAC_special_handling"}
		}, []string{"not-observed/en", "not-observed/es"}, []string{"cbem-message-id", "CMAC_special_handling", "whole CMAC messages would settle it"}},
		"an element of a request": {func(_ *scene, a *alert) { misname(a.es) },
			[]string{"not-observed/es"}, []string{"cbem-language", "CBEM_data_coding_scheme", "whole CBEM messages would settle it"}},
		"two rules in one notice": {func(_ *scene, a *alert) {
			misname(a.es)
			a.es.say("Texto equivocado.")
			a.Unrecorded = []string{"CMAC_long_text_alert_message"}
		}, []string{"not-observed/es"}, []string{"cbem-language", "CBEM_data_coding_scheme", "cbem-text", "CMAC_long_text_alert_message"}},
		"beside another doubt": {func(s *scene, a *alert) {
			misname(a.es)
			s.dropPWS(flat(a.es.writes)...)
			s.pws.Last = at(t0 + 5)
		}, []string{"not-observed/es"}, []string{". Rule cbem-language"}},
		"a message with no alert": {func(s *scene, _ *alert) {
			_, answer := s.federalMessage(t0+minute, wea.TypeLinkTest)
			answer.Type, answer.Unrecorded = wea.TypeError, []string{"CMAC_response_code"}
		}, []string{"not-observed/"}, []string{"cmac-rejected", "CMAC_response_code"}},
		"nothing rests on it": {func(_ *scene, a *alert) { a.Unrecorded = []string{"CMAC_special_handling"} }, nil, nil},
		"another rule's element": {func(_ *scene, a *alert) {
			a.es.say("Texto equivocado.")
			a.Unrecorded = []string{"CMAC_special_handling"}
		}, []string{"cbem-text/es"}, nil},
		"only a notice rests on it": {func(_ *scene, a *alert) {
			a.es.say(texts[es].Long + " Gracias.")
			a.Unrecorded = []string{"CMAC_short_text_alert_message"}
		}, nil, nil},
		"the rule is off": {func(s *scene, a *alert) {
			misname(a.es)
			s.policy.Levels = map[string]wea.Severity{"cbem-language": wea.SeverityOff}
		}, nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene()
			c.spoil(s, s.alert(t0))
			findings := s.check()
			if got := verdicts(findings, "not-observed"); !slices.Equal(got, c.want) {
				t.Fatalf("got %v, want %v%s", got, c.want, describe(findings))
			}
			for _, f := range findings {
				if f.Rule == "not-observed" && slices.ContainsFunc(c.says, func(s string) bool { return !strings.Contains(f.Message, s) }) {
					t.Errorf("%q does not say all of %q", f.Message, c.says)
				}
			}
		})
	}
}

func TestAnUncheckedRuleAccusesNobodyAndCitesTheLog(t *testing.T) {
	s := newScene()
	a := s.alert(t0)
	a.es.warning.Text, a.Unrecorded = "Texto equivocado.", []string{"CMAC_long_text_alert_message"}
	findings := s.check()
	if len(findings) != 1 {
		t.Fatal(describe(findings))
	}
	f := findings[0]
	citesLog := slices.ContainsFunc(f.Evidence, func(e rules.Evidence) bool { return e.File == a.File() && e.Line == int(a.Line) })
	if f.Severity != wea.SeverityNotice || f.Alert != a.Number || f.Expected+f.Seen != "" || len(f.Nodes) > 0 || !citesLog {
		t.Errorf("%+v", f)
	}
}
