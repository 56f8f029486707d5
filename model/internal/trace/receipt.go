package trace

import (
	"slices"
	"strings"

	"auditor/model/internal/set"
	"auditor/model/wea"
)

// Receipt is one logical message from a federal gateway: its first sighting, with its resends and copies folded in.
type Receipt struct {
	*wea.CMAC
	// Repeats are the later sightings, and Replies the carrier's Acks and Errors.
	Repeats, Replies []*wea.CMAC
	// Invalid says what is wrong with it. Doubtful says that it is valid as far as is known, but that the gateway may
	// have had reason to reject it.
	Invalid  []string
	Doubtful bool
	// Retrieval is set where a note offers Spanish.
	Retrieval *Retrieval
	// Alert is the alert that it began or, for a Cancel, referred to.
	Alert *Lifecycle
}

// Reply is the first reply of a type, or nil.
func (m *Receipt) Reply(messageType string) *wea.CMAC {
	if i := slices.IndexFunc(m.Replies, func(reply *wea.CMAC) bool { return reply.Type == messageType }); i >= 0 {
		return m.Replies[i]
	}
	return nil
}

// Rejected reports whether it was answered, and only with Error.
func (m *Receipt) Rejected() bool { return len(m.Replies) > 0 && m.Reply(wea.TypeAck) == nil }

// Taken is the sighting that the gateway accepted, which is the first unless that one was rejected.
func (m *Receipt) Taken() *wea.CMAC {
	taken, ack := m.CMAC, m.Reply(wea.TypeAck)
	if ack != nil && m.Replies[0] != ack {
		for _, repeat := range m.Repeats {
			if !repeat.Time.After(ack.Time) {
				taken = repeat
			}
		}
	}
	return taken
}

// Gateways names the carrier's gateways that answered a message.
func (m *Receipt) Gateways() (ids []string) {
	for _, reply := range m.Replies {
		ids = set.Add(ids, reply.GatewayID)
	}
	return ids
}

// Binding reports whether the gateway had to act on a message: it accepted it, or should have.
func Binding(m *Receipt) bool { return !m.Rejected() && (len(m.Invalid) == 0 || len(m.Replies) > 0) }

// IsAnswer reports whether a type of CMAC or CBEM message answers another.
func IsAnswer(messageType string) bool {
	return messageType == wea.TypeAck || messageType == wea.TypeError
}

// Retrieval is the gateway's fetching of a CMAC 1.0 alert's Spanish text (ATIS-0700012).
type Retrieval struct {
	// Messages are the GETs and their answers, by time.
	Messages []*wea.Supplement
}

// Success is the first answer that held a Spanish text, or else one that a log records only as a success. It may be nil.
func (t *Retrieval) Success() *wea.Supplement {
	var bare *wea.Supplement
	for _, m := range t.Messages {
		if language := wea.LanguageNamed(m.Language); m.Answer && m.Text != "" && (language == wea.Spanish || language == "") {
			return m
		}
		// A capture has the body, so there a success with no text was some other page.
		if m.Answer && m.Status/100 == 2 && m.Text == "" && !isCaptured(&m.Record) && bare == nil {
			bare = m
		}
	}
	return bare
}

// isCaptured also knows a capture's message that was read back from its decoded line, which has no frame.
func isCaptured(r *wea.Record) bool {
	return r.Frame > 0 || r.Source != nil && strings.HasPrefix(r.Source.Format, "pcap")
}
