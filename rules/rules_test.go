package rules_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

// verdicts lists the errors and warnings, and the notices of one rule, as "rule/language".
func verdicts(findings []rules.Finding, noticesOf string) (list []string) {
	for _, f := range findings {
		if f.Severity != wea.SeverityNotice || f.Rule == noticesOf {
			list = append(list, f.Rule+"/"+string(f.Language))
		}
	}
	slices.Sort(list)
	return list
}

func describe(findings []rules.Finding) (text string) {
	for _, f := range findings {
		text += fmt.Sprintf("\n  %s %s/%s: %s", f.Severity, f.Rule, f.Language, f.Message)
	}
	return text
}

func TestEachRuleFiresAloneAndNotJustShort(t *testing.T) {
	levels := map[string]wea.Severity{}
	for _, r := range rules.All() {
		levels[r.Name] = r.Level
		// evidence-stale is of a run, which no scene has. TestStale is its trial.
		if r.Name != "evidence-stale" && !slices.ContainsFunc(trials, func(c trial) bool { return c.rule == r.Name }) {
			t.Errorf("%s has no trial", r.Name)
		}
	}
	for _, c := range trials {
		for _, fire := range []bool{true, false} {
			t.Run(c.rule+pick(fire, "/fires", "/nearly"), func(t *testing.T) {
				s := newScene()
				c.spoil(s, s.alert(t0), fire)
				findings := s.check()
				want := pick(c.language == "*", []string{c.rule + "/en", c.rule + "/es"}, []string{c.rule + "/" + string(c.language)})
				got := verdicts(findings, pick(levels[c.rule] == wea.SeverityNotice, c.rule, ""))
				if !slices.Equal(got, pick(fire, want, nil)) {
					t.Fatalf("got %v, want %v%s", got, pick(fire, want, nil), describe(findings))
				}
				for _, f := range findings {
					if f.Severity != levels[f.Rule] && f.Severity != wea.SeverityNotice || f.Citation == "" || f.Evidence[0].File == "" || strings.Contains(f.Message, "%!") {
						t.Errorf("ill-formed finding: %+v", f)
					}
				}
			})
		}
	}
}

func TestLookAlikesKeepTheirOwnFaults(t *testing.T) {
	for victim := range 3 {
		for name, spoil := range map[string]func(*scene, *alert){
			"alert-not-forwarded": func(s *scene, a *alert) { s.unsend(a.es) },
			"broadcast-missing":   func(s *scene, a *alert) { s.dropPWS(flat(a.es.writes)...) },
			"cbem-text":           func(_ *scene, a *alert) { a.es.say("Texto equivocado.") },
			"broadcast-coding":    func(_ *scene, a *alert) { a.es.warning.DCS = 1 },
		} {
			s := newScene()
			alerts := []*alert{s.alert(t0), s.alert(t0 + 0.25), s.alert(t0 + 0.5)}
			spoil(s, alerts[victim])
			findings := s.check()
			if len(findings) != 1 || findings[0].Rule != name || findings[0].Alert != alerts[victim].Number {
				t.Errorf("%s on look-alike %d (%s):%s", name, victim, alerts[victim].Number, describe(findings))
			}
		}
	}
}

func TestAWrongZoneIsSkewAndNothingElse(t *testing.T) {
	for _, hours := range []float64{-5, 5} {
		s := newScene()
		for i := range 4 {
			a := s.alert(12*hour + float64(i)*hour)
			a.reword(0, fmt.Sprint("Flood warning number ", i))
			a.reword(1, fmt.Sprint("Aviso número ", i))
			delayPWS(hours*hour, a.en.writes, a.es.writes)
		}
		s.until(30 * hour)
		if findings := s.check(); !slices.Equal(verdicts(findings, ""), []string{"clock-skew/"}) {
			t.Errorf("%+v hours:%s", hours, describe(findings))
		}
	}
}

func TestTextFindingShowsWhereTheTextsPart(t *testing.T) {
	s := newScene()
	s.alert(t0).en.warning.Text = strings.Replace(texts[en].Long, "higher", "lower", 1)
	f := s.check()[0]
	if f.Expected != texts[en].Long || !strings.Contains(f.Seen, "lower") || !strings.Contains(f.Message, "character 29") || !slices.Equal(f.Nodes, []string{"mme0", "mme1"}) {
		t.Errorf("%+v", f)
	}
}

func TestLevelsAndWaivers(t *testing.T) {
	spoiled := func(change func(*wea.Policy, rules.Finding)) []rules.Finding {
		s := newScene()
		s.dropPWS(s.alert(t0).en.writes[1].confirm)
		change(s.policy, s.check()[0])
		return s.check()
	}
	if got := spoiled(func(p *wea.Policy, f rules.Finding) { p.Levels = map[string]wea.Severity{f.Rule: wea.SeverityOff} }); len(got) != 0 {
		t.Errorf("off:%s", describe(got))
	}
	if got := spoiled(func(p *wea.Policy, f rules.Finding) { p.Levels = map[string]wea.Severity{f.Rule: wea.SeverityNotice} }); got[0].Severity != wea.SeverityNotice {
		t.Errorf("lowered:%s", describe(got))
	}
	for name, c := range map[string]struct {
		waiver func(rules.Finding) wea.Waiver
		waived bool
	}{
		"rule":        {func(f rules.Finding) wea.Waiver { return wea.Waiver{Rule: f.Rule} }, true},
		"alert":       {func(f rules.Finding) wea.Waiver { return wea.Waiver{Alert: strings.ToUpper(f.Alert)} }, true},
		"node":        {func(rules.Finding) wea.Waiver { return wea.Waiver{Node: "enb1"} }, true},
		"fingerprint": {func(f rules.Finding) wea.Waiver { return wea.Waiver{Fingerprint: f.Fingerprint} }, true},
		"in time":     {func(f rules.Finding) wea.Waiver { return wea.Waiver{Rule: f.Rule, Expires: f.Time.Add(time.Second)} }, true},
		"expired":     {func(f rules.Finding) wea.Waiver { return wea.Waiver{Rule: f.Rule, Expires: f.Time} }, false},
		"other node":  {func(f rules.Finding) wea.Waiver { return wea.Waiver{Rule: f.Rule, Node: "enb0"} }, false},
		"no selector": {func(rules.Finding) wea.Waiver { return wea.Waiver{} }, false},
	} {
		got := spoiled(func(p *wea.Policy, f rules.Finding) {
			p.Waivers = []wea.Waiver{c.waiver(f)}
			p.Waivers[0].Reason = "known"
		})
		if (got[0].Waiver == "known") != c.waived {
			t.Errorf("%s: waiver %q", name, got[0].Waiver)
		}
	}
}

