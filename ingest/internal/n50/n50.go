// Package n50 reads the warning messages between a CBC function and an AMF (TS 23.041 9A.2.2, TS 29.518), and gives them
// the kinds and fields that they would have on SBc-AP.
//
// Connections last for weeks and their headers refer to earlier ones, so a message is known by its body, not its path.
package n50

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"auditor/ingest/internal/http2"
	"auditor/ingest/internal/pdu"
	"auditor/model/wea"
)

// The procedure codes of NGAP.
const (
	procedureCancel = 32
	procedureWrite  = 51
)

const maxWaiting = 4096

// Mentions reports whether b has a name that only warning messages have.
func Mentions(b []byte) bool {
	return bytes.Contains(b, []byte(`pwsInfo"`)) || bytes.Contains(b, []byte(`pwsRspData"`))
}

// Subscribes reports whether a body is of a subscription to warning notifications, which shows a connection to be N50.
func Subscribes(b []byte) bool {
	return bytes.Contains(b, []byte(`"n2NotifyCallbackUri"`)) && bytes.Contains(b, []byte(`"PWS`))
}

// Connection reads the messages of one connection. The zero value is ready.
type Connection struct {
	waiting map[request]*wea.PDU
}

type request struct {
	side   int
	stream uint32
}

// Read gives nil, nil for a message that is not about warnings. A redirect changes the request that it answers.
func (c *Connection) Read(m *http2.Message, ngap *pdu.Decoder) (*wea.PDU, error) {
	if asked := c.waiting[request{1 - m.Side, m.Stream}]; asked != nil {
		delete(c.waiting, request{1 - m.Side, m.Stream})
		return answer(m, asked), nil
	}
	if !Mentions(m.Body) {
		return nil, nil
	}
	b, err := parse(m.Body)
	var out *wea.PDU
	switch {
	case err != nil:
	case b.Response != nil:
		return answer(m, nil), nil
	case b.Notified != nil && b.Notified.PWS != nil:
		out, err = b.notification(ngap)
	case b.Transfer != nil && b.Transfer.PWS != nil:
		if out, err = b.transfer(ngap); err == nil {
			if c.waiting == nil || len(c.waiting) >= maxWaiting {
				c.waiting = map[request]*wea.PDU{}
			}
			c.waiting[request{m.Side, m.Stream}] = out
		}
	}
	if err != nil {
		return nil, fmt.Errorf("an N50 message cannot be read: %w", err)
	}
	if out != nil {
		out.Raw = m.Body
	}
	return out, nil
}

// contained is a copy of the NGAP message that a request carries, free to be changed.
func (b *body) contained(info *pwsInfo, ngap *pdu.Decoder) (*wea.PDU, error) {
	data := b.part(info.Container.Data.ID)
	if len(data) == 0 {
		return nil, errors.New("it lacks the NGAP message that it refers to")
	}
	inner, err := ngap.Decode(wea.ProtocolNGAP, data)
	if err != nil || inner == nil {
		return nil, cmp.Or(err, errors.New("its NGAP message is not about warnings"))
	}
	m := *inner
	m.Protocol, m.Areas, m.Defects = wea.ProtocolN50, new(*inner.Lists()), slices.Clip(inner.Defects)
	if m.Has(wea.FieldMessageID) && (info.ID != nil && *info.ID != m.ID || info.Serial != nil && *info.Serial != m.Serial) {
		m.Defects = append(m.Defects, "its JSON and its NGAP message differ in identifier or serial number")
	}
	return &m, nil
}

func (b *body) transfer(ngap *pdu.Decoder) (*wea.PDU, error) {
	m, err := b.contained(b.Transfer.PWS, ngap)
	if err != nil {
		return nil, err
	}
	if m.Kind != wea.Write && m.Kind != wea.Stop {
		return nil, fmt.Errorf("it transfers a %s to the base stations", m.Kind)
	}
	switch b.RAT {
	case "NR":
		m.Radio = wea.NR
	case "E-UTRA":
		m.Radio = wea.LTE
	}
	m.Present |= wea.Field5GS
	m.Areas.Routing = list(m, "taiList", b.TAIs, wea.FieldArea)
	if nodes := list(m, "globalRanNodeList", b.Nodes, 0); len(nodes) == 1 {
		m.Areas.Node = nodes[0]
	} else {
		m.Areas.Nodes = nodes
	}
	return tidy(m), nil
}

