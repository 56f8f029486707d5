package bench

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// audit is the part of `auditor audit --format json` that the truth can check.
type audit struct {
	Alerts []struct {
		Number     string
		Broadcasts []struct {
			Language wea.Language
			State    string
			ID       uint16 `json:"message_id"`
			Serial   uint16
			Latency  float64 `json:"latency_ms"`
		}
	}
	Findings []struct {
		sim.Finding
		Severity wea.Severity
	}
}

// Check holds an audit's JSON against the truth: every alert's state, identifier, serial number and latency, and
// every error and warning.
func Check(truth *sim.Truth, output []byte) error {
	var got audit
	if err := json.Unmarshal(output, &got); err != nil {
		return fmt.Errorf("reading the audit: %w", err)
	}
	alerts := make([]sim.Alert, len(got.Alerts))
	for i, a := range got.Alerts {
		alerts[i].Number = a.Number
		for _, b := range a.Broadcasts {
			alerts[i].Broadcasts = append(alerts[i].Broadcasts, sim.Broadcast{
				Language: b.Language, State: b.State, ID: b.ID, Serial: b.Serial, Latency: time.Duration(b.Latency * float64(time.Millisecond)),
			})
		}
	}
	var findings []sim.Finding
	for _, f := range got.Findings {
		if f.Severity != wea.SeverityNotice {
			findings = append(findings, f.Finding)
		}
	}
	if wrong := append(truth.CheckFindings(findings), truth.CheckAlerts(alerts)...); len(wrong) > 0 {
		return fmt.Errorf("the audit is wrong in %d ways, such as:\n  %s", len(wrong), strings.Join(wrong[:min(len(wrong), 5)], "\n  "))
	}
	return nil
}
