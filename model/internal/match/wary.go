package match

import (
	"maps"
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/pairing"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// Wary holds the requests and writes whose cause may lie outside the evidence: before it begins, in a hole, or at a
// site that it lacks. A look-alike's cause is not pressed on them.
type Wary map[wea.Ref]pairing.Sight

// Foreign reports whether a message may belong to a look-alike that came through a site which the evidence lacks.
func (w Wary) Foreign(m *wea.Record) bool { return w[m.Ref] == pairing.Foreign }

func (r *matcher) inView(link wea.Protocol, t time.Time) bool {
	return r.View.Has(link) && r.View.Stamped(link, trace.Before(t)).Recorded()
}

// blindSpots adds to what was known, and reports whether any of it was matched in a way that this puts in doubt.
func (r *matcher) blindSpots() (wary Wary, doubtful bool) {
	wary = Wary{}
	maps.Copy(wary, r.Wary)
	skewed := len(r.View.Skews()) > 0
	// It takes more than a look-alike to show a clock to be minutes out, and coverage by that clock says nothing.
	farOut := func(cause, effect *wea.Record) bool {
		return r.View.Doubt(cause, effect) > tuning.Patience-tuning.BurstGap
	}
	for d := range trace.Deliveries(r.Lifecycles) {
		own := r.Slice.Owns(d.Alert.First.Time)
		for _, x := range d.Requests {
			if s := r.sightOfRequest(x); s != pairing.Clear && (d.Order == nil || !farOut(d.Order.Ready, &x.Record)) {
				strained := d.Order != nil && (!x.Match.Plain || x.Form == trace.Short)
				wary[x.Ref], doubtful = max(wary[x.Ref], s), doubtful || own && (skewed || strained)
			}
		}
		for _, t := range d.Transmissions {
			w := t.FirstWrite()
			if w == nil || r.sightOfWrite(w) == pairing.Clear || w.Instruction != nil && farOut(w.Instruction.Trigger, &w.Record) {
				continue
			}
			for _, p := range t.Placements() {
				wary[p.Ref] = max(wary[p.Ref], r.sightOfWrite(p.Sent))
			}
			assumed := w.Instruction != nil && w.Instruction.Request == nil && r.View.Has(wea.ProtocolCBEM)
			strained := w.Instruction != nil && (!t.Match.Plain || len(d.Transmissions) > 1)
			doubtful = doubtful || own && (skewed || assumed || strained)
		}
	}
	return wary, doubtful
}

func (r *matcher) sightOfRequest(x *trace.Exchange) pairing.Sight {
	v, span := r.View, trace.Before(x.Time)
	own, tied := v.Ties.Senders.Up(x.Sender)
	switch {
	case !v.Has(wea.ProtocolCMAC):
		return pairing.Clear
	case !tied:
		return pairing.Foreign
	case v.SiteUnseen(span):
	case v.ReceiptsAsStamped(x, span).Recorded():
		return pairing.Clear
	case v.Stamped(wea.ProtocolCMAC, span, own...).Recorded(), v.Stamped(wea.ProtocolCMAC, allButLast(span), own...).Recorded():
		return pairing.Partial
	}
	if v.OneSite() {
		return pairing.Partial
	}
	return pairing.Foreign
}

func (r *matcher) sightOfWrite(w *trace.Sent) pairing.Sight {
	v, span, recent := r.View, r.Reports.LookBack(w), trace.Before(w.Time)
	link, nodes, tied := wea.ProtocolCBEM, []string(nil), true
	if !v.Has(link) {
		link, nodes = wea.ProtocolCMAC, r.Log.Gateways
	} else if w.Protocol.FromCBC() {
		nodes, tied = v.Ties.Addresses.Up(w.From)
	}
	requests := func(span wea.Span) bool { return v.Stamped(link, span, nodes...).Recorded() }
	// Where the CMAC evidence holds the alert, a missing request is matched across.
	receipts := func(span wea.Span) bool { return v.Stamped(wea.ProtocolCMAC, span, r.Log.Gateways...).Recorded() }
	switch {
	case !v.Has(link):
		return pairing.Clear
	case v.SiteUnseen(recent), v.SenderUnseen(recent):
		return pairing.Foreign
	case tied && requests(span), v.OneSite() && receipts(span):
		return pairing.Clear
	case !v.OneSite() && tied && !requests(allButLast(recent)) && !receipts(recent):
		return pairing.Foreign
	}
	return pairing.Partial
}

// allButLast leaves out the last moments of a span. A log ends with its last line, which may be the very cause.
func allButLast(span wea.Span) wea.Span { return trace.Between(span.From, span.To.Add(-tuning.Prompt)) }

// allowResend lets a cause have had its effects before it was seen, and keeps it out of the measuring of clocks.
func (r *matcher) allowResend(c *pairing.Cause, m *trace.Receipt) {
	if original := r.View.Original(m); original != nil && m.Time.Sub(original.Time) <= tuning.Patience {
		c.Anchors, c.Print, c.Resent = slices.Insert(c.Anchors, 0, original), "", true
	}
}
