package sight

import (
	"slices"
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/messages"
	"auditor/model/internal/set"
	"auditor/model/internal/share"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// View asks the map about the nodes that should have acted on a message, and allows for the clocks.
type View struct {
	*Map
	*Clocks
	*Nodes
	Ties Ties
	log  *messages.Log
}

// NewView knows no ties yet, and so takes there to be one site.
func NewView(m *Map, log *messages.Log, slice *share.Slice) *View {
	nodes := *m.who
	nodes.Senders = share.Names(slice, "senders", acceptedSenders(log, m.policy))
	return &View{Map: m, Clocks: NewClocks(m, slice), Nodes: &nodes, log: log}
}

// Stamped is Map.Node for several nodes, all of which must be in view.
func (v *View) Stamped(link wea.Protocol, span wea.Span, nodes ...string) Answer {
	if len(nodes) == 0 {
		return v.Node(link, "", span)
	}
	answer := v.Node(link, nodes[0], span)
	for _, node := range nodes[1:] {
		answer = answer.And(v.Node(link, node, span))
	}
	return answer
}

// Link is Stamped over a span that is wider by as much as the clocks may disagree.
func (v *View) Link(link wea.Protocol, span wea.Span, nodes ...string) Answer {
	return v.Stamped(link, v.allowing(span), nodes...)
}

func (v *View) allowing(span wea.Span) wea.Span {
	return trace.Between(span.From.Add(-v.Worst(span.From)), span.To.Add(v.Worst(span.To)))
}

// Sees reports whether the evidence was recording the nodes on the link, or with none the link as a whole.
func (v *View) Sees(link wea.Protocol, span wea.Span, nodes ...string) bool {
	return v.Link(link, span, nodes...).Recorded()
}

// OneSite reports whether the evidence shows no sign of a second gateway or CBC.
func (v *View) OneSite() bool {
	return len(v.log.Gateways) < 2 && len(v.Senders) < 2 && v.countCBCs() < 2
}

func (v *View) countCBCs() int {
	n := len(v.Ties.Addresses.down)
	for _, addresses := range v.cbcs {
		n = max(n, len(addresses))
	}
	return n
}

// SiteUnseen reports whether a site that the evidence lacks was at work near the span.
func (v *View) SiteUnseen(span wea.Span) bool {
	near, times := span.Widened(tuning.SiteAtWork), v.Ties.Strangers
	i, _ := slices.BinarySearchFunc(times, near.From, time.Time.Compare)
	return i < len(times) && times[i].Before(near.To)
}

// SenderUnseen reports whether one of several gateways is out of sight in the span, and at work after it.
func (v *View) SenderUnseen(span wea.Span) bool {
	if len(v.Senders) < 2 && len(v.log.Gateways) < 2 {
		return false
	}
	unseen := func(ids, senders []string) bool {
		return !v.Stamped(wea.ProtocolCBEM, span, senders...).Recorded() && !v.Stamped(wea.ProtocolCMAC, span, ids...).Recorded()
	}
	return slices.ContainsFunc(v.Senders, func(sender string) bool {
		return v.lastSent[sender].After(span.To) && unseen(v.log.Gateways, []string{sender})
	}) || slices.ContainsFunc(v.log.Gateways, func(id string) bool {
		senders, tied := v.Ties.Senders.Down(id)
		if !tied {
			senders = []string{id}
		}
		return v.lastAnswer[id].After(span.To) && unseen([]string{id}, senders)
	})
}

const otherSite = "the evidence may be another site's: nothing ties it to the node that should have acted"

// Gateway says whether the evidence would show the CBEM of the gateways that answered a CMAC message.
func (v *View) Gateway(m *trace.Receipt, span wea.Span) Answer {
	ids := m.Gateways()
	if len(ids) == 0 {
		ids = v.log.Gateways
	}
	senders, tied := v.Ties.Senders.Down(ids...)
	return v.Link(wea.ProtocolCBEM, span, senders...).Unless(!tied, otherSite)
}

// Receipts says whether the evidence would show the CMAC that the sender of a CBEM message received, or that another
// gateway still at work received and handed over to it.
func (v *View) Receipts(x *trace.Exchange, span wea.Span) Answer {
	return v.ReceiptsAsStamped(x, v.allowing(span))
}

// ReceiptsAsStamped is Receipts with no allowance for clocks.
func (v *View) ReceiptsAsStamped(x *trace.Exchange, span wea.Span) Answer {
	start := trace.Between(span.From, span.From)
	senders := set.Where(v.Senders, func(sender string) bool { return v.showsAt(wea.ProtocolCBEM, sender, start) })
	ids, tied := v.Ties.Senders.Up(set.Add(senders, x.Sender)...)
	return v.Stamped(wea.ProtocolCMAC, span, ids...).Unless(!tied, otherSite)
}

func (m *Map) showsAt(link wea.Protocol, node string, span wea.Span) bool {
	return holds(m.whole(link, node, span, func(p *piece) bool { return p.series.nodes[onLink{link, node}] }), span)
}

// AllReceipts says whether the evidence would show the CMAC that any of the carrier's gateways received.
func (v *View) AllReceipts(span wea.Span) Answer {
	return v.Link(wea.ProtocolCMAC, span, v.log.Gateways...)
}

// Original stands for the first sending of a CMAC message, where its own time lies out of the evidence's sight: what
// was received may be a resend. It is nil otherwise.
func (v *View) Original(m *trace.Receipt) *wea.Record {
	sent, ok := wea.ParseDateTime(m.Sent)
	if age := m.Time.Sub(sent); !ok || age < tuning.Jitter || age > tuning.LatestResend {
		return nil
	}
	if since := trace.Between(sent, m.Time); v.Stamped(wea.ProtocolCMAC, since, v.log.Gateways...).Recorded() && !v.SiteUnseen(since) {
		return nil
	}
	return &wea.Record{Time: sent, Ref: m.Ref}
}

// Requests says whether the evidence would show the CBEM that the CBC behind a write received.
func (v *View) Requests(w *wea.PWS, span wea.Span) Answer {
	if !w.Protocol.FromCBC() {
		return v.Link(wea.ProtocolCBEM, span).Unless(!v.OneSite(), otherSite).Unless(v.fellQuiet(span), quietTogether)
	}
	cbcs, tied := v.Ties.Addresses.Up(w.From)
	return v.Link(wea.ProtocolCBEM, span, cbcs...).Unless(!tied || v.SenderUnseen(span), otherSite).Unless(v.fellQuiet(span), quietTogether).
		Unless(v.AskedByOthers(w, span), "a gateway whose messages the evidence lacks may have asked that CBC")
}

const quietTogether = "the gateway's link tests are missing from its log then, so it may have logged no message at all"

// fellQuiet reports whether a gateway's CMAC log was silent in a span, and nothing but its other lines says that its CBEM log was not.
func (v *View) fellQuiet(span wea.Span) bool {
	if !slices.ContainsFunc(v.silences, func(h wea.Hole) bool { return h.Overlaps(span) }) {
		return false
	}
	captured := v.ask(wea.ProtocolCBEM, "", span, (*piece).isCapture).Recorded()
	vouched := slices.ContainsFunc(v.pieces, func(p *piece) bool { return vouchFor(p.vouched, wea.ProtocolCBEM, span) != nil })
	return !captured && !vouched && !slices.ContainsFunc(v.Senders, func(sender string) bool {
		continues, _ := v.counting(wea.ProtocolCBEM, sender, span)
		return continues
	})
}

// AskedByOthers reports whether the CBC behind a write may have served a gateway that the evidence lacks. Its own
// message numbers tell, where they are steady. Otherwise each CBC is taken to have a gateway at its site.
func (v *View) AskedByOthers(w *wea.PWS, span wea.Span) bool {
	if v.Has(wea.ProtocolCBEM) && v.Ties.Addresses.Empty() && v.log.CBCAt(w.From) == "" {
		return true // nothing shows that the CBEM evidence is of this CBC at all
	}
	names, _ := v.Ties.Addresses.Up(w.From)
	fewer := max(len(v.Senders), len(v.log.Gateways)) < v.countCBCs()
	return slices.ContainsFunc(names, func(cbc string) bool {
		continues, jumps := v.counting(wea.ProtocolCBEM, cbc, trace.Between(trace.Later(span.From, span.To.Add(-tuning.Prompt)), span.To))
		return jumps || fewer && !continues
	})
}

// CBC says whether the evidence would show what the CBCs that were sent a message wrote on the link.
func (v *View) CBC(x *trace.Exchange, link wea.Protocol, span wea.Span) Answer {
	addresses, _ := v.Ties.Addresses.Down(v.log.CBCs(x)...)
	// A CBC may write from another address on each link.
	addresses = set.Where(addresses, func(address string) bool { return v.Shows(link, address) })
	return v.Link(link, span, addresses...).Unless(len(addresses) == 0 || v.passedUnseen(x.Delivery), otherSite)
}

// passedUnseen reports whether base stations were given a delivery that the evidence of the CBC's links at that time
// does not show. That evidence is then another CBC's.
func (v *View) passedUnseen(d *trace.Delivery) bool {
	if d == nil {
		return false
	}
	w := d.FirstWrite()
	if w == nil || !w.Protocol.ToBaseStation() {
		return false
	}
	fromCBC := func(t *trace.Transmission) bool { return t.FirstWrite() != nil && t.FirstWrite().Protocol.FromCBC() }
	justBefore := trace.Between(w.Time.Add(-tuning.BurstGap), w.Time)
	return !slices.ContainsFunc(d.Transmissions, fromCBC) && slices.ContainsFunc(wea.Links(), func(link wea.Protocol) bool {
		return link.RelaysTo(w.Protocol) && v.Stamped(link, justBefore).Spanned()
	})
}

// LinksFor lists the CBC's links in the evidence that are known to carry a radio. Where a link has several, it is
// taken to carry the oldest, and any other that it was seen to.
func (v *View) LinksFor(radio wea.Radio) []wea.Protocol {
	return set.Where(wea.Links(), func(link wea.Protocol) bool {
		return link.FromCBC() && v.Has(link) && link.Carries(radio) && (!link.Carries(radio-1) || v.carried[linkRadio{link, radio}])
	})
}

// Radio says whether the evidence would show a write of a request, or with none of any CBC, on a radio. Every node of
// its links must be in view.
func (v *View) Radio(x *trace.Exchange, radio wea.Radio, span wea.Span) Answer {
	answer := Unknown("the evidence has no link from the CBC for " + radio.String())
	for i, link := range v.LinksFor(radio) {
		all := v.Link(link, span).And(v.Link(link, span, v.peers[link]...))
		if x != nil {
			all = all.And(v.CBC(x, link, span))
		}
		if answer = answer.And(all); i == 0 {
			answer = all
		}
	}
	return answer
}

// Writes is Radio for all the radios of the evidence that carry a form. Without any of the CBC's links, those to base
// stations show only that the time is covered.
func (v *View) Writes(x *trace.Exchange, form trace.Form, span wea.Span) Answer {
	var answers []Answer
	for radio := wea.GSM; radio <= wea.NR; radio++ {
		if trace.Carries(radio, form) && len(v.LinksFor(radio)) > 0 {
			answers = append(answers, v.Radio(x, radio, span))
		}
	}
	if len(answers) == 0 {
		return v.beyondCore(form, span)
	}
	for _, other := range answers[1:] {
		answers[0] = answers[0].And(other)
	}
	return answers[0]
}

func (v *View) beyondCore(form trace.Form, span wea.Span) Answer {
	for _, link := range wea.Links() {
		if link.ToBaseStation() && form != trace.Short && v.Link(link, span).Spanned() {
			return Answer{Grade: Covered, why: "the evidence holds only the links to base stations, and may lack those that serve the area"}
		}
	}
	if v.HasNetwork() {
		return Unknown("the evidence has no link from the CBC that would carry it")
	}
	return Unknown("there is no evidence past the CBC")
}
