package ingest

import (
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"auditor/model/wea"
)

func quoted(text string) string { return string(must(json.Marshal(text))) }

func TestJSON(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	lines := func(format string) string {
		return saved(func(e entry) string {
			return strings.NewReplacer(":TIME", ":"+quoted(e.at.Format(iso)), "MILLIS", fmt.Sprint(e.at.UnixMilli()), "MICROS", fmt.Sprint(e.at.UnixMicro()),
				"XML", quoted(e.xml), "BASE64", quoted(base64.StdEncoding.EncodeToString([]byte(e.xml)))).Replace(format)
		})
	}
	list := func(format string) string { return "[\n" + strings.TrimSuffix(lines(format+","), ",\n") + "\n]" }
	for name, text := range map[string]string{
		"lines":           lines(`{"time":TIME,"msg":XML}`),
		"nested":          lines(`{"http":{"request":{"body":XML}},"event":{"ingested":"2030-01-01T00:00:00Z"},"@timestamp":TIME}`),
		"odd names":       lines(`{"a":XML,"b":TIME}`),
		"epoch":           lines(`{"ts":MILLIS,"seq":1779228000,"payload":XML}`),
		"journal":         lines(`{"__REALTIME_TIMESTAMP":"MICROS","__MONOTONIC_TIMESTAMP":"81","MESSAGE":XML}`),
		"base 64":         lines(`{"timestamp":TIME,"value":BASE64}`),
		"a copy":          lines(`{"_time":TIME,"_raw":XML,"body":XML}`),
		"array":           list(`{"time":TIME,"msg":XML}`),
		"indented array":  list("  {\n    \"time\":TIME,\n    \"msg\": XML\n  }"),
		"array on a line": strings.ReplaceAll(list(`{"time":TIME,"msg":XML}`), "\n", ""),
		"search results":  `{"took":3,"hits":{"hits":` + list(`{"_id":"1","_source":{"@timestamp":TIME,"message":XML}}`) + "}}",
		"cloud export":    `{"events":` + list(`{"timestamp":MILLIS,"message":XML,"ingestionTime":1999999999000}`) + `,"next":"x"}`,
		"wrapped list":    strings.Replace(`{"events":`+list(`{"time":TIME,"message":XML}`)+"}", "[\n", "[", 1),
		"container": saved(func(e entry) string {
			var records []string
			for line := range strings.Lines(e.xml + "\n") {
				records = append(records, `{"log":`+quoted(line)+`,"stream":"stdout","time":`+quoted(e.at.Format(iso))+"}")
			}
			return strings.Join(records, "\n")
		}),
	} {
		t.Run(name, func(t *testing.T) { expectSame(t, readOne(t, text, Options{}), want, time.Millisecond) })
	}
}

func delimited(separator rune, header []string, row func(entry) []string) string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma, w.UseCRLF = separator, true
	must(0, w.Write(header))
	for _, e := range entries {
		must(0, w.Write(row(e)))
	}
	w.Flush()
	return text.String()
}

func TestTables(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	usual := func(e entry) []string { return []string{e.at.Format(iso), e.words, e.xml} }
	header := []string{"Time", "Peer", "Payload"}
	for name, text := range map[string]string{
		"comma":      delimited(',', header, usual),
		"semicolon":  delimited(';', header, usual),
		"tab":        delimited('\t', header, usual),
		"bar":        delimited('|', header, usual),
		"title rows": "Gateway export,,\r\nPrinted 2026-06-01 09:00,,\r\n,,\r\n" + delimited(',', header, usual) + ",,\r\n\r\n",
		"sep line":   "sep=;\r\n" + delimited(';', header, usual),
		"odd names":  delimited(',', []string{" Received At ", "Who", "XML Body"}, usual),
		"date apart": delimited(',', []string{"Message", "Date", "Time (CDT)"}, func(e entry) []string {
			return []string{e.xml, e.at.In(chicago).Format("1/2/2006"), e.at.In(chicago).Format("3:04:05.000 PM")}
		}),
	} {
		t.Run(name, func(t *testing.T) { expectSame(t, readOne(t, text, Options{}), want, time.Millisecond) })
	}
}

func TestAFileForEachMessage(t *testing.T) {
	want := readOne(t, plainLog(), Options{})
	for _, layout := range []string{"20060102T150405.000Z", "2006-01-02_15-04-05.000", "2006/01/02/150405.000"} {
		folder := files{}
		for i, e := range entries {
			folder[fmt.Sprintf("%s_msg%d.xml", e.at.Format(layout), i)] = []byte(e.xml)
		}
		t.Run(layout, func(t *testing.T) { expectSame(t, folder.read(t, Options{}), want, time.Millisecond) })
	}
	ev := readOne(t, entries[0].xml, Options{})
	if len(ev.CMAC) != 1 || !ev.CMAC[0].Time.IsZero() {
		t.Errorf("a file with no time in its name gives %+v", ev.CMAC)
	}
	expectRemark(t, ev, "no time of receipt")
}

func TestHexLogs(t *testing.T) {
	want := readOne(t, samplePWS, Options{})
	for name, each := range map[string]func(m wea.PWS) string{
		"plain":  func(m wea.PWS) string { return fmt.Sprintf("%s -> %s %s %x", m.From, m.To, m.Protocol.Title(), m.Raw) },
		"spaced": func(m wea.PWS) string { return fmt.Sprintf("proto=%v len=%d pdu=% X", m.Protocol, len(m.Raw), m.Raw) },
		"dump": func(m wea.PWS) string {
			text := m.Protocol.Title() + " message:"
			for at := 0; at < len(m.Raw); at += 16 {
				text += fmt.Sprintf("\n%04x  % x", at, m.Raw[at:min(at+16, len(m.Raw))])
			}
			return text
		},
	} {
		var log strings.Builder
		for _, m := range want.PWS {
			fmt.Fprintln(&log, m.Time.Format(time.RFC3339Nano), each(m))
		}
		t.Run(name, func(t *testing.T) { expectSame(t, readOne(t, log.String(), Options{}), want, time.Microsecond) })
	}
}

func TestDecodedFields(t *testing.T) {
	const want = `write 4371 16400 mme1 1m0s "Refúgiese, ya" concurrent unknown`
	for name, text := range map[string]string{
		"table": "Time;Peer;Message;Message Identifier;Serial Number;Repetition Period (s);Text\n" +
			"2026-05-19 22:00:00;mme1;Write-Replace Warning Request;4371;0x4010;60;Refúgiese, ya\n",
		"JSON":   `{"ts":"2026-05-19T22:00:00Z","peer":"mme1","type":"WriteReplaceWarningRequest","msgId":4371,"serialNo":16400,"period":60,"text":"Refúgiese, ya"}`,
		"logfmt": `2026-05-19T22:00:00Z peer=mme1 msg=WRITE_REPLACE_WARNING_REQUEST message_id=4371 serial=16400 period=60 text="Refúgiese, ya"`,
	} {
		ev := readOne(t, text, Options{})
		if len(ev.PWS) != 1 {
			t.Errorf("%s: %d messages; %s", name, len(ev.PWS), remarks(ev))
			continue
		}
		m := ev.PWS[0]
		got := fmt.Sprintf("%v %d %d %s %v %q", m.Kind, m.ID, m.Serial, m.To, m.Warning.Period, m.Warning.Text)
		if !m.Has(wea.FieldConcurrent) && !m.Lacks(wea.FieldConcurrent) {
			got += " concurrent unknown"
		}
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}
