package capture

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"

	"auditor/model/wea"
)

// h2 is an HTTP/2 connection framed by x/net, whose headers refer to earlier ones as a real client's do.
type h2 struct {
	*peers
	blocks   [2]bytes.Buffer
	encoders [2]*hpack.Encoder
	stream   uint32
	at       float64
}

func dialHTTP2(c *tape, server byte) *h2 {
	x := &h2{peers: c.dial(server, 7777, 1), stream: 1}
	for side := range x.encoders {
		x.encoders[side] = hpack.NewEncoder(&x.blocks[side])
	}
	x.connect(0)
	x.send(0, 0, append([]byte(http2.ClientPreface), octets("000000 04 00 00000000")...))
	x.send(0, 1, octets("000000 04 00 00000000"))
	return x
}

func (x *h2) message(side int, body string, fields ...string) {
	x.blocks[side].Reset()
	for field := range slices.Chunk(fields, 2) {
		_ = x.encoders[side].WriteField(hpack.HeaderField{Name: field[0], Value: field[1]})
	}
	var out bytes.Buffer
	f, block := http2.NewFramer(&out, nil), x.blocks[side].Bytes()
	_ = f.WriteHeaders(http2.HeadersFrameParam{
		StreamID: x.stream, BlockFragment: block[:1], EndStream: body == "", PadLength: 3, Priority: http2.PriorityParam{Weight: 1},
	})
	_ = f.WriteContinuation(x.stream, true, block[1:])
	if body != "" {
		_ = f.WriteDataPadded(x.stream, false, []byte(body[:len(body)/2]), []byte{0, 0})
		_ = f.WritePing(false, [8]byte{})
		_ = f.WriteData(x.stream, true, []byte(body[len(body)/2:]))
	}
	x.send(x.at, side, out.Bytes())
}

// post makes an exchange ten seconds after the last.
func (x *h2) post(body, status, answer string, fields ...string) {
	x.at += 10
	x.message(0, body, ":method", "POST", ":path", "/namf-comm/v1/non-ue-n2-messages/transfer")
	x.message(1, answer, append([]string{":status", status}, fields...)...)
	x.stream += 2
}

func related(json, ngap string) string {
	return "--a/(b),?'\r\nContent-Type: application/json\r\n\r\n" + json + "\r\n--a/(b),?'\r\nContent-Id: <n2>\r\n\r\n" +
		string(octets(ngap)) + "\r\n--a/(b),?'--\r\n"
}

const (
	network  = `"plmnId":{"mcc":"311","mnc":"435"}`
	gNB      = `{` + network + `,"gNbId":{"bitLength":26,"gNBValue":"0001B58"}}`
	ngENB    = `{` + network + `,"ngeNbId":"SMacroNGeNB-01388"}`
	pwsInfo  = `{"pwsInfo":{"messageIdentifier":4371,"serialNumber":16400,%s"pwsContainer":{"ngapMessageType":%d,"ngapData":{"contentId":"n2"}}}}`
	ngapKey  = "0023 0002 1113 005f 0002 4010"
	ngapStop = "0020000f 000002" + ngapKey
	accepted = `{"result":"N2_INFO_TRANSFER_INITIATED","pwsRspData":{"ngapMessageType":51,"messageIdentifier":4371,"serialNumber":16400,
		"unknownTaiList":[{` + network + `,"tac":"000385"}]}}`
)

func transfer(routing, ngap string) string {
	return related(`{`+routing+`"n2Information":`+fmt.Sprintf(pwsInfo, "", 51)+`}`, ngap)
}

var write = transfer(`"taiList":[{`+network+`,"tac":"000384"}],"ratSelector":"NR",`, "0033001b 000004"+ngapKey+"0057 0002 003c 002f 0002 002d")

func heardOf(ev *wea.Evidence) (lines []string) {
	for _, m := range ev.PWS {
		a := m.Lists()
		line := fmt.Sprintln(m.From, m.Protocol, m.Kind, m.ID, m.Radio, len(m.Cells), a.Routing, a.Unknown, a.Stations(), a.Empty, m.Problem, m.Defects)
		if m.Has(wea.FieldCause) {
			line += m.Protocol.CauseName(m.Cause)
		}
		for i, f := range []wea.Field{wea.FieldRefused, wea.FieldRedirected} {
			if m.Has(f) {
				line += []string{" refused", " redirected"}[i]
			}
		}
		lines = append(lines, strings.Join(strings.Fields(strings.NewReplacer("10.0.0.", "", "[]", "").Replace(line)), " "))
	}
	return lines
}

func expectHeard(t *testing.T, ev *wea.Evidence, want ...string) {
	t.Helper()
	if got := heardOf(ev); !slices.Equal(got, want) || len(ev.Problems)+len(ev.Holes) > 0 {
		t.Errorf("got\n%s\nwant\n%s\nproblems %v, holes %s", strings.Join(got, "\n"), strings.Join(want, "\n"), ev.Problems, told(ev))
	}
}

const heardWrite = "1 n50 write 4371 NR 0 [{311-435 NR 900}]"

