package reports

import (
	"bytes"
	"regexp"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/store"
)

// oneAlert has one alert, with one broadcast that was not observed and one finding.
func oneAlert(severity wea.Severity) *store.Audit {
	a := badYear()
	a.Alerts, a.Findings, a.Sources = a.Alerts[:1], a.Findings[:1], a.Sources[:1]
	a.Alerts[0].Answer, a.Findings[0].Severity = model.Accepted, severity
	a.Alerts[0].Broadcasts = []model.Broadcast{{Language: wea.English, Owed: true, State: model.NotObserved}}
	return a
}

func incidentText(t *testing.T, a *store.Audit) string {
	t.Helper()
	var page bytes.Buffer
	if err := Incident(a, nil, nil).Write(&page, "html"); err != nil {
		t.Fatal(err)
	}
	return wea.Collapse(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page.String(), " "))
}

func TestOneOfAThingIsSingular(t *testing.T) {
	plural := regexp.MustCompile(`\b1 (alerts|incidents|errors|warnings|broadcasts|were)\b|Of these|became of them`)
	for _, severity := range []wea.Severity{wea.SeverityError, wea.SeverityWarning} {
		text := incidentText(t, oneAlert(severity))
		if found := plural.FindAllString(text, -1); found != nil {
			t.Errorf("the report says %q", found)
		}
		for _, says := range []string{"0 incidents 1 " + string(severity) + " ", "It was accepted."} {
			if !strings.Contains(text, says) {
				t.Errorf("the report does not say %q", says)
			}
		}
	}
}

func TestASpanWithinASecondIsOneTime(t *testing.T) {
	a := oneAlert(wea.SeverityError)
	a.Alerts = append(a.Alerts, a.Alerts[0])
	a.Extent.To = a.Extent.From.Add(400 * time.Millisecond)
	text := incidentText(t, a)
	for _, says := range []string{"Wireless Emergency Alerts, 2026-01-01 00:00:00. ", "received 2 alerts, at 2026-01-01 00:00:00. "} {
		if !strings.Contains(text, says) {
			t.Errorf("the report does not say %q", says)
		}
	}
}
