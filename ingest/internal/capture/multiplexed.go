package capture

import (
	"net/http"
	"strconv"

	"auditor/ingest/internal/flow"
	"auditor/ingest/internal/http2"
	"auditor/ingest/internal/n50"
	"auditor/ingest/internal/web"
	"auditor/ingest/internal/xmlmsg"
	"auditor/model/wea"
)

// multiplexed reads a connection that speaks HTTP/2: N50, or the XML links.
type multiplexed struct {
	*http2.Conversation
	k      *connection
	n50    n50.Connection
	passed flow.Stamp
	gets   map[uint32]*web.Get
}

func newMultiplexed(k *connection) *multiplexed {
	x := &multiplexed{k: k}
	x.Conversation = http2.NewConversation(x)
	return x
}

func (x *multiplexed) Message(m *http2.Message) {
	k := x.k
	m.Body = k.streams.inflater.Plain(m.Body)
	warning, err := x.n50.Read(m, &k.decoder)
	if k.link == 0 && (warning != nil || err != nil || n50.Subscribes(m.Body)) {
		k.setLink(wea.ProtocolN50)
	}
	switch {
	case warning != nil:
		k.sight(warning, k.side(m.Side), m.At)
	case err == nil:
		x.documents(m)
	case !m.Headless:
		k.unreadable(wea.ProtocolN50, k.side(m.Side), err.Error(), m.At)
	}
}

func (x *multiplexed) documents(m *http2.Message) {
	const mostGets = 64
	if m.Method == http.MethodGet {
		if x.gets == nil || len(x.gets) >= mostGets {
			x.gets = map[uint32]*web.Get{}
		}
		x.gets[m.Stream] = &web.Get{Line: []byte("GET " + m.Path + " HTTP/2"), Target: []byte(m.Path), Host: []byte(m.Authority), At: m.At}
		x.k.Get(m.Side, x.gets[m.Stream])
		return
	}
	get := x.gets[m.Stream]
	if delete(x.gets, m.Stream); get != nil {
		get.Status, get.StatusLine = m.Status, []byte("HTTP/2 "+strconv.Itoa(m.Status))
	}
	rest := m.Body
	for start, end := xmlmsg.Find(rest); start >= 0; start, end = xmlmsg.Find(rest) {
		if end < 0 {
			end = len(rest)
		}
		x.k.Document(m.Side, rest[start:end], get, m.At)
		rest, get = rest[end:], nil
	}
	if get != nil {
		x.k.Answer(m.Side, get, m.At)
	}
}

func (x *multiplexed) Unfinished(m *http2.Message, why string) {
	link := xmlmsg.Link(m.Body)
	if n50.Mentions(m.Body) {
		link = wea.ProtocolN50
	}
	if link == 0 && x.k.link != wea.ProtocolN50 {
		return
	}
	if x.k.link == 0 {
		x.k.setLink(link)
	}
	x.k.Unreadable(m.Side, "a message on the "+x.k.link.Title()+" link is incomplete: "+why, m.At)
}

// Passed reports bytes that neither the start of the capture nor a loss explains.
func (x *multiplexed) Passed(side int, at flow.Stamp) {
	if k := x.k; k.link != 0 && k.conn.Sides[side].Opened && len(k.losses) == 0 && at != x.passed {
		x.passed = at
		k.Unreadable(side, "HTTP/2 frames on the "+k.link.Title()+" link are malformed", at)
	}
}
