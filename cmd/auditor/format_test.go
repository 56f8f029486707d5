package main

import "testing"

// Each fixture is the sample incident, as the first release of its format stored and reported it. None may be written again.
func TestEveryReleasedStoreOpens(t *testing.T) {
	for _, format := range []string{"format1", "format2"} {
		t.Run(format, func(t *testing.T) {
			d := newDesk(t)
			d.copy("testdata/"+format, "wea")
			d.run(statusDone, "verify", "--store", "wea")
			d.run(statusDone, "query", tally, "--store", "wea", "--format", "csv").says("470,5,")
			d.run(statusDone, "query", "select count(*), max(county) from cells", "--store", "wea", "--format", "csv").says("72,20175")
			d.run(statusDone, "show", "3ee81483", "--store", "wea").says("serial-reused", "pws.pcap frame 240")
			d.run(statusDone, "decode", "--store", "wea").says("Refúgiese ya en un sótano")

			// It still knows its files, and what it has reported.
			d.run(statusDone, "ingest", incident, "--store", "wea").says("Added 0 messages", "skipped 4 files")
			night := d.audit(quietDay, "--store", "wea", "--new")
			d.same("new alerts", len(night.Alerts), 4)
			d.same("new findings, with no drive test", night.breaches(), "evidence-stale")
			d.same("all the findings", d.audit("--store", "wea").breaches(), incidentBreaches)
		})
	}
}
