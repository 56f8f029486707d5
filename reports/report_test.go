package reports

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"auditor/model"
	"auditor/model/wea"
	"auditor/rules"
	"auditor/store"
)

// badYear has 20,000 alerts with a finding each, in 5,000 files.
func badYear() *store.Audit {
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	a := &store.Audit{Policy: wea.DefaultPolicy(), Extent: wea.Span{From: start, To: start.AddDate(1, 0, 0)}}
	for i := range 20_000 {
		at, number := start.Add(time.Duration(i)*26*time.Minute), fmt.Sprintf("%08x", i)
		alert := model.Alert{ID: number + "-2026", Number: number, Type: wea.TypeAlert, Received: at, Class: "Severe", Area: strings.Repeat("County; ", 40)}
		for _, language := range []wea.Language{wea.English, wea.Spanish} {
			took := time.Duration(i) * time.Millisecond
			alert.Broadcasts = append(alert.Broadcasts, model.Broadcast{
				Language: language, Owed: true, State: model.Expired, Written: at.Add(took), OffAir: at.Add(time.Hour), Latency: model.Latency{Total: &took, CBC: &took},
			})
		}
		evidence := rules.Evidence{File: "/var/log/wea/2026/gateway-1/cmac.log", Line: i}
		a.Alerts, a.Findings = append(a.Alerts, alert), append(a.Findings, rules.Finding{
			Rule: "stop-missing", Severity: wea.SeverityError, Alert: number, AlertID: alert.ID, Time: at,
			Message: strings.Repeat("It went wrong. ", 20), Evidence: []rules.Evidence{evidence, evidence, evidence},
		})
		if i < 5000 {
			a.Sources = append(a.Sources, &wea.Source{Path: evidence.File + number, SHA256: strings.Repeat(number, 8)})
		}
	}
	return a
}

func TestAYearLeavesRoomForItsStories(t *testing.T) {
	a := badYear()
	for name, report := range map[string]Report{"index": Index(a, nil, nil), "nightly": Nightly(a, a, nil)} {
		var page bytes.Buffer
		if err := report.Write(&page, "html"); err != nil || page.Len() > 4<<20 {
			t.Errorf("%s: %d bytes, %v", name, page.Len(), err)
		}
		for _, says := range []string{"Only 3,000 of the 20,000 alerts", "Only 1,500 of the 20,000 findings", "Only 3,000 of the 5,000 files"} {
			if !strings.Contains(page.String(), says) {
				t.Errorf("%s does not say %q", name, says)
			}
		}
	}
	if n := len(Featured(a)); n != mostStories {
		t.Errorf("%d alerts are told in full", n)
	}
}
