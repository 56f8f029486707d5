package wire

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"

	"auditor/model/wea"
)

// N50 frames one HTTP/2 connection from a CBC function to an AMF (TS 29.518). Each result is valid until the next call.
type N50 struct {
	out      bytes.Buffer
	blocks   [2]bytes.Buffer
	encoders [2]*hpack.Encoder
	stream   uint32
	waiting  []uint32
}

// TransferPath is where a transfer is posted.
const TransferPath = "/namf-comm/v1/non-ue-n2-messages/transfer"

// frames writes a request (side 0) or a response. Writing to a buffer cannot fail.
func (n *N50) frames(side int, stream uint32, body string, fields ...string) []byte {
	n.out.Reset()
	f := http2.NewFramer(&n.out, nil)
	if n.encoders[side] == nil {
		if n.encoders[side] = hpack.NewEncoder(&n.blocks[side]); side == 0 {
			n.out.WriteString(http2.ClientPreface)
		}
		_ = f.WriteSettings()
	}
	n.blocks[side].Reset()
	for field := range slices.Chunk(fields, 2) {
		_ = n.encoders[side].WriteField(hpack.HeaderField{Name: field[0], Value: field[1]})
	}
	_ = f.WriteHeaders(http2.HeadersFrameParam{StreamID: stream, BlockFragment: n.blocks[side].Bytes(), EndHeaders: true, EndStream: body == ""})
	const largest = 16 << 10
	for ; body != ""; body = body[min(len(body), largest):] {
		_ = f.WriteData(stream, len(body) <= largest, []byte(body[:min(len(body), largest)]))
	}
	return n.out.Bytes()
}

func (n *N50) post(path, body string, fields ...string) []byte {
	n.stream += 1 + n.stream%2
	n.waiting = append(n.waiting, n.stream)
	return n.frames(0, n.stream, body, append([]string{":method", "POST", ":scheme", "http", ":authority", "amf.carrier.example", ":path", path}, fields...)...)
}

// Subscribe asks for restarts and failures. Its answer is Subscribed.
func (n *N50) Subscribe() []byte {
	return n.post("/namf-comm/v1/non-ue-n2-messages/subscriptions",
		`{"n2InformationClass":"PWS-RF","n2NotifyCallbackUri":"http://cbc.carrier.example/pws"}`, "content-type", "application/json")
}

// Subscribed answers the oldest request.
func (n *N50) Subscribed() []byte { return n.answer("201", `{"n2NotifySubscriptionId":"1"}`) }

func procedure(m *Message) int {
	if m.Kind == wea.Stop || m.Kind == wea.StopResponse {
		return 32
	}
	return 51
}

// Transfer posts a write or stop.
func (n *N50) Transfer(m *Message, path string) []byte {
	mcc, mnc, _ := strings.Cut(Network, "-")
	var tais []string
	for _, area := range m.TrackingAreas() {
		tais = append(tais, fmt.Sprintf(`{"plmnId":{"mcc":%q,"mnc":%q},"tac":"%06x"}`, mcc, mnc, area))
	}
	routing := `"ratSelector":"NR"`
	if len(tais) > 0 {
		routing += `,"taiList":[` + strings.Join(tais, ",") + `]`
	}
	boundary := fmt.Sprintf("part/%x", n.stream)
	body := fmt.Sprintf("--%[1]s\r\nContent-Type: application/json\r\n\r\n"+
		`{%s,"n2Information":{"n2InformationClass":"PWS","pwsInfo":{"messageIdentifier":%d,"serialNumber":%d,`+
		`"pwsContainer":{"ngapMessageType":%d,"ngapData":{"contentId":"ngap"}}}}}`+
		"\r\n--%[1]s\r\nContent-Id: ngap\r\nContent-Type: application/vnd.3gpp.ngap\r\n\r\n%[6]s\r\n--%[1]s--\r\n",
		boundary, routing, m.ID, m.Serial, procedure(m), NGAP(m))
	return n.post(path, body, "content-type", fmt.Sprintf("multipart/related; boundary=%q", boundary))
}

// Answer answers the oldest request, with a problem if the message has a cause.
func (n *N50) Answer(m *Message) []byte {
	if m.Cause != 0 {
		return n.answer("503", `{"error":{"status":503,"cause":"NF_CONGESTION"}}`)
	}
	return n.answer("200", fmt.Sprintf(
		`{"result":"N2_INFO_TRANSFER_INITIATED","pwsRspData":{"ngapMessageType":%d,"messageIdentifier":%d,"serialNumber":%d}}`, procedure(m), m.ID, m.Serial))
}

// Redirect sends the latest request to another path.
func (n *N50) Redirect(path string) []byte {
	n.waiting = n.waiting[:len(n.waiting)-1]
	return n.frames(1, n.stream, "", ":status", "307", "location", "http://amf.carrier.example"+path)
}

func (n *N50) answer(status, body string) []byte {
	stream := n.waiting[0]
	n.waiting = n.waiting[1:]
	return n.frames(1, stream, body, ":status", status, "content-type", "application/json")
}
