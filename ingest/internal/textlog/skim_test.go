package textlog

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"auditor/ingest/internal/messages"
	"auditor/ingest/internal/stamp"
	"auditor/model/wea"
)

// rare are lines that each reader, and the net, must not miss among the chatter.
var rare = []string{
	"sent to 10.0.0.2\n<CBEM_CBS_Request>\n<CBEM_message_number>7</CBEM_message_number>\n</CBEM_CBS_Request>",
	"<CMAC_Alert_Attributes><CMAC_message_number>8</CMAC_mess",
	"lost the start of it</CBEM_language>",
	"body=PENCRU1fQ0JTX1JlcXVlc3Q+PENCRU1fbWVzc2FnZV9udW1iZXI+OTwvQ0JFTV9tZXNzYWdlX251bWJlcj48L0NCRU1fQ0JTX1JlcXVlc3Q+",
	"a -> b SBc-AP 20000014000003000500021113000b000240100001000100",
	"CBSP\n0000  04 00 00 06 0e 11 13 02 40 10",
	"peer=mme1 msg=stop message_id=4371 serial=16400",
	"GET http://a.example/spanish/1 404",
	"+CBM: 16672,4371,1,1,1\nFlood warning",
	"systemd-journald[5]: Suppressed 9 messages from wea.service",
}

func debugLog(seed uint64, line func(at time.Time, text string) string) []byte {
	random, at := rand.New(rand.NewPCG(seed, 0)), time.Date(2027, 2, 3, 23, 30, 0, 0, time.UTC)
	var log bytes.Buffer
	for i := range 40_000 {
		at = at.Add(time.Duration(random.IntN(200)) * time.Millisecond)
		text := []string{"pool has 3 idle", "CbemClient woke, dropped=0", "SBc-AP link is up", "failed\n\tat a.B.<init>(B.java:7)"}[random.IntN(4)]
		switch {
		case i%13_000 == 12_999:
			at = at.Add(time.Duration(80+random.IntN(600)) * time.Second)
		case random.IntN(900) == 0:
			text = rare[random.IntN(len(rare))]
		}
		log.WriteString(line(at, text))
	}
	return log.Bytes()
}

func gist(log []byte, layout Layout) (lines []string) {
	src := &wea.Source{}
	ev, _, _ := Read(bytes.NewReader(log), src, layout, nil).Finish(stamp.Setting{})
	messages.Each(ev, func(m messages.Message) { lines = append(lines, fmt.Sprint(m.Line, m.Time, m.To, m.Size)) })
	for _, h := range ev.Holes {
		lines = append(lines, fmt.Sprint("hole", h.Span, h.Lost))
	}
	for _, p := range ev.Problems {
		lines = append(lines, p.Error())
	}
	return append(lines, fmt.Sprintf("%v %v %v", src.First, src.Last, src.Links))
}

func TestSkimmingMissesNothing(t *testing.T) {
	const iso = "2006-01-02T15:04:05.000Z"
	for name, line := range map[string]func(time.Time, string) string{
		"text": func(at time.Time, text string) string { return at.Format(iso) + " DEBUG " + text + "\n" },
		"CRLF": func(at time.Time, text string) string {
			return at.Format(iso) + " " + strings.ReplaceAll(text+"\n", "\n", "\r\n")
		},
		"JSON": func(at time.Time, text string) string {
			return fmt.Sprintf("{\"ts\":%q,\"msg\":%q}\n", at.Format(iso), text)
		},
	} {
		log := debugLog(uint64(len(name)), line)
		// A prefix that nothing has makes every line be read in full.
		skimmed, whole := gist(log, Layout{}), gist(log, Layout{PrefixPattern: "~never~"})
		if got, want := strings.Join(skimmed, "\n"), strings.Join(whole, "\n"); got != want || len(whole) < 30 {
			for i := range min(len(skimmed), len(whole)) {
				if skimmed[i] != whole[i] {
					t.Fatalf("%s:\n got %s\nwant %s", name, skimmed[i], whole[i])
				}
			}
			t.Errorf("%s: %d things skimmed, and %d read in full", name, len(skimmed), len(whole))
		}
	}
}
