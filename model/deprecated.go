package model

import (
	"time"

	"auditor/internal/tuning"
	"auditor/model/internal/cells"
	"auditor/model/internal/trace"
	"auditor/model/wea"
)

// These names were released. They keep working, and nothing in this module uses them.

// HeardGrace is how long after a stop a base station may still be draining its queue.
//
// Deprecated: read the findings of heard-after-end.
const HeardGrace = tuning.HeardGrace

// SeesOwn reports whether a message's own file was recording throughout the span.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesOwn(m *wea.Record, link wea.Protocol, span wea.Span) bool {
	return r.Stages.View.Own(m, link, span).Recorded()
}

// SeesAnswer reports whether the evidence would show a message's answer.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesAnswer(m *wea.Record, link wea.Protocol) bool {
	return r.Stages.View.Answers(m, link).Recorded()
}

// OneSite reports whether the evidence shows no sign of a second gateway or CBC.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) OneSite() bool { return r.Stages.View.OneSite() }

// SeesSite reports whether the evidence holds the core node that serves a cell.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesSite(site *wea.Site) bool { return r.Stages.Network.Serves(site) }

// Extent is the span of a link's evidence, holes and all.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Extent(link wea.Protocol) wea.Span { return r.Stages.View.Extent(link) }

// Has reports whether the evidence holds any of the link.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Has(link wea.Protocol) bool { return r.Stages.View.Has(link) }

// HasNetwork reports whether the evidence holds any link past the CBC.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) HasNetwork() bool { return r.Stages.View.HasNetwork() }

// Sees reports whether the evidence was recording the nodes on the link.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Sees(link wea.Protocol, span wea.Span, nodes ...string) bool {
	return r.Stages.View.Sees(link, span, nodes...)
}

// SeesGateway reports whether the evidence would show the CBEM of the gateways that answered a message.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesGateway(m *Receipt, span wea.Span) bool {
	return r.Stages.View.Gateway(m, span).Recorded()
}

// SeesReceipts reports whether the evidence would show the CMAC that a message's sender received.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesReceipts(x *Exchange, span wea.Span) bool {
	return r.Stages.View.Receipts(x, span).Recorded()
}

// SeesRequests reports whether the evidence would show the CBEM that the CBC behind a write received.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesRequests(w *wea.PWS, span wea.Span) bool {
	return r.Stages.View.Requests(w, span).Recorded()
}

// SeesAllReceipts reports whether the evidence would show the CMAC of all the carrier's gateways.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesAllReceipts(span wea.Span) bool {
	return r.Stages.View.AllReceipts(span).Recorded()
}

// SeesCBC reports whether the evidence would show what a message's CBCs wrote on the link.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesCBC(x *Exchange, link wea.Protocol, span wea.Span) bool {
	return r.Stages.View.CBC(x, link, span).Recorded()
}

// SeesWrites reports whether the evidence would show a write of the request.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesWrites(x *Exchange, form Form, span wea.Span) bool {
	return r.Stages.View.Writes(x, form, span).Recorded()
}

// SeesRadio is SeesWrites for one radio.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesRadio(x *Exchange, radio wea.Radio, span wea.Span) bool {
	return r.Stages.View.Radio(x, radio, span).Recorded()
}

// SeesStop reports whether the evidence would show a withdrawn write's stop.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SeesStop(d *Delivery, p *Placement) bool {
	return r.Stages.View.Sees(p.Protocol, After(trace.Later(d.Withdrawal(), p.Time)), p.To)
}

// SiteUnseen reports whether a site that the evidence lacks was at work near the span.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) SiteUnseen(span wea.Span) bool { return r.Stages.View.SiteUnseen(span) }

// FederalPaused reports whether the carrier had asked the federal gateways to cease in the span.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) FederalPaused(span wea.Span) bool { return r.Stages.Log.FederalPaused(span) }

// End is the end of the evidence.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) End() time.Time { return r.Stages.View.End() }

// Skews lists the disagreements between clocks.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Skews() []Skew { return r.Stages.View.Skews() }

// Doubt is how far the time between two messages may be out.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Doubt(a, b *wea.Record) time.Duration { return r.Stages.View.Doubt(a, b) }

// LookBack is the span in which the cause of a write would lie.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) LookBack(w *Sent) wea.Span { return r.Stages.Matched.Reports.LookBack(w) }

// MayBeStrangers reports whether a message may have come through a site that the evidence lacks.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) MayBeStrangers(m *wea.Record) bool { return r.Stages.Matched.Wary.Foreign(m) }

// CBCs names the CBCs that a message went to.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) CBCs(x *Exchange) []string { return r.Stages.Log.CBCs(x) }

// ShareCBC reports whether two messages went to one CBC.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) ShareCBC(a, b *Exchange) bool { return r.Stages.Log.ShareCBC(a, b) }

// Pauses lists the pauses.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Pauses() []*Pause { return r.Stages.Log.Pauses }

// Held is the pause, if any, that held what fell due at t.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Held(t time.Time) *Pause { return r.Stages.Holds.Held(t) }

// Due is when the gateway could first act on what fell due at t.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Due(t time.Time) time.Time { return r.Stages.Holds.Due(t) }

// Released is the message from which to time what the gateway sent at t.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Released(trigger *wea.Record, t time.Time) *wea.Record {
	return r.Stages.Holds.Released(trigger, t)
}

// Explains reports whether a CMAC message can have caused a later one.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Explains(cause *Receipt, effect *wea.Record) bool {
	return cause != nil && r.Stages.View.MayFollow(&cause.Record, effect)
}

// State is where a delivery stands at the end of the evidence.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) State(d *Delivery) State { return r.Stages.Verdicts.Of(d).State }

// Wait is the span in which a delivery's request would come.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Wait(d *Delivery) wea.Span { return r.Stages.Verdicts.Wait(d) }

// Answer says how and when the gateway answered a message.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Answer(m *Receipt) (answer Answer, at time.Time, codes string) {
	return answerTo(r.Stages.Verdicts, m)
}

// ReportsDuring lists the restart and failure indications while a transmission was on air.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) ReportsDuring(t *Transmission) []*wea.PWS { return r.Stages.Matched.Reports.During(t) }

// Restarted reports whether any restart was indicated in the span.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Restarted(span wea.Span) bool { return r.Stages.Matched.Reports.Restarted(span) }

// CellsOf lists the cells that a base station has reported as its own.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) CellsOf(station string) []wea.Cell { return r.Stages.Network.CellsOf(station) }

// NewTarget indexes messages, which must be in order of time.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) NewTarget(sent []*Sent) *Target {
	return cells.NewTarget(sent, r.Stages.Network.Cells)
}

// Twin is an earlier transmission of the same delivery under another serial number.
//
// Deprecated: read the verdicts in Alerts and Story.
func (r *Result) Twin(t *Transmission) *Transmission { return trace.Twin(t) }
