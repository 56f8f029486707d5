package incident

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
)

var evening = time.Date(2026, 5, 14, 21, 0, 0, 0, time.UTC)

// night is alerts three minutes apart, named a0, a1 and so on, which went well until a finding says otherwise.
type night struct {
	alerts   []model.Alert
	findings []rules.Finding
}

func newNight(n int) *night {
	s := &night{}
	for i := range n {
		at := evening.Add(time.Duration(i) * 3 * time.Minute)
		a := model.Alert{ID: fmt.Sprint("a", i), Received: at, Answer: model.Accepted, Sender: "weather", Class: "Severe"}
		for _, l := range []wea.Language{wea.English, wea.Spanish} {
			a.Broadcasts = append(a.Broadcasts, model.Broadcast{Language: l, State: model.Expired, Text: "short", Requested: at, Written: at})
		}
		s.alerts = append(s.alerts, a)
	}
	return s
}

func (s *night) flag(rule string, language wea.Language, node string, alerts ...int) *night {
	for _, i := range alerts {
		a := &s.alerts[i]
		s.findings = append(s.findings, rules.Finding{
			Rule: rule, Severity: wea.SeverityError, AlertID: a.ID, Language: language, Time: a.Received, Nodes: strings.Fields(node),
			Fingerprint: fmt.Sprint(rule, a.ID, language),
		})
	}
	return s
}

func (s *night) change(change func(*model.Alert), alerts ...int) *night {
	for _, i := range alerts {
		change(&s.alerts[i])
	}
	return s
}