func TestFingerprintSurvivesRenaming(t *testing.T) {
	fingerprint := func(name string) string {
		s := newScene()
		s.unsend(s.alert(t0).es)
		s.cmac.Path, s.cmac.ID = name, name
		return s.check()[0].Fingerprint
	}
	if a, b := fingerprint("cmac.log"), fingerprint("old/cmac.log.1.gz"); a != b || a == "" {
		t.Errorf("%q became %q", a, b)
	}
}

func TestStatesAndHandsets(t *testing.T) {
	s := newScene()
	first := s.alert(t0)
	update := s.update(first, t0+minute)
	update.reword(1, "Aviso nuevo.")
	s.cancel(update, t0+2*minute)
	update.es.rekey(first.es.key)
	s.alert(t0+5*minute).handle("State Local WEA Test", wea.IDStateLocalTest)
	s.unsend(s.alert(2*hour - 10*minute).es)

	var got []string
	for _, a := range s.replay().Alerts() {
		for _, b := range a.Broadcasts {
			got = append(got, fmt.Sprint(b.Language, " ", b.State, " ", b.EnglishPhone, " ", b.SpanishPhone))
		}
	}
	want := []string{
		"en superseded shown shown", "es superseded discarded-language shown",
		"en cancelled shown shown", "es cancelled discarded-language dropped-duplicate",
		"en expired discarded-settings discarded-settings", "es expired discarded-language discarded-settings",
		"en on-air shown shown", "es not-broadcast  ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestReachCountsCells(t *testing.T) {
	s := newScene()
	a := s.alert(t0)
	turned := site(2, 40.05, -89.92)
	turned.Cell.PLMN = wea.PLMNFrom24008(network)
	s.inventory(turned, site(3, 41, -89))
	for i := range s.cells.Sites {
		s.cells.Sites[i].Cell.PLMN = turned.Cell.PLMN
	}
	s.report(t0+100, wea.Restart, 0)
	s.report(t0+200, wea.Failure, 1)
	delayPWS(1, a.en.writes[1:])

	got := s.replay().Alerts()[0].Broadcasts[0].Reach[0]
	half, all := *got.HalfConfirmed, *got.AllConfirmed
	got.HalfConfirmed, got.AllConfirmed = nil, nil
	want := model.Reach{Radio: wea.LTE, Observed: true, InArea: 3, Targeted: 2, Confirmed: 2, Failed: 1, Restarted: 1}
	if got != want || half.Round(10*time.Millisecond) != 720*time.Millisecond || all.Round(10*time.Millisecond) != 1720*time.Millisecond {
		t.Errorf("got %+v, half by %s, all by %s", got, half, all)
	}
}

func TestLadderMarksWrongAndMissingSteps(t *testing.T) {
	s := newScene()
	a := s.alert(t0)
	s.cancel(a, t0+minute)
	a.en.warning.DCS = 4
	s.dropPWS(flat(a.es.stops)...)
	r := s.replay()
	story, _ := r.Story(r.Alerts()[0].ID)
	rules.Mark(&story, rules.Check(r, s.policy))

	var got []string
	for _, step := range story.Steps {
		if step.Verdict != model.AsExpected {
			got = append(got, fmt.Sprint(step.Language, " ", step.Name, " ", step.Verdict, " ", step.From, ">", step.To))
		}
	}
	if want := []string{"en Write LTE wrong CBC>Core network", "es Stop missing CBC>Core network"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOwedFollowsUpdatesAndPauses(t *testing.T) {
	s := newScene()
	s.version = "1.0"
	first := s.alert(t0)
	cease(s, t0+30, t0+90)
	s.update(first, t0+minute)
	s.Settle()

	var got []string
	for _, m := range model.Owed(&s.Evidence, s.policy) {
		got = append(got, fmt.Sprintf("%.0f %s %s %s", m.Time.Sub(at(t0)).Seconds(), m.Type, m.MessageID, m.Referenced))
	}
	want := []string{
		"0 CBS Request 4371 ", "0 CBS Request 4384 ", "90 CBS Cancel Request 4371 REF-1", "90 CBS Cancel Request 4384 REF-2",
		"90 CBS Request 4371 ", "90 CBS Request 4384 ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestLossesCloseTogetherAreOneGap(t *testing.T) {
	for apart, want := range map[float64]int{5 * minute: 1, 15 * minute: 2} {
		s := newScene()
		for _, from := range []float64{hour, hour + apart} {
			s.Holes = append(s.Holes, wea.Hole{Ref: wea.Ref{Source: s.pws, Frame: 9}, Span: wea.Span{From: at(from), To: at(from + 1)}, Link: wea.ProtocolSBcAP, Lost: true})
		}
		if got := s.check(); len(got) != want {
			t.Errorf("%v s apart:%s", apart, describe(got))
		}
	}
}
