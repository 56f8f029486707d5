package model

import (
	"iter"
	"slices"

	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Attributions ties each message that has an alert to it, once.
func (r *Result) Attributions() iter.Seq[Attribution] {
	return func(yield func(Attribution) bool) {
		going := true
		var at Attribution
		emit := func(m *wea.Record) {
			at.Record = m
			going = going && yield(at)
		}
		for _, m := range r.Receipts {
			if m.Alert != nil {
				at = Attribution{Alert: m.Alert.ID}
				receiptRecords(m, emit)
			}
		}
		for _, e := range r.Stages.Public.Entries {
			if e.Alert != nil {
				at = Attribution{Alert: e.Alert.ID}
				emit(&e.Record)
			}
		}
		uses := map[wea.Key]int{}
		for _, t := range trace.Transmissions(r.Lifecycles) {
			uses[t.Key]++
		}
		// Only these can belong to two alerts, or answer two requests.
		shared, replies := map[*wea.PWS]bool{}, map[*wea.PWS]bool{}
		for d := range r.Deliveries() {
			at = Attribution{Alert: d.Alert.ID, Language: d.Language}
			if deliveryRecords(d, emit, uses, shared, replies); !going {
				return
			}
		}
	}
}

func receiptRecords(m *Receipt, visit func(*wea.Record)) {
	for _, c := range slices.Concat([]*wea.CMAC{m.CMAC}, m.Repeats, m.Replies) {
		visit(&c.Record)
	}
}

func deliveryRecords(d *Delivery, visit func(*wea.Record), uses map[wea.Key]int, seen, replies map[*wea.PWS]bool) {
	if m := d.Alert.Receipt; m != nil && m.Retrieval != nil && d.Language == wea.Spanish {
		for _, s := range m.Retrieval.Messages {
			visit(&s.Record)
		}
	}
	for _, x := range slices.Concat(d.Requests, d.Cancels) {
		for _, m := range append(x.Sightings(), x.Replies...) {
			if x.Delivery == d {
				visit(&m.Record)
			}
		}
	}
	clear(replies)
	sent := func(list []*Sent, kind wea.Kind, mayBeShared bool) {
		for _, s := range list {
			if s.Kind != kind || seen[s.PWS] {
				continue
			}
			if mayBeShared || s.Has(wea.FieldStopAll) {
				seen[s.PWS] = true
			}
			if visit(&s.Record); s.Reply != nil && !replies[s.Reply] {
				replies[s.Reply] = true
				visit(&s.Reply.Record)
			}
		}
	}
	sent(d.StrayStops, wea.Stop, false)
	for _, t := range d.Transmissions {
		sent(t.Writes, wea.Write, false)
		sent(t.Stops, wea.Stop, uses[t.Key] > 1)
		for _, m := range slices.Concat(t.Indications, t.Heard) {
			visit(&m.Record)
		}
	}
}
