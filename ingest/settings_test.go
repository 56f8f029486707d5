package ingest

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

func TestPolicy(t *testing.T) {
	const text = "\ufefftime_zone = 'America/Chicago'\r\n" + `
[spanish]
retrieve = false
counties = ["06037"]
[cbem]
authorized_senders = ["gw1"]
radix = 16
sender_radix = {gw2 = 2}
[budgets]
cbc = "1.5s"
stop = 20
[rules]
latency-cbc = "error"
[[source]]
match = "cbc*.pcap"
clock_offset = "-2s"
[[waiver]]
rule = "latency-cbc"
reason = "known"
expires = 2026-06-30
`
	got := must(ParsePolicy("p.toml", []byte(text), []string{"latency-cbc"}))
	want := &wea.Policy{
		File: "p.toml", Text: got.Text, Zone: chicago, SpanishCounties: []string{"06037"},
		AuthorizedSenders: []string{"gw1"}, Radix: 16, SenderRadix: map[string]int{"gw2": 2},
		Budgets: wea.Budgets{Gateway: 5 * time.Second, CBC: 1500 * time.Millisecond, Spanish: 10 * time.Second, Stop: 20 * time.Second},
		Levels:  map[string]wea.Severity{"latency-cbc": wea.SeverityError},
		Sources: []wea.SourcePolicy{{Match: "cbc*.pcap", ClockOffset: -2 * time.Second}},
		Waivers: []wea.Waiver{{Rule: "latency-cbc", Reason: "known", Expires: time.Date(2026, 7, 1, 0, 0, 0, 0, time.UTC), Line: 18}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestPolicyInACodePage(t *testing.T) {
	p := must(ParsePolicy("p.toml", []byte("[[waiver]]\nnode = 'a'\nreason = 'se\xf1al'"), nil))
	if got := fmt.Sprint(p.Waivers[0].Reason, p.Notes); got != "señal[p.toml:3: this is not UTF-8, and was read as Windows-1252]" {
		t.Error(got)
	}
}

func TestPolicyMistakes(t *testing.T) {
	for text, says := range map[string][]string{
		"[spanish]\nretrievr = true":                  {"p.toml:2", "spanish.retrievr", "retrieve"},
		"[spanish]\n\nretrieve = 'maybe'":             {"p.toml:3", "spanish.retrieve"},
		"[budgets]\ncbc = 'soon'":                     {"p.toml:2", "budgets.cbc"},
		"[cbem]\nradix = 8":                           {"p.toml:2", "cbem.radix"},
		"time_zone = “UTC”":                           {"p.toml:1", "straight quotes"},
		"time_zone =\u00a0'UTC'":                      {"p.toml:1", "no-break"},
		"time_zone = 'Mars'":                          {"p.toml:1", "time_zone"},
		"[rules]\nlatency-cbs = 'off'":                {"p.toml:2", "latency-cbc"},
		"[[waiver]]\nrule = 'latency-cbc'":            {"p.toml:1", "reason"},
		"[[waiver]]\nreason = 'all'":                  {"p.toml:1", "every finding"},
		"[[source]]\nmatch = '*'\ntime_pattern = '('": {"p.toml:3", "time_pattern"},
	} {
		_, err := ParsePolicy("p.toml", []byte(text), []string{"latency-cbc"})
		for _, phrase := range says {
			if err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("%q: %v does not say %s", text, err, phrase)
			}
		}
	}
}

func cellsOf(t *testing.T, text string) (*wea.Inventory, []wea.Problem, error) {
	return ReadCells(filepath.Join(files{"cells.csv": []byte(text)}.write(t), "cells.csv"))
}

func TestInventory(t *testing.T) {
	const usual = "radio,mcc,net,area,cell,lon,lat,range,county\nLTE,310,030,7,1280001,-100.5,37.25,1500,06037\n"
	plmn, _ := wea.ParsePLMN("310030")
	want := []wea.Site{{Cell: wea.Cell{Radio: wea.LTE, PLMN: plmn, ID: 1280001}, Area: 7, At: wea.Point{Lat: 37.25, Lon: -100.5}, Range: 1500, County: "06037"}}
	for name, text := range map[string]string{
		"usual":       usual,
		"compressed":  string(gzipped([]byte(usual))),
		"spreadsheet": "\ufeffCells;;\r\n\r\nTechnology;MCC;MNC;TAC;ECI;Latitude;Longitude;Radius (km);FIPS\r\n4G;310;30;7;1.280.001;37,25;-100,5;1,5;6037\r\nTotal;;;;1\r\n",
		"one PLMN":    "RAT\tPLMN\tTAC\tCell ID\tLat\tLng\tRange\tSAME\nE-UTRAN\t310-030\t0x7\t1280001\t37.25N\t100.5W\t1500\t006037\n",
	} {
		if cells, problems, err := cellsOf(t, text); err != nil || len(problems) > 0 || !reflect.DeepEqual(cells.Sites, want) {
			t.Errorf("%s: %+v, %v, %v", name, cells, problems, err)
		}
	}
	cells, problems, err := cellsOf(t, usual+"LTE,310,030,7,1.28E+06,-100.5,37.25,1500,\nLTE,310,030,7,2,37.25,-100.5,1500,\n")
	if text := fmt.Sprint(problems); err != nil || len(cells.Sites) != 1 ||
		!strings.Contains(text, "cells.csv:3: column 5 (cell)") || !strings.Contains(text, "cells.csv:4: column 7 (lat)") {
		t.Errorf("bad rows give %s, %v", text, err)
	}
	if _, _, err := cellsOf(t, "radio,mcc,net,cell\n"); err == nil || !strings.Contains(err.Error(), "no column for lon, lat") {
		t.Errorf("a header that lacks columns gives %v", err)
	}
}
