// Package messages treats all the kinds of message in evidence alike.
package messages

import (
	"cmp"
	"slices"
	"time"

	"auditor/model/wea"
)

// Message is what every message has. Its Record may be changed in place.
type Message struct {
	*wea.Record
	Size int // of its XML or its octets
}

// Each visits every message in memory, one kind after another.
func Each(ev *wea.Evidence, visit func(Message)) {
	for _, m := range ev.CMAC {
		visit(Message{&m.Record, len(m.XML)})
	}
	for _, m := range ev.Supplements {
		visit(Message{&m.Record, len(m.XML)})
	}
	for _, m := range ev.CBEM {
		visit(Message{&m.Record, len(m.XML)})
	}
	for _, m := range ev.CAP {
		visit(Message{&m.Record, len(m.Document)})
	}
	for i := range ev.PWS {
		visit(Message{&ev.PWS[i].Record, len(ev.PWS[i].Raw)})
	}
}

// All lists the messages as Each visits them.
func All(ev *wea.Evidence) []Message {
	all := make([]Message, 0, ev.Messages())
	Each(ev, func(m Message) { all = append(all, m) })
	return all
}

// Place is the message's line or frame.
func (m Message) Place() uint32 { return m.Line + m.Frame }

// ByPlace sorts messages, and returns them.
func ByPlace(all []Message) []Message {
	byPlace := func(a, b Message) int { return cmp.Compare(a.Place(), b.Place()) }
	if !slices.IsSortedFunc(all, byPlace) {
		slices.SortStableFunc(all, byPlace)
	}
	return all
}

// Prompts are the times of all messages but link tests and their answers, in order.
func Prompts(ev *wea.Evidence) (times []time.Time) {
	tests := make(map[string]bool, len(ev.CMAC)/2)
	for _, m := range ev.CMAC {
		if m.Type == wea.TypeLinkTest {
			tests[m.Number] = true
		}
	}
	for _, m := range ev.CMAC {
		if m.Type != wea.TypeLinkTest && !tests[m.Referenced] {
			times = append(times, m.Time)
		}
	}
	others := *ev
	others.CMAC = nil
	Each(&others, func(m Message) { times = append(times, m.Time) })
	slices.SortFunc(times, time.Time.Compare)
	return times
}

// Keep drops the messages in memory for which keep returns false. It may change their records.
func Keep(ev *wea.Evidence, keep func(Message) bool) {
	sizes := map[*wea.Record]int{}
	Each(ev, func(m Message) { sizes[m.Record] = m.Size })
	ev.Keep(func(r *wea.Record) bool { return keep(Message{r, sizes[r]}) })
}