func n50Day() *tape {
	c := new(tape)
	x := dialHTTP2(c, 2)
	x.post(write, "200", accepted)
	x.post(write, "503", `{"error":{"status":503,"cause":"NF_CONGESTION"}}`)
	x.post(write, "307", "", "location", "http://amf2/")
	x.post(transfer(`"ratSelector":"E-UTRA","globalRanNodeList":[`+gNB+`,`+ngENB+`],`, ngapStop), "200", "{}")
	x.post(`{"n2Information":{"n2InformationClass":"NRPPa"}}`, "200", `{"result":"N2_INFO_TRANSFER_INITIATED"}`)
	x.post(write, "503", "")
	return c
}

func TestN50Transfers(t *testing.T) {
	expectHeard(t, n50Day().read(),
		heardWrite, "2 n50 write-response 4371 0 [{311-435 NR 901}] accepted",
		heardWrite, "2 n50 write-response 4371 0 NF_CONGESTION HTTP status 503 refused",
		heardWrite+" redirected", "2 n50 write-response 4371 0 http://amf2/ HTTP status 307 redirected",
		"1 n50 stop 4371 LTE 0 [311-435 gNB 7000/26 311-435 ng-eNB 5000/18]", "2 n50 stop-response 4371 0 accepted",
		heardWrite, "2 n50 write-response 4371 0 HTTP status 503 refused")
}

func TestN50FromMidConnection(t *testing.T) {
	whole := heardOf(n50Day().read())
	expectHeard(t, n50Day().between(20, 100).read(), whole[2:]...)
	// The last status is only an index into a table that was built before the capture began.
	expectHeard(t, n50Day().between(60, 100).read(),
		heardWrite, "2 n50 write-response 4371 0 [its status refers to a header from before the capture began]")

	// With the request lost, the answer still says what it was to.
	c := n50Day().between(0, 20)
	c.frames = slices.DeleteFunc(c.frames, func(f frame) bool { return bytes.Contains(f.data, []byte("pwsInfo")) })
	if ev := c.read(); !slices.Equal(heardOf(ev), whole[1:2]) || told(ev) != "hole n50 1-2 0-10" {
		t.Errorf("%v, %s", heardOf(ev), told(ev))
	}
}

func TestN50Notifications(t *testing.T) {
	const cell = "00 134153 001b580010"
	notification := func(empty, ngap string) string {
		return related(`{"ranNodeId":`+gNB+`,"n2InfoContainer":`+fmt.Sprintf(pwsInfo, empty, 51)+`}`, ngap)
	}
	c := new(tape)
	x := dialHTTP2(c, 2)
	for _, body := range []string{
		notification("", "2033001f 000003"+ngapKey+"000d 400c 60 0000"+cell),
		notification("", "2033000f 000002"+ngapKey),
		`{"n2InfoContainer":` + fmt.Sprintf(pwsInfo, `"bcEmptyAreaList":[`+ngENB+`],`, 32) + `}`,
		notification("", "0021401f 000002 0051 000c 40 0000"+cell+"001b 0008 00 134153 10 001b58"),
	} {
		x.post(body, "204", "")
	}
	expectHeard(t, c.read(), "1 n50 write-indication 4371 NR 1", "1 n50 write-indication 4371 NR 0 [311-435 gNB 7000/26]",
		"1 n50 stop-indication 4371 0 [311-435 ng-eNB 5000/18]", "1 n50 failure 0 NR 1 [311-435 gNB 7000]")
}

func TestN50ThatCannotBeReadIsRefusedAloud(t *testing.T) {
	for says, body := range map[string]string{
		"lacks the NGAP message": `{"n2Information":` + fmt.Sprintf(pwsInfo, "", 51) + `}`,
		"JSON cannot be read":    `{"n2Information":{"pwsInfo":`,
		"multipart body":         write[:len(write)-30],
		"NGAP message truncated": transfer("", "0033001b 00"),
	} {
		c := new(tape)
		dialHTTP2(c, 2).post(body, "200", "{}")
		if ev := c.read(); len(ev.PWS) > 0 || len(ev.Problems) != 1 || !strings.Contains(ev.Problems[0].Cause, says) || len(ev.Holes) != 1 {
			t.Errorf("%s: %v, %v, %s", says, heardOf(ev), ev.Problems, told(ev))
		}
	}
}

func TestOtherTrafficOverHTTP2(t *testing.T) {
	c := new(tape)
	dialHTTP2(c, 2).post(`{"supi":"imsi-001010000000001"}`, "201", "{}")
	if ev := c.read(); len(ev.Sources[0].Links)+len(ev.Problems)+len(ev.Signs) > 0 {
		t.Errorf("%+v", ev)
	}
	dialHTTP2(c, 3).post(linkTest, "200", linkTest)
	if ev := c.read(); len(ev.CMAC) != 2 || ev.CMAC[1].From != "10.0.0.3" || len(ev.Problems) > 0 {
		t.Errorf("%+v", ev)
	}
}

func FuzzHTTP2(f *testing.F) {
	var sides [2][]byte
	for _, fr := range n50Day().frames {
		sides[fr.data[15]-1] = append(sides[fr.data[15]-1], fr.data[40:]...)
	}
	f.Add(sides[0], sides[1])
	f.Fuzz(func(t *testing.T, request, response []byte) {
		c := new(tape)
		p := c.dial(2, 7777, 1)
		p.send(1, 0, request)
		p.send(2, 1, response)
		for _, m := range c.read().PWS {
			if m.Kind == 0 || (m.Kind == wea.Write) != (m.Warning != nil) {
				t.Errorf("%+v", m.PDU)
			}
		}
	})
}
