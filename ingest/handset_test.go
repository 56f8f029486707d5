package ingest

import (
	"fmt"
	"strings"
	"testing"

	"auditor/model/wea"
)

func TestWhatPhonesRecord(t *testing.T) {
	const at = "2026-05-19T22:00:00Z "
	for name, c := range map[string]struct{ text, want string }{
		"a modem's two pages": {
			at + "+CBM: 9\r\n401011200412c1fe1b\r\n" + at + "+CBM: 9\r\n401011200422c1fe1b\r\n", `22:00 4384 16400 "AñoAño" es []`,
		},
		"a modem's text mode": {at + "+CBM: 16400,4371,1,1,1\r\nTake cover\r\n", `22:00 4371 16400 "Take cover" en []`},
		"a trigger":           {at + "+CBM: 12\r\n000111300111" + "10c011134010\r\n", `22:00 4400 1 "" en [{4371 16400}]`},
		"logcat, printed twice": {
			strings.Repeat("05-19 22:00:00.100 812 812 D CellBroadcastHandler: SmsCbMessage{geographicalScope=1, serialNumber=16400, location=[311435,7,9], "+
				"serviceCategory=4384, language=es, body=Refúgiese, ya, priority=3, received time=1779228000000, slotIndex = 0}\n", 2),
			`22:00 4384 16400 "Refúgiese, ya" es []`,
		},
		"Android's table": {
			`[{"_id":1,"serial_number":16400,"service_category":4384,"language":"es","body":"Refúgiese","date":1779228000000}]`, `22:00 4384 16400 "Refúgiese" es []`,
		},
	} {
		var got []string
		ev := readOne(t, c.text, Options{})
		for _, m := range ev.PWS {
			got = append(got, fmt.Sprintf("%s %d %d %q %s %d", m.Time.Format("15:04"), m.ID, m.Serial, m.Warning.Text, m.Warning.Language, m.Warning.Triggers))
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s:\n got %s\nwant %s\n%s", name, got, c.want, remarks(ev))
		}
	}
	expectRemark(t, readOne(t, "+CBM: 9\r\n401011200411c1fe1b\r\n", Options{}), "can be decoded but not audited")
}

func TestWhatPhonesPrintOverSeveralLines(t *testing.T) {
	const logcat = "05-19 22:00:00.100  812  840 D CellBroadcastHandler: "
	for name, text := range map[string]string{
		"a modem's text mode": "+CBM: 16672,4371,1,1,1\r\nVaya a\r\ntierra más alta\r\n\r\nOK\r\n",
		"in UCS-2":            fmt.Sprintf("+CBM: 16672,4371,72,1,1\r\n%04X\r\n", []rune("Vaya a\ntierra más alta")),
		"a UCS2 modem":        fmt.Sprintf("+CBM: 16672,4371,1,1,1\r\n%04X\r\nOK\r\n", []rune("Vaya a\ntierra más alta")),
		"content query":       "Row: 0 _id=1, serial_number=16672, service_category=4371, language=ES, body=Vaya a\ntierra más alta, dcs=0, date=1779228000000\n",
		"logcat": prefixed(logcat, "SmsCbMessage{geographicalScope=1, serialNumber=16672, location=[311435,7,9], serviceCategory=4371, "+
			"language=es, body=Vaya a\ntierra más alta, priority=3, received time=1779228000000}"),
	} {
		if strings.Contains(name, "UCS") {
			text = strings.NewReplacer("[", "", "]", "", " 00", "00").Replace(text)
		}
		ev := readOne(t, text, Options{})
		if len(ev.PWS) != 1 || ev.PWS[0].Warning.Text != "Vaya a\ntierra más alta" {
			t.Errorf("%s: %d messages, %s", name, len(ev.PWS), remarks(ev))
		} else if w := ev.PWS[0].Warning; name == "content query" && w.Language != wea.Spanish {
			t.Errorf("the row's language is given as %q", w.Language)
		}
	}
}
