package bench

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// alertLog times the log of a whole store in each format, and checks the CSV.
func (s *benchmark) alertLog(store string, truth *sim.Truth) error {
	const longest, memory = 5 * time.Second, 600 * megabyte
	for _, format := range []string{"csv", "xlsx", "json"} {
		out := filepath.Join(filepath.Dir(store), "alert-log."+format)
		m, _, err := s.measure(nil, s.Auditor, "report", "alert-log", "--store", store, "--out", out)
		if err == nil && format == "csv" {
			err = checkAlertLog(out, truth)
		}
		if err != nil {
			return err
		}
		r := row{
			name: "`report alert-log` on that store, as ." + format, input: count(len(truth.Alerts)) + " alerts, and their cancels", measurement: m,
			must: fmt.Sprintf("%g s, under %s", longest.Seconds(), size(memory)),
		}
		r.judge(m.time <= longest && m.memory < memory, false)
		s.rows = append(s.rows, r)
	}
	return nil
}

// checkAlertLog expects correct traffic: each alert once, and everything retransmitted.
func checkAlertLog(file string, truth *sim.Truth) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	table, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return err
	}
	number, kind, outcome := slices.Index(table[0], "CMAC_message_number"), slices.Index(table[0], "CMAC_message_type"), slices.Index(table[0], "outcome")
	var logged, want []string
	for _, row := range table[1:] {
		if row[outcome] != "retransmitted" {
			return fmt.Errorf("the alert log calls %s %s %s", row[kind], row[number], row[outcome])
		}
		if row[kind] != wea.TypeCancel {
			logged = append(logged, row[number])
		}
	}
	for _, a := range truth.Alerts {
		want = append(want, a.Number)
	}
	if slices.Sort(logged); !slices.Equal(logged, slices.Sorted(slices.Values(want))) {
		return fmt.Errorf("the alert log's %d alerts are not the %d that were sent", len(logged), len(want))
	}
	return nil
}
