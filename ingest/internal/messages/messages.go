// Package messages treats all the kinds of message in evidence alike.
package messages

import (
	"slices"
	"time"

	"auditor/model/wea"
)

// Message is what every message has. Its Record may be changed in place.
type Message struct {
	*wea.Record
	Size int // of its XML or its octets
}

// Each visits every message.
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

// Keep drops the messages for which keep returns false.
func Keep(ev *wea.Evidence, keep func(Message) bool) {
	ev.CMAC = slices.DeleteFunc(ev.CMAC, func(m *wea.CMAC) bool { return !keep(Message{&m.Record, len(m.XML)}) })
	ev.Supplements = slices.DeleteFunc(ev.Supplements, func(m *wea.Supplement) bool { return !keep(Message{&m.Record, len(m.XML)}) })
	ev.CBEM = slices.DeleteFunc(ev.CBEM, func(m *wea.CBEM) bool { return !keep(Message{&m.Record, len(m.XML)}) })
	ev.CAP = slices.DeleteFunc(ev.CAP, func(m *wea.CAP) bool { return !keep(Message{&m.Record, len(m.Document)}) })
	kept := ev.PWS[:0]
	for i := range ev.PWS {
		if keep(Message{&ev.PWS[i].Record, len(ev.PWS[i].Raw)}) {
			kept = append(kept, ev.PWS[i])
		}
	}
	ev.PWS = kept
}

// Number sets each message's Seq, from first on, in the order of their places. It returns them in that order.
func Number(ev *wea.Evidence, first uint32) []Message {
	all := make([]Message, 0, ev.Messages())
	Each(ev, func(m Message) { all = append(all, m) })
	byPlace := func(a, b Message) int { return int(a.Line) + int(a.Frame) - int(b.Line) - int(b.Frame) }
	if !slices.IsSortedFunc(all, byPlace) {
		slices.SortStableFunc(all, byPlace)
	}
	for i, m := range all {
		m.Seq = first + uint32(i)
	}
	return all
}

// Prompts are the times of all messages but link tests and their answers, in order.
func Prompts(ev *wea.Evidence) (times []time.Time) {
	steady := map[*wea.Record]bool{}
	tests := map[string]bool{}
	for _, m := range ev.CMAC {
		tests[m.Number] = tests[m.Number] || m.Type == wea.TypeLinkTest
	}
	for _, m := range ev.CMAC {
		if m.Type == wea.TypeLinkTest || tests[m.Referenced] {
			steady[&m.Record] = true
		}
	}
	Each(ev, func(m Message) {
		if !steady[m.Record] {
			times = append(times, m.Time)
		}
	})
	slices.SortFunc(times, time.Time.Compare)
	return times
}
