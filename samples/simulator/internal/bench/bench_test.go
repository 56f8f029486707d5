package bench

import (
	"slices"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

func TestCheckRefusesAWrongAudit(t *testing.T) {
	truth := &sim.Truth{
		Alerts: []sim.Alert{{Number: "0000002a", Broadcasts: []sim.Broadcast{
			{Language: wea.English, State: "expired", ID: 4371, Serial: 16400, Latency: 412600 * time.Microsecond},
		}}},
		Findings: []sim.Finding{{Rule: "node-refused", Alert: "0000002a", Language: wea.English}},
	}
	const right = `{"alerts": [{"number": "0000002a", "broadcasts": [
		{"language": "en", "state": "expired", "message_id": 4371, "serial": 16400, "latency_ms": 412}]}],
		"findings": [{"rule": "node-refused", "severity": "error", "alert": "0000002a", "language":"en"},
		{"rule": "accent-lost", "severity": "notice", "alert": null, "language": null}]}`
	if err := Check(truth, []byte(right)); err != nil {
		t.Fatal(err)
	}
	for from, to := range map[string]string{
		"expired": "on-air", "4371": "4372", "16400": "16401", "412": "420", `"number": "0000002a"`: `"number": null`,
		"notice": "warning", "error": "notice", `"language":"en"`: `"language":"es"`, `"alerts": [`: `"alerts": [{}, `,
	} {
		if Check(truth, []byte(strings.Replace(right, from, to, 1))) == nil {
			t.Errorf("an audit with %s for %s passes", to, from)
		}
	}
}

func TestChooseAddsWhatARowIsComparedWith(t *testing.T) {
	chosen, err := choose([]string{"samples", "storm10"})
	var names []string
	for _, w := range chosen {
		names = append(names, w.name)
	}
	if want := []string{"storm", "storm10", "samples"}; err != nil || !slices.Equal(names, want) {
		t.Errorf("got %v, %v, want %v", names, err, want)
	}
	if _, err := choose([]string{"strom"}); err == nil {
		t.Error("an unknown workload is accepted")
	}
}
