package reports

import (
	"bytes"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/rules/incident"
	"auditor/store"
)

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func expectSaid(t *testing.T, what, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%s does not say %q:\n%.4000s", what, phrase, text)
		}
	}
}

// worstNight has every rule broken at nodes with long names, and all else that a screen could be asked to hold.
func worstNight() *store.Audit {
	a, long := badYear(), strings.Repeat("very-long/", 30)
	a.Alerts, a.Findings, a.OnlyNew, a.Untimed, a.HasPublicRecord = a.Alerts[:300], a.Findings[:300], true, 12345, true
	all := rules.All()
	for i := range a.Findings {
		f := &a.Findings[i]
		f.Rule, f.Nodes, f.Fingerprint, f.Severity = all[i%len(all)].Name, []string{long + fmt.Sprint(i)}, fmt.Sprint(i), severityOrder[i/100]
		a.Alerts[i].Broadcasts[1] = model.Broadcast{Language: wea.Language(fmt.Sprint("l", i%9)), State: model.NotBroadcast, Owed: true}
		link := linkOrder[i%len(linkOrder)]
		a.Coverage = append(a.Coverage, model.Coverage{Link: link, Span: a.Extent, Hole: i%2 == 0, Cause: long, Files: []string{long}})
		a.Sources[i].Notes = []string{long + f.Fingerprint}
		a.Waivers = append(a.Waivers, store.WaiverUse{Waiver: wea.Waiver{Rule: long, Reason: long}, Stale: true})
		a.Issued = append(a.Issued, model.Issued{Arrival: model.NotArrived, Title: long, Sent: f.Time})
		a.Removals = append(a.Removals, store.Removal{Source: *a.Sources[i], Reason: long})
	}
	for _, link := range linkOrder {
		a.StaleLinks = append(a.StaleLinks, store.StaleLink{Link: link, Last: a.Extent.To})
	}
	a.Withdrawn, a.Waived, a.Incidents = a.Findings, a.Findings, incident.Group(a.Alerts, a.Findings)
	return a
}

func TestTheWorstNightFitsAScreen(t *testing.T) {
	screen := written(t, func(w io.Writer) error { return AuditText(w, worstNight(), Terminal{}, false) })
	if lines := strings.Split(strings.TrimSuffix(screen, "\n"), "\n"); len(lines) > screenLines || slices.ContainsFunc(lines, func(l string) bool { return widthOf(l) > screenColumns }) {
		t.Errorf("it has %d lines, or one too wide:\n%s", len(lines), screen)
	}
	expectSaid(t, "the screen", screen, "300 of 600 broadcasts did not reach the public", "Incidents error inc-", "more incidents", "--all lists everything")
}

func pdfPages(t *testing.T, r Report) []string {
	t.Helper()
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "pdftotext", "-layout", "-", "-")
	cmd.Stdin = strings.NewReader(written(t, func(w io.Writer) error { return r.Write(w, "pdf") }))
	text, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(text), "\f")
}

func TestAFilingsFirstPageStandsAlone(t *testing.T) {
	a, long := worstNight(), strings.Repeat("WHY IT WENT WRONG ", 60)
	a.Sources, a.Findings, a.Waived, a.Withdrawn, a.Removals, a.Waivers, a.Issued = nil, a.Findings[:5], nil, nil, nil, nil, a.Issued[:3]
	filing := &Filing{Carrier: "中 " + long, Preparer: long, Reference: long}
	for _, in := range a.Incidents[:30] {
		filing.Statements = append(filing.Statements, Statement{in.ID, long, long})
	}
	story := model.Story{Alert: a.Alerts[0]}
	for i := range mostRungs {
		story.Steps = append(story.Steps, model.Step{Time: story.Received, From: model.Gateway, To: model.CBC, Name: fmt.Sprint("rung", i)})
	}
	pages := pdfPages(t, filing.Report(a, []model.Story{story}, time.UTC))
	expectSaid(t, "page one", pages[0], "[U+4E2D]", "Unicode code point", "did not reach the public", "in the carrier's words", "what any one phone did")
	expectSaid(t, "page two", pages[1], "Contents")
	at := slices.IndexFunc(pages, func(page string) bool { return strings.HasPrefix(page, "Appendix A") })
	expectSaid(t, "the contents", pages[1]+pages[2], fmt.Sprint("Appendix A. Alerts ", at+1))
	if all := strings.Join(pages, ""); strings.Count(all, "Cause, in the carrier's own words") != len(filing.Statements) {
		t.Error("a statement was left out")
	}
	expectSaid(t, "the ladder's page", pages[slices.IndexFunc(pages, func(page string) bool { return strings.Contains(page, "rung0") })], "Each step", fmt.Sprint("rung", mostRungs-1))
}

