package ingest

import (
	"fmt"
	"strings"
	"testing"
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