// told gives each incident as its rule, then its last good alert, its own, and its first good one.
func (s *night) told() string {
	var lines []string
	for _, in := range Group(s.alerts, s.findings) {
		var ids []string
		for _, a := range in.Alerts {
			ids = append(ids, a.ID)
		}
		line := fmt.Sprintf("%s %s<%s>%s", in.Rule, in.LastGood.ID, strings.Join(ids, " "), in.FirstGood.ID)
		for _, t := range in.Followed() {
			line += fmt.Sprintf(" +%s*%d", t.Rule, t.Findings)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func TestGrouping(t *testing.T) {
	const lost, es, en = "alert-not-forwarded", wea.Spanish, wea.English
	englishOnly := func(a *model.Alert) { a.Broadcasts = a.Broadcasts[:1] }
	unobserved := func(a *model.Alert) { a.Broadcasts[1] = model.Broadcast{Language: es, State: model.NotObserved} }
	long := func(a *model.Alert) { a.Broadcasts[0].Text = strings.Repeat("x", pageLength+1) }
	withdrawn := func(a *model.Alert) { a.Ended = evening.Add(7 * time.Minute) }
	through := func(node string) func(*model.Alert) { return func(a *model.Alert) { a.Nodes = []string{node} } }
	waived := newNight(5).flag(lost, es, "gw", 1, 3, 2)
	waived.findings[2].Waiver = "known"
	for name, c := range map[string]struct {
		night *night
		want  string
	}{
		"a run":                           {newNight(5).flag(lost, es, "gw", 1, 2, 3), lost + " a0<a1 a2 a3>a4"},
		"a good alert ends it":            {newNight(5).flag(lost, es, "gw", 1, 3), lost + " a0<a1>a2; " + lost + " a2<a3>a4"},
		"one with no Spanish does not":    {newNight(5).flag(lost, es, "gw", 1, 3).change(englishOnly, 0, 2), lost + " <a1 a3>a4"},
		"nor one that was not observed":   {newNight(5).flag(lost, es, "gw", 1, 3).change(unobserved, 2, 4), lost + " a0<a1 a3>"},
		"nor one whose finding is waived": {waived, lost + " a0<a1 a3>a4"},
		"both languages are one":          {newNight(3).flag(lost, es, "gw", 1).flag(lost, en, "gw", 1), lost + " a0<a1>a2"},
		"two nodes are two":               {newNight(3).flag(lost, es, "gw1", 1).flag(lost, es, "gw2", 2), lost + " a0<a1>; " + lost + " a0<a2>"},
		"another gateway's alert does not end it": {
			newNight(5).flag(lost, es, "gw1", 1, 3).change(through("gw1"), 1, 3, 4).change(through("gw2"), 0, 2), lost + " <a1 a3>a4"},
		"nodes that only show it are one": {newNight(3).flag("broadcast-coding", es, "mme1", 1).flag("broadcast-coding", es, "mme2", 2), "broadcast-coding a0<a1 a2>"},
		"what followed is folded in": {
			newNight(4).flag("cbem-unanswered", es, "cbc", 1, 2).flag("broadcast-missing", es, "cbc", 1, 2), "cbem-unanswered a0<a1 a2>a3 +broadcast-missing*2"},
		"but not in another language": {
			newNight(2).flag("cbem-unanswered", es, "cbc", 1).flag("broadcast-missing", en, "cbc", 1), "broadcast-missing a0<a1>; cbem-unanswered a0<a1>"},
		"a cancel lost meanwhile is too": {
			newNight(5).flag(lost, es, "gw", 2, 3).change(withdrawn, 0).flag("cancel-not-forwarded", es, "gw", 0), lost + " a1<a2 a0 a3>a4 +cancel-not-forwarded*1"},
		"only long texts suffer":             {newNight(7).flag("broadcast-text", en, "", 1, 3, 5).change(long, 1, 3, 5), "broadcast-text <a1 a3 a5>"},
		"two long ones are chance":           {newNight(5).flag("broadcast-text", en, "", 1, 3).change(long, 1, 3), "broadcast-text a0<a1>a2; broadcast-text a2<a3>a4"},
		"the evidence's own faults are none": {newNight(2).flag("evidence-gap", "", "", 1), ""},
	} {
		got, want := strings.Split(c.night.told(), "; "), strings.Split(c.want, "; ")
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestWhatIsSaid(t *testing.T) {
	s := newNight(8).flag("alert-not-forwarded", wea.Spanish, "gw1", 2, 3, 4).change(func(a *model.Alert) { a.Sender = "county" }, 2, 3, 4)
	in := Group(s.alerts, s.findings)[0]
	want := []string{"Only Spanish suffered: English of the same alerts did not.", "All 3 came from county; none of the 5 unharmed alerts about that time did."}
	if in.What != "gateway gw1 forwarded no Spanish" || !slices.Equal(in.Common, want) || in.To.Sub(in.From) != 6*time.Minute {
		t.Errorf("%q, %q, %v", in.What, in.Common, in.Span)
	}
	if longer := Group(s.alerts, s.flag("alert-not-forwarded", wea.Spanish, "gw1", 5).findings); len(longer) != 1 || longer[0].ID != in.ID || len(longer[0].Common) != 1 {
		t.Errorf("one more alert, from another sender, gave %+v", longer)
	}
}

func TestEveryFindingIsInOneIncidentInAnyOrder(t *testing.T) {
	var names []string
	for _, r := range rules.All() {
		names = append(names, r.Name)
	}
	for seed := range uint64(200) {
		random, s := rand.New(rand.NewPCG(seed, 0)), newNight(12)
		for i := range s.alerts {
			s.alerts[i].Sender = fmt.Sprint(random.IntN(3))
			for _, at := range random.Perm(len(names))[:random.IntN(25)] {
				s.flag(names[at], []wea.Language{"", "en", "es"}[random.IntN(3)], []string{"", "x", "y", "x y"}[random.IntN(4)], i)
			}
		}
		incidents, left, ids := Group(s.alerts, s.findings), map[string]int{}, map[string]bool{}
		for _, f := range s.findings {
			if Concerns(&f) {
				left[f.Fingerprint]++
			}
		}
		for _, in := range incidents {
			for _, f := range in.Findings {
				left[f.Fingerprint]--
			}
			ids[in.ID] = true
		}
		for fingerprint, n := range left {
			if n != 0 {
				t.Fatalf("seed %d: %s is in %d incidents", seed, fingerprint, 1-n)
			}
		}
		slices.Reverse(s.alerts)
		slices.Reverse(s.findings)
		if len(ids) != len(incidents) || !reflect.DeepEqual(Group(s.alerts, s.findings), incidents) {
			t.Fatalf("seed %d: two incidents have one ID, or the order of the input matters", seed)
		}
	}
}

func TestEveryRuleHasItsWords(t *testing.T) {
	for _, r := range rules.All() {
		if _, known := kinds[r.Name]; !known && r.Level != wea.SeverityNotice && !slices.Contains(ofEvidence, r.Name) {
			t.Errorf("%s needs a line in kinds.go", r.Name)
		}
	}
}