func TestAFilingIsChecked(t *testing.T) {
	for text, want := range map[string]string{
		"carrier = 'x'\ncarier = 'y'":                        "f.toml:2: there is no key carier",
		"carrier = 5":                                        "f.toml:1:",
		"[[incident]]\ncause = 'x'":                          "has no id",
		"[[incident]]\nid = 'a'\n[[incident]]\nid = 'A'":     "given twice",
		"\ufeff[[incident]]\nid = 'inc-000000'\ncause = 'x'": "the report has no incident inc-000000; it has none",
	} {
		f, err := ParseFiling("f.toml", []byte(text))
		if err == nil {
			err = f.Check(&store.Audit{})
		}
		expectSaid(t, text, fmt.Sprint(err), want)
	}
}

// These are the ways in which a report once said what was not so.
func TestReportsSayOnlyWhatIsSo(t *testing.T) {
	at := time.Date(2026, 5, 14, 21, 0, 0, 0, time.UTC)
	done, unseen := model.Judgement{Verdict: model.AsExpected}, model.Judgement{Verdict: model.Unseen}
	sent := model.Broadcast{Language: wea.English, Owed: true, Request: done, Write: done, Requested: at, Written: at}
	for name, c := range map[string]struct {
		change      func(*model.Alert, *model.Broadcast)
		says, never string
	}{
		"one that ran out as it was cancelled was not stopped": {
			func(a *model.Alert, b *model.Broadcast) {
				a.Ended, b.OffAir, b.State = at.Add(time.Hour), at.Add(time.Hour), model.Expired
			}, "1 was left to run out", "stopped on"},
		"a cancel that a hole hides is still a cancel": {
			func(_ *model.Alert, b *model.Broadcast) { b.State, b.Stop, b.Stopped = model.Cancelled, done, at }, "1 was stopped on a cancel", "none was seen to stop"},
		"with no capture, what is known comes first": {
			func(_ *model.Alert, b *model.Broadcast) {
				b.State, b.Write, b.Written = model.NotObserved, unseen, time.Time{}
			}, "The one broadcast went to the CBC", "0 of 1"},
		"and so does a request that was never made": {
			func(_ *model.Alert, b *model.Broadcast) {
				*b = model.Broadcast{Language: wea.Spanish, Owed: true, State: model.NotObserved, Request: model.Judgement{Verdict: model.Missing}, Write: unseen}
			}, "never left the gateway", "went to the CBC"},
		"an area with no cell is no failure": {
			func(_ *model.Alert, b *model.Broadcast) {
				b.State, b.Write, b.Written = model.NotBroadcast, model.Judgement{}, time.Time{}
			}, "No broadcast was required", "did not reach"},
		"time held by a Cease is within budget": {
			func(_ *model.Alert, b *model.Broadcast) {
				b.State, b.Latency = model.Expired, model.Latency{Gateway: new(61 * time.Second), Held: time.Minute}
			}, "| 1.00 s | 5.00 s | 0 |", "61.0 s"},
		"any language is counted": {
			func(_ *model.Alert, b *model.Broadcast) { b.State, b.Language = model.Expired, "fr" }, "| none owed | none owed | French expired |", "1 of 1"},
	} {
		alert := model.Alert{ID: "a", Number: "a", Received: at, Broadcasts: []model.Broadcast{sent}}
		c.change(&alert, &alert.Broadcasts[0])
		a := &store.Audit{Policy: wea.DefaultPolicy(), Extent: wea.Span{From: at, To: at.Add(2 * time.Hour)}, Alerts: []model.Alert{alert}}
		text := written(t, func(w io.Writer) error { return Incident(a, nil, nil).Write(w, "md") })
		if expectSaid(t, name, text, c.says); strings.Contains(text, c.never) {
			t.Errorf("%s: it says %q", name, c.never)
		}
	}
}
