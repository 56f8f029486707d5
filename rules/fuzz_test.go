package rules

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"auditor/ingest"
	"auditor/model"
	"auditor/model/wea"
)

// FuzzAudit takes evidence that can be read, however odd, through the model and every rule.
func FuzzAudit(f *testing.F) {
	const samples = "../samples/"
	cells, _, err := ingest.ReadCells(samples + "cells.csv")
	if err != nil {
		f.Fatal(err)
	}
	all, _, err := ingest.Read(f.Context(), []string{samples + "evidence/incident"}, ingest.Options{})
	if err != nil {
		f.Fatal(err)
	}
	all.Settle()
	for _, minutes := range [][]int{{11, 19}, {37, 44}} {
		f.Add(logOf(all, minutes))
	}
	f.Fuzz(func(t *testing.T, log []byte) {
		ev, _, err := ingest.Read(t.Context(), []string{"-"}, ingest.Options{Stdin: bytes.NewReader(log)})
		if err != nil {
			t.Fatal(err)
		}
		ev.Settle()
		policy := wea.DefaultPolicy()
		result := model.Replay(ev, policy, cells)
		findings := Check(result, policy)
		for _, finding := range findings {
			if finding.Message == "" || len(finding.Evidence) == 0 {
				t.Errorf("a finding has no words or no evidence: %+v", finding)
			}
		}
		for _, a := range result.Alerts() {
			story, ok := result.Story(a.ID)
			if Mark(&story, findings); !ok {
				t.Errorf("alert %s has no story", a.ID)
			}
		}
	})
}

// logOf writes the messages of some minutes as one log, with only a few of the base stations'.
func logOf(ev *wea.Evidence, minutes []int) (log []byte) {
	for _, minute := range minutes {
		add := func(m *wea.Record, text string) {
			if m.Time.Minute() == minute {
				log = fmt.Appendf(log, "%s %s -> %s %s\n", m.Time.Format(time.RFC3339Nano), m.From, m.To, text)
			}
		}
		for _, m := range ev.CMAC {
			add(&m.Record, m.XML)
		}
		for _, m := range ev.CBEM {
			add(&m.Record, m.XML)
		}
		for i, m := range ev.PWS {
			if m.Protocol.FromCBC() || m.Protocol.ToBaseStation() && i%16 == 0 {
				add(&m.Record, fmt.Sprintf("%s %x", m.Protocol.Title(), m.Raw))
			}
		}
	}
	return log
}