func (b *body) notification(ngap *pdu.Decoder) (*wea.PDU, error) {
	info := b.Notified.PWS
	m, err := b.contained(info, ngap)
	if kind := byProcedure(info.Container.Procedure); len(b.parts) == 0 && kind != 0 && info.ID != nil && info.Serial != nil {
		// Where no node broadcast anything, there may be no response to enclose.
		m, err = keyed(kind, wea.Key{ID: *info.ID, Serial: *info.Serial}), nil
	}
	if err != nil {
		return nil, err
	}
	switch m.Kind {
	case wea.WriteResponse, wea.Write:
		m.Kind, m.Warning = wea.WriteIndication, nil
	case wea.StopResponse, wea.Stop:
		m.Kind = wea.StopIndication
	default:
		return tidy(m), nil
	}
	// One node's response with no list says what bcEmptyAreaList would.
	if len(info.Empty) == 0 && b.From != nil && m.Lacks(wea.FieldArea) {
		info.Empty = []ranNode{*b.From}
	}
	m.Areas.Empty = list(m, "bcEmptyAreaList", info.Empty, wea.FieldArea)
	return tidy(m), nil
}

// byProcedure is the kind of a procedure's response.
func byProcedure(code int) wea.Kind {
	switch code {
	case procedureWrite:
		return wea.WriteResponse
	case procedureCancel:
		return wea.StopResponse
	}
	return 0
}

func keyed(kind wea.Kind, key wea.Key) *wea.PDU {
	return &wea.PDU{Protocol: wea.ProtocolN50, Kind: kind, Key: key, Present: wea.FieldMessageID | wea.FieldSerial, Areas: &wea.AreaLists{}}
}

// answer reads the AMF's answer to a request, which is nil if it was not captured.
func answer(h *http2.Message, asked *wea.PDU) *wea.PDU {
	b, err := parse(h.Body)
	if err != nil {
		b = &body{}
	}
	var m *wea.PDU
	switch {
	case asked != nil && asked.Kind == wea.Stop:
		m = keyed(wea.StopResponse, asked.Key)
	case asked != nil:
		m = keyed(wea.WriteResponse, asked.Key)
	case byProcedure(b.Response.Procedure) != 0:
		m = keyed(byProcedure(b.Response.Procedure), wea.Key{ID: b.Response.ID, Serial: b.Response.Serial})
	default:
		return nil
	}
	if b.Response != nil {
		m.Areas.Unknown = list(m, "unknownTaiList", b.Response.Unknown, wea.FieldArea)
	}
	p := cmp.Or(b.Error, &b.problem)
	status := cmp.Or(h.Status, p.Status)
	switch {
	case status/100 == 2, status == 0 && (b.Result != "" || b.Response != nil):
		m.Present |= wea.FieldCause
	case status == 307, status == 308:
		m.Present, m.Cause = m.Present|wea.FieldCause|wea.FieldRedirected, wea.CauseOfStatus(status)
		if m.Problem = words(h.Location, p.Cause); asked != nil {
			asked.Present |= wea.FieldRedirected
		}
	case status != 0, b.Error != nil:
		m.Present, m.Cause = m.Present|wea.FieldCause|wea.FieldRefused, wea.CauseOfStatus(status)
		m.Problem = words(p.Cause, p.Title, p.Detail)
	default:
		m.Unrecorded |= wea.FieldCause | wea.FieldRefused
		m.Defects = append(m.Defects, "its status refers to a header from before the capture began")
	}
	if m.Raw = h.Body; len(m.Raw) == 0 {
		m.Raw = fmt.Appendf(nil, ":status: %d", status)
	}
	return tidy(m)
}

func words(parts ...string) string {
	const most = 500
	text := strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
	return strings.ToValidUTF8(text[:min(len(text), most)], "")
}

// list reads one of the JSON's lists, which makes a field present. One that cannot be read is unknown, not absent.
func list[T interface{ read() (V, error) }, V any](m *wea.PDU, name string, items []T, field wea.Field) []V {
	values, err := readAll(items)
	if err != nil {
		m.Defects, m.Unrecorded = append(m.Defects, fmt.Sprintf("the %s is malformed: %v", name, err)), m.Unrecorded|wea.FieldArea
	} else if len(values) > 0 {
		m.Present |= field
	}
	return values
}

// tidy leaves Areas nil where there is no list.
func tidy(m *wea.PDU) *wea.PDU {
	a := m.Areas
	if len(a.Routing)+len(a.Tracking)+len(a.Emergency)+len(a.Unknown)+len(a.Node)+len(a.Nodes)+len(a.Empty) == 0 {
		m.Areas = nil
	}
	return m
}
